"""One adaptive step of the Dormand–Prince 8(5,3) method, in every lane at once.

Hairer, Nørsett and Wanner, Solving Ordinary Differential Equations I (1993), section II.10.
Each lane has its own time and step size.
"""

import math
from collections.abc import Sequence
from functools import partial
from operator import add
from typing import Any

from hco_core.model.coupling import Coupling, Inputs, coupling, synaptic_activation, total
from hco_core.model.equations import Equations
from hco_core.model.parameters import NeuronConstants
from hco_core.model.state import V
from hco_core.solver import layout, tableau
from hco_core.solver.conditions import Conditions
from hco_core.solver.crossing import Leap, crossing_ahead, offset_of
from hco_core.solver.neighbours import of_other, over_lane
from hco_core.solver.simd import Pack, Rows, maximum, minimum, where
from hco_core.solver.spike_time import INNER_STAGES, quintic_term
from hco_core.solver.step_events import detect_events
from hco_core.solver.tableau import STAGES
from hco_core.solver.vector_maths import VECTOR, InLanes, rough_power, sine_of_cycles

_SAFETY, _LEAST_TREND = 0.8, 0.8
_STABLE_STEP_TIMES_RATE = 5.5  # the method is stable up to 6.4
_HELD_BY_STABILITY = 3.0  # of the step times the fastest rate
_NO_RATE_PER_MS = 1e-30


def _read(rows: Rows, first: int, size: int) -> list[Pack]:
    return [rows[first + i] for i in range(size)]


def _constants(rows: Rows, equations: Equations) -> NeuronConstants:
    places = enumerate(equations.constants, layout.model_rows(equations).constants)
    held = layout.held_rows(equations)
    return NeuronConstants(
        **{name: (rows.held if row in held else rows.constant)(row) for row, name in places}
    )


def _write(rows: Rows, first: int, state: Sequence[Pack]) -> None:
    for i, value in enumerate(state):
        rows[first + i] = value


def _switch(v: Pack, p: NeuronConstants, leap: Leap | None) -> Pack:
    if not leap:
        return synaptic_activation(v, p, VECTOR)
    # Out of the switch's reach, a leaping column spares the others its exp.
    usual = synaptic_activation(where(leap.columns, 1e6, v), p, VECTOR)
    return where(leap.columns, leap.activation(offset_of(v, p)), usual)


def _inputs(v: Pack, opening: Pack, rows: Rows) -> Inputs:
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
    return Inputs(synapses, gaps)


def _coupling(equations: Equations, v: Pack, opening: Pack, time: Pack, rows: Rows) -> Coupling:
    """With the drives, which count as one more current from outside the cell."""
    syn, gap = coupling(v, _inputs(v, opening, rows))
    for first in range(layout.DRIVES, layout.DRIVES + 3 * equations.drive_slots, 3):
        amplitude, cycles_per_ms, phase = (rows.constant(first + k) for k in range(3))
        gap = gap - amplitude * sine_of_cycles(time * cycles_per_ms + phase)
    return Coupling(syn, gap)


def _weighted(start: Sequence[Any], weights: Sequence[Pack | None], slopes: Rows) -> list[Pack]:
    totals, size = list(start), len(start)
    for stage, weight in enumerate(weights):
        if weight is not None:
            totals = [x + weight * k for x, k in zip(totals, _read(slopes, stage * size, size), strict=True)]
    return totals


def _stages(
    equations: Equations, y: list[Pack], step: Pack, leap: Leap | None, slopes: Rows, rows: Rows
) -> tuple[list[Pack], Pack]:
    """Fills `slopes` after the first. Returns the state after the step, and the fastest rate there.

    They are taken two at a time, since a model may be able to share work between them.
    """
    p, model, size = _constants(rows, equations), equations.model, equations.size
    ends, weights_of = rows.scratch(size + 1), (*tableau.A, tableau.B)

    def so_far_at(stage: int, known: int) -> list[Pack]:
        weights = [(step * w).rounded() if w else None for w in weights_of[stage][:known]]
        return _weighted(y, weights, slopes)

    def opening(stage: int) -> list[Pack]:
        """This stage's state and the next one's but for a last term, then its weight and more."""
        last_weight, goes_on = step * weights_of[stage + 1][-1], step.lift(stage + 2 < STAGES)
        times = [rows[layout.TIME] + step * node for node in tableau.NODES[stage : stage + 2]]
        return [*so_far_at(stage, stage + 1), *so_far_at(stage + 1, stage + 1), last_weight, goes_on, *times]

    def coupling_at(gate: list[Pack], leap: Leap | None, time: Pack, v: Pack) -> Coupling:
        return _coupling(equations, v, gate[0] if gate else _switch(v, p, leap), time, rows)

    with rows.loop([partial(opening, stage) for stage in range(0, STAGES, 2)]) as (turn, given):
        y_stage, so_far, (weight, goes_on, time, next_time) = given[:size], given[size:-4], given[-4:]
        gate_slope = equations.gate_slope(y_stage[V], y_stage[-1], p, VECTOR)
        next_gate = [so_far[-1] + weight * slope for slope in gate_slope]
        couplings = (
            coupling_at(y_stage[len(model.variables) :], leap, time, y_stage[V]),
            # The last slope starts the next step, so it has the true synapse.
            partial(coupling_at, next_gate, leap and leap.only(goes_on > 0), next_time),
        )
        first, moved, second, fastest = model.two_slopes(
            model.state(y_stage),
            model.state(so_far),
            weight,
            couplings,
            model.state(y),
            p,
            InLanes(rows.lane_width),
        )
        y_next = [*moved, *next_gate]
        both = [*first, *gate_slope, *second, *equations.gate_slope(y_next[V], y_next[-1], p, VECTOR)]
        _write(slopes.onward(turn, 2 * size), size, both)
        _write(ends, 0, [*y_next, fastest or step.lift(_NO_RATE_PER_MS)])
    return _in_range(equations, _read(ends, 0, size)), ends[size]


