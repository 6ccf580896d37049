"""The functions for notebooks and scripts. Keyword arguments that name a scenario's field change it."""

import warnings
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Unpack

from hco_core.analysis import equilibrium
from hco_core.analysis.exponent import Exponent
from hco_core.analysis.rhythm import Rhythm
from hco_core.api.keywords import changed, changed_for_an_orbit, checked_scenario
from hco_core.api.resources import computing
from hco_core.api.study_notes import study_notes
from hco_core.base.errors import InputError
from hco_core.export.output import write_whole
from hco_core.export.reopening import read_path
from hco_core.formats.files import scenario_json
from hco_core.formats.links import LOCAL_ADDRESS, check_length, parse_link, write_query
from hco_core.formats.settings import scenario_of
from hco_core.model.changes import Changes, lists_its_changes
from hco_core.model.definition import Model
from hco_core.model.parameters import Quantity, quoted
from hco_core.model.scenario import DURATION, Scenario, model_of, paced_ms
from hco_core.opening import library
from hco_core.runs.run import Run, cached_run, looking_further
from hco_core.sweeps.axes import Axis, ListedAxis, checked_count
from hco_core.sweeps.plans import MAX_MAP_SIZE, MAX_POINTS, MAX_SEEDS, MapPlan, SweepPlan
from hco_core.sweeps.point_lists import ParameterMap, Sweep
from hco_core.sweeps.probes import attractor_exponent, own_rhythm
from hco_core.sweeps.rhythm_search import LagMap, SearchPlan, search_rhythms
from hco_core.sweeps.study import compute_study

_SAMPLE = Quantity("sample_ms", "ms", 0, DURATION.high)
_USUAL_POINTS = 100


def _warn_of(notes: Iterable[str]) -> None:
    """At the line that called the public function."""
    for note in notes:
        warnings.warn(note, stacklevel=3)


def usual_sample_ms(scenario: Scenario) -> float:
    if (model := model_of(scenario)).units.any_size:
        return max(min(paced_ms(scenario, 0.1), model.numerics.fixed_step_ms), scenario.duration / 200_000)
    return max(min(paced_ms(scenario, 0.1), 0.1), scenario.duration / 200_000)


@lists_its_changes
def simulate(
    scenario: Scenario | None = None,
    /,
    *,
    sample_ms: float | None = None,
    cache: bool = True,
    progress: bool = True,
    **changes: Unpack[Changes],
) -> Run:
    """Run a scenario. Samples are at least `sample_ms` apart, except at peaks; 0 keeps every step.

    They are uneven: before a mean or an FFT, take the run's `resample(step_ms)`.
    """
    scenario = changed(scenario, changes)
    limits = replace(_SAMPLE, high=model_of(scenario).duration.high)
    spacing_ms = usual_sample_ms(scenario) if sample_ms is None else limits.check("sample_ms", sample_ms)
    with computing("simulate", 1, cache, progress) as (engine, bar):
        run = cached_run(scenario, ((0, spacing_ms),), engine.cache, report=bar.show_share)
    return looking_further(run, partial(longer_rhythm, cache=cache, progress=progress))


def longer_rhythm(scenario: Scenario, cache: bool, progress: bool) -> Rhythm | None:
    with computing("a longer run", 1, cache, progress) as (engine, _):
        return own_rhythm(scenario, engine)


@lists_its_changes
def sweep(
    scenario: Scenario,
    param: str,
    start: float | None = None,
    stop: float | None = None,
    points: int | None = None,
    *,
    values: Iterable[float] | None = None,
    log: bool = False,
    carry: str = "same",
    lyapunov: bool = False,
    handover: bool = False,
    seeds: int = 0,
    workers: int | None = None,
    scheduler: str | None = None,
    cache: bool = True,
    progress: bool = True,
    **changes: Unpack[Changes],
) -> Sweep:
    """`points` (100) from `start` up to `stop`, or one at each of `values`, in their order.

    `carry` is same, up, down or both; both gives up, then down. With `seeds`, each point has an `ensemble`.
    """
    scenario = changed(scenario, changes)
    if values is not None and all(each is None for each in (start, stop, points)):
        axis: Axis = ListedAxis.of(param, values, MAX_POINTS, log, scenario)
    elif values is None and start is not None and stop is not None:
        count = checked_count("points", _USUAL_POINTS if points is None else points, MAX_POINTS)
        axis = Axis.along(scenario, param, start, stop, count, log)
    else:
        raise InputError("a sweep takes either start, stop and at will points, or values=[…]")
    plan, seeds = SweepPlan(scenario, axis, carry), checked_count("seeds", seeds, MAX_SEEDS, 0)
    _warn_of(study_notes(plan, lyapunov, handover, seeds))
    with computing(f"sweep of {plan.size} points", workers, cache, progress, scheduler) as (engine, bar):
        return Sweep.of(bar.follow(compute_study(plan, engine, lyapunov, handover, seeds)))


