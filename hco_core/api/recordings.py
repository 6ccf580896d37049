"""The functions for notebooks and scripts that read a recording, and look for the models that make it."""

import os
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, Unpack

import numpy as np

from hco_core.api.keywords import changed
from hco_core.api.resources import computing
from hco_core.base.errors import InputError
from hco_core.export.reopening import read_file, read_path
from hco_core.formats.numbers import normal_key, read_number
from hco_core.formats.settings import scenario_of
from hco_core.model.changes import Changes, lists_its_changes
from hco_core.model.parameters import Quantity, unknown_name
from hco_core.model.scenario import BURST_PAUSE, Scenario
from hco_core.populations.fitting import USUAL_RUNS, Fit, FitPlan, compute_fit
from hco_core.populations.population import Population, compute_population, population_plan
from hco_core.populations.targets import target_from
from hco_core.populations.variation import varied_from
from hco_core.recordings.columns import checked_time_unit
from hco_core.recordings.layouts import KINDS, Options
from hco_core.recordings.measuring import measure_recording
from hco_core.recordings.recording import Recording
from hco_core.recordings.sources import channels_in_arrays, channels_in_file
from hco_core.sweeps.rhythm_search import SearchPlan

_RATE, _LEVEL = Quantity("rate", "Hz", 1e-3, 1e7), Quantity("level", "", 1e-9, 1e9)
_OPENINGS_OF_EXPORTS = (b"t_ms,", b"neuron,t_ms", b"neuron,onset_ms", b"PK")

Target = Mapping[str, Any] | Recording


def checked_options(time_unit: Any, rate_hz: Any, kind: Any, columns: Any) -> Options:
    if kind is not None and (kind := normal_key(str(kind))) not in KINDS:
        raise unknown_name("kind", kind, KINDS)
    rate_hz = None if rate_hz is None else read_number(rate_hz, _RATE, "the rate")
    chosen = [columns] if isinstance(columns, str | int) else list(() if columns is None else columns)
    return Options(checked_time_unit(time_unit), rate_hz, kind, chosen)


def checked_levels(level: Any) -> list[float | None]:
    levels: Any = [] if level is None else np.ravel(np.array(level, object))
    return [None if each is None else read_number(each, _LEVEL, "level") for each in levels]


def exported_scenario(path: Path, takes_models: bool = True) -> Scenario | None:
    """That of a run's own table, if its stamp or the file beside it is still there.

    Unless it `takes_models`, it is of a file that a visitor sent, which may not bring a model along.
    """
    with path.open("rb") as file:
        if not file.read(20).startswith(_OPENINGS_OF_EXPORTS):
            return None
    try:
        return scenario_of(
            read_path(path) if takes_models else read_file(path.read_bytes(), ".csv", False).settings
        )
    except InputError:
        return None


def load_recording(
    source: Any,
    /,
    time_unit: str | None = None,
    *,
    rate_hz: float | None = None,
    kind: str | None = None,
    columns: Sequence[str | int] | None = None,
    level: float | Sequence[float | None] | None = None,
    burst_pause: float = 0,
) -> Recording:
    """Spike times, burst starts and ends, or voltages, from a path, several paths, or arrays.

    `time_unit` is s or ms, where no header states it. `rate_hz` is for voltages without a column of times.
    `kind` is spikes, bursts or voltage, and `columns` chooses by heading or by number from 1.
    A spike rises `level` above the baseline, and a gap above `burst_pause` ms parts two bursts.
    Each of the last four is otherwise found from the data.
    """
    options, exported = checked_options(time_unit, rate_hz, kind, columns), None
    if isinstance(source, str | os.PathLike):
        source = [source]
    elif isinstance(source, Iterable) and not (hasattr(source, "keys") or hasattr(source, "__array__")):
        source = list(source)
    if isinstance(source, list) and all(isinstance(each, str | os.PathLike) for each in source):
        paths = [Path(each).expanduser() for each in source]
        channels = [channel for path in paths for channel in channels_in_file(path, options)]
        exported = exported_scenario(paths[0]) if len(paths) == 1 and not columns else None
    else:
        channels = channels_in_arrays(source, options)
    pause_ms = read_number(burst_pause, BURST_PAUSE, "burst_pause")
    return measure_recording(channels, checked_levels(level), pause_ms, exported)


@lists_its_changes
def population(
    scenario: Scenario | None = None,
    /,
    vary: Mapping[str, Any] | None = None,
    size: int | None = None,
    seed: int = SearchPlan.seed,
    target: Target | None = None,
    *,
    members: Any = None,
    workers: int | None = None,
    scheduler: str | None = None,
    cache: bool = True,
    progress: bool = True,
    **changes: Unpack[Changes],
) -> Population:
    """`size` (200) members drawn at random, or these `members`: a list of dictionaries, or a DataFrame.

    `vary` gives each parameter (low, high), (low, high, "log"), or a list of values in square brackets.
    `target` is a Recording, or ranges such as {"period_ms": (950, 2070), "PD.duty_cycle": (0.3, 0.46)}.
    """
    plan = population_plan(changed(scenario, changes), vary, size, seed, target, members)
    with computing(f"{plan.size} members", workers, cache, progress, scheduler) as (engine, bar):
        return Population.of(bar.follow(compute_population(plan, engine)))


@lists_its_changes
def fit(
    scenario: Scenario | None,
    /,
    vary: Mapping[str, Any],
    target: Target,
    seed: int = SearchPlan.seed,
    *,
    max_runs: int = USUAL_RUNS,
    workers: int | None = None,
    scheduler: str | None = None,
    cache: bool = True,
    progress: bool = True,
    **changes: Unpack[Changes],
) -> Fit:
    """Search the ranges of `vary` for values that meet the target, in at most `max_runs` runs.

    The result is the best that was found. Its `met` says whether that meets the target, in a longer run too.
    """
    scenario = changed(scenario, changes)
    plan = FitPlan(scenario, varied_from(scenario, vary), target_from(scenario, target), seed, max_runs)
    with computing("fit", workers, cache, progress, scheduler) as (engine, bar):
        found = bar.follow(compute_fit(plan, engine))
    assert found
    return found
