"""Named ranges as people type them: what a population varies, and what its target is."""

import re
from collections.abc import Mapping
from typing import Any

from hco_core.base.errors import InputError
from hco_core.formats.numbers import number_text, read_number, split_numbers, tidy
from hco_core.model.parameters import Quantity, quoted

REGIME = "regime"
ANY_NUMBER = Quantity("value", "", -1e12, 1e12)
_BEFORE_A_NAME = re.compile(r"[;,\s]+(?=[^\W\d][\w.]* ?=)")
_BETWEEN_THE_ENDS = re.compile(r" ?(?::|\.\.+| to ) ?")


def _items(text: str, example: str) -> dict[str, str]:
    items: dict[str, str] = {}
    for item in filter(None, _BEFORE_A_NAME.split(tidy(text).strip(";, "))):
        name, equals, given = (part.strip() for part in item.partition("="))
        if not (name and equals and given):
            raise InputError(f"{quoted(item)} must be a name and a range, such as {example}")
        if name.lower() in map(str.lower, items):
            raise InputError(f"{name} is given more than once")
        items[name] = given
    return items


def _numbers(name: str, texts: list[str]) -> list[float]:
    return [read_number(text, ANY_NUMBER, f"a value of {name}") for text in texts]


def read_vary(text: str) -> dict[str, Any]:
    """From text such as "g=0:4; g_ca=0.1:2:log; i1=0;0.5;1", as `population` takes it."""
    vary: dict[str, Any] = {}
    for name, given in _items(text, "g=0:4").items():
        low, *rest = _BETWEEN_THE_ENDS.split(given.lower())
        if not rest and re.fullmatch(r"[^,; ]+(,[^,;. ]+)?", given):
            raise InputError(f"{name}={given} must be a range such as 0:4, or a list divided by semicolons")
        if rest[1:] not in ([], ["log"], ["linear"]):
            raise InputError(f"the range of {name} must be LOW:HIGH or LOW:HIGH:log, not {quoted(given)}")
        ends = _numbers(name, [low, rest[0]] if rest else split_numbers(given))
        vary[name] = (*ends, *["log"] * ("log" in rest)) if rest else ends
    return vary


def read_target(text: str) -> dict[str, Any]:
    """From text such as "period_ms=90:110; regime=antiphase bursting"."""
    target: dict[str, Any] = {}
    for name, given in _items(text, "period_ms=90:110").items():
        if name.lower() != REGIME and len(ends := _BETWEEN_THE_ENDS.split(given)) != 2:
            raise InputError(f"the target of {name} must be a range LOW:HIGH, not {quoted(given)}")
        target[name] = given if name.lower() == REGIME else tuple(_numbers(name, ends))
    return target


def ranges_text(ranges: Mapping[str, Any]) -> str:
    """Either kind, as it is read again."""

    def text_of(given: Any) -> str:
        if isinstance(given, str):
            return given
        parts = [x if isinstance(x, str) else number_text(x) for x in given]
        return (":" if isinstance(given, tuple) else ";").join(parts)

    return "; ".join(f"{name}={text_of(given)}" for name, given in ranges.items())
