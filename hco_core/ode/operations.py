"""XPPAUT's operators and functions as Terms. Equal terms are one object, and numbers alone are worked out."""

import math
import operator
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import reduce

from hco_core.ode.terms import NUMBER, OPERAND_COUNTS, Term

RENAMED = {"ln": "log", "flr": "floor", "^": "pow", "**": "pow"}
# What a formula may call, and with how many arguments.
FUNCTIONS = {
    **{name: OPERAND_COUNTS[name] for name in ("abs", "sqrt", "exp", "log", "erf", "erfc", "lgamma")},
    **dict.fromkeys(("sin", "cos", "tan", "asin", "acos", "atan", "sinh", "cosh", "tanh"), 1),
    **dict.fromkeys(("ln", "log10", "flr", "ceil", "heav", "sign"), 1),
    **dict.fromkeys(("min", "max", "atan2", "mod"), 2),
}
_ARITHMETIC: dict[str, Callable[..., float]] = {
    "neg": operator.neg,
    "abs": abs,
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "<": operator.lt,
    "==": operator.eq,
    "<=": operator.le,
    "min": lambda a, b: a if a < b else b,
    "max": lambda a, b: a if a > b else b,
    "mod": lambda a, b: math.fmod(a, b) + b * (math.fmod(a, b) < 0),
}


def value_in_c(operation: str, *values: float) -> float:
    try:
        return float((_ARITHMETIC.get(operation) or getattr(math, operation))(*values))
    except (ArithmeticError, ValueError) as error:  # where C gives an infinity or NaN
        a, b = values[0], values[-1]
        if operation == "/":
            return a and a * math.copysign(math.inf, b)  # 0 / 0 is 0, as in XPPAUT
        if operation == "pow" and (a == 0 or isinstance(error, OverflowError)):
            return math.copysign(math.inf, a) if b % 2 == 1 else math.inf
        if operation in ("floor", "sinh"):
            return a * math.inf
        if operation in ("log", "log10") and a == 0:
            return -math.inf
        return math.inf if operation in ("exp", "cosh", "lgamma") else math.nan


class TermMaker:
    def __init__(self) -> None:
        self._made: dict[tuple[object, ...], Term] = {}
        self._not_finite: set[Term] = set()
        self._leaves: list[Term] = []
        self._leaf_bits: dict[Term, int] = {}  # which of the leaves a term needs

    def names_in(self, roots: Iterable[Term], kind: str) -> set[str]:
        """Of the leaves of one kind that these need, found without a walk through them."""
        digits = reversed(f"{self._bits_of(roots):b}")
        leaves = (leaf for leaf, digit in zip(self._leaves, digits, strict=False) if digit == "1")
        return {leaf.name for leaf in leaves if leaf.operation == kind}

    def is_finite(self, term: Term) -> bool:
        """Whether every number in it is. On the way an infinity does no harm, as in 1/(1+exp(1000))."""
        return term not in self._not_finite

    def number(self, value: float) -> Term:
        key = (NUMBER, float(value).hex())  # which tells -0 from 0, and is equal for NaN
        if term := self._made.get(key):
            return term
        term = self._made[key] = Term(NUMBER, value=float(value))
        if not math.isfinite(value):
            self._not_finite.add(term)
        return term

    def leaf(self, kind: str, name: str = "") -> Term:
        """Called once for each name."""
        term = Term(kind, name=name)
        self._leaf_bits[term] = 1 << len(self._leaves)
        self._leaves.append(term)
        return term

    def apply(self, name: str, *operands: Term) -> Term:
        """An operator, one of FUNCTIONS, `not`, or an operation of Terms."""
        name = RENAMED.get(name, name)
        if name not in OPERAND_COUNTS:
            return self._lowered(name, operands[0], operands[-1])
        if name == "if" and operands[0].operation == NUMBER:
            return operands[1] if operands[0].value else operands[2]
        if all(operand.operation == NUMBER for operand in operands):
            return self.number(value_in_c(name, *(operand.value for operand in operands)))
        if term := self._made.get((name, *operands)):
            return term
        term = self._made[name, *operands] = Term(name, operands)
        self._leaf_bits[term] = self._bits_of(operands)
        if not self._not_finite.isdisjoint(operands):
            self._not_finite.add(term)
        return term

    def _bits_of(self, terms: Iterable[Term]) -> int:
        return reduce(operator.or_, (self._leaf_bits.get(term, 0) for term in terms), 0)

    def _lowered(self, name: str, a: Term, b: Term) -> Term:
        apply, zero, one = self.apply, self.number(0), self.number(1)
        match name:
            case ">":
                return apply("<", b, a)
            case ">=":
                return apply("<=", b, a)
            case "<=":
                return self._standing_for(apply("not", apply("<", b, a)), name, a, b)
            case "!=":
                return apply("not", apply("==", a, b))
            case "not":
                return apply("if", a, zero, one)
            case "&":
                return apply("if", a, apply("if", b, one, zero), zero)
            case "|":
                return apply("if", a, one, apply("if", b, one, zero))
            case "heav":
                return apply("not", apply("<", a, zero))
            case "sign":
                return apply("-", apply("<", zero, a), apply("<", a, zero))
            case "ceil":
                return apply("neg", apply("floor", apply("neg", a)))
            case "log10":
                return self._standing_for(apply("/", apply("log", a), self.number(math.log(10))), name, a)
        return self._standing_for(self._mod(a, b), name, a, b)

    def _standing_for(self, composed: Term, name: str, *operands: Term) -> Term:
        """A copy of the composed term that says which of C's functions gives its exact value."""
        if all(operand.operation == NUMBER for operand in operands):
            return self.number(value_in_c(name, *(operand.value for operand in operands)))
        if not (term := self._made.get((name, *operands))):
            term = self._made[name, *operands] = replace(composed, written_as=(name, operands))
            self._leaf_bits[term] = self._bits_of(operands)
            if composed in self._not_finite:
                self._not_finite.add(term)
        return term

    def _mod(self, a: Term, b: Term) -> Term:
        """C's remainder, plus b if it is negative. For a positive b that is the usual modulus."""
        apply, zero = self.apply, self.number(0)
        size = apply("abs", b)
        usual = apply("-", a, apply("*", size, apply("floor", apply("/", a, size))))
        both_negative = apply("if", usual, apply("+", usual, apply("+", b, b)), zero)
        return apply("if", apply("<", b, zero), apply("if", apply("<", a, zero), both_negative, usual), usual)
