"""The Circuits page, and the little wiring that Explore has."""

import pytest
from playwright.sync_api import expect

from hco_core import from_link, load_scenario, preset, simulate
from hco_core.model.builtin.nagornov import MODEL
from hco_core.paper.presets import CIRCUIT_PRESETS, presets_for
from tests.browser.playback import Playback
from tests.browser.screens import PHONE, TIGHTEST, each_screen, faults
from tests.browser.test_layout import stroke

pytestmark = pytest.mark.nothing_ahead
UNWIRED = "?v=2&page=circuits&neurons=3&i1=0.2&i2=0.15&i3=0.1&g=0.05&synapses=none&duration=2000"


def part(tab, name):
    return tab.locator(f"#wiring [data-part={name}]")


def middle_of(tab, name):
    tab.settled()
    box = part(tab, name).bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def test_each_page_keeps_its_own_scenario(visit):
    tab = visit("?v=2&g=2")
    expect(tab.locator("input[type=range]:visible")).to_have_count(4)
    tab.click("text=Circuits")
    tab.says("A travelling wave 1 → 2 → 3. Lags behind 1, in cycles: 0.33 for 2, 0.67 for 3.")
    assert from_link(tab.evaluate("location.href")) == preset("motif")
    assert tab.graph("gait", "graph.layout.yaxis.ticktext[1]") == "lag 0.33  <b>2</b>"
    tab.click("[data-preset=chain]")
    tab.click("text=Explore")
    tab.says("the neurons take turns")
    tab.link_comes_to(g="2", neurons=None, page=None)
    tab.click("header >> text=Model")
    tab.click("text=Circuits")
    tab.says("1 → 3 → 5 → 7")


def test_wiring_by_mouse(visit):
    tab = visit(UNWIRED)
    tab.drag(middle_of(tab, "neuron-3"), middle_of(tab, "neuron-1"))
    tab.link_comes_to(synapses="3:1:1")
    tab.type_in("wire", "2,5")
    tab.link_comes_to(synapses="3:1:2.5")
    tab.type_in("reversal", "0")
    expect(tab.locator("#part option:checked")).to_have_text("3 excites 1")
    tab.type_in("wire", "-1")
    tab.has_said("of 3 → 1 must be")
    tab.drag(middle_of(tab, "neuron-3"), middle_of(tab, "neuron-1"))
    tab.has_said("there already")
    part(tab, "neuron-2").click()
    expect(tab.locator("[data-slider^=i]:visible label")).to_have_text("Iext 2")
    tab.click("#wire-gap")
    part(tab, "neuron-2").click()
    tab.has_said("Neuron 2 cannot be wired to itself")
    part(tab, "neuron-1").click()
    tab.link_comes_to(synapses="3:1:2.5:0", gaps="1:2:0.005")
    tab.drag_slider("wire", 0.5, 1)
    tab.link_comes_to(gaps="1:2:1")
    part(tab, "neuron-3").click()
    tab.mouse.click(*middle_of(tab, "gap-1-2"))
    tab.click("#part-remove")
    tab.link_comes_to(gaps=None)
    tab.go_back()
    expect(part(tab, "gap-1-2")).to_have_count(1)


def test_wiring_by_keys(visit):
    tab = visit(UNWIRED)
    part(tab, "neuron-1").focus()
    tab.keyboard.press("ArrowRight")
    tab.locator("#wire-excites").press("Enter")
    tab.says("Pick the neuron that 2 should excite", "#wiring-hint")
    for key in ("ArrowRight", "Enter"):
        tab.keyboard.press(key)
    tab.link_comes_to(synapses="2:1:1:0")
    expect(part(tab, "synapse-2-1")).to_be_focused()
    tab.keyboard.press("Delete")
    tab.link_comes_to(synapses="none")
    expect(part(tab, "neuron-2")).to_be_focused()


def test_wiring_by_touch(visit):
    tab = visit(UNWIRED, **PHONE)
    stroke(tab, (middle_of(tab, "neuron-2"), middle_of(tab, "neuron-1")))
    tab.link_comes_to(synapses="2:1:1")
    for target in (part(tab, "neuron-3"), tab.locator("#wire-inhibits"), part(tab, "neuron-2")):
        target.tap()
    tab.link_comes_to(synapses="2:1:1;3:2:1")


