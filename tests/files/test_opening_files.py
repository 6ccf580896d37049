"""Guesses, names, links, stored files and the command."""

import inspect
import os
import pickle
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import hco_core as hco
from hco_core.cli import main
from hco_core.export.reopening import read_file
from hco_core.formats.carried import CARRIED
from hco_core.formats.fields import keys_of, scenario_keys
from hco_core.model.from_file.file_model import made_from
from hco_core.model.from_file.keys import keys_for
from hco_core.model.from_file.recipe import Recipe
from hco_core.model.from_file.roles import Roles, checked_roles, likely_voltages
from hco_core.ode.reading import read_system

pytestmark = pytest.mark.xdist_group("example files")
ROOT = Path(__file__).parents[2]
CELL = ROOT / "examples" / "rebound-cell.ode"
WIRED = ["--model", str(CELL), "--neurons", "2", "--set", "GCA=0.5", "--pulse", "1:100:50:-2"]


@pytest.mark.parametrize(
    ("text", "roles"),
    [
        ("par el=-60, i_app=0\nn'=-n\nVm'=(i_app+el-vm)/2", (("vm",), "i_app")),
        ("par i=1, istim=2\nv'=i+istim-v", (("v",), "istim")),
        ("par iapp=1\nv'=iapp*heav(t-5)-v", (("v",), None)),  # it would switch the synapses too
        ("par ih=1\nv'=-ih*v", (("v",), None)),
        ("h'=-h\nq'=h\ninit q=-65", (("q",), None)),
    ],
)
def test_the_guess(text, roles):
    assert checked_roles(read_system(text)) == Roles(*roles)


def test_several_voltages_are_suggested():
    assert likely_voltages(read_system("v1'=v2-w1\nv2'=v1-w2\nw1'=v1\nw2'=v2")) == ("v1", "v2")


@pytest.mark.parametrize(
    ("roles", "message"),
    [
        ({"voltage": "vv"}, "unknown voltage 'vv': did you mean v"),
        ({"voltage": ["v", "V"]}, "twice"),
        ({"voltage": 3}, "variable's name"),
        ({"current": "iap"}, "did you mean iapp"),
        ({"current": "phi"}, "no effect on the slope of v"),
        ({"voltage": ["v", "h"], "current": "iapp"}, "takes no current"),
    ],
)
def test_bad_roles_name_their_cause(roles, message):
    with pytest.raises(hco.InputError, match=message):
        hco.load_model(CELL, **roles)


def test_a_file_that_cannot_be_read_is_named(tmp_path):
    with pytest.raises(hco.InputError, match=r"cannot read .*absent.ode"):
        hco.simulate(model=tmp_path / "absent.ode")
    (tmp_path / "slip.ode").write_text("par gna=1\nv'=gnaa")
    with pytest.raises(hco.InputError, match=r"slip.ode': line 2, column 4: .*did you mean gna"):
        hco.simulate(model=str(tmp_path / "slip.ode"))


def test_no_name_in_a_file_can_take_a_key_or_a_keyword(cell):
    functions = [getattr(hco, name) for name in hco.__all__ if name.islower() and name[0] != "_"]
    with_changes = [found for f in functions if "g_ca" in (found := inspect.signature(f).parameters)]
    keywords = {name for found in with_changes for name in found} - set(
        inspect.signature(hco.Scenario).parameters
    )
    taken = (
        keywords
        | keys_of(cell).keys() - scenario_keys(cell).keys()
        | {"duration", "si", "w_1_2"}
        | cell.parameters.keys() - cell.keys.values()
    )
    system = read_system("\n".join([*(f"par {name}=1" for name in sorted(taken)), "par file_g=1", "q'=0"]))
    keys = keys_for(system, is_a_cell=True)
    assert taken & set(keys.values()) == set()
    assert len(set(keys.values())) == len(keys)


def test_a_link_names_the_model_and_never_opens_a_path(cell):
    link = hco.to_link(scenario := hco.Scenario(model=cell, neurons=2, gca=0.4))
    assert hco.from_link(link) == scenario and "minf" not in link
    with pytest.raises(hco.InputError, match=r"rebound-cell.ode with the digest 0{16} is not open here"):
        hco.from_link(link.replace(cell.name[-16:], "0" * 16))
    with pytest.raises(hco.InputError, match="has to be opened first"):
        hco.from_link(f"?v=2&model={CELL}")


def test_every_export_carries_the_model_to_a_new_process(cell, tmp_path):
    shutil.copy(CELL, moved := tmp_path / CELL.name)
    flags = [*WIRED[:1], str(moved), *WIRED[2:]]
    names = {
        "a.json": "export",
        "b.ode": "export",
        "c.html": "export",
        "d.csv": "simulate",
        "e.npz": "simulate",
    }
    for name, command in names.items():
        assert main([command, *flags, "--out", str(tmp_path / name)]) == 0
    scenario = hco.Scenario(model=cell, neurons=2, gca=0.5, pulses=[(1, 100, 50, -2)])
    (tmp_path / "f").write_bytes(pickle.dumps(scenario))
    moved.unlink()
    program = """if 1:
        import pickle, sys, hco_core as hco
        from hco_core.opening.library import LIBRARY
        for name in sys.argv[1:]:
            LIBRARY._texts.clear()
            print(hco.to_link(hco.load_scenario(name)))
            assert LIBRARY._texts
    """
    for arguments in (
        [program, *names],
        ["import pickle,hco_core as h;print(h.to_link(pickle.load(open('f','rb'))))"],
    ):
        options = {"cwd": tmp_path, "env": os.environ | {"PYTHONPATH": str(ROOT)}, "text": True}
        links = subprocess.check_output([sys.executable, "-c", *arguments], **options).split()
        assert set(links) == {hco.to_link(scenario)}


def test_a_carried_text_gets_the_same_checks(cell, tmp_path):
    hco.save_scenario(hco.Scenario(model=cell), tmp_path / "a.json")
    stored = (tmp_path / "a.json").read_text()
    packed = CARRIED.search(stored)[1]
    with pytest.raises(hco.InputError, match="text in its stamp is damaged"):
        read_file(stored.replace(packed, packed[:-8]).encode())
    other = made_from(Recipe("other", "v'=-v\n", Roles(("v",), None), None))
    hco.save_scenario(hco.Scenario(model=other), tmp_path / "b.json")
    with pytest.raises(hco.InputError, match="only its host's models"):
        read_file((tmp_path / "b.json").read_bytes(), takes_models=False)


def test_an_edited_program_is_not_opened_as_its_stamp(tmp_path):
    path = tmp_path / "a.ode"
    assert main(["export", *WIRED, "--out", str(path)]) == 0
    path.write_text(path.read_text().replace("par gca=0.5", "par gca=0.6"))
    with pytest.raises(hco.InputError, match="open it as a model instead"):
        hco.load_scenario(path)


def test_our_own_export_opens_as_a_whole_circuit(tmp_path):
    path = tmp_path / "a.ode"
    assert main(["export", "--model", "wang-rinzel", "--out", str(path)]) == 0
    run = hco.simulate(model=hco.load_model(path, voltage=["v1", "v2"]), gca=1)
    assert run.rhythm.regime == "antiphase oscillation"
    assert run.rhythm.period_ms == pytest.approx(113.162, rel=1e-4)
