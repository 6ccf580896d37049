"""The live view: the regime, the traces and the Lissajous curve."""

from collections.abc import Iterator
from typing import Any

from dash import html

from components.common.glossary import GLOSSARY
from components.common.panes import Caption, how_to_read, pane
from components.common.watch import Tool
from components.common.widgets import (
    aria,
    button,
    data,
    enlarge_button,
    plot,
    rich,
    save_button,
    term,
    toggle,
)
from components.hosting.config import Config
from components.hosting.jobs import JobSpec
from components.hosting.limits import check_scenario
from components.hosting.web import Body
from components.panels import forced_meanings, recording
from hco_core.analysis.exponent import exponent_text
from hco_core.analysis.readings import readings
from hco_core.analysis.rhythm import names_of
from hco_core.analysis.wording import alone_sentence, chaos_note
from hco_core.base.cache import cache_key
from hco_core.formats.settings import Settings, scenario_of
from hco_core.model.definition import Model
from hco_core.model.scenario import circuit_of, model_of
from hco_core.model.signals import ignored_note
from hco_core.runs.run import Run
from hco_core.sweeps.engine import Engine, Progress, once
from hco_core.sweeps.probes import attractor_exponent, checked_run, lone_neuron, settle

_READINGS = {
    "period": "Period",
    "spikes": "Spikes per burst",
    "active": "Active for",
    "duty": "Duty cycle",
    "lag": "Lag",
    "locking": "Locking",
}
_FORCED_READINGS = {"jitter": ("Jitter", "jitter"), "drive": ("Drive", "entrainment")}  # with their terms


def readout(model: Model) -> html.Section:
    numbers = [
        html.Div(
            [html.Dt(term(label)), html.Dd("–", **data(reading=name))],
            id=f"reading-{name}",
            hidden=name == "spikes" and not model.has_spikes,
        )
        for name, label in _READINGS.items()
    ]
    numbers += [
        html.Div([html.Dt(term(*words)), html.Dd(**data(reading=name, optional=""))], hidden=True)
        for name, words in _FORCED_READINGS.items()
    ]
    chaos = html.Dd([html.Span(id="exponent"), button("Is it chaotic?", "exponent-draw", "small")])
    sentences: list[Any] = [html.Strong("Computing…", id="regime"), " ", html.Span(id="reason")]
    sentences += [" ", html.Span(id="chaos-note")]
    return html.Section(
        [
            html.Div(
                html.Div(id="circuit-wired", className="drawing", role="img", hidden=True), id="circuit"
            ),
            html.P(sentences, role="status"),
            html.Dl([*numbers, html.Div([html.Dt(term("Lyapunov exponent")), chaos], id="chaos")]),
        ],
        id="readout",
        className="card",
        **aria(label="Regime"),
    )


def traces(model: Model) -> html.Section:
    symbol = model.slow_symbol
    slow = symbol if symbol.lower() in GLOSSARY and model.has_gates else f"{symbol}|slow variable"
    buttons = [
        toggle(
            "Explain a cycle",
            "cycle",
            "Mark the stages of one burst",
            "small",
            hidden=not (model.roles.slow_conductance and model.has_spikes),
        ),
        html.Span(rich(f"Terms: [{slow}], [transient]"), className="help"),
        html.Span(
            [
                button("Reset zoom", "zoom-reset", "small", hidden=True),
                toggle("Pin", "pin", "Keep this run as a faint trace under the next ones", "small"),
                save_button("the traces", "voltage"),
                enlarge_button("traces"),
            ],
            className="row end",
        ),
    ]
    return html.Section(
        [html.Div(buttons, className="row"), plot("voltage"), recording.layout()],
        id="traces",
        className="card",
        **aria(label="Traces"),
    )


def curve() -> list:
    return pane("lissajous", Caption("[Curve|Lissajous curve]", "curve"), enlarge="curve")


def plane() -> list:
    guide = (
        "This is the [phase plane]. Each curve is a [nullcline], and where one of V meets that of the slow "
        "variable, the neuron can rest. To the right of the threshold it inhibits its partner. Click "
        "anywhere to start neuron 1 there, and press Play to see both move. Terms: [release], [escape]."
    )
    return pane("plane", Caption("[Phase plane]", "phase plane"), below=[how_to_read(guide)])


def ranges() -> list:
    return pane("ranges", Caption("Beside real animals", "ranges"))


def gait() -> list:
    return pane("gait", Caption("[Gait chart]", "gait chart"), enlarge="curve")


def _exponent_job(settings: Settings, config: Config) -> JobSpec:
    scenario = scenario_of(settings)
    check_scenario(config, scenario)

    def compute(engine: Engine) -> Iterator[Progress[Body]]:
        exponent = attractor_exponent(scenario, engine)
        note = chaos_note(checked_run(scenario, engine).rhythm, exponent) if exponent.chaotic else ""
        text = f"{exponent_text(exponent, model_of(scenario))}, {exponent.verdict}"
        ignored = ignored_note(scenario, keeps_drives=True)
        yield Progress(1, 1, {"text": f"{text}. {ignored}" if ignored else text, "note": note})

    return JobSpec(cache_key("exponent", scenario), compute)


def _alone_job(settings: Settings, config: Config) -> JobSpec:
    scenario = scenario_of(settings)
    model_of(scenario).check_fit_for("one cell")
    lones = [lone_neuron(scenario, index) for index in range(circuit_of(scenario).cells_read)]

    def compute(engine: Engine) -> Iterator[Progress[str]]:
        rhythms = [settle(lone, engine).rhythm for lone in lones]
        yield Progress(1, 1, alone_sentence(scenario, [rhythm.neurons[0] for rhythm in rhythms if rhythm]))

    return JobSpec(cache_key("alone", lones), compute, is_brief=True)


def _lasting_job(settings: Settings, config: Config) -> JobSpec:
    scenario = scenario_of(settings)
    check_scenario(config, scenario)
    return JobSpec(
        cache_key("lasting", scenario), lambda engine: once(checked_run, scenario, engine), is_brief=True
    )


def _render_lasting(run: Run, _: Settings) -> Body:
    numbers, lasting = readings(run.rhythm, model=model_of(run.scenario)), run.rhythm.lasting or run.rhythm
    return {"summary": run.summary, "names": names_of(lasting), "readings": numbers}


def _render_alone(text: str, settings: Settings) -> Body:
    return {"text": text and forced_meanings.ignoring(text, "That ignores", scenario_of(settings))}


LASTING = Tool(_lasting_job, _render_lasting)
ALONE = Tool(_alone_job, _render_alone)
EXPONENT = Tool(_exponent_job, lambda words, _: words)
