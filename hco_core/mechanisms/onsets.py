"""Where a neuron's cycles begin, by one rule that serves both a kicked run and its control.

The analysis of a rhythm judges a run after its transient, and a kick's effect is all transient. So the rule
is taken once from the rhythm without a kick, and is then applied to the spikes of every run alike.

A train is an array with a row for each spike: its time in ms, and the lowest V since the spike before.
"""

import math
from typing import NamedTuple

import numpy as np

from hco_core.analysis.activity import BURSTING, Activity

# As shares of a short pause between the usual bursts.
_LEAST_PAUSE, _LIKE_A_PAUSE = 0.35, 0.7
_LEAST_DEPTH = 0.25  # of the way from the spike threshold down to the usual trough between bursts
_STRAY_SHARE, _LEAST_BURST_WITH_STRAYS = 1 / 8, 4  # of a usual burst's spikes; and in spikes


def train_from(spike_records: np.ndarray) -> np.ndarray:
    """From rows as `Lane.spike_records` gives them."""
    return spike_records[:, [0, -1]]


class Groups(NamedTuple):
    """Runs of spikes between pauses. Those that begin no cycle are strays."""

    starts_ms: np.ndarray
    ends_ms: np.ndarray
    sizes: np.ndarray
    is_cycle: np.ndarray


class OnsetRule(NamedTuple):
    """A cycle begins after a pause that is this long and this deep. By default every spike begins one."""

    pause_ms: float = 0.0
    trough_mv: float = math.inf  # a plateau without spikes is no pause
    least_spikes: int = 1  # fewer are strays, and no burst
    full_pause_ms: float = math.inf  # but a few spikes with such a pause after them were a weak burst

    @property
    def finds_bursts(self) -> bool:
        return self.pause_ms > 0

    def groups(self, train: np.ndarray) -> Groups:
        times_ms, troughs_mv = train.T
        gaps_ms = np.diff(times_ms, prepend=-np.inf)
        begins = (gaps_ms > self.pause_ms) & (troughs_mv <= self.trough_mv)
        begins[:1] = True
        (firsts,) = np.nonzero(begins)
        sizes = np.diff(firsts, append=len(train))
        is_cycle = sizes >= self.least_spikes
        is_cycle[:-1] |= gaps_ms[firsts[1:]] > self.full_pause_ms
        return Groups(times_ms[firsts], times_ms[firsts + sizes - 1], sizes, is_cycle)

    def onsets_ms(self, train: np.ndarray) -> np.ndarray:
        groups = self.groups(train)
        return groups.starts_ms[groups.is_cycle]


def onset_rule(activity: Activity, train: np.ndarray, transient_ms: float, threshold_mv: float) -> OnsetRule:
    """The rule that finds the bursts of this activity, which was measured on this train."""
    if activity.regime != BURSTING:
        return OnsetRule()
    late = train[train[:, 0] >= transient_ms]
    gaps_ms, is_pause = np.diff(late[:, 0]), np.isin(late[1:, 0], activity.onsets_ms)
    if not is_pause.any():
        return OnsetRule()
    short_pause_ms = float(np.quantile(gaps_ms[is_pause], 0.1, method="lower"))
    inside_ms = gaps_ms[~is_pause & (gaps_ms < _LIKE_A_PAUSE * short_pause_ms)].max(initial=0)
    pause_ms = max(math.sqrt(inside_ms * short_pause_ms), _LEAST_PAUSE * short_pause_ms)
    depth_mv = threshold_mv - float(late[1:, 1][is_pause].max())
    sizes = activity.spikes_per_burst if len(activity.spikes_per_burst) else np.ones(1)
    usual_size = float(np.median(sizes))
    most_strays = max(int(_STRAY_SHARE * usual_size), int(usual_size >= _LEAST_BURST_WITH_STRAYS))
    least_spikes = min(most_strays + 1, int(sizes.min()))
    rule = OnsetRule(pause_ms, threshold_mv - _LEAST_DEPTH * depth_mv, least_spikes)
    has_strays = not rule.groups(late).is_cycle[1:-1].all()  # then the usual pause is that after a stray
    return rule if has_strays else rule._replace(full_pause_ms=_LIKE_A_PAUSE * short_pause_ms)
