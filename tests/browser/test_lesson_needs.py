"""A step shows what it asks about, on a phone of 360 × 640 too."""

import pytest
from playwright.sync_api import expect

from components.panels.controls import slider_stops
from components.panels.lesson_files import PICTURES, READINGS, lesson_names, read_lesson
from components.panels.lesson_needs import height_px, needed, picture_beside
from hco_core.formats.settings import model_in
from tests.browser.screens import each_screen, faults
from tests.rig import ROOT, dashboard

pytestmark = pytest.mark.nothing_ahead
SMALL_PHONE = {"size": (360, 640), "has_touch": True, "is_mobile": True}
BUTTONS = {"play": "#play", "cycle": "#cycle", "chaos": "#chaos"}
OWN = """
version = 2
title = "Ours"
[[step]]
title = "Our own step"
scene = "g=2"
shows = "antiphase bursting"
text = "Look."
"""


def parts_needed(step, view):
    names, tool = needed(step), picture_beside(view)
    parts = ["#regime", "#lesson-next", *(BUTTONS[name] for name in names if name in BUTTONS)]
    parts += [f"[data-reading={name}]" for name in names if name in READINGS]
    parts += ["#voltage"] * ("traces" in names or not tool)
    return parts + [f"[data-pane={tool}] .plot"] * (tool in PICTURES)


@pytest.mark.parametrize("lesson", lesson_names(ROOT / "lessons"))
def test_each_step_has_all_that_it_needs_in_view_with_its_controls(visit, lesson):
    tab = visit(f"?page=lesson&lesson={lesson}", **SMALL_PHONE)
    for number, step in enumerate(read_lesson(ROOT / "lessons", lesson).steps, 1):
        tab.says(f"{number}. ", "#lesson h2")
        expect(tab.locator(".open .outdated")).to_have_count(0)
        assert faults(tab, *parts_needed(step, step.scene), "#lesson h2") == [], number
        for place, (move, view) in enumerate(zip(step.moves, step.views()[1:], strict=True)):
            tab.locator("[data-move]").nth(place).click()
            expect(tab.locator(".tick").nth(place)).to_be_visible()
            for tool in ("map", "lags"):
                tab.finished(tool)
            expect(tab.locator(".open .outdated")).to_have_count(0)
            controls = [f"[id='{key}-slider']" for key in move.set if key in slider_stops(model_in(view))]
            controls += ["#pulse-list input"] * ("pulses" in move.set)
            assert faults(tab, *parts_needed(step, view), *controls, scrolling=True) == [], (number, place)
            # What --check-lessons adds up must be no less than what the page takes.
            boxes = [tab.locator(part).bounding_box() for part in ("#live", *["#controls"] * bool(controls))]
            assert sum(box["height"] for box in boxes) <= height_px(step), (number, place)
        tab.keyboard.press("PageDown")


def test_enlarge_in_a_step_gives_a_larger_plot(visit):
    tab = visit("?page=lesson&step=4", **SMALL_PHONE)
    tab.settled()
    before = tab.locator("#voltage").bounding_box()["height"]
    tab.click("[data-enlarge=traces]")
    assert faults(tab, "#regime", "#voltage", "#g-slider") == []
    assert tab.locator("#voltage").bounding_box()["height"] > 1.4 * before
    assert tab.locator("#readout > p").bounding_box()["width"] > 200


@pytest.mark.parametrize(
    ("query", "parts"),
    [
        ("model=morris-lecar&tool=plane&enlarge=tool", ["#plane", "#play"]),
        ("page=circuits&enlarge=circuit", ["#wiring", "#play"]),
        ("tool=map&map=v%3D2%26size%3D2&enlarge=tool", ["#map", "#regime"]),
    ],
    ids=["plane", "circuit", "map"],
)
def test_an_enlarged_picture_keeps_play_or_the_rhythm_that_was_clicked(visit, query, parts):
    tab = visit(f"?v=2&{query}")
    tab.finished("map")
    for screen in each_screen(tab, ("phone", "laptop", "small projector")):
        assert faults(tab, *parts) == [], screen


def test_a_task_is_ticked_anywhere_in_its_range_and_never_for_another_rhythm(visit):
    tab = visit("?page=lesson&step=6")
    tab.type_in("g", "0.1")
    expect(tab.locator(".tick").last).to_be_visible()
    tab = visit("?page=lesson&step=5")
    tab.type_in("g_ca", "0.2")
    tab.type_in("g", "2.5")
    tab.link_comes_to(g="2.5", g_ca="0.2")
    tab.settled()
    expect(tab.locator(".tick:visible")).to_have_count(0)
    tab.locator("[data-move]").first.click()
    expect(tab.locator(".tick").first).to_be_visible()
    tab.says("Antiphase bursting")


def test_a_teachers_folder_leaves_no_link_of_the_page_broken(visit, shared_cache, tmp_path):
    (tmp_path / "ours.toml").write_text(OWN)
    with dashboard(shared_cache, lessons=tmp_path) as server:
        tab = visit(url=server.url)
        tab.click("text=Start the lesson")
        tab.says("1. Our own step", "#lesson h2")
        tab.click("[data-set='page=circuits']")
        tab.click("text=A short lesson")
        tab.says("1. A wave", "#lesson h2")
        assert tab.evaluate("record.messages") == []
        tab.close()
