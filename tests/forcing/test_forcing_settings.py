"""Noise and drives in scenarios, links and files."""

import json
import re

import numpy as np
import pytest

import hco_core as hco
from hco_core.cli import main
from hco_core.formats.links import read_link

FORCED = hco.Scenario(noise=0.25, noise_tau=3, noise_seed=2**32 - 1, drives=[(1, 350, 0.1), (2, 90, -1)])


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"noise": -0.1}, "from 0 to 50 µA/cm²"),
        ({"noise": np.nan}, "from 0 to 50 µA/cm²"),
        ({"noise_tau": 0}, "from 0.1 to 10000 ms"),
        ({"noise_seed": -1}, "whole number from 0 to 4294967295"),
        ({"noise_seed": 1.5}, "whole number from 0 to 4294967295"),
        ({"noise_seed": True}, "whole number from 0 to 4294967295"),
        ({"signal_start": -1}, "from 0 to 1e+09 ms"),
        ({"drives": [(1, -350, 0.1)]}, "drive period must be a number from 0.5 to 1e+06 ms"),
        ({"drives": [(1, 350, 1e9)]}, "drive amplitude must be a number from -50 to 50"),
        ({"drives": [(3, 350, 0.1)]}, "a drive is for neuron 3"),
        ({"drives": [(1, 350)]}, "three parts"),
        ({"drives": [(1, 350, 0.1)] * 9}, "at most 8 drives"),
        ({"drives": "1:350:0.1"}, "drives must be a list"),
    ],
)
def test_a_bad_value_gets_its_range(changes, message):
    with pytest.raises(hco.InputError, match=re.escape(message)):
        hco.Scenario(**changes)


def test_one_drive_or_an_array_will_do():
    expected = hco.Scenario(drives=[hco.Drive(1, 350, 0.1)], noise_seed=3)
    assert hco.Scenario(drives=(1, 350, 0.1), noise_seed=np.int64(3)) == expected
    assert hco.Scenario(drives=np.array([[1, 350, 0.1]]), noise_seed=3.0) == expected


def test_links_and_files_keep_them(tmp_path):
    hco.save_scenario(FORCED, tmp_path / "forced.json")
    assert hco.load_scenario(tmp_path / "forced.json") == hco.from_link(hco.to_link(FORCED)) == FORCED
    hco.save_scenario(hco.Scenario(), tmp_path / "plain.json")
    assert not {"noise", "drives"} & json.loads((tmp_path / "plain.json").read_text()).keys()


def test_a_typed_link_is_of_todays_format_and_loses_only_what_is_wrong():
    assert hco.from_link("?drive=1:350:0.1&drive=2:90:-1") == hco.Scenario(drives=FORCED.drives)
    settings, problems = read_link("?noise=-1&noise_tau=3&drives=1:350:0.1;5:90:1")
    assert settings == {"noise_tau": 3, "drives": ((1, 350, 0.1),)}
    assert len(problems) == 2


def test_a_files_own_noise_keeps_its_meaning_in_an_older_link(tmp_path, capsys):
    (tmp_path / "own.ode").write_text("par i=1, noise=0, drive=0\nv'=i+noise+drive-v\n@ total=10\ndone\n")
    with pytest.warns(UserWarning, match="file_noise"):
        model = hco.load_model(tmp_path / "own.ode")
    older = hco.from_link(f"?v=2&model={model.name}&noise=0.5&drive=2")
    assert (older.parameters["noise"], older.drive, older.noise, older.drives) == (0.5, 2, 0, ())
    both = older.replace(noise=0.1)
    assert hco.from_link(hco.to_link(both)) == both
    hco.save_scenario(both, tmp_path / "own.json")
    assert hco.load_scenario(tmp_path / "own.json") == both
    assert main(["simulate", "--scenario", str(tmp_path / "own.json")]) == 0
    assert "file_noise" in capsys.readouterr().err
    with pytest.raises(hco.InputError, match="noise_tau must be at least"):
        both.replace(noise_tau=1e-9)
