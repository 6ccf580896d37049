"""Play: the server computes short chunks from a running state, and the browser animates them."""

from functools import partial

import flask
from dash import html

from components.common.widgets import aria, button, data, rich, toggle
from components.hosting.runs import Ticket
from components.hosting.service import Service
from components.hosting.web import Body, json_route, part, settings_in, visitor_id
from components.panels.play_chunks import play_chunk
from hco_core.formats.settings import completed
from hco_core.model.definition import Model
from hco_core.model.parameters import CURRENT, FEW_NEURONS, MAX_NEURONS
from hco_core.parallel.cores import Priority

_SPEEDS = (0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2, 4)
_SPEEDS_EACH_WAY = 2


def _speeds(model: Model) -> html.Select:
    """A file's time may have any unit, so its speeds are against one that suits it."""
    unit, title = (
        (model.controls.play_speed, "Speed") if model.units.any_size else (1, "Speed; 1× is real time")
    )
    usual = min(range(len(_SPEEDS)), key=lambda k: abs(_SPEEDS[k] - model.controls.play_speed / unit))
    offered = _SPEEDS[max(usual - _SPEEDS_EACH_WAY, 0) : usual + _SPEEDS_EACH_WAY + 1]
    options = [
        html.Option(f"{speed:g}×", value=str(speed * unit), selected=speed == _SPEEDS[usual])
        for speed in offered
    ]
    return html.Select(options, id="speed", title=title, **aria(label="Speed"))


def layout(model: Model) -> html.Section:
    (length_ms, amplitude), animal = model.controls.pulse, model.animal
    hold = f"by {model.units.amount(abs(amplitude), CURRENT)} for {model.units.amount(length_ms, 'ms')}"
    kicks = [
        button(
            [html.Span("Pulse "), html.B(str(neuron))],
            f"pulse-{neuron}",
            f"neuron-{neuron}",
            hidden=neuron > 2,
            title=f"Hold neuron {neuron} down {hold}",
            **data(length=str(length_ms), amplitude=str(amplitude)),
            **data(pulse=str(neuron), neurons=f"{neuron}-{MAX_NEURONS}"),
            **aria(label=f"Pulse {neuron}"),
        )
        for neuron in range(1, (len(animal.cells) if animal and animal.has_unread_cells else FEW_NEURONS) + 1)
    ]
    return html.Section(
        [
            button("Play", "play", "primary"),
            button("Stop", "stop", hidden=True),
            _speeds(model),
            *kicks,
            toggle("Sound", "sound", f"A click for each {model.event}, one pitch for each neuron"),
            html.Span(rich("Pulses are [hyperpolarizing]."), className="help"),
            html.Span(id="clock", className="help end"),
        ],
        id="player",
        className="card row",
        **aria(label="Play"),
    )


def add_routes(server: flask.Flask, service: Service) -> None:
    @json_route(server, "play")
    def chunk(body: Body) -> Body:
        past = part(body, "past", str) if "past" in body else ""
        compute = partial(play_chunk, service.config, completed(settings_in(body)), past)
        return service.runs.compute(Ticket(visitor_id(body), None, 0), Priority.LIVE_RUN, compute)
