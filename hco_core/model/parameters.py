"""Numbers with a meaning and a range, and the parameters that every model has."""

import math
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from difflib import get_close_matches
from numbers import Real
from typing import Any

import numpy as np

from hco_core.base.errors import InputError

CURRENT = "µA/cm²"
CONDUCTANCE = "mS/cm²"
MAX_NEURONS = 64
FEW_NEURONS = 8  # so many have a key for their current, and fit side by side into one vector
ANY_SIZE = 1e30  # bounds a number whose unit is not known
CURRENT_KEYS = tuple(f"i{number}" for number in range(1, FEW_NEURONS + 1))


@dataclass(frozen=True)
class Quantity:
    """What a number means and which values it may take."""

    symbol: str
    unit: str
    low: float
    high: float
    meaning: str = ""

    @property
    def title(self) -> str:
        return f"{self.symbol} ({self.unit})" if self.unit else self.symbol

    @property
    def allowed(self) -> str:
        return f"a number from {self.low:g} to {self.high:g} {self.unit}".rstrip()

    def refusal(self, name: str, value: object) -> InputError:
        label = (
            name
            if self.symbol.lower() in (name.lower(), *name.lower().split())
            else f"{name} ({self.symbol})"
        )
        return InputError(f"{label} must be {self.allowed}, not {quoted(value)}")

    def check(self, name: str, value: Any) -> float:
        if type(value) is not float and not _is_a_number(value := plain(value)):
            raise self.refusal(name, value)
        if not self.low <= value <= self.high:
            raise self.refusal(name, value)
        return float(value) + 0.0  # −0.0 and 0.0 are one scenario


DURATION = Quantity("Duration", "ms", 10, 1_000_000, "How long the run lasts")


def plain(value: Any) -> Any:
    """An array of NumPy, pandas or xarray as Python's own number or lists. Anything else as it is."""
    return (
        np.asarray(value).tolist() if hasattr(value, "__array__") and not isinstance(value, type) else value
    )


def _is_a_number(value: object) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool)


def quoted(value: object) -> str:
    """A user's value, short and on one line, for a message."""
    text = f"{value:.12g}" if isinstance(value, float) and not math.isnan(value) else repr(value)
    return text if len(text) <= 60 else text[:57] + "…"


def rows_of(name: str, items: Any) -> list[Any]:
    """Cells, pulses, drives or wires, from a list, an array or a single one."""
    if not isinstance(items := plain(items), tuple | list | Iterator):
        raise InputError(f"{name} must be a list, not {quoted(items)}")
    if hasattr(items, "_fields"):  # a single one, which is a tuple itself
        return [items]
    rows = list(map(plain, items))
    return [rows] if rows and isinstance(rows[0], Real) else rows


def unknown_name(kind: str, name: str, known: Iterable[str]) -> InputError:
    known = list(known)
    usual = [each for each in known if not re.search(r"_\d", each)]  # not one for each wire
    spelled = {each.lower(): each for each in known}
    close = get_close_matches(name.lower(), spelled, n=1)
    hint = f"did you mean {spelled[close[0]]}?" if close else f"choose from {', '.join(usual)}"
    if not known:
        hint = "there are none"
    if len(hint) > 400:
        hint = "nothing has a name like it"
    return InputError(f"unknown {kind} {quoted(name)}: {hint}")


def checked_neuron(name: str, number: Any) -> int:
    """A neuron's number, or a count of neurons."""
    if not _is_a_number(number := plain(number)) or number not in range(1, MAX_NEURONS + 1):
        raise InputError(f"{name} must be a whole number from 1 to {MAX_NEURONS}, not {quoted(number)}")
    return int(float(number))


@dataclass(frozen=True)
class Parameter(Quantity):
    """One whose default is None, such as g_ca2, is neuron 2's own value of the name without the 2."""

    default: float | None = None


def steady_currents(default: float, low: float, high: float, unit: str = CURRENT) -> dict[str, Parameter]:
    return {
        key: Parameter(f"I_ext {number}", unit, low, high, f"Steady current into neuron {number}", default)
        for number, key in enumerate(CURRENT_KEYS, 1)
    }


class NeuronConstants:
    """One neuron's constants by name. Values are floats, or whatever the equations are traced with."""

    def __init__(self, **values: Any) -> None:
        self.__dict__.update(values)

    def __getattr__(self, name: str) -> Any:
        raise AttributeError(name)
