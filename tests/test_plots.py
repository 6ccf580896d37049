import base64
import json

import numpy as np
import plotly.graph_objects as go
import pytest

from hco_core import Scenario, equilibria, preset, simulate
from hco_core.cache import NO_CACHE
from hco_core.plots.diagrams import VIEWS, diagram_figure
from hco_core.plots.maps import COLOURINGS, map_figure
from hco_core.plots.recurrence import return_map_figure
from hco_core.plots.traces import lissajous_figure, screen_sampling, trace_figure
from hco_core.run import cached_run
from hco_core.solver import lanes
from hco_core.sweeps.axes import Axis
from hco_core.sweeps.engine import finish
from hco_core.sweeps.plans import MapPlan, SweepPlan
from hco_core.sweeps.study import Study, compute_study
from tests.reference import crossings_ms


def values(array):
    return np.frombuffer(base64.b64decode(array["bdata"]), array["dtype"])


def on_screen(scenario, zoom=()):
    return cached_run(scenario, screen_sampling(scenario, zoom), NO_CACHE)


def is_valid(figure):
    """By Plotly's own schema, and as JSON that a browser accepts."""
    return bool(go.Figure(json.loads(json.dumps(figure, allow_nan=False))))


@pytest.mark.parametrize("duration", [4000, 40_000])
def test_thinning_keeps_every_peak(duration):
    full = simulate(duration=duration, sample_ms=0, cache=False)
    t, v = full.t, full.v[0]
    peaks = v[1:-1][(v[1:-1] > 20) & (v[1:-1] > v[:-2]) & (v[1:-1] > v[2:])]
    drawn = values(trace_figure(on_screen(full.scenario))["data"][0]["y"])
    drawn_peaks = np.sort(drawn[drawn > 20])[::-1]
    assert len(drawn) < len(t) / 20
    assert len(drawn_peaks) >= len(peaks)
    assert (drawn_peaks[: len(peaks)] > np.sort(peaks)[::-1] - 1).all()


def test_zooming_brings_back_the_detail():
    scenario = Scenario(tau_h_floor=85)  # neuron 1 is then in a burst
    trace = trace_figure(on_screen(scenario, (2100, 2130)), zoom_ms=(2100, 2130))["data"][0]
    t, v = values(trace["x"]), values(trace["y"])
    inside = (t > 2100) & (t < 2130)
    spikes = simulate(scenario).spikes[0]
    assert inside.sum() > 300
    assert crossings_ms(t[inside], v[inside]) == pytest.approx(
        spikes[(spikes > 2100) & (spikes < 2130)], abs=0.02
    )


def test_a_tiny_h_t_fills_the_lissajous_plot():
    figure = lissajous_figure(on_screen(preset("tonic")))
    x, (low, high) = values(figure["data"][0]["x"]), figure["layout"]["xaxis"]["range"]
    assert low < x.min() < x.max() < high < 1e-6
    assert np.ptp(x) > 0.4 * (high - low)
    assert [trace["marker"]["symbol"] for trace in figure["data"][1:3]] == ["circle-open", "square-open"]


@pytest.mark.parametrize(
    "changes", [{}, {"neurons": 1}, {"g": 0.1}, {"i1": -10, "i2": 20}, {"duration": 10}, {"g_ca": 0}]
)
@pytest.mark.parametrize("zoom", [(), (5, 5.001), (9000, 9500)])
def test_any_run_can_be_drawn(changes, zoom):
    run = on_screen(Scenario(**changes), zoom)
    for figure in (
        trace_figure(run, "syn", "log", zoom),
        trace_figure(run, zoom_ms=zoom),
        lissajous_figure(run),
        return_map_figure(run.rhythm),
    ):
        assert is_valid(figure)


@pytest.mark.parametrize("show", VIEWS)
def test_no_point_of_a_diagram_is_a_gap(show, lab, monkeypatch):
    monkeypatch.setattr(lanes, "MAX_STEPS_PER_MS", 4)  # so that the busiest points fail
    plan = SweepPlan(Scenario(i2=0.3, g=0.02, duration=9000), Axis("i1", -0.5, 12, 6), "both", "g_ca", (1, 2))
    study = finish(compute_study(plan, lab))
    figure = diagram_figure(study, show)
    marked = {
        cell for trace in figure["data"] if "customdata" in trace for cell in values(trace["customdata"])
    }
    assert "failed" in {trace["name"] for trace in figure["data"]}
    assert marked == set(range(plan.size)) or show == "lyapunov"
    assert is_valid(figure)
    empty = diagram_figure(Study(plan, [None] * plan.size), show)
    assert is_valid(empty)
    used = {trace.get("yaxis", "y") for trace in empty["data"] if len(values(trace["x"]))}
    assert used == {name.replace("axis", "") for name in empty["layout"] if name.startswith("yaxis")}


def test_the_equilibria_are_labelled(lab):
    plan = SweepPlan(Scenario(neurons=1), Axis("i1", -0.5, 5, 4))
    figure = diagram_figure(finish(compute_study(plan, lab)), "voltage", equilibria(plan.scenario))
    assert [
        text for trace in figure["data"] if trace["name"] in ("Hopf", "fold") for text in trace["text"]
    ] == ["Hopf −0.129", "Hopf 0.724", "fold 3.974"]


@pytest.mark.parametrize("colouring", COLOURINGS)
def test_a_map_is_filled_from_its_first_point_on(colouring, lab):
    study = finish(compute_study(MapPlan(Scenario(), Axis("g", 0.5, 3, 3), Axis("g_ca", 1, 2, 3)), lab))
    assert is_valid(map_figure(study, colouring))
    assert is_valid(map_figure(Study(study.plan, [None] * 9), colouring))
    first_only = map_figure(Study(study.plan, [study.points[0]] + [None] * 8), colouring)
    assert np.isfinite(values(first_only["data"][0]["z"])).all()
