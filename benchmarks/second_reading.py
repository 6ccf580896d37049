"""Names a long run's rhythm a second way, to judge the product's names by. It shares no code with them.

The product reads spikes, troughs and the partner. This reads cycles off the swings of h_T, as the paper
does, and calls a ratio locked if the phase never slips in the second half of the run.
"""

from fractions import Fraction
from typing import NamedTuple

import numpy as np
from scipy.signal import find_peaks

_PROMINENCE = 0.25  # of the range of the root of h_T, which keeps small waves in sight beside large ones
_WAVE_MS_PER_CM2 = 0.01  # g_Ca h_T
_SHALLOW_MV, _PAUSE_IN_INTERVALS = -30, 2.5
_DEEP_MV, _SLOW_MS = -50, 150
_LARGEST_TERM = 8


class Traces(NamedTuple):
    """One neuron's."""

    t_ms: np.ndarray
    v_mv: np.ndarray
    h_t: np.ndarray
    g_ca: float


class _Cycles(NamedTuple):
    spikes_ms: np.ndarray
    onsets_ms: np.ndarray  # empty if it fires without pauses
    several: bool
    on_wave: bool


def _cycles(traces: Traces) -> _Cycles:
    t, v, h_t = (series[traces.t_ms > traces.t_ms[-1] / 2] for series in traces[:3])
    below = np.flatnonzero((v[:-1] < 20) & (v[1:] >= 20))
    spikes = t[below] + (t[below + 1] - t[below]) * (20 - v[below]) / (v[below + 1] - v[below])
    if len(spikes) < 4 or spikes[-1] < t[-1] - max(2500, 2 * np.diff(spikes).max()):
        return _Cycles(np.empty(0), np.empty(0), False, False)
    isis = np.diff(spikes)
    if v.min() > _SHALLOW_MV:  # h_T stays empty, so only the gaps can tell
        firsts = 1 + np.flatnonzero(isis > _PAUSE_IN_INTERVALS * np.quantile(isis, 0.4))
    else:
        level = np.sqrt(h_t)
        peaks = find_peaks(level, prominence=_PROMINENCE * np.ptp(level))[0]
        low = np.minimum.reduceat(v, below)[:-1] < _DEEP_MV  # a small wave beside large ones
        firsts = np.union1d(
            np.searchsorted(spikes, t[peaks] - 1), 1 + np.flatnonzero(low & (isis > _SLOW_MS))
        )
        firsts = firsts[(firsts > 0) & (firsts < len(spikes))]
    if len(firsts) < 3:
        return _Cycles(spikes, np.empty(0), False, False)
    on_wave = traces.g_ca * np.interp(spikes[firsts], t, h_t).mean() > _WAVE_MS_PER_CM2
    several = np.diff(firsts).mean() >= 1.9
    if several and not on_wave:
        pauses = np.maximum.reduceat(isis[: firsts[-1]], firsts[:-1])
        several = np.median(pauses) >= _PAUSE_IN_INTERVALS * np.median(np.delete(isis, firsts - 1))
    return _Cycles(spikes, spikes[firsts], bool(several), bool(on_wave))


def name_of(first: Traces, second: Traces, coupled: bool) -> str:
    both = _cycles(first), _cycles(second)
    if (firing := sum(len(each.spikes_ms) > 0 for each in both)) < 2:
        return ("silent", "one-sided")[firing]
    if not coupled:
        return "unlocked"
    in_turn = all(each.several or each.on_wave for each in both)
    if not all(each.on_wave for each in both):  # a spiker bursts only if it stops for the partner every time
        in_turn &= abs(len(both[0].onsets_ms) - len(both[1].onsets_ms)) <= 1 + 0.2 * len(both[0].onsets_ms)
    bursting = [each.on_wave or in_turn for each in both]
    one, two = (
        each.onsets_ms if burst else each.spikes_ms for each, burst in zip(both, bursting, strict=True)
    )
    ratio = _locked_ratio(*sorted((one, two), key=len, reverse=True))
    if ratio is None:
        return "unlocked"
    ratio = ratio if len(one) >= len(two) else 1 / ratio
    lag = abs(np.angle(np.exp(2j * np.pi * _count(one, two)).sum())) / np.pi
    if ratio == 1 and not 0.25 < lag < 0.5:
        return f"{'antiphase' if lag >= 0.5 else 'in-phase'} {'bursting' if any(bursting) else 'spiking'}"
    return f"{ratio.numerator}:{ratio.denominator} locked"


def _count(fast_ms: np.ndarray, slow_ms: np.ndarray) -> np.ndarray:
    count = np.interp(slow_ms, fast_ms, np.arange(len(fast_ms)), np.nan, np.nan)
    return count[~np.isnan(count)]


def _locked_ratio(fast_ms: np.ndarray, slow_ms: np.ndarray) -> Fraction | None:
    count = _count(fast_ms, slow_ms)
    cycles = np.arange(len(count))
    if len(count) < 3:
        return None
    rate = np.polyfit(cycles, count, 1)[0]
    for m in range(1, min(_LARGEST_TERM, len(count) // 3) + 1):
        n = round(rate * m)
        if n and (n <= _LARGEST_TERM or m == 1):
            # Take out each of the m places' own offset. What is left must neither wander nor creep.
            rest = count - cycles * n / m
            rest -= np.array([rest[place::m].mean() for place in range(m)])[cycles % m]
            creep = abs(np.polyfit(cycles, rest, 1)[0]) * len(count)
            if np.ptp(rest) < 0.7 / m and creep < max(0.02 / m, 0.7 * np.ptp(rest)):
                return Fraction(n, m)
    return None
