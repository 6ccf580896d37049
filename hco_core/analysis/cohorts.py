"""Neurons that are locked 1:1: their lags, and the order in which they fire."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from hco_core.analysis.locking import mean_lag, nearest_way, phases
from hco_core.analysis.pattern import Pattern, pattern_of
from hco_core.analysis.trends import LAG_WITHIN, Evidence, steadiness, steps

_MAY_YET_SLIP = 1 / 3  # cycles: the range of an irregular lag


class Lag(NamedTuple):
    """In cycles, from 0 up to 1. A range that passes a whole cycle has `low` above `high`."""

    mean: float = 0.0
    low: float = 0.0
    high: float = 0.0
    alternates: bool = False  # between `low` and `high`
    mean_occurs: bool = True
    jitter: float | None = None  # its standard deviation, in noise

    @property
    def value(self) -> float | None:
        """The mean, unless the lag is never near it."""
        return self.mean if self.mean_occurs else None

    @property
    def shown(self) -> list[float]:
        """The mean or, if the lag is never near it, both ends of its range."""
        return [self.mean] if self.mean_occurs else [self.low, self.high]

    @property
    def varies(self) -> bool:
        """Of its own accord, and not through noise."""
        return self.jitter is None and (self.high - self.low) % 1 > 2 * LAG_WITHIN


class Cohort(NamedTuple):
    """The neurons of a locked group that share one period."""

    neurons: tuple[int, ...]  # their numbers, from 1
    cycles: int  # that each makes in one round of the whole group
    pattern: Pattern
    lags: tuple[Lag, ...]  # of each behind the first


def unpack_cohort(packed: Sequence[Any]) -> Cohort:
    neurons, cycles, (kind, order), lags = packed
    pattern = Pattern(kind, tuple(map(tuple, order)))
    return Cohort(tuple(neurons), cycles, pattern, tuple(Lag(*lag) for lag in lags))


def measure_cohort(
    onsets_ms: Mapping[int, np.ndarray], cycles: int, start_ms: float, is_noisy: bool = False
) -> tuple[Cohort, Evidence]:
    """`onsets_ms` has those of each member, by its index."""
    numbers = tuple(index + 1 for index in onsets_ms)
    late_ms = {index: each[each >= start_ms] for index, each in onsets_ms.items()}

    def lags_behind(leader: int) -> dict[int, tuple[Lag, Evidence, float]]:
        return {
            index: (Lag(), Evidence.REPEATING, 0.0)
            if index == leader
            else _lag(phases(onsets_ms[leader], late_ms[index]), is_noisy)
            for index in onsets_ms
        }

    # The pattern is timed by the most regular neuron, so that renumbering cannot change it.
    clock, first = min(late_ms, key=lambda index: steps(late_ms[index]).std()), numbers[0] - 1
    by_clock = lags_behind(clock)
    by_first = by_clock if clock == first else lags_behind(first)

    def pattern(doubts: int) -> Pattern:
        lags = {index: lag.mean + doubts * doubt for index, (lag, _, doubt) in by_clock.items()}
        return pattern_of([lags.get(index) for index in range(numbers[-1])])

    cohort = Cohort(numbers, cycles, pattern(0), tuple(lag for lag, _, _ in by_first.values()))
    evidence = min(evidence for _, evidence, _ in by_clock.values())
    if evidence == Evidence.STATIONARY and not pattern(-1) == cohort.pattern == pattern(1):
        return cohort, Evidence.CHANGING  # a lag that jitters about the border of two names could earn either
    return cohort, evidence


def _lag(phase: np.ndarray, is_noisy: bool) -> tuple[Lag, Evidence, float]:
    """With the doubt about its mean: three standard errors, or two in noise."""
    if not len(phase):  # one had stopped before the other began
        return Lag(), Evidence.CHANGING, 0.0
    # In noise a missed turn would put the lags after it a whole cycle off.
    lags = (
        mean_lag(phase) + nearest_way(phase - mean_lag(phase)) if is_noisy else phase - np.arange(len(phase))
    )
    evidence, lasting = steadiness(lags, LAG_WITHIN, is_noisy)
    mean = mean_lag(lasting)
    offsets = nearest_way(lasting - mean)
    low, high = (mean_lag(mean + offset) for offset in (offsets.min(), offsets.max()))
    spread = float(offsets.std()) / max(len(offsets) - 1, 1) ** 0.5  # of the mean
    if is_noisy:
        return Lag(mean, low, high, jitter=spread * len(offsets) ** 0.5), evidence, 2 * spread
    if evidence == Evidence.STATIONARY and np.ptp(lasting) > _MAY_YET_SLIP:
        evidence = Evidence.CHANGING
    alternates = evidence == Evidence.REPEATING and len(lasting) == 2
    mean_occurs = bool(np.abs(offsets).min() <= LAG_WITHIN)
    return Lag(mean, low, high, alternates, mean_occurs), evidence, 3 * spread
