"""Files with `wiener`, and files under our own noise and drives."""

import numpy as np
import pytest

import hco_core as hco
from hco_core.export.programs import xppaut_file
from hco_core.export.stepping import cautions
from hco_core.formats.settings import strict_settings
from hco_core.model.signals import is_noisy, without_noise
from hco_core.ode.reading import read_system
from tests.reference import crossings_ms, worst_error_ms

# Two Ornstein-Uhlenbeck processes with a standard deviation of `noise`.
TWO_PROCESSES = """
wiener W[1..2]
par noise=2, tau=1, iapp=0, kick=0
push = noise*sqrt(2/tau)*w1
v' = iapp-v/tau+push
u' = -u/tau+noise*sqrt(2/tau)*w2
drawn' = 0
global 1 t-0.52 {drawn=kick*w2}
aux white = w1
@ total=4000, dt=%g
"""
STANDARD_ERRORS = 4
SPREAD_ERROR = np.sqrt(1 / (2 * 4000))  # relative: √(τ / 2T)


@pytest.fixture
def processes(written):
    def load(dt=0.05, **roles):
        with pytest.warns(UserWarning, match="the file's parameter is file_noise"):
            return written(TWO_PROCESSES % dt, **roles)

    return load


@pytest.mark.parametrize("dt", [0.05, 0.0125])
def test_a_process_has_its_exact_statistics_at_any_dt(processes, dt):
    run = hco.simulate(model=processes(dt)).resample(0.05)
    v, u, white = (run.variable(name)[0] for name in ("v", "u", "white"))
    assert [v.std(), u.std()] == pytest.approx([2, 2], rel=STANDARD_ERRORS * SPREAD_ERROR)
    assert np.corrcoef(v[20:], v[:-20])[0, 1] == pytest.approx(np.exp(-1), abs=0.05)
    assert abs(np.corrcoef(v, u)[0, 1]) < STANDARD_ERRORS * np.sqrt(1 / 4000)
    assert white.std() == pytest.approx(1 / np.sqrt(dt), rel=STANDARD_ERRORS / np.sqrt(2 * len(white)))


def test_equations_outputs_and_resets_see_the_same_value_for_a_whole_dt(processes):
    run = hco.simulate(model=processes(), duration=1, kick=1).resample(0.025)
    v, u, white, push = (run.variable(name)[0] for name in ("v", "u", "white", "push"))

    def pushes(x):
        return (x[1::2] - x[:-1:2] * np.exp(-0.025)) / -np.expm1(-0.025)

    assert white[1::2].tolist() == white[:-1:2].tolist()
    assert push[1::2] == pytest.approx(np.sqrt(8) * white[1::2])
    assert push[1::2] == pytest.approx(pushes(v), abs=0.01)
    assert np.sqrt(8) * run.variable("drawn")[0, -1] == pytest.approx(pushes(u)[10], abs=0.01)


def test_the_seed_and_the_scale_decide_the_signal(processes):
    scenario = hco.Scenario(model=processes(), duration=20)

    def v(**changes):
        return hco.simulate(scenario, **changes).resample(1).v

    assert v(wiener_scale=0.5) == pytest.approx(v() / 2, abs=1e-4)
    assert v(duration=40)[:, :21] == pytest.approx(v(), abs=1e-4)
    assert abs(v(noise_seed=2) - v()).max() > 1
    assert np.ptp(v(neurons=2, g=0), axis=0)[10:].max() > 1
    assert not v(wiener_scale=0).any()
    with pytest.raises(hco.InputError, match="must be a number from 0 to 1000"):
        v(wiener_scale=-1)


def test_a_run_is_exact_where_no_wiener_acts(processes):
    scenario = hco.Scenario(model=processes())
    assert is_noisy(scenario) and is_noisy(scenario.replace(file_noise=0, kick=1))
    assert not is_noisy(scenario.replace(file_noise=0))
    assert not is_noisy(without_noise(scenario))


def test_a_file_that_only_noise_moves_is_surveyed_with_it(processes):
    survey = processes(voltage="v,u").survey
    assert survey.low < -4 and survey.high > 4


def test_the_files_own_noise_parameter_steps_aside(processes):
    model = processes()
    scenario = hco.Scenario(model=model, parameters={"NOISE": 3}, noise=0.5)
    assert (scenario.file_noise, scenario.parameters["noise"], scenario.noise) == (3, 3, 0.5)
    assert strict_settings([("set", "noise=3")], model) == {"file_noise": 3}
    assert {"file_noise", "wiener_scale"} <= {*model.controls.sliders, *model.controls.further_sliders}
    assert hco.from_link(hco.to_link(scenario)) == scenario
    assert "par noise=3\n" in xppaut_file(scenario)


def test_an_export_opens_as_its_scenario_and_as_a_model(cell, tmp_path):
    scenario = hco.Scenario(model=cell, neurons=2, noise=0.1, drives=[(2, 80, 0.2)], signal_start=3)
    (path := tmp_path / "noisy.ode").write_text(text := xppaut_file(scenario))
    assert hco.load_scenario(path) == scenario
    assert "another sample" in cautions("ode", scenario)[0]
    assert read_system(text).wieners == ("white1", "white2")
    path.write_text(text.replace("par noise=0.1", "par noise=0.2"))
    with pytest.raises(hco.InputError, match="open it as a model instead"):
        hco.load_scenario(path)


@pytest.mark.outside
def test_xppaut_gives_a_file_the_same_statistics(processes, xppaut):
    _, v, _, _, white = xppaut(TWO_PROCESSES % 0.05 + "@ maxstor=100000, bound=1e9\ndone\n")
    run = hco.simulate(model=processes()).resample(0.05)
    assert run.v.std() == pytest.approx(v.std(), rel=STANDARD_ERRORS * SPREAD_ERROR * np.sqrt(2))
    assert run.variable("white").std() == pytest.approx(
        white.std(), rel=STANDARD_ERRORS / np.sqrt(len(white))
    )


@pytest.mark.outside
def test_an_export_carries_both_kinds_of_noise(processes, xppaut):
    pair = hco.Scenario(model=processes(), neurons=2, g=0, wiener_scale=0.5, noise=3, noise_tau=0.5)
    _, v1, u1, _, v2, u2, *_ = xppaut(xppaut_file(pair))
    spread = np.sqrt(1 + 3**2 * 0.5 / 1.5)
    ours = hco.simulate(pair).resample(0.5).v.std(axis=1)
    found = np.array([u1.std(), u2.std(), v1.std() / spread, v2.std() / spread, *ours / spread])
    assert found == pytest.approx(1, rel=STANDARD_ERRORS * SPREAD_ERROR * np.sqrt(2))  # V remembers longer
    assert abs(np.corrcoef(u1, u2)[0, 1]) < STANDARD_ERRORS * np.sqrt(1 / 4000)


@pytest.mark.outside
@pytest.mark.parametrize("noise", [0, 1e-9])  # which changes only XPPAUT's method
@pytest.mark.parametrize("name", ["cell", "circuit"])
def test_xppaut_drives_a_file_as_we_do(name, noise, request, xppaut):
    model = request.getfixturevalue(name)
    drives = [(1, 70, model.controls.drive), (2, 11, -model.controls.drive)]
    scenario = hco.Scenario(model=model, neurons=2, duration=600, drives=drives, signal_start=20, noise=noise)
    t, v, *_ = xppaut(xppaut_file(scenario))
    theirs = crossings_ms(t, v, scenario.v_active)
    assert len(theirs) > 2 and worst_error_ms([theirs], hco.simulate(scenario).spikes[:1]) < 0.25
