"""Long computations that pages watch by polling.

A poll carries the whole request, so any server process can answer it, and a job that was lost starts
again from the cache. A job lives only while somebody polls it.
"""

import logging
import math
import threading
import time
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, nullcontext
from typing import Any, NamedTuple, NoReturn

from components.hosting.config import Config
from components.hosting.crowd import Crowd
from components.hosting.limits import check_room
from components.hosting.run_source import CLAIM_S
from components.hosting.turns import in_turn
from hco_core.base.cache import ResultCache, cache_key
from hco_core.base.errors import Cancelled, InputError, NotApplicable, SolverError
from hco_core.sweeps.engine import Engine, Progress, finish
from hco_core.sweeps.workers import Workers

LEASE_S = 4.0
_PACE_WINDOW_S = 5.0
_STOPS_WITHIN_S = 2.0
_TIDY_EVERY_S = 0.5
# Ended jobs stay in memory for a while, so that changing the view is instant.
_KEPT_JOBS, _KEPT_POINTS = 32, 12_000
_log = logging.getLogger("hco")


class Remedy(NamedTuple):
    """A button beside a refusal, with the settings under which the tool would apply."""

    label: str
    settings: dict[str, str]


class JobSpec(NamedTuple):
    key: str
    compute: Callable[[Engine], Iterator[Progress[Any]]]
    is_brief: bool = False  # a slider set it off, so it goes before sweeps
    remedy: Remedy | None = None


def refusal(reason: str, remedy: Remedy | None = None) -> JobSpec:
    """A job that only says why its tool does not apply."""

    def refuse(engine: Engine) -> NoReturn:
        raise NotApplicable(reason)

    return JobSpec(cache_key("refusal", reason), refuse, is_brief=True, remedy=remedy)


class Watcher(NamedTuple):
    visitor: str
    tab: str
    tool: str


class Job:
    def __init__(self) -> None:
        self.progress: Progress[Any] | None = None
        self.error: str | None = None
        self.has_a_reason = False  # the error is no fault: the tool does not apply to this run
        self.complete = False
        self.ended = threading.Event()
        self.leases: dict[Watcher, float] = {}
        self.started_s, self.wanted_until_s = time.monotonic(), 0.0
        self._since = (0.0, 0.0)
        self._pace: deque[tuple[float, float]] = deque()

    def serves(self, watcher: Watcher) -> bool:
        """One that was cancelled serves nobody, and a failure is told only to those who were watching."""
        if self.complete or not self.ended.is_set():
            return True
        return self.error is not None and watcher in self.leases

    def lease_to(self, watcher: Watcher) -> None:
        self.leases[watcher] = self.wanted_until_s = time.monotonic() + LEASE_S

    def end_lease(self, watcher: Watcher) -> None:
        self.leases.pop(watcher, None)
        self.wanted_until_s = max(self.leases.values(), default=0)

    @property
    def is_wanted(self) -> bool:
        return time.monotonic() <= self.wanted_until_s

    def checkpoint(self) -> None:
        if not self.is_wanted:
            raise Cancelled

    def note(self, progress: Progress[Any]) -> None:
        now_s = time.monotonic()
        self._pace.append((now_s, progress.done))
        while len(self._pace) > 2 and self._pace[1][0] < now_s - _PACE_WINDOW_S:
            self._pace.popleft()
        self._since, self.progress = self._pace[0], progress

    @property
    def seconds_left(self) -> int | None:
        if not self.progress or self.progress.done <= self._since[1]:
            return None
        pace = (time.monotonic() - self._since[0]) / (self.progress.done - self._since[1])
        return math.ceil(pace * (self.progress.total - self.progress.done))


