"""Gating of the ion channels (Destexhe et al. 1994, as adapted by Nagornov et al.). mV and ms."""

from typing import Generic, NamedTuple

from hco_core.model.gates import Rates, Relaxation
from hco_core.model.maths import Maths, N
from hco_core.model.parameters import NeuronConstants

FARADAY_C_PER_MOL = 96469.0
GAS_CONSTANT_J_PER_MOL_K = 8.31441


def _spike_gates(v_mv: N, p: NeuronConstants, maths: Maths[N]) -> tuple[Rates[N], Rates[N], Rates[N]]:
    """m and h of the sodium current, and n of the potassium current."""
    v = v_mv - p.v_shift
    e = maths.exponentials(v, 360)
    m = Rates(
        0.32 * 4 * maths.linoid((13 - v) / 4, e(13, -4)),
        0.28 * 5 * maths.linoid((v - 40) / 5, e(40, 5)),
    )
    h = Rates(0.128 * e(17, -18), 4 / (e(40, -5) + 1))
    n = Rates(0.032 * 5 * maths.linoid((15 - v) / 5, e(15, -5)), 0.5 * e(10, -40))
    return m, h, n


def _rebound_gates(v: N, p: NeuronConstants, maths: Maths[N]) -> tuple[Relaxation[N], Relaxation[N]]:
    """m_T and h_T of the low-threshold calcium current."""
    e = maths.exponentials(v, 300)
    m_t = Relaxation(
        maths.logistic((v - p.m_t_half) / p.m_t_slope),
        _rate(p.tau_m_floor, 0.15, e(-27, 10) + e(-102, -15)),
    )
    h_t = Relaxation(
        maths.logistic((p.h_t_half - v) / p.h_t_slope),
        _rate(p.tau_h_floor, 0.27, e(-48, 4) + e(-407, -50)),
    )
    return m_t, h_t


class Gates(NamedTuple, Generic[N]):
    """All that depends on V alone."""

    m: Rates[N]
    h: Rates[N]
    n: Rates[N]
    m_t: Relaxation[N]
    h_t: Relaxation[N]


def voltage_gates(v_mv: N, p: NeuronConstants, maths: Maths[N]) -> Gates[N]:
    return Gates(*_spike_gates(v_mv, p, maths), *_rebound_gates(v_mv, p, maths))


def _rate(floor_ms: N, scale_ms: float, bell: N) -> N:
    """1 / τ for τ = floor + scale / bell, in one division."""
    return bell / (floor_ms * bell + scale_ms)


def kca_gate(ca_mm: N, p: NeuronConstants) -> Rates[N]:
    return Rates(p.kca_on * ca_mm * ca_mm, p.kca_off)


def calcium_reversal_mv(ca_mm: N, p: NeuronConstants, maths: Maths[N]) -> N:
    nernst_mv = 1000 * GAS_CONSTANT_J_PER_MOL_K / (2 * FARADAY_C_PER_MOL) * p.temperature
    return nernst_mv * (maths.log(p.ca_out) - maths.log(ca_mm))


def calcium_derivative(ca_mm: N, i_t: N, p: NeuronConstants) -> N:
    influx = p.ca_influx / (-2 * FARADAY_C_PER_MOL * p.shell_depth) * i_t
    return influx - p.pump_rate * ca_mm / (ca_mm + p.pump_half)
