"""Circuits: the networks that the paper's conclusion looks forward to, and two of simpler cells."""

from hco_core.model.circuit_edits import chain_of
from hco_core.model.neuron import Neuron
from hco_core.model.scenario import Scenario
from hco_core.model.wiring import Gap, Synapse

EXCITATORY_MV = 0.0
_RUN_MS = 6000


def _half_centers(count: int, forward_weight: float) -> tuple[Synapse, ...]:
    """Neurons 1 and 2 are the first, 3 and 4 the next. Each neuron excites the next on its own side."""
    within = (Synapse(left + k, left + 1 - k) for left in range(1, 2 * count, 2) for k in (0, 1))
    forward = (
        Synapse(number, number + 2, forward_weight, EXCITATORY_MV) for number in range(1, 2 * count - 1)
    )
    return (*within, *forward)


def _in_pauses(*v_and_h_t: tuple[float, float]) -> tuple[float, ...]:
    return tuple(x for v_mv, h_t in v_and_h_t for x in (v_mv, 0, 1, 0, 0.1, h_t, 2.4e-4, 0))


MOTIF = Scenario(
    neurons=3,
    i1=0.2,
    i2=0.2,
    i3=0.2,
    g=0.05,
    duration=_RUN_MS,
    initial=_in_pauses((-62, 0.08), (-74, 0.06), (-30, 0.01)),
)
DRIVEN_PAIR = Scenario(
    neurons=3,
    i1=0.2,
    i2=0.15,
    i3=0.1,
    g=0.02,
    duration=_RUN_MS,
    synapses=(Synapse(1, 2), Synapse(2, 1), Synapse(3, 1, 10), Synapse(3, 2, 10)),
)
GAP_PAIR = Scenario(i1=0.2, i2=0.15, g=0.05, gaps=(Gap(1, 2, 0.005),), duration=_RUN_MS)
TWO_HALF_CENTERS = Scenario(
    neurons=4, i1=0.2, i2=0.18, i3=0.15, i4=0.17, g=0.1, synapses=_half_centers(2, 0.3), duration=_RUN_MS
)
# Each half-center is slower than the one before, so it follows with a delay.
CHAIN = Scenario(
    neurons=8,
    i1=0.25,
    i2=0.25,
    i3=0.19,
    i4=0.19,
    i5=0.13,
    i6=0.13,
    i7=0.07,
    i8=0.07,
    g=0.1,
    synapses=_half_centers(4, 0.15),
    duration=_RUN_MS,
)

_ESCAPING = Scenario(model="wang-rinzel", g_ca=1)
# Each cell escapes. So a drive to the flexor ends the extensor's phase sooner, and hardly changes its own.
FLEXOR_EXTENSOR = _ESCAPING.replace(
    cells=[Neuron(name="F"), Neuron(name="E", parameters={"g_ca": 1.2, "phi": 2})], duration=2000
)
# The stronger the links, the sooner each segment follows the one before.
CHAIN_OF_TEN = chain_of(_ESCAPING.replace(duration=3000), 10, 0.05, EXCITATORY_MV)
