import csv
import re

import numpy as np
import pytest
from playwright.sync_api import expect

from tests.rig import Visitor, wait_until

pytestmark = pytest.mark.nothing_ahead
LONE = "?v=2&neurons=1&i1=0.2"
TONIC = "?v=2&i1=5&i2=4.98&g=0.2&g_ca=1"
INK = """() => {
  const sheet = document.querySelector('#dissection canvas.scope');
  const alpha = sheet ? pixelsOf(sheet, 0, 0, sheet.width, sheet.height).filter((_, k) => k % 4 === 3) : [];
  return alpha.findIndex(Boolean);
}"""


def trace(tab, plot, name, part):
    found = f"graph.data.find(trace => trace.name === '{name}')"
    return np.array(tab.graph(plot, f"Array.from({found}?.{part} ?? [], x => x !== x ? null : x)"), float)


def test_the_dissection_is_one_click_away_and_follows_the_sliders(visit, tmp_path):
    tab = visit()
    expect(tab.locator("#tools > .tabs [data-tool]:visible")).to_have_count(7)
    tab.open_tool("why")
    tab.says("released onto the spiking one", "#dissection-status")
    before = trace(tab, "dissection", "under inhibition", "x")
    tab.drag_slider("g", 0.7, 0.9)
    wait_until(lambda: not np.array_equal(trace(tab, "dissection", "under inhibition", "x"), before, True))
    expect(tab.locator("#dissection.outdated")).to_have_count(0)
    tab.select_option("#cell-select", "2")
    tab.says("neuron 2 rests", "#dissection-status")
    tab.click("#play")
    first = wait_until(lambda: max(tab.evaluate(INK), 0))
    wait_until(lambda: tab.evaluate(INK) not in (first, -1))
    tab.click("#stop")
    wait_until(lambda: tab.evaluate(INK) == -1)
    tab.type_in("g_ca", "0")
    tab.says("has no effect on V", "#dissection .reason")
    tab.go_back()
    tab.says("neuron 2 rests", "#dissection-status")
    expect(tab.locator("#dissection .reason")).to_have_count(0)
    assert "hco-dissection" in tab.save_picture("dissection", "svg", tmp_path).name
    tab.click("[data-save=dissection]")
    rows = csv.reader(
        tab.download("[data-download='dissection.curves.csv']", tmp_path).read_text().splitlines()[1:]
    )
    assert {"run", "stable equilibrium under input"} < {row[0] for row in rows}


def test_a_phase_shows_its_kicked_run_over_the_unkicked_one(visit):
    tab = visit(LONE + "&phases=10")
    tab.open_tool("why")
    tab.click(".open [data-why=prc]")
    tab.says("delays the rhythm by up to 0.205", "#prc-status")
    tab.says("the next burst by up to", "#prc-status")
    wait_until(lambda: len(trace(tab, "prc", "next burst", "x")) == 10)
    tab.finished("prc")
    tab.click_at("prc", 0.8, -0.1271)
    wait_until(lambda: "pulses" in tab.link)
    for shown in (tab, visit("?" + tab.evaluate("location.search")[1:])):
        shown.says("Without the pulse", "#voltage")
        expect(shown.locator("#prc.drawn:not(.stale)")).to_have_count(1)
    lasts = [
        trace(tab, "voltage", name, "x")[trace(tab, "voltage", name, "y") > 20]
        for name in ("Neuron 1", "Pinned")
    ]
    kicked, usual = (times[times > 600].min() for times in lasts)
    assert kicked - usual == pytest.approx(0.1271 * 389.858, abs=3)
    tab.type_in("kick-length", "30")
    tab.type_in("kick-current", "0,5")
    tab.click("#prc-draw")
    tab.says("A kick of 0.5 µA/cm² into neuron 1 for 30 ms", "#prc-status")
    tab.click("[data-preset=rebound]")
    wait_until(lambda: "compare" not in tab.link)
    tab.type_in("kick-length", "long")
    tab.has_said("length")
    expect(tab.locator("#kick-length-box")).to_have_attribute("aria-invalid", "true")


def test_irregular_bursts_have_the_shift_of_the_next_one(visit):
    tab = visit("?v=2&i1=0.2&i2=0&g=0.0464&phases=6&tool=prc")
    tab.says("There is no lasting shift to read: this run is chaotic", "#prc-status")
    wait_until(lambda: len(trace(tab, "prc", "next burst", "y")) == 6)
    tab.finished("prc")
    assert len(trace(tab, "prc", "lasting", "y")) == 0
    tab.click_at("prc", 0.5, trace(tab, "prc", "next burst", "y")[3])
    tab.says("Without the pulse", "#voltage")
    expect(tab.locator("#prc.drawn:not(.stale)")).to_have_count(1)


