"""What the stiff solver needs compiled: the right-hand side, the conditions, and the noting of its steps.

Each works on one lane. `order` has the neuron of each column.
"""

from collections.abc import Callable
from functools import lru_cache
from typing import Any, NamedTuple

import numba
import numpy as np
from numba.extending import register_jitable

from hco_core.model.equations import Equations, equations_named
from hco_core.model.registry import MODELS_KEPT
from hco_core.solver import layout
from hco_core.solver.compiling import COMPILING, compiled
from hco_core.solver.dormand_prince import crosses_a_condition, follow_step, refresh_slope
from hco_core.solver.kernel import note_events
from hco_core.solver.layout import STATE


class StiffKernels(NamedTuple):
    slope: Any
    crosses: Any
    follow: Any


@register_jitable
def _put(work: np.ndarray, first: int, size: int, order: np.ndarray, y: np.ndarray) -> None:
    for column in range(len(order)):
        for k in range(size):
            work[first + k, column] = y[order[column] * size + k]
        work[layout.SLOPE_IS_KNOWN, column] = 0


def _functions(name: str, size: int, slow: int, lanes: tuple[tuple[int, ...]]) -> list[Callable[..., Any]]:
    def _slope(work: np.ndarray, order: np.ndarray, slope: np.ndarray, y: np.ndarray, time: float) -> None:
        _put(work, STATE, size, order, y)
        work[layout.TIME] = time
        refresh_slope(work, lanes, name)
        for column in range(len(order)):
            for k in range(size):
                slope[order[column] * size + k] = work[STATE + size + k, column]

    def _crosses(work: np.ndarray, order: np.ndarray, before: np.ndarray, after: np.ndarray) -> bool:
        _put(work, STATE + size, size, order, before)
        _put(work, STATE, size, order, after)
        return crosses_a_condition(work, lanes, name)

    def _follow(
        work: np.ndarray,
        order: np.ndarray,
        steps: np.ndarray,
        spikes: np.ndarray,
        spike_counts: np.ndarray,
        samples: np.ndarray,
        sample_counts: np.ndarray,
    ) -> None:
        """`steps` has rows of a time and a state. The records must have room for them all."""
        refresh_slope(work, lanes, name)
        for step in range(len(steps)):
            for column in range(len(order)):
                work[layout.LAST_TIME, column] = work[layout.TIME, column]
                work[layout.LAST_V, column] = work[STATE, column]
                work[layout.LAST_V_SLOPE, column] = work[STATE + size, column]
                work[layout.QUINTIC, column] = work[layout.QUINTIC + 1, column] = 0  # there are no stages
                work[layout.TIME, column] = steps[step, 0]
            _put(work, STATE, size, order, steps[step, 1:])
            refresh_slope(work, lanes, name)
            if follow_step(work, lanes, name):
                note_events(work, lanes, size, slow, spikes, spike_counts, samples, sample_counts)

    return [_slope, _crosses, _follow]


@lru_cache(MODELS_KEPT)
def _compiled(name: str, lane_width: int) -> StiffKernels:
    equations, matrix, vector = equations_named(name), numba.float64[:, ::1], numba.float64[::1]
    lane, records = (matrix, numba.int64[::1]), (numba.float64[:, :, ::1], numba.int64[::1])
    slope, crosses, follow = _functions(name, equations.size, equations.slow, ((0,) * lane_width,))

    def brief(function: Callable[..., Any], *arguments: Any) -> Any:
        return compiled(function, (*lane, *arguments), nogil=False, is_one_of_many=True)

    return StiffKernels(
        brief(slope, vector, vector, numba.float64),
        brief(crosses, vector, vector) if equations.model.condition_kinds else None,
        brief(follow, matrix, *records, *records),
    )


def kernels(equations: Equations, lane_width: int) -> StiffKernels:
    with COMPILING:
        return _compiled(equations.compiles_as, lane_width)