def test_removing_a_neuron_renumbers_all_that_belongs_to_the_others(visit):
    tab = visit("?page=circuits")
    tab.click("#more summary")
    tab.type_in("pulses", "1:5:5:1;3:7:7:1")
    tab.link_comes_to(pulses="1:5:5:1;3:7:7:1")
    tab.type_in("drives", "1:300:0;3:200:0")
    tab.link_comes_to(drives="1:300:0;3:200:0")
    tab.type_in("synapses", "1:2:1;3:5:1")
    tab.has_said("from 3 to 5 needs neuron 5")
    tab.type_in("synapses", "1:2:1;3:2:4")
    tab.link_comes_to(synapses="1:2:1;3:2:4")
    tab.click("#neuron-add")
    tab.type_in("i4", "0.3")
    tab.link_comes_to(i4="0.3")
    tab.select_option("#part", "neuron-1")
    tab.click("#part-remove")
    tab.link_comes_to(neurons="3", synapses="2:1:4", pulses="2:7:7:1", drives="2:200:0", i3="0.3", i4=None)
    assert from_link(tab.evaluate("location.href")).initial[:16] == preset("motif").initial[8:]
    for _ in range(2):
        tab.click("#part-remove")
    tab.says("the lone neuron")
    tab.click("#neuron-add")
    tab.says("Unlocked")
    tab.click("#all-inhibit")
    expect(tab.locator("#wiring .synapse")).to_have_count(2)


def test_explore_has_a_gap_junction_and_one_way_inhibition_under_more_settings(visit):
    tab = visit("?v=2&i1=0.2&i2=0.15&g=0.05&duration=6000")
    tab.click("#more summary")
    tab.type_in("pair-gap", "0.02")
    tab.says("In-phase bursting")
    tab.select_option("#synapses-select", label="Only 2 inhibits 1")
    tab.link_comes_to(synapses="2:1:1", gaps="1:2:0.02", page=None)
    expect(tab.locator("#circuit-wired :is(.synapse, .gap)")).to_have_count(2)
    tab.select_option("#neurons-select", "1")
    tab.says("the lone neuron")


def test_a_link_with_a_bad_wire_opens_the_rest_in_the_editor(visit):
    tab = visit("?v=2&neurons=3&synapses=1:2:1;2:7:1&duration=500")
    tab.has_said("from 2 to 7 needs neuron 7")
    expect(tab.locator("#wiring .synapse:visible")).to_have_count(1)


@pytest.mark.parametrize(("pulse_ms", "wave"), [(1000, "1 → 3 → 2"), (1250, "1 → 2 → 3")])
def test_play_lights_the_drawing_and_a_pulse_switches_the_rhythm(visit, pulse_ms, wave):
    """Or leaves it, at another phase. Either outcome holds for 20 ms to both sides of its moment."""
    tab = visit("?page=circuits")
    playback = Playback(tab)
    tab.click("#play")
    playback.run_to(pulse_ms)
    tab.wait_for_function("['cell', 'synapse'].every(part => record.lit.includes(`${part} neuron-3 lit`))")
    tab.says("1 → 2 → 3")
    tab.click("#pulse-3")
    tab.idle()
    tab.says(wave)
    playback.run_to(pulse_ms + 500)
    played = tab.sent("/play")[-1]["settings"]["initial"]
    assert wave in simulate(preset("motif"), initial=list(map(float, played.split(",")))).summary


def test_a_click_on_the_phase_lag_map_loads_that_rhythm(visit, tmp_path):
    tab = visit("?page=circuits&tool=lags")
    tab.type_in("grid", "6")
    tab.click("#lags-draw")
    tab.says("36 of 36 starts reach 5 rhythms", "#lags-status")
    assert faults(tab, "#lags-draw") == []
    tab.click_at("lags", 0.67, 0.33)
    tab.says("1 → 3 → 2")
    expect(tab.locator("#lags")).not_to_contain_class("stale")
    assert load_scenario(tab.save_picture("lags", "svg", tmp_path)) == preset("motif")
    tab.click("[data-save=lags]")
    table = tab.download("[data-download='lags.cycles.csv']", tmp_path).read_text(encoding="utf-8")
    assert "start,cycle,lag1_cycles" in table


