"""The compiled loop: step every lane, note spikes and samples, hand back when a lane needs attention."""

from functools import cache
from typing import Any

import numba
import numpy as np
from numba.extending import register_jitable

from hco_core.model.state import H_T, SPIKE_THRESHOLD_MV, STATE_SIZE, V
from hco_core.solver import layout
from hco_core.solver.compiling import COMPILING, compiled
from hco_core.solver.dormand_prince import attempt_step, refresh_slope
from hco_core.solver.layout import LAST_TIME, LAST_V, LAST_V_SLOPE, PAUSE, SLOPE, STATE, STOP, TIME, TROUGH


@register_jitable
def _crossing_time(work: np.ndarray, column: int) -> float:
    """When V rose through the spike threshold on the latest step's cubic Hermite interpolant; or −1.

    V may graze the threshold, and be on the same side of it at both ends of the step.
    """
    start_ms = work[LAST_TIME, column]
    step_ms = work[TIME, column] - start_ms
    v0, v1 = work[LAST_V, column] - SPIKE_THRESHOLD_MV, work[STATE + V, column] - SPIKE_THRESHOLD_MV
    d0, d1 = step_ms * work[LAST_V_SLOPE, column], step_ms * work[SLOPE + V, column]
    square, cube = 3 * (v1 - v0) - 2 * d0 - d1, d0 + d1 - 2 * (v1 - v0)
    low, width = 0.0, 1.0
    if (v0 < 0) == (v1 < 0):
        turn = d0 / (d0 - d1)
        if not 0 < turn < 1 or (v0 + turn * (d0 + turn * (square + turn * cube)) < 0) == (v0 < 0):
            return -1.0
        low, width = (0.0, turn) if v0 < 0 else (turn, 1 - turn)
    for _ in range(24):
        width /= 2
        s = low + width
        low = s if v0 + s * (d0 + s * (square + s * cube)) < 0 else low
    return start_ms + step_ms * (low + width / 2)


@register_jitable
def _record_spike(work: np.ndarray, column: int, time_ms: float, record: np.ndarray) -> None:
    """Its time, h_T in each column of the lane, and the trough before it."""
    width = len(record) - 2
    record[0] = time_ms
    for k in range(width):
        record[1 + k] = work[STATE + H_T, column - column % width + k]
    record[-1], work[TROUGH, column] = work[TROUGH, column], SPIKE_THRESHOLD_MV


@register_jitable(inline="always")
def _record_sample(work: np.ndarray, first: int, width: int, sample: np.ndarray) -> None:
    """The time, then the state of each column of the lane that begins at `first`."""
    sample[0] = work[TIME, first]
    for k in range(width):
        work[layout.SAMPLED_TIME, first + k] = work[TIME, first]
        work[layout.SAMPLED_V, first + k] = work[STATE + V, first + k]
        for i in range(STATE_SIZE):
            sample[1 + k * STATE_SIZE + i] = work[STATE + i, first + k]


@register_jitable
def _end_block(work: np.ndarray, column: int) -> None:
    done = int(work[layout.BLOCKS_DONE, column])
    for k in range(2):
        work[layout.BLOCK_RANGES + 2 * done + k, column] = work[layout.V_MIN + k, column]
        work[layout.V_MIN + k, column] = work[STATE + V, column]
    work[layout.BLOCKS_DONE, column] = done + 1
    is_last = done + 1 == layout.BLOCKS
    work[layout.BLOCK_END, column] = np.inf if is_last else work[layout.BLOCK_ENDS + done + 1, column]


def _advance(
    work: np.ndarray,
    lanes: tuple[tuple[int, ...], ...],
    max_steps: int,
    spikes: np.ndarray,
    spike_counts: np.ndarray,
    samples: np.ndarray,
    sample_counts: np.ndarray,
) -> int:
    """Returns the steps tried. `spikes[column]` and `samples[lane]` receive a row for each."""
    refresh_slope(work, lanes)
    spike_counts[:] = 0
    sample_counts[:] = 0
    width = len(lanes[0])
    steps, hand_back = 0, False
    while steps < max_steps and not hand_back:
        steps += 1
        if not attempt_step(work, lanes):
            continue
        for column in range(width * len(lanes)):
            time_ms = _crossing_time(work, column) if work[layout.MAY_HAVE_SPIKED, column] else -1.0
            if time_ms >= 0:
                _record_spike(work, column, time_ms, spikes[column, spike_counts[column]])
                spike_counts[column] += 1
                hand_back |= spike_counts[column] == spikes.shape[1]
            while work[TIME, column] >= work[layout.BLOCK_END, column]:
                _end_block(work, column)
            hand_back |= work[TIME, column] >= min(work[STOP, column], work[PAUSE, column])
        for lane in range(len(lanes)):
            if work[layout.SAMPLE_DUE, lane * width]:
                _record_sample(work, lane * width, width, samples[lane, sample_counts[lane]])
                sample_counts[lane] += 1
                hand_back |= sample_counts[lane] == samples.shape[1]
    return steps


@cache
def _compiled(lane_count: int, lane_width: int) -> Any:
    lanes = numba.types.UniTuple(numba.types.UniTuple(numba.int64, lane_width), lane_count)
    records = (numba.float64[:, :, ::1], numba.int64[::1])
    return compiled(_advance, (numba.float64[:, ::1], lanes, numba.int64, *records, *records))


def kernel(lane_count: int, lane_width: int) -> Any:
    """`_advance` for lanes of this shape, compiled or loaded on first use. The wiring is data to it."""
    with COMPILING:
        return _compiled(lane_count, lane_width)
