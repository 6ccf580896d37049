"""The Why tab: dissection, handover, phase response, the drift of the lag, and the orbit."""

from functools import partial
from typing import Any

from dash import html

from components.common.panes import Caption, drawn_pane, how_to_read, pane
from components.common.watch import Tool, job_for
from components.common.widgets import aria, box, button, data, labelled, select, status, text_box
from components.hosting.config import Config
from components.hosting.jobs import JobSpec
from components.hosting.limits import check_kicks, check_scenario
from components.hosting.web import Body
from components.panels import meanings
from components.panels.diagram import axis_options, round_time
from hco_core.analysis.readings import pair_lag_text
from hco_core.export import mechanism_tables as tables
from hco_core.formats.links import drawn_settings, drift_settings
from hco_core.formats.settings import Settings, response_plan_of, scenario_of
from hco_core.formats.stamps import stamp
from hco_core.mechanisms.dissection import Dissection
from hco_core.mechanisms.handover import Handover
from hco_core.mechanisms.lag_drift import LagDrift, drift_summary
from hco_core.mechanisms.orbit import Orbit
from hco_core.mechanisms.phase_response import PhaseResponse
from hco_core.model.definition import Model
from hco_core.model.parameters import CURRENT, MAX_NEURONS
from hco_core.model.signals import ignored_note
from hco_core.plots.dissection import dissection_figure
from hco_core.plots.handover import handover_figure
from hco_core.plots.multipliers import multiplier_figure
from hco_core.plots.phase import drift_figure, response_figure
from hco_core.plots.style import Figure
from hco_core.sweeps.axes import FORCING_AXES

VIEWS = {
    "dissection": ("Fast–slow", "Why it bursts: V against the frozen slow variable"),
    "handover": ("Handover", "Who ends a turn: escape or release"),
    "prc": ("Kick", "The phase response: how a kick shifts the rhythm"),
    "drift": ("Drift", "Why it locks: the lag as weak coupling predicts it"),
    "orbit": ("Orbit", "The exact cycle, and how stable it is"),
}
_CYCLES_SHOWN = 2.5  # after a kick that was clicked
_CAPTIONS = {
    "dissection": Caption("Fast–slow", "dissection", "It shows why a neuron bursts."),
    "handover": Caption("Handover", "experiments", "It shows who ends a turn."),
    "prc": Caption("Kick", "response", "It shows how a brief kick shifts the rhythm."),
    "drift": Caption("Drift", "drift", "It shows why two neurons fall into step."),
    "orbit": Caption("Orbit", "multipliers", "It shows whether a rhythm survives a small nudge."),
}
_GUIDES = {
    "dissection": "This is a [fast–slow dissection]. The [slow variable] drifts toward its [nullcline]. It "
    "is not infinitely slower than V, so the real path overshoots each [fold]. Press Play for a moving dot.",
    "handover": "Both experiments begin half way through a turn, and the plain run is faint behind them. "
    "If the turn ends on time with the synapse back cut, that is [release]. If the other neuron starts on "
    "time with the inhibition held, that is [escape].",
    "prc": "This is the [phase response]. Above zero, onsets come earlier than without the kick: the next "
    "one, as an experimenter reads it, or all later ones, which is the lasting shift. Phase 0 is the start "
    "of a burst or active phase. Click a mark to see that run over the one without a kick. A negative "
    "current is [hyperpolarizing].",
    "drift": "The line is predicted from each neuron's own [phase response]. Above zero the [lag] grows, so "
    "it settles where the line falls through zero. Each dot is one simulated cycle; click it for its run.",
    "orbit": "Each mark is a [Floquet multiplier] of the [periodic orbit]. It is stable while all but the "
    "trivial one lie inside the circle. Following it shows where one leaves: a [fold] at 1, a "
    "[period doubling] at −1.",
}


def panes(model: Model) -> dict[str, list[Any]]:
    def cells(name: str) -> html.Div:
        choice = select("Neuron", "cell", {str(k): str(k) for k in range(1, MAX_NEURONS + 1)}, name=name)
        return html.Div(choice, **data(neurons=f"2-{MAX_NEURONS}"))

    constants = {name: title for name, title in axis_options(model).items() if name not in FORCING_AXES}
    following = [
        button("Follow", "orbit-follow", "primary", title="Draw its branch over the diagram"),
        select("along", "param", constants, name="along"),
    ]
    kick = [
        labelled(label, f"kick-{part}-box", text_box(f"kick-{part}"))
        for part, label in (
            ("neuron", "Neuron"),
            ("length", model.units.titled("Length", "ms")),
            ("current", model.units.titled("Current", CURRENT)),
        )
    ]
    presets = model.controls.preset_for
    captions = {tool: caption._replace(example=presets.get(tool, "")) for tool, caption in _CAPTIONS.items()}
    # The first three follow the sliders, and the others are drawn on request.
    contents = {
        tool: pane(tool, captions[tool], buttons, [status(tool), how_to_read(_GUIDES[tool])])
        for tool, buttons in (
            ("dissection", [cells("cell")]),
            ("handover", [cells("turn")]),
            ("orbit", following),
        )
    } | {
        tool: drawn_pane(tool, captions[tool], form, how_to_read(_GUIDES[tool]))
        for tool, form in (("prc", [*kick, box("Phases", "phases")]), ("drift", []))
    }
    return {name: [_switch(), *content] for name, content in contents.items()}


