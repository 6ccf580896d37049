"""The functions for notebooks and scripts. Keyword arguments that name a scenario's field change it."""

import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from hco_core.analysis.exponent import Exponent
from hco_core.cache import default_cache
from hco_core.errors import InputError
from hco_core.export.output import write_whole
from hco_core.formats.files import read_path, scenario_json
from hco_core.formats.links import LOCAL_ADDRESS, read_link, write_query
from hco_core.formats.settings import scenario_of
from hco_core.model.parameters import Quantity, quoted
from hco_core.run import Run, cached_run
from hco_core.scenario import DURATION, Scenario
from hco_core.sweeps.axes import Axis, checked_count
from hco_core.sweeps.engine import Lab, finish
from hco_core.sweeps.plans import MAX_MAP_SIZE, MAX_POINTS, MapPlan, SweepPlan
from hco_core.sweeps.probes import EXPONENT_MS, attractor_exponent
from hco_core.sweeps.rhythm_search import LagMap, SearchPlan, search_rhythms
from hco_core.sweeps.study import Point, compute_study
from hco_core.sweeps.workers import open_workers

_SAMPLE = Quantity("sample_ms", "ms", 0, DURATION.high)


def usual_sample_ms(scenario: Scenario) -> float:
    return max(0.1, scenario.duration / 200_000)


def checked_scenario(scenario: Any) -> Scenario:
    if not isinstance(scenario, Scenario):
        raise InputError(f"expected a Scenario, such as preset('bursters'), not {quoted(scenario)}")
    return scenario


def simulate(
    scenario: Scenario | None = None, /, *, sample_ms: float | None = None, cache: bool = True, **changes: Any
) -> Run:
    """Run a scenario. Samples are at least `sample_ms` apart, except at peaks; 0 keeps every step."""
    scenario = checked_scenario(scenario or Scenario()).replace(**changes)
    spacing_ms = usual_sample_ms(scenario) if sample_ms is None else _SAMPLE.check("sample_ms", sample_ms)
    return cached_run(scenario, ((0, spacing_ms),), default_cache(cache))


def sweep(
    scenario: Scenario,
    param: str,
    start: float,
    stop: float,
    points: int = 100,
    *,
    log: bool = False,
    carry: str = "same",
    lyapunov: bool = False,
    workers: int | None = None,
    scheduler: str | None = None,
    cache: bool = True,
) -> list[Point]:
    """Points in rising order of `param`. `carry` is same, up, down or both; both gives up, then down."""
    axis = Axis(param, start, stop, checked_count("points", points, MAX_POINTS), log)
    plan = SweepPlan(checked_scenario(scenario), axis, carry)
    with open_workers(workers, scheduler) as pool:
        return finish(compute_study(plan, Lab(pool, default_cache(cache)), lyapunov)).finished


def parameter_map(
    scenario: Scenario,
    x: tuple[str, float, float],
    y: tuple[str, float, float],
    size: int = 32,
    *,
    workers: int | None = None,
    scheduler: str | None = None,
    cache: bool = True,
) -> list[list[Point]]:
    """`x` and `y` are (parameter, start, stop). The result has a row for each value of y."""
    for axis in (x, y):
        if not isinstance(axis, Sequence) or len(axis) != 3:
            raise InputError(f"an axis is (parameter, start, stop), not {quoted(axis)}")
    size = checked_count("size", size, MAX_MAP_SIZE)
    plan = MapPlan(checked_scenario(scenario), Axis(*x, size), Axis(*y, size))
    with open_workers(workers, scheduler) as pool:
        points = finish(compute_study(plan, Lab(pool, default_cache(cache)))).finished
    return [points[first : first + size] for first in range(0, len(points), size)]


def phase_lag_map(
    scenario: Scenario,
    grid: int = SearchPlan.grid,
    *,
    cycles: int = SearchPlan.cycles,
    starts: int = SearchPlan.starts,
    seed: int = SearchPlan.seed,
    workers: int | None = None,
    scheduler: str | None = None,
    cache: bool = True,
) -> LagMap:
    """The rhythms reached from `grid` values of each lag or, beyond three neurons, from random `starts`."""
    plan = SearchPlan(checked_scenario(scenario), grid, cycles, starts, seed)
    with open_workers(workers, scheduler) as pool:
        return finish(search_rhythms(plan, Lab(pool, default_cache(cache))))


def lyapunov(scenario: Scenario, *, measure_ms: float = EXPONENT_MS, cache: bool = True) -> Exponent:
    """The largest Lyapunov exponent, measured for `measure_ms` from where the scenario ends."""
    with open_workers(1) as pool:
        return attractor_exponent(checked_scenario(scenario), Lab(pool, default_cache(cache)), measure_ms)


def to_link(scenario: Scenario, address: str = LOCAL_ADDRESS) -> str:
    return f"{address}?{write_query(vars(checked_scenario(scenario)))}"


def from_link(link: str) -> Scenario:
    """The scenario in a link. A value that cannot be used is left out, with a warning."""
    settings, problems = read_link(link)
    for problem in problems:
        warnings.warn(f"left out of the link: {problem}", stacklevel=2)
    return scenario_of(settings)


def save_scenario(scenario: Scenario, path: str | Path) -> None:
    write_whole(Path(path), scenario_json(checked_scenario(scenario)).encode())


def load_scenario(path: str | Path) -> Scenario:
    """From a scenario file, or from any export."""
    return scenario_of(read_path(Path(path)))
