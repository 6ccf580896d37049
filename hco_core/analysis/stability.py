"""Eigenvalues of the equations linearized at an equilibrium."""

import numpy as np

from hco_core.model.neuron import derivatives
from hco_core.model.parameters import NeuronConstants
from hco_core.model.state import CA, STATE_SIZE, State

_NUDGE = 1e-6
_SILENT_PARTNER_MV = -1e4


def eigenvalues(states: np.ndarray, constants: NeuronConstants) -> np.ndarray:
    """Per ms, for a neuron without synaptic input, at each row of `states`."""
    scale = np.ones_like(states)
    scale[..., CA] = states[..., CA]  # Ca spans many decades; rescaling a variable keeps the eigenvalues
    nudges = _NUDGE * scale[..., None, :] * np.eye(STATE_SIZE)

    def slope(points: np.ndarray) -> np.ndarray:
        return np.stack(
            derivatives(State(*np.moveaxis(points, -1, 0)), _SILENT_PARTNER_MV, constants), axis=-1
        )

    change = slope(states[..., None, :] + nudges) - slope(states[..., None, :] - nudges)
    return np.linalg.eigvals(change / (2 * _NUDGE * scale[..., None, :]))
