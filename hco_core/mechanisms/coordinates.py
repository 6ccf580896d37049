"""The coordinates in which a circuit's states are compared. One unit of V is 10 mV."""

import numpy as np

from hco_core.model.circuit import Circuit
from hco_core.model.scenario import Scenario, circuit_of


class Coordinates:
    """The last axis of an array has the circuit's variables."""

    def __init__(self, circuit: Circuit) -> None:
        variables = circuit.variables
        self.voltages, self.slows = circuit.voltage_places, circuit.slow_places
        self.millivolts = np.array([model.units.millivolt for model in circuit.models])
        self._spans, self._lowest, self._highest = np.array(
            [(x.span, x.low, x.high) for x in variables], float
        ).T
        self._in_logs = [k for k, variable in enumerate(variables) if variable.log_offset is not None]
        self._log_offsets = np.array([variables[k].log_offset for k in self._in_logs], float)

    def of(self, states: np.ndarray) -> np.ndarray:
        values, logs = np.array(states, float), self._in_logs
        values[..., logs] = np.log(np.maximum(values[..., logs], self._lowest[logs]) + self._log_offsets)
        return values / self._spans

    def states_at(self, coordinates: np.ndarray) -> np.ndarray:
        """The nearest that the circuit can be in."""
        values, logs = coordinates * self._spans, self._in_logs
        values[..., logs] = (
            np.exp(np.minimum(values[..., logs], np.log(self._highest[logs]) + 1)) - self._log_offsets
        )
        return self.in_range(values)

    def in_range(self, states: np.ndarray) -> np.ndarray:
        return np.clip(states, self._lowest, self._highest)

    def units_at(self, state: np.ndarray) -> np.ndarray:
        """How much each variable changes for one unit of its coordinate."""
        units = self._spans.copy()
        units[self._in_logs] *= state[self._in_logs] + self._log_offsets
        return units

    def on_floor(self, state: np.ndarray) -> np.ndarray:
        """Where a concentration has sunk as far as it may, and so does not follow its slope."""
        return (self._lowest > 0) & (state < 2 * self._lowest)


def coordinates_for(scenario: Scenario) -> Coordinates:
    return Coordinates(circuit_of(scenario))