def _switch() -> html.Nav:
    tabs = [
        html.Button(
            label,
            title=hint,
            className="small",
            **data(why=name),
            **data(neurons="2-2") if name in ("drift", "handover") else {},
        )
        for name, (label, hint) in VIEWS.items()
    ]
    return html.Nav(tabs, className="row switch", **aria(label="Why"))


def _picture(figure: Figure, meaning: str, note: str, view: Settings) -> Body:
    """Each is computed without noise and drives, but its view keeps them."""
    meaning = f"{meaning} {ignored_note(scenario_of(view))}".strip()
    return {"figure": figure, "axes": [], "meaning": meaning, "note": note, "stamp": stamp(view)}


def _job(picture: str, settings: Settings, config: Config) -> JobSpec:
    check_scenario(config, scenario_of(settings))
    return job_for(picture, settings)


def _render_dissection(found: Dissection, settings: Settings) -> Body:
    view = vars(scenario_of(settings)) | {
        "tool": "dissection",
        "cell": found.cell,
        "h_scale": settings["h_scale"],
    }
    return _picture(
        dissection_figure(found, settings["h_scale"]), meanings.of_dissection(found), found.summary, view
    )


def _render_handover(found: Handover, settings: Settings) -> Body:
    view = vars(scenario_of(settings)) | {"tool": "handover", "cell": found.cell}
    return _picture(handover_figure(found), found.verdict, found.summary.removeprefix(found.verdict), view)


def _response_job(settings: Settings, config: Config) -> JobSpec:
    check_kicks(config, response_plan_of(settings))
    return job_for("prc", settings)


def _render_response(response: PhaseResponse, settings: Settings) -> Body:
    plan = response_plan_of(settings)
    return _picture(
        response_figure(plan, response),
        meanings.of_response(response),
        response.summary,
        drawn_settings(plan),
    )


def _kicked_view(response: PhaseResponse, number: int) -> Settings | None:
    if number not in response.numbers:
        return None
    kicked = response.kicked(response.phase[response.numbers == number][0])
    shown_ms = round_time(kicked, kicked.pulses[0].end_ms + _CYCLES_SHOWN * response.period_ms)
    scenario = kicked.replace(duration=max(kicked.duration, shown_ms))
    return vars(scenario) | {"compare": True, "zoom": (0, shown_ms), "cycle": False}


def _render_drift(drift: LagDrift, settings: Settings) -> Body:
    note = drift_summary(drift, lambda lag: pair_lag_text([lag]))
    return _picture(
        drift_figure(drift), meanings.of_drift(drift), note, drift_settings(scenario_of(settings))
    )


def _start_view(drift: LagDrift, place: int) -> Settings | None:
    return vars(point.scenario) if 0 <= place < len(drift.starts) and (point := drift.starts[place]) else None


def _render_orbit(orbit: Orbit, settings: Settings) -> Body:
    scenario = scenario_of(settings)
    view = vars(scenario) | {"tool": "orbit", "orbit_ms": settings["orbit_ms"]}
    show = "period" if any(map(len, orbit.spikes)) else "voltage"
    return _picture(multiplier_figure(scenario, orbit), meanings.of_orbit(orbit), orbit.summary, view) | {
        "show": show
    }


TOOLS = {
    "dissection": Tool(
        partial(_job, "dissection"),
        _render_dissection,
        tables=lambda found: {"curves": tables.dissection_table(found)},
    ),
    "handover": Tool(
        partial(_job, "handover"),
        _render_handover,
        tables=lambda found: {"traces": tables.handover_table(found)},
    ),
    "prc": Tool(
        _response_job, _render_response, _kicked_view, lambda found: {"phases": tables.response_table(found)}
    ),
    "drift": Tool(
        partial(_job, "drift"), _render_drift, _start_view, lambda found: {"lags": tables.drift_table(found)}
    ),
    "orbit": Tool(
        partial(_job, "orbit"),
        _render_orbit,
        tables=lambda found: {"multipliers": tables.multiplier_table(found)},
    ),
}
