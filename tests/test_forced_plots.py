"""Noise and drives in the traces, captions, diagrams and maps."""

import json
from dataclasses import replace

import numpy as np
import pytest

import hco_core as hco
from hco_core.api.resources import computing
from hco_core.export.tables import point_table
from hco_core.formats.settings import DEFAULTS, sweep_plan_of
from hco_core.plots.captions import about
from hco_core.plots.diagrams import STACKED_VIEWS, VIEWS, diagram_figure
from hco_core.plots.injected import forced_currents
from hco_core.plots.maps import map_figure
from hco_core.plots.style import meta_of
from hco_core.plots.traces import screen_sampling, trace_figure
from hco_core.sweeps.engine import finish
from hco_core.sweeps.ensembles import estimate_text
from hco_core.sweeps.study import Study, compute_study
from tests.rig import ROOT
from tests.test_plots import is_valid, values

NOISY = hco.Scenario(noise=0.2)
DRIVEN = hco.Scenario(duration=1000, drives=[(2, 250, 0.3)])


def last_row(figure):
    return [trace for trace in figure["data"] if trace["yaxis"] == figure["layout"]["xaxis"]["anchor"]]


def marks(figure, yaxis):
    """By cell."""
    chosen = [trace for trace in figure["data"] if "customdata" in trace and trace["yaxis"] == yaxis]
    return {
        cell: y
        for trace in chosen
        for cell, y in zip(trace["customdata"].array, values(trace["y"]), strict=True)
    }


def caption(figure):
    return ", ".join(meta_of(figure)["caption"])


def test_a_drive_is_drawn_in_full_however_sparse_the_samples():
    scenario = DRIVEN.replace(signal_start=30)
    run = hco.simulate(scenario, sample_ms=500)
    figure = trace_figure(run)
    (drive,) = last_row(figure)
    t = np.linspace(0, 1000, 777)
    expected = scenario.i2 + 0.3 * np.sin(2 * np.pi * (t + 30) / 250)
    assert np.interp(t, values(drive["x"]), values(drive["y"])) == pytest.approx(expected, abs=0.002)
    assert (drive["name"], meta_of(figure)["forcedRow"]) == ("Neuron 2", meta_of(figure)["spareRows"][-1])
    assert forced_currents(run, "ca")[1] == pytest.approx(run.current("ext")[1])


def test_only_a_drive_that_is_not_shown_adds_a_row():
    def traces(scenario, current=None):
        return len(trace_figure(hco.simulate(scenario), current)["data"])

    assert [traces(DRIVEN, current) for current in (None, "ext", "none")] == [7, 6, 5]
    assert traces(DRIVEN.replace(drives=[(2, 250, 0)], noise=0.1)) == 6
    assert traces(DRIVEN.replace(neurons=1)) == 3


