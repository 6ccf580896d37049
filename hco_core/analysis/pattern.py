"""Who fires with whom, and in which order, among neurons that share one period."""

from collections.abc import Iterable, Sequence
from statistics import fmean, median
from typing import NamedTuple

from hco_core.model.parameters import FEW_NEURONS

FIRST_STEPS = 4  # which are named of the order in which many neurons fire
TOGETHER, AGAINST, WAVE, UNEVEN = "together", "against", "wave", "uneven"
_ANTIPHASE_WITHIN = 0.25  # of half a cycle
_LEAST_STEP_OF_A_WAVE = 0.5  # of its usual step
_FEWEST_SEGMENTS, _LEAST_LAG_OF_A_SEGMENT = 3, 0.002
_STEADY_WITHIN = 0.2  # of the lag between two segments, or of its distance from half a cycle


Names = Sequence[str | None]  # of the neurons in turn. It may be empty


def labels(numbers: Iterable[int], names: Names) -> list[str]:
    return [(names[number - 1] if names else None) or str(number) for number in numbers]


class Pattern(NamedTuple):
    kind: str
    groups: tuple[tuple[int, ...], ...]  # neurons' numbers in firing order, from the group with the lowest

    def __str__(self) -> str:
        return self.named(())

    def named(self, names: Names) -> str:
        groups = [labels(group, names) for group in self.groups]
        if self.kind == TOGETHER:
            return f"{in_words(groups[0])} together"
        if self.kind == AGAINST:
            larger, smaller = sorted(groups, key=len, reverse=True)
            return f"{in_words(larger)}{' together,' * (len(larger) > 1)} against {in_words(smaller)}"
        return " → ".join("+".join(group) for group in groups)

    @property
    def title(self) -> str:
        """Of many neurons, only the first few groups are named, and the first few members of each."""
        uneven = ", uneven" * (self.kind == UNEVEN)
        if sum(map(len, self.groups)) <= FEW_NEURONS:
            return f"{self}{uneven}"

        def first_few(items: Sequence[object], between: str) -> str:
            return between.join([*map(str, items[:FIRST_STEPS]), *["…"] * (len(items) > FIRST_STEPS)])

        order = first_few([first_few(group, "+") for group in self.groups], " → ")
        return f"{order}{' together' * (self.kind == TOGETHER)}{uneven}"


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


def wave_along_segments(lags: Sequence[float | None]) -> tuple[int, float] | None:
    """The neurons in a segment, and the lag of each segment behind the one before, from −0.5 to 0.5 cycle.

    It is None unless the neurons, in their order, form segments that repeat one pattern at one steady lag.
    """
    known = [lag for lag in lags if lag is not None]
    sizes = range(1, len(lags) // _FEWEST_SEGMENTS + 1) if len(known) == len(lags) else ()
    for size in (size for size in sizes if len(lags) % size == 0):
        first = known[size] - known[0]
        offsets = [(b - a - first + 0.5) % 1 - 0.5 for a, b in zip(known, known[size:], strict=False)]
        step = (first + fmean(offsets) + 0.5) % 1 - 0.5
        if max(offsets) - min(offsets) <= _STEADY_WITHIN * min(abs(step), 0.5 - abs(step)):
            return (size, step) if abs(step) >= _LEAST_LAG_OF_A_SEGMENT else None
    return None


def _kind(steps: list[float]) -> str:
    if len(steps) == 1:
        return TOGETHER
    if len(steps) == 2:
        return AGAINST if abs(steps[0] - 0.5) <= _ANTIPHASE_WITHIN else UNEVEN
    # A long step is the pause between two waves. A short one would make two neurons nearly a group.
    return WAVE if min(steps) >= _LEAST_STEP_OF_A_WAVE * median(steps) else UNEVEN
