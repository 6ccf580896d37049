import json
import os
import re
import subprocess

import pytest
import xdist
from hypothesis import Phase, settings

from hco_core.base.cache import NO_CACHE, ResultCache
from hco_core.cli import main
from hco_core.paper import scorecard
from hco_core.solver.lanes import warm_up
from hco_core.sweeps.engine import Engine
from hco_core.sweeps.workers import open_workers, usable_cores
from tests.rig import HCO, ROOT

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, max_examples=100, phases=[Phase.generate]
)
settings.load_profile("seeded")
pytest_plugins = ["tests.simulators"]
_MISSING = "is not installed"


def pytest_addoption(parser):
    parser.addoption("--all", action="store_true", help="also the slow tests, and those of other programs")
    parser.addoption("--quick", action="store_true", help="leave out what needs Chromium or the whole paper")


def pytest_configure():
    """The processes of a test run fill every core already, and OpenBLAS's idle threads would spin on them."""
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")


def pytest_xdist_auto_num_workers(config):
    """For the whole suite, one more than the cores, since a browser test often waits. Else just this one."""
    return min(usable_cores() + 1, 6) if config.args_source != config.ArgsSource.ARGS else 0


@pytest.hookimpl(tryfirst=True)
def pytest_runtestloop(session):
    """Compile the kernels once, while the workers collect the tests. Otherwise each would compile them."""
    if xdist.is_xdist_controller(session):
        warm_up()


def _runs_slow_tests(config):
    """With --all, and when the command line chooses the tests: by path, by -k or by -m."""
    is_chosen = (
        config.args_source == config.ArgsSource.ARGS or config.option.keyword or config.option.markexpr
    )
    return config.getoption("--all") or is_chosen


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(config, items):
    """A file stays in one process, with its fixtures. So do all that wait for the paper, at the head."""
    for item in items:
        is_long_visit = "browser" in item.fixturenames and not item.get_closest_marker("short_visit")
        if "paper" in item.fixturenames:
            item.add_marker(pytest.mark.release)
        if is_long_visit or item.get_closest_marker("release"):
            item.add_marker(pytest.mark.slow)

    def is_left_out(item):
        if config.getoption("--quick") and {"browser", "paper"} & set(item.fixturenames):
            return True
        if item.get_closest_marker("outside"):
            return not config.getoption("--all")
        return item.get_closest_marker("slow") and not _runs_slow_tests(config)

    config.hook.pytest_deselected(items=list(filter(is_left_out, items)))
    items[:] = [item for item in items if not is_left_out(item)]
    items.sort(key=lambda item: ("paper" not in item.fixturenames, "browser" not in item.fixturenames))
    for item in items:
        file = f"{item.path.parent.name}.{item.path.stem}"
        item.add_marker(pytest.mark.xdist_group("paper" if "paper" in item.fixturenames else file))


@pytest.fixture(scope="session", autouse=True)
def shared_cache(tmp_path_factory, worker_id):
    """One cache for all processes, so that nothing is computed twice. It is never the user's own."""
    own = tmp_path_factory.getbasetemp()
    folder = (own if worker_id == "master" else own.parent) / "cache"
    with pytest.MonkeyPatch.context() as patch:
        for name in [name for name in os.environ if name.startswith("HCO_") or name == "PORT"]:
            if name not in ("HCO_CHROMIUM", "HCO_BRIAN2_PYTHON"):
                patch.delenv(name)
        patch.setenv("HCO_CACHE_DIR", str(folder))
        patch.setenv("HCO_CACHE_MB", "4000")  # or the traces of later tests push the paper out
        # A worker process would not see what a test has patched. Commands and servers still start them.
        patch.setattr("hco_core.sweeps.workers.THREADS_FOR_S", float("inf"))
        patch.setattr("components.hosting.service._THREADS_FOR_S", float("inf"))
        yield folder


@pytest.fixture(scope="session")
def need():
    """need(found, name) skips the test if something is missing or, in CI, fails it."""

    def check(found, name):
        if not found and os.environ.get("CI"):
            pytest.fail(f"{name} is required in CI")
        if not found:
            pytest.skip(f"{name} {_MISSING}")
        return found

    return check


def pytest_terminal_summary(terminalreporter, config):
    reasons = {
        report.longrepr[2].removeprefix("Skipped: ") for report in terminalreporter.getreports("skipped")
    }
    for reason in sorted(reason for reason in reasons if reason.endswith(_MISSING)):
        terminalreporter.section(f"TESTS WERE SKIPPED: {reason}", "!", red=True, bold=True)
    left_out = {
        "the slow tests (the whole paper, most of Chromium's, long runs)": not _runs_slow_tests(config),
        "the tests that need other programs or the package index": not config.getoption("--all"),
        "every test that needs Chromium or the whole paper": config.getoption("--quick"),
    }
    if kinds := [kind for kind, is_left_out in left_out.items() if is_left_out]:
        terminalreporter.line(f"Left out: {'; '.join(kinds)}. To run them: python3 run.py test --all")


@pytest.fixture
def engine():
    with open_workers(2) as workers:
        yield Engine(workers, NO_CACHE)


@pytest.fixture
def caching_engine(engine, tmp_path):
    return Engine(engine.workers, ResultCache(tmp_path))


@pytest.fixture(scope="session")
def hco():
    def run(*arguments, status=0):
        result = subprocess.run([*HCO, *map(str, arguments)], cwd=ROOT, capture_output=True, encoding="utf-8")
        assert result.returncode == status, result.stderr
        return result

    return run


@pytest.fixture
def measured_claims(monkeypatch, capsys):
    """`hco paper --json`, for only the claims whose names begin with one of these patterns."""

    def measure(*names, flags=()):
        chosen = [claim for claim in scorecard.CLAIMS if re.match("|".join(names), claim.claim)]
        monkeypatch.setattr(scorecard, "CLAIMS", chosen)
        assert main(["paper", "--json", *flags]) == 0
        return json.loads(capsys.readouterr().out)

    return measure


@pytest.fixture(scope="session")
def paper(hco, tmp_path_factory):
    """The claims and the report. This also fills the shared cache with them."""
    folder = tmp_path_factory.mktemp("report")
    return json.loads(hco("paper", "--json", "--out", folder).stdout) | {"folder": folder}