def _error_squared(
    equations: Equations, y: list[Pack], y_new: list[Pack], step: Pack, slopes: Rows, rows: Rows
) -> Pack:
    """The circuit's squared step error, divided by the tolerance."""
    scales = [
        variable.error_scale * (maximum(new, old) + 1e-20) if variable.is_positive else variable.error_scale
        for variable, old, new in zip(equations.variables.values(), y, y_new, strict=True)
    ]
    if equations.model.is_from_a_file:
        scales = [
            maximum(abs(old), abs(new)) + floor for old, new, floor in zip(y, y_new, scales, strict=True)
        ]
    # A file's slopes may be of any size, so its errors are multiplied by the step before they are squared.
    early, late = (step, 1) if equations.model.is_from_a_file else (1, step)
    per_allowed = [early / (rows.constant(layout.TOLERANCE) * each) for each in scales]

    def estimate(weights: Sequence[float]) -> Pack:
        error = _weighted([0] * len(y), [step.lift(w) if w else None for w in weights], slopes)
        squares = [(e * factor) ** 2 for e, factor in zip(error, per_allowed, strict=True)]
        while len(squares) > 1:
            pairs = [a + b for a, b in zip(squares[::2], squares[1::2], strict=False)]
            squares = [*pairs, *squares[2 * len(pairs) :]]
        return over_lane(add, minimum(squares[0], 1e30), rows.lane_width)  # NaN becomes a large error

    fifth, third = estimate(tableau.ERROR_5), estimate(tableau.ERROR_3)
    return (fifth * late) ** 2 / (fifth + 0.01 * third + 1e-30)


def _led(value: Pack, shadow: Pack, lane_width: int) -> Pack:
    """The value, but in a shadow lane that of the lane before it."""
    return where(shadow, value.shuffled(lambda element: element & ~lane_width), value)


def _in_range(equations: Equations, y: list[Pack]) -> list[Pack]:
    """With each gate between its ends."""
    if equations.model.is_from_a_file:
        return y
    return [
        x if k == V or variable.is_positive else minimum(maximum(x, variable.low), variable.high)
        for k, (x, variable) in enumerate(zip(y, equations.variables.values(), strict=True))
    ]


def refresh_slope(rows: Rows, equations: Equations) -> None:
    """Only where it is not known: a lane's bits must not depend on how often the kernel hands back."""
    known = rows[layout.SLOPE_IS_KNOWN] > 0
    y, p = _read(rows, layout.STATE, equations.size), _constants(rows, equations)
    received = _coupling(equations, y[V], equations.opening(y, p, VECTOR), rows[layout.TIME], rows)
    slope, fastest = equations.kernel_slope(y, received, p, InLanes(rows.lane_width))
    rate = (layout.FASTEST_RATE, fastest or y[V].lift(_NO_RATE_PER_MS))
    for row, value in (*enumerate(slope, layout.model_rows(equations).slope), rate):
        rows[row] = where(known, rows[row], value)
    rows[layout.SLOPE_IS_KNOWN] = y[V].lift(1)


def _next_step(step: Pack, error_squared: Pack, leapt: Pack | None, rows: Rows) -> None:
    wish, before, accepted = rows[layout.STEP], rows[layout.IDEAL_STEP], error_squared < 1
    ideal = step * minimum(maximum(_SAFETY * rough_power(error_squared + 1e-30, 4), 0.2), 5)
    # Steps that shrink, as into a spike, are taken to go on so (Gustafsson 1994). Growth is damped.
    trend = where(before > 0, ideal / before, 1)
    foreseen = ideal * where(trend > 1, rough_power(trend, 2), maximum(trend, _LEAST_TREND))
    # A step that was cut short says nothing against the longer one.
    was_cut = accepted & ((step < wish) | leapt if leapt else step < wish)
    rows[layout.STEP] = where(was_cut, maximum(ideal, wish), where(accepted, foreseen, ideal))
    rows[layout.IDEAL_STEP] = where(accepted, where(was_cut, 0, ideal), before)


