"""The animals' equations, stated a second time for SciPy. Nothing here comes from the laboratory's source.

Each function gives the slopes of a whole circuit, in the order of the laboratory's state.
"""

import numpy as np
from numpy import cosh, exp, tanh
from scipy.integrate import solve_ivp
from scipy.special import expit


def pyloric_cell(y, g, i_syn):
    v, m_na, h_na, m_cat, h_cat, m_cas, h_cas, m_a, h_a, m_kd, m_h, ca, m_kca = y

    def b(a, k):
        return 1 / (1 + exp((v + a) / k))

    i_ca = (g[1] * m_cat**3 * h_cat + g[2] * m_cas**3 * h_cas) * (v - 12.194 * np.log(3000 / ca))
    i_k = (g[3] * m_a**3 * h_a + g[4] * m_kca**4 + g[5] * m_kd**4) * (v + 80)
    others = g[0] * m_na**3 * h_na * (v - 50) + g[6] * m_h * (v + 20) + g[7] * (v + 50)
    return [
        -i_ca - i_k - others - i_syn,
        (b(25.5, -5.29) - m_na) / (2.64 - 2.52 * b(120, -25)),
        (b(48.9, 5.18) - h_na) / (1.34 * b(62.9, -10) * (1.5 + b(34.9, 3.6))),
        (b(27.1, -7.2) - m_cat) / (43.4 - 42.6 * b(68.1, -20.5)),
        (b(32.1, 5.5) - h_cat) / (210 - 179.6 * b(55, -16.9)),
        (b(33, -8.1) - m_cas) / (2.8 + 14 / (exp((v + 27) / 10) + exp(-(v + 70) / 13))),
        (b(60, 6.2) - h_cas) / (120 + 300 / (exp((v + 55) / 9) + exp(-(v + 65) / 16))),
        (b(27.2, -8.7) - m_a) / (23.2 - 20.8 * b(32.9, -15.2)),
        (b(56.9, 4.9) - h_a) / (77.2 - 58.4 * b(38.9, -26.5)),
        (b(12.3, -11.8) - m_kd) / (14.4 - 12.8 * b(28.3, -19.2)),
        (b(75, 5.5) - m_h) / (2 / (exp(-14.59 - 0.086 * v) + exp(-1.87 + 0.0701 * v))),
        (0.05 - ca - 9.395 * i_ca) / 200,
        (b(28.3, -12.6) * ca / (ca + 3) - m_kca) / (180.6 - 150.2 * b(46, -22.7)),
    ]


def pyloric(y, least_ms=0.02):
    """The first network. With `least_ms` at 0, its synapses are as stiff as they are published."""
    cells, s = np.reshape(y[:39], (3, 13)), np.asarray(y[39:])
    g = (
        (400, 2.5, 6, 50, 10, 100, 0.01, 0),
        (100, 0, 6, 30, 5, 50, 0.05, 0.02),
        (200, 7.5, 0, 50, 0, 75, 0.05, 0),
    )
    pre, post = [0, 0, 0, 0, 1, 1, 2], np.array([1, 1, 2, 2, 0, 2, 1])
    is_slow = np.array([0, 1, 0, 1, 0, 0, 0]) > 0
    each = (
        np.array([30, 10, 100, 1, 3, 1, 3])
        * 1e-6
        / 0.628e-3
        * s
        * (cells[post, 0] - np.where(is_slow, -80, -70))
    )
    z = (cells[pre, 0] + 35) / 5
    ds = (expit(z) - s) / np.maximum(np.where(is_slow, 100, 40) * expit(-z), least_ms)
    return [*(x for k in range(3) for x in pyloric_cell(cells[k], g[k], each[post == k].sum())), *ds]


