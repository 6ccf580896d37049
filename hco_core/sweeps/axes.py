"""What a sweep can vary, and over which values."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from hco_core.errors import InputError
from hco_core.model.parameters import CURRENT, PARAMETERS, Quantity, quoted
from hco_core.scenario import Scenario, unknown_name

AXES = {
    **{name: PARAMETERS[name] for name in ("i1", "i2", "g", "g_ca")},
    "i_both": Quantity("I_ext 1, at fixed ΔI", CURRENT, -10, 20, "Both currents together"),
    "delta_i": Quantity("ΔI", CURRENT, -30, 30, "I_ext 1 − I_ext 2, set through I_ext 2"),
    **PARAMETERS,
}
_CLASHES = ({"i_both", "i1"}, {"i_both", "i2"}, {"delta_i", "i2"})
ONLY_IN_A_PAIR = ("i2", "g", "g_ca2", "delta_i", "e_syn", "syn_threshold", "syn_slope")


def _rounded(value: float) -> float:
    """So that grids that share a value share its bits, and its place in the cache."""
    return float(f"{round(value, 14):.12g}") + 0.0


def axis_value(scenario: Scenario, name: str) -> float:
    if name == "delta_i":
        return _rounded(scenario.i1 - scenario.i2)
    if name == "g_ca2":
        return scenario.of_neuron(1).g_ca
    return getattr(scenario, "i1" if name == "i_both" else name)


def moved_to(scenario: Scenario, values: dict[str, float]) -> Scenario:
    changes = dict(values)
    if "i_both" in changes:
        changes["i1"] = changes.pop("i_both")
        changes.setdefault("delta_i", axis_value(scenario, "delta_i"))
    if "delta_i" in changes:
        changes["i2"] = _rounded(changes.get("i1", scenario.i1) - changes.pop("delta_i"))
    return scenario.replace(**changes)


def check_axis_names(scenario: Scenario, *names: str) -> None:
    for name in names:
        if name not in AXES:
            raise unknown_name("parameter", str(name), AXES)
        if scenario.neurons == 1 and name in ONLY_IN_A_PAIR:
            raise InputError(f"{AXES[name].symbol} has no effect on a lone neuron: vary something else")
    if len(set(names)) < len(names) or set(names) in _CLASHES:
        raise InputError(f"{' and '.join(names)} set the same value: choose two independent parameters")


def checked_count(name: str, count: Any, most: int) -> int:
    if isinstance(count, bool) or not isinstance(count, int | np.integer) or not 2 <= count <= most:
        raise InputError(f"{name} must be a whole number from 2 to {most}, not {quoted(count)}")
    return int(count)


@dataclass(frozen=True)
class Axis:
    name: str
    start: float
    stop: float
    count: int
    log: bool = False

    def __post_init__(self) -> None:
        check_axis_names(Scenario(), self.name)
        for end in ("start", "stop"):
            object.__setattr__(
                self, end, self.quantity.check(f"the {end} of {self.name}", getattr(self, end))
            )
        span = f"the range of {self.name}, {self.start:.12g} to {self.stop:.12g},"
        if self.start >= self.stop:
            fault = "empty" if self.start == self.stop else "reversed"
            raise InputError(f"{span} is {fault}: the start must be below the stop")
        if self.log and self.start <= 0:
            raise InputError(f"{span} must start above 0 for log spacing")
        if len(set(self.values)) < self.count:
            raise InputError(f"{span} is too narrow for {self.count} different values")

    @property
    def quantity(self) -> Quantity:
        return AXES[self.name]

    @property
    def values(self) -> list[float]:
        spaced = np.geomspace if self.log else np.linspace
        return [_rounded(value) for value in spaced(self.start, self.stop, self.count).tolist()]
