"""The functions for notebooks and scripts that shake a rhythm with noise, or drive it."""

from typing import Unpack

from hco_core.api.keywords import changed
from hco_core.api.resources import computing
from hco_core.model.changes import Changes, lists_its_changes
from hco_core.model.scenario import Scenario
from hco_core.sweeps.axes import checked_count
from hco_core.sweeps.ensembles import Ensemble, compute_ensemble
from hco_core.sweeps.plans import MAX_MAP_SIZE, MAX_SEEDS, USUAL_SEEDS
from hco_core.sweeps.point_lists import ParameterMap
from hco_core.sweeps.study import compute_study
from hco_core.sweeps.tongues import tongue_plan


@lists_its_changes
def ensemble(
    scenario: Scenario | None = None,
    /,
    seeds: int = USUAL_SEEDS,
    *,
    workers: int | None = None,
    scheduler: str | None = None,
    cache: bool = True,
    progress: bool = True,
    **changes: Unpack[Changes],
) -> Ensemble:
    """Survival, jitter and the time in each rhythm, over `seeds` runs from the scenario's `noise_seed` up."""
    scenario, seeds = changed(scenario, changes), checked_count("seeds", seeds, MAX_SEEDS, 1)
    with computing(f"{seeds} seeds", workers, cache, progress, scheduler) as (engine, bar):
        return bar.follow(compute_ensemble(scenario, seeds, engine))


@lists_its_changes
def arnold_tongues(
    scenario: Scenario | None = None,
    /,
    size: int = 32,
    *,
    workers: int | None = None,
    scheduler: str | None = None,
    cache: bool = True,
    progress: bool = True,
    **changes: Unpack[Changes],
) -> ParameterMap:
    """The map over a drive's period, around the rhythm's own, and its amplitude.

    The scenario's drives say which neurons are driven. Without any, the first that fires is.
    """
    scenario, size = changed(scenario, changes), checked_count("size", size, MAX_MAP_SIZE)
    with computing(f"map of {size**2} points", workers, cache, progress, scheduler) as (engine, bar):
        return ParameterMap.of(bar.follow(compute_study(tongue_plan(scenario, engine, size), engine)))
