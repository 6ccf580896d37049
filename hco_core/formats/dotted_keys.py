"""Keys such as n2.g_ca, and the values of ties. Settings hold them as typed until the circuit is known.

They are then *folded* into the cells and synapses, as a scenario has them, and written out again for a link.
"""

import re
from collections.abc import Mapping
from typing import Any

from hco_core.base.errors import InputError
from hco_core.formats.numbers import number_text, read_number, tidy
from hco_core.model.addresses import address_of, is_dotted, own_values, quantity_at, set_dotted, word_in
from hco_core.model.circuit_checks import check_cells
from hco_core.model.definition import Model
from hco_core.model.names import GAP, SYNAPSE
from hco_core.model.registry import model_named
from hco_core.model.scenario import Scenario, defaults_of, stated_fields
from hco_core.model.synapse_kinds import kind_named
from hco_core.model.ties import checked_ties, tie_quantity
from hco_core.model.wiring import in_order_of_ends

AXIS_KEYS = ("param", "overlay", "x", "y")
WIRE_KEYS = {"synapses": SYNAPSE, "gaps": GAP}
_OF_THE_CIRCUIT = ("neurons", "cells", "synapses", "gaps", "tied")
_NOT_OF_THE_CIRCUIT = ("initial", "pulses", "drives")


def unfolded_keys(settings: Mapping[str, Any]) -> list[str]:
    ties = settings.get("tied") or ()
    return [
        key for key, value in settings.items() if is_dotted(key) or (key in ties and isinstance(value, str))
    ]


def read_word(key: str, value: Any) -> str | None:
    """A model or a kind is never taken as a path here."""
    if not isinstance(value, str | None):
        raise InputError(f"{key} must be text, not {value!r}")
    if not (text := tidy(value or "")):
        return None
    if word_in(key) == "model":
        return model_named(text).name
    return kind_named(text).name if word_in(key) == "kind" else text


def _read_own(
    model: Model, given: Mapping[str, Any], typed: Mapping[str, Any]
) -> tuple[dict[str, Any], list[str]]:
    """The values that can be used, and a message for each of the others."""
    fields, found, problems = defaults_of(model) | dict(given), dict[str, Any](), []
    check_cells(model, fields, given)
    # Words come first, and among them those of a part that is named by its number.
    for key in sorted(
        typed, key=lambda key: (not word_in(key), not re.match(r"[a-z]+\d+\.", key), not is_dotted(key))
    ):
        value: str | float | None
        try:
            if word_in(key):
                set_dotted(fields, {key: (value := read_word(key, typed[key]))})
            elif is_dotted(key):
                is_blank = typed[key] is None or not str(typed[key]).strip()
                quantity = quantity_at(fields, address_of(fields, key))
                value = None if is_blank else read_number(typed[key], quantity, key)
            else:
                fields["tied"] = checked_ties(fields, fields["tied"])
                value = read_number(typed[key], tie_quantity(fields, key), key)
            found[key] = value
        except InputError as error:
            problems.append(str(error))
    return found, problems


def _with_wires_in_order(settings: dict[str, Any], in_order: Mapping[str, Any]) -> dict[str, Any]:
    """An axis counts the wires as they were listed beside it, so it follows its wire."""
    for key, part in WIRE_KEYS.items():
        if not (listed := settings.get(key)) or [x[:2] for x in listed] == [x[:2] for x in in_order[key]]:
            continue
        order = sorted(range(len(listed)), key=lambda place: listed[place][:2])
        for axis in AXIS_KEYS:
            found = re.fullmatch(rf"{part}(\d+)(\..*)", settings.get(axis, ""), re.I)
            if found and int(found[1]) - 1 in order:
                settings = settings | {axis: f"{part}{order.index(int(found[1]) - 1) + 1}{found[2]}"}
    return settings | dict(in_order)


def folded(model: Model, settings: Mapping[str, Any]) -> tuple[dict[str, Any], list[str]]:
    """The same settings with their circuit as a scenario has it, and a message for each key left out."""
    typed = {key: settings[key] for key in unfolded_keys(settings)}
    rest, usual = {key: x for key, x in settings.items() if key not in typed}, defaults_of(model)
    if not (typed or rest.get("cells") or rest.get("tied")):
        return _with_wires_in_order(
            rest, {key: in_order_of_ends(rest[key]) for key in WIRE_KEYS if rest.get(key)}
        ), []
    known = (usual.keys() - _NOT_OF_THE_CIRCUIT) | set(rest.get("tied", ()))
    given: dict[str, Any] = {key: x for key, x in rest.items() if key in known} | {"model": model.name}
    own, problems = _read_own(model, given, typed)
    scenario = Scenario(**given | own)
    fields, stated = vars(scenario), stated_fields(scenario)
    kept = {key: x for key, x in rest.items() if key not in model.parameters or key in stated}
    kept |= {key: fields[key] for key in model.parameters if fields[key] != usual[key] or key in kept}
    circuit = {key: fields[key] for key in (*_OF_THE_CIRCUIT, *scenario.tied, "model")}
    return _with_wires_in_order(kept, circuit), problems


def own_texts(settings: Mapping[str, Any]) -> dict[str, str]:
    """Of folded settings: the value of each tie, and all that the parts have of their own and no tie sets."""
    tied = settings.get("tied") or {}
    members = {member for factors in tied.values() for member in factors}
    values = {name: settings[name] for name in tied if name in settings}
    values |= {str(address): x for address, x in own_values(settings).items() if str(address) not in members}
    return {key: x if isinstance(x, str) else number_text(x) for key, x in values.items()}


def cells_go_without_saying(settings: Mapping[str, Any]) -> bool:
    """Where all are of the scenario's model and have no name, a key such as n2.g_ca makes the list."""
    cells = settings.get("cells") or ()
    return any(x.parameters for x in cells) and all(
        not x.name and x.model == settings["model"] for x in cells
    )
