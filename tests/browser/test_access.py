"""For keyboards and screen readers, and messages that keep out of the way."""

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from tests.browser.screens import SCREENS, each_screen
from tests.rig import wait_until

pytestmark = pytest.mark.nothing_ahead
READY = {
    "diagram=v%3D1%26points%3D5": "#diagram.drawn",
    "v=2&tool=map": "#map",
    "v=2&tool=drift": "#drift .reason",
    "v=2&tool=prc&phases=4": "#prc.drawn",
    "v=2&tool=orbit&enlarge=tool": "#orbit.drawn",
    "embed=1&pulses=1:5:5:1&cycle=1": "#voltage.drawn",
    "pulses=1:5:5:1": "#voltage.drawn",
    "page=circuits": "#wiring svg",
    "page=lesson": "#lesson h2",
    "page=lesson&step=11": "#lesson-others a",
    "model=wang-rinzel&tool=plane": "#plane.drawn",
    "model=matveev&tool=handover": "#handover.drawn",
    "model=morris-lecar&page=model": "#model-equations math",
    "page=paper": "#panel-0-0.drawn",
    "page=scorecard": ".differs",
    "page=model": "#model-notes math",
}
# The rule for the size of a target is off by default.
EVERY_RULE = {"resultTypes": ["violations"], "rules": {"target-size": {"enabled": True}}}
COVERED = """() => [...document.querySelectorAll(':is(main, header) :is(a, button, input, select, summary)')]
  .filter(control => control.checkVisibility({ visibilityProperty: true }))
  .filter(control => {
    const [a, b] = [control, document.querySelector('#messages')].map(part => part.getBoundingClientRect());
    return a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;
  }).map(control => control.id || control.textContent)"""


def violations(tab):
    findings = Axe().run(tab.page, options=EVERY_RULE).response["violations"]
    return [(f["id"], node["html"][:150]) for f in findings for node in f["nodes"][:3]]


@pytest.mark.parametrize("query", READY)
def test_no_accessibility_finding_and_no_sideways_scroll(visit, query):
    tab = visit(f"?{query}")
    tab.wait_for_selector(READY[query])
    for tool in ("diagram", "paper", "prc"):
        tab.finished(tool)

    def check_a_light_laptop_and_a_dark_phone():
        for screen in each_screen(tab, ("laptop", "phone")):
            if (tab.get_attribute("html", "data-theme") == "dark") != (screen == "phone"):
                tab.dispatch_event("#dark", "click")
            tab.settled()
            assert violations(tab) == [], screen
            assert tab.evaluate("document.documentElement.scrollWidth <= innerWidth"), screen

    if "lesson" in query:
        check_a_light_laptop_and_a_dark_phone()
        # Explain can push a slider half under the bar with Next, and axe would measure only that half.
        tab.add_style_tag(content="#lesson-turning { position: static !important }")
    # The boxes of More settings take axe longest, and they differ only between models and with pulses.
    folded = "details" if "model=" in query or "pulses=" in query else "details:not(#more, #more *)"
    tab.evaluate("folded => document.querySelectorAll(folded).forEach(each => each.open = true)", folded)
    check_a_light_laptop_and_a_dark_phone()


def test_the_first_stops_of_tab_skip_to_the_content_and_to_play(visit):
    tab = visit()
    for presses, target in ((1, "#main"), (2, "#play")):
        tab.reload()
        tab.idle()
        for _ in range(presses):
            tab.keyboard.press("Tab")
        expect(tab.locator(":focus")).to_be_in_viewport(ratio=1)
        tab.keyboard.press("Enter")
        expect(tab.locator(target)).to_be_focused()
    assert "#" not in tab.evaluate("location.href")


def test_each_page_has_a_title(visit):
    tab = visit()
    for link, title in (
        ("Circuits", "Circuits"),
        ("Lesson", "1. Why animals need two halves · Lesson"),
        ("Paper", "Fig. 1 · Paper"),
        ("Model", "Model"),
        ("Explore", "Explore"),
    ):
        tab.click(f"header nav >> text={link}")
        expect(tab.page).to_have_title(f"{title} · Half-center oscillator")


@pytest.mark.parametrize("query", ["?v=2", "?page=lesson&step=4", "?v=2&tool=diagram"])
def test_a_message_covers_no_control(visit, query):
    tab = visit(query)
    for screen in each_screen(tab, ("laptop", "phone with bars", "projector")):
        tab.type_in("g", "99")
        tab.says("must be", "#messages")
        tab.settled()
        wait_until(lambda: tab.evaluate(COVERED) == [])
        expect(tab.locator("#messages > *"), screen).to_be_in_viewport(ratio=1)
        tab.press("#g-box", "Escape")
        expect(tab.locator("#messages > *")).to_have_count(0)


@pytest.mark.parametrize("part", ["header", "#readout"])
def test_a_message_makes_way_for_controls_that_are_pushed_under_it(visit, part):
    tab = visit("?v=2", **SCREENS["phone with bars"])
    tab.settled()
    # On a phone the sentence may lose a line. The traces then keep their size, and all below them moves up.
    above = tab.locator(part).first
    above.evaluate("part => { part.style.height = `${part.offsetHeight + 30}px`; }")
    tab.type_in("g", "99")
    tab.has_said("must be")
    tab.settled()
    above.evaluate("part => { part.style.height = ''; }")
    tab.evaluate("afterLayout()")
    assert tab.evaluate(COVERED) == []
