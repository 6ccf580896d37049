"""A neuron's right-hand side on NumPy, for the questions that are asked about one state of a run."""

import numpy as np

from hco_core.model.maths import NUMPY, InACircuit
from hco_core.model.scenario import Scenario, equations_of, inputs_to
from hco_core.model.signals import constants_at


def slopes_of(
    scenario: Scenario, state: np.ndarray, index: int, own: np.ndarray, time_ms: float
) -> np.ndarray:
    """By variable and trial. `own` has this neuron's trial states as columns, and the others keep `state`."""
    equations = equations_of(scenario)
    states = [own if k == index else row for k, row in enumerate(state)]
    maths = InACircuit(states) if equations.model.has_own_synapses else NUMPY
    inputs, p = inputs_to(scenario, index, states), constants_at(scenario, index, time_ms)
    with np.errstate(all="ignore"):
        return np.array(np.broadcast_arrays(*equations.derivatives([*own], inputs, p, maths), own[0])[:-1])
