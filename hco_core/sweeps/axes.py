"""What a sweep can vary, and over which values."""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import combinations, islice
from typing import Any

import numpy as np

from hco_core.base.errors import InputError
from hco_core.model.builtin import DEFAULT_MODEL
from hco_core.model.equations import equations_for
from hco_core.model.forcing import FORCING_QUANTITIES
from hco_core.model.parameters import CURRENT_KEYS, Quantity, plain, quoted
from hco_core.model.registry import model_cache, model_called
from hco_core.model.scenario import Scenario, equations_of, model_of, unknown_parameter
from hco_core.model.wiring import neurons_text
from hco_core.sweeps.drive_axes import DRIVE_AXES, check_drive_axes, drive_value, drives_at
from hco_core.sweeps.wire_axes import WIRE_AXES

FORCING_AXES = {name: FORCING_QUANTITIES[name] for name in ("noise", "noise_tau")} | DRIVE_AXES
_CLASHES = (*({"i_both", key} for key in CURRENT_KEYS), {"delta_i", "i2"})
_NEURONS_NEEDED = {
    **dict.fromkeys(("g", "delta_i", "e_syn", "syn_threshold", "syn_slope", "syn_rise", "syn_decay"), 2),
    **{key: number for number, key in enumerate(CURRENT_KEYS, 1)},
    **{name: max((2, *axis.ends)) for name, axis in WIRE_AXES.items()},
}


@model_cache()
def axes_of(model: str) -> dict[str, Quantity]:
    """All that can be varied in the model of this name, the most used first."""
    chosen = model_called(model)
    forcing = {name: chosen.units.range_of(quantity) for name, quantity in FORCING_AXES.items()}
    if chosen.has_own_synapses:
        return {
            name: chosen.parameters[name] for name in (*chosen.controls.sliders, *chosen.parameters)
        } | forcing
    parameters, current = chosen.parameters, chosen.parameters["i1"]
    unit, low, high = current.unit, current.low, current.high
    return {
        **{name: parameters[name] for name in ("i1", "i2", *chosen.controls.sliders)},
        **{name: Quantity(name, unit, low, high, "The current of every neuron") for name in chosen.aliases},
        "i_both": Quantity("I_ext 1, at fixed ΔI", unit, low, high, "All currents together"),
        "delta_i": Quantity("ΔI", unit, low - high, high - low, "I_ext 1 − I_ext 2, set through I_ext 2"),
        **{name: parameters[name] for name in CURRENT_KEYS},
        **{
            name: chosen.units.range_of(x.quantity) if x.key == "gaps" else x.quantity
            for name, x in WIRE_AXES.items()
        },
        **parameters,
        **forcing,
    }


def axis_name(model: str, name: Any) -> Any:
    """A file's parameter may be named in any letter case, and by a name that is also a key of links."""
    return model_called(model).key_of(name) if isinstance(name, str) and name not in axes_of(model) else name


def neurons_needed(model: str, name: str) -> int:
    """The fewest with which this axis has an effect."""
    if (chosen := model_called(model)).has_own_synapses:
        return 1
    return 2 if name in equations_for(chosen, False).of_second.values() else _NEURONS_NEEDED.get(name, 1)


def _rounded(value: float) -> float:
    """So that grids that share a value share its bits, and its place in the cache."""
    return float(f"{round(value, 14):.12g}") + 0.0


def axis_value(scenario: Scenario, name: str) -> float | None:
    """None for an axis of several wires that differ."""
    if name in WIRE_AXES:
        return WIRE_AXES[name].value_in(scenario)
    if name in DRIVE_AXES:
        return drive_value(scenario, name)
    if name == "delta_i":
        return _rounded(scenario.i1 - scenario.i2)
    for shared, own in equations_of(scenario).of_second.items():
        if name == own:
            return getattr(scenario.of_neuron(1), shared)
    return getattr(scenario, "i1" if name == "i_both" else name)


def keys_set_by(name: str) -> set[str]:
    """The fields of a scenario that give this axis its value."""
    if name in WIRE_AXES:
        return {WIRE_AXES[name].key}
    if name in DRIVE_AXES:
        return {"drives"}
    return {"i_both": {"i1"}, "delta_i": {"i1", "i2"}}.get(name, {name})


