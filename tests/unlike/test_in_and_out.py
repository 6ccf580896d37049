"""Unlike cells and their dotted names in Python, links, files, flags and lessons."""

import dataclasses
import json
import os
import pickle
import subprocess

import pytest

import hco_core as hco
from components.hosting.config import Config
from components.hosting.limits import check_scenario
from components.panels.lesson_files import read_lesson
from hco_core import Neuron, Synapse
from hco_core.cli import main
from hco_core.export.programs import SCENARIO_WRITERS
from hco_core.formats.settings import scenario_of
from tests.rig import HCO, ROOT
from tests.unlike.circuits import CELL_FILE, CIRCUITS, ESCAPING, KIND_FILE, every_kind, from_files

MAKERS = {name: lambda x=x: x for name, x in CIRCUITS.items()} | {
    "files": from_files,
    "every kind": every_kind,
}


@pytest.mark.parametrize("name", MAKERS)
def test_every_stored_form_opens_as_the_same_circuit(name, tmp_path):
    scenario = MAKERS[name]()
    copies = [hco.from_link(hco.to_link(scenario)), pickle.loads(pickle.dumps(scenario))]
    copies += [dataclasses.replace(scenario), hco.Scenario(**dataclasses.asdict(scenario))]
    for kind, write in SCENARIO_WRITERS.items():
        (tmp_path / f"circuit.{kind}").write_text(write(scenario), encoding="utf-8")
        copies.append(hco.load_scenario(tmp_path / f"circuit.{kind}"))
    assert copies == [scenario] * 7


def test_a_file_brings_its_cells_and_kinds_to_a_process_that_never_saw_them(tmp_path):
    hco.save_scenario(scenario := from_files(), tmp_path / "circuit.json")
    command = [*HCO, "simulate", "--scenario", tmp_path / "circuit.json", "--json"]
    printed = subprocess.check_output(
        [*command, "--no-cache"], cwd=ROOT, env=os.environ | {"HCO_CACHE_DIR": str(tmp_path)}
    )
    assert json.loads(printed)["spikes"][2] == pytest.approx(
        hco.simulate(scenario).spikes[2].tolist(), abs=1e-3
    )


def test_flags_reach_cells_synapses_and_ties(capsys):
    flags = (
        "--model wang-rinzel --g-ca 1 --cells F=wang-rinzel;E=wang-rinzel --set E.phi=2 --set syn1.delay=3"
    )
    flags += f" --set syn2.kind={KIND_FILE} --tied both:syn1.g:syn2.g*2 --set both=0.25"
    main(["simulate", *flags.split(), "--json"])
    expected = ESCAPING.replace(
        cells=[Neuron(name="F"), Neuron(name="E", parameters={"phi": 2})],
        synapses=[
            Synapse(1, 2, parameters={"delay": 3, "g": 0.25}),
            Synapse(2, 1, kind=KIND_FILE, parameters={"g": 0.5}),
        ],
    )
    assert json.loads(capsys.readouterr().out)["spikes"][1] == pytest.approx(
        hco.simulate(expected).spikes[1].tolist(), abs=1e-3
    )


def test_a_value_is_the_parts_own_or_else_the_scenarios_or_else_its_models():
    cells = [
        Neuron("wang-rinzel"),
        Neuron("wang-rinzel", "E", {"phi": 2}),
        Neuron("matveev"),
        Neuron(CELL_FILE),
    ]
    values = hco.Scenario(cells=cells, phi=4, g_ca=1, i2=0.5).parameters
    names = ("n1.phi", "E.phi", "n2.g_ca", "e.i_ext", "n3.g_ca", "n3.i_ext", "syn1.g")
    assert [values[name] for name in names] == [4, 2, 1, 0.5, 1.38, 14, 0.3]


def test_the_older_names_and_the_dotted_ones_are_one_scenario():
    dotted = {"n2.g_ca": 2, "n1.i_ext": 1, "syn1.weight": 3, "gap1.g": 0.2}
    older = hco.Scenario(g_ca2=2, i1=1, synapses=[(1, 2, 3), (2, 1, 1)], gaps=[(1, 2, 0.2)])
    assert hco.Scenario(gaps=[(1, 2, 0.1)], parameters=dotted) == older
    assert tuple(Synapse(1, 2, kind="graded", name="a")) == (1, 2, 1, None)


def test_a_neuron_that_is_not_there_still_has_constants():
    lone = hco.Scenario(neurons=1, g_ca2=2, i3=0.5)
    assert (lone.of_neuron(1).g_ca, lone.of_neuron(2).i_ext) == (2, 0.5)


