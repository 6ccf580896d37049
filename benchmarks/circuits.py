"""What circuits cost: to a plain pair, for each further neuron, and for a phase-lag map."""

import os
import subprocess
import sys
import tarfile
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from io import BytesIO
from pathlib import Path
from statistics import median

from benchmarks.report import row, table, target, timed
from hco_core import Scenario, phase_lag_map, preset, simulate
from hco_core.model.parameters import CURRENT_KEYS
from hco_core.solver.lanes import warm_up
from tests.rig import ROOT

_FIRST_RELEASE = "7b527ee"
_PROCESSES = 10  # of each release, since two processes of the same code can differ by 5%
# Run by both releases. It times each line of Python that it is sent, and moves E_L by a hair so that the
# cache, which is on as it is for users, never has the answer.
_TIMER = """
import sys, time
import hco_core as hco
for turn, line in enumerate(sys.stdin):
    PAIR = hco.Scenario(tau_h_floor=62.7, duration=6000, e_leak=-78 + 1e-9 * turn)
    BURSTERS = PAIR.replace(i1=0.2, i2=0, g=0.06)
    start_s = time.perf_counter()
    exec(line)
    print(time.perf_counter() - start_s, flush=True)
"""
_PAIR_WORK = {
    "A run of the rebound pair, named": "hco.simulate(PAIR).summary",
    "A run of two bursters, named": "hco.simulate(BURSTERS).summary",
    "A sweep of the rebound pair": "hco.sweep(PAIR, 'g', 0.5, 4, 32)",
    "A sweep of two bursters": "hco.sweep(BURSTERS, 'g', 0, 0.06, 32)",
}
# The first current, the step to each next one, and G.
_ALL_TO_ALL = {"bursters": (0.2, 0.01, 0.05), "quiescent": (2, 0.02, 1.5), "tonic": (5, 0.02, 0.2)}


@contextmanager
def _timer(folder: Path) -> Iterator[subprocess.Popen[str]]:
    with (
        tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as cache,
        subprocess.Popen(
            [sys.executable, "-c", _TIMER],
            cwd=folder,
            env=os.environ | {"HCO_CACHE_DIR": cache},
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
        ) as process,
    ):
        yield process


def _seconds(timer: subprocess.Popen[str], line: str) -> float:
    assert timer.stdin and timer.stdout
    print(line, file=timer.stdin, flush=True)
    return float(timer.stdout.readline())


def _against_the_first_release(turns: int) -> None:
    archive = subprocess.run(["git", "archive", _FIRST_RELEASE, "hco_core"], cwd=ROOT, capture_output=True)
    if archive.returncode:
        row(f"A pair against {_FIRST_RELEASE}", "not measured: it needs the git history", "")
        return
    with tempfile.TemporaryDirectory() as folder:
        with tarfile.open(fileobj=BytesIO(archive.stdout)) as files:
            files.extractall(folder)
        ratios: dict[str, list[float]] = {name: [] for name in _PAIR_WORK}
        for _ in range(_PROCESSES):
            with _timer(Path(folder)) as old, _timer(ROOT) as new:
                for name, line in _PAIR_WORK.items():
                    # In turns, so that both meet the same noise. The first turn loads the kernels.
                    ratios[name] += [_seconds(new, line) / _seconds(old, line) for _ in range(1 + turns)][1:]
    for name, measured in ratios.items():
        least = 1.5 if name.startswith("A run") else 1
        target(f"{name}: times as fast as {_FIRST_RELEASE}", 1 / median(measured), "×", at_least=least)


def _seconds_a_neuron(scenario: Scenario) -> float:
    return timed(lambda: simulate(scenario, cache=False).summary)[0] / scenario.neurons


def run(quick: bool) -> None:
    warm_up()
    rounds = 9 if quick else 41
    table("Circuits", "What", "Measured", "Target")
    _against_the_first_release(1 if quick else 5)
    for name, (first, step, g) in _ALL_TO_ALL.items():
        pair = Scenario(g=g).replace(**{key: first - k * step for k, key in enumerate(CURRENT_KEYS)})
        ratios = (_seconds_a_neuron(pair.replace(neurons=8)) / _seconds_a_neuron(pair) for _ in range(rounds))
        target(f"Time a neuron, 8 against 2: {name}", median(ratios), "×", at_most=1.5)
    seconds = (
        timed(lambda: phase_lag_map(preset("motif"), workers=2, cache=False, progress=False))[0]
        for _ in range(1 if quick else 3)
    )
    target("Phase-lag map of the motif, 16 × 16 starts of 30 cycles", median(seconds), " s", at_most=30)
