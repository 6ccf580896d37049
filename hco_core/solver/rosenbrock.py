"""The solver of stiff equations: the Rosenbrock method Rodas5P, of order 5(4), on the exact Jacobian.

Steinebach, BIT Numerical Mathematics 63, 27 (2023), in the form of Hairer and Wanner, Solving Ordinary
Differential Equations II (1996), section IV.7. A model's routines give the slopes and the Jacobian of all
lanes at once. The driver, which is the same for every model, solves each lane's linear systems.
"""

from typing import Any

import numpy as np
from numba.extending import register_jitable

from hco_core.model.equations import Equations
from hco_core.model.state import V
from hco_core.solver import layout
from hco_core.solver.compiling import (
    INTEGER,
    INTEGERS,
    MATRICES,
    MATRIX,
    VECTOR,
    driver,
    run_routine,
    uncounted,
)
from hco_core.solver.kernel import RECORDS, next_holds, note_events
from hco_core.solver.layout import MOST_OTHERS, STATE, STEP, TIME
from hco_core.solver.machine_code import machine_code
from hco_core.solver.right_hand_side import linearize_by_time, refresh_slope, slope_at
from hco_core.solver.simd import Pack, Rows, maximum, where
from hco_core.solver.step_control import ERROR_ORDER, keep_if_accepted, step_length
from hco_core.solver.step_events import detect_events


def _triangle(*rows: tuple[float, ...]) -> np.ndarray:
    return np.array([[*row, *[0.0] * (_STAGES - len(row))] for row in ((), *rows)])


# fmt: off
_STAGES, _GAMMA = 8, 0.21193756319429014
_LAST = (-7.502846399306121, 2.561846144803919, -11.627539656261098, -0.18268767659942256,
         0.030198172008377946)
# The weights of the earlier stages in each stage's state, and then in the step's result.
_A = _triangle(
    (3.0,),
    (2.849394379747939, 0.45842242204463923),
    (-6.954028509809101, 2.489845061869568, -10.358996098473584),
    (2.8029986275628964, 0.5072464736228206, -0.3988312541770524, -0.04721187230404641),
    _LAST, (*_LAST, 1), (*_LAST, 1, 1), (*_LAST, 1, 1, 1),
)
# Their weights on the right-hand side of each stage's linear system.
_C = _triangle(
    (-14.155112264123755,),
    (-17.97296035885952, -2.859693295451294),
    (147.12150275711716, -1.41221402718213, 71.68940251302358),
    (165.43517024871676, -0.4592823456491126, 42.90938336958603, -5.961986721573306),
    (24.854864614690072, -3.0009227002832186, 47.4931110020768, 5.5814197821558125, -0.6610691825249471),
    (30.91273214028599, -3.1208243349937974, 77.79954646070892, 34.28646028294783, -19.097331116725623,
     -28.087943162872662),
    (37.80277123390563, -3.2571969029072276, 112.26918849496327, 66.9347231244047, -40.06618937091002,
     -54.66780262877968, -9.48861652309627),
)
_NODES = np.array([0, 0.6358126895828704, 0.4095798393397535, 0.9769306725060716, 0.4288403609558664,
                   1, 1, 1, 1])
_BY_TIME = np.array([_GAMMA, -0.42387512638858027, -0.3384627126235924, 1.8046452872882734,
                     2.325825639765069, 0, 0, 0])
