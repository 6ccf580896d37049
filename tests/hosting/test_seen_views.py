import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing

import pytest

from components.application import build_server
from components.hosting import seen_views
from components.hosting.config import Config
from components.hosting.limits import Busy
from components.hosting.runs import Ticket
from components.hosting.seen_views import Reply, SeenViews
from components.hosting.service import Service
from components.panels import lesson_warming
from hco_core import InputError, SolverError
from hco_core.base.errors import Cancelled
from tests.rig import HUNG_S, callback_request, wait_until

LESSON = """
version = 2
title = "Short"
[[step]]
title = "One"
scene = "model=wang-rinzel&duration=200"
shows = "silent"
text = "Look."
[[step.move]]
say = "Move G."
set = "g=0.5"
shows = "silent"
"""
IN_THE_STEP = {"model": "wang-rinzel", "duration": "200", "page": "lesson", "lesson": "short"}


@pytest.fixture
def service(tmp_path):
    (tmp_path / "short.toml").write_text(LESSON)
    config = Config(cache_dir=str(tmp_path), workers=1, lessons=str(tmp_path), warm="short", max_queue=2)
    with closing(Service(config)) as service:
        yield service


@pytest.fixture
def slide(service):
    client = build_server(service).test_client()

    def slide(order=1, **settings):
        request = callback_request("live", {"settings": settings, "order": order, "tab": "tab"})
        return client.post("/_dash-update-component", json=request).json["response"]["live-answer"]["data"]

    return slide


def test_a_seen_view_needs_no_worker_and_no_place_in_the_queue(service, slide):
    first = slide(duration="200", g="1")
    service.pool.close()
    with service.runs.admitted(Ticket("a", None, 0)), service.runs.admitted(Ticket("b", None, 0)):
        assert slide(2, g="1.0", duration="2e2", beside="none") == first | {"order": 2}
        assert slide(3, duration="200", g="1.1")["retry"]


def test_a_seen_view_cancels_the_request_before_it(service, slide):
    slide(duration="200")
    with service.runs.admitted(older := Ticket("at 127.0.0.1", "tab", 2)):
        slide(3, duration="200")
        assert older.cancelled.is_set()


def test_an_edited_lesson_is_not_answered_with_its_former_scales(service, slide):
    before = slide(**IN_THE_STEP)["figures"]["voltage"]["layout"]
    (service.config.lessons_folder / "short.toml").write_text(LESSON.replace("g=0.5", "g_ca=2"))
    assert slide(**IN_THE_STEP)["figures"]["voltage"]["layout"] != before


def test_every_stop_of_a_warmed_lesson_is_answered_without_a_worker(service, slide, capsys):
    lesson_warming.warm(service, lesson_warming.batches_to_warm(service.config))
    assert capsys.readouterr().out == "Warmed 101 of 101 views of short.\n"
    service.pool.close()
    for g in ("0", "0.07", "0.3", "1"):
        assert slide(**IN_THE_STEP, g=g)["axes"]["g"] == float(g)


def test_warming_an_unknown_lesson_is_refused_by_name():
    with pytest.raises(InputError, match=r"--warm: unknown lesson 'half-centre'.*half-center"):
        lesson_warming.batches_to_warm(Config(warm="three-cells, half-centre"))


@pytest.mark.parametrize(
    ("ending", "computed", "expected"),
    [
        (None, 1, "first"),
        (Cancelled(), 2, "next"),
        (Busy("busy"), 2, "next"),
        (SolverError("failed"), 1, None),
    ],
    ids=["answered", "cancelled", "turned away", "failed"],
)
def test_equal_requests_share_one_computation_and_take_over_from_one_that_left(ending, computed, expected):
    views, may_end, calls, waiting = SeenViews(), threading.Event(), [], set()

    def compute():
        calls.append(1)
        if len(calls) > 1:
            return Reply("next", 1)
        may_end.wait(HUNG_S)
        if ending:
            raise ending
        return Reply("first", 1)

    def ask():
        return views.computed_once("view", compute, lambda: waiting.add(threading.get_ident()))

    with ThreadPoolExecutor(4) as threads:
        threads.submit(ask)
        wait_until(lambda: calls)
        others = [threads.submit(ask) for _ in range(3)]
        wait_until(lambda: len(waiting) == 3)
        may_end.set()
    assert len(calls) == computed
    assert [other.exception() or other.result().body for other in others] == [expected or ending] * 3


def test_views_that_are_seen_once_do_not_push_out_those_of_a_class(monkeypatch):
    monkeypatch.setattr(seen_views, "_SEEN_ONCE_BYTES", 250)
    views = SeenViews()
    for key in ("class", "class", "a", "b", "c"):
        views.computed_once(key, lambda: Reply({}, 100), lambda: None)
    assert [bool(views.get(key)) for key in ("class", "a", "b", "c")] == [True, False, True, True]


def test_a_slow_request_that_is_repeated_keeps_its_first_copy_and_is_never_turned_away(tmp_path):
    with (
        closing(Service(Config(cache_dir=str(tmp_path), workers=1, max_jobs=2))) as service,
        ExitStack() as held,
    ):
        copies = [Ticket("a", "tab", 1) for _ in range(6)]
        for copy in copies:
            held.enter_context(service.runs.admitted(copy))
        assert [copy.cancelled.is_set() for copy in copies] == [False, True, True, True, True, False]
