"""Everything that one server process computes with."""

import threading
from contextlib import ExitStack
from functools import partial

from components.hosting.config import Config
from components.hosting.crowd import Crowd
from components.hosting.jobs import Jobs
from components.hosting.models import Models
from components.hosting.open_files import CacheOnFewThreads
from components.hosting.run_source import run_source
from components.hosting.runs import Runs
from components.hosting.seen_views import SeenViews
from hco_core.model import registry
from hco_core.model.builtin import BUILT_IN
from hco_core.model.scenario import Scenario
from hco_core.parallel.cores import Priority
from hco_core.parallel.pool import Pool
from hco_core.plots.traces import screen_sampling
from hco_core.runs.run import cached_run, run_key
from hco_core.solver.lanes import warm_up
from hco_core.sweeps.workers import LocalWorkers, Workers, open_workers

_MODEL_FILES_MB = 50
_THREADS_FOR_S = 2.0  # short, so that worker processes are ready before a class has arrived


class Service:
    """It may be forked before it has been asked to compute."""

    def __init__(self, config: Config) -> None:
        self.config = config
        self.cache = run_source(config).cache
        # Neither is a result, so results never push them out, and they are kept even without a cache.
        self.model_files = CacheOnFewThreads(
            config.cache_folder, _MODEL_FILES_MB, "models", is_kept_by_use=True
        )
        self.secrets = CacheOnFewThreads(config.cache_folder, 1, "secrets")
        self.models = Models(config)
        self.pool = Pool(config.cores, _THREADS_FOR_S, config.max_run_seconds)
        self.pool.preparations += [partial(registry.set_bounds, self.models.bounds), warm_up]
        self.crowd = Crowd(self.pool.count)
        self.runs = Runs(config, self.pool)
        self.seen_views = SeenViews()
        self.jobs = Jobs(config, self.cache, self.workers, self.crowd)
        self._cluster: Workers | None = None
        self._opening = threading.Lock()
        self._resources = ExitStack()
        registry.drop_listeners.append(self.jobs.forget_idle)
        self._resources.callback(registry.drop_listeners.remove, self.jobs.forget_idle)

    @property
    def has_run_before(self) -> bool:
        """If this very solver has, its kernels need only be loaded."""
        return self.cache.get(run_key(Scenario(), screen_sampling(Scenario()))) is not None

    def warm_up(self) -> None:
        """Compile or load the kernels, and compute the opening picture."""
        warm_up(BUILT_IN)
        cached_run(Scenario(), screen_sampling(Scenario()), self.cache)

    def workers(self, is_brief: bool = False) -> Workers:
        if not self.config.scheduler:
            return LocalWorkers(self.pool, Priority.BRIEF_JOB if is_brief else Priority.SWEEP)
        with self._opening:
            if self._cluster is None:
                self._cluster = self._resources.enter_context(open_workers(scheduler=self.config.scheduler))
            return self._cluster

    def close(self) -> None:
        self.jobs.close()
        self.pool.close()
        self._resources.close()
