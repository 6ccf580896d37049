import json
import pickle

import numpy as np
import pandas
import pytest

import hco_core as hco
from hco_core.cli import main
from hco_core.populations.constraints import linked, tightly_held
from hco_core.populations.targets import ranges_like

PAIR = hco.preset("wang-rinzel-release")
VARY = {"g": (0.05, 1, "log"), "phi": (1, 4), "g_ca": [0.3, 0.5]}
TARGET = {"period_ms": (70, 100), "n2.duty_cycle": (0.05, 0.6)}


@pytest.fixture(scope="module")
def members():
    return hco.population(PAIR, VARY, size=60, seed=3, target=TARGET)


def test_members_are_points_with_the_rhythm_of_their_own_run(members):
    assert isinstance(members, list) and isinstance(members[0], hco.Point)
    for member in (members[0], members.kept[0]):
        assert member.scenario == PAIR.replace(**member.values)
        alone = hco.sweep(member.scenario, "g", values=[member.values["g"]], cache=False)[0]
        assert (member.regime, member.rhythm.period_ms) == (alone.regime, alone.rhythm.period_ms)
        assert member.final_state == alone.final_state
    assert pickle.loads(pickle.dumps(members[0])).values == members[0].values


def test_the_share_is_of_those_within_every_range(members):
    frame = members.to_frame()
    is_met = frame["period1_ms"].between(70, 100) & frame["duty_cycle2"].between(0.05, 0.6)
    assert 0 < is_met.sum() < 60 and (frame["meets_target"] == is_met).all()
    assert [members.index(x) for x in members.kept] == np.flatnonzero(is_met).tolist()
    assert members.share.low < members.share == is_met.mean() < members.share.high
    assert members.unsettled == (frame["settled"] == 0).sum()
    assert f"Of 60 members, {is_met.sum()} meet the target" in members.summary


def test_a_seed_fixes_members_and_results_on_any_number_of_workers(members):
    again = hco.population(PAIR, VARY, size=20, seed=3, target=TARGET, workers=1, cache=False)
    assert again.to_frame().equals(members.to_frame()[:20])
    assert hco.population(PAIR, VARY, size=1, seed=4)[0].values != members[0].values


def test_each_kind_of_draw(members):
    g, phi, g_ca = np.array([[*member.values.values()] for member in members]).T
    assert set(g_ca) == {0.3, 0.5} and 1 <= phi.min() < 1.3 and 3.7 < phi.max() <= 4
    assert 0.15 < np.median(g) < 0.35  # half way on a log scale is 0.22


def test_listed_members_keep_their_order_and_may_be_dotted_or_tied():
    tied = PAIR.replace(tied={"both": {"n1.phi": 1, "n2.phi": 0.9}})
    rows = [{"both": 3, "n2.g_ca": 0.32}, {"both": 2, "n2.g_ca": 0.3}, {"both": 3, "n2.g_ca": 0.32}]
    for listed in (rows, pandas.DataFrame(rows)):
        found = hco.population(tied, members=listed)
        assert [member.values for member in found] == rows
        assert found[1].scenario == tied.replace(parameters=rows[1])


def test_a_failed_member_is_counted_and_stops_nothing(tmp_path):
    (path := tmp_path / "cell.ode").write_text("v'=w+a*v^2\nw'=-v\npar a=0\ninit v=1\n@ total=100\n")
    found = hco.population(
        model=hco.load_model(path, current=None), members=[{"a": 0}, {"a": 50}], target={"v_max_mv": (0, 9)}
    )
    assert (found.failed, found[1].regime, len(found.kept)) == (1, "failed", 1) and found[1].error
    assert "failed on 1" in found.summary and len(found.to_frame()) == 2 and found.plot().data


def test_an_animals_name_and_cells_may_be_the_target():
    target = {"regime": "Pyloric", "pd.duty_cycle": (0.3, 0.46)}
    found = hco.population(hco.preset("pyloric"), members=[{"LP_PY.g": 1}, {"LP_PY.g": 30}], target=target)
    assert found.kept == [found[0]]


def test_a_lags_range_may_pass_a_whole_cycle():
    together = hco.preset("wang-rinzel-synchrony")
    for ends, share in (((0.95, 0.05), 1), ((-0.05, 0.05), 1), ((0.4, 0.6), 0)):
        assert hco.population(together, members=[{"g": together.g}], target={"lag": ends}).share == share


def test_noise_and_a_drive_can_vary():
    driven = PAIR.replace(drives=[(1, 80, 0.2)])
    found = hco.population(driven, {"noise": (0, 0.1), "drive_period": (70, 90)}, size=3)
    assert all(x.rhythm.entrainment and x.scenario.noise == x.values["noise"] for x in found)


