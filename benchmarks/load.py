"""A lecture hall on one server, over loopback and through the routes that the page uses."""

import itertools
import os
import random
import tempfile
import threading
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from http.client import HTTPException
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

import numpy as np

from benchmarks.report import AVX2_ALONE, row, table, target
from benchmarks.tab import Tab, unseen
from components.hosting.open_files import claim_connections
from tests.rig import Visitor, dashboard

HALL, CLASS, _HALF_HALL, _FLOOD = 100, 30, 50, 250
_ARRIVING_S, _MOVE_EVERY_S, _CHUNK_EVERY_S = 10.0, 2.0, 0.25
_PATIENCE_MS = 500
AVX2_PRELUDE = f"import os; os.environ.update({AVX2_ALONE})"
_AS_ON_A_MAC = "from resource import *; setrlimit(RLIMIT_NOFILE, (256, getrlimit(RLIMIT_NOFILE)[1]))"
_FEW_FILES = "from resource import *; setrlimit(RLIMIT_NOFILE, (256, 256))"
AnyTab = TypeVar("AnyTab", bound=Tab)


class Reply(NamedTuple):
    result: str
    waited_ms: float  # from when it was due, so a backlog counts


class Outcome(NamedTuple):
    arrivals: list[Reply]
    replies: list[Reply]
    side_errors: int
    lost_posts: int  # they got no reply, and were sent again as the page sends them
    memory_mb: list[float]

    def count(self, *results: str) -> int:
        return sum(reply.result in results for reply in (*self.arrivals, *self.replies))

    @property
    def busy_share(self) -> float:
        return sum(reply.result == "busy" for reply in self.replies) / len(self.replies)

    @property
    def errors(self) -> int:
        return self.side_errors + self.count("error", "mixed up")


def p95_ms(replies: list[Reply]) -> float:
    """A refusal counts as never answered."""
    waits_ms = [reply.waited_ms if reply.result == "ok" else np.inf for reply in replies]
    return float(np.percentile(waits_ms, 95, method="higher"))


def _keep_sweeping(visitor: Visitor, over: threading.Event) -> int:
    """One diagram after another, polled as the page polls. Returns the errors."""
    errors = 0
    while not over.is_set():
        settings = {"points": 200, "duration": 6000, "g_ca": unseen(1.7, 1.8)}
        answer: dict[str, Any] = {"share": None}
        while not answer.get("complete") and not over.wait(answer.get("pauseMs", 250) / 1000):
            answer = visitor.ask("watch", tool="diagram", settings=settings, seen=answer.get("share"))
            errors += "error" in answer and not answer.get("retry")
    visitor.ask("leave")
    return errors


def when_due(due_s: float, action: Callable[[AnyTab], str], tab: AnyTab) -> Reply:
    time.sleep(max(due_s - time.perf_counter(), 0))
    try:
        result = action(tab)
    except (OSError, HTTPException, ValueError, KeyError):
        result = "error"
    return Reply(result, 1000 * (time.perf_counter() - due_s))


def crowd(
    server: Any, visitors: int, seconds: float, act: Callable[[Tab], str], every_s: float = _MOVE_EVERY_S
) -> Outcome:
    """They arrive within ten seconds, each acts from then on, and two more keep drawing diagrams."""
    start_s, over = time.perf_counter(), threading.Event()
    end_s = start_s + _ARRIVING_S + seconds
    tabs = [Tab(server.port, seed) for seed in range(visitors)]
    sweepers = [Visitor(server.port) for _ in range(2)]

    def attend(seed: int) -> list[Reply]:
        tab, first_s = tabs[seed], start_s + random.Random(seed).uniform(0, _ARRIVING_S)
        arrival = when_due(first_s, Tab.arrive, tab)
        dues_s = np.arange(time.perf_counter() + every_s, end_s, every_s)
        return [arrival, *(when_due(float(due_s), act, tab) for due_s in dues_s)]

    with ThreadPoolExecutor(visitors + len(sweepers)) as pool:
        sweeps = [pool.submit(_keep_sweeping, sweeper, over) for sweeper in sweepers]
        attending, memory_mb = pool.map(attend, range(visitors)), []
        while time.perf_counter() < end_s:
            time.sleep(1)
            memory_mb.append(sum(each.memory_info().rss for each in (server, *server.children())) / 1e6)
        visits = list(attending)
        over.set()
        errors = sum(sweep.result() for sweep in sweeps) + sum(tab.side_errors for tab in tabs)
    for tab in tabs:
        tab.close()
    replies = list(itertools.chain(*(visit[1:] for visit in visits)))
    lost_posts = sum(len(visitor.lost_posts) for visitor in (*tabs, *sweepers))
    return Outcome([visit[0] for visit in visits], replies, errors, lost_posts, memory_mb)


