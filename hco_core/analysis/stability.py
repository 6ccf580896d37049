"""The equations linearized, for one neuron whose inputs are held still."""

from collections.abc import Sequence

import numpy as np

from hco_core.model.neuron import ALONE, Inputs, derivatives
from hco_core.model.parameters import NeuronConstants
from hco_core.model.state import CA, CA_FLOOR_MM, STATE_SIZE, State, V

_NUDGE = 1e-6
_NEWTON_STEPS, _LONGEST_STEP_MV, _FOUND_MV = 20, 10.0, 1e-3


def _slope(states: np.ndarray, constants: NeuronConstants, inputs: Inputs) -> np.ndarray:
    return np.stack(derivatives(State(*np.moveaxis(states, -1, 0)), inputs, constants), axis=-1)


def _scale(states: np.ndarray) -> np.ndarray:
    scale = np.ones_like(states)
    scale[..., CA] = states[..., CA]  # Ca spans many decades; rescaling a variable keeps the eigenvalues
    return scale


def _transposed_jacobian(states: np.ndarray, constants: NeuronConstants, inputs: Inputs) -> np.ndarray:
    scale = _scale(states)[..., None, :]
    around, nudges = states[..., None, :], _NUDGE * scale * np.eye(STATE_SIZE)
    above, below = _slope(np.stack([around + nudges, around - nudges]), constants, inputs)
    return (above - below) / (2 * _NUDGE * scale)


def eigenvalues(
    states: np.ndarray, constants: NeuronConstants, free: Sequence[int] = range(STATE_SIZE)
) -> np.ndarray:
    """Per ms, at each row of `states`, with all but the `free` variables frozen."""
    return np.linalg.eigvals(_transposed_jacobian(states, constants, ALONE)[..., free, :][..., free])


def nearby_rest_mv(state: np.ndarray, constants: NeuronConstants, inputs: Inputs = ALONE) -> float | None:
    """V at the equilibrium that Newton's method finds from this state; None if there is no stable one."""
    for _ in range(_NEWTON_STEPS):
        scale, jacobian = _scale(state), _transposed_jacobian(state, constants, inputs).T
        step = scale * np.linalg.solve(jacobian, -_slope(state, constants, inputs) / scale)
        least_ca_mm = max(state[CA] / 10, CA_FLOOR_MM)
        state = state + step / max(1, abs(step[V]) / _LONGEST_STEP_MV)
        state[CA] = max(state[CA], least_ca_mm)
        if abs(step[V]) < _FOUND_MV:
            return float(state[V]) if np.linalg.eigvals(jacobian).real.max() < 0 else None
    return None
