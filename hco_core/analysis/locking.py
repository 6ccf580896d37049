"""Phase and frequency relations between two trains of cycle onsets."""

import math
from typing import NamedTuple

import numpy as np

MAX_RATIO_TERM = 8
# In cycles of neuron 1. For n:m it is divided by m, as the onsets then have m places to fall.
_LOCKED_SPREAD = 0.2
_STILL = 2e-3
_BEYOND_CHANCE = 10  # slips in a row


class Locking(NamedTuple):
    """n cycles of neuron 1 to m of neuron 2."""

    n: int
    m: int
    settled: bool


def phases(onsets1_ms: np.ndarray, onsets2_ms: np.ndarray) -> np.ndarray:
    """Neuron 1's count of cycles, with its fraction, at each onset of neuron 2 that falls inside one."""
    inside = onsets2_ms[(onsets2_ms >= onsets1_ms[0]) & (onsets2_ms <= onsets1_ms[-1])]
    return np.interp(inside, onsets1_ms, np.arange(len(onsets1_ms)))


def mean_lag_pi(phase: np.ndarray) -> float:
    """The circular mean of how far neuron 2 follows neuron 1, from 0 to 2 in units of π."""
    return float(np.angle(np.exp(2j * np.pi * phase).sum()) / np.pi) % 2 % 2  # the first can round up to 2


def find_locking(phase: np.ndarray) -> Locking | None:
    """The simplest ratio at which the phases come back to where they were, twice over, without drift."""
    for m in range(1, min(MAX_RATIO_TERM, len(phase) // 2) + 1):
        advance = phase[m:] - phase[:-m]
        n = round(float(advance.mean()))
        if not 1 <= n <= MAX_RATIO_TERM or math.gcd(n, m) > 1 or len(advance) < 2:
            continue
        slip = advance - n
        if max(np.ptp(phase[k::m] - n * np.arange(len(phase[k::m]))) for k in range(m)) > _LOCKED_SPREAD / m:
            continue
        one_way = (slip > 0).all() or (slip < 0).all()
        size = np.abs(slip)
        # A drift is smooth and does not die away. Jitter that happens to point one way is not smooth.
        smooth = size.max() < 2 * size.min() or (np.diff(size) > 0).all() or len(size) > _BEYOND_CHANCE
        if one_way and smooth and size[-1] > max(_STILL / 10, 0.7 * size[0]):
            continue
        return Locking(n, m, settled=not one_way or bool(size[-1] < _STILL))
    return None
