"""What a sweep can vary, and over which values."""

from collections.abc import Iterable, Sequence, Set
from dataclasses import dataclass
from itertools import combinations, islice
from typing import Any

import numpy as np

from hco_core.base.errors import InputError
from hco_core.model.addresses import is_dotted, number_address, quantity_at, value_at
from hco_core.model.builtin import DEFAULT_MODEL
from hco_core.model.cells import STEADY_CURRENT, cell_parameters
from hco_core.model.equations import equations_for
from hco_core.model.forcing import FORCING_QUANTITIES
from hco_core.model.names import CELL
from hco_core.model.parameters import CURRENT_KEYS, Quantity, plain, quoted
from hco_core.model.registry import model_cache, model_called
from hco_core.model.scenario import (
    Scenario,
    circuit_of,
    model_of,
    steady_current,
    unknown_parameter,
)
from hco_core.model.synapse import SYNAPSE_KEYS
from hco_core.model.synapse_parameters import kind_of
from hco_core.model.ties import member_called, tie_quantity
from hco_core.model.wiring import DELAY, neurons_text
from hco_core.sweeps.drive_axes import DRIVE_AXES, check_drive_axes, drive_value, drives_at
from hco_core.sweeps.wire_axes import WIRE_AXES

FORCING_AXES = {name: FORCING_QUANTITIES[name] for name in ("noise", "noise_tau")} | DRIVE_AXES
_CLASHES = (*({"i_both", key} for key in CURRENT_KEYS), {"delta_i", "i2"})
_NEURONS_NEEDED = {
    **dict.fromkeys(
        ("g", "delta_i", "delay", "e_syn", "syn_threshold", "syn_slope", "syn_rise", "syn_decay"), 2
    ),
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
        **{name: parameters[name] for name in ("i1", "i2", *chosen.parameter_sliders)},
        **{name: Quantity(name, unit, low, high, "The current of every neuron") for name in chosen.aliases},
        "i_both": Quantity("I_ext 1, at fixed ΔI", unit, low, high, "All currents together"),
        "delta_i": Quantity("ΔI", unit, low - high, high - low, "I_ext 1 − I_ext 2, set through I_ext 2"),
        **{name: parameters[name] for name in CURRENT_KEYS},
        **{
            name: chosen.units.range_of(x.quantity) if x.key == "gaps" else x.quantity
            for name, x in WIRE_AXES.items()
        },
        **parameters,
        "delay": chosen.units.range_of(DELAY),
        **forcing,
    }


def axis_name(model: str, name: Any) -> Any:
    """A file's parameter may be named in any letter case, and by a name that is also a key of links."""
    return model_called(model).key_of(name) if isinstance(name, str) and name not in axes_of(model) else name


def own_quantity(scenario: Scenario, name: Any) -> Quantity | None:
    """Of an axis that only this scenario has: a dotted name, a tie, or the current of an unlike cell."""
    fields, name = vars(scenario), own_axis_name(scenario, name)
    if is_dotted(name):
        return quantity_at(fields, number_address(fields, name))
    return tie_quantity(fields, name) if isinstance(name, str) and name in scenario.tied else None


def own_axis_name(scenario: Scenario, name: Any) -> Any:
    if not isinstance(name, str):
        return name
    if name in CURRENT_KEYS and scenario.cells and is_dotted(own := member_called(vars(scenario), name)):
        return own
    return name.strip().lower() if name.strip().lower() in scenario.tied else name


def quantity_along(scenario: Scenario, name: str) -> Quantity:
    """Of any axis of this scenario."""
    if own := own_quantity(scenario, name):
        return own
    if not isinstance(name, str) or name not in axes_of(scenario.model):
        raise unknown_parameter(model_of(scenario), str(name), [*axes_of(scenario.model), *scenario.tied])
    return axes_of(scenario.model)[name]


def neurons_needed(model: str, name: str) -> int:
    """The fewest with which this axis has an effect."""
    if (chosen := model_called(model)).has_own_synapses:
        return 1
    return 2 if name in equations_for(chosen, False).of_second.values() else _NEURONS_NEEDED.get(name, 1)


