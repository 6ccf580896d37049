"""The noise itself, and the solver under it."""

import numpy as np
import pytest
from scipy import stats

import hco_core as hco
from hco_core.model.noise import noise_hold_ms, ornstein_uhlenbeck, white
from hco_core.model.signals import noise_current
from hco_core.solver.lanes import carry_on, side_by_side
from hco_core.solver.outcome import record_outcome
from hco_core.solver.single import integrate
from tests import classics, reference

NOISY = hco.Scenario(noise=0.2, noise_seed=7, duration=2500)
PASSIVE = hco.Scenario(model="wang-rinzel", g_ca=0, g=0, noise=0.1, duration=100_000)


def simulate(*arguments, **changes):
    return hco.simulate(*arguments, cache=False, progress=False, **changes)


def test_the_sequence_is_that_of_stored_links():
    assert ornstein_uhlenbeck(1, 0, 0, 3, 5.0) == pytest.approx(
        [-0.49110979, -0.86096846, -0.52637656], abs=1e-7
    )


def test_white_values_are_normal_and_independent():
    values = white(3, 0, 0, 100_000)
    assert stats.kstest(values, "norm").pvalue > 0.01
    others = (white(3, 0, 1, 100_000), white(3, 1, 0, 100_000), white(4, 0, 0, 100_000))
    assert max(abs(np.corrcoef(values, other)[0, 1]) for other in others) < 0.01


@pytest.mark.parametrize("tau_ms", [0.1, 5.0, 40.0])
def test_it_has_the_spread_and_the_correlation_time_asked_for(tau_ms):
    values, lag = ornstein_uhlenbeck(1, 0, 0, 10**6, tau_ms), round(tau_ms / noise_hold_ms(tau_ms))
    assert values.std() == pytest.approx(1, abs=0.015)
    assert np.corrcoef(values[lag:], values[:-lag])[0, 1] == pytest.approx(np.exp(-1), abs=0.02)


def test_it_is_stationary_from_the_start():
    assert np.std([ornstein_uhlenbeck(seed, 0, 0, 1, 5.0) for seed in range(2000)]) == pytest.approx(
        1, abs=0.05
    )


def test_any_stretch_has_the_very_same_values():
    whole = ornstein_uhlenbeck(9, 2, 0, 5000, 5.0)
    assert np.array_equal(ornstein_uhlenbeck(9, 2, 4093, 50, 5.0), whole[4093:4143])


@pytest.mark.parametrize(("tau_ms", "c_m"), [(5, 1), (1, 2), (20, 0.1)])
def test_a_passive_membrane_has_the_exact_spread(tau_ms, c_m):
    v = simulate(PASSIVE, noise_tau=tau_ms, c_m=c_m, sample_ms=1000).resample(2).v[:, 200:]
    exact_mv = PASSIVE.noise / PASSIVE.g_leak * np.sqrt(tau_ms / (tau_ms + c_m / PASSIVE.g_leak))
    assert v.std() == pytest.approx(exact_mv, rel=0.025)  # three standard errors
    assert abs(np.corrcoef(v)[0, 1]) < 0.05


@pytest.mark.parametrize("model", ["nagornov", "wang-rinzel"])
def test_the_solver_follows_scipy_through_the_same_signal(model):
    scenario = hco.Scenario(model=model, noise=0.3, noise_tau=8, duration=150, pulses=[(1, 20.3, 30, -1)])
    edges_ms = np.arange(0, 150, hold_ms := noise_hold_ms(8))
    held = [
        hco.Pulse(k + 1, start_ms, hold_ms, float(noise_current(scenario, k, start_ms + hold_ms / 2)))
        for start_ms in edges_ms.round(9)
        for k in range(2)
    ]
    as_pulses = type("Held", (), vars(scenario) | {"pulses": [*scenario.pulses, *held]})
    expected = classics.solve(as_pulses, 1e-9)[0]
    assert sum(map(len, expected)) >= 3
    assert reference.worst_error_ms(simulate(scenario).spikes, expected) < 0.01


def test_a_seed_fixes_the_run_whatever_the_sampling_lane_or_duration():
    run = simulate(NOISY)
    assert simulate(NOISY, sample_ms=0).final_state == run.resample(1).final_state == run.final_state
    zoomed, _ = integrate(NOISY, ((0, 5), (1000.2, 0), (1200, 5)))
    assert zoomed.final_state == run.final_state
    crowd = [NOISY.replace(noise_tau=1.3), NOISY, NOISY.replace(noise=0), NOISY.replace(noise_seed=8), NOISY]
    ends = side_by_side(crowd, [lambda lane, s=s: record_outcome(lane, s) for s in crowd], carry_on)
    assert [end.final_state == run.final_state for end in ends] == [False, True, False, False, True]
    for short, long in zip(run.spikes, simulate(NOISY, duration=5000).spikes, strict=True):
        assert np.array_equal(short, long[long < NOISY.duration])


def test_a_run_carries_on_with_the_same_signal():
    forced = hco.Scenario(model="wang-rinzel", noise=0.1, drives=[(2, 70, 0.1)], duration=600)
    first = simulate(forced, duration=333.3)
    rest = simulate(forced, initial=first.final_state, signal_start=333.3, duration=266.7)
    assert rest.final_state == pytest.approx(simulate(forced).final_state, abs=1e-4)


def test_a_further_neuron_leaves_the_others_noise_alone():
    pair, triple = (simulate(PASSIVE, neurons=n, duration=200).resample(1) for n in (2, 3))
    assert triple.current("ext")[:2] == pytest.approx(pair.current("ext"))
    assert triple.v[:2] == pytest.approx(pair.v, abs=1e-5)


def test_noise_parts_exact_copies():
    run = simulate(NOISY, i1=0.2, i2=0.2, initial="both")
    assert not np.allclose(*run.v)
    assert "exact copies" not in run.summary
