"""The live view: the regime, the traces and the Lissajous curve, redrawn by a background callback."""

from collections.abc import Iterator
from typing import Any

from dash import Dash, Input, Output, dcc, html

from components import play
from components.hosting.config import Config
from components.hosting.jobs import Work
from components.hosting.limits import Busy, check_scenario
from components.hosting.manager import caller
from components.hosting.runs import Ticket
from components.hosting.service import Service
from components.hosting.web import Body, part, settings_in
from components.tools import Tool
from components.widgets import aria, button, data, image_buttons, plot, rich, select, term, toggle
from hco_core.analysis.exponent import Exponent
from hco_core.analysis.wording import readings
from hco_core.cache import cache_key
from hco_core.errors import Cancelled, InputError, SolverError
from hco_core.formats.files import stamp
from hco_core.formats.settings import DEFAULTS, Settings, scenario_of, settings_text
from hco_core.plots.recurrence import return_map_figure
from hco_core.plots.traces import lissajous_figure, screen_sampling, trace_figure
from hco_core.run import Run
from hco_core.sweeps.axes import AXES, axis_value
from hco_core.sweeps.engine import Lab, Progress
from hco_core.sweeps.probes import attractor_exponent

_READINGS = {
    "period": "Period",
    "spikes": "Spikes per burst",
    "duty": "Duty cycle",
    "lag": "Lag",
    "locking": "Locking",
}
_CURRENTS = {
    "t": "Calcium (rebound)",
    "syn": "Synaptic",
    "ext": "Injected",
    "na": "Sodium",
    "k": "Potassium",
    "kca": "Ca-activated K",
    "leak": "Leak",
    "none": "None",
}


def stores() -> list[dcc.Store]:
    return [dcc.Store(id="live-request"), dcc.Store(id="live-answer")]


def layout() -> html.Div:
    numbers = [
        html.Div([html.Dt(term(label)), html.Dd("–", **data(reading=name))])
        for name, label in _READINGS.items()
    ]
    chaos = html.Dd([html.Span(id="exponent"), button("Is it chaotic?", "exponent-draw", "small")])
    readout = [
        html.P("Computing…", id="regime", role="status"),
        html.Dl([*numbers, html.Div([html.Dt(term("Lyapunov exponent")), chaos])]),
    ]
    trace_tools = [
        select("Current", "current", _CURRENTS),
        html.Span(rich("Terms: [h_T], [transient]"), className="help"),
        html.Span(
            [
                button("Reset zoom", "zoom-reset", "small", hidden=True),
                toggle("Pin", "pin", "Keep this run as a faint trace under the next ones"),
                *image_buttons("voltage", "the traces"),
            ],
            className="row end",
        ),
    ]
    curve_heading = [
        html.H2(term("Lissajous curve"), className="pair-only"),
        html.H2(rich("V against [h_T]"), className="lone-only"),
        html.Span(image_buttons("lissajous", "the curve"), className="row end"),
    ]
    return html.Div(
        [
            html.Section(readout, id="readout", className="card", **aria(label="Regime")),
            html.Section(
                [html.Div(trace_tools, className="row"), plot("voltage")],
                id="traces",
                className="card",
                **aria(label="Traces"),
            ),
            html.Section(
                [html.Div(curve_heading, className="row"), plot("lissajous")], id="curve", className="card"
            ),
            play.layout(),
        ],
        id="live",
    )


def _picture(run: Run, settings: Settings) -> Body:
    figures = {
        "voltage": trace_figure(run, settings["current"], settings["h_scale"], settings["zoom"]),
        "lissajous": lissajous_figure(run, settings["h_scale"]),
    }
    if settings["tool"] == "returns":
        figures["returns"] = return_map_figure(run)
    return {
        "figures": figures,
        "summary": run.summary,
        "readings": readings(run.rhythm),
        "axes": {name: axis_value(run.scenario, name) for name in AXES},
        "finalState": settings_text({"initial": run.final_state})["initial"],
        "periodMs": run.rhythm.period_ms,
        "stamp": stamp(settings),
    }


def add_callbacks(app: Dash, service: Service) -> None:
    @app.callback(
        Output("live-answer", "data"),
        Input("live-request", "data"),
        background=True,
        interval=100,
        prevent_initial_call=True,
    )
    def answer(request: Any) -> Body:
        reply: Body = {}
        try:
            reply["order"] = part(request, "order", int)
            settings = DEFAULTS | settings_in(request)
            scenario = scenario_of(settings)
            ticket = Ticket(caller.visitor, part(request, "tab", str)[:64], reply["order"], caller.cancelled)
            run = service.runs.shared(ticket, scenario, screen_sampling(scenario, settings["zoom"]))
        except Cancelled:
            return reply | {"cancelled": True}
        except (InputError, SolverError) as error:
            return reply | {"error": str(error), "retry": isinstance(error, Busy)}
        return reply | _picture(run, settings) | {"cacheProblem": service.cache.problem}

    app.clientside_callback(
        "answer => window.hcoReceive(answer)", Input("live-answer", "data"), prevent_initial_call=True
    )


def _exponent_work(settings: Settings, config: Config) -> Work:
    scenario = scenario_of(settings)
    check_scenario(config, scenario)

    def compute(lab: Lab) -> Iterator[Progress[Exponent]]:
        yield Progress(1, 1, attractor_exponent(scenario, lab))

    return Work(cache_key("exponent", scenario), compute)


EXPONENT = Tool(_exponent_work, lambda exponent, _: {"text": f"{exponent}, {exponent.verdict}"})
