import csv
import re

import pytest

from hco_core import load_scenario
from hco_core.paper.verdicts import quantity
from tests.rig import ROOT

# What the claim begins with, and its value under the reconciled and the printed reading.
PINNED = {
    "Lone neuron: lower edge": (-0.1405, -0.1325),
    "Most spikes per burst": (-0.126, -0.112),
    "Upper edge": (0.5175, 0.2725),
    "Upper Hopf": (0.771, 0.440),
    "Fold": (3.974, 3.974),
    "Nature of the lower edge": (-0.1314, -0.1215),
    "I_ext = 0.2, 0.15": (1.04, 1.15),
    "I_ext = 0.2, 0: G = 0.02": (1.36, 1.51),
    "4:3 plateau": (0.032, None),
    "Onset of 1:1 locking$": (0.04375, None),
    "Lag at large mismatch": (0.53, None),
    "Hysteresis": (None, None),
    "In-phase": (0, 0),
    "Onset of network bursting at g_Ca = 1": (2.75, None),
    "That onset at larger": (2.05, 2.71),
    "I_ext = 2, 1.98": (1.05, None),
    "Shape of the Lissajous": (1, None),
    "I_ext = 4.1, 3.7": (1.665, 2.245),
    "Onset of network bursting$": (1.75, 3.57),
    "I_ext = 1, 0.4": (0.315, 1.605),
}


@pytest.fixture(scope="module")
def claims(paper):
    return paper["claims"]


@pytest.mark.parametrize("name", PINNED)
def test_measured_value(name, claims):
    (claim,) = (claim for claim in claims if re.match(name, claim["claim"]))
    expected = [None if value is None else pytest.approx(value, rel=0.015) for value in PINNED[name]]
    assert [claim["value"], claim["as_printed"]["value"]] == expected


def test_measured_irregularity(claims):
    """These come from chaotic runs, so only their size is pinned."""
    value = {claim["claim"]: claim["value"] for claim in claims}
    assert 11 < value["G = 0.3"] < 16
    assert abs(value["That 1:1 locking at G = 0.0464"]) < 0.03
    assert 0.03 < value["Fluctuation of the long intervals"] < 0.09


def test_the_docs_have_the_same_verdicts(claims):
    rows = [
        line
        for line in (ROOT / "docs/scorecard.md").read_text(encoding="utf-8").splitlines()
        if "| **" in line
    ]
    documented = [(*row.strip("| ").split(" | ")[:3], *re.findall(r"\*\*(\w+)\*\*", row)) for row in rows]
    assert documented == [
        (c["figure"], c["claim"], c["paper"], c["verdict"], c["as_printed"]["verdict"]) for c in claims
    ]


def test_the_rule():
    assert [quantity(2, value, "").verdict for value in (2.19, 1.79, None)] == [
        "agrees",
        "shifted",
        "differs",
    ]


def test_the_report_has_every_figure_with_its_data(paper):
    page = (paper["folder"] / "index.html").read_text(encoding="utf-8")
    assert re.findall(r"<h2>Fig\. (\d+)\.", page) == [str(number) for number in range(1, 14)]
    tables = sorted(paper["folder"].glob("*.csv"))
    assert {int(path.name[3:5]) for path in tables} == set(range(1, 14))
    assert all(f'href="{path.name}"' in page for path in tables)
    assert load_scenario(paper["folder"] / "fig10a-traces.csv").g == 1.24


def test_the_pulse_of_figure_1_tells_large_from_small(paper):
    large, small, deep = (
        len(list(csv.DictReader((paper["folder"] / f"fig01{x}-spikes.csv").read_text().splitlines())))
        for x in "abc"
    )
    assert large > deep > small == 0
