"""The cells' past, which synapses with a delay read: a ring with a record for each of the solver's steps.

A record has the times at which the step began and ended, and then the interpolant of each variable that is
sensed. The functions here are parts of the driver in `block_kernel.py`, and have one lane.
"""

import numpy as np
from numba.extending import register_jitable

from hco_core.solver import layout
from hco_core.solver.blocks import WIDTH

BEGAN, ENDED, _FIRST_CHANNEL = range(3)
_PER_CHANNEL = 6  # the value and the slope at each end, and the a and b of spike_time.py
# A step spans at most so many steps of the past. So it cannot pass over a spike, where those were short.
_MOST_STEPS_SPANNED = 3
_LEAST_SHARE_OF_THE_TIME = 1e-13  # a shorter step would not move the clock


def record_size(channels: int) -> int:
    return _FIRST_CHANNEL + _PER_CHANNEL * channels


@register_jitable(forceinline=True)
def note_an_end(flat: np.ndarray, channels: np.ndarray, past: np.ndarray, count: int, end: int) -> None:
    """Of the record with this number. `channels` has the offsets of a column, a value and its slope."""
    record = past[count & (len(past) - 1)]
    record[end] = flat[channels[0, 0] + WIDTH * layout.TIME]
    for channel in range(len(channels)):
        first, column = _FIRST_CHANNEL + _PER_CHANNEL * channel, channels[channel, 0]
        record[first + 2 * end], record[first + 2 * end + 1] = (
            flat[channels[channel, 1]],
            flat[channels[channel, 2]],
        )
        is_a_voltage = channels[channel, 1] == column + WIDTH * layout.STATE
        for k in range(2):
            record[first + 4 + k] = flat[column + WIDTH * (layout.QUINTIC + k)] if is_a_voltage else 0


@register_jitable(forceinline=True)
def _record_at(past: np.ndarray, count: int, number: int, time_ms: float) -> int:
    """The number of the one that holds this time, searched from an earlier number onward."""
    while number < count - 1 and past[number & (len(past) - 1), ENDED] < time_ms:
        number += 1
    return number


@register_jitable(forceinline=True)
def longest_step(flat: np.ndarray, delayed: np.ndarray, past: np.ndarray, count: int) -> tuple[float, int]:
    """It must not outrun the past that is known. Also returns the number of the oldest record in use.

    `delayed` has a row for each such synapse: the offsets of its column and of the rows for its sender's
    past, its sender's first channel, and how many channels it reads.
    """
    longest_ms, oldest = np.inf, count
    for wire in range(len(delayed)):
        column = delayed[wire, 0]
        now_ms, delay_ms = flat[column + WIDTH * layout.TIME], flat[column + WIDTH * layout.DELAY]
        number = _record_at(past, count, int(flat[column + WIDTH * layout.RECORD]), now_ms - delay_ms)
        flat[column + WIDTH * layout.RECORD], oldest = number, min(oldest, number)
        longest_ms = min(longest_ms, delay_ms)
        if number + _MOST_STEPS_SPANNED < count:
            reach_ms = past[(number + _MOST_STEPS_SPANNED) & (len(past) - 1), ENDED] - (now_ms - delay_ms)
            longest_ms = min(longest_ms, max(reach_ms, _LEAST_SHARE_OF_THE_TIME * now_ms))
    return longest_ms, oldest


@register_jitable
def look_back(flat: np.ndarray, delayed: np.ndarray, past: np.ndarray, count: int) -> None:
    """Give each delayed synapse its sender's variables as they were, or else as they were at the start."""
    for wire in range(len(delayed)):
        column = delayed[wire, 0]
        time_ms = flat[column + WIDTH * layout.TRIAL_TIME] - flat[column + WIDTH * layout.DELAY]
        slot = _record_at(past, count, int(flat[column + WIDTH * layout.RECORD]), time_ms) & (len(past) - 1)
        length_ms = past[slot, ENDED] - past[slot, BEGAN]
        s = (time_ms - past[slot, BEGAN]) / length_ms if count and time_ms > past[slot, BEGAN] else 0.0
        for k in range(delayed[wire, 3]):
            first = _FIRST_CHANNEL + _PER_CHANNEL * (delayed[wire, 2] + k)
            value, rise = past[slot, first], past[slot, first + 2] - past[slot, first]
            leaving, arriving = (
                length_ms * past[slot, first + 1] - rise,
                length_ms * past[slot, first + 3] - rise,
            )
            quintic = s * (1 - s) * (past[slot, first + 4] + past[slot, first + 5] * s)
            moved = s * (rise + (1 - s) * ((1 - s) * leaving - s * arriving + quintic))
            flat[delayed[wire, 1] + WIDTH * k] = value + moved if s else value
