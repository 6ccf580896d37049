import numpy as np
import pytest
from scipy.integrate import solve_ivp

from hco_core import InputError, Scenario, periodic_orbit, preset, simulate
from hco_core.mechanisms.orbit import held_run
from hco_core.solver.between_steps import Even
from hco_core.solver.lanes import carry_on
from tests import reference

LONE = Scenario(neurons=1, i1=0.2)


@pytest.mark.parametrize(
    "scenario",
    [
        Scenario(duration=400, g=4),
        preset("motif").replace(duration=300, gaps=[(1, 2, 0.1)]),
        Scenario(duration=200, g_na=200, c_m=0.5, g_k=50, i1=20, syn_slope=200, g=10),
        Scenario(neurons=1, duration=400, pulses=[(1, 20.01, 100, -30), (1, 300.003, 0.3, 50)]),
        Scenario(
            neurons=1, duration=300, i1=20, ca_influx=10, g_ca=5, kca_on=200, h_t_half=-60, h_t_slope=10
        ),
    ],
    ids=["pair", "three", "sharpest spikes", "deep pulse", "much calcium"],
)
def test_a_sample_is_where_the_solver_would_land(scenario):
    even = simulate(scenario, sample_ms=5).resample(0.013)
    v, states = even.v[0], even.to_frame().to_numpy()[:, 1:]
    peaks = 1 + np.flatnonzero((v[1:-1] > v[:-2]) & (v[1:-1] > v[2:]) & (v[1:-1] > 20))
    sharpest = 1 + np.argsort(abs(np.diff(even.v, 2)).max(axis=0))[-300::15]
    rows = [k for k in (*peaks[::4], *sharpest, *range(0, len(v), 2000)) if even.t[k] >= 10]
    landed = [simulate(scenario, duration=even.t[k], sample_ms=1e3, cache=False).final_state for k in rows]
    errors = abs(states[rows] - np.array(landed)[:, : states.shape[1]]).reshape(len(rows), -1, 8)
    assert len(peaks) >= 3
    assert errors[..., 0].max() < 0.1
    assert errors[..., 1:].max() < 0.005


def test_against_scipy():
    scenario = Scenario(duration=150)
    even = simulate(scenario).resample(0.01)
    options = {
        "args": (reference.constants(scenario),),
        "rtol": 1e-10,
        "atol": reference.absolute_tolerances(1e-10),
    }
    expected = solve_ivp(reference.slope, (0, 150), scenario.initial, "DOP853", even.t, **options).y[::8]
    assert expected.max() > 40
    assert abs(even.v - expected).max() < 0.1


def test_the_mean_is_the_time_average():
    steps = simulate(LONE, sample_ms=0)
    average_mv = np.trapezoid(steps.v[0], steps.t) / LONE.duration
    assert abs(simulate(LONE).v[0].mean() - average_mv) > 10
    assert simulate(LONE).resample(0.05).v[0].mean() == pytest.approx(average_mv, abs=0.05)


@pytest.mark.parametrize(
    ("step_ms", "count"), [(0.1, 301), (0.3, 101), (7, 5), (30, 2), (1000, 1), (0.001, 30_001)]
)
def test_the_times(step_ms, count):
    run = simulate(duration=30)
    even = run.resample(step_ms)
    assert even.t == pytest.approx(step_ms * np.arange(count), abs=1e-12)
    assert (even.summary, even.final_state, even.v[0, 0]) == (run.summary, run.final_state, run.v[0, 0])
    assert (f"{count:,} even samples" in repr(even), "uneven samples" in repr(run)) == (True, True)
    assert even.current("syn").shape == (2, count)


@pytest.mark.parametrize(
    ("step_ms", "message"),
    [(0, "step_ms must be"), ("1", "step_ms must be"), (0.0001, "at least 0.00032 ms")],
)
def test_a_bad_step(step_ms, message):
    with pytest.raises(InputError, match=message):
        simulate().resample(step_ms)


def test_an_orbit_that_is_held():
    orbit = periodic_orbit(neurons=1, i1=5, duration=1000)
    held, free = held_run(orbit, Even(0.05), carry_on), simulate(orbit.scenario).resample(0.05)
    assert np.array_equal(held.t, free.t)
    assert abs(held.v - free.v)[:, held.t < 3 * orbit.period_ms].max() < 0.1
