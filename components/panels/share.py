"""Links, the QR code, and files in and out."""

from functools import partial
from typing import Any
from urllib.parse import quote, urlsplit

import flask
import segno
from dash import html

from components.common.markup import native_input
from components.common.watch import Tool, table_response
from components.common.widgets import button, data, dialog, rich, table_buttons
from components.hosting.addresses import LOOPBACK, network_address, takes_every_ipv4
from components.hosting.runs import Ticket
from components.hosting.service import Service
from components.hosting.web import Body, json_route, part, settings_in, visitor_id
from components.panels import circuits, recording
from components.panels.lesson import step_settings
from components.panels.lesson_files import first_lesson, read_lesson
from hco_core.api.simulations import usual_sample_ms
from hco_core.base.errors import InputError
from hco_core.export.programs import SCENARIO_WRITERS
from hco_core.export.stepping import cautions
from hco_core.export.tables import RUN_TABLES, shown_traces
from hco_core.formats.fields import NESTED_LINK_KEYS
from hco_core.formats.files import scenario_json
from hco_core.formats.links import check_length, parse_link, write_query
from hco_core.formats.numbers import read_number
from hco_core.formats.settings import (
    DEFAULTS,
    Settings,
    completed,
    fitted,
    merged,
    model_in,
    scenario_of,
    settings_text,
)
from hco_core.formats.stamps import stamp
from hco_core.formats.versions import upgraded
from hco_core.model.builtin import DEFAULT_MODEL
from hco_core.model.builtin.nagornov.parameters import FLOOR_MS, FORMER_FLOOR_MS
from hco_core.model.definition import Model
from hco_core.paper.presets import first_view
from hco_core.plots.view import has_the_picture
from hco_core.reports.view import view_html
from hco_core.solver.between_steps import STEP, checked_even
from hco_core.solver.single import Sampling

PAGES_OF_THE_PAPER = ("paper", "scorecard")  # which show the default model
_MOST_EVEN_NUMBERS = 4_000_000  # about 60 MB as CSV


def buttons() -> list:
    return [button("Copy link", "copy-link"), button("QR code", "qr-open"), button("Files", "files-open")]


def dialogs(model: Model) -> list:
    def saves(label: str, name: str) -> html.Button:
        return html.Button(label, className="small", **data(download=name))

    usual_step = f"{model.numerics.fixed_step_ms:g}" if model.units.any_size else "0.05"
    step_box = native_input(type="text", id="even-step", value=usual_step, inputmode="decimal", size="5")
    step = html.Label(["Traces, every ", step_box, model.units.suffix("ms")])
    # Each row shows only on the pages where what it saves is on the screen.
    of_the_run, of_the_model = "explore,lesson,circuits", "explore,lesson,circuits,model"
    rows: list[tuple[Any, list[html.Button], str]] = [
        ("This view, to zoom offline", [saves("HTML", "view.html")], f"{of_the_run},paper"),
        ("Scenario", [saves("Save JSON", "scenario.json")], of_the_model),
        ("Traces, at uneven steps", table_buttons("traces", "the traces"), of_the_run),
        (step, table_buttons("even", "the evenly spaced traces"), of_the_run),
        ("Spike times", table_buttons("spikes", "the spike times"), of_the_run),
        ("Bursts or active phases", table_buttons("phases", "the bursts or active phases"), of_the_run),
        ("Other simulators", [saves("XPPAUT", "scenario.ode"), saves("Brian2", "scenario.py")], of_the_model),
    ]
    opening = [
        html.Label("Open a scenario or any export", htmlFor="file-input"),
        native_input(type="file", id="file-input"),
        html.P(
            [
                "Or drop it on the page. ",
                html.Span("An XPPAUT file (.ode) opens as a model.", id="takes-models"),
            ],
            className="help",
        ),
    ]
    embedding = [
        html.P(id="link-outcome", role="status"),
        html.Label("To embed this view in a course page:", htmlFor="embed-code", className="help"),
        html.Textarea(id="embed-code", rows=3, readOnly="readonly"),
        button("Copy embed code", "copy-embed"),
    ]
    return [
        html.Div(embedding, id="link-note", className="stack", hidden=True),
        dialog(
            "qr",
            "Scan to open this view",
            html.Div(id="qr-image"),
            html.P(id="qr-link"),
            html.P(id="qr-note", className="help"),
        ),
        dialog(
            "files",
            "Files",
            *(
                html.Div(
                    [name, html.Span(items, className="row end")],
                    className="row",
                    **data(when=f"page={pages}"),
                )
                for name, items, pages in rows
            ),
            html.Div(id="panel-tables", className="stack", hidden=True, **data(when="page=paper")),
            html.Div(opening, className="stack"),
            html.Div(recording.opening(), className="stack"),
            html.P("Each plot, diagram and map has its own Save button.", className="help"),
        ),
    ]


def opened(settings: Settings, from_format_1: bool = False) -> Body:
    if settings.get("page") in PAGES_OF_THE_PAPER and "model" in settings:
        settings = merged(settings, {"model": DEFAULT_MODEL})
    if not has_the_picture(model_in(settings), settings.get("tool", "")):
        settings = settings | {"tool": "dissection"}
    return {"settings": settings_text(circuits.on_its_page(settings)), "olderFormat": from_format_1}


