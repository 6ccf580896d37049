"""Nothing that a visitor has made is lost in silence."""

import pytest
from playwright.sync_api import expect

from hco_core import Scenario, load_model, to_link
from tests.browser.test_model_files import CELL, drop
from tests.browser.test_models import choose
from tests.rig import wait_until

pytestmark = pytest.mark.nothing_ahead
RING = "1:2:1;2:3:1;3:4:1;4:1:1"


def go(tab, page):
    tab.locator("header nav").get_by_text(page, exact=True).click()


@pytest.mark.parametrize("model", [None, "wang-rinzel"])
def test_a_lesson_leaves_the_visitors_circuit_and_history_as_they_were(visit, model):
    tab = visit(f"?v=2&page=circuits&neurons=4&duration=1000&synapses={RING}&model={model or 'nagornov'}")
    tab.type_in("g", "0.7")
    tab.link_comes_to(g="0.7")
    tab.click("text=A short lesson")
    tab.says("1. A wave", "#lesson h2")
    tab.click("[data-move]")
    tab.link_comes_to(g="0.1")
    tab.reload()
    tab.says("1. A wave", "#lesson h2")
    go(tab, "Circuits")
    tab.link_comes_to(page="circuits", neurons="4", synapses=RING, g="0.7", model=model)
    tab.idle()
    tab.keyboard.press("Control+z")
    tab.link_comes_to(page="circuits", synapses=RING, g=None)
    go(tab, "Lesson")
    tab.link_comes_to(page="lesson", lesson="three-cells", g="0.1")


def test_circuits_after_a_lesson_wires_the_cell_that_was_explored(visit):
    tab = visit("?v=2&model=wang-rinzel&g_ca=1")
    go(tab, "Lesson")
    tab.says("1. Why", "#lesson h2")
    go(tab, "Circuits")
    tab.link_comes_to(page="circuits", model="wang-rinzel", neurons="3", g_ca="1")
    tab.says("Wang–Rinzel", "#wiring-cell")
    tab.type_in("i1", "0.25")
    tab.click("#circuit-new")
    tab.link_comes_to(synapses="none", g_ca="1", i1="0.25", i2="0.25")


def test_the_lesson_and_the_work_are_found_again_after_the_paper(visit):
    tab = visit("?v=2&model=matveev&g=1.3")
    tab.click("text=Who ends the turn?")
    tab.says("1. The active", "#lesson h2")
    tab.click("#lesson-next")
    tab.link_comes_to(step="2")
    with tab.switching_model():
        go(tab, "Paper")
    go(tab, "Lesson")
    tab.says("2. The silent neuron breaks out", "#lesson h2")
    tab.click("#lesson-steps a:last-child")
    tab.says("5. One pair", "#lesson h2")
    tab.click("#lesson-next")
    tab.link_comes_to(page=None, model="matveev", g="1.3", lesson=None)


def test_one_history_serves_every_tab_and_model(visit):
    tab = visit("?v=2&duration=1000")
    expect(tab.locator("#undo")).to_be_disabled()
    tab.type_in("g", "2")
    tab.link_comes_to(g="2")
    tab.keyboard.press("Control+z")  # with the focus still in the box
    tab.link_comes_to(g=None)
    tab.click("#redo")
    choose(tab, "Wang–Rinzel")
    tab.type_in("g_ca", "1")
    tab.link_comes_to(g_ca="1")
    go(tab, "Model")
    tab.click("#undo")
    tab.link_comes_to(page=None, model="wang-rinzel", g_ca=None)
    with tab.switching_model():
        tab.click("#undo")
    tab.link_comes_to(model=None, g="2")
    with tab.switching_model():
        tab.click("#redo")
    tab.click("#redo")
    tab.link_comes_to(model="wang-rinzel", g_ca="1")
    choose(tab, "Nagornov")
    tab.link_comes_to(model=None, g="2", duration="1000")
    go(tab, "Scorecard")
    tab.locator("#claims tr", has_text="4:3 plateau").get_by_role("link").first.click()
    tab.link_comes_to(page=None, i1="0.2")
    tab.click("#undo")
    tab.link_comes_to(page=None, i1=None, g="2", duration="1000")


