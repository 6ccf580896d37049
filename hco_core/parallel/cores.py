"""Shares the cores of one process between its threads: by priority, and in time slices among equals."""

import heapq
import itertools
import math
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from enum import IntEnum

from hco_core.base.errors import Cancelled, OverBudget
from hco_core.base.waiting import CORE_LENDER
from hco_core.solver.lanes import Checkpoint

_TIME_SLICE_S = 0.1
URGENT_FOR_S = 1.0  # work that has had a core for longer takes turns with sweeps, or it would starve them


class Priority(IntEnum):
    """The most urgent first."""

    PICTURE = 0  # drawing what a visitor is waiting for
    LIVE_RUN = 1  # solving the runs behind such pictures
    BRIEF_JOB = 2  # set off by a slider, such as its coloured bands
    SWEEP = 3
    SPARE = 4  # nobody has asked for it yet, so it is cancelled rather than made to wait


def check_budget(used_s: float, budget_s: float) -> None:
    if used_s > budget_s:
        raise OverBudget(
            f"this took more than {budget_s:g} s on one core, which is this server's limit for one run or "
            "one piece of a job (--max-run-seconds): try a shorter duration"
        )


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
        self.cores, self._asked_priority, self.check_cancelled = cores, priority, check_cancelled
        self.budget_s = math.inf
        self._slice_start_s = self._earlier_slices_s = 0.0
        self._urgent_until_s = URGENT_FOR_S

    @property
    def used_s(self) -> float:
        """How long it has held a core so far."""
        return self._earlier_slices_s + time.monotonic() - self._slice_start_s

    @property
    def _priority(self) -> Priority:
        is_urgent = self.used_s < self._urgent_until_s
        return self._asked_priority if is_urgent else max(self._asked_priority, Priority.SWEEP)

    def renew_urgency(self) -> None:
        """For a thread that takes on new work without letting go of its core."""
        self._urgent_until_s = self.used_s + URGENT_FOR_S

    def begin_slice(self) -> None:
        self._slice_start_s = time.monotonic()

    def __call__(self) -> None:
        self.check_cancelled()
        check_budget(self.used_s, self.budget_s)
        other = self.cores.most_urgent_waiting
        if other is None or other > self._priority:
            return
        if self._priority == Priority.SPARE:
            raise Cancelled
        if other < self._priority or time.monotonic() > self._slice_start_s + _TIME_SLICE_S:
            with self.core_released():
                pass

    @contextmanager
    def core_released(self) -> Iterator[None]:
        """For a wait on another thread, which may need the core."""
        self._earlier_slices_s, priority = self.used_s, self._priority
        self.cores.release()
        lender_before = CORE_LENDER.set(nullcontext)  # there is no core left to lend
        try:
            yield
        finally:
            CORE_LENDER.reset(lender_before)
            self.cores.take(priority)
            self.begin_slice()
