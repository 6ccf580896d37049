"""Noise and drives: their controls, Play, and the pictures over many seeds."""

import pytest
from playwright.sync_api import expect

import hco_core as hco
from tests.browser.playback import CHUNK_MS, Playback
from tests.rig import dashboard, wait_until


def test_noise_is_added_reseeded_and_carried_on(visit):
    tab = visit()
    jitter, plain = tab.locator("[data-reading=jitter]"), tab.voltages()
    expect(jitter).to_be_hidden()
    tab.click("#more summary")
    tab.click("#noise-switch")
    expect(jitter).to_be_visible()
    first = tab.voltages()
    tab.click("#noise-reseed")
    wait_until(lambda: tab.voltages() not in (plain, first))
    tab.go_back()
    wait_until(lambda: tab.voltages() == first)
    tab.type_in("noise", "-1")
    tab.has_said("0 to 50")
    tab.click("#carry-on")
    tab.link_comes_to(signal_start="4000")
    tab.select_option("#initial-select", "primed")
    tab.click("#noise-switch")
    tab.link_comes_to(noise=None, signal_start=None)
    expect(jitter).to_be_hidden()


def test_a_drive_starts_at_the_rhythms_period_and_goes_on_through_play(visit):
    tab = visit()
    tab.click("#more summary")
    tab.click("#drive-add")
    tab.says("1:1", "[data-reading=drive]")
    period = tab.get_by_label("Period of the drive")
    assert float(period.input_value()) == pytest.approx(hco.simulate().rhythm.period_ms, rel=1e-3)
    period.fill("0")
    period.press("Enter")
    tab.has_said("Drive period must be")
    period.fill("300")
    period.press("Enter")
    wait_until(lambda: ":300:" in tab.link.get("drives", ""))

    playback = Playback(tab)
    tab.click("#play")
    playback.run_to(2 * CHUNK_MS)
    assert [body["settings"]["signal_start"] for body in tab.sent("/play")[:2]] == ["0", str(CHUNK_MS)]
    ink_in_the_last_row = """() => {
      const { layout, _fullLayout } = document.querySelector('#voltage .js-plotly-plot');
      const axis = _fullLayout[layout.meta.forcedRow.replace('y', 'yaxis')];
      const sheet = document.querySelector('#voltage .scope');
      return pixelsOf(sheet, 0, axis._offset, sheet.width, axis._length).some(Boolean);
    }"""
    tab.settled()
    tab.wait_for_function(ink_in_the_last_row)
    tab.get_by_label("Remove this drive").click()
    playback.run_freely()
    wait_until(lambda: "drives" not in tab.sent("/play")[-1]["settings"])
    expect(tab.locator("[data-reading=drive]")).to_be_hidden()


def test_seeds_need_noise_and_one_click_adds_it(visit):
    tab = visit("?tool=diagram&points=3&start=2&stop=3&seeds=3&duration=2500")
    seeds = tab.locator("#show-seeds-box")
    expect(seeds).to_be_hidden()
    tab.select_option("#show-select", "survival")
    expect(seeds).to_have_value("3")
    tab.click("#diagram-draw")
    tab.says("no noise", "#diagram")
    tab.get_by_text("Draw it with noise").click()
    tab.says("3 of 3 points, with 3 seeds each", "#diagram-status")
    expect(tab.locator("#diagram-stale")).to_be_empty()


def test_a_click_on_the_tongues_opens_that_drive(visit, tmp_path):
    with dashboard(tmp_path, max_map_size=3) as small:
        tab = visit(url=small.url)
        tab.click("#more summary")
        tab.click("#tongues-plan")
        tab.says("9 of 9 points", "#map-status")
        tab.link_comes_to(x="drive_period", y="drive_amplitude", colour="entrainment")
        drawn = tab.link
        corner = float(drawn["x_stop"]), float(drawn["y_stop"])
        tab.click_at("map", *corner)
        wait_until(lambda: tab.link["drives"] != drawn["drives"])
        assert tuple(map(float, tab.link["drives"].split(":"))) == (1, *corner)
        expect(tab.locator("#map-stale")).to_be_empty()
        tab.idle()
        tab.context.close()
