"""Naming in noise, and figures over many seeds."""

import numpy as np
import pytest
from scipy import stats

import hco_core as hco
from hco_core.analysis.locking import find_locking
from hco_core.base.errors import NotApplicable
from hco_core.mechanisms.handover import compute_handover
from hco_core.mechanisms.orbit_search import find_orbit
from hco_core.sweeps.engine import finish
from hco_core.sweeps.ensemble_wording import trend_sentence
from hco_core.sweeps.ensembles import compute_ensemble
from hco_core.sweeps.estimates import Moments, share
from hco_core.sweeps.robustness import robustness_plan
from hco_core.sweeps.study import compute_points, compute_study

SMOOTH = hco.Scenario(model="wang-rinzel", noise=0.1)


def rhythms(scenario, engine, seeds=10):
    runs = [scenario.replace(noise_seed=seed) for seed in range(1, seeds + 1)]
    return [point.rhythm for point in finish(compute_points(runs, engine))]


@pytest.mark.parametrize(
    ("preset", "changes", "name"),
    [
        ("quiescent", {"noise": 0.2}, "antiphase bursting"),
        ("tonic", {"noise": 0.2}, "antiphase spiking"),
        ("gap-pair", {"noise": 0.1}, "in-phase bursting"),
        ("motif", {"noise": 0.05}, "travelling wave"),
        ("bursters", {"noise": 0.02, "g": 0}, "unlocked"),
        ("bursters", {"noise": 0.05, "neurons": 1}, "bursting"),
        ("tonic", {"noise": 0.2, "neurons": 1}, "tonic spiking"),
        ("quiescent", {"noise": 0.05, "g": 0}, "silent"),
        ("rebound", {"noise": 0.1}, "rest"),
        ("wang-rinzel-escape", {"noise": 0.15}, "antiphase oscillation"),
        ("wang-rinzel-release", {"noise": 0.1, "g": 0, "v_active": -45}, "silent"),
        ("morris-lecar-escape", {"noise": 0.3}, "antiphase oscillation"),
        ("matveev-nine", {"noise": 0.1}, "antiphase bursting"),
    ],
)
def test_the_name_does_not_flicker(engine, preset, changes, name):
    assert {rhythm.name for rhythm in rhythms(hco.preset(preset).replace(**changes), engine)} == {name}


def test_a_slow_crossing_counts_once_however_often_noise_repeats_it():
    run = hco.simulate(SMOOTH, g_ca=1, noise=1, noise_tau=0.2, v_active=-70, duration=3000, progress=False)
    onsets_ms = run.rhythm.neurons[0].onsets_ms
    assert len(run.spikes[0]) > 1.2 * len(onsets_ms)
    assert run.rhythm.period_ms == pytest.approx(113, rel=0.15)
    assert run.rhythm.period_cv < 0.2


def test_a_lock_survives_a_missed_turn_but_not_a_steady_drift():
    jitter = np.random.default_rng(1).normal(0, 0.04, 30)
    assert find_locking(np.delete(np.arange(30) + 0.5 + jitter, 12), True) == (1, 1)
    assert find_locking(1.5 * np.arange(30) + jitter / 2, True) == (3, 2)
    assert find_locking(1.04 * np.arange(30) + jitter, True) is None
    assert find_locking(1.01 * np.arange(30) + jitter / 100, True) is None


def test_the_jitter_is_that_of_the_onsets():
    run = hco.simulate(SMOOTH, duration=6000, progress=False)
    first, second = (train[train >= run.rhythm.transient_ms] for train in run.spikes)
    cycles_ms = np.diff(first)
    assert run.rhythm.period_cv == pytest.approx(cycles_ms.std(ddof=1) / cycles_ms.mean())
    lags = (second[second.searchsorted(first[:-1])] - first[:-1]) / cycles_ms
    assert run.rhythm.lag_jitter == pytest.approx(lags.std(ddof=1), rel=0.05)
    assert f"jitters by {100 * run.rhythm.period_cv:.2g}%" in run.summary
    calm = hco.simulate(SMOOTH, noise=0, progress=False).rhythm
    assert (calm.period_cv, calm.lag_jitter, calm.entrainment) == (None, None, None)


