"""Files as modellers write them, against values that are known in closed form or from SciPy."""

import csv
import itertools

import numpy as np
import pytest

import hco_core as hco
from hco_core.cli import main
from hco_core.export.tables import point_table, trace_table
from hco_core.model.coupling import Coupling
from hco_core.model.maths import NUMPY
from hco_core.ode.reading import read_system
from hco_core.solver.lanes import Lanes

ADEX = (
    "par sharp=1.5 | v'=(-30*(v+70.6)+45*exp((v+50.4)/sharp)-w+800)/281 | w'=(4*(v+70.6)-w)/144 | "
    "global 1 v-20 {v=-70.6; w=w+80.5} | init v=-70.6 | @ total=500"
)
FUNCTIONS = {
    **{f"{name}(a)": getattr(np, name) for name in ("exp", "log", "log10", "sqrt", "sinh", "cosh", "tanh")},
    "a/a": lambda a: 1.0 * (a != 0),
    "mod(a,.1)": lambda a: np.mod(a, 0.1),
    "(ln(a)<=1)+2*(ln(a)==ln(a))": lambda a: (np.log(a) <= 1) + 2 * (a >= 0),
}
SIZES = [0, 5e-324, 1e-310, 1e-200, 1e-9, 5e-4, 0.3, 1, 150, 500, 709.7, 710.4, 740, 1000, 1e18, 1e300]


def test_every_function_is_right_over_the_whole_range_of_doubles(one_line):
    model = one_line("par a=1 | v'=-v | " + " | ".join(f"x{k}'={x}" for k, x in enumerate(FUNCTIONS)))
    scenario = hco.Scenario(model=model)
    lanes = Lanes(1, scenario)
    (lane,) = lanes.lanes
    for a in (sign * np.float64(size) for sign, size in itertools.product((1, -1), SIZES)):
        lane.load(scenario)
        lane.set_constants(a=a)
        lane.park()
        lanes.step()
        p = scenario.of_neuron(0)
        vars(p)["a"] = a
        on_numpy = model.equations.slopes(lane.state, Coupling(0, 0), p, NUMPY)
        with np.errstate(all="ignore"):
            expected = np.array([function(a) for function in FUNCTIONS.values()], float)
        expected[list(FUNCTIONS).index("a/a")] = np.nan  # held below, since the kernel multiplies by 1 / a
        known = ~np.isnan(expected) | (a < 0) & [name[:2] in ("lo", "sq") for name in FUNCTIONS]
        for found in (lane.slope[1:], np.array(on_numpy[1:], float)):
            assert found[known] == pytest.approx(expected[known], rel=1e-11, abs=1e-320, nan_ok=True), a
            assert not abs(a) > 1e-300 or found[list(FUNCTIONS).index("a/a")] == pytest.approx(1)


def test_a_large_argument_of_exp(one_line):
    model = one_line("par a=150 | v'=ln(1+exp(a))-v | @ total=30")
    assert hco.simulate(model=model).v[0, -1] == pytest.approx(150)
    with pytest.raises(hco.SolverError, match="the slope of v has no finite value"):
        hco.simulate(model=model, a=800)


def test_a_sigmoid_whose_exp_overflows_keeps_its_derivatives(one_line):
    model = one_line("v'=-v-60+10/(1+exp(-100*v)) | n'=(1/cosh(50*v)-n)/5 | init v=-50 | @ total=50")
    branch = hco.equilibria(model=model)
    assert branch.growth_per_ms[branch.v_mv < -20] == pytest.approx(-0.2)


