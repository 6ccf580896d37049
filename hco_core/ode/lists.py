"""Lists of `name=value`. A value is never a formula: XPPAUT stops reading where its number ends."""

import math
import re
from collections.abc import Iterator

from hco_core.ode.declarations import Item
from hco_core.ode.spans import UNSIGNED_NUMBER, Notes, Span, checked_name, is_name

_ITEM = re.compile(r"(?P<name>[^\s,;=]++|=)(?:\s*+=\s*+(?P<value>[^\s,;]*+))?")
_NUMBER = re.compile(rf"[-+]?{UNSIGNED_NUMBER}")
_DECIMAL_COMMA = re.compile(r"=\s*+[-+]?[0-9]++,[0-9]")


def items_of(span: Span) -> Iterator[Item]:
    for match in _ITEM.finditer(span.text):
        yield Item(span.group(match, "name"), span.group(match, "value") if match["value"] else None)


def values_of(span: Span, notes: Notes, *, declares: bool = True) -> Iterator[tuple[Span, float]]:
    """The list of a `par`, `number` or `init`."""
    refuse_decimal_comma(span)
    if re.search(r";\w", span.text):
        notes.add(span, "XPPAUT would skip the value after a ';', which is read here")
    if re.search(r"= | =", span.text):
        notes.add_once(span, "a space beside '=' in a list is read here and below, though XPPAUT misreads it")
    if re.search(r"[^\s,=]\t++[^\s,=]", span.text):
        notes.add(span, "this line is read, though XPPAUT skips what follows a tab in a list")
    for item in items_of(span):
        # XPPAUT declares whatever stands there, even the words of a remark.
        if declares and not is_name(item.name) and (item.name.text.isascii() or item.value is None):
            notes.add(item.name, f"{item.name.quoted} is not a name, and is left out")
        else:
            yield checked_name(item.name), value_of(item, notes)


def refuse_decimal_comma(span: Span) -> None:
    if comma := _DECIMAL_COMMA.search(span.text):
        raise span.cut(comma.end() - 2).refusal("write numbers with a decimal point: a comma ends a value")


def is_number(text: str) -> bool:
    return _NUMBER.fullmatch(text) is not None


def value_of(item: Item, notes: Notes) -> float:
    name, written = item
    if written is None:
        notes.add(name, f"{name.quoted} has no value, and is 0 as in XPPAUT")
        return 0.0
    number = _NUMBER.match(written.text)
    value = float(number[0]) if number else 0.0
    if not math.isfinite(value) or re.match(r"[-+]?(inf|nan|0x)", written.key):
        raise written.refusal(f"{written.quoted} is not a finite decimal number")
    if not is_number(written.text):
        notes.add(name, f"{name.quoted} is {value:g}, as in XPPAUT: {written.quoted} is not a plain number")
    return value
