"""Visitors' runs side by side in the lanes of one kernel, where four cost little more than one."""

import threading
import time
from collections import deque
from concurrent.futures import Future, wait
from typing import NamedTuple

from hco_core.model.scenario import Scenario
from hco_core.parallel.cores import Cores, Priority, Turn, check_budget
from hco_core.solver.lane import Lane, Task
from hco_core.solver.lanes import Checkpoint, Lanes, carry_on, lane_count_for
from hco_core.solver.single import Sampling, Solved, record_run

# If no lane falls free for this long, long runs hold them all, and a further driver takes turns with those.
_PATIENCE_S = 0.4


class _Request(NamedTuple):
    scenario: Scenario
    sampling: Sampling
    check_cancelled: Checkpoint
    budget_s: float
    result: Future[Solved]

    def solve_in(self, lane: Lane, driver: Turn) -> Task[None]:
        driver.renew_urgency()
        try:
            task, begun_s = record_run(lane, self.scenario, self.sampling), driver.used_s
            while True:
                self.check_cancelled()
                check_budget(driver.used_s - begun_s, self.budget_s)
                next(task)
                yield
        except StopIteration as end:
            self.result.set_result(end.value)
        except Exception as error:  # the one who asked gets it, and the other lanes go on
            self.result.set_exception(error)


class SharedLanes:
    """For circuits of one kind of lane. A driver is a thread that steps lanes until no request is left."""

    def __init__(self, like: Scenario) -> None:
        self._like = like
        self._lock = threading.Lock()
        self._waiting: deque[_Request] = deque()
        self._drivers, self._last_begun_s = 0, 0.0

    def solve(self, scenario: Scenario, sampling: Sampling, turn: Turn) -> Solved:
        """The caller must have released its core."""
        request = _Request(scenario, sampling, turn.check_cancelled, turn.budget_s, Future())
        with self._lock:
            self._waiting.append(request)
            if not self._drivers or turn.cores.has_one_free:
                self._add_driver(turn.cores)
        while not wait([request.result], _PATIENCE_S).done:
            with self._lock:
                if self._waiting and time.monotonic() > self._last_begun_s + _PATIENCE_S:
                    self._add_driver(turn.cores)
        return request.result.result()

    def _add_driver(self, cores: Cores) -> None:
        self._drivers, self._last_begun_s = self._drivers + 1, time.monotonic()
        threading.Thread(target=self._drive, args=(cores,), name="hco-lanes", daemon=True).start()

    def _drive(self, cores: Cores) -> None:
        results: list[Future[Solved]] = []  # of the requests in its lanes

        def next_task(lane: Lane) -> Task[None] | None:
            with self._lock:
                if not self._waiting:
                    return None
                request, self._last_begun_s = self._waiting.popleft(), time.monotonic()
            results[:] = [*(result for result in results if not result.done()), request.result]
            return request.solve_in(lane, turn)

        with cores.hold(Priority.LIVE_RUN, carry_on) as turn:
            while self._stays():
                try:
                    Lanes(lane_count_for(self._like), self._like, turn).drive(next_task)
                except Exception as error:  # such as a kernel that does not compile
                    for result in results:
                        if not result.done():
                            result.set_exception(error)

    def _stays(self) -> bool:
        with self._lock:
            self._drivers -= not self._waiting
            return bool(self._waiting)
