"""The Animals page, with a card for each pattern generator, and each one's credits and checks."""

import math
from functools import partial
from typing import Any

import flask
from dash import html

from components.common.watch import Tool
from components.common.widgets import aria, data, progress_row
from components.hosting.config import Config
from components.hosting.jobs import JobSpec
from components.hosting.runs import Ticket
from components.hosting.service import Service
from components.hosting.web import Body, json_route, part, visitor_id
from components.panels.animal_cards import small_traces
from components.panels.circuit_parts import drawing_of
from hco_core.base.cache import cache_key
from hco_core.base.errors import InputError
from hco_core.formats.settings import Settings, model_in, settings_text
from hco_core.model.animal import MARKS, Animal
from hco_core.model.animals import ANIMALS
from hco_core.model.definition import Model
from hco_core.model.parameters import unknown_name
from hco_core.model.units import digits_text
from hco_core.paper.animal_checks import Comparison, compute_checks
from hco_core.paper.presets import examples_of, first_view, preset_settings
from hco_core.parallel.cores import Priority

LESSON_LINK = "?page=lesson&lesson=animals"
_HEADINGS = ("Setting", "Reading", "Measured here", "Elsewhere", "Difference")


def _card(model: Model) -> html.Li:
    pictures = [html.Div(className="drawing"), html.Div(className="small-traces")]
    parts = [
        html.H3(html.A(model.title, href=f"?animal={model.name}", **data(open=""))),
        html.Div(pictures, className="pictures", **aria(hidden="true")),
        html.P(model.about),
        html.P(f"After {model.citation}.", className="help"),
    ]
    return html.Li(parts, className="card", **data(animal=model.name))


def layout() -> list[Any]:
    introduction: list[Any] = [
        "Real pattern generators, as their modellers wrote them down. Choose one to open it with its "
        "sliders. ",
        html.A("Or take the lesson", href=LESSON_LINK, **data(open="")),
    ]
    return [
        html.H2("Animals"),
        html.P(introduction, className="introduction"),
        html.Ul([_card(model) for model in ANIMALS.values()], id="animal-cards"),
    ]


def _mark(mark: str) -> html.Span:
    return html.Span(mark, className="mark", title=MARKS[mark])


def source(model: Model, animal: Animal) -> list[Any]:
    """The top of its Model page."""
    used = {credit.mark for credit in animal.credits} | {
        x.mark for each in animal.checks for x in each.expected
    }
    key = [html.Li([_mark(mark), " ", meaning]) for mark, meaning in MARKS.items() if mark in used]
    table = html.Table(
        [html.Thead(html.Tr([html.Th(text) for text in _HEADINGS])), html.Tbody(id="checks-rows")]
    )
    return [
        html.H2(f"{model.title}: where it comes from"),
        html.P(
            f"After {model.citation}. Every line of the program here was written anew from the equations."
        ),
        html.Ul([html.Li([text, " ", _mark(mark)]) for text, mark in animal.credits], className="credits"),
        html.H2("How it was checked"),
        html.P(id="checks-summary", role="status"),
        html.Div(table, id="checks", className="scrolls", tabIndex=0, role="region", **aria(label="Checks")),
        progress_row("checks", "Measure again"),
        html.Ul(key, className="credits help"),
    ]


def setup(model: Model) -> Body | None:
    """What the scripts need to know of an animal. A link leaves out what one of its `presets` says."""
    if not model.animal:
        return None
    presets = examples_of(model)
    return {
        "presets": {name: settings_text(vars(each.scenario)) for name, each in presets.items()},
        "opening": settings_text(first_view(model.name)),
        "hasRanges": bool(model.animal.ranges),
    }


def _checks_job(settings: Settings, config: Config) -> JobSpec:
    if not (model := model_in(settings)).animal:
        raise InputError("only an animal's model has such checks")
    return JobSpec(cache_key("checks", model.name), partial(compute_checks, model))


def _row(found: Comparison) -> Body:
    reading, value, within, mark, note = found.expected

    def amount(number: float) -> str:
        return (
            "none" if math.isnan(number) else f"{digits_text(number, 5 if number > 10 else 3)} {reading.unit}"
        )

    def share(number: float, sign: str = "") -> str:
        rounded = round(number, 3 if reading.is_a_phase else 4) + 0.0
        return f"{rounded:{sign}.3f}" if reading.is_a_phase else f"{rounded:{sign}.2%}"

    return {
        "setting": found.setting,
        "reading": reading.title,
        "measured": amount(round(found.measured, 3) % 1 if reading.is_a_phase else found.measured),
        "elsewhere": amount(value),
        "mark": mark,
        "note": note,
        "difference": "" if math.isnan(found.measured) else share(found.difference, "+").replace("-", "−"),
        "verdict": {True: "agrees", False: "differs", None: ""}[found.agrees],
        "bar": "only for comparison" if within is None else f"the bar is {share(within)}",
    }


def _render_checks(comparisons: list[Comparison], _: Settings) -> Body:
    verdicts = [found.agrees for found in comparisons if found.agrees is not None]
    summary = f"Measured on this server: {sum(verdicts)} of {len(verdicts)} values are within their bar."
    return {"rows": list(map(_row, comparisons)), "summary": summary if verdicts else ""}


CHECKS = Tool(_checks_job, _render_checks)


def add_routes(server: flask.Flask, service: Service) -> None:
    @json_route(server, "animal")
    def card(body: Body) -> Body:
        """Its run is the one that the card opens, so that is then in the cache."""
        if (name := part(body, "name", str)) not in ANIMALS:
            raise unknown_name("animal", name, ANIMALS)
        preset = examples_of(ANIMALS[name])[name]
        compute = partial(small_traces, service.config, preset_settings(preset))
        traces = service.runs.compute(Ticket(visitor_id(body), None, 0), Priority.LIVE_RUN, compute)
        return {"drawing": drawing_of(preset.scenario)} | traces
