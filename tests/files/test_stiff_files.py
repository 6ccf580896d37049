"""Stiff equations, against SciPy and against the same cell without its fast variable."""

import numpy as np
import pytest
from scipy.integrate import solve_ivp

import hco_core as hco
from hco_core.solver.between_steps import Even
from hco_core.solver.single import integrate

# u follows v within a millionth of a unit of time, so the cell behaves as if it had v in its place.
CELL = "par iapp=.5 | v'=v-{0}^3/3-w+iapp | w'=.08*(v+.7-.8*w) | {1} | @ total=200"
QUICK, PLAIN = CELL.format("u", "u'=1e6*(v-u)"), CELL.format("v", "u'=0")
WIRES = {"g": 0.1, "e_syn": -2, "syn_threshold": 0, "syn_slope": 5, "v_active": 0}


def test_van_der_pol_with_a_switch_agrees_with_radau(one_line):
    model = one_line(
        "par mu=1000 | x'=y | y'=mu*(1-x^2)*y-x | s'=heav(x)*(1-s)/1e-5-s/100 | init x=2 | @ total=4000, dt=1"
    )
    run = hco.simulate(model=model).resample(10)

    def slope(t, y):
        return [y[1], 1000 * (1 - y[0] ** 2) * y[1] - y[0]]

    exact = solve_ivp(slope, (0, 4000), [2, 0], "Radau", run.t, rtol=1e-7, atol=1e-9)
    assert run.variable("x")[0] == pytest.approx(exact.y[0], abs=1e-4)
    assert run.variable("s")[0, 1:][exact.y[0, 1:] > 0] == pytest.approx(1, abs=1e-3)
    assert integrate(run.scenario, Even(10), 1e-12)[1][:, 1] == pytest.approx(exact.y[0], abs=1e-4)
    swept = hco.sweep(run.scenario, "mu", values=[300, 400], duration=8000)
    # Dorodnitsyn's expansion of the period.
    periods = [
        (3 - 2 * np.log(2)) * mu + 7.0143 / mu ** (1 / 3) - 2 / 3 * np.log(mu) / mu for mu in (300, 400)
    ]
    assert [point.rhythm.period_ms for point in swept] == pytest.approx(periods, rel=1e-4)


@pytest.mark.slow
@pytest.mark.parametrize(
    "changes",
    [
        {"neurons": 2, "gaps": [(1, 2, 0.02)], "pulses": [(1, 90, 0.5, 3)], "noise": 0.05},
        {
            "neurons": 3,
            "syn_decay": 2,
            "drives": [(3, 30, 0.2)],
            "synapses": [(1, 2, 1), (2, 3, 2), (3, 1, 1)],
        },
    ],
    ids=["a pair in noise", "a driven ring"],
)
def test_the_jacobian_has_the_wires_and_the_drives(one_line, changes):
    """With a derivative missing, the method would lose its order, and take many more steps."""
    starts = [[-1, 0.2, -1], [1, 0, 1], [0.5, 1, 0.5]][: changes["neurons"]]
    quick, plain = (
        hco.simulate(model=one_line(text), initial=starts, sample_ms=0, **WIRES, **changes)
        for text in (QUICK, PLAIN)
    )
    for found, expected in zip(quick.spikes, plain.spikes, strict=True):
        assert len(expected) > 2 and found == pytest.approx(expected, abs=2e-3)
    assert (quick.t > 1).sum() < 8 * len(plain.t)


@pytest.mark.slow
def test_a_stiff_circuit_with_resets_has_the_same_bits_beside_another_lane(one_line):
    model = one_line(
        "par a=1 | v1'=a-.02*u | v2'=.5+.01*(u-v2) | u'=1e7*(v1-u) | global 1 v1-10 {v1=0} | "
        "global 1 v2-10 {v2=0} | @ total=200",
        voltage="v1,v2",
    )
    run = hco.simulate(model=model)
    assert np.diff(run.spikes[0]) == pytest.approx(-50 * np.log(0.8), rel=1e-5)
    beside = hco.sweep(run.scenario, "a", values=[1, 2, 3], workers=1)[0]
    assert beside.final_state == run.final_state


@pytest.mark.slow
def test_the_exponent_of_stiff_equations(one_line):
    lorenz = "x'=10*(y-x) | y'=x*(28-u)-y | z'=x*y-8/3*z | u'=1e6*(z-u) | init x=1, y=1 | @ total=100, dt=.01"
    assert hco.lyapunov(model=one_line(lorenz)).per_s / 1000 == pytest.approx(0.906, abs=0.1)
    # At the edge of its stability, the explicit method would make this cycle look chaotic.
    relaxation = one_line("x'=y | y'=300*(1-x^2)*y-x | init x=2 | @ total=2500")
    assert hco.lyapunov(model=relaxation, measure_ms=5000).verdict == "zero within error"
