"""The names that a user gives to cells and synapses."""

import re
from collections.abc import Iterable
from typing import Any
from unicodedata import normalize

from hco_core.base.errors import InputError
from hco_core.model.parameters import quoted

CELL, SYNAPSE, GAP = "n", "syn", "gap"  # before its number, each names a part of the circuit
NUMBERED = re.compile(rf"({CELL}|{SYNAPSE}|{GAP})(\d{{1,6}})", re.ASCII)
_LONGEST = 24
# No sign here means anything in a link, a page, a figure or a spreadsheet.
_NAME = re.compile(rf"[^\W\d_]([\w /-]{{0,{_LONGEST - 2}}}[^\W_])?")


def name_key(name: str) -> str:
    """Names are compared as the keys of a link are: in any letter case, and with - or a space for _."""
    return re.sub(r"[- ]", "_", name.strip().lower())


def checked_name(name: Any, whose: str) -> str | None:
    if name is None or name == "":
        return None
    if not isinstance(name, str) or not _NAME.fullmatch(text := " ".join(normalize("NFC", name).split())):
        raise InputError(
            f"the name of {whose} must begin with a letter, end in a letter or a digit, "
            f"and have at most {_LONGEST} letters, digits, spaces, _, - and /, not {quoted(name)}"
        )
    return text


def check_distinct(named: Iterable[tuple[str, str | None]]) -> None:
    """Each item is a part by its number, such as n2, and the name that it was given."""
    owners: dict[str, str] = {}
    for numbered, name in named:
        if name is None:
            continue
        if NUMBERED.fullmatch(key := name_key(name)) and key != numbered:
            raise InputError(f"{numbered} cannot be called {name}, which means another part by its number")
        if owners.setdefault(key, numbered) != numbered:
            raise InputError(f"{owners[key]} and {numbered} are both called {name}: give each its own name")
