"""Circuits of unlike cells beside XPPAUT and Brian2 at equal error, and what they cost to compile."""

import os
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path

from benchmarks import peers
from benchmarks.peers import Trial
from benchmarks.report import missed, row, table, target, timed
from benchmarks.solvers import ours, tolerances
from hco_core import Neuron, Scenario, Synapse, simulate
from hco_core.model.circuit_edits import chain_of
from hco_core.solver.single import integrate
from tests import reference
from tests.rig import ROOT, brian_python

_BAR_MS, _ROUNDS = 0.25, 5
_BRIAN_STEPS_MS = (0.05, 0.025, 0.01, 0.004)
# Prints how many kernels the first run compiled and the seconds that it took, and then the same for edits.
_COMPILING = """
import time, hco_core as hco
from benchmarks.unlike import crowd
from hco_core.solver import machine_code
compiled, compile = [], machine_code._loaded_or_compiled
machine_code._loaded_or_compiled = lambda *given: compiled.append(1) or compile(*given)
hco.simulate(model="morris-lecar", delay=100, cache=False)  # compiles the driver, which serves all circuits
for changes in ({}, {"syn1.weight": 0.9, "syn2.tau_tire": 400, "n3.g_ca": 1.4, "link": 0.06}):
    compiled.clear()
    start = time.perf_counter()
    hco.simulate(crowd(16), duration=10, parameters=changes, cache=False)
    print(len(compiled), time.perf_counter() - start)
"""


def segment(followers: int) -> Scenario:
    """A half-center of Wang–Rinzel cells with two kinds of synapse, which paces Matveev cells."""
    tiring = {"syn_decay": 2, "tau_tire": 500, "tau_recover": 50}
    synapses = [
        Synapse(1, 2, kind="graded", parameters={"syn_decay": 3}),
        Synapse(2, 1, kind="depressing", parameters=tiring),
        *(Synapse(1 + k, 3 + k, 3) for k in range(followers)),
    ]
    cells = [Neuron("wang-rinzel")] * 2 + [Neuron("matveev")] * followers
    return Scenario(cells=cells, synapses=synapses, g_ca=1, duration=2000)


def crowd(segments: int) -> Scenario:
    return chain_of(segment(2), segments, 0.05, 0)


def _fastest_s(trials: Iterable[Trial], expected: object) -> float | None:
    """At the first setting that is within the bar, where each is more accurate than the one before."""
    for trial in trials:
        if reference.worst_error_ms(trial()[1], expected) <= _BAR_MS:
            return min(trial()[0] for _ in range(_ROUNDS))
    return None


def _beside_the_peers(scenario: Scenario, folder: Path) -> None:
    expected = integrate(scenario, ((0, scenario.duration),), 1e-12)[0].spikes
    ladders: dict[str, tuple[Callable[[float], Trial], Iterable[float]]] = {}
    if shutil.which("xppaut"):
        ladders["XPPAUT"] = partial(peers.xppaut, scenario, folder), tolerances(3, 10)
    if python := brian_python():
        ladders["Brian2"] = partial(peers.brian2, scenario, folder, python, 1), _BRIAN_STEPS_MS
    own_s = _fastest_s(map(partial(ours, scenario), tolerances(3, 10)), expected)
    for name in ("XPPAUT", "Brian2"):
        what = f"{name}, {scenario.neurons} cells"
        if own_s and name in ladders and (peer_s := _fastest_s(map(*ladders[name]), expected)):
            target(f"Times as fast as {what} ({1000 * own_s:.3g} ms)", peer_s / own_s, "×", at_least=5)
        else:
            missed.append(f"not measured within the bar: {what}")


def _compiling(folder: Path) -> None:
    environment = os.environ | {"NUMBA_CACHE_DIR": str(folder / "kernels")}
    printed = subprocess.check_output([sys.executable, "-c", _COMPILING], cwd=ROOT, env=environment)
    kernels, seconds, after_edits, _ = map(float, printed.split())
    target(
        f"First run of a new circuit of 64 cells, compiling {kernels:.0f} kernels", seconds, " s", at_most=5
    )
    target("Kernels compiled after editing a weight, parameters and a tie", after_edits, "", at_most=0)


def _cost_per_cell() -> None:
    table("The cost of a step", "Cells", "Synapses", "µs for each cell and step")
    for segments in (2, 4, 8, 16):
        scenario = crowd(segments).replace(duration=500)
        steps = len(simulate(scenario, sample_ms=0.001, cache=False, progress=False).t)  # and its few peaks
        runs = [timed(partial(integrate, scenario, ((0, scenario.duration),))) for _ in range(_ROUNDS)]
        per_cell_us = 1e6 * min(seconds for seconds, _ in runs) / steps / scenario.neurons
        row(str(scenario.neurons), str(len(scenario.synapses or ())), f"{per_cell_us:.2f}")


def run(quick: bool) -> None:
    table(f"Unlike cells, with every onset within {_BAR_MS} ms", "What", "Measured", "Target")
    with tempfile.TemporaryDirectory() as folder:
        _compiling(Path(folder))
        for scenario in (segment(1),) if quick else (segment(1), crowd(5)):
            _beside_the_peers(scenario, Path(folder))
    _cost_per_cell()
