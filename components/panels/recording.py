"""A visitor's recording under the model's traces. Each request brings its files, and none is kept."""

import math
import tempfile
from pathlib import Path
from typing import Any

import flask
from dash import html

from components.common.markup import native_input
from components.common.widgets import aria, button, data, labelled, plot, save_button, text_box
from components.hosting.bodies import RECORDING_PATH
from components.hosting.runs import Ticket
from components.hosting.service import Service
from components.hosting.web import Body, json_route, settings_in, visitor_id
from hco_core.analysis.circuit_wording import capital
from hco_core.analysis.readings import NONE
from hco_core.api.recordings import checked_levels, checked_options, exported_scenario
from hco_core.base.errors import InputError
from hco_core.export.recording_tables import burst_table
from hco_core.export.tables import csv_bytes
from hco_core.formats.numbers import read_number
from hco_core.formats.ranges import ANY_NUMBER
from hco_core.model.parameters import FEW_NEURONS
from hco_core.model.scenario import BURST_PAUSE
from hco_core.plots.recording import recording_figure
from hco_core.recordings.in_links import Recorded, read_recorded, recorded_text
from hco_core.recordings.layouts import KINDS, UnitNeeded
from hco_core.recordings.measuring import measure_recording
from hco_core.recordings.recording import Recording
from hco_core.recordings.sources import channels_in_file

# By the name of the model's reading: its title, and the recording's reading.
_ROWS = {
    "period": ("Period", "period_ms"),
    "active": ("Active for", "active_ms"),
    "duty": ("Duty cycle", "duty_cycle"),
    "spikes": ("Spikes per burst", "spikes_per_burst"),
    "lag": ("Lag", "lag"),
}


def _choice(label: str, name: str, options: dict[str, str]) -> html.Div:
    choices = [html.Option(text, value=value) for value, text in options.items()]
    return labelled(label, f"recording-{name}", html.Select(choices, id=f"recording-{name}", name=name))


def _box(label: str, name: str, placeholder: str) -> html.Div:
    control = text_box(f"recording-{name}", placeholder=placeholder, **data(option=name))
    return labelled(label, f"recording-{name}-box", control)


def opening() -> list[Any]:
    """For the dialog Files."""
    return [
        html.Label("Open a recording: spike times, bursts or voltages", htmlFor="recording-input"),
        html.Div(
            [
                native_input(type="file", id="recording-input", multiple="multiple"),
                button("Try a simulated one", "recording-example", "small"),
            ],
            className="row",
        ),
    ]


def layout() -> html.Section:
    buttons = [
        button("Fit…", "recording-fit", "small", title="Look for parameters that give this rhythm"),
        button("Bursts", "recording-table", "small", title="Save a CSV with a row for each burst"),
        save_button("the recording", "recorded"),
        button("Remove", "recording-remove", "small"),
    ]
    rows = [("Rhythm", html.Td(id="recording-model-name"), "rhythm")]
    rows += [(title, html.Td(**data(modelled=name)), name) for name, (title, _) in _ROWS.items()]
    numbers = html.Table(
        [
            html.Thead(html.Tr([html.Td(), html.Th("Model"), html.Th("Recording ± SD")])),
            html.Tbody(
                [
                    html.Tr([html.Th(x, scope="row"), own, html.Td(**data(recorded=key))])
                    for x, own, key in rows
                ]
            ),
        ],
        id="recording-numbers",
    )
    form = [
        _choice("Times are in", "time_unit", {"": "as the header says", "s": "s", "ms": "ms", "us": "µs"}),
        _box("Sampled at (Hz)", "rate_hz", "as timed"),
        _choice("It holds", "kind", {"": "as it looks", **{kind: kind for kind in KINDS}}),
        _box("Columns", "columns", "all that fit"),
        _box("Pause between bursts (ms)", "burst_pause", "found"),
    ]
    return html.Section(
        [
            html.Div(
                [html.H2(id="recording-title"), html.Span(buttons, className="row end")], className="row"
            ),
            plot("recorded"),
            html.P(id="recording-words", role="status"),
            html.Div(id="recording-levels", className="row"),
            numbers,
            html.Details(
                [html.Summary("How it is read"), html.Div(form, className="row fields")], id="recording-form"
            ),
        ],
        id="recording",
        hidden=True,
        **aria(label="Recording"),
    )


