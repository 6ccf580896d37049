"""Checks the cells, wires, ties and start of a scenario that is being made, and puts them in one form."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from hco_core.base.errors import InputError
from hco_core.model.addresses import Address, is_dotted, older_key, own_values, set_at, set_dotted
from hco_core.model.builtin import DEFAULT_MODEL
from hco_core.model.cells import STEADY_CURRENT, check_units, checked_cell
from hco_core.model.circuit import Circuit
from hco_core.model.definition import Model
from hco_core.model.from_file.file_model import FileModel
from hco_core.model.names import CELL, GAP, SYNAPSE, check_distinct, name_key
from hco_core.model.neuron import Neuron
from hco_core.model.parameters import CURRENT_KEYS, MAX_NEURONS, checked_neuron, rows_of
from hco_core.model.registry import model_called
from hco_core.model.starts import checked_start, checked_start_of_circuit, with_own_starts
from hco_core.model.synapse_kinds import kind_named
from hco_core.model.synapse_parameters import with_checked_parts
from hco_core.model.ties import apply_ties, check_untied, checked_ties
from hco_core.model.wiring import MAX_WIRES, checked_gap, checked_synapse, in_order_of_ends, sound_wires

MAX_VARIABLES, MAX_FILES = 4096, 16
_MOST_DELAYS_IN_A_RUN = 1e7  # no step is longer than the shortest delay


def files_in(fields: Mapping[str, Any]) -> list[str]:
    """The text of each file that a scenario's model, cells and synapses come from."""
    names = [fields.get("model", DEFAULT_MODEL), *(cell.model for cell in fields.get("cells", ()))]
    models = [model_called(name) for name in dict.fromkeys(names)]
    kinds = [
        kind_named(name) for name in dict.fromkeys(x.kind for x in fields.get("synapses") or () if x.kind)
    ]
    texts = [model.recipe.text for model in models if isinstance(model, FileModel)]
    return list(dict.fromkeys([*texts, *(kind.text for kind in kinds if kind.is_a_file)]))


def listed_cells(cells: Any) -> list[Any]:
    listed = [cells] if isinstance(cells, Neuron) else rows_of("cells", () if cells is None else cells)
    if len(listed) > MAX_NEURONS:
        raise InputError(f"at most {MAX_NEURONS} cells are allowed, not {len(listed)}")
    return listed


def check_cells(model: Model, fields: dict[str, Any], changes: Mapping[str, Any]) -> None:
    """More neurons are cells of the scenario's model, and fewer are the first of those that it had."""
    neurons, cells = checked_neuron("neurons", fields["neurons"]), fields["cells"]
    if "cells" in changes:
        cells = tuple(checked_cell(cell, k, model) for k, cell in enumerate(listed_cells(cells), 1))
        if cells and "neurons" in changes and neurons != len(cells):
            raise InputError(f"neurons is {neurons}, but cells has {len(cells)}: leave neurons out")
        neurons = len(cells) or neurons
    elif cells:
        cells = (*cells, *[Neuron(model.name)] * neurons)[:neurons]
    fields.update(neurons=neurons, cells=cells)


def _check_wires(model: Model, fields: dict[str, Any], changes: Mapping[str, Any]) -> None:
    numbers = {name_key(cell.name): number for number, cell in enumerate(fields["cells"], 1) if cell.name}
    for key in ("synapses", "gaps"):
        if (wires := fields[key]) is None and key == "synapses":
            continue
        if key in changes:
            if len(wires := rows_of(key, wires)) > MAX_WIRES:
                raise InputError(f"at most {MAX_WIRES} {key} are allowed, not {len(wires)}")
            wires = [
                checked_gap(model.units, wire, numbers)
                if key == "gaps"
                else with_checked_parts(
                    model, checked_synapse(model.units, wire, numbers), f"{SYNAPSE}{number}"
                )
                for number, wire in enumerate(wires, 1)
            ]
        if changes.keys() & {key, "neurons", "cells"}:
            fields[key], problems = sound_wires(wires, fields["neurons"])
            if problems:
                raise InputError(problems[0])


def _currents_of_unlike_cells(model: Model, fields: dict[str, Any], changes: Mapping[str, Any]) -> None:
    """A cell of another model holds its own current. So i2 sets that, and itself keeps its default."""
    is_for_all = changes.keys() >= set(CURRENT_KEYS)  # as when every field of a scenario is passed on
    for place, (key, cell) in enumerate(zip(CURRENT_KEYS, fields["cells"], strict=False)):
        if cell.model != model.name and not (key == CURRENT_KEYS[-1] and fields["neurons"] > place + 1):
            if key in changes and not is_for_all:
                set_at(fields, {Address(CELL, place, STEADY_CURRENT): changes[key]})
            fields[key] = model.parameters[key].default


