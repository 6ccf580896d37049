"""The grammar of a formula, with XPPAUT's precedence."""

import math
import re
from typing import NamedTuple

from hco_core.base.errors import InputError
from hco_core.ode.limits import MAX_FORMULA_LENGTH, MAX_NESTING
from hco_core.ode.spans import NAME, UNSIGNED_NUMBER, Notes, Span, checked_name

COMPARISONS = ("<", ">", "<=", ">=", "==", "!=")
# From the loosest to the tightest, and all from left to right. A sign or `not` binds as a product does.
_LEVELS = (("+", "-", "|"), ("*", "/", "&"), ("^", "**", *COMPARISONS))
_SUMS, _PRODUCTS, _POWERS = range(3)
_TOKEN = re.compile(rf"[iI]'|{NAME}|{UNSIGNED_NUMBER}|\*\*|[<>=!]=|\S")
_NAME, _NUMBER = re.compile(NAME), re.compile(UNSIGNED_NUMBER)
_ADVICE = {
    "=": ": to compare, write ==",
    "&": ": write & once",
    "|": ": write | once",
    ",": ": a list begins with par or init, and a number has a decimal point",
}


class Number(NamedTuple):
    span: Span
    value: float


class Name(NamedTuple):
    span: Span


class Call(NamedTuple):
    """Also a sign, `not`, `if` with its three parts, and `sum` with its three."""

    span: Span
    arguments: tuple["Formula", ...]


class Chain(NamedTuple):
    """Operators of one level in a row. It is flat, so that a long sum needs no deep recursion."""

    span: Span
    first: "Formula"
    rest: tuple[tuple[str, "Formula"], ...]


Formula = Number | Name | Call | Chain


def parsed(span: Span, notes: Notes) -> Formula:
    if len(span.text) > MAX_FORMULA_LENGTH:
        raise span.refusal(f"the formula is longer than {MAX_FORMULA_LENGTH} characters")
    return _Parser(span, notes).whole()


class _Parser:
    def __init__(self, span: Span, notes: Notes) -> None:
        self._tokens = [span.group(match) for match in _TOKEN.finditer(span.text)]
        self._tokens.append(span.cut(len(span.text)))
        self._keys = [token.key for token in self._tokens]
        self._position = 0
        self._nesting = 0
        self._notes = notes
        self._bare_comparison_end = -1  # the position after the latest comparison

    def whole(self) -> Formula:
        formula = self._chain(_SUMS)
        if self._next:
            raise self._unexpected("an operator")
        return formula

    @property
    def _next(self) -> str:
        return self._keys[self._position]

    def _take(self) -> Span:
        self._position += 1
        return self._tokens[self._position - 1]

    def _expect(self, key: str) -> None:
        if self._next != key:
            raise self._unexpected(f"'{key}'")
        self._take()

    def _unexpected(self, wanted: str) -> InputError:
        token = self._tokens[self._position]
        if not token.text:
            return token.refusal(f"the formula ends where {wanted} should follow")
        if token.text == ")" and not self._nesting and wanted == "an operator":
            return token.refusal("this ')' closes nothing")
        return token.refusal(f"expected {wanted}, not {token.quoted}{_ADVICE.get(token.text, '')}")

    def _chain(self, level: int) -> Formula:
        first = self._link(level)
        rest = []
        while self._next in _LEVELS[level]:
            self._note_comparison_before(self._next, level)
            operator = self._take()
            rest.append((operator.text, self._link(level)))
            self._note_comparison_before(operator.text, level)
            if level == _POWERS and len(rest) == 2:
                self._notes.add(operator, "as in XPPAUT, a^b^c is (a^b)^c, and a<b^c is (a<b)^c")
        if level == _POWERS and any(operator in COMPARISONS for operator, _ in rest):
            self._bare_comparison_end = self._position
        return Chain(first.span, first, tuple(rest)) if rest else first

    def _note_comparison_before(self, operator: str, level: int) -> None:
        """If what was just read is a comparison without brackets, and arithmetic is done on it."""
        if self._bare_comparison_end == self._position and level != _POWERS and operator not in ("&", "|"):
            self._notes.add(
                self._tokens[self._position - 1],
                "as in XPPAUT, a comparison comes before arithmetic: a<b+c is (a<b)+c, and -a<b is -(a<b)",
            )

    def _link(self, level: int) -> Formula:
        if level == _SUMS:
            return self._chain(_PRODUCTS)
        if self._next not in ("-", "+", "not"):
            return self._chain(_POWERS) if level == _PRODUCTS else self._operand()
        if self._next == "not" and self._position and self._keys[self._position - 1] not in "(,+-|":
            self._notes.add(self._tokens[self._position], "XPPAUT misreads this 'not': put it in brackets")
        sign = self._take()
        self._descend(sign)
        operand = self._link(level)
        self._nesting -= 1
        if sign.text == "-":
            self._note_comparison_before("-", level)
        return operand if sign.text == "+" else Call(sign, (operand,))

    def _operand(self) -> Formula:
        if self._next == "(":
            return self._bracketed(1)[0]
        if _NUMBER.match(self._next):
            token = self._take()
            if not math.isfinite(value := float(token.text)):
                raise token.refusal(f"the number {token.quoted} is too large")
            return Number(token, value)
        if self._next == "i'":
            return Name(self._take())
        if not _NAME.match(self._tokens[self._position].text):
            raise self._unexpected("a number, a name or '('")
        name = checked_name(self._take())
        if name.key == "if":
            return Call(name, (*self._bracketed(1), *self._part("then"), *self._part("else")))
        if self._next != "(":
            return Name(name)
        if name.key == "sum":
            return Call(name, (*self._bracketed(2), *self._part("of")))
        return Call(name, self._bracketed())

    def _part(self, keyword: str) -> tuple[Formula, ...]:
        self._expect(keyword)
        return self._bracketed(1)

    def _bracketed(self, count: int | None = None) -> tuple[Formula, ...]:
        opening = self._tokens[self._position]
        self._expect("(")
        self._descend(opening)
        members = [self._chain(_SUMS)]
        while len(members) < count if count else self._next == ",":
            self._expect(",")
            members.append(self._chain(_SUMS))
        if not self._next:
            raise opening.refusal("this '(' is never closed")
        if self._next != ")":
            raise self._unexpected("an operator or ')'")
        self._take()
        self._nesting -= 1
        return tuple(members)

    def _descend(self, where: Span) -> None:
        self._nesting += 1
        if self._nesting > MAX_NESTING:
            raise where.refusal(f"the formula is nested more than {MAX_NESTING} deep")
