"""When V passed the spike threshold, on an interpolant of the latest step.

At the share s of a step, that is the cubic Hermite interpolant plus s²(1 − s)²(a + b·s). The second term
leaves the ends alone. It is 0 for the built-in spiking cells, whose steps at the threshold are short.
"""

import numpy as np
from numba.extending import register_jitable

from hco_core.model.state import V
from hco_core.solver import layout, tableau
from hco_core.solver.simd import Pack, Rows, maximum, minimum

_NEWTON_STEPS = 3
# Two of the method's stages, a quarter and about two thirds of the way through a step.
INNER_STAGES = (6, 8)
_SHARES = [tableau.NODES[stage - 1] for stage in INNER_STAGES]
# From the second term's slopes at those shares to its a and b.
_TO_COEFFICIENTS = np.linalg.inv(
    [[2 * s * (1 - s) * (1 - 2 * s), s * s * (1 - s) * (3 - 5 * s)] for s in _SHARES]
).tolist()


def quintic_term(rise: Pack, start: Pack, inner: list[Pack], end: Pack) -> list[Pack]:
    """The a and b with which the interpolant has the inner stages' slopes too. Slopes are per whole step."""
    square, cube = 3 * rise - 2 * start - end, start + end - 2 * rise
    first, second = (
        slope - (start + 2 * s * square + 3 * s * s * cube) for slope, s in zip(inner, _SHARES, strict=True)
    )
    return [of_first * first + of_second * second for of_first, of_second in _TO_COEFFICIENTS]


def fall_time(rows: Rows, v0: Pack, v1: Pack, v_slope: Pack) -> Pack:
    """When V fell through the threshold in the latest step, from v0 above it to v1. By Newton's method."""
    step_ms = rows[layout.TIME] - rows[layout.LAST_TIME]
    d0, d1 = step_ms * rows[layout.LAST_V_SLOPE], step_ms * v_slope
    square, cube = 3 * (v1 - v0) - 2 * d0 - d1, d0 + d1 - 2 * (v1 - v0)
    s = v0 / (v0 - v1)
    for _ in range(_NEWTON_STEPS):
        height = v0 + s * (d0 + s * (square + s * cube))
        height += (s * (1 - s)) ** 2 * (rows[layout.QUINTIC] + rows[layout.QUINTIC + 1] * s)
        slope = minimum(d0 + s * (2 * square + 3 * s * cube), 0.1 * (v1 - v0))
        s = minimum(maximum(s - height / slope, 0), 1)
    return rows[layout.LAST_TIME] + s * step_ms


@register_jitable
def _is_below(terms: tuple[float, ...], s: float) -> bool:
    v0, d0, square, cube, a, b = terms
    return v0 + s * (d0 + s * (square + s * cube)) < -((s * (1 - s)) ** 2) * (a + b * s)


@register_jitable
def crossing_time(work: np.ndarray, column: int, size: int) -> float:
    """In ms, or −1 if it did not. V may graze the threshold, and be on one side of it at both ends."""
    start_ms, threshold = work[layout.LAST_TIME, column], work[layout.THRESHOLD, column]
    step_ms = work[layout.TIME, column] - start_ms
    v0, v1 = work[layout.LAST_V, column] - threshold, work[layout.STATE + V, column] - threshold
    d0, d1 = step_ms * work[layout.LAST_V_SLOPE, column], step_ms * work[layout.STATE + size + V, column]
    square, cube = 3 * (v1 - v0) - 2 * d0 - d1, d0 + d1 - 2 * (v1 - v0)
    terms = (v0, d0, square, cube, work[layout.QUINTIC, column], work[layout.QUINTIC + 1, column])
    low, width = 0.0, 1.0
    if (v0 < 0) == (v1 < 0):
        turn = d0 / (d0 - d1)
        if not 0 < turn < 1 or _is_below(terms, turn) == (v0 < 0):
            return -1.0
        low, width = (0.0, turn) if v0 < 0 else (turn, 1 - turn)
    for _ in range(24):
        width /= 2
        s = low + width
        low = s if _is_below(terms, s) else low
    return start_ms + step_ms * (low + width / 2)
