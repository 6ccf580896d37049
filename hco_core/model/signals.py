"""A scenario's noise and drives as functions of time, and the scenario without them."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from hco_core.model.forcing import FORCING_KEYS, NO_FORCING, Drive, acting_among
from hco_core.model.names import CELL
from hco_core.model.noise import noise_hold_ms, ornstein_uhlenbeck, white
from hco_core.model.parameters import FEW_NEURONS, NeuronConstants
from hco_core.model.scenario import Scenario, circuit_of, injected_current, model_of

_MOST_AT_ONCE = 2**18  # values of a sequence, which bounds the memory for a long run's samples
_SPREADS_IN_A_SWING = 10  # from the lowest to the highest value of a long stretch of noise
_CLEARLY_A_SWING_MV = 15.0
_ON_THE_EDGE = 1e-7  # of a hold: a time this near its start lies inside it


def white_noise_level(scenario: Scenario) -> float:
    """The greatest scale of any cell's own white noise; 0 if there is none that acts."""
    return max(circuit_of(scenario).white_noise_levels)


def is_noisy(scenario: Scenario) -> bool:
    return bool(scenario.noise or white_noise_level(scenario))


def acting_drives(scenario: Scenario) -> list[Drive]:
    return acting_among(scenario.drives, scenario.neurons)


def is_forced(scenario: Scenario) -> bool:
    return is_noisy(scenario) or bool(acting_drives(scenario))


def _changed(scenario: Scenario, changes: dict[str, Any]) -> Scenario:
    return scenario if changes.items() <= vars(scenario).items() else scenario.replace(**changes)


def _white_noise_off(scenario: Scenario) -> dict[str, Any]:
    """The parameters that silence the noise of every cell's model."""
    changes = dict(model_of(scenario).numerics.noise_off)
    for number, (cell, model) in enumerate(zip(scenario.cells, circuit_of(scenario).models, strict=False), 1):
        for key, off in model.numerics.noise_off.items():
            if cell.parameters.get(key, off if cell.model == scenario.model else None) != off:
                changes[f"{CELL}{number}.{key}"] = off
    return changes


def without_noise(scenario: Scenario) -> Scenario:
    """With its seed and correlation time reset too, so that cached results are reused."""
    keys = ("noise", "noise_tau", "noise_seed") if scenario.drives else FORCING_KEYS
    return _changed(scenario, {**{key: NO_FORCING[key] for key in keys}, **_white_noise_off(scenario)})


def unforced(scenario: Scenario) -> Scenario:
    """Without noise or drives."""
    return _changed(scenario, {**NO_FORCING, **_white_noise_off(scenario)})


def ignored_words(scenario: Scenario, keeps_drives: bool = False) -> str:
    """What a result without them leaves out, such as "the noise". Empty if there is nothing."""
    is_driven = bool(acting_drives(scenario)) and not keeps_drives
    return " and ".join(["the noise"] * is_noisy(scenario) + ["the drive"] * is_driven)


def ignored_note(scenario: Scenario, keeps_drives: bool = False) -> str:
    ignored = ignored_words(scenario, keeps_drives)
    return ignored and f"This needs an exact orbit, so it ignores {ignored}."


def holds_ms(scenario: Scenario) -> list[float]:
    """How long a value lasts, for each kind of noise that acts."""
    circuit = circuit_of(scenario)
    noisy = zip(circuit.models, circuit.white_noise_levels, strict=True)
    own = sorted({model.numerics.fixed_step_ms for model, level in noisy if level})
    return [noise_hold_ms(scenario.noise_tau), *own] if scenario.noise else own


