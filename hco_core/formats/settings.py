"""Settings are checked values by key, with defaults left out. Scenarios and plans are built from them."""

import re
from collections.abc import Collection, Iterable, Iterator
from typing import Any

from hco_core.base.errors import InputError
from hco_core.formats.dotted_keys import (
    AXIS_KEYS,
    WIRE_KEYS,
    folded,
    own_texts,
    unfolded_keys,
)
from hco_core.formats.fields import (
    OVER_SEEDS,
    RESPONSE_KEYS,
    SEARCH_KEYS,
    keys_of,
    read_any_initial,
    scenario_keys,
)
from hco_core.formats.lists import WIRE_READERS, read_wires
from hco_core.formats.numbers import normal_key, tidy
from hco_core.mechanisms.phase_response import ResponsePlan
from hco_core.model.addresses import is_dotted
from hco_core.model.builtin import BUILT_IN, DEFAULT_MODEL
from hco_core.model.definition import Model
from hco_core.model.forcing import stray_drives, too_fine
from hco_core.model.from_file.keys import former_key
from hco_core.model.names import name_key
from hco_core.model.neuron import Neuron
from hco_core.model.parameters import CURRENT_KEYS, quoted
from hco_core.model.registry import model_cache, model_called
from hco_core.model.scenario import (
    Scenario,
    kept_for,
    misfits_of_a_circuit,
    model_for,
    stray_pulses,
    unknown_parameter,
    with_aliases,
)
from hco_core.model.starts import checked_start
from hco_core.model.ties import member_called
from hco_core.model.wiring import sound_wires
from hco_core.sweeps.axes import Axis
from hco_core.sweeps.plans import MapPlan, SweepPlan
from hco_core.sweeps.rhythm_search import SearchPlan

Settings = dict[str, Any]
_ALIASES = {"pulse": "pulses", "synapse": "synapses", "gap": "gaps", "color": "colour"}
LISTS_OF_PARAMETERS = ("parameters", "set")
# What says how to look, and not at what, so that it holds for another model too.
_OF_ANY_MODEL = ("page", "lesson", "step", "embed")


@model_cache()
def usual_settings(model: Model) -> Settings:
    return {key: field.default for key, field in keys_of(model).items()}


DEFAULTS = usual_settings(BUILT_IN[DEFAULT_MODEL])


def model_in(settings: Settings) -> Model:
    return model_called(settings.get("model", DEFAULT_MODEL))


def completed(settings: Settings) -> Settings:
    """With its model's default for every key that was left out."""
    return usual_settings(model_in(settings)) | settings


def merged(settings: Settings, changes: Settings) -> Settings:
    """A change of model keeps only the circuit and what is injected, as in `Scenario.replace`."""
    if "model" in changes and model_in(changes) is not model_in(settings):
        circuit = kept_for(model_in(changes), model_in(settings), settings)
        settings = circuit | {key: value for key, value in settings.items() if key in _OF_ANY_MODEL}
    if changes.get("cells"):
        settings = {key: value for key, value in settings.items() if key != "neurons"}
    elif "neurons" in changes and settings.get("cells"):  # further ones are of the scenario's model
        further = [Neuron(model_in(settings).name)] * changes["neurons"]
        settings = settings | {"cells": (*settings["cells"], *further)[: changes["neurons"]]}
    if "tied" in changes:
        untied = settings.get("tied", {}).keys() - changes["tied"]
        return {key: value for key, value in settings.items() if key not in untied} | changes
    if settings.get("cells"):  # where i2 may stand for the current of an unlike cell
        single = () if changes.keys() >= set(CURRENT_KEYS) else CURRENT_KEYS
        changes = {
            member_called(completed(settings), key) if key in single else key: x for key, x in changes.items()
        }
    for name, factors in settings.get("tied", {}).items():
        for key in factors.keys() & changes.keys():
            raise InputError(f"{key} is tied to {name}: set {name}, or take {key} out of that tie")
    return settings | changes


