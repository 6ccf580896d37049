"""Circuits in links, files, commands and figures."""

import base64
import csv
import json
import re

import numpy as np
import pytest

from components.hosting.config import Config
from components.hosting.limits import check_plan, check_scenario, check_starts
from hco_core import InputError, Scenario, from_link, load_scenario, preset, save_scenario, simulate, to_link
from hco_core.cli import main
from hco_core.formats.links import read_link
from hco_core.formats.settings import DEFAULTS, canonical, strict_settings
from hco_core.paper.presets import CIRCUIT_PRESETS
from hco_core.plots.captions import about
from hco_core.plots.diagrams import VIEWS, diagram_figure
from hco_core.plots.gait import gait_figure
from hco_core.plots.style import NEURON_COLOURS
from hco_core.plots.view import run_figures
from hco_core.sweeps.axes import Axis
from hco_core.sweeps.engine import finish
from hco_core.sweeps.plans import SweepPlan
from hco_core.sweeps.study import compute_study
from tests.circuits.test_solving import CASES, random_circuit
from tests.reference import worst_error_ms
from tests.rig import ROOT

MOTIF = preset("motif")
SAMPLES = ROOT / "tests/data/format-2-circuits"


def numbers(packed):
    return np.frombuffer(base64.b64decode(packed["bdata"]), packed["dtype"])


@pytest.mark.parametrize(
    "scenario",
    [
        *map(preset, CIRCUIT_PRESETS),
        *(random_circuit(count, count) for count in (1, 2, 8)),
        Scenario(neurons=3, synapses=[]),
        Scenario(i5=1),
    ],
)
def test_links_and_files_keep_every_bit(scenario, tmp_path):
    save_scenario(scenario, tmp_path / "a.json")
    assert from_link(to_link(scenario)) == load_scenario(tmp_path / "a.json") == scenario


def test_stored_circuits_open_whole():
    stored = Scenario(
        neurons=3,
        i3=0.1,
        synapses=[(1, 2, 0.5), (3, 1, 2, 0)],
        gaps=[(2, 3, 0.005)],
        pulses=[(3, 10, 20, -2)],
    )
    assert load_scenario(SAMPLES / "circuit.json") == stored
    assert from_link((SAMPLES / "circuit-link.txt").read_text()) == stored
    assert (stored.i4, stored.initial[16:]) == (2, (-62, 0, 1, 0, 0.1, 0.02, 2.4e-4, 0))


def test_a_plain_pair_keeps_the_shape_of_its_link_file_and_json(capsys):
    assert to_link(Scenario(g=1), "") == "?v=2&tau_h_floor=62.7&g=1"
    assert main(["simulate", "--duration", "60", "--json"]) == 0
    new, old = (
        json.loads(capsys.readouterr().out),
        json.loads((SAMPLES / "../format-1/simulate.json").read_text()),
    )
    for part in ("scenario", "rhythm"):
        assert list(new[part]) == list(old[part])
    assert (list(new), len(new["final_state"])) == (list(old), 16)


@pytest.mark.filterwarnings("ignore:older format")
def test_a_circuit_without_a_version_cannot_date_from_the_first_format():
    assert [from_link(link).tau_h_floor for link in ("?neurons=3", "?gap=1:2:1", "?neurons=2")] == [
        62.7,
        62.7,
        85,
    ]


@pytest.mark.parametrize(
    "pairs",
    [
        [("synapse", "1:2:0.5"), ("Synapse", "2:1:1:−70")],
        [("synapses", "2:1:1:-70;1:2:0,5;")],
        [("synapses", "1:2:0.5,2:1:1:-70")],
        [("synapses", "1:2:0,5 2:1:1:-70 mV")],
        [("synapses", " 1 : 2 : 5e-1\r\n2:1:1:-70")],
        [("synapses", [{"from": 1, "To": 2, "weight": "0,5"}, [2, 1, 1, -70]])],
    ],
)
def test_synapses_as_typed(pairs):
    assert canonical(strict_settings(pairs)) == {"synapses": ((1, 2, 0.5, None), (2, 1, 1, -70))}