def _held(
    sequence: Callable[[int, int], np.ndarray], hold_ms: float, scenario: Scenario, time_ms: Any
) -> np.ndarray:
    """The values of a sequence at these times of the run."""
    numbers = np.floor((np.ravel(time_ms) + scenario.signal_start) / hold_ms + _ON_THE_EDGE).astype(np.int64)
    values = np.empty(len(numbers))
    last = int(numbers.max(initial=0))
    for first in range(int(numbers.min(initial=last + 1)), last + 1, _MOST_AT_ONCE):
        count = min(last + 1 - first, _MOST_AT_ONCE)
        inside = (first <= numbers) & (numbers < first + count)
        values[inside] = sequence(first, count)[numbers[inside] - first]
    return values.reshape(np.shape(time_ms))


def _stream(number: int, index: int) -> int:
    """Of a neuron's noisy current, which has the number 0, or of one of its model's white noises.

    Stored links depend on the streams of the first few neurons, so the further ones lie far beyond those.
    """
    return number * FEW_NEURONS + index if index < FEW_NEURONS else (index << 32) + number


def noise_current(scenario: Scenario, index: int, time_ms: Any) -> Any:
    """Into a neuron, counted from 0, at a time or an array of times."""
    if not scenario.noise:
        return 0.0
    sequence = partial(ornstein_uhlenbeck, scenario.noise_seed, _stream(0, index), tau_ms=scenario.noise_tau)
    return scenario.noise * _held(sequence, noise_hold_ms(scenario.noise_tau), scenario, time_ms)


def drive_current(scenario: Scenario, index: int, time_ms: Any) -> Any:
    return sum(
        drive.amplitude * np.sin(2 * np.pi * (time_ms + scenario.signal_start) / drive.period_ms)
        for drive in acting_drives(scenario)
        if drive.neuron == index + 1
    )


def held_constants(scenario: Scenario, index: int, time_ms: Any) -> dict[str, Any]:
    """The constants that stay the same within a step: I_ext with pulses and noise, and any white noise."""
    model, level = circuit_of(scenario).models[index], circuit_of(scenario).white_noise_levels[index]
    held = {"i_ext": injected_current(scenario, index, time_ms) + noise_current(scenario, index, time_ms)}
    for number, name in enumerate(model.numerics.white_noises if level else (), 1):
        stream = _stream(number, 0 if model.has_own_synapses else index)
        values = _held(
            partial(white, scenario.noise_seed, stream), model.numerics.fixed_step_ms, scenario, time_ms
        )
        held[name] = level / math.sqrt(model.numerics.fixed_step_ms) * values
    return held


def constants_at(scenario: Scenario, index: int, time_ms: Any, held_at_ms: Any = None) -> NeuronConstants:
    """A neuron's, with all that changes in time. At the end of a step, `held_at_ms` is a time inside it."""
    p = scenario.of_neuron(index)
    vars(p).update(held_constants(scenario, index, time_ms if held_at_ms is None else held_at_ms))
    vars(p)["i_ext"] = p.i_ext + drive_current(scenario, index, time_ms)
    return p


def total_current(scenario: Scenario, index: int, time_ms: Any) -> Any:
    """I_ext with pulses, noise and drives."""
    return constants_at(scenario, index, time_ms).i_ext


def noise_swing_mv(scenario: Scenario, index: int) -> float:
    """How wide a range of V the noise could explain, in a neuron with nothing but its leak."""
    model, tau_ms = circuit_of(scenario).models[index], scenario.noise_tau
    of_its_own = (
        _CLEARLY_A_SWING_MV * model.units.millivolt * bool(white_noise_level(scenario))
    )  # whose effect is unknown
    if not scenario.noise:
        return of_its_own
    conductance, capacitance = model.membrane(scenario.of_neuron(index))
    spread_mv = scenario.noise / conductance * math.sqrt(tau_ms / (tau_ms + capacitance / conductance))
    return max(_SPREADS_IN_A_SWING * spread_mv, of_its_own)


def least_swing_mv(scenario: Scenario, index: int) -> float:
    """Of an oscillation that can be told from the noise. Open channels keep strong noise within bounds."""
    clear_mv = _CLEARLY_A_SWING_MV * circuit_of(scenario).models[index].units.millivolt
    return min(noise_swing_mv(scenario, index), clear_mv)