def _rounded(value: float) -> float:
    """So that grids that share a value share its bits, and its place in the cache."""
    return float(f"{round(value, 14):.12g}") + 0.0


def _current(scenario: Scenario, index: int) -> float:
    return steady_current(scenario, index) if index < scenario.neurons else scenario.i2


def _moved_currents(scenario: Scenario, changes: dict[str, Any]) -> dict[str, float]:
    """What i_both and delta_i stand for. They are taken out of the `changes`."""
    currents = {}
    if "i_both" in changes:
        first = currents[0] = changes.pop("i_both")
        changes.setdefault("delta_i", axis_value(scenario, "delta_i"))
        for index in range(2, scenario.neurons):
            currents[index] = _rounded(_current(scenario, index) + first - _current(scenario, 0))
    if "delta_i" in changes:
        first = currents.get(
            0, changes.get("i1", changes.get(f"{CELL}1.{STEADY_CURRENT}", _current(scenario, 0)))
        )
        currents[1] = _rounded(first - changes.pop("delta_i"))
    is_by_key = not scenario.cells and scenario.neurons <= len(CURRENT_KEYS)
    return {
        CURRENT_KEYS[k] if is_by_key or k >= scenario.neurons else f"{CELL}{k + 1}.{STEADY_CURRENT}": current
        for k, current in currents.items()
    }


def _wire_axes(scenario: Scenario) -> Set[str]:
    """A tie may have the name g_el, and then takes the place of that axis."""
    return WIRE_AXES.keys() - scenario.tied.keys() if scenario.tied else WIRE_AXES.keys()


def axis_value(scenario: Scenario, name: str) -> float | None:
    """None for an axis of several wires that differ."""
    if is_dotted(name):
        return value_at(vars(scenario), number_address(vars(scenario), name))
    if name in _wire_axes(scenario):
        return WIRE_AXES[name].value_in(scenario)
    if name in DRIVE_AXES:
        return drive_value(scenario, name)
    if name == "delta_i":
        return _rounded(_current(scenario, 0) - _current(scenario, 1))
    for shared, own in equations_for(model_of(scenario), False).of_second.items():
        if name == own and getattr(scenario, own) is None:
            return getattr(scenario, shared)
    return _current(scenario, 0) if name == "i_both" else getattr(scenario, name)


def keys_set_by(name: str) -> set[str]:
    """The fields of a scenario that give this axis its value."""
    if is_dotted(name):
        return {name}
    if name in WIRE_AXES:
        return {WIRE_AXES[name].key}
    if name in DRIVE_AXES:
        return {"drives"}
    return {"i_both": {"i1"}, "delta_i": {"i1", "i2"}}.get(name, {name})


def moved_to(scenario: Scenario, values: dict[str, float]) -> Scenario:
    changes: dict[str, Any] = {
        name: value for name, value in values.items() if name not in _wire_axes(scenario)
    }
    if of_drives := {name: changes.pop(name) for name in DRIVE_AXES if name in changes}:
        changes["drives"] = drives_at(scenario, of_drives)
    changes |= _moved_currents(scenario, changes)
    for name in values.keys() & _wire_axes(scenario):
        scenario = WIRE_AXES[name].set_in(scenario, values[name])
    return scenario.replace(**changes)


def axis_quantity(model: str, name: str) -> Quantity:
    if not isinstance(name, str) or name not in axes_of(model):
        raise unknown_parameter(model_called(model), str(name), axes_of(model))
    return axes_of(model)[name]


