"""A model's slopes on the kernel's rows, with the currents from the other neurons and from the drives."""

import math
from collections.abc import Callable, Iterator, Sequence

from hco_core.model.coupling import ALONE, Coupling, Inputs, coupling, total
from hco_core.model.equations import Equations
from hco_core.model.parameters import NeuronConstants
from hco_core.model.state import V
from hco_core.solver import layout
from hco_core.solver.duals import Dual, DualMaths
from hco_core.solver.neighbours import of_other
from hco_core.solver.simd import Pack, Rows, where
from hco_core.solver.vector_maths import VECTOR, InLanes, sine_of_cycles

NO_RATE_PER_MS = 1e-30


def constants_in(rows: Rows, equations: Equations) -> NeuronConstants:
    places = enumerate(equations.constants, layout.model_rows(equations).constants)
    held = layout.held_rows(equations)
    return NeuronConstants(
        **{name: (rows.held if row in held else rows.constant)(row) for row, name in places}
    )


def _drives(rows: Rows, equations: Equations) -> Iterator[tuple[Pack, ...]]:
    """Each drive's amplitude, its cycles per ms, and its phase at time 0 in cycles."""
    for first in range(layout.DRIVES, layout.DRIVES + 3 * equations.drive_slots, 3):
        yield tuple(rows.constant(first + k) for k in range(3))


def coupling_in(rows: Rows, equations: Equations, v: Pack, opening: Pack, time: Pack) -> Coupling:
    """The currents from outside each cell. A drive is added to that of the gap junctions."""
    width = rows.lane_width
    synapses = [
        (
            rows.constant(layout.SYNAPSE_G + k),
            rows.constant(layout.SYNAPSE_E + k),
            of_other(opening, k, width),
        )
        for k in range(width - 1)
    ]
    gaps = [(rows.constant(layout.GAP_G + k), of_other(v, k, width)) for k in range(width - 1)]
    syn, gap = coupling(v, Inputs(synapses, gaps))
    for amplitude, cycles_per_ms, phase in _drives(rows, equations):
        gap = gap - amplitude * sine_of_cycles(time * cycles_per_ms + phase)
    return Coupling(syn, gap)


def slope_at(rows: Rows, equations: Equations, y: Sequence[Pack], time: Pack) -> tuple[list[Pack], Pack]:
    """The right-hand side, and the rate per ms that must limit an explicit step from there."""
    p = constants_in(rows, equations)
    received = coupling_in(rows, equations, y[V], equations.opening(y, p, VECTOR), time)
    slope, fastest = equations.kernel_slope(y, received, p, InLanes(rows.lane_width))
    return slope, fastest or time.lift(NO_RATE_PER_MS)


def refresh_slope(rows: Rows, equations: Equations) -> None:
    """Only where it is not known: a lane's bits must not depend on how often the kernel hands back."""
    known = rows[layout.SLOPE_IS_KNOWN] > 0
    slope, fastest = slope_at(rows, equations, rows.read(layout.STATE, equations.size), rows[layout.TIME])
    for row, value in (*enumerate(slope, layout.model_rows(equations).slope), (layout.FASTEST_RATE, fastest)):
        rows[row] = where(known, rows[row], value)
    rows[layout.SLOPE_IS_KNOWN] = fastest.lift(1)


def _differentiated(
    rows: Rows, equations: Equations, constant: Callable[[int], Dual], driven: Sequence[Dual] = ()
) -> list[Dual]:
    """The slopes at STATE. Their derivatives go into the Jacobian's rows, which `layout` describes."""
    own, size, width = layout.model_rows(equations), equations.size, rows.lane_width
    one, maths, has_own_wires = rows[layout.STATE].lift(1), DualMaths(width), equations.model.has_own_synapses

    def of_others(variable: Dual, first: int) -> list[Dual]:
        return [Dual(of_other(variable.value, k, width), {first + k: one}) for k in range(width - 1)]

    y = [Dual(x, {} if has_own_wires else {k: one}) for k, x in enumerate(rows.read(layout.STATE, size))]
    p = NeuronConstants(**{key: constant(row) for row, key in enumerate(equations.constants, own.constants)})
    others_v = of_others(y[V], size)
    if equations.is_gated:
        openings = of_others(y[-1], size + layout.MOST_OTHERS)
    else:
        openings = [equations.synapse.switch(v, p, maths) for v in others_v]
    synapses = [
        (constant(layout.SYNAPSE_G + k), constant(layout.SYNAPSE_E + k), opening)
        for k, opening in enumerate(openings)
    ]
    gaps = [(constant(layout.GAP_G + k), v) for k, v in enumerate(others_v)]
    syn, gap = coupling(y[V], ALONE if has_own_wires else Inputs(synapses, gaps))
    slopes, _ = equations.kernel_slope(y, Coupling(syn, gap - total(driven) if driven else gap), p, maths)
    for k, slope in enumerate(slopes):
        for by, derivative in slope.partials.items():
            rows[own.jacobian + k * own.partials + by] = derivative
    return slopes


def linearize_by_parameter(rows: Rows, equations: Equations) -> None:
    """The slope and the Jacobian at STATE, without drives. The last derivative is by the parameter."""
    own = layout.model_rows(equations)
    slopes = _differentiated(
        rows, equations, lambda row: Dual(rows[row], {own.partials - 1: rows[own.by_parameter + row]})
    )
    rows.write(own.slope, [slope.value for slope in slopes])


def linearize_by_time(rows: Rows, equations: Equations) -> None:
    """The Jacobian at STATE. The last derivative is by the time, on which only the drives depend."""
    by_time, driven = layout.model_rows(equations).partials - 1, []
    for amplitude, cycles_per_ms, phase in _drives(rows, equations):
        cycles = rows[layout.TIME] * cycles_per_ms + phase
        rate = 2 * math.pi * cycles_per_ms * amplitude * sine_of_cycles(cycles + 0.25)
        driven.append(Dual(amplitude * sine_of_cycles(cycles), {by_time: rate}))
    _differentiated(rows, equations, lambda row: Dual(rows.held(row), {}), driven)
