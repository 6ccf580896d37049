"""Every picture beside the traces: how it is computed from a view's settings, and how it is drawn.

The page, `hco export` and the HTML reports all read this one table.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from hco_core.base.cache import cache_key
from hco_core.formats.fields import POPULATION_KEYS
from hco_core.formats.settings import (
    Settings,
    map_plan_of,
    response_plan_of,
    scenario_of,
    search_plan_of,
    seeds_for,
    sweep_plan_of,
)
from hco_core.mechanisms.diagram_with_branch import compute_diagram_with_branch
from hco_core.mechanisms.dissection import compute_dissection
from hco_core.mechanisms.handover import compute_handover
from hco_core.mechanisms.lag_drift import compute_drift
from hco_core.mechanisms.orbit_search import find_orbit
from hco_core.mechanisms.phase_response import compute_response
from hco_core.model.scenario import Scenario
from hco_core.plots.captions import partial_text
from hco_core.plots.diagrams import STACKED_VIEWS, diagram_figure, measures_for
from hco_core.plots.dissection import dissection_figure
from hco_core.plots.handover import handover_figure
from hco_core.plots.lag_map import lag_map_figure
from hco_core.plots.maps import map_figure
from hco_core.plots.multipliers import multiplier_figure
from hco_core.plots.phase import drift_figure, response_figure
from hco_core.plots.population import population_figure
from hco_core.plots.recurrence import lag_figure
from hco_core.plots.style import Figure
from hco_core.populations.population import Census, compute_population, plan_in
from hco_core.sweeps.engine import Engine, Progress
from hco_core.sweeps.lag_starts import compute_lags
from hco_core.sweeps.rhythm_search import LagMap, search_rhythms
from hco_core.sweeps.study import Study, compute_study

_MOST_LOOKED_FURTHER = 400  # points of a diagram; the longer runs would hold up a larger one for too long


@dataclass(frozen=True)
class Work:
    """The call `function(*arguments, engine, **options)`. It returns a result, or yields its progress."""

    function: Callable[..., Any]
    arguments: tuple[Any, ...]
    options: dict[str, Any] = field(default_factory=dict)

    @property
    def key(self) -> str:
        """Views that ask for the same work have the same key."""
        return cache_key(self.function.__name__, self.arguments, self.options)

    def __call__(self, engine: Engine, **limits: Any) -> Iterator[Progress[Any]]:
        """`limits` are further keywords, by which a server bounds the work."""
        result = self.function(*self.arguments, engine, **self.options, **limits)
        yield from result if isinstance(result, Iterator) else [Progress(1, 1, result)]


class Picture(NamedTuple):
    work: Callable[[Settings], Work]
    draw: Callable[[Any, Settings], Figure]
    # For a result that arrives in parts: how many points it still lacks, and how many it will have.
    missing: Callable[[Any, Settings], tuple[int, int]] | None = None
    ignores_forcing: bool = True  # it needs an exact orbit, so it leaves out noise and drives

    def partial_text(self, result: Any, view: Settings) -> str:
        """Empty for a result that is whole."""
        return partial_text(*self.missing(result, view)) if self.missing else ""


def _of_one_cell(function: Callable[..., Any]) -> Callable[[Settings], Work]:
    """The view's cell may be left over from a larger circuit."""
    return lambda view: Work(function, (scenario_of(view), min(view["cell"], view["neurons"])))


def _diagram_work(view: Settings) -> Work:
    plan, measures = sweep_plan_of(view), measures_for(view["show"])
    if view["follow"] and view["show"] not in STACKED_VIEWS:
        return Work(compute_diagram_with_branch, (plan,), measures | {"period_ms": view["orbit_ms"]})
    looks_further = plan.size <= _MOST_LOOKED_FURTHER
    return Work(
        compute_study, (plan,), measures | {"seeds": seeds_for(view, "show"), "looks_further": looks_further}
    )


def _map_work(view: Settings) -> Work:
    measures = {"with_handovers": view["colour"] == "handover", "seeds": seeds_for(view, "colour")}
    return Work(compute_study, (map_plan_of(view),), measures)


def _missing_points(study: Study, seeds: int) -> tuple[int, int]:
    done = [point for point in study.measured.finished if point.ensemble or point.error or not seeds]
    return study.plan.size - len(done), study.plan.size


def _lags_work(view: Settings) -> Work:
    if view["neurons"] > 2:
        return Work(search_rhythms, (search_plan_of(view),))
    return Work(compute_lags, (scenario_of(view),))


def _draw_lags(found: Any, view: Settings) -> Figure:
    if isinstance(found, LagMap):
        return lag_map_figure(search_plan_of(view), found)
    return lag_figure(scenario_of(view), found)


def _missing_lags(found: Any, view: Settings) -> tuple[int, int]:
    if isinstance(found, LagMap):
        return (size := search_plan_of(view).size) - len(found.trajectories), size
    return found.count(None), len(found)


def _members(scenario: Scenario, keys: Settings, engine: Engine) -> Iterator[Progress[Census]]:
    return compute_population(plan_in(vars(scenario) | keys), engine)


def _population_work(view: Settings) -> Work:
    return Work(_members, (scenario_of(view), {key: view[key] for key in (*POPULATION_KEYS, "seed")}))


PICTURES = {
    "dissection": Picture(
        _of_one_cell(compute_dissection), lambda found, view: dissection_figure(found, view["h_scale"])
    ),
    "handover": Picture(_of_one_cell(compute_handover), lambda found, _: handover_figure(found)),
    "orbit": Picture(
        lambda view: Work(find_orbit, (scenario_of(view),), {"period_ms": view["orbit_ms"]}),
        lambda orbit, view: multiplier_figure(scenario_of(view), orbit),
    ),
    "diagram": Picture(
        _diagram_work,
        lambda study, view: diagram_figure(study, view["show"]),
        lambda study, view: _missing_points(study, seeds_for(view, "show")),
        ignores_forcing=False,
    ),
    "map": Picture(
        _map_work,
        lambda study, view: map_figure(study, view["colour"]),
        lambda study, view: _missing_points(study, seeds_for(view, "colour")),
        ignores_forcing=False,
    ),
    "lags": Picture(_lags_work, _draw_lags, _missing_lags, ignores_forcing=False),
    "population": Picture(
        _population_work,
        lambda census, _: population_figure(census),
        lambda census, _: (census.plan.size - census.done, census.plan.size),
        ignores_forcing=False,
    ),
    "prc": Picture(
        lambda view: Work(compute_response, (response_plan_of(view),)),
        lambda found, view: response_figure(response_plan_of(view), found),
        lambda found, _: (found.phases - len(found.phase), found.phases),
    ),
    "drift": Picture(
        lambda view: Work(compute_drift, (scenario_of(view),)),
        lambda found, _: drift_figure(found),
        lambda found, _: (found.starts.count(None), len(found.starts)),
    ),
}
