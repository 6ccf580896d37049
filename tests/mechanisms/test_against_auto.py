"""The tonic branch of a lone neuron, beside AUTO-07p's collocation from a start that SciPy made."""

import re
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from hco_core import Scenario, follow_orbit
from tests import reference

TONIC = Scenario(neurons=1, i1=5, g=0)
CONSTANTS = """dat = 'start', NDIM = 8, IPS = 2, IRS = 0, ILP = 0, ICP = [1, 11], ISP = 2, ISW = 1, JAC = 0
NTST = 200, NCOL = 4, IAD = 1, NMX = 600, NPR = 600, IID = 2, ITMX = 12, ITNW = 10, NWTN = 6
EPSL = 1e-9, EPSU = 1e-9, EPSS = 1e-7, DS = -0.01, DSMIN = 1e-6, DSMAX = 0.5, IADS = 1
UZR = {1: 3.98}, STOP = ['UZ1']
"""


def write_start(path):
    (spikes, _), end = reference.solve(TONIC.replace(duration=2500))
    times = np.linspace(0, spikes[-1] - spikes[-2], 3000)
    options = {
        "rtol": 1e-10,
        "atol": reference.absolute_tolerances(1e-10),
        "args": (reference.constants(TONIC),),
    }
    turn = solve_ivp(reference.slope, times[[0, -1]], end, "DOP853", times, **options).y[:8]
    turn[6] = np.log(turn[6])
    np.savetxt(path, np.column_stack([times, turn.T]))


@pytest.mark.outside
def test_periods_and_multipliers_along_the_tonic_branch(need, tmp_path):
    objects = need(sorted(Path("/usr/lib/auto-07p/lib").glob("*.o")), "AUTO-07p")
    compiler = need(shutil.which("gfortran"), "gfortran")
    write_start(tmp_path / "start.dat")
    (tmp_path / "fort.2").write_text(CONSTANTS)
    source = Path(__file__).with_name("neuron.f90")
    subprocess.run([compiler, "-O", "-fopenmp", source, *objects, "-o", "auto"], cwd=tmp_path, check=True)
    subprocess.run(["./auto"], cwd=tmp_path, capture_output=True, check=True)
    rows = np.loadtxt(
        line for line in (tmp_path / "fort.7").read_text().splitlines() if line.split()[0] != "0"
    )
    chosen = rows[np.unique(np.searchsorted(rows[:, -1], np.geomspace(24, 340, 12)))]
    assert len(chosen) > 8
    diagnostics = (tmp_path / "fort.9").read_text()
    for _, point, _, _, value, *_, period_ms in chosen:
        orbit = follow_orbit(TONIC, "i1", 5, value).points[-1]
        assert (orbit.value, orbit.period_ms) == (value, pytest.approx(period_ms, abs=0.002))
        found = re.findall(rf"^ +1 +{abs(point):.0f} +Multiplier +\d+ +(\S+)", diagnostics, re.M)[-8:]
        assert orbit.multipliers[1].real == pytest.approx(sorted(map(float, found))[-2], abs=1e-3)
