"""The animals: the pyloric network beside its usual method, and how soon a card and a slider answer."""

import tempfile
import time
from functools import partial
from pathlib import Path

import numpy as np
from playwright.sync_api import sync_playwright

from benchmarks import exponential_euler
from benchmarks.report import row, table, target, timed
from hco_core import Scenario, preset
from hco_core.model.animals import ANIMALS
from hco_core.solver.lanes import carry_on, lane_count_for, side_by_side
from hco_core.solver.outcome import record_outcome
from tests.rig import dashboard, launch_chromium

_USUAL_STEP_MS, _PAUSE_MS, _ROUNDS = 0.025, 500, 5
_UNCAPPED = {f"syn{number}.tau_least": 0.001 for number in range(1, 8)}
_IDLE = "body:not(.switching) #live[aria-busy=false]"
# Resolves to the ms from a move of the slider until the traces of that move are on the screen.
_MOVE = """([slider, stops]) => new Promise((resolve) => {
  const range = document.querySelectorAll("[data-slider] [type=range]")[slider];
  const isBusy = () => document.getElementById("live").getAttribute("aria-busy") === "true";
  const start = performance.now();
  range.valueAsNumber += stops;
  range.dispatchEvent(new Event("input"));
  const look = () => (isBusy() ? requestAnimationFrame(look) : resolve(performance.now() - start));
  requestAnimationFrame(look);
})"""


def _ours(scenario: Scenario, lanes: int = 1, tolerance: float | None = None) -> list[np.ndarray]:
    task = partial(record_outcome, scenario=scenario, tolerance=tolerance)
    return list(side_by_side([scenario] * lanes, [task] * lanes, carry_on)[0].spikes)


def _period_ms(spikes_ms: list[np.ndarray]) -> float:
    """Of PD, after its first cycle."""
    onsets_ms = spikes_ms[0][1:][np.diff(spikes_ms[0]) > _PAUSE_MS]
    return float(np.diff(onsets_ms[1:]).mean())


def _pyloric() -> None:
    scenario = preset("pyloric").replace(duration=10_000)
    lanes = lane_count_for(scenario)
    exact_ms = _period_ms(_ours(scenario.replace(parameters=_UNCAPPED), tolerance=1e-9))
    methods = {
        "Exponential Euler": (partial(exponential_euler.spikes_ms, scenario, _USUAL_STEP_MS), 1),
        "Ours, one run": (partial(_ours, scenario), 1),
        f"Ours, {lanes} lanes": (partial(_ours, scenario, lanes), lanes),
    }
    table("10 s of the first pyloric network", "Method", "ms a run", "Error of the period")
    seconds = []
    for name, (solve, runs) in methods.items():
        error = _period_ms(solve()) / exact_ms - 1
        seconds.append(min(timed(solve)[0] for _ in range(_ROUNDS)) / runs)
        row(name, f"{1000 * seconds[-1]:.0f}", f"{error:+.3%}")
    capped_ms = _period_ms(_ours(scenario, tolerance=1e-9))
    row("The cap on the synapses alone", "", f"{capped_ms / exact_ms - 1:+.3%}")
    table("Times as fast as exponential Euler", "What", "Measured", "Target")
    target("One run", seconds[0] / seconds[1], "×", at_least=5)
    target("In lanes", seconds[0] / seconds[2], "×", at_least=10)


def _page(folder: Path) -> None:
    table("On the page, with the kernels on disk and no result in the cache", "What", "Measured", "Target")
    with dashboard(folder) as server, sync_playwright() as playwright, launch_chromium(playwright) as browser:
        for name, model in ANIMALS.items():
            tab = browser.new_page(viewport={"width": 1366, "height": 768})
            tab.goto(f"{server.url}?page=model")
            tab.locator("#live").wait_for(state="attached")
            start_s = time.perf_counter()
            # The card is clicked unseen, since the Animals page would have computed the run already.
            tab.locator(f"[data-animal={name}] a").dispatch_event("click")
            tab.wait_for_selector("body.animal")
            tab.wait_for_function("document.querySelector('#voltage .scatterlayer path')")
            target(f"First picture of {name}", time.perf_counter() - start_s, " s", at_most=3)
            moves_s = []
            for stops in (7, -13, 19):  # further than the page looks ahead
                tab.wait_for_load_state("networkidle")
                tab.wait_for_selector(_IDLE)
                moves_s.append(tab.evaluate(_MOVE, [min(1, len(model.controls.sliders) - 1), stops]) / 1000)
            target(f"A slider's move in {name}", float(np.median(moves_s)), " s", at_most=0.5)
            tab.close()


def run(quick: bool) -> None:
    _pyloric()
    if not quick:
        for name in ANIMALS:  # so that the server finds their kernels on disk
            _ours(preset(name).replace(duration=20))
        with tempfile.TemporaryDirectory() as folder:
            _page(Path(folder))
