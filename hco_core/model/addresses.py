"""Dotted names, such as n2.g_ca or LP_PD.delay, which reach a parameter of one cell or wire.

The functions here take the fields of a scenario as a dictionary, so they also serve while one is made.
"""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple

from hco_core.base.errors import InputError
from hco_core.model.cells import LEVEL, STEADY_CURRENT, cell_key, cell_parameters, checked_cell, model_of_cell
from hco_core.model.circuit import Circuit, cells_in, synapses_in
from hco_core.model.definition import Model
from hco_core.model.names import CELL, GAP, NUMBERED, SYNAPSE, name_key
from hco_core.model.neuron import Neuron
from hco_core.model.parameters import CURRENT_KEYS, Quantity, unknown_name
from hco_core.model.registry import model_called, model_from
from hco_core.model.synapse_kinds import kind_from
from hco_core.model.synapse_parameters import (
    kind_of,
    synapse_key,
    synapse_quantities,
    synapse_values,
    with_checked_parts,
)
from hco_core.model.wiring import G_EL

Fields = Mapping[str, Any]
WORDS = {CELL: ("model", "name"), SYNAPSE: ("kind", "name", "reads"), GAP: ()}  # set by text, not by a number
_NOUNS = {CELL: "neuron", SYNAPSE: "synapse", GAP: "gap junction"}


def is_dotted(name: Any) -> bool:
    return isinstance(name, str) and "." in name


def word_in(name: str) -> str:
    """What follows the dot, if that is set by text and not by a number."""
    key = name.partition(".")[2].strip().lower()
    return key if key in (*WORDS[CELL], *WORDS[SYNAPSE]) else ""


class Address(NamedTuple):
    part: str  # CELL, SYNAPSE or GAP
    place: int  # in its list, from 0
    key: str

    def __str__(self) -> str:
        return f"{self.part}{self.place + 1}.{self.key}"

    @property
    def is_a_word(self) -> bool:
        return self.key in WORDS[self.part]


def _parts(fields: Fields, part: str) -> tuple[Any, ...]:
    return cells_in(fields) if part == CELL else synapses_in(fields) if part == SYNAPSE else fields["gaps"]


def part_called(fields: Fields, name: str) -> tuple[str, int]:
    """Which list it is in, and its place there."""
    if model_called(fields["model"]).has_own_synapses:
        title = model_called(fields["model"]).title
        raise InputError(f"{title} is a whole circuit, so its parameters have no {name}. before their names")
    if numbered := NUMBERED.fullmatch(key := name_key(name)):
        part, number = numbered[1], int(numbered[2])
        if not 1 <= number <= (count := len(_parts(fields, part))):
            counted = f"{count or 'no'} {_NOUNS[part]}{'s' * (count != 1)}"
            raise InputError(f"there is no {key}: this circuit has {counted}, counted from 1")
        return part, number - 1
    named = {
        each.name: (part, place)
        for part in (CELL, SYNAPSE)
        for place, each in enumerate(_parts(fields, part))
        if each.name
    }
    for own, found in named.items():
        if name_key(own) == key:
            return found
    firsts = [f"{part}1" for part in WORDS if _parts(fields, part)]
    raise unknown_name("cell or wire", name, [*named, *firsts])


def address_of(fields: Fields, name: str) -> Address:
    whose, _, written = (text.strip() for text in name.partition("."))
    part, place = part_called(fields, whose)
    owner = _parts(fields, part)[place]
    if written.lower() in WORDS[part]:
        return Address(part, place, written.lower())
    if part == CELL:
        return Address(part, place, cell_key(model_of_cell(owner), written, whose))
    if part == SYNAPSE:
        return Address(
            part, place, synapse_key(model_called(fields["model"]), kind_of(owner), written, whose)
        )
    if written.lower() not in ("g", "g_el"):
        raise unknown_name(f"parameter of {whose}", written, ["g"])
    return Address(part, place, "g")


def number_address(fields: Fields, name: str) -> Address:
    if (address := address_of(fields, name)).is_a_word:
        raise InputError(f"{name} is not a number, so it cannot be varied or tied")
    return address


def quantities_of_part(fields: Fields, part: str, place: int) -> Mapping[str, Quantity]:
    model, owner = model_called(fields["model"]), _parts(fields, part)[place]
    if part == CELL:
        return cell_parameters(model_of_cell(owner))
    return synapse_quantities(model, kind_of(owner)) if part == SYNAPSE else {"g": model.units.range_of(G_EL)}


def quantity_at(fields: Fields, address: Address) -> Quantity:
    """Its symbol says whose it is."""
    part, place, key = address
    quantity, owner = quantities_of_part(fields, part, place)[key], _parts(fields, part)[place]
    names = [cell.name or str(number) for number, cell in enumerate(cells_in(fields), 1)]
    if part == CELL:
        whose = owner.name or f"neuron {place + 1}"
    else:
        ends = (" → " if part == SYNAPSE else "–").join(names[end - 1] for end in owner[:2])
        whose = getattr(owner, "name", None) or ends
    symbol = f"{quantity.symbol} of {whose}"
    return Quantity(symbol, quantity.unit, quantity.low, quantity.high, quantity.meaning)