def test_weak_noise_jitters_in_proportion(engine):
    weak, weaker = (finish(compute_ensemble(SMOOTH.replace(noise=x), 8, engine)) for x in (0.01, 0.005))
    assert weak.period_cv.value == pytest.approx(2 * weaker.period_cv.value, rel=0.03)


def test_an_ensemble_sums_up_its_single_runs(caching_engine):
    fragile = SMOOTH.replace(g_ca=0.342)
    found, single = (
        finish(compute_ensemble(fragile, 30, caching_engine)),
        rhythms(fragile, caching_engine, 30),
    )
    going = [x for x in single if x.name == "antiphase oscillation" and x.neurons[0].onsets_ms[-1] > 800]
    assert found.seeds == 30
    assert 0 < len(going) < 30
    assert found.survival.value == pytest.approx(len(going) / 30, abs=0.07)
    assert found.period_cv.low < np.mean([x.period_cv for x in going]) < found.period_cv.high
    assert sum(each.value for each in found.time_in.values()) == pytest.approx(1)
    assert {"1 against 2", "silent"} <= found.time_in.keys()
    assert vars(finish(compute_ensemble(fragile, 30, caching_engine))) == vars(found)


def test_without_noise_one_run_stands_for_all(engine):
    found = finish(compute_ensemble(SMOOTH.replace(noise=0), 10**6, engine))
    assert (found.seeds, found.survival, found.period_cv) == (10**6, (1, 1, 1), None)


def test_noise_moves_a_circuit_among_its_rhythms(engine):
    def visited(noise):
        found = finish(compute_ensemble(hco.Scenario(model="matveev", noise=noise), 8, engine))
        return {name for name, each in found.time_in.items() if each.value > 0.05}

    assert visited(0.005) == {"1 against 2, 9 spikes"}
    assert visited(0.2) >= {"1 against 2, 9 spikes", "1 against 2, 10 spikes"}


def test_slow_spikes_after_fast_ones_are_no_silence(engine):
    found = finish(compute_ensemble(hco.preset("tonic").replace(noise=0.05, duration=1000), 3, engine))
    assert found.time_in["1 against 2"].value > 0.5
    assert found.time_in.get("silent", [0])[0] < 0.02


def test_the_intervals_are_wilsons_and_students():
    for count in (0, 7, 20):
        expected = stats.binomtest(count, 20).proportion_ci(method="wilson")
        assert share(count, 20)[1:] == pytest.approx(tuple(expected), abs=1e-6)
    moments, values = Moments(), [3.0, 4.5, 5.0, 3.5]
    for value in values:
        moments.add(value)
    assert moments.mean()[1:] == pytest.approx(tuple(stats.ttest_1samp(values, 0).confidence_interval()))


def test_the_sentence_of_a_diagram_follows_its_figures(engine):
    study = finish(compute_study(robustness_plan(SMOOTH), engine, seeds=12))
    shares = [point.ensemble.survival.value for point in study.points]
    assert (shares[0], shares[1], shares[-1]) == (0, 1, 0)
    first_zero = next(point.values["g_ca"] for point in study.points[1:] if not point.ensemble.survival.value)
    said = trend_sentence(study)
    assert f"end rises from 0% at 0.15 to 100% at 0.18, then falls to 0% at {first_zero:.2f};" in said
    assert "the jitter of the period rises from 3% at 0.18" in said


def test_tools_that_need_an_orbit_leave_the_forcing_out(engine):
    forced, calm = SMOOTH.replace(drives=[(1, 60, 0.3)]), SMOOTH.replace(noise=0)
    assert find_orbit(forced, engine).period_ms == find_orbit(calm, engine).period_ms
    assert compute_handover(forced, 1, engine).cut.delay == compute_handover(calm, 1, engine).cut.delay
    with pytest.raises(NotApplicable, match="cannot be followed along those"):
        hco.follow_orbit(calm, "noise", 0, 1)
