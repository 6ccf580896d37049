import json
from itertools import islice

import numpy as np
import pytest
from scipy.integrate import odeint

from hco_core import Scenario, equilibria, lyapunov, simulate
from hco_core.analysis.exponent import Transient, measure_exponent, pack_exponent, unpack_exponent
from hco_core.model.builtin.nagornov import MODEL
from hco_core.sweeps.probes import lone_neuron, regime_bands
from tests import reference

CHAOS = Scenario(i1=5, i2=4.98, g=0.3, g_ca=1)


def scipy_growth_per_ms(y, p):
    nudges = np.diag(1e-6 * np.where(np.arange(16) % 8 == 6, y, 1))
    columns = [(reference.slope(0, y + d, p) - reference.slope(0, y - d, p)) / (2 * d.sum()) for d in nudges]
    return np.linalg.eigvals(np.transpose(columns)).real.max()


@pytest.mark.parametrize(
    ("changes", "hopf"),
    [
        ({"tau_h_floor": 62.7}, [-0.13, 0.72]),
        ({"tau_h_floor": 85}, [-0.13, 0.77]),
        ({"tau_h_floor": 22.7}, [-0.12, 0.44]),
        ({"g_ca": 1, "tau_h_floor": 85}, [0.27, 0.53]),
        ({"g_ca": 2.5, "tau_h_floor": 85}, [-0.27, 0.81]),
        ({"g_ca": 0}, []),
    ],
)
def test_hopf_and_fold_points(changes, hopf):
    found = [point for point in equilibria(Scenario(**changes)).bifurcations if -1 < point.i_ext < 10]
    assert [point.kind for point in found] == ["Hopf"] * len(hopf) + ["fold"]
    assert [point.i_ext for point in found[:-1]] == pytest.approx(hopf, abs=0.005)
    assert found[-1].i_ext == pytest.approx(3.974, abs=0.0005)


def test_the_branch_is_where_a_run_comes_to_rest():
    branch, rest_mv = equilibria(Scenario()), simulate(neurons=1).final_state[0]
    assert np.interp(rest_mv, branch.v_mv, branch.i_ext) == pytest.approx(2, abs=1e-4)
    assert branch.stable[np.searchsorted(branch.v_mv, [rest_mv, -65])].tolist() == [True, False]


def test_bands_follow_g_ca(engine):
    usual, weak = (
        regime_bands(lone_neuron(Scenario(g_ca2=1, tau_h_floor=85), index), -1, 8, engine)
        for index in range(2)
    )
    assert [band.regime for band in usual] == [
        "rest",
        "bursting",
        "subthreshold oscillation",
        "rest",
        "tonic spiking",
    ]
    assert [band.high for band in usual[:-1]] == pytest.approx([-0.14, 0.52, 0.77, 3.974], abs=0.04)
    (narrow,) = (band for band in weak if band.regime == "bursting")
    assert usual[1].low + 0.2 < narrow.low < narrow.high < usual[1].high


@pytest.mark.parametrize("current", [-0.2, 0.8, 2])
def test_the_exponent_at_rest_is_the_leading_eigenvalue(current):
    scenario = Scenario(i1=current, i2=current, initial="calm", g=0.01, duration=20_000)
    expected = 1000 * scipy_growth_per_ms(
        np.array(simulate(scenario).final_state), reference.constants(scenario)
    )
    exponent = lyapunov(scenario)
    assert expected < 0
    assert exponent.per_s == pytest.approx(
        expected, abs=max(0.005 * abs(expected), exponent.uncertainty_per_s)
    )


@pytest.mark.slow
@pytest.mark.parametrize(
    "scenario",
    [
        Scenario(i1=0.2, neurons=1),
        CHAOS.replace(g=0.2),
        Scenario(i1=0.2, i2=0, g=0.5, duration=20_000, tau_h_floor=85),  # the synapse matters most here
        Scenario(i1=0.2, i2=0, g=0.038, duration=20_000),
        Scenario(i1=0.2, i2=0, g=0.02),  # quasi-periodic
        Scenario(i1=-0.4, i2=-0.42, g=2.9, g_ca=4.75, tau_h_floor=62.7),  # its plateaus magnify round-off
        Scenario(i1=0.2, i2=0.2, g=0.05, initial="both"),  # symmetric, and stable
    ],
    ids=repr,
)
def test_the_exponent_of_a_regular_rhythm_is_zero(scenario):
    exponent = lyapunov(scenario)
    assert abs(exponent.per_s) < 2 * exponent.uncertainty_per_s < 0.4
    assert not exponent.chaotic


