"""Other solvers on the same equations. Each gives a function that returns seconds a pair, and spike times."""

import json
import re
import subprocess
import tempfile
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from scipy.integrate import odeint

from benchmarks.report import timed
from hco_core import Scenario
from hco_core.export.programs import brian2_script, xppaut_file
from hco_core.export.stepping import output_step_ms
from hco_core.model.builtin.nagornov import MODEL, channels, neuron
from hco_core.model.builtin.nagornov.cell import SPIKE_THRESHOLD_MV
from hco_core.model.coupling import Inputs, coupling
from hco_core.model.maths import Maths
from hco_core.model.scenario import is_mixed, scales_of
from tests import reference

Trial = Callable[[], tuple[float, Any]]
_OUTPUT_MS = 0.1  # fine enough to place a spike well within the bar


def _replaced(text: str, *changes: tuple[str, str]) -> str:
    for pattern, replacement in changes:
        text, count = re.subn(pattern, replacement, text)
        assert count, f"the export no longer has {pattern}"
    return text


def lsoda_ivp(scenario: Scenario, tolerance: float) -> Trial:
    return lambda: timed(lambda: reference.solve(scenario, "LSODA", tolerance)[0])


def lsoda_odeint(scenario: Scenario, tolerance: float) -> Trial:
    """The same method with its loop in compiled code, which is the fastest way to call it."""
    t = np.arange(0, scenario.duration + _OUTPUT_MS / 2, _OUTPUT_MS)
    options = {
        "rtol": tolerance,
        "atol": reference.absolute_tolerances(tolerance),
        "tfirst": True,
        "mxstep": 10**6,
    }

    def solve() -> list[np.ndarray]:
        y = odeint(reference.slope, scenario.initial, t, (reference.constants(scenario),), **options)
        return [reference.crossings_ms(t, y[:, column]) for column in (0, 8)]

    return lambda: timed(solve)


def xppaut(scenario: Scenario, folder: Path, tolerance: float) -> Trial:
    """The whole process, writing only the voltages."""
    names = ",".join(f"v{'_' * is_mixed(scenario)}{k + 1}" for k in range(scenario.neurons))
    changes = (
        ("@ meth=.*", f"@ meth=cvode, toler={tolerance}, atoler={tolerance}\nonly t,{names}"),
        (r"dt=[\d.]+", f"dt={max(_OUTPUT_MS, output_step_ms(scenario))}"),
    )
    folder = Path(tempfile.mkdtemp(dir=folder))
    (folder / "model.ode").write_text(_replaced(xppaut_file(scenario), *changes))

    def trial() -> tuple[float, Any]:
        seconds, _ = timed(
            lambda: subprocess.run(
                ["xppaut", "model.ode", "-silent"], cwd=folder, capture_output=True, check=True
            )
        )
        t, *voltages = np.loadtxt(folder / "output.dat").T
        return seconds, [
            reference.crossings_ms(t, v, scales_of(scenario, k).threshold_mv) for k, v in enumerate(voltages)
        ]

    return trial


def brian2_ensemble(
    scenario: Scenario, folder: Path, python: str, pairs: int, step_ms: float
) -> tuple[float, list[Any]]:
    """Seconds a pair, and the spikes of every pair. Each has a noise of its own.

    C++ standalone with its default -O3 -ffast-math -march=native. Only its simulation loop is timed.
    """
    report = (
        f"times = [b2.device._last_run_time]\nfor _ in range({int(pairs == 1)}):\n"
        "    b2.device.run(with_output=False)\n    times.append(b2.device._last_run_time)\n"
        "events = [(m.i[:], m.t[:] / b2.ms) for m in monitors]\n"
        f"print(json.dumps([min(times), [[t[i == k].tolist() for i, t in events] for k in range({pairs})]]))"
    )
    changes = (
        ("STEP_MS = .*", f"STEP_MS = {step_ms}"),
        (r"NeuronGroup\(1,", f"NeuronGroup({pairs},"),
        (r"print\(json.*", report),
    )
    script = folder / f"pairs{pairs}.py"
    script.write_text(_replaced(brian2_script(scenario), *changes))
    seconds, spikes = json.loads(
        subprocess.run([python, script], cwd=folder, capture_output=True, check=True).stdout
    )
    return seconds / pairs, spikes