# How far the method's dense output lies from the chord in the middle of a step.
_BULGE = np.array([1 / 4, 1 / 8, 1 / 16]) @ np.array([
    [25.948786856663858, -2.5579724845846235, 10.433815404888879, -2.3679251022685204,
     0.524948541321073, 1.1241088310450404, 0.4272876194431874, -0.17202221070155493],
    [-9.91568850695171, -0.9689944594115154, 3.0438037242978453, -24.495224566215796,
     20.176138334709044, 15.98066361424651, -6.789040303419874, -6.710236069923372],
    [11.419903575922262, 2.8879645146136994, 72.92137995996029, 80.12511834622643,
     -52.072871366152654, -59.78993625266729, -0.15582684282751913, 4.883087185713722],
])
# fmt: on
_ORDER = 5  # of the error estimate, which is the last stage
# Even samples come from the cubic through a step's ends. It may miss the dense output by so many
# tolerances, but it is never held to less than the second figure, where round-off in a stiff slope shows.
_CUBIC_IN_TOLERANCES, _CUBIC_AT_BEST = 300, 1e-6
# An explicit step is stable up to about 6 time constants, and this method's costs three such steps.
_WORTHWHILE_STEP_TIMES_RATE = 18


def _begin_step(rows: Rows, equations: Equations) -> None:
    linearize_by_time(rows, equations)
    rows[layout.model_rows(equations).trial + STEP] = step_length(rows, equations, rows[STEP])


def _trial_slope(rows: Rows, equations: Equations) -> None:
    own = layout.model_rows(equations)
    slope, _ = slope_at(rows, equations, rows.read(own.trial + STATE, equations.size), rows[own.trial + TIME])
    rows.write(own.trial + own.slope, slope)


def _end_step(rows: Rows, equations: Equations) -> Pack:
    """Keep the trial where its error allows. Returns where there is something to note."""
    own, size = layout.model_rows(equations), equations.size
    y_new, new_slope = rows.read(own.trial + STATE, size), rows.read(own.trial + own.slope, size)
    step, error_squared = rows[own.trial + STEP], rows[own.trial + layout.ERROR_SQUARED]
    accepted = keep_if_accepted(rows, equations, step, y_new, new_slope, error_squared)
    # The lane goes back to the explicit method once that would have been quicker for many steps.
    gain = where(accepted, step * rows[own.trial + layout.FASTEST_RATE], 0) / _WORTHWHILE_STEP_TIMES_RATE
    patience = maximum(rows[layout.PATIENCE] + 1 - gain, rows.constant(layout.LEAST_PATIENCE))
    rows[layout.PATIENCE] = where(patience < 0, patience, layout.MOST_PATIENCE)
    rows[layout.PAUSE] = where(patience < 0, rows[layout.PAUSE], -np.inf)
    return detect_events(rows, rows[own.slope + V], equations.model)


@register_jitable(forceinline=True)
def _gather_jacobian(
    work: np.ndarray, shape: tuple[int, ...], first: int, neurons: int, matrix: np.ndarray
) -> None:
    """Of the lane that begins in this column. The derivatives by time follow those by the variables."""
    size, jacobian, partials, has_own_wires = shape
    count = neurons * size
    for own in range(neurons):
        for variable in range(size):
            row, at, column = own * size + variable, jacobian + variable * partials, first + own
            for by in range(count):
                matrix[row, by] = work[at + by, column] if has_own_wires else 0
            if not has_own_wires:
                for by in range(size):
                    matrix[row, own * size + by] = work[at + by, column]
                for rank in range(neurons - 1):
                    other = (rank + (rank >= own)) * size
                    matrix[row, other + V] += work[at + size + rank, column]
                    matrix[row, other + size - 1] += work[at + size + MOST_OTHERS + rank, column]
            matrix[row, count] = work[at + partials - 1, column]


@register_jitable(forceinline=True)
def _factor(matrix: np.ndarray, pivots: np.ndarray, count: int, step_ms: float) -> float:
    """Turn the Jacobian into the LU factors of the stages' matrix. Returns about its fastest rate."""
    sum_of_squared_rates = 0.0
    for i in range(count):
        for j in range(count):
            sum_of_squared_rates += matrix[i, j] * matrix[j, i]
    for i in range(count):
        for j in range(count):  # without a derivative that has no value, error control shortens the step
            matrix[i, j] = -matrix[i, j] if abs(matrix[i, j]) < np.inf else 0
        matrix[i, i] += 1 / (_GAMMA * step_ms)
    for k in range(count):
        pivots[k] = k
        for i in range(k + 1, count):
            pivots[k] = i if abs(matrix[i, k]) > abs(matrix[pivots[k], k]) else pivots[k]
        for j in range(count):
            matrix[k, j], matrix[pivots[k], j] = matrix[pivots[k], j], matrix[k, j]
        matrix[k, k] = 1 / matrix[k, k]
        for i in range(k + 1, count):
            if matrix[i, k]:
                matrix[i, k] = factor = matrix[i, k] * matrix[k, k]
                for j in range(np.uint64(k + 1), np.uint64(count)):  # unsigned, so that it is vectorized
                    matrix[i, j] -= factor * matrix[k, j]
    return abs(sum_of_squared_rates) ** 0.5