def test_undo_in_a_lesson_takes_back_its_moves_and_then_leads_back_to_the_work(visit):
    tab = visit("?v=2&g=2&duration=1000")
    go(tab, "Lesson")
    tab.locator("[data-move]").last.click()
    tab.link_comes_to(i1="5")
    tab.click("#undo")
    tab.link_comes_to(page="lesson", i1="0.2")
    tab.click("#undo")
    tab.link_comes_to(page=None, g="2", duration="1000")


def test_a_tuned_file_is_wired_as_it_is_and_stays_in_the_list(visit):
    tab = visit()
    with tab.expect_file_chooser() as chooser:
        tab.locator("#controls").get_by_role("button", name="Open your own…").click()
    with tab.switching_model():
        chooser.value.set_files(CELL)
    tab.type_in("gca", "0.45")
    tab.type_in("i1", "0.05")
    tab.link_comes_to(i1="0.05")
    tab.click("[data-preset=half-center]")
    tab.link_comes_to(neurons="2", gca="0.45", i1="0.05", i2="0.05")
    expect(tab.locator("[data-preset=half-center]")).to_have_attribute("aria-pressed", "true")
    choose(tab, "Morris–Lecar")
    choose(tab, "rebound-cell")
    tab.link_comes_to(neurons="2", gca="0.45")


@pytest.mark.parametrize("is_the_same", [True, False], ids=["its file", "another version"])
def test_a_link_waits_for_its_file(visit, tmp_path, is_the_same):
    text = CELL.read_text().replace("gl=0.1", f"gl=0.10{1 + is_the_same}")  # which the server has not seen
    (path := tmp_path / "awaited.ode").write_text(text)
    tab = visit(f"?{to_link(Scenario(model=load_model(path), gca=0.55)).partition('?')[2]}")
    tab.has_said("this server lacks the model file awaited.ode")
    go(tab, "Model")
    with tab.switching_model():
        drop(tab, "awaited.ode.txt", text if is_the_same else text.replace("phi=3", "phi=2"))
    if not is_the_same:
        tab.has_said("Its text differs from the awaited.ode that the link was made with")
        assert "gca" not in tab.link
        tab.get_by_role("button", name="Use the link’s settings").click()
    tab.link_comes_to(gca="0.55")
    expect(tab.locator("#gca-box")).to_have_value("0.55")


def test_a_double_click_zooms_out_of_a_map_and_leaves_the_sliders(visit):
    tab = visit(
        "?v=2&duration=1000&map=v%3D2%26size%3D4%26duration%3D1000&plot_zoom=map:x:1:3", own_clock=True
    )
    tab.says("16 of 16", "#map-status")
    assert tab.graph("map", "graph.layout.xaxis.range") == [1, 3]
    tab.mouse.move(*(spot := tab.spot("map", 2.5, 2)))
    wait_until(lambda: tab.graph("map", "graph._hoverdata?.length"))
    tab.clock.pause_at(tab.evaluate("Date.now()") / 1000 + 60)  # or a slow machine would part the two clicks
    tab.mouse.dblclick(*spot)
    tab.clock.run_for(1000)
    tab.clock.resume()
    tab.link_comes_to(plot_zoom=None)
    assert tab.asked("/point") > 0
    tab.click_at("map", 4, 2.5)  # its answer comes after that of the double click
    tab.link_comes_to(g="4")
    tab.click("#undo")
    tab.link_comes_to(g=None, g_ca=None)


def test_a_double_click_on_remove_takes_one_thing(visit):
    tab = visit(f"?v=2&page=circuits&neurons=4&duration=500&synapses={RING}&pulses=1:10:5:-1;2:20:5:-1")
    tab.select_option("#part", "synapse-4-1")
    tab.dblclick("#part-remove")
    tab.click("#more summary")
    tab.locator("#pulse-list button").first.dblclick()
    tab.link_comes_to(neurons="4", synapses="1:2:1;2:3:1;3:4:1", pulses="2:20:5:-1")


def test_a_tool_lets_go_of_a_neuron_that_is_gone(visit):
    tab = visit("?page=circuits")
    tab.click("#circuit-new")
    tab.open_tool("map")
    tab.type_in("size", "2")
    tab.click("#map-draw")
    tab.says("4 of 4 points", "#map-status")
