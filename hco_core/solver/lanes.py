"""Drives the kernel: steps lanes together, and hands each its spikes and its next task."""

from collections.abc import Callable, Iterable, Sequence
from functools import cache
from importlib import import_module
from typing import Any, TypeVar

import numpy as np

from hco_core.model.builtin import DEFAULT_MODEL
from hco_core.model.scenario import Scenario, circuit_of
from hco_core.solver import layout
from hco_core.solver.blocks import WIDTH
from hco_core.solver.circuit_lane import CircuitLane
from hco_core.solver.file_lane import FileLane
from hco_core.solver.lane import Lane, Task
from hco_core.solver.lane_forcing import HOLDS_IN_A_TABLE
from hco_core.solver.lane_shapes import Shape, row_equations, shape_of

_STEPS_PER_CALL = 6000  # about 5 ms, the longest that a cancellation waits
_STIFF_STEPS_PER_CALL = 1000
_FILLS_ITS_BLOCKS = 40  # cells and wires
_NARROW_COUNTS = (1, 2)  # of lanes: a single run, and a run with its shadow
T = TypeVar("T")
# Called between kernel calls. It may block to give way to other work, or raise to cancel.
Checkpoint = Callable[[], None]


def carry_on() -> None:
    """The checkpoint of work that nothing interrupts."""


