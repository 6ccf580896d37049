"""A recorded cell's cycles. Only its intervals can tell where a burst ends."""

from typing import NamedTuple

import numpy as np

from hco_core.analysis.bursts import Train, split_at, weighted_median, without_strays
from hco_core.analysis.trends import steps
from hco_core.model.definition import Scales

_LEAST_JUMP, _INTERVALS_IN_A_PAUSE, _LEAST_SHARE_INSIDE = 1.8, 2.5, 0.25
_CLEAR_PAUSE, _LEAST_TIME_IN_PAUSES, _SHARE_OF_USUAL_PAUSE = 8.0, 0.1, 0.35
_UNUSUAL_SDS, _ALIKE_WITHIN = 4.0, 0.002
_FEWEST_TO_JUDGE = 4


class Cycles(NamedTuple):
    """One for each burst, active phase or single spike."""

    onsets_ms: np.ndarray
    ends_ms: np.ndarray  # a last that is cut has none
    sizes: np.ndarray  # the spikes in each; empty if they were not recorded
    pause_ms: float | None = None  # a longer interval parted two bursts

    @property
    def lengths_ms(self) -> np.ndarray:
        return self.ends_ms - self.onsets_ms[: len(self.ends_ms)]

    @property
    def are_single_spikes(self) -> bool:
        return len(self.sizes) > 0 and self.pause_ms is None


def pause_between_bursts_ms(isis_ms: np.ndarray) -> float | None:
    """The middle of the widest range in which no interval falls, among those that leave real bursts."""
    ordered = np.sort(isis_ms)
    if len(ordered) < 3:
        return None
    inside = np.arange(1, len(ordered))  # how many intervals each division leaves inside bursts
    jumps, time_beyond = ordered[1:] / ordered[:-1], 1 - ordered.cumsum()[:-1] / ordered.sum()
    is_sound = (jumps >= _LEAST_JUMP) & (time_beyond >= _LEAST_TIME_IN_PAUSES)
    is_sound &= inside >= _LEAST_SHARE_INSIDE * len(ordered)
    is_sound &= ordered[(inside + len(ordered)) // 2] >= _INTERVALS_IN_A_PAUSE * ordered[inside // 2]
    if (
        repeated := is_sound & (inside < len(ordered) - 1)
    ).any():  # one long gap may be a break in the recording
        is_sound = repeated
    if is_sound.any():
        widest = int(np.where(is_sound, jumps, 0).argmax())
        return float(ordered[widest] * np.sqrt(jumps[widest]))
    # In a long recording, stray spikes fill that range.
    pauses_ms = ordered[ordered > _CLEAR_PAUSE * np.median(ordered)]
    if len(pauses_ms) < 2 or pauses_ms.sum() < _LEAST_TIME_IN_PAUSES * ordered.sum():
        return None
    return _SHARE_OF_USUAL_PAUSE * weighted_median(pauses_ms)


def cycles_of_spikes(times_ms: np.ndarray, from_ms: float, stated_pause_ms: float) -> Cycles:
    """The pause is found among the spikes after `from_ms`, unless one is stated."""
    pause_ms = stated_pause_ms or pause_between_bursts_ms(steps(times_ms[times_ms >= from_ms]))
    is_pause = steps(times_ms) > (pause_ms or np.inf)
    if is_pause.all() or not is_pause.any():
        return Cycles(times_ms, times_ms, np.ones(len(times_ms), int))
    groups = split_at(is_pause)
    if not stated_pause_ms:
        train = Train(times_ms, times_ms, times_ms)  # only its times are read
        groups = without_strays(groups, train, np.empty(0), from_ms, Scales(0, 0, 0))
    return Cycles(times_ms[groups.firsts], times_ms[groups.lasts], groups.sizes, pause_ms)


def _are_usual(values: np.ndarray, others: np.ndarray, period_ms: float) -> np.ndarray:
    if len(others) < _FEWEST_TO_JUDGE:
        return np.ones(len(values), bool)
    reach = max(_UNUSUAL_SDS * float(others.std(ddof=1)), _ALIKE_WITHIN * period_ms)
    return abs(values - others.mean()) <= reach


def without_a_cut_end(cycles: Cycles, last_ms: float) -> Cycles:
    """The end of the recording may have cut the last burst short."""
    lengths_ms = cycles.lengths_ms
    if len(lengths_ms) < 3 or len(cycles.ends_ms) < len(cycles.onsets_ms) or cycles.pause_ms is None:
        return cycles
    others_ms = lengths_ms[len(lengths_ms) // 3 : -1]
    is_usual = _are_usual(lengths_ms[-1:], others_ms, steps(cycles.onsets_ms).mean())[0]
    is_short = lengths_ms[-1] < others_ms.min() and not (is_usual and len(others_ms) >= _FEWEST_TO_JUDGE)
    is_cut = is_short and last_ms - cycles.ends_ms[-1] < cycles.pause_ms
    return cycles._replace(ends_ms=cycles.ends_ms[:-1]) if is_cut else cycles


def settled_from_ms(cycles: Cycles, third_ms: float) -> float:
    """After the first cycles that are unlike those beyond `third_ms`: a transient, or a cut burst."""
    onsets_ms, periods_ms = cycles.onsets_ms, steps(cycles.onsets_ms)
    is_late = onsets_ms[:-1] >= third_ms
    if not is_late.any():
        return -np.inf
    is_usual = np.ones(len(periods_ms), bool)
    for values in (periods_ms, cycles.lengths_ms[: len(periods_ms)]):
        is_usual &= _are_usual(values, values[is_late], periods_ms[is_late].mean())
    first = int((is_usual | is_late).argmax())
    return float(onsets_ms[first]) if first else -np.inf
