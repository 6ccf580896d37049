import re
from urllib.parse import parse_qsl

import pytest
from playwright.sync_api import expect

from tests.rig import Visitor, dashboard, wait_until

MARKS = "graph.data.reduce((sum, trace) => sum + (trace.customdata?.length ?? 0), 0)"


@pytest.fixture(scope="module")
def one_core_server(browser, tmp_path_factory):
    """With nothing cached, so that a large sweep outlasts a test however many cores the machine has."""
    with dashboard(tmp_path_factory.mktemp("cache"), workers=1) as process:
        yield process
        assert "Traceback" not in process.output()


def share_done_when_work_stops(server, tool, query):
    visitor = Visitor(server.port)
    wait_until(lambda: visitor.health()["jobs"] == 0)
    settings = {key: text for key, text in parse_qsl(query) if key != "v"}
    note = visitor.ask("peek", tool=tool, settings=settings)["picture"]["note"]
    done, total = re.match(r"(\d+) of (\d+) points", note).groups()
    return int(done) / int(total)


def test_a_diagram_streams_in_and_cancel_stops_the_server(visit, one_core_server):
    tab = visit("?tool=diagram&points=4000&g_ca=1.7&duration=20000", url=one_core_server.url)
    tab.settled()  # the bands and the sentence are polled through the same route
    tab.click("#diagram-draw")
    first = wait_until(lambda: tab.graph("diagram", MARKS))
    wait_until(lambda: tab.graph("diagram", MARKS) > first)
    tab.says("s left", "#diagram-status")
    tab.type_in("g", "0.5")
    tab.says("Silent")
    tab.click("#diagram-cancel")
    tab.says("Cancelled", "#diagram-status")
    assert 0 < share_done_when_work_stops(one_core_server, "diagram", tab.link["diagram"]) < 1
    asked = tab.asked("/watch")
    tab.select_option("#show-select", "lag")
    wait_until(lambda: "lag" in tab.graph("diagram", "graph.layout.yaxis.title.text"))
    assert tab.graph("diagram", MARKS) > 0
    assert tab.asked("/watch") == asked


def test_closing_the_tab_stops_its_work(visit, one_core_server):
    tab = visit("?tool=map&size=128", url=one_core_server.url)
    tab.click("#map-draw")
    tab.graph("map", "true")
    drawn = tab.link["map"]
    tab.close()
    assert share_done_when_work_stops(one_core_server, "map", drawn) < 1


def test_a_click_loads_the_state_behind_a_carried_point(visit):
    tab = visit("?tool=diagram&initial=calm&start=1&stop=3&points=5&i1=2.1")
    tab.says("Silent")
    tab.click("[data-preset=quiescent]")
    tab.type_in("points", "8")
    tab.select_option("#carry-select", "down")
    tab.select_option("#show-select", "lag")
    tab.click("#diagram-draw")
    tab.says("8 of 8 points", "#diagram-status")
    tab.click_at("diagram", 2.5, 0.5)
    expect(tab.locator("#g-box")).to_have_value("2.5")
    tab.says("Antiphase bursting")
    expect(tab.locator("#diagram.stale")).to_have_count(0)
    tab.settled()
    assert len(tab.link["initial"].split(",")) == 16
    assert tab.locator("#diagram .now").bounding_box()["x"] == pytest.approx(
        tab.spot("diagram", 2.5, 0.5)[0], abs=2
    )
    elsewhere = visit("?" + tab.evaluate("location.search")[1:])
    elsewhere.says("8 of 8 points", "#diagram-status")
    assert (elsewhere.voltages(), elsewhere.graph("diagram", MARKS)) == (
        tab.voltages(),
        tab.graph("diagram", MARKS),
    )


def test_zooming_offers_to_refine(visit):
    tab = visit("?tool=diagram&points=36")
    tab.click("#diagram-draw")
    tab.says("36 of 36 points", "#diagram-status")
    expect(tab.locator("#diagram-refine")).to_be_hidden()
    tab.drag(tab.spot("diagram", 1.05, 150), tab.spot("diagram", 1.45, 5))
    tab.click("#diagram-refine")
    assert [tab.input_value(f"#{key}-box") for key in ("start", "stop", "points")] == ["1", "1.5", "36"]
    wait_until(lambda: tab.graph("diagram", "graph.layout.xaxis.range[1]") == pytest.approx(1.5, abs=0.01))


def test_a_reversed_range_is_refused(visit):
    tab = visit()
    tab.open_tool("diagram")
    tab.fill("#start-box", "5")
    tab.click("#diagram-draw")
    tab.says("is reversed", "#messages")


def test_equilibria_of_a_lone_neuron(visit):
    tab = visit()
    tab.open_tool("diagram")
    tab.click("#diagram-lone")
    tab.says("Hopf 0.724", "#diagram")
    tab.says("fold 3.974", "#diagram")


