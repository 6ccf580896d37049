"""Numbers as people type and paste them."""

import re
from typing import Any

from hco_core.base.errors import InputError
from hco_core.model.parameters import Quantity, quoted

_TIDY = str.maketrans(
    dict.fromkeys("−–—‐‑‒﹣－", "-")
    | dict.fromkeys("\u200b\u200e\u200f\u2060\ufeff")
    | {"，": ",", "．": ".", "＋": "+"}
)
_SUPERSCRIPTS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺", "0123456789-+")
_TIMES_TEN = re.compile(r" ?[×x*·] ?10(?:\^|(?=[⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺]))")
_NUMBER = re.compile(r"([+-]?) ?([\d.,][\d.,' ]*?) ?(?:e ?([+-]?) ?(\d{1,4}))?")
_PLAIN = re.compile(r"\d+[.,]?\d*|[.,]\d+")
_GROUPED = re.compile(r"([1-9]\d{0,2}([,.' ])\d{3}(?:\2\d{3})*)(?:(?!\2)[.,](\d*))?")


def tidy(text: str) -> str:
    """One kind of minus, single spaces, nothing invisible."""
    return " ".join(text.translate(_TIDY).split())


def normal_key(key: str) -> str:
    return re.sub(r"[- ]", "_", tidy(key).lower())


def _readings(text: str) -> list[float]:
    """What the text can mean: usually one number, two for the likes of 1,500."""
    text, *power = _TIMES_TEN.split(text, maxsplit=1)
    match = _NUMBER.fullmatch("e".join([text, *(part.translate(_SUPERSCRIPTS) for part in power)]))
    if not match:
        return []
    sign, digits, exponent_sign, exponent = match.groups("")
    mantissas = [digits.replace(",", ".")] if _PLAIN.fullmatch(digits) else []
    # A lone point is always a decimal point.
    if (grouped := _GROUPED.fullmatch(digits)) and not (mantissas and "." in digits):
        mantissas.append(f"{grouped[1].replace(grouped[2], '')}.{grouped[3] or 0}")
    return [float(f"{sign}{mantissa}e{exponent_sign}{exponent or 0}") for mantissa in mantissas]


def read_number(value: Any, quantity: Quantity, name: str) -> float:
    """A number within the quantity's range, from a number or from text."""
    if not isinstance(value, str):
        return quantity.check(name, value)
    text = tidy(value).removesuffix(quantity.unit).strip().lower()
    readings = _readings(text) if len(text) < 100 else []
    allowed = [number for number in readings if quantity.low <= number <= quantity.high]
    if len(allowed) > 1:
        raise InputError(f"{name} {quoted(value)} is ambiguous: write {allowed[0]:g} or {allowed[1]:g}")
    if not allowed:
        raise quantity.refusal(name, value)
    return allowed[0] + 0.0


def read_whole_number(value: Any, quantity: Quantity, name: str) -> int:
    number = read_number(value, quantity, name)
    if not number.is_integer():
        raise InputError(
            f"{name} must be a whole number from {quantity.low} to {quantity.high}, not {quoted(value)}"
        )
    return int(number)


def split_numbers(text: str) -> list[str]:
    """A list divided by semicolons, else by spaces, else by commas. The first two allow decimal commas."""
    text = tidy(text).strip("[]() ")
    if ";" in text:
        items = text.split(";")
    elif re.search(r"[\d.],? [-+.\d]", text) and not (", " in text and re.search(r"\.\d*,\S", text)):
        items = re.split(r" ?, | ", text)
    else:
        items = text.split(",")
    return [item.strip() for item in (items if items[-1].strip() else items[:-1])]


def number_text(number: float) -> str:
    """The shortest text that reads back as exactly this number."""
    return repr(float(number)).removesuffix(".0").replace("e+", "e")
