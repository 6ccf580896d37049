"""Which variable has stopped a run, in words."""

import numpy as np

from hco_core.model.scenario import Scenario, circuit_of
from hco_core.model.slopes import slopes_of

_JUST_AHEAD = 1e-6  # of the size of the variable that moves fastest
_UNBOUNDED = 1e6  # times its start


def _largest(scenario: Scenario, values: np.ndarray) -> str:
    """The gate of a cell's synapses only follows that cell, so it is never named."""
    circuit = circuit_of(scenario)
    symbols = {
        first + place: model.variable_symbol(place, index, scenario.neurons)
        for index, (first, model) in enumerate(zip(circuit.firsts, circuit.models, strict=False))
        for place in range(len(model.variables))
    }
    for number, wire in enumerate(circuit.synapses if circuit.wires_with_a_state else (), 1):
        own = enumerate(wire.equations.kind.variables, wire.first)
        symbols |= {place: f"{name} of synapse {number}" for place, name in own}
    places = list(symbols)
    return symbols[places[values[places].argmax()]]


def _rates(state: np.ndarray, slopes: np.ndarray) -> np.ndarray:
    return abs(slopes) / (abs(state) + 1e-3)


def fastest_variable(scenario: Scenario, state: np.ndarray, time_ms: float) -> str:
    return _largest(scenario, _rates(state, slopes_of(scenario, state, time_ms)))


def why_stuck(scenario: Scenario, state: np.ndarray, time_ms: float) -> str:
    """The solver stops just short of the fault, so the formulas are also tried a little further on."""
    growth = abs(state) / (abs(circuit_of(scenario).start) + 1)
    if growth.max() > _UNBOUNDED:
        return f"a variable grows without bound there, namely {_largest(scenario, growth)}"
    ahead = slopes = slopes_of(scenario, state, time_ms)
    if np.isfinite(slopes).all() and slopes.any():
        ahead = slopes_of(scenario, state + _JUST_AHEAD * slopes / _rates(state, slopes).max(), time_ms)
    if not np.isfinite(ahead).all():
        return (
            f"the slope of {_largest(scenario, ~np.isfinite(ahead))} has no finite value there, "
            "as with the logarithm of a negative number"
        )
    return f"the slope of {_largest(scenario, _rates(state, slopes))} grows without bound there"