def _lose_patience(y: list[Pack], y_new: list[Pack], taken: Pack, slopes: Rows, rows: Rows) -> None:
    """Hand the lane back once stability has held too many steps too short.

    The last two stages are at one time, so their slopes show the fastest rate (Hairer and Wanner, IV.2).
    """
    size, width = len(y), rows.lane_width
    last = _weighted(y, [taken * w if w else None for w in tableau.A[-1]], slopes)
    ends = _read(slopes, (STAGES - 1) * size, size), _read(slopes, STAGES * size, size)
    moved, turned = (
        over_lane(add, total([(a - b) ** 2 for a, b in zip(*pair, strict=True)]), width)
        for pair in ((last, y_new), ends)
    )
    is_held = taken * taken * turned > _HELD_BY_STABILITY**2 * moved
    patience = rows[layout.PATIENCE] + taken / rows.constant(layout.STIFF_STEP) - where(is_held, 1, 0)
    rows[layout.PATIENCE] = minimum(patience, layout.MOST_PATIENCE)
    rows[layout.PAUSE] = where((patience < 0) & (taken > 0), -math.inf, rows[layout.PAUSE])


def attempt_step(rows: Rows, equations: Equations) -> Pack:
    """Try a step and keep it where its error allows. Returns where there is something to note."""
    p, size, slope_row = _constants(rows, equations), equations.size, layout.model_rows(equations).slope
    y, slope = _read(rows, layout.STATE, size), _read(rows, slope_row, size)
    time, stop, wish = rows[layout.TIME], rows[layout.STOP], rows[layout.STEP]
    shadow, width = rows.constant(layout.SHADOW) > 0, rows.lane_width

    crossing = crossing_ahead(y[V], slope[V], wish, p, rows, equations.leaps)
    limit = minimum(crossing.longest_ms, _STABLE_STEP_TIMES_RATE / rows[layout.FASTEST_RATE])
    room = minimum(stop - time, rows.constant(layout.LONGEST_STEP))
    if equations.model.condition_kinds:
        limit = minimum(limit, rows[layout.TO_CONDITION])
    step = minimum(minimum(wish, room), _led(over_lane(minimum, limit, width), shadow, width))
    leap, slopes = Leap(crossing, step, width) if equations.leaps else None, rows.scratch((STAGES + 1) * size)
    _write(slopes, 0, slope)
    y_new, fastest = _stages(equations, y, step, leap, slopes, rows)
    new_slope = _read(slopes, STAGES * size, size)

    error_squared = _error_squared(equations, y, y_new, step, slopes, rows)
    if leap:
        failed = leap.failed(offset_of(y_new[V], p), (new_slope[V] - slope[V]) * step, width)
        error_squared += where(failed, 1, 0)
    ahead = Conditions(equations.model, y, y_new, p, rows, slope) if equations.model.condition_kinds else None
    error_squared = _led(ahead.judged(error_squared, step) if ahead else error_squared, shadow, width)
    accepted = error_squared < 1
    _next_step(step, error_squared, leap.lanes if leap else None, rows)
    if ahead:
        ahead.note(accepted, step, wish)
    if equations.model.is_from_a_file:
        _lose_patience(y, y_new, where(accepted, step, 0), slopes, rows)

    for k in range(size):
        rows[layout.STATE + k] = where(accepted, y_new[k], y[k])
        rows[slope_row + k] = where(accepted, new_slope[k], slope[k])
    rows[layout.FASTEST_RATE] = where(accepted, fastest, rows[layout.FASTEST_RATE])
    per_step = 1 / (step + 1e-30)
    bend = (2 * slope[V] + 4 * new_slope[V] - 6 * (y_new[V] - y[V]) * per_step) * per_step  # by cubic Hermite
    rows[layout.V_BEND] = where(accepted, bend, rows[layout.V_BEND])
    rows[layout.TIME] = where(accepted, where(step < stop - time, time + step, stop), time)
    rows[layout.LAST_TIME], rows[layout.LAST_V], rows[layout.LAST_V_SLOPE] = time, y[V], slope[V]
    if equations.model.is_from_a_file or not equations.model.has_spikes:  # a step may span tens of ms
        inner = [step * slopes[stage * size + V] for stage in INNER_STAGES]
        term = quintic_term(y_new[V] - y[V], step * slope[V], inner, step * new_slope[V])
        _write(rows, layout.QUINTIC, term)
    return detect_events(rows, rows[slope_row + V], equations.model)


def follow_step(rows: Rows, equations: Equations) -> Pack:
    """The same for a step of the stiff solver, whose ends are in the rows."""
    return detect_events(rows, rows[layout.model_rows(equations).slope + V], equations.model)


def crosses_a_condition(rows: Rows, equations: Equations) -> Pack:
    """From a state that stands in the slope's rows to the state itself. Notes the resets that are due."""
    before, after = (
        _read(rows, first, equations.size) for first in (layout.model_rows(equations).slope, layout.STATE)
    )
    ahead = Conditions(equations.model, before, after, _constants(rows, equations), rows)
    rows[layout.RESETS_DUE] = ahead.resets
    return ahead.crossed
