"""Grouping a neuron's spikes by what happens between them: where its voltage goes, and who fires."""

from typing import NamedTuple

import numpy as np

from hco_core.analysis.trends import steps
from hco_core.model.definition import Scales

_SHARE_OF_USUAL_PAUSE, _LIKE_A_PAUSE = 0.35, 0.7
_INTERVALS_IN_A_PAUSE = 2.5
_FALSE_START_SHARE, _STRAY_SHARE = 1 / 8, 1 / 4  # of the spikes in a usual burst
_LEAST_JUMP = 1.8
_STRAY_GAP = 0.6  # of the usual pause
_DEEP_QUANTILE = 0.3  # not the lowest trough, which a single pulse may have made
_PLATEAU_HEIGHT = 0.5  # of the way from there to the spike threshold


class Train(NamedTuple):
    """One neuron's spikes, with what led up to each."""

    times_ms: np.ndarray
    troughs_mv: np.ndarray  # the lowest V since the spike before
    slow: np.ndarray

    @property
    def isis_ms(self) -> np.ndarray:
        return steps(self.times_ms)

    def between(self, start_ms: float, end_ms: float) -> "Train":
        inside = slice(self.times_ms.searchsorted(start_ms), self.times_ms.searchsorted(end_ms))
        return Train(self.times_ms[inside], self.troughs_mv[inside], self.slow[inside])


class Groups(NamedTuple):
    """Runs of spikes between pauses. An edge of the run may cut the first and the last."""

    firsts: np.ndarray  # places in the train
    lasts: np.ndarray

    @property
    def sizes(self) -> np.ndarray:
        return self.lasts - self.firsts + 1

    def where(self, kept: np.ndarray) -> "Groups":
        return Groups(self.firsts[kept], self.lasts[kept])


def _gaps(train: Train, partner_ms: np.ndarray, scales: Scales) -> tuple[np.ndarray, np.ndarray]:
    """Which intervals could be pauses, and which must be.

    In a pause the voltage sinks far enough for the slow variable to recover, or the partner fires. A
    plateau is never one.
    """
    troughs_mv = train.troughs_mv[1:]
    sinks = troughs_mv < scales.refill_mv
    partner_fires = steps(partner_ms.searchsorted(train.times_ms)) > 0
    possible = (sinks | partner_fires | scales.has_no_known_pause) & (troughs_mv < scales.plateau_mv)
    return possible, possible & sinks & (train.isis_ms > scales.recovery_ms)


def shortest_pause_ms(train: Train, partner_ms: np.ndarray, scales: Scales) -> float | None:
    """What a gap must last to part two groups, or None if this train has no gaps that stand out.

    Shorter gaps come from a stray spike as the neurons change over, or from bursts that overlap.
    """
    if scales.has_no_known_pause:
        return _widest_gap_ms(train.isis_ms)
    isis_ms, (possible, certain) = train.isis_ms, _gaps(train, partner_ms, scales)
    if not possible.any():
        return None
    usual_ms = _usual_pause_ms(isis_ms[possible])
    within_ms = isis_ms[~certain & (~possible | (isis_ms < _LIKE_A_PAUSE * usual_ms))]
    least_ms = _INTERVALS_IN_A_PAUSE * _median(within_ms) if len(within_ms) else 0
    if usual_ms < least_ms:  # most of them only slow the neuron down
        return least_ms if (certain | possible & (isis_ms > least_ms)).any() else None
    return min(max(_SHARE_OF_USUAL_PAUSE * usual_ms, least_ms), _LIKE_A_PAUSE * usual_ms)


def _widest_gap_ms(isis_ms: np.ndarray) -> float | None:
    """The middle of the widest range, in proportion, in which no interval falls."""
    ordered = np.sort(isis_ms[isis_ms > 0])
    ratios = ordered[1:] / ordered[:-1]
    if not len(ratios) or ratios.max() < _LEAST_JUMP:
        return None
    return float(ordered[ratios.argmax()] * np.sqrt(ratios.max()))