def _check_effect(scenario: Scenario, names: Sequence[str]) -> None:
    """Among cells and synapses with values of their own, the scenario's may reach none."""
    fields, model = vars(scenario), model_of(scenario)
    members = [member_called(fields, x) if is_dotted(x) else x for x in names]
    if len(set(members)) < len(set(names)):
        raise InputError(f"{' and '.join(names)} set the same value: choose two independent parameters")
    for name, member in zip(names, members, strict=True):
        for tie in (tie for tie, factors in scenario.tied.items() if member in factors):
            raise InputError(f"{name} is tied to {tie}: vary {tie}, or take {name} out of that tie")
        if name in (*SYNAPSE_KEYS, "delay") and scenario.synapses:
            owners = [
                {"e_syn": x.e_syn, **(k.defaults if (k := kind_of(x)) else {}), **x.parameters}
                for x in scenario.synapses
            ]
            is_everyones_own = all(own.get(name) is not None for own in owners)
        elif scenario.cells and name in cell_parameters(model):
            is_everyones_own = all(x.model != model.name or name in x.parameters for x in scenario.cells)
        else:
            continue
        if is_everyones_own:
            raise InputError(
                f"{name} would change nothing, since each part has its own: vary a dotted name, or tie them"
            )


def check_axis_names(scenario: Scenario, *names: str) -> None:
    for name in names:
        symbol, needed = quantity_along(scenario, name).symbol, neurons_needed(scenario.model, name)
        if scenario.synapses and name in (*SYNAPSE_KEYS, "delay"):  # a lone neuron may have its own
            continue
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
        and not circuit_of(scenario).wires_with_a_state
    ):
        raise InputError("syn_rise has no effect on a synapse that follows V at once: set syn_decay above 0")
    if "noise_tau" in names and "noise" not in names and not scenario.noise:
        raise InputError("noise_tau has no effect without noise: set noise above 0")
    check_drive_axes(scenario, names)
    _check_effect(scenario, names)
    wires = {name: WIRE_AXES[name].labels_in(scenario) for name in names if name in _wire_axes(scenario)}
    for name, labels in wires.items():
        if not labels:
            raise InputError(f"this circuit has no wire that {name} would vary: add one first")
    same_wire = any(a & b for a, b in combinations(wires.values(), 2))
    aliases = model_of(scenario).aliases.keys() & names
    same_current = aliases and {*CURRENT_KEYS, "i_both", "delta_i"} & set(names)
    if len(set(names)) < len(names) or set(names) in _CLASHES or same_wire or same_current:
        raise InputError(f"{' and '.join(names)} set the same value: choose two independent parameters")


def _checked_name(scenario: Scenario, name: Any) -> str:
    name = own_axis_name(scenario, name) if own_quantity(scenario, name) else axis_name(scenario.model, name)
    quantity_along(scenario, name)
    return name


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
    own: Quantity | None = None  # of a dotted name or a tie, which the model does not know

    @staticmethod
    def along(
        scenario: Scenario, name: str, start: float, stop: float, count: int, log: bool = False
    ) -> "Axis":
        name = _checked_name(scenario, name)
        return Axis(name, start, stop, count, log, scenario.model, own_quantity(scenario, name))

    def __post_init__(self) -> None:
        object.__setattr__(self, "name", self.name if self.own else axis_name(self.model, self.name))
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
        return self.own or axis_quantity(self.model, self.name)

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
    def of(cls, name: str, values: Any, most: int, log: bool, scenario: Scenario) -> "ListedAxis":
        quantity = quantity_along(scenario, name := _checked_name(scenario, name))
        if isinstance(values := plain(values), str) or not isinstance(values, Iterable):
            raise InputError(f"values must be a list of numbers, not {quoted(values)}")
        asked = tuple(quantity.check(f"a value of {name}", value) for value in islice(values, most + 1))
        if not 1 <= len(asked) <= most:
            raise InputError(f"values must have 1 to {most} numbers")
        return cls(
            name,
            min(asked),
            max(asked),
            len(set(asked)),
            log,
            scenario.model,
            own_quantity(scenario, name),
            asked,
        )

    def __post_init__(self) -> None:
        if self.log and self.start <= 0:
            raise InputError(f"the values of {self.name} must be above 0 for a log axis")

    @property
    def values(self) -> list[float]:
        return sorted(set(self.asked))

    def places_asked_for(self) -> Iterable[int]:
        return np.searchsorted(self.values, self.asked).tolist()
