"""Grouping a spike train into bursts, with a threshold taken from the train itself."""

from typing import NamedTuple

import numpy as np

# Ratios between neighbours in the sorted intervals: a gap that is unmistakable, and the least that counts.
_CLEAR_GAP, _LEAST_GAP = 4.0, 2.5
# Bursting has two time scales: the usual pause is this many usual intervals, or fewer after a long run.
_SEPARATION, _SEPARATION_AFTER_LONG_RUN, _LONG_RUN_SPIKES = 7.0, 4.0, 4.5


class Bursts(NamedTuple):
    first_ms: np.ndarray
    last_ms: np.ndarray
    spike_counts: np.ndarray


def pause_threshold_ms(isis_ms: np.ndarray, partner_bursts: bool = False) -> float | None:
    """The interval that divides spikes of one burst from pauses, or None if there is only one scale.

    Beside a partner that bursts, any gap will do, so that the two are counted in the same cycles.
    """
    if len(isis_ms) < 2:
        return None
    ordered = np.sort(isis_ms)
    gaps = ordered[1:] / ordered[:-1]
    # The lowest clear gap comes first: a wider one may lie between pauses and skipped cycles.
    for split in (*np.flatnonzero(gaps >= _CLEAR_GAP), gaps.argmax()):
        usual_interval, usual_pause = ordered[split // 2], ordered[(split + 1 + len(ordered)) // 2]
        long_runs = len(ordered) / (len(ordered) - split - 1) >= _LONG_RUN_SPIKES
        separation = 0 if partner_bursts else _SEPARATION_AFTER_LONG_RUN if long_runs else _SEPARATION
        if gaps[split] >= _LEAST_GAP and usual_pause >= separation * usual_interval:
            return float(np.sqrt(ordered[split] * ordered[split + 1]))
    return None


def find_bursts(spikes_ms: np.ndarray, threshold_ms: float) -> Bursts:
    """Every group of spikes, the first and last included, though an edge of the run may cut them."""
    firsts = np.flatnonzero(np.diff(spikes_ms, prepend=-np.inf) > threshold_ms)
    lasts = np.flatnonzero(np.diff(spikes_ms, append=np.inf) > threshold_ms)
    return Bursts(spikes_ms[firsts], spikes_ms[lasts], lasts - firsts + 1)
