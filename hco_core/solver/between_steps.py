"""The state between two of the solver's steps, from the values and the slopes at both."""

import math
from typing import NamedTuple

import numpy as np

from hco_core.base.errors import InputError
from hco_core.model.maths import InACircuit
from hco_core.model.parameters import Quantity
from hco_core.model.scenario import DURATION, Scenario, equations_of, inputs_to, model_of
from hco_core.model.signals import constants_at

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
    least_ms = scenario.duration * scenario.neurons * equations_of(scenario).size / most_numbers
    if step_ms < least_ms:
        amount = model_of(scenario).units.amount
        raise InputError(
            f"a step of {amount(step_ms, 'ms')} gives too many samples of {amount(scenario.duration, 'ms')}: "
            f"make it at least {amount(least_ms, 'ms', '.12g')}, or the run shorter"
        )
    return Even(step_ms)


def slopes_of(
    scenario: Scenario, states: np.ndarray, times_ms: np.ndarray, middles_ms: np.ndarray | None = None
) -> np.ndarray:
    """By row, neuron and variable, like `states`. Pulses and noise hold for a step, as at its middle."""
    slopes, by_neuron = np.empty_like(states), states.transpose(1, 2, 0)
    for index in range(scenario.neurons):
        p = constants_at(scenario, index, times_ms, middles_ms)
        inputs = inputs_to(scenario, index, by_neuron)
        own = equations_of(scenario).derivatives([*by_neuron[index]], inputs, p, InACircuit(by_neuron))
        for place, slope in enumerate(own):
            slopes[:, index, place] = slope
    return slopes


def interpolated(scenario: Scenario, steps: np.ndarray, times_ms: np.ndarray) -> np.ndarray:
    """Rows like those of `steps`, which must have every step around these times. By cubic Hermite."""
    equations = equations_of(scenario)
    places = np.clip(np.searchsorted(steps[:, 0], times_ms, "right") - 1, 0, len(steps) - 2)
    used, places = np.unique(places, return_inverse=True)
    starts_ms, lengths_ms = steps[used, 0], np.maximum(np.diff(steps[:, 0])[used], 1e-300)
    before, after = (
        steps[rows, 1:].reshape(-1, scenario.neurons, equations.size) for rows in (used, used + 1)
    )
    leaving, arriving = (
        (lengths_ms[:, None, None] * slopes_of(scenario, end, at_ms, starts_ms + lengths_ms / 2))[places]
        for end, at_ms in ((before, starts_ms), (after, starts_ms + lengths_ms))
    )
    share, rise = (
        ((times_ms - starts_ms[places]) / lengths_ms[places])[:, None, None],
        (after - before)[places],
    )
    bend = (1 - share) * (leaving - rise) - share * (arriving - rise)
    states = before[places] + share * (rise + (1 - share) * bend)
    states[..., 1:] = np.clip(states[..., 1:], equations.lowest[1:], equations.highest[1:])  # all but V
    return np.column_stack([times_ms, states.reshape(len(times_ms), steps.shape[1] - 1)])
