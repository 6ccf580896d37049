"""Turns plain Python arithmetic into vector instructions.

A routine is traced: it is run once, at compile time, on `Pack` objects whose operators emit LLVM code.
Each element of a pack is one neuron, and those of a circuit sit side by side. Every element goes through
the same IEEE operations at any width, so a run does not depend on its neighbours.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from llvmlite import ir

_INT32, _INT64, _DOUBLE = ir.IntType(32), ir.IntType(64), ir.DoubleType()


class Pack:
    """A vector of doubles, or of truth values, in the kernel being compiled."""

    def __init__(self, builder: Any, value: Any, constant: bool = False) -> None:
        self.builder = builder
        self.value = value
        self.constant = constant  # the same throughout a step, so its reciprocal is worth sharing
        self.factors: tuple[Pack, Pack] | None = None  # of a product, for a later sum to fuse with

    @property
    def width(self) -> int:
        return self.value.type.count

    def lift(self, other: "Pack | float") -> "Pack":
        if isinstance(other, Pack):
            return other
        doubles = ir.VectorType(ir.DoubleType(), self.width)
        return Pack(self.builder, ir.Constant(doubles, [float(other)] * self.width), constant=True)

    def _binary(self, instruction: str, other: "Pack | float") -> "Pack":
        other = self.lift(other)
        value = getattr(self.builder, instruction)(self.value, other.value)
        return Pack(self.builder, value, self.constant and other.constant)

    def call(self, name: str, *others: "Pack") -> "Pack":
        arguments = [self.value, *(other.value for other in others)]
        signature = ir.FunctionType(self.value.type, [self.value.type] * len(arguments))
        module, full_name = self.builder.module, f"llvm.{name}.v{self.width}f64"
        try:
            function = module.get_global(full_name)
        except KeyError:
            function = ir.Function(module, signature, full_name)
        return Pack(self.builder, self.builder.call(function, arguments))

    def by_element(self, name: str, *others: "Pack") -> "Pack":
        """A function of the C library, which takes one double at a time."""
        builder, double = self.builder, ir.DoubleType()
        if (function := builder.module.globals.get(name)) is None:
            function = ir.Function(
                builder.module, ir.FunctionType(double, [double] * (1 + len(others))), name
            )
            for attribute in ("readnone", "nounwind"):  # so that a call on constants leaves the loop
                function.attributes.add(attribute)
        result = self.value
        for element in map(_INT32, range(self.width)):
            operands = [builder.extract_element(pack.value, element) for pack in (self, *others)]
            result = builder.insert_element(result, builder.call(function, operands), element)
        return Pack(builder, result)

    def __add__(self, other: "Pack | float") -> "Pack":
        other = self.lift(other)
        for product, addend in ((other, self), (self, other)):
            if product.factors and not product.constant:
                return product.factors[0].call("fmuladd", product.factors[1], addend)
        return self._binary("fadd", other)

    def __mul__(self, other: "Pack | float") -> "Pack":
        first, second = sorted((self, self.lift(other)), key=lambda factor: factor.constant)
        if second.constant and not first.constant and first.factors and first.factors[1].constant:
            return first.factors[0] * (first.factors[1] * second)  # constants meet outside the loop
        product = first._binary("fmul", second)
        product.factors = (first, second)
        return product

    def __neg__(self) -> "Pack":
        if self.factors:
            return self.factors[0] * -self.factors[1]
        return Pack(self.builder, self.builder.fneg(self.value), self.constant)

    def __sub__(self, other: "Pack | float") -> "Pack":
        return self + -other

    def __rsub__(self, other: float) -> "Pack":
        return -self + other

    def __truediv__(self, other: "Pack | float") -> "Pack":
        if not isinstance(other, Pack) or other.constant:
            return self * (1 / other)
        return self._binary("fdiv", other)

    def __rtruediv__(self, other: float) -> "Pack":
        return self.lift(other)._binary("fdiv", self)

    def __pow__(self, exponent: int) -> "Pack":
        """By squaring. LLVM merges the squares that several powers of one base have in common."""
        if exponent == 1:
            return self
        rest = (self * self) ** (exponent // 2)
        return rest * self if exponent % 2 else rest

    __radd__ = __add__
    __rmul__ = __mul__

    def rounded(self) -> "Pack":
        """This very value: a later sum does not fuse with the product that it is."""
        return Pack(self.builder, self.value, self.constant)

    def __abs__(self) -> "Pack":
        return self.call("fabs")

    def __lt__(self, other: "Pack | float") -> "Pack":
        return Pack(self.builder, self.builder.fcmp_ordered("<", self.value, self.lift(other).value))

    def __gt__(self, other: "Pack | float") -> "Pack":
        return self.lift(other) < self

    def equals(self, other: "Pack | float") -> "Pack":
        return Pack(self.builder, self.builder.fcmp_ordered("==", self.value, self.lift(other).value))

    def __and__(self, other: "Pack") -> "Pack":
        return self._binary("and_", other)

    def __or__(self, other: "Pack") -> "Pack":
        return self._binary("or_", other)

    def __invert__(self) -> "Pack":
        return Pack(
            self.builder, self.builder.xor(self.value, ir.Constant(self.value.type, [1] * self.width))
        )

    def choose(self, then: "Pack | float", otherwise: "Pack | float") -> "Pack":
        """By these truth values."""
        chosen = self.builder.select(self.value, self.lift(then).value, self.lift(otherwise).value)
        return Pack(self.builder, chosen)

    def _picked(self, elements: Sequence[int], other: "Pack") -> "Pack":
        order = ir.Constant(ir.VectorType(_INT32, len(elements)), list(elements))
        return Pack(self.builder, self.builder.shuffle_vector(self.value, other.value, order), self.constant)

    def shuffled(self, source_of: Callable[[int], int]) -> "Pack":
        return self._picked([source_of(element) for element in range(self.width)], self)

    def joined(self, other: "Pack") -> "Pack":
        """Both, in one pack of twice the width."""
        return self._picked(range(2 * self.width), other)

    def half(self, which: int) -> "Pack":
        return self._picked(range(which * self.width // 2, (which + 1) * self.width // 2), self)

    def on_bits(self, instruction: str, operand: "Pack | int") -> "Pack":
        """An integer instruction applied to the bit patterns of the doubles."""
        integers = ir.VectorType(ir.IntType(64), self.width)
        if isinstance(operand, Pack):
            right = self.builder.bitcast(operand.value, integers)
        else:
            right = ir.Constant(integers, [operand] * self.width)
        bits = getattr(self.builder, instruction)(self.builder.bitcast(self.value, integers), right)
        return Pack(self.builder, self.builder.bitcast(bits, self.value.type))


def where(condition: Pack, then: Pack | float, otherwise: Pack | float) -> Pack:
    return condition.choose(then, otherwise)


def where_needed(condition: Pack, then: Callable[[], Pack], otherwise: Pack) -> Pack:
    """Like `where`, but `then` is skipped if no element needs it."""
    builder, skipped_from = condition.builder, condition.builder.block
    with builder.if_then(any_holds(condition)):
        chosen, chosen_in = where(condition, then(), otherwise), builder.block
    merged = builder.phi(otherwise.value.type)
    merged.add_incoming(chosen.value, chosen_in)
    merged.add_incoming(otherwise.value, skipped_from)
    return Pack(builder, merged)


def any_holds(flags: Pack) -> Any:
    bits = flags.builder.bitcast(flags.value, ir.IntType(flags.width))
    return flags.builder.icmp_unsigned("!=", bits, bits.type(0))


def minimum(a: Pack, b: Pack | float) -> Pack:
    """The smaller one; b where a is NaN."""
    return where(a < b, a, b)


def maximum(a: Pack, b: Pack | float) -> Pack:
    """The larger one; b where a is NaN."""
    return where(a > b, a, b)


class Rows:
    """A C-ordered array of doubles with one pack a row. Each `lane_width` columns are one circuit."""

    def __init__(self, builder: Any, data: Any, width: int, lane_width: int, argument: Any = None) -> None:
        self.lane_width, self.argument = lane_width, argument  # the routine's second, a whole number
        self._builder = builder
        self._pack_type = ir.VectorType(ir.DoubleType(), width)
        # llvmlite gives the room on the stack a typed pointer, which a cast would take as already opaque.
        self._data = builder.inttoptr(builder.ptrtoint(data, ir.IntType(64)), ir.PointerType())

    def _address(self, row: Any) -> Any:
        index = _INT32(row) if isinstance(row, int) else row
        return self._builder.gep(self._data, [index], source_etype=self._pack_type)

    def scratch(self, count: int) -> "Rows":
        """So many rows of the same shape, on the stack."""
        with self._builder.goto_entry_block():  # inside a loop, the stack would grow with every turn
            room = self._builder.alloca(self._pack_type, size=count)
        return Rows(self._builder, room, self._pack_type.count, self.lane_width)

    def onward(self, turn: Any, rows_a_turn: int) -> "Rows":
        """The rows that belong to this turn of a loop."""
        turn = _INT32(turn) if isinstance(turn, int) else turn
        first = self._address(self._builder.mul(turn, turn.type(rows_a_turn)))
        return Rows(self._builder, first, self._pack_type.count, self.lane_width)

    def by_argument(self, cases: Sequence[Callable[[], None]]) -> None:
        """Do the one of these whose place is the routine's argument."""
        builder = self._builder
        *blocks, after = (builder.append_basic_block() for _ in range(len(cases) + 1))
        switch = builder.switch(self.argument, after)
        for number, (block, case) in enumerate(zip(blocks, cases, strict=True)):
            switch.add_case(self.argument.type(number), block)
            builder.position_at_end(block)
            case()
            builder.branch(after)
        builder.position_at_end(after)

    def _pointed_at(self, row: int, rows_further: int) -> list[Any]:
        """For each column, the address of the number whose offset from the first row stands in this row."""
        builder, width = self._builder, self._pack_type.count
        entries = (
            builder.gep(self._data, [_INT64(row * width + k)], source_etype=_INT64) for k in range(width)
        )
        offsets = (builder.add(builder.load(x, typ=_INT64), _INT64(rows_further * width)) for x in entries)
        return [builder.gep(self._data, [offset], source_etype=_DOUBLE) for offset in offsets]

    def gathered(self, row: int, rows_further: int = 0) -> Pack:
        """The numbers that this row points at, or those so many rows below them."""
        value = ir.Constant(self._pack_type, None)
        for element, address in enumerate(self._pointed_at(row, rows_further)):
            value = self._builder.insert_element(
                value, self._builder.load(address, typ=_DOUBLE), _INT32(element)
            )
        return Pack(self._builder, value)

    def add_at(self, row: int, pack: Pack) -> None:
        """To the numbers that this row points at, column by column, since several may point at one."""
        builder = self._builder
        for element, address in enumerate(self._pointed_at(row, 0)):
            term = builder.extract_element(pack.value, _INT32(element))
            builder.store(builder.fadd(builder.load(address, typ=_DOUBLE), term), address)

    @contextmanager
    def loop(self, openings: Sequence[Callable[[], list[Pack]]]) -> Iterator[tuple[Any, list[Pack]]]:
        """A turn for each opening. Yields the turn's number and what its opening gave.

        The body is compiled once. Written out for every turn, it would outgrow the CPU's instruction cache.
        """
        builder = self._builder
        before = builder.block
        start, *blocks, body, after = (builder.append_basic_block() for _ in range(len(openings) + 3))
        builder.branch(start)
        builder.position_at_end(start)
        turn = builder.phi(_INT32)
        turn.add_incoming(_INT32(0), before)
        switch = builder.switch(turn, blocks[-1])
        given = []
        for number, (block, opening) in enumerate(zip(blocks, openings, strict=True)):
            switch.add_case(_INT32(number), block)
            builder.position_at_end(block)
            given.append(opening())
            builder.branch(body)
        builder.position_at_end(body)
        merged = [builder.phi(pack.value.type) for pack in given[0]]
        for packs, block in zip(given, blocks, strict=True):
            for phi, pack in zip(merged, packs, strict=True):
                phi.add_incoming(pack.value, block)
        yield turn, [Pack(builder, phi) for phi in merged]
        next_turn = builder.add(turn, _INT32(1))
        turn.add_incoming(next_turn, builder.block)
        builder.cbranch(builder.icmp_signed("<", next_turn, _INT32(len(openings))), start, after)
        builder.position_at_end(after)

    def __getitem__(self, row: int) -> Pack:
        return Pack(self._builder, self._builder.load(self._address(row), align=8, typ=self._pack_type))

    def __setitem__(self, row: int, pack: Pack) -> None:
        self._builder.store(pack.value, self._address(row), align=8)

    def read(self, first: int, count: int) -> list[Pack]:
        return [self[first + k] for k in range(count)]

    def write(self, first: int, packs: Sequence[Pack]) -> None:
        for row, pack in enumerate(packs, first):
            self[row] = pack

    def constant(self, row: int) -> Pack:
        """A row that the kernel never writes. Saying so lets LLVM move what depends on it out of the loop."""
        load = self[row].value
        load.set_metadata("invariant.load", self._builder.module.add_metadata([]))
        return Pack(self._builder, load, constant=True)

    def held(self, row: int) -> Pack:
        """A row that the kernel writes only between steps."""
        return Pack(self._builder, self[row].value, constant=True)
