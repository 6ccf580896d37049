"""The state between two of the solver's steps, from the values and the slopes at both."""

import math
from typing import NamedTuple

import numpy as np

from hco_core.base.errors import InputError
from hco_core.model.parameters import Quantity
from hco_core.model.scenario import DURATION, Scenario, circuit_of, model_of
from hco_core.model.slopes import slopes_of

STEP = Quantity("step_ms", "ms", 0.0001, DURATION.high)
MOST_NUMBERS = 200_000_000  # 1.6 GB


class Even(NamedTuple):
    """Samples at every multiple of this step."""

    step_ms: float

    def times_ms(self, scenario: Scenario) -> np.ndarray:
        count = math.floor(scenario.duration / self.step_ms * (1 + 1e-12)) + 1
        return np.minimum(np.arange(count) * self.step_ms, scenario.duration)


def checked_even(step_ms: object, scenario: Scenario, most_numbers: int = MOST_NUMBERS) -> Even:
    step_ms = model_of(scenario).units.range_of(STEP).check("step_ms", step_ms)
    least_ms = scenario.duration * circuit_of(scenario).sample_size / most_numbers
    if step_ms < least_ms:
        amount = model_of(scenario).units.amount
        raise InputError(
            f"a step of {amount(step_ms, 'ms')} gives too many samples of {amount(scenario.duration, 'ms')}: "
            f"make it at least {amount(least_ms, 'ms', '.12g')}, or the run shorter"
        )
    return Even(step_ms)


def interpolated(scenario: Scenario, steps: np.ndarray, times_ms: np.ndarray) -> np.ndarray:
    """Rows like those of `steps`, which must have every step around these times. By cubic Hermite.

    What the delayed synapses sensed has no known slope, and lies on a straight line.
    """
    circuit = circuit_of(scenario)
    places = np.clip(np.searchsorted(steps[:, 0], times_ms, "right") - 1, 0, len(steps) - 2)
    used, places = np.unique(places, return_inverse=True)
    starts_ms, lengths_ms = steps[used, 0], np.maximum(np.diff(steps[:, 0])[used], 1e-300)
    before, after = steps[used, 1:], steps[used + 1, 1:]
    leaving, arriving = (
        (lengths_ms * slopes_of(scenario, end.T, at_ms, starts_ms + lengths_ms / 2)).T[places]
        for end, at_ms in ((before, starts_ms), (after, starts_ms + lengths_ms))
    )
    share, rise = ((times_ms - starts_ms[places]) / lengths_ms[places])[:, None], (after - before)[places]
    bend, own = np.zeros_like(rise), np.s_[:, : circuit.size]
    bend[own] = (1 - share) * (leaving - rise[own]) - share * (arriving - rise[own])
    states = before[places] + share * (rise + (1 - share) * bend)
    limits = np.array([(variable.low, variable.high) for variable in circuit.variables], float)
    limits[circuit.voltage_places] = -np.inf, np.inf
    states[own] = np.clip(states[own], *limits.T)
    return np.column_stack([times_ms, states])
