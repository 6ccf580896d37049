"""A circuit's right-hand side on NumPy, for the questions that are asked about states of a run.

A `state` here has the circuit's variables along its first axis, each as a number or as an array of samples.
A sample of a run goes on with what the delayed synapses sensed. Without that, they sense the present.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from hco_core.model.coupling import Inputs
from hco_core.model.maths import NUMPY, InACircuit
from hco_core.model.scenario import Scenario, circuit_of
from hco_core.model.signals import constants_at

State = Sequence[Any] | np.ndarray


def row_of_wire(scenario: Scenario, number: int, state: State, time_ms: Any) -> list[Any]:
    """What the wire with this place in the circuit senses, and its own variables, as its model has them."""
    circuit = circuit_of(scenario)
    source, target, equations, *_, first = circuit.wires[number]
    if (late := circuit.late_places.get(number)) and len(state) > circuit.size:
        sensed = list(state[late : late + len(equations.sources)])
    else:
        p = equations.sender and constants_at(scenario, source, time_ms)
        v_receiver = state[circuit.voltage_places[target]]
        sensed = equations.sensed([*state[circuit.places_of(source)]], v_receiver, p, NUMPY)
    return equations.kind.row([*state[first : first + equations.size]], sensed)


def opening_of(scenario: Scenario, number: int, state: State, time_ms: Any) -> Any:
    """The share of this synapse that is open. Nothing has arrived before its delay is over."""
    wire = circuit_of(scenario).wires[number]
    opening = wire.equations.kind.opening(
        row_of_wire(scenario, number, state, time_ms), wire.constants, NUMPY
    )
    return opening * (time_ms >= wire.delay_ms)


def inputs_to(scenario: Scenario, index: int, state: State, time_ms: Any) -> Inputs:
    """What reaches a neuron, counted from 0. Its synapses are in the order of the circuit's `wiring`."""
    circuit = circuit_of(scenario)
    gaps = [(g_el, state[circuit.voltage_places[other]]) for other, g_el in circuit.wiring.gaps[index]]
    if circuit.is_uniform:
        p, opening = circuit.constants(index), circuit.cells[index].opening
        into = circuit.wiring.synapses[index]
        return Inputs([(g, e_syn, opening([*state[circuit.places_of(k)]], p)) for k, g, e_syn in into], gaps)
    synapses = [
        (wire.g, wire.values["e_syn"], opening_of(scenario, number, state, time_ms))
        for number, wire in enumerate(circuit.wires)
        if wire.target == index and wire.g
    ]
    return Inputs(synapses, gaps)


def slopes_of_cell(
    scenario: Scenario, index: int, state: State, time_ms: Any, held_at_ms: Any = None
) -> list[Any]:
    """Pulses and noise hold for a step, so at its end `held_at_ms` is a time inside it."""
    circuit = circuit_of(scenario)
    rows = [[*state[circuit.places_of(k)]] for k in range(circuit.neurons)]
    inputs = inputs_to(scenario, index, state, time_ms if held_at_ms is None else held_at_ms)
    p = constants_at(scenario, index, time_ms, held_at_ms)
    with np.errstate(all="ignore"):
        return circuit.cells[index].derivatives(rows[index], inputs, p, InACircuit(rows))


def slopes_of(scenario: Scenario, state: np.ndarray, time_ms: Any, held_at_ms: Any = None) -> np.ndarray:
    """Of every variable of the circuit."""
    circuit, inside_ms = circuit_of(scenario), time_ms if held_at_ms is None else held_at_ms
    slopes = [
        x for k in range(circuit.neurons) for x in slopes_of_cell(scenario, k, state, time_ms, held_at_ms)
    ]
    for number, wire in enumerate(circuit.wires if circuit.wires_with_a_state else ()):
        own = wire.equations.kind.slopes(
            row_of_wire(scenario, number, state, inside_ms), wire.constants, NUMPY
        )
        slopes += [slope * (inside_ms >= wire.delay_ms) for slope in own]
    return np.array(np.broadcast_arrays(*slopes, state[0])[:-1])
