"""Each animal against the separate statement of its equations, and against the values in its own file."""

from functools import partial

import numpy as np
import pytest

import hco_core as hco
from hco_core.model.animals import ANIMALS
from hco_core.model.scenario import circuit_of
from hco_core.model.slopes import slopes_of
from hco_core.paper.animal_checks import compute_checks
from hco_core.sweeps.engine import finish
from tests.animals import scipy_animals

MOUSE_NAMES = [cell.name for cell in hco.preset("mouse-gaits").cells]
SMOOTH = {
    "pyloric": (scipy_animals.pyloric, {}),
    "crab-hub": (partial(scipy_animals.crab_hub, g_a=2, g_el=3, g_b=4), {"g_a": 2, "g_el": 3, "g_b": 4}),
    "breathing": (
        partial(scipy_animals.breathing, d1=0.9, d2=0.7, d3=1.3),
        {"d1": 0.9, "d2": 0.7, "d3": 1.3},
    ),
    "sodium-half-center": (scipy_animals.sodium_half_center, {}),
    "mouse-gaits": (partial(scipy_animals.mouse_gaits, names=MOUSE_NAMES, alpha=0.3), {"alpha": 0.3}),
    "sea-slug": (scipy_animals.sea_slug, {}),
}


def assert_same_times(found, expected, within_ms):
    assert sum(map(len, expected)) > 3
    for own, other in zip(found, expected, strict=True):
        assert own == pytest.approx(other, abs=within_ms)


def test_every_animal_has_a_second_statement():
    assert set(ANIMALS) == {*SMOOTH, "leech-heart", "depression"}


@pytest.mark.parametrize("name", SMOOTH)
def test_every_slope_is_that_of_the_second_statement(name):
    reference, changes = SMOOTH[name]
    scenario, random = hco.preset(name).replace(**changes), np.random.default_rng(0)
    circuit = circuit_of(scenario)
    for _ in range(20):
        state = random.uniform(0.05, 0.95, circuit.size)
        state[circuit.voltage_places] = random.uniform(-75, 20, scenario.neurons)
        assert slopes_of(scenario, state, 0.0) == pytest.approx(reference(state), rel=1e-9, abs=1e-12)


def test_the_leech_spikes_when_a_sum_over_its_spikes_says():
    """Through the first handover, so that both cells send and receive both synapses."""
    run = hco.simulate(hco.preset("leech-heart"), duration=3000)
    cells = np.reshape(run.scenario.initial[:28], (2, 14))
    start = np.hstack([cells, [(3.266, 4.323, 0.1), (22.912, 5399.3, 0.7114)]])
    assert min(map(len, run.spikes)) > 10
    assert_same_times(run.spikes, scipy_animals.leech_spikes_ms(3000, start), 0.1)


def test_the_tiring_synapse_is_that_of_the_authors_stiff_program():
    run = hco.simulate(
        hco.preset("depression"), duration=4000, parameters={"A.v_active": -10, "B.v_active": -10}
    )
    start = [-5, 30, 0.1, 0.1, 0.8, 0.8, 0, 0]
    expected = scipy_animals.rises_ms(scipy_animals.depression, start, 4000, (0, 1), -10)
    assert_same_times(run.spikes, expected, 0.05)


@pytest.mark.slow
def test_the_cap_on_the_pyloric_synapses_moves_no_spike_of_a_cycle_by_much():
    run = hco.simulate(hco.preset("pyloric"), duration=1200)
    uncapped = partial(scipy_animals.pyloric, least_ms=0)
    expected = scipy_animals.rises_ms(
        uncapped, circuit_of(run.scenario).start, 1200, (0, 13, 26), -10, rtol=1e-6, atol=1e-8
    )
    assert_same_times(run.spikes, expected, 0.25)


def test_the_second_pyloric_network_begins_as_an_independent_solver_has_it():
    run = hco.simulate(hco.preset("pyloric-p2"), duration=1200)
    expected = (145.01, 167.94, 193.91), (763.19, 775.68, 789.35), (1018.75, 1046.24, 1082.54)
    assert_same_times([train[:3] for train in run.spikes], expected, 0.05)


@pytest.mark.parametrize("name", ANIMALS)
def test_every_value_of_an_animal_is_within_its_bar(name, engine):
    comparisons = finish(compute_checks(ANIMALS[name], engine))
    assert len(comparisons) == sum(len(check.expected) for check in ANIMALS[name].animal.checks)
    assert [x for x in comparisons if x.agrees is False or np.isnan(x.measured)] == []
    periods = [
        x.expected for x in comparisons if x.expected.reading.title.startswith(("Period", "Frequency"))
    ]
    bar = 0.03 if name in ("leech-heart", "sea-slug") else 0.005
    assert 0 < max(x.within or 0 for x in periods) <= bar


def test_a_pairs_period_depends_only_on_the_sum_of_its_delays():
    uneven = hco.simulate(hco.preset("depression"), g=0.35, parameters={"A_B.delay": 4}).rhythm
    assert uneven.period_ms == pytest.approx(730.35, abs=0.02)
    assert uneven.lags[1] == pytest.approx(0.5027, abs=2e-4)


@pytest.mark.parametrize("name", ["pyloric", "sea-slug"])
def test_a_cell_with_a_pool_stands_still_at_its_steady_states(name):
    model, scenario = ANIMALS[name], hco.Scenario(model=name, neurons=1)
    v_mv, p = np.linspace(-80, 20, 21), scenario.of_neuron(0)
    steady, frozen = model.steady_state(v_mv, p), model.frozen_equilibria(v_mv, p)
    assert np.abs(slopes_of(scenario, np.array(steady), 0.0)[1:]).max() < 1e-8
    slopes = np.delete(slopes_of(scenario, np.array(frozen), 0.0), list(model.variables).index("ca"), axis=0)
    assert np.isfinite(slopes).all(axis=0).sum() >= 3
    assert np.nanmax(np.abs(slopes)) < 1e-7