class Jobs:
    def __init__(
        self, config: Config, cache: ResultCache, workers: Callable[[bool], Workers], crowd: Crowd
    ) -> None:
        self._config, self._cache, self._workers, self._crowd = config, cache, workers, crowd
        self._turns: dict[str, threading.Semaphore] = {}  # by tool
        self._lock = threading.Lock()
        self._jobs: dict[str, Job] = {}  # least recently watched first
        self._watched: dict[Watcher, Job] = {}
        self._tidied_s = 0.0
        self._is_closed = False

    @property
    def under_way(self) -> int:
        with self._lock:
            return sum(not job.ended.is_set() for job in self._jobs.values())

    def watch(self, watcher: Watcher, spec: JobSpec) -> Job:
        """Join the job for this work, starting it if need be, and leave what this watcher watched before."""
        with self._lock:
            job = self._jobs.get(spec.key)
            if (before := self._watched.get(watcher)) and before is not job:
                before.end_lease(watcher)
            joined = job if job and job.serves(watcher) else None
            job = joined or self._new_job(watcher)
            job.lease_to(watcher)
            self._jobs.pop(spec.key, None)
            self._jobs[spec.key] = self._watched[watcher] = job
            if time.monotonic() > self._tidied_s + _TIDY_EVERY_S:
                self._tidy()
        if not joined:  # outside the lock, since a start waits for the thread
            threading.Thread(
                target=self._run, args=(job, spec, watcher.tool), name="hco-job", daemon=True
            ).start()
        return job

    def _new_job(self, watcher: Watcher) -> Job:
        running = [job for job in self._jobs.values() if not job.ended.is_set() and job.is_wanted]
        check_room(self._config, [next(iter(job.leases)).visitor for job in running], watcher.visitor)
        return Job()

    def leave(self, leaves: Callable[[Watcher], bool]) -> None:
        with self._lock:
            self._end_leases(lambda watcher, job: leaves(watcher))

    def close(self) -> None:
        """Stop every job, and give each a moment to end."""
        self._is_closed = True
        self.leave(lambda watcher: True)
        for job in list(self._jobs.values()):
            job.ended.wait(_STOPS_WITHIN_S)

    def forget_idle(self) -> None:
        """Their results hold their models in memory. The cache still has those results."""
        with self._lock:
            self._tidy(kept_jobs=0)

    def so_far(self, spec: JobSpec) -> Any:
        """What has been computed, without computing more."""
        job = self._jobs.get(spec.key)
        if job and job.progress:
            return job.progress.result
        return finish(spec.compute(Engine(self._workers(spec.is_brief), self._cache, cached_only=True)))

    def _end_leases(self, ends: Callable[[Watcher, Job], bool]) -> None:
        for watcher, job in list(self._watched.items()):
            if ends(watcher, job):
                job.end_lease(watcher)
                del self._watched[watcher]

    def _tidy(self, kept_jobs: int = _KEPT_JOBS) -> None:
        """End the leases that have run out, and forget old jobs."""
        now_s = self._tidied_s = time.monotonic()
        self._end_leases(lambda watcher, job: job.leases.get(watcher, 0) < now_s)
        idle = [(key, job) for key, job in self._jobs.items() if job.ended.is_set() and not job.leases]
        points = 0.0
        for place, (key, job) in enumerate(reversed(idle)):
            points += job.progress.done if job.progress else 0
            if place >= kept_jobs or (place and points > _KEPT_POINTS):
                del self._jobs[key]

    def _turn(self, job: Job, spec: JobSpec, tool: str) -> AbstractContextManager[Any]:
        """A crowd's brief jobs overlap. One after another, each finds what the last left in the cache."""
        if spec.is_brief and self._crowd.is_here:
            return in_turn(self._turns.setdefault(tool, threading.Semaphore()), job.checkpoint, LEASE_S)
        return nullcontext()

    def _run(self, job: Job, spec: JobSpec, tool: str) -> None:
        claimed, ask_again_s = False, 0.0

        def may_compute() -> bool:
            nonlocal claimed, ask_again_s
            if time.monotonic() > ask_again_s:
                claimed = self._cache.claim(spec.key, CLAIM_S)
                ask_again_s = time.monotonic() + CLAIM_S / (3 if claimed else 10)
            return claimed

        try:
            engine = Engine(self._workers(spec.is_brief), self._cache, job.checkpoint, may_compute)
            with self._turn(job, spec, tool):
                for progress in spec.compute(engine):
                    job.note(progress)
            job.complete = True
        except Cancelled:
            pass
        except (InputError, SolverError) as error:
            job.has_a_reason, job.error = isinstance(error, NotApplicable), str(error)
        except Exception:
            if not self._is_closed:  # a job that was slow to end finds the workers gone
                _log.exception("A job failed")
            job.error = "the server failed to compute this; the finished points are kept, so try again"
        finally:
            if claimed:
                self._cache.release(spec.key)
            job.ended.set()
