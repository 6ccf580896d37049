"""The driver of circuits that are not uniform: it takes each step block by block, and joins the blocks.

It is called like the `Kernel` of uniform circuits, and leaves the same records.
"""

from typing import Any

import numpy as np
from numba.extending import register_jitable

from hco_core.base.errors import SolverError
from hco_core.solver import history, layout
from hco_core.solver.block_step import (
    REFRESH,
    begin_trial,
    block_rows,
    end_trial,
    past_row,
    take_stage,
    trial_row,
)
from hco_core.solver.blocks import WIDTH, Blocks
from hco_core.solver.compiling import (
    INTEGER,
    INTEGER_MATRIX,
    INTEGERS,
    MATRICES,
    MATRIX,
    VECTOR,
    driver,
    run_routine,
    uncounted,
)
from hco_core.solver.kernel import RECORDS, end_block, finish_spike_record, take_next_hold
from hco_core.solver.lane_shapes import Shape, row_equations
from hco_core.solver.machine_code import machine_code
from hco_core.solver.spike_time import crossing_time
from hco_core.solver.tableau import STAGES

_BEGIN, _STAGE, _END, _ROWS = range(4)  # in the table of blocks: three routines, and the block's address
# In the table of columns. The rows that noise sets follow.
_OFFSET, _LANE, _UNIT, _SIZE, _IS_NO_TWIN, _HELD = range(6)
_LEAST_STEPS_PER_CALL = 50
_FIRST_RECORDS, _MOST_NUMBERS_OF_THE_PAST = 256, 2**25


@register_jitable
def _run_all(blocks: np.ndarray, routine: int, argument: int) -> bool:
    """Returns whether any block has something to note."""
    is_flagged = False
    for block in range(len(blocks)):
        is_flagged |= run_routine(blocks[block, routine], np.uintp(blocks[block, _ROWS]), argument) < 0
    return is_flagged


@register_jitable
def _share(flat: np.ndarray, columns: np.ndarray, row: int, by_lane: np.ndarray, leaders: np.ndarray) -> None:
    """Give every column its lane's value. A shadow gets that of the lane whose very steps it takes."""
    for column in range(len(columns)):
        flat[np.uint64(columns[column, _OFFSET] + WIDTH * row)] = by_lane[leaders[columns[column, _LANE]]]


@register_jitable
def _join(flat: np.ndarray, units: np.ndarray, row: int, by_lane: np.ndarray) -> None:
    """The least limit or the sum of a row, in the circuit's own order, so that no other lane affects it."""
    for lane in range(len(units)):
        joined = np.inf if row == layout.LIMIT else 0.0
        for unit in range(units.shape[1]):
            value = flat[np.uint64(units[lane, unit] + WIDTH * row)]
            joined = min(joined, value) if row == layout.LIMIT else joined + value
        by_lane[lane] = joined


