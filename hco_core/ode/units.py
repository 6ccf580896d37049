"""The units that a file states in a comment, as in `# units: t = s, ca = uM` or `# units: mV, ms`."""

import re
from collections.abc import Iterator

from hco_core.ode.spans import Notes, Span

TIME, VOLTAGE, CURRENT, CONDUCTANCE = "time", "voltage", "current", "conductance"
_KINDS_BY_LETTER = {"t": TIME, "v": VOLTAGE, "i": CURRENT, "g": CONDUCTANCE}
_KINDS_BY_UNIT = {
    TIME: r"[mµ]?s|min",
    VOLTAGE: r"[mµ]?V",
    CURRENT: r"[pnµm]?A(/[cµm]m²)?",
    CONDUCTANCE: r"[pnµm]?S(/[cµm]m²)?",
}
_COMMENT = re.compile(r" ?[#%\"]+ ?units? ?:(.*)", re.I)
# A unit holds no sign that means something in HTML or in a figure's template.
_ITEM = re.compile(r"(?:(\w+)(?: *[=:] *| +in +))?([\w/^*·°%-]{1,24})")
_PREFIXES = {"milli": "m", "micro": "µ", "nano": "n", "pico": "p"}
_WORDS = {"second": "s", "sec": "s", "volt": "V", "ampere": "A", "amp": "A", "siemen": "S", "minute": "min"}
_IN_WORDS = re.compile(f"({'|'.join(_PREFIXES)}|m?)({'|'.join(_WORDS)})s?", re.I)


def _symbol(unit: str) -> str:
    """As it is printed: uA/cm^2 becomes µA/cm², and msec or milliseconds becomes ms."""
    if words := _IN_WORDS.fullmatch(unit):
        prefix, word = (part.lower() for part in words.groups())
        return _PREFIXES.get(prefix, prefix) + _WORDS[word]
    unit = re.sub(r"(?<![A-Za-z])[uμ](?=[A-Zms])", "µ", unit)
    return re.sub(r"(?<=m)\^?2", "²", unit)


def _statements(comment: str) -> Iterator[tuple[str, str]]:
    """Each name or kind of quantity, with its unit. Anything else in the comment is passed over."""
    for item in re.split(r"[,;]| and ", comment):
        if not (found := _ITEM.fullmatch(item.strip().removesuffix("."))):
            continue
        name, unit = (found[1] or "").lower(), _symbol(found[2])
        if name:
            yield name, unit
        for kind, pattern in _KINDS_BY_UNIT.items():
            if re.fullmatch(pattern, unit) and (not name or _KINDS_BY_LETTER.get(name) == kind):
                yield kind, unit


def stated_units(text: str, notes: Notes) -> dict[str, str]:
    """By a name in lower case, or by one of the four kinds of quantity."""
    units: dict[str, str] = {}
    for number, line in enumerate(text.split("\n"), 1):
        comment = _COMMENT.match(re.sub(r"\s+", " ", line))  # tabs and no-break spaces count as spaces
        for name, unit in _statements(comment[1]) if comment else ():
            if (earlier := units.setdefault(name, unit)) and earlier != unit:
                notes.add(
                    Span.of_line(line, number), f"{name} is in {earlier} and in {unit}, so it shows no unit"
                )
                units[name] = ""
    return units
