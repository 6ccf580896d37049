"""A diagram or a map says what it shows, draws only what lasts, and says what it lacks."""

import base64
import json
import re

import numpy as np
import pytest

import hco_core as hco
from components.application import _setup
from components.hosting.config import Config
from components.panels import diagram, maps, why
from hco_core.formats.settings import completed
from hco_core.model.builtin import BUILT_IN
from hco_core.model.from_file.roles import likely_voltages
from hco_core.model.units import digits_text
from hco_core.ode.reading import read_system
from hco_core.paper.presets import circuits_of, named_preset, preset_settings
from hco_core.plots.maps import map_figure
from hco_core.reports.pictures import PICTURES
from hco_core.sweeps.engine import finish

TOOLS = {"diagram": diagram.TOOL, "map": maps.TOOL, **why.TOOLS}
RELEASE = {"model": "wang-rinzel", "param": "phi", "start": 2.5, "stop": 3.0, "points": 4, "size": 2}
RELEASE |= {"x": "g", "x_start": 0.0, "x_stop": 0.3, "y": "phi", "y_start": 2.5, "y_stop": 3.0}
TWO_VARIABLES = "par iapp=0.5\nv'=(v-v^3/3-w+iapp)/1e4\nw'=0.08*(v+0.7-0.8*w)/1e4\n@ total=4e6, dt=500\n"


def progress_of(tool, settings, engine):
    return TOOLS[tool].spec(completed(settings), Config()).compute(engine)


def shown(tool, settings, engine):
    return TOOLS[tool].render(finish(progress_of(tool, settings, engine)), completed(settings))


def test_the_sentence_gives_the_range_and_the_trend_of_what_is_shown(engine):
    runs = [hco.simulate(model="wang-rinzel", phi=phi).rhythm.period_ms for phi in (3, 2.5)]
    meaning = shown("diagram", RELEASE | {"show": "period"}, engine)["meaning"]
    low, high = map(
        float,
        re.fullmatch(r"The period lies between (.*) and (.*) ms, and falls with φ.", meaning).groups(),
    )
    assert [low, high] == pytest.approx(runs, rel=0.01)


@pytest.mark.parametrize(
    ("tool", "look", "words"),
    [
        ("diagram", {"show": "spikes"}, "None of these runs has a number of spikes in a burst"),
        ("diagram", {"show": "lag"}, "Of 4 runs, the lag shows the neurons taking turns in 4."),
        ("diagram", {"show": "ratio"}, "The ratio of the two frequencies is 1."),
        ("diagram", {"show": "lyapunov", "points": 2}, "chaos, in none of these runs"),
        ("diagram", {"show": "handover"}, "every run. The commonest ending is release (4)"),
        ("map", {"colour": "period"}, "ms. 2 of the 4 runs have none."),
        ("map", {"colour": "ratio"}, "lock in 2 of 4 runs: always at 1:1"),
        ("map", {"colour": "handover"}, "takes turns in 2 of 4 runs"),
    ],
)
def test_the_sentence_follows_show_and_colour(engine, tool, look, words):
    assert words in shown(tool, RELEASE | look, engine)["meaning"]


def test_a_colour_bar_names_its_quantity(engine):
    layers = shown("map", RELEASE | {"colour": "period"}, engine)["figure"]["data"]
    assert [layer["colorbar"]["title"]["text"] for layer in layers if "colorbar" in layer] == ["Period (ms)"]


def test_a_cell_whose_handover_has_not_come_is_not_said_to_take_no_turns(engine):
    view, seen = completed(RELEASE | {"colour": "handover"}), set()
    for progress in progress_of("map", view, engine):
        cells = map_figure(progress.result, "handover")["data"][0]
        partial = PICTURES["map"].partial_text(progress.result, view)
        assert not any(
            cell.startswith("antiphase") and "(" not in cell for row in cells["text"] for cell in row
        )
        count = int(np.isfinite(np.frombuffer(base64.b64decode(cells["z"]["bdata"]), "<f4")).sum())
        assert partial == ("" if count == 4 else f"Unfinished: {count} of 4 points were computed.")
        seen.add(count)
    assert {2, 4} <= seen


def test_a_snapshot_keeps_its_points_while_the_map_goes_on(engine):
    progresses = progress_of("map", RELEASE | {"colour": "handover"}, engine)
    study = next(progress.result for progress in progresses if progress.result.unmeasured)
    snapshot = study.snapshot()
    count = len(snapshot.measured.finished)
    finish(progresses)
    assert len(snapshot.measured.finished) == count < len(study.measured.finished)


