"""What the kernel looks out for after each step: spikes, the range of V, samples and pauses."""

import math
from functools import partial
from operator import add

from hco_core.model.definition import Model
from hco_core.model.state import V
from hco_core.solver import layout
from hco_core.solver.neighbours import over_lane
from hco_core.solver.simd import Pack, Rows, maximum, minimum, where, where_needed
from hco_core.solver.spike_time import fall_time

_TURN_WORTH_KEEPING_MV = 0.5
_GRAZING_MV = 5.0  # a step with a turn in it ends well within this of the turn


def _sample_is_due(time: Pack, v: Pack, turned: Pack, mv: Pack | float, rows: Rows) -> Pack:
    """Enough time has passed, or a voltage has just turned: so every peak and trough is kept."""
    since_ms = time - rows[layout.SAMPLED_TIME]
    stands_out = (abs(v - rows[layout.SAMPLED_V]) > _TURN_WORTH_KEEPING_MV * mv) | (
        v > rows.constant(layout.THRESHOLD)
    )
    wanted = (since_ms > rows.constant(layout.SPACING)) | (turned & stands_out & (since_ms > 0))
    votes = over_lane(add, where(wanted, rows.constant(layout.SAMPLING), 0), rows.lane_width)
    rows[layout.SAMPLE_DUE] = votes
    return votes > 0


def detect_events(rows: Rows, v_slope: Pack, model: Model) -> Pack:
    """Where the kernel's scalar part has something to do."""
    time, v = rows[layout.TIME], rows[layout.STATE + V]
    mv = rows.constant(layout.MV) if model.units.any_size else 1.0
    rows[layout.V_MIN] = minimum(v, rows[layout.V_MIN])
    rows[layout.TROUGH] = minimum(v, rows[layout.TROUGH])
    rows[layout.V_MAX] = maximum(v, rows[layout.V_MAX])
    turned = v_slope * rows[layout.LAST_V_SLOPE] < 0
    threshold = rows.constant(layout.THRESHOLD)
    before, after = rows[layout.LAST_V] - threshold, v - threshold
    may_graze = turned & (before * after > 0) & (abs(after) < _GRAZING_MV * mv)
    spiked = ((before < 0) & ~(after < 0)) | may_graze
    if model.may_have_plateaus:
        has_fallen = (rows[layout.FELL] > -math.inf) & (after < 0) & ~(before < 0)
        fell_ms = partial(fall_time, rows, before, after, v_slope)
        rows[layout.FELL] = where_needed(has_fallen, fell_ms, rows[layout.FELL])
    rows[layout.MAY_HAVE_SPIKED] = where(spiked, 1, 0)
    next_mark = minimum(minimum(rows[layout.STOP], rows[layout.PAUSE]), rows[layout.BLOCK_END])
    return spiked | ~(time < next_mark) | _sample_is_due(time, v, turned, mv, rows)