def test_pulses_with_decimal_commas_divided_by_commas():
    assert strict_settings([("pulses", "1:0,5:2:3,5,3:4:5:6")])["pulses"] == ((1, 0.5, 2, 3.5), (3, 4, 5, 6))


def test_a_link_loses_only_what_is_wrong_and_names_it():
    start = ",".join(map(str, Scenario().initial))
    settings, problems = read_link(
        f"?v=2&neurons=3&synapses=1:2:1;1:4:1;x;3:1:2&gaps=1:2:1;2:1:1;2:2:1&pulses=3:0:1:1;4:0:1:1&initial={start}"
    )
    assert settings == {
        "neurons": 3,
        "synapses": ((1, 2, 1, None), (3, 1, 2, None)),
        "gaps": ((1, 2, 1),),
        "pulses": ((3, 0, 1, 1),),
    }
    for part in (
        "1 to 4 needs",
        "to itself",
        "'x'",
        "and 2 is given",
        "not 4",
        "16 were",
    ):
        assert sum(part in problem for problem in problems) == 1, part


def test_a_file_whose_parts_do_not_fit_is_refused(tmp_path):
    (tmp_path / "a.json").write_text('{"version": 2, "gaps": [[1, 3, 0.1]]}')
    with pytest.raises(InputError, match=r"a\.json.*between 1 and 3 needs neuron 3"):
        load_scenario(tmp_path / "a.json")


@pytest.mark.parametrize("name", CASES)
def test_a_reference_case_through_the_flags(name, capsys):
    given = dict(CASES[name]["scenario"])
    flags = [
        f"--{kind}={':'.join(map(str, wire))}"
        for kind in ("synapse", "gap")
        for wire in given.pop(f"{kind}s")
    ]
    flags += [
        f"--initial={','.join(map(str, given.pop('initial')))}",
        *(f"--{k}={x}" for k, x in given.items()),
    ]
    assert main(["simulate", *flags, "--json"]) == 0
    printed = json.loads(capsys.readouterr().out)
    assert worst_error_ms(printed["spikes"], CASES[name]["spikes_ms"]) < 0.25
    assert len(printed["final_state"]) == 8 * given["neurons"]


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--synapse 1:3:1", "from 1 to 3 needs neuron 3"),
        ("--neurons 3 --synapse 1:65:1", "'1:65:1'"),
        ("--synapse 1:2", "FROM:TO:WEIGHT"),
        ("--gap 1:2:1 --gap 2:1:1", "given twice"),
        ("--gap 1:2:-1", "g_el of the gap junction between 1 and 2 must be"),
        ("--synapse none --synapse 1:2:1", "none stands alone"),
        ("--neurons 1 --gap 1:2:1", "there is only neuron 1"),
        ("--i3 1", "set --neurons"),
        ("--preset motif --neurons 4", "32 numbers for 4 neurons"),
    ],
)
def test_bad_flags(flags, message, capsys):
    assert main(["simulate", *flags.split()]) == 2
    assert message in capsys.readouterr().err


def test_the_lags_command(tmp_path, capsys):
    flags = ["lags", "--preset", "motif", "--grid", "3", "--cycles", "20"]
    assert main([*flags, "--json", "--out", str(tmp_path / "lags.csv")]) == 0
    printed = json.loads(capsys.readouterr().out)
    assert (printed["starts"], sum(rhythm["share"] for rhythm in printed["rhythms"])) == (9, pytest.approx(1))
    wave = next(rhythm for rhythm in printed["rhythms"] if rhythm["name"] == "1 → 3 → 2")
    assert simulate(from_link(wave["link"])).rhythm.lags == pytest.approx(wave["lags"], abs=1e-3)
    rows = list(csv.DictReader((tmp_path / "lags.csv").read_text(encoding="utf-8").splitlines()))
    assert sum(row["cycle"] == "0" and row["reaches"] == "1 -> 3 -> 2" for row in rows) == round(
        9 * wave["share"]
    )
    assert load_scenario(tmp_path / "lags.csv") == MOTIF
    assert main(flags) == 0
    assert f"{wave['share']:.1%}  1 → 3 → 2" in capsys.readouterr().out
    assert main(["export", "--scenario", str(tmp_path / "lags.csv"), "--out", str(tmp_path / "a.html")]) == 0
    page = (tmp_path / "a.html").read_text(encoding="utf-8")
    assert "Phase-lag map" in page
    assert "Gait chart" in page


