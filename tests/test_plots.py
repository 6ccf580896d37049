import base64
import json
import re

import numpy as np
import plotly.graph_objects as go
import pytest

from components.panels.diagram import suggested_values
from hco_core import Scenario, preset, simulate
from hco_core.base.cache import NO_CACHE
from hco_core.formats.fields import OVER_SEEDS
from hco_core.formats.settings import DEFAULTS, strict_settings, sweep_plan_of
from hco_core.model.builtin.nagornov import MODEL
from hco_core.plots.captions import about
from hco_core.plots.diagrams import VIEWS, diagram_figure
from hco_core.plots.maps import COLOURINGS, map_figure
from hco_core.plots.recurrence import return_map_figure
from hco_core.plots.scales import held
from hco_core.plots.style import Meta
from hco_core.plots.traces import lissajous_figure, screen_sampling, trace_figure
from hco_core.plots.view import run_figures
from hco_core.runs.run import cached_run
from hco_core.solver import lane
from hco_core.sweeps.axes import Axis, axes_of, neurons_needed
from hco_core.sweeps.engine import finish
from hco_core.sweeps.plans import MapPlan, SweepPlan
from hco_core.sweeps.study import Study, compute_study
from tests.reference import crossings_ms
from tests.rig import ROOT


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


@pytest.mark.parametrize("current", ["na", "k", "syn", "t", "leak"])
@pytest.mark.parametrize(
    "view", [{}, {"duration": 30_000}, {"zoom": (2000, 3000)}, {"cycle": True}, {"g": 0}]
)
def test_a_current_is_drawn_to_its_true_peak(current, view):
    settings = DEFAULTS | {"current": current} | view
    run, figures = run_figures(settings, lambda scenario, sampling: cached_run(scenario, sampling, NO_CACHE))
    trace, (start_ms, stop_ms) = (
        figures["voltage"]["data"][-2],
        figures["voltage"]["layout"]["xaxis"]["range"],
    )
    full = simulate(run.scenario, sample_ms=0, cache=False)

    def peak(t, y):
        return np.abs(y[(t > (start_ms or stop_ms / 2)) & (t < stop_ms)]).max()

    drawn = peak(values(trace["x"]), values(trace["y"]))
    within = 0.1 if current == "syn" else 0.05  # it jumps to its peak, a microsecond after a sample
    assert drawn == pytest.approx(peak(full.t, full.current(current)[0]), rel=within, abs=1e-9)
    sizes = [len(values(each["x"])) for each in (trace, figures["lissajous"]["data"][0])]
    assert max(sizes) < max(len(full.t) / 4, 3000)


def test_zooming_brings_back_the_detail():
    scenario = Scenario(tau_h_floor=85)  # neuron 1 is then in a burst
    trace = trace_figure(on_screen(scenario, (2100, 2130)), zoom_ms=(2100, 2130))["data"][0]
    t, v = values(trace["x"]), values(trace["y"])
    inside = (t > 2100) & (t < 2130)
    full = simulate(scenario, sample_ms=0)
    spikes, steps = full.spikes[0], ((full.t > 2100) & (full.t < 2130)).sum()
    assert inside.sum() > 0.8 * steps > 200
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
        return_map_figure(run),
    ):
        assert is_valid(figure)


@pytest.mark.parametrize("show", VIEWS)
def test_no_point_of_a_diagram_is_a_gap(show, engine, monkeypatch):
    monkeypatch.setattr(lane, "MAX_STEPS_PER_MS", 3)  # so that the busiest points fail
    monkeypatch.setattr(lane, "_GRACE_STEPS", 10_000)
    plan = SweepPlan(Scenario(i2=0.3, g=0.02, duration=9000), Axis("i1", -0.5, 12, 6), "both", "g_ca", (1, 2))
    study = finish(compute_study(plan, engine, seeds=int(show in OVER_SEEDS)))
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