@pytest.mark.parametrize(
    ("sharp", "first", "last"), [(1.5, 17.194, 454.954), (0.3, 14.017, 442.012)], ids=["usual", "very sharp"]
)
def test_an_exponential_upstroke_ends_at_its_reset(one_line, sharp, first, last):
    run = hco.simulate(model=one_line(ADEX), sharp=sharp)
    assert (len(run.spikes[0]), run.v.max()) == (9, pytest.approx(20, abs=1e-3))
    assert run.spikes[0][[0, -1]] == pytest.approx([first, last], abs=1e-3)
    pair = hco.sweep(run.scenario, "sharp", values=[sharp, 2])  # side by side, one lane interrupts the other
    assert pair[0].rhythm.neurons[0].onsets_ms == pytest.approx(run.spikes[0])


@pytest.mark.parametrize(
    "lines",
    [
        "pulse=3*exp(-300*(1-cos(ph))) | ph'=2*pi/500 | init ph=2",
        "pulse=3*exp(-300*(1-x)) | x'=-y*2*pi/500 | y'=x*2*pi/500 | init x=-1",
        "pulse=max(0,3-abs(age-250)) | age'=1 | global 1 age-500 {age=0}",
        "pulse=3*exp(-(t-due)^2/20) | due'=0 | global 1 t-due-250 {due=due+500} | init due=250",
    ],
    ids=["a phase", "an oscillator", "a timer", "a time that resets move"],
)
def test_input_that_a_variable_clocks_is_not_stepped_over(one_line, lines):
    model = one_line(f"v'=-(v+65)/20+pulse | {lines} | init v=-65 | @ total=5000")
    assert (np.diff((hco.simulate(model=model).v[0] > -60).astype(int)) > 0).sum() == 10


@pytest.mark.parametrize("bounce", [0.8, 0.1])
def test_resets_that_pile_up_are_an_error(one_line, bounce):
    model = one_line("par e=.5 | y'=u | u'=-9.8 | global -1 y {u=-e*u} | init y=1")
    end = np.sqrt(2 / 9.8) * (1 + bounce) / (1 - bounce)
    with pytest.raises(hco.SolverError, match=rf"t = {int(end * 100) / 100}.*pile up.*line 4"):
        hco.simulate(model=model, e=bounce)


def test_a_file_that_cannot_be_solved_names_the_variable(one_line):
    model = one_line("par a=0, b=0, c=0 | v'=1 | Y'=a*y^2+b*exp(b*y) | z'=ln(30-c*v) | init y=1")
    for changes, words in (
        ({"a": 1}, "grows without bound there, namely Y"),
        ({"b": 1}, "the slope of Y grows without bound"),
        ({"c": 10, "neurons": 2, "g": 0}, r"the slope of z of \d has no finite value"),
    ):
        with pytest.raises(hco.SolverError, match=words):
            hco.simulate(model=model, **changes)


def test_global_0_acts_at_every_zero_and_resets_of_one_instant_see_the_old_parameter(one_line):
    model = one_line(
        "par a=1 | v'=0 | x'=0 | y'=0 | global 0 mod(t,2) {v=v+1} | global 0 mod(t,2)-.5 {x=x+1} | "
        "global 1 t-1.2 {a=5} | global 1 t-1.2 {y=a} | @ total=6.25"
    )
    assert hco.simulate(model=model).final_state[:3] == (4, 3, 1)


@pytest.mark.parametrize(
    ("lines", "words"),
    [
        ("global 0 t {y=y+1}", "XPPAUT applies it twice"),
        ("global -1 heav(3.02-t) {y=1}", "XPPAUT waits for it to pass 0"),
        ("global 1 heav(t-3) {y=1}", "never acts"),
        ("global 0 flr(t)-2 {y=1}", "can jump"),
        ("q=y+1\nglobal 1 t-1 {y=5}\nglobal 1 t-1 {y=q}", "their old ones"),
        ("par c= 2", "a space beside '='"),
        ("z'=0\ninit y=1\tz=2", "what follows a tab"),
        ("@ dt = .5", "'dt' is read"),
    ],
)
def test_a_difference_from_xppaut_has_a_note(lines, words):
    assert words in " ".join(read_system(f"y'=0\n{lines}").notes)


