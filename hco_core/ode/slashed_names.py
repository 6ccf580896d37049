"""A parameter named like `theta_i/e`. XPPAUT takes the longest name that fits, so this is no quotient."""

import re
from collections.abc import Iterable

from hco_core.ode.lines import COMMAND
from hco_core.ode.lists import items_of
from hco_core.ode.spans import NAME, Notes, Span

_SLASHED = re.compile(rf"{NAME}/\w++", re.A)
_QUOTIENT = re.compile(rf"(?<![\w.])(?=({NAME}\s*+/\s*+\w++))", re.A)  # each of those in a/b/c


def with_plain_names(statements: Iterable[Span], notes: Notes) -> list[Span]:
    """The slash of each such name becomes an underscore, wherever the name stands."""
    lines, slashed = list(statements), set()
    for line in lines:
        if line.key.startswith("p") and (command := COMMAND.match(line.text)):
            for name, value in items_of(line.cut(command.end())):
                if value and _SLASHED.fullmatch(name.text):
                    slashed.add(name.key)
                    plain = name.text.replace("/", "_")
                    notes.add(name, f"{name.quoted} is one name, as in XPPAUT, and is called {plain} here")
    return [_renamed(line, slashed) for line in lines] if slashed else lines


def _renamed(line: Span, slashed: set[str]) -> Span:
    pieces, done = [], 0
    for found in _QUOTIENT.finditer(line.text):
        name = "".join(found[1].split())
        if name.lower() in slashed and found.start() >= done:
            pieces += [line.cut(done, found.start()), line.group(found, 1).replaced(name.replace("/", "_"))]
            done = found.end(1)
    return Span.joined([*pieces, line.cut(done)])
