"""The functions that the equations need beyond arithmetic.

The equations take one of these objects as an argument. `NUMPY` works on floats and arrays; the solver
has one that emits vector instructions, `RECORDING` makes the model's graph of terms, and `TERMS` makes
one with only the functions that other languages have.
"""

from collections.abc import Callable, Sequence
from typing import Any, Generic, Protocol, Self, TypeVar, cast

import numpy as np

from hco_core.ode.terms import INSTEAD_OF_ZERO, Term, term_of


class Number(Protocol):
    """What the equations compute with: a float, an array, or a traced number that records its operations."""

    def __add__(self, other: Self | float, /) -> Self: ...
    def __sub__(self, other: Self | float, /) -> Self: ...
    def __mul__(self, other: Self | float, /) -> Self: ...
    def __truediv__(self, other: Self | float, /) -> Self: ...
    def __radd__(self, other: float, /) -> Self: ...
    def __rsub__(self, other: float, /) -> Self: ...
    def __rmul__(self, other: float, /) -> Self: ...
    def __rtruediv__(self, other: float, /) -> Self: ...
    def __pow__(self, exponent: int, /) -> Self: ...
    def __neg__(self) -> Self: ...


N = TypeVar("N", bound=Number)


class Maths(Generic[N]):
    """A subclass supplies the functions that are left open here, as far as it needs them."""

    def exp(self, x: N) -> N:
        raise NotImplementedError

    def log(self, x: N) -> N:
        raise NotImplementedError

    def where(self, condition: Any, then: N, otherwise: N) -> N:
        raise NotImplementedError

    def number(self, value: float, like: N) -> N:
        """As a number of the same kind."""
        raise NotImplementedError

    def function(self, name: str, *operands: N) -> N:
        """The function of this name in C's library, with its NaN outside the domain."""
        raise NotImplementedError

    def nonzero(self, x: N) -> N:
        """The same number as a divisor, with a tiny one in place of 0."""
        raise NotImplementedError

    def is_true(self, x: N) -> Any:
        """The condition that a number is not 0."""
        raise NotImplementedError

    def as_in_c(self, name: str, operands: Sequence[N], composed: N) -> N:
        """log10, mod, == or <=. `composed` has simpler operations, and differs in round-off and NaN."""
        raise NotImplementedError

    def whole_circuit(self, y: Sequence[N], neurons: int) -> Sequence[Sequence[N]]:
        """The variables of every neuron, as seen from the one that has these."""
        raise NotImplementedError

    def quotient(self, x: N, y: N) -> N:
        """x / y, where 0 / 0 will be thrown away."""
        return x / y

    def at_most(self, x: N, limit: Any) -> N:
        return self.where(x < limit, x, limit)

    def at_least(self, x: N, limit: Any) -> N:
        return self.where(x > limit, x, limit)

    def expecting_log(self, x: N) -> "Maths[N]":
        """The same functions. A kernel starts on the logarithm of x, so as to have it when it is needed."""
        return self

    def at_both(self, gates: Callable[[N, Any, Any], Any], v: N, v_next: N, p: Any) -> list[Any]:
        """The gates at two voltages. A kernel gets them for the price of one where its vectors have room."""
        return [gates(v, p, self), gates(v_next, p, self)]

    def logistic(self, x: N) -> N:
        return 1 / (1 + self.exp(-x))

    def cosh(self, x: N) -> N:
        rising = self.exp(x)
        return (rising + 1 / rising) / 2

    def switch(self, x: N) -> N:
        """The logistic function of an x that is usually far from zero."""
        return self.logistic(x)

    def exponentials(self, v: N, common_mv: int) -> Callable[[float, float], N]:
        """e(a, k) = exp((v − a) / k). Every k divides common_mv, so one exp can serve them all."""
        return lambda offset_mv, slope_mv: self.exp((v - offset_mv) / slope_mv)

    def linoid(self, x: N, exp_x: N) -> N:
        """x / (exp(x) − 1), by its series near the 0/0."""
        near = abs(cast(Any, x)) < 0.03
        series = 1 + x * (-0.5 + x * (1 / 12 - x * x / 720))
        return self.where(near, series, self.quotient(x, exp_x - 1))


