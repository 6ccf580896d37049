import csv
import json
import os
import sys

import numpy as np
import pytest

from hco_core import Scenario, load_scenario, preset, simulate, to_link
from hco_core.base.cache import ResultCache
from hco_core.base.version import SOLVER_VERSION
from hco_core.cli import main
from hco_core.export.reopening import read_path
from hco_core.sweeps.axes import Axis
from hco_core.sweeps.engine import Engine, finish
from hco_core.sweeps.plans import SweepPlan
from hco_core.sweeps.study import compute_study
from tests.rig import HCO, running

INTERRUPTED_AT_ITS_FIRST_POINTS = """
import os, signal
from hco_core.base.cache import ResultCache
signal.signal(signal.SIGINT, signal.default_int_handler)  # a background process inherits one that is ignored
put = ResultCache.put
ResultCache.put = lambda *values: (put(*values), os.kill(os.getpid(), signal.SIGINT))
import hco_core.cli.__main__
"""


def rows_of(path):
    return list(csv.DictReader(path.read_text().splitlines()))


def test_simulate_prints_every_spike(hco, tmp_path):
    start = ",".join(map(str, Scenario(initial="primed2").initial))
    flags = (
        "--I1",
        "-1e-1",
        "--i2",
        "−0,05",
        "--g_ca=2",
        "--duration",
        "900",
        f"--initial={start}",
        "--pulse",
        "1:100:50:-2",
    )
    printed = hco("simulate", *flags, "--json").stdout
    expected = Scenario(i1=-0.1, i2=-0.05, g_ca=2, duration=900, initial="primed2", pulses=[(1, 100, 50, -2)])
    assert json.loads(printed)["spikes"] == [train.tolist() for train in simulate(expected).spikes]
    (tmp_path / "out.json").write_text(printed)
    assert load_scenario(tmp_path / "out.json") == expected


def test_flags_change_a_preset_a_file_or_a_link(tmp_path, capsys):
    assert main(["export", "--preset", "Tonic", "--g", "2", "--out", str(tmp_path / "a.json")]) == 0
    for source in (
        ["--scenario", str(tmp_path / "a.json")],
        ["--link", to_link(preset("tonic").replace(g=2)) + "&i2=x"],
    ):
        main(["export", *source, "--i1", "6", "--out", str(tmp_path / "b.json")])
        assert load_scenario(tmp_path / "b.json").replace(i2=4.98) == preset("tonic").replace(g=2, i1=6)
    assert "left out of the link: i2" in capsys.readouterr().err


def test_sweep_writes_intervals_without_the_transient(hco, tmp_path):
    result = hco(
        "sweep", "--param", "g", "--start", 0.5, "--stop", 2.5, "--points", 3, "--out", tmp_path / "s.csv"
    )
    rows = rows_of(tmp_path / "s.csv")
    assert list(rows[0]) == ["value", "neuron", "isi_ms"]
    assert {row["value"] for row in rows} == {"1.5", "2.5"}
    isis = [float(row["isi_ms"]) for row in rows if (row["value"], row["neuron"]) == ("1.5", "2")]
    assert isis == pytest.approx(simulate().rhythm.neurons[1].isis_ms, abs=0.05)
    assert "100%" in result.stderr
    assert read_path(tmp_path / "s.csv")["points"] == 3


def test_a_silent_sweep_writes_a_heading_alone(tmp_path):
    main(["sweep", "--start", "0", "--stop", "0.1", "--points", "2", "--out", str(tmp_path / "s.csv")])
    assert (tmp_path / "s.csv").read_text() == "value,neuron,isi_ms\n"


def test_map_and_traces_as_npz_and_csv(tmp_path):
    main(
        [
            "map",
            "--x",
            "i1",
            "--x-start",
            "0",
            "--x-stop",
            "5",
            "--y",
            "g",
            "--size",
            "3",
            "--out",
            str(tmp_path / "m.csv"),
        ]
    )
    assert list(rows_of(tmp_path / "m.csv")[8])[:3] == ["i1_uA_per_cm2", "g_mS_per_cm2", "regime"]
    main(["simulate", "--preset", "rebound", "--out", str(tmp_path / "t.npz")])
    with np.load(tmp_path / "t.npz") as archive:
        assert np.array_equal(archive["v1_mV"], simulate(preset("rebound")).v[0])
        assert SOLVER_VERSION in str(archive["made_by"])
    assert load_scenario(tmp_path / "t.npz") == preset("rebound")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("simulate --g nan", "g must be a number from 0 to 10 mS/cm², not 'nan'"),
        ("simulate --g -1", "from 0 to 10"),
        ("simulate --gca 1", "did you mean --g-ca"),
        ("simulate --preset burster", "did you mean bursters"),
        ("simulate --pulse 1:2", "NEURON:START:LENGTH:AMPLITUDE"),
        ("simulate --initial=-70,0,1,0,0.1,0.8,0,0,-60,0,1,0,0.1,0.02,0.00024,0", "(Ca) must be"),
        ("simulate --scenario nowhere.json", "cannot read 'nowhere.json'"),
        ("simulate --link garbage", "is not a link"),
        ("simulate --g", "expected one argument"),
        ("sweep --start 3 --stop 1 --out s.csv", "is reversed"),
        ("sweep --points 2.5 --out s.csv", "whole number"),
        ("sweep --out nowhere/s.csv", "there is no folder"),
        ("sweep --out s.txt", "must end in .csv or .npz"),
        ("sweep --workers 0 --out s.csv", "workers must be"),
        ("map --x g --y g --out m.csv", "set the same value"),
        ("map --size 5000 --out m.csv", "from 2 to 1024"),
        ("", "required"),
    ],
)
def test_bad_input_is_one_line_and_status_2(arguments, message, capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert main(arguments.split()) == 2
    printed = capsys.readouterr()
    assert (printed.out, printed.err.count("\n")) == ("", 1)
    assert message in printed.err
    assert not list(tmp_path.iterdir())


@pytest.mark.slow
@pytest.mark.skipif(os.name == "nt", reason="needs SIGINT")
def test_ctrl_c_keeps_the_finished_points_and_the_old_file(tmp_path, engine):
    plan, out = SweepPlan(Scenario(), Axis("g", 0.5, 4, 100)), tmp_path / "s.csv"
    peek = Engine(engine.workers, ResultCache(tmp_path), cached_only=True)
    out.write_text("old")
    flags = ["sweep", "--points", 100, "--workers", 1, "--out", out]
    with running(
        [sys.executable, "-c", INTERRUPTED_AT_ITS_FIRST_POINTS, *flags], HCO_CACHE_DIR=tmp_path
    ) as process:
        assert process.wait(300) == 130
        assert "Traceback" not in process.output()
    assert 0 < len(finish(compute_study(plan, peek)).finished) < 100
    assert out.read_text() == "old"
    with running([*HCO, *flags], HCO_CACHE_DIR=tmp_path) as process:
        assert process.wait(300) == 0
    assert rows_of(out)[-1]["value"] == "4"
