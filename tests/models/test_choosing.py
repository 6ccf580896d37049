"""A model's name and parameters, as keywords, flags, links and files."""

import dataclasses
import json
import pickle

import pytest

import hco_core as hco
from hco_core import InputError, Scenario
from hco_core.cli import main
from hco_core.export.latex import cell_markdown
from hco_core.export.programs import SCENARIO_WRITERS
from hco_core.formats.links import read_link
from hco_core.model.builtin import BUILT_IN

WANG_RINZEL = Scenario(model="wang-rinzel")
CHANGED = [
    WANG_RINZEL.replace(phi=2, syn_decay=20, initial=[-60, 0.2, 0.5, -50, 0.1, 0], pulses=[(1, 10, 5, -1)]),
    Scenario(model="morris-lecar", neurons=3, g_k=0.03, gaps=[(1, 3, 0.001)]),
    Scenario(model="matveev", initial="ten", tau_fill=80),
    Scenario(model="matveev", neurons=1, initial=[-50, 0, 0.1]),
    Scenario(syn_rise=0.5, syn_decay=10),
]


def test_a_model_brings_its_defaults_and_keeps_only_the_circuit():
    assert (WANG_RINZEL.g, WANG_RINZEL.phi, WANG_RINZEL.initial, WANG_RINZEL.g_na) == (
        0.3,
        3,
        (-50, 1, -40, 0),
        None,
    )
    switched = Scenario(g=2, neurons=3, gaps=[(1, 2, 0.1)]).replace(model="Wang Rinzel", g_ca=1)
    assert switched == Scenario(model="wang-rinzel", g_ca=1, neurons=3, gaps=[(1, 2, 0.1)])
    assert switched.replace(model="wang-rinzel") == switched
    assert WANG_RINZEL.replace(model="nagornov") == Scenario()
    assert Scenario(model="wang-rinzel", parameters={"phi": 2}) == WANG_RINZEL.replace(phi=2)
    assert WANG_RINZEL.replace(parameters={"phi": 2}).parameters["phi"] == 2


@pytest.mark.parametrize("scenario", CHANGED, ids=repr)
def test_a_scenario_is_a_value(scenario):
    copies = [
        eval(repr(scenario), vars(hco)),
        pickle.loads(pickle.dumps(scenario)),
        dataclasses.replace(scenario),
        Scenario(**dataclasses.asdict(scenario)),
        hco.from_link(hco.to_link(scenario)),
    ]
    assert {scenario, *copies} == {scenario}


@pytest.mark.parametrize("kind", SCENARIO_WRITERS)
@pytest.mark.parametrize("scenario", CHANGED, ids=repr)
def test_a_file_opens_as_it_was_written(scenario, kind, tmp_path):
    (path := tmp_path / f"file.{kind}").write_text(SCENARIO_WRITERS[kind](scenario), encoding="utf-8")
    assert hco.load_scenario(path) == scenario


def test_an_edited_program_opens_as_its_model_without_a_stamp(tmp_path):
    text = SCENARIO_WRITERS["ode"](WANG_RINZEL).replace("par phi=3", "par phi=2.5")
    (path := tmp_path / "cell.ode").write_text(text.partition("done")[0] + "done\n")
    assert hco.load_scenario(path) == WANG_RINZEL.replace(phi=2.5)


def test_the_default_models_files_and_links_say_nothing_new():
    written = hco.to_link(Scenario()) + "".join(write(Scenario()) for write in SCENARIO_WRITERS.values())
    assert [word for word in ("model=", '"model"', "syn_rise", "syndecay") if word in written] == []


def test_parameters_in_links_files_and_flags(tmp_path, capsys):
    expected = WANG_RINZEL.replace(phi=2, g=0.2)
    for link in ("?phi=2&model=wang-rinzel&g=0,2", "?v=1&model=Wang_Rinzel&parameters=phi:2;g:0.2"):
        assert hco.from_link(link) == expected
    (path := tmp_path / "typed.json").write_text(
        '{"model": "wang-rinzel", "parameters": {"phi": 2, "g": 0.2}}'
    )
    assert hco.load_scenario(path) == expected
    for flags in (
        "--model wang-rinzel --phi 2 --set g=0.2",
        "--preset wang-rinzel-release --set PHI=2 --g 0.2",
        "--preset tonic --model wang-rinzel --set phi=2 --set g=0.2",
    ):
        assert main(["export", *flags.split(), "--out", "-"]) == 0
        assert (
            Scenario(**{k: v for k, v in json.loads(capsys.readouterr().out).items() if k in vars(expected)})
            == expected
        )


def test_a_link_leaves_out_what_its_model_lacks():
    settings, problems = read_link("?v=2&model=wang-rinzel&g_na=50&g=0.2")
    assert settings == {"model": "wang-rinzel", "g": 0.2}
    assert problems == ["the model wang-rinzel has no g_na, which is a parameter of nagornov"]
    with pytest.raises(InputError, match="did you mean matveev"):
        read_link("?v=2&model=matveyev&g=1")


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"model": "wang"}, "unknown model 'wang'"),
        ({"model": None}, "unknown model"),
        ({"phi": 2}, "nagornov has no phi, which is a parameter of"),
        ({"model": "wang-rinzel", "tau_h_floor": 85}, "has no tau_h_floor"),
        ({"parameters": {"duration": 100}}, "unknown parameter 'duration'"),
        ({"parameters": "g=1"}, "must be a dictionary"),
        ({"model": "morris-lecar", "g": 1.5}, "from 0 to 1 mS"),
        ({"syn_decay": -1}, "from 0 to 10000 ms"),
        ({"model": "wang-rinzel", "initial": "calm"}, "4 numbers for 2 neurons"),
        ({"model": "wang-rinzel", "initial": [-50, 1, 2, -40, 0, 0]}, r"neuron 1 \(s\) must be"),
    ],
)
def test_bad_input_names_its_cause(changes, message):
    with pytest.raises(InputError, match=message):
        Scenario(**changes)


def test_what_cannot_be_varied_says_why():
    with pytest.raises(InputError, match="set syn_decay above 0"):
        hco.sweep(WANG_RINZEL, "syn_rise", 1, 2)
    with pytest.raises(InputError, match="begin the range above 0"):
        hco.follow_orbit(WANG_RINZEL, "syn_decay", 0, 2)


def test_the_model_page_is_printed_from_the_equations():
    text = cell_markdown(BUILT_IN["morris-lecar"])
    assert r"I_\mathrm{K} = g_\mathrm{K}\,N\,\left(V - E_\mathrm{K}\right)" in text
    assert r"N_\infty = \frac{1}{1 + \exp\left(-\frac{V}{7.5}\right)}" in text
    assert r"\exp\left(-\frac{V + 162.3}{17.8}\right)" in cell_markdown(BUILT_IN["wang-rinzel"])