def test_tables_have_every_neuron(tmp_path):
    sweep = ["sweep", "--preset", "driven-pair", "--start", "10", "--points", "2", "--table", "points"]
    assert main([*sweep, "--out", str(tmp_path / "points.npz")]) == 0
    points = np.load(tmp_path / "points.npz")
    assert (list(points["w_3"]), points["pattern"][0]) == ([10, 20], "1 and 2 together, against 3")
    assert points["lag2_cycles"] == pytest.approx(points["lag_pi"] / 2)
    assert (
        main(["simulate", "--preset", "chain", "--duration", "50", "--out", str(tmp_path / "run.npz")]) == 0
    )
    assert np.load(tmp_path / "run.npz")["v8_mV"][0] == preset("chain").initial[56]


def test_limits_count_neurons():
    config, eight = Config(max_duration=4000, max_work=40), Scenario(neurons=8, duration=1000)
    check_scenario(config, eight)
    check_plan(config, SweepPlan(eight, Axis("g", 0, 1, 10)))
    with pytest.raises(InputError, match=r"8 neurons count 4 times \(--max-duration\)"):
        check_scenario(config, eight.replace(duration=1001))
    with pytest.raises(InputError, match="--max-work"):
        check_plan(config, SweepPlan(eight, Axis("g", 0, 1, 11)))
    with pytest.raises(InputError, match="--max-work"):
        check_starts(config, 11, eight)


def test_the_gait_chart_has_each_burst_at_its_lag():
    run = simulate(MOTIF)
    for trace, lag, neuron in zip(gait_figure(run)["data"], run.rhythm.lags, run.rhythm.neurons, strict=True):
        left, right = numbers(trace["x"]).reshape(-1, 6)[:, :2].T
        assert left == pytest.approx(lag + np.arange(3), abs=0.01)
        assert right - left == pytest.approx(neuron.duty_cycle, abs=0.01)


@pytest.mark.parametrize(
    "changes",
    [{"initial": "calm"}, {"duration": 10}, {"i1": 5, "i3": 0.2, "g": 0.01}, {"neurons": 8, "cycle": True}],
)
def test_any_circuit_can_be_drawn(changes, engine):
    run, figures = run_figures(
        DEFAULTS | {"neurons": 3, "tool": "returns", "current": "gap"} | changes, engine.run
    )
    assert (
        figures["voltage"]["layout"]["meta"]["voltageRows"] == len(figures["gait"]["data"]) == len(run.spikes)
    )
    json.dumps(figures, allow_nan=False)


@pytest.mark.parametrize("series", [{}, {"carry": "both", "overlay": "g", "overlay_values": (0.05, 0.1)}])
def test_every_view_of_a_diagram_has_every_neuron(series, engine):
    plan = SweepPlan(preset("two-half-centers").replace(duration=3000), Axis("w_1_3", 0.3, 1, 2), **series)
    study = finish(compute_study(plan, engine))
    for show, view in VIEWS.items():
        filled = [
            t["name"] for t in diagram_figure(study, show)["data"] if "customdata" in t and t["x"]["bdata"]
        ]
        expected = "234" if show == "lag" else "1234" if view.of_neuron else ""
        assert sorted({name[7] for name in filled if name.startswith("Neuron")}) == list(expected)


def test_a_caption_states_the_wires_and_which_are_varied():
    caption = about("", preset("driven-pair").replace(gaps=[(1, 2, 0.1)]), "w_3")["caption"]
    assert {"I_ext 3 = 0.1 µA/cm²", "1 → 2: weight 1", "3 → 1: weight varied", "g_el 1–2 = 0.1 mS/cm²"} < {
        *caption
    }


def test_the_page_and_the_plots_give_each_neuron_one_colour():
    style = (ROOT / "assets/css/common/base.css").read_text(encoding="utf-8")
    assert tuple(re.findall(r"\.neuron-\d \{ --own: (#\w+)", style)) == NEURON_COLOURS[:8]
