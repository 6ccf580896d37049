"""Drives the kernel: loads scenarios into lanes, switches pulses, and collects what comes back."""

import math
from collections.abc import Callable, Generator, Iterable, Iterator
from functools import cache
from typing import Any, TypeVar

import numpy as np

from hco_core.errors import SolverError
from hco_core.model.parameters import NEURON_CONSTANTS
from hco_core.model.state import STATE_SIZE
from hco_core.scenario import Scenario, injected_current, pulse_edges_ms
from hco_core.solver import layout
from hco_core.solver.layout import RECORD_SIZE, SPIKE_RECORD_SIZE

TOLERANCE = 1e-8
# Ordinary runs take 10 to 20 steps a millisecond. Past this rate the solver gives up instead of hanging.
MAX_STEPS_PER_MS = 500
_GRACE_STEPS = 100_000
_STEPS_PER_CALL = 6000  # about 5 ms, the longest that a cancellation waits
_FIRST_STEP_MS = 1e-3
_STATE = slice(layout.STATE, layout.STATE + STATE_SIZE)

T = TypeVar("T")
# Yields whenever its lane has to be stepped, and returns its result.
Task = Generator[None, None, T]
# Called between kernel calls. It may block to give way to other work, or raise to cancel.
Checkpoint = Callable[[], None]


def carry_on() -> None:
    """The checkpoint of work that nothing interrupts."""


@cache
def native_lane_count() -> int:
    """The pairs that fill this CPU's vector registers. Results do not depend on it."""
    import llvmlite.binding

    return 4 if llvmlite.binding.get_host_cpu_features().get("avx512f") else 2


def _kernel(lane_count: int) -> Any:
    from hco_core.solver.kernel import kernel  # Numba is slow to import, and a cached result does not need it

    return kernel(lane_count)


class Lane:
    """One pair of neurons inside the kernel's array. A lone neuron runs beside an uncoupled twin."""

    def __init__(self, rows: np.ndarray) -> None:
        self.rows = rows
        self.load(Scenario())
        self.park()

    def load(self, scenario: Scenario, tolerance: float = TOLERANCE) -> None:
        self.scenario = scenario
        self.steps = 0
        self.spike_pieces: list[list[np.ndarray]] = [[np.empty((0, SPIKE_RECORD_SIZE))] for _ in range(2)]
        self._sources = (0, scenario.neurons - 1)
        self._stops_ms = [*pulse_edges_ms(scenario), scenario.duration]
        self.rows[:] = 0
        for column, index in enumerate(self._sources):
            constants = vars(scenario.of_neuron(index))
            constants["g"] *= scenario.neurons - 1
            self.rows[layout.CONSTANTS : layout.TIME, column] = [constants[n] for n in NEURON_CONSTANTS]
        self.state = np.reshape(scenario.initial, (2, STATE_SIZE))[self._sources, :]
        self.rows[layout.STEP], self.rows[layout.TOLERANCE] = _FIRST_STEP_MS, tolerance
        self.rows[layout.TROUGH] = self.rows[layout.STATE]
        self.take_voltage_range()

    def park(self) -> None:
        """Stand still, and never ask for attention."""
        self.rows[layout.STEP] = 0
        self.rows[layout.STOP] = self.rows[layout.PAUSE] = math.inf

    def follow(self, leader: "Lane") -> None:
        """Take the very steps of the lane before this one, from a state of one's own."""
        self.rows[layout.CONSTANTS :] = leader.rows[layout.CONSTANTS :]
        self.rows[layout.SHADOW] = 1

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
        self.rows[layout.TIME] = time_ms

    @property
    def state(self) -> np.ndarray:
        """A copy, with one row a neuron."""
        return self.rows[_STATE].T.copy()

    @state.setter
    def state(self, state: np.ndarray) -> None:
        self.rows[_STATE] = state.T

    @property
    def slope(self) -> np.ndarray:
        return self.rows[layout.SLOPE : layout.SLOPE + STATE_SIZE].T

    def spike_records(self, index: int) -> np.ndarray:
        """A row for each spike of this neuron so far: its time, the pair's state just after, its trough."""
        pieces = self.spike_pieces[index]
        if len(pieces) > 1:
            pieces[:] = [np.concatenate(pieces)]
        return pieces[0]

    def take_voltage_range(self) -> np.ndarray:
        """Each neuron's lowest and highest V since the last call."""
        extremes = self.rows[layout.V_MIN : layout.V_MAX + 1]
        taken = extremes.T.copy()
        extremes[:] = self.rows[layout.STATE]
        return taken

    def run_past(self, time_ms: float) -> Task[None]:
        """Step until this time is passed. Only pulse edges and the end of the run shorten a step."""
        while (now_ms := self.time_ms) < min(time_ms, self.scenario.duration):
            if self.steps > _GRACE_STEPS + MAX_STEPS_PER_MS * now_ms:
                raise SolverError(
                    f"the solver cannot proceed past {now_ms:.4g} ms: it needs more than its limit of "
                    f"{MAX_STEPS_PER_MS} steps a millisecond; try milder currents or another start"
                )
            self.rows[layout.STOP] = next(stop for stop in self._stops_ms if stop > now_ms)
            self.rows[layout.PAUSE] = time_ms
            if self.scenario.pulses:
                self.rows[layout.I_EXT] = [injected_current(self.scenario, i, now_ms) for i in self._sources]
            yield


