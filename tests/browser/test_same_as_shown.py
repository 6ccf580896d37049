"""What is shown, saved and shared is the same thing, and says if it is partial."""

import csv
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import expect

from hco_core import from_link, preset, save_figure, simulate
from hco_core.export.reopening import read_path
from hco_core.paper.scorecard import CLAIMS
from tests.browser.playback import Playback
from tests.rig import wait_until

pytestmark = pytest.mark.nothing_ahead
DIAGRAM = "?v=2&duration=1000&points=5&tool=diagram&diagram=v%3D2%26points%3D5%26duration%3D1000"
IN_THE_WINDOW = """graph.data.filter(trace => trace.yaxis === 'y')
  .map(({ x }) => Array.from(x).filter(ms => ms > 3000 && ms < 3050).length)"""


def test_a_pinned_run_gets_the_detail_of_a_zoom(visit):
    tab = visit()
    tab.click("#pin")
    tab.click("#more summary")
    coarse = tab.graph("voltage", IN_THE_WINDOW)[0]
    tab.type_in("zoom", "3000:3050")
    wait_until(lambda: len(counts := tab.graph("voltage", IN_THE_WINDOW)) == 2 and min(counts) > 4 * coarse)
    pinned, live = tab.graph("voltage", IN_THE_WINDOW)
    assert pinned == live
    tab.click("#copy-link")
    tab.says("It leaves out the pinned run", "#link-outcome")


def test_a_cancelled_map_shows_and_saves_only_what_was_computed(visit, tmp_path):
    tab = visit("?v=2&tool=map&size=100&duration=4100")
    tab.click("#map-draw")
    wait_until(lambda: tab.graph("map", "graph.data.some(trace => trace.meta === 'preview')"))
    tab.click("#map-cancel")
    done = int(tab.inner_text("#map-status").split()[1])
    coloured = "graph._fullData.filter(trace => trace.z).flatMap(({ z }) => z.flatMap(row => [...row]))"
    assert tab.graph("map", f"{coloured}.filter(Number.isFinite).length") == done
    assert "%" not in tab.inner_text("#map")
    picture = tab.save_picture("map", "svg", tmp_path).read_text(encoding="utf-8")
    assert f"Unfinished: {done} of 10000 points were computed." in picture
    tab.click("[data-save=map]")
    tab.download("[data-download='map.points.csv']", tmp_path)
    tab.has_said("Saved, with a warning. Unfinished")


def test_after_a_refusal_the_former_diagram_can_be_clicked_saved_and_shared(visit, tmp_path):
    tab = visit(DIAGRAM + "&show=voltage")
    tab.says("5 of 5", "#diagram-status")
    tab.finished("diagram")
    drawn = tab.link["diagram"]
    tab.type_in("start", "4")
    tab.type_in("stop", "1")
    tab.click("#diagram-draw")
    expect(tab.locator("#messages [data-topic=diagram]")).to_be_visible()
    tab.link_comes_to(diagram=drawn, start="4")
    tab.says("5 of 5", "#diagram-status")
    tab.click("[data-save=diagram]")
    table = read_path(tab.download("[data-download='diagram.points.csv']", tmp_path))
    assert (table["show"], "points=5" in table["diagram"]) == ("voltage", True)
    tab.click("#export [data-close]")
    tab.click_at("diagram", 4, tab.graph("diagram", "graph.data[0].y.at(-1)"))
    tab.link_comes_to(g="4")


def test_a_zoom_is_in_the_link_and_in_the_saved_picture(visit, tmp_path):
    tab = visit(DIAGRAM)
    tab.says("5 of 5", "#diagram-status")
    tab.finished("diagram")
    tab.drag(tab.spot("diagram", 2, 10), tab.spot("diagram", 3, 10))
    wait_until(lambda: "plot_zoom" in tab.link)
    assert read_path(tab.save_picture("diagram", "svg", tmp_path))["plot_zoom"] == tab.link["plot_zoom"]
    other = visit(f"?{urlsplit(tab.evaluate('location.href')).query}")
    assert other.graph("diagram", "graph.layout.xaxis.range") == pytest.approx([2, 3], abs=0.03)
    other.select_option("#show-select", "period")
    other.link_comes_to(plot_zoom=None)


def test_files_saves_the_traces_that_are_on_the_screen(visit, tmp_path):
    def saved(selector):
        with tab.download(selector, tmp_path).open() as file:
            return list(csv.DictReader(file))

    tab = visit("?v=2&duration=300")
    tab.click("#files-open")
    shown = simulate(duration=300).current("t")[1].min()
    assert min(
        float(row["i_t2_uA_per_cm2"]) for row in saved("[data-download='traces.csv']")
    ) == pytest.approx(shown)
    tab.click("#files [data-close]")
    tab.click("[data-set='page=paper']")
    tab.finished("paper")
    tab.click("#files-open")
    expect(tab.locator("[data-download='traces.csv']")).to_be_hidden()
    rows = saved("[data-download='paper.a-traces.csv']")
    assert from_link(rows[0]["made_by"].split()[-1]) == preset("rebound")
    assert (float(rows[-1]["t_ms"]), "v2_mV" in rows[0]) == (1600, False)


