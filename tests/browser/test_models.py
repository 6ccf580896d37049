"""The page of a model other than the paper's."""

import pytest
from playwright.sync_api import expect

from tests.rig import wait_until


def choose(tab, title):
    with tab.switching_model():
        tab.locator(".shelf:visible").get_by_role("link", name=title).click()


def test_one_click_brings_a_model_with_its_sliders_presets_and_equations(visit):
    tab = visit()
    choose(tab, "Wang–Rinzel")
    tab.says("Antiphase oscillation")
    sliders = tab.locator("[data-slider]:visible").evaluate_all("all => all.map(each => each.dataset.slider)")
    assert sliders == ["g", "g_ca", "syn_threshold", "syn_decay"]
    tab.click("[data-preset=wang-rinzel-synchrony]")
    tab.says("In-phase oscillation")
    tab.link_comes_to(model="wang-rinzel", syn_decay="200", tau_h_floor=None)
    tab.click("#more summary")
    tab.type_in("phi", "2,5")
    tab.link_comes_to(phi="2.5")
    tab.click("header [data-set='page=model']")
    tab.says("The Wang–Rinzel model", "#model-equations")
    tab.says("v_active", "#parameters")
    choose(tab, "Nagornov")
    tab.says("Hodgkin–Huxley", "#model-equations")
    with tab.switching_model():
        tab.go_back()
    tab.says("The Wang–Rinzel model", "#model-equations")
    assert tab.link["phi"] == "2.5"
    with tab.switching_model():
        tab.go_forward()
    tab.says("Hodgkin–Huxley", "#model-equations")
    assert tab.title() == "Model · Half-center oscillator"


def test_nothing_of_the_model_before_goes_on(visit):
    tab = visit("?v=2&tool=map&size=100")
    tab.click("#map-draw")
    tab.click("#play")
    wait_until(lambda: tab.asked("/play"))
    choose(tab, "Morris–Lecar")
    expect(tab.locator(".shelf:visible [aria-current=true]")).to_be_focused()
    tab.evaluate("record.fetched = []")
    tab.type_in("i1", "0.79")  # so that a tool is asked for from now on, however early the first ones were
    tab.link_comes_to(i1="0.79")
    tab.says("Antiphase oscillation")
    tab.settled()
    entries = tab.evaluate("history.length")
    tab.click("header [data-set='page=model']")
    tab.says("The Morris–Lecar model", "#model-equations")
    assert (tab.evaluate("history.length"), tab.asked("/model")) == (entries + 1, 1)
    assert tab.asked("/play") == 0
    assert {body["settings"].get("model") for body in tab.sent("/watch")} == {"morris-lecar"}


def test_a_model_that_is_refused_or_given_up_leaves_the_view_as_it_was(visit):
    tab = visit("?v=2&g=1.25")
    link = tab.locator(".shelf:visible").get_by_role("link", name="Matveev")
    link.evaluate("link => link.search = '?v=2&model=cell:v:iapp:0123456789abcdef'")
    link.click()
    tab.has_said("That model was not opened: this server lacks the model file cell.ode")
    assert tab.link["g"] == "1.25"

    held = []
    tab.route("**/_hco/page", lambda route: held.append(route))
    tab.type_in("g", "1.3")
    tab.link_comes_to(g="1.3")
    tab.locator(".shelf:visible").get_by_role("link", name="Wang–Rinzel").click()
    wait_until(lambda: tab.asked("/page") == 2 and held)
    tab.go_back()
    with tab.expect_response("**/_hco/page") as reply:
        held[0].continue_()
    reply.value.finished()
    tab.type_in("i1", "0.1")
    tab.link_comes_to(g="1.25", i1="0.1", model=None)


def test_the_phase_plane_follows_a_slider_and_a_click_starts_a_run(visit):
    tab = visit("?v=2&model=morris-lecar")
    threshold = "graph.data.find(trace => trace.name === 'threshold θ').x[0]"
    assert tab.graph("plane", threshold) == 20
    tab.type_in("syn_threshold", "-30")
    wait_until(lambda: tab.graph("plane", threshold) == -30)
    tab.mouse.click(*tab.spot("plane", -60, 0.5))
    wait_until(lambda: "initial" in tab.link)
    start = [float(number) for number in tab.link["initial"].split(",")]
    assert start == [pytest.approx(-60, abs=1), pytest.approx(0.5, abs=0.01), -40, 0.6]
    wait_until(lambda: tab.graph("plane", "graph.data[0].x[0]") == pytest.approx(start[0], abs=0.2))
    tab.click("#play")
    tab.wait_for_function(
        """() => { const sheet = document.querySelector('#plane canvas.scope');
        return sheet && sheet.toDataURL() !== sheet.cloneNode().toDataURL() }"""
    )


def test_escape_or_release_follows_the_sliders_and_colours_a_map(visit):
    tab = visit("?v=2&model=wang-rinzel&tool=handover&size=5&colour=handover")
    tab.says("Release", "#handover-meaning")
    tab.type_in("g_ca", "1")
    tab.says("Escape", "#handover-meaning")
    tab.type_in("g_ca", "0.1")
    tab.says("does not take turns", "#handover")
    tab.open_tool("map")
    tab.click("#map-draw")
    tab.says("25 of 25 points", "#map-status")
    names = tab.graph("map", "graph.data.map(trace => trace.name ?? '').join()")
    assert "release" in names and "escape" in names


def test_a_file_of_another_model_opens_its_page(visit, tmp_path):
    (path := tmp_path / "cell.json").write_text('{"model": "matveev", "initial": "seven"}')
    tab = visit()
    tab.click("#files-open")
    with tab.switching_model():
        tab.set_input_files("#file-input", path)
    tab.says("7 / 7", "#reading-spikes")
    with tab.switching_model():
        tab.get_by_role("link", name="Scorecard").click()
    tab.wait_for_selector(".differs")


def test_a_circuit_of_another_model_keeps_its_start_as_it_grows(visit):
    tab = visit("?v=2&model=wang-rinzel&page=circuits&syn_decay=1&initial=-60,0.2,0.5,-50,0.1,0")
    tab.click("#neuron-add")
    tab.link_comes_to(neurons="3", initial="-60,0.2,0.5,-50,0.1,0,-42,0,0", model="wang-rinzel")
    tab.idle()
    expect(tab.locator("#messages [role=alert]")).to_have_count(0)
    tab.click("header [data-set='page=explore']")
    tab.link_comes_to(neurons=None, model="wang-rinzel")
