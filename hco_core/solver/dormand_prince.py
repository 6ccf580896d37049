"""One adaptive step of the Dormand–Prince 8(5,3) method, in every lane at once.

Hairer, Nørsett and Wanner, Solving Ordinary Differential Equations I (1993), section II.10.
Each lane has its own time and step size.
"""

import math
from collections.abc import Sequence
from functools import partial
from operator import add
from typing import Any

from hco_core.model.coupling import Coupling, total
from hco_core.model.equations import Equations
from hco_core.model.parameters import NeuronConstants
from hco_core.model.state import V
from hco_core.solver import layout, tableau
from hco_core.solver.crossing import Crossing, Leap, crossing_ahead, offset_of
from hco_core.solver.neighbours import over_lane
from hco_core.solver.right_hand_side import NO_RATE_PER_MS, constants_in, coupling_in
from hco_core.solver.simd import Pack, Rows, maximum, minimum, where
from hco_core.solver.spike_time import INNER_STAGES, quintic_term
from hco_core.solver.step_control import keep_if_accepted, step_length
from hco_core.solver.step_events import detect_events
from hco_core.solver.tableau import STAGES
from hco_core.solver.vector_maths import VECTOR, InLanes

_STABLE_STEP_TIMES_RATE = 5.5  # the method is stable up to 6.4
_HELD_BY_STABILITY = 3.0  # of the step times the fastest rate


def _switch(equations: Equations, v: Pack, p: NeuronConstants, leap: Leap | None) -> Pack:
    if not leap:
        return equations.synapse.switch(v, p, VECTOR)
    # Out of the switch's reach, a leaping column spares the others its exp.
    usual = equations.synapse.switch(where(leap.columns, 1e6, v), p, VECTOR)
    return where(leap.columns, leap.activation(offset_of(v, p)), usual)


def weighted(start: Sequence[Any], weights: Sequence[Pack | None], slopes: Rows) -> list[Pack]:
    totals, size = list(start), len(start)
    for stage, weight in enumerate(weights):
        if weight is not None:
            totals = [x + weight * k for x, k in zip(totals, slopes.read(stage * size, size), strict=True)]
    return totals


def _stages(
    equations: Equations, y: list[Pack], step: Pack, leap: Leap | None, slopes: Rows, rows: Rows
) -> tuple[list[Pack], Pack]:
    """Fills `slopes` after the first. Returns the state after the step, and the fastest rate there.

    They are taken two at a time, since a model may be able to share work between them.
    """
    p, model, size = constants_in(rows, equations), equations.model, equations.size
    ends, weights_of = rows.scratch(size + 1), (*tableau.A, tableau.B)

    def so_far_at(stage: int, known: int) -> list[Pack]:
        weights = [(step * w).rounded() if w else None for w in weights_of[stage][:known]]
        return weighted(y, weights, slopes)

    def opening(stage: int) -> list[Pack]:
        """This stage's state and the next one's but for a last term, then its weight and more."""
        last_weight, goes_on = step * weights_of[stage + 1][-1], step.lift(stage + 2 < STAGES)
        times = [rows[layout.TIME] + step * node for node in tableau.NODES[stage : stage + 2]]
        return [*so_far_at(stage, stage + 1), *so_far_at(stage + 1, stage + 1), last_weight, goes_on, *times]

    def coupling_at(gate: list[Pack], leap: Leap | None, time: Pack, v: Pack) -> Coupling:
        return coupling_in(rows, equations, v, gate[0] if gate else _switch(equations, v, p, leap), time)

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
        slopes.onward(turn, 2 * size).write(size, both)
        ends.write(0, [*y_next, fastest or step.lift(NO_RATE_PER_MS)])
    return in_range(equations, ends.read(0, size)), ends[size]


def error_estimates(
    equations: Equations,
    places: Sequence[int],
    y: list[Pack],
    y_new: list[Pack],
    step: Pack | float,
    slopes: Rows,
    rows: Rows,
) -> tuple[Pack, Pack]:
    """The squared errors of orders 5 and 3 in the variables at these places, divided by the tolerance."""
    scales = [
        variable.error_scale * (maximum(new, old) + 1e-20) if variable.is_positive else variable.error_scale
        for variable, old, new in zip(equations.variables.values(), y, y_new, strict=True)
    ]
    if equations.is_unbounded:
        scales = [
            maximum(abs(old), abs(new)) + floor for old, new, floor in zip(y, y_new, scales, strict=True)
        ]
    per_allowed = [step / (rows.constant(layout.TOLERANCE) * scales[place]) for place in places]

    def estimate(weights: Sequence[float]) -> Pack:
        error = weighted([0] * len(places), [y[V].lift(w) if w else None for w in weights], slopes)
        squares = [(e * factor) ** 2 for e, factor in zip(error, per_allowed, strict=True)]
        while len(squares) > 1:
            pairs = [a + b for a, b in zip(squares[::2], squares[1::2], strict=False)]
            squares = [*pairs, *squares[2 * len(pairs) :]]
        return over_lane(add, minimum(squares[0], 1e30), rows.lane_width)  # NaN becomes a large error

    return estimate(tableau.ERROR_5), estimate(tableau.ERROR_3)


