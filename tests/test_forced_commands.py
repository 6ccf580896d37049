"""Noise and drives in Python, in `hco`, and in their tables."""

import json
import warnings

import pandas as pd
import pytest

import hco_core as hco
from hco_core.cli import main
from hco_core.export.reopening import read_path
from tests.export.test_view import exported
from tests.rig import ROOT

NOISY = hco.Scenario(noise=0.2)
LONE = {"neurons": 1, "i1": 0.2}
FORCING = {"noise": 0.1, "drives": [(1, 300, 0.1)]}


@pytest.fixture
def said(capsys):
    def run(command, *more, status=0):
        assert main([*command.split(), *map(str, more)]) == status
        return capsys.readouterr()

    return run


def test_the_flags_make_the_same_run_as_the_keywords(said):
    flags = "--noise 0.05 --noise-tau 3 --noise-seed 9 --signal-start 20 --drive 1:350:0.3 --drive 2:350:-0.3"
    drives = [(1, 350, 0.3), (2, 350, -0.3)]
    run = hco.simulate(noise=0.05, noise_tau=3, noise_seed=9, signal_start=20, drives=drives)
    printed = json.loads(said(f"simulate {flags} --json").out)
    assert printed["spikes"] == [train.tolist() for train in run.spikes]
    assert printed["rhythm"]["period_cv"] == run.rhythm.period_cv > 0
    assert printed["rhythm"]["lag_jitter"] == run.rhythm.lag_jitter > 0
    assert printed["rhythm"]["entrainment"]["phase"] == run.rhythm.entrainment.phase
    assert len(said(f"simulate {flags}").out.splitlines()) == len(said("simulate").out.splitlines()) + 2
    assert not {"period_cv", "lag_jitter", "entrainment"} & {
        *json.loads(said("simulate --json").out)["rhythm"]
    }


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("simulate --noise -1", "from 0 to 50"),
        ("simulate --noise-tau 0", "from 0.1 to 10"),
        ("simulate --noise-seed -1", "from 0 to 4"),
        ("simulate --signal-start -1", "from 0 to 1"),
        ("simulate --drive 1:-5:1", "from 0.5 to"),
        ("simulate --drive 1:5:1e9", "from -50 to 50"),
        ("simulate --drive 3:5:1", "neuron 3"),
        ("ensemble --seeds 0", "from 1 to"),
        ("map --seeds -2 --out -", "from 1 to"),
        ("sweep --seeds 2 --table isis --out -", "needs --table points"),
        ("tongues --size 1", "from 2 to"),
        ("tongues --g 0", "rhythm"),
    ],
)
def test_a_bad_value_is_told_its_range(said, command, message):
    assert message in said(command, status=2).err.replace("−", "-")


@pytest.mark.parametrize("seeds", [-1, 2.5, "many", 10**9])
def test_a_bad_number_of_seeds_is_told_its_range(seeds):
    for call in (
        lambda: hco.ensemble(NOISY, seeds),
        lambda: hco.sweep(NOISY, "g", 1, 2, seeds=seeds),
        lambda: hco.parameter_map(NOISY, ("g", 1, 2), ("g_ca", 1, 2), seeds=seeds),
    ):
        with pytest.raises(hco.InputError, match=r"seeds must be a whole number from [01] to"):
            call()


@pytest.mark.parametrize(
    "call",
    [
        lambda **more: hco.periodic_orbit(**LONE, **more).period_ms,
        lambda **more: hco.dissect(**LONE, **more).summary,
        lambda **more: hco.phase_response(phases=2, **LONE, **more).advance.tolist(),
        lambda **more: hco.handover(**more).cut.delay,
        lambda **more: hco.equilibria(**more).bifurcations,
        lambda **more: hco.follow_equilibria(hco.Scenario(**LONE), "i1", 0, 1, **more)[0].values.tolist(),
    ],
)
def test_what_needs_an_orbit_warns_its_caller_and_ignores_them(call):
    with pytest.warns(UserWarning, match="ignores the noise and the drive") as caught:
        forced = call(**FORCING)
    assert [warning.filename for warning in caught] == [__file__]
    with warnings.catch_warnings(action="error"):
        assert forced == call()


def test_the_exponent_keeps_the_drive(said):
    with pytest.warns(UserWarning, match=r"ignores the noise\.$"):
        hco.lyapunov(measure_ms=1000, duration=1000, **FORCING)
    with pytest.warns(UserWarning, match=r"^lyapunov: .* ignores the noise\.$"):
        hco.sweep(hco.Scenario(duration=500), "noise", values=[0.1], lyapunov=True)
    assert said("simulate --noise 0.1 --lyapunov").err.count("ignores the noise.") == 1


def test_a_command_that_ignores_them_says_so_beside_its_json(said):
    out, err = said("handover --noise 0.1 --json")
    assert err == "hco: This needs an exact orbit, so it ignores the noise.\n"
    assert json.loads(out)["mechanism"] == hco.handover().mechanism