def opened_link(service: Service, text: str) -> Body:
    try:
        link = parse_link(text)
        if link.stated.keys() & {"cells", "synapses", "gaps", "tied"}:
            check_length(
                write_query({key: x for key, x in link.stated.items() if key not in NESTED_LINK_KEYS})
            )
    except InputError as error:
        return {"settings": {}, "problems": [str(error)]}
    settings, problems, older = link.settings(), link.problems, link.format() == 1 or link.holds_older_links
    is_bare = link.version is None and not problems and settings.keys() <= {"embed"}
    if is_bare and service.models.opening:
        settings = settings | {"model": service.models.opening.name}
    if model_in(settings).animal and not link.states_a_scenario:
        settings = first_view(settings["model"]) | settings
    elif link.animal and link.version is None:  # one that was written by hand opens as its card does
        settings = first_view(link.animal) | settings
    if settings.get("tool") == DEFAULTS["tool"]:  # the page would not know that it was asked for
        settings = {"beside": "tool"} | settings
    if settings.get("page") == "circuits" and not link.states_a_scenario:
        settings = circuits.opening_view(model_in(settings)) | settings
    if settings.get("page") == "lesson":
        # A lesson link written by hand, such as ?page=lesson&step=3, opens that step's scene.
        by_hand = not text.startswith("?v=") and not link.states_a_scenario
        usual = first_lesson(service.config.lessons_folder) if by_hand else DEFAULTS["lesson"]
        name, number = str(settings.get("lesson", usual)), (DEFAULTS | settings)["step"]
        try:
            lesson = read_lesson(service.config.lessons_folder, name)
            older |= lesson.version == 1
            if by_hand:
                implied = upgraded({}, link.format()) if lesson.version > 1 else {}
                settings = (
                    step_settings(lesson, name, number) | implied | {"embed": settings.get("embed", False)}
                )
        except InputError as error:
            problems += [str(error)] * by_hand  # the lesson's own panel says it too
    return opened(settings, older) | {"problems": problems[:8]}


def former_floor_notice() -> html.Div:
    text = f"Older format: the floor of τ_h stays at {FORMER_FLOOR_MS:g} ms."
    switch = button(f"Switch to {FLOOR_MS:g} ms", "former-floor-switch", "small")
    return html.Div([html.Span(rich(text)), switch], id="former-floor", role="status", hidden=True)


def _qr_code(link: str, listens_everywhere: bool) -> Body:
    try:
        address = urlsplit(link)
        local, note = address.hostname in LOOPBACK, ""
        if local and listens_everywhere:
            link = address._replace(netloc=f"{network_address()}:{address.port or 80}").geturl()
        elif local:
            note = "This address works on this computer only. To serve a class, start with --host 0.0.0.0."
        code = segno.make(link, error="l", micro=False)
    except segno.DataOverflowError:
        raise InputError("this link is too long for a QR code: copy it instead") from None
    except ValueError:
        raise InputError("that is not an address") from None
    return {"image": code.svg_data_uri(scale=8, light="white"), "link": link, "note": note}


def _read_typed(body: Body) -> Body:
    """What was typed into a box, which comes with as much of the view's circuit as it depends on."""
    settings, problems = fitted(settings_in(body))
    if problems:
        raise InputError("; ".join(problems[:5]))
    return {"settings": settings_text(settings)}


def add_routes(server: flask.Flask, service: Service, tools: dict[str, Tool]) -> None:
    json_route(server, "read")(_read_typed)
    json_route(server, "link")(lambda body: opened_link(service, part(body, "link", str)))
    json_route(server, "qr")(
        lambda body: _qr_code(part(body, "link", str), takes_every_ipv4(service.config.host))
    )

    @json_route(server, "download")
    def download(body: Body) -> flask.Response:
        settings = settings_in(body)
        scenario, name, kind = scenario_of(settings), part(body, "table", str), part(body, "kind", str)
        if name == "scenario" and kind in SCENARIO_WRITERS:
            text = scenario_json(scenario, settings) if kind == "json" else SCENARIO_WRITERS[kind](scenario)
            headers = {"Hco-Caution": quote("; ".join(cautions(kind, scenario)))}
            return flask.Response(text, mimetype="text/plain", headers=headers)
        ticket, orbit_ms = Ticket(visitor_id(body), None, 0), settings.get("orbit_ms")
        runner = partial(service.runs.for_export, ticket, orbit_ms)
        if (name, kind) == ("view", "html"):

            def so_far(tool: str, drawn: Settings) -> Any:
                with service.runs.admitted(ticket):
                    return service.jobs.so_far(tools[tool].spec(drawn, service.config))

            page = view_html(settings, runner, so_far)
            return flask.Response(page, mimetype="application/octet-stream")
        if name not in (*RUN_TABLES, "even"):
            raise InputError("there is no such download")
        sampling: Sampling = ((0, usual_sample_ms(scenario) if name == "traces" else scenario.duration),)
        if name == "even":
            step_ms = read_number(
                part(body, "stepMs", str), model_in(settings).units.range_of(STEP), "the step"
            )
            sampling = checked_even(step_ms, scenario, _MOST_EVEN_NUMBERS)
        run, view = runner(scenario, sampling), completed(settings)
        table = shown_traces(run, view["current"]) if name in ("traces", "even") else RUN_TABLES[name](run)
        looks = {key: view[key] for key in ("orbit_ms", "current", "h_scale", "zoom")}
        return table_response(table, kind, stamp(vars(scenario) | looks))
