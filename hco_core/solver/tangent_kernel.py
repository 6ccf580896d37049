"""The compiled loop of the tangent equations. It retraces the solver's own steps, stage by stage.

One kernel serves every circuit: each neuron has a column of a lane of the greatest width.
"""

from functools import cache
from typing import Any

import numba
import numpy as np
from numba.extending import register_jitable

from hco_core.model import channels, neuron
from hco_core.model.parameters import MAX_NEURONS, NEURON_CONSTANTS, NeuronConstants
from hco_core.model.state import CA, CA_FLOOR_MM, STATE_SIZE, State, V
from hco_core.solver import layout
from hco_core.solver.compiling import COMPILING, compiled
from hco_core.solver.duals import DUAL, Dual
from hco_core.solver.layout import JACOBIAN, PARTIALS, SLOPE, STATE
from hco_core.solver.simd import Rows, vector_routine
from hco_core.solver.slope import calmed_slope, kca_slowing_at, of_other

_PARAMETER = PARTIALS - 1
_ONE_LANE = ((0,) * MAX_NEURONS,)


@vector_routine
def _linearize(rows: Rows) -> None:
    """SLOPE and JACOBIAN at STATE."""

    def constant(row: int) -> Dual:
        return Dual(rows[row], {_PARAMETER: rows[layout.BY_PARAMETER + row]})

    one = rows[STATE].lift(1)
    y = State(*(Dual(rows[STATE + k], {k: one}) for k in range(STATE_SIZE)))
    p = NeuronConstants(**{name: constant(layout.CONSTANTS + k) for k, name in enumerate(NEURON_CONSTANTS)})
    others = [
        Dual(of_other(y.v.value, k, MAX_NEURONS), {STATE_SIZE + k: one}) for k in range(MAX_NEURONS - 1)
    ]
    synapses = [
        (
            constant(layout.SYNAPSE_G + k),
            constant(layout.SYNAPSE_E + k),
            neuron.synaptic_activation(v, p, DUAL),
        )
        for k, v in enumerate(others)
    ]
    gaps = [(constant(layout.GAP_G + k), v) for k, v in enumerate(others)]
    currents = neuron.currents(y, neuron.Inputs(synapses, gaps), p, DUAL)
    slopes, _ = calmed_slope(y, channels.voltage_gates(y.v, p, DUAL), currents, p, kca_slowing_at(y, p))
    for k, slope in enumerate(slopes):
        rows[SLOPE + k] = slope.value
        for by, partial in slope.partials.items():
            rows[JACOBIAN + k * PARTIALS + by] = partial


@register_jitable(fastmath={"contract"})
def _add(total: np.ndarray, start: int, factor: float, source: np.ndarray, first: int, count: int) -> None:
    for k in range(numba.uint64(count)):  # unsigned, or the check for a negative index stops vectorizing
        total[numba.uint64(start) + k] += factor * source[numba.uint64(first) + k]


@register_jitable(fastmath={"contract"})
def _mix(total: np.ndarray, start: int, factors: Any, rows: np.ndarray, first: int, width: int) -> None:
    """The sum of eight rows, each times its factor."""
    for k in range(numba.uint64(width)):
        mixed = 0.0
        for row in range(STATE_SIZE):
            mixed += factors[row] * rows[numba.uint64(first + row * width) + k]
        total[numba.uint64(start) + k] = mixed


@register_jitable
def _own_partials(work: np.ndarray, row: int, column: int) -> Any:
    """As a tuple, which stays in registers."""
    return (
        work[row, column], work[row + 1, column], work[row + 2, column], work[row + 3, column],
        work[row + 4, column], work[row + 5, column], work[row + 6, column], work[row + 7, column],
    )  # fmt: skip


@register_jitable
def _slopes(work: np.ndarray, neurons: int, bundle: np.ndarray, slopes: np.ndarray, start: int) -> None:
    """Of the whole bundle, into `slopes` from `start` on."""
    width = neurons * STATE_SIZE + 2
    for row in range(neurons * STATE_SIZE):
        value = bundle[row * width + width - 1]
        work[STATE + row % STATE_SIZE, row // STATE_SIZE] = (
            CA_FLOOR_MM if row % STATE_SIZE == CA and value < CA_FLOOR_MM else value
        )
    _linearize(work, _ONE_LANE)
    for own in range(neurons):
        first = own * STATE_SIZE * width
        for variable in range(STATE_SIZE):
            at = start + first + variable * width
            _mix(slopes, at, _own_partials(work, JACOBIAN + variable * PARTIALS, own), bundle, first, width)
            slopes[at + width - 2] += work[JACOBIAN + variable * PARTIALS + _PARAMETER, own]
            slopes[at + width - 1] = work[SLOPE + variable, own]
        for rank in range(neurons - 1):  # the others act on V alone
            factor, other = work[JACOBIAN + V * PARTIALS + STATE_SIZE + rank, own], rank + (rank >= own)
            if factor != 0:
                _add(
                    slopes,
                    start + first + V * width,
                    factor,
                    bundle,
                    (other * STATE_SIZE + V) * width,
                    width - 1,
                )


def _retrace(
    work: np.ndarray,
    tableau: np.ndarray,
    samples: np.ndarray,
    bundle: np.ndarray,
    stage: np.ndarray,
    slopes: np.ndarray,
) -> None:
    """Carry the bundle from the first sample to the last, and leave its slope there at the head of `slopes`.

    The bundle is a flat matrix with a row for each variable: its derivatives by each variable of the start
    and by the parameter, then its value.
    """
    variables, size = samples.shape[1] - 1, len(bundle)
    for step in range(len(samples)):
        for row in range(variables):
            bundle[(row + 1) * (variables + 2) - 1] = samples[step, 1 + row]
        step_ms = samples[min(step + 1, len(samples) - 1), 0] - samples[step, 0]
        for count in range(len(tableau) if step_ms > 0 else 1):
            for k in range(size):
                stage[k] = bundle[k]
            for earlier in range(count):
                if tableau[count, earlier] != 0:
                    _add(stage, 0, step_ms * tableau[count, earlier], slopes, earlier * size, size)
            if count < len(tableau) - 1:
                _slopes(work, variables // STATE_SIZE, stage, slopes, count * size)
        for k in range(size):
            bundle[k] = stage[k]


@cache
def _compiled() -> Any:
    matrix, vector = numba.float64[:, ::1], numba.float64[::1]
    return compiled(_retrace, (matrix, matrix, matrix, vector, vector, vector))


def kernel() -> Any:
    with COMPILING:
        return _compiled()