def _spread_text(mean: float, sd: float) -> str:
    """The mean has three digits, and its deviation as many decimals."""
    decimals = min(max(2 - math.floor(math.log10(mean or 1)), 0), 3)
    return f"{mean:.{decimals}f}\N{NO-BREAK SPACE}±\N{NO-BREAK SPACE}{sd:.{decimals}f}"


def _numbers(recorded: Recorded) -> dict[str, str]:
    """As the model's readings are written: several values are those of the cells in turn."""
    texts, numbers = {"rhythm": capital(recorded.rhythm)}, range(1, len(recorded.names) + 1)
    is_slow = any(x.mean >= 1000 for key, x in recorded.readings.items() if key.endswith("period_ms"))
    for name, (_, kind) in _ROWS.items():
        spreads = [recorded.readings.get(f"n{number}.{kind}") for number in numbers]
        if kind == "period_ms" and len({x and x.mean for x in spreads}) == 1:
            spreads = spreads[:1]
        spreads = spreads[1:] if kind == "lag" and len(spreads) == 2 else spreads
        in_time = (0.001, " s") if is_slow else (1, " ms")
        scale, unit = {"duty_cycle": (100, "%"), "spikes_per_burst": (1, ""), "lag": (1, " cycles")}.get(
            kind, in_time
        )
        each = [_spread_text(scale * x.mean, scale * x.sd) if x else NONE for x in spreads]
        texts[name] = " / ".join(each) + unit if any(spreads) else NONE
    return texts


def _sent_recording(most_bytes: int) -> Recording:
    form, files = flask.request.form, flask.request.files.getlist("file")
    if not 1 <= len(files) <= FEW_NEURONS:
        raise InputError(f"the page takes 1 to {FEW_NEURONS} files at once, and Python takes more")
    columns = [name.strip() for name in form.get("columns", "").replace(",", ";").split(";") if name.strip()]
    time_unit, rate_hz, kind = (form.get(key) or None for key in ("time_unit", "rate_hz", "kind"))
    options = checked_options(time_unit, rate_hz, kind, columns)
    with tempfile.TemporaryDirectory() as folder:  # pyabf reads only from a path
        channels = []
        for file in files:
            name = (file.filename or "recording")[-100:]
            ending = next((x for x in (".abf", ".npz") if name.lower().endswith(x)), "")
            file.save(path := Path(folder) / f"sent{ending}")
            channels += channels_in_file(path, options, name, most_bytes)
        exported = exported_scenario(path, takes_models=False) if len(files) == 1 and not columns else None
    levels = checked_levels([text or None for text in form.getlist("level")])
    return measure_recording(
        channels, levels, read_number(form.get("burst_pause") or 0, BURST_PAUSE, "the pause"), exported
    )


def add_routes(server: flask.Flask, service: Service) -> None:
    @server.post(RECORDING_PATH)
    def measured() -> Any:
        form = flask.request.form
        with service.runs.admitted(Ticket(visitor_id(form.to_dict()), None, 0)):
            try:
                recording = _sent_recording(service.config.max_recording_mb * 2**20)
            except UnitNeeded as error:
                return {"error": str(error), "needsAUnit": True}
            if form.get("table"):
                return flask.Response(csv_bytes(burst_table(recording)), mimetype="text/csv")
            ends_ms = sorted(read_number(end, ANY_NUMBER, "zoom") for end in form.getlist("zoom")[:2])
            cells = zip(recording.names[:FEW_NEURONS], recording.levels, strict=False)
            return {
                "figure": recording_figure(recording, tuple(ends_ms) if len(set(ends_ms)) == 2 else ()),
                "summary": recording.summary,
                "recorded": recorded_text(recording),
                "levels": [{"name": name, "level": level} for name, level in cells],
            }

    @json_route(server, "recorded")
    def numbers(body: Body) -> Body:
        if not (text := settings_in(body).get("recorded")):
            raise InputError("there is no recording")
        recorded = read_recorded(text)
        return {"numbers": _numbers(recorded), "names": recorded.names}
