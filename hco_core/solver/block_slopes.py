"""The slopes of one block of cells or wires, and their derivatives.

A wire reads its sender and its receiver where `Blocks.link` has told it to, and adds its current to what the
receiver has received. The cell then takes that sum, and clears it for the next time.
"""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from hco_core.model.coupling import Coupling
from hco_core.model.equations import Equations
from hco_core.model.maths import Maths
from hco_core.model.parameters import NeuronConstants
from hco_core.model.state import V
from hco_core.model.wire_equations import WireEquations
from hco_core.solver import layout
from hco_core.solver.blocks import moving_places
from hco_core.solver.duals import Dual, DualMaths
from hco_core.solver.lane_shapes import Part, row_equations
from hco_core.solver.right_hand_side import NO_RATE_PER_MS, constants_in, coupling_in
from hco_core.solver.simd import Pack, Rows
from hco_core.solver.vector_maths import VECTOR

_OF_A_WIRE = (layout.SYNAPSE_G, layout.SYNAPSE_E, layout.GAP_G)


class Slopes(NamedTuple):
    row: Sequence[Pack]  # the state at which they hold, with what a wire senses
    of_the_moving: list[Pack]
    fastest_per_ms: Pack


def _received(rows: Rows) -> Pack:
    current = rows.gathered(layout.AT_RECEIVED)
    rows[layout.RECEIVED] = current.lift(0)
    return current


def _of_the_sender(part: WireEquations, constant: Callable[[int], Any]) -> NeuronConstants | None:
    if not part.sender:
        return None
    first = layout.model_rows(part.sender).constants
    return NeuronConstants(**{name: constant(row) for row, name in enumerate(part.sender.constants, first)})


def _of_a_wire(
    part: WireEquations,
    y: Sequence[Any],
    ends: tuple[Sequence[Any], Any],
    constants: tuple[NeuronConstants, NeuronConstants | None, Any],
    maths: Maths[Any],
) -> tuple[list[Any], list[Any], Any]:
    """Its row, its slopes and its current, from the sender's variables and the receiver's voltage."""
    (of_sender, v), (p, p_sender, wire) = ends, constants
    row = part.kind.row(y, part.sensed(of_sender, v, p_sender, maths))
    return row, part.kind.slopes(row, p, maths), part.current(row, v, wire, p, maths)


def _ends(rows: Rows, part: WireEquations) -> tuple[list[Pack], Pack]:
    return [rows.gathered(layout.AT_SENSED, k) for k in range(part.depth)], rows.gathered(
        layout.AT_RECEIVER_V
    )


def slopes_at(rows: Rows, part: Part, y: Sequence[Pack], time: Pack) -> Slopes:
    """`y` has the variables that move."""
    p, no_rate = constants_in(rows, row_equations(part)), time.lift(NO_RATE_PER_MS)
    if isinstance(part, Equations):
        received = coupling_in(rows, part, y[V], y[V], time)._replace(syn=_received(rows))
        slopes, fastest = part.kernel_slope(y, received, p, VECTOR)
        return Slopes(y, slopes, fastest or no_rate)
    p_sender = _of_the_sender(part, lambda row: rows.gathered(layout.AT_SENDER, row))
    constants = p, p_sender, tuple(map(rows.constant, _OF_A_WIRE))
    row, slopes, current = _of_a_wire(part, y, _ends(rows, part), constants, VECTOR)
    has_arrived = rows[layout.HAS_ARRIVED]
    rows.add_at(layout.AT_RECEIVED, current * has_arrived)
    return Slopes(row, [slope * has_arrived for slope in slopes], no_rate)


class Partials(NamedTuple):
    """Where a block keeps its derivatives.

    Each slope, and then a wire's current, has them by its own moving variables, by what it is given, and by
    the parameter. A cell is given the current that it receives, and a wire its sender's variables and then
    its receiver's voltage.
    """

    first_row: int
    moving: int
    given: int

    @classmethod
    def of(cls, part: Part) -> "Partials":
        given = part.depth + 1 if isinstance(part, WireEquations) else 1
        return cls(layout.model_rows(row_equations(part)).jacobian, part.size, given)

    @property
    def by_parameter(self) -> int:
        return self.moving + self.given

    def row(self, of: int, by: int) -> int:
        return self.first_row + of * (self.by_parameter + 1) + by


def linearize_block(rows: Rows, part: Part) -> None:
    """The slopes at STATE and their derivatives, without drives or delays."""
    equations, partials, maths = row_equations(part), Partials.of(part), DualMaths(1)
    own, one = layout.model_rows(equations), rows[layout.STATE].lift(1)

    def constant(row: int) -> Dual:
        return Dual(rows[row], {partials.by_parameter: rows[own.by_parameter + row]})

    def constant_of_the_sender(row: int) -> Dual:
        assert isinstance(part, WireEquations) and part.sender
        moved = rows.gathered(layout.AT_SENDER, layout.model_rows(part.sender).by_parameter + row)
        return Dual(rows.gathered(layout.AT_SENDER, row), {partials.by_parameter: moved})

    y = [Dual(rows[layout.STATE + place], {k: one}) for k, place in enumerate(moving_places(part))]
    p = NeuronConstants(**{key: constant(row) for row, key in enumerate(equations.constants, own.constants)})
    if isinstance(part, Equations):
        received = Coupling[Any](Dual(_received(rows), {partials.moving: one}), 0)
        results = slopes = part.kernel_slope(y, received, p, maths)[0]
    else:
        of_sender, v = _ends(rows, part)
        *of_sender_too, v_too = (Dual(x, {k: one}) for k, x in enumerate((*of_sender, v), partials.moving))
        constants = p, _of_the_sender(part, constant_of_the_sender), tuple(map(constant, _OF_A_WIRE))
        _, slopes, current = _of_a_wire(part, y, (of_sender_too, v_too), constants, maths)
        rows.add_at(layout.AT_RECEIVED, current.value)
        results = [*slopes, current]
    for place, slope in zip(moving_places(part), slopes, strict=True):
        rows[own.slope + place] = slope.value
    for of, result in enumerate(results):
        for by, derivative in result.partials.items():
            rows[partials.row(of, by)] = derivative
