"""Numbers that carry their derivatives, so that the model's own lines yield its tangent equations."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

from hco_core.model.maths import Maths
from hco_core.solver.neighbours import of_column
from hco_core.solver.simd import Pack, minimum, where
from hco_core.solver.vector_maths import VECTOR


class Dual:
    """A pack with its partial derivatives, by the number of the variable. One that is missing is zero."""

    def __init__(self, value: Pack, partials: dict[int, Pack]) -> None:
        self.value, self.partials = value, partials

    def lift(self, other: "Dual | float") -> "Dual":
        return other if isinstance(other, Dual) else Dual(self.value.lift(other), {})

    def chained(self, value: Pack, derivative: Pack) -> "Dual":
        """A function of this number, given its value and derivative here."""
        return Dual(value, {by: partial * derivative for by, partial in self.partials.items()})

    def _with_partials_of(self, other: "Dual") -> "Dual":
        partials = dict(self.partials)
        for by, partial in other.partials.items():
            partials[by] = partials[by] + partial if by in partials else partial
        return Dual(self.value, partials)

    def __add__(self, other: "Dual | float") -> "Dual":
        other = self.lift(other)
        return Dual(self.value + other.value, self.partials)._with_partials_of(other)

    def __mul__(self, other: "Dual | float") -> "Dual":
        other = self.lift(other)
        product = self.value * other.value
        return self.chained(product, other.value)._with_partials_of(other.chained(product, self.value))

    def __neg__(self) -> "Dual":
        return self * -1

    def __sub__(self, other: "Dual | float") -> "Dual":
        return self + -other

    def __rsub__(self, other: float) -> "Dual":
        return -self + other

    def __truediv__(self, other: "Dual | float") -> "Dual":
        return self * (1 / other)

    def __rtruediv__(self, other: float) -> "Dual":
        reciprocal = 1 / self.value
        return self.chained(reciprocal * other, reciprocal * reciprocal * -other)

    def __pow__(self, exponent: int) -> "Dual":
        return self.chained(self.value**exponent, exponent * self.value ** (exponent - 1))

    __radd__ = __add__
    __rmul__ = __mul__

    def __abs__(self) -> "Dual":
        return (self < 0).choose(-self, self)

    def __lt__(self, other: "Dual | float") -> "Condition":
        return Condition(self.value < self.lift(other).value)

    def __gt__(self, other: "Dual | float") -> "Condition":
        return self.lift(other) < self


class Condition(NamedTuple):
    holds: Pack

    def choose(self, then: Dual, otherwise: Dual | float) -> Dual:
        otherwise = then.lift(otherwise)
        partials = {
            by: self.holds.choose(then.partials.get(by, 0), otherwise.partials.get(by, 0))
            for by in sorted(then.partials | otherwise.partials)
        }
        return Dual(self.holds.choose(then.value, otherwise.value), partials)


_of = VECTOR.function
_STEEPEST = 1e300  # so that 1 / (1 + exp(x)) keeps the derivative 0 where exp(x) overflows
# By function, its derivative from the operand x and the value y.
_DERIVATIVES: dict[str, Callable[[Pack, Pack], Pack]] = {
    "exp": lambda x, y: minimum(y, _STEEPEST),
    "log": lambda x, y: 1 / x,
    "sqrt": lambda x, y: where(y > 0, 0.5 / y, 0),
    "floor": lambda x, y: x.lift(0),
    "sin": lambda x, y: _of("cos", x),
    "cos": lambda x, y: -_of("sin", x),
    "tan": lambda x, y: 1 + y * y,
    "asin": lambda x, y: 1 / _of("sqrt", 1 - x * x),
    "acos": lambda x, y: -1 / _of("sqrt", 1 - x * x),
    "atan": lambda x, y: 1 / (1 + x * x),
    "sinh": lambda x, y: minimum(_of("cosh", x), _STEEPEST),
    "cosh": lambda x, y: minimum(y, _STEEPEST) * _of("tanh", x),
    "tanh": lambda x, y: 1 - y * y,
    "erf": lambda x, y: 2 / math.sqrt(math.pi) * _of("exp", -x * x),
    "erfc": lambda x, y: -2 / math.sqrt(math.pi) * _of("exp", -x * x),
    "lgamma": lambda x, y: (_of("lgamma", x + 1e-5) - _of("lgamma", x - 1e-5)) / 2e-5,  # C has no digamma
}


class DualMaths(Maths[Dual]):
    def __init__(self, lane_width: int) -> None:
        self._lane_width = lane_width

    def exp(self, x: Dual) -> Dual:
        value = VECTOR.exp(x.value)
        return x.chained(value, value)

    def log(self, x: Dual) -> Dual:
        return x.chained(VECTOR.log(x.value), 1 / x.value)

    def where(self, condition: Condition, then: Dual, otherwise: Dual) -> Dual:
        return condition.choose(then, otherwise)

    def number(self, value: float, like: Dual) -> Dual:
        return like.lift(value)

    def function(self, name: str, *operands: Dual) -> Dual:
        value = _of(name, *(operand.value for operand in operands))
        if len(operands) == 1:
            return operands[0].chained(value, _DERIVATIVES[name](operands[0].value, value))
        a, b = (operand.value for operand in operands)
        if name == "pow":
            by_both = (
                where(abs(a) > 0, b * value / a, where(abs(b - 1) > 0, 0, 1)),
                where(a > 0, value * _of("log", a), 0),
            )
        else:  # atan2
            by_both = b / (a * a + b * b), -a / (a * a + b * b)
        first, second = (x.chained(value, by) for x, by in zip(operands, by_both, strict=True))
        return first._with_partials_of(second)

    def nonzero(self, x: Dual) -> Dual:
        return Dual(VECTOR.nonzero(x.value), x.partials)

    def is_true(self, x: Dual) -> Condition:
        return Condition(VECTOR.is_true(x.value))

    def as_in_c(self, name: str, operands: Sequence[Dual], composed: Dual) -> Dual:
        return Dual(VECTOR.as_in_c(name, [x.value for x in operands], composed.value), composed.partials)

    def whole_circuit(self, y: Sequence[Dual], neurons: int) -> list[list[Dual]]:
        """Partials are numbered through all neurons' variables."""
        one = y[0].value.lift(1)
        return [
            [
                Dual(of_column(x.value, column, self._lane_width), {column * len(y) + k: one})
                for k, x in enumerate(y)
            ]
            for column in range(neurons)
        ]

    def switch(self, x: Dual) -> Dual:
        value = VECTOR.switch(x.value)
        return x.chained(value, value * (1 - value))
