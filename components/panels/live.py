"""The live view: the regime, the traces and the Lissajous curve, redrawn by a background callback."""

from collections.abc import Iterator
from typing import Any

from dash import Dash, Input, Output, dcc, html

from components.common.watch import Tool
from components.common.widgets import aria, button, data, plot, rich, save_button, term, toggle
from components.hosting.config import Config
from components.hosting.jobs import Work
from components.hosting.limits import Busy, check_scenario
from components.hosting.manager import caller
from components.hosting.runs import Ticket
from components.hosting.service import Service
from components.hosting.web import Body, part, settings_in
from components.panels.lesson_scales import StepScales
from hco_core.analysis.exponent import Exponent
from hco_core.analysis.readings import readings
from hco_core.analysis.wording import alone_sentence
from hco_core.cache import cache_key
from hco_core.cycle import last_cycle
from hco_core.errors import Cancelled, InputError, SolverError
from hco_core.formats.files import stamp
from hco_core.formats.settings import DEFAULTS, Settings, scenario_of, settings_text
from hco_core.plots.view import run_figures
from hco_core.run import Run
from hco_core.sweeps.axes import AXES, NEURONS_NEEDED, axis_value
from hco_core.sweeps.engine import Lab, Progress
from hco_core.sweeps.probes import attractor_exponent, lone_neuron, settle

_READINGS = {
    "period": "Period",
    "spikes": "Spikes per burst",
    "duty": "Duty cycle",
    "lag": "Lag",
    "locking": "Locking",
}


def stores() -> list[dcc.Store]:
    return [dcc.Store(id="live-request"), dcc.Store(id="live-answer")]


def readout() -> html.Section:
    numbers = [
        html.Div([html.Dt(term(label)), html.Dd("–", **data(reading=name))], id=f"reading-{name}")
        for name, label in _READINGS.items()
    ]
    chaos = html.Dd([html.Span(id="exponent"), button("Is it chaotic?", "exponent-draw", "small")])
    sentences: list[Any] = [html.Strong("Computing…", id="regime"), " ", html.Span(id="reason")]
    return html.Section(
        [
            html.Div(
                html.Div(id="circuit-wired", className="drawing", role="img", hidden=True), id="circuit"
            ),
            html.P(sentences, role="status", tabIndex=0),
            html.Dl([*numbers, html.Div([html.Dt(term("Lyapunov exponent")), chaos], id="chaos")]),
        ],
        id="readout",
        className="card",
        **aria(label="Regime"),
    )


def traces() -> html.Section:
    buttons = [
        toggle("Explain a cycle", "cycle", "Mark the stages of one burst", "small"),
        html.Span(rich("Terms: [h_T], [transient]"), className="help"),
        html.Span(
            [
                button("Reset zoom", "zoom-reset", "small", hidden=True),
                toggle("Pin", "pin", "Keep this run as a faint trace under the next ones", "small"),
                save_button("the traces", "voltage"),
            ],
            className="row end",
        ),
    ]
    return html.Section(
        [html.Div(buttons, className="row"), plot("voltage")],
        id="traces",
        className="card",
        **aria(label="Traces"),
    )


def curve() -> list:
    foot = [
        html.H2(term("Lissajous curve"), className="pair-only"),
        html.H2(rich("V against [h_T]"), className="lone-only"),
        save_button("the curve", "lissajous"),
    ]
    return [plot("lissajous"), html.Div(foot, className="row foot")]


def gait() -> list:
    foot = [html.H2(term("Gait chart")), save_button("the gait chart", "gait")]
    return [plot("gait"), html.Div(foot, className="row foot")]


def _described(run: Run, settings: Settings) -> Body:
    axes = (name for name in AXES if NEURONS_NEEDED[name] <= max(run.scenario.neurons, 2))
    return {
        "summary": f"On a periodic orbit: {run.summary[0].lower()}{run.summary[1:]}"
        if settings["orbit_ms"]
        else run.summary,
        "readings": readings(run.rhythm),
        "axes": {name: axis_value(run.scenario, name) for name in axes},
        "finalState": settings_text({"initial": run.final_state})["initial"],
        "periodMs": run.rhythm.period_ms,
        "hasCycle": last_cycle(run) is not None,
        "stamp": stamp(settings | {key: DEFAULTS[key] for key in ("page", "lesson", "step")}),
    }


def add_callbacks(app: Dash, service: Service) -> None:
    step_scales = StepScales(service.config.lessons_folder)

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
            visitor, tab = caller.origin.visitor(request), part(request, "tab", str)[:64]
            ticket = Ticket(visitor, tab, reply["order"], caller.cancelled)
            run, figures = run_figures(settings, service.runs.runner(ticket, settings["orbit_ms"]))
            if settings["page"] == "lesson" and "story" not in figures["voltage"]["layout"]["meta"]:
                figures = step_scales.hold(figures, settings, service.runs.runner(ticket, None))
        except Cancelled:
            return reply | {"cancelled": True}
        except (InputError, SolverError) as error:
            return reply | {"error": str(error), "retry": isinstance(error, Busy)}
        return reply | _described(run, settings) | {"figures": figures, "cacheProblem": service.cache.problem}

    app.clientside_callback(
        "answer => window.hcoReceive(answer)", Input("live-answer", "data"), prevent_initial_call=True
    )


def _exponent_work(settings: Settings, config: Config) -> Work:
    scenario = scenario_of(settings)
    check_scenario(config, scenario)

    def compute(lab: Lab) -> Iterator[Progress[Exponent]]:
        yield Progress(1, 1, attractor_exponent(scenario, lab))

    return Work(cache_key("exponent", scenario), compute)


def _alone_work(settings: Settings, config: Config) -> Work:
    scenario = scenario_of(settings)
    lones = [lone_neuron(scenario, index) for index in range(scenario.neurons)]

    def compute(lab: Lab) -> Iterator[Progress[str]]:
        rhythms = [settle(lone, lab).rhythm for lone in lones]
        yield Progress(1, 1, alone_sentence([rhythm.neurons[0] for rhythm in rhythms if rhythm]))

    return Work(cache_key("alone", lones), compute)


ALONE = Tool(_alone_work, lambda text, _: {"text": text})
EXPONENT = Tool(_exponent_work, lambda exponent, _: {"text": f"{exponent}, {exponent.verdict}"})
