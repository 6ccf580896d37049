"""What noise and drives cost: a noisy run, Brian2 at equal statistics, and many seeds."""

import tempfile
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from statistics import median
from typing import Any

import numpy as np

from benchmarks import peers
from benchmarks.report import missed, peak_mb, row, table, target, timed
from hco_core import Scenario, ensemble, simulate
from hco_core.model.builtin import BUILT_IN
from hco_core.solver.lanes import carry_on, side_by_side, warm_up
from hco_core.solver.outcome import record_outcome
from hco_core.solver.single import integrate
from tests.rig import brian_python

_NOISY = Scenario(noise=0.2, duration=6000)
_BRIAN_STEPS_MS, _BRIAN_PAIRS = (0.05, 0.025, 0.0125, 0.005), 32
_PAUSE_MS, _STANDARD_ERRORS = 60, 3


def _cost_against_plain(rounds: int) -> None:
    def seconds(scenario: Scenario) -> float:
        return timed(lambda: simulate(scenario, cache=False, progress=False))[0]

    for name, model in BUILT_IN.items():
        plain = Scenario(model=name)
        noisy = (plain.replace(noise=model.controls.noise, noise_seed=seed) for seed in range(rounds))
        target(
            f"A noisy run against a plain one, {name}",
            median(seconds(x) / seconds(plain) for x in noisy),
            "×",
            3,
        )


def _statistics(trains_ms: Sequence[Any]) -> tuple[np.ndarray, np.ndarray]:
    """The means of the period and of its CV over these runs of one neuron, and their standard errors."""
    figures = []
    for train_ms in map(np.asarray, trains_ms):
        onsets_ms = train_ms[1:][np.diff(train_ms) > _PAUSE_MS]
        if len(cycles_ms := np.diff(onsets_ms[onsets_ms > _NOISY.duration / 3])) < 3:
            return np.full(2, np.nan), np.zeros(2)
        figures.append((cycles_ms.mean(), cycles_ms.std(ddof=1) / cycles_ms.mean()))
    return np.mean(figures, axis=0), np.std(figures, axis=0, ddof=1) / np.sqrt(len(figures))


def _compare_speed(own_s: float, batch_s: float, lone_s: float) -> None:
    """With Brian2's seconds for each pair of a batch, and for a pair on its own."""
    runs = [_NOISY.replace(noise_seed=seed) for seed in range(_BRIAN_PAIRS)]
    together = partial(side_by_side, runs, [partial(record_outcome, scenario=run) for run in runs], carry_on)
    in_lanes_s = median(timed(together)[0] for _ in range(3)) / _BRIAN_PAIRS
    for name, ours_s, theirs_s in (
        ("one run against one", own_s, lone_s),
        (f"{_BRIAN_PAIRS} pairs against {_BRIAN_PAIRS}", in_lanes_s, batch_s),
    ):
        row(f"A pair, {name}: ours; Brian2's", f"{1000 * ours_s:.0f} ms; {1000 * theirs_s:.0f} ms", "")
        target(f"Times as fast as Brian2, {name}", theirs_s / ours_s, "×", at_least=5)


def _against_brian2(folder: Path, python: str) -> None:
    """At the longest of its steps that gives the same period and jitter."""
    runs = [timed(partial(integrate, _NOISY.replace(noise_seed=seed), ((0, 1e6),))) for seed in range(100)]
    own_s = median(seconds for seconds, _ in runs)
    own, own_error = _statistics([outcome.spikes[0] for _, (outcome, _) in runs])
    row("Our period and its CV", f"{own[0]:.1f} ms, {own[1]:.2%}", "")
    for step_ms in _BRIAN_STEPS_MS:
        seconds, pairs = peers.brian2_ensemble(_NOISY, folder, python, _BRIAN_PAIRS, step_ms)
        theirs, error = _statistics([spikes[0] for spikes in pairs])
        row(f"Brian2's, in steps of {step_ms} ms", f"{theirs[0]:.1f} ms, {theirs[1]:.2%}", "")
        if (abs(theirs - own) < _STANDARD_ERRORS * np.hypot(error, own_error)).all():
            _compare_speed(own_s, seconds, peers.brian2_ensemble(_NOISY, folder, python, 1, step_ms)[0])
            return
    missed.append("Brian2 had other statistics at every step")


def run(quick: bool) -> None:
    warm_up()
    table("Noise and drives", "What", "Measured", "Target")
    _cost_against_plain(5 if quick else 21)
    if python := brian_python():
        with tempfile.TemporaryDirectory() as folder:
            _against_brian2(Path(folder), python)
    else:
        missed.append("Brian2 was not measured")
    many = partial(ensemble, workers=2, cache=False, progress=False)
    target("200 seeds of 6 s", median(timed(partial(many, _NOISY, seeds=200))[0] for _ in range(3)), " s", 10)
    brief = Scenario(model="wang-rinzel", noise=0.1, duration=300)
    many(brief, seeds=16)  # loading its kernels takes far more memory, and would hide any growth
    few_mb, more_mb = (peak_mb(partial(many, brief, seeds=seeds, workers=1)) for seeds in (200, 2000))
    row("Peak memory of 200 seeds; of 2000", f"{few_mb:.1f} MB; {more_mb:.1f} MB", "")
    target("Peak memory, 2000 seeds against 200", more_mb / few_mb, "×", at_most=1.1)
