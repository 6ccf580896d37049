"""A file as written, against exact solutions and SciPy."""

import numpy as np
import pytest
from scipy import special

import hco_core as hco
from hco_core.solver.lane_shapes import shape_of
from hco_core.solver.tangent import Tangent, constants_of

STEPS_IN_TIME = """
par on=70.3, width=0.001, period=13
v' = 0
pulse' = heav(t-on)*heav(on+width-t)/width
train' = (mod(t,period)<width)/width
corner' = (abs(t-55.5)<width)/width
timer' = 1
timed' = heav(timer-20)*heav(20+width-timer)/width
slide' = if(slide>0)then(-1)else(2)
aux late = heav(t-50)
init slide=99
@ total=100
"""
FIRING = """
par i=2, tau=10, kick=0.25, count=0
v' = (i-v)/tau
other' = 0
chained' = 0
begun' = 0
global 1 v-1 {v=0; other=other+kick; count=count+1}
global 1 other-0.9 {other=0; chained=chained+1}
global 0 t {begun=i}
aux spikes = count
@ total=100
"""
FUNCTIONS = {
    "sin(x)+cos(x)+tan(x)": lambda x: np.sin(x) + np.cos(x) + np.tan(x),
    "asin(x)+2*acos(x)+atan(x)": lambda x: np.arcsin(x) + 2 * np.arccos(x) + np.arctan(x),
    "sinh(x)+cosh(x)+tanh(x)": lambda x: np.sinh(x) + np.cosh(x) + np.tanh(x),
    "exp(x)+ln(x)+log10(x)+sqrt(x)": lambda x: np.exp(x) + np.log(x) + np.log10(x) + np.sqrt(x),
    "erf(x)+2*erfc(x)+lgamma(x)": lambda x: special.erf(x) + 2 * special.erfc(x) + special.gammaln(x),
    "x^x+x^(-2)+(-x)^n+atan2(x,1-x)": lambda x: x**x + x**-2 - x**3 + np.arctan2(x, 1 - x),
    "min(x,0.5)+max(x,0.6)+abs(x-0.4)": lambda x: min(x, 0.5) + max(x, 0.6) + abs(x - 0.4),
}


def test_an_onset_is_timed_well_inside_a_long_step(written):
    slow_cosine = written("v' = w/1000\nw' = -v/1000\ninit v=-40\n@ total=60000\n")
    onsets_ms = hco.simulate(model=slow_cosine, v_active=30).spikes[0]
    assert onsets_ms == pytest.approx(1000 * (np.arccos(-30 / 40) + 2 * np.pi * np.arange(10)), abs=0.025)


def test_no_step_is_stepped_over_however_brief(written):
    run = hco.simulate(model=written(STEPS_IN_TIME))
    ends = {name: run.variable(name)[0, -1] for name in ("pulse", "train", "corner", "timed")}
    assert ends == pytest.approx({"pulse": 1, "train": 8, "corner": 2, "timed": 1}, rel=1e-3)
    assert abs(run.variable("slide")[0, -1]) < 0.02  # it has slid along its switch since t = 99
    assert run.resample(25).variable("LATE")[0].tolist() == [0, 0, 1, 1, 1]
    onward = hco.simulate(run.scenario, initial=run.final_state, duration=10)  # the clock goes on
    assert onward.variable("train")[0, -1] == pytest.approx(9, rel=1e-3)
    with pytest.raises(hco.InputError, match="depend on the time t, so they have no orbits"):
        hco.periodic_orbit(run.scenario)


def test_a_brief_bell_in_time_is_seen(written):
    run = hco.simulate(model=written("v' = exp(-((t-700)/0.1)^2)\n@ total=1000"))
    assert run.v[0, -1] == pytest.approx(0.1 * np.sqrt(np.pi), rel=1e-5)