def test_the_equilibria_are_labelled(engine):
    plan = SweepPlan(Scenario(neurons=1), Axis("i1", -0.5, 5, 4))
    figure = diagram_figure(finish(compute_study(plan, engine)), "voltage")
    assert [
        text for trace in figure["data"] if trace["name"] in ("Hopf", "fold") for text in trace["text"]
    ] == ["Hopf −0.129", "Hopf 0.724", "fold 3.974"]


@pytest.mark.parametrize("colouring", COLOURINGS)
def test_a_map_colours_what_was_computed_and_previews_the_rest(colouring, engine):
    plan = MapPlan(Scenario(), Axis("g", 0.5, 3, 3), Axis("g_ca", 1, 2, 3))
    study = finish(compute_study(plan, engine, seeds=int(colouring in OVER_SEEDS)))
    assert is_valid(map_figure(study, colouring))
    assert is_valid(map_figure(Study(study.plan, [None] * 9), colouring))
    first_only = map_figure(Study(study.plan, [study.points[0]] + [None] * 8), colouring, with_preview=True)
    assert is_valid(first_only)
    coloured = {None: np.zeros(9, bool), "preview": np.zeros(9, bool)}
    for trace in (trace for trace in first_only["data"] if "z" in trace):
        coloured[trace.get("meta")] |= np.isfinite(values(trace["z"]))
    assert (coloured[None].tolist(), coloured["preview"].tolist()) == (
        [True] + [False] * 8,
        [False] + [True] * 8,
    )


def test_a_maps_legend_gives_a_rare_regime_more_than_0_percent(engine):
    plan = MapPlan(Scenario(), Axis("g", 0, 1.5, 2), Axis("g_ca", 1.75, 2, 2))
    silent, bursting, *_ = finish(compute_study(plan, engine)).points
    fine = MapPlan(Scenario(), Axis("g", 0, 1.5, 20), Axis("g_ca", 1.75, 2, 20))
    figure = map_figure(Study(fine, [silent] + [bursting] * 399))
    assert f"{silent.rhythm.regime} (0.25%)" in [trace.get("name") for trace in figure["data"]]


@pytest.mark.parametrize("show", ["isi", "frequency", "lag"])
@pytest.mark.parametrize("carry", ["same", "both"])
@pytest.mark.parametrize(
    "overlay", [(None, ()), ("g_ca", (1, 1.5, 1.75, 1.75000001, 2.5, 3))], ids=["plain", "overlay"]
)
def test_every_mark_has_its_legend_and_no_series_hides_another(show, carry, overlay, engine):
    plan = SweepPlan(Scenario(duration=2000), Axis("g", 0.5, 3, 2), carry, *overlay)
    figure = diagram_figure(finish(compute_study(plan, engine)), show)
    legend = {trace["name"]: trace["marker"] for trace in figure["data"] if trace.get("showlegend", True)}
    series = [trace for trace in figure["data"] if "legendgroup" in trace and "customdata" in trace]
    assert len(series) == len(plan.series) * (1 if show == "lag" else 2)
    assert all(trace["marker"] == legend[trace["legendgroup"]] for trace in series)
    assert len({(marker["color"], marker["symbol"]) for marker in legend.values()}) == len(legend)
    for row in {trace["yaxis"] for trace in series}:
        *beneath, top = markers = [trace["marker"] for trace in series if trace["yaxis"] == row]
        assert all(marker["symbol"].endswith("-open") and marker["size"] > top["size"] for marker in beneath)
        assert len({marker["size"] for marker in markers}) == len(markers)
    assert all((f"going {way}" in " ".join(legend)) == (carry == "both") for way in ("up", "down"))
    assert is_valid(figure)


