import json

import pytest

import hco_core as hco
from hco_core.cli import main
from tests.recordings.made_up import trains_ms

PAIR = hco.preset("wang-rinzel-release")
VARY = {"g_ca": (0.2, 1.5), "phi": (0.5, 4)}


@pytest.fixture(scope="module")
def found():
    return hco.fit(PAIR, VARY, {"period_ms": (119, 121)})


def test_a_fit_meets_its_target_in_its_own_run_and_in_a_longer_one(found):
    assert found.met and found.scenario == PAIR.replace(**found.values)
    assert found.rhythm.end_ms == 3 * PAIR.duration and found.readings["period_ms"].by == 0
    for values in (found.values, *found.others):
        assert 119 <= hco.simulate(PAIR, duration=3 * PAIR.duration, **values).rhythm.period_ms <= 121


def test_it_says_when_other_values_fit_as_well(found):
    assert (
        max(
            abs(found.others[0][name] - found.values[name]) / (high - low)
            for name, (low, high) in VARY.items()
        )
        > 0.14
    )
    assert "Other values fit as well" in found.summary


def test_a_seed_fixes_it_on_any_number_of_workers(found):
    assert hco.fit(PAIR, VARY, {"period_ms": (119, 121)}, workers=1, cache=False).values == found.values


def test_a_target_out_of_reach_is_said_to_be_missed_and_by_how_much():
    missed = hco.fit(
        PAIR, {"phi": (2, 4)}, {"period_ms": (500, 510), "spikes_per_burst": (3, 4)}, max_runs=64
    )
    period, spikes = missed.readings.values()
    assert (
        not missed.met
        and missed.runs <= 64
        and period.by == pytest.approx(period.value - 500)
        and spikes.value is None
    )
    assert "not met" in missed.summary and "below 500 to 510 ms" in missed.summary
    assert missed.values["phi"] < 2.3  # the slowest that the range allows
    assert missed.to_frame()["outside_by"][0] == period.by and missed.plot().data


def test_ranges_that_are_silent_throughout_end_with_a_miss():
    missed = hco.fit(PAIR, {"g": (0, 0.001)}, {"period_ms": (80, 90)}, max_runs=64)
    assert not missed.met and "none in this rhythm" in missed.summary


def test_a_recording_is_a_target():
    run = hco.simulate(g=2.6, duration=3000)
    fitted = hco.fit(hco.Scenario(duration=3000), {"g": (1, 4)}, hco.load_recording(run.spikes, "ms"))
    assert fitted.met and fitted.rhythm.period_ms == pytest.approx(run.rhythm.period_ms, rel=0.021)


@pytest.mark.parametrize(
    ("vary", "target", "message"),
    [
        (VARY, {}, "needs a target"),
        ({"g": [0, 1]}, {"period_ms": (1, 2)}, "in place of a list"),
        (VARY, {"period_ms": 120}, "must be a range"),
    ],
)
def test_a_wrong_request_is_refused(vary, target, message):
    with pytest.raises(hco.InputError, match=message):
        hco.fit(PAIR, vary, target)
    with pytest.raises(hco.InputError, match="has 2 cells, and this circuit only 1"):
        hco.fit(PAIR, VARY, hco.load_recording(trains_ms(), "ms"), neurons=1)


def test_the_command(found, capsys):
    command = ["fit", "--preset", "wang-rinzel-release", "--vary", "g_ca=0.2:1.5", "--vary", "phi=0,5:4"]
    assert main([*command, "--target", "period_ms=119:121", "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["values"] == found.values
    assert main([*command, "--target", "period_ms=119:121"]) == 0
    assert hco.from_link(capsys.readouterr().out.split()[-1]) == found.scenario
    assert main([*command, "--target", "period_ms=120"]) == 2
    assert "must be a range LOW:HIGH" in capsys.readouterr().err