@register_jitable(forceinline=True, fastmath={"contract", "reassoc"})
def _solve(factors: np.ndarray, pivots: np.ndarray, count: int, x: np.ndarray) -> None:
    for i in range(count):
        x[i], x[pivots[i]] = x[pivots[i]], x[i]
        rest = x[i]
        for j in range(np.uint64(i)):
            rest -= factors[i, j] * x[j]
        x[i] = rest
    for i in range(count - 1, -1, -1):
        rest = x[i]
        for j in range(np.uint64(i + 1), np.uint64(count)):
            rest -= factors[i, j] * x[j]
        x[i] = rest * factors[i, i]


@register_jitable(forceinline=True)
def _take_stage(
    stage: int,
    lane: tuple[int, ...],
    work: np.ndarray,
    factors: np.ndarray,
    pivots: np.ndarray,
    k: np.ndarray,
) -> None:
    """Solve for `k[stage]`, and put the next stage's time and state into the trial's rows."""
    first, width, neurons, size, trial = lane
    step_ms, slope = work[trial + STEP, first], (trial if stage else 0) + STATE + size
    count, per_ms = neurons * size, 1 / step_ms
    for own in range(neurons):
        for variable in range(size):
            i = own * size + variable
            side = work[slope + variable, first + own] + _BY_TIME[stage] * step_ms * factors[i, count]
            for earlier in range(stage):
                side += _C[stage, earlier] * per_ms * k[earlier, i]
            k[stage, i] = side
    _solve(factors, pivots, count, k[stage])
    for column in range(width):
        work[trial + TIME, first + column] = work[TIME, first] + _NODES[stage + 1] * step_ms
        for variable in range(size):
            move, i = 0.0, min(column, neurons - 1) * size + variable  # a spare column repeats the last
            for earlier in range(stage + 1):
                move += _A[stage + 1, earlier] * k[earlier, i]
            work[trial + STATE + variable, first + column] = work[STATE + variable, first + column] + move


@register_jitable(forceinline=True)
def _judge(lane: tuple[int, ...], work: np.ndarray, floors: np.ndarray, k: np.ndarray) -> None:
    """Note the trial's error, and the term with which the interpolant of V meets the dense output."""
    first, width, neurons, size, trial = lane
    step_ms, tolerance, squares = work[trial + STEP, first], work[layout.TOLERANCE, first], 0.0
    of_the_cubic = max(_CUBIC_IN_TOLERANCES * tolerance, _CUBIC_AT_BEST)
    for column in range(first, first + width):
        for variable in range(size):
            i, row = min(column - first, neurons - 1) * size + variable, STATE + variable
            miss = step_ms * (work[trial + row + size, column] - work[row + size, column]) / 8
            for stage in range(_STAGES):
                miss += _BULGE[stage] * k[stage, i]
            if variable == V:
                work[layout.QUINTIC, column], work[layout.QUINTIC + 1, column] = 16 * miss, 0
            scale = max(abs(work[row, column]), abs(work[trial + row, column])) + floors[variable]
            squares += ((k[_STAGES - 1, i] / tolerance) ** 2 + (miss / of_the_cubic) ** 2) / scale**2
    error_squared = squares ** (ERROR_ORDER / _ORDER) if squares < 1e30 else 1e30
    for column in range(first, first + width):
        work[trial + layout.ERROR_SQUARED, column] = error_squared


