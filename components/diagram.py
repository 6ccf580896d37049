"""The diagram along one parameter."""

import json
from functools import partial

from dash import html

from components.hosting.config import Config
from components.hosting.jobs import Work
from components.hosting.limits import check_plan
from components.hosting.web import Body
from components.tools import Tool, described
from components.widgets import (
    box,
    button,
    data,
    image_buttons,
    plot,
    progress_row,
    rich,
    select,
    table_buttons,
)
from hco_core.cache import cache_key
from hco_core.export.tables import Table, isi_table, point_table
from hco_core.formats.files import stamp
from hco_core.formats.links import drawn_settings
from hco_core.formats.settings import Settings, axis_settings, settings_text, sweep_plan_of
from hco_core.paper.presets import PRESETS
from hco_core.plots.diagrams import VIEWS, diagram_figure
from hco_core.scenario import Scenario
from hco_core.sweeps.axes import AXES, moved_to
from hco_core.sweeps.study import Study, compute_study

AXIS_OPTIONS = {name: quantity.title for name, quantity in AXES.items()}
# What the range boxes are filled with when a parameter is chosen.
USUAL_RANGES = {name: (quantity.low, quantity.high) for name, quantity in AXES.items()} | {
    **dict.fromkeys(("i1", "i2", "i_both"), (-0.5, 5)),
    **dict.fromkeys(("g_ca", "g_ca2"), (0, 3)),
    "g": (0, 4),
    "delta_i": (0, 0.3),
}
_CARRY = {"same": "Same start", "up": "Carried up", "down": "Carried down", "both": "Both ways"}


def layout() -> list:
    lone = axis_settings(PRESETS["rebound"].axis) | {
        "neurons": 1,
        "pulses": (),
        "duration": 6000,
        "show": "voltage",
    }
    lone |= {"initial": Scenario.initial, "overlay": "none", "carry": "same"}
    fields = [
        select("Against", "param", AXIS_OPTIONS),
        box("From", "start"),
        box("To", "stop"),
        box("Points", "points"),
        select("Spacing", "spacing", {"linear": "Even", "log": "Log"}),
        select("Each point", "carry", _CARRY, "A carried point starts where its neighbour ended"),
        select("Overlay", "overlay", {"none": "None", **AXIS_OPTIONS}),
        box("At", "values", placeholder="1; 1.75; 2.5"),
        select("Show", "show", {name: view.label for name, view in VIEWS.items()}),
    ]
    saving = [
        html.Span(["Intervals ", *table_buttons("diagram.isis", "the intervals")], className="row help"),
        html.Span(["Points ", *table_buttons("diagram.points", "the points")], className="row help"),
        html.Span(["Plot ", *image_buttons("diagram", "the diagram")], className="row help"),
    ]
    help_text = (
        "Each value of the parameter is one run. Click a point to load it above; drag to zoom, "
        "double-click to zoom out. The strip below marks runs with nothing to plot. Terms: [interspike "
        "interval], [hysteresis], [Hopf], [fold], [bifurcation]."
    )
    shortcut = button(
        "Equilibria of a lone neuron",
        "diagram-lone",
        "small",
        **data(settings=json.dumps(settings_text(lone))),
    )
    return [
        html.Div(fields, className="row fields"),
        progress_row(
            "diagram", "Draw diagram", button("Refine this range", "diagram-refine", "primary", hidden=True)
        ),
        plot("diagram", "tall"),
        html.Div([shortcut, html.Span(saving, className="row end")], className="row"),
        html.P(rich(help_text), className="help"),
    ]


def _work(settings: Settings, config: Config) -> Work:
    plan, with_exponents = sweep_plan_of(settings), settings["show"] == "lyapunov"
    check_plan(config, plan, with_exponents)
    return Work(
        cache_key("diagram", plan, with_exponents),
        partial(compute_study, plan, with_exponents=with_exponents),
    )


def _render(study: Study, settings: Settings) -> Body:
    plan, show = study.plan, settings["show"]
    drawn_at = described(plan.scenario, plan.axis.name, plan.overlay)
    return {
        "figure": diagram_figure(study, show),
        "axes": [plan.axis.name],
        "grid": plan.axis.values,
        "note": f"{len(study.finished)} of {plan.size} points. {drawn_at}",
        "stamp": stamp(drawn_settings(plan) | {"show": show}),
    }


def scenario_at(study: Study, cell: int) -> Scenario | None:
    if not 0 <= cell < study.plan.size:
        return None
    if point := study.points[cell]:
        return point.scenario
    values, direction = study.plan.cells()[cell]
    return moved_to(study.plan.scenario, values) if direction == "same" else None


def _tables(study: Study) -> dict[str, Table]:
    return {"isis": isi_table(points), "points": point_table(points)} if (points := study.finished) else {}


TOOL = Tool(_work, _render, scenario_at, _tables)
