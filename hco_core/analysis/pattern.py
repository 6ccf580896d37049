"""Who fires with whom, and in which order, among neurons that share one period."""

from collections.abc import Iterable, Sequence
from statistics import median
from typing import NamedTuple

TOGETHER, AGAINST, WAVE, UNEVEN = "together", "against", "wave", "uneven"
_ANTIPHASE_WITHIN = 0.25  # of half a cycle
_LEAST_STEP_OF_A_WAVE = 0.5  # of its usual step


class Pattern(NamedTuple):
    kind: str
    groups: tuple[tuple[int, ...], ...]  # neurons' numbers in firing order, from the group with the lowest

    def __str__(self) -> str:
        if self.kind == TOGETHER:
            return f"{in_words(self.groups[0])} together"
        if self.kind == AGAINST:
            larger, smaller = sorted(self.groups, key=len, reverse=True)
            return f"{in_words(larger)}{' together,' * (len(larger) > 1)} against {in_words(smaller)}"
        return " → ".join("+".join(map(str, group)) for group in self.groups)

    @property
    def title(self) -> str:
        return f"{self}{', uneven' * (self.kind == UNEVEN)}"


def with_silent(title: str, quiet: Sequence[int]) -> str:
    return f"{title} ({in_words(quiet)} silent)" if quiet else title


def in_words(items: Iterable[object]) -> str:
    *others, last = map(str, items)
    return f"{', '.join(others)} and {last}" if others else last


def pattern_of(lags: Sequence[float | None]) -> Pattern:
    """From each neuron's lag in cycles. Those with None take no part."""
    placed = sorted((lag % 1, number) for number, lag in enumerate(lags, 1) if lag is not None)
    within = 1 / (4 * len(placed))  # a quarter of the step of an even wave through all of them
    breaks = [k for k, (lag, _) in enumerate(placed) if lag - placed[k - 1][0] + (k == 0) > within]
    # Round the circle once from a break, so that no group straddles the ends.
    turn = [*placed, *((lag + 1, number) for lag, number in placed)]
    groups = [turn[a:b] for a, b in zip(breaks, [*breaks[1:], breaks[0] + len(placed)], strict=True)]
    centres = [sum(lag for lag, _ in group) / len(group) for group in groups]
    steps = [(centres[k] - centres[k - 1]) % 1 for k in range(len(groups))]
    members = [tuple(sorted(number for _, number in group)) for group in groups]
    first = members.index(min(members))
    return Pattern(_kind(steps), (*members[first:], *members[:first]))


def _kind(steps: list[float]) -> str:
    if len(steps) == 1:
        return TOGETHER
    if len(steps) == 2:
        return AGAINST if abs(steps[0] - 0.5) <= _ANTIPHASE_WITHIN else UNEVEN
    # A long step is the pause between two waves. A short one would make two neurons nearly a group.
    return WAVE if min(steps) >= _LEAST_STEP_OF_A_WAVE * median(steps) else UNEVEN
