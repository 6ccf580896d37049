"""Noise and drives, as the server computes them for the page."""

import base64

import numpy as np
import pytest

from components.hosting.config import Config
from components.panels import diagram, forcing, live, maps, why
from hco_core.formats.settings import completed, strict_settings
from hco_core.model.builtin import BUILT_IN
from hco_core.sweeps.engine import finish
from tests.rig import Visitor

TOOLS = {"diagram": diagram.TOOL, "map": maps.TOOL, "exponent": live.EXPONENT, **why.TOOLS, **forcing.TOOLS}
FORCED = {"noise": 0.1, "drives": "1:300:0.1"}
FEW = {"points": 2, "start": 2, "stop": 3, "size": 2, "x_start": 2, "x_stop": 3, "seeds": 3, "duration": 2500}
NEAR_ITS_PERIOD = {"param": "drive_period", "start": 238, "stop": 242, "drives": "1:1:0.5", "duration": 6000}


def read(settings):
    return completed(strict_settings(settings.items()))


def picture_of(tool, settings, engine, **limits):
    spec = TOOLS[tool].spec(read(settings), Config(**limits))
    return TOOLS[tool].render(finish(spec.compute(engine)), read(settings))


@pytest.mark.parametrize("limits", [{}, {"max_work": 400, "max_duration": 8000}])
@pytest.mark.parametrize(("question", "tool"), [("tongues", "map"), ("robustness", "diagram")])
@pytest.mark.parametrize("model", BUILT_IN)
def test_a_one_click_picture_fits_the_limits(model, question, tool, limits, engine):
    planned = picture_of(question, {"model": model}, engine, **limits)["settings"]
    assert not TOOLS[tool].spec(read(planned), Config(**limits)).is_brief  # as a refusal is


@pytest.mark.parametrize(
    ("tool", "settings", "words"),
    [
        ("diagram", {"show": "jitter"}, "jitter"),
        ("diagram", {"show": "time"}, "the most time is spent in “1 against 2”"),
        ("diagram", {"show": "voltage"}, "equilibria ignore the noise and the drive"),
        ("diagram", {"show": "handover"}, "ignores the noise and the drive"),
        ("diagram", {"show": "entrainment"} | NEAR_ITS_PERIOD, "in 2 of 2 runs, always at 1:1"),
        ("map", {"colour": "survival"}, "still take turns at the end"),
        ("map", {"colour": "jitter"}, "the jitter of its period ranges from"),
        ("dissection", {}, "ignores the noise and the drive"),
        ("handover", {}, "ignores the noise and the drive"),
    ],
)
def test_a_forced_picture_says_what_it_means(tool, settings, words, engine):
    picture = picture_of(tool, FEW | FORCED | settings, engine)
    assert words in picture["meaning"]
    assert "noise=0.1" in picture["stamp"]


def test_the_exponent_ignores_only_the_noise(engine):
    assert picture_of("exponent", FORCED, engine)["text"].endswith("ignores the noise.")


def test_seeds_without_noise_are_refused_with_a_remedy(server):
    answer = Visitor(server.port).finish("map", colour="jitter")
    assert answer["isReason"]
    assert float(answer["remedy"]["settings"]["noise"]) > 0


def test_chunks_of_play_join_up(server):
    def chunk(**settings):
        return Visitor(server.port).ask("play", settings=FORCED | settings)

    def last(packed):
        return np.frombuffer(base64.b64decode(packed["bdata"]), packed["dtype"])[-1]

    whole, first = chunk(duration=500), chunk(duration=250.2)
    second = chunk(duration=249.8, initial=first["finalState"], signal_start=250.2)
    assert last(second["forced"]["1"]) == pytest.approx(last(whole["forced"]["1"]))
    assert last(second["traces"][0]) == pytest.approx(last(whole["traces"][0]), abs=0.05)
