"""A visitor who makes every request that a real tab makes, at the times that assets/js makes them."""

import itertools
import random
import threading
import time
from collections.abc import Callable
from functools import partial
from http.client import HTTPException
from typing import Any

from components.panels.controls import slider_stops
from hco_core.model.builtin.nagornov import MODEL
from tests.rig import Visitor

_AHEAD_AFTER_S, _ALONE_AFTER_S, _BANDS_AFTER_S, _FURTHER_AFTER_S = 0.15, 0.25, 0.5, 0.25
_POLL_MS, _WATCH_RETRIES_S = 120, (2, 4, 8)
_AHEAD_PAUSES_S = (0.3, 0.6, 2, 5, 15, 30)
_CHUNK_MS = 62.5
# Wherever the sliders stand within these, the pair bursts, which is the most work.
_BURSTING = {"i1": (1.8, 2.6), "i2": (1.8, 2.6), "g": (1.5, 4), "g_ca": (1.7, 2.5)}
_numbers = itertools.count(1)


def unseen(low: float, high: float) -> float:
    return round(low + next(_numbers) * 0.6180339887 % 1 * (high - low), 9)


class Tab(Visitor):
    """Its actions say how they went: ok, busy, error or mixed up. Faults of what they set off are counted."""

    def __init__(self, port: int, seed: int) -> None:
        super().__init__(port)
        self.side_errors, self._random = 0, random.Random(seed)
        self._settings = {"i1": 2.0, "i2": 1.98, "g": 1.5, "g_ca": 1.75}
        self._scene: dict[str, Any] = {}  # its keys other than the four sliders
        self._watching: dict[str, dict[str, Any]] = {}
        self._refused: dict[str, tuple[int, float]] = {}  # by tool: how often in a row, and its next try
        self._refusals, self._ahead_from_s, self._state = 0, 0.0, "primed"

    def arrive(self) -> str:
        self.load_page()
        return self._show("g", opening=True)

    def move_g(self) -> str:
        self._settings["g"] = unseen(*_BURSTING["g"])
        return self._show("g")

    def move_any(self) -> str:
        """One of the four sliders. A G of its own keeps each view from the cache."""
        key = self._random.choice(list(_BURSTING))
        low, high = _BURSTING[key]
        self._settings[key] = self._random.choice(
            [stop for stop in slider_stops(MODEL)[key] if low <= stop <= high]
        )
        self._settings["g"] = unseen(*_BURSTING["g"])
        return self._show(key)

    def play(self) -> str:
        answer = self.ask("play", settings={"duration": _CHUNK_MS, "initial": self._state})
        self._state = answer.get("finalState", "primed")
        return "ok" if "traces" in answer else "error"

    def close(self) -> None:
        self._watching.clear()
        self._ahead_from_s = float("inf")
        self.ask("leave")
        while self._idle:
            self._idle.pop().close()

    def _show(self, moved: str, opening: bool = False) -> str:
        settings = dict(self._settings)
        if opening or moved != "g":
            self._watch_soon("alone", _ALONE_AFTER_S, {key: settings[key] for key in ("i1", "i2", "g_ca")})
        if opening or (moved == "g_ca" and not self._scene):  # those steps of a lesson hide the bands
            self._watch_soon("bands", _BANDS_AFTER_S, {"g_ca": settings["g_ca"]})
        answer = self.slide_once(**settings, **self._scene)
        if "figures" not in answer:
            return "busy" if answer.get("retry") else "error"
        if answer["further"]:
            self._watch_soon("lasting", _FURTHER_AFTER_S, answer["further"]["settings"])
        elif self._watching.pop("lasting", None):
            self._later(0, partial(self.ask, "leave", tool="lasting"))
        if time.monotonic() > self._ahead_from_s:
            self._later(_AHEAD_AFTER_S, partial(self._ask_ahead, settings, moved, self.order))
        return "ok" if all(answer["axes"][key] == settings[key] for key in ("g", moved)) else "mixed up"

    def _ask_ahead(self, settings: dict[str, float], moved: str, order: int) -> None:
        def beside(key: str, offset: int) -> dict[str, Any]:
            stops = slider_stops(MODEL)[key]
            place = min(range(len(stops)), key=lambda k: abs(stops[k] - settings[key]))
            return self._scene | settings | {key: stops[min(max(place + offset, 0), len(stops) - 1)]}

        views = [beside(moved, offset) for offset in (1, -1, 2, 3)]
        views += [beside(key, offset) for key in settings if key != moved for offset in (1, -1)]
        while views and self.order == order and time.monotonic() > self._ahead_from_s:
            count = len(self.call_back("ahead", {"views": views[:4], "order": order})["answers"])
            views, self._refusals = views[count:], 0 if count else self._refusals + 1
            if not count:
                pause_s = _AHEAD_PAUSES_S[min(self._refusals, len(_AHEAD_PAUSES_S)) - 1]
                self._ahead_from_s = max(self._ahead_from_s, time.monotonic() + pause_s)
                time.sleep(pause_s if pause_s < 2 else 0)

    def _watch_soon(self, tool: str, after_s: float, settings: dict[str, Any]) -> None:
        def poll() -> None:
            while self._watching.get(tool) is settings:
                refusals, next_try_s = self._refused.get(tool, (0, 0))
                if (wait_s := next_try_s - time.monotonic()) > 0:
                    time.sleep(wait_s)
                    continue
                answer = self.watch(tool, **settings)
                if answer.get("retry"):
                    wait_s = _WATCH_RETRIES_S[min(refusals, len(_WATCH_RETRIES_S) - 1)]
                    self._refused[tool] = refusals + 1, time.monotonic() + wait_s
                    continue
                self._refused.pop(tool, None)
                if answer.get("complete") or "error" in answer:
                    self.side_errors += "error" in answer
                    if self._watching.get(tool) is settings:
                        self._watching.pop(tool, None)
                    return
                time.sleep(answer.get("pauseMs", _POLL_MS) / 1000)

        self._watching[tool] = settings
        self._later(after_s, poll)

    def _later(self, after_s: float, requests: Callable[[], None]) -> None:
        def counted() -> None:
            try:
                requests()
            except (OSError, HTTPException, ValueError, KeyError):
                self.side_errors += 1

        threading.Timer(after_s, counted).start()