@pytest.mark.slow
def test_the_exponent_of_chaos_agrees_with_scipy():
    """Two separate LSODA runs, pulled back together every 100 ms."""
    options = {"rtol": 1e-11, "atol": reference.absolute_tolerances(1e-11), "tfirst": True, "mxstep": 10**6}
    y = np.array(simulate(CHAOS).final_state)
    apart, distance, growth = np.eye(16)[0], 1e-4, []
    for _ in range(150):
        y, other = (
            odeint(reference.slope, x, (0, 100), (reference.constants(CHAOS),), **options)[1]
            for x in (y, y + distance * apart)
        )
        growth.append(np.log(np.linalg.norm(other - y) / distance))
        apart = (other - y) / np.linalg.norm(other - y)
    exponent = lyapunov(CHAOS, measure_ms=60_000)
    assert exponent.chaotic
    assert exponent.per_s == pytest.approx(10 * np.mean(growth[5:]), rel=0.2)


@pytest.mark.slow
@pytest.mark.parametrize(
    "changes",
    [
        {"i1": 0.2, "i2": 0.2, "g": 0.5},  # a disturbance outgrows the shadow within one burst
        {"i1": -0.2, "i2": -0.2, "g": 0.3, "g_ca": 5},
        {"i2": 2, "duration": 500},  # a rest on the synaptic switch, where steps are very short
        {"i1": 5, "i2": 5, "g": 0.3},
    ],
)
def test_what_only_symmetry_holds_is_unstable_and_not_chaotic(changes, hco):
    flags = [f"--{name}={value}" for name, value in changes.items()]
    printed = hco("simulate", *flags, "--initial", "both", "--lyapunov", "--json").stdout
    found = json.loads(printed, parse_constant=pytest.fail)["lyapunov"]
    assert found["per_s"] > 10 * found["uncertainty_per_s"] > 0
    assert not found["chaotic"]
    assert "only by exact symmetry" in found["verdict"]
    per_s, uncertainty_per_s = exponent = lyapunov(Scenario(**changes, initial="both"))  # now from the cache
    assert (per_s, uncertainty_per_s, exponent.verdict) == (
        found["per_s"],
        found["uncertainty_per_s"],
        found["verdict"],
    )


@pytest.mark.slow
def test_the_exponent_of_a_symmetric_equilibrium_is_its_leading_eigenvalue():
    scenario = Scenario(i2=2, initial="both", duration=500)
    expected = 1000 * scipy_growth_per_ms(
        np.array(simulate(scenario).final_state), reference.constants(scenario)
    )
    assert lyapunov(scenario).per_s == pytest.approx(expected, rel=0.01)


def test_a_rest_that_is_slowly_left_is_not_chaos():
    branch = equilibria(Scenario())
    place = np.flatnonzero(~branch.stable & (branch.i_ext < 1) & (branch.v_mv < -40))[-1]
    state = tuple(map(float, MODEL.steady_state(branch.v_mv[place], Scenario().of_neuron(0))))
    exponent = lyapunov(Scenario(neurons=1, i1=branch.i_ext[place], initial=state * 2), measure_ms=60_000)
    assert exponent.per_s == pytest.approx(1000 * branch.growth_per_ms[place], abs=exponent.uncertainty_per_s)
    assert exponent.verdict.startswith("unstable, not chaotic")


def test_round_off_is_not_chaos_even_where_no_repeat_is_seen(monkeypatch):
    monkeypatch.setattr("hco_core.analysis.exponent._repeats", lambda *_: False)
    exponent = lyapunov(Scenario(i1=-0.4, i2=-0.42, g=2.9, g_ca=4.75, duration=6000), cache=False)
    assert not exponent.chaotic
    assert exponent.verdict.startswith("not resolved")


def test_the_sentence_alone_never_says_chaotic():
    assert "chao" not in simulate(CHAOS).summary.lower()


def test_chaos_that_dies_while_it_is_measured_does_not_pass_for_a_regular_rhythm():
    """Near its onset, rebound bursting lasts for some seconds only. How long is up to round-off."""
    onset = Scenario(initial=simulate(g=1.3).final_state, duration=10_000)
    exponents = (measure_exponent(onset.replace(g=1.22 + k / 4000)) for k in range(80))
    several = islice((exponent for exponent in exponents if isinstance(exponent, Transient)), 5)
    dying = sorted(several, key=lambda exponent: exponent.per_s)[2]
    assert dying.chaotic
    assert 2 < dying.per_s < 12
    assert unpack_exponent(pack_exponent(dying)).verdict == "chaotic for a while, until the firing dies"
