"""A column of a recording's table, and what its heading says about it."""

import re
import unicodedata
from dataclasses import dataclass

import numpy as np

from hco_core.base.errors import InputError
from hco_core.model.parameters import quoted

MS_PER_UNIT = {"s": 1000.0, "ms": 1.0, "us": 0.001, "min": 60_000.0}
MV_PER_UNIT = {"mv": 1.0, "v": 1000.0, "uv": 0.001}
_SPELLINGS = {
    **dict.fromkeys(("sec", "secs", "second", "seconds"), "s"),
    **dict.fromkeys(("msec", "msecs", "millisecond", "milliseconds"), "ms"),
    **dict.fromkeys(("μs", "usec", "μsec", "microsecond", "microseconds"), "us"),
    **dict.fromkeys(("minute", "minutes"), "min"),
    **dict.fromkeys(("volt", "volts"), "v"),
    **dict.fromkeys(("millivolt", "millivolts"), "mv"),
    "μv": "uv",
}
_UNITS = {*MS_PER_UNIT, *MV_PER_UNIT, "pa", "na", "hz"}
_LONGEST_HEADING = 200
_LAST_WORD = re.compile(r"(.*?)(?:(?:^|[\s_,/(\[]+)(?:in[\s_]+)?)([^\W\d_]+)[\s)\]:.]*", re.S)

CELL_WORDS = {"cell", "neuron", "neurone", "unit", "channel", "cluster", "id", "name", "label"}
TIME_WORDS = {"t", "time", "times", "timestamp", "timestamps", "spiketime", "spiketimes", "spike", "spikes"}
START_WORDS = {"start", "starts", "onset", "onsets", "begin", "on", "first"}
END_WORDS = {"end", "ends", "stop", "stops", "offset", "offsets", "off", "last"}


def unit_called(word: str) -> str:
    """The usual spelling of a unit in small letters, or an empty text for any other word."""
    word = word.strip(" ()[]").casefold()
    return unit if (unit := _SPELLINGS.get(word, word)) in _UNITS else ""


def checked_time_unit(unit: object) -> str | None:
    if unit is None:
        return None
    if (found := unit_called(str(unit))) not in MS_PER_UNIT:
        raise InputError(f"the unit of time must be s, ms, us or min, not {quoted(unit)}")
    return found


def name_and_unit(heading: str) -> tuple[str, str]:
    """Of a heading such as "time (s)", "t_ms" or "PD in mV". A lone V is a name, as it is in equations."""
    heading = " ".join(unicodedata.normalize("NFKC", heading[-_LONGEST_HEADING:]).split())
    found = _LAST_WORD.fullmatch(heading)
    if not found or not (unit := unit_called(found[2])) or heading.casefold() == "v":
        return heading, ""
    name, words = found[1], set(found[1].casefold().split())
    is_set_off = heading[len(name) : found.start(2)].strip() != ""  # by a bracket, a mark or the word "in"
    # A title such as "Recorded for 10 min" states no unit, and neither does a cell that is named S.
    is_doubtful = name[-1:].isdecimal() or (found[2].isupper() and not words & TIME_WORDS)
    return (heading, "") if is_doubtful and not is_set_off and unit in MS_PER_UNIT else (name, unit)


@dataclass(frozen=True)
class Column:
    name: str  # the heading without its unit; empty if there is none
    unit: str
    values: np.ndarray  # numbers with NaN for an empty cell, or else texts
    heading: str = ""

    @classmethod
    def headed(cls, heading: str, values: np.ndarray) -> "Column":
        return cls(*name_and_unit(heading), values, heading.strip())

    @property
    def is_text(self) -> bool:
        return self.values.dtype.kind != "f"

    @property
    def words(self) -> list[str]:
        """Of its name, in small letters. BurstStart and burst_start both have two."""
        return re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", self.name).casefold())

    def says(self, words: set[str]) -> bool:
        return not words.isdisjoint(self.words)

    @property
    def present(self) -> np.ndarray:
        """Its numbers, without the empty cells."""
        is_empty = np.isnan(self.values)
        return self.values[~is_empty] if is_empty.any() else self.values

    @property
    def rises(self) -> bool:
        """As times do: it never falls, and is not constant."""
        values = self.present
        return bool((values[1:] >= values[:-1]).all() and (len(values) < 2 or values[-1] > values[0]))
