"""How a column of the kernel's vectors sees the other neurons of its lane."""

from collections.abc import Callable
from functools import partial
from operator import xor

from hco_core.solver.simd import Pack


def of_other(value: Pack, rank: int, lane_width: int) -> Pack:
    """In each column, the value of the first, second, … of the other columns of its lane."""
    return value.shuffled(lambda k: k - k % lane_width + rank + (rank >= k % lane_width))


def of_column(value: Pack, column: int, lane_width: int) -> Pack:
    """In each column, the value of this one of its lane."""
    return value.shuffled(lambda k: k - k % lane_width + column)


def over_lane(combine: Callable[[Pack, Pack], Pack], value: Pack, lane_width: int) -> Pack:
    """All columns of each lane combined, with the same bits in every one."""
    for level in range(lane_width.bit_length() - 1):
        value = combine(value, value.shuffled(partial(xor, 1 << level)))
    return value
