"""Where a worker gets the runs behind its pictures: each is solved once, however many ask for it."""

import threading
import time
from collections.abc import Callable, Sequence
from functools import cache, partial
from weakref import WeakValueDictionary

from components.hosting.config import Config
from components.hosting.limits import check_scenario
from components.hosting.open_files import CacheOnFewThreads
from components.hosting.recent_runs import RecentRuns
from components.hosting.shared_lanes import SharedLanes
from components.hosting.turns import in_turn
from hco_core.base.cache import NO_CACHE
from hco_core.base.errors import InputError
from hco_core.base.waiting import KeyedLocks
from hco_core.mechanisms.orbit_search import held_on_orbit
from hco_core.model.scenario import Scenario
from hco_core.parallel.cores import Turn
from hco_core.runs.run import Run, cached_run, kept_run, run_key, stored_run
from hco_core.solver.lane_shapes import Shape, shape_of
from hco_core.solver.lanes import side_by_side
from hco_core.solver.single import Sampling, Solved, record_run

CLAIM_S = 3.0  # how long other processes wait for one that died
_LOOK_AGAIN_S = 0.02


class RunSource:
    def __init__(self, config: Config) -> None:
        self._config = config
        self.cache = CacheOnFewThreads(config.cache_folder, config.cache_mb)
        self._recent = RecentRuns()
        # One that nobody is using holds nothing but its model, which may then be forgotten.
        self._lanes: WeakValueDictionary[Shape, SharedLanes] = WeakValueDictionary()
        self._lock = threading.Lock()
        self._solving = KeyedLocks()

    def shared(self, turn: Turn, in_a_crowd: bool, scenario: Scenario, sampling: Sampling) -> Run:
        """From the cache, or else solved in a lane beside other visitors' runs."""
        check_scenario(self._config, scenario)
        key = run_key(scenario, sampling)
        with self._lock:
            lanes = self._lanes.setdefault(shape_of(scenario), SharedLanes(scenario))
        solve = partial(lanes.solve, scenario, sampling, turn)
        with turn.core_released(), in_turn(self._solving[key], turn.check_cancelled, _LOOK_AGAIN_S):
            run = self._found_or_solved(scenario, key, solve, turn, in_a_crowd)
        turn.check_cancelled()
        return run

    def _found_or_solved(
        self, scenario: Scenario, key: str, solve: Callable[[], Solved], turn: Turn, in_a_crowd: bool
    ) -> Run:
        if solved := self._recent.take(key):  # asked for twice, so it is worth its room on disk
            return kept_run(scenario, key, solved, self.cache)
        while not (run := stored_run(scenario, key, self.cache)):
            if in_a_crowd:
                self._recent.add(key, solved := solve())
                return Run(scenario, *solved)
            if self.cache.claim(key, CLAIM_S):
                try:
                    return kept_run(scenario, key, solve(), self.cache)
                finally:
                    self.cache.release(key)
            turn.check_cancelled()  # another process is computing it
            time.sleep(_LOOK_AGAIN_S)
        return run

    def together(
        self, turn: Turn, wanted: Sequence[tuple[Scenario, Sampling]], keep: bool = True
    ) -> dict[tuple[Scenario, Sampling], Run | None]:
        """Those that the cache lacks are solved side by side, on the caller's own core."""
        for scenario, _ in wanted:
            check_scenario(self._config, scenario)
        if len({scenario.neurons for scenario, _ in wanted}) > 1:
            raise InputError("runs that share the lanes must have the same number of neurons")
        keys = {each: run_key(*each) for each in wanted}
        runs = {each: stored_run(each[0], key, self.cache) for each, key in keys.items()}
        if missing := [each for each, run in runs.items() if run is None]:
            tasks = [partial(record_run, scenario=s, sampling=sampling) for s, sampling in missing]
            solved = side_by_side([scenario for scenario, _ in missing], tasks, turn)
            for each, result in zip(missing, solved, strict=True):
                runs[each] = kept_run(each[0], keys[each], result, self.cache if keep else NO_CACHE)
        return runs

    def alone(
        self,
        turn: Turn,
        scenario: Scenario,
        sampling: Sampling,
        orbit_ms: float | None = None,
        keep: bool = False,
    ) -> Run:
        """On the caller's own core. With `orbit_ms`, it is the orbit of that period through the start."""
        check_scenario(self._config, scenario)
        if orbit_ms:
            return held_on_orbit(orbit_ms, scenario, sampling, self.cache, turn)
        return cached_run(scenario, sampling, self.cache if keep else NO_CACHE, turn)


@cache
def run_source(config: Config) -> RunSource:
    """The one of this process."""
    return RunSource(config)
