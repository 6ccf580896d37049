"""The classic models written a second time, for SciPy. It shares no code with the product."""

import math
from itertools import pairwise
from typing import Any

import numpy as np
from scipy.integrate import solve_ivp

from tests import reference


def _s(x: float) -> float:
    return (1 + math.tanh(x)) / 2


def _wang_rinzel(p: Any, current: float, v: float, h: float) -> list[float]:
    m_inf, h_inf = 1 / (1 + math.exp(-(v + 65) / 7.8)), 1 / (1 + math.exp((v + 81) / 11))
    tau_h = h_inf * math.exp((v + 162.3) / 17.8)
    return [current - p.g_ca * m_inf**3 * h * (v - 120) - p.g_leak * (v + 60), p.phi * (h_inf - h) / tau_h]


def _morris_lecar(p: Any, current: float, v: float, n: float) -> list[float]:
    dv = current - p.g_ca * _s(v / 15) * (v - 100) - 0.02 * n * (v + 80) - 0.005 * (v + 50)
    return [dv, 0.0005 * math.cosh(v / 30) * (_s(v / 15) - n)]


def _matveev(p: Any, current: float, v: float, w: float, h: float) -> list[float]:
    a = _s(4 * (v + 52))
    ionic = (4 * _s((v + 12) / 18) + p.g_ca * a * h) * (v - 120) + 8 * w * (v + 84) + 2 * (v + 60)
    dw = 0.6667 * math.cosh((v + 8) / 12) * (_s((v + 8) / 6) - w)
    return [(current - ionic) / 2, dw, (1 - h) * (1 - a) / 100 - h * a / 20]


def _nagornov(p: Any, current: float, *y: float) -> list[float]:
    constants = np.array([current, 0, p.g_ca, 0, 0, p.tau_h_floor], float)
    return list(reference.slope(0.0, np.array([*y, *y]), constants)[:8])


CELLS: dict[str, tuple[Any, int]] = {
    "wang-rinzel": (_wang_rinzel, 2),
    "morris-lecar": (_morris_lecar, 2),
    "matveev": (_matveev, 3),
    "nagornov": (_nagornov, 8),
}
LEVELS_MV = {"wang-rinzel": -50.0, "morris-lecar": 0.0, "matveev": -3.0, "nagornov": 20.0}


def slope(t: float, flat: np.ndarray, p: Any, currents: list[float]) -> list[float]:
    (cell, size), ys = CELLS[p.model], flat.reshape(p.neurons, -1).tolist()
    switches = [_s(p.syn_slope * (y[0] - p.syn_threshold) / 2) for y in ys]
    opened = [y[size] for y in ys] if p.syn_decay else switches
    slopes = []
    for k, (y, u) in enumerate(zip(ys, switches, strict=True)):
        if p.synapses is None:
            weighted = sum(opened) - opened[k]
        else:
            weighted = sum(
                weight * opened[source - 1] for source, target, weight, _ in p.synapses if target == k + 1
            )
        gaps = sum(g_el * (y[0] - ys[a + b - k - 2][0]) for a, b, g_el in p.gaps if k + 1 in (a, b))
        gaps -= sum(
            a * math.sin(2 * math.pi * t / period) for neuron, period, a in p.drives if neuron == k + 1
        )
        slopes += cell(p, currents[k] - p.g * weighted * (y[0] + 80) - gaps, *y[:size])
        if p.syn_decay:
            decaying = 1 - u if p.model == "matveev" else 1
            slopes.append(u * (1 - y[size]) / p.syn_rise - decaying * y[size] / p.syn_decay)
    return slopes


def solve(
    p: Any, tolerance: float = 1e-10, method: str = "DOP853"
) -> tuple[list[np.ndarray], np.ndarray, np.ndarray]:
    """Each neuron's rises through its level; then the times of the steps, and each V at them."""
    size, given = CELLS[p.model][1] + (p.syn_decay > 0), np.reshape(p.initial, (max(p.neurons, 2), -1))
    y = np.pad(given, ((0, 0), (0, 1)))[: p.neurons, :size].ravel()
    events: list[Any] = [lambda t, y, *_, k=k: y[k] - LEVELS_MV[p.model] for k in range(0, len(y), size)]
    for event in events:
        event.direction = 1
    scales = np.where(np.arange(len(y)) % size == 6, 1e-9, 1e-2)  # the seventh variable is calcium
    edges = {t for pulse in p.pulses for t in (pulse.start_ms, pulse.end_ms) if t < p.duration}
    pieces = []
    for span in pairwise(sorted({0, p.duration, *edges})):
        acting = [pulse for pulse in p.pulses if pulse.start_ms <= span[0] < pulse.end_ms]
        currents = [
            getattr(p, f"i{k}") + sum(pulse.amplitude for pulse in acting if pulse.neuron == k)
            for k in range(1, p.neurons + 1)
        ]
        piece = solve_ivp(
            slope, span, y, method, args=(p, currents), events=events, rtol=tolerance, atol=tolerance * scales
        )
        assert piece.success, piece.message
        y = piece.y[:, -1]
        pieces.append(piece)
    crossings = [np.concatenate(trains) for trains in zip(*(piece.t_events for piece in pieces), strict=True)]
    return (
        [times[times > 0] for times in crossings],  # a start on the level is no rise through it
        np.concatenate([piece.t for piece in pieces]),
        np.hstack([piece.y[::size] for piece in pieces]),
    )