def test_a_link_that_is_shared_during_play_gives_the_rhythm_that_is_playing(visit):
    tab = visit("?v=2&initial=calm")
    tab.says("Silent")
    playback = Playback(tab)
    tab.click("#play")
    playback.run_to(250)
    tab.click("#pulse-1")
    tab.says("Antiphase bursting")
    tab.click("#qr-open")
    tab.says("where Play has got to", "#qr-note")
    assert simulate(from_link(tab.inner_text("#qr-link"))).rhythm.regime == "antiphase bursting"


def test_a_failure_ends_the_waiting(visit):
    failing = """const whole = window.fetch;
    window.fetch = async (address, options) =>
      window.isMended || !/live-request|"exponent"/.test(options?.body)
        ? whole(address, options)
        : new Response("", { status: 500 });"""
    tab = visit(prelude=failing)
    tab.says("No result. The server failed to compute this")
    tab.click("#exponent-draw")
    tab.has_said("The server said 500")
    expect(tab.locator("#exponent-draw")).to_have_text("Is it chaotic?")
    tab.evaluate("window.isMended = true")
    tab.type_in("g", "2")
    tab.says("Antiphase bursting")
    tab.complaints.clear()  # Dash has logged the status


def test_no_answer_is_no_longer_said_once_the_server_is_back(visit):
    away = """const whole = window.fetch;
    window.fetch = (...request) =>
      window.isAway ? Promise.reject(new TypeError("Load failed")) : whole(...request);"""
    tab = visit(prelude=away)
    tab.settled()
    tab.evaluate("window.isAway = true")
    tab.click("#qr-open")
    tab.has_said("No answer from the server")
    tab.evaluate("window.isAway = false")
    expect(tab.locator("#messages > *")).to_have_count(0)


def test_the_scorecard_keeps_its_table_and_each_figure_leads_to_its_claims(visit):
    tab = visit("?page=scorecard")
    tab.locator("#claims tr", has_text="4:3 plateau").get_by_role("link").last.click()
    wait_until(lambda: tab.link.get("tau_h_floor") not in (None, "62.7"))
    tab.click("[data-set='page=scorecard']")
    tab.says(f"Of {len(CLAIMS)} claims", "#scorecard-status")
    assert [body for body in tab.sent("/watch") if body["tool"] == "scorecard"] == []
    tab.select_option("#scorecard-floor-select", "85")
    tab.click("#scorecard-cancel")
    expect(tab.locator("#claims tr")).to_have_count(len(CLAIMS))
    tab.select_option("#scorecard-floor-select", "62.7")
    tab.click("[data-set='page=paper']")
    tab.click("[data-set='figure=7']")
    expect(tab.locator("#figure-verdicts a")).to_have_count(sum(claim.figure == "7" for claim in CLAIMS))
    tab.locator("#figure-verdicts").get_by_role("link", name="network bursting").click()
    row = tab.locator("#claims tr:focus")
    expect(row).to_contain_text("G = 4")
    expect(row).to_be_in_viewport()


@pytest.mark.parametrize(("query", "plot"), [("?v=2&g=2&zoom=0:900", "voltage"), (DIAGRAM, "diagram")])
def test_python_saves_the_figure_that_the_page_saves(visit, tmp_path, query, plot):
    tab = visit(query)
    tab.graph(plot, "true")
    tab.finished("diagram")
    save_figure(query, ours := tmp_path / "ours.svg")
    words = """text => { const svg = new DOMParser().parseFromString(text, 'image/svg+xml').documentElement;
      const texts = [...svg.querySelectorAll('text')].map(each => each.textContent);
      return [svg.getAttribute('viewBox'), ...texts] }"""
    theirs = tab.save_picture(plot, "svg", tmp_path)
    assert tab.evaluate(words, ours.read_text(encoding="utf-8")) == tab.evaluate(
        words, theirs.read_text(encoding="utf-8")
    )


@pytest.mark.parametrize(("kind", "start"), [("pdf", b"%PDF"), ("png", b"\x89PNG")])
def test_the_command_saves_a_figure_that_opens_again(browser, hco, tmp_path, kind, start):
    hco(
        "export",
        "--model",
        "wang-rinzel",
        "--g",
        "0.4",
        "--picture",
        "plane",
        "--out",
        path := tmp_path / f"f.{kind}",
    )
    assert path.read_bytes().startswith(start)
    assert (read_path(path)["model"], read_path(path)["g"]) == ("wang-rinzel", 0.4)