def value_at(fields: Fields, address: Address) -> Any:
    """What holds there, whether it is the part's own or not."""
    part, place, key = address
    owner = _parts(fields, part)[place]
    if address.is_a_word:
        return getattr(owner, key)
    if part != CELL:
        return synapse_values(owner, fields)[key] if part == SYNAPSE else owner.g_el
    circuit = Circuit(fields)
    return circuit.scales(place).threshold_mv if key == LEVEL else circuit.parameters_of(place)[key]


def _changed_cell(cell: Neuron, number: int, changes: dict[str, Any], usual: Model) -> Neuron:
    if "model" in changes and model_from(changes["model"] or usual).name != cell.model:
        cell = Neuron(changes["model"], cell.name)
    numbers = {key: x for key, x in changes.items() if key not in WORDS[CELL]}
    own = {key: x for key, x in {**cell.parameters, **numbers}.items() if x is not None}
    return checked_cell(replace(cell, name=changes.get("name", cell.name), parameters=own), number, usual)


def _changed_synapse(synapse: Any, number: int, changes: dict[str, Any], model: Model) -> Any:
    words = {key: x or None for key, x in changes.items() if key in WORDS[SYNAPSE]}
    own = dict(synapse.parameters)
    if "kind" in words:  # it keeps what the new kind also has
        known = synapse_quantities(model, words["kind"] and kind_from(words["kind"]))
        own = {key: x for key, x in own.items() if key in known and known[key].low <= x <= known[key].high}
    own |= {key: x for key, x in changes.items() if key not in words}
    usual = {key: x for key, x in (("weight", 1.0), ("e_syn", None)) if own.get(key, 0) is None}
    changed = synapse._replace(**words, **usual, parameters={k: x for k, x in own.items() if x is not None})
    return with_checked_parts(model, changed, f"{SYNAPSE}{number}")


def set_at(fields: dict[str, Any], changes: Mapping[Address, Any]) -> None:
    """In place. A value of None takes a part's own value away, so that it has the scenario's again."""
    by_part: dict[str, dict[int, dict[str, Any]]] = {}
    for (part, place, key), value in changes.items():
        by_part.setdefault(part, {}).setdefault(place, {})[key] = value
    model = model_called(fields["model"])
    for part, by_place in by_part.items():
        parts = list(_parts(fields, part))
        for place, own in by_place.items():
            if part == GAP:
                g_el = model.units.range_of(G_EL).check(f"gap{place + 1}.g", own["g"])
                parts[place] = parts[place]._replace(g_el=g_el)
            else:
                changed = _changed_cell if part == CELL else _changed_synapse
                parts[place] = changed(parts[place], place + 1, own, model)
        fields[{CELL: "cells", SYNAPSE: "synapses", GAP: "gaps"}[part]] = tuple(parts)


def set_dotted(fields: dict[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    """In place. Models, kinds and names come first, since they decide what the other names mean.

    Returns the numbers that were set, each under its part's number.
    """

    def by_address(names: list[str]) -> dict[Address, Any]:
        found: dict[Address, Any] = {}
        for name in names:
            if found.setdefault(address := address_of(fields, name), changes[name]) != changes[name]:
                raise InputError(f"{address} is given more than once, with different values")
        return found

    words = [name for name in changes if word_in(name)]
    for by_number in (True, False):
        names = [x for x in words if bool(NUMBERED.fullmatch(name_key(x.partition(".")[0]))) == by_number]
        set_at(fields, by_address(names))
    set_at(fields, numbers := by_address([name for name in changes if name not in words]))
    return {str(address): value for address, value in numbers.items()}


def older_key(fields: Fields, address: Address) -> str | None:
    """The field of the scenario that holds this value, as i2 does for n2.i_ext, if one does."""
    model = model_called(fields["model"])
    if address.part != CELL or cells_in(fields)[address.place].model != model.name:
        return None
    key = f"{'i' if address.key == STEADY_CURRENT else address.key}{address.place + 1}"
    if key not in model.parameters:
        return None
    if address.key == STEADY_CURRENT:  # the last of these is also that of every later neuron
        return None if key == CURRENT_KEYS[-1] and fields["neurons"] > len(CURRENT_KEYS) else key
    return key if model.parameters[key].default is None else None


def own_values(fields: Fields) -> dict[Address, Any]:
    """All that its cells and synapses have of their own, but for the cells' models and names."""
    found: dict[Address, Any] = {}
    for place, cell in enumerate(fields.get("cells") or ()):
        found |= {Address(CELL, place, key): x for key, x in cell.parameters.items()}
    for place, synapse in enumerate(fields.get("synapses") or ()):
        words = {key: x for key in WORDS[SYNAPSE] if (x := getattr(synapse, key))}
        found |= {Address(SYNAPSE, place, key): x for key, x in {**words, **synapse.parameters}.items()}
    return found
