"""Which neurons of a scenario are alike, whatever numbers they were given."""

from typing import Any

from hco_core.model.scenario import Scenario, model_of, start_of, wiring_of
from hco_core.model.signals import acting_drives, is_noisy


def _ranks(marks: list[Any]) -> list[int]:
    order = sorted(marks)
    return [order.index(mark) for mark in marks]


def _refined(scenario: Scenario, ranks: list[int], by_outputs_too: bool) -> list[int]:
    """Tell apart neurons of one rank whose wires lead to different ranks, until nothing changes."""
    wiring, neurons = wiring_of(scenario), range(scenario.neurons)
    while len(set(ranks)) < len(ranks):
        marks = [
            (
                ranks[k],
                sorted((ranks[source], *values) for source, *values in wiring.synapses[k]),
                sorted((ranks[other], g_el) for other, g_el in wiring.gaps[k]),
                sorted(
                    (ranks[target], *values)
                    for target in neurons
                    for source, *values in wiring.synapses[target]
                    if source == k and by_outputs_too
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
    start = start_of(scenario).tolist()
    own = [
        (
            start[index],
            tuple(vars(scenario.of_neuron(index)).values()),
            sorted(pulse[1:] for pulse in scenario.pulses if pulse.neuron == index + 1),
            sorted(drive[1:] for drive in acting_drives(scenario) if drive.neuron == index + 1),
            index * is_noisy(scenario),
        )
        for index in range(scenario.neurons)
    ]
    return _refined(scenario, _ranks(own), by_outputs_too=False)


def copies(scenario: Scenario) -> list[int]:
    """The indices of one set of exact copies; empty if there is none."""
    ranks = likeness(scenario)
    shared = next((rank for rank in ranks if ranks.count(rank) > 1), None)
    return [index for index, rank in enumerate(ranks) if rank == shared]


def solving_order(scenario: Scenario) -> list[int]:
    """An order that renumbering the neurons does not change.

    Sums over neurons round by their order, and chaos magnifies that. Two terms add up alike either way.
    """
    neurons = list(range(scenario.neurons))
    if len(neurons) <= 2 or model_of(scenario).has_own_synapses:
        return neurons
    ranks = _refined(scenario, likeness(scenario), by_outputs_too=True)
    while tied := [index for index in neurons if ranks.count(ranks[index]) > 1]:
        chosen = min(tied, key=ranks.__getitem__)
        ranks = _refined(scenario, _ranks([(ranks[k], k != chosen) for k in neurons]), by_outputs_too=True)
    return sorted(neurons, key=ranks.__getitem__)
