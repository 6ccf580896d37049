"""What a person waits for, measured in Chromium."""

import random
import sys
import tempfile
import time
from pathlib import Path
from statistics import median
from typing import Any

import numpy as np
from playwright.sync_api import sync_playwright

from benchmarks.report import row, table, target, timed, verdict
from tests.rig import dashboard, free_port, launch_chromium, running, wait_for_port

_MOVES = 21
_LINE = {"offline": False, "latency": 60, "downloadThroughput": 10e6 / 8, "uploadThroughput": 10e6 / 8}
_DRAWN = "['voltage', 'lissajous'].every(id => document.querySelector(`#${id} .scatterlayer .trace`))"
# From a key press until both plots have redrawn and the frame that shows them has been rendered.
STOPWATCH = """() => {
  const graphs = ['voltage', 'lissajous'].map(id => document.querySelector(`#${id} .js-plotly-plot`));
  let pressedMs, waiting = new Set(), finish;
  window.redraws = 0;
  let drawn;  // only a new picture counts
  graphs[0].on('plotly_afterplot', () => {
    window.redraws += drawn !== graphs[0].data[0].y;
    drawn = graphs[0].data[0].y;
  });
  addEventListener('keydown', event => {
    [pressedMs, waiting] = [event.timeStamp, new Set(graphs)];
    window.latency = new Promise(resolve => finish = resolve);
  }, true);
  for (const graph of graphs) graph.on('plotly_afterplot', () => {
    if (!waiting.delete(graph) || waiting.size) return;
    requestAnimationFrame(() => setTimeout(() => finish(performance.now() - pressedMs)));
  });
}"""
_DRAWN_AT = """async () => {
  await new Promise(done => setTimeout(done, 1500));  // for Plotly to catch up
  return document.querySelector('#voltage .js-plotly-plot').layout.meta.brief[0];
}"""
_FRAMES = """ms => new Promise(resolve => {
  let [frames, end] = [0, performance.now() + ms];
  const count = now => now < end ? (frames++, requestAnimationFrame(count)) : resolve(frames / ms * 1000);
  requestAnimationFrame(count);
})"""


def new_page(browser: Any) -> Any:
    return browser.new_context(viewport={"width": 1366, "height": 768}).new_page()


def load(page: Any, url: str) -> Any:
    page.goto(url, wait_until="commit")
    page.wait_for_function(_DRAWN, timeout=120_000)
    return page


def _rest(page: Any) -> None:
    page.bring_to_front()
    page.wait_for_timeout(1000)


def press_ms(page: Any, key: str) -> float:
    _rest(page)
    page.keyboard.press(key)
    return page.evaluate("window.latency")


def _start_s(page: Any, cache: Path, port: int) -> float:
    page.goto("about:blank")
    start_s = time.perf_counter()
    with dashboard(cache, port) as server:
        load(page, server.url)
        return time.perf_counter() - start_s


def enter_ms(page: Any, g: float, pause_ms: float = 0) -> float:
    """From Enter, which follows the last digit after this pause."""
    _rest(page)
    page.fill("#g-box", f"{g:.5f}")
    page.wait_for_timeout(pause_ms)
    page.keyboard.press("Enter")
    return page.evaluate("window.latency")


def _latencies(browser: Any, page: Any) -> None:
    port = free_port()
    with running([sys.executable, "-m", "benchmarks.plain_dash", port]) as baseline:
        wait_for_port(baseline, port, "/")
        plain = load(new_page(browser), f"http://127.0.0.1:{port}/")
        for each in (plain, page):
            each.wait_for_timeout(1500)
            each.evaluate(STOPWATCH)
        plain.focus("[role=slider]")
        # Over the values that the baseline steps through.
        typed = random.Random(0).sample(np.linspace(1.521, 1.921, _MOVES).tolist(), _MOVES)
        pairs = [(press_ms(plain, "ArrowRight"), enter_ms(page, g)) for g in typed]
        plain.context.close()
    plain_ms, new_ms = (median(column) for column in zip(*pairs, strict=True))
    page.focus("#g-slider")
    next_ms = median(press_ms(page, "ArrowRight") for _ in range(_MOVES))
    row("Plain Dash callback, two whole figures", f"{plain_ms:.0f} ms", "")
    target(f"A value typed at random ({new_ms:.0f} ms), against that", new_ms / plain_ms, "×", at_most=0.5)
    target(f"The slider's next stop ({next_ms:.0f} ms), against that", next_ms / plain_ms, "×", at_most=0.4)