def test_what_agrees_with_xppaut_has_no_note():
    system = read_system("number z=0\npar a=1,\tb=2\ny'=z/z\nglobal 0 t {y=a}\nglobal -1 heav(3-t)-.5 {y=1}")
    assert (system.notes, system.slopes["y"].value) == ((), 0)


def test_prose_that_ends_the_file_is_named():
    with pytest.raises(hco.InputError, match=r"line 2: 'derived' ends the file.* as done; a comment"):
        read_system("# A cell\nderived from a paper\nv'=-v")


def test_each_cell_is_dissected_with_its_own_constant_variable(one_line):
    cell = (
        "par iapp=0{} | v'=(iapp+gnap*h*(50-v)/(1+exp(-(v+37)/6))-3*(v+65)-.1*v)/.21 | "
        "h'=.01*cosh((v+40)/12)*(1/(1+exp((v+40)/6))-h) | init v=-60, h=.5 | @ total=500"
    )
    model = one_line(cell.format(" | gnap'=0 | init gnap=10"))
    pair = hco.Scenario(model=model, neurons=2, g=0, initial=[-60, 10, 0.5, -60, 9, 0.5])
    reference = one_line(cell.format(", gnap=10"))
    for number, gnap in ((1, 10), (2, 9)):
        found, expected = hco.dissect(pair, cell=number), hco.dissect(model=reference, gnap=gnap)
        assert len(expected.bifurcations) == 2
        assert [x.h_t for x in found.bifurcations] == pytest.approx([x.h_t for x in expected.bifurcations])


def test_a_constant_variable_gives_the_orbits_and_equilibria_of_a_parameter(one_line):
    cell = "par iapp=.5{} | v'=v-c*v^3/3-w+iapp | w'=.08*(v+.7-.8*w) | @ total=500"
    found = []
    for constant in (" | c'=0 | init c=1.1", ", c=1.1"):
        scenario = hco.Scenario(model=one_line(cell.format(constant)))
        (curve,) = hco.follow_equilibria(scenario, "i1", 0, 2)
        branch = hco.follow_orbit(scenario, "i1", 0.5, 0.8)
        assert curve.stable[0] and all(orbit.stable for orbit in branch.points)
        found.append([*(x.value for x in curve.bifurcations), branch.points[-1].period_ms])
    assert len(found[1]) == 3 and found[0] == pytest.approx(found[1], rel=1e-4)


def test_a_variable_that_a_parameter_holds_still_is_no_constant(one_line):
    cell = "par iapp=.5, eps={} | v'=v-v^3/3-w+iapp | w'=eps*(v+.7-.8*w) | @ total=500"
    found, expected = (hco.equilibria(model=one_line(cell.format(eps)), eps=0.08) for eps in (0, 0.08))
    assert len(expected.bifurcations) == 2
    assert found.bifurcations[-1].i_ext == pytest.approx(expected.bifurcations[-1].i_ext)


def test_a_files_names_never_displace_a_column(one_line, tmp_path, capsys):
    text = (
        "par settled=1 | v'=-settled*v | aux t_ms=t*1000 | aux made_by=3 | aux file=4 | init v=1 | @ total=2"
    )
    run = hco.simulate(model=one_line(text))
    table = trace_table(run)
    assert list(table) == ["t_ms", "v", "file_t_ms", "file_made_by", "file_file"]
    assert table["file_t_ms"] == pytest.approx(1000 * table["t_ms"])
    points = point_table(hco.sweep(run.scenario, "settled", values=[20, 30]))
    assert (points["file_settled"].tolist(), points["settled"].tolist()) == ([20, 30], [1, 1])
    command = ["simulate", "--model", str(tmp_path / "own.ode"), "--out"]
    assert main([*command, "-"]) == 0
    assert next(csv.reader(capsys.readouterr().out.splitlines())) == [*table, "made_by"]
    assert main([*command, str(tmp_path / "run.npz")]) == 0
    assert hco.load_scenario(tmp_path / "run.npz") == run.scenario
