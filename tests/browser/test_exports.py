"""Figures fit for a paper."""

import re
import struct
import xml.etree.ElementTree as ElementTree

import pytest
from playwright.sync_api import expect

from tests.browser.tab import Tab

pytestmark = pytest.mark.nothing_ahead
SVG = "{http://www.w3.org/2000/svg}"
# How far the lines reach beyond their axes, in pixels.
OVERSHOOT = """() => Math.max(...[...document.querySelectorAll('.js-line')].map((line) => {
  const id = line.closest('[clip-path]').getAttribute('clip-path').match(/#([^)"']+)/)[1];
  const box = line.getBBox();
  return Math.max(-box.y, box.y + box.height - document.getElementById(id).firstChild.getAttribute('height'));
}))"""


def words_in(path):
    return " ".join(
        "".join(text.itertext()).replace("\u200b", "") for text in ElementTree.parse(path).iter(f"{SVG}text")
    )


def without_ids(path):
    return re.sub(r'(id|class)="[^"]*"|url\([^)]*\)', "", path.read_text(encoding="utf-8"))


@pytest.mark.parametrize(
    ("size", "width_mm", "points", "width_px"),
    [("one-column", 85, 7, 2006), ("two-columns", 175, 8, 2754), ("slide", 338.67, 18, 1920)],
)
def test_the_size_and_type_are_the_chosen_ones(visit, tmp_path, size, width_mm, points, width_px):
    tab = visit()
    root = ElementTree.parse(tab.save_picture("voltage", "svg", tmp_path, size)).getroot()
    assert root.get("width") == f"{width_mm}mm"
    tick = root.find(f".//*[@class='xtick']/{SVG}text").get("style")
    px_a_point = float(root.get("viewBox").split()[2]) / (width_mm / 25.4 * 72)
    assert float(re.search(r"font-size: ([\d.]+)px", tick)[1]) / px_a_point == pytest.approx(points, rel=0.01)
    assert "Arial" in tick
    png = tab.save_picture("voltage", "png", tmp_path, size).read_bytes()
    (pixels,), (per_metre,) = (
        struct.unpack_from(">I", png, png.index(chunk) + 4) for chunk in (b"IHDR", b"pHYs")
    )
    assert (pixels, 1000 * pixels / per_metre) == (width_px, pytest.approx(width_mm, abs=0.2))


@pytest.mark.parametrize("plot", ["voltage", "diagram"])
def test_the_window_and_the_theme_make_no_difference(visit, tmp_path, plot):
    files = []
    for look in ({}, {"size": (390, 844), "color_scheme": "dark"}):
        tab = visit("?v=2&diagram=v%3D2%26points%3D20", **look)
        tab.says("20 of 20", "#diagram-status")
        files.append(without_ids(tab.save_picture(plot, "svg", tmp_path)))
    assert files[0] == files[1]
    assert len(files[0]) > 40_000


def test_values_are_optional_lines_are_named_and_no_peak_is_clipped(visit, tmp_path):
    tab = visit("?v=2&g_k=11")
    tab.click("#pin")
    tab.type_in("g", "2")
    tab.wait_for_function("location.search.includes('g=2')")
    tab.settled()
    words = words_in(path := tab.save_picture("voltage", "svg", tmp_path))
    assert all(
        text in words for text in ("G = 2 mS/cm²", "gK = 11 mS/cm²", "Transient ends", "Pinned: G = 1.5")
    )
    assert tab.evaluate(OVERSHOOT) > 5  # on screen, the opening leaves the scale
    tab.click("[data-save=voltage]")
    tab.uncheck("#export-values")
    tab.select_option("#export-font", label="Serif (Times)")
    bare = tab.download("[data-image=svg]", tmp_path / "bare")
    assert ("mS/cm²" in words_in(bare), "Times" in bare.read_text(encoding="utf-8")) == (False, True)
    tab.goto(path.as_uri())
    assert -10 < tab.evaluate(OVERSHOOT) <= 0


@pytest.mark.parametrize(
    ("query", "plot"),
    [("diagram=v%3D2", "diagram"), ("page=paper&figure=9", "panel-0-0")],
    ids=["default", "Fig. 9"],
)
def test_a_diagram_is_under_500_kb_and_keeps_its_marks(visit, tmp_path, query, plot):
    tab = visit(f"?v=2&{query}")
    tab.graph(plot, "true")
    tab.finished("paper" if "paper" in query else plot)
    path = tab.save_picture(plot, "svg", tmp_path, "slide")
    paths = (each for each in ElementTree.parse(path).iter(f"{SVG}path") if "point" in each.get("class", ""))
    assert path.stat().st_size < 500_000
    assert sum(each.get("d").count("M") for each in paths) > 8000


def test_a_panel_of_fig_5_keeps_its_curve(visit, tmp_path):
    tab = visit("?page=paper&figure=5")
    tab.finished("paper")
    tab.graph("panel-1-1", "true")
    path = tab.save_picture("panel-1-1", "svg", tmp_path)
    assert path.name.startswith("hco-fig5b-traces_g=0.0445_")
    assert all(text in words_in(path) for text in ("Time (ms)", "hT2", "Spikes of 1"))


def test_the_view_zooms_offline(visit, browser, tmp_path):
    tab = visit("?v=2&g=2&diagram=v%3D2%26points%3D5")
    tab.says("5 of 5", "#diagram-status")
    tab.click("#files-open")
    path = tab.download("[data-download='view.html']", tmp_path)
    offline = Tab(browser.new_context(offline=True).new_page())
    offline.goto(path.as_uri())
    expect(offline.locator(".js-plotly-plot")).to_have_count(3)
    box = offline.locator(".nsewdrag").first.bounding_box()
    offline.drag(*((box["x"] + share * box["width"], box["y"] + 10) for share in (0.5, 0.55)))
    window_ms = "document.querySelector('.js-plotly-plot').layout.xaxis.range"
    offline.wait_for_function(f"{window_ms}[0] > 0")
    assert offline.evaluate(window_ms) == pytest.approx([2000, 2200], abs=20)
    assert (len(offline.requests), offline.complaints) == (1, [])
    offline.context.close()
