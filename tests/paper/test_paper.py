import csv
import json
import re

import numpy as np
import pytest

from components.hosting.config import Config
from components.hosting.limits import check_plan, check_scenario
from hco_core import from_link, load_scenario, lyapunov, sweep
from hco_core.cli import main
from hco_core.formats.links import read_link
from hco_core.formats.settings import scenario_of, sweep_plan_of
from hco_core.paper.verdicts import quantity
from tests import reference
from tests.rig import ROOT

# What the claim begins with, and its value under the reconciled and the printed reading.
PINNED = {
    "Lone neuron: lower edge": (-0.1383, -0.1327),
    "Nature of that Hopf": (7.74, 11.73),
    "Most spikes per burst": (-0.124, -0.112),
    "Upper edge": (0.4775, 0.2725),
    "Upper Hopf": (0.724, 0.440),
    "Fold": (3.974, 3.974),
    "Nature of the lower edge": (-0.129, -0.1215),
    "I_ext = 0.2, 0.15": (1.07, 1.15),
    "I_ext = 0.2, 0: G = 0.02": (1.39, 1.51),
    "4:3 plateau": (0.037, None),
    "Onset of 1:1 locking$": (0.045, None),
    "1:1 with varying": (0.0482, None),
    "G = 0.048": (2, None),
    "Lag at large mismatch": (0.57, None),
    "In-phase": (0, 0),
    "Onset of network bursting at g_Ca = 1": (2.99, None),
    "That onset at larger": (2.09, 2.71),
    "I_ext = 2, 1.98": (1.23, None),
    "Shape of the Lissajous": (1, None),
    "I_ext = 4.1, 3.7": (1.725, 2.245),
    "Onset of network bursting$": (1.87, 3.57),
    "I_ext = 1, 0.4": (0.425, 1.605),
}


@pytest.fixture(scope="module")
def claims(paper):
    return paper["claims"]


def assert_is_pinned(name, claims):
    (claim,) = (claim for claim in claims if re.match(name, claim["claim"]))
    expected = [None if value is None else pytest.approx(value, rel=0.015) for value in PINNED[name]]
    assert [claim["value"], claim["as_printed"]["value"]] == expected


@pytest.mark.parametrize("name", PINNED)
def test_measured_value(name, claims):
    assert_is_pinned(name, claims)


@pytest.mark.slow
@pytest.mark.parametrize(
    "name",
    ["Upper Hopf", "Fold", "I_ext = 0.2, 0.15", "4:3 plateau", "I_ext = 2, 1.98"],
)
def test_a_few_claims_without_the_whole_paper(name, measured_claims):
    (claim,) = measured_claims(name)["claims"]
    assert_is_pinned(name, [claim])
    stored = json.loads((ROOT / "assets/scorecard.json").read_text(encoding="utf-8"))["claims"]
    assert [each["verdict"] for each in stored if each["claim"] == claim["claim"]] == [claim["verdict"]]


def test_measured_irregularity(claims):
    """It comes from chaotic runs, so only its size is pinned."""
    value = {claim["claim"]: claim["value"] for claim in claims}
    assert 0.03 < value["Fluctuation of the long intervals"] < 0.09


@pytest.mark.parametrize(
    ("name", "measure_ms", "low", "high"),
    [("G = 0.3", 120_000, 11, 16), ("That 1:1 locking at G = 0.0464", 500_000, 0.4, 0.9)],
)
def test_a_measured_exponent(name, measure_ms, low, high, claims):
    """The scorecard's estimate scatters with round-off, so the bounds are put on a longer one."""
    (claim,) = (claim for claim in claims if claim["claim"] == name)
    longer = lyapunov(from_link(claim["link"]), measure_ms=measure_ms)
    assert low < longer.per_s < high
    assert claim["value"] == pytest.approx(longer.per_s, abs=0.8 * (high - low))


def test_hysteresis_is_two_rhythms_that_scipy_also_keeps(claims):
    (claim,) = (claim for claim in claims if claim["claim"].startswith("Hysteresis"))
    assert (claim["value"], claim["as_printed"]["value"]) == (pytest.approx(0.99e-4, abs=1e-5), None)
    plan = sweep_plan_of(read_link(claim["link"])[0])
    points = sweep(plan.scenario, "g", plan.axis.start, plan.axis.stop, plan.axis.count, carry="both")
    ratios = []
    for point in (point for point in points if point.value == 0.04493):
        spikes, _ = reference.solve(
            point.scenario.replace(initial=point.final_state, duration=10_000), "LSODA"
        )
        first, second = (train[1:][np.diff(train) > 150] for train in spikes)
        ratios.append(np.diff(second[:16]).mean() / np.diff(first[:17]).mean())
    assert ratios == pytest.approx([4 / 3, 1], abs=0.002)


def test_what_the_orbits_say(claims):
    measured = {claim["claim"]: claim["measured"] for claim in claims}
    assert "born there are stable" in measured["Nature of that Hopf point"]
    assert re.search("subcritical Hopf.*a fold of orbits at −0.13829", measured["Nature of the lower edge"])
    assert "multipliers are 0.88, 0.38, 4.4" in measured["In-phase bursting coexists"]
    assert "down to a fold at 0.044861" in measured["Hysteresis at the onset of 1:1"]


def test_every_finding_links_to_something_the_dashboard_will_draw(claims):
    for claim in claims:
        for finding, floor_ms in ((claim, 62.7), (claim["as_printed"], 22.7)):
            settings, problems = read_link(finding["link"])
            assert (scenario_of(settings).tau_h_floor, problems) == (floor_ms, [])
            check_scenario(Config(), scenario_of(settings))
            if "diagram" in settings:
                plan = sweep_plan_of(read_link(settings["diagram"])[0])
                check_plan(Config(), plan, False)
                assert plan.scenario.tau_h_floor == floor_ms


def test_the_command_takes_a_floor(measured_claims, capsys):
    printed = measured_claims("Upper Hopf", flags=["--tau-h-floor", "85"])
    assert printed["claims"][0]["value"] == pytest.approx(0.771, abs=0.001)
    assert printed["tau_h_floor_ms"] == {"reconciled": 85, "as printed": 22.7}
    assert main(["paper", "--tau-h-floor", "1"]) == 2
    assert "from 5 to 300 ms" in capsys.readouterr().err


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


def test_the_page_has_this_releases_results(paper):
    """To renew them: hco paper --json > assets/scorecard.json"""
    stored = json.loads((ROOT / "assets/scorecard.json").read_text(encoding="utf-8"))
    assert (stored["rule"], stored["tau_h_floor_ms"]) == (paper["rule"], paper["tau_h_floor_ms"])
    same_words = []
    for kept, fresh in zip(stored["claims"], paper["claims"], strict=True):
        assert [kept[key] for key in ("claim", "paper")] == [fresh[key] for key in ("claim", "paper")]
        for old, new in ((kept, fresh), (kept["as_printed"], fresh["as_printed"])):
            assert old["verdict"] == new["verdict"], kept["claim"]
            # What is read from a chaotic run differs with a processor's rounding.
            if new["value"] is None:
                assert old["value"] is None, kept["claim"]
            elif "λ" not in old["measured"] and "Fluctuation" not in kept["claim"]:
                assert old["value"] == pytest.approx(new["value"], rel=0.05), kept["claim"]
            same_words.append(old["measured"] == new["measured"])
    assert sum(same_words) > 0.75 * len(same_words)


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
