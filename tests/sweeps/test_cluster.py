"""A real Dask scheduler with two worker processes, on loopback."""

import sys
from contextlib import ExitStack

import pytest

from hco_core import InputError, Scenario, sweep
from hco_core.base.cache import NO_CACHE
from hco_core.cli import main
from hco_core.sweeps.axes import Axis
from hco_core.sweeps.engine import Engine
from hco_core.sweeps.plans import SweepPlan
from hco_core.sweeps.study import compute_study
from hco_core.sweeps.workers import open_workers
from tests.rig import ROOT, Visitor, dashboard, free_port, running

pytestmark = pytest.mark.outside


@pytest.fixture
def cluster(tmp_path):
    from distributed import Client  # slow to import, and every process imports this file

    port = free_port()
    address, common = f"tcp://127.0.0.1:{port}", ["--host", "127.0.0.1", "--no-dashboard"]
    scheduler = [
        sys.executable,
        "-m",
        "distributed.cli.dask_scheduler",
        "--port",
        port,
        "--dashboard-address",
        "127.0.0.1:0",
    ]
    worker = [sys.executable, "-m", "distributed.cli.dask_worker", address, "--nthreads", 1, "--no-nanny"]
    with ExitStack() as stack:
        stack.enter_context(running(scheduler + common, tmp_path, PYTHONPATH=ROOT))
        workers = [stack.enter_context(running(worker + common, tmp_path, PYTHONPATH=ROOT)) for _ in range(2)]
        with Client(address, timeout=60, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=60)
        yield address, workers


def test_the_same_results_even_if_a_worker_is_killed(cluster):
    address, workers = cluster
    with open_workers(scheduler=address) as pool:
        for progress in compute_study(SweepPlan(Scenario(), Axis("g", 0.5, 4, 120)), Engine(pool, NO_CACHE)):
            if progress.done == 30:
                workers[0].kill()
    assert workers[0].poll() is not None
    local = sweep(Scenario(), "g", 0.5, 4, 120, cache=False)
    assert [point.final_state for point in progress.result.finished] == [point.final_state for point in local]


def test_the_commands_and_the_dashboard_take_a_scheduler(cluster, tmp_path):
    from distributed import Client, get_task_stream

    address, _ = cluster
    for command in (
        ("sweep", "--points", 12),
        ("map", "--size", 4),
        ("lags", "--preset", "driven-pair", "--grid", 2),
        ("prc", "--preset", "tonic", "--phases", 3),
        ("orbit", "--preset", "tonic", "--start", 0.2, "--stop", 0.21),
        ("population", "--vary", "g=1:2", "--size", 6, "--target", "period_ms=200:250"),
    ):
        for name, flags in (("local", ()), ("remote", ("--scheduler", address))):
            arguments = (*command, "--no-cache", "--out", tmp_path / f"{name}.csv", *flags)
            assert main(list(map(str, arguments))) == 0
        assert (tmp_path / "local.csv").read_bytes() == (tmp_path / "remote.csv").read_bytes()
    with dashboard(tmp_path / "cache", scheduler=address) as server:
        with Client(address, set_as_default=False) as client, get_task_stream(client) as tasks:
            assert Visitor(server.port).finish("diagram", points=40)["complete"]
        assert len(tasks.data) > 1


def test_no_scheduler_at_the_address(monkeypatch):
    monkeypatch.setattr("hco_core.sweeps.workers._CONNECT_S", 1)
    with pytest.raises(InputError, match="no Dask scheduler answers"):
        sweep(Scenario(), "g", 1, 2, scheduler=f"tcp://127.0.0.1:{free_port()}")
