"""How a noisy run shares its time among rhythms. Each moment is named from the few cycles around it."""

from collections import Counter

import numpy as np

from hco_core.analysis.active_phases import with_whole_cycles
from hco_core.analysis.firing import Cycles, cycles_throughout
from hco_core.analysis.pattern import pattern_of, with_silent
from hco_core.analysis.rhythm import SILENT
from hco_core.analysis.trends import steps
from hco_core.model.scenario import Scenario, circuit_of, model_of_neuron
from hco_core.solver.outcome import Outcome

OUT_OF_STEP, FIRING = "out of step", "firing"
_MOMENTS = 96
_AROUND = np.linspace(-1.5, 1.5, 7)  # cycles of the slowest neuron
_STOPPED_AFTER = 2.5  # of a neuron's usual cycles
_NEIGHBOURS = 3  # on each side of a cycle, which say what is usual there
_IN_STEP = 0.8  # the length of the mean of a lag's unit vectors


def time_in_rhythms(scenario: Scenario, outcome: Outcome) -> dict[str, float]:
    """Shares of the run, by name. Moments at its ends, where a cycle is cut off, are left out."""
    neurons = cycles_throughout(scenario, with_whole_cycles(scenario, outcome))[
        : circuit_of(scenario).cells_read
    ]
    moments_ms = (np.arange(_MOMENTS) + 0.5) * scenario.duration / _MOMENTS
    cycling = {
        k: (x.onsets_ms, _usual_ms(x.onsets_ms)) for k, x in enumerate(neurons) if len(x.onsets_ms) > 1
    }
    slowest_ms, is_cut = np.zeros(_MOMENTS), np.zeros(_MOMENTS, bool)
    for onsets_ms, usual_ms in cycling.values():
        slowest_ms = np.maximum(slowest_ms, usual_ms[_cycle_at(onsets_ms, moments_ms)])
        first_ms, last_ms = onsets_ms[[0, -1]]
        is_cut |= (moments_ms < first_ms) & (first_ms < _STOPPED_AFTER * usual_ms[0])
        is_cut |= (moments_ms >= last_ms) & (scenario.duration - last_ms < _STOPPED_AFTER * usual_ms[-1])
    phase = np.zeros((len(neurons), _MOMENTS, len(_AROUND)), complex)
    for index, own in cycling.items():
        phase[index] = _phase(*own, moments_ms[:, None] + slowest_ms[:, None] * _AROUND)
    kept = np.flatnonzero(~is_cut | is_cut.all())
    names = Counter(_name(scenario, neurons, phase[:, k], moments_ms[k]) for k in kept)
    return {name: count / len(kept) for name, count in names.items()}


def _usual_ms(onsets_ms: np.ndarray) -> np.ndarray:
    """For each cycle, the median of those around it. A run may go from fast spikes to slow ones."""
    padded_ms = np.pad(steps(onsets_ms), _NEIGHBOURS, mode="reflect")
    return np.median(np.lib.stride_tricks.sliding_window_view(padded_ms, 2 * _NEIGHBOURS + 1), axis=1)


def _cycle_at(onsets_ms: np.ndarray, times_ms: np.ndarray) -> np.ndarray:
    """Its number, or that of the nearest one."""
    return np.clip(onsets_ms.searchsorted(times_ms, "right") - 1, 0, len(onsets_ms) - 2)


def _phase(onsets_ms: np.ndarray, usual_ms: np.ndarray, times_ms: np.ndarray) -> np.ndarray:
    """As unit vectors, and 0 where the neuron is silent."""
    cycle = _cycle_at(onsets_ms, times_ms)
    length_ms = steps(onsets_ms)[cycle]
    share = (times_ms - onsets_ms[cycle]) / length_ms
    fires = (share >= 0) & (share < 1) & (length_ms < _STOPPED_AFTER * usual_ms[cycle])
    return np.where(fires, np.exp(2j * np.pi * share), 0)


def _name(scenario: Scenario, neurons: list[Cycles], phase: np.ndarray, time_ms: float) -> str:
    """`phase` has a row for each neuron, from before this moment to after it."""
    fires = phase[:, len(_AROUND) // 2] != 0
    active = np.flatnonzero(fires).tolist()
    if len(active) < 2:
        return SILENT if not active else FIRING if len(neurons) == 1 else f"only {active[0] + 1} fires"
    behind = phase[active[0]] * phase.conj()
    lags = behind.sum(axis=1) / np.maximum((behind != 0).sum(axis=1), 1)
    quiet = (np.flatnonzero(~fires) + 1).tolist()
    if abs(lags[active]).min() < _IN_STEP:
        return with_silent(OUT_OF_STEP, quiet)
    cycles = (np.angle(lags) / (2 * np.pi)).tolist()
    title = pattern_of([lag if k in active else None for k, lag in enumerate(cycles)]).title
    if model_of_neuron(scenario, active[0]).has_a_rhythm_for_each_burst_size:
        onsets_ms, sizes = neurons[active[0]]
        size = sizes[onsets_ms.searchsorted(time_ms, "right") - 1]
        title += f", {size} spike{'s' * int(size > 1)}"
    return with_silent(title, quiet)
