"""The coordinates in which a circuit's states are compared. One unit of V is 10 mV."""

import numpy as np

from hco_core.model.equations import Equations
from hco_core.model.registry import model_cache
from hco_core.model.scenario import Scenario, equations_of


class Coordinates:
    """The last axis of an array has the variables of each neuron in turn."""

    def __init__(self, equations: Equations) -> None:
        self.size, self.slow, self._equations = equations.size, equations.slow, equations
        variables = list(equations.variables.values())
        self.millivolt = equations.model.units.millivolt
        self._spans = np.array([variable.span for variable in variables], float)
        self._log_offsets = {k: x.log_offset for k, x in enumerate(variables) if x.log_offset is not None}

    def _by_neuron(self, states: np.ndarray) -> np.ndarray:
        return np.array(states, float).reshape(*np.shape(states)[:-1], -1, self.size)

    def of(self, states: np.ndarray) -> np.ndarray:
        values = self._by_neuron(states)
        for k, offset in self._log_offsets.items():
            values[..., k] = np.log(np.maximum(values[..., k], self._equations.lowest[k]) + offset)
        return (values / self._spans).reshape(np.shape(states))

    def states_at(self, coordinates: np.ndarray) -> np.ndarray:
        """The nearest that a neuron can be in."""
        values = self._by_neuron(coordinates) * self._spans
        for k, offset in self._log_offsets.items():
            values[..., k] = (
                np.exp(np.minimum(values[..., k], np.log(self._equations.highest[k]) + 1)) - offset
            )
        return self.in_range(values.reshape(np.shape(coordinates)))

    def in_range(self, states: np.ndarray) -> np.ndarray:
        clipped = np.clip(self._by_neuron(states), self._equations.lowest, self._equations.highest)
        return clipped.reshape(np.shape(states))

    def units_at(self, state: np.ndarray) -> np.ndarray:
        """How much each variable changes for one unit of its coordinate."""
        units = np.tile(self._spans, len(state) // self.size)
        for k, offset in self._log_offsets.items():
            units[k :: self.size] *= state[k :: self.size] + offset
        return units

    def on_floor(self, state: np.ndarray) -> np.ndarray:
        """Where a concentration has sunk as far as it may, and so does not follow its slope."""
        floors = np.tile(self._equations.lowest, len(state) // self.size)
        return (floors > 0) & (state < 2 * floors)


_coordinates = model_cache()(Coordinates)


def coordinates_for(scenario: Scenario) -> Coordinates:
    return _coordinates(equations_of(scenario))
