"""Diagrams, maps and the scorecard from a cold cache, and how they grow."""

import tempfile
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from statistics import median
from typing import Any

import psutil

from benchmarks.report import peak_mb, row, table, target, timed
from hco_core import Scenario, simulate, sweep
from hco_core.base.cache import ResultCache
from hco_core.paper.scorecard import compute_scorecard
from hco_core.solver.lanes import Lanes, native_lane_count, warm_up
from hco_core.solver.outcome import record_outcome
from hco_core.sweeps.axes import Axis
from hco_core.sweeps.engine import Engine, finish
from hco_core.sweeps.plans import MapPlan, SweepPlan
from hco_core.sweeps.study import compute_study
from hco_core.sweeps.workers import open_workers

_PAIR = Scenario(duration=6000)


@contextmanager
def _cold_engine(workers: int = 2) -> Iterator[Engine]:
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder, open_workers(workers) as pool:
        yield Engine(pool, ResultCache(Path(folder)))


def _sweep_s(points: int = 200, workers: int = 2) -> tuple[float, float]:
    """Seconds to the first point, and to the last."""
    with _cold_engine(workers) as engine:
        start_s = time.perf_counter()
        times = [
            time.perf_counter() - start_s
            for _ in compute_study(SweepPlan(_PAIR, Axis("g", 0.5, 4, points)), engine)
        ]
    return times[1], times[-1]


def _serial_share() -> float:
    """This process's part of a sweep's CPU time. The worker processes have the rest."""

    def cpu_s() -> tuple[float, float]:
        return time.process_time(), sum(sum(child.cpu_times()[:2]) for child in psutil.Process().children())

    before = cpu_s()
    _sweep_s(400)
    own_s, workers_s = (after - earlier for after, earlier in zip(cpu_s(), before, strict=True))
    return own_s / (own_s + workers_s)


def _bare_kernels_gain() -> float:
    """What the machine gives two threads that share nothing and hardly run any Python."""

    def work(_: int) -> None:
        lanes = Lanes(native_lane_count(), Scenario())
        lanes.run([partial(record_outcome, scenario=_PAIR.replace(duration=60_000))] * len(lanes.lanes))

    with ThreadPoolExecutor(2) as threads:
        return 2 * timed(lambda: work(0))[0] / timed(lambda: list(threads.map(work, range(2))))[0]


def run(quick: bool) -> None:
    warm_up()
    table("Sweeps on two cores, cold cache", "What", "Measured", "Target")
    row("200 values of G, 6 s each, as a program's first sweep", f"{_sweep_s()[1]:.2f} s", "")
    _sweep_s(600)  # long enough to start the worker processes
    target("Share of the work that cannot run in parallel", 100 * _serial_share(), "%", at_most=5)
    rounds = [(_sweep_s(workers=1)[1], *_sweep_s()) for _ in range(3 if quick else 7)]
    usual_s = median(two for _, _, two in rounds)
    target("First point of a diagram", median(first for _, first, _ in rounds), " s", at_most=1)
    target("200 values of G, 6 s each", usual_s, " s", at_most=6)
    target("Two cores against one", median(one / two for one, _, two in rounds), "×", at_least=1.8)
    row("The same for two bare kernels", f"{median(_bare_kernels_gain() for _ in rounds):.2f}×", "")
    with _cold_engine() as engine:
        plan = MapPlan(_PAIR, Axis("g", 0, 4, 64), Axis("g_ca", 0.5, 2.5, 64))
        target(
            "64 × 64 map of G and g_Ca, 6 s each",
            timed(lambda: finish(compute_study(plan, engine)))[0],
            " s",
            at_most=90,
        )
    if not quick:
        with _cold_engine() as engine:
            target(
                "Scorecard",
                timed(lambda: finish(compute_scorecard(engine, _PAIR.tau_h_floor)))[0],
                " s",
                at_most=300,
            )

    def one_run(duration: float) -> Any:
        return simulate(duration=duration, sample_ms=duration / 1500, cache=False)

    table("At ten times the size", "What", "Measured", "Target")
    # Ten short runs against one long one, so that both meet as much of the machine's noise.
    ratios = (
        10 * timed(lambda: one_run(60_000))[0] / timed(lambda: [one_run(6000) for _ in range(10)])[0]
        for _ in range(5)
    )
    target("Time of a run", median(ratios), "×", at_most=10)
    target("Time of a sweep", _sweep_s(2000)[1] / usual_s, "×", at_most=10)
    small, large = (peak_mb(partial(one_run, ms)) for ms in (6000, 60_000))
    target(f"Peak memory of a run ({small:.1f} MB)", large / small, "×", at_most=10)
    one_sweep = partial(sweep, _PAIR, "g", 0.5, 4, workers=1, cache=False, progress=False)
    small, large = (peak_mb(partial(one_sweep, points)) for points in (200, 2000))
    target(f"Peak memory of a sweep ({small:.1f} MB)", large / small, "×", at_most=10)
    row("Memory for each point of a sweep", f"{large / 2:.0f} kB", "")
