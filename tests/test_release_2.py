"""What release 2.4.0 documented, used as it documented it. See also `test_recorded_interfaces.py`."""

import numpy as np
import pytest

import hco_core as hco
from tests.released import DATA, assert_has, assert_shows

BURSTER = hco.Scenario(neurons=1, i1=0.2)


def test_a_run_of_a_circuit():
    wires = [hco.Synapse(1, 2, 1), (2, 3, 1), (3, 1, 1)]
    run = hco.simulate(neurons=3, g=2, synapses=wires, gaps=[hco.Gap(1, 2, 0)], cache=False, progress=False)
    assert_has(run, "t v h_t spikes spike_h_t final_state rhythm summary scenario")
    assert run.variable("ca").shape == run.current("gap").shape == (3, len(run.t))
    assert np.diff(run.resample(0.5).t) == pytest.approx(0.5)
    assert run.rhythm.pattern == "1 → 2 → 3"
    assert run.rhythm.lags == pytest.approx((0, 1 / 3, 2 / 3), abs=0.02)
    assert run.rhythm.ratios == ((1, 1),) * 3
    assert set(run.rhythm.neurons[0].onsets_ms) <= set(run.spikes[0])
    assert_shows(run, "traces gait returns", "traces spikes")
    assert_shows(run.rhythm)
    assert_shows(run.rhythm.neurons[0])


def test_sweeps_and_maps():
    points = hco.sweep(hco.preset("tonic"), "g", values=[0.2, 0.1], workers=1)
    assert isinstance(points, hco.Sweep)
    assert (points[0].value, points[0].regime) == (0.2, "antiphase spiking")
    assert_shows(points, "isi spikes frequency ratio lag voltage period", "points isis")
    assert_shows(points[0], "traces lissajous", "points isis")
    rows = hco.parameter_map(hco.Scenario(), ("g", 1, 2), ("g_ca", 1, 2), 2)
    assert isinstance(rows, hco.ParameterMap)
    assert_shows(rows, "regime ratio lag period", "points isis")

    lag_map = hco.phase_lag_map(hco.preset("motif"), 2, cycles=8, starts=4, seed=1)
    assert_has(lag_map.trajectories[0], "start lags reaches point")
    assert_has(lag_map.rhythms[0], "name share unsettled example")
    assert sum(found.share for found in lag_map.rhythms) == pytest.approx(1)
    assert_shows(lag_map)


def test_equilibria_and_the_dissection():
    curve, *_ = hco.follow_equilibria(BURSTER, "i1", 0, 1)
    assert_has(curve, "param values v_mv growth_per_ms stable")
    assert_has(curve.bifurcations[0], "kind value v_mv state")
    assert_shows(curve)
    dissection = hco.dissect(BURSTER, cell=1)
    assert_has(dissection, "bifurcations h_t v_mv inhibited summary")
    assert 0 < dissection.nullcline(-70) < 1
    assert_has(dissection.free, "h_t v_mv stable bifurcations g_syn")
    assert_has(dissection.free, "spiking_h_t spiking_v_min_mv spiking_v_max_mv spiking_ends")
    assert_shows(dissection)


def test_orbits_and_phases():
    orbit = hco.periodic_orbit(BURSTER)
    assert_has(orbit, "multipliers v_range_mv rhythm summary")
    assert (orbit.period_ms, len(orbit.spikes[0]), orbit.stable) == (
        pytest.approx(389.858, abs=0.01),
        14,
        True,
    )
    assert hco.periodic_orbit(orbit.scenario, period_ms=390).period_ms == pytest.approx(orbit.period_ms)
    assert_shows(orbit, "multipliers traces")
    branch = hco.follow_orbit(hco.periodic_orbit(hco.preset("tonic")), "g", 0.19, 0.21)
    assert_has(branch, "bifurcations endings closed summary")
    assert [branch.points[0].value, branch.points[-1].value] == pytest.approx([0.19, 0.21])
    assert_shows(branch, "period voltage")

    response = hco.phase_response(BURSTER, kick=(1, 20, -0.5), phases=10)
    assert_has(response, "period_ms spike_change orbit summary")
    assert (response.phase[9], response.advance[9]) == pytest.approx((0.9, -0.2051), abs=0.002)
    assert len(response.kicked(0.5).pulses) == 1
    assert_shows(response)
    drift = hco.lag_drift(hco.Scenario(i1=0.2, i2=0.15, g=0.02))
    assert_has(drift, "lag drift locked simulated disagreement agrees summary")
    assert_shows(drift)


def test_links_and_files(tmp_path):
    circuit = hco.load_scenario(DATA / "format-2-circuits/circuit.json")
    hco.save_scenario(circuit, tmp_path / "again.json")
    assert hco.load_scenario(tmp_path / "again.json") == hco.from_link(hco.to_link(circuit)) == circuit
    linked = hco.from_link("/?v=2&tau_h_floor=62.7&i1=0.2&i2=0&g=0.0445&pulses=1:500:200:-2")
    assert linked == hco.Scenario(i1=0.2, i2=0, g=0.0445, pulses=[hco.Pulse(1, 500, 200, -2)])
