"""Whether XPPAUT, given the export of a file's model, runs it as we do: alone, and as a pair.

HCO_BENCH_MODELS names a folder of .ode files to take in place of the shipped examples.
"""

import shutil
import subprocess
import tempfile
from pathlib import Path

import numpy as np

from benchmarks.public_files import bench_models
from benchmarks.report import missed, row, table, target
from hco_core import Scenario, SolverError
from hco_core.export.programs import xppaut_file
from hco_core.model.from_file.keys import WIENER_SCALE
from hco_core.solver.single import integrate

_NEAR, _NEARLY_ALWAYS = 0.02, 0.98  # within this share of V's range, for this share of the run
_PATIENCE_S = 120


def _xppaut_voltage(scenario: Scenario) -> tuple[np.ndarray, np.ndarray]:
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "export.ode").write_text(xppaut_file(scenario))
        command = ["xppaut", "export.ode", "-silent"]
        subprocess.run(command, cwd=folder, capture_output=True, timeout=_PATIENCE_S, check=False)
        t, v = np.loadtxt(Path(folder, "output.dat"), usecols=(0, 1), ndmin=2).T
    return t, v


def _share_near(t: np.ndarray, v: np.ndarray, samples: np.ndarray) -> float:
    """The share of the times `t` at which `v` is near the first voltage among our `samples`."""
    ours = np.interp(t, samples[:, 0], samples[:, 1])
    return float(np.mean(abs(v - ours) <= _NEAR * np.ptp(ours) + 1e-6 * abs(ours)))


def _verdict(scenario: Scenario) -> str:
    try:
        samples, looser = (integrate(scenario, ((0, 0),), tolerance)[1] for tolerance in (1e-11, 1e-8))
        t, v = _xppaut_voltage(scenario)
    except SolverError:
        return "cannot be solved here"
    except (subprocess.TimeoutExpired, OSError) as error:
        return f"fails with {type(error).__name__}"
    if not len(t) or t[-1] < 0.99 * scenario.duration:
        return f"fails at t = {t.max(initial=0):g}"
    if (share := _share_near(t, v, samples)) >= _NEARLY_ALWAYS:
        return "agrees"
    if _share_near(t, np.interp(t, looser[:, 0], looser[:, 1]), samples) < _NEARLY_ALWAYS:
        return "is too sensitive to compare"
    return f"fails: near for {share:.0%} of the run"


def run(quick: bool) -> None:
    if not shutil.which("xppaut"):
        missed.append("XPPAUT was not measured on exports")
        return
    table("Exports in XPPAUT, with white noise turned off", "File", "As written", "As a pair")
    verdicts = []
    for model in bench_models():
        alone = Scenario(model=model, parameters={WIENER_SCALE: 0} if model.numerics.white_noises else {})
        scenarios = [alone] if quick or model.has_own_synapses else [alone, alone.replace(neurons=2)]
        verdicts += (own := list(map(_verdict, scenarios)))
        row(model.title, *[*own, ""][:2])
    table("Exports of files", "What", "Measured", "Target")
    target(f"Exports that fail, of {len(verdicts)}", sum(x.startswith("fails") for x in verdicts), "", 0)
