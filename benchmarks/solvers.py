"""Our solver beside its peers, on one core, warm: work against accuracy, over each one's settings."""

import os
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable, Sequence
from functools import partial
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from benchmarks import peers
from benchmarks.peers import Trial
from benchmarks.report import AVX2_ALONE, missed, row, table, target, timed
from benchmarks.work_plot import BAR_MS, Results, Setting, save_plot
from hco_core import Scenario
from hco_core.model.parts import TOLERANCE
from hco_core.model.scenario import paced_ms
from hco_core.solver.lanes import Lanes, native_lane_count
from hco_core.solver.outcome import record_outcome
from hco_core.solver.single import integrate
from tests import reference
from tests.rig import ROOT, brian_python

WORKLOADS = {
    "locked bursters": Scenario(i1=0.2, i2=0, g=0.06, duration=3000),
    "rebound bursting": Scenario(g=1.24, duration=1500),
    "tonic pair": Scenario(i1=5, i2=4.98, g=0.2, g_ca=1, duration=1500),
}
_PAIRS, _BRIAN_PAIRS = 32, 8
_ROUNDS, _ENOUGH_S = 9, 1.0  # a slow setting is timed less often
_SINGLE, _LANES, _HEYOKA, _BATCH = "hco, one run", "hco, in lanes", "heyoka, one run", "heyoka, batch"
_BRIAN = "Brian2 RK4"
_BRIAN_STEPS_MS = (0.025, 0.01, 0.004, 0.0016, 0.0006)


def tolerances(loosest: int, tightest: int) -> list[float]:
    return [float(f"1e-{exponent}") for exponent in range(loosest, tightest + 1)]


def couplings(scenario: Scenario) -> list[float]:
    """Each lane has a G of its own, so that they do not move in step."""
    return [scenario.g * (1 + place / 100) for place in range(_PAIRS)]


def ours(scenario: Scenario, tolerance: float) -> Trial:
    return lambda: timed(lambda: integrate(scenario, ((0, paced_ms(scenario, 2)),), tolerance)[0].spikes)


def ours_in_lanes(scenario: Scenario, tolerance: float) -> Trial:
    """Without early stopping."""
    tasks = [
        partial(record_outcome, scenario=scenario.replace(g=g), tolerance=tolerance)
        for g in couplings(scenario)
    ]

    def trial() -> tuple[float, Any]:
        seconds, outcomes = timed(lambda: Lanes(native_lane_count(), scenario).run(tasks))
        return seconds / _PAIRS, outcomes[0].spikes

    return trial


def _trials(scenario: Scenario, expected: Any, folder: Path | None) -> dict[str, dict[float, Trial]]:
    """By solver and setting. Without a folder, only those that use vectors."""
    ladders: dict[str, tuple[Callable[[float], Trial], Sequence[float]]] = {
        _SINGLE: (partial(ours, scenario), tolerances(4, 9)),
        _LANES: (partial(ours_in_lanes, scenario), tolerances(4, 9)),
    }
    if find_spec("heyoka"):
        doubles = 2 * native_lane_count()
        ladders[_HEYOKA] = partial(peers.heyoka, scenario, [scenario.g], 1), tolerances(2, 8)
        ladders[_BATCH] = partial(peers.heyoka, scenario, couplings(scenario), doubles), tolerances(2, 8)
    if folder:
        ladders["SciPy LSODA, odeint"] = partial(peers.lsoda_odeint, scenario), tolerances(3, 9)
        ladders["SciPy LSODA, solve_ivp"] = partial(peers.lsoda_ivp, scenario), tolerances(4, 8)
    if folder and shutil.which("xppaut"):
        ladders["XPPAUT CVODE"] = partial(peers.xppaut, scenario, folder), tolerances(5, 9)
    trials = {name: {value: make(value) for value in values} for name, (make, values) in ladders.items()}
    if folder and (python := brian_python()):
        trials[_BRIAN] = {}
        for step_ms in _BRIAN_STEPS_MS:
            trial = trials[_BRIAN][step_ms] = peers.brian2(scenario, folder, python, 1, step_ms)
            if reference.worst_error_ms(trial()[1], expected) <= BAR_MS:
                many = peers.brian2(scenario, folder, python, _BRIAN_PAIRS, step_ms)
                trials[f"{_BRIAN}, {_BRIAN_PAIRS} pairs"] = {step_ms: many}
                break
    return trials


def _measured(scenario: Scenario, folder: Path | None, rounds: int) -> dict[str, list[Setting]]:
    expected = reference.solve(scenario, tolerance=1e-11)[0]
    trials = _trials(scenario, expected, folder)
    done: dict[tuple[str, float], list[tuple[float, Any]]] = {(n, v): [] for n in trials for v in trials[n]}
    for _ in range(rounds):  # in turns, so that a slow moment of the machine falls on everyone
        for (name, value), results in done.items():
            if len(results) < 2 or sum(seconds for seconds, _ in results) < _ENOUGH_S:
                results.append(trials[name][value]())

    def setting(name: str, value: float) -> Setting:
        seconds, spikes = min(done[name, value], key=lambda result: result[0])
        return Setting(value, seconds / scenario.duration * 1e6, reference.worst_error_ms(spikes, expected))

    return {name: [setting(name, value) for value in values] for name, values in trials.items()}


def _fastest(settings: list[Setting]) -> Setting | None:
    return min((s for s in settings if s.error_ms <= BAR_MS), key=lambda s: s.cost_ms, default=None)


def _default(settings: list[Setting]) -> Setting:
    return next(setting for setting in settings if setting.value == TOLERANCE)


def _report(results: Results, width: str) -> None:
    title = f"{width}: ms of one core for each simulated second and pair (setting; worst spike error in ms)"
    table(title, "Solver", *results)
    for name in dict.fromkeys(name for solvers in results.values() for name in solvers):
        if name in (_SINGLE, _LANES):
            row(f"{name}, default", *(str(_default(solvers[name])) for solvers in results.values()))
        cells = (_fastest(solvers.get(name, [])) or "never meets the bar" for solvers in results.values())
        row(f"{name}, fastest within {BAR_MS} ms", *map(str, cells))
    table(f"{width}: our default against the peer's fastest", "What", "Measured", "Target")
    for workload, solvers in results.items():
        target(
            f"Our worst spike error, {workload}",
            max(_default(solvers[own]).error_ms for own in (_SINGLE, _LANES)),
            " ms",
            at_most=BAR_MS / 10,
        )
        for own, peer, factor in ((_SINGLE, _HEYOKA, 1.0), (_LANES, _BATCH, 1.2)):
            if best := _fastest(solvers.get(peer, [])):
                ratio = best.cost_ms / _default(solvers[own]).cost_ms
                target(f"Times as fast as {peer}, {workload}, {width}", ratio, "×", at_least=factor)
            else:
                missed.append(f"{peer} was not measured")


def run(quick: bool) -> None:
    with tempfile.TemporaryDirectory() as folder:
        rounds = 2 if quick else _ROUNDS
        results = {name: _measured(scenario, Path(folder), rounds) for name, scenario in WORKLOADS.items()}
    _report(results, "Full width")
    save_plot(results, ROOT / "docs" / "work-and-accuracy.png")
    # Numba reads its target once, so this takes a process of its own.
    if native_lane_count() > 2 and subprocess.call(
        [sys.executable, "-m", __name__], env=os.environ | AVX2_ALONE
    ):
        missed.append("some with AVX2 alone")


if __name__ == "__main__":
    _report({name: _measured(scenario, None, _ROUNDS) for name, scenario in WORKLOADS.items()}, "AVX2 alone")
    raise SystemExit(bool(missed))
