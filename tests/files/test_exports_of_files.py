"""A file's model as a program for XPPAUT and for Brian2: it reads like the file, and gives the same run."""

import re

import numpy as np
import pytest

import hco_core as hco
from hco_core.export.programs import brian2_script, xppaut_file
from hco_core.ode.reading import read_system
from tests.files.conftest import EXAMPLES
from tests.reference import worst_error_ms

CELL = (EXAMPLES / "rebound-cell.ode").read_text()
WITH_A_RESET = CELL.replace(
    "init v", "n'=0\nglobal 1 v+40 {h=0.99*h; n=n+1; gca=gca+0.01}\nw'=sin(t)\ninit v"
)
WIRED = {"neurons": 2, "duration": 300, "syn_decay": 2, "gaps": [(1, 2, 0.005)], "pulses": [(2, 100, 20, -1)]}
UPSTROKE = (
    "v'=(-30*(v+70.6)+45*exp((v+50.4)/1.5)-w+800)/281 | w'=(4*(v+70.6)-w)/144 | "
    "global 1 v-20 {v=-70.6; w=w+80.5} | init v=-70.6 | @ total=500, meth=euler"
)
# Its names are words of Brian2, of C++ and of Python, and it has every kind of function.
AWKWARD = """
par ms=0.5, lambda=2, i=1.5, e=0.1, double=3, spike1=0.2
number volt=10
bell(x, t)=erf(x)*max(t, 0.1)+mod(x, 2)/atan2(1, double)/100
gate=if((v>0)&(v<=1)|(n==7))then(heav(v-0.5))else(log10(abs(v)+1))
v'=(i-v+e*bell(v, ms)-spike1*gate-n/50)/volt
n'=-n/(lambda*50)
global 1 v-1 {v=-flr(1.5)/10; n=n+ceil(0.2)}
@ total=200
"""


def test_an_export_keeps_the_files_names_and_functions(cell):
    program = xppaut_file(hco.Scenario(model=cell, neurons=2))
    own, exported = read_system(CELL), read_system(program)
    assert own.written.functions and own.written.functions.keys() <= exported.written.functions.keys()
    assert own.parameters.keys() - {"iapp"} <= exported.parameters.keys()
    assert not re.search(r"part_?\d|1e-150", program)


def test_a_brian2_script_reopens_unless_it_was_edited(cell, tmp_path):
    scenario, path = hco.Scenario(model=cell, neurons=2, gca=0.5), tmp_path / "pair.py"
    path.write_text(script := brian2_script(scenario))
    assert hco.load_scenario(path) == scenario
    path.write_text(script.replace('"gca": 0.5', '"gca": 0.6'))
    with pytest.raises(hco.InputError, match="differs from what its stamp says"):
        hco.load_scenario(path)


@pytest.mark.parametrize(
    ("old", "new"), [("v+65", "v+64"), ("heav(t-100)", "heav(t-101)"), ("0.99*", "0.98*")]
)
def test_an_edited_formula_is_noticed(written, tmp_path, old, new):
    scenario, path = hco.Scenario(model=written(WITH_A_RESET), **WIRED), tmp_path / "pair.ode"
    program = xppaut_file(scenario)
    path.write_text(program.replace("/2", "*0.5"))  # the same values in other words
    assert hco.load_scenario(path) == scenario
    path.write_text(program.replace(old, new))
    with pytest.raises(hco.InputError, match="open it as a model instead"):
        hco.load_scenario(path)


@pytest.mark.outside
@pytest.mark.parametrize("text", [CELL, WITH_A_RESET], ids=["smooth", "with a reset"])
def test_xppaut_runs_a_wired_file_as_we_do(written, xppaut, text):
    scenario = hco.Scenario(model=written(text), **WIRED)
    theirs = xppaut(xppaut_file(scenario))[1, :6001]
    assert np.ptp(theirs) > 20
    assert hco.simulate(scenario).resample(0.05).v[0] == pytest.approx(theirs, abs=0.5)


@pytest.mark.outside
def test_xppaut_does_not_step_over_a_short_pulse(cell, xppaut):
    t, v, *_ = xppaut(xppaut_file(hco.Scenario(model=cell, pulses=[(1, 800, 5, 5)])))
    assert v[t > 800].max() == pytest.approx(-26.05, abs=0.05)


