"""The compiled loop: step every lane, note spikes and samples, hand back when a lane needs attention."""

from collections.abc import Callable
from functools import lru_cache
from typing import Any

import numba
import numpy as np
from numba.extending import register_jitable

from hco_core.model.equations import Equations, equations_named
from hco_core.model.registry import MODELS_KEPT
from hco_core.model.state import V
from hco_core.solver import layout
from hco_core.solver.compiling import COMPILING, compiled
from hco_core.solver.dormand_prince import attempt_step, refresh_slope
from hco_core.solver.layout import HOLD, HOLDS_LEFT, PAUSE, STATE, STOP, THRESHOLD, TIME, TROUGH
from hco_core.solver.spike_time import crossing_time


@register_jitable
def _record_spike(work: np.ndarray, column: int, slow: int, time_ms: float, record: np.ndarray) -> None:
    """Its time, the slow variable in each column of the lane, the silent phase before it, and its trough."""
    width = len(record) - 3
    record[0] = time_ms
    for k in range(width):
        record[1 + k] = work[STATE + slow, column - column % width + k]
    record[-2] = time_ms - work[layout.FELL, column] if work[layout.FELL, column] > -np.inf else 0
    record[-1], work[TROUGH, column] = work[TROUGH, column], work[THRESHOLD, column]


@register_jitable(inline="always")
def _record_sample(work: np.ndarray, first: int, width: int, size: int, sample: np.ndarray) -> None:
    """The time, then the state of each column of the lane that begins at `first`."""
    sample[0] = work[TIME, first]
    for k in range(width):
        work[layout.SAMPLED_TIME, first + k] = work[TIME, first]
        work[layout.SAMPLED_V, first + k] = work[STATE + V, first + k]
        for i in range(size):
            sample[1 + k * size + i] = work[STATE + i, first + k]


@register_jitable
def _end_block(work: np.ndarray, column: int) -> None:
    done = int(work[layout.BLOCKS_DONE, column])
    for k in range(2):
        work[layout.BLOCK_RANGES + 2 * done + k, column] = work[layout.V_MIN + k, column]
        work[layout.V_MIN + k, column] = work[STATE + V, column]
    work[layout.BLOCKS_DONE, column] = done + 1
    is_last = done + 1 == layout.BLOCKS
    work[layout.BLOCK_END, column] = np.inf if is_last else work[layout.BLOCK_ENDS + done + 1, column]


@register_jitable(inline="always")
def _next_holds(
    work: np.ndarray, lanes: tuple[tuple[int, ...], ...], held_rows: tuple[int, ...], holds: np.ndarray
) -> None:
    """Give each lane whose values of noise have run out the next ones from its table."""
    width = len(lanes[0])
    for column in range(width * len(lanes)):
        if work[HOLDS_LEFT, column] and work[TIME, column] >= work[STOP, column]:
            work[HOLDS_LEFT, column] -= 1
            work[HOLD, column] += 1
            table, hold = int(work[layout.HOLD_TABLE, column]), int(work[HOLD, column])
            work[STOP, column] = holds[table, hold, 0]
            for k in range(len(held_rows)):
                work[held_rows[k], column] = holds[table, hold, 1 + k * width + column % width]
            work[layout.SLOPE_IS_KNOWN, column] = 0


@register_jitable(inline="always")
def note_events(
    work: np.ndarray,
    lanes: tuple[tuple[int, ...], ...],
    size: int,
    slow: int,
    spikes: np.ndarray,
    spike_counts: np.ndarray,
    samples: np.ndarray,
    sample_counts: np.ndarray,
) -> bool:
    """After a step. Returns whether to hand back."""
    width, hand_back = len(lanes[0]), False
    for column in range(width * len(lanes)):
        time_ms = crossing_time(work, column, size) if work[layout.MAY_HAVE_SPIKED, column] else -1.0
        if time_ms >= 0:
            _record_spike(work, column, slow, time_ms, spikes[column, spike_counts[column]])
            spike_counts[column] += 1
            hand_back |= spike_counts[column] == spikes.shape[1]
        while work[TIME, column] >= work[layout.BLOCK_END, column]:
            _end_block(work, column)
        hand_back |= work[TIME, column] >= work[PAUSE, column]
        hand_back |= work[TIME, column] >= work[STOP, column] and not work[HOLDS_LEFT, column]
    for lane in range(len(lanes)):
        if work[layout.SAMPLE_DUE, lane * width]:
            _record_sample(work, lane * width, width, size, samples[lane, sample_counts[lane]])
            sample_counts[lane] += 1
            hand_back |= sample_counts[lane] == samples.shape[1]
    return hand_back


@register_jitable(inline="always")
def _is_stopped(work: np.ndarray, lanes: tuple[tuple[int, ...], ...]) -> bool:
    stopped = False
    for lane in range(len(lanes)):
        stopped |= work[TIME, lane * len(lanes[0])] >= work[STOP, lane * len(lanes[0])]
    return stopped


def _advance_for(name: str, size: int, slow: int, held_rows: tuple[int, ...]) -> Callable[..., int]:
    """To the compiler, what a function encloses is constant."""

    def _advance(
        work: np.ndarray,
        lanes: tuple[tuple[int, ...], ...],
        max_steps: int,
        holds: np.ndarray,
        spikes: np.ndarray,
        spike_counts: np.ndarray,
        samples: np.ndarray,
        sample_counts: np.ndarray,
    ) -> int:
        """Returns the steps tried. `spikes[column]` and `samples[lane]` receive a row for each."""
        spike_counts[:] = 0
        sample_counts[:] = 0
        steps, hand_back = 0, False
        while steps < max_steps and not hand_back:
            _next_holds(work, lanes, held_rows, holds)
            refresh_slope(work, lanes, name)
            while steps < max_steps:
                steps += 1
                if attempt_step(work, lanes, name):
                    hand_back = note_events(
                        work, lanes, size, slow, spikes, spike_counts, samples, sample_counts
                    )
                    if hand_back or _is_stopped(work, lanes):
                        break
        return steps

    return _advance


@lru_cache(6 * MODELS_KEPT)
def _compiled(name: str, lane_count: int, lane_width: int) -> Any:
    equations = equations_named(name)
    lanes = numba.types.UniTuple(numba.types.UniTuple(numba.int64, lane_width), lane_count)
    records = (numba.float64[:, :, ::1], numba.int64[::1])
    advance = _advance_for(name, equations.size, equations.slow, layout.held_rows(equations))
    signature = (numba.float64[:, ::1], lanes, numba.int64, records[0], *records, *records)
    return compiled(advance, signature, is_one_of_many=equations.model.is_from_a_file)


def kernel(equations: Equations, lane_count: int, lane_width: int) -> Any:
    """For these equations and lanes, compiled or loaded on first use. The wiring is data to it."""
    with COMPILING:
        return _compiled(equations.compiles_as, lane_count, lane_width)
