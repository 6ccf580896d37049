"""One lane of the kernel: loads a scenario into it, switches pulses and noise, and keeps its spikes."""

import math
from bisect import insort
from collections.abc import Callable, Generator
from typing import Any, TypeVar

import numpy as np

from hco_core.base.errors import SolverError
from hco_core.model.equations import Equations
from hco_core.model.forcing import STEPS_PER_DRIVE_CYCLE
from hco_core.model.registry import model_cache
from hco_core.model.scenario import (
    Scenario,
    circuit_of,
    equations_of,
    injected_current,
    pulse_edges_ms,
    wiring_of,
    work_per_ms,
)
from hco_core.model.signals import acting_drives, is_noisy
from hco_core.solver import layout
from hco_core.solver.lane_forcing import fill_holds, load_drives
from hco_core.solver.lane_shapes import Shape, row_equations
from hco_core.solver.symmetry import solving_order

# A leap over the synaptic switch is not exact enough for a tighter tolerance, or for a wider switch.
_TIGHTEST_WITH_LEAPS, _LEAST_SLOPE_WITH_LEAPS = 1e-8, 50.0
# Ordinary pairs take 5 to 10 steps a millisecond. Past this rate the solver gives up instead of hanging.
MAX_STEPS_PER_MS = 500
_SOFT_SWITCH_PER_MV = 2.0  # error control sees such a switch coming, so steps need not close in on it
_GRACE_STEPS = 100_000
_FIRST_STEP_MS = 1e-3
_FEW_HELD_STEPS = 100

T = TypeVar("T")
# Yields whenever its lane has to be stepped, and returns its result.
Task = Generator[None, None, T]


def is_sharp(slope_per_mv: float) -> bool:
    return slope_per_mv > _SOFT_SWITCH_PER_MV


def load_constants(lane_rows: np.ndarray, scenario: Scenario, order: list[int]) -> None:
    """Of the neurons and their wires, into rows of zeros. `order` has the neuron of each column."""
    wiring, columns = wiring_of(scenario), [order.index(index) for index in range(len(order))]
    equations = equations_of(scenario)
    own = layout.model_rows(equations)
    model = equations.model
    has_a_sharp_switch = model.numerics.leaps or (
        not model.has_own_synapses and is_sharp(scenario.syn_slope * model.units.millivolt)
    )
    for column, rows in enumerate(lane_rows.T):
        index = order[min(column, len(order) - 1)]
        rows[own.constants : own.end] = tuple(vars(scenario.of_neuron(index)).values())
        rows[layout.RELEASES] = has_a_sharp_switch and (equations.is_gated or wiring.releases(index))
        ranks = [other - (other > column) for other in columns]
        for source, g, e_syn in wiring.synapses[index]:
            rows[layout.SYNAPSE_G + ranks[source]], rows[layout.SYNAPSE_E + ranks[source]] = g, e_syn
        for other, g_el in wiring.gaps[index]:
            rows[layout.GAP_G + ranks[other]] = g_el


@model_cache()
def _placeholder(equations: Equations) -> Scenario:
    """What an idle lane holds, so that it computes with ordinary numbers."""
    usual = Scenario(model=equations.model)
    drives = [(1, max(usual.duration, 1), 1e-9)] * equations.drive_slots
    return usual.replace(drives=drives, **{"syn_decay": 1.0} if equations.is_gated else {})


