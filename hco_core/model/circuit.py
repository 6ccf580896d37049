"""A scenario's circuit as the solver and the analysis need it: its cells, its wires, and its state.

The state is flat. It has each cell's variables in turn, and then those of each synapse that has any.
"""

import math
from collections.abc import Mapping, Sequence
from itertools import accumulate
from typing import Any, NamedTuple

import numpy as np

from hco_core.base.cached_property import cached_property
from hco_core.base.errors import InputError
from hco_core.model.animal import Animal
from hco_core.model.builtin_synapses import INSTANT
from hco_core.model.cells import LEVEL, STEADY_CURRENT, model_of_cell
from hco_core.model.definition import Model, Scales
from hco_core.model.equations import Equations, equations_for
from hco_core.model.forcing import drive_slots
from hco_core.model.neuron import Neuron
from hco_core.model.parameters import CURRENT_KEYS, FEW_NEURONS, NeuronConstants
from hco_core.model.registry import model_called
from hco_core.model.state import V, Variable, resized
from hco_core.model.synapse import OF_THE_KINETICS
from hco_core.model.synapse_kinds import built_in_kind, follower
from hco_core.model.synapse_parameters import kind_of, synapse_values
from hco_core.model.wire_equations import WireEquations, wire_equations
from hco_core.model.wiring import Synapse, Wiring, all_inhibit_all, resolved

_SHUT = 30  # widths of the switch below its threshold


def cells_in(fields: Mapping[str, Any]) -> tuple[Neuron, ...]:
    return fields["cells"] or (Neuron(fields["model"]),) * fields["neurons"]


def synapses_in(fields: Mapping[str, Any]) -> tuple[Synapse, ...]:
    if model_called(fields["model"]).has_own_synapses:
        return ()
    return all_inhibit_all(fields["neurons"]) if fields["synapses"] is None else fields["synapses"]


class Wire(NamedTuple):
    """A synapse, or one direction of a gap junction. Here neurons are counted from 0."""

    source: int
    target: int
    equations: WireEquations
    values: dict[str, float]  # of its parameters
    g: float = 0.0  # its weight times its G
    g_el: float = 0.0
    first: int = 0  # the place of its first variable in the state

    @property
    def delay_ms(self) -> float:
        return self.values["delay"]

    @property
    def constants(self) -> NeuronConstants:
        return self.equations.kind.constants(self.values)


