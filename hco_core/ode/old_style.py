"""XPPAUT's first format: the number of equations, lists of names, and then the formulas in that order."""

import re
from collections.abc import Iterable

from hco_core.ode.declarations import Declarations, Definition
from hco_core.ode.formulas import parsed
from hco_core.ode.limits import MAX_ARGUMENTS
from hco_core.ode.lists import items_of, values_of
from hco_core.ode.spans import Span
from hco_core.ode.statements import read_command, read_options

FIRST_LINE = re.compile(r"[ \t]*+0*+([1-9][0-9]{0,8})\b")
_WORD = re.compile(r"([^\s,]*+)[\s,]*+")
_FUNCTION = re.compile(r"(?P<name>\S++)\s++(?P<count>[0-9]{1,2})\s(?P<formula>.*)")
_UNSUPPORTED = {"i": "integral equations", "k": "kernels", "t": "tables", "m": "markov chains"}


def read_old_style(count: int, lines: Iterable[Span], file: Declarations) -> None:
    """`count` is that of the variables and the auxiliaries together."""
    first, *others = lines
    variables: list[Span] = []
    fixed: list[Span] = []
    auxiliaries: list[Span] = []
    formulas: list[Span] = []
    for line in others:
        match = _WORD.match(line.text)
        assert match  # every part may be empty
        word, rest, letter = line.group(match, 1), line.cut(match.end()), line.key[0]
        if letter == "@":
            read_options(line, file)
        elif letter in "pnwgb":
            read_command(word, rest, file)
        elif letter == "v":
            starts = list(values_of(rest, file.notes))
            variables += [name for name, _ in starts]
            file.starts += starts
        elif letter in "fa":
            (fixed if letter == "f" else auxiliaries).extend(item.name for item in items_of(rest))
        elif letter == "u":
            _read_function(rest, file)
        elif letter == "o":
            formulas.append(rest)
        elif letter in _UNSUPPORTED:
            raise word.refusal(f"{_UNSUPPORTED[letter]} are not supported")
        elif letter not in '%"':
            file.notes.add(word, f"{word.quoted} is not a command of the old style, so the line is left out")
    if len(variables) > count or len(formulas) != count + len(fixed):
        raise first.refusal(
            f"a number on the first line means XPPAUT's old style, with {count + len(fixed)} 'ode' lines "
            f"for at most {count} variables; this file has {len(formulas)} for {len(variables)}"
        )
    for name, formula in zip(variables, formulas, strict=False):
        file.define(file.slopes, name, formula)
    for name, formula in zip(fixed, formulas[len(variables) :], strict=False):
        file.define(file.fixed, name, formula)
    for index, formula in enumerate(formulas[len(variables) + len(fixed) :]):
        name = auxiliaries[index] if index < len(auxiliaries) else formula.replaced(f"aux{index + 1}")
        file.auxiliaries.append(Definition(name, parsed(formula, file.notes)))


def _read_function(rest: Span, file: Declarations) -> None:
    match = _FUNCTION.match(rest.text)
    if not match or not 0 < int(match["count"]) <= MAX_ARGUMENTS:
        raise rest.refusal(f"expected a name, a count of 1 to {MAX_ARGUMENTS} arguments and a formula")
    arguments = tuple(f"arg{index + 1}" for index in range(int(match["count"])))
    file.define(file.functions, rest.group(match, "name"), rest.group(match, "formula"), arguments)