def slow_down(page: Any) -> Any:
    """Puts the page on the slow line, and returns the DevTools session that holds it there."""
    inspector = page.context.new_cdp_session(page)
    inspector.send("Network.enable")
    inspector.send("Network.emulateNetworkConditions", _LINE)
    return inspector


def _over_the_line(browser: Any, url: str, encodings: list[str]) -> tuple[Any, float, float]:
    """A new visitor's page, the seconds to its first plot, and the megabytes before it."""
    page, sizes = new_page(browser), []
    inspector = slow_down(page)
    inspector.send("Network.setExtraHTTPHeaders", {"headers": {"Accept-Encoding": ", ".join(encodings)}})
    inspector.on("Network.loadingFinished", lambda event: sizes.append(event["encodedDataLength"]))
    seconds, _ = timed(lambda: load(page, url))
    return page, seconds, sum(sizes) / 1e6


def _hosted(browser: Any, url: str) -> None:
    """A tunnel reaches the server from loopback, as this does."""
    table("Over 10 Mbit/s with a round trip of 60 ms", "What", "Measured", "Target")
    for name, encodings in (("gzip alone", ["gzip"]), ("Brotli", ["br", "gzip"])):
        visits = []
        for _ in range(3):
            page, *visit = _over_the_line(browser, url, encodings)
            visits.append(visit)
            page.context.close()
        seconds, megabytes = map(median, zip(*visits, strict=True))
        target(f"Bytes before the first plot, {name}", megabytes, " MB", at_most=1.7)
        target(f"First plot with an empty browser cache, {name}", seconds, " s", at_most=3)
    page = _over_the_line(browser, f"{url}?v=2&g_ca=1.9", ["br", "gzip"])[0]
    page.evaluate(STOPWATCH)
    page.focus("#g-slider")
    target(
        "The slider's next stop",
        median(press_ms(page, "ArrowRight") for _ in range(_MOVES)),
        " ms",
        at_most=33,
    )
    typed_ms = median(enter_ms(page, 1.521 + k / 50) for k in range(_MOVES))
    row("A value typed at random, with Enter at once", f"{typed_ms:.0f} ms", "")
    typed_ms = median(enter_ms(page, 1.527 + k / 50, 300) for k in range(_MOVES))
    row("The same, with Enter after 0.3 s", f"{typed_ms:.0f} ms", "")
    page.context.close()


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
    drawn = float(page.evaluate(_DRAWN_AT).removeprefix("G = "))
    target(f"Redraws a second, dragging {name}", rate, "", at_least=20)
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
    with sync_playwright() as playwright, tempfile.TemporaryDirectory() as folder:
        browser, cache = launch_chromium(playwright), Path(folder) / "cache"
        with dashboard(cache) as server:
            _hosted(browser, server.url)
            table("In the browser, on loopback", "What", "Measured", "Target")
            page = load(new_page(browser), server.url)
            _latencies(browser, page)
            _drag(page, "G along its whole track", "1.7", 0.03, 0.97)
            _drag(page, "G through bursting only", "1.8", 0.52, 0.9)
            _play(page, 10 if quick else 600)
        starts_s = [_start_s(page, cache, server.port) for _ in range(5)]
        target("Warm start of the server to the first plot", median(starts_s), " s", at_most=4)
        page.context.close()
        row(
            "The same in a browser with an empty cache",
            f"{_start_s(new_page(browser), cache, server.port):.1f} s",
            "",
        )
