"""A lane for a file's equations, which may be reset, prove stiff, or have no value."""

import math

import numpy as np

from hco_core.base.errors import SolverError
from hco_core.model.parameters import NeuronConstants
from hco_core.model.scenario import Scenario, paced_ms
from hco_core.solver import layout
from hco_core.solver.lane import TOLERANCE, Lane
from hco_core.solver.stiff import StiffSolver

_GRACE_STEPS, _MORE_THAN_ON_THE_SHELF = 5_000_000, 10
# LSODA's steps cost far more. So a file is stiff only if a usual run would take this many of the kernel's.
_COST_OF_A_STIFF_STEP, _MOST_HELD_STEPS = 30, 2e6


class FileLane(Lane):
    def load(self, scenario: Scenario, tolerance: float = TOLERANCE) -> None:
        super().load(scenario, tolerance)
        self._stiff: StiffSolver | None = None
        self._has_failed, rows, model = False, self.rows, self.equations.model
        usual_ms = max(paced_ms(scenario, 4000), model.duration_ms)
        rows[layout.STEP] = min(model.fixed_step_ms, model.duration_ms) / 100
        rows[layout.MV] = model.mv
        rows[layout.TO_CONDITION], rows[layout.CROSSED_AT] = math.inf, -math.inf
        rows[layout.STIFF_STEP], rows[layout.PATIENCE] = usual_ms / _MOST_HELD_STEPS, layout.MOST_PATIENCE

    def step_stiffly(self, *records: np.ndarray) -> None:
        """In place of the kernel. The other lanes wait until this one is done."""
        self._stiff = self._stiff or StiffSolver(self.equations, self._neuron_in)
        steps = self._stiff.advance(self.rows, *records)
        self.steps += _COST_OF_A_STIFF_STEP * steps
        self._has_failed = not steps

    def attend(self) -> None:
        """After each call of the kernel."""
        if not self.is_stiff and 0 < self.rows[layout.PAUSE, 0] < math.inf:
            self._has_failed = not self.rows[layout.STEP, 0] > 1e-6 * self.equations.model.crossing_step_ms
        if self.rows[layout.RESETS_DUE].any():
            self._reset()

    def _reset(self) -> None:
        """A sample on each side of the jump keeps it upright in a picture."""
        model, state = self.equations.model, self.state
        is_sampled = self.rows[layout.SAMPLING, 0]
        if is_sampled:
            self.sample_now()
        for index in range(1 if model.is_a_circuit else len(state)):
            bits, column = int(self.rows[layout.RESETS_DUE, self.columns[index]]), self.columns[index]
            values = self.rows[self._own.constants : self._own.end, column]
            p = NeuronConstants(**dict(zip(self.equations.constants, values, strict=True)))
            due = [k for k in range(bits.bit_length()) if bits >> k & 1]
            model.reset(state if model.is_a_circuit else state[index : index + 1], due, p)
        self.state, self.rows[layout.RESETS_DUE], self.rows[layout.TO_CONDITION] = state, 0, math.inf
        for row in (layout.V_MIN, layout.TROUGH):
            np.minimum(self.rows[row], self.rows[layout.STATE], out=self.rows[row])
        if is_sampled:
            self.sample_now()

    def _check_progress(self, now_ms: float, most_per_ms: float) -> None:
        if self._has_failed:
            raise SolverError(
                f"the solver cannot proceed past t = {now_ms:.6g}: a variable grows without bound there, "
                "or a formula has no value, as with the logarithm of a negative number"
            )
        most_per_ms = _MORE_THAN_ON_THE_SHELF * most_per_ms + 2 / self.equations.model.longest_step_ms
        if self.steps > _GRACE_STEPS + most_per_ms * now_ms:
            raise SolverError(f"the solver gave up at t = {now_ms:.6g}: these equations need too many steps")
