"""Models from .ode files: a run beside XPPAUT at equal error, and sweeps.

HCO_BENCH_MODELS names a folder of .ode files to hold against CVODE in place of the shipped examples.
"""

import re
import shutil
import subprocess
import tempfile
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks.public_files import bench_models
from benchmarks.report import missed, row, table, target, timed
from benchmarks.solvers import tolerances
from hco_core import Scenario, SolverError, load_model, sweep
from hco_core.export.programs import xppaut_file
from hco_core.model.scenario import model_of
from hco_core.solver.between_steps import Even
from hco_core.solver.lanes import Lanes
from hco_core.solver.outcome import record_outcome
from hco_core.solver.single import integrate

_EXAMPLES = Path(__file__).parents[1] / "examples"
_SAMPLES, _BAR = 2000, 0.02  # of the range, at every sample
_METHODS = ("rungekutta", "5dp", "83dp", "qualrk", "cvode", "stiff")  # XPPAUT's
_SQUID = """
par i=10
v'=i-120*m^3*h*(v-50)-36*n^4*(v+77)-0.3*(v+54.4)
m'=0.1*(v+40)/(1-exp(-(v+40)/10))*(1-m)-4*exp(-(v+65)/18)*m
h'=0.07*exp(-(v+65)/20)*(1-h)-h/(1+exp(-(v+35)/10))
n'=0.01*(v+55)/(1-exp(-(v+55)/10))*(1-n)-0.125*exp(-(v+65)/80)*n
init v=-65,m=0.05,h=0.6,n=0.32
@ total=5000
"""
_WITH_RESETS = """
v'=0.04*v^2+5*v+150-u
u'=0.02*(0.2*v-u)
global 1 v-30 {v=-65;u=u+8}
init v=-65,u=-13
@ total=5000
"""
_STIFF = "x'=y\ny'=1000*(1-x^2)*y-x\ninit x=2\n@ total=20000,dt=1\n"


def workloads() -> dict[str, str]:
    return {
        "squid axon": _SQUID,
        "two relaxation cells": (_EXAMPLES / "two-relaxation-cells.ode")
        .read_text()
        .replace("=1500", "=15000"),
        "the paper's pair": xppaut_file(Scenario(duration=2000)),
        "with resets": _WITH_RESETS,
        "stiff": _STIFF,
    }


def _xppaut(text: str, options: str, folder: Path) -> tuple[float, np.ndarray]:
    """Its seconds, and its first variable."""
    equations = re.sub(r"(?m)^(@|set ).*$|^done[\s\S]*", "", text)  # a set would rename the output
    (folder / "x.ode").write_text(f"{equations}\n@ bound=1e9,maxstor={2 * _SAMPLES}\n@ {options}\ndone\n")
    (output := folder / "output.dat").write_text("")
    try:
        run = partial(
            subprocess.run, ["xppaut", "x.ode", "-silent"], cwd=folder, capture_output=True, timeout=6
        )
        seconds = timed(run)[0]
    except subprocess.TimeoutExpired:
        return np.inf, np.empty(0)
    return seconds, np.array([float(line.split()[1]) for line in output.read_text().splitlines()])


def _xppaut_ladders(total: float, methods: Sequence[str]) -> Iterator[list[str]]:
    """For each of its methods, ever finer settings."""
    step = total / _SAMPLES
    for method in methods:
        if method == "rungekutta":
            yield [f"total={total},meth={method},dt={step / 2**k},njmp={2**k}" for k in range(10)]
        else:
            yield [f"total={total},meth={method},dt={step},toler={x},atoler={x}" for x in tolerances(3, 10)]