def test_the_flag_of_a_drive_leaves_a_files_own_drive_alone(said):
    model = ROOT / "examples/two-relaxation-cells.ode"
    printed = said("simulate --drive 1:40:0.25 --set drive=0.6 --json --model", model).out
    run = hco.simulate(model=model, drive=0.6, drives=[(1, 40, 0.25)])
    assert json.loads(printed)["spikes"] == [train.tolist() for train in run.spikes]


def test_seeds_without_noise_are_pointed_out():
    with pytest.warns(UserWarning, match="no noise"):
        hco.sweep(hco.Scenario(), "g", values=[2], seeds=5)


def test_an_ensemble_in_json_and_as_a_table(said, tmp_path):
    found = hco.ensemble(NOISY, seeds=4)
    printed = json.loads(said("ensemble --noise 0.2 --seeds 4 --json --out", tmp_path / "a.csv").out)
    assert (printed["seeds"], printed["summary"]) == (4, found.summary)
    assert printed["period_cv"] == found.period_cv._asdict()
    table = pd.read_csv(tmp_path / "a.csv")
    assert list(table.loc[0, ["survival", "survival_low", "survival_high"]]) == pytest.approx(found.survival)
    assert list(table) == list(found.to_frame())
    assert hco.load_scenario(tmp_path / "a.csv") == NOISY
    assert json.loads(said("ensemble --noise 0.2 --seeds 1 --json").out)["period_cv"]["low"] is None


def test_further_columns_come_last_and_only_where_they_apply(said, tmp_path):
    def columns(flags):
        said(f"sweep --param g_ca --start 1.5 --stop 2 --points 2 --table points {flags} --out", path)
        *names, first, second = pd.read_csv(path)
        assert (first, second) == ("active1_ms", "active2_ms")
        return names

    path = tmp_path / "a.csv"
    plain = columns("")
    assert columns("--noise 0.2") == [*plain, "period_cv", "lag_jitter_cycles"]
    of_a_drive = ["entrained", "entrainment_n", "entrainment_m", "entrainment_phase_cycles"]
    assert columns("--drive 1:350:0.1") == [*plain, *of_a_drive]
    assert columns("--noise 0.2 --seeds 3")[len(plain) + 2 :][:3] == ["seeds", "failed_seeds", "survival"]
    last = hco.ensemble(NOISY, 3, g_ca=2)
    row = pd.read_csv(path).iloc[-1]
    assert row["ensemble_period_high_ms"] == pytest.approx(last.period_ms.high)
    assert row["time_in_1_against_2"] == pytest.approx(last.time_in["1 against 2"].value)
    assert {"show": "jitter", "seeds": 3}.items() <= read_path(path, print).items()


def test_a_rhythms_table():
    rhythm = hco.simulate(noise=0.05, drives=[(2, 350, 0.3)]).rhythm
    frame = rhythm.to_frame()
    assert list(frame.period_cv) == [neuron.period_cv for neuron in rhythm.neurons]
    assert list(frame.entrained.isna()) == [True, False]
    assert list(hco.simulate().rhythm.to_frame())[-2:] == ["v_max_mV", "active_ms"]


def test_the_tongues_command(said, tmp_path):
    printed = json.loads(said("tongues --model wang-rinzel --size 4 --json --out", tmp_path / "a.csv").out)
    table = pd.read_csv(tmp_path / "a.csv")
    (one_to_one,) = (tongue for tongue in printed["tongues"] if tongue["ratio"] == [1, 1])
    cells = table.query("entrainment_n == 1 and entrainment_m == 1")
    assert one_to_one["share"] == len(cells) / 16
    assert one_to_one["periods_ms"] == pytest.approx(
        [cells.drive_period_ms.min(), cells.drive_period_ms.max()]
    )
    assert read_path(tmp_path / "a.csv", print)["colour"] == "entrainment"


def test_an_html_view_has_the_drive_the_seeds_and_the_note(tmp_path):
    diagram, a_map = "v%3D2%26noise%3D0.2%26points%3D2", "v%3D2%26noise%3D0.2%26size%3D2"
    pictures = f"tool=handover&show=jitter&colour=time&seeds=2&diagram={diagram}&map={a_map}"
    figures = exported(tmp_path, "--link", f"?v=2&noise=0.1&drive=1:350:0.1&{pictures}")
    traces, _, handover, *over_seeds = (figure["layout"]["meta"] for figure in figures)
    assert (traces["forcedRow"], "seed 1" in handover["caption"]) == ("y5", False)
    assert [meta["caption"][-1] for meta in over_seeds] == ["seeds 1 to 2"] * 2
    assert "ignores the noise and the drive" in (tmp_path / "view.html").read_text(encoding="utf-8")
