"""Each model on the shelf, against SciPy and against published figures."""

import numpy as np
import pytest

import hco_core as hco
from hco_core import Scenario
from hco_core.model.builtin import BUILT_IN
from hco_core.solver.lanes import carry_on
from hco_core.sweeps.chunks import rhythms
from tests import classics
from tests.reference import worst_error_ms

slow = pytest.mark.slow
AGAINST_SCIPY = {
    "wang-rinzel": Scenario(model="wang-rinzel", g_ca=1, duration=600, pulses=[(2, 200, 30, -2)]),
    "slow inhibition": hco.preset("wang-rinzel-synchrony").replace(duration=600),
    "morris-lecar": Scenario(model="morris-lecar", i2=0.7, duration=15_000),
    "a long step across an onset": Scenario(
        model="morris-lecar",
        g=0.012,
        initial=(-34.02782242082964, 0.2151682788176398, 22.987185107091406, 0.7520284346511161),
    ),
    "matveev": Scenario(model="matveev", duration=120),
    "the paper's cell with a decaying synapse": Scenario(
        i1=0.2, i2=0.15, g=0.02, syn_rise=0.5, syn_decay=10, duration=350
    ),
    "three, with a gap": Scenario(
        model="wang-rinzel",
        neurons=3,
        synapses=[(1, 2, 1), (2, 1, 1), (2, 3, 2)],
        gaps=[(1, 3, 0.01)],
        syn_decay=1,
        duration=400,
    ),
    "five": Scenario(
        model="morris-lecar", neurons=5, g=0.002, i1=0.4, i2=0.45, i3=0.5, i4=0.35, i5=0.3, duration=6000
    ),
}


@pytest.mark.parametrize(
    "name", [pytest.param(name, marks=[slow] * (name not in BUILT_IN)) for name in AGAINST_SCIPY]
)
def test_events_are_where_scipy_has_them(name):
    run = hco.simulate(AGAINST_SCIPY[name], cache=False)
    assert min(map(len, run.spikes)) >= 2
    assert worst_error_ms(run.spikes, classics.solve(run.scenario)[0]) < 0.025


@pytest.mark.parametrize(
    ("model", "changes", "period_ms"),
    [
        *(
            ("wang-rinzel", {"syn_threshold": mv}, ms)
            for mv, ms in ((-40, 62.138), (-42, 68.673), (-44, 82.678))
        ),
        *(
            ("wang-rinzel", {"g_ca": 1, "syn_threshold": mv}, ms)
            for mv, ms in ((-40, 63.077), (-46, 118.622))
        ),
        ("morris-lecar", {}, 3229.356),
        ("morris-lecar", {"syn_threshold": -30}, 2634.861),
        ("morris-lecar", {"syn_threshold": 0}, 5989.6),
    ],
)
def test_a_pair_without_spikes_takes_turns_at_the_known_period(model, changes, period_ms):
    run = hco.simulate(model=model, **changes)
    assert (run.rhythm.regime, run.rhythm.settled) == ("antiphase oscillation", True)
    assert run.rhythm.period_ms == pytest.approx(period_ms, rel=1e-4)
    assert "active phase" in run.summary
    assert "spik" not in run.summary


def test_the_duty_cycle_is_the_share_of_the_active_phase():
    run = hco.simulate(model="wang-rinzel", i2=-0.1).resample(0.01)
    for v, neuron in zip(run.v, run.rhythm.neurons, strict=True):
        whole_cycles = (run.t >= neuron.onsets_ms[-4]) & (run.t < neuron.onsets_ms[-1])
        assert neuron.duty_cycle == pytest.approx((v[whole_cycles] > -50).mean(), abs=2e-3)


def test_an_oscillation_that_misses_the_models_level_is_timed_at_its_own():
    usual, missed = (hco.simulate(model="wang-rinzel", v_active=mv) for mv in (-50, 30))
    assert missed.rhythm.regime == usual.rhythm.regime
    assert missed.rhythm.period_ms == pytest.approx(usual.rhythm.period_ms, rel=1e-5)
    assert np.array_equal(missed.v, usual.v)


