"""What release 2.8.0 added, used as it documented it. See also `test_recorded_interfaces.py`.

That release wrote the samples in `data/format-2-models`. `runs.json` has the link and the spikes of each.
"""

import json
import subprocess

import numpy as np
import pytest

import hco_core as hco
from components.panels.lesson_files import read_lesson
from hco_core.formats.settings import scenario_of
from tests.released import DATA, assert_has, assert_shows
from tests.rig import HCO, ROOT

SAMPLES = DATA / "format-2-models"
RUNS = json.loads((SAMPLES / "runs.json").read_text())
CELL, CIRCUIT = ROOT / "examples/rebound-cell.ode", ROOT / "examples/two-relaxation-cells.ode"
STORED_VALUES = {
    "classic": {"model": "wang-rinzel", "syn_decay": 2, "phi": 2},
    "forced": {"noise": 0.2, "noise_tau": 3, "noise_seed": 7, "signal_start": 10, "drives": ((1, 245, 0.2),)},
    "cell": {"neurons": 2, "gca": 0.35, "g": 0.7, "noise": 0.05, "drives": ((2, 90, 0.1),)},
    "circuit": {"neurons": 2, "gsyn": 0.1},
}


def assert_same_spikes(spikes, name):
    assert [list(times) for times in spikes] == [pytest.approx(x, abs=1e-3) for x in RUNS[name]["spikes"]]


@pytest.mark.parametrize("name", RUNS)
def test_every_stored_form_opens_as_one_scenario_with_the_spikes_that_it_had(name):
    scenario = hco.load_scenario(SAMPLES / f"{name}.json")
    assert {key: getattr(scenario, key) for key in STORED_VALUES[name]} == STORED_VALUES[name]
    exports = sorted(SAMPLES.glob(f"{name}.*"))
    assert len(exports) >= 4
    assert [path.name for path in exports if hco.load_scenario(path) != scenario] == []
    assert hco.from_link(RUNS[name]["link"]) == scenario
    assert_same_spikes(hco.simulate(scenario, cache=False).spikes, name)


def test_a_stored_file_brings_its_model_to_a_process_that_never_saw_it():
    printed = subprocess.check_output(
        [*HCO, "simulate", "--scenario", SAMPLES / "cell.npz", "--json"], cwd=ROOT
    )
    assert_same_spikes(json.loads(printed)["spikes"], "cell")


def test_a_stored_lesson_keeps_its_model():
    steps = read_lesson(SAMPLES, "lesson").steps
    assert scenario_of(steps[0].scene) == hco.Scenario(model="morris-lecar")
    assert steps[1].moves[0].set == {"syn_threshold": -30}


@pytest.mark.parametrize(
    ("model", "presets", "starts"),
    [
        ("wang-rinzel", "release escape synchrony", "primed together"),
        ("morris-lecar", "release escape", "apart"),
        ("matveev", "nine seven eight ten eleven", "nine seven eight ten eleven"),
    ],
)
def test_the_presets_and_starts_of_a_classic_model(model, presets, starts):
    assert {hco.preset(f"{model}-{name}").model for name in presets.split()} == {model}
    states = [hco.Scenario(model=model, initial=name).initial for name in starts.split()]
    assert len(set(states)) == len(states)
    assert states[0] == hco.Scenario(model=model).initial


def test_a_run_of_a_classic_model():
    run = hco.simulate(
        model="wang-rinzel", g_ca=1, parameters={"phi": 2, "g_ca": 0.5}, syn_rise=1, syn_decay=2
    )
    assert (run.scenario.parameters["phi"], run.scenario.g_ca, run.scenario.tau_h_floor) == (2, 1, None)
    assert np.array_equal(run.slow, run.h_t)
    assert np.array_equal(run.spike_slow[0], run.spike_h_t[0])
    assert run.variable("s")[:, -1] == pytest.approx(run.final_state[2::3])
    plain = hco.simulate(model="wang-rinzel")
    assert plain.rhythm.regime == "antiphase oscillation"
    assert_has(plain.rhythm, "lasting lag_ranges locked_groups period_cv lag_jitter entrainment")
    assert_shows(plain, "traces lissajous plane gait returns", "traces spikes")


