"""The stability of equilibria, and the folds and Hopf points at which it changes.

Every Jacobian comes from the solver's tangent equations. These cap the rates of idle gates, which changes
only eigenvalues far below zero.
"""

from collections.abc import Callable, Iterator

import numpy as np

from hco_core.model.equations import Equations
from hco_core.model.parameters import NeuronConstants
from hco_core.model.state import V
from hco_core.solver.tangent import lone_tangent

FOLD, HOPF, BRANCH_POINT = "fold", "hopf", "branch-point"
_NEWTON_STEPS, _LONGEST_STEP_MV, _FOUND_MV = 20, 10.0, 1e-3


def spectrum(jacobian: np.ndarray) -> np.ndarray:
    """The eigenvalues of a matrix, or of each in a stack, by falling real part."""
    return np.sort(np.linalg.eigvals(jacobian))[..., ::-1]


def free_places(equations: Equations, frozen: int | None = None) -> list[int]:
    """A variable that never moves is a constant, and its eigenvalue of 0 would hide every stable state."""
    held = (frozen, *equations.model.roles.constant_places.values())
    return [place for place in range(equations.size) if place not in held]


def eigenvalues(
    equations: Equations, states: np.ndarray, constants: NeuronConstants, frozen: int | None = None
) -> np.ndarray:
    """A lone neuron's spectrum per ms, at a state or a row of states. One variable may be `frozen`."""
    free, tangent = free_places(equations, frozen), lone_tangent(equations, constants)
    jacobians = np.apply_along_axis(lambda state: tangent.at(state).matrix, -1, states)
    return spectrum(jacobians[..., free, :][..., free])


def bifurcations_along(
    points: np.ndarray,
    spectra: np.ndarray,
    spectrum_at: Callable[[np.ndarray], np.ndarray],
    onto_curve: Callable[[np.ndarray, np.ndarray], np.ndarray] = lambda guess, chord: guess,
) -> Iterator[tuple[int, str, np.ndarray]]:
    """Where an eigenvalue's real part crosses 0 on a curve of equilibria, by Brent's method.

    Yields the index of the point before it, the kind (HOPF for a complex pair, else FOLD) and the place.
    `spectra` has a row for each of the `points`, with NaN where the curve has a gap. If a guess on the chord
    between two points is not itself on the curve, `onto_curve` must correct it.
    """
    from scipy.optimize import brentq  # slow to import, and not needed for a first plot

    def point_at(share: float, k: int) -> np.ndarray:
        chord = points[k + 1] - points[k]
        return onto_curve(points[k] + share * chord, chord) if 0 < share < 1 else points[k + round(share)]

    def growth(share: float, k: int, rank: int) -> float:
        return spectrum_at(point_at(share, k))[rank].real

    unstable = np.heaviside(spectra.real, 0).sum(axis=1)  # which keeps a NaN
    for k in np.flatnonzero(abs(np.diff(unstable)) > 0).tolist():
        rank, last = sorted(map(int, unstable[k : k + 2]))
        while rank < last:  # several eigenvalues can cross within one step, as in nearly equal neurons
            try:
                point = point_at(brentq(growth, 0, 1, (k, rank), xtol=1e-9), k)
            except ValueError:  # the curve has a gap between these two points
                break
            is_complex = bool(spectrum_at(point)[rank].imag)
            yield k, HOPF if is_complex else FOLD, point
            rank += 2 if is_complex else 1


def nearby_rest_mv(equations: Equations, state: np.ndarray, constants: NeuronConstants) -> float | None:
    """V at the equilibrium that Newton's method finds from this state; None if there is no stable one."""
    tangent = lone_tangent(equations, constants)
    for _ in range(_NEWTON_STEPS):
        matrix, slope = tangent.at(state)
        step = np.linalg.solve(matrix[:, :-1], -slope)
        least = np.maximum(state / 10, equations.lowest)[equations.positive]
        state = state + step / max(1, abs(step[V]) / _LONGEST_STEP_MV)
        state[equations.positive] = np.maximum(state[equations.positive], least)
        if abs(step[V]) < _FOUND_MV:
            return float(state[V]) if spectrum(matrix[:, :-1])[0].real < 0 else None
    return None
