"""Random sequences in which any value can be had without those before it.

So a seed fixes the whole signal, wherever a run starts or stops. Stored links depend on every bit of this.
"""

import math

import numpy as np

HOLDS_PER_TAU, _MOST_HOLDS_PER_TAU = 10, 1000
_LONGEST_USUAL_HOLD_MS = 1.0  # so that slow noise does not move in jumps that a neuron would answer
_FORGOTTEN_AFTER_TAUS = 20
_ORIGIN = 2**20  # of the counter, which leaves room for the values before time 0
_PER_COUNT = 4  # Philox gives four words for each value of its counter


def noise_hold_ms(tau_ms: float) -> float:
    """How long each value of the noise lasts."""
    return min(tau_ms / HOLDS_PER_TAU, max(_LONGEST_USUAL_HOLD_MS, tau_ms / _MOST_HOLDS_PER_TAU))


def white(seed: int, stream: int, first: int, count: int) -> np.ndarray:
    """Independent standard normal values, from the one with the number `first`.

    NumPy promises the raw words of Philox for good, but not its normal values. So these are by Box and
    Muller's method, and in single precision, which hides the last bits in which platforms differ.
    """
    counter, skipped = divmod(first + _ORIGIN, _PER_COUNT)
    words = np.random.Philox(key=seed + (stream << 64), counter=counter).random_raw(skipped + count)[skipped:]
    radius, turn = ((words >> 32) + 0.5) / 2**32, (words & 0xFFFFFFFF) / 2**32
    return (np.sqrt(-2 * np.log(radius)) * np.cos(2 * np.pi * turn)).astype(np.float32).astype(float)


def ornstein_uhlenbeck(seed: int, stream: int, first: int, count: int, tau_ms: float) -> np.ndarray:
    """The process of unit variance, sampled exactly once a hold. It is stationary from the start.

    Each value is a fading sum of the white ones before it. The span of that sum doubles with each pass.
    """
    share = noise_hold_ms(tau_ms) / tau_ms
    passes = math.ceil(math.log2(_FORGOTTEN_AFTER_TAUS / share))
    values = white(seed, stream, first - 2**passes + 1, count + 2**passes - 1)
    for span in (2**k for k in range(passes)):
        values = values[span:] + math.exp(-span * share) * values[:-span]
    return math.sqrt(-math.expm1(-2 * share)) * values
