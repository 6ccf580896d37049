"""Every kind of result, as a notebook meets it."""

import copy
import pickle
import re
import sys
from xml.etree import ElementTree

import nbformat
import numpy as np
import pandas as pd
import pytest
from IPython.lib.pretty import pretty
from nbclient import NotebookClient
from plotly.graph_objects import Figure

import hco_core as hco
from hco_core.formats.settings import DEFAULTS, sweep_plan_of
from hco_core.notebook.views import views_of
from hco_core.plots.diagrams import diagram_figure
from hco_core.plots.style import packed
from hco_core.sweeps.engine import finish
from hco_core.sweeps.study import compute_study
from tests.rig import ROOT

PAIR, TONIC = hco.Scenario(duration=2000), hco.preset("tonic").replace(duration=2000)
LONE = hco.Scenario(neurons=1, i1=0.2)
SHAKEN = hco.Scenario(noise=0.1, drives=[hco.Drive(1, 350, 0.1)])
RESULTS = {
    "Run": hco.simulate,
    "Run of three": lambda: hco.simulate(hco.preset("motif")),
    "Run at rest": lambda: hco.simulate(neurons=1, initial="calm"),
    "Rhythm": lambda: hco.simulate().rhythm,
    "Activity": lambda: hco.simulate(g=0).rhythm.neurons[0],
    "Sweep": lambda: hco.sweep(PAIR, "g", 0, 2, 60),
    "Sweep of one": lambda: hco.sweep(TONIC, "g", values=[0.2], carry="both", lyapunov=True),
    "Point": lambda: hco.sweep(PAIR, "g", values=[2])[0],
    "ParameterMap": lambda: hco.parameter_map(PAIR, ("g", 0, 2), ("g_ca", 1, 2), 3),
    "Sweep over seeds": lambda: hco.sweep(SHAKEN, "g_ca", values=[0.5, 1.75], seeds=2),
    "ParameterMap over seeds": lambda: hco.parameter_map(SHAKEN, ("noise", 0, 0.2), ("g", 1, 2), 2, seeds=2),
    "ParameterMap of tongues": lambda: hco.arnold_tongues(size=2),
    "Ensemble": lambda: hco.ensemble(SHAKEN, 3),
    "Ensemble of one": lambda: hco.ensemble(SHAKEN, 1, g=0),
    "Run with a drive": lambda: hco.simulate(SHAKEN),
    "Rhythm with a drive": lambda: hco.simulate(SHAKEN).rhythm,
    "Recording": lambda: hco.load_recording(ROOT / "assets/simulated-recording.csv"),
    "Recording of spikes": lambda: hco.load_recording(hco.simulate(TONIC).spikes, "ms"),
    "Population": lambda: hco.population(PAIR, {"g": (0, 2), "g_ca": [1, 2], "i1": (1, 2, "log")}, 4),
    "Population of one": lambda: hco.population(PAIR, members=[{"g": 2}], target={"period_ms": (1, 2)}),
    "Fit": lambda: hco.fit(PAIR, {"g": (1, 2)}, {"period_ms": (230, 250)}, max_runs=32),
    "Exponent": lambda: hco.lyapunov(TONIC, measure_ms=2000),
    "Branch": hco.equilibria,
    "LagMap": lambda: hco.phase_lag_map(hco.preset("motif"), 2, cycles=8),
    "LagMap of a pair": lambda: hco.phase_lag_map(TONIC, 3, cycles=8),
    "Dissection": lambda: hco.dissect(LONE),
    "Handover": hco.handover,
    "PhaseResponse": lambda: hco.phase_response(LONE, phases=4),
    "LagDrift": lambda: hco.lag_drift(TONIC, g=0.01),
    "Orbit": lambda: hco.periodic_orbit(LONE),
    "OrbitBranch": lambda: hco.follow_orbit(hco.Scenario(neurons=1, i1=5), "i1", 5, 5.2),
    "EquilibriumCurves": lambda: hco.follow_equilibria(LONE, "i1", -0.5, 1),
    "EquilibriumCurve": lambda: hco.follow_equilibria(PAIR, "g_ca", 1, 2)[0],
}
WORDS = re.compile(r"regime\d?|direction|pattern|reaches|curve|bifurcation|verdict|run|name|reading")


@pytest.mark.parametrize("name", RESULTS)
def test_a_result_shows_itself(name):
    result = RESULTS[name]()
    assert repr(result).lstrip("<").startswith(name.split()[0])
    assert len(pretty(result)) < 400
    page = result._repr_html_()
    assert len(page) < 15_000
    assert ElementTree.fromstring(page).find("p/b").text == name.split()[0]
    assert isinstance(result.plot(), Figure)
    for show in views_of(result).figures:
        assert result.plot(show).layout.meta["description"]
    assert any(len(trace.y) for trace in result.plot().data)
    assert len(result.to_frame())
    for table in views_of(result).tables:
        frame = result.to_frame(table)
        assert [key for key in frame.select_dtypes(exclude="number") if not WORDS.fullmatch(key)] == []


