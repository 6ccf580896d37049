"""A CSV in other programs, and back."""

import shutil
import subprocess

import numpy as np
import pandas as pd
import pytest

from hco_core import InputError, Scenario, load_scenario, simulate
from hco_core.cli import main
from hco_core.export.tables import csv_bytes, spike_table
from hco_core.formats.stamps import stamp
from tests.rig import ROOT


@pytest.fixture(scope="module")
def scenario():
    start = simulate(duration=10).final_state
    return Scenario(duration=200, initial=start, pulses=[(1, 5, 5, 1), (2, 9, 5, 1)])


@pytest.fixture(scope="module")
def spikes(scenario):
    return spike_table(simulate(scenario))


def saved(folder, table, scenario):
    (path := folder / "table.csv").write_bytes(csv_bytes(table, stamp(vars(scenario))))
    return path


@pytest.mark.parametrize("options", [{}, {"comment": "#"}])
@pytest.mark.parametrize("rows", [0, 1, None])
def test_pandas_reads_it_as_it_is(scenario, spikes, tmp_path, rows, options):
    table = {name: column[:rows] for name, column in spikes.items()}
    frame = pd.read_csv(saved(tmp_path, table, scenario), **options)
    assert (list(frame)[:2], frame.columns[2].split()[0]) == (["neuron", "t_ms"], "made_by")
    assert list(frame.t_ms) == pytest.approx(table["t_ms"])
    assert load_scenario(tmp_path / "table.csv") == scenario


@pytest.mark.outside
@pytest.mark.release
def test_r_reads_it_as_it_is(scenario, spikes, tmp_path, need):
    path = saved(tmp_path, spikes, scenario)
    code = "x <- read.csv(commandArgs(TRUE)); cat(names(x), nrow(x), round(sum(x$t_ms)))"
    read = subprocess.run(
        [need(shutil.which("Rscript"), "R"), "-e", code, path], capture_output=True, text=True
    )
    assert read.stdout == f"neuron t_ms made_by {len(spikes['t_ms'])} {round(spikes['t_ms'].sum())}"


@pytest.mark.parametrize("options", [{}, {"sep": ";", "decimal": ","}, {"sep": "\t", "encoding": "utf-16"}])
def test_it_keeps_its_scenario_when_sorted_added_to_and_saved_again(scenario, spikes, tmp_path, options):
    frame = pd.read_csv(path := saved(tmp_path, spikes, scenario)).assign(mine=1.5)
    frame.sort_values("t_ms", ascending=False).to_csv(path, index=False, **options)
    assert load_scenario(path) == scenario


def test_a_stored_table_opens_whole():
    stored = load_scenario(ROOT / "tests/data/format-2-stamp-column/spikes.csv")
    assert stored == Scenario(g=2.5, duration=60, tau_h_floor=62.7, pulses=[(1, 5, 5, 1)])


def test_a_spreadsheet_needs_no_encoding():
    assert csv_bytes({"pattern": np.array(["1 → 2, uneven"])}) == b'pattern\n"1 -> 2, uneven"\n'


def test_a_lost_sidecar_is_named_and_a_stale_one_is_passed_over(scenario, spikes, tmp_path):
    main(["simulate", "--duration", "20", "--out", str(tmp_path / "table.csv")])
    (tmp_path / "table.csv").rename(tmp_path / "Moved.CSV")
    with pytest.raises(InputError, match=r"its scenario is in Moved\.CSV\.json"):
        load_scenario(tmp_path / "Moved.CSV")
    assert load_scenario(saved(tmp_path, spikes, scenario)) == scenario
