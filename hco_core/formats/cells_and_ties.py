"""Cells and ties as people type them, such as PD=wang-rinzel;matveev and w:syn1.g:syn2.g*0.5."""

import re
from collections.abc import Iterable, Mapping
from typing import Any

from hco_core.base.errors import InputError
from hco_core.formats.numbers import normal_key, number_text, read_number, tidy
from hco_core.model.cells import cell_key, cell_parameters, checked_cell
from hco_core.model.circuit_checks import listed_cells
from hco_core.model.definition import Model
from hco_core.model.frozen import Frozen
from hco_core.model.neuron import Neuron
from hco_core.model.parameters import quoted, unknown_name
from hco_core.model.registry import model_named
from hco_core.model.ties import FACTOR, Ties

_PARTS_OF_A_CELL = ("model", "name", "parameters")
_NONE = "none"


def typed_cells(text: str) -> list[tuple[str, str]]:
    """Each one's name, which may be empty, and its model."""
    items = (tidy(item).rpartition("=") for item in re.split(r"[;,\n]", text) if tidy(item))
    return [] if normal_key(text) == _NONE else [(name.strip(), model.strip()) for name, _, model in items]


def once_each(pairs: Iterable[tuple[Any, Any]], whose: str) -> dict[str, Any]:
    """The items of an object in a file, where a key may stand twice."""
    found: dict[str, Any] = {}
    for written, value in pairs:
        if found.setdefault(key := normal_key(str(written)), value) is not value and found[key] != value:
            raise InputError(f"{quoted(key)} is given more than once in {whose}, with different values")
    return found


def listed_parameters(value: Any, whose: str) -> dict[str, Any]:
    if not isinstance(value := {} if value is None else value, Mapping):
        raise InputError(
            f'the parameters of {whose} must be in braces, as in {{"g": 1}}, not {quoted(value)}'
        )
    return once_each(value.items(), f"the parameters of {whose}")


def _cell(usual: Model, item: Any, number: int) -> Neuron:
    if not isinstance(item, str | Mapping):
        raise InputError(f"a cell is MODEL or NAME=MODEL, such as LP=matveev, not {quoted(item)}")
    parts = {"model": item} if isinstance(item, str) else once_each(item.items(), f"cell {number}")
    for key in parts.keys() - _PARTS_OF_A_CELL:
        raise unknown_name("part of a cell", key, _PARTS_OF_A_CELL)
    cell = checked_cell(
        Neuron(model := model_named(parts.get("model") or usual.name), parts.get("name")), number, usual
    )
    whose, own = cell.name or f"n{number}", {}
    for name, value in listed_parameters(parts.get("parameters"), whose).items():
        key = cell_key(model, name, whose)
        own[key] = read_number(value, cell_parameters(model)[key], f"{whose}.{key}")
    return checked_cell(Neuron(model, cell.name, own), number, usual)


def read_cells(model: Model, value: Any, key: str) -> tuple[Neuron, ...]:
    """A cell without a model has this one."""
    items = (
        [{"name": name, "model": own} for name, own in typed_cells(value)]
        if isinstance(value, str)
        else value
    )
    return tuple(_cell(model, item, number) for number, item in enumerate(listed_cells(items), 1))


def cells_text(cells: Iterable[Neuron]) -> str:
    """Their parameters are keys of their own."""
    return ";".join(f"{cell.name}={cell.model}" if cell.name else f"{cell.model}" for cell in cells) or _NONE


def _typed_tie(text: str) -> tuple[str, list[tuple[str, str]]]:
    name, *members = (part.strip() for part in re.split(r"[:=]|,(?= ?[^\W\d])", text))
    if not members or not all(members):
        raise InputError(
            f"a tie is NAME:PARAMETER:PARAMETER*FACTOR, such as w:syn1.g:syn2.g*0.5, not {quoted(text)}"
        )
    return name, [(member, factor or "1") for member, _, factor in (x.partition("*") for x in members)]


def read_ties(value: Any, key: str) -> Ties:
    """Whether their parameters exist is checked once the circuit is known."""
    if isinstance(value, str):
        items = [] if normal_key(value) == _NONE else filter(None, map(tidy, re.split(r"[;\n]", value)))
        value = once_each(map(_typed_tie, items), key)
    if not isinstance(value := value or {}, Mapping):
        raise InputError(f'{key} must be in braces, as in {{"w": {{"syn1.g": 1}}}}, not {quoted(value)}')
    ties = {}
    for name, members in once_each(value.items(), key).items():
        if not isinstance(members, Mapping | list):
            raise InputError(
                f"the tie {name} must give each of its parameters a factor, not {quoted(members)}"
            )
        pairs = (
            members.items()
            if isinstance(members, Mapping)
            else (x if isinstance(x, tuple) else (x, 1) for x in members)
        )
        factors = once_each(pairs, f"the tie {name}").items()
        ties[name] = Frozen(
            {member: read_number(x, FACTOR, f"the factor of {member}") for member, x in factors}
        )
    return Frozen(ties)


def ties_text(tied: Mapping[str, Mapping[str, float]]) -> str:
    def tie_text(name: str, factors: Mapping[str, float]) -> str:
        return ":".join([name, *(key if x == 1 else f"{key}*{number_text(x)}" for key, x in factors.items())])

    return ";".join(tie_text(*each) for each in tied.items()) or _NONE