def leech_cell(y, g_syn):
    """Its slopes, and its calcium current."""
    v, m_na, h_na, m_p, m_f, h_f, m_s, h_s, m_k1, h_k1, m_k2, m_a, h_a, m_h = y

    def s(a, b):
        return 1 / (1 + exp(a * (v + b)))

    i_ca = (5 * m_f**2 * h_f + 3.2 * m_s**2 * h_s) * (v - 135)
    total = (200 * m_na**3 * h_na + 7 * m_p) * (v - 45) + i_ca + 4 * m_h**2 * (v + 21) + 8 * (v + 60)
    total += (100 * m_k1**2 * h_k1 + 80 * m_k2**2 + 80 * m_a**2 * h_a) * (v + 70) + g_syn * (v + 62.5)
    return [
        -total / 500,
        (s(-0.15, 29) - m_na) / 0.1,
        (s(0.5, 30) - h_na) / (4 + 6 * s(0.5, 28) + 10 / cosh(0.3 * (v + 27))),
        (s(-0.12, 39) - m_p) / (10 + 200 * s(0.4, 57)),
        (s(-0.6, 46.7) - m_f) / (11 + 24 / cosh(0.33 * (v + 46.7))),
        (s(0.35, 55.5) - h_f) / (60 + 310 * s(0.27, 55)),
        (s(-0.42, 47.2) - m_s) / (5 + 134 * s(-0.4, 48.7)),
        (s(0.36, 55) - h_s) / (200 + 5250 * s(-0.25, 43)),
        (s(-0.143, 21) - m_k1) / (1 + 11 * s(0.15, 16)),
        (s(0.111, 28) - h_k1) / (500 + 200 * s(-0.143, 13)),
        (s(-0.083, 20) - m_k2) / (57 + 43 * s(0.2, 35)),
        (s(-0.13, 44) - m_a) / (5 + 11 * s(0.2, 30)),
        (s(0.16, 63) - h_a) / (26 + 8.5 * s(-0.3, 55)),
        (1 / (1 + 2 * exp(0.18 * (v + 47)) + exp(0.5 * (v + 47))) - m_h) / (700 + 1700 * s(-0.1, 73)),
    ], i_ca


def leech_spikes_ms(duration_ms, start):
    """`start` has a row for each cell, which goes on with the A, P and M of the synapses that it sends."""
    spikes = [], []  # of each cell, the time and the M of each

    def slopes(t, flat):
        rows, found = flat.reshape(2, -1), []
        for k, (*cell, a, p, m) in enumerate(rows):
            p_other = rows[1 - k, -2]
            g = 30 * p_other**3 / (1e13 + p_other**3)
            g += sum(
                60 * m_k * 1.7852 * (exp((t_k - t) / 11) - exp((t_k - t) / 2))
                for t_k, m_k in spikes[1 - k][-4:]
            )
            own, i_ca = leech_cell(cell, g)
            found += [*own, (100 * expit(0.1 * (cell[0] + 20)) - a) / 200, max(0, -i_ca - a) - p / 100]
            found.append((0.1 + 0.9 * expit(cell[0] + 40) - m) / 200)
        return found

    def spike_of(k):
        def event(t, flat):
            is_dead = spikes[k] and t < spikes[k][-1][0] + 5
            return 1 if is_dead else flat.reshape(2, -1)[k, 0] + 5

        event.terminal, event.direction = True, 1
        return event

    t, y = 0, np.ravel(start)
    while t < duration_ms:
        piece = solve_ivp(
            slopes,
            (t, duration_ms),
            y,
            "LSODA",
            events=[spike_of(0), spike_of(1)],
            rtol=1e-8,
            atol=1e-9,
            max_step=5,
        )
        t, y = piece.t[-1], piece.y[:, -1]
        for k in (k for k in range(2) if len(piece.t_events[k])):
            spikes[k].append((t, y.reshape(2, -1)[k, -1]))
    return [np.array([t for t, _ in own]) for own in spikes]


def crab_hub(y, g_a=1.5, g_el=1.5, g_b=5):
    v, n, r = np.reshape(y, (5, 3)).T
    g_ca, g_k, g_h = np.transpose([(19, 39, 25), (19, 39, 25), (17, 19, 8), (8.5, 15, 10), (8.5, 15, 10)])
    f1, f2, _, s2, s1 = expit((v + 25) / 5)
    g_syn = np.array([g_b * f2, g_b * f1, g_a * (f1 + s1), g_b * s1, g_b * s2])
    gap = g_el * np.array([0, v[2] - v[1], v[1] + v[3] - 2 * v[2], v[2] - v[3], 0])
    inward = g_ca * (1 + tanh(v / 20)) / 2 * (100 - v) + g_k * n * (-80 - v) + g_h * r * (-20 - v)
    dv = (inward + 0.1 * (-40 - v) + g_syn * (-75 - v) + gap) / 1000
    dn = 0.002 * cosh(v / 30) * ((1 + tanh(v / 15)) / 2 - n)
    dr = (1 / (1 + exp((v + 78.3) / 10.5)) - r) / (272 + 1499 / (1 + exp(-(v + 42.2) / 87.3)))
    return np.transpose([dv, dn, dr]).ravel()


