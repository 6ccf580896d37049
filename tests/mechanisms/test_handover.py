import json
import math

import pytest

import hco_core as hco
from hco_core.cli import main

NEVER = math.inf


@pytest.mark.parametrize(
    ("changes", "cut", "hold", "mechanism"),
    [
        ({"model": "morris-lecar"}, 0, 0.85, "release"),
        ({"model": "morris-lecar", "syn_threshold": -30}, NEVER, 0, "escape"),
        ({"model": "wang-rinzel"}, 0, NEVER, "release"),
        ({"model": "wang-rinzel", "g_ca": 1}, NEVER, -0.05, "escape"),
        ({}, 0.14, NEVER, "release"),
        ({"i1": 5, "i2": 4.98, "g": 4, "g_ca": 1}, NEVER, NEVER, "mutual"),
    ],
)
def test_the_delays_are_those_found_with_scipy(changes, cut, hold, mechanism):
    found = hco.handover(**changes)
    within = 0.01 if "model" in changes else 0.1  # the default pair's bursts differ by a spike
    assert (found.cut.delay, found.hold.delay) == pytest.approx((cut, hold), abs=within)
    assert found.mechanism == mechanism
    assert found.summary.lower().startswith(mechanism)


def test_weakly_coupled_oscillators_are_independent():
    assert hco.handover(model="morris-lecar", i1=0.4, i2=0.4, g=2e-4).mechanism == "independent"


def test_the_two_turns_of_an_unequal_pair_swap_with_the_neurons():
    one = hco.handover(model="morris-lecar", i1=0.7, cell=1)
    mirrored = hco.handover(model="morris-lecar", i2=0.7, initial=[-40, 0.6, 40, 0.3], cell=2)
    assert (one.cut.due_ms, one.hold.delay) == pytest.approx(
        (mirrored.cut.due_ms, mirrored.hold.delay), rel=1e-3
    )
    assert abs(hco.handover(one.scenario, cell=2).cut.due_ms / one.cut.due_ms - 1) > 0.05


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        ({"g": 0.3}, "does not take turns: it is silent"),
        ({"neurons": 1}, "for a pair"),
        ({"synapses": [(1, 2, 1)]}, "both ways"),
        ({"cell": 3}, "only 2 neurons"),
    ],
)
def test_a_pair_that_takes_no_turns_says_so(changes, reason):
    with pytest.raises(hco.InputError, match=reason):
        hco.handover(**changes)


def test_it_colours_a_diagram_and_a_map():
    scenario = hco.Scenario(model="wang-rinzel")
    points = hco.sweep(scenario, "g_ca", values=[0.1, 0.3, 1], handover=True)
    assert [point.handover for point in points] == [None, "release", "escape"]
    marks = {trace.name: list(trace.x) for trace in points.plot("handover").data}
    assert (marks["release"], marks["escape"]) == ([pytest.approx(0.3)], [1])
    assert list(points.to_frame()["handover"]) == ["", "release", "escape"]
    rows = hco.parameter_map(scenario, ("g", 0, 0.3), ("g_ca", 0.3, 1), 2, handover=True)
    assert {trace.name for trace in rows.plot("handover").data} >= {
        "release (25%)",
        "escape (25%)",
        "no turns (50%)",
    }


def test_the_command(capsys):
    assert main(["handover", "--model", "wang-rinzel", "--json"]) == 0
    printed = json.loads(capsys.readouterr().out)
    assert (printed["mechanism"], printed["hold_delay"]) == ("release", None)
    assert printed["scenario"]["model"] == "wang-rinzel"