def moved_to(scenario: Scenario, values: dict[str, float]) -> Scenario:
    changes: dict[str, Any] = {name: value for name, value in values.items() if name not in WIRE_AXES}
    if of_drives := {name: changes.pop(name) for name in DRIVE_AXES if name in changes}:
        changes["drives"] = drives_at(scenario, of_drives)
    if "i_both" in changes:
        changes["i1"] = changes.pop("i_both")
        changes.setdefault("delta_i", axis_value(scenario, "delta_i"))
        for key in CURRENT_KEYS[2 : scenario.neurons]:
            changes[key] = _rounded(getattr(scenario, key) + changes["i1"] - scenario.i1)
    if "delta_i" in changes:
        changes["i2"] = _rounded(changes.get("i1", scenario.i1) - changes.pop("delta_i"))
    for name in values.keys() & WIRE_AXES.keys():
        scenario = WIRE_AXES[name].set_in(scenario, values[name])
    return scenario.replace(**changes)


def axis_quantity(model: str, name: str) -> Quantity:
    if not isinstance(name, str) or name not in axes_of(model):
        raise unknown_parameter(model_called(model), str(name), axes_of(model))
    return axes_of(model)[name]


def check_axis_names(scenario: Scenario, *names: str) -> None:
    for name in names:
        symbol, needed = axis_quantity(scenario.model, name).symbol, neurons_needed(scenario.model, name)
        if scenario.neurons == 1 < needed:
            raise InputError(f"{symbol} has no effect on a lone neuron: vary something else")
        if scenario.neurons < needed:
            needs = f"needs neuron {needed}, but {neurons_text(scenario.neurons)}"
            raise InputError(f"{name} {needs}: vary something else")
    if (
        not model_of(scenario).has_own_synapses
        and "syn_rise" in names
        and "syn_decay" not in names
        and not scenario.syn_decay
    ):
        raise InputError("syn_rise has no effect on a synapse that follows V at once: set syn_decay above 0")
    if "noise_tau" in names and "noise" not in names and not scenario.noise:
        raise InputError("noise_tau has no effect without noise: set noise above 0")
    check_drive_axes(scenario, names)
    wires = {name: WIRE_AXES[name].labels_in(scenario) for name in names if name in WIRE_AXES}
    for name, labels in wires.items():
        if not labels:
            raise InputError(f"this circuit has no wire that {name} would vary: add one first")
    same_wire = any(a & b for a, b in combinations(wires.values(), 2))
    aliases = model_of(scenario).aliases.keys() & names
    same_current = aliases and {*CURRENT_KEYS, "i_both", "delta_i"} & set(names)
    if len(set(names)) < len(names) or set(names) in _CLASHES or same_wire or same_current:
        raise InputError(f"{' and '.join(names)} set the same value: choose two independent parameters")


def checked_count(name: str, count: Any, most: int, least: int = 2) -> int:
    if type(count := plain(count)) is not int or not least <= count <= most:
        raise InputError(f"{name} must be a whole number from {least} to {most}, not {quoted(count)}")
    return count


@dataclass(frozen=True)
class Axis:
    name: str
    start: float
    stop: float
    count: int
    log: bool = False
    model: str = DEFAULT_MODEL

    def __post_init__(self) -> None:
        object.__setattr__(self, "name", axis_name(self.model, self.name))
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
        return axis_quantity(self.model, self.name)

    @property
    def values(self) -> list[float]:
        spaced = np.geomspace if self.log else np.linspace
        return [_rounded(value) for value in spaced(self.start, self.stop, self.count).tolist()]

    def places_asked_for(self) -> Iterable[int]:
        """In `values`, and in the caller's order."""
        return range(self.count)


@dataclass(frozen=True)
class ListedAxis(Axis):
    """Values that lie on no grid. Those that were asked for may repeat, and be in any order."""

    asked: tuple[float, ...] = ()

    @classmethod
    def of(cls, name: str, values: Any, most: int, log: bool, model: str) -> "ListedAxis":
        quantity = axis_quantity(model, name := axis_name(model, name))
        if isinstance(values := plain(values), str) or not isinstance(values, Iterable):
            raise InputError(f"values must be a list of numbers, not {quoted(values)}")
        asked = tuple(quantity.check(f"a value of {name}", value) for value in islice(values, most + 1))
        if not 1 <= len(asked) <= most:
            raise InputError(f"values must have 1 to {most} numbers")
        return cls(name, min(asked), max(asked), len(set(asked)), log, model, asked)

    def __post_init__(self) -> None:
        if self.log and self.start <= 0:
            raise InputError(f"the values of {self.name} must be above 0 for a log axis")

    @property
    def values(self) -> list[float]:
        return sorted(set(self.asked))

    def places_asked_for(self) -> Iterable[int]:
        return np.searchsorted(self.values, self.asked).tolist()
