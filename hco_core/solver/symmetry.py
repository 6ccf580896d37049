"""Which neurons of a scenario are alike, whatever numbers they were given."""

from collections.abc import Sequence
from typing import Any

from hco_core.model.scenario import Scenario, circuit_of, model_of, wiring_of
from hco_core.model.signals import acting_drives, is_noisy


def _ranks(marks: list[Any]) -> list[int]:
    order = sorted(marks)
    return [order.index(mark) for mark in marks]


def _wires_into(scenario: Scenario) -> Sequence[Sequence[tuple[Any, ...]]]:
    """For each neuron its synapses, each as its source and then all that tells it from another."""
    circuit = circuit_of(scenario)
    if circuit.is_uniform:
        return circuit.wiring.synapses
    into: list[list[tuple[Any, ...]]] = [[] for _ in circuit.cells]
    for wire in (wire for wire in circuit.synapses if wire.g):
        start = circuit.start[wire.first : wire.first + wire.equations.size].tolist()
        into[wire.target].append(
            (wire.source, wire.equations.compiles_as, sorted(wire.values.items()), start)
        )
    return into


def _refined(scenario: Scenario, ranks: list[int], by_outputs_too: bool) -> list[int]:
    """Tell apart neurons of one rank whose wires lead to different ranks, until nothing changes."""
    if len(set(ranks)) == len(ranks):
        return ranks
    synapses, gaps, neurons = _wires_into(scenario), wiring_of(scenario).gaps, range(scenario.neurons)
    while len(set(ranks)) < len(ranks):
        marks = [
            (
                ranks[k],
                sorted((ranks[source], *values) for source, *values in synapses[k]),
                sorted((ranks[other], g_el) for other, g_el in gaps[k]),
                sorted(
                    (ranks[target], *values)
                    for target in (neurons if by_outputs_too else ())
                    for source, *values in synapses[target]
                    if source == k
                ),
            )
            for k in neurons
        ]
        if (finer := _ranks(marks)) == ranks:
            break
        ranks = finer
    return ranks


def likeness(scenario: Scenario) -> list[int]:
    """A rank for each neuron. Those that share one are exact copies, which stay equal whatever happens."""
    circuit = circuit_of(scenario)
    own = [
        (
            str(circuit.models[index].name),
            circuit.start[circuit.places_of(index)].tolist(),
            tuple(vars(circuit.constants(index)).values()),
            sorted(pulse[1:] for pulse in scenario.pulses if pulse.neuron == index + 1),
            sorted(drive[1:] for drive in acting_drives(scenario) if drive.neuron == index + 1),
            index * is_noisy(scenario),
        )
        for index in range(scenario.neurons)
    ]
    return _refined(scenario, _ranks(own), by_outputs_too=False)


def copies(scenario: Scenario, among: int | None = None) -> list[int]:
    """The indices of one set of exact copies among so many first neurons; empty if there is none."""
    ranks = likeness(scenario)[:among]
    shared = next((rank for rank in ranks if ranks.count(rank) > 1), None)
    return [index for index, rank in enumerate(ranks) if rank == shared]


def solving_order(scenario: Scenario) -> list[int]:
    """An order that renumbering the neurons does not change.

    Sums over neurons round by their order, and chaos magnifies that. Two terms add up alike either way.
    """
    neurons = list(range(scenario.neurons))
    if len(neurons) <= 2 or model_of(scenario).has_own_synapses or not circuit_of(scenario).is_uniform:
        return neurons
    ranks = _refined(scenario, likeness(scenario), by_outputs_too=True)
    while tied := [index for index in neurons if ranks.count(ranks[index]) > 1]:
        chosen = min(tied, key=ranks.__getitem__)
        ranks = _refined(scenario, _ranks([(ranks[k], k != chosen) for k in neurons]), by_outputs_too=True)
    return sorted(neurons, key=ranks.__getitem__)