@cache
def native_lane_count(neurons: int = 2) -> int:
    """The circuits that fill this CPU's vector registers. Results do not depend on it."""
    from hco_core.solver.processor import cpu_and_features  # llvmlite is slow to import

    columns = 8 if "+avx512f" in cpu_and_features()[1].split(",") else 4
    return max(columns // layout.lane_width(neurons), 1)


def lane_count_for(scenario: Scenario) -> int:
    """How many scenarios like this one are best solved side by side."""
    circuit = circuit_of(scenario)
    if circuit.is_uniform:
        return native_lane_count(scenario.neurons)
    # Further lanes fill up the blocks of a small circuit. The past is kept for one lane only.
    return 1 if circuit.delays_ms or circuit.neurons + len(circuit.wires) > _FILLS_ITS_BLOCKS else WIDTH


def _kernel(shape: Shape, lane_count: int, is_stiff: bool = False) -> Any:
    # Numba is slow to import, and a cached result does not need it.
    from hco_core.solver.block_kernel import BlockKernel
    from hco_core.solver.kernel import Kernel
    from hco_core.solver.rosenbrock import StiffKernel

    if not shape.is_uniform:
        return BlockKernel(shape, lane_count)
    return (StiffKernel if is_stiff else Kernel)(row_equations(shape.parts[0]), lane_count, shape.cells)


class Lanes:
    """Stepped together. Each has room for a circuit of the same shape as `like`."""

    def __init__(self, count: int, like: Scenario, checkpoint: Checkpoint = carry_on) -> None:
        self._shape = shape = shape_of(like)
        assert count == 1 or not shape.delayed
        self._width, rows, cells = (width := len(shape.parts)), shape.rows, shape.cells
        self._work = layout.aligned_zeros(rows, width * count)
        kind = FileLane if shape.parts[0].model.numerics.may_be_stiff else Lane
        kind = kind if shape.is_uniform else CircuitLane
        self._holds = np.empty((count, HOLDS_IN_A_TABLE, 1 + cells * len(shape.held_rows)))
        self.lanes = [
            kind(self._work[:, width * i : width * (i + 1)], shape, self._holds, i) for i in range(count)
        ]
        if count > 1:  # a single lane is stepped only once its task has loaded it
            for lane in self.lanes:
                lane.stand_by()
        self._of_a_file = [lane for lane in self.lanes if isinstance(lane, FileLane)]
        self._checkpoint = checkpoint
        self._kernels: dict[tuple[int, bool], Any] = {}  # by the number of lanes, and whether they are stiff
        narrow_counts = _NARROW_COUNTS if shape.is_uniform else range(1, count)
        self._narrow_work = {n: layout.aligned_zeros(rows, width * n) for n in narrow_counts if n < count}
        self._spikes = np.empty((cells * count, 256, cells + 3))
        self._spike_counts = np.zeros(cells * count, np.int64)
        self._samples = np.empty((count, 2048, 1 + len(shape.places_of_a_sample()[0])))
        self._sample_counts = np.zeros(count, np.int64)

    def step(self, busy: Sequence[Lane] = ()) -> None:
        """One call of the kernel. For only one or two `busy` lanes, a narrower and quicker one serves."""
        self._checkpoint()
        # Stiff lanes go first, and two at a time, so that a shadow stays beside its leader.
        stiff = [lane for lane in self._of_a_file if lane.is_stiff][: max(_NARROW_COUNTS)]
        self._call_kernel(stiff or busy, bool(stiff))
        for lane in self._of_a_file:
            lane.attend()

    def kernel(self, lane_count: int, is_stiff: bool = False) -> Any:
        if (lane_count, is_stiff) not in self._kernels:
            self._kernels[lane_count, is_stiff] = _kernel(self._shape, lane_count, is_stiff)
        return self._kernels[lane_count, is_stiff]

    def _call_kernel(self, busy: Sequence[Lane], is_stiff: bool) -> None:
        narrower = len(busy) in self._narrow_work
        lanes, work = (busy, self._narrow_work[len(busy)]) if narrower else (self.lanes, self._work)
        if narrower:
            np.concatenate([lane.rows for lane in lanes], axis=1, out=work)
        width, records = self._width, (self._spikes, self._spike_counts, self._samples, self._sample_counts)
        steps = self.kernel(len(lanes), is_stiff)(
            work, _STIFF_STEPS_PER_CALL if is_stiff else _STEPS_PER_CALL, self._holds, *records
        )
        for place, lane in enumerate(lanes):
            lane.steps += steps
            if narrower:
                lane.rows[:] = work[:, place * width : (place + 1) * width]
        self._hand_out(lanes)

    def _hand_out(self, lanes: Sequence[Lane]) -> None:
        """Give the lanes the latest call's samples and spikes, and make room for the next call's."""
        width = self._shape.cells
        for place, (lane, sampled) in enumerate(zip(lanes, self._sample_counts.tolist(), strict=False)):
            if sampled:
                lane.note_samples(self._samples[place, :sampled])
        for column, count in enumerate(self._spike_counts.tolist()):
            if count:
                lanes[column // width].note_spikes(column % width, self._spikes[column, :count])
        self._spike_counts.fill(0)
        self._sample_counts.fill(0)

    def drive(self, next_task: Callable[[Lane], Task[None] | None]) -> None:
        """Step until no lane has a task. Before each step, every free lane asks for one."""
        tasks: dict[Lane, Task[None]] = {}

        def needs_a_step(lane: Lane) -> bool:
            while task := tasks.pop(lane, None) or next_task(lane):
                if next(task, "ended") is None:
                    tasks[lane] = task
                    return True
                lane.park()
            return False

        while busy := list(filter(needs_a_step, self.lanes)):
            self.step(busy)

    def run(self, tasks: Iterable[Callable[[Lane], Task[T]]]) -> list[T]:
        """Give each task a lane as one falls free. Results are in the order of the tasks."""
        waiting = enumerate(tasks)
        results: dict[int, T] = {}

        def recorded(place: int, task: Task[T]) -> Task[None]:
            results[place] = yield from task

        self.drive(lambda lane: next((recorded(place, task(lane)) for place, task in waiting), None))
        return [results[place] for place in sorted(results)]


def side_by_side(
    scenarios: Sequence[Scenario], tasks: Sequence[Callable[[Lane], Task[T]]], checkpoint: Checkpoint
) -> list[T]:
    """Each scenario's task, in as many lanes as this CPU has room for. Results are in their order."""
    kinds, results = list(map(shape_of, scenarios)), dict[int, T]()
    for kind in dict.fromkeys(kinds):
        places = [place for place, own in enumerate(kinds) if own == kind]
        like = scenarios[places[0]]
        lanes = Lanes(lane_count_for(like) if len(places) > 1 else 1, like, checkpoint)
        results.update(zip(places, lanes.run(tasks[place] for place in places), strict=True))
    return [results[place] for place in range(len(scenarios))]


def load_compiler() -> None:
    """The slow imports that the first kernel needs, whichever that will be."""
    import_module("hco_core.solver.kernel")


def warm_up(models: Iterable[str] = (DEFAULT_MODEL,)) -> None:
    """Compile or load the kernels for the first picture of each of these models, and for a usual sweep."""
    for model in models:
        _kernel(shape_of(Scenario(model=model)), 1)
    _kernel(shape_of(Scenario()), native_lane_count())