def canonical(settings: Settings) -> Settings:
    """With every dotted key folded into its cell or wire. One that cannot be used is an error."""
    settings, problems = folded(model_in(settings), settings)
    if problems:
        raise InputError("; ".join(problems[:5]))
    return settings


def key_of(written: str) -> str:
    key = normal_key(written)
    return _ALIASES.get(key, key)


def _listed_parameters(model: Model, listed: Any, ties: Collection[str]) -> Iterator[tuple[str, Any]]:
    """From a dictionary, or from text such as phi=2;g=0.2."""
    if isinstance(listed, str):
        pairs = [re.split("[=:]", item, maxsplit=1) for item in listed.split(";") if item.strip()]
    else:
        pairs = [list(pair) for pair in listed.items()] if isinstance(listed, dict) else [[listed]]
    for pair in pairs:
        if len(pair) != 2:
            raise InputError(f"a parameter is set as NAME=VALUE, not {quoted(pair[0])}")
        key = key if is_dotted(key := normal_key(pair[0])) or key in ties else model.key_of(key)
        if key not in (known := [*model.parameters, *model.aliases, *ties, "delay"]) and not is_dotted(key):
            raise unknown_parameter(model, key, known)
        yield key, pair[1]


def _restore_former_keys(model: Model, given: dict[str, list[Any]]) -> None:
    """A stored view that says noise, and not file_noise, is older, and means the file's parameter."""
    for key in (*model.parameters, *model.aliases):
        if (former := former_key(key)) == key or key in given:
            continue
        if former in given:
            given[key] = given.pop(former)
        for axis in given.keys() & AXIS_KEYS:
            given[axis] = [key if name == former else name for name in given[axis]]


def _model_of(given: dict[str, list[Any]], present: Model | None) -> Model | None:
    """The one that these keys name, or else that of the first cell, unless a cell has the present one."""
    usual = present or model_in({})
    if "model" in given:
        return model_called(_read_one(usual, "model", given["model"]))
    if "cells" not in given:
        return None
    cells = _read_one(usual, "cells", given["cells"])
    return model_for({"cells": cells}, present) if cells else None


def _read_key(model: Model, key: str, values: list[Any], ties: Collection[str], is_mixed: bool) -> Any:
    if is_dotted(key) or key in ties:  # it is read once the circuit is known
        if len({tidy(str(value)) for value in values}) > 1:
            raise InputError(f"{key} is given more than once, with different values")
        return values[0] if is_dotted(key) else str(values[0])
    if (
        key in AXIS_KEYS
        and len(names := {normal_key(str(value)) for value in values}) == 1
        and names <= set(ties)
    ):
        return names.pop()
    if key not in keys_of(model):
        raise unknown_parameter(model, key, [*keys_of(model), *ties], "key")
    if key == "initial" and is_mixed and all(value == values[0] for value in values):
        return read_any_initial(model, values[0], key)
    return _read_one(model, key, values)


def _without_counted(settings: Settings, key: str, fault: str) -> tuple[Settings, list[str]]:
    """Once a wire has been left out, the numbers of the others are no longer those that were meant."""
    names = [name for factors in settings.get("tied", {}).values() for name in factors]
    if any(re.match(rf"{WIRE_KEYS[key]}\d", name) for name in names):
        raise InputError(f"{fault}, and it cannot be left out because a tie counts the {key}")
    counted = [name for name in settings if re.match(rf"{WIRE_KEYS[key]}\d+\.", name)]
    notes = [f"{', '.join(counted[:5])} cannot be used while one of the {key} is at fault"] * bool(counted)
    return {name: value for name, value in settings.items() if name not in counted}, notes


