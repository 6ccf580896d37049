"""In a cell without spikes, which rises through the level begin a cycle, and when each active phase ends."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from hco_core.analysis.bursts import weighted_median
from hco_core.analysis.trends import steps
from hco_core.model.scenario import Scenario, circuit_of
from hco_core.model.signals import is_forced, is_noisy, least_swing_mv
from hco_core.solver.outcome import Outcome

_TOO_BRIEF = 0.15  # of the usual active or silent phase
_UNLIKE = 0.1  # the least difference between two rebounds of one cycle, as a share of the longer
_SAME_AGAIN = 0.2  # of that difference, between a rebound and the one that repeats it
_MOST_REBOUNDS = 8  # in one cycle


class _Phases(NamedTuple):
    """The crossings that begin a cycle."""

    places: np.ndarray  # among all crossings
    silences_ms: np.ndarray  # before each


def with_whole_cycles(scenario: Scenario, outcome: Outcome) -> Outcome:
    """With one onset for each cycle. A cell with spikes is left as it is, since bursts group those."""
    models = circuit_of(scenario).models
    if all(model.has_spikes for model in models):
        return outcome
    if scenario.burst_pause:
        long_enough = [np.flatnonzero(each > scenario.burst_pause) for each in outcome.silences]
        kept = [_Phases(places, outcome.silences[k][places]) for k, places in enumerate(long_enough)]
    elif is_noisy(scenario):
        kept = [_without_chatter(scenario, outcome, index) for index in range(scenario.neurons)]
    elif (count := rebounds_in_a_cycle(scenario, outcome)) > 1:
        kept = [_largest_of_each(count, *each) for each in zip(outcome.spikes, outcome.silences, strict=True)]
    else:
        return outcome
    for index in (index for index, model in enumerate(models) if model.has_spikes):
        kept[index] = _Phases(np.arange(len(outcome.spikes[index])), outcome.silences[index])

    def thinned(each: tuple[np.ndarray, ...]) -> tuple[np.ndarray, ...]:
        return tuple(values[phases.places] for values, phases in zip(each, kept, strict=True))

    return replace(
        outcome,
        spikes=thinned(outcome.spikes),
        spike_slow=thinned(outcome.spike_slow),
        troughs=thinned(outcome.troughs),
        silences=tuple(phases.silences_ms for phases in kept),
    )


def phase_ends_ms(onsets_ms: np.ndarray, silences_ms: np.ndarray) -> np.ndarray:
    """Of every active phase but the last."""
    return (onsets_ms - silences_ms[: len(onsets_ms)])[1:]


def _without_chatter(scenario: Scenario, outcome: Outcome, index: int) -> _Phases:
    """Noise can carry a slow voltage across its level several times in a row."""
    onsets_ms, silences_ms = outcome.spikes[index], outcome.silences[index]
    places = np.arange(len(onsets_ms))
    if np.ptp(outcome.v_range[len(outcome.v_range) // 3 :, index]) < least_swing_mv(scenario, index):
        places = places[onsets_ms < scenario.duration / 3]  # later it only hovers about the threshold
    if len(places) < 3 or circuit_of(scenario).models[index].has_spikes:
        return _Phases(places, silences_ms[places])
    places = places[silences_ms[places] >= _TOO_BRIEF * weighted_median(silences_ms[places])]
    falls_ms = (onsets_ms - silences_ms)[places]  # each is the end of the active phase before
    active_ms = falls_ms[1:] - onsets_ms[places[:-1]]
    lasts = (
        np.append(active_ms >= _TOO_BRIEF * weighted_median(active_ms) if len(active_ms) else [], True) > 0
    )
    # A crossing that is dropped belongs to the silent phase around it.
    first_of_silence = np.append(0, np.flatnonzero(lasts)[:-1] + 1)
    return _Phases(places[lasts], onsets_ms[places[lasts]] - falls_ms[first_of_silence])


def rebounds_in_a_cycle(scenario: Scenario, outcome: Outcome) -> int:
    """Above 1 if every neuron that fires repeats a sequence of unlike rebounds, as a large and a small one.

    If one neuron has like rebounds, the others' unlike ones are a locking in some ratio, and are kept.
    """
    has_spikes = any(model.has_spikes for model in circuit_of(scenario).models)
    if has_spikes or scenario.burst_pause or is_forced(scenario):
        return 1
    counts = []
    for onsets_ms, silences_ms in zip(outcome.spikes, outcome.silences, strict=True):
        late = onsets_ms[:-1] > scenario.duration / 2
        if late.any():
            active_ms = phase_ends_ms(onsets_ms, silences_ms) - onsets_ms[:-1]
            counts.append(_unlike_repeat(np.column_stack([active_ms, steps(onsets_ms)])[late]))
    return math.gcd(*counts)


def _unlike_repeat(lengths_ms: np.ndarray) -> int:
    """After how many rows these lengths come round again, if they differ at all."""
    spread = np.ptp(lengths_ms, axis=0) / lengths_ms.max(axis=0)
    clearest = lengths_ms[:, spread.argmax()]
    for count in range(2, min(len(clearest) // 2, _MOST_REBOUNDS) + 1) if spread.max() > _UNLIKE else ():
        if abs(clearest[count:] - clearest[:-count]).max() < _SAME_AGAIN * np.ptp(clearest[-count:]):
            return count
    return 1


def _largest_of_each(count: int, onsets_ms: np.ndarray, silences_ms: np.ndarray) -> _Phases:
    """Of every so many rebounds, the longest. The others belong to the silent phase."""
    ends_ms = phase_ends_ms(onsets_ms, silences_ms)
    if len(ends_ms) < count:
        return _Phases(np.arange(len(onsets_ms)), silences_ms)
    longest = len(ends_ms) - count + int((ends_ms - onsets_ms[:-1])[-count:].argmax())
    places = np.arange(longest % count, len(onsets_ms), count)
    return _Phases(places, np.append(silences_ms[places[0]], onsets_ms[places[1:]] - ends_ms[places[:-1]]))
