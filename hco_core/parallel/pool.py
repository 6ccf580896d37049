"""Runs calls on so many cores: on threads at first, and in worker processes once there is work enough.

Threads start at once, but only their kernels run in parallel: analysis and drawing hold the interpreter
lock. A process has a lock of its own, but takes seconds to start. So each process takes a core over from
the threads when it is ready, and the threads carry on if none can be started.
"""

import atexit
import logging
import math
import multiprocessing
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future
from functools import partial
from typing import Any, TypeVar

from hco_core.base.child_python import can_start_python
from hco_core.base.errors import Cancelled, InputError, OverBudget, SolverError
from hco_core.base.version import SOLVER_VERSION, __version__
from hco_core.parallel.cores import Priority, Turn
from hco_core.parallel.process import WorkerProcess
from hco_core.parallel.threads import Call, Threads

_IDLE_S = 600.0  # processes end after one to two such spans without a call, which frees their memory
_log = logging.getLogger("hco")
T = TypeVar("T")
Worker = Threads | WorkerProcess


def _prepare(preparations: list[Callable[[], Any]], versions: tuple[str, str], _: Turn) -> None:
    if versions != (__version__, SOLVER_VERSION):
        raise SolverError("hco-lab has been changed on disk since this program started")
    for preparation in preparations:
        preparation()


def _within_budget(budget_s: float, function: Callable[[Turn], T], turn: Turn) -> T:
    turn.budget_s = budget_s
    try:
        return function(turn)
    except OverBudget as error:  # only here, or a search might take it for a bad trial and go on
        raise InputError(str(error)) from None


class Pool:
    """Processes are started when calls on the threads have lasted `threads_for_s`, all added up.

    A call is ended once it has held a core for `budget_s`.
    """

    def __init__(self, count: int, threads_for_s: float, budget_s: float = math.inf) -> None:
        self.count, self._threads_for_s, self._budget_s = count, threads_for_s, budget_s
        self.preparations: list[Callable[[], Any]] = []  # what a process does before it takes calls
        self.threads = Threads(count)
        self._lock = threading.RLock()
        self._starting: list[WorkerProcess] = []
        self._ready: list[WorkerProcess] = []
        self._worker_of: dict[Call, Worker] = {}  # calls under way
        self._retried: set[Future[Any]] = set()
        self._on_threads_s = self._last_call_s = 0.0
        # In a worker of the user's own pool or of Dask, each would start a process for every core.
        self._may_start = count > 1 and not multiprocessing.parent_process() and can_start_python()
        self._is_closed = False

    @property
    def processes_ready(self) -> int:
        return len(self._ready)

    def submit(self, priority: Priority, function: Callable[[Turn], T]) -> Future[T]:
        """The function and its result must be picklable. Cancelling the future stops it at its next turn."""
        call = Call(priority, partial(_within_budget, self._budget_s, function), Future())
        call.future.add_done_callback(partial(self._note_end, call, time.monotonic()))
        self._dispatch(call)
        return call.future

    def close(self) -> None:
        with self._lock:
            self._is_closed, under_way = True, list(self._worker_of)
        for call in under_way:
            call.finish(error=Cancelled())
        self._stop_processes()

    def _dispatch(self, call: Call) -> None:
        with self._lock:
            if self._is_closed:
                raise Cancelled
            worker = self._worker_of[call] = self._least_busy(call.priority)
            self._last_call_s = time.monotonic()
            processes = len(self._starting) + len(self._ready)
            is_wanted = processes < min(self.count, len(self._worker_of))
            if is_wanted and self._may_start and self._on_threads_s >= self._threads_for_s:
                self._start_process()
        try:
            worker.start(call)
        except Exception as error:
            call.finish(error=error)

    def _least_busy(self, priority: Priority) -> Worker:
        """By the calls that this one would wait for, and then by those that it would hold up."""
        cores: dict[Worker, int] = dict.fromkeys(self._ready, 1)
        if len(self._ready) < self.count:
            cores[self.threads] = self.threads.cores.count

        def load(worker: Worker) -> tuple[int, int]:
            priorities = [call.priority for call, its in self._worker_of.items() if its is worker]
            return sum(p <= priority for p in priorities) // cores[worker], len(priorities) // cores[worker]

        return min(cores, key=load)

    def _note_end(self, call: Call, submitted_s: float, _: Future[Any]) -> None:
        with self._lock:
            self._retried.discard(call.future)
            if self._worker_of.pop(call, None) is self.threads:
                self._on_threads_s += time.monotonic() - submitted_s

    def _start_process(self) -> None:
        try:
            process = WorkerProcess(self._on_exit)
        except OSError as error:
            return self._keep_to_threads(error)
        if not self._starting and not self._ready:
            atexit.register(self._stop_processes)
            threading.Thread(target=self._stop_when_idle, name="hco-idle", daemon=True).start()
        self._starting.append(process)
        prepare = partial(_prepare, self.preparations, (__version__, SOLVER_VERSION))
        call = Call(Priority.SWEEP, prepare, Future())
        call.future.add_done_callback(partial(self._on_prepared, process))
        process.start(call)

    def _on_prepared(self, process: WorkerProcess, prepared: Future[None]) -> None:
        with self._lock:
            if process not in self._starting:  # it was stopped
                return
            self._starting.remove(process)
            if error := prepared.exception():
                process.stop()
                self._keep_to_threads(error)
            else:
                self._set_ready([*self._ready, process])

    def _keep_to_threads(self, error: BaseException) -> None:
        if self._may_start:
            _log.warning("A worker process did not start, so threads do its work, more slowly: %s", error)
        self._may_start = False

    def _set_ready(self, processes: list[WorkerProcess]) -> None:
        self._ready = processes
        self.threads.cores.count = max(self.count - len(processes), 1)  # one, for calls that are there

    def _on_exit(self, process: WorkerProcess, undone: list[Call]) -> None:
        """Its calls are tried once more. One that kills a second process may be the cause."""
        with self._lock:
            self._set_ready([other for other in self._ready if other is not process])
            for call in undone:
                if call in self._worker_of and call.future not in self._retried and not self._is_closed:
                    self._retried.add(call.future)
                    self._dispatch(call)
                else:
                    call.finish(
                        error=SolverError("a worker process ended unexpectedly, perhaps out of memory")
                    )

    def _stop_when_idle(self) -> None:
        while True:
            time.sleep(_IDLE_S)
            with self._lock:
                if not self._worker_of and time.monotonic() > self._last_call_s + _IDLE_S:
                    return self._stop_processes()

    def _stop_processes(self) -> None:
        atexit.unregister(self._stop_processes)
        with self._lock:
            processes, self._starting, self._on_threads_s = [*self._starting, *self._ready], [], 0.0
            self._set_ready([])
        for process in processes:
            process.stop()
