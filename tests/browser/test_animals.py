"""The Animals page, and the laboratory that each card opens."""

import pytest
from playwright.sync_api import expect

from hco_core import from_link, preset
from hco_core.model.animals import ANIMALS
from tests.browser.playback import Playback
from tests.browser.screens import PHONE, each_screen, faults

pytestmark = pytest.mark.nothing_ahead


def scenario_in(tab):
    return from_link(tab.evaluate("location.href"))


def test_each_card_has_its_pictures_and_opens_its_laboratory(visit):
    tab = visit()
    tab.click("header [data-set='page=animals']")
    expect(tab.locator("[data-animal] .small-traces svg")).to_have_count(len(ANIMALS))
    expect(tab.locator("[data-animal=pyloric] .drawing text")).to_have_text(["PD", "LP", "PY"])
    expect(tab.locator("[data-animal=mouse-gaits] .small-traces path")).to_have_count(4)
    for name, model in ANIMALS.items():
        tab.click("header [data-set='page=animals']")
        with tab.switching_model():
            tab.click(f"[data-animal={name}] a")
        tab.says(model.title, "#introduction")
        tab.idle()
        assert scenario_in(tab) == preset(name)
        expect(tab.locator("#controls input[type=range]:visible")).to_have_count(len(model.controls.sliders))
        expect(tab.locator(f"[data-preset={name}]")).to_have_attribute("aria-pressed", "true")
        expect(tab.locator("#speed")).to_have_value("1")
        assert tab.graph("voltage", "graph.data.slice(0, 2).map((trace) => trace.name)") == [
            *model.animal.cells[:2]
        ]
        assert faults(tab, "#voltage", "#regime", "#play") == [], name


def test_a_slider_of_one_synapse_moves_the_ranges_and_keeps_the_link_short(visit):
    tab = visit("?animal=pyloric")
    tab.says("15 are within", "#ranges-meaning")
    tab.locator("[id='syn6.g-slider']").press("End")
    tab.says("PY is silent")
    tab.says("6 cannot be read", "#ranges-meaning")
    tab.link_comes_to(animal="pyloric", cells=None, **{"syn6.g": "100"})
    assert scenario_in(tab) == preset("pyloric").replace(parameters={"LP_PY.g": 100})
    tab.reload()
    expect(tab.locator("[id='syn6.g-box']")).to_have_value("100")
    tab.fill("[id='syn6.g-box']", "-1")
    tab.keyboard.press("Enter")
    tab.has_said("from 0 to 2000 nS")
    tab.fill("[id='syn6.g-box']", "2,5")
    tab.keyboard.press("Enter")
    tab.link_comes_to(**{"syn6.g": "2.5"})
    tab.click("[data-preset=pyloric-p2]")
    tab.link_comes_to(animal="pyloric-p2", **{"syn6.g": None})
    tab.click("#undo")
    tab.link_comes_to(animal="pyloric", **{"syn6.g": "2.5"})


def test_a_cells_slider_shows_the_scenarios_value_until_it_has_its_own(visit):
    tab = visit("?animal=sodium-half-center&drive=1.1")
    expect(tab.locator("[id='n2.drive-box']")).to_have_value("1.1")
    tab.click("[data-preset=sodium-half-center]")
    tab.fill("[id='n1.drive-box']", "1,05")
    tab.keyboard.press("Enter")
    tab.says("171 / 149 ms", "[data-reading=active]")


def test_the_circuit_can_be_edited_and_a_slider_goes_with_its_part(visit):
    tab = visit("?animal=pyloric")
    tab.click("header [data-set='page=circuits']")
    tab.idle()
    assert scenario_in(tab) == preset("pyloric")
    tab.select_option("#part", "neuron-3")
    tab.idle()
    tab.click("#part-remove")
    tab.link_comes_to(animal=None, neurons=None)
    expect(tab.locator("[data-slider]:visible label")).to_have_text(["gCaS of PD", "gH of LP"])
    tab.says("15 cannot be read", "#ranges-meaning")
    tab.click("text=Explore")
    tab.says("Pyloric")


def test_the_hub_opens_with_its_map_and_a_click_changes_its_side(visit):
    tab = visit("?animal=crab-hub")
    tab.says("576 of 576", "#map-status")
    assert "fast hub" in str(names := tab.graph("map", "graph.data.map((trace) => trace.name)"))
    assert "slow hub" in str(names)
    tab.click_at("map", 6, 3)
    tab.says("Slow hub")
    expect(tab.locator("#map-stale")).to_be_empty()


def test_the_feet_of_a_trot_light_up_in_diagonal_pairs(visit):
    tab = visit("?animal=mouse-gaits-trot", **PHONE)
    playback, seen = Playback(tab), set()
    tab.click("#play")
    for ms in range(2000, 3001, 250):
        playback.run_to(ms)
        tab.let_frames_pass(10)
        seen.add(tuple(tab.locator("#circuit-wired .cell.lit text").all_text_contents()))
    expect(tab.locator("#circuit .body")).to_be_visible()
    assert {("LH", "RF"), ("RH", "LF")} <= seen
    assert not any({"LH", "RH"} <= set(lit) for lit in seen)


def test_play_carries_a_delay_from_piece_to_piece(visit):
    tab = visit("?animal=depression-delay")
    playback = Playback(tab)
    with tab.expect_response(
        lambda x: x.url.endswith("/play") and "past" in x.json() and x.request.post_data_json["past"]
    ):
        tab.click("#play")
        playback.run_to(500)
    expect(tab.locator("#messages")).to_be_empty()


def test_the_model_page_has_the_credits_the_checks_and_every_equation(visit):
    tab = visit("?animal=breathing")
    tab.click("text=Source and checks")
    tab.says("8 of 8 values are within their bar", "#checks-summary")
    tab.says("2518.6 ms", "#checks-rows tr >> nth=0")
    tab.says("unconfirmed", ".credits >> nth=0")
    tab.says("adapting cell", "#model-equations")
    tab.click("text=Explore")
    tab.says("Three phases")


def test_the_cards_and_a_laboratory_fit_every_screen(visit):
    tab = visit("?page=animals")
    expect(tab.locator("[data-animal].filled")).to_have_count(len(ANIMALS))
    for screen in each_screen(tab):
        assert faults(tab, "[data-animal=leech-heart] h3") == [], screen
    tab = visit("?animal=sea-slug")
    for screen in each_screen(tab):
        slider = ["#g_el-slider"] * (screen != "200% zoom")  # there the sentence alone takes half the height
        assert faults(tab, "#voltage", *slider, scrolling=True) == [], screen
