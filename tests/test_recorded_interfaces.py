"""Each `data/release-N/interface.json` was recorded from that release. Later ones may only add to it."""

import inspect
import json
import re

import pytest

import hco_core as hco
from components.hosting.config import SETTINGS
from hco_core.cli import main
from tests.released import DATA, keys_of
from tests.rig import ROOT, Visitor, dashboard

RELEASES = {path.parent.name: json.loads(path.read_text()) for path in sorted(DATA.glob("*/interface.json"))}
of_each_release = pytest.mark.parametrize("released", RELEASES.values(), ids=RELEASES)


def of_each_command(part):
    cases = {
        f"{release} {command}": (command, recorded)
        for release, interface in RELEASES.items()
        for command, recorded in interface[part].items()
    }
    return pytest.mark.parametrize(("command", "recorded"), cases.values(), ids=cases)


@pytest.fixture(autouse=True)
def beside_the_examples(monkeypatch):
    monkeypatch.chdir(ROOT)


@of_each_release
def test_the_names_their_arguments_and_the_settings(released):
    assert set(released["names"].split()) <= set(hco.__all__)
    hco.Scenario(**{name: getattr(hco.Scenario(), name) for name in released["scenario"].split()})
    for name, arguments in released["arguments"].items():
        parameters = inspect.signature(getattr(hco, name)).parameters
        positional = [key for key, each in parameters.items() if each.kind <= each.POSITIONAL_OR_KEYWORD]
        recorded = arguments["positional"].split()
        assert positional[: len(recorded)] == recorded
        assert set(arguments["keywords"].split()) <= parameters.keys()
    assert issubclass(hco.InputError, ValueError)
    assert issubclass(hco.SolverError, RuntimeError)
    assert SETTINGS.keys() >= set(released["settings"].split())


@of_each_command("flags")
def test_a_command_keeps_its_flags(command, recorded, capsys):
    with pytest.raises(SystemExit):
        main([command, "--help"])
    assert set(recorded.split()) <= set(re.findall(r"--[\w-]+", capsys.readouterr().out))


@of_each_command("json")
def test_a_command_keeps_its_json_keys(command, recorded, capsys):
    assert main([*command.split(), "--json"]) == 0
    printed = {".".join(path) for path in keys_of(json.loads(capsys.readouterr().out))}
    assert set(recorded.split()) <= printed


@of_each_command("columns")
def test_a_table_keeps_its_columns_in_their_places(command, recorded, tmp_path):
    assert main([*command.split(), "--out", str(tmp_path / "table.csv")]) == 0
    columns = recorded.split(",")
    assert (tmp_path / "table.csv").read_text().splitlines()[0].split(",")[: len(columns)] == columns


def test_the_health_route_and_the_graph_ids(tmp_path):
    with dashboard(tmp_path) as server:
        visitor = Visitor(server.port)
        assert visitor.health().keys() >= {"status", "version", "solver", "cache", "jobs"}
        layout = visitor.request("GET", "/_dash-layout")[-1].decode()
    for graph in ("voltage", "lissajous", "diagram"):
        assert re.search(rf'id(":\s*|=\\)"{graph}\\?"', layout)
