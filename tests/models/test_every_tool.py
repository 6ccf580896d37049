"""Each tool, on each classic model."""

import numpy as np
import pytest

import hco_core as hco
from hco_core import Scenario
from hco_core.analysis.nullclines import plane_equilibria, under_full_input, v_nullcline
from hco_core.cli import main
from hco_core.model.builtin import BUILT_IN
from tests import classics

each_model = pytest.mark.parametrize("model", list(BUILT_IN)[1:])
slow = pytest.mark.slow
RANGES = {
    "wang-rinzel": ("g", 0.28, 0.35),
    "morris-lecar": ("g", 0.009, 0.012),
    "matveev": ("g_ca", 1.36, 1.4),
}


@slow
@each_model
def test_orbits_and_exponents_agree_with_the_run(model):
    scenario = Scenario(model=model)
    rhythm, orbit = hco.simulate(scenario).rhythm, hco.periodic_orbit(scenario)
    assert (orbit.stable, orbit.rhythm.regime) == (True, rhythm.regime)
    assert orbit.period_ms == pytest.approx(rhythm.period_ms, rel=1e-5)
    assert orbit.rhythm.neurons[1].duty_cycle == pytest.approx(rhythm.neurons[1].duty_cycle, abs=1e-3)
    assert hco.lyapunov(scenario).verdict == "zero within error"
    last = hco.follow_orbit(orbit, *RANGES[model]).points[-1]
    assert last.value == RANGES[model][2]
    assert last.period_ms == pytest.approx(hco.simulate(last.scenario).rhythm.period_ms, rel=1e-5)


@slow
@each_model
def test_a_phase_response_is_what_scipy_finds(model):
    response = hco.phase_response(model=model, phases=4)
    kicked = response.kicked(0.25)
    kicked = kicked.replace(duration=kicked.pulses[0].start_ms + 2 * response.period_ms)
    onsets_ms = []
    for scenario in (kicked.replace(pulses=()), kicked):
        rises_ms = classics.solve(scenario)[0][0]
        opens_a_cycle = np.diff(rises_ms, prepend=-np.inf) > response.period_ms / 3
        onsets_ms.append(rises_ms[opens_a_cycle & (rises_ms > kicked.pulses[0].start_ms)][0])
    assert abs(onsets_ms[0] - onsets_ms[1]) > 1e-3 * response.period_ms
    assert response.next_advance_ms[1] == pytest.approx(onsets_ms[0] - onsets_ms[1], abs=0.01)


@slow
@each_model
def test_equilibria_and_dissections_stand_still_for_scipy(model):
    scenario = Scenario(model=model, neurons=1)
    cell, size = classics.CELLS[model]
    branch, free = hco.equilibria(scenario), hco.dissect(scenario).free
    for v_mv, i_ext in zip(branch.v_mv[100::200], branch.i_ext[100::200], strict=True):
        assert cell(scenario, i_ext, *BUILT_IN[model].steady_state(v_mv, scenario)) == pytest.approx(
            [0] * size, abs=1e-6
        )
    (places,) = np.nonzero((free.h_t > 0) & (free.h_t < 1))
    assert len(places) > 10
    for v_mv, slow_value in zip(free.v_mv[places[::10]], free.h_t[places[::10]], strict=True):
        state = (*BUILT_IN[model].steady_state(v_mv, scenario)[:-1], slow_value)
        assert cell(scenario, scenario.i1, *state)[0] == pytest.approx(0, abs=1e-4)


@slow
def test_wang_and_rinzels_rest_beside_the_rhythm():
    rest = hco.simulate(model="wang-rinzel", g_ca=1.5, initial=[-34, 0.014, -50, 0.06])
    assert rest.final_state == pytest.approx((-34.3, 0.0141, -50.5, 0.0587), rel=5e-3)
    assert rest.rhythm.regime == "silent"
    assert hco.simulate(model="wang-rinzel", g_ca=1.5).rhythm.regime == "antiphase oscillation"


@slow
def test_lags_of_a_pair_and_of_three():
    drift = hco.lag_drift(model="morris-lecar", i1=0.4, i2=0.4, g=1e-4)
    assert drift.agrees
    found = hco.phase_lag_map(grid=4, model="wang-rinzel", neurons=3).rhythms
    assert {rhythm.name for rhythm in found} == {"1 → 2 → 3", "1 → 3 → 2"}


@each_model
def test_figures_and_tables_use_the_models_names(model):
    run, slow_symbol = hco.simulate(model=model), BUILT_IN[model].slow_symbol
    assert list(run.to_frame())[:3] == ["t_ms", "v1_mV", f"{list(BUILT_IN[model].variables)[1]}1"]
    assert run.plot("lissajous").layout.xaxis.title.text == f"{slow_symbol}<sub>1</sub> (0 to 1)"
    assert run.plot().layout.meta["caption"][0] == BUILT_IN[model].title
    assert np.array_equal(run.slow, run.variable(slow_symbol))
    net = run.current("ext") - sum(map(run.current, [*BUILT_IN[model].current_symbols, "syn"]))
    expected = classics.slope(0, np.array(run.final_state), run.scenario, [run.scenario.i1, run.scenario.i2])
    assert net[0, -1] / run.scenario.c_m == pytest.approx(expected[0], abs=1e-6)


@slow
@each_model
def test_a_view_is_exported_with_its_pictures(model, tmp_path):
    link = f"?v=2&model={model}&tool=handover&colour=handover&map=v%3D2%26model%3D{model}%26size%3D3"
    assert main(["export", "--link", link, "--out", str(path := tmp_path / "view.html")]) == 0
    assert "The two experiments" in path.read_text(encoding="utf-8")
    assert hco.load_scenario(path) == Scenario(model=model)


@pytest.mark.parametrize("model", ["wang-rinzel", "morris-lecar"])
def test_the_phase_plane_has_the_nullclines_of_the_equations(model):
    scenario, (cell, _) = Scenario(model=model), classics.CELLS[model]
    v_mv = np.linspace(-70, -10, 7)
    for p, g in ((scenario.of_neuron(0), 0), (under_full_input(scenario, 0), scenario.g)):
        for v, slow_value in zip(v_mv, v_nullcline(BUILT_IN[model], v_mv, p), strict=True):
            assert cell(scenario, scenario.i1 - g * (v + 80), v, slow_value)[0] == pytest.approx(0, abs=1e-9)
    (rest,) = plane_equilibria(BUILT_IN[model], np.linspace(-90, 60, 4000), scenario.of_neuron(0))
    assert rest[:2] == pytest.approx(hco.simulate(scenario, neurons=1).final_state[:2], rel=1e-3)
    assert rest.stable
    names = {trace.name for trace in hco.simulate(scenario).plot("plane").data}
    assert names >= {"Neuron 1", "Neuron 2", "V nullcline, free", "V nullcline, inhibited", "threshold θ"}


def test_a_cell_that_oscillates_alone_has_an_unstable_rest():
    p = Scenario(model="morris-lecar", i1=0.4).of_neuron(0)
    assert [
        rest.stable for rest in plane_equilibria(BUILT_IN["morris-lecar"], np.linspace(-90, 60, 4000), p)
    ] == [False]
