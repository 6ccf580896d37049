"""The driver of the tangent equations. It retraces the solver's own steps, stage by stage.

One kernel serves every circuit of a model: each neuron has a column of a lane of the greatest width.
"""

from functools import partial

import numba
import numpy as np
from numba.extending import register_jitable

from hco_core.model.equations import Equations
from hco_core.model.parameters import MAX_NEURONS
from hco_core.model.state import V
from hco_core.solver import layout
from hco_core.solver.compiling import INTEGER, MATRIX, VECTOR, driver, run_routine
from hco_core.solver.layout import STATE
from hco_core.solver.machine_code import machine_code
from hco_core.solver.right_hand_side import linearize_by_parameter


@register_jitable(fastmath={"contract"})
def _add(total: np.ndarray, start: int, factor: float, source: np.ndarray, first: int, count: int) -> None:
    for k in range(numba.uint64(count)):  # unsigned, or the check for a negative index stops vectorizing
        total[numba.uint64(start) + k] += factor * source[numba.uint64(first) + k]


@register_jitable(forceinline=True)
def _slopes(
    work: np.ndarray,
    shape: tuple[int, int, int, int],
    neurons: int,
    bundle: np.ndarray,
    slopes: np.ndarray,
    start: int,
) -> None:
    """Of the whole bundle, into `slopes` from `start` on. `work` holds the Jacobian at its state."""
    size, jacobian, partials, has_own_synapses = shape
    width = neurons * size + 2
    for k in range(numba.uint64(len(bundle))):
        slopes[numba.uint64(start) + k] = 0
    for own in range(neurons):
        first = own * size * width
        for variable in range(size):
            at, row = start + first + variable * width, jacobian + variable * partials
            for by in range(neurons * size if has_own_synapses else size):
                if work[row + by, own] != 0:
                    source = by * width if has_own_synapses else first + by * width
                    _add(slopes, at, work[row + by, own], bundle, source, width - 1)
            slopes[at + width - 2] += work[row + partials - 1, own]
            slopes[at + width - 1] = work[STATE + size + variable, own]
        # The others act on V alone, by their V and by their synaptic gate.
        for rank in range(0 if has_own_synapses else neurons - 1):
            other = (rank + (rank >= own)) * size
            for by, source in ((rank, other + V), (rank + layout.MOST_OTHERS, other + size - 1)):
                factor = work[jacobian + V * partials + size + by, own]
                if factor != 0:
                    _add(slopes, start + first + V * width, factor, bundle, source * width, width - 1)


@driver(*[INTEGER] * 5, VECTOR, MATRIX, MATRIX, MATRIX, VECTOR, VECTOR, VECTOR)
def _retrace(
    linearize: int,
    size: int,
    jacobian: int,
    partials: int,
    has_own_synapses: int,
    floors: np.ndarray,
    work: np.ndarray,
    tableau: np.ndarray,
    samples: np.ndarray,
    bundle: np.ndarray,
    stage: np.ndarray,
    slopes: np.ndarray,
) -> None:
    """Carry the bundle from the first sample to the last. Its slope there is left first in `slopes`.

    The bundle is a flat matrix with a row for each variable: its derivatives by each variable of the
    start and by the parameter, then its value. `jacobian` is the Jacobian's first row in `work`.
    """
    variables, numbers = samples.shape[1] - 1, len(bundle)
    neurons, shape = variables // size, (size, jacobian, partials, has_own_synapses)
    for step in range(len(samples)):
        for row in range(variables):
            bundle[(row + 1) * (variables + 2) - 1] = samples[step, 1 + row]
        step_ms = samples[min(step + 1, len(samples) - 1), 0] - samples[step, 0]
        for count in range(len(tableau) if step_ms > 0 else 1):
            for k in range(numbers):
                stage[k] = bundle[k]
            for earlier in range(count):
                if tableau[count, earlier] != 0:
                    _add(stage, 0, step_ms * tableau[count, earlier], slopes, earlier * numbers, numbers)
            if count < len(tableau) - 1:
                for neuron in range(neurons):
                    for k in range(size):
                        value = stage[(neuron * size + k + 1) * (variables + 2) - 1]
                        work[STATE + k, neuron] = floors[k] if value < floors[k] else value
                run_routine(linearize, work.ctypes.data, 1)
                _slopes(work, shape, neurons, stage, slopes, count * numbers)
        for k in range(numbers):
            bundle[k] = stage[k]


class TangentKernel:
    """The driver with the machine code of these equations."""

    def __init__(self, equations: Equations) -> None:
        self._code = machine_code((linearize_by_parameter,), equations, 1, MAX_NEURONS)
        rows = layout.model_rows(equations)
        floors = np.array([x.low if x.is_positive else -np.inf for x in equations.variables.values()], float)
        shape = equations.size, rows.jacobian, rows.partials, int(equations.model.has_own_synapses)
        self.retrace = partial(_retrace(), *self._code.addresses, *shape, floors)