def test_escape_or_release():
    handover = hco.handover(model="morris-lecar", syn_threshold=-30, cell=1)
    assert handover.mechanism == "escape"
    assert_has(handover, "t v_mv summary")
    for experiment in (handover.cut, handover.hold):
        assert_has(experiment, "delay due_ms t v_mv")
    assert_shows(handover)
    points = hco.sweep(hco.Scenario(model="morris-lecar"), "syn_threshold", values=[-30, 20], handover=True)
    assert [point.handover for point in points] == ["escape", "release"]
    assert_shows(points, "handover")


def test_the_readings_of_a_phase_response():
    response = hco.phase_response(model="wang-rinzel", phases=4)
    for name in ("advance", "next_advance", "next_advance_ms", "spike_change", "fate"):
        assert len(getattr(response, name)) == 4
    assert response.timed_neuron == 1


def test_a_cell_from_a_file():
    cell = hco.load_model(CELL, voltage="v", current="iapp")
    assert isinstance(cell, hco.Model)
    assert (cell.voltage, cell.current, cell.name.split(":")[0]) == ("v", "iapp", "rebound-cell")
    assert_has(cell, "notes")
    alone = hco.simulate(model=cell, gca=1.2).resample(0.5)
    assert alone.variable("calcium").min() < 0
    assert hco.Scenario(model=CELL, parameters={"GCA": 1.2}) == alone.scenario
    pair = hco.Scenario(model=cell, neurons=2)
    assert (pair.g, pair.syn_threshold, hco.handover(pair).mechanism) == (0.7, -35, "release")
    assert_shows(hco.parameter_map(pair, ("g", 0, 1), ("gca", 0.1, 1.5), 2))


def test_a_whole_circuit_from_a_file():
    circuit = hco.load_model(CIRCUIT, ["x1", "x2"])
    assert (circuit.voltage, circuit.current) == (("x1", "x2"), None)
    run = hco.simulate(model=circuit)
    assert run.variable("difference")[0] == pytest.approx(run.v[0] - run.v[1])


def test_noise_and_many_seeds():
    noisy = hco.simulate(model="wang-rinzel", noise=0.05, noise_tau=5, noise_seed=7, signal_start=0)
    assert min(noisy.rhythm.period_cv, noisy.rhythm.lag_jitter, noisy.rhythm.neurons[0].period_cv) > 0
    ensemble = hco.ensemble(noisy.scenario, seeds=6)
    assert isinstance(ensemble, hco.Ensemble)
    assert_has(ensemble, "seeds failed summary")
    estimates = [getattr(ensemble, name) for name in ("survival", "period_ms", "period_cv", "lag_jitter")]
    for estimate in (*estimates, *ensemble.time_in.values()):
        assert estimate.low <= estimate.value <= estimate.high
    assert_shows(ensemble)
    points = hco.sweep(noisy.scenario, "noise", 0.02, 0.05, 2, seeds=3)
    assert isinstance(points[0].ensemble, hco.Ensemble)
    assert_shows(points, "jitter survival time")
    rows = hco.parameter_map(noisy.scenario, ("noise", 0.02, 0.05), ("noise_tau", 2, 5), 2, seeds=3)
    assert_shows(rows, "survival jitter time")
    with pytest.warns(UserWarning, match="noise"):
        hco.periodic_orbit(noisy.scenario)


def test_a_drive_and_its_tongues():
    assert hco.Scenario(drives=[(1, 245, 0.2)]).drives == (hco.Drive(1, 245, 0.2),)
    entrainment = hco.simulate(drives=hco.Drive(1, 245, 0.2)).rhythm.entrainment
    assert (entrainment.neuron, entrainment.drive_period_ms) == (1, 245)
    assert (entrainment.entrained, entrainment.ratio) == (True, (1, 1))
    assert_has(entrainment, "name phase")
    tongues = hco.arnold_tongues(model="wang-rinzel", size=4)
    assert isinstance(tongues, hco.ParameterMap)
    assert tongues[0][0].values.keys() == {"drive_period", "drive_amplitude"}
    assert_shows(tongues, "entrainment", "points")
