"""The figures and the tables that each kind of result has. The first of each is the usual one."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import partial, singledispatch
from typing import Any, NamedTuple

import numpy as np

from hco_core.analysis.activity import Activity
from hco_core.analysis.equilibrium import Branch
from hco_core.analysis.exponent import Exponent
from hco_core.analysis.rhythm import Rhythm
from hco_core.api.simulations import simulate
from hco_core.base.errors import InputError
from hco_core.export import mechanism_tables, recording_tables, tables
from hco_core.export.forcing_tables import ensemble_table
from hco_core.formats.fields import KEYS, OVER_SEEDS, keys_of
from hco_core.formats.ranges import ANY_NUMBER
from hco_core.mechanisms.branch import OrbitBranch
from hco_core.mechanisms.dissection import Dissection
from hco_core.mechanisms.equilibrium_curves import EquilibriumCurve, EquilibriumCurves
from hco_core.mechanisms.handover import Handover
from hco_core.mechanisms.lag_drift import LagDrift
from hco_core.mechanisms.orbit import Orbit, held_run
from hco_core.mechanisms.phase_response import PhaseResponse, ResponsePlan
from hco_core.model.parameters import plain, quoted, unknown_name
from hco_core.model.scenario import DURATION, Scenario, model_of, number_of_cell
from hco_core.model.signals import acting_drives
from hco_core.plots import standalone
from hco_core.plots.diagrams import VIEWS, diagram_figure
from hco_core.plots.dissection import dissection_figure
from hco_core.plots.ensemble import ensemble_figure
from hco_core.plots.gait import gait_figure
from hco_core.plots.handover import handover_figure
from hco_core.plots.lag_map import lag_map_figure
from hco_core.plots.maps import COLOURINGS, map_figure
from hco_core.plots.multipliers import multiplier_figure
from hco_core.plots.phase import drift_figure, response_figure
from hco_core.plots.phase_plane import phase_plane_figure, plane_model
from hco_core.plots.population import MOST_SHOWN, fit_figure, population_figure
from hco_core.plots.recording import recording_figure
from hco_core.plots.recurrence import interval_pairs_figure, lag_figure, return_map_figure
from hco_core.plots.style import Figure
from hco_core.plots.traces import lissajous_figure, trace_figure
from hco_core.populations.fitting import Fit
from hco_core.populations.population import Population
from hco_core.recordings.recording import Recording
from hco_core.runs.run import Run
from hco_core.solver.lanes import carry_on
from hco_core.sweeps.ensembles import Ensemble
from hco_core.sweeps.point_lists import ParameterMap, Sweep
from hco_core.sweeps.rhythm_search import LagMap, SearchPlan
from hco_core.sweeps.study import Point, Study

_ORBIT_SAMPLES = 1500


class Views(NamedTuple):
    figures: dict[str, Callable[..., Figure]]  # its keywords are the options of `plot`
    tables: dict[str, Callable[[], tables.Table]]


def _current(scenario: Scenario, name: str | None) -> str | None:
    return None if name is None else keys_of(model_of(scenario))["current"].read(name, "current")


def _read(key: str, value: Any) -> Any:
    """An option is written as the link's key of that name, and a zoom also as a pair of numbers."""
    if key == "zoom" and not isinstance(value := plain(value), str):
        if not isinstance(value, Sequence):
            raise InputError(f"zoom must be (from, to) in ms, not {quoted(value)}")
        value = ":".join(map(str, value))
    return KEYS[key].read(value, key)


def _figures_of(run: Callable[[], Run], scenario: Scenario) -> dict[str, Callable[..., Figure]]:
    def traces(zoom: Any = (), current: str | None = None, h_scale: str = "auto", traces: Any = ()) -> Figure:
        chosen = _read(
            "traces", [number_of_cell(scenario, cell) for cell in np.ravel(np.array(traces, object))]
        )
        return trace_figure(
            run(), _current(scenario, current), _read("h_scale", h_scale), _read("zoom", zoom), chosen=chosen
        )

    def curve(h_scale: str = "auto") -> Figure:
        return lissajous_figure(run(), _read("h_scale", h_scale))

    return {
        "traces": traces,
        **({"lissajous": curve} if scenario.neurons <= 2 else {}),
        **({"plane": lambda: phase_plane_figure(run())} if plane_model(scenario) else {}),
        "gait": lambda: gait_figure(run()),
        "returns": lambda: return_map_figure(run()),
    }


