import numpy as np
import pytest
from playwright.sync_api import expect

from hco_core import Scenario
from hco_core.base.cache import NO_CACHE
from hco_core.plots.traces import screen_sampling, trace_figure
from hco_core.runs.run import cached_run
from tests.browser.tab import SAVING_DATA
from tests.hosting.test_delivery import unrounded
from tests.rig import Visitor, wait_until

# Notes each answer that was sent ahead, once the page has taken it in.
NOTE_ANSWERS = """
window.sentAhead = [];
let receive;
Object.defineProperty(window, "hcoReceiveAhead", {
  set: (receiver) => (receive = receiver),
  get: () => (reply) => {
    receive(reply);
    sentAhead.push(...(reply.answers ?? []).map(({ axes }) => `${axes.g} ${axes.g_ca}`));
  },
});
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


def test_a_value_is_solved_while_it_is_typed_and_shown_only_on_enter(visit, server):
    tab = visit(prelude=NOTE_ANSWERS)
    # A typed value is asked for only once, so the server must have a core to spare.
    tab.settled()
    wait_until(lambda: Visitor(server.port).health()["jobs"] == 0)
    tab.wait_for_function("sentAhead.length")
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
    tab = visit(prelude=SAVING_DATA, own_clock=True)
    tab.settled()
    tab.clock.run_for(1000)  # past the rest after which the page would look ahead
    tab.let_frames_pass(2)
    assert tab.sent_through_dash("ahead-request") == []
    # The one request for the picture is repeated if its answer is slow.
    assert {request["order"] for request in tab.sent_through_dash("live-request")} == {1}