class Circuit:
    """Made from the fields of a scenario. Each part is worked out when it is first asked for."""

    def __init__(self, fields: Mapping[str, Any]) -> None:
        self._fields, self.model = fields, model_called(fields["model"])
        self.neurons: int = fields["neurons"]
        self.is_gated = not self.model.has_own_synapses and fields["syn_decay"] > 0

    @cached_property
    def models(self) -> tuple[Model, ...]:
        return tuple(map(model_of_cell, self._fields["cells"])) or (self.model,) * self.neurons

    @cached_property
    def cells(self) -> tuple[Equations, ...]:
        drives = self._fields["drives"]
        slots = drive_slots(drives, self.neurons) if drives else 0
        return tuple(equations_for(model, self.is_gated, slots) for model in self.models)

    @cached_property
    def names(self) -> tuple[str | None, ...]:
        return tuple(cell.name for cell in cells_in(self._fields))

    @cached_property
    def animal(self) -> Animal | None:
        """That of its model, for as long as it has the cells that the animal's rhythm is read from."""
        animal = self.model.animal
        return animal if animal and animal.is_among(self.names) else None

    @property
    def cells_read(self) -> int:
        """Its rhythm is named from so many of its first cells."""
        return len(self.animal.cells) if self.animal and self.animal.has_unread_cells else self.neurons

    @cached_property
    def is_uniform(self) -> bool:
        """A few cells of the scenario's model, with at most one of its usual synapses from each to another.

        Such a circuit fits into one vector of the processor, where it is solved fastest.
        """
        synapses = self._fields["synapses"] or ()
        return (
            self.neurons <= FEW_NEURONS
            and set(self.models) == {self.model}
            and not self.longest_delay_ms
            and len({each[:2] for each in synapses if each.source != each.target}) == len(synapses)
            and not any(map(_has_own_kinetics, synapses))
        )

    @cached_property
    def longest_delay_ms(self) -> float:
        return max(self.delays_ms, default=0.0)

    @cached_property
    def delays_ms(self) -> list[float]:
        """Those above 0, each once."""
        usual, given = self._fields["delay"], self._fields["synapses"]
        if given is None or all(each.is_plain for each in given):
            return [usual] if usual and synapses_in(self._fields) else []
        return sorted({synapse_values(each, self._fields)["delay"] for each in given} - {0.0})

    # The cells.

    def parameters_of(self, index: int) -> dict[str, Any]:
        """By key, the value of each parameter of this cell's model, and its steady current."""
        fields, model = self._fields, self.models[index]
        if model is self.model:
            values = {key: fields[key] for key in model.parameters}
        else:
            values = {key: parameter.default for key, parameter in model.parameters.items()}
            values |= {key: fields[key] for key in OF_THE_KINETICS}
        if index == 1:
            of_second = self.cells[index].of_second.items()
            values |= {name: values[key] for name, key in of_second if values[key] is not None}
        is_wired_here = not model.has_own_synapses
        values[STEADY_CURRENT] = values[CURRENT_KEYS[min(index, FEW_NEURONS - 1)]] if is_wired_here else 0.0
        return values | fields["cells"][index].parameters if fields["cells"] else values

    def constants(self, index: int) -> NeuronConstants:
        """What this cell's equations read, in the order of its rows in the solver."""
        values, equations = self.parameters_of(index), self.cells[index]
        own = {name: values[name] for name in equations.from_the_scenario}
        own |= equations.model.further_constants(index)
        for name, place in equations.model.roles.constant_places.items():
            own[name] = float(self.start[self.firsts[index] + place])
        return NeuronConstants(i_ext=values[STEADY_CURRENT], **own)

    def scales(self, index: int) -> Scales:
        return self._scales[index if self._fields["cells"] else 0]

    @cached_property
    def _scales(self) -> list[Scales]:
        if not self._fields["cells"]:
            return [self.model.scales(NeuronConstants(**self._fields))]
        found = []
        for index, model in enumerate(self.models):
            scales = model.scales(NeuronConstants(**(values := self.parameters_of(index))))
            found.append(scales._replace(threshold_mv=values.get(LEVEL, scales.threshold_mv)))
        return found

    @cached_property
    def white_noise_levels(self) -> list[float]:
        """For each cell, the scale of its model's own noise; 0 if it has none that acts."""
        return [
            model.white_noise_level(self.parameters_of(index)) if model.numerics.white_noises else 0.0
            for index, model in enumerate(self.models)
        ]

    # The wires.

    @cached_property
    def wiring(self) -> Wiring:
        fields = self._fields
        if self.model.has_own_synapses:
            return self.model.own_wiring
        synapses, scale = fields["synapses"], self.model.units.synaptic_scale
        if synapses and not all(each.is_plain for each in synapses):
            every = (synapse_values(each, fields) for each in synapses)
            synapses = tuple(
                Synapse(each.source, each.target, x["weight"] * x["g"], x["e_syn"])
                for each, x in zip(synapses, every, strict=True)
            )
            return resolved(self.neurons, synapses, fields["gaps"], scale, 0.0)
        return resolved(self.neurons, synapses, fields["gaps"], fields["g"] * scale, fields["e_syn"])

    def _equations_of(self, synapse: Synapse, values: dict[str, float], whose: str) -> WireEquations:
        sender, kind = self.cells[synapse.source - 1], kind_of(synapse)
        if self.is_gated and not _has_own_kinetics(synapse):
            return wire_equations(follower(), sender, list(sender.variables)[-1])
        kind = kind or built_in_kind(sender.synapse.kind if values["syn_decay"] else INSTANT)
        if "syn_decay" in kind.shared and not values["syn_decay"]:
            raise InputError(f"{whose} is of the kind {kind.title}, so it needs a syn_decay above 0")
        try:
            return wire_equations(kind, sender, synapse.reads or "v")
        except InputError as error:
            raise InputError(f"{whose}: {error}") from None

    @cached_property
    def wires(self) -> tuple[Wire, ...]:
        """The synapses in order, then both directions of each gap junction. Some may conduct nothing."""
        wires, first = [], self.firsts[-1]
        for number, synapse in enumerate(synapses_in(self._fields), 1):
            values = synapse_values(synapse, self._fields)
            equations = self._equations_of(synapse, values, synapse.name or f"syn{number}")
            g = values["weight"] * values["g"] * self.model.units.synaptic_scale
            wires.append(Wire(synapse.source - 1, synapse.target - 1, equations, values, g, first=first))
            first += equations.size
        for a, b, g_el in self._fields["gaps"]:
            for source, target in ((a - 1, b - 1), (b - 1, a - 1)):
                equations = wire_equations(follower(), self.cells[source])
                wires.append(Wire(source, target, equations, {"e_syn": 0, "delay": 0}, 0, g_el, first))
        return tuple(wires)

    @cached_property
    def synapses(self) -> tuple[Wire, ...]:
        return self.wires[: len(self.wires) - 2 * len(self._fields["gaps"])]

    @cached_property
    def shut_below_mv(self) -> list[float]:
        """For each cell, a voltage below which none of its synapses passes anything."""
        usual = self._fields["syn_threshold"] - _SHUT / self._fields["syn_slope"]
        levels = [usual] * self.neurons
        for wire, synapse in (
            () if self.is_uniform else zip(self.wires, synapses_in(self._fields), strict=False)
        ):
            kind, slope = wire.equations.kind, wire.values["syn_slope"]
            is_known = not (kind.is_a_file or synapse.reads or "s_rest" in kind.defaults) and slope > 0
            own = wire.values["syn_threshold"] - _SHUT / slope if is_known else -math.inf
            levels[wire.source] = min(levels[wire.source], own)
        return levels

    # The state.

    @cached_property
    def firsts(self) -> list[int]:
        """The place of each cell's first variable, and then the place after the last cell."""
        return [0, *accumulate(cell.size for cell in self.cells)]

    def places_of(self, index: int) -> slice:
        return slice(self.firsts[index], self.firsts[index + 1])

    @cached_property
    def voltage_places(self) -> list[int]:
        return [first + V for first in self.firsts[:-1]]

    @cached_property
    def slow_places(self) -> list[int]:
        return [first + cell.slow for first, cell in zip(self.firsts, self.cells, strict=False)]

    @cached_property
    def wires_with_a_state(self) -> tuple[Wire, ...]:
        return () if self.is_uniform else tuple(wire for wire in self.wires if wire.equations.size)

    @cached_property
    def variables(self) -> tuple[Variable, ...]:
        tables = [cell.variables for cell in self.cells]
        tables += [wire.equations.kind.variables for wire in self.wires_with_a_state]
        return tuple(variable for table in tables for variable in table.values())

    @cached_property
    def size(self) -> int:
        return self.firsts[-1] + sum(wire.equations.size for wire in self.wires_with_a_state)

    @cached_property
    def late_places(self) -> dict[int, int]:
        """A sample goes on after the state with what each delayed synapse senses of the past.

        By the number of such a wire, this is the first of its places.
        """
        delayed = [k for k, wire in enumerate(self.wires) if wire.delay_ms] if self.delays_ms else []
        counts = (len(self.wires[k].equations.sources) for k in delayed)
        return dict(zip(delayed, accumulate(counts, initial=self.size), strict=False))

    @cached_property
    def sample_size(self) -> int:
        return self.size + sum(len(self.wires[k].equations.sources) for k in self.late_places)

    @cached_property
    def start(self) -> np.ndarray:
        """The scenario's `initial` may lack the gates and the synapses, or have a lone neuron's partner."""
        given = self._fields["initial"]
        if self.is_uniform and self.neurons == 1:
            given = given[: len(given) // 2]
        if len(given) == self.size:
            return np.array(given)
        sizes = [len(model.variables) for model in self.models]
        has_gates, rest, start = len(given) > sum(sizes), iter(given), list[float]()
        for size, cell in zip(sizes, self.cells, strict=True):
            start += resized([next(rest) for _ in range(size + has_gates)], cell.size)
        return np.array(start + [x for wire in self.wires_with_a_state for x in wire.equations.kind.start])

    def nudged(self, state: Sequence[float]) -> tuple[float, ...]:
        """The state from which a run goes on. Its model may ask that no two voltages stay exactly alike."""
        moved = list(state)
        for index, place in enumerate(self.voltage_places if self.model.numerics.nudge_mv else ()):
            moved[place] += self.model.numerics.nudge_mv * (-1) ** index * (1 - index / self.neurons)
        return tuple(moved)

    @cached_property
    def partner_start(self) -> tuple[float, ...]:
        """A lone neuron's state keeps room for a partner, so that a pair can go on from it."""
        given = self._fields["initial"]
        is_lone = self.is_uniform and self.neurons == 1
        return resized(given[len(given) // 2 :], self.cells[0].size) if is_lone else ()

    @cached_property
    def parts(self) -> tuple[Model, ...]:
        """The model of each kind of cell and of synapse, once."""
        kinds = () if self.is_uniform else (wire.equations.model for wire in self.wires)
        return tuple(dict.fromkeys((*self.models, *kinds)))


def _has_own_kinetics(synapse: Synapse) -> bool:
    return bool(synapse.kind or synapse.reads or synapse.parameters.keys() & OF_THE_KINETICS)
