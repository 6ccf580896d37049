"""The laboratory's tools on the animals: each gives a right result, or says why it cannot."""

import numpy as np
import pytest

import hco_core as hco
from components.hosting.config import Config
from components.hosting.limits import check_plan, check_scenario
from hco_core.formats.settings import map_plan_of, sweep_plan_of
from hco_core.model.animals import ANIMAL_OF_PRESET, ANIMALS
from hco_core.model.scenario import circuit_of
from hco_core.model.slopes import slopes_of
from hco_core.paper.presets import first_view
from hco_core.solver.onward import integrate_onward

SMOOTH = ["pyloric", "crab-hub", "breathing", "sodium-half-center", "mouse-gaits", "sea-slug"]


@pytest.mark.parametrize("preset", ANIMAL_OF_PRESET)
def test_a_usual_server_allows_each_preset_with_its_diagram_its_map_and_noise(preset):
    view = first_view(preset)
    check_plan(Config(), sweep_plan_of(view))
    check_plan(Config(), map_plan_of(view))
    check_scenario(Config(), hco.preset(preset).replace(noise=ANIMAL_OF_PRESET[preset].controls.noise))
    assert 1 <= len(ANIMAL_OF_PRESET[preset].controls.sliders) <= 4


@pytest.mark.slow
@pytest.mark.parametrize("name", ANIMALS)
def test_noise_and_a_pulse_shake_the_rhythm_and_leave_its_period(name):
    scenario, controls = hco.preset(name), ANIMALS[name].controls
    shaken = scenario.replace(noise=controls.noise, pulses=[(1, 0, *controls.pulse)])
    calm, noisy = (hco.sweep(x, "noise", values=[x.noise])[0].rhythm for x in (scenario, shaken))
    assert noisy.period_ms == pytest.approx(calm.period_ms, rel=0.2)
    assert noisy.period_ms != calm.period_ms


@pytest.mark.slow
@pytest.mark.parametrize("name", SMOOTH)
def test_the_orbit_has_the_period_of_the_run(name):
    rhythm, orbit = hco.simulate(hco.preset(name)).rhythm, hco.periodic_orbit(hco.preset(name))
    assert orbit.stable
    assert orbit.period_ms == pytest.approx(max(x.period_ms or 0 for x in rhythm.neurons[:5]), rel=0.002)


@pytest.mark.parametrize("name", ["leech-heart", "depression"])
def test_a_synapse_that_jumps_is_named_where_it_is_in_the_way(name):
    with pytest.raises(hco.InputError, match=r"the kind (leech-spike|tiring) jumps at each spike$"):
        hco.periodic_orbit(hco.preset(name))


@pytest.mark.parametrize(("name", "parameter"), [("crab-hub", "g_a"), ("pyloric", "LP_PD.g")])
def test_equilibria_are_found_where_no_cell_rests_as_it_would_alone(name, parameter):
    curves = hco.follow_equilibria(hco.preset(name), parameter, 1.4, 1.6)
    scenario = hco.preset(name).replace(parameters={parameter: curves[0].values[0]})
    circuit, v_mv = circuit_of(scenario), curves[0].v_mv[:, 0]
    cells = [cell.steady_states(v_mv[k], circuit.constants(k)) for k, cell in enumerate(circuit.cells)]
    opened = [1 / (1 + np.exp(-(v_mv[wire.source] + 35) / 5)) for wire in circuit.wires_with_a_state]
    assert np.abs(slopes_of(scenario, np.concatenate([*cells, opened]), 0.0)).max() < 1e-6


def test_a_relay_cell_has_no_slow_variable_to_dissect():
    with pytest.raises(hco.InputError, match="relay cell has none"):
        hco.dissect(hco.preset("mouse-gaits"), cell="LH_V3")


def test_cells_in_other_units_cannot_join_an_animal():
    with pytest.raises(hco.InputError, match=r"pA and .* in µA/cm²"):
        hco.Scenario(cells=["crab-hub", "wang-rinzel"])


@pytest.mark.parametrize("piece_ms", [30, 250])
def test_a_run_with_a_delay_can_go_on_in_pieces(piece_ms):
    """As Play does it. The shorter pieces end before the first signal has arrived."""
    whole = hco.simulate(hco.preset("depression-delay"), duration=3000)
    scenario, past, spikes_ms = whole.scenario.replace(duration=piece_ms), np.empty(0), ([], [])
    for start_ms in range(0, 3000, piece_ms):
        (outcome, _), _, past = integrate_onward(scenario, ((0, 10),), past)
        scenario = scenario.replace(initial=outcome.final_state)
        for own, train in zip(spikes_ms, outcome.spikes, strict=True):
            own.extend(start_ms + train)
    assert min(map(len, spikes_ms)) >= 5
    for own, train in zip(spikes_ms, whole.spikes, strict=True):
        assert own == pytest.approx(train, abs=0.01)


@pytest.mark.parametrize("past", [[1.0], [np.nan] * 14, [0.0] * 14, [-1, 5, *[0] * 12]])
def test_a_past_that_does_not_fit_is_left_out(past):
    scenario = hco.preset("depression-delay").replace(duration=250)
    (outcome, _), known_ms, _ = integrate_onward(scenario, ((0, 10),), np.array(past, float))
    assert (known_ms, outcome.final_state) == (0, hco.simulate(scenario).final_state)


def test_a_quiet_cell_without_a_leak_can_be_told_from_its_noise():
    run = hco.simulate(model="pyloric", neurons=1, i1=-0.5, g_leak=0, g_h=0.05, noise=0.02, duration=3000)
    assert run.rhythm.regime == "rest"