def test_a_click_on_a_listed_rhythm_loads_it(visit):
    tab = visit(
        "?v=2&neurons=4&i1=0.2&i2=0.2&i3=0.2&i4=0.2&g=0.05&tool=lags&starts=6&cycles=20&duration=2000"
    )
    tab.click("#lags-draw")
    tab.says("6 of 6 starts", "#lags-status")
    assert faults(tab, "#lags-draw") == []
    name = tab.graph("lags", "graph.data[0].name")
    tab.click_at("lags", 0.9, 0)
    tab.says(name.removesuffix(", uneven"))


def test_a_diagram_of_a_weight_fades_only_when_another_wire_changes(visit):
    tab = visit("?page=circuits&tool=diagram")
    tab.click("[data-preset=driven-pair]")
    offered = tab.locator("#param-select optgroup option").evaluate_all("all => all.map(each => each.value)")
    assert offered == ["i3", "w_3", "w_1_2", "w_2_1", "w_3_1", "w_3_2"]
    tab.type_in("points", "3")
    tab.select_option("#show-select", "lag")
    tab.click("#diagram-draw")
    tab.says("3 of 3 points", "#diagram-status")
    tab.click_at("diagram", 20, 0.03)
    tab.link_comes_to(synapses="1:2:1;2:1:1;3:1:20;3:2:20")
    expect(tab.locator("#diagram-stale")).to_be_empty()
    tab.select_option("#part", "synapse-1-2")
    tab.type_in("wire", "2")
    tab.says("other settings: synapses", "#diagram-stale")


def test_the_drawing_of_every_preset_shares_a_screen_with_its_traces(visit):
    tab = visit("?page=circuits")
    for name in presets_for(MODEL, CIRCUIT_PRESETS):
        tab.click(f"[data-preset={name}]")
        for screen in each_screen(tab, TIGHTEST):
            tab.settled()
            picture = ".pane.open .plot" if tab.locator("#gait").is_visible() else "#voltage"
            assert faults(tab, "#wiring", picture, scrolling=True) == [], (screen, name)
    tab.open_tool("gait")
    tab.click("#play")
    for screen in each_screen(tab):
        stacked = screen == "200% zoom"  # there Play is under the traces, a screen below the chart
        assert faults(tab, "#voltage" if stacked else "#gait", "#pulse-8", scrolling=True) == [], screen


def test_undo_and_redo_by_buttons_and_keys(visit):
    tab = visit(UNWIRED)
    expect(tab.locator("#undo")).to_be_disabled()
    tab.drag(middle_of(tab, "neuron-3"), middle_of(tab, "neuron-1"))
    tab.drag_slider("wire", 0.5, 1)
    tab.link_comes_to(synapses="3:1:50")
    tab.click("#circuit-new")
    tab.link_comes_to(neurons=None, synapses="none")
    tab.says("not coupled")
    for key, wires, neurons in (
        ("Control+z", "3:1:50", "3"),
        ("Meta+z", "3:1:1", "3"),  # the whole drag at once
        ("Control+z", "none", "3"),
        ("Control+Shift+z", "3:1:1", "3"),
        ("Control+y", "3:1:50", "3"),
    ):
        tab.keyboard.press(key)
        tab.link_comes_to(synapses=wires, neurons=neurons)
    tab.click("#undo")
    tab.link_comes_to(synapses="3:1:1")
    tab.click("#neuron-add")
    expect(tab.locator("#redo")).to_be_disabled()


def test_the_drawing_has_a_key_and_is_saved_so_that_it_opens_again(visit, tmp_path):
    tab = visit("?page=circuits")
    expect(tab.locator("#wiring-key > span")).to_have_text(["inhibits", "excites", "gap junction"])
    tab.click("[data-preset=two-half-centers]")
    tab.click("#drawing-save")
    for kind in ("png", "svg"):
        path = tab.download(f"[data-image={kind}]", tmp_path)
        assert load_scenario(path) == preset("two-half-centers")
    assert all(word in path.read_text(encoding="utf-8") for word in (">inhibits<", ">excites<"))


def test_a_gaps_box_shows_its_whole_value_and_its_unit(visit):
    tab = visit(UNWIRED + "&gaps=1:2:0.0005")
    tab.select_option("#part", "gap-1-2")
    expect(tab.locator("#wire-unit")).to_have_text("mS/cm²")
    assert tab.locator("#wire-box").evaluate("box => box.scrollWidth <= box.clientWidth")
