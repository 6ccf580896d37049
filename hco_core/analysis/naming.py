"""Reads a run's spikes and voltages, and names its rhythm."""

from dataclasses import replace
from statistics import fmean

import numpy as np

from hco_core.analysis.active_phases import with_whole_cycles
from hco_core.analysis.activity import BURSTING, OSCILLATING, TONIC, UNDETERMINED, Activity
from hco_core.analysis.animal_names import name_in
from hco_core.analysis.cohorts import Cohort, measure_cohort
from hco_core.analysis.entrainment import measure_entrainment
from hco_core.analysis.firing import measure_activities
from hco_core.analysis.groups import find_groups
from hco_core.analysis.pattern import AGAINST, TOGETHER, WAVE, wave_along_segments
from hco_core.analysis.rhythm import (
    ANTIPHASE_BURSTING,
    ANTIPHASE_OSCILLATION,
    ANTIPHASE_SPIKING,
    IN_PHASE_BURSTING,
    IN_PHASE_OSCILLATION,
    IN_PHASE_SPIKING,
    LOCKED,
    ONE_SIDED,
    SILENT,
    TRAVELLING_WAVE,
    UNEVEN_TURNS,
    UNLOCKED,
    Rhythm,
    are_named_alike,
    firing,
)
from hco_core.analysis.trends import Evidence
from hco_core.analysis.window import Window, window_of
from hco_core.model.parameters import FEW_NEURONS
from hco_core.model.scenario import Scenario, circuit_of, model_of, wiring_of
from hco_core.model.signals import is_noisy
from hco_core.model.wiring import Wiring
from hco_core.solver.outcome import Outcome

_REGIMES = {  # by what the neurons do
    TOGETHER: {TONIC: IN_PHASE_SPIKING, BURSTING: IN_PHASE_BURSTING, OSCILLATING: IN_PHASE_OSCILLATION},
    AGAINST: {TONIC: ANTIPHASE_SPIKING, BURSTING: ANTIPHASE_BURSTING, OSCILLATING: ANTIPHASE_OSCILLATION},
}
_WEAK_BURST = 0.4  # of the usual spikes


def carrying_wires(scenario: Scenario, neurons: tuple[Activity, ...]) -> Wiring:
    """Those that pass a signal in this run."""
    if model_of(scenario).has_own_synapses:
        return wiring_of(scenario)
    shut_mv = circuit_of(scenario).shut_below_mv
    return wiring_of(scenario).carrying({k for k, x in enumerate(neurons) if x.v_max_mv > shut_mv[k]})


def measure_rhythm(scenario: Scenario, outcome: Outcome) -> Rhythm:
    """From this run alone. In noise the two halves of its window differ by chance, so it is read whole."""
    read = _read if is_noisy(scenario) else _read_past_the_transient
    rhythm = read(scenario, with_whole_cycles(scenario, outcome), window_of(scenario))
    if found := measure_entrainment(scenario, rhythm.neurons, rhythm.transient_ms, rhythm.end_ms):
        return replace(rhythm, entrainment=found[0], evidence=min(rhythm.evidence, found[1]))
    return rhythm


def _read_past_the_transient(scenario: Scenario, outcome: Outcome, window: Window) -> Rhythm:
    """If the window's second half tells another story, the transient was not over."""
    rhythm = _read(scenario, outcome, window)
    if rhythm.regime != UNDETERMINED and not rhythm.cohorts:
        return rhythm
    later = _read(scenario, outcome, window.second_half())
    if later.evidence == Evidence.REPEATING and later.locking:
        return rhythm if _repeats_throughout(rhythm, later) else later
    if are_named_alike(rhythm, later):
        return rhythm
    too_few = later.regime == UNDETERMINED or (
        later.regime == UNLOCKED and rhythm.regime in (LOCKED, UNEVEN_TURNS)
    )
    if rhythm.locking and too_few and not later.settled:  # half the cycles could not show the ratio
        return rhythm
    return replace(later if later.settled else rhythm, evidence=Evidence.CHANGING)


def _repeats_throughout(whole: Rhythm, later: Rhythm) -> bool:
    """Whether the first half of the window has nothing that the second, which repeats, does not have."""
    neurons = zip(whole.neurons, later.neurons, strict=True)
    same_bursts = all(set(one.spikes_per_burst) == set(other.spikes_per_burst) for one, other in neurons)
    return whole.evidence == Evidence.REPEATING and are_named_alike(whole, later) and same_bursts