@driver(INTEGERS, INTEGERS, VECTOR, INTEGERS, MATRICES, INTEGERS, MATRIX, INTEGER, MATRICES, *RECORDS)
def _advance(
    routines: np.ndarray,
    shape: np.ndarray,
    floors: np.ndarray,
    held_rows: np.ndarray,
    numbers: np.ndarray,
    pivots: np.ndarray,
    work: np.ndarray,
    max_steps: int,
    holds: np.ndarray,
    spikes: np.ndarray,
    spike_counts: np.ndarray,
    samples: np.ndarray,
    sample_counts: np.ndarray,
) -> int:
    """Like the explicit method's driver, on an array that goes on with the trial and the Jacobian.

    `numbers` is room for each lane's stages and its matrix, and `pivots` for the matrices' swaps of rows.
    """
    refresh, begin, trial_slope, end = routines[0], routines[1], routines[2], routines[3]
    lanes, width, size, slow, trial = shape[0], shape[1], shape[2], shape[3], shape[4]
    of_the_jacobian = size, shape[5], shape[6], shape[7]
    numbers, pivots, floors = uncounted(numbers), uncounted(pivots), uncounted(floors)
    work, holds, held_rows = uncounted(work), uncounted(holds), uncounted(held_rows)
    steps, rows, hand_back = 0, work.ctypes.data, False
    while steps < max_steps and not hand_back:
        next_holds(work, width, held_rows, holds)
        if not work[layout.SLOPE_IS_KNOWN].min():
            run_routine(refresh, rows, 1)
        run_routine(begin, rows, 1)
        for stage in range(_STAGES + 1):
            for place in range(lanes):
                first, factors, k = place * width, numbers[place, _STAGES:], numbers[place, :_STAGES]
                lane = first, width, int(work[layout.NEURONS, first]), size, trial
                swaps = pivots[first * size : (first + width) * size]
                if stage == 0:
                    _gather_jacobian(work, of_the_jacobian, first, lane[2], factors)
                    rate = _factor(factors, swaps, lane[2] * size, work[trial + STEP, first])
                    for column in range(first, first + width):
                        work[trial + layout.FASTEST_RATE, column] = rate
                if stage < _STAGES:
                    _take_stage(stage, lane, work, factors, swaps, k)
                else:
                    _judge(lane, work, floors, k)
            if stage < _STAGES:
                run_routine(trial_slope, rows, 1)
        steps += 1
        if run_routine(end, rows, 1) < 0:
            hand_back = note_events(
                work, lanes, width, size, slow, spikes, spike_counts, samples, sample_counts
            )
    return steps


class StiffKernel:
    """The driver with the machine code of these equations and lanes. It is called like a `Kernel`."""

    def __init__(self, equations: Equations, lane_count: int, lane_width: int) -> None:
        self._advance, own, size = _advance(), layout.model_rows(equations), equations.size
        routines = refresh_slope, _begin_step, _trial_slope, _end_step
        self._code = machine_code(routines, equations, lane_count, lane_width)
        shape = lane_count, lane_width, size, equations.slow, own.trial, own.jacobian, own.partials
        self._fixed = (
            np.array(self._code.addresses, np.int64),
            np.array([*shape, equations.model.has_own_synapses], np.int64),
            np.array([variable.error_scale for variable in equations.variables.values()], float),
            np.array(layout.held_rows(equations), np.int64),
            np.zeros((lane_count, _STAGES + lane_width * size, lane_width * size + 1)),
            np.zeros(lane_count * lane_width * size, np.int64),
        )
        self._work = np.zeros((own.jacobian + size * own.partials, lane_count * lane_width))

    def __call__(self, work: np.ndarray, max_steps: int, holds: np.ndarray, *records: Any) -> int:
        self._work[: len(work)] = work
        steps = self._advance(*self._fixed, self._work, max_steps, holds, *records)
        work[:] = self._work[: len(work)]
        return steps
