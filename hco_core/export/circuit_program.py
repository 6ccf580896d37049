"""A circuit of unlike cells and synapses as the parts of a program.

A name ends in the number of its cell, or in s and the number of its synapse. A parameter that parts share
stands once, and one that a part has of its own stands under that part's name.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

from hco_core.export.file_program import FileCopy, every_name_of
from hco_core.export.formulas import System, injected, trace_cell
from hco_core.model.cells import STEADY_CURRENT, cell_parameters
from hco_core.model.circuit import Wire
from hco_core.model.coupling import Inputs, coupling
from hco_core.model.from_file.file_model import FileModel
from hco_core.model.from_file.keys import WIENER_SCALE
from hco_core.model.from_file.rows import CLOCK
from hco_core.model.maths import TERMS
from hco_core.model.parameters import Quantity
from hco_core.model.scenario import Scenario, circuit_of, synapses_of
from hco_core.model.state import V
from hco_core.model.synapse import OF_THE_KINETICS
from hco_core.model.synapse_kinds import follower
from hco_core.model.synapse_parameters import kind_of, synapse_quantities
from hco_core.model.wiring import G_EL
from hco_core.ode.terms import PARAMETER, TIME, Term, term_of
from hco_core.ode.written import with_operators

_MOST_CONSTANTS = (
    200  # XPPAUT has room for under 300, with those of pulses and noise. Further ones are written as numbers
)


class _Constants:
    """Gives a cell's constants by name, and so puts only those that are used into the program."""

    def __init__(self, constant: Callable[[str], Term], **given: Term) -> None:
        self._constant = constant
        vars(self).update(given)

    def __getattr__(self, key: str) -> Term:
        return self._constant(key)


