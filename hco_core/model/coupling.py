"""The currents by which neurons act on each other. They are the same for every model."""

from collections.abc import Sequence
from functools import reduce
from operator import add
from typing import Generic, NamedTuple, cast

from hco_core.model.maths import N
from hco_core.model.synapse import SynapseKind

COUPLING_SYMBOLS = {"syn": "I_syn", "gap": "I_gap"}


class Inputs(NamedTuple, Generic[N]):
    """What reaches a neuron from the others."""

    synapses: Sequence[tuple[N, N, N]] = ()  # weight × G, the reversal potential, the share that is open
    gaps: Sequence[tuple[N, N]] = ()  # g_el, and the other neuron's V


class Coupling(NamedTuple, Generic[N]):
    """In µA/cm², outward positive."""

    syn: N
    gap: N


ALONE: Inputs = Inputs()


def total(terms: Sequence[N]) -> N:
    return reduce(add, terms) if terms else cast(N, 0)


def coupling(v: N, inputs: Inputs[N]) -> Coupling[N]:
    return Coupling(
        syn=total([SynapseKind.current(v, *synapse) for synapse in inputs.synapses]),
        gap=total([g_el * (v - v_other) for g_el, v_other in inputs.gaps]),
    )
