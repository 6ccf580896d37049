"""Which variable has stopped a run, in words."""

import numpy as np

from hco_core.model.scenario import Scenario, model_of, start_of
from hco_core.model.slopes import slopes_of

_JUST_AHEAD = 1e-6  # of the size of the variable that moves fastest
_UNBOUNDED = 1e6  # times its start


def _slopes(scenario: Scenario, state: np.ndarray, time_ms: float) -> np.ndarray:
    """By neuron and variable, without the gate of a synapse."""
    rows = (slopes_of(scenario, state, k, row[:, None], time_ms)[:, 0] for k, row in enumerate(state))
    return np.array([*rows])[:, : len(model_of(scenario).variables)]


def _largest(scenario: Scenario, values: np.ndarray) -> str:
    index, place = map(int, np.unravel_index(values.argmax(), values.shape))
    return model_of(scenario).variable_symbol(place, index, scenario.neurons)


def _rates(state: np.ndarray, slopes: np.ndarray) -> np.ndarray:
    return abs(slopes) / (abs(state[:, : slopes.shape[1]]) + 1e-3)


def fastest_variable(scenario: Scenario, state: np.ndarray, time_ms: float) -> str:
    return _largest(scenario, _rates(state, _slopes(scenario, state, time_ms)))


def why_stuck(scenario: Scenario, state: np.ndarray, time_ms: float) -> str:
    """The solver stops just short of the fault, so the formulas are also tried a little further on."""
    slopes = _slopes(scenario, state, time_ms)
    size = slopes.shape[1]
    growth = abs(state[:, :size]) / (abs(start_of(scenario)[: len(state), :size]) + 1)
    if growth.max() > _UNBOUNDED:
        return f"a variable grows without bound there, namely {_largest(scenario, growth)}"
    ahead = slopes
    if np.isfinite(slopes).all() and slopes.any():
        further = state.copy()
        further[:, :size] += _JUST_AHEAD * slopes / _rates(state, slopes).max()
        ahead = _slopes(scenario, further, time_ms)
    if not np.isfinite(ahead).all():
        return (
            f"the slope of {_largest(scenario, ~np.isfinite(ahead))} has no finite value there, "
            "as with the logarithm of a negative number"
        )
    return f"the slope of {_largest(scenario, _rates(state, slopes))} grows without bound there"