def read_settings(
    pairs: Iterable[tuple[str, Any]],
    model: Model | None = None,
    is_stored: bool = False,
    base: Settings | None = None,
) -> tuple[Settings, list[str]]:
    """The values that could be read, and a message for each that could not.

    They are read for the model that they name, or else for this one. Without the model that they name,
    none of them would mean what it should, so that is an error. `base` is the view that they will change.
    """
    given: dict[str, list[Any]] = {}
    for written, value in pairs:
        given.setdefault(key_of(written), []).append(value)
    named = _model_of(given, model if base is None or base else None)
    model, base = named or model or model_in({}), base or {}
    if named:
        given["model"] = [named.name]
    if "drive" in given and "drive" not in (*model.parameters, *model.aliases):  # a file may have its own
        given.setdefault("drives", []).extend(given.pop("drive"))
    if is_stored:
        _restore_former_keys(model, given)
    settings: Settings = {}
    problems, faulty = [], dict[str, str]()
    if "tied" in given:  # without its ties, a circuit would not be the one that was meant
        listed = given.pop("tied")
        settings["tied"] = _read_one(
            model, "tied", [";".join(listed)] if set(map(type, listed)) == {str} else listed
        )
    cells = _read_one(model, "cells", given["cells"]) if "cells" in given else base.get("cells", ())
    numbers = {name_key(cell.name): number for number, cell in enumerate(cells, 1) if cell.name}
    ties = (base | settings).get("tied", {})
    for listed in (each for key in LISTS_OF_PARAMETERS for each in given.pop(key, ())):
        try:
            for key, value in _listed_parameters(model, listed, ties):
                given.setdefault(key, []).append(value)
        except InputError as error:
            problems.append(str(error))
    lists = (item for listed in given.get("synapses", ()) if isinstance(listed, list) for item in listed)
    has_own_parts = any(isinstance(item, dict) and item.keys() & {"kind", "parameters"} for item in lists)
    is_mixed = bool(cells or has_own_parts or any(map(is_dotted, given)) or base.get("synapses"))
    for key, values in with_aliases(model, given).items():
        try:
            if key in WIRE_READERS:  # one bad wire does not take the others with it
                wires, faults = read_wires(model, key, values, numbers)
                settings |= {key: wires} if wires or not faults else {}
                problems += faults
                faulty |= {key: faults[0]} if faults else {}
            else:
                settings[key] = _read_key(model, key, values, ties, is_mixed)
        except InputError as error:
            problems.append(str(error))
    for key, fault in faulty.items():
        settings, notes = _without_counted(settings, key, fault)
        problems += notes
    return settings, problems


def _read_one(model: Model, key: str, values: list[Any]) -> Any:
    keys = keys_of(model)
    readings = [keys[key].read(value, key) for value in values]
    if key in ("pulses", "drives"):
        return keys[key].read(sum(readings, ()), key)
    if len(set(readings)) > 1:
        raise InputError(f"{key} is given more than once, with different values")
    return readings[0]


def fitted(settings: Settings) -> tuple[Settings, list[str]]:
    """Without what does not fit the number of neurons, and a message for each such part."""
    misfits = misfits_of_a_circuit(model_in(settings), completed(settings))
    kept = {key: value for key, value in settings.items() if key not in misfits}
    settings, whole = dict(kept), completed(kept)
    neurons = len(whole["cells"]) or whole["neurons"]
    problems = list(misfits.values())
    strays: dict[str, dict[Any, str]] = {
        "pulses": stray_pulses(whole["pulses"], neurons),
        "drives": stray_drives(whole["drives"], neurons),
    }
    for key, stray in strays.items():
        problems += dict.fromkeys(stray.values())
        if stray:
            kept[key] = tuple(item for item in settings[key] if item not in stray)
    for key, problem in too_fine(whole).items():
        del kept[key]
        problems.append(problem)
    for key in filter(settings.get, WIRE_READERS):
        kept[key], faults = sound_wires(settings[key], neurons)
        kept, notes = _without_counted(kept, key, faults[0]) if faults else (kept, [])
        problems += faults + notes
    kept, unusable = folded(model_in(whole), kept)
    problems += unusable
    has_own_parts = (
        kept.get("cells") or kept.get("synapses") or kept.get("delay") or neurons > len(CURRENT_KEYS)
    )
    if has_own_parts:  # a circuit that cannot be made at all is an error
        circuit = scenario_of({key: value for key, value in kept.items() if key != "initial"})
    try:
        if has_own_parts:
            circuit.replace(initial=whole["initial"])
        else:
            checked_start(model_in(whole), whole["initial"], neurons)
    except InputError as error:
        del kept["initial"]
        problems.append(str(error))
    return kept, problems


