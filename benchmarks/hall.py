"""A hall that follows one step of a lesson, from a cold cache and with AVX2 alone."""

import random
import tempfile
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.load import AVX2_PRELUDE, Reply, p95_ms, when_due
from benchmarks.report import row, table, target
from benchmarks.tab import Tab
from components.hosting.open_files import claim_connections
from components.panels.controls import slider_stops
from components.panels.lesson import step_settings
from components.panels.lesson_files import read_lesson
from hco_core.formats.settings import completed, model_in, settings_text
from tests.rig import ROOT, dashboard, wait_until

_STUDENTS, _MOVE_EVERY_S, _FIRST_S, _PATIENCE_MS = 300, 2.0, 10.0, 500
_LESSON = "half-center"
# Each is a step and its slider. The first, in which the half-center appears, has the target.
_USUAL_STEP, _SLOWEST_STEP, _STEP_WITH_SIDE_REQUESTS = (4, "g"), (6, "g"), (5, "g_ca")


class Student(Tab):
    """Moves the slider of one step to any other of its stops."""

    def __init__(self, port: int, seed: int, number: int, slider: str) -> None:
        super().__init__(port, seed)
        scene = step_settings(read_lesson(ROOT / "lessons", _LESSON), _LESSON, number)
        self._number, self._slider, self._stops = number, slider, slider_stops(model_in(scene))[slider]
        self._settings = {key: completed(scene)[key] for key in self._settings}
        self._scene = {key: text for key, text in settings_text(scene).items() if key not in self._settings}

    def arrive(self) -> str:
        self.load_page(f"?page=lesson&step={self._number}")
        self.ask("lesson", settings={})
        return self._show(self._slider, opening=True)

    def move(self) -> str:
        others = [stop for stop in self._stops if stop != self._settings[self._slider]]
        self._settings[self._slider] = self._random.choice(others)
        return self._show(self._slider)


def _late_replies(port: int, step: tuple[int, str], seconds: float, arriving: bool = False) -> list[Reply]:
    """The replies after the first 10 s. The students have the step open, or are `arriving` in that time."""
    students = [Student(port, seed, *step) for seed in range(_STUDENTS)]
    for student in [] if arriving else students:
        student.arrive()
    start_s = time.perf_counter() + 0.5

    def attend(seed: int) -> list[Reply]:
        student, first_s = (
            students[seed],
            random.Random(seed).uniform(0, _FIRST_S if arriving else _MOVE_EVERY_S),
        )
        if arriving:
            when_due(start_s + first_s, Student.arrive, student)
        dues_s = np.arange(first_s + _MOVE_EVERY_S * arriving, seconds, _MOVE_EVERY_S).tolist()
        replies = [(due_s, when_due(start_s + due_s, Student.move, student)) for due_s in dues_s]
        return [reply for due_s, reply in replies if due_s >= _FIRST_S]

    with ThreadPoolExecutor(_STUDENTS) as pool:
        visits = list(pool.map(attend, range(_STUDENTS)))
    for student in students:
        student.close()
    return [reply for visit in visits for reply in visit]


def _in_words(replies: list[Reply]) -> str:
    in_time = np.mean([reply.result == "ok" and reply.waited_ms <= _PATIENCE_MS for reply in replies])
    refused = sum(reply.result != "ok" for reply in replies)
    return (
        f"{in_time:.1%} in time, 95% within {p95_ms(replies):.0f} ms, {refused} of {len(replies)} turned away"
    )


@contextmanager
def _cold_server(**settings: str) -> Iterator[Any]:
    with (
        tempfile.TemporaryDirectory() as folder,
        dashboard(Path(folder), 0, AVX2_PRELUDE, **settings) as server,
    ):
        yield server


def run(quick: bool) -> None:
    claim_connections()  # for the visitors' own ends
    seconds = 25 if quick else 60
    table(f"{_STUDENTS} students move one slider every 2 s, for {seconds} s", "What", "Measured", "Target")
    for number, slider in (_USUAL_STEP, _SLOWEST_STEP, _STEP_WITH_SIDE_REQUESTS):
        with _cold_server() as server:
            replies = _late_replies(server.port, (number, slider), seconds)
        row(f"Step {number}, {slider}, from a cold cache", _in_words(replies), "")
        if (number, slider) == _USUAL_STEP:
            target("After the first 10 s, 95%", p95_ms(replies), " ms", at_most=_PATIENCE_MS)
            target("Turned away, or failed", sum(reply.result != "ok" for reply in replies), "", at_most=0)
    with _cold_server() as server:
        replies = _late_replies(server.port, _USUAL_STEP, seconds, arriving=True)
    row(f"Step {_USUAL_STEP[0]}, while all load the page within the first 10 s", _in_words(replies), "")
    with _cold_server(warm=_LESSON) as server:
        started_s = time.perf_counter()
        wait_until(lambda: "Warmed" in server.output())
        memory_mb = server.memory_info().rss / 1e6
        measured = f"{time.perf_counter() - started_s:.0f} s; the server's own process has {memory_mb:.0f} MB"
        row(server.output().splitlines()[-1], measured, "")
        replies = _late_replies(server.port, _SLOWEST_STEP, seconds)
    row(f"Step {_SLOWEST_STEP[0]}, warmed", _in_words(replies), "")
