"""States of a lone cell in which some of its variables stand still."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from hco_core.model.state import V

_NEWTON_STEPS, _CONVERGED = 40, 1e-9


def solved(
    slopes_at: Callable[[list[Any]], Sequence[Any]],
    y: np.ndarray,
    unknown: Sequence[int],
    still: Sequence[int],
) -> np.ndarray:
    """The states `y`, side by side, with the `unknown` variables moved until the `still` ones have no slope.

    By Newton's method, with NaN where it fails.
    """
    y, count = np.array(y, float), len(unknown)
    for _ in range(_NEWTON_STEPS if count else 0):
        nudges = 1e-7 * abs(y[unknown]) + 1e-10
        trials = np.repeat(y[:, None], count + 1, axis=1)
        trials[unknown, range(1, count + 1)] += nudges
        slopes = np.array(np.broadcast_arrays(*slopes_at([*trials]), trials[V]))[still]
        with np.errstate(all="ignore"):
            jacobians = np.moveaxis((slopes[:, 1:] - slopes[:, :1]) / nudges, -1, 0)
            inverses = np.linalg.pinv(np.nan_to_num(jacobians, posinf=0, neginf=0))
            steps = -np.einsum("kij,jk->ik", inverses, slopes[:, 0])
            y[unknown] += steps
        is_open = ~(abs(steps) <= _CONVERGED * abs(y[unknown]) + 1e-14).all(axis=0)
        if not (is_open & np.isfinite(steps).all(axis=0)).any():
            break
    return np.where(is_open, np.nan, y) if count else y
