"""Pieces of a file that know where they came from, so that a refusal or a note can point there."""

import re
from collections.abc import Iterable
from difflib import get_close_matches
from itertools import chain, islice
from typing import NamedTuple

from hco_core.base.errors import InputError
from hco_core.ode.limits import MAX_BYTES, MAX_NAME_LENGTH, MAX_NOTES

NAME = r"[A-Za-z_][A-Za-z0-9_]*+"
UNSIGNED_NUMBER = r"(?:[0-9]++\.?[0-9]*+|\.[0-9]++)(?:[eE][-+]?[0-9]++)?"
_ROW = MAX_BYTES + 2  # a place is line * _ROW + column
_MAX_CANDIDATES = 1000  # for a suggestion, which is slow to find


class Span(NamedTuple):
    text: str
    places: tuple[int, ...]  # of each character, and of the end

    @staticmethod
    def of_line(text: str, line: int) -> "Span":
        return Span(text, tuple(range(line * _ROW + 1, line * _ROW + len(text) + 2)))

    @staticmethod
    def joined(spans: list["Span"]) -> "Span":
        places = chain.from_iterable(span.places[:-1] for span in spans)
        return Span("".join(span.text for span in spans), (*places, spans[-1].places[-1]))

    @property
    def line(self) -> int:
        return self.places[0] // _ROW

    @property
    def column(self) -> int:
        return self.places[0] % _ROW

    @property
    def key(self) -> str:
        return self.text.lower()

    @property
    def quoted(self) -> str:
        shown = "".join(c if c.isprintable() else ascii(c)[1:-1] for c in self.text[:MAX_NAME_LENGTH])
        return f"'{shown}{'…' if len(self.text) > MAX_NAME_LENGTH else ''}'"

    def cut(self, start: int, end: int | None = None) -> "Span":
        end = len(self.text) if end is None else end
        return Span(self.text[start:end], self.places[start : end + 1])

    def group(self, match: re.Match[str], name: int | str = 0) -> "Span":
        return self.cut(*match.span(name))

    def stripped(self) -> "Span":
        end = len(self.text.rstrip())
        return self.cut(end - len(self.text.strip()), end)

    def replaced(self, text: str) -> "Span":
        """Other text, in the same place."""
        return Span(text, (self.places[0],) * len(text) + self.places[-1:])

    def refusal(self, message: str) -> InputError:
        return InputError(f"line {self.line}, column {self.column}: {message}")


class Notes:
    def __init__(self) -> None:
        self._notes: dict[tuple[int, str], None] = {}
        self._said_once: set[str] = set()
        self.on_the_end = ""  # why the file ends before its last statement, if it does

    def add(self, where: Span, message: str) -> None:
        self._notes[where.line, message] = None

    def add_once(self, where: Span, message: str) -> None:
        if message not in self._said_once:
            self._said_once.add(message)
            self.add(where, message)

    def in_order(self) -> tuple[str, ...]:
        notes = sorted(self._notes, key=lambda note: note[0])
        if len(notes) > MAX_NOTES:
            first = MAX_NOTES - 1
            notes[first:] = [(notes[first][0], f"{len(notes) - first} more notes from here on")]
        return tuple(f"line {line}: {message}" for line, message in notes)


def is_name(span: Span) -> bool:
    return re.fullmatch(NAME, span.text) is not None


def checked_name(span: Span) -> Span:
    if not is_name(span):
        raise span.refusal(f"{span.quoted} is not a name: use A to Z, digits and _, with no digit first")
    if len(span.text) > MAX_NAME_LENGTH:
        raise span.refusal(f"the name {span.quoted} is longer than {MAX_NAME_LENGTH} characters")
    return span


def unknown(kind: str, name: Span, known: Iterable[str]) -> InputError:
    spellings = {spelling.lower(): spelling for spelling in islice(known, _MAX_CANDIDATES)}
    close = get_close_matches(name.key[:MAX_NAME_LENGTH], spellings, n=1)
    advice = f": did you mean {spellings[close[0]]}?" if close else ""
    return name.refusal(f"unknown {kind} {name.quoted}{advice}")