class _Transcript:
    def __init__(self, scenario: Scenario, system: System, step_ms: float) -> None:
        self._scenario, self._system, self._step_ms = scenario, system, step_ms
        self._circuit, self._dialect = circuit_of(scenario), system.dialect
        self._models = list(dict.fromkeys([self._circuit.model, *self._circuit.models]))
        self._states = [
            [Term(PARAMETER, name=self._dialect.name(f"{name} {number}")) for name in cell.variables]
            for number, cell in enumerate(self._circuit.cells, 1)
        ]
        self._injected: list[Term] = []
        self._pasts = 0  # how many values from the past it reads

    def _constant(self, name: str, value: float, quantity: Quantity) -> Term:
        name = self._dialect.added(name)
        has_room = name in self._system.constants or len(self._system.constants) < _MOST_CONSTANTS
        return self._system.constant(name, value, quantity) if has_room else term_of(value)

    def _of_a_cell(self, index: int, key: str) -> Term:
        scenario, model = self._scenario, self._circuit.models[index]
        value = self._circuit.parameters_of(index)[key]
        if key in OF_THE_KINETICS:  # which the gate of its synapses reads
            return self._constant(key, value, self._circuit.model.parameters[key])
        usual = getattr(scenario, key, None) if model is self._circuit.model else model.parameters.get(key)
        is_own = key == STEADY_CURRENT or value != getattr(usual, "default", usual)
        place = self._models.index(model)
        whose = f" {index + 1}" if is_own else f" m{place + 1}" if place else ""
        return self._constant(f"{key}{whose}", value, cell_parameters(model)[key])

    def _of_a_synapse(self, number: int, key: str) -> Term:
        synapse, model = synapses_of(self._scenario)[number], self._circuit.model
        kind, value = kind_of(synapse), self._circuit.wires[number].values[key]
        is_own = (
            key == "weight" or key in (kind.defaults if kind else ()) or value != getattr(self._scenario, key)
        )
        return self._constant(
            f"{key.replace('weight', 'w')}{f' s{number + 1}' * is_own}",
            value,
            synapse_quantities(model, kind)[key],
        )

    def _file_copy(self, model: FileModel, suffix: str, parameter: Callable[[str], Term]) -> FileCopy:
        copy = FileCopy(model, self._system, suffix, every_name_of(model))
        copy.leaves |= {name: term_of(value) for name, value in model.system.written.numbers.items()}
        copy.leaves |= {name: parameter(name) for name in model.keys if name != model.current}
        return copy

    def _copy_of_a_cell(self, index: int, suffix: str) -> FileCopy:
        model = self._circuit.models[index]
        assert isinstance(model, FileModel)
        return self._file_copy(model, suffix, lambda name: self._of_a_cell(index, model.keys[name]))

    def _clock(self, model: FileModel, start: Any) -> Term:
        """`start` has the values of the part's variables, by their places in its row."""
        return Term(TIME) + (start[model.equations.places[CLOCK][1]] if model.numerics.has_a_clock else 0)

    # The synapses.

    def _sender_as_seen(self, number: int, wire: Wire) -> list[Term]:
        """Its variables. Before the start, they were as they are at the start."""
        state, start = self._states[wire.source], self._circuit.start[self._circuit.places_of(wire.source)]
        if isinstance(model := self._circuit.models[wire.source], FileModel) and model.numerics.has_a_clock:
            state = [
                self._clock(model, start) if name == CLOCK else x
                for name, x in zip(self._circuit.cells[wire.source].variables, state, strict=True)
            ]
        if not wire.delay_ms:
            return state
        delay, seen = self._of_a_synapse(number, "delay"), list(state)
        for place in range(wire.equations.depth):
            if wire.equations.sender or place in wire.equations.sources:
                self._pasts += 1
                is_a_variable = state[place].operation == PARAMETER
                past = (
                    Term("delayed", (state[place], delay), self._pasts)
                    if is_a_variable
                    else state[place] - delay
                )
                value = Term("if", (Term("<", (Term(TIME), delay)), term_of(start[place]), past))
                seen[place] = self._system.helper(self._dialect.added(f"past{self._pasts}"), value)
        return seen

    def _signal(self, wire: Wire, name: str, seen: list[Term], suffix: str) -> Term:
        """A current or another quantity of the sender, worked out from its variables as they arrive."""
        model, index = self._circuit.models[wire.source], wire.source
        if not isinstance(model, FileModel):
            p: Any = _Constants(lambda key: self._of_a_cell(index, key))
            return self._system.helper(
                self._dialect.added(f"{name}{suffix}"), model.signal(name, model.state(seen), p, TERMS)
            )
        copy = self._copy_of_a_cell(index, suffix)
        copy.leaves |= dict(zip(model.variables, seen, strict=False)) | dict.fromkeys(
            model.system.wieners, term_of(0)
        )
        copy.leaves |= {model.current: self._injected[index]} if model.current else {}
        text = copy.helper(name, copy.line(name, with_operators(model.system.outputs[name])))
        return Term(PARAMETER, name=text.text)

    def _opening(self, number: int, wire: Wire, slopes: dict[str, str]) -> Term:
        """Writes the synapse's own lines. The equations of its variables go into `slopes`."""
        kind, suffix, seen = wire.equations.kind, f" s{number + 1}", self._sender_as_seen(number, wire)
        sensed = [
            self._states[wire.target][V]
            if source is None
            else seen[source]
            if isinstance(source, int)
            else self._signal(wire, source, seen, suffix)
            for source in wire.equations.sources
        ]
        arrived = Term("heav", (Term(TIME) - self._of_a_synapse(number, "delay"),)) if wire.delay_ms else None
        if kind is follower():
            return arrived * sensed[0] if arrived else sensed[0]
        copy = self._file_copy(kind.model, suffix, lambda key: self._of_a_synapse(number, key))
        start = dict(zip(kind.moving_places, self._circuit.start[wire.first :].tolist(), strict=False))
        copy.leaves |= dict(zip(kind.sensed, sensed, strict=True))
        copy.bind(
            self._clock(kind.model, start) - (self._of_a_synapse(number, "delay") if arrived else 0), None, 0
        )
        copy.write_quantities()
        for name, value in zip(kind.variables, start.values(), strict=True):
            if name != CLOCK:
                slope = copy.line(name, kind.model.system.written.slopes.get(name, term_of(0)))
                slope = (
                    self._dialect.joined(Term("*"), [self._dialect.written(arrived), slope])
                    if arrived
                    else slope
                )
                slopes[copy.name(name)], self._system.initial[copy.name(name)] = slope.text, value
        copy.write_resets({}, self._step_ms)
        opening = copy.symbol(kind.open_share)
        if opening.name not in (*slopes, *self._system.helpers):  # an `aux`
            formula = with_operators(kind.model.system.outputs[kind.open_share])
            self._system.helpers[opening.name] = copy.line(kind.open_share, formula).text
        return arrived * opening if arrived else opening

    def _currents_of_the_wires(self, slopes: dict[str, str]) -> list[Any]:
        """For each cell, the name of their outward sum. Each wire has a line, so that none is too long."""
        sums: list[Any] = [0] * self._circuit.neurons
        for number, wire in enumerate(self._circuit.wires):
            v = self._states[wire.target][V]
            if number < len(self._circuit.synapses):
                weight, g, e_syn = (self._of_a_synapse(number, key) for key in ("weight", "g", "e_syn"))
                scale = self._circuit.model.units.synaptic_scale
                g = weight * g if scale == 1 else scale * weight * g
                current = coupling(v, Inputs([(g, e_syn, self._opening(number, wire, slopes))])).syn
            else:
                a, b = sorted((wire.source + 1, wire.target + 1))
                g_el = self._constant(f"g_el {a} {b}", wire.g_el, G_EL)
                current = coupling(v, Inputs(gaps=[(g_el, self._states[wire.source][V])])).gap
            sums[wire.target] = self._system.helper(
                self._dialect.added(f"wires{number + 1}"), sums[wire.target] + current
            )
        return sums

    # The cells.

    def _add_file_cell(self, index: int, model: FileModel, outward: Any) -> None:
        copy, circuit = self._copy_of_a_cell(index, f" {index + 1}"), self._circuit
        start, state = circuit.start[circuit.places_of(index)].tolist(), self._states[index]
        current = (
            self._injected[index] - outward if model.equations.gain > 0 else self._injected[index] + outward
        )
        noise = self._of_a_cell(index, WIENER_SCALE) if circuit.white_noise_levels[index] else None
        copy.bind(self._clock(model, start), noise, current)
        copy.write_quantities()
        p: Any = _Constants(lambda key: self._of_a_cell(index, key))
        of_the_gate = circuit.cells[index].gate_slope(state[V], state[-1], p, TERMS)
        for place, (key, variable) in enumerate(zip(circuit.cells[index].variables, state, strict=True)):
            if key != CLOCK:
                is_the_gate = place == len(model.variables)
                slope = (
                    self._dialect.written(of_the_gate[0])
                    if is_the_gate
                    else copy.slope(key, current if place == V else 0)
                )
                self._system.derivatives[variable.name], self._system.initial[variable.name] = (
                    slope.text,
                    start[place],
                )
        copy.write_resets(
            {index + 1: model.roles.spike_resets[0]} if model.roles.spike_resets else {}, self._step_ms
        )

    def fill_in(self) -> None:
        scenario, system, circuit, of_the_synapses = (
            self._scenario,
            self._system,
            self._circuit,
            dict[str, str](),
        )
        for index in range(circuit.neurons):
            self._injected.append(
                injected(self._of_a_cell(index, STEADY_CURRENT), scenario, index + 1, system)
            )
        for index, (model, outward) in enumerate(
            zip(circuit.models, self._currents_of_the_wires(of_the_synapses), strict=True)
        ):
            if isinstance(model, FileModel):
                self._add_file_cell(index, model, outward)
            else:
                p = _Constants(partial(self._of_a_cell, index), i_ext=self._injected[index] - outward)
                # It has a table of its own, since a part of its text that looks like a wire's is no wire's.
                own = replace(system, helpers={})
                trace_cell(scenario, index, self._states[index], Inputs(), p, own, f" {index + 1}")
                system.helpers |= own.helpers
            system.voltages.append(self._states[index][V].name)
        system.derivatives |= of_the_synapses


def transcribe_circuit(scenario: Scenario, system: System, step_ms: float) -> None:
    """Fills in the system. `step_ms` is the other simulator's."""
    _Transcript(scenario, system, step_ms).fill_in()
