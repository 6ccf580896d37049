"""A class on one server, over loopback and through the routes that the page uses."""

import itertools
import os
import random
import tempfile
import threading
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from benchmarks.report import row, table, target
from components.hosting.open_files import claim_connections
from tests.rig import Visitor, dashboard

CLASS = 30
_MOVE_EVERY_S, _CHUNK_EVERY_S, _CHUNK_MS = 2.0, 0.25, 62.5
_PATIENCE_MS = 500
_AS_ON_A_MAC = "from resource import *; setrlimit(RLIMIT_NOFILE, (256, getrlimit(RLIMIT_NOFILE)[1]))"
_numbers = itertools.count(1)


class Outcome(NamedTuple):
    p95_ms: float
    errors: int
    mixed_up: int
    memory_mb: list[float]


def _slide(visitor: Visitor, state: dict[str, Any]) -> str:
    g = round(1.2 + next(_numbers) * 0.6180339887 % 2.8, 9)  # never repeats, and always bursts
    answer = visitor.slide(g=str(g))
    return "error" if "figures" not in answer else "ok" if answer["axes"]["g"] == g else "mixed up"


def _play(visitor: Visitor, state: dict[str, Any]) -> str:
    answer = visitor.ask("play", settings={"duration": _CHUNK_MS, **state})
    state["initial"] = answer.get("finalState", "primed")
    return "ok" if "traces" in answer else "error"


def _keep_sweeping(port: int, over: threading.Event) -> int:
    """One diagram after another, polled as the page polls. Returns the errors."""
    visitor, errors = Visitor(port), 0
    while not over.is_set():
        settings, answer = (
            {"points": 200, "duration": 6000, "g_ca": 1.7 + next(_numbers) * 1e-6},
            {"share": None},
        )
        while not over.wait(0.25) and not answer.get("complete") and "error" not in answer:
            answer = visitor.ask("watch", tool="diagram", settings=settings, seen=answer["share"])
        errors += "error" in answer
    visitor.ask("leave")
    return errors


def _crowd(server: Any, visitors: int, seconds: float, act: Callable[..., str], every_s: float) -> Outcome:
    start_s, over = time.perf_counter(), threading.Event()

    def attend(seed: int) -> list[tuple[float, str]]:
        visitor, state, results = Visitor(server.port), {}, []  # type: ignore[var-annotated]
        visitor.load_page()
        for due_s in start_s + np.arange(random.Random(seed).uniform(0, every_s), seconds, every_s):
            time.sleep(max(due_s - time.perf_counter(), 0))
            try:
                result = act(visitor, state)
            except (OSError, ValueError, KeyError):
                result = "error"
            results.append(
                (1000 * (time.perf_counter() - due_s), result)
            )  # from when it was due, so a backlog counts
        return results

    with ThreadPoolExecutor(visitors + 2) as pool:
        sweeps = [pool.submit(_keep_sweeping, server.port, over) for _ in range(2)]
        attending = pool.map(attend, range(visitors))
        memory_mb = []
        while time.perf_counter() < start_s + seconds:
            time.sleep(1)
            memory_mb.append(server.memory_info().rss / 1e6)
        times_ms, results = zip(*itertools.chain(*attending), strict=True)
        over.set()
        errors = results.count("error") + sum(sweep.result() for sweep in sweeps)
    return Outcome(float(np.percentile(times_ms, 95)), errors, results.count("mixed up"), memory_mb)


def run(quick: bool) -> None:
    claim_connections()  # for the visitors' own ends
    seconds = 15 if quick else 120
    table(f"{CLASS} visitors and two sweeps for {seconds} s", "What", "Measured", "Target")
    with (
        tempfile.TemporaryDirectory() as folder,
        dashboard(Path(folder), prelude=_AS_ON_A_MAC * (os.name != "nt")) as server,
    ):
        sliding = _crowd(server, CLASS, seconds, _slide, _MOVE_EVERY_S)
        target("95% of answers to a new slider value", sliding.p95_ms, " ms", at_most=_PATIENCE_MS)
        target("Errors", sliding.errors, "", at_most=0)
        target("Answers meant for someone else", sliding.mixed_up, "", at_most=0)
        target("Peak memory of the server", max(sliding.memory_mb), " MB", at_most=1500)
        *_, third, last = map(np.mean, np.array_split(sliding.memory_mb, 4))
        target("Memory, last quarter against the one before", float(last / third), "×", at_most=1.1)
        playing = _crowd(server, CLASS, seconds / 4, _play, _CHUNK_EVERY_S)
        row(
            "In play instead: 95% of chunks",
            f"{playing.p95_ms:.0f} ms, {playing.errors} errors",
            "one is due every 250 ms",
        )
        for visitors in range(CLASS + 10, 201, 10):
            outcome = _crowd(server, visitors, 10 if quick else 20, _slide, _MOVE_EVERY_S)
            if outcome.errors or outcome.p95_ms > _PATIENCE_MS:
                row(
                    "It gives way at",
                    f"{visitors} visitors: 95% within {outcome.p95_ms:.0f} ms, {outcome.errors} errors",
                    "",
                )
                break
        else:
            row("It gives way at", "more than 200 visitors", "")
