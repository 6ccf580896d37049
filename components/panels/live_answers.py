"""The background callbacks behind the sliders: the view that was asked for, and those likely to come next."""

from contextlib import suppress
from functools import partial
from typing import Any

from dash import Dash, Input, Output, dcc

from components.hosting.limits import Busy
from components.hosting.manager import caller
from components.hosting.runs import Ticket
from components.hosting.seen_views import Reply
from components.hosting.service import Service
from components.hosting.web import Body, json_route, part, settings_in, visitor_id
from components.panels import live_pictures
from hco_core.base.errors import Cancelled, InputError, SolverError
from hco_core.formats.settings import DEFAULTS, Settings, completed
from hco_core.parallel.cores import Priority

_MOST_AHEAD = 4


def stores() -> list[dcc.Store]:
    return [dcc.Store(id=f"{kind}-{way}") for kind in ("live", "ahead") for way in ("request", "answer")]


def _reply_to(service: Service, settings: Settings, ticket: Ticket) -> Reply:
    key = live_pictures.view_key(service.config, settings)
    if seen := service.seen_views.get(key):  # it takes no place in the queue, and so is never turned away
        service.runs.supersede(ticket)
        return seen

    def compute() -> Reply:
        draw = partial(live_pictures.picture, service.config, settings, service.crowd.is_here)
        # An orbit can cost as much as a sweep, so it gives way to other sliders like one.
        priority = Priority.SWEEP if settings["orbit_ms"] else Priority.PICTURE
        with service.runs.seated(ticket):
            return service.runs.compute(ticket, priority, draw)

    with service.runs.admitted(ticket):
        return service.seen_views.computed_once(key, compute, ticket.checkpoint)


def add_callbacks(app: Dash, service: Service) -> None:
    service.pool.preparations.append(live_pictures.warm_up)

    def answer(request: Any) -> Body:
        reply: Body = {}
        try:
            reply["order"] = part(request, "order", int)
            settings = completed(settings_in(request))
            visitor, tab = caller.origin.visitor(request), part(request, "tab", str)[:64]
            service.crowd.note_request(tab)
            body = _reply_to(service, settings, Ticket(visitor, tab, reply["order"], caller.cancelled)).body
            # In a crowd, no rhythm is checked by a longer run.
            return reply | body | ({"further": None} if service.crowd.is_here else {})
        except Cancelled:
            return reply | {"cancelled": True}
        except (InputError, SolverError) as error:
            return reply | {"error": str(error), "retry": isinstance(error, Busy)}

    @json_route(app.server, "pinned")
    def pinned(body: Body) -> Body:
        """The figures of a second run, which takes no part in the order of its tab's requests."""
        reply = _reply_to(service, completed(settings_in(body)), Ticket(visitor_id(body), None, 0))
        return {"figures": reply.body["figures"]}

    def answer_ahead(request: Any) -> Body:
        """Only on a core that nobody wants, and never in a crowd."""
        reply: Body = {"answers": []}
        with suppress(Cancelled, InputError, SolverError):
            reply["order"] = part(request, "order", int)
            asked = part(request, "views", list)[:_MOST_AHEAD]
            views = [
                completed(settings_in({"settings": view})) | {"orbit_ms": DEFAULTS["orbit_ms"]}
                for view in asked
            ]
            if not service.crowd.is_here:
                draw = partial(live_pictures.pictures_ahead, service.config, views)
                reply["answers"] = [each.body for each in service.pool.submit(Priority.SPARE, draw).result()]
        return reply

    for kind, function, receiver in (
        ("live", answer, "hcoReceive"),
        ("ahead", answer_ahead, "hcoReceiveAhead"),
    ):
        app.callback(
            Output(f"{kind}-answer", "data"),
            Input(f"{kind}-request", "data"),
            background=True,
            interval=100,
            prevent_initial_call=True,
        )(function)
        app.clientside_callback(
            f"answer => window.{receiver}(answer)", Input(f"{kind}-answer", "data"), prevent_initial_call=True
        )