@pytest.mark.parametrize("period_ms", [0.5, 4000 / 3000, 2])
def test_a_fast_drive_fills_its_band_without_beats(period_ms):
    (drive,) = last_row(trace_figure(hco.simulate(i1=0, drives=[(1, period_ms, 1)], sample_ms=100)))
    t, y = values(drive["x"]), values(drive["y"])
    stretches = [y[t // 20 == k] for k in range(200)]
    assert min(min(each.max(), -each.min()) for each in stretches) > 0.9
    assert len(t) < 4000


@pytest.mark.parametrize("model", ["nagornov", "morris-lecar"])
def test_a_noisy_run_is_thinned_for_the_screen(engine, model):
    scenario = hco.Scenario(model=model, noise=1, noise_tau=1)
    run = engine.run(scenario, screen_sampling(scenario))
    first, *others = trace_figure(run, "ext")["data"]
    assert values(first["y"]).max() == pytest.approx(run.v[0].max())
    assert max(len(values(trace["x"])) for trace in (first, *others)) < 2000
    assert len(run.t) < 12_000


def test_a_whole_circuits_drive_is_drawn_and_stated_without_units():
    scenario = hco.Scenario(model=hco.load_model(ROOT / "examples/two-relaxation-cells.ode", ["x1", "x2"]))
    figure = trace_figure(hco.simulate(scenario, drives=[(2, 40, 0.25)]))
    (drive,) = last_row(figure)
    assert (drive["name"], np.ptp(values(drive["y"]))) == ("Neuron 2", pytest.approx(0.5, abs=0.01))
    assert meta_of(figure)["caption"][-1] == "drive of 0.25 into neuron 2 with a period of 40"
    assert "µA" not in str(figure["layout"])


def test_a_caption_states_what_acts_and_is_not_varied():
    def stated(scenario, *varied, seeds=0):
        plain = about("x", scenario.replace(noise=0, drives=()), *["g"] * bool(varied))["caption"]
        return [part for part in about("x", scenario, *varied, seeds=seeds)["caption"] if part not in plain]

    both = DRIVEN.replace(noise=0.2, noise_tau=8, noise_seed=3, signal_start=40)
    assert stated(both) == [
        "noise of 0.2 µA/cm²",
        "noise correlated over 8 ms",
        "seed 3",
        "drive of 0.3 µA/cm² into neuron 2 with a period of 250 ms",
        "signals from 40 ms on",
    ]
    assert stated(both, "g", "noise", "drive_period", seeds=5)[:3] == [
        "noise correlated over 8 ms",
        "seeds 3 to 7",
        "drive of 0.3 µA/cm² into neuron 2",
    ]
    idle = hco.Scenario(noise_tau=8, noise_seed=3, signal_start=40, drives=[(1, 100, 0)])
    assert about("x", idle) == about("x", hco.Scenario())
    assert about("x", both)["brief"] != about("x", both.replace(noise_seed=4))["brief"]


def test_a_picture_that_ignores_them_does_not_claim_them():
    with pytest.warns(UserWarning, match="ignores the noise"):
        found = hco.handover(NOISY)
    assert "noise" not in " ".join(found.plot().layout.meta["caption"])
    with pytest.warns(UserWarning, match="handover: .* ignores the noise"):
        points = hco.sweep(hco.Scenario(), "noise", values=[0, 0.05], handover=True)
    assert points.plot("handover").layout.meta["caption"][-1] == "mechanisms without the noise"


@pytest.fixture(scope="module")
def overlaid():
    settings = {"param": "g_ca", "start": 0.5, "stop": 2, "points": 3, "drives": ((1, 350, 0.05),)}
    plan = sweep_plan_of(DEFAULTS | settings | {"overlay": "noise", "values": (0.1, 0.2)})
    with computing("", 1, True, False) as (engine, _):
        return finish(compute_study(plan, engine, seeds=3))


def test_jitter_and_survival_are_drawn_together_with_their_intervals(overlaid):
    ensembles = dict(enumerate(point.ensemble for point in overlaid.points))
    jitter = {cell: 100 * each.period_cv.value for cell, each in ensembles.items() if each.period_cv}
    survival = {cell: 100 * each.survival.value for cell, each in ensembles.items()}
    assert jitter
    for show, rows in (("jitter", (jitter, survival)), ("survival", (survival, jitter))):
        figure = diagram_figure(overlaid, show)
        assert [marks(figure, "y"), marks(figure, "y2")] == [pytest.approx(row) for row in rows]
    first_band = values(next(t for t in figure["data"] if "fill" in t and t["yaxis"] == "y")["y"])
    assert first_band[[0, 5]] == pytest.approx(100 * np.array(ensembles[0].survival[1:]), abs=1e-4)
    assert "seeds 1 to 3" in caption(figure)


def test_the_times_in_the_rhythms_add_up_in_a_row_for_each_series(overlaid):
    totals = np.zeros(6)
    for trace in diagram_figure(overlaid, "time")["data"]:
        if "customdata" in trace:
            assert {*trace["customdata"].array // 3} == {["y", "y2"].index(trace["yaxis"])}
            totals[trace["customdata"].array] += values(trace["y"])
    assert totals == pytest.approx([100] * 6)


@pytest.mark.parametrize("show", STACKED_VIEWS)
def test_a_diagram_is_drawn_while_points_and_seeds_are_missing(overlaid, show):
    failed = replace(overlaid.points[0], rhythm=None, ensemble=None, error="too stiff")
    points = [failed, replace(overlaid.points[1], ensemble=None), None, None, None, overlaid.points[5]]
    figure = diagram_figure(Study(overlaid.plan, points), show)
    assert {*marks(figure, "y"), *marks(figure, "y2")} - {1} == {5}
    assert marks(figure, "y3").keys() >= {0}
    empty = diagram_figure(Study(overlaid.plan, [None] * 6), show)
    assert not marks(empty, "y")
    json.dumps([figure, empty], allow_nan=False)


@pytest.mark.parametrize(
    ("name", "ends"),
    {"noise": (0, 1), "noise_tau": (1, 9), "drive_period": (50, 90), "drive_amplitude": (-1, 0)}.items(),
)
def test_every_view_has_every_axis_of_the_forcing(name, ends):
    study = hco.sweep(DRIVEN, name, *ends, 2, seeds=1, noise=0.1)._study
    for show in VIEWS:
        figure = diagram_figure(study, show)
        assert is_valid(figure)
        assert name in meta_of(figure)["varied"]
        assert "equilibria" not in caption(figure)
    assert next(iter(point_table(study.points))).startswith(name)


def test_entrainment_along_the_drives_amplitude():
    own_ms = hco.simulate().rhythm.period_ms
    scenario = hco.Scenario(duration=20_000, drives=[(1, 1.05 * own_ms, 1)])
    points = hco.sweep(scenario, "drive_amplitude", values=[0.001, 0.5])
    figure = diagram_figure(points._study, "entrainment")
    assert marks(figure, "y") == {0: pytest.approx(1.05, abs=0.01), 1: 1}
    assert marks(figure, "y2") == {1: pytest.approx(points[1].rhythm.entrainment.phase)}
    assert "drive into neuron 1 with a period of" in caption(figure)


def test_the_tongues_are_coloured_by_ratio():
    rows = hco.arnold_tongues(model="wang-rinzel", size=4)
    figure = rows.plot()
    legend = [trace.name.partition(" (")[0] for trace in figure.data if trace.legendgroup]
    drawn = [legend[int(place)] for place in figure.data[0].z.ravel()]
    found = [point.rhythm.entrainment for row in rows for point in row]
    assert drawn == [each.name if each else "no drive" for each in found]
    assert {"1:1", "not entrained"} <= set(legend)
    assert "drive into neuron 1" in figure.layout.meta["caption"]


def test_a_map_over_seeds_gives_its_uncertainty():
    study = hco.parameter_map(NOISY, ("g_ca", 0.5, 2), ("noise", 0.1, 0.2), 2, seeds=3)._study
    survival = [point.ensemble.survival for point in study.points]
    figure = map_figure(study, "survival")
    numbers = figure["data"][1]
    assert values(numbers["z"]) == pytest.approx([100 * each.value for each in survival])
    assert f"survival: {estimate_text(survival[3])}" in numbers["text"][1][1]
    assert figure["data"][-1]["name"].startswith("3 seeds; 95% intervals up to")
    most = {next(iter(point.ensemble.time_in)) for point in study.points}
    assert most < {trace.get("legendgroup") for trace in map_figure(study, "time")["data"]}
    waiting = Study(study.plan, [study.points[0], *(replace(p, ensemble=None) for p in study.points[1:])])
    assert values(map_figure(waiting, "survival")["data"][1]["z"]) == pytest.approx(
        [100 * survival[0].value, np.nan, np.nan, np.nan], nan_ok=True
    )
    for colouring in STACKED_VIEWS:
        json.dumps(map_figure(Study(study.plan, [None] * 4), colouring), allow_nan=False)
