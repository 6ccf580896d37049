"""Puts a scenario's drives and noise into a lane."""

import math

import numpy as np

from hco_core.model.scenario import Scenario, circuit_of
from hco_core.model.signals import acting_drives, held_constants, holds_ms
from hco_core.solver import layout

HOLDS_IN_A_TABLE = 4096


def load_drives(rows: np.ndarray, scenario: Scenario, neuron_in: list[int]) -> None:
    """Into rows of zeros. `neuron_in` has the neuron of each column."""
    for column, index in enumerate(neuron_in):
        inward = -1 if circuit_of(scenario).models[index].current_is_outward else 1
        own = sorted(drive for drive in acting_drives(scenario) if drive.neuron == index + 1)
        for slot, (_, period_ms, amplitude) in enumerate(own):
            first, phase = layout.DRIVES + 3 * slot, scenario.signal_start / period_ms % 1
            rows[first : first + 3, column] = inward * amplitude, 1 / period_ms, phase


def _ends_of_holds_ms(scenario: Scenario, now_ms: float, stop_ms: float) -> np.ndarray:
    """The next times at which any noise takes a new value, as far as the stop or as a table has room."""
    ends_ms = np.array([stop_ms])
    for hold_ms in holds_ms(scenario):
        first = math.floor((now_ms + scenario.signal_start) / hold_ms)
        count = min(math.ceil((stop_ms - now_ms) / hold_ms), HOLDS_IN_A_TABLE) + 2
        own_ms = np.arange(first, first + count) * hold_ms - scenario.signal_start
        ends_ms = np.append(ends_ms, own_ms[(now_ms < own_ms) & (own_ms < stop_ms)])
    return np.unique(ends_ms)[:HOLDS_IN_A_TABLE]


def fill_holds(
    table: np.ndarray, scenario: Scenario, neuron_in: list[int], now_ms: float, stop_ms: float
) -> int:
    """A row for each hold from now on: when it ends, then each held constant by column. Returns how many."""
    ends_ms = _ends_of_holds_ms(scenario, now_ms, stop_ms)
    middles_ms, count = (np.append(now_ms, ends_ms[:-1]) + ends_ms) / 2, len(ends_ms)
    held = {index: held_constants(scenario, index, middles_ms) for index in set(neuron_in)}
    table[:count, 0] = ends_ms
    for column, index in enumerate(neuron_in):
        for k, name in enumerate(("i_ext", *circuit_of(scenario).models[index].numerics.white_noises)):
            table[:count, 1 + k * len(neuron_in) + column] = held[index].get(name, 0)
    return count
