import json
import os
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from functools import partial

import psutil
import pytest

from components.application import build_server
from components.hosting.config import Config
from components.hosting.service import Service
from hco_core import InputError, Scenario, SolverError, phase_response, sweep
from hco_core.base.cache import NO_CACHE
from hco_core.parallel import pool as pool_module
from hco_core.parallel.cores import Priority
from hco_core.parallel.pool import Pool
from hco_core.runs.run import cached_run, looking_further
from tests.parallel import calls
from tests.rig import HUNG_S, ROOT, callback_request, running, wait_until


def warmed(pool):
    """With calls enough at once that every core gets its process."""

    def are_ready():
        with pool.threads.cores.hold(Priority.PICTURE, lambda: None):
            futures = [pool.submit(Priority.SWEEP, id) for _ in range(2 * pool.count)]
        return all(future.result() for future in futures) and pool.processes_ready == pool.count

    wait_until(are_ready)
    return pool


@pytest.fixture
def pool():
    with closing(Pool(2, threads_for_s=0)) as pool:
        yield warmed(pool)


def ids_that_have(folder, what):
    return [int(path.name.split()[1]) for path in folder.glob(f"{what} *")]


def test_brief_work_starts_no_process():
    with closing(Pool(2, threads_for_s=HUNG_S)) as pool:
        futures = [pool.submit(Priority.SWEEP, calls.process_id) for _ in range(8)]
        assert {future.result() for future in futures} == {os.getpid()}
        assert not pool._starting


def test_each_core_gets_a_process_where_a_call_gives_way_and_can_be_cancelled(pool, tmp_path):
    sweeps = [pool.submit(Priority.SWEEP, partial(calls.until_stopped, tmp_path)) for _ in range(2)]
    wait_until(lambda: len(ids_that_have(tmp_path, "begun")) == 2)
    workers = ids_that_have(tmp_path, "begun")
    assert os.getpid() not in workers
    assert pool.submit(Priority.PICTURE, calls.process_id).result(HUNG_S) in workers
    assert sweeps[0].cancel()
    (cancelled,) = wait_until(lambda: ids_that_have(tmp_path, "ended"))
    (tmp_path / "enough").touch()
    assert {cancelled, sweeps[1].result(HUNG_S)} == set(workers)
    pool.close()
    assert not any(map(psutil.pid_exists, workers))


def test_a_workers_calls_do_not_come_through_its_standard_input(pool):
    """On Windows, a thread that waits there would block the loading of SciPy."""
    assert pool.submit(Priority.SWEEP, calls.standard_input).result(HUNG_S) == b""


def test_a_call_that_passes_its_budget_is_ended_with_the_reason(tmp_path):
    with closing(Pool(1, threads_for_s=HUNG_S, budget_s=0.05)) as pool:
        endless = pool.submit(Priority.PICTURE, partial(calls.until_stopped, tmp_path))
        with pytest.raises(InputError, match=r"more than 0\.05 s on one core.*--max-run-seconds"):
            endless.result(HUNG_S)


def test_endless_pictures_cannot_starve_a_sweep(tmp_path):
    with closing(Pool(1, threads_for_s=HUNG_S)) as pool:
        pictures = [pool.submit(Priority.PICTURE, partial(calls.until_stopped, tmp_path)) for _ in range(2)]
        wait_until(lambda: ids_that_have(tmp_path, "begun"))
        assert pool.submit(Priority.SWEEP, calls.process_id).result(HUNG_S) == os.getpid()
        assert not any(picture.done() for picture in pictures)
        (tmp_path / "enough").touch()


def test_errors_come_back_and_the_process_goes_on(pool):
    with pytest.raises(InputError) as refusal:
        pool.submit(Priority.SWEEP, calls.refuse).result(HUNG_S)
    assert str(refusal.value) == "g must be a number"
    with pytest.raises(RuntimeError, match="cannot be pickled"):
        pool.submit(Priority.SWEEP, calls.unpicklable).result(HUNG_S)
    assert "lambda" in str(pool.submit(Priority.SWEEP, lambda turn: 1).exception(HUNG_S))
    assert pool.submit(Priority.SWEEP, calls.process_id).result(HUNG_S) != os.getpid()


def test_the_calls_of_a_process_that_is_killed_are_run_again_and_it_is_replaced(pool, tmp_path):
    future = pool.submit(Priority.SWEEP, partial(calls.until_stopped, tmp_path))
    (killed,) = wait_until(lambda: ids_that_have(tmp_path, "begun"))
    psutil.Process(killed).kill()
    wait_until(lambda: len(ids_that_have(tmp_path, "begun")) == 2)
    (tmp_path / "enough").touch()
    assert future.result(HUNG_S) != killed
    assert warmed(pool).processes_ready == 2


def test_a_call_that_kills_two_processes_is_given_up(pool):
    with pytest.raises(SolverError, match="a worker process ended unexpectedly"):
        pool.submit(Priority.SWEEP, partial(calls.die_unless_in, os.getpid())).result(HUNG_S)