def _with_avx2_alone(seconds: float) -> None:
    with tempfile.TemporaryDirectory() as folder, dashboard(Path(folder), prelude=AVX2_PRELUDE) as server:
        for visitors in (_HALF_HALL, HALL):
            outcome = crowd(server, visitors, seconds, Tab.move_any)
            measured = f"{p95_ms(outcome.replies):.0f} ms; {outcome.busy_share:.0%} told that it is busy"
            measured += f"; {outcome.lost_posts} POSTs got no reply"
            row(f"With AVX2 alone, {visitors} visitors on any of the four sliders, 95%", measured, "")
        target(f"With AVX2 alone, of {HALL}: turned away", 100 * outcome.busy_share, "%", at_most=0)
        target(f"With AVX2 alone, of {HALL}: 95%", p95_ms(outcome.replies), " ms", at_most=_PATIENCE_MS)


def _at_the_connection_limit(seconds: float) -> None:
    """Its visitors want about twice the connections that the server can hold."""
    with tempfile.TemporaryDirectory() as folder, dashboard(Path(folder), prelude=_FEW_FILES) as server:
        outcome = crowd(server, _HALF_HALL, seconds, Tab.move_any)
    measured = f"{outcome.lost_posts} in {len(outcome.replies)} moves"
    row(f"Held to 256 open files, {_HALF_HALL} visitors: POSTs that got no reply", measured, "")
    target("Errors after sending those again", outcome.errors, "", at_most=0)


def run(quick: bool) -> None:
    claim_connections()  # for the visitors' own ends
    seconds = 15 if quick else 60
    table(f"{HALL} visitors and two diagrams for {seconds} s", "What", "Measured", "Target")
    with (
        tempfile.TemporaryDirectory() as folder,
        dashboard(Path(folder), prelude=_AS_ON_A_MAC * (os.name != "nt")) as server,
    ):
        moving_g = crowd(server, HALL, seconds, Tab.move_g)
        row("From arrival to the first answer, 95%", f"{p95_ms(moving_g.arrivals):.0f} ms", "")
        target("A new G, 95%", p95_ms(moving_g.replies), " ms", at_most=_PATIENCE_MS)
        moving_any = crowd(server, HALL, seconds, Tab.move_any)
        target("Any of the four sliders, 95%", p95_ms(moving_any.replies), " ms", at_most=_PATIENCE_MS)
        target("Errors, or answers meant for another", moving_g.errors + moving_any.errors, "", at_most=0)
        row("POSTs that got no reply", str(moving_g.lost_posts + moving_any.lost_posts), "")
        target("Peak memory of the server and its workers", max(moving_any.memory_mb), " MB", at_most=1500)
        *_, third, last = map(np.mean, np.array_split(moving_any.memory_mb, 4))
        target("Memory, last quarter against the one before", float(last / third), "×", at_most=1.1)
        playing = crowd(server, CLASS, 10, Tab.play, _CHUNK_EVERY_S)
        measured = f"{p95_ms(playing.replies):.0f} ms, {playing.errors} errors, {playing.lost_posts} lost"
        row(f"{CLASS} visitors in play, 95% of chunks", measured, "one is due every 250 ms")
        flood = crowd(server, _FLOOD, 10, Tab.move_g)
        row(f"{_FLOOD} visitors: told that it is busy", f"{flood.busy_share:.0%}", "")
        if waits_ms := [reply.waited_ms for reply in flood.replies if reply.result == "busy"]:
            target("The wait for that, 95%", float(np.percentile(waits_ms, 95)), " ms", at_most=1000)
        row("The longest wait for any reply", f"{max(reply.waited_ms for reply in flood.replies):.0f} ms", "")
        row("POSTs that got no reply among them", str(flood.lost_posts), "")
    if os.name != "nt":
        _at_the_connection_limit(seconds)
    _with_avx2_alone(seconds)
