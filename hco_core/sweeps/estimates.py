"""Means and shares over many runs, with their 95% intervals. Nothing is kept of a single run."""

import math
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

_Z = 1.959964  # standard deviations that hold 95%


class Estimate(NamedTuple):
    """A value and its 95% interval, which is NaN for the mean of a single run."""

    value: float
    low: float
    high: float

    def differs_from(self, other: "Estimate") -> bool:
        """Whether the intervals lie apart."""
        return self.high < other.low or other.high < self.low


def share(count: int, total: int) -> Estimate:
    """With Wilson's interval, which also holds for none and for all."""
    middle = (count + _Z**2 / 2) / (total + _Z**2)
    half = _Z * math.sqrt(count * (total - count) / total + _Z**2 / 4) / (total + _Z**2)
    return Estimate(count / total, middle - half if count else 0.0, middle + half if count < total else 1.0)


@dataclass
class Moments:
    """Of values that cannot be negative. The sums are exact, so the order in which runs end plays no part."""

    count: int = 0
    total: Fraction = Fraction(0)
    squares: Fraction = Fraction(0)

    def add(self, value: float) -> None:
        exact = Fraction(value)
        self.count, self.total, self.squares = self.count + 1, self.total + exact, self.squares + exact**2

    def mean(self, count: int | None = None, most: float = math.inf) -> Estimate:
        """With Student's interval. Of a larger `count`, the values that were never added are 0."""
        from scipy.special import stdtrit  # which is slow to import

        count = count or self.count
        value = float(self.total / count)
        if count == 1:
            return Estimate(value, math.nan, math.nan)
        variance = float(self.squares - self.total**2 / count) / (count - 1)
        half = float(stdtrit(count - 1, 0.975)) * math.sqrt(variance / count)
        return Estimate(value, max(value - half, 0.0), min(value + half, most))