def test_a_recordings_cells_are_matched_by_name_or_else_in_order():
    recording = hco.load_recording(
        dict(zip("RL", (np.arange(9) * 100 + x for x in (0, 30)), strict=True)), "ms"
    )
    assert ranges_like(PAIR, recording.names, recording.readings) == {
        "n1.period_ms": (98, 102),
        "n2.lag": (0.28, 0.32),
    }
    assert ranges_like(hco.preset("leech-heart"), recording.names, recording.readings)["n2.lag"] == (
        0.68,
        0.72,
    )


def test_what_is_tightly_held_and_what_trades_off():
    table = np.random.default_rng(0).random((3000, 4))
    is_kept = (abs(table[:, 0] - 0.3) < 0.1) & (abs(table[:, 1] + table[:, 2] - 1) < 0.15)
    assert [(x.place, round(x.low, 1), round(x.high, 1)) for x in tightly_held(table, is_kept)] == [
        (0, 0.2, 0.4)
    ]
    assert [(*x[:2], x.correlation < -0.9) for x in linked(table, is_kept)] == [(1, 2, True)]
    table[:, 3] = table[:, 2]  # members that were listed so have not traded off
    assert (2, 3) not in [x[:2] for x in linked(table, is_kept)]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"vary": {"gg": (0, 1)}}, "did you mean g"),
        ({"vary": {"g": (1, 0)}}, "reversed"),
        ({"vary": {"g": (0, 1, "log")}}, "above 0 for log"),
        ({"vary": {"g": (0, 1, 2)}}, "square brackets"),
        ({"vary": {"g": (0, 1)}, "size": 0}, "size must be"),
        ({"vary": {"g": (0, 1)}, "target": {"periode": (1, 2)}}, "did you mean period_ms"),
        ({"vary": {"g": (0, 1)}, "target": {"n3.lag": (0, 1)}}, "cell is 3"),
        ({"vary": {"g": (0, 1)}, "target": {"duty_cycle": (30, 40)}}, "share from 0 to 1"),
        ({"vary": {"g": (0, 1)}, "target": {"regime": "trot"}}, "unknown regime"),
        ({"vary": {"g": (0, 1)}, "members": [{"g": 1}]}, "either vary"),
        ({"members": [{"g": 1}, {"phi": 2}]}, "members 1 and 2"),
        ({}, "vary must name"),
    ],
)
def test_a_wrong_request_is_refused_by_name(arguments, message):
    with pytest.raises(hco.InputError, match=message):
        hco.population(PAIR, **arguments)


def test_the_command_gives_the_same_members_and_its_file_opens_them_again(members, tmp_path, capsys):
    flags = [
        "--vary",
        "g=0.05:1:log",
        "--vary",
        "phi=1:4",
        "--vary",
        "g_ca=0,3;0,5",
        "--size",
        "60",
        "--seed",
        "3",
    ]
    flags += ["--target", "period_ms=70:100", "--target", "n2.duty_cycle=0.05:0.6"]
    out = tmp_path / "members.csv"
    assert main(["population", "--preset", "wang-rinzel-release", *flags, "--out", str(out), "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["share"]["value"] == members.share
    assert pandas.read_csv(out)["meets_target"].tolist() == members.to_frame()["meets_target"].tolist()
    assert main(["population", "--scenario", str(out)]) == 0
    assert capsys.readouterr().out.strip() == members.summary
    (listed := tmp_path / "listed.csv").write_text("g;phi\n0,3;3\n0,01;3\n")
    assert main(["population", "--preset", "wang-rinzel-release", "--members", str(listed), *flags[-4:]]) == 0
    assert "Of 2 members, 1 meets" in capsys.readouterr().out


def test_a_files_parameter_may_still_be_called_target(tmp_path):
    (path := tmp_path / "cell.ode").write_text("v'=target-v\npar target=1\n")
    model = hco.load_model(path, current=None)
    scenario = hco.Scenario(model=model, target=3)
    assert hco.from_link(hco.to_link(scenario).replace("file_target", "target")) == scenario
    assert hco.population(scenario, {"target": (1, 2)}, size=1)[0].rhythm.neurons[0].v_max_mv < 2.01


def test_a_typed_range_takes_the_place_of_the_recordings(tmp_path, capsys):
    for name, offset_ms in (("left", 0), ("right", 50)):
        np.savetxt(tmp_path / name, np.arange(9) * 100 + offset_ms)
    like = ["--like", str(tmp_path / "left"), str(tmp_path / "right"), "--time-unit", "ms"]
    assert (
        main(["population", "--vary", "g=1:2", "--size", "1", *like, "--target", "period_ms=1:999", "--json"])
        == 0
    )
    assert json.loads(capsys.readouterr().out)["target"] == {"n2.lag": [0.48, 0.52], "period_ms": [1, 999]}
