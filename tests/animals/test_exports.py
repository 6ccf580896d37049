"""An animal in other simulators, and in every stored form."""

import json
import pickle

import numpy as np
import pytest

import hco_core as hco
from hco_core.export.programs import SCENARIO_WRITERS, brian2_script, xppaut_file
from hco_core.export.tables import shown_traces
from hco_core.model.animals import ANIMAL_OF_PRESET, ANIMALS
from hco_core.model.scenario import circuit_of, scales_of
from tests.reference import crossings_ms, worst_error_ms
from tests.rig import ROOT

# Long enough for each cell that is read to begin a turn.
DURATIONS_MS = dict(zip(ANIMALS, (2500, 1200, 6000, 3000, 800, 500, 3000, 2000), strict=True))
BAR_MS = 0.25


def assert_alike(theirs, scenario):
    ours = hco.simulate(scenario).spikes[: circuit_of(scenario).cells_read]
    assert sum(map(len, ours)) >= 3
    assert worst_error_ms([x[x > 0.1] for x in theirs[: len(ours)]], [x[x > 0.1] for x in ours]) < BAR_MS


@pytest.mark.outside
@pytest.mark.parametrize("name", ANIMALS)
def test_xppaut(name, xppaut):
    scenario = hco.preset(name).replace(duration=DURATIONS_MS[name])
    t, *columns = xppaut(program := xppaut_file(scenario))
    names = [line.partition("'")[0] for line in program.splitlines() if "'=" in line]
    voltages = [columns[names.index(f"v_{k + 1}")] for k in range(scenario.neurons)]
    assert_alike(
        [crossings_ms(t, v, scales_of(scenario, k).threshold_mv) for k, v in enumerate(voltages)], scenario
    )


@pytest.mark.outside
@pytest.mark.parametrize("name", ["pyloric", pytest.param("leech-heart", marks=pytest.mark.release)])
def test_brian2(name, brian2):
    scenario = hco.preset(name).replace(duration=DURATIONS_MS[name])
    assert_alike([np.array(train) for train in brian2(brian2_script(scenario))["spikes"]], scenario)


@pytest.mark.outside
def test_a_plain_pair_of_pyloric_cells_has_its_synapses_in_nanosiemens_there_too(xppaut):
    scenario = hco.Scenario(model="pyloric", i2=0.05, g=100, duration=800)
    t, *columns = xppaut(xppaut_file(scenario))
    assert_alike([crossings_ms(t, columns[place], -10) for place in (0, 13)], scenario)


@pytest.mark.parametrize("name", ANIMALS)
def test_every_stored_form_opens_as_the_same_circuit(name, tmp_path):
    scenario = hco.preset(name)
    assert hco.from_link(hco.to_link(scenario)) == pickle.loads(pickle.dumps(scenario)) == scenario
    hco.save_scenario(scenario, tmp_path / "saved.json")
    for kind in ("ode", "py"):
        (tmp_path / f"saved.{kind}").write_text(SCENARIO_WRITERS[kind](scenario))
    assert {hco.load_scenario(path) for path in tmp_path.iterdir()} == {scenario}


@pytest.mark.parametrize("name", ANIMAL_OF_PRESET)
def test_a_link_may_name_a_preset_in_place_of_its_circuit(name):
    assert hco.from_link(f"?v=2&animal={name}") == hco.preset(name)


def test_what_a_preset_means_in_a_link_never_changes():
    """Links leave it out. `animal-presets.json` has each one's whole link, as it was first released."""
    stored = json.loads((ROOT / "tests" / "data" / "animal-presets.json").read_text())
    assert stored.keys() == ANIMAL_OF_PRESET.keys()
    for name, link in stored.items():
        assert hco.from_link(link) == hco.from_link(f"?v=2&animal={name}")


def test_such_a_link_changes_the_preset_as_keywords_do():
    typed = hco.from_link("?animal=Pyloric_P2&LP.g_h=0,1&lp_pd.g=3&noise=0.1")
    assert typed == hco.preset("pyloric-p2").replace(noise=0.1, parameters={"LP.g_h": 0.1, "LP_PD.g": 3})
    assert hco.from_link("?animal=crab-hub&g_el=2.5&g_a=2.5") == hco.preset("crab-hub-slow")


@pytest.mark.parametrize(
    ("link", "message"),
    [
        ("?animal=lech-heart", "did you mean leech-heart"),
        ("?animal=pyloric&animal=breathing", "more than once"),
        ("?animal=crab-hub&gap1.g=3", "tied to g_el"),
    ],
)
def test_a_wrong_link_is_refused_by_name(link, message):
    with pytest.raises(hco.InputError, match=message):
        hco.from_link(link)


def test_a_files_parameter_may_still_be_called_animal(tmp_path):
    (path := tmp_path / "cell.ode").write_text("v'=animal-v\npar animal=1\n")
    scenario = hco.Scenario(model=hco.load_model(path, current=None), parameters={"animal": 3})
    assert hco.from_link(hco.to_link(scenario)) == scenario


def test_tables_are_in_the_units_of_the_model_and_have_its_names():
    points = hco.sweep(hco.preset("crab-hub"), "g_a", values=[1, 4]).to_frame()
    assert points[["g_a_nS", "known_as"]].values.tolist() == [[1, "fast hub"], [4, "slow hub"]]
    run = hco.simulate(hco.preset("crab-hub"), duration=100)
    assert "i_ca3_pA" in shown_traces(run, "ca")
