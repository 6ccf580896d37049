"""A circuit's equations as the parts of a program for another simulator."""

from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from hco_core.export.dialects import Dialect
from hco_core.formats.numbers import number_text
from hco_core.model.coupling import Inputs, coupling
from hco_core.model.forcing import DRIVE_QUANTITIES, FORCING_QUANTITIES
from hco_core.model.maths import TERMS
from hco_core.model.parameters import NeuronConstants, Quantity
from hco_core.model.scenario import (
    Scenario,
    circuit_of,
    equations_of,
    model_of,
    stated_fields,
    synapses_of,
)
from hco_core.model.signals import acting_drives
from hco_core.model.state import V
from hco_core.model.wiring import G_EL, REVERSAL, WEIGHT
from hco_core.ode.terms import PARAMETER, TIME, Term


class ResetText(NamedTuple):
    direction: int  # as in a file
    condition: str
    condition_at_the_start: str  # of the run, where the other is that at the end of a step
    assignments: list[tuple[str, str]]
    spikes: list[int]  # the neurons whose spike this reset is


@dataclass
class System:
    """The parts of a program, by name and as text in its dialect."""

    dialect: Dialect
    has_functions: bool  # whether the language lets a program define them
    constants: dict[str, tuple[float, Quantity]] = field(default_factory=dict)
    numbers: dict[str, float] = field(default_factory=dict)  # constants that are no parameters
    wieners: list[str] = field(default_factory=list)
    functions: dict[str, str] = field(default_factory=dict)  # by the name with its arguments
    helpers: dict[str, str] = field(default_factory=dict)  # in the order they depend on each other
    derivatives: dict[str, str] = field(default_factory=dict)  # per ms
    initial: dict[str, float] = field(default_factory=dict)
    resets: list[ResetText] = field(default_factory=list)
    voltages: list[str] = field(default_factory=list)

    def constant(self, name: str, value: float, quantity: Quantity) -> Term:
        self.constants[name] = value, quantity
        return Term(PARAMETER, name=name)

    def helper(self, name: str, formula: Term) -> Term:
        self.helpers[name] = self.dialect.text(formula)
        return Term(PARAMETER, name=name)


def traced_inputs(scenario: Scenario, states: list[list[Term]], system: System) -> list[Inputs]:
    """For each neuron. A wire's own numbers become constants of the system, so that they can be varied."""
    dialect = system.dialect

    def constant(name: str, value: float, quantity: Quantity) -> Term:
        return system.constant(dialect.added(name), value, quantity)

    synapses: list[list[Any]] = [[] for _ in states]
    gaps: list[list[Any]] = [[] for _ in states]
    for source, target, weight, own_e_syn in synapses_of(scenario):
        g, e_syn, slope, threshold = map(dialect.symbol, ("g", "e_syn", "syn_slope", "syn_threshold"))
        opening = states[source - 1][-1]
        if not equations_of(scenario).is_gated:
            switch = NeuronConstants(syn_slope=slope, syn_threshold=threshold)
            opening = model_of(scenario).synapse.switch(states[source - 1][V], switch, TERMS)
            opening = system.helper(dialect.added(f"s{source}"), opening)
        ends = f"{source}_{target}"
        conductance = g if scenario.synapses is None else constant(f"w_{ends}", weight, WEIGHT) * g
        reversal = e_syn if own_e_syn is None else constant(f"e_syn_{ends}", own_e_syn, REVERSAL)
        synapses[target - 1].append((conductance, reversal, opening))
    for a, b, value in scenario.gaps:
        g_el = constant(f"g_el_{a}_{b}", value, G_EL)
        gaps[a - 1].append((g_el, states[b - 1][V]))
        gaps[b - 1].append((g_el, states[a - 1][V]))
    return list(map(Inputs, synapses, gaps))


def unit_noise_name(neuron: int, dialect: Dialect) -> str:
    return dialect.added(f"eta{neuron}")


