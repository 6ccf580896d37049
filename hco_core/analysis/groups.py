"""Which neurons lock to each other. Every two are compared, so that their numbers play no part."""

import math
from collections.abc import Mapping
from fractions import Fraction
from itertools import combinations
from typing import NamedTuple

import numpy as np

from hco_core.analysis.locking import find_locking, nearest_way, phases, stays_unlocked
from hco_core.analysis.trends import Evidence, steadiness
from hco_core.model.wiring import Wiring

_CYCLES_TO_CALL_UNLOCKED = 4
_RATIO_HOLDS_WITHIN = 0.1  # in cycles of the faster neuron


class Groups(NamedTuple):
    """Neurons are counted from 0. One that locks to no other is a group of its own."""

    cycles: list[dict[int, int]]  # for each group: how many cycles each neuron makes in one round of them all
    evidence: Evidence
    too_few_cycles: bool  # to tell whether two of the groups lock


class _Relation(NamedTuple):
    fast: int
    slow: int
    ratio: Fraction | None  # cycles of the faster for one of the slower
    phase: np.ndarray  # the faster one's, at the onsets of the slower

    @property
    def slips(self) -> np.ndarray:
        """The phase, less what the ratio accounts for."""
        return self.phase - float(self.ratio or 0) * np.arange(len(self.phase))


def find_groups(
    onsets_ms: Mapping[int, np.ndarray], start_ms: float, wiring: Wiring, is_noisy: bool = False
) -> Groups:
    """From the onsets of each neuron that fires, read from `start_ms` on."""
    relations = [
        _relation(onsets_ms, start_ms, is_noisy, *pair)
        for pair in combinations(onsets_ms, 2)
        if wiring.can_lock(*pair)
    ]
    group_of = {neuron: {neuron: Fraction(1)} for neuron in onsets_ms}
    evidence = [Evidence.REPEATING]
    # The simplest and tightest locks come first, and settle the ratios between all whom they join.
    locks = [(each.ratio, each) for each in relations if each.ratio]
    for ratio, lock in sorted(locks, key=lambda x: (x[0].numerator * x[0].denominator, np.ptp(x[1].slips))):
        fast, slow = group_of[lock.fast], group_of[lock.slow]
        if fast is slow:
            continue
        slips = nearest_way(lock.slips - lock.slips[-1]) if is_noisy else lock.slips
        held = steadiness(slips, _RATIO_HOLDS_WITHIN, is_noisy).evidence
        # With no wire between them, two periods are easily near some ratio by chance.
        if ratio != 1 and held < Evidence.REPEATING and not wiring.are_wired(lock.fast, lock.slow):
            continue
        scale = fast[lock.fast] / ratio / slow[lock.slow]
        fast |= {neuron: rate * scale for neuron, rate in slow.items()}
        group_of |= dict.fromkeys(slow, fast)
        evidence.append(held)
    apart = [each for each in relations if group_of[each.fast] is not group_of[each.slow]]
    too_few = any(len(each.phase) < _CYCLES_TO_CALL_UNLOCKED for each in apart)
    if apart:
        stay_apart = not too_few and (is_noisy or all(_stays_apart(each, wiring) for each in apart))
        evidence.append(Evidence.STATIONARY if stay_apart else Evidence.CHANGING)
    groups = [rates for neuron, rates in sorted(group_of.items()) if neuron == min(rates)]
    return Groups(list(map(_whole_numbers, groups)), min(evidence), too_few)


def _relation(onsets_ms: Mapping[int, np.ndarray], start_ms: float, is_noisy: bool, *pair: int) -> _Relation:
    late_ms = {neuron: onsets_ms[neuron][onsets_ms[neuron] >= start_ms] for neuron in pair}
    fast, slow = sorted(pair, key=lambda neuron: (-len(late_ms[neuron]), -late_ms[neuron][-1]))
    phase = phases(onsets_ms[fast], late_ms[slow])
    locking = find_locking(phase, is_noisy)
    return _Relation(fast, slow, Fraction(*locking) if locking else None, phase)


def _stays_apart(relation: _Relation, wiring: Wiring) -> bool:
    if wiring.are_wired(relation.fast, relation.slow):
        return stays_unlocked(relation.phase)
    return bool(np.ptp(relation.phase - np.arange(len(relation.phase))) > 1)  # it has slipped past 1:1


def _whole_numbers(rates: dict[int, Fraction]) -> dict[int, int]:
    """One of the rates is 1, so the result has no common factor."""
    scale = math.lcm(*(rate.denominator for rate in rates.values()))
    return {neuron: int(rates[neuron] * scale) for neuron in sorted(rates)}
