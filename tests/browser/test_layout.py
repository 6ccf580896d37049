"""A control shares a screen with the picture that it changes, and nothing is cut off or on top of another."""

import re

import pytest
from playwright.sync_api import expect

from components.panels.controls import slider_stops
from components.panels.lesson_files import read_lesson
from hco_core.formats.settings import model_in
from tests.browser.screens import PHONE, SCREENS, TIGHTEST, each_screen, faults, is_roomy
from tests.rig import ROOT

pytestmark = pytest.mark.nothing_ahead


def test_explore(visit):
    tab = visit()
    tab.says("Alone", "#reason")
    sliders = [f"#{key}-slider" for key in ("g", "g_ca", "i1", "i2")]
    for screen in each_screen(tab):
        if is_roomy(screen):
            assert faults(tab, "#voltage", "#play", *sliders) == [], screen
        for slider in sliders:
            assert faults(tab, "#voltage", slider, scrolling=True) == [], (screen, slider)
    tab.open_tool("returns")
    for screen in each_screen(tab):
        assert faults(tab, "#g-slider", "#returns", scrolling=True) == [], screen
    tab.go_back()
    presets = [f"[data-preset={name}]" for name in ("tonic", "rebound", "bursters")]
    for button in (presets[0], "#pin", presets[1], "#pin", presets[2], "#cycle", "#play"):
        tab.click(button)
        for screen in each_screen(tab, TIGHTEST):
            assert faults(tab, "#voltage", "#g-slider", scrolling=True) == [], (screen, button)


def test_the_traces_stay_in_view_beside_the_last_of_the_settings(visit):
    tab = visit()
    tab.click("#more summary")
    for screen in each_screen(tab, ("laptop", "phone with bars")):
        assert faults(tab, "#voltage", "#more > :last-child input", scrolling=True) == [], screen


@pytest.mark.parametrize("lesson", ["half-center", "three-cells", "who-ends-the-turn", "animals"])
def test_every_lesson_step_and_move(visit, lesson):
    tab = visit(f"?page=lesson&lesson={lesson}")

    def picture():
        tab.settled()
        is_drawn = tab.get_attribute("#explorer", "data-kind") != "none"
        return ".pane.open .plot" if is_drawn else "#voltage"

    for number, step in enumerate(read_lesson(ROOT / "lessons", lesson).steps, 1):
        tab.says(f"{number}. ", "#lesson h2")
        expect(tab.locator(".open .outdated")).to_have_count(0)
        used = {key for move in step.moves for key in move.set if key in slider_stops(model_in(step.scene))}
        sliders = [f"[id='{key}-slider']" for key in used]
        for screen in each_screen(tab):
            expect(tab.locator("[data-slider]:visible")).to_have_count(len(used))
            if screen != "200% zoom":
                needed = picture(), "#lesson h2", "#lesson h2 + p", "#lesson-next"
                assert faults(tab, *needed) == [], (screen, number)
        for place in range(len(step.moves)):
            tab.locator("[data-move]").nth(place).click()
            expect(tab.get_by_text(re.compile("^(Waiting|Measuring)…$"))).to_have_count(0)
            for tool in ("map", "lags"):
                tab.finished(tool)
            expect(tab.locator(".open .outdated")).to_have_count(0)
            for screen in each_screen(tab, TIGHTEST):
                needed = picture(), *sliders, "#lesson-next"
                assert faults(tab, *needed, scrolling=True) == [], (screen, number, place)
        tab.keyboard.press("PageDown")


@pytest.mark.parametrize(
    ("tool", "drawn", "spot"), [("diagram", "points%3D8", (2.5, 0.5)), ("map", "size%3D9", (2.5, 2))]
)
def test_a_link_opens_on_its_picture_and_a_click_shows_the_run_beside_it(visit, tool, drawn, spot):
    tab = visit(f"?v=2&show=lag&{tool}=v%3D2%26{drawn}")
    tab.says("points. Drawn", f"#{tool}-status")
    for screen in each_screen(tab):
        assert faults(tab, f"#{tool}", f"#{tool}-draw", scrolling=not is_roomy(screen)) == [], screen
        if SCREENS[screen].get("has_touch"):
            tab.tap_at(*tab.spot(tool, *spot))
        else:
            tab.click_at(tool, *spot)
        expect(tab.locator("#g-box")).to_have_value("2.5")
        if screen != "200% zoom":
            assert faults(tab, f"#{tool}", "#voltage", "#regime", scrolling=True) == [], screen
        assert faults(tab, "#voltage", "#g-slider", scrolling=True) == [], screen
        tab.go_back()
        expect(tab.locator("#g-box")).to_have_value("1.5")
        tab.graph(tool, "Plotly.Fx.unhover(graph)")  # a tap leaves its point marked