def drive_names(number: int, dialect: Dialect) -> tuple[str, str]:
    """Of its period and its amplitude."""
    return dialect.added(f"period{number}"), dialect.added(f"sine_amp{number}")


def injected(current: Any, scenario: Scenario, neuron: int, system: System) -> Any:
    """The steady current plus a neuron's pulses, drives and noise, each of which adds a line."""
    dialect = system.dialect

    def constant(key: str) -> Term:
        return system.constant(dialect.added(key), getattr(scenario, key), FORCING_QUANTITIES[key])

    for count, pulse in enumerate((pulse for pulse in scenario.pulses if pulse.neuron == neuron), 1):
        edges = tuple(Term(PARAMETER, name=number_text(ms)) for ms in (pulse.start_ms, pulse.end_ms))
        current += pulse.amplitude * Term("between times", edges)
        current = system.helper(dialect.added(f"drive{count}_{neuron}"), current)
    for number, drive in enumerate(acting_drives(scenario), 1):
        if drive.neuron == neuron:
            period, amplitude = (
                system.constant(name, value, replace(quantity, meaning=quantity.symbol.capitalize()))
                for name, value, quantity in zip(
                    drive_names(number, dialect), drive[1:], DRIVE_QUANTITIES.values(), strict=True
                )
            )
            angle = 2 * Term("pi") * (Term(TIME) + constant("signal_start")) / period
            current += amplitude * Term("sin", (angle,))
            current = system.helper(dialect.added(f"sine{number}_{neuron}"), current)
    if not scenario.noise:
        return current
    spread, _ = constant("noise"), constant("noise_tau")
    current += spread * Term(PARAMETER, name=unit_noise_name(neuron, dialect))
    return system.helper(dialect.added(f"noisy{neuron}"), current)


def trace_cell(
    scenario: Scenario, index: int, y: list[Term], inputs: Inputs, p: Any, system: System, suffix: str
) -> None:
    """Adds one cell, by running its built-in model's equations on terms. Its names end in the suffix."""
    circuit, dialect = circuit_of(scenario), system.dialect
    equations, model = circuit.cells[index], circuit.models[index]

    def shortened(formula: Term) -> str:
        """With each helper's name in place of its formula."""
        text = dialect.text(formula)
        for name, definition in system.helpers.items():
            text = text.replace(definition, name)
        return text

    currents = model.currents(model.state(y), p, TERMS) | coupling(y[V], inputs)._asdict()
    named = model.named_terms(model.state(y), p, TERMS) | {f"i_{k}": i for k, i in currents.items() if i}
    for name, formula in named.items():
        system.helpers[dialect.name(f"{name}{suffix}")] = shortened(formula)
    slopes, start = (
        equations.derivatives(y, inputs, p, TERMS),
        circuit.start[circuit.places_of(index)].tolist(),
    )
    for x, slope, value in zip(y, slopes, start, strict=True):
        system.derivatives[x.name], system.initial[x.name] = shortened(slope), value


def trace_system(scenario: Scenario, system: System) -> None:
    """Fills in the system of a few like cells of a built-in model."""
    equations, model, dialect = equations_of(scenario), model_of(scenario), system.dialect
    values = {k: x for k, x in stated_fields(scenario).items() if k in model.parameters and x is not None}
    system.constants.update({dialect.name(name): (x, model.parameters[name]) for name, x in values.items()})
    numbers = range(1, scenario.neurons + 1)
    states = [[dialect.symbol(f"{name}{k}") for name in equations.variables] for k in numbers]
    for index, (y, inputs) in enumerate(zip(states, traced_inputs(scenario, states, system), strict=True)):
        own = {name: key for name, key in equations.of_second.items() if index == 1 and key in values}
        own["i_ext"] = f"i{index + 1}"
        p: Any = NeuronConstants(
            **{name: dialect.symbol(own.get(name, name)) for name in equations.constants}
        )
        p.i_ext = injected(p.i_ext, scenario, index + 1, system)
        trace_cell(scenario, index, y, inputs, p, system, str(index + 1))
        system.voltages.append(y[V].name)
