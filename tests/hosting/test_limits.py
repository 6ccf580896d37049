"""Through the routes that the page uses, whatever a browser might send."""

import json
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest
from werkzeug.serving import make_server

from components.application import build_server
from components.hosting import shared_lanes
from components.hosting.config import Config
from components.hosting.service import Service
from tests.rig import HUNG_S, Visitor, dashboard, wait_until

ENDLESS = {"size": 128, "duration": 6000}


@pytest.fixture
def visitor(server):
    visitor = Visitor(server.port)
    yield visitor
    visitor.ask("leave")
    wait_until(lambda: visitor.health()["jobs"] == 0)


@pytest.mark.parametrize(
    ("tool", "settings", "limit"),
    [
        ("diagram", {"duration": 60_001}, "--max-duration"),
        ("lags", {"duration": 60_001}, "--max-duration"),
        ("exponent", {"duration": 60_001}, "--max-duration"),
        ("diagram", {"points": 2001, "carry": "both"}, "--max-points"),
        ("map", {"size": 129}, "--max-map-size"),
        ("map", {"size": 128, "duration": 60_000}, "--max-work"),
        ("diagram", {"points": 4000, "duration": 8000, "show": "lyapunov"}, "--max-work"),
        ("diagram", {"noise": 0.1, "show": "jitter", "seeds": 200}, "--max-work"),
        ("diagram", {"noise": 0.1, "show": "jitter", "seeds": 10_000, "duration": 10}, "--max-work"),
        ("map", {"noise": 0.1, "colour": "survival"}, "fewer seeds"),
        ("diagram", {"param": "noise", "stop": 1, "start": 0, "duration": 60_000}, "--max-duration"),
        *((tool, {"duration": 60_001}, "--max-duration") for tool in ("dissection", "prc", "drift", "orbit")),
        ("prc", {"phases": 4001}, "--max-points"),
        ("prc", {"phases": 4000, "neurons": 8}, "--max-work"),
        ("diagram", {"start": 3, "stop": 1}, "reversed"),
    ],
)
def test_a_refusal_names_the_limit(visitor, tool, settings, limit):
    assert limit in visitor.watch(tool, **settings)["error"]
    assert visitor.health()["jobs"] == 0


def test_single_runs_are_limited_too(visitor):
    assert "--max-duration" in visitor.slide(duration=1e6)["error"]
    assert (
        "--max-duration"
        in visitor.ask("download", settings={"duration": 1e6}, table="traces", kind="csv")["error"]
    )
    assert "--max-duration" in visitor.slide(duration=1e6, orbit_ms=200)["error"]
    assert "no orbit of about 50 ms" in visitor.slide(orbit_ms=50)["error"]
    assert "at most 1000 ms" in visitor.ask("play", settings={"duration": 5000})["error"]


@pytest.mark.parametrize("path", ["/_hco/read", "/_hco/open", "/_dash-update-component"])
def test_body_size(visitor, path):
    status, body = visitor.request("POST", path, b" " * 600_000)
    assert status == 413
    assert b"--max-body-kb" in body


def test_jobs_for_each_visitor_and_in_all(visitor, server):
    def start(who, number):
        return who.ask("watch", tab=str(number), tool="map", settings={**ENDLESS, "i1": 2 + number / 10})

    others = [Visitor(server.port) for _ in range(4)]
    assert ["--max-jobs" in start(visitor, number).get("error", "") for number in range(3)] == [
        False,
        False,
        True,
    ]
    assert ["--max-queue" in start(other, 3 + k).get("error", "") for k, other in enumerate(others)] == [
        False
    ] * 3 + [True]
    assert "figures" in others[-1].slide(g=1.77)  # sliders have a queue of their own
    for number, who in enumerate([visitor] * 3 + others):
        who.ask("leave", tab=str(number))


