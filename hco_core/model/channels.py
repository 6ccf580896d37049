"""Gating of the ion channels (Destexhe et al. 1994, as adapted by Nagornov et al.). mV and ms."""

from typing import Any, NamedTuple

from hco_core.model.maths import Maths
from hco_core.model.parameters import NeuronConstants

FARADAY_C_PER_MOL = 96469.0
GAS_CONSTANT_J_PER_MOL_K = 8.31441


class Rates(NamedTuple):
    """A gate with x' = alpha (1 − x) − beta x."""

    alpha: Any
    beta: Any

    @property
    def rate(self) -> Any:
        return self.alpha + self.beta

    @property
    def steady(self) -> Any:
        return self.alpha / self.rate

    def derivative(self, x: Any) -> Any:
        return self.alpha * (1 - x) - self.beta * x


class Relaxation(NamedTuple):
    """A gate with x' = (steady − x) / τ, where rate = 1 / τ."""

    steady: Any
    rate: Any

    def derivative(self, x: Any) -> Any:
        return (self.steady - x) * self.rate


def _spike_gates(v_mv: Any, p: NeuronConstants, maths: Maths) -> tuple[Rates, Rates, Rates]:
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


def _rebound_gates(v: Any, p: NeuronConstants, maths: Maths) -> tuple[Relaxation, Relaxation]:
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


class Gates(NamedTuple):
    """All that depends on V alone."""

    m: Rates
    h: Rates
    n: Rates
    m_t: Relaxation
    h_t: Relaxation


def voltage_gates(v_mv: Any, p: NeuronConstants, maths: Maths) -> Gates:
    return Gates(*_spike_gates(v_mv, p, maths), *_rebound_gates(v_mv, p, maths))


def _rate(floor_ms: Any, scale_ms: float, bell: Any) -> Any:
    """1 / τ for τ = floor + scale / bell, in one division."""
    return bell / (floor_ms * bell + scale_ms)


def kca_gate(ca_mm: Any, p: NeuronConstants) -> Rates:
    return Rates(p.kca_on * ca_mm * ca_mm, p.kca_off)


def calcium_reversal_mv(ca_mm: Any, p: NeuronConstants, maths: Maths) -> Any:
    nernst_mv = 1000 * GAS_CONSTANT_J_PER_MOL_K / (2 * FARADAY_C_PER_MOL) * p.temperature
    return nernst_mv * (maths.log(p.ca_out) - maths.log(ca_mm))


def calcium_derivative(ca_mm: Any, i_t: Any, p: NeuronConstants) -> Any:
    influx = p.ca_influx / (-2 * FARADAY_C_PER_MOL * p.shell_depth) * i_t
    return influx - p.pump_rate * ca_mm / (ca_mm + p.pump_half)
