"""The wait for a new model, in Python and on the page, and the memory that a server keeps for it.

HCO_BENCH_MODELS names a folder of .ode files to open in place of the few that are written here.
"""

import json
import os
import secrets
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from statistics import median
from typing import Any

from playwright.sync_api import sync_playwright

from benchmarks.browser import load, new_page
from benchmarks.model_files import workloads
from benchmarks.public_files import bench_paths
from benchmarks.report import row, table, target, timed
from hco_core.model.builtin import BUILT_IN, DEFAULT_MODEL
from hco_core.ode.reading import decoded
from tests.rig import ROOT, Visitor, dashboard, free_port, launch_chromium, running, wait_for_port, wait_until

_MOST_EQUATIONS = 16
# Prints the seconds spent on the model's machine code, and its number of equations.
_FIRST_PLOT = """
import sys, time, hco_core as hco
from hco_core.model.scenario import model_of
from hco_core.solver import machine_code
def timed(*arguments, untimed=machine_code._loaded_or_compiled):
    start_s = time.perf_counter()
    code = untimed(*arguments)
    seconds.append(time.perf_counter() - start_s)
    return code
seconds, machine_code._loaded_or_compiled = [], timed
run = hco.simulate(model=sys.argv[1], cache=False)
run.plot()
system = getattr(model_of(run.scenario), 'system', None)
print(sum(seconds), len(system.slopes) if system else 0)
"""


def _as_new(text: str) -> str:
    """The comment changes its digest, so nothing has been compiled for it."""
    return f"{text}\n# {secrets.token_hex()}\n"


def _near_the_limit() -> str:
    """A file with nearly the most terms that one may have: 60 equations with nine gates each."""

    def gates(k: int) -> str:
        scales = (f"{j + k / 61:.4f}" for j in range(1, 10))
        return "+".join(f"{x}/(1+exp((x{(k + j) % 60}-{x})/{x}))" for j, x in enumerate(scales))

    return _as_new("\n".join(f"x{k}'=-x{k}+{gates(k)}" for k in range(60)))


def _first_plot(model: str) -> tuple[float, float, float] | None:
    """In a new process: its seconds, those of compiling, and the model's equations. None if it is refused."""
    command = [sys.executable, "-c", _FIRST_PLOT, model]
    seconds, ended = timed(lambda: subprocess.run(command, cwd=ROOT, capture_output=True, text=True))
    if "InputError" in ended.stderr:
        return None
    compile_s, equations = map(float, ended.stdout.split())
    return seconds, compile_s, equations


def _first_plots(folder: Path) -> None:
    texts = workloads()
    if "HCO_BENCH_MODELS" in os.environ:
        texts = {path.stem: decoded(path.read_bytes()) for path in bench_paths()}

    def opened(text: str) -> tuple[float, float, float] | None:
        (folder / "new.ode").write_text(_as_new(text), encoding="utf-8")
        return _first_plot(str(folder / "new.ode"))

    opened(workloads()["stiff"])  # Numba's drivers are compiled once after installing
    default_s = median(plot[0] for _ in range(5) if (plot := _first_plot(DEFAULT_MODEL)))
    plots = {name: plot for name, text in texts.items() if (plot := opened(text))}
    target(f"Compiling, the median of {len(plots)} files", median(x[1] for x in plots.values()), " s", 1)
    row("From a new process to the first plot, the default model", f"{default_s:.2g} s", "")
    ratios = {name: plot[0] / default_s for name, plot in plots.items() if plot[2] <= _MOST_EQUATIONS}
    target("The same for a new file against that, the median", median(ratios.values()), "×", 3)
    slowest = max(ratios, key=ratios.__getitem__)
    target(f"The slowest of up to {_MOST_EQUATIONS} equations, {slowest}", ratios[slowest], "×", 3)


def _first_start_s(browser: Any, folder: Path) -> float:
    """From starting a server with nothing compiled to its first plot. The other models are then chosen."""
    port, page = free_port(), new_page(browser)
    command = [sys.executable, "app.py", "--port", port]
    with running(command, ROOT, NUMBA_CACHE_DIR=folder, HCO_CACHE_DIR=folder) as server:
        seconds = timed(lambda: wait_for_port(server, port))[0]
        seconds += timed(lambda: load(page, f"http://127.0.0.1:{port}/"))[0]
        for model in [*BUILT_IN.values()][1:]:
            page.wait_for_timeout(2000)
            target(
                f"From a first click on {model.title} to its picture", _choice_s(page, model.title), " s", 2
            )
    page.context.close()
    return seconds


def _choice_s(page: Any, title: str) -> float:
    link = page.locator(".shelf:visible").get_by_role("link", name=title)
    page.evaluate("document.getElementById('live').classList.add('old')")
    link.evaluate("link => { window.clickedMs = performance.now(); link.click() }")
    page.wait_for_selector("#live:not(.old) #voltage .scatterlayer .trace", state="attached")
    return float(page.evaluate("performance.now() - clickedMs")) / 1000


def _on_the_page(folder: Path) -> None:
    with sync_playwright() as playwright, launch_chromium(playwright) as browser:
        now_s = _first_start_s(browser, folder / "first")
        row("From the first start to the first plot", f"{now_s:.3g} s", "")


def _on_a_server(folder: Path) -> None:
    with dashboard(folder / "cache", max_model_terms=5000) as server:

        def opening_s(text: str) -> float:
            seconds, reply = timed(
                lambda: Visitor(server.port).request("POST", "/_hco/open?name=a.ode", text.encode())
            )
            assert "settings" in json.loads(reply[1]), reply
            return seconds

        def grown_mb() -> float:
            return float(server.memory_info().rss - start_bytes) / 1e6

        small = workloads()["squid axon"]
        opening_s(known := _as_new(small))
        start_bytes = server.memory_info().rss
        for _ in range(6):
            opening_s(_as_new(small))
        row("Memory kept for six small files", f"{grown_mb():.2g} MB", "")
        with ThreadPoolExecutor(10) as visitors:
            start_bytes, large = server.memory_info().rss, visitors.submit(opening_s, _near_the_limit())
            wait_until(server.children)
            target("Opening a compiled file while a large one compiles", opening_s(known), " s", 1)
            row("A file near the limit of terms", f"{large.result():.2g} s, and {grown_mb():.0f} MB kept", "")
            for _ in range(3):
                opening_s(_near_the_limit())
            row("After three more, each of which makes the last one go", f"{grown_mb():.0f} MB kept", "")
            waits_s = visitors.map(opening_s, [_as_new(small) for _ in range(10)])
            target("Ten small files at once, the last", max(waits_s), " s", 20)


def run(quick: bool) -> None:
    table("Compiling", "What", "Measured", "Target")
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as name:
        for part in (_first_plots, _on_the_page, _on_a_server):
            part(Path(name))
