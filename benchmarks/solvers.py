"""Our solver beside its peers, on one core, warm."""

import shutil
import tempfile
from functools import partial
from importlib.util import find_spec
from pathlib import Path

from benchmarks import peers
from benchmarks.peers import Trial
from benchmarks.report import missed, row, table, target, timed
from hco_core import Scenario, simulate
from hco_core.solver.lanes import Lanes, native_lane_count
from hco_core.solver.outcome import record_outcome
from tests import reference
from tests.rig import brian_python

WORKLOADS = {
    "locked bursters": Scenario(i1=0.2, i2=0, g=0.06, duration=3000),
    "rebound bursting": Scenario(g=1.24, duration=1500),
    "tonic pair": Scenario(i1=5, i2=4.98, g=0.2, g_ca=1, duration=1500),
}
BAR_MS = 0.25
_PAIRS, _ROUNDS = 64, 5
_SINGLE, _LANES = "Ours, one run", f"Ours, {_PAIRS} pairs in lanes"
_LSODA, _XPPAUT = "SciPy LSODA, solve_ivp, 1e-6", "XPPAUT CVODE, 1e-8"
_BRIAN, _BRIAN_MANY = "Brian2 RK4, 0.025 ms", f"Brian2 RK4, {_PAIRS} pairs"


def _ours_in_lanes(scenario: Scenario) -> tuple[float, object]:
    """Without early stopping. The pairs differ a little, so that they do not move in step."""
    others = [scenario.replace(g=scenario.g * (1 + place / 1000)) for place in range(_PAIRS)]
    seconds, outcomes = timed(
        lambda: Lanes(native_lane_count()).run(partial(record_outcome, scenario=s) for s in others)
    )
    return seconds / _PAIRS, outcomes[0].spikes


def _loosest(make: partial[Trial], expected: list, exponents: range) -> Trial:
    """At the loosest tolerance that meets the bar."""
    for exponent in exponents:
        trial = make(10.0**-exponent)
        if reference.worst_error_ms(trial()[1], expected) <= BAR_MS:
            break
    return trial


def _trials(scenario: Scenario, expected: list, folder: Path) -> dict[str, Trial]:
    trials: dict[str, Trial] = {
        _SINGLE: lambda: timed(lambda: simulate(scenario, sample_ms=2, cache=False).spikes),
        _LANES: partial(_ours_in_lanes, scenario),
        _LSODA: peers.lsoda_ivp(scenario, 1e-6),
        "SciPy LSODA, odeint, loosest that passes": _loosest(
            partial(peers.lsoda_odeint, scenario), expected, range(4, 11)
        ),
    }
    if shutil.which("xppaut"):
        trials[_XPPAUT] = peers.xppaut(scenario, folder)
    if python := brian_python():
        trials[_BRIAN] = peers.brian2(scenario, folder, python, 1)
        trials[_BRIAN_MANY] = peers.brian2(scenario, folder, python, _PAIRS)
    if find_spec("heyoka"):
        for name, batch in (("heyoka, loosest that passes", False), ("heyoka batch, likewise", True)):
            trials[name] = _loosest(partial(peers.heyoka, scenario, batch=batch), expected, range(3, 11))
    return trials


def run(quick: bool) -> None:
    costs: dict[str, list[float]] = {}
    cells: dict[str, list[str]] = {}
    for scenario in WORKLOADS.values():
        expected = reference.solve(scenario, tolerance=1e-11)[0]
        with tempfile.TemporaryDirectory() as folder:
            trials = _trials(scenario, expected, Path(folder))
            # In turns, so that a slow moment of the machine falls on everyone.
            rounds = [
                {name: trial() for name, trial in trials.items()} for _ in range(2 if quick else _ROUNDS)
            ]
        for name in trials:
            cost = min(each[name][0] for each in rounds) / scenario.duration * 1e6
            error_ms = reference.worst_error_ms(rounds[0][name][1], expected)
            costs.setdefault(name, []).append(cost)
            cells.setdefault(name, []).append(
                f"{cost:.{1 if cost < 100 else 0}f} ({'miscounts' if error_ms > 1e9 else f'{error_ms:.1g}'})"
            )
            if name in (_SINGLE, _LANES) and error_ms > BAR_MS:
                missed.append(f"accuracy of {name}")

    table("ms of one core for each simulated second and pair (worst spike error in ms)", "Solver", *WORKLOADS)
    for name, texts in cells.items():
        row(name, *texts)
    table("Times faster, on locked bursters", "What", "Measured", "Target")
    for peer, ours, factor in (
        (_LSODA, _SINGLE, 80),
        (_XPPAUT, _SINGLE, 35),
        (_BRIAN, _SINGLE, 8),
        (_BRIAN_MANY, _LANES, 10),
    ):
        if peer in costs:
            target(f"Than {peer}", costs[peer][0] / costs[ours][0], "×", at_least=factor)
        else:
            missed.append(f"{peer} is not installed")
