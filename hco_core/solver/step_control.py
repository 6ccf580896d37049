"""What the explicit and the stiff method share: how long a step is, and what is kept of a trial."""

from collections.abc import Sequence

from hco_core.model.equations import Equations
from hco_core.model.state import V
from hco_core.solver import layout
from hco_core.solver.conditions import Conditions, Findings
from hco_core.solver.neighbours import over_lane
from hco_core.solver.right_hand_side import constants_in
from hco_core.solver.simd import Pack, Rows, maximum, minimum, where
from hco_core.solver.vector_maths import rough_power

ERROR_ORDER = 8  # the controller takes a step's error to grow with this power of its length
_SAFETY, _LEAST_TREND = 0.8, 0.8


def _led(value: Pack, rows: Rows) -> Pack:
    """The value, but in a shadow lane that of the lane before it."""
    is_shadow = rows.constant(layout.SHADOW) > 0
    return where(is_shadow, value.shuffled(lambda element: element & ~rows.lane_width), value)


def step_length(rows: Rows, equations: Equations, limit_ms: Pack) -> Pack:
    """What error control wishes, if neither this limit nor a stop or a condition comes first."""
    room = minimum(rows[layout.STOP] - rows[layout.TIME], rows.constant(layout.LONGEST_STEP))
    if equations.model.numerics.condition_kinds:
        limit_ms = minimum(limit_ms, rows[layout.TO_CONDITION])
    return minimum(
        minimum(rows[layout.STEP], room), _led(over_lane(minimum, limit_ms, rows.lane_width), rows)
    )


def _choose_next_step(step: Pack, error_squared: Pack, leapt: Pack | None, rows: Rows) -> None:
    wish, before, accepted = rows[layout.STEP], rows[layout.IDEAL_STEP], error_squared < 1
    ideal = step * minimum(maximum(_SAFETY * rough_power(error_squared + 1e-30, 4), 0.2), 5)
    # Steps that shrink, as into a spike, are taken to go on so (Gustafsson 1994). Growth is damped.
    trend = where(before > 0, ideal / before, 1)
    foreseen = ideal * where(trend > 1, rough_power(trend, 2), maximum(trend, _LEAST_TREND))
    # A step that was cut short says nothing against the longer one.
    was_cut = accepted & ((step < wish) | leapt if leapt else step < wish)
    rows[layout.STEP] = where(was_cut, maximum(ideal, wish), where(accepted, foreseen, ideal))
    rows[layout.IDEAL_STEP] = where(accepted, where(was_cut, 0, ideal), before)


def keep_if_accepted(
    rows: Rows,
    equations: Equations,
    step: Pack,
    y_new: Sequence[Pack],
    new_slope: Sequence[Pack],
    error_squared: Pack,
    leapt: Pack | None = None,
    found: Findings | None = None,
) -> Pack:
    """Move on in the lanes whose error is below 1, and choose each lane's next step. Returns which moved.

    `found` is given where these rows hold only a part of the circuit.
    """
    model, slope_row = equations.model, layout.model_rows(equations).slope
    y, slope = rows.read(layout.STATE, equations.size), rows.read(slope_row, equations.size)
    time, stop, wish = rows[layout.TIME], rows[layout.STOP], rows[layout.STEP]
    p = constants_in(rows, equations)
    ahead = Conditions(model, y, y_new, p, rows, slope) if model.numerics.condition_kinds else None
    found = found or (ahead.findings(step) if ahead else None)
    error_squared = _led(found.judged(error_squared) if found else error_squared, rows)
    accepted = error_squared < 1
    _choose_next_step(step, error_squared, leapt, rows)
    if found:
        rows[layout.STEP] = where(found.overshot, wish, rows[layout.STEP])  # its error said nothing
        if ahead:
            ahead.note(accepted, step, found.crossed)
    for k in range(equations.size):
        rows[layout.STATE + k] = where(accepted, y_new[k], y[k])
        rows[slope_row + k] = where(accepted, new_slope[k], slope[k])
    rows[layout.TIME] = where(accepted, where(step < stop - time, time + step, stop), time)
    rows[layout.LAST_TIME], rows[layout.LAST_V], rows[layout.LAST_V_SLOPE] = time, y[V], slope[V]
    return accepted