def breathing(y, d1=1, d2=1, d3=1):
    v, slow = np.reshape(y, (4, 2)).T
    f, b = expit((v + 30) / 4), np.zeros((4, 4))  # from a row to a column
    b[1], b[2], b[3] = (0, 0, 0.25, 0.35), (0.3, 0.05, 0, 0.35), (0.2, 0.35, 0.1, 0)
    e = [0.115 * d1 + 0.07 * d2 + 0.025 * d3, 0.3 * (d1 + d2) + 0.4 * expit((v[0] + 30) / 8), 0.63 * d1]
    e = np.array([*e, 0.33 * d1 + 0.4 * d2])
    own = 10 * slow * (-85 - v)
    own[0] = 5 * expit((v[0] + 40) / 6) * slow[0] * (50 - v[0]) + 5 * expit((v[0] + 29) / 4) ** 4 * (
        -85 - v[0]
    )
    dv = (own + 2.8 * (-60 - v) - 10 * e * v + 60 * (-75 - v) * (f @ b)) / 20
    dh = (expit(-(v[0] + 48) / 6) - slow[0]) * cosh((v[0] + 48) / 12) / 6000
    dm = (np.array([0.9, 1.3, 0.9]) * f[1:] - slow[1:]) / [2000, 1000, 2000]
    return np.transpose([dv, [dh, *dm]]).ravel()


def sodium_half_center(y):
    v, h = np.reshape(y, (2, 2)).T
    inhibition = 0.24 * (-80 - v) * expit((v[::-1] + 36) / 0.01)
    dv = (6.8 * expit((v + 37) / 6) * h * (50 - v) + 3 * (-65 - v) - 0.14 * v + inhibition) / 0.21
    return np.transpose([dv, 0.01 * cosh((v + 39) / 18) * (expit(-(v + 39) / 9) - h)]).ravel()


def mouse_gaits(y, names, alpha=0.1):
    """`names` says which cell stands where. The first eight have an h."""
    v, h = dict(zip(names, [*y[:16:2], *y[16:]], strict=True)), dict(zip(names, y[1:16:2], strict=False))
    excited, inhibited = dict.fromkeys(names, 0.0), dict.fromkeys(names, 0.0)

    def chain(leg, text, end):
        """Names and weights in turn. A name is of this leg, and the last weight is onto the cell `end`."""
        words = text.split()
        cells = [leg if word == "F" else f"{leg}_{word}" for word in words[::2]] + [end]
        for source, weight, target in zip(cells, map(float, words[1::2]), cells[1:], strict=False):
            (excited if weight > 0 else inhibited)[target] += abs(weight) * np.clip(
                (v[source] + 50) / 50, 0, 1
            )

    others = {
        "LH": ("RH", "LF", "RF"),
        "RH": ("LH", "RF", "LF"),
        "LF": ("RF", "LH", "RH"),
        "RF": ("LF", "RH", "LH"),
    }
    for leg, (across, along, diagonal) in others.items():
        is_fore = leg[1] == "F"
        chain(leg, "F 4 InF -10", f"{leg}_E")
        chain(leg, "E 4 InE -0.8", leg)
        for text in ("F 7 V0D -0.7", "E 4 CINi -0.3", "F 3.5 V3 0.3", "F 10 V2a 10 V0V 6 Ini -0.7"):
            chain(leg, text, across)
        chain(leg, f"E 5 Hom {0.1 if is_fore else 1.25}", along)
        chain(leg, f"F 5 V2a_diag 9 V0V_diag {0.2 if is_fore else 0.65}", diagonal)
        excited[leg] += alpha
        excited[f"{leg}_E"] += 1
        inhibited[f"{leg}_V0V"] += 1.5 * alpha
        inhibited[f"{leg}_V0D"] += 7.5 * alpha
        if is_fore:
            chain(leg, "F 7 In_hom -0.1", along)
            chain(leg, "F 5 V0D_diag -0.75", diagonal)
            inhibited[f"{leg}_V0D_diag"] += 7.5 * alpha
    slopes = []
    for name, x in v.items():
        own = (
            4.5 * (-62.5 - x) + 4.5 * expit((x + 40) / 6) * h[name] * (50 - x)
            if name in h
            else 2.8 * (-60 - x)
        )
        slopes.append((own + excited[name] * (-10 - x) + inhibited[name] * (-75 - x)) / 10)
        if name in h:
            slopes.append((expit(-(x + 45) / 4) - h[name]) / (80 + 80 / cosh((x + 35) / 15)))
    return slopes


