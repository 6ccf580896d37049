"""The driver of a run: it steps every lane and notes spikes and samples, until a lane needs attention."""

from typing import Any

import numpy as np
from numba.extending import register_jitable

from hco_core.model.equations import Equations
from hco_core.model.state import V
from hco_core.solver import layout
from hco_core.solver.compiling import INTEGER, INTEGERS, MATRICES, MATRIX, driver, run_routine, uncounted
from hco_core.solver.dormand_prince import attempt_step
from hco_core.solver.layout import HOLD, HOLDS_LEFT, PAUSE, STATE, STOP, THRESHOLD, TIME, TROUGH
from hco_core.solver.machine_code import machine_code
from hco_core.solver.right_hand_side import refresh_slope
from hco_core.solver.spike_time import crossing_time

RECORDS = (MATRICES, INTEGERS, MATRICES, INTEGERS)  # the types of the spikes, the samples and their counts


@register_jitable
def finish_spike_record(work: np.ndarray, column: int, time_ms: float, record: np.ndarray) -> None:
    """A record has its time, each neuron's slow variable, the silent phase before it, and its trough."""
    fell_ms = work[layout.FELL, column]
    record[0], record[-1] = time_ms, work[TROUGH, column]
    record[-2] = time_ms - fell_ms if fell_ms > -np.inf else 0
    work[TROUGH, column] = work[THRESHOLD, column]


@register_jitable(forceinline=True)
def _record_sample(
    work: np.ndarray, lane: int, width: int, size: int, samples: np.ndarray, place: int
) -> None:
    """The time, then the state of each column of the lane."""
    time_ms, sample, state = work[TIME, lane * width], samples[lane, place], work[STATE : STATE + size]
    sample[0], filled = time_ms, np.uint64(1)  # unsigned indices spare the checks for a negative one
    for column in range(np.uint64(lane * width), np.uint64((lane + 1) * width)):
        work[layout.SAMPLED_TIME, column], work[layout.SAMPLED_V, column] = time_ms, state[V, column]
        for k in range(np.uint64(size)):
            sample[filled + k] = state[k, column]
        filled += np.uint64(size)


@register_jitable
def end_block(work: np.ndarray, column: int) -> None:
    done = int(work[layout.BLOCKS_DONE, column])
    for k in range(2):
        work[layout.BLOCK_RANGES + 2 * done + k, column] = work[layout.V_MIN + k, column]
        work[layout.V_MIN + k, column] = work[STATE + V, column]
    work[layout.BLOCKS_DONE, column] = done + 1
    is_last = done + 1 == layout.BLOCKS
    work[layout.BLOCK_END, column] = np.inf if is_last else work[layout.BLOCK_ENDS + done + 1, column]


@register_jitable(forceinline=True)
def take_next_hold(work: np.ndarray, column: int, holds: np.ndarray) -> bool:
    """Move on to the next row of the table of noise, if the present one has run out. Returns whether."""
    if not (work[HOLDS_LEFT, column] and work[TIME, column] >= work[STOP, column]):
        return False
    work[HOLDS_LEFT, column] -= 1
    work[HOLD, column] += 1
    work[STOP, column] = holds[int(work[layout.HOLD_TABLE, column]), int(work[HOLD, column]), 0]
    work[layout.SLOPE_IS_KNOWN, column] = 0
    return True


@register_jitable(forceinline=True)
def next_holds(work: np.ndarray, width: int, held_rows: np.ndarray, holds: np.ndarray) -> None:
    """Give each lane whose values of noise have run out the next ones from its table."""
    for column in range(np.uint64(work.shape[1])):
        if take_next_hold(work, column, holds):
            table, hold = int(work[layout.HOLD_TABLE, column]), int(work[HOLD, column])
            in_lane = np.int64(column) & (width - 1)  # a width is a power of two, and % would be slow
            for k in range(len(held_rows)):
                work[held_rows[k], column] = holds[table, hold, 1 + k * width + in_lane]


@register_jitable(forceinline=True)
def note_events(
    work: np.ndarray,
    lanes: int,
    width: int,
    size: int,
    slow: int,
    spikes: np.ndarray,
    spike_counts: np.ndarray,
    samples: np.ndarray,
    sample_counts: np.ndarray,
) -> bool:
    """Record what the latest step passed. Returns whether to hand back."""
    hand_back = False
    for column in range(work.shape[1]):
        time_ms = crossing_time(work, column, size) if work[layout.MAY_HAVE_SPIKED, column] else -1.0
        if time_ms >= 0:
            record = spikes[column, spike_counts[column]]
            for k in range(width):
                record[1 + k] = work[STATE + slow, column - column % width + k]
            finish_spike_record(work, column, time_ms, record)
            spike_counts[column] += 1
            hand_back |= spike_counts[column] == spikes.shape[1]
        while work[TIME, column] >= work[layout.BLOCK_END, column]:
            end_block(work, column)
        hand_back |= work[TIME, column] >= work[PAUSE, column]  # a reset pauses only its own column
    for lane in range(lanes):
        first = lane * width
        hand_back |= work[TIME, first] >= work[STOP, first] and not work[HOLDS_LEFT, first]
        if work[layout.SAMPLE_DUE, first]:
            _record_sample(work, lane, width, size, samples, sample_counts[lane])
            sample_counts[lane] += 1
            hand_back |= sample_counts[lane] == samples.shape[1]
    return hand_back


@driver(*[INTEGER] * 6, INTEGERS, MATRIX, INTEGER, MATRICES, *RECORDS)
def advance(
    refresh: int,
    step: int,
    lanes: int,
    width: int,
    size: int,
    slow: int,
    held_rows: np.ndarray,
    work: np.ndarray,
    max_steps: int,
    holds: np.ndarray,
    spikes: np.ndarray,
    spike_counts: np.ndarray,
    samples: np.ndarray,
    sample_counts: np.ndarray,
) -> int:
    """Returns the steps tried. `spikes[column]` and `samples[lane]` receive a row for each."""
    work, holds, held_rows = uncounted(work), uncounted(holds), uncounted(held_rows)
    spikes, spike_counts = uncounted(spikes), uncounted(spike_counts)
    samples, sample_counts = uncounted(samples), uncounted(sample_counts)
    steps, rows, hand_back, is_stopped = 0, work.ctypes.data, False, True
    while steps < max_steps and not hand_back:
        if is_stopped:
            next_holds(work, width, held_rows, holds)
            run_routine(refresh, rows, 1)
        taken = run_routine(step, rows, max_steps - steps)
        steps += abs(taken)
        if taken < 0:
            hand_back = note_events(
                work, lanes, width, size, slow, spikes, spike_counts, samples, sample_counts
            )
        is_stopped = False
        for lane in range(lanes):
            is_stopped |= work[TIME, lane * width] >= work[STOP, lane * width]
    return steps


class Kernel:
    """The driver with the machine code of these equations and lanes. The wiring is data to it."""

    def __init__(self, equations: Equations, lane_count: int, lane_width: int) -> None:
        self._advance = advance()  # first, since Numba tells LLVM where the C library is
        self._code = machine_code((refresh_slope, attempt_step), equations, lane_count, lane_width)
        shape = lane_count, lane_width, equations.size, equations.slow
        self._fixed = (*self._code.addresses, *shape, np.array(layout.held_rows(equations), np.int64))

    def __call__(self, work: np.ndarray, max_steps: int, holds: np.ndarray, *records: Any) -> int:
        return self._advance(*self._fixed, work, max_steps, holds, *records)
