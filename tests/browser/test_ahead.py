import numpy as np
import pytest
from playwright.sync_api import expect

from hco_core import Scenario
from hco_core.cache import NO_CACHE
from hco_core.plots.traces import screen_sampling, trace_figure
from hco_core.run import cached_run
from tests.hosting.test_delivery import unrounded

NOTE_ANSWERS = """
window.sentAhead = [];
const unnoted = window.fetch;
window.fetch = async (...request) => {
  const response = await unnoted(...request);
  if (String(request[1]?.body).includes("ahead-request")) {
    const answers = (await response.clone().json()).response?.["ahead-answer"].data.answers ?? [];
    setTimeout(() => sentAhead.push(...answers.map(({ axes }) => `${axes.g} ${axes.g_ca}`)), 300);
  }
  return response;
};
"""


def hold_requests(tab):
    tab.route("**/_dash-update-component*", lambda route: None)


def is_the_picture_of(tab, **changes):
    run = cached_run(scenario := Scenario(**changes), screen_sampling(scenario), NO_CACHE)
    exact = unrounded(trace_figure(run)["data"][0]["y"])
    return len(drawn := tab.voltages()) == len(exact) and np.abs(drawn - exact).max() < 0.005


@pytest.mark.parametrize(
    ("key", "press", "changes"), [("g", "Right", {"g": 1.52}), ("g_ca", "Left", {"g_ca": 1.7})]
)
def test_the_next_stop_needs_no_server(visit, key, press, changes):
    tab, stop = visit(prelude=NOTE_ANSWERS), {"g": 1.5, "g_ca": 1.75} | changes
    tab.wait_for_function("stop => sentAhead.includes(stop)", arg=f"{stop['g']} {stop['g_ca']}")
    assert is_the_picture_of(tab)
    hold_requests(tab)
    tab.press(f"#{key}-slider", f"Arrow{press}")
    tab.idle()
    assert is_the_picture_of(tab, **changes)


def test_a_value_is_solved_while_it_is_typed_and_shown_only_on_enter(visit):
    tab = visit(prelude=NOTE_ANSWERS)
    tab.says("bursts", "#bands-key")
    tab.fill("#g-box", "02.3450")
    tab.wait_for_function("sentAhead.includes('2.345 1.75')")
    assert is_the_picture_of(tab)
    hold_requests(tab)
    tab.keyboard.press("Enter")
    expect(tab.locator("#g-box")).to_have_value("2.345")
    assert is_the_picture_of(tab, g=2.345)


def test_the_page_writes_a_number_as_the_server_does(visit):
    tab = visit()
    for typed, written in (("0.00010", "0.0001"), ("0.00001", "1e-05"), ("-0.0", "0"), ("1.500", "1.5")):
        tab.type_in("i1", typed)
        expect(tab.locator("#i1-box")).to_have_value(written)


def test_a_visitor_who_saves_data_is_sent_nothing_ahead(visit):
    saving = "Object.defineProperty(navigator, 'connection', {value: {saveData: true}});"
    tab = visit(prelude=saving)
    tab.says("bursts", "#bands-key")
    tab.settled()
    assert sum("_dash-update-component" in url for url in tab.requests) == 1
