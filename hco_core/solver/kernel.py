"""The compiled loop: step every lane, note spikes and samples, hand back when a lane needs attention."""

from functools import cache
from typing import Any

import numba
import numpy as np
from numba.extending import register_jitable

from hco_core.model.state import H_T, SPIKE_THRESHOLD_MV, STATE_SIZE, V
from hco_core.solver.compiling import COMPILING, compiled
from hco_core.solver.dormand_prince import attempt_step, refresh_slope
from hco_core.solver.layout import LAST_TIME, LAST_V, LAST_V_SLOPE, PAUSE, SLOPE, STATE, STOP, TIME, TROUGH

_TURN_WORTH_KEEPING_MV = 0.5


@register_jitable
def _crossing_time(work: np.ndarray, column: int) -> float:
    """When V passed the spike threshold in the latest step, on the step's cubic Hermite interpolant."""
    start_ms = work[LAST_TIME, column]
    step_ms = work[TIME, column] - start_ms
    v0, rise = work[LAST_V, column], work[STATE + V, column] - work[LAST_V, column]
    d0, d1 = step_ms * work[LAST_V_SLOPE, column], step_ms * work[SLOPE + V, column]
    low, width = 0.0, 1.0
    for _ in range(24):
        width /= 2
        s = low + width
        if v0 + s * (d0 + s * (3 * rise - 2 * d0 - d1 + s * (d0 + d1 - 2 * rise))) < SPIKE_THRESHOLD_MV:
            low = s
    return start_ms + step_ms * (low + width / 2)


@register_jitable
def _record_spike(work: np.ndarray, column: int, record: np.ndarray) -> None:
    """Its time, h_T in each column of the lane, and the trough before it."""
    width = len(record) - 2
    record[0] = _crossing_time(work, column)
    for k in range(width):
        record[1 + k] = work[STATE + H_T, column - column % width + k]
    record[-1], work[TROUGH, column] = work[TROUGH, column], SPIKE_THRESHOLD_MV


@register_jitable(inline="always")
def _record_sample(work: np.ndarray, width: int, sample: np.ndarray) -> None:
    """The time, then the state of each column of lane 0."""
    sample[0] = work[TIME, 0]
    for column in range(width):
        for i in range(STATE_SIZE):
            sample[1 + column * STATE_SIZE + i] = work[STATE + i, column]


@register_jitable(inline="always")
def _worth_sampling(work: np.ndarray, width: int, last_sample: np.ndarray, spacing_ms: float) -> bool:
    """Enough time has passed, or a voltage has just turned: so every peak and trough is kept."""
    if work[TIME, 0] - last_sample[0] > spacing_ms:
        return True
    for column in range(width):
        if work[SLOPE + V, column] * work[LAST_V_SLOPE, column] < 0:
            v = work[STATE + V, column]
            moved = abs(v - last_sample[1 + column * STATE_SIZE + V])
            if work[TIME, 0] > last_sample[0] and (moved > _TURN_WORTH_KEEPING_MV or v > SPIKE_THRESHOLD_MV):
                return True
    return False


def _advance(
    work: np.ndarray,
    lanes: tuple[tuple[int, ...], ...],
    max_steps: int,
    spikes: np.ndarray,
    spike_counts: np.ndarray,
    samples: np.ndarray,
    spacing_ms: float,
) -> tuple[int, int]:
    """Returns the steps tried and the samples written.

    `spikes[column]` receives a record for each spike. Lane 0 is sampled if `samples` has room; its first
    row must hold the previous sample.
    """
    refresh_slope(work, lanes)
    spike_counts[:] = 0
    width = len(lanes[0])
    steps, sampled, hand_back = 0, 0, False
    while steps < max_steps and not hand_back:
        steps += 1
        if attempt_step(work, lanes):
            for column in range(width * len(lanes)):
                if work[LAST_V, column] < SPIKE_THRESHOLD_MV <= work[STATE + V, column]:
                    _record_spike(work, column, spikes[column, spike_counts[column]])
                    spike_counts[column] += 1
                    hand_back |= spike_counts[column] == spikes.shape[1]
                hand_back |= work[TIME, column] >= min(work[STOP, column], work[PAUSE, column])
        if len(samples) > 1 and _worth_sampling(work, width, samples[sampled], spacing_ms):
            sampled += 1
            _record_sample(work, width, samples[sampled])
            hand_back |= sampled + 1 == len(samples)
    return steps, sampled


@cache
def _compiled(lane_count: int, lane_width: int) -> Any:
    matrix = numba.float64[:, ::1]
    lanes = numba.types.UniTuple(numba.types.UniTuple(numba.int64, lane_width), lane_count)
    signature = (
        matrix,
        lanes,
        numba.int64,
        numba.float64[:, :, ::1],
        numba.int64[::1],
        matrix,
        numba.float64,
    )
    return compiled(_advance, signature)


def kernel(lane_count: int, lane_width: int) -> Any:
    """`_advance` for lanes of this shape, compiled or loaded on first use. The wiring is data to it."""
    with COMPILING:
        return _compiled(lane_count, lane_width)