def _move_to_older_keys(model: Model, fields: dict[str, Any]) -> None:
    """So that a value stands in one place, whether it was given as n2.i_ext or as i2."""
    for address, value in own_values({"cells": fields["cells"][: len(CURRENT_KEYS)]}).items():
        if key := older_key(fields, address):
            fields[key] = model.parameters[key].check(str(address), value)
            set_at(fields, {address: None})


def _check_ties(fields: dict[str, Any], changes: Mapping[str, Any], set_singly: dict[str, Any]) -> None:
    if "tied" in changes:
        fields["tied"] = checked_ties(fields, fields["tied"])
    else:
        set_singly = {**changes, **set_singly}
    try:
        apply_ties(fields)
    except InputError as error:
        if "tied" in changes or not changes.keys() & {"neurons", "cells", "synapses", "gaps"}:
            raise
        raise InputError(f"a tie no longer fits ({error}): change tied too") from None
    check_untied(fields, set_singly)
    fields.update({name: fields.pop(name) for name in sorted(fields["tied"])})


def _put_wires_in_order(fields: dict[str, Any]) -> None:
    """Lists that differ only in their order are one circuit, unless something counts their wires."""
    tied = [member for factors in fields["tied"].values() for member in factors if is_dotted(member)]
    for key, part in (("synapses", SYNAPSE), ("gaps", GAP)):
        if fields[key] and not any(member.startswith(part) for member in tied):
            fields[key] = in_order_of_ends(fields[key])


def _check_as_a_whole(circuit: Circuit, fields: Mapping[str, Any]) -> None:
    check_distinct(
        (f"{part}{number}", each.name)
        for part, key in ((CELL, "cells"), (SYNAPSE, "synapses"))
        for number, each in enumerate(fields[key] or (), 1)
    )
    if circuit.is_uniform:
        return
    check_units(list(dict.fromkeys((circuit.model, *circuit.parts))))
    if len(files := files_in(fields)) > MAX_FILES:
        raise InputError(f"a circuit may be made of {MAX_FILES} files, and this one has {len(files)}")
    if circuit.size > MAX_VARIABLES:
        raise InputError(f"a circuit may have {MAX_VARIABLES} variables, and this one has {circuit.size}")
    if circuit.delays_ms and circuit.delays_ms[0] < (least := fields["duration"] / _MOST_DELAYS_IN_A_RUN):
        raise InputError(f"a delay must be 0 or at least {least:g} in this run, not {circuit.delays_ms[0]:g}")


def _carried_start(former: Mapping[str, Any], circuit: Circuit) -> Any:
    """The start that it had. Synapses whose equations have changed begin afresh."""
    start, before = former["initial"], Circuit(former)

    def kinds(of: Circuit) -> list[Any]:
        return [wire.equations.kind for wire in of.wires_with_a_state]

    has_wires = not isinstance(start, str) and kinds(before) and len(start) == before.size
    return start[: before.firsts[-1]] if has_wires and kinds(before) != kinds(circuit) else start


def check_circuit(
    model: Model, fields: dict[str, Any], former: Mapping[str, Any], changes: Mapping[str, Any]
) -> None:
    """In place. `fields` are the `former` ones with the `changes`, except for those with a dotted name."""
    check_cells(model, fields, changes)
    _check_wires(model, fields, changes)
    dotted = {name: value for name, value in changes.items() if "." in name}
    set_singly = set_dotted(fields, dotted) if dotted else {}
    if fields["cells"]:
        _currents_of_unlike_cells(model, fields, changes)
    if fields["tied"] or "tied" in changes:
        _check_ties(fields, changes, set_singly)
    if fields["cells"]:
        _move_to_older_keys(model, fields)
        if not (former["cells"] or changes.get("cells")) and set(fields["cells"]) == {Neuron(model.name)}:
            fields["cells"] = ()  # all that was set has gone to the older keys
    _put_wires_in_order(fields)
    circuit = Circuit(fields)
    if fields["cells"] or fields["synapses"] or not circuit.is_uniform:
        _check_as_a_whole(circuit, fields)
    start = fields["initial"] if "initial" in changes else _carried_start(former, circuit)
    fields["initial"] = (
        checked_start(model, start, circuit.neurons)
        if circuit.is_uniform
        else checked_start_of_circuit(circuit, start)
    )
    if any(cell.start for cell in fields["cells"]):
        fields["initial"] = with_own_starts(circuit, fields["cells"])
        fields["cells"] = tuple(replace(cell, start={}) for cell in fields["cells"])