def brian2(scenario: Scenario, folder: Path, python: str, pairs: int, step_ms: float) -> Trial:
    seconds, spikes = brian2_ensemble(scenario, folder, python, pairs, step_ms)
    return lambda: (seconds, spikes[0])


def heyoka(scenario: Scenario, couplings: Sequence[float], width: int, tolerance: float) -> Trial:
    """A Taylor method, with our own equations traced into its expressions.

    A Taylor series cannot see the synaptic switch coming, so here events turn it fully on and off. It
    solves a pair for each G, `width` at a time, and gives the spikes of the first.
    """
    import heyoka as hy

    class Symbolic(Maths):
        exp, log, logistic = map(staticmethod, (hy.exp, hy.log, hy.sigmoid))

        def linoid(self, x: Any, exp_x: Any) -> Any:
            # Dividing two series that both nearly vanish would ruin the high orders.
            series = 1.0 + x * (
                -0.5 + x * (1 / 12 + x * x * (-1 / 720 + x * x * (1 / 30240 - x * x / 1209600)))
            )
            return hy.select(hy.lt(x * x, 0.25), series, x / (exp_x - 1.0 + hy.lt(x * x, 0.25)))

    states = [MODEL.state(hy.make_vars(*(f"{name}{k}" for name in MODEL.variables))) for k in range(2)]
    system: list[Any] = []
    for k, y in enumerate(states):
        p, inputs = scenario.of_neuron(k), Inputs([(hy.par[1 - k], scenario.e_syn, 1.0)])
        p.__dict__.update({name: hy.expression(value) for name, value in vars(p).items()})
        # Its pow divides by the base, which starts at 0.
        swaps = {
            y.m**3: y.m * y.m * y.m,
            y.n**4: (y.n * y.n) * (y.n * y.n),
        }
        gates, currents = channels.voltage_gates(y.v, p, Symbolic()), neuron.currents(y, p, Symbolic())
        slopes = neuron.derivatives(y, gates, currents, coupling(y.v, inputs), p)
        system += zip(y, hy.subs(list(slopes), swaps), strict=True)
    batch, in_lanes = width > 1, list(couplings[:width])
    spikes: list[list[float]] = [[], []]

    def switching(k: int) -> Any:
        def switch(solver: Any, sign: int, lane: int | None = None) -> bool:
            solver.pars[k if lane is None else (k, lane)] = in_lanes[lane or 0] * (sign > 0)
            if sign > 0 and not lane:
                spikes[k].append(solver.time[0] if batch else solver.time)
            return True

        return (hy.t_event_batch if batch else hy.t_event)(states[k].v - SPIKE_THRESHOLD_MV, callback=switch)

    start = np.repeat(np.array(scenario.initial)[:, None], width, 1) if batch else np.array(scenario.initial)
    make = hy.taylor_adaptive_batch if batch else hy.taylor_adaptive
    solver = make(system, start, tol=tolerance, t_events=[switching(0), switching(1)], fast_math=True)

    def solve(first: int) -> tuple[float, Any]:
        spikes[:], in_lanes[:] = [[], []], couplings[first : first + width]
        solver.state[:], solver.pars[:] = start, 0
        solver.reset_cooldowns()
        solver.set_time(0.0) if batch else setattr(solver, "time", 0.0)
        return timed(lambda: solver.propagate_until(scenario.duration))[0], list(spikes)

    def trial() -> tuple[float, Any]:
        seconds, trains = zip(*map(solve, range(0, len(couplings), width)), strict=True)
        return sum(seconds) / len(couplings), trains[0]

    return trial
