"""What release 1.0.0 documented, used as it documented it. Its graph ids are used in tests/browser."""

import csv
import json

import numpy as np
import pytest

import hco_core as hco
from components.hosting.config import SETTINGS
from hco_core.cli import main
from tests.reference import worst_error_ms
from tests.released import keys_of
from tests.rig import ROOT, Visitor, dashboard

FORMAT_1 = ROOT / "tests/data/format-1"
FLAGS = ["--i1", "0.2", "--i2", "0", "--g", "0.0445", "--duration", "60", "--pulse", "2:10:20:-2"]
OLD = hco.Scenario(tau_h_floor=85)


def has(thing, names):
    return [name for name in names.split() if not hasattr(thing, name)] == []


def test_the_python_names(tmp_path):
    assert has(
        hco, "Activity Bifurcation Branch Exponent InputError Point Pulse Rhythm Run SolverError __version__"
    )
    run = hco.simulate(OLD, g=1.24, duration=6000, sample_ms=1, cache=False)
    assert has(run, "t v h_t variable current spikes spike_h_t final_state rhythm summary scenario")
    assert has(
        run.rhythm, "regime name settled transient_ms period_ms locking frequency_ratio lag_pi neurons"
    )
    neuron = run.rhythm.neurons[0]
    assert has(
        neuron, "regime settled fires isis_ms onsets_ms period_ms frequency_hz duty_cycle v_min_mv v_max_mv"
    )
    assert set(neuron.spikes_per_burst) <= {25, 26, 27}
    assert hco.simulate(run.scenario, initial=run.final_state, g=0.5).rhythm.regime == "silent"

    points = hco.sweep(hco.preset("tonic"), "g", 0.2, 0.3, 2, log=True, carry="up", lyapunov=True, workers=1)
    assert has(points[0], "value values direction scenario regime rhythm final_state exponent error")
    assert [point.exponent.verdict for point in points] == ["zero within error", "chaotic"]
    per_s, uncertainty_per_s = exponent = hco.lyapunov(points[1].scenario, measure_ms=10_000)
    assert exponent == hco.Exponent(per_s=per_s, uncertainty_per_s=uncertainty_per_s)
    assert np.shape(hco.parameter_map(OLD, ("g", 0, 1), ("g_ca", 1, 2), size=2)) == (2, 2)
    branch = hco.equilibria(OLD)
    assert has(branch, "v_mv i_ext growth_per_ms stable")
    assert branch.bifurcations[1][:2] == ("Hopf", pytest.approx(0.771, abs=0.001))

    scenario = OLD.replace(pulses=[hco.Pulse(1, 300, 200, -2)])
    hco.save_scenario(scenario, tmp_path / "a.json")
    assert (
        hco.load_scenario(tmp_path / "a.json")
        == hco.from_link(hco.to_link(scenario, "http://h/"))
        == scenario
    )


@pytest.mark.parametrize(
    "source", [[*FLAGS, "--tau-h-floor", "85"], ["--scenario", str(FORMAT_1 / "export.json")]]
)
def test_simulate_prints_the_old_numbers_under_the_old_keys(source, capsys):
    old = json.loads((FORMAT_1 / "simulate.json").read_text())
    assert main(["simulate", *source, "--json"]) == 0
    new = json.loads(capsys.readouterr().out)
    assert keys_of(old) <= keys_of(new)
    assert worst_error_ms(new["spikes"], old["spikes"]) < 1e-4


@pytest.mark.parametrize(
    ("command", "name"),
    [("simulate --table spikes", "spikes.csv"), ("sweep --points 2 --table points", "sweep.csv")],
)
def test_a_table_keeps_its_columns(command, name, tmp_path):
    assert main([*command.split(), *FLAGS, "--tau-h-floor", "85", "--out", str(tmp_path / name)]) == 0
    old, new = (list(csv.reader((folder / name).read_text().splitlines())) for folder in (FORMAT_1, tmp_path))
    assert (new[0][: len(old[0])], len(new)) == (old[0], len(old))  # new columns follow the old ones


def test_the_scorecard_keeps_its_keys(measured_claims):
    paper = measured_claims("Upper Hopf", "Fold")
    assert len(paper["claims"]) == 2
    finding = {"measured", "verdict", "value"}
    for claim in paper["claims"]:
        assert claim.keys() >= {"figure", "claim", "paper", "as_printed", *finding}
        assert claim["as_printed"].keys() >= finding
    assert paper["tau_h_floor_ms"] == {"reconciled": 62.7, "as printed": 22.7}
    assert "rule" in paper


def test_the_settings_and_the_health_route(tmp_path):
    names = (
        "host port prefix workers scheduler cache_dir cache_mb lessons max_duration max_points max_map_size"
    )
    assert SETTINGS.keys() >= {*names.split(), "max_work", "max_body_kb", "max_jobs", "max_queue"}
    with dashboard(tmp_path) as server:
        assert Visitor(server.port).health().keys() >= {"status", "version", "solver", "cache", "jobs"}
