"""Shares the cores: sliders before sweeps, and turns among equals."""

import heapq
import itertools
import threading
import time
from collections.abc import Iterator
from concurrent.futures import Executor, Future
from contextlib import contextmanager

from hco_core.scenario import Scenario
from hco_core.solver.lanes import Checkpoint
from hco_core.sweeps.chunks import Measure, Result
from hco_core.sweeps.workers import Workers

SLIDER, SWEEP = 0, 1
_TURN_S = 0.1


class Cores:
    def __init__(self, count: int) -> None:
        self.count = self._free = count
        self._lock = threading.Lock()
        self._waiting: list[tuple[int, int, threading.Event]] = []
        self._tickets = itertools.count()

    @contextmanager
    def hold(self, priority: int, checkpoint: Checkpoint) -> Iterator[Checkpoint]:
        """Wait for a core. The checkpoint that this gives also hands the core on when another is due."""
        since_s = self._take(priority)

        def give_way() -> None:
            nonlocal since_s
            checkpoint()
            with self._lock:
                next_priority = self._waiting[0][0] if self._waiting else priority + 1
            if next_priority < priority or (
                next_priority == priority and time.monotonic() > since_s + _TURN_S
            ):
                self._release()
                since_s = self._take(priority)

        try:
            yield give_way
        finally:
            self._release()

    def _take(self, priority: int) -> float:
        turn = threading.Event()
        with self._lock:
            if self._free:
                self._free -= 1
                turn.set()
            else:
                heapq.heappush(self._waiting, (priority, next(self._tickets), turn))
        turn.wait()
        return time.monotonic()

    def _release(self) -> None:
        with self._lock:
            if self._waiting:
                heapq.heappop(self._waiting)[2].set()
            else:
                self._free += 1


class SharedWorkers(Workers):
    """Every sweep has the same number of chunks waiting for a core, so each gets the same share."""

    def __init__(self, executor: Executor, cores: Cores) -> None:
        super().__init__(executor, cores.count)
        self._cores = cores

    def submit(self, measure: Measure, chunk: list[Scenario], checkpoint: Checkpoint) -> Future[list[Result]]:
        def work() -> list[Result]:
            with self._cores.hold(SWEEP, checkpoint) as give_way:
                return measure(chunk, give_way)

        return self.executor.submit(work)
