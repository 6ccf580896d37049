"""The equations written a second time, for SciPy. It shares no code with the product, on purpose."""

import math
import warnings
from functools import partial
from itertools import pairwise
from typing import Any

import numba
import numpy as np
from scipy.integrate import ode, solve_ivp

Solution = tuple[list[np.ndarray], np.ndarray]  # each neuron's spike times, and the final state
PRIMED = (-70, 0, 1, 0, 0.1, 0.8, 2.4e-4, 0, -60, 0, 1, 0, 0.1, 0.02, 2.4e-4, 0)
_PROBABLY_STIFF = -4  # a return code of scipy.integrate.ode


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


def absolute_tolerances(tolerance: float, neurons: int = 2) -> np.ndarray:
    return tolerance * np.tile([1, 1, 1, 1, 1, 1e-3, 1e-9, 1], neurons)


def _solve_ivp(
    slope: Any, args: tuple[Any, ...], span_ms: Any, y: np.ndarray, tolerance: float, method: str
) -> Solution:
    events: list[Any] = [lambda t, y, *_, k=k: y[k] - 20 for k in range(0, len(y), 8)]
    for event in events:
        event.direction = 1
    tolerances = {"rtol": tolerance, "atol": absolute_tolerances(tolerance, len(events))}
    result = solve_ivp(slope, span_ms, y, method, args=args, events=events, **tolerances)
    assert result.success, result.message
    return result.t_events, result.y[:, -1]


def _dop853(slope: Any, args: tuple[Any, ...], span_ms: Any, y: np.ndarray, tolerance: float) -> Solution:
    """SciPy's compiled DOP853 is several times as fast as that of solve_ivp, but it finds no events.

    So solve_ivp repeats each step in which a neuron spikes.
    """
    units = absolute_tolerances(1, len(y) // 8)  # in these, one absolute tolerance suits every variable
    steps = [(span_ms[0], y)]
    solver = ode(lambda t, scaled: slope(t, scaled * units, *args) / units)
    solver.set_integrator("dop853", rtol=tolerance, atol=tolerance, nsteps=10**9)
    solver.set_solout(lambda t, scaled: steps.append((t, scaled * units)))
    with warnings.catch_warnings():
        # It stops wherever it suspects stiffness, as between bursts, and is then started again from there.
        warnings.filterwarnings("ignore", "dop853: problem is probably stiff")
        while True:
            solver.set_initial_value(steps[-1][1] / units, steps[-1][0]).integrate(span_ms[1])
            if solver.get_return_code() != _PROBABLY_STIFF:
                break
    assert solver.successful()
    times_ms, states = map(np.array, zip(*steps, strict=True))
    spikes = []
    for neuron, v in enumerate(states[:, ::8].T):
        found = [
            _solve_ivp(slope, args, times_ms[k : k + 2], states[k], tolerance, "DOP853")[0][neuron].item()
            for k in np.flatnonzero((v[:-1] < 20) & (v[1:] >= 20))
        ]
        spikes.append(np.array(found))
    return spikes, states[-1]


def solve_with_pulses(scenario: Any, slope: Any, args_for: Any, method: str, tolerance: float) -> Solution:
    """From one edge of a pulse to the next. `args_for` takes the current that pulses add to each neuron."""
    edges = {t for pulse in scenario.pulses for t in (pulse.start_ms, pulse.start_ms + pulse.length_ms)}
    y, pieces = np.array(scenario.initial, float), []
    integrate = _dop853 if method == "DOP853" else partial(_solve_ivp, method=method)
    for span_ms in pairwise(sorted({0, scenario.duration} | {t for t in edges if t < scenario.duration})):
        added = np.zeros(len(y) // 8)
        for pulse in scenario.pulses:
            if pulse.start_ms <= span_ms[0] < pulse.start_ms + pulse.length_ms:
                added[pulse.neuron - 1] += pulse.amplitude
        spikes, y = integrate(slope, args_for(added), span_ms, y, tolerance)
        pieces.append(spikes)
    return [np.concatenate(trains) for trains in zip(*pieces, strict=True)], y


def solve(scenario: Any, method: str = "DOP853", tolerance: float = 1e-10) -> Solution:
    def args_for(added: np.ndarray) -> tuple[np.ndarray]:
        return (constants(scenario) + np.pad(added, (0, 4)),)

    return solve_with_pulses(scenario, slope, args_for, method, tolerance)


def worst_error_ms(spikes: Any, expected: Any) -> float:
    """Infinite if a count differs."""
    if [len(train) for train in spikes] != [len(train) for train in expected]:
        return math.inf
    return max(float(np.abs(np.subtract(a, b)).max(initial=0)) for a, b in zip(spikes, expected, strict=True))


def crossings_ms(t: np.ndarray, v: np.ndarray, level_mv: float = 20) -> np.ndarray:
    """Spike times in a sampled trace."""
    k = np.flatnonzero((v[:-1] < level_mv) & (v[1:] >= level_mv))
    return t[k] + (t[k + 1] - t[k]) * (level_mv - v[k]) / (v[k + 1] - v[k])
