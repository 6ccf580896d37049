import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from itertools import count
from types import SimpleNamespace

import pytest

from components.hosting import shared_lanes
from components.hosting.config import Config, read_config
from components.hosting.jobs import JobSpec, Watcher
from components.hosting.service import Service
from components.panels.maps import TOOL
from hco_core import InputError, Scenario
from hco_core.formats.settings import DEFAULTS
from hco_core.parallel.cores import Cores, Priority
from hco_core.solver.lanes import carry_on
from tests.hosting.sliders import shared_run
from tests.rig import HUNG_S, wait_until


@pytest.fixture
def service(tmp_path, monkeypatch):
    monkeypatch.setattr("components.hosting.jobs.LEASE_S", 3600)  # past any pause of a busy machine
    service = Service(Config(cache_dir=str(tmp_path), workers=1))
    yield service
    service.close()


def test_a_slider_takes_the_core_from_a_sweep_and_before_waiting_ones():
    cores, order = Cores(1), []

    def spec(priority):
        with cores.hold(priority, carry_on):
            order.append(priority)

    with ThreadPoolExecutor(2) as pool, cores.hold(Priority.SWEEP, carry_on) as give_way:
        for waiting, priority in enumerate((Priority.SWEEP, Priority.PICTURE), 1):
            pool.submit(spec, priority)
            wait_until(lambda waiting=waiting: len(cores._waiting) == waiting)
        give_way()
        assert order == [Priority.PICTURE, Priority.SWEEP]


def points_done(job):
    return job.progress.done if job.progress else 0


@pytest.mark.slow
def test_sweeps_share_a_core(service, monkeypatch):
    """The clock ticks once for each look at it, so a turn is so much work on any machine."""
    clock = SimpleNamespace(monotonic=count(0, 0.02).__next__)
    monkeypatch.setattr("hco_core.parallel.cores.time", clock)
    works = {str(i1): TOOL.spec(DEFAULTS | {"i1": i1, "size": 128}, service.config) for i1 in (2, 2.01)}
    with service.pool.threads.cores.hold(Priority.PICTURE, carry_on):  # so that neither has a head start
        jobs = [service.jobs.watch(Watcher(name, "tab", "map"), spec) for name, spec in works.items()]
        wait_until(lambda: len(service.pool.threads.cores._waiting) == 4)
    wait_until(lambda: sum(map(points_done, jobs)) > 300)
    first, second = map(points_done, jobs)
    assert 0.5 < first / second < 2


@pytest.mark.parametrize("is_in_a_crowd", [False, True])
def test_a_run_that_passes_the_budget_ends_and_the_next_is_served(tmp_path, monkeypatch, is_in_a_crowd):
    """As above, the clock ticks with the work."""
    monkeypatch.setattr("hco_core.parallel.cores.time", SimpleNamespace(monotonic=count(0, 0.02).__next__))
    with closing(Service(Config(cache_dir=str(tmp_path), workers=1, max_run_seconds=1))) as service:
        service.crowd = SimpleNamespace(is_here=is_in_a_crowd)
        with pytest.raises(InputError, match="more than 1 s on one core"):
            shared_run(service, "slow", Scenario(duration=6e4), ((0, 1e5),))
        assert shared_run(service, "quick", Scenario(duration=10), ((0, 5),)).t[-1] == 10


def test_thirty_visitors_cause_one_run(service, monkeypatch):
    calls, record_run, together = [], shared_lanes.record_run, threading.Barrier(30)
    monkeypatch.setattr(shared_lanes, "record_run", lambda *args: calls.append(1) or record_run(*args))

    def ask(visitor):
        together.wait()
        return shared_run(service, str(visitor), Scenario(), ((0, 5),)).final_state

    with ThreadPoolExecutor(30) as pool:
        assert len(set(pool.map(ask, range(30)))) == len(calls) == 1


def test_thirty_visitors_share_one_job_until_the_last_leaves(service):
    spec = TOOL.spec(DEFAULTS | {"size": 128}, service.config)
    (job,) = {service.jobs.watch(Watcher(str(visitor), "tab", "map"), spec) for visitor in range(30)}
    service.jobs.leave(lambda watcher: watcher.visitor != "29")
    done = points_done(job)
    # More points than a job that had been cancelled could still bring in.
    wait_until(lambda: job.ended.is_set() or points_done(job) > done + 100)
    assert not job.ended.is_set()
    service.jobs.leave(lambda watcher: True)
    assert job.ended.wait(HUNG_S)
    assert not job.complete


def test_a_job_that_is_slow_to_stop_leaves_no_traceback_at_the_end(service, monkeypatch, caplog):
    monkeypatch.setattr("components.hosting.jobs._STOPS_WITHIN_S", 0)
    begun, closed = threading.Event(), threading.Event()

    def late(engine):
        begun.set()
        closed.wait()
        return engine.workers.submit(print, [])

    job = service.jobs.watch(Watcher("one", "tab", "map"), JobSpec("late", late))
    assert begun.wait(HUNG_S)
    service.close()
    closed.set()
    assert job.ended.wait(HUNG_S)
    assert (job.complete, caplog.text) == (False, "")


def test_flags_come_before_the_environment(monkeypatch):
    monkeypatch.setenv("HCO_PORT", "9000")
    monkeypatch.setenv("HCO_MAX_POINTS", "1 000")
    config = read_config({"port": "9001", "prefix": "lab"})
    assert (config.port, config.max_points, config.prefix) == (9001, 1000, "/lab/")
    monkeypatch.setenv("HCO_CACHE_MB", "lots")
    with pytest.raises(InputError, match="HCO_CACHE_MB must be a number"):
        read_config()
