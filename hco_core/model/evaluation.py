"""A graph of terms, computed with any `Number`: on NumPy, as the solver's kernel, or as its derivatives."""

from collections.abc import Callable, Iterator, Sequence
from operator import add, mul, neg, sub, truediv
from typing import Any

import numpy as np

from hco_core.model.maths import Maths
from hco_core.ode.terms import NUMBER, PARAMETER, TIME, VARIABLE, Term, in_order

_ARITHMETIC: dict[str, Callable[..., Any]] = {
    "+": add,
    "-": sub,
    "*": mul,
    "neg": neg,
    "abs": abs,
}
_LARGEST_SQUARED_POWER = 64
_ZERO_AT_ZERO = ("sin", "sinh", "tan", "tanh")
# Where an exponent is this near to making a quotient 0/0, what it depends on is moved by about this share.
_NEAR_ZERO, _NUDGE = 1e-9, 1e-6


def _power(base: Any, exponent: Term, exponent_value: Any, maths: Maths[Any]) -> Any:
    whole = int(exponent.value)
    if (
        exponent.operation != NUMBER
        or whole != exponent.value
        or not 0 < abs(whole) <= _LARGEST_SQUARED_POWER
    ):
        return maths.function("pow", base, exponent_value)
    product = base if abs(whole) == 1 else base ** abs(whole)
    return product if whole > 0 else 1 / maths.nonzero(product)


def _applied(term: Term, operands: list[Any], number: Callable[[float], Any], maths: Maths[Any]) -> Any:
    if term.operation in _ARITHMETIC:
        return _ARITHMETIC[term.operation](*operands)
    application: tuple[Any, ...] = (term.operation, *operands)
    match application:
        case "/", a, b:
            return a / maths.nonzero(b)
        case "pow", base, exponent:
            return _power(base, term.operands[1], exponent, maths)
        case "<", a, b:
            return maths.where(a < b, number(1), number(0))
        case "==", a, b:
            return maths.as_in_c("==", (a, b), maths.where(abs(a - b) > 0, number(0), number(1)))
        case "min", a, b:
            return maths.where(a < b, a, b)
        case "max", a, b:
            return maths.where(a > b, a, b)
        case "if", condition, then, otherwise:
            return maths.where(maths.is_true(condition), then, otherwise)
    return maths.function(term.operation, *operands)


def _factors(term: Term) -> Iterator[Term]:
    waiting, seen = [term], set()
    while waiting:
        if (term := waiting.pop()) in seen:
            continue
        seen.add(term)
        if term.operation in ("*", "neg", "/", "pow"):
            waiting += term.operands[: 2 if term.operation == "*" else 1]
        else:
            yield term


def _vanishing_with(factor: Term) -> Term | None:
    """The u of a factor such as exp(u) − 1 or sinh(u), which is 0 where u is."""
    if factor.operation in _ZERO_AT_ZERO:
        return factor.operands[0]
    if factor.operation not in ("+", "-"):
        return None
    exponents = [part.operands[0] for part in factor.operands if part.operation == "exp"]
    one = 1 if factor.operation == "-" else -1
    if any(part.operation == NUMBER and part.value == one for part in factor.operands):
        return exponents[0] if exponents else None
    return Term("-", tuple(exponents)) if len(exponents) == 2 and factor.operation == "-" else None


def _singularities(terms: Sequence[Term]) -> dict[Term, list[Term]]:
    """Terms at whose zero a quotient may be 0/0, each with the leaves that can move it away."""
    found: dict[Term, list[Term]] = {}
    for quotient in (
        term for term in terms if term.operation == "/" and term.operands[1].operation != NUMBER
    ):
        above, below = quotient.operands
        varies = any(part.operation == VARIABLE for part in in_order([below]))
        for factor in (*_factors(below), *(_factors(above) if varies else ())):
            if (u := _vanishing_with(factor)) and u not in found:
                leaves = in_order([u])
                variables = [leaf for leaf in leaves if leaf.operation == VARIABLE]
                found[u] = variables or [leaf for leaf in leaves if leaf.operation == PARAMETER]
    return found


class RecordedProgram:
    """Computes terms that `RECORDING` made. Their author has seen to every overflow and every 0/0."""

    def __init__(self, roots: Sequence[Term]) -> None:
        self._roots, self._terms = roots, in_order(roots)

    def __call__(self, leaf: Callable[[Term], Any], maths: Maths[Any]) -> list[Any]:
        operations: dict[str, Callable[..., Any]] = {**_ARITHMETIC, "/": truediv, "pow": pow}
        operations["exponential"] = lambda v, common_mv, *own: maths.exponentials(v, common_mv)(*own)
        values: dict[Term, Any] = {}
        for term in self._terms:
            if term.operands:
                apply = operations.get(term.operation) or getattr(maths, term.operation)
                values[term] = apply(*(values[operand] for operand in term.operands))
            else:
                values[term] = term.value if term.operation == NUMBER else leaf(term)
        return [values[root] for root in self._roots]


class Program:
    """Computes a file's terms. A rate such as x / (exp(x) − 1) gets its limit at 0, where C gives NaN."""

    def __init__(self, roots: Sequence[Term]) -> None:
        self._roots, self._terms = roots, in_order(roots)
        self._singularities = _singularities(self._terms)
        self._of_singularities = in_order(self._singularities)

    def __call__(self, leaf: Callable[[Term], Any], like: Any, maths: Maths[Any]) -> list[Any]:
        """`leaf` gives a parameter, a variable or the time. Numbers are made of the kind of `like`."""

        def number(value: float) -> Any:
            return maths.number(value, like)

        def compute(terms: Sequence[Term], values: dict[Term, Any]) -> dict[Term, Any]:
            for term in (term for term in terms if term not in values):
                if term.operation == NUMBER:
                    values[term] = number(term.value)
                elif term.operation in (PARAMETER, VARIABLE, TIME):
                    values[term] = leaf(term)
                else:
                    value = _applied(term, [values[x] for x in term.operands], number, maths)
                    if term.written_as:
                        name, operands = term.written_as
                        value = maths.as_in_c(
                            name, [values[x] if x in values else number(x.value) for x in operands], value
                        )
                    values[term] = value
            return values

        with np.errstate(all="ignore"):
            exact, nudged = compute(self._of_singularities, {}), dict[Term, Any]()
            for u, leaves in self._singularities.items():
                for place, term in enumerate(leaves):  # by different amounts, or V − θ would stay 0
                    moved = exact[term] + _NUDGE * (1 + place) * (1 + abs(exact[term]))
                    nudged[term] = maths.where(
                        abs(exact[u]) < _NEAR_ZERO, moved, nudged.get(term, exact[term])
                    )
            values = compute(self._terms, nudged)
        return [values[root] for root in self._roots]