@register_jitable
def _next_holds(work: np.ndarray, columns: np.ndarray, cells: int, holds: np.ndarray) -> None:
    for place in range(len(columns)):
        rows, column = work[place // WIDTH], place % WIDTH
        if take_next_hold(rows, column, holds) and columns[place, _UNIT] < cells:
            values = holds[int(rows[layout.HOLD_TABLE, column]), int(rows[layout.HOLD, column])]
            for k in range(columns.shape[1] - _HELD):
                rows[columns[place, _HELD + k], column] = values[1 + k * cells + columns[place, _UNIT]]


@register_jitable
def _note_events(
    work: np.ndarray,
    flat: np.ndarray,
    columns: np.ndarray,
    slows: np.ndarray,
    spikes: np.ndarray,
    spike_counts: np.ndarray,
    is_sample_due: np.ndarray,
) -> bool:
    """Record the spikes that the latest step passed. Returns whether to hand back."""
    hand_back, cells = False, slows.shape[1]
    for place in range(len(columns)):
        rows, column, lane = work[place // WIDTH], place % WIDTH, columns[place, _LANE]
        time_ms = rows[layout.TIME, column]
        hand_back |= time_ms >= rows[layout.PAUSE, column]
        hand_back |= time_ms >= rows[layout.STOP, column] and not rows[layout.HOLDS_LEFT, column]
        if columns[place, _UNIT] >= cells:
            continue
        if columns[place, _IS_NO_TWIN] and rows[layout.MAY_HAVE_SPIKED, column]:
            spike_ms, cell = (
                crossing_time(rows, column, columns[place, _SIZE]),
                lane * cells + columns[place, _UNIT],
            )
            if spike_ms >= 0:
                record = spikes[cell, spike_counts[cell]]
                for other in range(cells):
                    record[1 + other] = flat[slows[lane, other]]
                finish_spike_record(rows, column, spike_ms, record)
                spike_counts[cell] += 1
                hand_back |= spike_counts[cell] == spikes.shape[1]
        while time_ms >= rows[layout.BLOCK_END, column]:
            end_block(rows, column)
        is_sample_due[lane] += rows[layout.SAMPLE_DUE, column]
    return hand_back


@register_jitable
def _record_sample(
    flat: np.ndarray, columns: np.ndarray, lane: int, places: np.ndarray, sample: np.ndarray
) -> None:
    for k in range(len(places)):
        sample[1 + k] = flat[places[k]]
    for column in range(len(columns)):
        if columns[column, _LANE] == lane:
            offset = columns[column, _OFFSET]
            sample[0] = flat[offset + WIDTH * layout.SAMPLED_TIME] = flat[offset + WIDTH * layout.TIME]
            flat[offset + WIDTH * layout.SAMPLED_V] = flat[offset + WIDTH * layout.STATE]


@driver(
    *[INTEGER_MATRIX] * 7, INTEGERS, VECTOR, INTEGER, MATRIX, MATRICES, VECTOR, INTEGER, MATRICES, *RECORDS
)
def _advance(
    blocks: np.ndarray,
    columns: np.ndarray,
    units: np.ndarray,
    slows: np.ndarray,
    sampled: np.ndarray,
    channels: np.ndarray,
    delayed: np.ndarray,
    leaders: np.ndarray,
    by_lane: np.ndarray,
    sum_count: int,
    past: np.ndarray,
    work: np.ndarray,
    flat: np.ndarray,
    max_steps: int,
    holds: np.ndarray,
    spikes: np.ndarray,
    spike_counts: np.ndarray,
    samples: np.ndarray,
    sample_counts: np.ndarray,
) -> int:
    """Returns the steps tried, or 0 if the past needs more room. The first tables hold offsets, by lane."""
    blocks, columns, units, leaders = (
        uncounted(blocks),
        uncounted(columns),
        uncounted(units),
        uncounted(leaders),
    )
    work, flat, past, by_lane = uncounted(work), uncounted(flat), uncounted(past), uncounted(by_lane)
    channels, delayed, first = uncounted(channels), uncounted(delayed), units[0, 0]
    steps, hand_back, is_stopped, count = 0, False, True, int(flat[first + WIDTH * layout.RECORD])
    while steps < max_steps and not hand_back:
        if is_stopped:
            _next_holds(work, columns, slows.shape[1], holds)
        for stage in range(REFRESH if is_stopped else 1, STAGES + 1):
            if stage <= 1 and len(delayed):
                history.note_an_end(flat, channels, past, count, history.BEGAN)
            if stage == 1:
                _join(flat, units, layout.LIMIT, by_lane)
                if len(delayed):
                    longest_ms, oldest = history.longest_step(flat, delayed, past, count)
                    if count - oldest >= len(past) - 2:
                        return steps
                    by_lane[0] = min(by_lane[0], longest_ms)
                _share(flat, columns, layout.TRIAL_STEP, by_lane, leaders)
            if stage <= 1:
                _run_all(blocks, _BEGIN, stage)
            if len(delayed):
                history.look_back(flat, delayed, past, count)
            _run_all(blocks, _STAGE, stage)
        for row in range(layout.SUMS, layout.SUMS + sum_count):
            _join(flat, units, row, by_lane)
            _share(flat, columns, row, by_lane, leaders)
        steps += 1
        if _run_all(blocks, _END, 1):
            by_lane[:] = 0
            hand_back = _note_events(work, flat, columns, slows, spikes, spike_counts, by_lane)
            for lane in range(len(units)):
                if by_lane[lane]:
                    _record_sample(flat, columns, lane, sampled[lane], samples[lane, sample_counts[lane]])
                    sample_counts[lane] += 1
                    hand_back |= sample_counts[lane] == samples.shape[1]
        if len(delayed) and flat[first + WIDTH * layout.TIME] > flat[first + WIDTH * layout.LAST_TIME]:
            history.note_an_end(flat, channels, past, count, history.ENDED)
            count += 1
            flat[first + WIDTH * layout.RECORD] = count
        is_stopped = False
        for lane in range(len(units)):
            is_stopped |= (
                flat[units[lane, 0] + WIDTH * layout.TIME] >= flat[units[lane, 0] + WIDTH * layout.STOP]
            )
    return steps


class BlockKernel:
    """The driver with the machine code of each kind of cell and wire. A circuit with delays has one lane."""

    def __init__(self, shape: Shape, lane_count: int) -> None:
        self._advance, self._shape = _advance(), shape  # first, since Numba tells LLVM where the C library is
        self._blocks = blocks = Blocks(shape, lane_count, block_rows)
        routines = begin_trial, take_stage, end_trial
        self._code = {part: machine_code(routines, part, WIDTH, 1) for part in dict.fromkeys(blocks.parts)}
        self._trial_rows, self._past_rows = blocks.by_unit(trial_row), blocks.by_unit(past_row)
        cells = list(range(shape.cells))
        slow_rows = [layout.STATE + row_equations(shape.parts[cell]).slow for cell in cells]
        calls = [
            (*self._code[part].addresses, rows.ctypes.data)
            for part, rows in zip(blocks.parts, blocks.work, strict=True)
        ]
        self._tables = (
            np.array(calls, np.int64),
            self._columns(),
            blocks.unit_offsets,
            blocks.offsets_of(slow_rows, cells),
            blocks.offsets_of(*shape.places_of_a_sample()),
        )
        has_conditions = any(part.model.numerics.condition_kinds for part in self._code)
        self._sum_count = layout.SUM_COUNT if has_conditions else 2
        self._depths = blocks.by_unit(lambda part: getattr(part, "depth", 0))
        self._depth = int(self._depths[list(shape.delayed)].max(initial=0))
        self._channels = self._channels_of_the_cells()
        self._past = np.zeros((_FIRST_RECORDS, history.record_size(len(self._channels))))
        self._before_the_start = self._past[:0]

    def begin_after(self, past: np.ndarray) -> float:
        """Give every run these records as its past, if they fit. Returns the ms that they span."""
        if not past.size or past.size % self._past.shape[1] or not np.isfinite(past).all():
            return 0.0
        records = past.reshape(-1, self._past.shape[1])
        edges_ms = records[:, [history.BEGAN, history.ENDED]].ravel()
        if edges_ms[-1] or (np.diff(edges_ms)[::2] <= 0).any() or np.diff(edges_ms)[1::2].any():
            return 0.0
        while len(self._past) < 2 * len(records):
            self._enlarge_the_past()
        self._before_the_start = records
        return float(-edges_ms[0])

    def latest_past(self, count: int, span_ms: float) -> np.ndarray:
        """Of the `count` records so far, those within this span of the end, with that end as time 0."""
        records = self._past[np.arange(max(count - len(self._past) + 1, 0), count) % len(self._past)]
        # The ring may have grown since its oldest records were written over.
        (breaks,) = np.nonzero(records[1:, history.BEGAN] != records[:-1, history.ENDED])
        records = records[breaks.max(initial=-1) + 1 :]
        records[:, [history.BEGAN, history.ENDED]] -= records[-1, history.ENDED]
        return records[records[:, history.ENDED] > -span_ms].ravel()

    def _columns(self) -> np.ndarray:
        blocks, shape = self._blocks, self._shape
        sizes = blocks.by_unit(lambda part: part.size)[blocks.units]
        is_real = blocks.unit_offsets[blocks.lanes, blocks.units] == blocks.offsets
        held = np.array(shape.held_rows).T[np.minimum(blocks.units, shape.cells - 1)]
        return np.ascontiguousarray(
            np.column_stack([blocks.offsets, blocks.lanes, blocks.units, sizes, is_real, held])
        )

    def _channels_of_the_cells(self) -> np.ndarray:
        """Each cell has as many as any delayed synapse reads. One with fewer variables repeats its last."""
        channels = [
            (offset, offset + WIDTH * row, offset + WIDTH * (row + part.size))
            for offset, part in zip(
                self._blocks.unit_offsets[0], self._shape.parts[: self._shape.cells], strict=False
            )
            for row in (layout.STATE + min(k, part.size - 1) for k in range(self._depth))
        ]
        return np.array(channels, np.int64).reshape(-1, 3)

    def _delayed(self) -> np.ndarray:
        blocks = self._blocks
        (places,) = np.nonzero(blocks.work[:, layout.DELAY].ravel())
        offsets, units = blocks.offsets[places], blocks.units[places]
        senders = blocks.work[:, layout.SENDER].ravel()[places].astype(np.int64)
        rows = offsets + WIDTH * self._past_rows[units]
        return np.column_stack([offsets, rows, senders * self._depth, self._depths[units]])

    def _enlarge_the_past(self) -> None:
        if 2 * self._past.size > _MOST_NUMBERS_OF_THE_PAST:
            raise SolverError(
                f"the longest delay spans more than the {len(self._past):,} steps that can be kept of this "
                "circuit's past: make it shorter"
            )
        self._past = np.tile(self._past, (2, 1))  # in which every record is again where its number says

    def __call__(self, work: np.ndarray, max_steps: int, holds: np.ndarray, *records: Any) -> int:
        blocks, units = self._blocks, len(self._shape.parts)
        is_shadow = work[layout.SHADOW, ::units].astype(np.int64)
        if len(earlier := self._before_the_start) and not work[layout.TIME, 0]:
            self._past[: len(earlier)], work[layout.RECORD, 0] = earlier, len(earlier)
        blocks.load(work)
        blocks.work[:, layout.SHADOW] = 0  # the driver sees to that, and the routines must not
        blocks.link(self._trial_rows, self._past_rows if self._shape.delayed else None)
        lanes = np.arange(len(is_shadow)) - is_shadow, np.empty(len(is_shadow))
        fixed = *self._tables, self._channels, self._delayed(), *lanes, self._sum_count
        most = max(max_steps // len(blocks.parts), _LEAST_STEPS_PER_CALL)
        while not (
            steps := self._advance(
                *fixed, self._past, blocks.work, blocks.work.ravel(), most, holds, *records
            )
        ):
            self._enlarge_the_past()
        blocks.store(work)
        return steps
