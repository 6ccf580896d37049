"""Tables as people save them give one rhythm, or a message that names the cause."""

from importlib.util import find_spec
from itertools import zip_longest

import numpy as np
import pandas
import pytest

import hco_core as hco
from hco_core.cli import main
from tests.recordings.made_up import SPIKES, assert_is_that_rhythm, trains_ms, voltage_mv

LEFT, RIGHT = (train / 1000 for train in trains_ms())
ROWS = sorted([(t, "L") for t in LEFT] + [(t, "R") for t in RIGHT])
BURSTS = [
    (name, burst[0], burst[-1])
    for name, x in zip("LR", (LEFT, RIGHT), strict=True)
    for burst in x.reshape(-1, SPIKES)
]


def lines(rows, mark=","):
    return "".join(
        mark.join(f"{x:.4f}" if isinstance(x, float) else str(x) for x in row) + "\n" for row in rows
    )


def european(text):
    return text.replace(",", ";").replace(".", ",")


COLUMNS = "left (s),right (s)\n" + lines(zip_longest(LEFT, RIGHT[:-SPIKES], fillvalue=""))
BY_ROW = "cell,time_s\n" + lines((name, t) for t, name in ROWS)
TABLES = {
    "a column for each cell": COLUMNS,
    "semicolons and decimal commas": european(COLUMNS),
    "a column of remarks": COLUMNS.replace("\n", ",ok\n"),
    "a row for each cell": "Spike times in s\n" + lines([LEFT, RIGHT[:-SPIKES]]),
    "tabs": COLUMNS.replace(",", "\t"),
    "spaces": "# left (s)   right (s)\n" + lines(zip(LEFT, RIGHT, strict=True), "   "),
    "a title and empty rows": "Leech 12, 2024-03-01\n,\n\n" + COLUMNS.replace("\n", "\n,\n", 5),
    "a title with a number": european("Animal,12\n" + BY_ROW),
    "capitals and CRLF": BY_ROW.upper().replace("\n", "\r\n"),
    "a row of units": "cell,time\n,s\n" + BY_ROW.partition("\n")[2],
    "time first": "Time [sec],Neuron\n" + lines((t, 1 + (name == "R")) for t, name in ROWS),
    "quoted decimal commas": "cell,time (s)\n"
    + lines((name, f'"{t:.4f}"'.replace(".", ",")) for t, name in ROWS),
    "grouped thousands": "cell;t in ms\n" + "".join(f"{name};{1000 * t:,.1f}\n" for t, name in ROWS),
    "an index from pandas": pandas.DataFrame(ROWS, columns=["t (s)", "cell"]).to_csv(),
    "bursts": "Cell,Burst start (s),Burst end (s)\n" + lines(BURSTS),
    "bursts side by side": "L start s,R start s,L end s,R end s\n"
    + lines((a[1], b[1], a[2], b[2]) for a, b in zip(BURSTS[:12], BURSTS[12:], strict=True)),
}


def load(folder, text, *arguments, encoding="utf-8", **options):
    (path := folder / "cells.csv").write_bytes(text.encode(encoding))
    return hco.load_recording(path, *arguments, **options)


@pytest.mark.parametrize("text", TABLES.values(), ids=TABLES)
def test_a_table(text, tmp_path):
    assert_is_that_rhythm(load(tmp_path, text))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_as_a_spreadsheet_encodes_it(encoding, tmp_path):
    assert_is_that_rhythm(load(tmp_path, "Präparat\n" + COLUMNS, encoding=encoding))


@pytest.mark.parametrize(
    "write",
    [
        str,
        european,
        lambda text: "Leech 3, left side\n\n" + european(text),
        lambda text: lines(enumerate(text.split())),
    ],
)
def test_a_file_for_each_cell(write, tmp_path):
    for name, train in (("left", LEFT + 20), ("right", RIGHT + 20)):
        (tmp_path / f"{name}.txt").write_text(write(lines([t] for t in train)))
    recording = hco.load_recording(sorted(tmp_path.iterdir()), "s")
    assert_is_that_rhythm(recording)
    assert recording.names == ("left", "right")
    assert recording.spikes[0] == pytest.approx(1000 * (LEFT + 20))


def test_chosen_columns_of_a_wide_table_without_a_header(tmp_path):
    text = lines(("file 7", 3, 0.5, start, end, 9) for _, start, end in BURSTS[:12])
    recording = load(tmp_path, text, "s", kind="bursts", columns=[4, 5])
    assert recording.rhythm.neurons[0].active_ms == pytest.approx(450, abs=0.2)


T_MS = np.arange(0, 15_500, 0.2)
VOLTAGES = [voltage_mv(1000 * train, T_MS, seed=k) for k, train in enumerate((LEFT, RIGHT))]


@pytest.mark.parametrize(
    ("header", "columns", "options"),
    [
        ("Time (s),L (mV),I (nA),R (mV)\n", [T_MS / 1000, VOLTAGES[0], T_MS % 7, VOLTAGES[1]], {}),
        ("t,v1,v2\n", [T_MS, *VOLTAGES], {"time_unit": "ms"}),
        ("", [T_MS, *VOLTAGES], {"time_unit": "ms"}),
        ("PD1,PD2\n", [v / 100 + 3 for v in VOLTAGES], {"rate_hz": 5000}),
    ],
    ids=["units", "names", "no header", "a rate and no unit"],
)
def test_voltages(header, columns, options, tmp_path):
    assert_is_that_rhythm(load(tmp_path, header + lines(zip(*columns, strict=True)), **options))


