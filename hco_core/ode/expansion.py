"""From formulas to Terms: names looked up, and functions, sums and fixed quantities written out."""

import math
from collections.abc import Iterable
from typing import NamedTuple

from hco_core.base.errors import InputError
from hco_core.ode.declarations import Declarations
from hco_core.ode.formulas import Call, Chain, Formula, Name, Number
from hco_core.ode.limits import MAX_ARRAY_LENGTH, MAX_DEPTH, MAX_EXPANSION_STEPS
from hco_core.ode.operations import FUNCTIONS, TermMaker
from hco_core.ode.spans import Span, unknown
from hco_core.ode.terms import NUMBER, PARAMETER, TIME, VARIABLE, Term

_UNSUPPORTED = {
    **dict.fromkeys(("delay", "del_shft"), "a value from the past"),
    **dict.fromkeys(("ran", "normal", "poisson"), "random numbers"),
    **dict.fromkeys(("besselj", "bessely", "besseli"), "a Bessel function"),
    **dict.fromkeys(("ishift", "set"), "access by index"),
    "hom_bcs": "a boundary condition",
}


class _Scope(NamedTuple):
    arguments: dict[str, Term]
    sum_index: Term | None = None
    callers: tuple[str, ...] = ()
    depth: int = 0


class _Pending(Exception):
    """A formula uses a quantity that is not worked out yet."""

    def __init__(self, use: Span) -> None:
        self.use = use


