"""The driver of the tangent equations. It retraces the solver's own steps, stage by stage."""

import numba
import numpy as np
from numba.extending import register_jitable

from hco_core.solver.compiling import INTEGER_MATRIX, MATRIX, VECTOR, driver, run_routine


@register_jitable(fastmath={"contract"})
def _add(total: np.ndarray, start: int, factor: float, source: np.ndarray, first: int, count: int) -> None:
    for k in range(numba.uint64(count)):  # unsigned, or the check for a negative index stops vectorizing
        total[numba.uint64(start) + k] += factor * source[numba.uint64(first) + k]


@register_jitable(forceinline=True)
def _slopes(
    work: np.ndarray,
    places: np.ndarray,
    terms: np.ndarray,
    bundle: np.ndarray,
    slopes: np.ndarray,
    start: int,
) -> None:
    """Of the whole bundle, into `slopes` from `start` on. `work` holds the Jacobian at its state."""
    variables, width = len(places), len(places) + 2
    for k in range(numba.uint64(len(bundle))):
        slopes[numba.uint64(start) + k] = 0
    for term in range(len(terms)):
        at, by, factor = (
            start + terms[term, 0] * width,
            terms[term, 1],
            work[terms[term, 2]] * work[terms[term, 3]],
        )
        if by == variables:
            slopes[at + variables] += factor
        elif factor != 0:
            _add(slopes, at, factor, bundle, by * width, width - 1)
    for variable in range(variables):
        slopes[start + (variable + 1) * width - 1] = work[places[variable, 1]]


@driver(*[INTEGER_MATRIX] * 3, VECTOR, VECTOR, MATRIX, MATRIX, VECTOR, VECTOR, VECTOR)
def retrace(
    calls: np.ndarray,
    places: np.ndarray,
    terms: np.ndarray,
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
    start and by the parameter, then its value. The first five arguments are those of a `Jacobian`.
    """
    variables, numbers = len(places), len(bundle)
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
                for k in range(variables):
                    value = stage[(k + 1) * (variables + 2) - 1]
                    work[places[k, 0]] = floors[k] if value < floors[k] else value
                for call in range(len(calls)):
                    run_routine(calls[call, 0], np.uintp(calls[call, 1]), 1)
                _slopes(work, places, terms, stage, slopes, count * numbers)
        for k in range(numbers):
            bundle[k] = stage[k]
