"""What the members that meet a target have in common: parameters that are held, or trade off."""

from collections.abc import Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np

from hco_core.analysis.pattern import in_words
from hco_core.model.units import digits_text
from hco_core.populations.variation import Varied

FEWEST_KEPT = 10
_TIGHT = 0.5  # of all members lie in the range that holds nine in ten of the kept ones
_LINKED, _BY_CHANCE = (
    0.5,
    0.01,
)  # a rank correlation, and the chance of finding any so strong among unrelated ones
_MOST_NAMED, _CHANCE_SDS = 3, 3


class Held(NamedTuple):
    place: int
    low: float
    high: float


class Link(NamedTuple):
    first: int
    second: int
    correlation: float


def tightly_held(table: np.ndarray, is_kept: np.ndarray) -> list[Held]:
    """The tightest first. Each is judged against the drawn values, so lists and log ranges are fair."""
    lows = np.quantile(table[is_kept], 0.05, axis=0, method="lower")
    highs = np.quantile(table[is_kept], 0.95, axis=0, method="higher")
    covered = ((table >= lows) & (table <= highs)).mean(axis=0)
    return [Held(k, lows[k], highs[k]) for k in np.argsort(covered).tolist() if covered[k] <= _TIGHT]


def linked(table: np.ndarray, is_kept: np.ndarray) -> list[Link]:
    """The strongest first. Two parameters that were correlated among all members do not count."""
    from scipy.stats import spearmanr  # which is slow to import

    kept = table[is_kept]
    pairs = list(combinations(np.flatnonzero(np.ptp(kept, axis=0)).tolist(), 2))
    links = []
    for first, second in pairs:
        correlation, chance = spearmanr(kept[:, first], kept[:, second])
        if abs(correlation) >= _LINKED and chance * len(pairs) < _BY_CHANCE:
            before = spearmanr(table[:, first], table[:, second])[0]
            were_independent = abs(before) < _CHANCE_SDS / len(table) ** 0.5
            links += [Link(first, second, float(correlation))] * bool(were_independent)
    return sorted(links, key=lambda link: -abs(link.correlation))


def constraint_sentences(varied: Sequence[Varied], table: np.ndarray, is_kept: np.ndarray) -> list[str]:
    if is_kept.sum() < FEWEST_KEPT:
        return [f"It takes {FEWEST_KEPT} such members to say what they have in common."]

    def with_its_range(held: Held) -> str:
        span = " to ".join(dict.fromkeys(digits_text(end, 3) for end in (held.low, held.high)))
        return f"{varied[held.place].name} ({span} {varied[held.place].quantity.unit}".rstrip() + ")"

    held, links = tightly_held(table, is_kept), linked(table, is_kept)
    names = in_words(map(with_its_range, held[:_MOST_NAMED])) if held else ""
    sentences = [
        f"Tightly held, for nine in ten of them: {names}." if held else "No parameter is tightly held."
    ]
    for first, second, correlation in links[:_MOST_NAMED]:
        way = (
            "more of one goes with more of the other"
            if correlation > 0
            else "more of one goes with less of the other"
        )
        rank = f"rank correlation {correlation:+.2f}".replace("-", "−")
        sentences.append(f"{varied[first].name} trades off with {varied[second].name}: {way} ({rank}).")
    return sentences + ["No two clearly trade off."] * (not links and len(varied) > 1)
