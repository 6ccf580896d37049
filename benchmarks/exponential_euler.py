"""The pyloric network by the method of its usual simulators: exponential Euler at a fixed step, in Numba."""

import math

import numpy as np
from numba import njit

from hco_core.model.scenario import Scenario, circuit_of

_KEYS = ("g_na", "g_cat", "g_cas", "g_a", "g_kca", "g_kd", "g_h", "g_leak")
_SPIKE_MV, _MOST_SPIKES = -10.0, 10_000


@njit(inline="always")
def _falling(v: float, offset_mv: float, slope_mv: float) -> float:
    return 1 / (1 + math.exp((v + offset_mv) / slope_mv))


@njit(inline="always")
def _relaxed(x: float, steady: float, tau_ms: float, step_ms: float) -> float:
    return steady + (x - steady) * math.exp(-step_ms / tau_ms)


@njit(inline="always")
def _move_gates(x: np.ndarray, v: float, ca: float, dt: float) -> None:
    x[0] = _relaxed(x[0], _falling(v, 25.5, -5.29), 2.64 - 2.52 * _falling(v, 120, -25), dt)
    tau_ms = 1.34 * _falling(v, 62.9, -10) * (1.5 + _falling(v, 34.9, 3.6))
    x[1] = _relaxed(x[1], _falling(v, 48.9, 5.18), tau_ms, dt)
    x[2] = _relaxed(x[2], _falling(v, 27.1, -7.2), 43.4 - 42.6 * _falling(v, 68.1, -20.5), dt)
    x[3] = _relaxed(x[3], _falling(v, 32.1, 5.5), 210 - 179.6 * _falling(v, 55, -16.9), dt)
    tau_ms = 2.8 + 14 / (math.exp((v + 27) / 10) + math.exp(-(v + 70) / 13))
    x[4] = _relaxed(x[4], _falling(v, 33, -8.1), tau_ms, dt)
    tau_ms = 120 + 300 / (math.exp((v + 55) / 9) + math.exp(-(v + 65) / 16))
    x[5] = _relaxed(x[5], _falling(v, 60, 6.2), tau_ms, dt)
    x[6] = _relaxed(x[6], _falling(v, 27.2, -8.7), 23.2 - 20.8 * _falling(v, 32.9, -15.2), dt)
    x[7] = _relaxed(x[7], _falling(v, 56.9, 4.9), 77.2 - 58.4 * _falling(v, 38.9, -26.5), dt)
    steady = _falling(v, 28.3, -12.6) * ca / (ca + 3)
    x[8] = _relaxed(x[8], steady, 180.6 - 150.2 * _falling(v, 46, -22.7), dt)
    x[9] = _relaxed(x[9], _falling(v, 12.3, -11.8), 14.4 - 12.8 * _falling(v, 28.3, -19.2), dt)
    tau_ms = 2 / (math.exp(-14.59 - 0.086 * v) + math.exp(-1.87 + 0.0701 * v))
    x[10] = _relaxed(x[10], _falling(v, 75, 5.5), tau_ms, dt)


@njit(fastmath=True, error_model="numpy")
def _solve(g: np.ndarray, wires: np.ndarray, steps: int, dt: float) -> tuple[np.ndarray, np.ndarray]:
    v, ca, gates, s = np.full(3, -50.0), np.full(3, 0.05), np.zeros((3, 11)), np.zeros(len(wires))
    spikes_ms, counts = np.zeros((3, _MOST_SPIKES)), np.zeros(3, np.int64)
    g_syn, ge_syn = np.zeros(3), np.zeros(3)
    for step in range(steps):
        g_syn[:] = ge_syn[:] = 0
        for k in range(len(wires)):
            source, target, conductance = int(wires[k, 0]), int(wires[k, 1]), wires[k, 2] * s[k]
            g_syn[target] += conductance
            ge_syn[target] += conductance * wires[k, 3]
            steady = _falling(v[source], 35, -5)
            s[k] = _relaxed(s[k], steady, wires[k, 4] * (1 - steady) + 1e-12, dt)
        for cell in range(3):
            x, before = gates[cell], v[cell]
            e_ca = 12.194 * math.log(3000 / ca[cell])
            na, h = g[cell, 0] * x[0] ** 3 * x[1], g[cell, 6] * x[10]
            calcium = g[cell, 1] * x[2] ** 3 * x[3] + g[cell, 2] * x[4] ** 3 * x[5]
            potassium = g[cell, 3] * x[6] ** 3 * x[7] + g[cell, 4] * x[8] ** 4 + g[cell, 5] * x[9] ** 4
            total = na + h + calcium + potassium + g[cell, 7] + g_syn[cell] + 1e-12
            pull = 50 * na - 20 * h + e_ca * calcium - 80 * potassium - 50 * g[cell, 7] + ge_syn[cell]
            _move_gates(x, before, ca[cell], dt)
            ca[cell] = _relaxed(ca[cell], 0.05 - 9.395 * calcium * (before - e_ca), 200, dt)
            v[cell] = _relaxed(before, pull / total, 1 / total, dt) if total > 1e-9 else before
            if before < _SPIKE_MV <= v[cell] and counts[cell] < _MOST_SPIKES:
                spikes_ms[cell, counts[cell]] = (step + (_SPIKE_MV - before) / (v[cell] - before)) * dt
                counts[cell] += 1
    return spikes_ms, counts


def spikes_ms(scenario: Scenario, step_ms: float) -> list[np.ndarray]:
    circuit = circuit_of(scenario)
    g = np.array([[circuit.parameters_of(cell)[key] for key in _KEYS] for cell in range(3)])
    wires = np.array(
        [(x.source, x.target, x.g, x.values["e_syn"], x.values["syn_decay"]) for x in circuit.wires]
    )
    times_ms, counts = _solve(g, wires, round(scenario.duration / step_ms), step_ms)
    return [own[:count] for own, count in zip(times_ms, counts, strict=True)]