def sea_slug(y):
    (v, h, n, x, q, ca), s = np.reshape(y[:24], (4, 6)).T, np.asarray(y[24:])
    pre, post = [2, 3, 0, 1, 0, 1, 2, 3], [1, 0, 3, 2, 1, 0, 3, 2]
    g, e, a, b = np.repeat(
        [
            (0.007, 30, 0.08, 0.005),
            (0.008, -80, 0.01, 0.001),
            (0.035, -80, 0.005, 0.005),
            (0.015, -80, 0.005, 0.005),
        ],
        2,
        axis=0,
    ).T
    f = expit(20 * (v[pre] + 20))
    ds = np.where(np.arange(8) < 4, a * f * s * (1 - s) - b * (s - 0.0001), a * f * (1 - s) - b * s)
    wires = np.bincount(post, g * (a + b) / a * s * (e - v[post])) + 0.003 * (v[::-1] - v)
    u = (127 * v + 8265) / 105
    alpha = 0.1 * (50 - u) / (exp((50 - u) / 10) - 1)
    m = alpha / (alpha + 4 * exp((25 - u) / 18))
    dv = (4 * m**3 * h + 0.01 * x) * (30 - v) + (0.3 * n**4 + 0.03 * ca / (0.5 + ca)) * (-75 - v)
    dv += 0.003 * (-40 - v) + 0.0005 * q * expit((v + 73) / 7.8) ** 3 * (120 - v) + wires
    dh = (0.07 * exp((25 - u) / 20) * (1 - h) - expit((u - 55) / 10) * h) / 12.5
    dn = (0.01 * (55 - u) / (exp((55 - u) / 10) - 1) * (1 - n) - 0.125 * exp((45 - u) / 80) * n) / 12.5
    dq = 0.5 * (expit(-10 * (v + 55)) - q) / (7.1 + 10.4 * expit(-(v + 68) / 2.2))
    dca = 0.0003 * (0.0085 * x * (140 + np.array([-20, -20, -90, -90]) - v) - ca)
    return [*np.transpose([dv, dh, dn, (expit(0.15 * (v + 54)) - x) / 100, dq, dca]).ravel(), *ds]


def depression(y, g=0.42):
    """As the authors' program has it: during a spike, s follows d within 0.0001 ms."""
    v, w, d, s = np.reshape(y, (4, 2))
    dv = 3.8 + 0.15 * (-50 - v) + 0.6 * w * (-70 - v) + 0.15 * (1 + tanh((v - 1) / 14.5)) * (100 - v)
    dw = ((1 + tanh((v - 4) / 15)) / 2 - w) / 100
    dd, ds = np.where(v > 0, -d / 100, (1 - d) / 1000), np.where(v > 0, (d - s) / 0.0001, -s / 100)
    return np.ravel([dv + g * s[::-1] * (-80 - v), dw, dd, ds])


def rises_ms(slopes, start, duration_ms, places, level_mv, **options):
    """When each variable at these places rises through the level."""
    events = [lambda _, y, place=place: y[place] - level_mv for place in places]
    for event in events:
        event.direction = 1
    options = {"rtol": 1e-8, "atol": 1e-9} | options
    return solve_ivp(
        lambda _, y: slopes(y), (0, duration_ms), start, "LSODA", events=events, **options
    ).t_events