@pytest.mark.short_visit
def test_a_map_is_drawn_recoloured_and_clicked(visit):
    tab = visit("?tool=map&size=5")
    tab.click("#map-draw")
    tab.says(re.compile("25 of 25 points.*Share of antiphase"), "#map-status")
    tab.says("antiphase bursting", "#map .legend")
    tab.click_at("map", 3, 0.5)
    tab.says("Silent")
    assert (tab.link["g"], tab.link["g_ca"]) == ("3", "0.5")
    tab.select_option("#colour-select", "ratio")
    tab.says("1:1", "#map .legend")


def test_lags_and_the_return_map(visit):
    tab = visit("?i1=0.2&i2=0.2&g=0.05&tool=lags")
    tab.click("#lags-draw")
    tab.says("24 of 24", "#lags-status")
    tab.click_at(
        "lags", 20, tab.graph("lags", "graph.data.find(trace => trace.customdata?.[0] === 0).y.at(-1)")
    )
    tab.says("In-phase bursting")
    expect(tab.locator("#lags-stale")).to_be_empty()
    tab.open_tool("returns")
    assert tab.graph("returns", "graph.data[1].x.length") > 10


@pytest.mark.parametrize(
    ("drawn", "varied", "held", "named"),
    [
        ("points=3", ("g", "2"), ("g_ca", "2"), "gCa"),
        ("points=3&overlay=g_ca&values=1;2", ("g_ca", "2"), ("i2", "1"), "Iext 2"),
        ("points=3&param=delta_i", ("i2", "1"), ("i1", "3"), "Iext 1"),
        ("points=3&param=i_both", ("g", "1.5"), ("i1", "3"), "ΔI"),
    ],
)
def test_a_picture_of_other_settings_looks_stale_until_it_is_redrawn(visit, drawn, varied, held, named):
    tab = visit(f"?v=2&tool=diagram&{drawn}")
    opacity = "getComputedStyle(graph.parentElement).opacity"
    tab.click("#diagram-draw")
    tab.says("points. Drawn", "#diagram-status")
    tab.type_in(*varied)
    tab.idle()
    assert tab.graph("diagram", opacity) == "1"
    tab.type_in(*held)
    tab.says(f"other settings: {named}", "#diagram-stale")
    assert float(tab.graph("diagram", opacity)) < 0.5
    tab.click("#diagram-draw")
    expect(tab.locator("#diagram-stale")).to_be_empty()


def test_an_overlay_draws_with_the_values_that_it_suggests(visit):
    tab = visit("?tool=diagram&points=2")
    tab.select_option("#overlay-select", "g_k")
    tab.click("#diagram-draw")
    tab.says("6 of 6", "#diagram-status")
    tab = visit("?tool=diagram&points=2&overlay=g_ca")
    tab.click("#diagram-draw")
    tab.says("gCa = 2.5", "#diagram")


def test_both_directions_are_named_even_if_one_is_silent(visit):
    tab = visit("?show=lag&diagram=v%3D2%26points%3D4%26carry%3Dboth")
    tab.says("8 of 8", "#diagram-status")
    assert (
        tab.graph(
            "diagram", "graph.data.filter(t => t.name === 'going up').flatMap(t => [...t.x].filter(isFinite))"
        )
        == []
    )
    assert {"going up", "going down"} <= set(tab.locator("#diagram .legendtext").all_text_contents())


def answer_polls_of_the_map(tab, answers):
    """With these, and after them as the server does."""

    def answer(route):
        if route.request.post_data_json["tool"] == "map" and answers:
            route.fulfill(json=answers.pop(0))
        else:
            route.fallback()

    tab.route("**/_hco/watch", answer)


def test_cancel_and_draw_do_not_wait_out_a_pause_between_polls(visit):
    tab = visit("?tool=map&size=3")
    answer_polls_of_the_map(tab, [{"complete": False, "share": 0.5, "secondsLeft": None, "pauseMs": 3.6e6}])
    tab.click("#map-draw")
    tab.says("50%", "#map-status")
    tab.click("#map-cancel")
    wait_until(lambda: tab.asked("leave"))
    tab.click("#map-draw")
    tab.says("9 of 9 points", "#map-status")


def test_a_busy_server_is_asked_less_and_less_often_until_it_answers(visit):
    hurried = """window.waits = []; const unhurried = setTimeout;
    window.setTimeout = (action, ms, ...more) =>
      unhurried(action, [4000, 8000].includes(ms) ? (waits.push(ms), 0) : ms, ...more);"""
    tab = visit("?tool=map&size=3", prelude=hurried)
    answer_polls_of_the_map(tab, [{"error": "the server is busy", "retry": True}] * 4)
    tab.click("#map-draw")
    tab.says("9 of 9 points", "#map-status")
    assert tab.evaluate("waits") == [4000, 8000, 8000]
