"""Phase and frequency relations between two trains of cycle onsets."""

import math
from typing import Any, NamedTuple

import numpy as np

MAX_RATIO_TERM = 8
# In cycles of the faster neuron. For n:m it is divided by m, as the onsets then have m places to fall.
_LOCKED_SPREAD = 0.5
_DRIFTED = 0.03  # in the whole window
_BEYOND_CHANCE = 10  # slips in a row
_STRONG_TERM, _PART_WAY = 3, 0.25
_OUT_OF_ORDER, _LONG_UNLOCKED_CYCLES = 0.03, 100
# In noise. A lock keeps its ratio in this share of the cycles, and its phases this close together, as the
# length of their mean unit vector. Of n phases at random, that is above √(3/n) one time in twenty.
_KEPT_SHARE, _GATHERED, _GATHERED_AT_N_TO_M, _WELL_GATHERED = 0.7, 0.6, 0.8, 0.9
_ROUNDS_OF_N_TO_M, _HARDLY_SHAKEN = 5, 0.1
_CLEAR_DRIFT, _OFTEN_ROUND = 3.0, 0.12  # standard errors; and turns of the lag for each cycle
_FEW_TURNS = 2.5
_SAME_LAG = 5e-7  # cycles


class Locking(NamedTuple):
    """n cycles of neuron 1 to m of neuron 2."""

    n: int
    m: int


def phases(onsets1_ms: np.ndarray, onsets2_ms: np.ndarray) -> np.ndarray:
    """Neuron 1's count of cycles, with its fraction, at each onset of neuron 2 that falls inside one."""
    inside = onsets2_ms[(onsets2_ms >= onsets1_ms[0]) & (onsets2_ms <= onsets1_ms[-1])]
    return np.interp(inside, onsets1_ms, np.arange(len(onsets1_ms)))


def mean_lag(phase: np.ndarray) -> float:
    """The circular mean of how far neuron 2 follows neuron 1, from 0 up to 1 in cycles."""
    lag = float(np.angle(np.exp(2j * np.pi * (phase % 1)).sum()) / (2 * np.pi))
    return 0.0 if abs(lag) < _SAME_LAG else lag % 1


def _ratios(phase: np.ndarray) -> list[tuple[int, int]]:
    """The ratios that have a name and lie nearest to this one, simplest first."""
    rate = (phase[-1] - phase[0]) / (len(phase) - 1)
    nearest = ((round(rate * m), m) for m in range(1, MAX_RATIO_TERM + 1))
    return [(n, m) for n, m in nearest if n and math.gcd(n, m) == 1 and (n <= MAX_RATIO_TERM or m == 1)]


def _spread(phase: np.ndarray, n: int, m: int) -> float:
    """How far the onsets stray from their places at this ratio, in the distance between two places."""
    return m * max(np.ptp(phase[k::m] - n * np.arange(len(phase[k::m]))) for k in range(min(m, len(phase))))


def find_locking(phase: np.ndarray, is_noisy: bool = False) -> Locking | None:
    """The simplest ratio at which the phases come back to where they were, twice over, without drift."""
    if is_noisy:
        ratios = _ratios(phase) if len(phase) > 2 else ()
        return next((Locking(n, m) for n, m in ratios if _holds_in_noise(phase, n, m)), None)
    for n, m in _ratios(phase) if len(phase) > 2 else ():
        if len(phase) < max(2 * m, m + 2) or _spread(phase, n, m) > _LOCKED_SPREAD:
            continue
        slip = phase[m:] - phase[:-m] - n
        one_way = (slip > 0).all() or (slip < 0).all()
        size = np.abs(slip)
        # A drift is smooth and does not die away. Jitter that happens to point one way is not smooth.
        smooth = size.max() < 2 * size.min() or (np.diff(size) > 0).all() or len(size) > _BEYOND_CHANCE
        moved = m * abs(slip[::m].sum()) if one_way else 0
        # Of n:m, each of the m places drifts at a pace of its own, so whole rounds are compared.
        lasting = (smooth or (m > 1 and len(size) > 3)) and size[-m:].mean() > 0.7 * size[:m].mean()
        if lasting and moved > _DRIFTED:
            continue
        return Locking(n, m)
    return None


def _holds_in_noise(phase: np.ndarray, n: int, m: int) -> bool:
    """Noise may make a neuron miss a turn now and then, and that is still the same rhythm."""
    if len(phase) < max(2 * m, m + 2):
        return False
    if m > 1 and len(phase) < _ROUNDS_OF_N_TO_M * m:  # in so few rounds, some ratio would fit by chance
        return _spread(phase, n, m) < _HARDLY_SHAKEN and find_locking(phase) == (n, m)
    slip = m * (phase[m:] - phase[:-m] - n)
    gathered = min(abs(np.exp(2j * np.pi * m * phase[k::m]).mean()) for k in range(m))
    beyond_chance = min(math.sqrt(3 * m / len(phase)), _WELL_GATHERED)
    if gathered < max(beyond_chance, _GATHERED if m == 1 else _GATHERED_AT_N_TO_M):
        return False
    return bool((abs(slip) < 0.5).mean() >= _KEPT_SHARE) and not _drifts(nearest_way(slip[::m]))


def _drifts(slip: np.ndarray) -> bool:
    """Steadily and without dying away, or right round the cycle time and again."""
    moved, (earlier, later) = abs(slip.sum()), np.array_split(slip, 2)
    is_steady = len(slip) > 3 and moved > max(
        _CLEAR_DRIFT * slip.std(ddof=1) * math.sqrt(len(slip)), _DRIFTED
    )
    goes_round = moved > max(_FEW_TURNS, _OFTEN_ROUND * len(slip))
    return bool(goes_round or (is_steady and abs(later.mean()) > 0.5 * abs(earlier.mean())))


def slips_past_every_ratio(phase: np.ndarray) -> bool:
    """Only a phase that has gone all the way round has shown that there is nowhere for it to lock.

    Ratios of large numbers hold so weakly that part of the way is enough.
    """
    return all(_spread(phase, n, m) > (1 if m <= _STRONG_TERM else _PART_WAY) for n, m in _ratios(phase))


def stays_unlocked(phase: np.ndarray) -> bool:
    """Where each phase leads to the next in order, the pair has one ratio for good, and a slip shows which.

    Out of order, the slipping is irregular, and may be a chaotic transient on the way to a lock.
    """
    whole, fraction = np.divmod(phase[:-1], 1)
    following = (phase[1:] - whole)[np.argsort(fraction)]
    following = np.append(following, following[0] + 1)
    in_order = (np.maximum.accumulate(following) - following).max() < _OUT_OF_ORDER
    return bool(in_order or len(phase) >= _LONG_UNLOCKED_CYCLES) and slips_past_every_ratio(phase)


def nearest_way(cycles: Any) -> Any:
    """A difference of phases, from −½ to ½ of a cycle."""
    return (cycles + 0.5) % 1 - 0.5