def _read(scenario: Scenario, outcome: Outcome, window: Window) -> Rhythm:
    neurons, circuit = measure_activities(scenario, outcome, window), circuit_of(scenario)
    read = circuit.cells_read
    rhythm = rhythm_among(neurons[:read], window, carrying_wires(scenario, neurons), is_noisy(scenario))
    if circuit.animal:
        name = name_in(circuit.animal, rhythm)
        unread = neurons[read:]
        return replace(
            rhythm, neurons=rhythm.neurons + unread, unread=len(unread), known_as=name and name.label
        )
    return rhythm


def rhythm_among(neurons: tuple[Activity, ...], window: Window, wiring: Wiring, noisy: bool) -> Rhythm:
    """The name, the locking and the lags, whether these activities were simulated or recorded."""
    evidence = [neuron.evidence for neuron in neurons]
    if window.late_edge_ms is not None:  # what a late pulse leads to is not known yet
        evidence.append(Evidence.CHANGING)
    rhythm = Rhythm(UNDETERMINED, min(evidence), window.start_ms, window.end_ms, neurons)
    if len(neurons) == 1:
        return replace(rhythm, regime=neurons[0].regime)
    is_known = all(neuron.regime != UNDETERMINED for neuron in neurons)
    if len(active := firing(neurons)) < 2:
        return replace(rhythm, regime=ONE_SIDED if active else SILENT) if is_known else rhythm

    onsets_ms = {index: neurons[index].onsets_ms for index in active}
    groups = find_groups(onsets_ms, window.start_ms, wiring, noisy)
    cohorts = []
    for group in groups.cycles:
        if len(group) > 1 and not noisy and any(_may_skip_a_burst(neurons[index]) for index in group):
            evidence.append(Evidence.CHANGING)
        for cycles in set(group.values()):
            members = {index: onsets_ms[index] for index in group if group[index] == cycles}
            cohort, held = measure_cohort(members, cycles, window.start_ms, noisy)
            cohorts.append(cohort)
            evidence.append(held)
    rhythm = replace(
        rhythm,
        evidence=min(*evidence, groups.evidence),
        neurons=_with_common_periods(neurons, groups.cycles),
        locked_groups=tuple(tuple(index + 1 for index in group) for group in groups.cycles if len(group) > 1),
        cohorts=tuple(sorted(cohorts)),
    )
    if groups.too_few_cycles or not is_known:
        return rhythm
    if len(groups.cycles) > 1:
        return replace(rhythm, regime=UNLOCKED)
    return replace(rhythm, regime=LOCKED if len(cohorts) > 1 else _cohort_regime(rhythm, cohorts[0]))


def _may_skip_a_burst(neuron: Activity) -> bool:
    """Irregular bursts of which some are very weak. One weaker still would be missing, and break a lock."""
    sizes = neuron.spikes_per_burst
    is_irregular = neuron.evidence == Evidence.STATIONARY and len(sizes) > 0
    return is_irregular and bool(sizes.min() <= _WEAK_BURST * np.median(sizes))


def _with_common_periods(neurons: tuple[Activity, ...], groups: list[dict[int, int]]) -> tuple[Activity, ...]:
    """Locked neurons share the length of a round, of which each one's own cycles give only an estimate."""
    periods_ms: dict[int, float] = {}
    for group in groups:
        round_ms = fmean((neurons[index].period_ms or 0) * cycles for index, cycles in group.items())
        periods_ms |= {index: round_ms / cycles for index, cycles in group.items()}
    return tuple(
        replace(neuron, period_ms=periods_ms.get(index, neuron.period_ms))
        for index, neuron in enumerate(neurons)
    )


def _cohort_regime(rhythm: Rhythm, cohort: Cohort) -> str:
    if len(cohort.neurons) > FEW_NEURONS and wave_along_segments([lag.mean for lag in cohort.lags]):
        return TRAVELLING_WAVE
    if cohort.pattern.kind not in _REGIMES:
        return TRAVELLING_WAVE if cohort.pattern.kind == WAVE else UNEVEN_TURNS
    regimes = [rhythm.neurons[number - 1].regime for number in cohort.neurons]
    return _REGIMES[cohort.pattern.kind][BURSTING if BURSTING in regimes else regimes[0]]
