"""The parameters that differ among members, and how each member's values are drawn."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from hco_core.base.errors import InputError
from hco_core.model.parameters import Quantity, plain, quoted
from hco_core.model.scenario import Scenario
from hco_core.sweeps.axes import Axis, ListedAxis, check_axis_names, checked_count
from hco_core.sweeps.plans import MAX_MEMBERS
from hco_core.sweeps.rhythm_search import MAX_SEED

_DIGITS = 6  # of a range, which keeps a member's link short


@dataclass(frozen=True)
class Varied:
    """A parameter with its range, or with the list of values that it may take."""

    axis: Axis

    @property
    def name(self) -> str:
        return self.axis.name

    @property
    def quantity(self) -> Quantity:
        return self.axis.quantity

    @property
    def choices(self) -> tuple[float, ...]:
        return self.axis.asked if isinstance(self.axis, ListedAxis) else ()

    def at(self, shares: np.ndarray) -> np.ndarray:
        """The values so far along the range or the list, from 0 to 1."""
        start, stop = self.axis.start, self.axis.stop
        if choices := self.choices:
            return np.array(choices)[np.minimum(shares * len(choices), len(choices) - 1).astype(int)]
        values = start * (stop / start) ** shares if self.axis.log else start + (stop - start) * shares
        finest = min(start, stop - start) if self.axis.log else stop - start
        decimals = _DIGITS - math.ceil(math.log10(finest))
        return np.clip([round(value, decimals) + 0.0 for value in values.tolist()], start, stop)

    def share_of(self, value: float) -> float:
        """How far along the range this value lies."""
        start, stop = self.axis.start, self.axis.stop
        return (
            math.log(value / start) / math.log(stop / start)
            if self.axis.log
            else (value - start) / (stop - start)
        )


def _varied(scenario: Scenario, name: Any, given: Any) -> Varied:
    if not isinstance(given, tuple):
        return Varied(ListedAxis.of(name, given, MAX_MEMBERS, False, scenario))
    if len(given) < 2 or given[2:] not in ((), ("log",), ("linear",)):
        raise InputError(
            f"{name} must vary over (low, high), over (low, high, 'log') or over a list in square brackets, "
            f"not {quoted(given)}"
        )
    return Varied(Axis.along(scenario, name, given[0], given[1], 2, given[2:] == ("log",)))


def varied_from(scenario: Scenario, vary: Any) -> tuple[Varied, ...]:
    """A tuple is a range, and a list holds the only values that may be drawn."""
    if not isinstance(vary, Mapping) or not vary:
        raise InputError(
            f"vary must name parameters and their ranges, such as {{'g': (0, 4)}}, not {quoted(vary)}"
        )
    varied = tuple(_varied(scenario, name, given) for name, given in vary.items())
    check_axis_names(scenario, *(each.name for each in varied))
    return varied


def drawn(varied: Sequence[Varied], size: Any, seed: Any) -> np.ndarray:
    """A row for each member. A larger population of the same seed begins with the same members."""
    generator = np.random.default_rng(checked_count("seed", seed, MAX_SEED, 0))
    shares = generator.random((checked_count("size", size, MAX_MEMBERS, 1), len(varied)))
    return np.column_stack([each.at(column) for each, column in zip(varied, shares.T, strict=True)])


def listed(scenario: Scenario, members: Any) -> tuple[tuple[Varied, ...], np.ndarray]:
    """From a dictionary for each member, or from a table with a column for each parameter."""
    if hasattr(members, "keys"):
        columns = {name: plain(members[name]) for name in members.keys()}  # noqa: SIM118
    else:
        rows = list(members) if isinstance(members, Iterable) else [members]
        for number, row in enumerate(rows, 1):
            if not isinstance(row, Mapping):
                raise InputError(f"a member is a dictionary such as {{'g': 1}}, not {quoted(row)}")
            if odd := row.keys() ^ rows[0].keys():
                raise InputError(
                    f"members 1 and {number} must name the same parameters, and only one has {min(odd)}"
                )
        columns = {name: [row[name] for row in rows] for name in (rows[0] if rows else ())}
    if not columns:
        raise InputError("members must hold at least one member and one parameter")
    varied = varied_from(
        scenario, {name: list(x) if isinstance(x, tuple) else x for name, x in columns.items()}
    )
    if len({len(each.choices) for each in varied}) > 1:
        raise InputError("each parameter must have one value for each member")
    return varied, np.column_stack([each.choices for each in varied])
