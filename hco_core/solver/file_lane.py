"""A lane for a file's equations, which may be reset, prove stiff, or have no value."""

import math

import numpy as np

from hco_core.base.errors import SolverError
from hco_core.model.equations import Equations
from hco_core.model.parameters import NeuronConstants
from hco_core.model.scenario import Scenario, paced_ms
from hco_core.solver import layout
from hco_core.solver.failures import fastest_variable, why_stuck
from hco_core.solver.lane import Lane

_GRACE_STEPS, _MORE_THAN_A_BUILT_IN_MODEL = 5_000_000, 10
# The stiff solver must first be compiled. So it takes over only if a usual run would take this many steps.
_MOST_HELD_STEPS = 2e6
_MOST_STEPS_IN_AN_INSTANT = 12_000  # the upstroke into a reset takes a few hundred
# Resets pile up if one acts three times with at most these intervals, in crossing steps.
_PILED_UP = (1e5, 1e3)


class FileLane(Lane):
    def load(self, scenario: Scenario, tolerance: float | None = None) -> None:
        super().load(scenario, tolerance)
        rows, model, models = self.rows, self.circuit.model, self.circuit.models
        usual_ms = max(paced_ms(scenario, 4000), model.duration_ms)
        rows[layout.STEP] = min(min(each.numerics.fixed_step_ms, each.duration_ms) for each in models) / 100
        self._cell_rows[layout.MV] = [models[index].units.millivolt for index in self._neuron_in]
        rows[layout.NEURONS] = scenario.neurons
        rows[layout.TO_CONDITION], rows[layout.CROSSED_AT] = math.inf, -math.inf
        rows[layout.STIFF_STEP], rows[layout.PATIENCE] = usual_ms / _MOST_HELD_STEPS, layout.MOST_PATIENCE
        rows[layout.LEAST_PATIENCE] = -layout.MOST_PATIENCE
        self._last_progress = 0.0, 0  # a time, and the steps that it took to get there
        # The last two times at which each reset of each cell acted.
        self._reset_times_ms: dict[tuple[int, int], tuple[float, float]] = {}
        self._piled_up: str | None = None  # the name of a reset
        self._crossing_step_ms = min(each.crossing_step_ms for each in self.circuit.parts)
        is_timed_by_resets = [bool(self._spike_resets(index)) for index in range(scenario.neurons)]
        self.set_thresholds(np.where(is_timed_by_resets, math.inf, self.thresholds_mv))

    def _spike_resets(self, index: int) -> frozenset[int]:
        model = self.circuit.models[index]
        return (
            model.roles.spike_resets[index if model.has_own_synapses else 0]
            if model.roles.spike_resets
            else frozenset()
        )

    def attend(self) -> None:
        """After each call of the kernel."""
        self.has_been_stiff |= self.is_stiff
        if self.rows[layout.RESETS_DUE].any():
            self._reset()

    def _reset(self) -> None:
        """A sample on each side of the jump keeps it upright in a picture."""
        is_sampled = self.rows[layout.SAMPLING, 0]
        if is_sampled:
            self.sample_now()
        self._apply_resets()
        self.rows[layout.RESETS_DUE], self.rows[layout.TO_CONDITION] = 0, math.inf
        for row in (layout.V_MIN, layout.TROUGH):
            np.minimum(self.rows[row], self.rows[layout.STATE], out=self.rows[row])
        np.maximum(self.rows[layout.V_MAX], self.rows[layout.STATE], out=self.rows[layout.V_MAX])
        if is_sampled:
            self.sample_now()

    def _apply_resets(self) -> None:
        state, is_whole = self.state.reshape(self.circuit.neurons, -1), self.equations.model.has_own_synapses
        for index in range(1 if is_whole else len(state)):
            done = self._reset_column(
                self.columns[index], self.equations, state if is_whole else state[index : index + 1]
            )
            self._after_resets(
                [k for k in (range(len(state)) if is_whole else (index,)) if done & self._spike_resets(k)]
            )
        self.state = state

    def _reset_column(self, column: int, equations: Equations, state: np.ndarray) -> set[int]:
        """Apply those that are due there to these rows of state. Returns all that acted."""
        own, bits = layout.model_rows(equations), int(self.rows[layout.RESETS_DUE, column])
        values = self.rows[own.constants : own.end, column]
        p = NeuronConstants(**dict(zip(equations.constants, values, strict=True)))
        done = equations.model.reset(state, [k for k in range(bits.bit_length()) if bits >> k & 1], p)
        for place in done:
            earlier_ms = self._reset_times_ms.get((column, place), (-math.inf, -math.inf))
            self._reset_times_ms[column, place] = earlier_ms[1], self.time_ms
            intervals_ms = earlier_ms[1] - earlier_ms[0], self.time_ms - earlier_ms[1]
            if all(ms < most * self._instant_ms for ms, most in zip(intervals_ms, _PILED_UP, strict=True)):
                self._piled_up = equations.model.reset_name(place)
        return done

    def _after_resets(self, spiking: list[int]) -> None:
        for index in spiking:
            self._note_spike(index)
        if not spiking:  # it may have bounced, and a long step would pass over a short flight
            self.rows[layout.STEP] = np.minimum(self.rows[layout.STEP], 4 * self._instant_ms)

    def _note_spike(self, index: int) -> None:
        """The same record that the kernel makes where V crosses a threshold."""
        rows, column = self.rows, self.columns[index]
        slow = self.state[self.circuit.slow_places][self._neuron_in]
        self.note_spikes(column, np.array([[self.time_ms, *slow, 0, rows[layout.TROUGH, column]]]))
        rows[layout.TROUGH, column] = rows[layout.STATE, column]

    @property
    def _instant_ms(self) -> float:
        return max(self._crossing_step_ms, 1e-14 * self.time_ms)

    def _check_progress(self, now_ms: float, most_per_ms: float) -> None:
        cannot = f"the solver cannot proceed past t = {now_ms:.6g}"
        if self._piled_up is not None:
            raise SolverError(
                f"{cannot}: the resets pile up there, since {self._piled_up} acts at ever shorter intervals"
            )
        if abs(now_ms - self._last_progress[0]) > self._instant_ms:
            self._last_progress = now_ms, self.steps
        if self.steps > self._last_progress[1] + _MOST_STEPS_IN_AN_INSTANT:
            raise SolverError(f"{cannot}: {why_stuck(self.scenario, self.state, now_ms)}")
        most_per_ms = _MORE_THAN_A_BUILT_IN_MODEL * most_per_ms + 2 / self.rows[layout.LONGEST_STEP, 0]
        if self.steps > _GRACE_STEPS + most_per_ms * now_ms:
            raise SolverError(
                f"the solver gave up at t = {now_ms:.6g}: these equations need too many steps, and "
                f"{fastest_variable(self.scenario, self.state, now_ms)} changes fastest"
            )
