"""How long it takes to say why: with nothing cached, and the kernels loaded."""

import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from statistics import median
from typing import Any

from playwright.sync_api import sync_playwright

from benchmarks.report import row, table, timed, verdict
from hco_core import Scenario, follow_orbit, lag_drift, periodic_orbit, phase_response, preset, simulate
from hco_core.solver.lanes import warm_up
from tests.rig import dashboard, launch_chromium

_PAIR = Scenario(i1=0.2, i2=0, g=0.0486)
# What is timed, and its limit in seconds on two cores.
_WORK: dict[str, tuple[Callable[..., Any], float | None]] = {
    "100 phases: a lone burster": (partial(phase_response, neurons=1, i1=0.2), 3),
    "100 phases: a tonic neuron": (partial(phase_response, neurons=1, i1=5), 3),
    "100 phases: the tonic pair": (partial(phase_response, preset("tonic")), 3),
    "100 phases: two bursters": (partial(phase_response, preset("bursters")), 3),
    "100 phases: the three-cell motif": (partial(phase_response, preset("motif")), 3),
    "The drift of two bursters": (partial(lag_drift, i1=0.2, i2=0.15, g=0.02), None),
    "One orbit of the bursting pair": (partial(periodic_orbit, _PAIR), 5),
    "The tonic pair's branch, G from 0.2 to its fold and back": (
        partial(follow_orbit, preset("tonic"), "g", 0.2, 1),
        20,
    ),
    "The bursting pair's branch, G from 0.0486 down": (
        partial(follow_orbit, _PAIR, "g", 0.0486, 0.048),
        None,
    ),
}
_DISSECTED = "!document.querySelector('#dissection.outdated') && document.querySelector('#dissection.drawn')"
_STOPWATCH = """() => new Promise(resolve => addEventListener('keydown', ({ timeStamp }) => {
  const graph = document.querySelector('#dissection .js-plotly-plot');
  graph.once('plotly_afterplot', () => requestAnimationFrame(() => resolve(performance.now() - timeStamp)));
}, { capture: true, once: true }))"""


def _row(name: str, seconds: float, unit_s: float, most_s: float | None) -> None:
    outcome = f"≤ {most_s:g} s: {verdict(name, seconds <= most_s)}" if most_s else ""
    row(name, f"{seconds:.2f} s", f"{seconds / unit_s:.0f}×", outcome)


def _dissection_s(moves: int) -> dict[str, float]:
    """From a key press on a slider until the new dissection is on the screen."""
    waits: dict[str, list[float]] = {"g": [], "g_ca": []}
    with (
        tempfile.TemporaryDirectory() as cache,
        dashboard(Path(cache)) as server,
        sync_playwright() as playwright,
    ):
        page = launch_chromium(playwright).new_page(viewport={"width": 1366, "height": 768})
        page.goto(server.url + "?tool=dissection")
        for key in [*waits] * moves:
            page.wait_for_function(_DISSECTED, timeout=120_000)
            time.sleep(1.5)  # until all that the last press set off is over
            page.focus(f"#{key}-slider")
            page.evaluate(f"() => {{ window.latency = ({_STOPWATCH})() }}")
            page.keyboard.press("ArrowRight")
            waits[key].append(page.evaluate("window.latency") / 1000)
    return {key: median(seconds) for key, seconds in waits.items()}


def run(quick: bool) -> None:
    warm_up()
    periodic_orbit(preset("tonic"), cache=False)  # loads SciPy
    unit_s = median(timed(lambda: simulate(_PAIR, cache=False))[0] for _ in range(21))
    table(
        f"Why, against a 4 s run of the bursting pair ({1000 * unit_s:.0f} ms)",
        "What",
        "Measured",
        "In runs",
        "Target",
    )
    for name, (work, most_s) in _WORK.items():
        rounds = 3 if most_s and not quick else 1
        _row(name, median(timed(partial(work, cache=False))[0] for _ in range(rounds)), unit_s, most_s)
    for key, seconds in _dissection_s(3 if quick else 9).items():
        _row(f"The dissection on the page, after a step of `{key}`", seconds, unit_s, 0.5)