def test_the_pictures_that_say_why(visit):
    tab = visit("?v=2&i1=5&i2=4.98&g=0.2&g_ca=1&phases=12")
    tab.open_tool("why")
    for name, words, control in (
        ("dissection", "frozen", "#g-slider"),
        ("prc", "A kick", "#prc-draw"),
        ("drift", "They", "#drift-draw"),
        ("orbit", "stable", "#g-slider"),
    ):
        tab.click(f".open [data-why={name}]")
        tab.says(words, f"#{name}-status")
        tab.finished(name)
        for screen in each_screen(tab):
            assert faults(tab, f"#{name}", control, scrolling=True) == [], (screen, name)
            if screen == "projector":
                assert faults(tab, f"#{name}-meaning", f"#{name}", f"#{name}-status") == [], name


def test_the_check_sees_an_overlap_a_slider_out_of_view_and_a_cut_sentence(visit):
    tab = visit()
    tab.add_style_tag(
        content="#pulse-1 { margin-left: -2rem } .presets { height: 100vh } "
        "#lissajous-meaning { display: block; height: 1em; overflow: auto }"
    )
    assert faults(tab, "#g-slider") == [
        "g-slider is not wholly in view",
        "pulse-1 overlaps speed",
        "lissajous-meaning hides some of itself",
    ]


def stroke(tab, *fingers):
    """Each finger goes from one spot to another."""
    inspector = tab.context.new_cdp_session(tab.page)
    for k in range(11):
        points = [
            {"x": x0 + (x1 - x0) * k / 10, "y": y0 + (y1 - y0) * k / 10} for (x0, y0), (x1, y1) in fingers
        ]
        inspector.send(
            "Input.dispatchTouchEvent", {"type": "touchMove" if k else "touchStart", "touchPoints": points}
        )
    inspector.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})


@pytest.mark.parametrize("share", [0.2, 0.6], ids=["on the track", "on the thumb"])
def test_a_swipe_from_a_slider_scrolls_and_a_level_stroke_slides(visit, share):
    tab = visit(**PHONE)
    tab.settled()
    box = tab.locator("#g-slider").bounding_box()
    x, y = box["x"] + share * box["width"], box["y"] + box["height"] / 2
    thumb = tab.input_value("#g-slider")
    stroke(tab, ((x, y), (x + 10, y - 120)))
    tab.wait_for_function("scrollY > 40")
    assert (tab.input_value("#g-box"), tab.input_value("#g-slider")) == ("1.5", thumb)
    tab = visit(**PHONE)
    tab.settled()
    stroke(tab, ((x, y), (box["x"] + box["width"] - 2, y + 5)))
    expect(tab.locator("#g-box")).to_have_value("10")
    tab.touchscreen.tap(box["x"] + 4, y)
    expect(tab.locator("#g-box")).to_have_value("0")


def test_traces_zoom_by_a_stroke_and_by_a_pinch(visit):
    tab = visit(**PHONE)

    def window_ms():
        tab.settled()
        return tab.graph("voltage", "graph.layout.xaxis.range")

    tab.says("Alone", "#reason")
    stroke(tab, (tab.spot("voltage", 1000, 0), tab.spot("voltage", 3000, 0)))
    expect(tab.locator("#zoom-reset")).to_be_visible()
    assert window_ms() == pytest.approx([1000, 3000], abs=20)
    stroke(
        tab,
        *(
            (tab.spot("voltage", start, 0), tab.spot("voltage", end, 0))
            for start, end in ((1800, 1200), (2200, 2800))
        ),
    )
    assert window_ms() == pytest.approx([1750, 2250], abs=20)
    tab.tap("#zoom-reset")
    expect(tab.locator("#zoom-reset")).to_be_hidden()
    assert window_ms() == [0, 4000]


def test_a_phone_has_the_other_buttons_in_a_menu(visit):
    tab = visit(**PHONE)
    expect(tab.locator("#qr-open")).to_be_hidden()
    tab.tap("#menu")
    tab.tap("#dark")
    expect(tab.locator("html")).to_have_attribute("data-theme", "dark")
    expect(tab.locator("#dark")).to_be_hidden()


def test_a_low_phone_leaves_room_for_the_editor_of_four_neurons(visit):
    tab = visit("?v=2&page=circuits&neurons=4&duration=1000", **PHONE | {"size": (375, 553)})
    assert faults(tab, "#voltage", "#wiring", "#part-remove", "#wire-inhibits", scrolling=True) == []


def test_at_200_percent_the_axes_of_the_dissection_are_180_px_high(visit):
    tab = visit("?v=2&tool=dissection", **SCREENS["200% zoom"])
    assert tab.graph("dissection", "graph._fullLayout.yaxis._length") >= 180