@pytest.mark.parametrize(
    ("start", "spikes", "period_ms"),
    [
        ("seven", 7, 41.818),
        ("eight", 8, 45.993),
        ("nine", 9, 50.443),
        ("ten", 10, 55.1),
        ("eleven", 11, 59.896),
    ],
)
def test_matveevs_five_rhythms(start, spikes, period_ms):
    rhythm = hco.simulate(hco.preset(f"matveev-{start}")).rhythm
    assert (rhythm.regime, set(rhythm.neurons[0].spikes_per_burst)) == ("antiphase bursting", {spikes})
    assert rhythm.period_ms == pytest.approx(period_ms, rel=1e-4)


@slow
def test_slow_inhibition_puts_a_pair_in_phase():
    points = hco.sweep(hco.preset("wang-rinzel-synchrony"), "syn_decay", values=[0, 200, 0], workers=1)
    assert [point.regime.split()[0] for point in points] == ["antiphase", "in-phase", "antiphase"]
    assert points[1].rhythm.period_ms == pytest.approx(95.17, rel=1e-4)


@slow
def test_a_batch_may_mix_models_and_synapses():
    scenarios = [
        Scenario(model=model, duration=300, syn_decay=decay_ms)
        for decay_ms in (5, 0, 7)
        for model in ("wang-rinzel", "morris-lecar")
    ]
    alone = [hco.simulate(scenario, cache=False).final_state for scenario in scenarios]
    assert [result["final_state"] for result in rhythms(scenarios, carry_on)] == alone


@slow
def test_a_run_goes_on_from_its_final_state_with_or_without_the_synaptic_gate():
    gated = hco.preset("wang-rinzel-synchrony").replace(duration=400)
    half = hco.simulate(gated, duration=200)
    assert half.variable("S")[:, -1] == pytest.approx(half.final_state[2::3])
    assert min(half.final_state[2::3]) > 0.1
    rest = hco.simulate(half.scenario, initial=half.final_state)
    assert rest.final_state == pytest.approx(hco.simulate(gated).final_state, rel=1e-4)
    instant = hco.simulate(rest.scenario, syn_decay=0)
    assert (len(instant.final_state), tuple(instant.v[:, 0])) == (4, half.final_state[::3])


@pytest.mark.parametrize("model", list(BUILT_IN)[1:])
def test_the_strongest_pulse_drives_the_voltage_as_far_as_scipy_has_it(model):
    run = hco.simulate(model=model, duration=100, pulses=[(1, 10, 20, -50), (2, 10, 20, 50)], cache=False)
    v_mv = classics.solve(run.scenario, 1e-8, "LSODA")[2]
    for extreme in (np.min, np.max):  # both are read at steps, which miss the very top of a spike
        assert extreme(run.v, axis=1) == pytest.approx(extreme(v_mv, axis=1), abs=0.5)
    assert Scenario(model=model, initial=run.final_state).initial == run.final_state


@slow
@pytest.mark.parametrize(
    ("g", "period_ms", "multiplier"),
    [
        (0.004, 1470.6, 0.0998),
        (0.006, 1440.2, 0.2651),
        (0.008, 1532.2, 0.1749),
        (0.01, 1604.5, 0.1235),
        (0.014, 1704.1, 0.0709),
    ],
)
def test_orbits_of_morris_lecar_against_those_that_yu_and_thomas_found_with_matcont(g, period_ms, multiplier):
    orbit = hco.periodic_orbit(model="morris-lecar", syn_threshold=30, g=g)
    assert orbit.period_ms == pytest.approx(period_ms, rel=1e-4)
    assert orbit.multipliers[1].real == pytest.approx(multiplier, rel=5e-3)