@pytest.mark.parametrize("fault", ["no such program", "a program that ends", "other code"])
def test_threads_do_the_work_if_no_process_will(fault, monkeypatch, caplog, tmp_path):
    if fault == "no such program":
        monkeypatch.setattr(sys, "executable", str(tmp_path / "python"))
    elif fault == "a program that ends":
        monkeypatch.setattr("hco_core.parallel.process._PROGRAM", "print('hello')")
    else:
        monkeypatch.setattr(pool_module, "SOLVER_VERSION", "older")
    with closing(Pool(2, threads_for_s=0)) as pool:
        assert pool.submit(Priority.SWEEP, calls.process_id).result(HUNG_S) == os.getpid()
        wait_until(lambda: "threads do its work" in caplog.text)
        assert pool.submit(Priority.SWEEP, calls.process_id).result(HUNG_S) == os.getpid()
        assert not pool._starting


def test_idle_processes_end_and_the_pool_still_works(monkeypatch):
    with closing(warmed(Pool(2, threads_for_s=0))) as pool:
        worker = pool.submit(Priority.SWEEP, calls.process_id).result(HUNG_S)
        monkeypatch.setattr(pool_module, "_IDLE_S", 0)
        pool._stop_when_idle()
        assert not psutil.pid_exists(worker)
        assert pool.submit(Priority.SWEEP, calls.process_id).result(HUNG_S) == os.getpid()


def test_results_are_the_same_from_processes_as_from_threads(pool, monkeypatch):
    def results():
        diagram = sweep(Scenario(duration=1500), "g", 0.5, 4, 6, workers=2, cache=False)
        kicks = phase_response(Scenario(neurons=1, i1=5), phases=4, workers=2, cache=False)
        return [(point.final_state, repr(point.rhythm)) for point in diagram], list(kicks.advance)

    from_threads = results()
    monkeypatch.setattr("hco_core.sweeps.workers._lasting_pool", lambda *_: pool)
    monkeypatch.setattr(pool.threads, "start", lambda _: pytest.fail("computed on a thread"))
    assert results() == from_threads


def test_a_server_answers_the_same_from_processes_as_from_threads(tmp_path, monkeypatch):
    monkeypatch.setattr("components.hosting.manager._FIRST_RESPONSE_WAITS_S", HUNG_S)
    view = {"g": 2.2, "duration": 1500}
    requests = [
        ("/_dash-update-component", callback_request("live", {"order": 1, "tab": "t", "settings": view})),
        ("/_dash-update-component", callback_request("ahead", {"order": 1, "views": [view | {"g": 2.3}]})),
        ("/_hco/play", {"settings": {"duration": 60}}),
        ("/_hco/download", {"settings": view, "table": "spikes", "kind": "csv"}),
    ]
    with closing(Service(Config(cache_dir=str(tmp_path), cache_mb=0, workers=2))) as service:
        client = build_server(service).test_client()
        from_threads = [client.post(path, json=body).data for path, body in requests]
        service.pool._threads_for_s = 0
        monkeypatch.setattr(warmed(service.pool).threads, "start", lambda _: pytest.fail("on a thread"))
        assert [client.post(path, json=body).data for path, body in requests] == from_threads
    assert all(b'"figures"' in answer for answer in from_threads[:2])
    assert not any(b'"error"' in answer for answer in from_threads)


_SCRIPT = """
import json, multiprocessing, sys, time
import psutil
import hco_core
from hco_core.sweeps import workers

print("the script runs", flush=True)
multiprocessing.set_start_method("spawn")
workers.THREADS_FOR_S = 0
with workers.open_workers(2) as local:
    while local.pool.processes_ready < 2:
        hco_core.sweep(hco_core.Scenario(duration=300), "g", 1, 2, 8, workers=2, cache=False, progress=False)
points = hco_core.sweep(hco_core.Scenario(duration=300), "g", 1, 2, 8, workers=2, cache=False, progress=False)
ids = [child.pid for child in psutil.Process().children() if "-P" in child.cmdline()]
print(json.dumps([len(list(points)), ids]), flush=True)
time.sleep(3600)
"""


def test_a_script_without_a_main_guard_runs_once_and_its_workers_end_when_it_is_killed(tmp_path):
    (script := tmp_path / "script.py").write_text(_SCRIPT)
    with running([sys.executable, script], cwd=tmp_path, PYTHONPATH=ROOT) as process:
        wait_until(lambda: "]]" in process.output() or process.poll() is not None)
        greeting, report = process.output().splitlines()
        points, worker_ids = json.loads(report)
        assert (greeting, points, len(worker_ids)) == ("the script runs", 8, 2)
        workers = list(map(psutil.Process, worker_ids))
        process.kill()

        def has_ended(worker):
            try:
                return worker.status() == psutil.STATUS_ZOMBIE
            except psutil.NoSuchProcess:
                return True

        wait_until(lambda: all(map(has_ended, workers)))


def test_a_run_that_is_looking_further_holds_up_no_other_run():
    """On Python 3.11, `functools.cached_property` would, and a server with a crowd would deadlock."""
    waiting, go_on = threading.Event(), threading.Event()

    def measure_slowly(_):
        waiting.set()
        go_on.wait(2 * HUNG_S)

    unsettled = cached_run(scenario := Scenario(g=1.24), ((0, scenario.duration),), NO_CACHE)
    with ThreadPoolExecutor(2) as threads:
        threads.submit(lambda: looking_further(unsettled, measure_slowly).rhythm)
        try:
            assert waiting.wait(HUNG_S)
            assert threads.submit(lambda: unsettled.rhythm.regime).result(HUNG_S)
        finally:
            go_on.set()