def _fastest_s(
    text: str, scenario: Scenario, folder: Path, methods: Sequence[str], rounds: int
) -> tuple[float, float]:
    """Ours and XPPAUT's, without the time that it takes to start and to read the file."""
    samples = Even(scenario.duration / _SAMPLES)
    exact = integrate(scenario, samples, 1e-12)[1][:, 1]

    def is_right(v: np.ndarray) -> bool:
        return len(v) >= len(exact) and bool(abs(v[: len(exact)] - exact).max() <= _BAR * np.ptp(exact))

    def ours_is_right(tolerance: float) -> bool:
        try:
            return is_right(integrate(scenario, samples, tolerance)[1][:, 1])
        except SolverError:
            return False

    def best(trial: Callable[[], float]) -> float:
        return min(trial() for _ in range(rounds))

    tolerance = next(filter(ours_is_right, tolerances(3, 11)), 1e-12)
    ours_s = best(lambda: timed(lambda: integrate(scenario, ((0, samples.step_ms),), tolerance))[0])
    xppaut, theirs_s = partial(_xppaut, text, folder=folder), np.inf
    for ladder in _xppaut_ladders(scenario.duration, methods):
        for options in ladder:
            seconds, v = xppaut(options)
            if is_right(v):
                theirs_s = min(theirs_s, best(partial(lambda options: xppaut(options)[0], options)))
            if seconds > theirs_s or is_right(v):
                break
    return ours_s, theirs_s - best(lambda: xppaut("total=1e-6,dt=1e-6")[0])


def _against_cvode(folder: Path, rounds: int) -> None:
    """Files with noise are left out, since CVODE draws none."""
    for model in (model for model in bench_models() if not model.numerics.white_noises):
        scenario = Scenario(model=model)
        lanes = Lanes(1, scenario)
        lanes.run([partial(record_outcome, scenario=scenario)])
        title = f"{model.title}{', stiff' * lanes.lanes[0].has_been_stiff}"
        ours_s, theirs_s = _fastest_s(xppaut_file(scenario), scenario, folder, ["cvode"], rounds)
        if theirs_s == np.inf:
            row(f"Times as fast as CVODE, {title}", "CVODE did not come within the bar", "")
        else:
            target(
                f"Times as fast as CVODE, {title} ({1000 * ours_s:.2g} ms)",
                theirs_s / ours_s,
                "×",
                at_least=1,
            )


def _sweeps(path: Path) -> None:
    scenario = Scenario(model=load_model(path), neurons=2, duration=2000)
    values = np.linspace(0, 2 * scenario.g, 100)
    diagram = partial(sweep, scenario, "g", values=values, cache=False, progress=False)
    one_s, all_s = (min(timed(partial(diagram, workers=n))[0] for _ in range(3)) for n in (1, None))
    single_s = timed(lambda: [integrate(scenario.replace(g=g), ((0, np.inf),)) for g in values])[0]
    title = f"A sweep of a pair of {model_of(scenario).title}"
    target(f"{title}, in lanes against one run at a time", single_s / one_s, "×", at_least=1)
    target(f"{title}, on all cores against one", one_s / all_s, "×", at_least=1.5)


def run(quick: bool) -> None:
    with tempfile.TemporaryDirectory() as name:
        folder, texts = Path(name), workloads()
        paths = {title: folder / f"{re.sub('[^a-z]', '-', title)}.ode" for title in texts}
        table("Models from files", "What", "Measured", "Target")
        for title, path in paths.items():
            path.write_text(texts[title])
        for title, path in paths.items() if shutil.which("xppaut") else ():
            ours_s, theirs_s = _fastest_s(
                texts[title], Scenario(model=path), folder, _METHODS, 2 if quick else 5
            )
            if theirs_s == np.inf:
                missed.append(f"XPPAUT did not come within the bar on {title}")
                continue
            row(f"A run, {title}", f"{1000 * ours_s:.3g} ms, and XPPAUT {1000 * theirs_s:.3g} ms", "")
            target(f"Times as fast as XPPAUT, {title}", theirs_s / ours_s, "×", at_least=5)
        if shutil.which("xppaut"):
            _against_cvode(folder, 3)
        else:
            missed.append("XPPAUT was not measured on files")
        _sweeps(paths["squid axon"])