def test_no_public_result_is_left_out():
    inputs = {"Model", "Scenario", "Pulse", "Drive", "Synapse", "Gap", "Neuron"}
    inputs |= {"Bifurcation", "InputError", "SolverError"}
    assert {name for name in hco.__all__ if name[0].isupper()} - inputs <= RESULTS.keys()


def test_a_sweep_plots_the_figure_of_the_page(caching_engine):
    plan = sweep_plan_of(DEFAULTS | {"duration": 2000, "points": 5})
    on_the_page = diagram_figure(finish(compute_study(plan, caching_engine)), "period")
    drawn = hco.sweep(PAIR, "g", 0.5, 4, 5).plot("period")
    assert [packed(trace.y) for trace in drawn.data] == [trace["y"] for trace in on_the_page["data"]]
    assert drawn.layout.yaxis.title.text == "Period (ms)"


def test_frames_hold_the_results_own_numbers():
    run, points = hco.simulate(), hco.sweep(PAIR, "g", values=[0.1, 2])
    assert np.array_equal(run.to_frame()[["t_ms", "v2_mV"]].T, [run.t, run.v[1]])
    expected = pd.DataFrame({"g_mS_per_cm2": [0.1, 2], "period1_ms": [np.nan, points[1].rhythm.period_ms]})
    pd.testing.assert_frame_equal(points.to_frame()[expected.columns], expected)
    branch = hco.equilibria()
    assert np.array_equal(branch.to_frame()[["i1_uA_per_cm2", "stable"]].T, [branch.i_ext, branch.stable])
    assert [trace.x[0] for trace in branch.plot().data if trace.name == "Hopf"] == [
        pytest.approx(branch.bifurcations[0].i_ext)
    ]


def test_sweeps_and_maps_remain_lists():
    points, rows = RESULTS["Sweep"](), RESULTS["ParameterMap"]()
    assert all(isinstance(each, list) for each in (points, rows, rows[0]))
    assert points == [*points[:30], *points[30:]]
    assert len(pretty(points[:])) < 60 * len(points)
    for twin in (copy.copy(points), pickle.loads(pickle.dumps(points))):
        assert repr(twin) == repr(points)
        twin.clear()
        assert twin.to_frame().empty


def test_options_of_a_plot():
    run = hco.simulate()
    layout = run.plot(zoom=np.array([100, 600]), current="na").layout
    assert (layout.xaxis.range, "Na" in layout.yaxis4.title.text) == ((100, 600), True)
    with pytest.raises(hco.InputError, match="did you mean lissajous"):
        run.plot("lisajous")
    with pytest.raises(hco.InputError, match="did you mean zoom"):
        run.plot(zom=(0, 1))
    with pytest.raises(hco.InputError, match="zoom must be"):
        run.plot(zoom=5)
    with pytest.raises(hco.InputError, match="choose from traces, spikes"):
        run.to_frame("x")


def test_without_pandas_only_the_frame_is_missing(monkeypatch):
    monkeypatch.setitem(sys.modules, "pandas", None)
    run = hco.simulate()
    assert "v1_mV" in run._repr_html_()
    assert len(run.plot().data) == 6
    with pytest.raises(ImportError, match="pip install pandas"):
        run.to_frame()


@pytest.mark.slow
def test_the_example_notebook_runs(monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(ROOT))
    monkeypatch.setenv("PLOTLY_RENDERER", "plotly_mimetype")
    notebook = nbformat.read(ROOT / "examples/rebound-bursting.ipynb", 4)
    check = (
        "assert abs(peak_hz - 1000 / run.rhythm.period_ms) < 0.3 and 1 < bursting.g_mS_per_cm2.min() < 1.3"
    )
    notebook.cells.append(nbformat.v4.new_code_cell(check))
    NotebookClient(notebook, timeout=300).execute()
    shown = [output.get("data", {}) for cell in notebook.cells for output in cell.get("outputs", ())]
    figures = [each["application/vnd.plotly.v1+json"] for each in shown if "plotly" in "".join(each)]
    assert [figure["layout"]["meta"]["description"].split()[0] for figure in figures] == [
        "Traces",
        "Lissajous",
        "Interspike",
    ]
    assert sum("<b>Run</b>" in each.get("text/html", "") for each in shown) == 2
