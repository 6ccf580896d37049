"""The right-hand side as the kernels take it: the model's, without the stiffness that has no effect."""

from collections.abc import Callable
from functools import partial
from operator import xor

from hco_core.model import channels, neuron
from hco_core.model.channels import Gates, Rates
from hco_core.model.parameters import NeuronConstants
from hco_core.model.state import State
from hco_core.solver.simd import Pack, maximum, minimum

_IDLE_RATE_PER_MS, _HELD_OPEN_PER_MS = 4.0, 50.0


def of_other(value: Pack, rank: int, lane_width: int) -> Pack:
    """In each column, the value of the first, second, … of the other columns of its lane."""
    return value.shuffled(lambda k: k - k % lane_width + rank + (rank >= k % lane_width))


def over_lane(combine: Callable[[Pack, Pack], Pack], value: Pack, lane_width: int) -> Pack:
    """All columns of each lane combined, with the same bits in every one."""
    for level in range(lane_width.bit_length() - 1):
        value = combine(value, value.shuffled(partial(xor, 1 << level)))
    return value


def _calmed(gates: Gates, y: State) -> Gates:
    """With the spike gates slowed down while they are idle.

    Far below threshold m and n sit at 0 and h at 1, held there by rates of 30/ms or, under strong
    current, millions. Those rates would dictate the step though the gates pass under 1e-8 µA/cm².
    A gate has its full rate whenever it is away from that end, or about to leave it.
    """
    m, h, n = gates.m, gates.h, gates.n
    # The reciprocal need not wait for m.
    slowing = minimum((_IDLE_RATE_PER_MS + 1e8 * (y.m + m.alpha / 16) ** 2) * (1 / m.beta), 1)
    return gates._replace(
        m=Rates(m.alpha * slowing, m.beta * slowing),
        h=Rates(minimum(h.alpha, _IDLE_RATE_PER_MS + 1e12 * (1 - y.h) ** 2), h.beta),
        n=Rates(n.alpha, minimum(n.beta, _IDLE_RATE_PER_MS + 1e12 * y.n**2)),
    )


def kca_slowing_at(y: State, p: NeuronConstants) -> Pack:
    """Past a millimole of calcium, thousands of times the usual, I_KCa is held open in the same way.

    Calcium changes slowly there, so one factor serves a whole step.
    """
    return minimum(
        (_HELD_OPEN_PER_MS + 1e6 * (1 - y.m_kca) ** 2) / (channels.kca_gate(y.ca, p).alpha + 1e-30), 1
    )


def calmed_slope(
    y: State, gates: Gates, i: neuron.Currents, p: NeuronConstants, kca_slowing: Pack
) -> tuple[State, Pack]:
    """The right-hand side, and the fastest rate in it."""
    gates = _calmed(gates, y)
    fastest = maximum(gates.m.rate, maximum(gates.h.alpha, gates.n.beta))
    slope = neuron.derivatives_given(y, gates, i, p)
    return slope._replace(m_kca=slope.m_kca * kca_slowing), fastest