@lists_its_changes
def parameter_map(
    scenario: Scenario,
    x: tuple[str, float, float],
    y: tuple[str, float, float],
    size: int = 32,
    *,
    handover: bool = False,
    seeds: int = 0,
    workers: int | None = None,
    scheduler: str | None = None,
    cache: bool = True,
    progress: bool = True,
    **changes: Unpack[Changes],
) -> ParameterMap:
    """`x` and `y` are (parameter, start, stop). The result has a row for each value of y."""
    for axis in (x, y):
        if not isinstance(axis, Sequence) or len(axis) != 3:
            raise InputError(f"an axis is (parameter, start, stop), not {quoted(axis)}")
    size, seeds = checked_count("size", size, MAX_MAP_SIZE), checked_count("seeds", seeds, MAX_SEEDS, 0)
    scenario = changed(scenario, changes)
    plan = MapPlan(scenario, *(Axis.along(scenario, *axis, size) for axis in (x, y)))
    _warn_of(study_notes(plan, False, handover, seeds))
    with computing(f"map of {plan.size} points", workers, cache, progress, scheduler) as (engine, bar):
        return ParameterMap.of(bar.follow(compute_study(plan, engine, with_handovers=handover, seeds=seeds)))


@lists_its_changes
def phase_lag_map(
    scenario: Scenario | None = None,
    grid: int = SearchPlan.grid,
    *,
    cycles: int = SearchPlan.cycles,
    starts: int = SearchPlan.starts,
    seed: int = SearchPlan.seed,
    workers: int | None = None,
    scheduler: str | None = None,
    cache: bool = True,
    progress: bool = True,
    **changes: Unpack[Changes],
) -> LagMap:
    """The rhythms reached from `grid` values of each lag or, beyond three neurons, from random `starts`."""
    plan = SearchPlan(changed(scenario, changes), grid, cycles, starts, seed)
    with computing(f"{plan.size} starts", workers, cache, progress, scheduler) as (engine, bar):
        return bar.follow(search_rhythms(plan, engine))


@lists_its_changes
def lyapunov(
    scenario: Scenario | None = None,
    *,
    measure_ms: float | None = None,
    cache: bool = True,
    progress: bool = True,
    **changes: Unpack[Changes],
) -> Exponent:
    """The largest Lyapunov exponent, measured for `measure_ms` from where the scenario ends.

    The usual time is five of the model's usual runs, which is 20 s for the default one.
    """
    scenario = changed_for_an_orbit(scenario, changes, keeps_drives=True)
    measure_ms = None if measure_ms is None else model_of(scenario).duration.check("measure_ms", measure_ms)
    with computing("lyapunov", 1, cache, progress) as (engine, _):
        return attractor_exponent(scenario, engine, measure_ms)


@lists_its_changes
def equilibria(scenario: Scenario | None = None, **changes: Unpack[Changes]) -> equilibrium.Branch:
    """The equilibria of neuron 1 on its own, for every I_ext."""
    return equilibrium.equilibria(changed_for_an_orbit(scenario, changes))


def to_link(scenario: Scenario, address: str = LOCAL_ADDRESS) -> str:
    check_length(query := write_query(vars(checked_scenario(scenario))))
    return f"{address}?{query}"


def from_link(link: str) -> Scenario:
    """The scenario in a link. A value that cannot be used is left out, with a warning.

    An older link, which means the former floor of τ_h, gives a warning too.
    """
    stored = parse_link(link).stored()
    _warn_of(stored.notices())
    return scenario_of(stored.settings)


def save_scenario(scenario: Scenario, path: str | Path) -> None:
    write_whole(Path(path), scenario_json(checked_scenario(scenario)).encode())


def load_model(
    path: str | Path,
    voltage: str | Sequence[str] | None = None,
    current: str | None = None,
    events: str | None = None,
) -> Model:
    """An XPPAUT .ode file, to pass as `model`. What is not given is guessed, and the model's repr shows it.

    `voltage` is a variable, or several for a file that is a whole circuit. `current` is the parameter
    to which synapses and pulses add, or "none" to add them to the voltage's slope.
    `events` is "spikes", or "plateaus" for a cell with one smooth active phase in each cycle.
    """
    return library.load(path, voltage, current, events)


def load_scenario(path: str | Path) -> Scenario:
    """From a scenario file, or from any export.

    It warns of an older file, which means the former floor of τ_h, and of one that differs from its stamp.
    """
    notices: list[str] = []
    scenario = scenario_of(read_path(Path(path), notices.append))
    _warn_of(notices)
    return scenario
