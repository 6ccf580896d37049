"""What the public functions take."""

import dataclasses
import inspect

import numpy as np
import pandas as pd
import pytest

import hco_core as hco
from hco_core import InputError, Pulse, Scenario
from hco_core.api import progress
from hco_core.model.changes import Changes

SHORT = Scenario(duration=1500)
PULSES = (Pulse(1, 100, 50, -2), Pulse(2, 300, 20.5, 1))
COMPUTING = [
    function
    for name in hco.__all__
    if inspect.isfunction(function := getattr(hco, name)) and name not in ("preset", "to_link", "from_link")
    if not name.endswith(("_scenario", "_model", "_figure", "_recording"))
]


@pytest.mark.parametrize("values", [[2, 0.1, 2, 1 / 3], np.array([2, 0.1, 2, 1 / 3]), pd.Series([1.5])])
def test_a_sweep_has_a_point_for_each_value_as_given(values):
    points = hco.sweep(SHORT, "g", values=values, g_ca=2)
    assert [point.scenario for point in points] == [SHORT.replace(g=g, g_ca=2) for g in values]
    assert [point.value for point in points] == list(values)


def test_listed_values_are_carried_in_order_of_size():
    listed, spaced = (
        hco.sweep(SHORT, "g", carry="both", **where)
        for where in ({"values": iter([2, 1, 1.5])}, {"start": 1, "stop": 2, "points": 3})
    )
    assert [point.final_state for point in listed] == [spaced[k].final_state for k in (2, 0, 1, 5, 3, 4)]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({}, "either start"),
        ({"start": 0, "stop": 1, "values": [1]}, "either start"),
        ({"values": []}, "1 to 100000 numbers"),
        ({"values": 1.5}, "a list of numbers"),
        ({"values": [1, np.nan]}, "a value of g must be"),
        ({"values": [[1, 2]]}, "a value of g must be"),
        ({"values": [0, 1], "log": True}, "above 0"),
        ({"values": [1], "gca": 1}, "did you mean g_ca"),
    ],
)
def test_a_bad_sweep_is_explained(arguments, message):
    with pytest.raises(InputError, match=message):
        hco.sweep(SHORT, "g", **arguments)


def test_keywords_change_the_scenario():
    assert hco.parameter_map(SHORT, ("g", 0, 1), ("g_ca", 1, 2), 2, i1=3)[1][1].scenario.i1 == 3
    assert hco.lyapunov(SHORT, g=0, measure_ms=500) == hco.lyapunov(SHORT.replace(g=0), measure_ms=500)
    assert hco.equilibria(g_ca=1).bifurcations == hco.equilibria(Scenario(g_ca=1)).bifurcations
    assert hco.equilibria(g_ca=1).bifurcations != hco.equilibria().bifurcations
    lag_map = hco.phase_lag_map(hco.preset("tonic"), np.array(2), cycles=8, g=0.1)
    assert {trajectory.point.scenario.g for trajectory in lag_map.trajectories} == {0.1}


def test_editors_and_jupyter_know_every_keyword():
    fields = [field.name for field in dataclasses.fields(Scenario)]
    assert list(Changes.__annotations__) == fields
    assert len(COMPUTING) == 17
    assert list(inspect.signature(Scenario).parameters) == fields
    for function in COMPUTING:
        assert inspect.signature(function).parameters.keys() >= set(fields)
        assert "Changes" in str(function.__annotations__["changes"])


@pytest.mark.parametrize(
    ("given", "meant"),
    [
        ({"g": np.array(2.0), "neurons": np.array(3), "i1": np.float32(1)}, {"g": 2, "neurons": 3, "i1": 1}),
        ({"pulses": PULSES[0]}, {"pulses": PULSES[:1]}),
        ({"pulses": np.array(PULSES[0])}, {"pulses": PULSES[:1]}),
        ({"pulses": np.array(PULSES)}, {"pulses": PULSES}),
        ({"pulses": list(np.array(PULSES))}, {"pulses": PULSES}),
        ({"pulses": pd.DataFrame(PULSES)}, {"pulses": PULSES}),
        ({"pulses": np.empty((0, 4))}, {}),
        (
            {"synapses": hco.Synapse(1, 2), "gaps": np.array([[2, 1, 0.5]])},
            {"synapses": [(1, 2)], "gaps": [(1, 2, 0.5)]},
        ),
        ({"initial": np.reshape(Scenario().initial, (2, 8))}, {}),
        ({"neurons": 1, "initial": np.array(Scenario().initial[:8])}, {"neurons": 1}),
    ],
)
def test_arrays_and_single_items(given, meant):
    assert Scenario(**given) == Scenario(**meant)
    assert hco.to_link(Scenario(**given)) == hco.to_link(Scenario(**meant))


@pytest.mark.parametrize(
    "given",
    [{"g": np.array([1, 2])}, {"g": np.array(True)}, {"pulses": np.ones((2, 3))}, {"pulses": np.array(1)}],
)
def test_an_array_of_the_wrong_shape_is_refused(given):
    with pytest.raises(InputError, match=next(iter(given)).rstrip("s")):
        Scenario(**given)


def test_only_long_work_shows_progress(monkeypatch, capsys):
    def printed(**options):
        hco.sweep(SHORT, "g", 1, 2, 3, **options)
        return capsys.readouterr()

    monkeypatch.setattr(progress, "LONG_S", 3600)
    assert printed() == ("", "")
    monkeypatch.setattr(progress, "LONG_S", 0)
    assert printed(progress=False) == ("", "")
    assert "sweep of 3 points: 100%" in printed().err
