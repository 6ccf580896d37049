"""Active phases in noise, which can carry a slow voltage across its threshold several times in a row."""

from dataclasses import replace

import numpy as np

from hco_core.analysis.bursts import weighted_median
from hco_core.model.scenario import Scenario, model_of
from hco_core.model.signals import is_noisy, least_swing_mv
from hco_core.solver.outcome import Outcome

_TOO_BRIEF = 0.15  # of the usual active or silent phase


def without_chatter(scenario: Scenario, outcome: Outcome) -> Outcome:
    """With one onset for each active phase. Spikes rise too fast to need this."""
    if model_of(scenario).has_spikes or not is_noisy(scenario):
        return outcome
    kept, silences_ms = zip(*(_phases(scenario, outcome, k) for k in range(scenario.neurons)), strict=True)

    def thinned(each: tuple[np.ndarray, ...]) -> tuple[np.ndarray, ...]:
        return tuple(values[places] for values, places in zip(each, kept, strict=True))

    return replace(
        outcome,
        spikes=thinned(outcome.spikes),
        spike_slow=thinned(outcome.spike_slow),
        troughs=thinned(outcome.troughs),
        silences=silences_ms,
    )


def _phases(scenario: Scenario, outcome: Outcome, index: int) -> tuple[np.ndarray, np.ndarray]:
    """The places of the true onsets among the crossings, and the length of the silent phase before each."""
    onsets_ms, silences_ms = outcome.spikes[index], outcome.silences[index]
    places = np.arange(len(onsets_ms))
    if np.ptp(outcome.v_range[len(outcome.v_range) // 3 :, index]) < least_swing_mv(scenario, index):
        places = places[onsets_ms < scenario.duration / 3]  # later it only hovers about the threshold
    if len(places) < 3:
        return places, silences_ms[places]
    places = places[silences_ms[places] >= _TOO_BRIEF * weighted_median(silences_ms[places])]
    falls_ms = (onsets_ms - silences_ms)[places]  # each is the end of the active phase before
    active_ms = falls_ms[1:] - onsets_ms[places[:-1]]
    lasts = (
        np.append(active_ms >= _TOO_BRIEF * weighted_median(active_ms) if len(active_ms) else [], True) > 0
    )
    # A crossing that is dropped belongs to the silent phase around it.
    first_of_silence = np.append(0, np.flatnonzero(lasts)[:-1] + 1)
    return places[lasts], onsets_ms[places[lasts]] - falls_ms[first_of_silence]
