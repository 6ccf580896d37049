"""The tool Population: members with random parameters, those that meet a target, and a fit to it."""

from functools import partial
from typing import Any

import flask
from dash import html

from components.common.panes import Caption, drawn_pane, how_to_read
from components.common.watch import Tool, drawn_note, job_for
from components.common.widgets import box, button, data, labelled, progress, status, text_box
from components.hosting.config import Config
from components.hosting.jobs import JobSpec
from components.hosting.limits import check_members, most_members
from components.hosting.web import Body, json_route, settings_in
from hco_core.base.cache import cache_key
from hco_core.base.errors import InputError
from hco_core.export.recording_tables import member_table
from hco_core.formats.links import write_query
from hco_core.formats.ranges import ANY_NUMBER, ranges_text
from hco_core.formats.settings import Settings, completed, scenario_of, settings_text
from hco_core.formats.stamps import stamp
from hco_core.model.scenario import Scenario, model_of
from hco_core.plots.population import population_figure
from hco_core.populations.fitting import FEWEST_RUNS, USUAL_RUNS, Fit, FitPlan, compute_fit, miss_text
from hco_core.populations.population import Census, PopulationPlan, drawn_from, plan_in
from hco_core.populations.targets import READINGS, ranges_like
from hco_core.recordings.in_links import read_recorded
from hco_core.sweeps.axes import check_axis_names, moved_to

_ABOUT_THIS_PERIOD = 0.1  # to either side


def layout() -> list:
    wide = [
        html.Div(
            box("Vary", "vary", "A range for each parameter", "g=0:4; g_ca=0.2:2:log"), className="wide"
        ),
        html.Div(box("Target", "target", "A range for each reading", "period_ms=90:110"), className="wide"),
    ]
    fields = [
        *wide,
        box("Members", "members"),
        labelled("Seed", "population-seed-box", text_box("population-seed", **data(key="seed"))),
        button("Like this run", "target-run", "small", title="Aim for this run’s period, within 10%"),
        button("Like the recording", "target-recording", "small", hidden=True),
    ]
    guide = how_to_read(
        "Each mark is one run, with its parameters drawn at random from the ranges. Green ones meet the "
        "target. Click a mark to load it. Fit searches the same ranges for one member that meets the target.",
        html.P(
            "Vary takes NAME=LOW:HIGH, NAME=LOW:HIGH:log, or a list such as g=0;3;10. A target takes "
            f"regime=NAME, and ranges of {', '.join(READINGS)}. For one cell, write n2.duty_cycle or "
            f"PD.duty_cycle."
        ),
    )
    caption = Caption("Population", "population", "It shows which parameters give a rhythm like the target.")
    pane = drawn_pane(
        "population", caption, fields, guide, html.Span(progress("fit", "Fit", ""), className="row")
    )
    return [*pane[:3], html.P([status("fit"), html.Span(id="fit-words", role="status")]), *pane[3:]]


def _ends(plan: PopulationPlan) -> list[Scenario]:
    """Noise and drives add work, and a range may set them."""
    lowest = {each.name: each.axis.start for each in plan.varied}
    highest = {each.name: each.axis.stop for each in plan.varied}
    mixed = highest | {name: lowest[name] for name in lowest.keys() & {"noise_tau", "drive_period"}}
    return [moved_to(plan.scenario, values) for values in (lowest, highest, mixed)]


def _job_spec(settings: Settings, config: Config) -> JobSpec:
    check_members(config, settings["members"], _ends(plan_in(settings | {"members": 1})))
    return job_for("population", settings)


def _render(census: Census, settings: Settings) -> Body:
    figure, view = population_figure(census), drawn_from(settings)
    note = drawn_note(figure, f"{census.done} of {census.plan.size} members", census.plan.scenario)
    made_by = stamp(view | {"tool": "population", "population": write_query(view)})
    return {"figure": figure, "axes": [], "meaning": census.summary, "note": note, "stamp": made_by}


def _view_at(census: Census, place: int) -> Settings | None:
    return (
        vars(member.scenario) if 0 <= place < census.plan.size and (member := census.members[place]) else None
    )


def _fit_spec(settings: Settings, config: Config) -> JobSpec:
    members = plan_in(settings | {"members": 1})
    check_members(config, FEWEST_RUNS, ends := _ends(members))
    runs = min(USUAL_RUNS, most_members(config, ends))
    plan = FitPlan(members.scenario, members.varied, members.target, settings["seed"], runs).checked()
    key = cache_key("fit", plan.scenario, [settings[key] for key in ("vary", "target", "seed")], runs)
    return JobSpec(key, partial(compute_fit, plan))


def _render_fit(fit: Fit | None, _: Settings) -> Body:
    if fit is None:
        return {}
    readings = [
        f"{x.reading.title}: {miss_text(x, fit.rhythm)}."
        for x in fit._plan.target.ranges
        if x.excess(fit.rhythm) == 0
    ]
    return {"settings": settings_text(vars(fit.scenario)), "words": " ".join([fit.summary, *readings])}


TOOL = Tool(
    _job_spec, _render, _view_at, lambda census: {"members": member_table(census)} if census.done else {}
)
FIT = Tool(_fit_spec, _render_fit)


def usual_ranges(view: Settings) -> dict[str, Any]:
    """Those of the view's map, as far as they suit its circuit."""
    scenario, ranges = scenario_of(view), dict[str, Any]()
    animal = model_of(scenario).controls.examples[scenario.model].map if model_of(scenario).animal else ()
    for name, *ends in animal or [(view[side], view[f"{side}_start"], view[f"{side}_stop"]) for side in "xy"]:
        try:
            check_axis_names(scenario, *ranges, name)
        except InputError:
            continue
        ranges[name] = tuple(ends)
    return ranges


def add_routes(server: flask.Flask) -> None:
    @json_route(server, "aim")
    def suggestions(body: Body) -> Body:
        """What to vary, and a target like the recording or else like a run of this period."""
        view = completed(settings_in(body))
        if view["recorded"]:
            recorded = read_recorded(view["recorded"])
            target = ranges_like(scenario_of(view), recorded.names, recorded.readings)
        elif body.get("periodMs"):
            period_ms = ANY_NUMBER.check("the period", body["periodMs"])
            ends = (float(f"{period_ms * (1 + way * _ABOUT_THIS_PERIOD):.3g}") for way in (-1, 1))
            target = {"period_ms": tuple(ends)}
        else:
            target = {}
        return {"vary": ranges_text(usual_ranges(view)), "target": ranges_text(target)}
