"""A recording under the traces, and the tool Population with its fit."""

import re
from urllib.error import HTTPError
from urllib.request import urlopen

import pandas
import pytest
from playwright.sync_api import expect

from hco_core import from_link, population, preset
from tests.browser.screens import each_screen, faults
from tests.recordings.made_up import trains_ms
from tests.rig import dashboard

pytestmark = pytest.mark.nothing_ahead
FILES = {
    name: "\n".join(f"{ms / 1000 + 20:.4f}" for ms in train)
    for name, train in zip(("<b>left.txt", "right.txt"), trains_ms(), strict=True)
}
CLASSIC = "?model=wang-rinzel&tool=population&vary=g_ca%3D0.2:1.5;phi%3D0.5:4"


def drop(tab, files):
    dropped = tab.evaluate_handle(
        """(files) => { const dropped = new DataTransfer();
        for (const [name, text] of Object.entries(files)) dropped.items.add(new File([text], name));
        return dropped; }""",
        files,
    )
    tab.dispatch_event("#traces", "drop", {"dataTransfer": dropped})


def test_dropped_files_are_asked_their_unit_and_stay_while_all_else_changes(visit, tmp_path):
    tab = visit()
    expect(tab.locator("#recording")).to_be_hidden()
    drop(tab, FILES)
    tab.says("in s or in ms", "#recording-words")
    tab.click("#recording-words >> text=Seconds")
    tab.says("1.20 ± 0.01 s", "[data-recorded=period]")
    tab.says("<b>left.txt", "#recording-title")
    tab.type_in("g", "2")
    tab.says("278 ms", "[data-modelled=period]")
    tab.click("[data-preset=bursters]")
    tab.says("519 ms", "[data-modelled=period]")
    with tab.switching_model():
        tab.click("text=Wang–Rinzel >> visible=true")
    tab.says("Antiphase oscillation", "#recording-model-name")
    tab.says("The period is 1.2 s", "#recording-words")
    assert len(pandas.read_csv(tab.download("#recording-table", tmp_path))) == 24
    assert "Time (s)" in tab.save_picture("recorded", "svg", tmp_path).read_text()
    tab.wait_for_function("location.search.includes('recorded=')")
    link = tab.evaluate("location.search")
    tab.click("#recording-remove")
    expect(tab.locator("#recording")).to_be_hidden()
    tab.link_comes_to(recorded=None)

    tab = visit(link)
    tab.says("10.0 ± 0.0 / 10.0 ± 0.0", "[data-recorded=spikes]")
    tab.says("A link has only its readings", "#recording-words")


def test_one_dropped_table_opens_as_a_recording_and_a_fault_in_it_is_told(visit):
    tab = visit()
    text = "t (s)\n" + FILES["right.txt"]
    drop(tab, {"cell.csv": text + "\nend"})
    tab.says("line 122 has 'end'", "#recording-words")
    drop(tab, {"cell.csv": text})
    tab.says("Bursting", "[data-recorded=rhythm]")


def test_the_examples_level_moves_and_it_fits_every_screen(visit):
    tab = visit()
    tab.click("text=Files")
    tab.click("#recording-example")
    tab.says("simulated", "#recording-title")
    tab.says("Antiphase bursting", "[data-recorded=rhythm]")
    for screen in each_screen(tab):
        assert faults(tab, "#recorded", scrolling=True) == [], screen
    spikes = tab.inner_text("[data-recorded=spikes]")
    tab.locator("#recording-levels input").first.press("End")
    expect(tab.locator("[data-recorded=spikes]")).not_to_have_text(spikes)


def test_a_server_refuses_a_large_recording_before_it_is_sent(visit, shared_cache):
    with dashboard(shared_cache, max_recording_mb=1) as server:
        tab = visit(url=server.url)
        drop(tab, {"a.txt": "1.5\n" * 150_000, "b.txt": "1.5\n" * 150_000})
        tab.has_said("at most 1 MB")
        tab.close()
        with pytest.raises(HTTPError) as refusal:
            urlopen(f"{server.url}_hco/recording", b"x" * 1_100_000)
        assert b"--max-recording-mb" in refusal.value.read()


def test_a_population_is_drawn_saved_and_clicked_through(visit, tmp_path):
    tab = visit(CLASSIC + "&target=period_ms%3D60:120&members=80")
    tab.click("#population-draw")
    vary = {"g_ca": (0.2, 1.5), "phi": (0.5, 4)}
    members = population(preset("wang-rinzel-release"), vary, 80, target={"period_ms": (60, 120)})
    tab.says(f"Of 80 members, {len(members.kept)} meet", "#population-meaning")
    tab.finished("population")
    for screen in each_screen(tab):
        assert faults(tab, "#population", scrolling=True) == [], screen
    tab.click_at("population", *members.kept[0].values.values())
    tab.link_comes_to(phi=str(members.kept[0].values["phi"]))
    assert from_link(tab.evaluate("location.href")) == members.kept[0].scenario
    expect(tab.locator("#population-stale")).to_be_empty()
    assert "Meets the target" in tab.save_picture("population", "svg", tmp_path).read_text()


def test_the_empty_boxes_are_filled_so_that_the_first_click_works(visit):
    tab = visit("?members=12")
    tab.open_tool("population")
    expect(tab.locator("#target-box")).to_have_value("period_ms=215:263")
    tab.click("#population-draw")
    tab.says("12 of 12 members", "#population-status")
    tab.type_in("target", "periode=1:2")
    tab.click("#population-draw")
    tab.has_said("did you mean period_ms")


def test_a_fit_is_one_button_and_undo_takes_it_back(visit):
    tab = visit(CLASSIC + "&target=period_ms%3D119:121")
    tab.click("#fit-draw")
    tab.says("The target is met", "#fit-words")
    expect(tab.locator("[data-reading=period]")).to_have_text(re.compile("1(19|20|21) ms"))
    tab.click("#undo")
    tab.says("82.7 ms", "[data-reading=period]")
    expect(tab.locator("#fit-words")).to_be_empty()


def test_a_cancelled_fit_changes_nothing(visit):
    tab = visit("?animal=pyloric&tool=population&vary=LP.g_h%3D0:0.1&target=period_ms%3D10:11")
    tab.click("#fit-draw")
    tab.click("#fit-cancel")
    tab.says("Cancelled", "#fit-status")
    assert from_link(tab.evaluate("location.href")) == preset("pyloric")