class ArrayMaths(Maths[np.ndarray]):
    def exp(self, x: np.ndarray) -> np.ndarray:
        return np.exp(np.clip(x, -600, 600))

    def log(self, x: np.ndarray) -> np.ndarray:
        return np.log(x)

    def where(self, condition: np.ndarray, then: np.ndarray, otherwise: np.ndarray) -> np.ndarray:
        return np.where(condition, then, otherwise)

    def number(self, value: float, like: np.ndarray) -> Any:
        return np.float64(value)

    def function(self, name: str, *operands: np.ndarray) -> np.ndarray:
        if name in ("erf", "erfc", "lgamma"):
            from scipy import special  # slow to import

            return getattr(special, "gammaln" if name == "lgamma" else name)(*operands)
        return getattr(np, name)(*operands)

    def nonzero(self, x: np.ndarray) -> np.ndarray:
        return np.where(x == 0, INSTEAD_OF_ZERO, x)

    def is_true(self, x: np.ndarray) -> np.ndarray:
        return x != 0

    def as_in_c(self, name: str, operands: Sequence[np.ndarray], composed: np.ndarray) -> np.ndarray:
        a, b = operands[0], operands[-1]
        if name == "mod":
            return (remainder := np.fmod(a, b)) + np.where(remainder < 0, b, 0)
        return np.log10(a) if name == "log10" else 1.0 * (a == b if name == "==" else a <= b)

    def quotient(self, x: np.ndarray, y: np.ndarray) -> np.ndarray:
        with np.errstate(invalid="ignore", divide="ignore"):
            return np.divide(x, y)

    def at_most(self, x: np.ndarray, limit: Any) -> np.ndarray:
        return np.minimum(x, limit)


class InACircuit(ArrayMaths):
    """For a model whose neurons read each other's variables. `states` is by neuron, then by variable."""

    def __init__(self, states: Any) -> None:
        self._states = states

    def whole_circuit(self, y: Sequence[np.ndarray], neurons: int) -> Any:
        return self._states


class TermMaths(Maths[Term]):
    def exp(self, x: Term) -> Term:
        return Term("exp", (x,))

    def log(self, x: Term) -> Term:
        return Term("log of a positive", (x,))

    def at_most(self, x: Term, limit: Any) -> Term:
        return Term("at most", (x,), limit)

    def logistic(self, x: Term) -> Term:
        return Term("logistic", (x,))

    def cosh(self, x: Term) -> Term:
        return Term("cosh", (x,))

    def linoid(self, x: Term, exp_x: Term) -> Term:
        return Term("linoid", (x,))


class _Recording(Maths[Term]):
    """Keeps each call as a term of that method's name, so that it can be made again with other numbers."""

    def exp(self, x: Term) -> Term:
        return Term("exp", (x,))

    def log(self, x: Term) -> Term:
        return Term("log", (x,))

    def at_most(self, x: Term, limit: Any) -> Term:
        return Term("at_most", (x, term_of(limit)))

    def logistic(self, x: Term) -> Term:
        return Term("logistic", (x,))

    def switch(self, x: Term) -> Term:
        return Term("switch", (x,))

    def linoid(self, x: Term, exp_x: Term) -> Term:
        return Term("linoid", (x, exp_x))

    def exponentials(self, v: Term, common_mv: int) -> Callable[[float, float], Term]:
        return lambda *offset_and_slope: Term(
            "exponential", (v, *map(term_of, (common_mv, *offset_and_slope)))
        )


TERMS, RECORDING = TermMaths(), _Recording()
NUMPY: Maths[Any] = ArrayMaths()  # floats pass for arrays
