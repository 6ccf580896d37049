"""The equations written a second time, for SciPy. It shares no code with the product, on purpose."""

import math
from typing import Any

import numba
import numpy as np
from scipy.integrate import solve_ivp

PRIMED = (-70, 0, 1, 0, 0.1, 0.8, 2.4e-4, 0, -60, 0, 1, 0, 0.1, 0.02, 2.4e-4, 0)


@numba.njit(cache=True)
def _ratio(x: float, width: float) -> float:
    return width if abs(x) < 1e-9 else x / math.expm1(x / width)


@numba.njit(cache=True)
def slope(t: float, y: np.ndarray, p: np.ndarray) -> np.ndarray:
    """p is I_ext 1, I_ext 2, g_Ca 1, g_Ca 2, G and the floor of τ_h."""
    dy = np.empty(16)
    for k in range(2):
        v, m, h, n, mt, ht, ca, w = y[8 * k : 8 * k + 8]
        e_ca = 1000 * 8.31441 * 309.15 / (2 * 96469) * math.log(2 / max(ca, 1e-30))
        i_t = p[2 + k] * mt * mt * ht * (v - e_ca)
        i_syn = p[4] * (v + 80) / (1 + math.exp(min(-100 * (y[8 - 8 * k] - 20), 600)))
        i_ion = 0.05 * (v + 78) + 100 * m**3 * h * (v - 50) + 10 * (n**4 + w * w) * (v + 95)
        tau_m = 0.44 + 0.15 / (math.exp((v + 27) / 10) + math.exp(-(v + 102) / 15))
        tau_h = p[5] + 0.27 / (math.exp((v + 48) / 4) + math.exp(-(v + 407) / 50))
        dy[8 * k] = p[k] - i_ion - i_t - i_syn
        dy[8 * k + 1] = 0.32 * _ratio(13 - v, 4) * (1 - m) - 0.28 * _ratio(v - 40, 5) * m
        dy[8 * k + 2] = 0.128 * math.exp((17 - v) / 18) * (1 - h) - 4 * h / (math.exp((40 - v) / 5) + 1)
        dy[8 * k + 3] = 0.032 * _ratio(15 - v, 5) * (1 - n) - 0.5 * math.exp((10 - v) / 40) * n
        dy[8 * k + 4] = (1 / (1 + math.exp(-(v + 52) / 7.4)) - mt) / tau_m
        dy[8 * k + 5] = (1 / (1 + math.exp((v + 80) / 5)) - ht) / tau_h
        dy[8 * k + 6] = -0.1 * i_t / (2 * 96469) - 1e-4 * ca / (ca + 1e-4)
        dy[8 * k + 7] = 48 * ca * ca * (1 - w) - 0.03 * w
    return dy


def constants(scenario: Any) -> np.ndarray:
    g_ca2 = scenario.g_ca if scenario.g_ca2 is None else scenario.g_ca2
    return np.array([scenario.i1, scenario.i2, scenario.g_ca, g_ca2, scenario.g, scenario.tau_h_floor], float)


def absolute_tolerances(tolerance: float) -> np.ndarray:
    return tolerance * np.tile([1, 1, 1, 1, 1, 1e-3, 1e-9, 1], 2)


def _crossing(index: int) -> Any:
    def event(t: float, y: np.ndarray, p: np.ndarray) -> float:
        return y[index] - 20

    event.direction = 1  # type: ignore[attr-defined]
    return event


def solve(
    scenario: Any, method: str = "DOP853", tolerance: float = 1e-10
) -> tuple[list[np.ndarray], np.ndarray]:
    """Each neuron's spike times, and the final state."""
    edges = {t for pulse in scenario.pulses for t in (pulse.start_ms, pulse.start_ms + pulse.length_ms)}
    y, start, spikes = np.array(scenario.initial, float), 0.0, [np.empty(0), np.empty(0)]
    for stop in sorted({t for t in edges if 0 < t < scenario.duration} | {scenario.duration}):
        p = constants(scenario)
        for pulse in scenario.pulses:
            p[pulse.neuron - 1] += pulse.amplitude * (
                pulse.start_ms <= start < pulse.start_ms + pulse.length_ms
            )
        options = {
            "rtol": tolerance,
            "atol": absolute_tolerances(tolerance),
            "events": [_crossing(0), _crossing(8)],
        }
        result = solve_ivp(slope, (start, stop), y, method, args=(p,), **options)
        assert result.success, result.message
        spikes = [np.concatenate(pair) for pair in zip(spikes, result.t_events, strict=True)]
        y, start = result.y[:, -1], stop
    return spikes, y


def worst_error_ms(spikes: Any, expected: Any) -> float:
    """Infinite if a count differs."""
    if [len(train) for train in spikes] != [len(train) for train in expected]:
        return math.inf
    return max(float(np.abs(np.subtract(a, b)).max(initial=0)) for a, b in zip(spikes, expected, strict=True))


def crossings_ms(t: np.ndarray, v: np.ndarray) -> np.ndarray:
    """Spike times in a sampled trace."""
    k = np.flatnonzero((v[:-1] < 20) & (v[1:] >= 20))
    return t[k] + (t[k + 1] - t[k]) * (20 - v[k]) / (v[k + 1] - v[k])
