import pytest
from playwright.sync_api import expect

from tests.browser.screens import SCREENS, each_screen, faults

pytestmark = pytest.mark.nothing_ahead
LAG_MAP = "?page=lesson&lesson=three-cells&step=4"
LEAST_SHARES = {"laptop": 0.6, "projector": 0.5, "phone": 0.4}


def share_of_the_screen(tab, selector):
    tab.settled()
    box, window = tab.locator(selector).bounding_box(), tab.viewport_size
    return box["width"] * box["height"] / (window["width"] * window["height"])


@pytest.mark.parametrize(
    ("query", "picture", "sentence"),
    [
        ("enlarge=traces", "#voltage", "#regime"),
        ("enlarge=curve", "#lissajous", "#lissajous-meaning"),
        ("neurons=3&enlarge=curve", "#gait", "#gait-meaning"),
        ("tool=dissection&enlarge=tool", "#dissection", "#dissection-meaning"),
        ("map=v%3D2%26size%3D4&enlarge=tool", "#map", "#map-meaning"),
    ],
)
def test_a_link_gives_a_picture_the_screen_with_its_sentence_and_sliders(visit, query, picture, sentence):
    tab = visit(f"?v=2&{query}")
    tab.wait_for_selector(f"{picture}.drawn")
    tab.finished("map")
    for screen in each_screen(tab, tuple(LEAST_SHARES)):
        assert faults(tab, picture, sentence, "#g-slider", "#i1-slider") == [], screen
        assert share_of_the_screen(tab, picture) > LEAST_SHARES[screen], screen
        expect(tab.locator(".plot:visible")).to_have_count(1)


def test_a_button_enlarges_and_escape_leaves(visit):
    tab = visit(LAG_MAP, **SCREENS["projector"])
    tab.click("[data-move]")
    tab.says("5 different rhythms", "#lags-meaning")
    tab.says("1→3→2", "#lags")  # at its star
    tab.click(".open [data-enlarge]")
    tab.link_comes_to(enlarge="tool")
    assert share_of_the_screen(tab, "#lags") > 0.55
    assert faults(tab, "#lags", "#lags-meaning", "#g-slider") == []
    tab.click("[data-save=lags]")
    tab.keyboard.press("Escape")
    expect(tab.locator("#export")).to_be_hidden()
    expect(tab.locator("header")).to_be_hidden()
    tab.keyboard.press("Escape")
    tab.link_comes_to(enlarge=None)
    expect(tab.locator(".open [data-enlarge]")).to_be_focused()
    expect(tab.locator("#voltage")).to_be_visible()


def test_a_panel_of_the_paper_and_the_drawing_are_enlarged_too(visit):
    tab = visit("?page=paper")
    tab.click("[data-enlarge=b]")
    expect(tab.locator(".panel:visible")).to_have_count(1)
    assert share_of_the_screen(tab, "#panel-1-0") > 0.7
    tab = visit("?page=circuits")
    tab.click("[data-enlarge=circuit]")
    assert share_of_the_screen(tab, "#wiring") > 0.5


@pytest.mark.parametrize("query", ["page=model&enlarge=tool", "enlarge=a", "page=paper&figure=10&enlarge=d"])
def test_a_picture_that_the_page_lacks_leaves_it_as_it_is(visit, query):
    expect(visit(f"?v=2&{query}").locator("header")).to_be_visible()
