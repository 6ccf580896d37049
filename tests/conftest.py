import json
import os
import subprocess

import pytest
from hypothesis import Phase, settings

from hco_core.cache import NO_CACHE, ResultCache
from hco_core.sweeps.engine import Lab
from hco_core.sweeps.workers import open_workers
from tests.rig import HCO, ROOT

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, max_examples=100, phases=[Phase.generate]
)
settings.load_profile("seeded")
_went_without = set()


@pytest.fixture(scope="session", autouse=True)
def shared_cache(tmp_path_factory):
    """One cache for the whole run, so that the paper is computed once. It is never the user's own."""
    folder = tmp_path_factory.mktemp("cache")
    with pytest.MonkeyPatch.context() as patch:
        for name in [name for name in os.environ if name.startswith("HCO_")]:
            if name not in ("HCO_CHROMIUM", "HCO_BRIAN2_PYTHON"):
                patch.delenv(name)
        patch.setenv("HCO_CACHE_DIR", str(folder))
        yield folder


@pytest.fixture(scope="session")
def need():
    """need(found, name) skips the test if something is missing or, in CI, fails it."""

    def check(found, name):
        if not found and os.environ.get("CI"):
            pytest.fail(f"{name} is required in CI")
        if not found:
            _went_without.add(name)
            pytest.skip(f"{name} is not installed")
        return found

    return check


def pytest_terminal_summary(terminalreporter):
    for name in sorted(_went_without):
        terminalreporter.section(f"TESTS WERE SKIPPED: no {name} was found", "!", red=True, bold=True)


@pytest.fixture
def lab():
    with open_workers(2) as workers:
        yield Lab(workers, NO_CACHE)


@pytest.fixture
def caching_lab(lab, tmp_path):
    return Lab(lab.workers, ResultCache(tmp_path))


@pytest.fixture(scope="session")
def hco():
    def run(*arguments, status=0):
        result = subprocess.run([*HCO, *map(str, arguments)], cwd=ROOT, capture_output=True, encoding="utf-8")
        assert result.returncode == status, result.stderr
        return result

    return run


@pytest.fixture(scope="session")
def paper(hco, tmp_path_factory):
    """The claims and the report. This also fills the shared cache with them."""
    folder = tmp_path_factory.mktemp("report")
    return json.loads(hco("paper", "--json", "--out", folder).stdout) | {"folder": folder}