def _fixed(function: Callable[..., Figure], *arguments: Any) -> Callable[[], Figure]:
    """A figure without options."""
    return lambda: function(*arguments)


def _tables_of(points: Sequence[Point]) -> dict[str, Callable[[], tables.Table]]:
    if not points:
        return {"points": dict}
    return {"points": partial(tables.point_table, points), "isis": partial(tables.isi_table, points)}


def _on_offer(names: Iterable[str], study: Study, leading: str) -> list[str]:
    """Without those that were not measured. If `leading` was, it is the usual one."""
    points = study.finished
    measured = {
        "lyapunov": any(point.exponent for point in points),
        "handover": any(point.handover for point in points),
        "entrainment": any(acting_drives(point.scenario) for point in points),
        **dict.fromkeys(OVER_SEEDS, any(point.ensemble for point in points)),
    }
    return sorted((name for name in names if measured.get(name, True)), key=lambda name: name != leading)


@singledispatch
def views_of(result: Any) -> Views:
    raise TypeError(f"{type(result).__name__} is not a result")


@views_of.register
def _(run: Run) -> Views:
    own: dict[str, Callable[[], tables.Table]] = {
        name: partial(table, run) for name, table in tables.RUN_TABLES.items()
    }
    return Views(_figures_of(lambda: run, run.scenario), own)


@views_of.register
def _(point: Point) -> Views:
    return Views(_figures_of(lambda: simulate(point.scenario), point.scenario), _tables_of([point]))


@views_of.register(Rhythm)
@views_of.register(Activity)
def _(result: Rhythm | Activity) -> Views:
    if isinstance(result, Rhythm):
        neurons, table = result.neurons, partial(tables.rhythm_table, result)
    else:
        neurons, table = (result,), partial(tables.activity_table, [result])
    return Views({"returns": _fixed(interval_pairs_figure, neurons)}, {"neurons": table})


@views_of.register
def _(ensemble: Ensemble) -> Views:
    return Views(
        {"ensemble": _fixed(ensemble_figure, ensemble)}, {"ensemble": lambda: ensemble_table([ensemble])}
    )


@views_of.register
def _(recording: Recording) -> Views:
    def traces(zoom: Sequence[float] = ()) -> Figure:
        ends_ms = tuple(ANY_NUMBER.check("zoom", end) for end in np.ravel(zoom))
        if ends_ms and not (len(ends_ms) == 2 and ends_ms[0] < ends_ms[1]):
            raise InputError(f"zoom must be (from, to) in ms, not {quoted(zoom)}")
        return recording_figure(recording, ends_ms)

    return Views(
        {"traces": traces, "returns": _fixed(interval_pairs_figure, recording.rhythm.neurons)},
        {name: partial(table, recording) for name, table in recording_tables.RECORDING_TABLES.items()},
    )


@views_of.register
def _(population: Population) -> Views:
    census = population._census

    def members(parameters: Sequence[str] = ()) -> Figure:
        names, chosen = [each.name for each in census.plan.varied], np.ravel(parameters).tolist()
        for name in (name for name in chosen if name not in names):
            raise unknown_name("varied parameter", str(name), names)
        if len(chosen) > MOST_SHOWN:
            raise InputError(f"at most {MOST_SHOWN} parameters can be shown at once")
        return population_figure(census, list(map(names.index, chosen)))

    return Views({"members": members}, {"members": partial(recording_tables.member_table, census)})


@views_of.register
def _(fit: Fit) -> Views:
    figures = {"search": _fixed(fit_figure, fit)} | _figures_of(lambda: simulate(fit.scenario), fit.scenario)
    return Views(figures, {"readings": partial(recording_tables.fit_table, fit)})


