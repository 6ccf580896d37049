"""What the tools say about the classic models and small circuits."""

import csv
import json
from types import SimpleNamespace

import numpy as np
import pytest

import hco_core as hco
from components.panels import meanings
from hco_core.cli import commands, main
from hco_core.model.builtin import BUILT_IN
from hco_core.sweeps.ensemble_wording import trend_sentence
from hco_core.sweeps.estimates import Estimate, share


def test_large_and_small_rebounds_in_turn_have_the_longer_period():
    pair = hco.Scenario(model="wang-rinzel", syn_threshold=-50.5, syn_decay=40, g_ca=1.56)
    rhythm = (run := hco.simulate(pair)).rhythm
    assert rhythm.regime == "antiphase oscillation"
    assert "Each cycle holds 2 unlike active phases" in run.summary
    assert rhythm.period_ms == pytest.approx(hco.periodic_orbit(pair).period_ms, rel=1e-3)


def test_one_period_at_an_uneven_lag_is_called_one_to_one():
    (point,) = hco.sweep(hco.preset("chain"), "w_1_3", values=[0.683])
    assert (point.regime, point.rhythm.locking) == ("1:1 locked", (1, 1))


def test_phase_durations_are_in_the_readings_tables_and_diagram(capsys):
    run = hco.simulate(model="wang-rinzel", sample_ms=0)
    (first, _), phases = run.rhythm.neurons, run.to_frame("phases").query("neuron == 1")
    assert np.interp(phases.end_ms, run.t, run.v[0]) == pytest.approx(run.scenario.v_active, abs=1)
    assert phases.active_ms.iloc[-1] == pytest.approx(first.active_ms, rel=1e-4)
    assert first.active_ms == pytest.approx(first.duty_cycle * first.period_ms)
    swept = hco.sweep(run.scenario, "g", values=[run.scenario.g, 0.4])
    assert swept.to_frame().active1_ms[0] == pytest.approx(first.active_ms, rel=1e-4)
    assert swept.plot("active").layout.yaxis.title.text == "Active for (ms)"
    assert main(["simulate", "--json"]) == 0
    document = json.loads(capsys.readouterr().out)
    assert set(document["rhythm"]["neurons"][0]["ends_ms"]) <= set(document["spikes"][0])
    assert main(["simulate", "--table", "phases", "--out", "-"]) == 0
    header = next(csv.reader(capsys.readouterr().out.splitlines()))
    assert header[:4] == ["neuron", "onset_ms", "end_ms", "active_ms"]


@pytest.mark.slow
def test_the_level_that_only_measures_ends_no_branch():
    pair = hco.preset("wang-rinzel-release")
    usual, lower = (hco.follow_orbit(each, "g", 0.02, 1) for each in (pair, pair.replace(v_active=-56)))
    for branch in (usual, lower):
        assert [(kind, value) for kind, value, _ in branch.bifurcations] == [
            ("hopf", pytest.approx(0.07573, abs=1e-5)),
            ("fold", pytest.approx(0.38576, abs=1e-5)),
        ]
        assert "too unstable to follow" in branch.summary and "period has grown" in branch.summary


@pytest.mark.parametrize("slowly", [{}, {"phi": 1e-6, "duration": 5e7}], ids=["usual", "relaxation limit"])
def test_morris_lecar_escapes_synaptically_at_a_low_threshold_and_intrinsically_at_0(slowly):
    pair = hco.Scenario(model="morris-lecar", **slowly)
    low, middle = (hco.handover(pair, syn_threshold=level) for level in (-30, 0))
    assert [(each.mechanism, each.kind) for each in (low, middle)] == [
        ("escape", "synaptic"),
        ("escape", "intrinsic"),
    ]
    assert "of the synaptic kind" in low.summary
    swept = hco.sweep(pair, "syn_threshold", values=[-30, 0], handover=True)
    assert list(swept.to_frame().handover_kind) == ["synaptic", "intrinsic"]


def said_of(survivors, jitters):
    """The sentence for a diagram with 40 runs a point. A jitter is a value and its uncertainty."""
    ensembles = [
        SimpleNamespace(seeds=40, survival=share(count, 40), period_cv=Estimate(cv, cv - spread, cv + spread))
        for count, (cv, spread) in zip(survivors, jitters, strict=True)
    ]
    points = [SimpleNamespace(value=x, ensemble=each, error=None) for x, each in enumerate(ensembles, 1)]
    axis = SimpleNamespace(count=len(points), quantity=SimpleNamespace(symbol="G"))
    plan = SimpleNamespace(axis=axis, size=len(points), series=[0], scenario=hco.Scenario())
    return trend_sentence(SimpleNamespace(finished=points, plan=plan))


def test_a_trend_is_told_by_its_rises_and_falls():
    jitters = [(0.031, 0.002), (0.029, 0.002), (0.034, 0.002), (0.04, 0.003), (0.069, 0.01), (0.21, 0.04)]
    said = said_of([40, 0, 0, 0, 0, 0, 0], [*jitters, (0.23, 0.9)])
    assert "at the end falls from 100% at 1 to 0% at 2;" in said
    assert "the jitter of the period rises from 2.9% at 2 to 21% at 6 " in said
    assert "no clear trend" in said_of([40, 39, 40], [(0.03, 0.01), (0.035, 0.01), (0.032, 0.01)])


def test_the_interval_of_a_few_survivors_does_not_set_the_axis():
    swept = hco.sweep(hco.Scenario(model="wang-rinzel", noise=0.1), "g_ca", 0.18, 0.36, 7, seeds=12)
    largest = max(point.ensemble.period_cv.value for point in swept if point.ensemble.period_cv)
    assert 100 * largest < swept.plot("jitter").layout.yaxis.autorangeoptions.clipmax < 200 * largest


def test_a_lag_map_claims_only_what_has_locked_and_settled():
    unwired = hco.phase_lag_map(grid=3, neurons=3, g=0, i1=5, i2=5.2, i3=5.4)
    assert "did not all lock" in meanings.of_lag_map(unwired, is_complete=True)
    slow = hco.phase_lag_map(grid=4, model="matveev", neurons=3)
    assert "too few to be sure" in meanings.of_lag_map(slow, is_complete=True)


def test_the_plane_does_not_promise_rest_after_a_short_run():
    model, cell = BUILT_IN["morris-lecar"], {"model": "morris-lecar", "neurons": 1}
    assert "each path ends" not in meanings.of_plane(model, hco.simulate(**cell, i1=0.4, duration=900).rhythm)
    assert "each path ends" in meanings.of_plane(model, hco.simulate(**cell).rhythm)


def test_a_long_run_shows_how_long_it_will_take(monkeypatch, capsys):
    monkeypatch.setattr(commands, "_LONG_IN_A_LOG_S", 0)
    assert main(["simulate", "--duration", "20000", "--no-cache"]) == 0
    shown = capsys.readouterr().err
    assert "simulate:" in shown and " left" in shown
