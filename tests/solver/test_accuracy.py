import json
from functools import partial

import numpy as np
import pytest

from hco_core import Pulse, Scenario, simulate
from hco_core.solver import layout
from hco_core.solver.lanes import Lanes
from hco_core.solver.outcome import record_outcome
from hco_core.solver.single import integrate
from tests import reference
from tests.reference import worst_error_ms
from tests.rig import ROOT

BAR_MS = 0.25
# SciPy's DOP853 at 1e-11, with every spike from t = 0.
CASES = json.loads((ROOT / "tests/data/spike_times.json").read_text())


@pytest.mark.parametrize("name", CASES)
def test_reference_case(name):
    run = simulate(**CASES[name]["scenario"], cache=False)
    assert worst_error_ms(run.spikes, CASES[name]["spikes_ms"]) < BAR_MS / 10


def test_the_scipy_reference_reproduces_a_stored_case():
    case = CASES["burster-and-quiescent"]
    assert worst_error_ms(reference.solve(Scenario(**case["scenario"]))[0], case["spikes_ms"]) < 0.002


@pytest.mark.parametrize("width", [2, 4])
def test_lanes_give_the_very_bits_of_single_runs(width):
    scenarios = [Scenario(**case["scenario"]) for case in CASES.values()]
    for scenario, outcome in zip(
        scenarios,
        Lanes(width, Scenario()).run(partial(record_outcome, scenario=s) for s in scenarios),
        strict=True,
    ):
        run = simulate(scenario, cache=False)
        assert worst_error_ms(outcome.spikes, run.spikes) == 0
        assert outcome.final_state == run.final_state


@pytest.mark.filterwarnings("ignore:invalid value")  # in steps that SciPy goes on to reject
@pytest.mark.parametrize("seed", range(10))
def test_unseen_case_against_scipy(seed):
    draw = np.random.default_rng(seed).uniform
    currents, couplings = [((-0.1, 0.45), (0, 0.15)), ((4.2, 6), (1, 4)), ((1, 3.5), (1, 4))][seed % 3]
    scenario = Scenario(
        i1=draw(*currents),
        i2=draw(*currents),
        g=draw(*couplings),
        g_ca=draw(1, 2.2),
        g_ca2=draw(1, 2.2),
        tau_h_floor={3: 22.7, 4: 85, 5: 85}.get(seed, 62.7),
        duration=1500,
        pulses=[Pulse(1 + seed % 2, draw(600, 900), draw(1, 200), draw(-3, 3))],
    )
    expected = reference.solve(scenario)[0]
    assert sum(map(len, expected)) > 20
    assert worst_error_ms(simulate(scenario, cache=False).spikes, expected) < BAR_MS


def test_slowing_idle_gates_does_not_move_a_rebound_from_far_below():
    scenario = Scenario(initial="calm", g_ca=0.5, duration=900, pulses=[(1, 50, 400, -8)])
    run = simulate(scenario, cache=False)
    assert run.v.min() < -190
    assert len(run.spikes[0]) > 10
    assert worst_error_ms(run.spikes, reference.solve(scenario, "LSODA", 1e-11)[0]) < 0.01


def test_order_of_convergence_is_eight():
    """Fixed steps through one uncoupled spike, forced by a stop after each."""
    scenario = Scenario(g=0, duration=10, initial=(22, 0.15, 0.6, 0.15, 0.9, 0.01, 1e-4, 0) * 2)

    def final_v(step_ms):
        lanes = Lanes(1, Scenario())
        lane = lanes.lanes[0]
        lane.load(scenario, tolerance=1e6)
        for stop_ms in np.linspace(0, 0.64, round(0.64 / step_ms) + 1)[1:]:
            lane.rows[layout.STEP], lane.rows[layout.STOP], lane.rows[layout.PAUSE] = 1, stop_ms, np.inf
            lanes.step()
        return lane.state[:4]

    errors = [
        np.abs(final_v(step_ms) - final_v(0.002)).max() for step_ms in (0.08, 0.04)
    ]  # clear of round-off
    assert 7 < np.log2(errors[0] / errors[1]) < 10


def steps_and_spikes(scenario, tolerance, leaps):
    def task(lane):
        def run_past(time_ms):
            lane.rows[layout.LEAPS] = leaps
            return lane.run_past(time_ms)

        outcome = yield from record_outcome(lane, scenario, tolerance, run_past)
        return lane.steps, outcome.spikes

    return Lanes(1, Scenario()).run([task])[0]


@pytest.mark.parametrize("g", [0.2, 2, 4])
def test_leaping_over_the_synaptic_switch_saves_steps_and_no_accuracy(g):
    scenario = Scenario(i1=5, i2=4.98, g=g, g_ca=1, duration=600)
    exact = steps_and_spikes(scenario, 1e-12, False)[1]
    (careful, _), (leaping, spikes) = (steps_and_spikes(scenario, 1e-7, leaps) for leaps in (False, True))
    assert leaping < 0.92 * careful
    assert worst_error_ms(spikes, exact) < 0.001


def test_a_lane_keeps_its_bits_however_often_the_kernel_hands_back(monkeypatch):
    scenarios = [
        Scenario(g=2.25),
        Scenario(ca_influx=10, pump_rate=1e-5, initial=[-70, 0, 1, 0, 0.1, 0.8, 5, 0] * 2),
    ]
    usual = [integrate(scenario, ())[0].final_state for scenario in scenarios]
    monkeypatch.setattr("hco_core.solver.lanes._STEPS_PER_CALL", 7)
    assert [integrate(scenario, ())[0].final_state for scenario in scenarios] == usual


def test_a_spike_that_grazes_the_threshold_within_one_step_is_counted():
    def run(i1, tolerance):
        scenario = Scenario(neurons=1, i1=i1, g_na=0, g_k=2, g_ca=0, initial="calm", duration=20)
        return integrate(scenario, ((0, 0),), tolerance)

    low, high = 0, 20
    for _ in range(30):
        middle = (low + high) / 2
        low, high = (low, middle) if run(middle, 1e-13)[1][:, 1].max() > 20 else (middle, high)
    (over, samples), (under, _) = run(high + 0.001, 1e-7), run(high - 0.005, 1e-7)
    assert samples[:, 1].max() < 20
    assert (len(over.spikes[0]), len(under.spikes[0])) == (1, 0)


def test_a_tighter_tolerance_is_more_exact():
    case = CASES["tonic-weak-coupling"]
    loose, tight = (
        worst_error_ms(integrate(Scenario(**case["scenario"]), (), tolerance)[0].spikes, case["spikes_ms"])
        for tolerance in (1e-4, 1e-8)
    )
    assert tight < loose / 20