def test_a_tie_sets_each_parameter_to_its_factor_times_its_value():
    tied = ESCAPING.replace(tied={"rebound": {"n1.g_ca": 1, "n2.g_ca": 0.9, "i2": 0.1}})
    moved = tied.replace(parameters={"rebound": 2}).parameters
    assert (tied.rebound, moved["n1.g_ca"], moved["n2.g_ca"], moved["i2"]) == (1, 2, 1.8, 0.2)
    with pytest.raises(hco.InputError, match=r"n2\.g_ca is tied to rebound"):
        tied.replace(parameters={"n2.g_ca": 0.5})


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"parameters": {"n2.gca": 1}}, "did you mean g_ca"),
        ({"parameters": {"n3.g_ca": 1}}, "no n3: this circuit has 2 neurons"),
        ({"cells": [Neuron(name="LP"), Neuron()], "parameters": {"LPP.phi": 1}}, "did you mean LP"),
        ({"parameters": {"syn1.kind": "depresing"}}, "did you mean depressing"),
        ({"parameters": {"syn1.reads": "hh"}}, "did you mean h"),
        ({"parameters": {"n1.syn_decay": 1}}, "belongs to a synapse"),
        ({"parameters": {"syn1.kind": "first-order"}}, "needs a syn_decay above 0"),
        ({"parameters": {"syn1.delay": 1e5}}, "from 0 to 10000 ms"),
        ({"delay": 1e-9}, "a delay must be 0 or at least"),
        ({"cells": [Neuron(name="A"), Neuron(name="a")]}, "both called a"),
        ({"cells": [Neuron()] * 65}, "at most 64 cells"),
        ({"synapses": [(1, 2, 1)] * 4097}, "at most 4096 synapses"),
        ({"tied": {"g": ["syn1.g"]}}, "g is already a parameter"),
    ],
)
def test_what_cannot_be_is_refused_by_name(changes, message):
    with pytest.raises(hco.InputError, match=message):
        ESCAPING.replace(**changes)


def test_a_whole_circuit_is_no_cell_and_cells_must_agree_in_their_units(tmp_path):
    whole = hco.load_model(ROOT / "examples/two-relaxation-cells.ode", voltage=["x1", "x2"])
    with pytest.raises(hco.InputError, match="is a whole circuit"):
        ESCAPING.replace(cells=[Neuron(), Neuron(whole)])
    (tmp_path / "slow.ode").write_text("# units: t = s\n" + CELL_FILE.read_text(encoding="utf-8"))
    with pytest.raises(hco.InputError, match="has its time in ms and slow in s"):
        ESCAPING.replace(cells=[Neuron(), Neuron(tmp_path / "slow.ode")])


def test_a_link_loses_only_the_value_that_is_wrong():
    with pytest.warns(UserWarning, match="did you mean g_ca"):
        opened = hco.from_link("?v=2&model=wang-rinzel&g_ca=1&n2.gca=2&syn1.delay=3")
    assert opened == ESCAPING.replace(parameters={"syn1.delay": 3})


def test_a_bad_wire_that_a_tie_counts_is_named_and_refuses_the_link():
    with pytest.raises(hco.InputError, match=r"needs neuron 7.*a tie counts the synapses"):
        hco.from_link("?v=2&synapses=1:7:1;2:1:1&tied=both:syn1.g:syn2.g")


def test_a_name_is_the_same_however_its_accents_are_encoded():
    composed, apart = (ESCAPING.replace(parameters={"n1.name": name}) for name in ("Fl\u00e9", "Fle\u0301"))
    assert composed == apart


def test_a_circuit_too_large_for_a_link_says_so():
    crowd = ESCAPING.replace(neurons=64, parameters={"syn1.delay": 1})
    with pytest.raises(hco.InputError, match="keep it in a scenario file"):
        hco.to_link(crowd)


def test_a_host_counts_cells_wires_and_short_delays():
    check_scenario(Config(), hco.preset("chain-of-ten"))
    for dear in (ESCAPING.replace(neurons=64), ESCAPING.replace(delay=0.001)):
        with pytest.raises(hco.InputError, match=r"this circuit counts [\d,.]+ times"):
            check_scenario(Config(), dear)


def test_a_lesson_moves_dotted_names_and_ties(tmp_path):
    scene = "model=wang-rinzel&cells=F=wang-rinzel;E=wang-rinzel&tied=both:syn1.g:syn2.g"
    step = f'title="One"\nscene="{scene}"\nshows="antiphase"\ntext="Look."\n'
    move = '[[step.move]]\nsay="Move."\nset="E.phi=2&E.i_ext=0.1&both=0.4"\nshows="antiphase"\n'
    (tmp_path / "own.toml").write_text(text := f'version=2\ntitle="Own"\n[[step]]\n{step}{move}')
    (read,) = read_lesson(tmp_path, "own").steps
    values = scenario_of(read.views()[-1]).parameters
    assert set(read.moves[0].set) == {"n2.phi", "i2", "both"}
    assert (values["n2.phi"], values["i2"], values["syn2.g"]) == (2, 0.1, 0.4)
    (tmp_path / "own.toml").write_text(text.replace("E.phi", "E.phy"))
    with pytest.raises(hco.InputError, match=r"step 1.*did you mean phi"):
        read_lesson(tmp_path, "own")