@pytest.mark.parametrize("changes", [{"g": 0.5}, {"initial": "calm"}, {"i1": 3, "i2": 1, "g": 0}])
def test_a_silent_pair_is_a_point_on_axes_that_start_at_zero(changes):
    layout = lissajous_figure(on_screen(Scenario(**changes)))["layout"]
    assert "is a single point" in layout["annotations"][0]["text"]
    assert all(
        low <= 0 and high >= 0.01 for low, high in (layout[key]["range"] for key in ("xaxis", "yaxis"))
    )


def test_rest_is_not_magnified_in_the_traces():
    layout = trace_figure(on_screen(Scenario(g=0.5), (3000, 4000)), "ext", zoom_ms=(3000, 4000))["layout"]
    assert [layout[key]["range"][0] <= 0 for key in ("yaxis3", "yaxis4")] == [True, True]


def test_held_scales_fit_every_companion_and_widen_for_a_larger_run():
    small, large, larger = (trace_figure(on_screen(preset("rebound").replace(i1=i1))) for i1 in (3, 2, 1.2))
    for key in ("yaxis2", "yaxis3"):
        low, high = held(small, [small, large])["layout"][key]["range"]
        assert held(large, [small, large])["layout"][key]["range"] == [low, high]
        assert high - low > 10 * np.ptp(small["layout"][key]["range"])
    assert held(larger, [small, large])["layout"]["yaxis2"]["range"][1] > values(larger["data"][1]["y"]).max()
    logarithmic = trace_figure(on_screen(preset("rebound")), h_scale="log")
    assert is_valid(held(logarithmic, [small]))
    assert is_valid(held(small, [logarithmic]))


def test_every_line_and_band_in_view_is_named():
    run = on_screen(preset("rebound"))
    for zoom, names in {(): ["Transient ends", "Pulse"], (0, 400): ["Pulse"], (1200, 1600): []}.items():
        shapes = trace_figure(run, zoom_ms=zoom)["layout"]["shapes"]
        assert [shape["name"] for shape in shapes if shape["showlegend"]] == names
        assert len(shapes) == len(names)


def test_a_caption_states_what_a_picture_does_not_vary():
    scenario = Scenario(i1=0.2, i2=-0.1, g_k=12, pulses=[(2, 10, 20, -2)])
    assert about("diagram", scenario, "i_both")["caption"] == [
        "G = 1.5 mS/cm²",
        "g_Ca = 1.75 mS/cm²",
        "g_K = 12 mS/cm²",
        "ΔI = 0.3 µA/cm²",
        "τ_h floor = 62.7 ms",
        "4000 ms a run",
        "start: primed",
        "−2 µA/cm² into neuron 2 from 10 to 30 ms",
    ]
    assert (
        about("traces", scenario.replace(neurons=1))["fileName"] == "hco-traces_lone_g_ca=1.75_i1=0.2_g_k=12"
    )


@pytest.mark.parametrize(
    "name", [name for name in axes_of(MODEL.name) if neurons_needed(MODEL.name, name) <= 3]
)
def test_the_values_suggested_for_an_overlay_can_be_run(name, engine):
    asked = {
        "param": "g_ca" if name == "g" else "g",
        "overlay": name,
        "values": suggested_values(MODEL, name),
    }
    plan = sweep_plan_of(
        strict_settings(asked.items())
        | {
            "points": 2,
            "duration": 300,
            "syn_decay": 5 * (name == "syn_rise"),
            "noise": 0.1 * (name == "noise_tau"),
            "drives": ((1, 100, 0.1),) * name.startswith("drive"),
            "neurons": max(neurons_needed(MODEL.name, name), 2),
        }
    )
    assert [point.error for point in finish(compute_study(plan, engine)).points] == [None] * 6


def test_the_scripts_and_the_figures_agree_on_the_keys_of_meta():
    declarations = (ROOT / "assets/js/common/types.d.ts").read_text(encoding="utf-8")
    (body,) = re.findall(r"interface FigureMeta \{(.*?)\}", declarations, re.S)
    assert set(re.findall(r"(\w+)\??:", body)) == set(Meta.__annotations__)
