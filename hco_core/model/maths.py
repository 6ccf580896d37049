"""The functions that the equations need beyond arithmetic.

The equations take one of these objects as an argument. This one works on NumPy arrays; the solver has
one that emits vector instructions, and the exporters one that writes formulas.
"""

from collections.abc import Callable
from typing import Any

import numpy as np


class Maths:
    def exp(self, x: Any) -> Any:
        return np.exp(np.clip(x, -600, 600))

    def log(self, x: Any) -> Any:
        return np.log(x)

    def where(self, condition: Any, then: Any, otherwise: Any) -> Any:
        return np.where(condition, then, otherwise)

    def quotient(self, x: Any, y: Any) -> Any:
        """x / y, where 0 / 0 will be thrown away."""
        with np.errstate(invalid="ignore", divide="ignore"):
            return np.divide(x, y)

    def at_most(self, x: Any, limit: float) -> Any:
        return np.minimum(x, limit)

    def logistic(self, x: Any) -> Any:
        return 1 / (1 + self.exp(-x))

    def switch(self, x: Any) -> Any:
        """The logistic function of an x that is usually far from zero."""
        return self.logistic(x)

    def exponentials(self, v: Any, common_mv: int) -> Callable[[float, int], Any]:
        """e(a, k) = exp((v − a) / k). Every k divides common_mv, so one exp can serve them all."""
        return lambda offset_mv, slope_mv: self.exp((v - offset_mv) / slope_mv)

    def linoid(self, x: Any, exp_x: Any) -> Any:
        """x / (exp(x) − 1), by its series near the 0/0."""
        near = abs(x) < 0.03
        series = 1 + x * (-0.5 + x * (1 / 12 - x * x / 720))
        return self.where(near, series, self.quotient(x, exp_x - 1))


NUMPY = Maths()
