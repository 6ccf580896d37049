"""The declared versions, against the package index."""

import os
import re
import subprocess
import sys
import tomllib
import venv

import pytest
from packaging.requirements import Requirement

import run
from tests.rig import ROOT

pytestmark = [pytest.mark.outside, pytest.mark.release]
PLATFORMS = {
    "Linux": [f"manylinux_2_{minor}_x86_64" for minor in range(17, 29)] + ["manylinux2014_x86_64"],
    "Windows": ["win_amd64"],
    "Apple silicon": ["macosx_12_0_arm64"],
    "Intel Mac": ["macosx_12_0_x86_64"],
}
SMOKE_TEST = """
import hco_core as hco
from app import server
from tests.rig import callback_request

run = hco.simulate(g=1.24, duration=6000)
assert run.rhythm.regime == "antiphase bursting" and len(run.resample(1).to_frame()) == 6001
assert hco.sweep(run.scenario, "g", values=[0.5, 2]).plot().data and hco.equilibria().bifurcations
assert hco.periodic_orbit(hco.preset("tonic")).stable
visitor = server.test_client()
assert b"page.js" in visitor.get("/").data
request = callback_request("live", {"settings": {"g": 2}, "order": 1, "tab": "a"})
answer = visitor.post("/_dash-update-component", json=request)
assert b"Antiphase bursting" in answer.data
"""


@pytest.mark.parametrize("version", run.PYTHONS)
@pytest.mark.parametrize("system", PLATFORMS)
def test_wheels_resolve(system, version, tmp_path):
    flags = ["--dry-run", "--ignore-installed", "--only-binary=:all:", "--target", tmp_path]
    flags += [f"--python-version={version}", *(f"--platform={tag}" for tag in PLATFORMS[system])]
    command = [
        sys.executable,
        "-m",
        "pip",
        "install",
        "-q",
        *flags,
        *(f"-r{file}" for file in run.REQUIREMENTS["test"]),
    ]
    pip = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
    if system == "Intel Mac" and version in ("3.14", "3.15"):
        assert re.search("no wheel of (llvmlite|numba)", str(run.failure_of(pip.stderr, version)))
    else:
        assert pip.returncode == 0, pip.stderr


@pytest.mark.skipif(sys.version_info >= (3, 13), reason="the lowest NumPy has no wheels for this Python")
def test_the_lowest_declared_versions_work(tmp_path):
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    declared = map(Requirement, project["dependencies"] + project["optional-dependencies"]["pandas"])
    lowest = [f"{each.name}=={x.version}" for each in declared for x in each.specifier if x.operator == ">="]
    assert len(lowest) > 12
    venv.create(tmp_path / "env", with_pip=True)
    python = tmp_path / "env" / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
    subprocess.run([python, "-m", "pip", "install", "-q", "--no-compile", *lowest, "psutil"], check=True)
    # Its kernels and results are kept apart from those of the pinned versions.
    apart = (
        f"import os; os.environ.update(NUMBA_CACHE_DIR={str(tmp_path)!r}, HCO_CACHE_DIR={str(tmp_path)!r})"
    )
    smoke = subprocess.run([python, "-c", apart + SMOKE_TEST], cwd=ROOT, capture_output=True, text=True)
    assert smoke.returncode == 0, smoke.stderr