@pytest.mark.slow
def test_the_first_diagram_of_a_current_draws_what_lasts_and_has_mostly_settled(engine):
    settings = {"param": "i1", "start": -0.5, "stop": 5.0}
    study = finish(progress_of("diagram", settings, engine))
    traces = diagram.TOOL.render(study, completed(settings))["figure"]["data"]
    with_intervals = {
        cell
        for trace in traces
        if trace["name"].startswith("Neuron") and "customdata" in trace
        for cell in trace["customdata"].array
    }
    silent = {cell for cell, point in enumerate(study.points) if point.regime == "silent"}
    assert any(len(study.points[cell].rhythm.neurons[0].isis_ms) for cell in silent)  # they die out late
    assert with_intervals == set(range(141)) - silent
    assert sum(not point.rhythm.settled for point in study.points) < 141 / 4


@pytest.mark.parametrize(
    ("name", "regime"),
    [
        ("wang-rinzel-ring", "travelling wave"),
        ("wang-rinzel-trio", "travelling wave"),
        ("wang-rinzel-half-centers", "antiphase oscillation"),
        ("morris-lecar-ring", "travelling wave"),
        ("morris-lecar-gap", "in-phase oscillation"),
        ("morris-lecar-half-centers", "antiphase oscillation"),
        ("matveev-trio", "antiphase bursting"),
        ("matveev-gap", "in-phase spiking"),
        ("matveev-half-centers", "1:1 locked"),
    ],
)
@pytest.mark.slow
def test_a_classics_circuit_settles_into_its_rhythm(name, regime):
    scenario = hco.preset(name)
    assert name in circuits_of(BUILT_IN[scenario.model])
    rhythm = hco.simulate(scenario).rhythm
    assert (rhythm.regime, rhythm.settled) == (regime, True)


@pytest.mark.slow
@pytest.mark.parametrize("model", BUILT_IN.values(), ids=list(BUILT_IN))
def test_the_preset_that_a_refusal_offers_makes_its_tool_apply(model, engine):
    assert model.controls.preset_for.keys() >= {"dissection", "handover", "prc", "orbit"}
    for tool, name in model.controls.preset_for.items():
        figure = shown(tool, preset_settings(named_preset(name, model)) | {"phases": 3}, engine)["figure"]
        assert figure["data"]
        assert model.has_spikes or "spikes" not in json.dumps(figure).lower(), tool


@pytest.mark.parametrize(
    ("value", "digits", "text"),
    [
        (126_412.0, 4, "126400"),
        (0.44999999999999996, 5, "0.45"),
        (-2.5e-5, 3, "-0.000025"),
        (3e15, 2, "3e+15"),
    ],
)
def test_numbers_are_written_as_a_reader_would(value, digits, text):
    assert digits_text(value, digits) == text


def test_a_slow_file_of_two_variables_has_two_rows_and_no_raw_number(tmp_path):
    (path := tmp_path / "cell.ode.txt").write_text(TWO_VARIABLES)
    run = hco.simulate(model=(model := hco.load_model(path)))
    assert (model.title, len(run.plot().data)) == ("cell", 2)
    setup = _setup(model, ())
    offered = json.dumps([setup["ranges"], model.controls.excitatory_mv, setup["overlays"]])
    assert not re.search(r"\d{13}|e\+", f"{offered} {run.summary} {run.rhythm!r}")


@pytest.mark.parametrize(
    ("names", "expected"),
    [(("vs", "vd"), 1), (("v_soma", "v_dend"), 1), (("v1", "v2"), 2), (("va", "vb"), 2)],
)
def test_a_soma_and_its_dendrite_are_not_offered_as_two_neurons(names, expected):
    one, other = names
    text = f"{one}'={other}-{one}-w\n{other}'={one}-{other}-z\nw'={one}-w\nz'={other}-z\n"
    assert len(likely_voltages(read_system(text))) == expected


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("f.jpg", {}, "must end in .svg, .pdf or .png"),
        ("f.svg", {"size": "one-colum"}, "did you mean one-column"),
        ("f.svg", {"picture": "plane"}, "needs a cell with two variables"),
        ("f.svg", {"picture": "diagramm"}, "did you mean diagram"),
    ],
)
def test_a_figure_for_print_is_refused_with_its_cause(tmp_path, name, options, message):
    with pytest.raises(hco.InputError, match=message):
        hco.save_figure(hco.Scenario(duration=100), tmp_path / name, **options)
    assert list(tmp_path.iterdir()) == []