def test_the_drift_and_why_a_pair_may_have_none(visit):
    tab = visit(TONIC + "&tool=drift")
    tab.says("They agree", "#drift-status")
    assert len(trace(tab, "drift", "stable lag", "x")) == 2
    tab.click("[data-preset=quiescent]")
    tab.click("#drift-draw")
    tab.says("each fire regularly alone", "#drift .reason")
    tab.click("[data-preset=bursters]")
    expect(tab.locator("#drift .reason")).to_have_count(0)
    tab.says("Simulated", "#drift-status")


@pytest.mark.parametrize(
    ("tool", "refused"),
    [("dissection", "g_ca=0"), ("prc", "g=0.5"), ("drift", "g=0"), ("orbit", "g=0.5"), ("lags", "g=0.5")],
)
def test_a_refusal_offers_an_example_that_works(visit, tool, refused):
    tab = visit(f"?v=2&{refused}&tool={tool}")
    if tool == "lags":
        tab.click("#lags-draw")
    tab.click(f"#{tool} .reason button")
    tab.wait_for_selector(f"#{tool}.drawn:not(.stale)")
    expect(tab.locator(f"#{tool} .reason")).to_have_count(0)
    expect(tab.locator(f"#{tool}-meaning")).not_to_contain_text("It shows")


def test_an_orbit_is_followed_over_the_diagram_and_an_unstable_one_is_shown(visit, server, tmp_path):
    tab = visit(TONIC + "&tool=orbit")
    tab.says("A stable orbit, with 1 / 1 spikes in 37.831 ms", "#orbit-status")
    tab.click("#orbit-follow")
    tab.says("a fold at 0.288163", "#diagram-status")
    tab.finished("diagram")
    dashes = tab.graph("diagram", "graph.data.filter(t => /stable orbit/.test(t.name)).map(t => t.line.dash)")
    assert set(dashes) == {"solid", "dash"}
    assert tab.graph("diagram", "graph.layout.yaxis.autorange") is False
    x, y = (trace(tab, "diagram", "unstable orbit", part) for part in "xy")
    place = np.nanargmin(np.where(np.isfinite(y), abs(x - 0.2), np.nan))
    tab.click_at("diagram", x[place], y[place])
    tab.says("On a periodic orbit")
    tab.says(f"{y[place]:.1f}", "#reading-period")
    expect(tab.locator("#diagram.stale")).to_have_count(0)
    tab.click("[data-save=diagram]")
    assert ",fold," in tab.download("[data-download='diagram.orbits.csv']", tmp_path).read_text()
    tab.click("#export [data-close]")

    wait_until(lambda: "orbit_ms" in tab.link)
    elsewhere = visit("?" + tab.evaluate("location.search")[1:])
    wait_until(lambda: elsewhere.voltages() == tab.voltages())
    elsewhere.open_tool("why")
    elsewhere.click(".open [data-why=orbit]")
    elsewhere.says("An unstable orbit", "#orbit-status")
    elsewhere.type_in("g", "0.3")
    elsewhere.says("is chaotic", "#orbit .reason")
    wait_until(lambda: "orbit_ms" not in elsewhere.link)
    wait_until(lambda: Visitor(server.port).health()["jobs"] == 0)


def test_a_lone_neuron_is_followed_along_its_current(visit):
    tab = visit("?v=2&neurons=1&i1=0.6&tool=orbit")
    tab.says("no spike", "#orbit-status")
    tab.click("#orbit-follow")
    expect(tab.locator("#diagram-status")).to_contain_text(re.compile("fold at 0.4775.*Hopf point at 0.7238"))
    wait_until(lambda: np.isfinite(trace(tab, "diagram", "unstable equilibrium", "y")).any())


def test_a_diagram_without_an_orbit_keeps_its_runs_and_says_why(visit):
    tab = visit("?v=2&g=0.3&start=0.1&stop=0.5&points=5&follow=1&show=voltage&tool=diagram")
    tab.click("#diagram-draw")
    tab.says("There is no orbit to follow: at G = 0.3, this run comes to rest", "#diagram-status")
    tab.says("5 of 5 points", "#diagram-status")
    tab.finished("diagram")
    assert np.nanmax(trace(tab, "diagram", "stable equilibrium", "y")) == pytest.approx(-37, abs=1)