def strict_settings(
    pairs: Iterable[tuple[str, Any]],
    model: Model | None = None,
    is_stored: bool = False,
    base: Settings | None = None,
) -> Settings:
    settings, problems = read_settings(pairs, model, is_stored, base)
    if problems:
        raise InputError("; ".join(problems[:5]))
    return settings


def settings_text(settings: Settings, model: Model | None = None) -> dict[str, str]:
    keys, typed = (
        keys_of(model or model_in(settings)),
        {key: str(settings[key]) for key in unfolded_keys(settings)},
    )
    texts = {key: field.write(settings[key]) for key, field in keys.items() if key in settings}
    return texts | own_texts(settings) | typed


def scenario_of(settings: Settings) -> Scenario:
    settings = canonical(settings) if unfolded_keys(settings) else settings
    keys = scenario_keys(model_in(settings)).keys() | settings.get("tied", ())
    return Scenario(**{key: value for key, value in settings.items() if key in keys})


def sweep_plan_of(settings: Settings) -> SweepPlan:
    scenario = scenario_of(s := completed(canonical(settings)))
    axis = Axis.along(scenario, s["param"], s["start"], s["stop"], s["points"], s["spacing"] == "log")
    return SweepPlan(
        scenario, axis, s["carry"], None if s["overlay"] == "none" else s["overlay"], s["values"]
    )


def map_plan_of(settings: Settings) -> MapPlan:
    scenario = scenario_of(s := completed(canonical(settings)))
    return MapPlan(
        scenario, *(Axis.along(scenario, s[x], s[f"{x}_start"], s[f"{x}_stop"], s["size"]) for x in "xy")
    )


def seeds_for(settings: Settings, key: str) -> int:
    """How many a diagram's `show` or a map's `colour` needs; 0 for a picture of single runs."""
    whole = completed(settings)
    return whole["seeds"] if whole[key] in OVER_SEEDS else 0


def search_plan_of(settings: Settings) -> SearchPlan:
    return SearchPlan(scenario_of(settings), **{key: settings[key] for key in SEARCH_KEYS if key in settings})


def response_plan_of(settings: Settings) -> ResponsePlan:
    return ResponsePlan(scenario_of(settings), **{key: completed(settings)[key] for key in RESPONSE_KEYS})


def axis_settings(axis: Axis) -> Settings:
    spacing = "log" if axis.log else "linear"
    return {
        "param": axis.name,
        "start": axis.start,
        "stop": axis.stop,
        "points": axis.count,
        "spacing": spacing,
    }


def plan_settings(plan: SweepPlan | MapPlan | SearchPlan | ResponsePlan) -> Settings:
    """The inverse of `sweep_plan_of`, `map_plan_of` and the rest."""
    if isinstance(plan, ResponsePlan):
        return vars(plan.scenario) | {key: getattr(plan, key) for key in RESPONSE_KEYS}
    if isinstance(plan, SearchPlan):
        return vars(plan.scenario) | {key: getattr(plan, key) for key in SEARCH_KEYS}
    if isinstance(plan, SweepPlan):
        series = {"carry": plan.carry, "overlay": plan.overlay or "none", "values": plan.overlay_values}
        return vars(plan.scenario) | axis_settings(plan.axis) | series
    settings = vars(plan.scenario) | {"size": plan.x.count}
    for key, axis in (("x", plan.x), ("y", plan.y)):
        settings |= {key: axis.name, f"{key}_start": axis.start, f"{key}_stop": axis.stop}
    return settings