def with_own_plateaus(train: Train, pause_ms: float, scales: Scales) -> Scales:
    """In a file's cell, a long interval in which V stays far above the troughs of its pauses is a plateau."""
    troughs_mv = train.troughs_mv[1:][train.isis_ms > pause_ms]
    if not scales.has_no_known_pause or not len(troughs_mv):
        return scales
    deep_mv = float(np.quantile(troughs_mv, _DEEP_QUANTILE, method="lower"))
    if deep_mv >= scales.threshold_mv:  # where a reset is the spike, the level may lie anywhere
        return scales
    return scales._replace(plateau_mv=deep_mv + _PLATEAU_HEIGHT * (scales.threshold_mv - deep_mv))


def find_groups(train: Train, partner_ms: np.ndarray, pause_ms: float, scales: Scales) -> Groups:
    possible, certain = _gaps(train, partner_ms, scales)
    groups = split_at(certain | (possible & (train.isis_ms > pause_ms)))
    return groups if len(train.times_ms) else groups._replace(lasts=groups.lasts - 1)


def split_at(is_pause: np.ndarray) -> Groups:
    """Given, for each interval of a train, whether it parts two groups."""
    pauses = np.flatnonzero(is_pause)
    return Groups(np.concatenate([[0], pauses + 1]), np.concatenate([pauses, [len(is_pause)]]))


def stand_apart(groups: Groups, train: Train) -> bool:
    """Whether the usual pause between these groups is much longer than the usual interval inside one."""
    isis_ms = train.isis_ms
    inside_ms = np.delete(isis_ms[groups.firsts[0] :], groups.firsts[1:] - 1 - groups.firsts[0])
    pause_ms = _usual_pause_ms(isis_ms[groups.firsts[1:] - 1])
    return len(inside_ms) > 0 and pause_ms >= _INTERVALS_IN_A_PAUSE * _median(inside_ms)


def without_strays(
    groups: Groups, train: Train, partner_ms: np.ndarray, start_ms: float, scales: Scales
) -> Groups:
    """Leaves out the small groups that are no cycle of their own.

    When both neurons set off at once, the loser is cut short after a spike or two. And a spike or two may
    trail a burst or run ahead of it, with less than a whole pause between them.
    """
    onsets_ms, ends_ms = train.times_ms[groups.firsts], train.times_ms[groups.lasts]
    usual_size = weighted_median(groups.sizes[ends_ms >= start_ms])
    small = groups.sizes <= _STRAY_SHARE * usual_size
    if not small.any() or len(small) < 2:
        return groups
    reach_ms = scales.recovery_ms / 10
    cut_short = partner_ms.searchsorted(ends_ms + reach_ms) > partner_ms.searchsorted(ends_ms - reach_ms)
    false_start = cut_short & (groups.sizes <= _FALSE_START_SHARE * usual_size)
    gaps_ms = onsets_ms[1:] - ends_ms[:-1]
    short = gaps_ms < _STRAY_GAP * weighted_median(gaps_ms[ends_ms[1:] >= start_ms])
    beside_a_burst = np.append(False, short & ~small[:-1]) | np.append(short & ~small[1:], False)
    return groups.where(~(false_start | small & beside_a_burst))


def _usual_pause_ms(pauses_ms: np.ndarray) -> float:
    """The mean of those near the median. Where two lengths alternate, the median alone could be either."""
    share = pauses_ms / weighted_median(pauses_ms)
    return float(pauses_ms[(share > _STRAY_GAP) & (share < 1 / _STRAY_GAP)].mean())


def _median(values: np.ndarray) -> float:
    return float(np.sort(values)[len(values) // 2])


def weighted_median(values: np.ndarray) -> float:
    """Each value counts by its own size, so that many small ones do not outvote the few that matter."""
    ordered = np.sort(values)
    sums = ordered.cumsum()
    return float(ordered[sums.searchsorted(sums[-1] / 2)])
