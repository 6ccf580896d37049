"""Whether a measurement, taken once a cycle, has come to hold still."""

import numpy as np

_REPEATS_WITHIN = 1e-3  # relative
_STEADY_H_T, _STEADY_CYCLES = 0.1, 0.01  # relative
_FEW_CYCLES, _MANY_CYCLES = 5, 25


def steps(values: np.ndarray) -> np.ndarray:
    """np.diff without its checks, which cost several times the subtraction for one run's spikes."""
    return values[1:] - values[:-1]


def is_trending(cycles_ms: np.ndarray) -> bool:
    """Whether the cycles keep lengthening or keep shortening, by more than 2% in all."""
    changes = steps(cycles_ms)
    one_way = len(changes) > 2 and ((changes > 0).all() or (changes < 0).all())
    return bool(one_way and abs(changes.sum()) > 0.02 * cycles_ms[-1])


def repeat_cycles(cycles_ms: np.ndarray) -> int:
    """After how many cycles the last ones copy those before them; 0 if they do not."""
    within_ms = _REPEATS_WITHIN * cycles_ms.mean()
    for shift in range(1, len(cycles_ms) // 2 + 1):
        count = min(max(shift, 2), len(cycles_ms) - shift)
        if np.abs(cycles_ms[-count:] - cycles_ms[-count - shift : -shift]).max() < within_ms:
            return shift
    return 0


def can_be_trusted(onsets_ms: np.ndarray, onset_h_t: np.ndarray, one_to_one: bool) -> bool:
    """An irregular rhythm can be a chaotic transient, which ends without warning when one burst is too weak.

    So it must repeat, or have lasted long, or at 1:1 refill h_T about equally for each cycle.
    """
    cycles_ms = steps(onsets_ms)
    steady = one_to_one and np.ptp(onset_h_t) < _STEADY_H_T * onset_h_t.mean()
    if len(cycles_ms) < _FEW_CYCLES:  # too few to show their range, so they must agree closely
        steady &= np.ptp(cycles_ms) < _STEADY_CYCLES * cycles_ms.mean()
    return bool(len(cycles_ms) >= _MANY_CYCLES or steady or repeat_cycles(cycles_ms))
