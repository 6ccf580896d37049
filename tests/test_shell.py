"""Pipes, narrow consoles and help."""

import io
import json
import re
import sys

import numpy as np
import pandas as pd
import pytest

from components import serve
from hco_core import Scenario, load_scenario, simulate
from hco_core.cli import main
from hco_core.cli.commands import COMMANDS
from hco_core.export.reopening import read_file
from hco_core.formats.settings import scenario_of

FLAGS = ["--g", "2", "--duration", "300"]
SCENARIO = Scenario(g=2, duration=300)


@pytest.fixture
def piped(monkeypatch):
    """Runs a command between pipes of one encoding. Gives its status, stdout as bytes, and stderr."""

    def run(*arguments, stdin=b"", encoding="cp1252", command=main):
        streams = {"stdin": stdin, "stdout": b"", "stderr": b""}
        with monkeypatch.context() as patch:
            for name, data in streams.items():
                streams[name] = io.TextIOWrapper(io.BytesIO(data), encoding, write_through=True)
                patch.setattr(sys, name, streams[name])
            try:
                status = command(list(map(str, arguments)))
            except SystemExit as ending:
                status = ending.code
        return (
            status,
            streams["stdout"].buffer.getvalue(),
            streams["stderr"].buffer.getvalue().decode(encoding),
        )

    return run


@pytest.mark.parametrize("encoding", ["cp1252", "cp437", "ascii"])
def test_no_sign_or_letter_is_lost(piped, encoding):
    def printed(*arguments, command=main):
        _, out, err = piped(*arguments, encoding=encoding, command=command)
        return out.decode(encoding) + err

    resting = printed("simulate", "--neurons", 1, "--initial", "calm", "--lyapunov")
    assert re.search(r"-37 mV.*exponent +-\d+\.\d\d (±|\+/-) ", resting, re.S)
    assert re.search(r"lag +1\.00 (pi|π)", printed("simulate"))
    assert "1 -> 2 -> 3" in printed("simulate", "--preset", "motif")
    assert "'\\u4e00'" in printed("simulate", "--g", "一")
    helps = [printed(name, "--help") for name in COMMANDS] + [printed("--help", command=serve.main)]
    assert not re.search(r"\?|\\[ux]", "".join([resting, *helps]))


def test_the_scorecard_in_ascii(piped, paper):
    _, out, _ = piped("paper", encoding="ascii")
    assert b"tau_h" in out
    assert not re.search(rb"\\[ux]", out)


@pytest.mark.parametrize("name", [name for name in COMMANDS if name not in ("paper", "analyse")])
def test_help_leads_with_the_usual_flags_and_gives_defaults(piped, name):
    text = piped(name, "--help-all", encoding="utf-8")[1].decode()
    entries = {entry.split()[0]: " ".join(entry.split()) for entry in re.split(r"\n  (?=--)", text)[1:]}
    usual = list(entries)[: list(entries).index("--format")]
    assert {"--preset", "--g", "--g-ca", "--i1", "--i2", "--out"} <= set(usual)
    assert len(usual) < 18
    assert text.index("\n") < 50
    assert "(default 62.7)" in entries["--tau-h-floor"]
    unstated = {flag for flag, entry in entries.items() if "default" not in entry}
    switches, sources = (
        {"--json", "--lyapunov", "--handover", "--no-cache", "--help-all"},
        {"--out", "--scenario", "--link"},
    )
    assert unstated <= switches | sources | (
        {"--start", "--stop", "--orbit-ms"} if name == "orbit" else set()
    )


def test_a_table_through_a_pipe(piped):
    status, out, err = piped("simulate", *FLAGS, "--table", "spikes", "--out", "-")
    assert (status, "period" in err) == (0, True)
    assert list(pd.read_csv(io.BytesIO(out)).t_ms) == pytest.approx(np.concatenate(simulate(SCENARIO).spikes))
    again = json.loads(piped("simulate", "--scenario", "-", "--json", stdin=out)[1])
    assert again["spikes"][0] == simulate(SCENARIO).spikes[0].tolist()


@pytest.mark.parametrize(
    "arguments",
    [
        "export",
        "export --format ODE",
        "export --format py",
        "simulate --format npz",
        "sweep --param g_ca --points 2",
        "map --size 2",
        "dissect",
    ],
)
def test_what_is_piped_out_gives_back_its_scenario(piped, arguments, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    status, out, _ = piped(*arguments.split(), *FLAGS, "--out", "-")
    assert (status, scenario_of(read_file(out).settings), list(tmp_path.iterdir())) == (0, SCENARIO, [])


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("simulate --scenario -", "standard input: the file is empty"),
        ("simulate --out - --json", "give one of them"),
        ("simulate --out a.csv --format npz", "but --out ends in .csv"),
        ("simulate --format npz", "goes with --out -"),
        ("simulate --step-ms 1", "needs --out"),
        ("simulate --step-ms 0 --out -", "must be a number from 0.0001"),
        ("simulate --preset tonic --link ?g=1", "not allowed with"),
        ("paper --out -", "the report is a folder"),
    ],
)
def test_a_misused_pipe_is_one_line(piped, arguments, message, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    status, out, err = piped(*arguments.split())
    assert (status, out, err.count("\n"), list(tmp_path.iterdir())) == (2, b"", 1, [])
    assert message in err


def test_evenly_spaced_traces(piped, tmp_path):
    assert piped("simulate", *FLAGS, "--step-ms", "0,05", "--out", tmp_path / "a.csv")[0] == 0
    table, even = pd.read_csv(tmp_path / "a.csv"), simulate(SCENARIO).resample(0.05)
    assert np.allclose(table[["t_ms", "v2_mV"]].T, [even.t, even.v[1]], rtol=1e-10)
    assert load_scenario(tmp_path / "a.csv") == SCENARIO


def test_an_export_that_may_not_run_says_so(piped):
    assert piped("export", "--format", "ode", "--out", "-")[2] == ""
    assert (
        "warning: Brian2 needs 1,000 million"
        in piped("export", "--format=py", "--duration=1e6", "--out=-")[2]
    )


def test_help_folds_the_constants_away_until_they_are_asked_for(piped):
    usual, whole = (piped("sweep", flag, encoding="utf-8")[1].decode() for flag in ("--help", "--help-all"))
    assert ("--g-kca" in usual, "Calcium-activated" in usual, "Calcium-activated" in whole) == (
        True,
        False,
        True,
    )
    assert usual.count("\n") < 0.7 * whole.count("\n")