def test_resets_are_timed_exactly_and_set_each_other_off(written):
    model = written(FIRING)
    run, period = hco.simulate(model=model), 10 * np.log(2)
    assert run.rhythm.regime == "tonic spiking"
    assert run.rhythm.period_ms == pytest.approx(period, rel=1e-5)
    ends = [run.variable(name)[0, -1] for name in ("spikes", "chained", "other", "begun")]
    assert ends == pytest.approx([14, 3, 0.5, 2])
    even = run.resample(0.1)
    assert even.v[0] == pytest.approx(2 * (1 - np.exp(-(even.t % period) / 10)), abs=2e-3)
    swept = hco.sweep(run.scenario, "I", values=[1.5, 2, 3])
    assert [point.rhythm.period_ms for point in swept] == pytest.approx(10 * np.log([3, 2, 1.5]), rel=1e-4)
    with pytest.raises(hco.InputError, match="across the reset in line 7"):
        hco.periodic_orbit(hco.Scenario(model=written(FIRING.replace("global 0 t {begun=i}", ""))))


def test_every_function_and_its_derivative_is_right_in_the_kernel(written):
    lines = [f"y{k}' = {formula}" for k, formula in enumerate(FUNCTIONS)]
    model = written("\n".join(["par n=3", "x' = 0", *lines, "init x=0.3", "@ total=1"]), voltage="x")
    run = hco.simulate(model=model)
    ends = [run.variable(f"y{k}")[0, -1] for k in range(len(lines))]
    assert ends == pytest.approx([f(0.3) for f in FUNCTIONS.values()], rel=1e-10)
    tangent = Tangent(shape_of(run.scenario), 1, constants_of(run.scenario))
    by_x = tangent.at(np.array(run.scenario.initial[: len(lines) + 1])).matrix[1:, 0]
    assert by_x == pytest.approx([(f(0.3 + 1e-6) - f(0.3 - 1e-6)) / 2e-6 for f in FUNCTIONS.values()], 1e-6)


def test_zero_over_zero_in_a_rate_has_its_limit(written):
    model = written("""
        par held=-55, none=0
        v' = 0
        a' = 0.1*(v+40)/(1-exp(-(v+40)/10))
        b' = 1/(exp((held+55)/5)-1)*(held+55)
        c' = none/none
        aux rate = (v+40)/sinh(v+40)
        init v=-40
        @ total=1
    """)
    run = hco.simulate(model=model)
    ends = [run.variable(name)[0, -1] for name in ("a", "b", "c", "rate")]
    assert ends == pytest.approx([1, 5, 0, 1], rel=1e-4)


def test_a_run_that_has_no_value_says_where(written):
    model = written("par a=1\nx' = a*x^2\ny' = ln(3-x)*(1-a)\ninit x=1\n@ total=2")
    with pytest.raises(hco.SolverError, match=r"past t = 0\.6666\d*: the slope of y has no finite value"):
        hco.simulate(model=model)
    assert hco.simulate(model=model, a=0.1).v[0, -1] == pytest.approx(1.25)


@pytest.mark.slow
@pytest.mark.parametrize(("text", "end"), [("v'=0", 0), ("v'=w\nw'=v\ninit v=1", np.cosh(20))])
def test_a_file_that_is_no_neuron_still_runs(written, text, end):
    run = hco.simulate(model=written(text))
    assert run.v[0, -1] == pytest.approx(end, rel=1e-5)
    assert run.plot().data


def test_a_number_beyond_all_ranges_is_refused_by_name(written):
    with pytest.raises(hco.InputError, match="a must be a number from"):
        written("par a=1e200\nv'=a")


def test_a_burst_of_slow_spikes_that_the_end_cuts_is_not_counted(written):
    model = written("""
        v'=(if(mod(t,2000)<1000)then(50*sin(2*pi*t/200-1))else(-50)-20-v)/2
        init v=-70
        @ total=8000, dt=1
    """)
    run = hco.simulate(model=model, duration=12_420)
    assert set(run.rhythm.neurons[0].spikes_per_burst) == {5}