@pytest.mark.parametrize(
    ("source", "options"),
    [
        ([LEFT, RIGHT], {"time_unit": "s"}),
        ({"L": LEFT, "R": RIGHT[:-SPIKES]}, {"time_unit": "seconds"}),
        (pandas.DataFrame(ROWS, columns=["time_s", "cell"]), {}),
        (np.array(VOLTAGES), {"rate_hz": 5000}),
        ({"t_ms": T_MS, "a": VOLTAGES[0], "b": VOLTAGES[1]}, {}),
    ],
)
def test_arrays(source, options):
    assert_is_that_rhythm(hco.load_recording(source, **options))


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (lines([t] for t in LEFT), {}, "in s or in ms"),
        ("Recorded for 10 min\n" + lines([t] for t in LEFT), {}, "in s or in ms"),
        (COLUMNS.replace("left (s),right (s)", "F,S"), {}, "in s or in ms"),
        (COLUMNS, {"time_unit": "ms"}, "gives times in s, and not in ms"),
        (COLUMNS, {"time_unit": "hours"}, "must be s, ms"),
        (COLUMNS.replace(f"{LEFT[40]:.4f}", "4.9x"), {}, "line 42 has '4.9x'"),
        (COLUMNS + "Total,12\n", {}, "line 122 has 'Total'"),
        ("v1,v2\n" + lines(zip(*(v[:300] for v in VOLTAGES), strict=True)), {}, "give the rate"),
        (lines(x[1:] for x in BURSTS[:12]), {"time_unit": "s"}, "starts and ends of bursts, or the spikes"),
        ("0,25\n0,75\n1,25\n1,75\n2,25\n", {"time_unit": "s"}, "decimal comma, or two numbers"),
        ("start_s,end_s\n1,2\n4,3\n5,6\n", {}, "burst 2 ends before it starts"),
        ("t_s\n" + lines([t] for t in (*LEFT, *LEFT)), {}, "go back after"),
        ("cell,t_s\nL,1\n,2\nR,3\n", {}, "row 2 of its data"),
        (COLUMNS, {"columns": ["lefft"]}, "did you mean left"),
        (COLUMNS, {"level": 3}, "this recording has none"),
        ("cell,t_s\nL,#DIV/0!\n" + BY_ROW.partition("\n")[2], {}, "line 2 has '#DIV/0!'"),
        (COLUMNS.replace(f"{LEFT[0]:.4f}", "ca. 0.3"), {}, "line 2 has 'ca. 0.3'"),
        ("t_ms,v_mV\n" + lines((t, f"({t})") for t in range(30)), {}, "line 2 has"),
        (BY_ROW + "Total,1234.5\n", {}, "'Total' is not of a cell"),
        ("cell,t_ms,v_mV\n" + lines((t % 2, t, -60) for t in range(30)), {}, "both a column of cells"),
        ("PK\x03\x04\0\0", {}, "not text"),
        ("", {}, "no rows of numbers"),
    ],
)
def test_what_cannot_be_read_is_refused_with_its_cause(text, options, message, tmp_path):
    with pytest.raises(hco.InputError, match=message):
        load(tmp_path, text, **options)


def test_a_missing_file_and_a_folder(tmp_path):
    for path in (tmp_path / "none.txt", tmp_path):
        with pytest.raises(hco.InputError, match="cannot read"):
            hco.load_recording(path, "s")


@pytest.mark.outside
def test_an_abf_file(tmp_path, need):
    need(find_spec("pyabf"), "pyabf")
    from pyabf import abfWriter as writer

    writer.writeABF1(np.array(VOLTAGES[:1]), str(path := tmp_path / "cell.ABF"), 5000, units="mV")
    recording = hco.load_recording(path)
    assert recording.spikes[0] == pytest.approx(1000 * LEFT, abs=1.5)
    path.write_bytes(b"ABF2" + bytes(40))
    with pytest.raises(hco.InputError, match="not an ABF file"):
        hco.load_recording(path)


@pytest.mark.parametrize("table", ["traces", "spikes", "phases"])
@pytest.mark.parametrize(
    "flags",
    [["--preset", name] for name in ("bursters", "tonic", "motif", "wang-rinzel-escape", "pyloric")]
    + [["--i1", "0.2", "--g", "0"]],
    ids=" ".join,
)
def test_our_own_exports_read_back_with_the_same_rhythm(flags, table, tmp_path):
    path = tmp_path / ("run.npz" if table == "traces" else "run.csv")
    assert main(["simulate", *flags, "--table", table, "--out", str(path)]) == 0
    own, read = hco.simulate(hco.load_scenario(path)).rhythm, hco.load_recording(path).rhythm
    assert (read.name, read.known_as) == (own.name, own.known_as)
    assert read.period_ms == pytest.approx(own.period_ms, rel=0.005)


@pytest.mark.parametrize("name", ["quiescent", "tonic", "matveev-seven", "morris-lecar-escape", "depression"])
def test_a_runs_voltages_give_its_rhythm_without_its_scenario_too(name):
    run = hco.simulate(hco.preset(name))
    read = hco.load_recording(run.to_frame()).rhythm
    assert read.name == run.rhythm.name
    assert read.period_ms == pytest.approx(run.rhythm.period_ms, rel=0.01)


def test_the_command_prints_each_reading_and_writes_a_table_that_reads_back(tmp_path, capsys):
    (path := tmp_path / "in.csv").write_text(COLUMNS.replace("left", "=1+1"))
    out = tmp_path / "bursts.csv"
    assert main(["analyse", str(path), "--out", str(out)]) == 0
    printed = capsys.readouterr().out
    assert printed.startswith("Antiphase bursting") and "spikes per burst  10 ± 0" in printed
    assert out.read_text().splitlines()[1].startswith("1,'=1+1,")
    assert_is_that_rhythm(hco.load_recording(out))
