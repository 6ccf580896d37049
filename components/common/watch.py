"""Tools are the panels whose picture takes a while. These routes start, poll and stop any of them."""

import json
import time
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple
from urllib.parse import quote

import flask

from components.hosting.config import Config
from components.hosting.jobs import JobSpec, Watcher
from components.hosting.runs import Ticket
from components.hosting.service import Service
from components.hosting.web import Body, json_route, part, visitor_id
from hco_core.base.errors import InputError
from hco_core.export.tables import Table, csv_bytes, npz_bytes
from hco_core.formats.settings import Settings, completed, settings_text, strict_settings
from hco_core.model.registry import model_cache
from hco_core.model.scenario import Scenario, model_of
from hco_core.plots.style import Figure, meta_of
from hco_core.populations.population import Census
from hco_core.reports.pictures import PICTURES
from hco_core.sweeps.study import Study

_FIRST_LOOK_S = 0.12  # most cached jobs end within this, and need no second poll
# Between polls, or they would take the time that the jobs need. It grows with the job's age.
_LEAST_PAUSE_IN_A_CROWD_S, _MOST_PAUSE_IN_A_CROWD_S = 1.2, 2.5
_PLANS_KEPT = 128


class Tool(NamedTuple):
    spec: Callable[[Settings, Config], JobSpec]  # checks the limits
    render: Callable[[Any, Settings], Body]  # of the result so far
    view_at: Callable[[Any, int], Settings | None] | None = None  # behind a mark that was clicked
    tables: Callable[[Any], dict[str, Table]] | None = None
    # For a tool with several pictures: the one that a table belongs to, given all of them and its name.
    picture_of_table: Callable[[Body, str], Body] = lambda rendered, _: rendered


def job_for(picture: str, settings: Settings, **limits: Any) -> JobSpec:
    """Its caller checks the server's limits. Those that the work checks as it goes are given as `limits`."""
    work = PICTURES[picture].work(settings)
    return JobSpec(work.key, partial(work, **limits))


def table_response(table: Table, kind: str, stamp: str, caution: str = "") -> flask.Response:
    headers = {"Hco-Caution": quote(caution)}
    if kind == "csv":
        return flask.Response(csv_bytes(table, stamp), mimetype="text/csv", headers=headers)
    if kind == "npz":
        return flask.Response(npz_bytes(table, stamp), mimetype="application/octet-stream", headers=headers)
    raise InputError("a table can be saved as csv or npz")


def drawn_note(figure: Figure, done: str, scenario: Scenario) -> str:
    """How far a picture is, and the values that it was drawn at."""
    who = {1: "a lone neuron", 2: "the pair"}.get(scenario.neurons, f"{scenario.neurons} neurons")
    values = [
        *figure["layout"]["meta"]["brief"],
        f"{model_of(scenario).units.amount(scenario.duration, 'ms')} a run",
    ]
    return f"{done}. Drawn for {who} at {', '.join(values)}."


def _held_still(result: Any) -> Any:
    """A job goes on adding points, but a picture, its words and its table must all have the same ones."""
    if isinstance(result, Study | Census):
        return result.snapshot()
    return list(result) if isinstance(result, list) else result


def add_routes(server: flask.Flask, service: Service, tools: dict[str, Tool]) -> None:
    @model_cache(_PLANS_KEPT)
    def planned(name: str, settings_json: str) -> tuple[Tool, Settings, JobSpec]:
        """Each poll repeats its request."""
        settings = completed(strict_settings(json.loads(settings_json).items()))
        return tools[name], settings, tools[name].spec(settings, service.config)

    def request_of(body: Body) -> tuple[Tool, Settings, JobSpec]:
        if part(body, "tool", str) not in tools:
            raise InputError("there is no such tool")
        return planned(body["tool"], json.dumps(part(body, "settings", dict)))

    def rendered(name: str, result: Any, settings: Settings, is_under_way: bool = False) -> Body:
        """A picture that is not whole says so, and takes that into every file that is saved from it."""
        picture = tools[name].render(result, settings)
        if name in PICTURES:
            unfinished = "Unfinished: it was saved before its computation had ended." * is_under_way
            meta_of(picture["figure"])["partial"] = (
                PICTURES[name].partial_text(result, settings) or unfinished
            )
        return picture

    @json_route(server, "watch")
    def watch(body: Body) -> Body:
        service.runs.check_keeping_up()
        _, settings, spec = request_of(body)
        job = service.jobs.watch(Watcher(visitor_id(body), part(body, "tab", str)[:64], body["tool"]), spec)
        job.ended.wait(_FIRST_LOOK_S)
        complete, progress = job.complete, job.progress
        if job.error:
            reason: Body = {"isReason": True} if job.has_a_reason else {}
            return {"error": job.error} | reason | ({"remedy": spec.remedy._asdict()} if spec.remedy else {})
        share, seen = progress.done / progress.total if progress else 0, body.get("seen")
        if not complete and isinstance(seen, int | float) and share < seen:
            # Another process answered the last poll, and this one is still catching up from the cache.
            return {"complete": False, "share": seen, "secondsLeft": None}
        answer: Body = {"complete": complete, "share": share, "secondsLeft": job.seconds_left}
        if service.crowd.is_here:
            pause_s = max(_LEAST_PAUSE_IN_A_CROWD_S, time.monotonic() - job.started_s)
            answer["pauseMs"] = round(1000 * min(pause_s, _MOST_PAUSE_IN_A_CROWD_S))
        if progress and share != seen:
            answer["picture"] = rendered(body["tool"], _held_still(progress.result), settings, share < 1)
        return answer

    @json_route(server, "leave")
    def leave(body: Body) -> Body:
        """Stop watching one tool or, when the tab closes, everything."""
        visitor, tab, tool = visitor_id(body), part(body, "tab", str)[:64], body.get("tool")
        service.jobs.leave(lambda watcher: watcher[:2] == (visitor, tab) and tool in (None, watcher.tool))
        if tool is None:
            service.runs.cancel(visitor, tab)
        return {}

    def so_far(body: Body) -> tuple[Tool, Settings, Any]:
        tool, settings, spec = request_of(body)
        if tool.view_at is None and tool.tables is None:
            raise InputError("this tool has no points")
        with service.runs.admitted(Ticket(visitor_id(body), None, 0)):
            return tool, settings, _held_still(service.jobs.so_far(spec))

    @json_route(server, "peek")
    def peek(body: Body) -> Body:
        _, settings, result = so_far(body)
        return {"picture": rendered(body["tool"], result, settings)}

    @json_route(server, "point")
    def point(body: Body) -> Body:
        tool, _, result = so_far(body)
        clicked = tool.view_at(result, part(body, "cell", int)) if tool.view_at else None
        if clicked is None:
            raise InputError("that point has not been computed yet")
        return {"settings": settings_text(clicked)}

    @json_route(server, "table")
    def table(body: Body) -> flask.Response:
        tool, settings, result = so_far(body)
        tables = tool.tables(result) if tool.tables else {}
        if part(body, "table", str) not in tables:
            raise InputError("there are no points to save yet: draw first")
        picture = tool.picture_of_table(rendered(body["tool"], result, settings), body["table"])
        caution = meta_of(picture["figure"]).get("partial", "")
        return table_response(tables[body["table"]], part(body, "kind", str), picture["stamp"], caution)
