"""One neuron's currents and equations of motion. Every solver and exporter starts from these."""

from typing import Any, NamedTuple

from hco_core.model import channels
from hco_core.model.maths import NUMPY, Maths
from hco_core.model.parameters import NeuronConstants
from hco_core.model.state import State


class Currents(NamedTuple):
    """In µA/cm², outward positive."""

    leak: Any
    na: Any
    k: Any
    t: Any
    kca: Any
    syn: Any


CURRENT_SYMBOLS = Currents("I_leak", "I_Na", "I_K", "I_T", "I_KCa", "I_syn")._asdict()


def synaptic_activation(v_other: Any, p: NeuronConstants, maths: Maths = NUMPY) -> Any:
    return maths.logistic(p.syn_slope * (v_other - p.syn_threshold))


def currents(y: State, v_other: Any, p: NeuronConstants, maths: Maths = NUMPY) -> Currents:
    return Currents(
        leak=p.g_leak * (y.v - p.e_leak),
        na=p.g_na * y.h * y.m**3 * (y.v - p.e_na),
        k=p.g_k * y.n**4 * (y.v - p.e_k),
        t=p.g_ca * y.h_t * y.m_t**2 * (y.v - channels.calcium_reversal_mv(y.ca, p, maths)),
        kca=p.g_kca * y.m_kca**2 * (y.v - p.e_k),
        syn=p.g * (y.v - p.e_syn) * synaptic_activation(v_other, p, maths),
    )


def derivatives(
    y: State,
    v_other: Any,
    p: NeuronConstants,
    maths: Maths = NUMPY,
    spike_gates: tuple[channels.Rates, ...] | None = None,
) -> State:
    """The right-hand side, per ms. A caller that already has the spike gates' rates may pass them."""
    m, h, n = spike_gates or channels.spike_gates(y.v, p, maths)
    m_t, h_t = channels.rebound_gates(y.v, p, maths)
    i = currents(y, v_other, p, maths)
    return State(
        v=(p.i_ext - i.leak - i.kca - i.na - i.k - i.t - i.syn) / p.c_m,
        m=m.derivative(y.m),
        h=h.derivative(y.h),
        n=n.derivative(y.n),
        m_t=m_t.derivative(y.m_t),
        h_t=h_t.derivative(y.h_t),
        ca=channels.calcium_derivative(y.ca, i.t, p),
        m_kca=channels.kca_gate(y.ca, p).derivative(y.m_kca),
    )