def combined_error(fifth: Pack, third: Pack, step: Pack | float) -> Pack:
    """The circuit's squared step error, divided by the tolerance. The step is a factor here or in both."""
    return (fifth * step) ** 2 / (fifth + 0.01 * third + 1e-30)


def longest_stable_step(crossing: Crossing, rows: Rows) -> Pack:
    return minimum(crossing.longest_ms, _STABLE_STEP_TIMES_RATE / rows[layout.FASTEST_RATE])


def note_the_interpolant(y: list[Pack], y_new: list[Pack], step: Pack, slopes: Rows, rows: Rows) -> None:
    """The term that makes it exact enough for a step of tens of ms."""
    start, *inner, end = (step * slopes[stage * len(y) + V] for stage in (0, *INNER_STAGES, STAGES))
    rows.write(layout.QUINTIC, quintic_term(y_new[V] - y[V], start, inner, end))


def in_range(equations: Equations, y: list[Pack]) -> list[Pack]:
    """With each gate between its ends."""
    if equations.is_unbounded:
        return y
    return [
        x if k == V or variable.is_positive else minimum(maximum(x, variable.low), variable.high)
        for k, (x, variable) in enumerate(zip(y, equations.variables.values(), strict=True))
    ]


def _detect_stiffness(y: list[Pack], y_new: list[Pack], taken: Pack, slopes: Rows, rows: Rows) -> None:
    """Hand the lane to the stiff solver once stability has held too many steps too short.

    The last two stages are at one time, so their slopes show the fastest rate (Hairer and Wanner, IV.2).
    """
    size, width = len(y), rows.lane_width
    last = weighted(y, [taken * w if w else None for w in tableau.A[-1]], slopes)
    ends = slopes.read((STAGES - 1) * size, size), slopes.read(STAGES * size, size)
    moved, turned = (
        over_lane(add, total([(a - b) ** 2 for a, b in zip(*pair, strict=True)]), width)
        for pair in ((last, y_new), ends)
    )
    is_held = taken * taken * turned > _HELD_BY_STABILITY**2 * moved
    patience = rows[layout.PATIENCE] + taken / rows.constant(layout.STIFF_STEP) - where(is_held, 1, 0)
    is_stiff = (patience < 0) & (taken > 0)
    patience = minimum(patience, layout.MOST_PATIENCE)
    rows[layout.PATIENCE] = where(is_stiff, rows.constant(layout.LEAST_PATIENCE), patience)
    rows[layout.PAUSE] = where(is_stiff, -math.inf, rows[layout.PAUSE])


def attempt_step(rows: Rows, equations: Equations) -> Pack:
    """Try a step and keep it where its error allows. Returns where there is something to note."""
    p, size, slope_row = constants_in(rows, equations), equations.size, layout.model_rows(equations).slope
    y, slope, width = rows.read(layout.STATE, size), rows.read(slope_row, size), rows.lane_width

    crossing = crossing_ahead(y[V], slope[V], rows[layout.STEP], p, rows, equations.leaps)
    step = step_length(rows, equations, longest_stable_step(crossing, rows))
    leap, slopes = Leap(crossing, step, width) if equations.leaps else None, rows.scratch((STAGES + 1) * size)
    slopes.write(0, slope)
    y_new, fastest = _stages(equations, y, step, leap, slopes, rows)
    new_slope = slopes.read(STAGES * size, size)

    # Where slopes may be of any size, errors are multiplied by the step before they are squared.
    early, late = (step, 1) if equations.is_unbounded else (1, step)
    estimates = error_estimates(equations, range(size), y, y_new, early, slopes, rows)
    error_squared = combined_error(*estimates, late)
    if leap:
        failed = leap.failed(offset_of(y_new[V], p), (new_slope[V] - slope[V]) * step, width)
        error_squared += where(failed, 1, 0)
    leapt = leap.lanes if leap else None
    accepted = keep_if_accepted(rows, equations, step, y_new, new_slope, error_squared, leapt)
    if equations.model.numerics.may_be_stiff:
        _detect_stiffness(y, y_new, where(accepted, step, 0), slopes, rows)

    rows[layout.FASTEST_RATE] = where(accepted, fastest, rows[layout.FASTEST_RATE])
    per_step = 1 / (step + 1e-30)
    bend = (2 * slope[V] + 4 * new_slope[V] - 6 * (y_new[V] - y[V]) * per_step) * per_step  # by cubic Hermite
    rows[layout.V_BEND] = where(accepted, bend, rows[layout.V_BEND])
    if equations.model.may_have_plateaus:
        note_the_interpolant(y, y_new, step, slopes, rows)
    return detect_events(rows, rows[slope_row + V], equations.model)
