"""The kernels' right-hand side. It caps the rates of idle gates, which would stall it to no effect."""

from hco_core.model.builtin.nagornov import channels, neuron
from hco_core.model.builtin.nagornov.channels import Gates
from hco_core.model.coupling import Coupling
from hco_core.model.gates import Rates
from hco_core.model.maths import Maths, N
from hco_core.model.parameters import NeuronConstants
from hco_core.model.state import State

_IDLE_RATE_PER_MS, _HELD_OPEN_PER_MS = 4.0, 50.0


def _capped(gates: Gates, y: State, maths: Maths[N]) -> Gates:
    """With the spike gates slowed down while they are idle.

    Far below threshold m and n sit at 0 and h at 1, held there by rates of 30/ms or, under strong
    current, millions. Those rates would dictate the step though the gates pass under 1e-8 µA/cm².
    A gate has its full rate whenever it is away from that end, or about to leave it.
    """
    m, h, n = gates.m, gates.h, gates.n
    # The reciprocal need not wait for m.
    slowing = maths.at_most((_IDLE_RATE_PER_MS + 1e8 * (y.m + m.alpha / 16) ** 2) * (1 / m.beta), 1)
    return gates._replace(
        m=Rates(m.alpha * slowing, m.beta * slowing),
        h=Rates(maths.at_most(h.alpha, _IDLE_RATE_PER_MS + 1e12 * (1 - y.h) ** 2), h.beta),
        n=Rates(n.alpha, maths.at_most(n.beta, _IDLE_RATE_PER_MS + 1e12 * y.n**2)),
    )


def kca_slowing_at(y: State, p: NeuronConstants, maths: Maths[N]) -> N:
    """Past a millimole of calcium, thousands of times the usual, I_KCa is held open in the same way.

    Calcium changes slowly there, so one factor serves a whole step.
    """
    return maths.at_most(
        (_HELD_OPEN_PER_MS + 1e6 * (1 - y.m_kca) ** 2) / (channels.kca_gate(y.ca, p).alpha + 1e-30), 1
    )


def capped_slope(
    y: State,
    gates: Gates,
    currents: tuple[neuron.Currents[N], Coupling[N]],
    p: NeuronConstants,
    kca_slowing: N,
    maths: Maths[N],
) -> tuple[State, N]:
    """The right-hand side, and the fastest rate in it."""
    gates = _capped(gates, y, maths)
    fastest = maths.at_least(gates.m.rate, maths.at_least(gates.h.alpha, gates.n.beta))
    slope = neuron.derivatives(y, gates, *currents, p)
    return slope._replace(m_kca=slope.m_kca * kca_slowing), fastest