@pytest.mark.outside
@pytest.mark.parametrize(
    ("stimulus", "method"),
    [
        ("heav(t-800)", "cvode"),
        ("heav(t-800)*heav(2000-t)", "stiff"),
        ("heav(t-800)*heav(802-t)", "stiff"),
        ("max(0,1-abs(t-800))", "stiff"),
        ("(mod(t,400)>398)", "stiff"),
    ],
)
def test_the_slow_method_is_kept_for_a_stimulus_that_comes_and_goes(one_line, xppaut, stimulus, method):
    scenario = hco.Scenario(model=one_line(f"v'=(20*{stimulus}-65-v)/10 | init v=-65 | @ total=1000"))
    program, ours = xppaut_file(scenario), hco.simulate(scenario).resample(0.05).v[0]
    assert f"meth={method}" in program and np.ptp(ours) > 1
    assert xppaut(program)[1, : len(ours)] == pytest.approx(ours, abs=0.15)


@pytest.mark.outside
@pytest.mark.parametrize("condition", ["1 t-5", "-1 5-t", "0 t-5", "0 5-t", "1 t-5.013"])
def test_a_reset_at_an_output_time_acts_once(one_line, xppaut, condition):
    model = one_line(f"y'=0 | global {condition} {{y=y+1}} | @ total=10")
    t, y, *_ = xppaut(xppaut_file(hco.Scenario(model=model)))
    assert (y[t < 4.9].max(), y[t > 5.1].min(), y[-1]) == (0, 1, 1)


@pytest.mark.outside
def test_xppaut_gets_through_an_exponential_upstroke(one_line, xppaut):
    scenario = hco.Scenario(model=one_line(UPSTROKE))
    t, _, w = xppaut(xppaut_file(scenario))
    assert t[1:][np.diff(w) > 40] == pytest.approx(hco.simulate(scenario).spikes[0], abs=0.3)


@pytest.mark.outside
def test_a_reset_with_many_long_assignments_fits_xppauts_lines(one_line, xppaut):
    terms = "+".join(f"sin({k}.25*v+a{{0}})" for k in range(1, 12))
    model = one_line(
        f"v'=1 | a[0..8]'=0 | grown(z)={terms.replace('a{0}', 'z')} | "
        f"global 1 v-1 {{{';'.join(f'a{k}=grown(a{max(k - 1, 0)})' for k in range(9))};v=0}} | @ total=1.5"
    )
    scenario = hco.Scenario(model=model)
    program = xppaut_file(scenario)
    assert max(map(len, program.partition("\ndone\n")[0].splitlines())) < 1024
    ours = [hco.simulate(scenario).variable(f"a{k}")[0, -1] for k in range(3)]
    assert xppaut(program)[2:5, -1] == pytest.approx(ours, abs=0.01)


@pytest.mark.outside
def test_white_noise_in_a_reset_keeps_its_size_at_a_shorter_step(one_line, xppaut):
    model = one_line("wiener w | v'=1 | drawn'=0 | global 1 v-1 {v=0; drawn=w} | @ total=800, dt=0.25")
    scenario = hco.Scenario(model=model, pulses=[(1, 0, 0.1, 0)])  # a short pulse asks for a short step
    program = xppaut_file(scenario)
    assert read_system(program).dt < 0.25 / 8
    assert xppaut(program)[2].std() == pytest.approx(1 / np.sqrt(0.25), rel=0.15)


@pytest.mark.outside
def test_xppaut_takes_awkward_names_and_every_function(written, xppaut):
    scenario = hco.Scenario(model=written(AWKWARD), neurons=2, i2=1.3)
    t, _, n, *_ = xppaut(xppaut_file(scenario))
    assert t[1:][np.diff(n) > 0.5] == pytest.approx(hco.simulate(scenario).spikes[0], abs=0.1)


@pytest.mark.outside
@pytest.mark.parametrize(
    ("text", "changes"),
    [
        (CELL, WIRED | {"duration": 600, "gca": 1, "gaps": ()}),
        (AWKWARD, {"neurons": 2, "i2": 1.3}),
        (f"wiener z | par size=1e-6 | {UPSTROKE}".replace("+800", "+800+size*z").replace(" | ", "\n"), {}),
    ],
    ids=["wired", "awkward", "noisy upstroke"],
)
def test_brian2_runs_a_file_as_we_do(written, brian2, text, changes):
    scenario = hco.Scenario(model=written(text), **changes)
    spikes = brian2(brian2_script(scenario))["spikes"]
    assert len(spikes[0]) > 3
    assert worst_error_ms(spikes, hco.simulate(scenario).spikes) < 0.3
