"""What release 1 stored opens at its floor of 85 ms, says so, and offers today's."""

import re

import pytest
from playwright.sync_api import expect

from hco_core import from_link, simulate
from tests.rig import ROOT, dashboard

pytestmark = pytest.mark.nothing_ahead

FORMAT_1 = ROOT / "tests/data/format-1"


def expect_floor(tab, floor_ms, notice):
    expect(tab.locator("#tau_h_floor-box")).to_have_value(str(floor_ms))
    expect(tab.locator("#former-floor")).to_be_visible(visible=notice)


@pytest.mark.parametrize(
    ("query", "floor_ms", "notice"),
    [
        ("", 62.7, False),
        ("?tool=map", 62.7, False),
        ("?page=lesson&step=4", 62.7, False),
        ("?v=2&tau_h_floor=85", 85, False),
        ("?v=1&tau_h_floor=22.7", 22.7, False),
        ("?v=1", 85, True),
        ("?g=2", 85, True),
        ("?page=lesson&step=4&v=1", 85, True),
        ("?diagram=v%3D1%26points%3D2", 62.7, True),
    ],
)
def test_what_a_link_opens(visit, query, floor_ms, notice):
    expect_floor(visit(query), floor_ms, notice)


def test_switching_redraws_the_run_and_the_diagram_and_can_be_undone(visit):
    tab = visit("?v=1&points=3&diagram=v%3D1%26points%3D3")
    tab.says(f"{simulate(tau_h_floor=85).rhythm.period_ms:.0f} ms", "[data-reading=period]")
    tab.says("floor = 85", "#diagram-status")
    for name in ("former-floor", "voltage", "play"):
        expect(tab.locator(f"#{name}")).to_be_in_viewport(ratio=1)
    tab.click("#former-floor-switch")
    expect_floor(tab, 62.7, False)
    tab.says(f"{simulate().rhythm.period_ms:.0f} ms", "[data-reading=period]")
    assert (tab.link["v"], tab.link["tau_h_floor"]) == ("2", "62.7")
    assert from_link(tab.link["diagram"]).tau_h_floor == 62.7
    tab.go_back()
    expect_floor(tab, 85, True)


def test_moving_a_slider_keeps_the_old_floor(visit):
    tab = visit("?v=1&g=2")
    tab.type_in("g", "0.5")
    tab.says("Silent")
    assert tab.link == {"v": "2", "tau_h_floor": "85", "g": "0.5"}


@pytest.mark.parametrize("name", ["hco-scenario.json", "hco-spikes.csv", "hco-lissajous.svg", "map.npz"])
def test_an_old_file(visit, name):
    tab = visit()
    tab.set_input_files("#file-input", FORMAT_1 / name)
    expect_floor(tab, 85, True)


def test_an_old_lesson(visit, shared_cache):
    with dashboard(shared_cache, lessons=FORMAT_1) as server:
        tab = visit("?page=lesson&lesson=lesson&step=5", url=server.url)
        expect_floor(tab, 85, True)
        tab.says("5. ", "#lesson h2")
        tab.get_by_role("link", name="Next").click()
        tab.says("6. Reading locking", "#lesson h2")
        tab.locator("[data-move]").first.click()
        tab.says("4:3 locked")
        expect_floor(tab, 85, True)
        tab.close()


def test_an_old_link_to_a_figure(visit):
    tab = visit("?v=1&page=paper&figure=12")
    expect(tab.locator(".panel a").first).to_have_attribute("href", re.compile("tau_h_floor=85&"))
    tab.click("#former-floor-switch")
    expect(tab.locator(".panel .summary").nth(1)).to_contain_text("2:1 locked")
