"""What the stiff solver needs compiled: the right-hand side, the conditions, and the noting of its steps.

Each driver works on one lane. `order` has the neuron of each column.
"""

from functools import partial
from typing import Any

import numpy as np
from numba.extending import register_jitable

from hco_core.model.equations import Equations
from hco_core.solver import layout
from hco_core.solver.compiling import (
    INTEGER,
    INTEGERS,
    MATRIX,
    NUMBER,
    VECTOR,
    driver,
    run_routine,
    uncounted,
)
from hco_core.solver.dormand_prince import crosses_a_condition, follow_step, refresh_slope
from hco_core.solver.kernel import RECORDS, note_events
from hco_core.solver.layout import STATE
from hco_core.solver.machine_code import Routine, machine_code


@register_jitable(forceinline=True)
def _put(work: np.ndarray, first: int, size: int, order: np.ndarray, y: np.ndarray) -> None:
    for column in range(len(order)):
        for k in range(size):
            work[first + k, column] = y[order[column] * size + k]
        work[layout.SLOPE_IS_KNOWN, column] = 0


@driver(INTEGER, INTEGER, MATRIX, INTEGERS, VECTOR, VECTOR, NUMBER, nogil=False)
def _slope(
    refresh: int,
    size: int,
    work: np.ndarray,
    order: np.ndarray,
    slope: np.ndarray,
    y: np.ndarray,
    time: float,
) -> None:
    _put(work, STATE, size, order, y)
    for column in range(len(order)):
        work[layout.TIME, column] = time
    run_routine(refresh, work.ctypes.data, 1)
    for column in range(len(order)):
        for k in range(size):
            slope[order[column] * size + k] = work[STATE + size + k, column]


@driver(INTEGER, INTEGER, MATRIX, INTEGERS, VECTOR, VECTOR, nogil=False)
def _crosses(
    crosses: int, size: int, work: np.ndarray, order: np.ndarray, before: np.ndarray, after: np.ndarray
) -> bool:
    _put(work, STATE + size, size, order, before)
    _put(work, STATE, size, order, after)
    return run_routine(crosses, work.ctypes.data, 1) < 0


@driver(*[INTEGER] * 4, MATRIX, INTEGERS, MATRIX, *RECORDS, nogil=False)
def _follow(
    refresh: int,
    follow: int,
    size: int,
    slow: int,
    work: np.ndarray,
    order: np.ndarray,
    steps: np.ndarray,
    spikes: np.ndarray,
    spike_counts: np.ndarray,
    samples: np.ndarray,
    sample_counts: np.ndarray,
) -> None:
    """`steps` has rows of a time and a state. The records must have room for them all."""
    work, spikes, spike_counts = uncounted(work), uncounted(spikes), uncounted(spike_counts)
    samples, sample_counts = uncounted(samples), uncounted(sample_counts)
    rows, width = work.ctypes.data, len(order)
    run_routine(refresh, rows, 1)
    for step in range(len(steps)):
        for column in range(width):
            work[layout.LAST_TIME, column] = work[layout.TIME, column]
            work[layout.LAST_V, column] = work[STATE, column]
            work[layout.LAST_V_SLOPE, column] = work[STATE + size, column]
            work[layout.QUINTIC, column] = work[layout.QUINTIC + 1, column] = 0  # there are no stages
            work[layout.TIME, column] = steps[step, 0]
        _put(work, STATE, size, order, steps[step, 1:])
        run_routine(refresh, rows, 1)
        if run_routine(follow, rows, 1) < 0:
            note_events(work, 1, width, size, slow, spikes, spike_counts, samples, sample_counts)


class StiffKernels:
    """The drivers with the machine code of these equations. `crosses` is None if they have no condition."""

    def __init__(self, equations: Equations, lane_width: int) -> None:
        routines: tuple[Routine, ...] = (refresh_slope, follow_step)
        if equations.model.condition_kinds:
            routines += (crosses_a_condition,)
        self._code, size = machine_code(routines, equations, 1, lane_width), equations.size
        refresh, follow, *crosses = self._code.addresses
        self.slope = partial(_slope(), refresh, size)
        self.follow = partial(_follow(), refresh, follow, size, equations.slow)
        self.crosses: Any = partial(_crosses(), *crosses, size) if crosses else None
