"""One neuron's variables, currents and equations of motion, as the paper has them."""

from typing import Generic, NamedTuple

from hco_core.model.builtin.nagornov import channels
from hco_core.model.coupling import Coupling
from hco_core.model.maths import NUMPY, Maths, N
from hco_core.model.parameters import NeuronConstants
from hco_core.model.state import State, Variable, voltage

# Without calcium current Ca decays for ever; it has to stay under a logarithm.
CA_FLOOR_MM = 1e-30
_IDLE_H_T = 0.002  # too little to act on V

VARIABLES = {
    "v": voltage(-2000, 150),
    "m": Variable("m", "", 0, 1, "Sodium activation", error_scale=6),
    "h": Variable("h", "", 0, 1, "Sodium inactivation"),
    "n": Variable("n", "", 0, 1, "Potassium activation"),
    "m_t": Variable("m_T", "", 0, 1, "Activation of I_T"),
    "h_t": Variable(
        "h_T", "", 0, 1, "Share of I_T that is ready to open", error_scale=0.1, span=2, log_offset=_IDLE_H_T
    ),
    "ca": Variable(
        "Ca", "mM", CA_FLOOR_MM, 1000, "Calcium inside the cell", error_scale=100, span=100, log_offset=0
    ),
    "m_kca": Variable("m_KCa", "", 0, 1, "Activation of I_KCa"),
}


class Currents(NamedTuple, Generic[N]):
    """In µA/cm², outward positive."""

    leak: N
    na: N
    k: N
    t: N
    kca: N


def currents(y: State, p: NeuronConstants, maths: Maths[N] = NUMPY) -> Currents[N]:
    return Currents(
        leak=p.g_leak * (y.v - p.e_leak),
        na=p.g_na * y.h * y.m**3 * (y.v - p.e_na),
        k=p.g_k * y.n**4 * (y.v - p.e_k),
        t=p.g_ca * y.h_t * y.m_t**2 * (y.v - channels.calcium_reversal_mv(y.ca, p, maths)),
        kca=p.g_kca * y.m_kca**2 * (y.v - p.e_k),
    )


def voltage_derivative(i: Currents[N], coupling: Coupling[N], p: NeuronConstants) -> N:
    return (p.i_ext - i.leak - coupling.gap - i.kca - i.na - i.k - i.t - coupling.syn) / p.c_m


def derivatives(
    y: State, gates: channels.Gates[N], i: Currents[N], coupling: Coupling[N], p: NeuronConstants
) -> State:
    """The right-hand side, per ms."""
    return y._replace(
        v=voltage_derivative(i, coupling, p),
        m=gates.m.derivative(y.m),
        h=gates.h.derivative(y.h),
        n=gates.n.derivative(y.n),
        m_t=gates.m_t.derivative(y.m_t),
        h_t=gates.h_t.derivative(y.h_t),
        ca=channels.calcium_derivative(y.ca, i.t, p),
        m_kca=channels.kca_gate(y.ca, p).derivative(y.m_kca),
    )