def test_visitors_without_a_cookie_are_told_apart_by_the_name_that_they_give(server):
    def start(number, **name):
        return nobody.ask(
            "watch", tab=str(number), tool="map", settings={**ENDLESS, "i1": 3 + number / 10}, **name
        )

    nobody, names = Visitor(server.port), [{"visitor": f"{number:032x}"} for number in range(3)]
    nobody.cookie = ""
    assert ["error" in start(number, **name) for number, name in enumerate(names)] == [False] * 3
    for number, name in enumerate(names):
        nobody.ask("leave", tab=str(number), **name)
    # Other maps than before: one that has not yet stopped could be joined, which no limit forbids.
    assert ["error" in start(number, visitor=[number]) for number in range(3, 6)] == [False, False, True]
    for number in range(3, 6):
        nobody.ask("leave", tab=str(number))
    wait_until(lambda: nobody.health()["jobs"] == 0)


def test_a_visitor_cannot_cancel_another(visitor, server):
    intruder = Visitor(server.port)
    intruder.tab = visitor.tab
    share = wait_until(lambda: visitor.watch("map", **ENDLESS)["share"])
    intruder.ask("leave")
    intruder.ask("leave", tool="map")
    done = visitor.points_done("map", **ENDLESS)
    # More points than a job that had been cancelled could still bring in.
    wait_until(lambda: not visitor.health()["jobs"] or visitor.points_done("map", **ENDLESS) > done + 100)
    assert visitor.health()["jobs"] == 1
    wait_until(lambda: visitor.watch("map", **ENDLESS)["share"] > share)


@pytest.mark.slow
def test_work_that_nobody_polls_stops(tmp_path):
    with dashboard(tmp_path, workers=1) as server:
        visitor = Visitor(server.port)
        assert not visitor.watch("map", **ENDLESS)["complete"]
        wait_until(lambda: visitor.health()["jobs"] == 0)
        assert visitor.points_done("map", **ENDLESS) < 0.5 * ENDLESS["size"] ** 2
        assert visitor.watch("map", **ENDLESS)["share"] < 0.5


def test_a_newer_slider_value_cancels_the_older(tmp_path, monkeypatch):
    begun, record_run = threading.Event(), shared_lanes.record_run

    def endless_at_first(lane, scenario, sampling):
        while scenario.g == 1:
            begun.set()
            yield
        return (yield from record_run(lane, scenario, sampling))

    monkeypatch.setattr(shared_lanes, "record_run", endless_at_first)
    with closing(Service(Config(cache_dir=str(tmp_path)))) as service, ThreadPoolExecutor() as pool:
        server = make_server("127.0.0.1", 0, build_server(service), threaded=True)
        pool.submit(server.serve_forever)
        visitor = Visitor(server.port)
        older = pool.submit(visitor.slide, g=1)
        try:
            assert begun.wait(HUNG_S)
            assert visitor.slide(g=2.5)["axes"]["g"] == 2.5
            assert older.result(HUNG_S) == {"order": 1, "cancelled": True}
        finally:
            visitor.ask("leave")
            server.shutdown()


@pytest.mark.parametrize(
    "route", ["watch", "peek", "point", "table", "leave", "play", "read", "link", "qr", "download", "open"]
)
def test_nonsense_gets_a_message_and_no_traceback(visitor, route):
    odd = {
        "tab": "t",
        "tool": "diagram",
        "cell": -1,
        "table": "x",
        "kind": "x",
        "link": "http://[",
        "settings": {"points": 2},
    }
    bodies = [
        b"{",
        b"[" * 50_000,
        [],
        {"settings": 1},
        odd | {"settings": {"g": [], "pulses": 3, "initial": {}, "zoom": []}},
    ]
    for body in [*bodies, odd | {"tool": "bands"}, odd]:
        status, text = visitor.request("POST", f"/_hco/{route}", body)
        assert status == 200
        assert body not in bodies[:4] or "error" in json.loads(text)


def test_a_link_cannot_put_markup_in_the_page(visitor):
    _, page = visitor.request("GET", "/?g=%3C/script%3E%3Cimg%20src=x%3E&%3Cb%3E=1")
    assert b"<img" not in page
    assert b"\\u003cimg" in page