class Expander:
    def __init__(self, file: Declarations, *, parameters_are_numbers: bool = False) -> None:
        self._file = file
        self._maker = maker = TermMaker()
        self._quantities = file.derived | file.fixed  # in the order in which XPPAUT works them out
        self._known = {"t": maker.leaf(TIME)} | {key: maker.leaf(VARIABLE, key) for key in file.slopes}
        self._known |= {key: maker.number(value) for key, value in file.numbers.items()}
        for key, value in file.parameters.items():
            self._known[key] = maker.number(value) if parameters_are_numbers else maker.leaf(PARAMETER, key)
        self._known |= {key: maker.leaf(PARAMETER, key) for key in file.wieners}
        if "pi" not in file.names:
            self._known["pi"] = maker.number(math.pi)
        constants = [key for key in file.names if key in self._known or key in file.derived]
        rows = [[*file.slopes, *file.fixed], [key for key in constants if key not in file.slopes]]
        self._neighbours = {key: (row, index) for row in rows for index, key in enumerate(row)}  # for shift
        self._calls: dict[tuple[object, ...], Term] = {}
        self._used: set[str] = set()
        self._steps = 0
        for key in self._quantities:
            self._work_out(key)

    def names_in(self, roots: Iterable[Term], kind: str) -> set[str]:
        return self._maker.names_in(roots, kind)

    def has_noise(self, term: Term) -> bool:
        return not self.names_in([term], PARAMETER).isdisjoint(self._file.wieners)

    def apply(self, name: str, *operands: Term | float) -> Term:
        terms = (x if isinstance(x, Term) else self._maker.number(x) for x in operands)
        return self._maker.apply(name, *terms)

    def quantity(self, key: str) -> Term:
        return self._known[key]

    def quantities_in_order(self) -> list[tuple[str, Formula]]:
        """Each after those that it uses."""
        return [(key, self._quantities[key].formula) for key in self._known if key in self._quantities]

    def term(self, formula: Formula) -> Term:
        term = self._term(formula, _Scope({}))
        if not self._maker.is_finite(term):
            raise formula.span.refusal(
                "a part of this formula is not a finite number, as 1/0 or ln(0) is not"
            )
        return term

    def term_and_names(self, formula: Formula) -> tuple[Term, set[str]]:
        """With the names that it uses, itself or through functions."""
        self._calls, self._used = {}, set()
        return self.term(formula), set(self._used)

    def _work_out(self, key: str) -> None:
        """A quantity, after those that it needs. A chain of them can be too long for recursion."""
        waiting = {} if key in self._known else {key: None}
        while waiting:
            key = next(reversed(waiting))
            try:
                self._known[key] = self.term(self._quantities[key].formula)
                del waiting[key]
            except _Pending as pending:
                use = pending.use
                if use.key in waiting:
                    raise use.refusal(f"{use.quoted} is defined in terms of itself") from None
                self._file.notes.add(
                    use,
                    f"{use.quoted} is used before XPPAUT has worked it out, on line "
                    f"{self._file.names[use.key].line}: XPPAUT takes an old value, and here it is up to date",
                )
                waiting[use.key] = None

    def _term(self, formula: Formula, scope: _Scope) -> Term:
        self._steps += 1
        if self._steps > MAX_EXPANSION_STEPS:
            raise formula.span.refusal(
                f"with functions and sums written out, the formulas have over {MAX_EXPANSION_STEPS} parts"
            )
        if isinstance(formula, Number):
            return self._maker.number(formula.value)
        if isinstance(formula, Name):
            return self._named(formula.span, scope)
        if scope.depth == MAX_DEPTH:
            raise formula.span.refusal(f"operations and functions are nested more than {MAX_DEPTH} deep")
        scope = _Scope(scope.arguments, scope.sum_index, scope.callers, scope.depth + 1)
        if not isinstance(formula, Chain):
            return self._call(formula, scope)
        term = self._term(formula.first, scope)
        for operator, operand in formula.rest:
            term = self._maker.apply(operator, term, self._term(operand, scope))
        return term

    def _named(self, name: Span, scope: _Scope) -> Term:
        key = name.key
        if key in scope.arguments:
            return scope.arguments[key]
        if key in self._known:
            self._used.add(key)
            return self._known[key]
        if key in self._quantities:
            raise _Pending(name)
        if key == "i'" and scope.sum_index:
            return scope.sum_index
        raise self._misused(name, scope)

    def _misused(self, name: Span, scope: _Scope) -> InputError:
        file = self._file
        if name.key == "i'":
            return name.refusal("i' has a meaning only inside sum(…)of(…)")
        if any(name.key == auxiliary.name.key for auxiliary in file.auxiliaries):
            return name.refusal(f"{name.quoted} is an aux, which no formula can use: define it without 'aux'")
        if name.key in file.functions or name.key in FUNCTIONS:
            return name.refusal(f"{name.quoted} is a function: give its arguments in brackets")
        values = (span.text for key, span in file.names.items() if key not in file.functions)
        return unknown("name", name, [*values, *scope.arguments])

    def _call(self, call: Call, scope: _Scope) -> Term:
        name, key = call.span, call.span.key
        if key == "sum":
            return self._sum(call, scope)
        if function := self._file.functions.get(key):
            count = len(function.arguments)
        elif key == "shift":
            return self._shift(call, scope)
        else:
            count = len(call.arguments) if key in ("-", "not", "if") else self._built_in_count(name, scope)
        if len(call.arguments) != count:
            wanted = f"{count} argument{'s' * (count > 1)}"
            raise name.refusal(f"{name.quoted} takes {wanted}, not {len(call.arguments)}")
        operands = [self._term(argument, scope) for argument in call.arguments]
        if not function:
            return self._maker.apply("neg" if key == "-" else key, *operands)
        if key in scope.callers:
            raise name.refusal(f"{name.quoted} calls itself, and recursion is not supported")
        signature = (key, scope.sum_index, *operands)
        if signature not in self._calls:
            numbered = {f"arg{index}": operand for index, operand in enumerate(operands, 1)}
            arguments = {alias: term for alias, term in numbered.items() if alias not in self._file.names}
            arguments |= reversed([*zip(function.arguments, operands, strict=True)])  # of twins, the first
            inner = _Scope(arguments, scope.sum_index, (*scope.callers, key), scope.depth)
            self._calls[signature] = self._term(function.formula, inner)
        return self._calls[signature]

    def _built_in_count(self, name: Span, scope: _Scope) -> int:
        if name.key in FUNCTIONS:
            return FUNCTIONS[name.key]
        if name.key in self._file.names or name.key in scope.arguments or name.key in self._known:
            raise name.refusal(f"{name.quoted} is not a function: is a * missing after it?")
        if name.key in _UNSUPPORTED:
            raise name.refusal(f"{name.key} ({_UNSUPPORTED[name.key]}) is not supported")
        own = (function.name.text for function in self._file.functions.values())
        raise unknown("function", name, [*FUNCTIONS, *own])

    def _whole_number(self, formula: Formula, scope: _Scope, role: str) -> int:
        term = self._term(formula, scope)
        if term.operation != NUMBER or not math.isfinite(term.value):
            raise formula.span.refusal(f"{role} must be constant: use 'number' for it, not 'par'")
        return int(term.value)

    def _sum(self, call: Call, scope: _Scope) -> Term:
        if scope.sum_index:
            raise call.span.refusal("a sum inside a sum is not supported: both would count with i'")
        first, last = (self._whole_number(end, scope, "the end of a sum") for end in call.arguments[:2])
        if last - first >= MAX_ARRAY_LENGTH:
            raise call.span.refusal(f"a sum has at most {MAX_ARRAY_LENGTH} members")
        total = self._maker.number(0)
        for index in range(first, last + 1):
            member = self._term(call.arguments[2], scope._replace(sum_index=self._maker.number(index)))
            total = member if index == first else self._maker.apply("+", total, member)
        return total

    def _shift(self, call: Call, scope: _Scope) -> Term:
        """The name that is declared so many places after another."""
        base = call.arguments[0].span
        if len(call.arguments) != 2 or not isinstance(call.arguments[0], Name) or base.key in scope.arguments:
            raise call.span.refusal("shift takes the name of a variable or a parameter, and an offset")
        if base.key not in self._neighbours:
            raise self._misused(base, scope)
        row, index = self._neighbours[base.key]
        index += self._whole_number(call.arguments[1], scope, "the offset of shift")
        if not 0 <= index < len(row):
            raise call.span.refusal(f"this shift from {base.quoted} leads past the names of its kind")
        return self._named(base.replaced(row[index]), _Scope({}))