class Lanes:
    """Lanes that are stepped together. Lane 0 is sampled while `spacing_ms` is set."""

    def __init__(self, count: int, checkpoint: Checkpoint = carry_on) -> None:
        self._work = _aligned_zeros(layout.ROW_COUNT, 2 * count)
        self.lanes = [Lane(self._work[:, 2 * i : 2 * i + 2]) for i in range(count)]
        self.spacing_ms: float | None = None
        self.samples: list[np.ndarray] = []
        self._advance, self._checkpoint = _kernel(count), checkpoint
        self._spikes = np.empty((2 * count, 256, SPIKE_RECORD_SIZE))
        self._spike_counts = np.zeros(2 * count, np.int64)
        self._sample_buffer = np.zeros((2048, RECORD_SIZE))

    def sample_now(self) -> None:
        self._sample_buffer[0] = [self.lanes[0].time_ms, *self.lanes[0].state.flat]
        self.samples.append(self._sample_buffer[:1].copy())

    def step(self) -> None:
        """One call of the kernel."""
        self._checkpoint()
        room = self._sample_buffer[: 1 if self.spacing_ms is None else None]
        steps, sampled = self._advance(
            self._work,
            (0,) * len(self.lanes),
            _STEPS_PER_CALL,
            self._spikes,
            self._spike_counts,
            room,
            self.spacing_ms or 0.0,
        )
        if sampled:
            self.samples.append(room[1 : sampled + 1].copy())
            room[0] = room[sampled]
        for lane in self.lanes:
            lane.steps += steps
        for column, count in enumerate(self._spike_counts.tolist()):
            if count:
                self.lanes[column // 2].spike_pieces[column % 2].append(self._spikes[column, :count].copy())

    def run(self, tasks: Iterable[Callable[[Lane], Task[T]]]) -> list[T]:
        """Give each task a lane as one falls free. Results are in the order of the tasks."""
        waiting = enumerate(tasks)
        results: dict[int, T] = {}

        def work_through(lane: Lane) -> Iterator[None]:
            for place, task in waiting:
                results[place] = yield from task(lane)
            lane.park()

        busy: list[Any] = [work_through(lane) for lane in self.lanes]
        while busy := [tasks_left for tasks_left in busy if next(tasks_left, "done") is None]:
            self.step()
        return [results[place] for place in sorted(results)]


def _aligned_zeros(rows: int, columns: int) -> np.ndarray:
    """Starting on a cache line, so that no vector load straddles two."""
    spare = np.zeros(rows * columns + 8)
    first = -spare.ctypes.data % 64 // 8
    return spare[first : first + rows * columns].reshape(rows, columns)


def warm_up() -> None:
    """Compile or load every kernel, so that no later call has to."""
    for count in {1, 2, native_lane_count()}:
        _kernel(count)
