"""Changes to the shape of a circuit. Whatever belongs to a cell or a wire moves with it to its new number."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import count
from typing import Any

from hco_core.base.errors import InputError
from hco_core.model.addresses import Address, address_of, is_dotted, older_key
from hco_core.model.cells import STEADY_CURRENT, cell_parameters, model_of_cell
from hco_core.model.circuit import cells_in
from hco_core.model.definition import Model
from hco_core.model.names import CELL, GAP, SYNAPSE
from hco_core.model.neuron import Neuron
from hco_core.model.parameters import CURRENT_KEYS, MAX_NEURONS
from hco_core.model.scenario import Scenario, circuit_of, defaults_of, model_of, synapses_of
from hco_core.model.starts import name_of_start
from hco_core.model.state import resized
from hco_core.model.wiring import Gap, Synapse, all_inhibit_all

CHAIN_TIE = "link"


class _Draft:
    """A circuit that is put together from the parts of another. Each part remembers its former place."""

    def __init__(self, source: Scenario) -> None:
        self._source, self._circuit, self._model = source, circuit_of(source), model_of(source)
        self.cells: list[Neuron] = []
        self.starts: list[Sequence[float]] = []
        self.wires: dict[str, list[Any]] = {SYNAPSE: [], GAP: []}
        self.former_places: dict[str, list[int | None]] = {CELL: [], SYNAPSE: [], GAP: []}
        self.injected: dict[str, list[Any]] = {"pulses": [], "drives": []}
        self._older_keys = self._addresses_by_older_key()

    def _addresses_by_older_key(self) -> dict[str, Address]:
        fields = vars(self._source)
        places = range(min(self._source.neurons, len(CURRENT_KEYS)))
        every = (Address(CELL, place, key) for place in places for key in cell_parameters(self._model))
        return {key: address for address in every if (key := older_key(fields, address))}

    def cell_at(self, place: int) -> Neuron:
        """With its current, and whatever else the scenario holds for it alone, among its own parameters."""
        cell, fields = cells_in(vars(self._source))[place], vars(self._source)
        own = {x.key: fields[key] for key, x in self._older_keys.items() if x.place == place}
        if cell.model == self._model.name:
            own[STEADY_CURRENT] = self._circuit.parameters_of(place)[STEADY_CURRENT]
        own = {key: value for key, value in own.items() if value is not None}
        return Neuron(cell.model, cell.name, own | dict(cell.parameters))

    def usual_start(self, model: Model, place: int) -> Sequence[float]:
        size = len(model.variables) + self._circuit.is_gated
        return resized(model.start_of_neuron(model.usual_start, place), size)

    def add_wire(self, wire: Synapse | Gap, former_place: int | None = None) -> None:
        part = GAP if isinstance(wire, Gap) else SYNAPSE
        self.wires[part].append(wire)
        self.former_places[part].append(former_place)

    def copy(self, without: tuple[str, int] | None = None, suffix: str = "") -> "_Draft":
        """Add the whole source, except for one part and what hangs on it. Names get the suffix."""
        source, numbers = self._source, {}
        for place in range(source.neurons):
            if (CELL, place) != without:
                cell = self.cell_at(place)
                self.cells.append(Neuron(cell.model, cell.name and cell.name + suffix, cell.parameters))
                self.starts.append(self._circuit.start[self._circuit.places_of(place)].tolist())
                self.former_places[CELL].append(place)
                numbers[place + 1] = len(self.cells)
        for place, synapse in enumerate(synapses_of(source)):
            if (SYNAPSE, place) != without and numbers.keys() >= set(synapse[:2]):
                ends = {"source": numbers[synapse.source], "target": numbers[synapse.target]}
                self.add_wire(synapse._replace(**ends, name=synapse.name and synapse.name + suffix), place)
        for place, (a, b, g_el) in enumerate(source.gaps):
            if (GAP, place) != without and numbers.keys() >= {a, b}:
                self.add_wire(Gap(numbers[a], numbers[b], g_el), place)
        for key, items in self.injected.items():
            items += [
                x._replace(neuron=numbers[x.neuron]) for x in getattr(source, key) if x.neuron in numbers
            ]
        return self

    def _moved_members(self, factors: Mapping[str, float]) -> Iterable[tuple[str, float]]:
        for member, factor in factors.items():
            former = (
                address_of(vars(self._source), member) if is_dotted(member) else self._older_keys.get(member)
            )
            if former is None:
                yield member, factor
                continue
            for place, former_place in enumerate(self.former_places[former.part]):
                if former_place == former.place:
                    yield str(former._replace(place=place)), factor

    def _cell_fields(self) -> dict[str, Any]:
        """A current stands in i1 to i8 where it can. The last of those is also that of each later cell."""
        usual, name = defaults_of(self._model), self._model.name
        fields = {key: usual[key] for key in (*CURRENT_KEYS, *self._older_keys)}
        for place, cell in enumerate(self.cells):
            own = dict(cell.parameters)
            if cell.model == name and place < len(CURRENT_KEYS):
                fields[CURRENT_KEYS[place]] = own.pop(STEADY_CURRENT, usual[CURRENT_KEYS[place]])
            elif cell.model == name and own.get(STEADY_CURRENT) == fields[CURRENT_KEYS[-1]]:
                del own[STEADY_CURRENT]
            fields |= {str(Address(CELL, place, key)): value for key, value in own.items()}
        bare = tuple(Neuron(cell.model, cell.name) for cell in self.cells)
        return fields | {"neurons": len(bare), "cells": () if set(bare) == {Neuron(name)} else bare}

    def scenario(self, keeps_named_start: bool = True, **further_ties: Mapping[str, float]) -> Scenario:
        source, synapses = self._source, tuple(self.wires[SYNAPSE])
        ties = {name: dict(self._moved_members(factors)) for name, factors in source.tied.items()}
        ties = {name: factors for name, factors in ties.items() if any(factors.values())}
        start_name = name_of_start(self._model, source.initial) if keeps_named_start else None
        fields = {key: x for key, x in vars(source).items() if key in ties or key not in source.tied}
        fields |= self._cell_fields() | self.injected
        fields |= {
            "synapses": synapses,
            "gaps": self.wires[GAP],
            "tied": ties | further_ties,
            "initial": start_name or [x for row in self.starts for x in row],
        }
        scenario = Scenario(**fields)
        is_usual = not scenario.tied and scenario.synapses == all_inhibit_all(scenario.neurons)
        return scenario.replace(synapses=None) if is_usual else scenario


def with_new_cell(scenario: Scenario) -> Scenario:
    """It is like the last one, and has no wires."""
    draft = _Draft(scenario).copy()
    last = draft.cells[-1]
    draft.starts.append(draft.usual_start(model_of_cell(last), scenario.neurons))
    draft.cells.append(Neuron(last.model, None, last.parameters))
    draft.former_places[CELL].append(None)
    return draft.scenario()


def with_new_wire(scenario: Scenario, wire: Synapse | Gap) -> Scenario:
    draft = _Draft(scenario).copy()
    draft.add_wire(wire)
    return draft.scenario()


def without_part(scenario: Scenario, part: str, place: int) -> Scenario:
    """A cell takes its wires, pulses and drives with it. A tie goes when its last parameter does."""
    if part == CELL and scenario.neurons == 1:
        raise InputError("a circuit needs at least one neuron")
    return _Draft(scenario).copy(without=(part, place)).scenario()


def with_cell_of(scenario: Scenario, place: int, model: Model) -> Scenario:
    """The cell keeps its name and its wires. Its parameters and its start are those of the new model."""
    draft = _Draft(scenario).copy()
    draft.cells[place] = Neuron(model.name, draft.cells[place].name)
    draft.starts[place] = draft.usual_start(model, place)
    draft.former_places[CELL][place] = None
    return draft.scenario()


def chain_of(segment: Scenario, segments: int, weight: float, e_syn: float | None = None) -> Scenario:
    """Copies of a circuit, in which each cell has a synapse onto its like in the next copy.

    One new tie sets the weights of all those synapses. Every copy starts as the segment does.
    """
    size = segment.neurons
    if size * segments > MAX_NEURONS:
        raise InputError(
            f"{segments} segments of {size} make {size * segments} cells, and the limit is {MAX_NEURONS}"
        )
    draft = _Draft(segment)
    for number in range(1, segments + 1):
        draft.copy(suffix=f"-{number}")
    links = {}
    for source in range(1, size * (segments - 1) + 1):
        links[str(Address(SYNAPSE, len(draft.wires[SYNAPSE]), "weight"))] = 1.0
        draft.add_wire(Synapse(source, source + size, weight, e_syn))
    names = (f"{CHAIN_TIE}{number if number > 1 else ''}" for number in count(1))
    name = next(x for x in names if x not in segment.tied and x not in model_of(segment).parameters)
    return draft.scenario(False, **{name: links})