@views_of.register
def _(exponent: Exponent) -> Views:
    return Views(
        {"exponent": _fixed(standalone.exponent_figure, exponent)},
        {"exponent": lambda: tables.exponent_table([exponent]) | {"verdict": np.array([exponent.verdict])}},
    )


@views_of.register
def _(sweep: Sweep) -> Views:
    shows = _on_offer(VIEWS, sweep._study, "jitter")
    return Views({show: _fixed(diagram_figure, sweep._study, show) for show in shows}, _tables_of(sweep))


@views_of.register
def _(rows: ParameterMap) -> Views:
    plan = rows._study.plan
    is_of_tongues = {plan.x.name, plan.y.name} == {"drive_period", "drive_amplitude"}
    colourings = _on_offer(COLOURINGS, rows._study, "entrainment" if is_of_tongues else "survival")
    figures = {colouring: _fixed(map_figure, rows._study, colouring) for colouring in colourings}
    return Views(figures, _tables_of([point for row in rows for point in row]))


@views_of.register
def _(lag_map: LagMap) -> Views:
    points = [trajectory.point for trajectory in lag_map.trajectories]
    scenario = points[0].scenario
    of_pair, of_more = (
        _fixed(lag_figure, scenario, points),
        _fixed(lag_map_figure, SearchPlan(scenario), lag_map),
    )
    return Views(
        {"lags": of_pair if scenario.neurons == 2 else of_more}, {"lags": lambda: tables.lag_table(lag_map)}
    )


@views_of.register
def _(branch: Branch) -> Views:
    return Views(
        {"equilibria": _fixed(standalone.lone_equilibria_figure, branch)},
        {"equilibria": lambda: mechanism_tables.equilibrium_table([standalone.as_curve(branch)])},
    )


@views_of.register(EquilibriumCurve)
@views_of.register(EquilibriumCurves)
def _(result: EquilibriumCurve | EquilibriumCurves) -> Views:
    curves = result if isinstance(result, list) else [result]
    return Views(
        {"equilibria": _fixed(standalone.equilibria_figure, curves)},
        {"equilibria": lambda: mechanism_tables.equilibrium_table(curves)},
    )


@views_of.register
def _(found: Dissection) -> Views:
    return Views(
        {"dissection": lambda h_scale="auto": dissection_figure(found, _read("h_scale", h_scale))},
        {"curves": lambda: mechanism_tables.dissection_table(found)},
    )


@views_of.register
def _(found: Handover) -> Views:
    return Views(
        {"experiments": _fixed(handover_figure, found)},
        {"traces": lambda: mechanism_tables.handover_table(found)},
    )


@views_of.register
def _(response: PhaseResponse) -> Views:
    plan = ResponsePlan(response.kicked(0).replace(pulses=()), response.kick, response.phases)
    return Views(
        {"response": _fixed(response_figure, plan, response)},
        {"phases": lambda: mechanism_tables.response_table(response)},
    )


@views_of.register
def _(drift: LagDrift) -> Views:
    return Views(
        {"drift": _fixed(drift_figure, drift)}, {"lags": lambda: mechanism_tables.drift_table(drift)}
    )


@views_of.register
def _(orbit: Orbit) -> Views:
    def traces(current: str | None = None, h_scale: str = "auto") -> Figure:
        """Over two periods, of a run that is long enough to be named."""
        shown_ms = 2 * orbit.period_ms
        longer = orbit.scenario.replace(duration=min(max(orbit.scenario.duration, shown_ms), DURATION.high))
        run = held_run(replace(orbit, scenario=longer), shown_ms / _ORBIT_SAMPLES, carry_on)
        return trace_figure(run, _current(longer, current), _read("h_scale", h_scale), (0, shown_ms))

    return Views(
        {"multipliers": _fixed(multiplier_figure, orbit.scenario, orbit), "traces": traces},
        {"multipliers": lambda: mechanism_tables.multiplier_table(orbit)},
    )


@views_of.register
def _(branch: OrbitBranch) -> Views:
    figures = {show: _fixed(standalone.orbit_branch_figure, branch, show) for show in ("period", "voltage")}
    return Views(figures, {"orbits": lambda: mechanism_tables.branch_table(branch)})