class Lane:
    """One circuit inside the kernel's array. Spare columns repeat its last neuron, and act on nothing."""

    def __init__(self, rows: np.ndarray, shape: Shape, hold_tables: np.ndarray, place: int) -> None:
        """Its table of noise has this place among the `hold_tables`."""
        self._holds, self._place = hold_tables[place], place
        self.rows, self.shape, self._cell_rows = rows, shape, rows[:, : shape.cells]
        self.equations = row_equations(shape.parts[0])  # in a uniform circuit, those of every cell
        self._state_places, self._sample_places = (
            (np.array(its_rows), np.array(its_columns))
            for its_rows, its_columns in (shape.places_of_the_state(), shape.places_of_a_sample())
        )
        self._held_places = np.array(shape.held_rows), np.arange(shape.cells)

    def stand_by(self) -> None:
        """Be fit to be stepped with the other lanes, before a first task."""
        self.load(_placeholder(self.equations))
        self.park()

    def load(self, scenario: Scenario, tolerance: float | None = None) -> None:
        """Without a tolerance, it takes the tightest that a model of its cells asks for."""
        self.scenario, self.circuit = scenario, (circuit := circuit_of(scenario))
        tolerance = tolerance or min(model.numerics.tolerance for model in circuit.models)
        assert circuit.cells[0] == self.equations and circuit.is_uniform == self.shape.is_uniform
        self.steps, self.has_been_stiff = 0, False
        order = solving_order(scenario)
        self._neuron_in = order + order[-1:] * (self.shape.cells - len(order))
        self.columns = [order.index(index) for index in range(len(order))]
        self._find_the_state()
        slow_columns = self.columns if len(order) > 1 else [0, 0]
        self._record_places = np.array([0, *(1 + column for column in slow_columns), -2, -1])
        self.spike_pieces: list[list[np.ndarray]] = [[np.empty((0, len(self._record_places)))] for _ in order]
        self._stops_ms = [*pulse_edges_ms(scenario), scenario.duration]
        self.rows[:] = 0
        self._load_constants(order)
        self._is_noisy = is_noisy(scenario)
        if self.equations.drive_slots:
            load_drives(self.rows, scenario, self._neuron_in)
        self.state = circuit.start
        self._cell_rows[layout.THRESHOLD] = [circuit.scales(k).threshold_mv for k in self._neuron_in]
        self._cell_rows[layout.FELL] = [
            -math.inf if circuit.models[k].has_spikes else 0 for k in self._neuron_in
        ]
        self.rows[layout.STEP], self.rows[layout.TOLERANCE] = _FIRST_STEP_MS, tolerance
        self.rows[layout.LEAPS] = (
            self.equations.leaps
            and tolerance >= _TIGHTEST_WITH_LEAPS
            and scenario.syn_slope >= _LEAST_SLOPE_WITH_LEAPS
        )
        self.rows[layout.BLOCK_END] = math.inf
        self.limit_steps(math.inf)
        self.samples: list[np.ndarray] = []  # pieces, with rows of a time and the circuit's state
        self.forget_voltages()

    def _find_the_state(self) -> None:
        """A uniform circuit may have its neurons in another order, and has spare columns."""
        self._read: Any = slice(self.circuit.size)  # from the lane's places to the circuit's
        self._written: Any = slice(None)  # and the other way
        if self.shape.is_uniform:
            size = self.equations.size
            self._read, self._written = (
                [size * k + place for k in each for place in range(size)]
                for each in (self.columns, self._neuron_in)
            )

    def _load_constants(self, order: list[int]) -> None:
        load_constants(self.rows, self.scenario, order)

    @property
    def is_stiff(self) -> bool:
        return bool(self.rows[layout.PATIENCE, 0] < 0)

    def avoid_the_edge_of_stability(self) -> None:
        """Go over to the stiff solver for good, as soon as stability holds back some explicit steps."""
        self.rows[layout.PATIENCE], self.rows[layout.LEAST_PATIENCE] = _FEW_HELD_STEPS, -math.inf
        self.rows[layout.STIFF_STEP] = math.inf

    def forget_voltages(self) -> None:
        """Count the troughs and the range of V from the present state."""
        self.rows[layout.TROUGH] = self.rows[layout.STATE]
        self.take_voltage_range()

    def set_constants(self, index: int | None = None, /, **values: float) -> None:
        """In this neuron or else in every one, and also to values that no scenario may have."""
        columns = slice(None) if index is None else self.columns[index]
        equations = self.circuit.cells[index or 0]
        for name, value in values.items():
            row = layout.model_rows(equations).constants + equations.constants.index(name)
            self._cell_rows[row, columns] = value
        self.rows[layout.SLOPE_IS_KNOWN] = 0

    def set_thresholds(self, levels_mv: np.ndarray) -> None:
        """For each neuron, the voltage at which its cycles are timed."""
        self._cell_rows[layout.THRESHOLD] = levels_mv[self._neuron_in]

    @property
    def thresholds_mv(self) -> np.ndarray:
        return self.rows[layout.THRESHOLD, self.columns]

    def limit_steps(self, longest_ms: float) -> None:
        of_drives = (drive.period_ms / STEPS_PER_DRIVE_CYCLE for drive in acting_drives(self.scenario))
        of_models = (model.numerics.longest_step_ms for model in self.circuit.parts)
        self.rows[layout.LONGEST_STEP] = min(longest_ms, *of_models, *of_drives)

    def run_to(self, time_ms: float) -> Task[None]:
        """Step until exactly this time."""
        insort(self._stops_ms, time_ms)
        self.rows[layout.HOLDS_LEFT] = self.rows[layout.STOP] = 0  # a table of noise must end there too
        return self.run_past(time_ms)

    def park(self) -> None:
        """Stand still, and never ask for attention."""
        self.rows[layout.STEP] = self.rows[layout.SAMPLING] = self.rows[layout.PATIENCE] = 0
        self.rows[layout.STOP] = self.rows[layout.PAUSE] = self.rows[layout.BLOCK_END] = math.inf

    def follow(self, leader: "Lane") -> None:
        """Take the very steps of the lane before this one, from a state of one's own."""
        leader.rows[layout.SLOPE_IS_KNOWN] = 0
        state, self.rows[:] = self.state, leader.rows
        self.state, self.rows[layout.SHADOW] = state, 1

    def bookmark(self) -> Callable[[], None]:
        """A function that takes the lane back to where it is now."""
        rows, steps, counts = self.rows.copy(), self.steps, list(map(len, self.spike_pieces))

        def rewind() -> None:
            self.rows[:], self.steps = rows, steps
            for pieces, count in zip(self.spike_pieces, counts, strict=True):
                del pieces[count:]

        return rewind

    @property
    def time_ms(self) -> float:
        return float(self.rows[layout.TIME, 0])

    @time_ms.setter
    def time_ms(self, time_ms: float) -> None:
        self.rows[layout.FELL] += time_ms - self.time_ms
        self.rows[layout.TIME] = time_ms

    @property
    def state(self) -> np.ndarray:
        """A copy of the circuit's."""
        return self.rows[self._state_places][self._read]

    @state.setter
    def state(self, state: np.ndarray) -> None:
        self.rows[self._state_places] = np.ravel(state)[self._written]
        self.rows[layout.SLOPE_IS_KNOWN] = 0

    @property
    def slope(self) -> np.ndarray:
        rows, columns = self._state_places
        sizes = np.array([row_equations(part).size for part in self.shape.parts])
        return self.rows[rows + sizes[columns], columns][self._read]

    @property
    def troughs_mv(self) -> np.ndarray:
        """Each neuron's lowest V since its latest spike."""
        return self.rows[layout.TROUGH, self.columns]

    @property
    def silent_ms(self) -> np.ndarray:
        """The time since each neuron's latest active phase ended; 0 in a cell that spikes."""
        return np.nan_to_num(self.time_ms - self.rows[layout.FELL, self.columns], posinf=0)

    def note_spikes(self, column: int, records: np.ndarray) -> None:
        if column < len(self.columns):
            self.spike_pieces[self._neuron_in[column]].append(records.take(self._record_places, axis=1))

    def sample_every(self, spacing_ms: float) -> None:
        self.rows[layout.SAMPLING], self.rows[layout.SPACING] = 1, spacing_ms

    def sample_now(self) -> None:
        self.rows[layout.SAMPLED_TIME], self.rows[layout.SAMPLED_V] = self.time_ms, self.rows[layout.STATE]
        self.note_samples(np.append(self.time_ms, self.rows[self._sample_places])[None])

    def note_samples(self, samples: np.ndarray) -> None:
        """From rows with the state of every column."""
        if not self.shape.is_uniform or self.columns == list(range(len(self._neuron_in))):
            self.samples.append(samples.copy())
        else:
            self.samples.append(samples.take([0, *(1 + place for place in self._read)], axis=1))

    def spike_records(self, index: int) -> np.ndarray:
        """A row for each spike or active phase of this neuron so far.

        It has its time, each slow variable just after, the silent phase before an active one, and its trough.
        """
        pieces = self.spike_pieces[index]
        if len(pieces) > 1:
            pieces[:] = [np.concatenate(pieces)]
        return pieces[0]

    def take_voltage_range(self) -> np.ndarray:
        """Each neuron's lowest and highest V since the last call."""
        extremes = self.rows[layout.V_MIN : layout.V_MAX + 1]
        taken = extremes.T[self.columns]
        extremes[:] = self.rows[layout.STATE]
        return taken

    def note_blocks(self, ends_ms: np.ndarray, done: int) -> None:
        """Have the kernel take the voltage range at each of these times but the first `done`."""
        self.rows[layout.BLOCK_ENDS : layout.BLOCK_RANGES] = ends_ms[:, None]
        self.rows[layout.BLOCKS_DONE], self.rows[layout.BLOCK_END] = done, ends_ms[done]

    @property
    def block_ranges(self) -> np.ndarray:
        """By block so far, neuron, and lowest or highest."""
        taken = self.rows[layout.BLOCK_RANGES : layout.BLOCKS_DONE, self.columns]
        return taken.reshape(layout.BLOCKS, 2, -1).swapaxes(1, 2)[: int(self.rows[layout.BLOCKS_DONE, 0])]

    def _check_progress(self, now_ms: float, most_per_ms: float) -> None:
        if self.steps > _GRACE_STEPS + most_per_ms * now_ms:
            raise SolverError(
                f"the solver cannot proceed past {now_ms:.4g} ms: it needs more than its limit of "
                f"{most_per_ms:.0f} steps a millisecond; try milder currents or another start"
            )

    def _switch_pulses(self, now_ms: float) -> None:
        if self.scenario.pulses:
            currents = [injected_current(self.scenario, i, now_ms) for i in self._neuron_in]
            places = self._held_places[0][0], self._held_places[1]  # I_ext is the first that noise sets
            if currents != self.rows[places].tolist():
                self.rows[places], self.rows[layout.SLOPE_IS_KNOWN] = currents, 0

    def _hold_noise(self, now_ms: float, stop_ms: float) -> None:
        """Once its values have run out, take the next from the table, or from a new one.

        The kernel does the same within a call, for as long as the table lasts.
        """
        rows = self.rows
        if now_ms < rows[layout.STOP, 0]:
            return
        if rows[layout.HOLDS_LEFT, 0]:
            hold, left = int(rows[layout.HOLD, 0]) + 1, rows[layout.HOLDS_LEFT, 0] - 1
        else:
            hold, left = 0, fill_holds(self._holds, self.scenario, self._neuron_in, now_ms, stop_ms) - 1
        rows[layout.HOLD_TABLE], rows[layout.HOLD], rows[layout.HOLDS_LEFT] = self._place, hold, left
        rows[layout.STOP], rows[layout.SLOPE_IS_KNOWN] = self._holds[hold, 0], 0
        rows[self._held_places] = self._holds[hold, 1:].reshape(-1, self.shape.cells)

    def _begin_stretch(self, now_ms: float, stop_ms: float) -> None:
        """Set what holds from now until that stop, or until the noise takes a new value."""
        if self._is_noisy:
            self._hold_noise(now_ms, stop_ms)
        else:
            self.rows[layout.STOP] = stop_ms
            self._switch_pulses(now_ms)

    def run_past(self, time_ms: float) -> Task[None]:
        """Step until this time is passed. Only pulses, noise and the end of the run shorten a step."""
        most_per_ms = MAX_STEPS_PER_MS * work_per_ms(self.scenario)
        while (now_ms := self.time_ms) < min(time_ms, self.scenario.duration):
            self._check_progress(now_ms, most_per_ms)
            stop_ms = next(stop for stop in self._stops_ms if stop > now_ms)
            self.rows[layout.PAUSE] = time_ms
            self._begin_stretch(now_ms, stop_ms)
            yield
