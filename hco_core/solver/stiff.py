"""A lane that has proved stiff: SciPy's LSODA takes its steps, on the compiled right-hand side."""

import warnings
from typing import Any

import numpy as np

from hco_core.model.equations import Equations
from hco_core.solver import layout

STEPS_PER_CALL = 200  # fewer than the spikes that a call has room for
_TIGHTEST = 1e-12
# LSODA begins with an explicit method, and may keep to it. The kernel is far quicker at that, and takes over.
_STEPS_TO_FIND_IT_STIFF = 500

# Its failure is reported in our own words.
warnings.filterwarnings("ignore", "lsoda:", UserWarning, r"scipy\.integrate")


class StiffSolver:
    """Carries on from call to call, and starts anew wherever the lane was changed or a condition crossed."""

    def __init__(self, equations: Equations, order: list[int]) -> None:
        from hco_core.solver.stiff_kernel import StiffKernels  # Numba is slow to import

        self._equations, self._order = equations, np.array(order, np.int64)
        self._kernels = StiffKernels(equations, len(order))
        self._columns = [order.index(index) for index in range(max(order) + 1)]
        self._solver: Any = None

    def _started(self, rows: np.ndarray) -> Any:
        from scipy.integrate import LSODA

        y = rows[layout.STATE : layout.STATE + self._equations.size].T[self._columns].ravel()
        scratch, order, slope, compute = rows.copy(), self._order, np.empty_like(y), self._kernels.slope
        self._scratch, self._taken = scratch, 0

        def right_hand_side(time: float, y: np.ndarray) -> np.ndarray:
            compute(scratch, order, slope, y, time)
            return slope

        tolerance = max(rows[layout.TOLERANCE, 0], _TIGHTEST)
        floors = np.tile([x.error_scale for x in self._equations.variables.values()], len(self._columns))
        time, stop, longest = rows[[layout.TIME, layout.STOP, layout.LONGEST_STEP], 0]
        return LSODA(
            right_hand_side, time, y, stop, max_step=longest, rtol=tolerance, atol=tolerance * floors
        )

    def _tiny(self, time: float) -> float:
        return max(self._equations.model.crossing_step_ms, 1e-14 * time)

    def _across(self, time: float, y: np.ndarray, stop: float) -> list[float] | None:
        """LSODA creeps up to a large jump and stalls there. So a tiny Euler step crosses one that is near."""
        slope, later = np.empty_like(y), min(time + 2 * self._tiny(time), stop)
        self._kernels.slope(self._scratch, self._order, slope, y, time)
        moved = y + (later - time) * slope
        crosses = np.isfinite(moved).all() and self._kernels.crosses(self._scratch, self._order, y, moved)
        return [later, *moved] if crosses else None

    def _at_the_crossing(self, time: float, y: np.ndarray) -> list[list[float]]:
        """Just before and just after the first condition that the latest step crossed, by bisection."""
        solver, between = self._solver, self._solver.dense_output()
        before, after = (time, y), (solver.t, solver.y)
        while after[0] - before[0] > self._tiny(time):
            middle = (before[0] + after[0]) / 2
            state = np.ascontiguousarray(between(middle))
            if self._kernels.crosses(self._scratch, self._order, y, state):
                after = middle, state
            else:
                before = middle, state
        self._kernels.crosses(self._scratch, self._order, y, after[1])
        return [[at, *state] for at, state in (before, after) if at > time]

    def advance(self, rows: np.ndarray, *records: np.ndarray) -> int:
        """Some steps toward the lane's pause. Returns their number, which is 0 if LSODA fails."""
        time, stop, pause, is_known = rows[[layout.TIME, layout.STOP, layout.PAUSE, layout.SLOPE_IS_KNOWN], 0]
        if not (self._solver and is_known and (self._solver.t, self._solver.t_bound) == (time, stop)):
            self._solver = self._started(rows)
        solver, crosses, work, steps = self._solver, self._kernels.crosses, rows.copy(), list[list[float]]()
        while self._solver and len(steps) < STEPS_PER_CALL and solver.t < min(pause, stop):
            time, y = solver.t, solver.y.copy()
            solver.step()
            state = solver.y.tolist()
            has_failed = solver.status == "failed" or not abs(sum(state)) < np.inf
            is_stuck = crosses and (has_failed or solver.t - time < self._tiny(time))
            if is_stuck and (across := self._across(time, y, stop)):
                steps.append(across)
            elif has_failed:
                self._solver = None
                break
            elif crosses and crosses(self._scratch, self._order, y, solver.y):
                steps += self._at_the_crossing(time, y)
            else:
                steps.append([solver.t, *state])
                self._taken += 1
                if self._taken == _STEPS_TO_FIND_IT_STIFF and not solver.njev:
                    work[layout.PATIENCE], work[layout.TO_CONDITION], self._solver = (
                        layout.MOST_PATIENCE,
                        np.inf,
                        None,
                    )
                continue
            work[layout.RESETS_DUE], self._solver = self._scratch[layout.RESETS_DUE], None
        if steps:
            self._kernels.follow(work, self._order, np.array(steps), *records)
            rows[:] = work
        return len(steps)
