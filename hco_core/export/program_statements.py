"""An XPPAUT file or a Brian2 script, taken apart into values, equations and other code. Nothing is run."""

import ast
import re
import textwrap
from collections.abc import Iterator
from typing import Literal, NamedTuple

from hco_core.base.errors import InputError
from hco_core.export.program_noise import BRIAN2_SEED
from hco_core.formats.pasted import check_surroundings, line_at

Role = Literal["constant", "start", "duration", "equation", "option", "code"]


class Statement(NamedTuple):
    role: Role
    name: str  # of code, the code itself
    text: str  # the value or the formula
    line: int


_XPP_BODY = re.compile(r"^[ \t]*+(?:p|par|params?) +\w+ *=.*?(?:^[ \t]*+done\b|\Z)", re.I | re.M | re.S)
_XPP_CODE = re.compile(
    r"^[ \t]*+(?:(?:(?:p|par|params?|init|number|aux) +|@ *)\w+ *=|[\w'()/]+ *= *\S+ *$)", re.I | re.M
)
_XPP_LIST = re.compile(r"(?:(p|par|params?)\s|(i|init)\s|@)\s*(?=\w+\s*=)")
_BRIAN_BODY = re.compile(r"^[ \t]*+import (?:json|brian2)\b.*?(?:b2\.device\.delete[^\n]*|\Z)", re.M | re.S)
_BRIAN_CODE = re.compile(
    r"^[ \t]*+(?:CONSTANTS|INITIAL|DURATION_MS|NOISE_SEED|EQUATIONS|circuit\.|pair\.|b2\.)", re.M
)
_BRIAN_DICTIONARIES: dict[str, Role] = {"CONSTANTS": "constant", "INITIAL": "start"}
_BRIAN_NUMBERS: dict[str, Role] = {"DURATION_MS": "duration", "STEP_MS": "option", BRIAN2_SEED: "option"}


def _body(text: str, body: re.Pattern[str], code: re.Pattern[str]) -> str:
    """The program without the words around it, on the same lines."""
    start, end = found.span() if (found := body.search(text)) else (0, len(text))
    check_surroundings(text, start, end, "the program", code)
    return "\n" * (line_at(text, start) - 1) + textwrap.dedent(text[start:end])


def xppaut_statements(text: str) -> Iterator[Statement]:
    for number, written in enumerate(_body(text, _XPP_BODY, _XPP_CODE).split("\n"), 1):
        line = " ".join(written.partition("#")[0].lower().split())
        if opening := _XPP_LIST.match(line):
            role: Role = "constant" if opening[1] else "start" if opening[2] else "option"
            _, *parts = re.split(r"\b(\w++) ?=", line[opening.end() :])
            for name, value in zip(parts[::2], parts[1::2], strict=True):
                is_duration = (role, name) == ("option", "total")
                yield Statement("duration" if is_duration else role, name, value.strip(", "), number)
        elif step := re.fullmatch(r"number (step) ?= ?(\S+)", line):  # dt again, for the start of the noise
            yield Statement("option", step[1], step[2], number)
        elif equation := re.fullmatch(r"([\w'()]+) ?=(.*)", line):
            yield Statement("equation", equation[1], equation[2].replace(" ", ""), number)
        elif line not in ("", "done"):
            yield Statement("code", line, "", number)


def _brian2_equations(text: str, first_line: int) -> Iterator[Statement]:
    for number, written in enumerate(text.split("\n"), first_line):
        line = "".join(written.partition("#")[0].split())
        if equation := re.fullmatch(r"([\w/]+)=(.*):1", line):
            yield Statement("equation", equation[1], equation[2], number)
        elif line:
            yield Statement("code", written.strip(), "", number)


def _brian2_statement(node: ast.stmt) -> Iterator[Statement]:
    match node:
        case ast.Assign([ast.Name(name)], ast.Dict(keys, values)) if name in _BRIAN_DICTIONARIES:
            for key, value in zip(keys, values, strict=True):
                named = ast.unparse(key or value).strip("'")
                yield Statement(_BRIAN_DICTIONARIES[name], named, ast.unparse(value), value.lineno)
        case ast.Assign([ast.Name(name)], value) if name in _BRIAN_NUMBERS:
            yield Statement(_BRIAN_NUMBERS[name], name, ast.unparse(value), node.lineno)
        case ast.Assign([ast.Name("EQUATIONS")], ast.Constant(str(equations))):
            yield from _brian2_equations(equations, node.lineno)
        case ast.Import() | ast.Expr(ast.Constant()):  # neither an import nor a docstring changes the model
            pass
        case _:
            code = re.sub(r"\bpair\b", "circuit", ast.unparse(node))  # its name before release 2.2
            yield Statement("code", code, "", node.lineno)


def brian2_statements(text: str) -> list[Statement]:
    source = _body(text, _BRIAN_BODY, _BRIAN_CODE)
    try:
        return [statement for node in ast.parse(source).body for statement in _brian2_statement(node)]
    except SyntaxError as error:
        raise InputError(f"not valid Python at line {error.lineno or 1}: {error.msg}") from None
    except (RecursionError, MemoryError, ValueError):
        raise InputError("not an export: it is nested too deeply, or is not text") from None
