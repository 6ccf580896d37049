"""Shares the cores of one process between its threads: by priority, and in time slices among equals."""

import heapq
import itertools
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from enum import IntEnum

from hco_core.base.errors import Cancelled
from hco_core.base.waiting import CORE_LENDER
from hco_core.solver.lanes import Checkpoint

_TIME_SLICE_S = 0.1


class Priority(IntEnum):
    """The most urgent first."""

    PICTURE = 0  # drawing what a visitor is waiting for
    LIVE_RUN = 1  # solving the runs behind such pictures
    BRIEF_JOB = 2  # set off by a slider, such as its coloured bands
    SWEEP = 3
    SPARE = 4  # nobody has asked for it yet, so it is cancelled rather than made to wait


class Cores:
    def __init__(self, count: int) -> None:
        self.count, self._in_use = count, 0
        self._lock = threading.Lock()
        self._waiting: list[tuple[Priority, int, threading.Event]] = []  # a heap, in order of arrival
        self._arrivals = itertools.count()

    @property
    def has_one_free(self) -> bool:
        return self._in_use < self.count

    @property
    def most_urgent_waiting(self) -> Priority | None:
        with self._lock:
            return self._waiting[0][0] if self._waiting else None

    @contextmanager
    def hold(self, priority: Priority, check_cancelled: Checkpoint) -> Iterator["Turn"]:
        """Waits for a core."""
        turn = Turn(self, priority, check_cancelled)
        self.take(priority, only_if_free=priority == Priority.SPARE)
        lender_before = CORE_LENDER.set(turn.core_released)
        try:
            turn.begin_slice()
            check_cancelled()
            yield turn
        finally:
            CORE_LENDER.reset(lender_before)
            self.release()

    def take(self, priority: Priority, only_if_free: bool = False) -> None:
        granted = threading.Event()
        with self._lock:
            if only_if_free and not self.has_one_free:
                raise Cancelled
            heapq.heappush(self._waiting, (priority, next(self._arrivals), granted))
            self._grant()
        granted.wait()

    def release(self) -> None:
        with self._lock:
            self._in_use -= 1
            self._grant()

    def _grant(self) -> None:
        while self._waiting and self.has_one_free:
            self._in_use += 1
            heapq.heappop(self._waiting)[2].set()


class Turn:
    """A thread's hold on a core. Called as a checkpoint, it gives way to work that is due before it."""

    def __init__(self, cores: Cores, priority: Priority, check_cancelled: Checkpoint) -> None:
        self.cores, self._priority, self.check_cancelled = cores, priority, check_cancelled
        self._slice_end_s = 0.0

    def begin_slice(self) -> None:
        self._slice_end_s = time.monotonic() + _TIME_SLICE_S

    def __call__(self) -> None:
        self.check_cancelled()
        other = self.cores.most_urgent_waiting
        if other is None or other > self._priority:
            return
        if self._priority == Priority.SPARE:
            raise Cancelled
        if other < self._priority or time.monotonic() > self._slice_end_s:
            self.cores.release()
            self._resume()

    @contextmanager
    def core_released(self) -> Iterator[None]:
        """For a wait on another thread, which may need the core."""
        self.cores.release()
        lender_before = CORE_LENDER.set(nullcontext)  # there is no core left to lend
        try:
            yield
        finally:
            CORE_LENDER.reset(lender_before)
            self._resume()

    def _resume(self) -> None:
        self.cores.take(self._priority)
        self.begin_slice()
