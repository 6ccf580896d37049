"""Unlike cells and each kind of synapse, written again for SciPy. It shares no code with the product."""

import math
from itertools import accumulate
from types import SimpleNamespace

import numpy as np
from scipy.integrate import solve_ivp

from tests.classics import CELLS, LEVELS_MV

USUAL_CELLS = {
    "wang-rinzel": {"i_ext": 0, "g_ca": 0.3, "g_leak": 0.1, "phi": 3},
    "morris-lecar": {"i_ext": 0.8, "g_ca": 0.015},
    "matveev": {"i_ext": 14, "g_ca": 1.38},
    "nagornov": {"i_ext": 2, "g_ca": 1.75, "tau_h_floor": 62.7},
}
# For each kind: its start, and its slopes from the switch `u`, its parameters and its variables.
KINDS = {
    "instant": ([], lambda u, p: []),
    "first-order": ([0], lambda u, p, s: [u * (1 - s) / p.syn_rise - s / p.syn_decay]),
    "held-open": ([0], lambda u, p, s: [u * (1 - s) / p.syn_rise - (1 - u) * s / p.syn_decay]),
    "graded": ([0], lambda u, p, s: [(u - s) / max(p.syn_decay * (1 - u), p.tau_least)]),
    "logistic": ([0], lambda u, p, s: [u * s * (1 - s) / p.syn_rise + (p.s_rest - s) / p.syn_decay]),
    "depressing": (
        [0, 1],
        lambda u, p, s, d: [
            u * (d - s) / p.syn_rise - (1 - u) * s / p.syn_decay,
            (1 - u) * (1 - d) / p.tau_recover - u * d / p.tau_tire,
        ],
    ),
    "facilitating": (
        [0, 0],
        lambda u, p, s, f: [
            u * (p.f_rest + f - f * p.f_rest - s) / p.syn_rise - (1 - u) * s / p.syn_decay,
            u * (1 - f) / p.tau_grow - (1 - u) * f / p.tau_fade,
        ],
    ),
    "spike": ([], lambda u, p: []),
}


def _two_exponentials(p, since_ms):
    peak_ms = math.log(p.syn_decay / p.syn_rise) / (1 / p.syn_rise - 1 / p.syn_decay)
    shape = np.exp(-np.append(since_ms, peak_ms) / p.syn_decay) - np.exp(
        -np.append(since_ms, peak_ms) / p.syn_rise
    )
    return shape[:-1].sum() / shape[-1]


def onsets_ms(cells, synapses, gaps, start, duration_ms, tolerance=1e-9):
    """`cells` are (model, parameters), and `synapses` are (source, target, kind, every parameter)."""
    own = [SimpleNamespace(**USUAL_CELLS[model] | given) for model, given in cells]
    wires = [(a - 1, b - 1, kind, SimpleNamespace(**given)) for a, b, kind, given in synapses]
    sizes = [CELLS[model][1] for model, _ in cells] + [len(KINDS[kind][0]) for _, _, kind, _ in wires]
    firsts, triggers_ms = [0, *accumulate(sizes)], [[] for _ in wires]

    def slope(t, flat):
        ys = [flat[a : a + size].tolist() for a, size in zip(firsts, sizes, strict=False)]
        currents, of_wires = [p.i_ext for p in own], []
        for (a, b, kind, p), y, times in zip(wires, ys[len(cells) :], triggers_ms, strict=True):
            u = (1 + math.tanh(getattr(p, "syn_slope", 0) * (ys[a][0] - p.syn_threshold) / 2)) / 2
            share = _two_exponentials(p, t - np.array(times)) if kind == "spike" else y[0] if y else u
            currents[b] -= p.g * share * (ys[b][0] - p.e_syn)
            of_wires += KINDS[kind][1](u, p, *y)
        for a, b, g_el in gaps:
            currents[a - 1] -= g_el * (ys[a - 1][0] - ys[b - 1][0])
            currents[b - 1] -= g_el * (ys[b - 1][0] - ys[a - 1][0])
        every = zip(cells, own, currents, ys, strict=False)
        return [x for (model, _), p, i, y in every for x in CELLS[model][0](p, i, *y)] + of_wires

    def rise(cell, level_mv, terminal):
        def event(t, y):
            return y[firsts[cell]] - level_mv

        event.direction, event.terminal = 1, terminal
        return event

    triggered = [k for k, wire in enumerate(wires) if wire[2] == "spike"]
    events = [rise(k, LEVELS_MV[model], False) for k, (model, _) in enumerate(cells)]
    events += [rise(wires[k][0], wires[k][3].syn_threshold, True) for k in triggered]
    t, y, found = (
        0.0,
        np.array([*start, *(x for _, _, kind, _ in wires for x in KINDS[kind][0])]),
        [[] for _ in cells],
    )
    while t < duration_ms:
        piece = solve_ivp(
            slope, (t, duration_ms), y, "LSODA", events=events, rtol=tolerance, atol=tolerance / 1e4
        )
        assert piece.success, piece.message
        t, y = piece.t[-1], piece.y[:, -1].copy()
        for train, times in zip(found, piece.t_events, strict=False):
            train += times[times > 0].tolist()
        for k, times in zip(triggered, piece.t_events[len(cells) :], strict=True):
            triggers_ms[k] += times.tolist()
            y[firsts[wires[k][0]]] += 1e-9 * len(times)  # so that the same rise is not found again
    return found
