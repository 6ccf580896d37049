"""What a person waits for, measured in Chromium."""

import sys
import tempfile
import time
from pathlib import Path
from statistics import median
from typing import Any

from playwright.sync_api import sync_playwright

from benchmarks.report import row, table, target, verdict
from tests.rig import dashboard, free_port, launch_chromium, running, wait_for_port

_MOVES = 21
_DRAWN = "['voltage', 'lissajous'].every(id => document.querySelector(`#${id} .scatterlayer .trace`))"
# From a key press until both plots have redrawn and the frame that shows them has been rendered.
_STOPWATCH = """() => {
  const graphs = ['voltage', 'lissajous'].map(id => document.querySelector(`#${id} .js-plotly-plot`));
  let pressedMs, waiting = new Set(), finish;
  window.redraws = 0;
  graphs[0].on('plotly_afterplot', () => window.redraws++);
  addEventListener('keydown', event => {
    [pressedMs, waiting] = [event.timeStamp, new Set(graphs)];
    window.latency = new Promise(resolve => finish = resolve);
  }, true);
  for (const graph of graphs) graph.on('plotly_afterplot', () => {
    if (!waiting.delete(graph) || waiting.size) return;
    requestAnimationFrame(() => setTimeout(() => finish(performance.now() - pressedMs)));
  });
}"""
_FRAMES = """ms => new Promise(resolve => {
  let [frames, end] = [0, performance.now() + ms];
  const count = now => now < end ? (frames++, requestAnimationFrame(count)) : resolve(frames / ms * 1000);
  requestAnimationFrame(count);
})"""


def _new_page(browser: Any) -> Any:
    return browser.new_context(viewport={"width": 1366, "height": 768}).new_page()


def _load(page: Any, url: str) -> Any:
    page.goto(url, wait_until="commit")
    page.wait_for_function(_DRAWN, timeout=120_000)
    return page


def _press_ms(page: Any, key: str) -> float:
    page.bring_to_front()
    page.wait_for_timeout(900)  # until all that the last press set off is over
    page.keyboard.press(key)
    return page.evaluate("window.latency")


def _start_s(page: Any, cache: Path, port: int) -> float:
    page.goto("about:blank")
    start_s = time.perf_counter()
    with dashboard(cache, port) as server:
        _load(page, server.url)
        return time.perf_counter() - start_s


def _first_compile_s(folder: Path) -> float:
    start_s, port = time.perf_counter(), free_port()
    with running(
        [sys.executable, "app.py", "--port", port], NUMBA_CACHE_DIR=folder, HCO_CACHE_DIR=folder
    ) as server:
        wait_for_port(server, port)
        return time.perf_counter() - start_s


def _latencies(browser: Any, page: Any) -> None:
    port = free_port()
    with running([sys.executable, "-m", "benchmarks.plain_dash", port]) as baseline:
        wait_for_port(baseline, port, "/")
        plain = _load(_new_page(browser), f"http://127.0.0.1:{port}/")
        for each, slider in ((plain, "[role=slider]"), (page, "#g-slider")):
            each.wait_for_timeout(1500)
            each.evaluate(_STOPWATCH)
            each.focus(slider)
        pairs = [(_press_ms(plain, "ArrowRight"), _press_ms(page, "ArrowRight")) for _ in range(_MOVES)]
        plain.context.close()
    plain_ms, new_ms = (median(column) for column in zip(*pairs, strict=True))
    seen_ms = median(_press_ms(page, "ArrowLeft") for _ in range(_MOVES))
    row("Plain Dash callback, two whole figures", f"{plain_ms:.0f} ms", "")
    target(f"A new value ({new_ms:.0f} ms), against that", new_ms / plain_ms, "×", at_most=0.75)
    target(f"A value seen before ({seen_ms:.0f} ms), against that", seen_ms / plain_ms, "×", at_most=0.4)


def _drag(page: Any, name: str, g_ca: str, start: float, stop: float) -> None:
    """For three seconds, between these shares of G's track. A new g_Ca makes every value a new one."""
    page.fill("#g_ca-box", g_ca)
    page.keyboard.press("Enter")
    page.wait_for_timeout(3000)
    box = page.locator("#g-slider").bounding_box()
    page.mouse.move(box["x"] + start * box["width"], box["y"] + box["height"] / 2)
    page.mouse.down()
    before, start_s = page.evaluate("redraws"), time.perf_counter()
    while (share := (time.perf_counter() - start_s) / 3) < 1:
        page.mouse.move(
            box["x"] + (start + (stop - start) * share) * box["width"], box["y"] + box["height"] / 2
        )
        time.sleep(0.012)
    rate = (page.evaluate("redraws") - before) / (time.perf_counter() - start_s)
    page.mouse.up()
    page.wait_for_selector("#live[aria-busy=false]")
    drawn = page.evaluate("import('./assets/js/common/runs.js').then(module => module.live.answer.axes.g)")
    target(f"Redraws a second, dragging {name}", rate, "", at_least=10)
    final = float(page.input_value("#g-box"))
    row("It ends on its last value", f"{drawn:g} for {final:g}", verdict("end of a drag", drawn == final))


def _play(page: Any, seconds: int) -> None:
    inspector = page.context.new_cdp_session(page)

    def heap_mb() -> float:
        inspector.send("HeapProfiler.collectGarbage")
        usage = inspector.send("Runtime.getHeapUsage")
        return (usage["usedSize"] + usage.get("backingStorageSize", 0)) / 1e6

    page.click("#play")
    page.wait_for_timeout(10_000)  # until the window is full
    before_mb = heap_mb()
    rates = [page.evaluate(_FRAMES, seconds * 100) for _ in range(10)]
    target(f"Frames a second in play, worst tenth of {seconds} s", min(rates), "", at_least=50)
    target(
        f"Growth of the page's memory meanwhile ({before_mb:.0f} MB)", heap_mb() / before_mb, "×", at_most=1.1
    )


def run(quick: bool) -> None:
    table("In the browser", "What", "Measured", "Target")
    with sync_playwright() as playwright, tempfile.TemporaryDirectory() as folder:
        browser, cache = launch_chromium(playwright), Path(folder) / "cache"
        with dashboard(cache) as server:
            page = _load(_new_page(browser), server.url)
            _latencies(browser, page)
            _drag(page, "G along its whole track", "1.7", 0.03, 0.97)
            _drag(page, "G through bursting only", "1.8", 0.52, 0.9)
            _play(page, 10 if quick else 600)
        starts_s = [_start_s(page, cache, server.port) for _ in range(5)]
        target("Warm start of the server to the first plot", median(starts_s), " s", at_most=4)
        page.context.close()
        row(
            "The same in a browser with an empty cache",
            f"{_start_s(_new_page(browser), cache, server.port):.1f} s",
            "",
        )
        target("First start, with compilation", _first_compile_s(Path(folder) / "first"), " s", at_most=45)
