"""Cells and synapses of their own on the Circuits page."""

import pytest
from playwright.sync_api import expect

from hco_core import Neuron, from_link, load_scenario, preset, simulate, to_link
from tests.browser.screens import PHONE, faults
from tests.unlike.circuits import CIRCUITS, ESCAPING

pytestmark = pytest.mark.nothing_ahead
PAIR = "?v=2&model=wang-rinzel&g_ca=1&page=circuits"


def pick(tab, part):
    tab.idle()
    tab.locator(f"#wiring [data-part={part}]").dispatch_event("click")
    tab.idle()


def scenario_in(tab):
    return from_link(tab.evaluate("location.href"))


def test_make_them_differ_gives_each_a_slider_and_leaves_explore_as_it_was(visit):
    tab = visit("?v=2&duration=1500")
    tab.click("#more summary")
    tab.click("#differ")
    tab.link_comes_to(page="circuits", g_ca2="1.84", sliders="n1.g_ca;n2.g_ca")
    expect(tab.locator("#own-sliders label")).to_have_text(["gCa of neuron 1", "gCa of neuron 2"])
    tab.locator("#own-sliders [type=range]").first.press("End")
    tab.link_comes_to(**{"n1.g_ca": "5"})
    expect(tab.locator("#bands-key")).to_be_hidden()
    tab.click("#undo")
    tab.link_comes_to(**{"n1.g_ca": None})
    tab.click("text=Explore")
    tab.link_comes_to(page=None, g_ca2=None, sliders=None)


def test_a_cell_gets_a_name_a_value_and_another_model(visit, tmp_path):
    tab = visit(PAIR)
    pick(tab, "neuron-2")
    tab.type_in("part-name", "LP")
    tab.says("LP", "#wiring")
    tab.type_in("part-phi", "fast")
    tab.has_said("of LP")
    tab.type_in("part-phi", "2,5")
    tab.link_comes_to(**{"n2.phi": "2.5"})
    expect(tab.locator("#part-phi-box")).to_contain_class("own")
    tab.fill("#part-phi-box", "")
    tab.keyboard.press("Enter")
    expect(tab.locator("#part-phi-box")).to_have_value("3")
    tab.select_option("#part-choice", "matveev")
    tab.click("#part-parameters summary")
    expect(tab.locator("#part-tau_fill-box:visible")).to_have_value("100")
    expect(tab.locator("[data-slider=i2]")).to_be_hidden()
    expected = ESCAPING.replace(cells=[Neuron(), Neuron("matveev", "LP")])
    assert scenario_in(tab) == expected
    tab.click("#files-open")
    assert load_scenario(tab.download("[data-download='scenario.json']", tmp_path)) == expected


def test_the_first_cell_may_differ_from_the_pages_model(visit):
    tab = visit("?v=2&page=circuits&neurons=2&duration=500")
    pick(tab, "neuron-1")
    tab.select_option("#part-choice", "wang-rinzel")
    tab.link_comes_to(model="nagornov", cells="wang-rinzel;nagornov")
    tab.idle()
    tab.says(simulate(scenario_in(tab)).summary[:30])


def test_a_synapse_gets_a_kind_and_a_slider_that_a_diagram_can_vary(visit):
    tab = visit(PAIR + "&tool=diagram")
    pick(tab, "synapse-1-2")
    tab.select_option("#part-choice", "first-order")
    tab.has_said("needs a syn_decay above 0")
    expect(tab.locator("#part-choice")).to_have_value("")
    tab.select_option("#part-choice", "graded")
    tab.wait_for_selector("#part-tau_least-box")
    tab.type_in("part-syn_decay", "3")
    tab.check("[data-slides='syn1.delay']")
    tab.select_option("#param-select", "syn1.delay")
    tab.type_in("points", "3")
    tab.select_option("#show-select", "period")
    tab.click("#diagram-draw")
    tab.says("3 of 3 points", "#diagram-status")
    late = ESCAPING.replace(parameters={"syn1.kind": "graded", "syn1.syn_decay": 3, "syn1.delay": 10})
    tab.click_at("diagram", 10, simulate(late).rhythm.period_ms)
    expect(tab.locator("#own-sliders [type=text]")).to_have_value("10")
    expect(tab.locator("#diagram-stale")).to_be_empty()
    assert scenario_in(tab) == late
    tab.click("#play")
    tab.says("t = 0.1 s", "#clock")
    tab.click("#stop")
    tab.type_in("part-syn_decay", "4")
    tab.says("syn1.syn", "#diagram-stale")


def test_a_second_synapse_and_one_onto_its_own_cell(visit):
    tab = visit(PAIR)
    for target, wires in (("neuron-2", "1:2:1;1:2:1:0;2:1:1"), ("neuron-1", "1:1:1:0;1:2:1;1:2:1:0;2:1:1")):
        pick(tab, "neuron-1")
        tab.click("#wire-excites")
        pick(tab, target)
        tab.link_comes_to(synapses=wires)
    pick(tab, "synapse-1-2-2")
    tab.click("#part-remove")
    tab.link_comes_to(synapses="1:1:1:0;1:2:1;2:1:1")


def test_a_pair_is_repeated_into_a_chain_whose_traces_are_chosen_and_played(visit):
    tab = visit(PAIR)
    tab.click("#chain summary")
    tab.fill("#chain-box", "40")
    tab.click("#chain-make")
    tab.has_said("the limit is 64")
    tab.fill("#chain-box", "10")
    tab.click("#chain-make")
    tab.says("each of 10 segments of 2 follows the one before")
    tab.type_in("link", "0.05")
    tab.link_comes_to(link="0.05")
    assert scenario_in(tab) == preset("chain-of-ten").replace(duration=1000)
    pick(tab, "neuron-20")
    tab.click("#part-trace")
    tab.link_comes_to(traces="1;2;3;4;20")
    tab.idle()
    assert tab.graph("voltage", "graph.layout.meta.neurons") == [1, 2, 3, 4, 20]
    tab.click("#play")
    tab.wait_for_function("record.lit.includes('cell neuron-20 lit')")


@pytest.mark.parametrize("name", ["own values", "two types", "twenty"])
def test_on_a_phone_the_parameters_fit_and_every_tool_answers(visit, name):
    tab = visit("?" + to_link(CIRCUITS[name]).partition("?")[2], **PHONE)
    pick(tab, "neuron-2")
    tab.settled()
    assert faults(tab, "#part-words", scrolling=True) == []
    for tool, words in (("dissection", "frozen"), ("handover", "scape"), ("orbit", "stable")):
        tab.evaluate("tool => document.querySelector(`[data-why=${tool}]`).click()", tool)
        tab.says(words, f"[data-pane={tool}]")
