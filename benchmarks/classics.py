"""The classic models beside heyoka and XPPAUT at equal error, on one core; and a diagram on all of them."""

import shutil
import tempfile
from collections.abc import Callable
from functools import partial
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks import peers
from benchmarks.peers import Trial
from benchmarks.report import missed, row, table, target, timed
from benchmarks.solvers import couplings, ours, ours_in_lanes, tolerances
from hco_core import Scenario, sweep
from hco_core.model.coupling import Inputs
from hco_core.model.maths import Maths
from hco_core.model.scenario import equations_of, scales_of, start_of
from hco_core.solver.lanes import native_lane_count
from tests import classics, reference

WORKLOADS = [
    Scenario(model="wang-rinzel", duration=6000),
    Scenario(model="morris-lecar"),
    Scenario(model="matveev"),
]
_BAR_MS = 0.025
_ROUNDS = 7


def _heyoka(scenario: Scenario, values_of_g: list[float], width: int, tolerance: float) -> Trial:
    """With our own equations traced into its expressions, and events that only note the times."""
    import heyoka as hy

    class Symbolic(Maths):
        exp, logistic = map(staticmethod, (hy.exp, hy.sigmoid))

        def at_most(self, x: Any, limit: Any) -> Any:
            return x  # no rate comes near its bound here

    equations, maths = equations_of(scenario), Symbolic()
    states = [list(hy.make_vars(*(f"{name}{k}" for name in equations.variables))) for k in range(2)]
    system: list[Any] = []
    for k, y in enumerate(states):
        p = scenario.of_neuron(k)
        vars(p).update({name: hy.expression(value) for name, value in vars(p).items()})
        inputs = Inputs([(hy.par[0], scenario.e_syn, equations.opening(states[1 - k], p, maths))])
        system += zip(y, equations.derivatives(y, inputs, p, maths), strict=True)
    batch, rises = width > 1, list[list[float]]()

    def noting(k: int) -> Any:
        def note(_: Any, time_ms: float, sign: int, lane: int = 0) -> None:
            if not lane and time_ms > 0:
                rises[k].append(time_ms)

        level = states[k][0] - scales_of(scenario).threshold_mv
        return (hy.nt_event_batch if batch else hy.nt_event)(
            level, note, direction=hy.event_direction.positive
        )

    start = np.repeat(start_of(scenario).reshape(-1, 1), width, 1) if batch else start_of(scenario).ravel()
    make = hy.taylor_adaptive_batch if batch else hy.taylor_adaptive
    solver = make(system, start, tol=tolerance, nt_events=[noting(0), noting(1)], fast_math=True)

    def solve(first: int) -> tuple[float, Any]:
        rises[:] = [[], []]
        solver.state[:], solver.pars[0] = (
            start,
            values_of_g[first : first + width] if batch else values_of_g[0],
        )
        solver.set_time(0.0) if batch else setattr(solver, "time", 0.0)
        return timed(lambda: solver.propagate_until(scenario.duration))[0], list(rises)

    def trial() -> tuple[float, Any]:
        seconds, trains = zip(*map(solve, range(0, len(values_of_g), width)), strict=True)
        return sum(seconds) / len(values_of_g), trains[0]

    return trial


def _fastest_ms(scenario: Scenario, folder: Path, rounds: int) -> dict[str, float]:
    """Each solver's time for a run, at its fastest tolerance that is within the bar."""
    ladders: dict[str, Callable[[float], Trial]] = {
        "one run": partial(ours, scenario),
        "in lanes": partial(ours_in_lanes, scenario),
    }
    if find_spec("heyoka"):
        ladders["heyoka"] = partial(_heyoka, scenario, [scenario.g], 1)
        ladders["heyoka's batch"] = partial(_heyoka, scenario, couplings(scenario), 2 * native_lane_count())
    if shutil.which("xppaut"):
        ladders["XPPAUT"] = partial(peers.xppaut, scenario, folder)
    expected = classics.solve(scenario, 1e-12)[0]
    trials = [(name, make(tolerance)) for name, make in ladders.items() for tolerance in tolerances(3, 9)]
    trials = [
        (name, trial) for name, trial in trials if reference.worst_error_ms(trial()[1], expected) <= _BAR_MS
    ]
    best_ms: dict[str, float] = {}
    for _ in range(rounds):  # in turns, so that a slow moment of the machine falls on everyone
        for name, trial in trials:
            best_ms[name] = min(best_ms.get(name, np.inf), 1000 * trial()[0])
    return best_ms


def run(quick: bool) -> None:
    with tempfile.TemporaryDirectory() as folder:
        results = {each.model: _fastest_ms(each, Path(folder), 2 if quick else _ROUNDS) for each in WORKLOADS}
    table(f"ms of one core for a run, with every onset within {_BAR_MS} ms", "Solver", *results)
    for name in dict.fromkeys(name for times in results.values() for name in times):
        row(name, *(f"{times.get(name, np.nan):.3g}" for times in results.values()))
    table("The classic models", "What", "Measured", "Target")
    for model, times in results.items():
        for own, peer, factor in (
            ("one run", "heyoka", 1),
            ("in lanes", "heyoka's batch", 1),
            ("one run", "XPPAUT", 10),
        ):
            if peer in times:
                target(f"Times as fast as {peer}, {model}", times[peer] / times[own], "×", at_least=factor)
            else:
                missed.append(f"{peer} was not measured on {model}")
    diagram = partial(sweep, Scenario(model="wang-rinzel"), "g", 0, 1, 200, cache=False, progress=False)
    target(
        "A diagram of 200 points of wang-rinzel", min(timed(diagram)[0] for _ in range(3)), " s", at_most=1
    )
