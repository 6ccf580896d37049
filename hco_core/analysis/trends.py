"""Whether a measurement, taken once a cycle, has come to hold still."""

from enum import IntEnum
from typing import NamedTuple

import numpy as np

PERIOD_WITHIN, LAG_WITHIN = 0.01, 0.02  # what "settled" promises: a share of the period, and cycles
_FEWEST, _MANY = 3, 25  # cycles
_DYING_AWAY = 0.7  # each change, against the one before

# The next five are shares of the promise.
_ROUND_OFF = 2e-4  # a change this small is the solver's own error
_COPY_WITHIN = 0.05  # between a cycle and the one that it repeats
_STILL_TO_COME = 0.1  # of a change that is dying away
_STANDARD_ERROR = 0.25
_FEW_WITHIN = 1.5  # the range of values that are too few for a standard error
_LENGTHS_TRIED, _LONGEST_REPEAT = 4, 200  # cycles
_BATCHES = 6
_CLEAR_TREND = 5  # standard errors between the halves of a noisy series
_SMOOTH = 0.8  # mean square step over variance: 2 for independent values, 0.3 for six on a line


class Evidence(IntEnum):
    """How well a run shows that something lasts. A whole has that of its weakest part."""

    CHANGING = 0  # or seen too briefly
    STATIONARY = 1  # it varies about a steady mean, as a chaotic transient also does until it ends
    REPEATING = 2  # it comes back to the same values, ever more exactly


class Steadiness(NamedTuple):
    evidence: Evidence
    lasting: np.ndarray  # the values to report: the last whole repeat, the end of a drift, or else all


def steps(values: np.ndarray) -> np.ndarray:
    """np.diff without its checks, which cost several times the subtraction for one run's spikes."""
    return values[1:] - values[:-1]


def steadiness(values: np.ndarray, within: float, is_noisy: bool = False) -> Steadiness:
    """Whether the mean of these values will stay `within` this much of what it is.

    In noise no run of usual length could promise that, so it asks only that they show no trend.
    """
    if is_noisy:
        return Steadiness(Evidence.CHANGING if _has_a_trend(values, within) else Evidence.STATIONARY, values)
    if length := _converging_repeat(values, within):
        return Steadiness(Evidence.REPEATING, values[-length:])
    late = values[-max(len(values) // 2, _FEWEST) :]
    if len(late) < _FEWEST:
        return Steadiness(Evidence.CHANGING, values)
    changes = steps(late)
    if (changes > 0).all() or (changes < 0).all():  # a drift, and only its end is near what will last
        latest, before = abs(changes[-1]), abs(changes[-2])
        if latest < _DYING_AWAY * before and latest < _STILL_TO_COME * within:
            return Steadiness(Evidence.STATIONARY, values[-1:])
        if len(late) > _FEWEST or latest < 2 * before:  # or else it may be jitter that points one way twice
            return Steadiness(Evidence.CHANGING, values[-1:])
    is_steady = (
        _has_a_steady_mean(values, within) if len(values) >= _MANY else np.ptp(values) < _FEW_WITHIN * within
    )
    return Steadiness(Evidence.STATIONARY if is_steady else Evidence.CHANGING, values)


def _has_a_trend(values: np.ndarray, within: float) -> bool:
    """Or they are too few to show one."""
    if len(values) < _FEWEST:
        return True
    earlier, later = np.array_split(values, 2)
    error = np.sqrt(2 * (steps(values) ** 2).mean() / len(values))
    return bool(abs(later.mean() - earlier.mean()) > max(_CLEAR_TREND * error, within))


def repeat_cycles(cycles_ms: np.ndarray) -> int:
    """After how many cycles the last ones copy those before them within 0.1%; 0 if they do not."""
    return next(iter(_repeat_lengths(cycles_ms, 1e-3 * cycles_ms.mean())), 0)


def _repeat_lengths(values: np.ndarray, within: float) -> list[int]:
    """The shortest few numbers of cycles after which the last values copy earlier ones."""
    found = []
    back = values[-2::-1][: min(len(values) // 2, _LONGEST_REPEAT)]
    for length in (1 + np.flatnonzero(np.abs(back - values[-1]) < within)).tolist():
        # A third of them, since a spiker's intervals can be alike for long stretches between two pauses.
        count = min(max(length, 2, len(values) // 3), len(values) - length)
        if np.abs(values[-count:] - values[-count - length : -length]).max() < within:
            found.append(length)
        if len(found) == _LENGTHS_TRIED:
            break
    return found


def _converging_repeat(values: np.ndarray, within: float) -> int:
    """The length of a repeat that the values close in on; 0 if there is none.

    A rhythm that slowly leaves an unstable state also copies itself closely, but by a growing error.
    """
    for length in _repeat_lengths(values, _COPY_WITHIN * within) if len(values) > 1 else ():
        stride = length * max(len(values) // (4 * length), 1)  # long enough to lift a drift above round-off
        changes = np.abs(values[stride:] - values[:-stride])
        count = max(length, 2 if len(changes) >= stride + 2 else 1)
        latest = changes[-count:].max()
        if latest < _ROUND_OFF * within:
            return length
        if len(changes) >= stride + count:
            earlier = changes[-count - stride : -stride].max()
            if latest**2 < _STILL_TO_COME * within * (earlier - latest):  # the sum of a geometric series
                return length
    return 0


def _has_a_steady_mean(values: np.ndarray, within: float) -> bool:
    """Means of batches, unlike single cycles, are nearly independent, so their scatter gives the error."""
    size = len(values) // _BATCHES
    means = values[-size * _BATCHES :].reshape(_BATCHES, size).mean(axis=1)
    variance = means.var(ddof=1)
    has_a_trend = (steps(means) ** 2).mean() < _SMOOTH * variance
    return bool(variance < _BATCHES * (_STANDARD_ERROR * within) ** 2 and not has_a_trend)
