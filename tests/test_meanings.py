"""The sentence above each picture, and the ranges that each preset brings for it."""

import pytest

import hco_core as hco
from components.hosting.config import Config
from components.panels import diagram, maps, meanings, rhythms, why
from hco_core.formats.settings import DEFAULTS, completed
from hco_core.model.builtin import BUILT_IN
from hco_core.paper.presets import EVERY_PRESET, preset_settings
from hco_core.plots.circuit import circuit_figure
from hco_core.sweeps.engine import finish

TOOLS = {"diagram": diagram.TOOL, "map": maps.TOOL, "lags": rhythms.LAGS, **why.TOOLS}
TONIC = {"i1": 5, "i2": 4.98, "g": 0.2, "g_ca": 1}


def result_of(tool, settings, engine):
    return finish(TOOLS[tool].spec(completed(settings), Config()).compute(engine))


@pytest.mark.parametrize(
    ("tool", "settings", "words"),
    [
        ("diagram", {"points": 8}, "As G rises, silence gives way to antiphase bursting."),
        ("diagram", {"start": 2.0, "stop": 3.0, "points": 3}, "every run gives antiphase bursting"),
        ("diagram", {"points": 6, "overlay": "g_ca", "values": (0.0, 2.0)}, "different rhythms"),
        ("map", {"size": 2, "x_stop": 0.2}, "every run gives silence"),
        ("map", {"size": 3}, "the commonest here is silence, and next is antiphase bursting"),
        ("lags", TONIC | {"duration": 1000}, "all end in antiphase spiking"),
        ("dissection", {"neurons": 1, "i1": 0.2}, "bursts because rest slowly readies it"),
        ("dissection", {}, "under inhibition"),
        ("dissection", {"neurons": 1, "i1": 5}, "fires without a pause"),
        ("dissection", {"g": 0.5}, "does not spike"),
        ("prc", {"neurons": 1, "i1": 5, "phases": 6}, "makes the rhythm late"),
        ("prc", {"neurons": 1, "i1": 5, "phases": 6, "kick": (1, 20, 0.5)}, "makes the rhythm early"),
        ("drift", TONIC, "taking turns or firing together, and the runs agree"),
        ("drift", {"i1": 0.2, "i2": 0, "g": 0.06}, "do not bear that out"),
        ("orbit", TONIC, "comes back"),
    ],
)
def test_a_picture_says_what_it_means(tool, settings, words, engine):
    picture = TOOLS[tool].render(result_of(tool, settings, engine), DEFAULTS | settings)
    assert words in picture["meaning"]
    assert "π" not in picture["note"].replace(" π)", "")


def test_an_unstable_orbit_is_said_not_to_last():
    branch = hco.follow_orbit(hco.Scenario(**TONIC), "g", 0.2, 0.3, progress=False)
    assert "cannot last" in meanings.of_orbit(next(orbit for orbit in branch.points if not orbit.stable))


@pytest.mark.parametrize(
    ("settings", "curve", "gait"),
    [
        ({}, "go round in step", "the order repeats"),
        ({"i1": 0.2, "i2": 0, "g": 0.02, "duration": 20_000}, "keep no step", "do not all keep step"),
        ({"g": 0.5}, "no shared cycle", "none fires"),
    ],
)
def test_the_pictures_of_a_run_say_whether_it_keeps_step(settings, curve, gait):
    rhythm = hco.simulate(**settings).rhythm
    assert curve in meanings.of_curve(BUILT_IN["nagornov"], rhythm)
    assert gait in meanings.of_gait(rhythm)


@pytest.mark.parametrize("name", EVERY_PRESET)
def test_a_presets_map_has_several_rhythms_and_its_tools_are_within_the_limits(name, engine):
    settings = preset_settings(EVERY_PRESET[name])
    for tool in TOOLS.values():
        tool.spec(completed(settings), Config())
    assert len({point.regime for point in result_of("map", settings | {"size": 3}, engine).points}) > 1


def test_a_followed_diagram_opens_on_its_branch(engine):
    settings = TONIC | {"start": 0.15, "stop": 2.0, "points": 4, "follow": True, "show": "period"}
    study = result_of("diagram", settings, engine)
    layout = diagram.TOOL.render(study, DEFAULTS | settings)["figure"]["layout"]
    assert layout["xaxis"]["range"] == pytest.approx([0.15, 0.3], abs=0.01)  # it folds at 0.288
    periods_ms = [orbit.period_ms for orbit in study.branch.points]
    low, high = layout["yaxis"]["range"]
    assert low < min(periods_ms) < max(periods_ms) < high < low + 1.5 * (max(periods_ms) - min(periods_ms))


def test_the_drawing_has_a_shape_for_each_part_and_names_the_kinds_of_wire():
    drawn = circuit_figure(hco.Scenario(neurons=3, synapses=[(1, 2, 1), (2, 3, 1, 0)], gaps=[(1, 3, 0.01)]))
    kinds = [shape["type"] for shape in drawn["layout"]["shapes"]]
    assert (kinds.count("circle"), kinds.count("path")) == (3 + 1, 3 + 1)
    assert [trace["name"] for trace in drawn["data"][1:]] == ["inhibits", "excites", "gap junction (zigzag)"]
