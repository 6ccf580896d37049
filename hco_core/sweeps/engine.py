"""Hands scenarios to workers in chunks, and streams the results back through the cache."""

import math
import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, wait
from dataclasses import dataclass
from typing import Any, Generic, NamedTuple, TypeVar, TypeVarTuple

from hco_core.base.cache import ResultCache, cache_key
from hco_core.base.errors import NotApplicable, SolverError
from hco_core.model.scenario import Scenario, circuit_of, work_per_ms
from hco_core.runs.run import Run, cached_run
from hco_core.solver.lanes import Checkpoint, carry_on, lane_count_for
from hco_core.solver.single import Sampling
from hco_core.sweeps.chunks import Call, Measure, R, Result, rhythms
from hco_core.sweeps.workers import Workers

# Long enough to keep the lanes full, short enough for sweeps to take turns. About 0.3 s of work.
_CHUNK_SIMULATED_MS = 160_000
_PATIENCE_S = 0.1
NOT_COMPUTED = "this has not been computed yet"

T = TypeVar("T")
Arguments = TypeVarTuple("Arguments")


@dataclass(frozen=True)
class Progress(Generic[T]):
    """Long computations are generators of these, each with the result so far."""

    done: float
    total: float
    result: T


def finish(computation: Iterable[Progress[T]]) -> T:
    return deque(computation, maxlen=1)[0].result


def once(function: Callable[..., T], *arguments: Any) -> Iterator[Progress[T]]:
    """A computation that has nothing to show before its end."""
    yield Progress(1, 1, function(*arguments))


class _Step(NamedTuple):
    chain: Sequence[int]  # this cell, then those that carry on from it
    scenario: Scenario
    key: str


@dataclass(frozen=True)
class Engine:
    """Computes through these workers and this cache, until the checkpoint cancels it."""

    workers: Workers
    cache: ResultCache
    checkpoint: Checkpoint = carry_on
    # False while another process computes the same thing: its results are then awaited in the cache.
    may_compute: Callable[[], bool] = lambda: True
    cached_only: bool = False  # pass over whatever is not in the cache

    def run(self, scenario: Scenario, sampling: Sampling) -> Run:
        return cached_run(scenario, sampling, self.cache, self.checkpoint)

    def each(
        self, function: Callable[[*Arguments, Checkpoint], R], calls: Sequence[tuple[*Arguments]]
    ) -> Iterator[tuple[int, R]]:
        """Each call's place and result, as it is finished. Its arguments are its key in the cache."""
        places = [(place,) for place in range(len(calls))]
        for place, _, result in self.stream(Call(function), places, calls.__getitem__):
            if "reason" in result or "error" in result:
                raise NotApplicable(result["reason"]) if "reason" in result else SolverError(result["error"])
            yield place, result

    def call(self, function: Callable[[*Arguments, Checkpoint], R], *arguments: *Arguments) -> R:
        results = dict(self.each(function, [arguments]))
        if not results:
            raise NotApplicable(NOT_COMPUTED)
        return results[0]

    def stream(
        self, measure: Measure[R], chains: Iterable[Sequence[int]], scenario_of: Callable[[int], Any]
    ) -> Iterator[tuple[int, Scenario, R]]:
        """Each cell as it is finished. In a chain, a cell starts from the final state of the one before."""
        ready: deque[tuple[Sequence[int], Sequence[float] | str | None]] = deque((c, None) for c in chains)
        running: dict[Future[list[Result]], list[_Step]] = {}
        submitted = 0

        def peek() -> _Step:
            chain, initial = ready[0]
            scenario = scenario_of(chain[0]).replace(initial=initial) if initial else scenario_of(chain[0])
            return _Step(chain, scenario, cache_key(measure.__name__, scenario))

        def finished(step: _Step, result: Any) -> tuple[int, Scenario, R]:
            if len(step.chain) > 1:
                state = result.get("final_state")
                onward = circuit_of(step.scenario).nudged(state) if state else step.scenario.initial
                ready.append((step.chain[1:], onward))
            return step.chain[0], step.scenario, result

        try:
            while ready or running:
                self.checkpoint()
                if running:
                    self.may_compute()  # which renews the claim
                share = math.ceil(len(ready) / self.workers.count)
                while ready and len(running) <= self.workers.count:
                    chunk: list[_Step] = []
                    while ready and not _is_full(chunk, share, submitted, measure):
                        step = peek()
                        result = self.cache.get(step.key)
                        if result is None and not self.may_compute():
                            break
                        ready.popleft()
                        if result is not None:
                            yield finished(step, result)
                        elif not self.cached_only:
                            chunk.append(step)
                    if not chunk:
                        break
                    running[self.workers.submit(measure, [step.scenario for step in chunk])] = chunk
                    submitted += len(chunk)
                if ready and not running:
                    time.sleep(_PATIENCE_S)
                for future in wait(running, _PATIENCE_S, FIRST_COMPLETED).done:
                    results = list(zip(running.pop(future), self.workers.results(future), strict=True))
                    self.cache.put({step.key: result for step, result in results})
                    yield from (finished(step, result) for step, result in results)
        finally:
            for future in running:
                future.cancel()


def _is_full(chunk: list[_Step], share: int, submitted: int, measure: Measure) -> bool:
    """The first chunks are small, to show something soon; the last too, so that all workers end together."""
    if not chunk or measure is not rhythms:  # the other measures fill the lanes with a single scenario
        return bool(chunk)
    first = chunk[0].scenario
    lanes = lane_count_for(first)
    fitting = int(_CHUNK_SIMULATED_MS / first.duration / work_per_ms(first))
    return len(chunk) >= min(share, max(lanes, min(fitting, submitted, share // 2) // lanes * lanes))
