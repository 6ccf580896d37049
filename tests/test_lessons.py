import re

import numpy as np
import pytest

from components.common.glossary import GLOSSARY
from components.common.markup import static
from components.common.widgets import rich
from components.hosting.config import Config
from components.panels.lesson_check import step_findings
from components.panels.lesson_files import lesson_names, read_lesson
from components.serve import main
from hco_core import InputError, dissect, simulate
from hco_core.formats.settings import scenario_of
from hco_core.model.scenario import model_of
from tests.rig import ROOT

FOLDER = ROOT / "lessons"
STEPS = [step for name in lesson_names(FOLDER) for step in read_lesson(FOLDER, name).steps]
FIRST_STEPS = read_lesson(FOLDER, "half-center").steps
MINE = """
version = 2
title = "Mine"
[[step]]
title = "One"
scene = "g=0.5&duration=3000"
shows = "Silent"
text = "They are silent."
predict = "And now?"
explain = "It gives antiphase bursting."
[[step.move]]
say = "Move G."
set = "g=2"
shows = "antiphase bursting"
"""


@pytest.mark.parametrize("step", STEPS, ids=lambda step: step.title)
def test_a_step_shows_what_it_says_with_values_a_slider_has_and_terms_that_are_explained(step):
    assert list(step_findings(step, Config())) == []
    assert "[" not in "".join(
        piece for piece in rich(step.text + step.predict + step.explain) if isinstance(piece, str)
    )


@pytest.mark.parametrize(
    ("old", "new", "status", "message"),
    [
        ("Mine", "Ours", 0, "X.TOML: every step shows what it says"),
        (
            '"antiphase bursting"',
            '"bursting."',
            2,
            "step 1, move 1: unknown regime in shows, 'bursting.': did you",
        ),
        (
            '"antiphase bursting"',
            '"bursting"',
            2,
            "shows says bursting, but the run gives antiphase bursting",
        ),
        ('"Silent"', '"silent, chaotc"', 2, "scene: unknown remark in shows, 'chaotc': did you mean chaotic"),
        ('"Silent"', '"silent, chaotic"', 2, "scene: shows says chaotic"),
        ("duration=3000", "duration=90000", 2, "--max-duration"),
        ("g=2", "g=20", 2, "X.TOML: in step 1, g must be"),
        ("g=2", "g=2.00123", 0, "no stop at 2.00123 (advice only)"),
        ("are silent", "are [mute]", 0, "[mute] is not in the glossary"),
        ("are silent", "are mute", 0, "neither text nor explain names silent"),
    ],
)
def test_a_teacher_checks_a_lesson(old, new, status, message, tmp_path, capsys):
    (tmp_path / "X.TOML").write_text(MINE.replace(old, new))
    (tmp_path / "._X.TOML").write_bytes(b"\0\5")
    assert main(["--check-lessons", "--lessons", str(tmp_path)]) == status
    assert message in capsys.readouterr().out


def test_the_names_of_lesson_files(tmp_path, capsys):
    def complaint(folder):
        assert main(["--check-lessons", "--lessons", str(folder)]) == 2
        return "".join(capsys.readouterr())

    assert "must name a folder" in complaint(tmp_path / "nowhere")
    (tmp_path / "X.toml.txt").write_text(MINE)
    assert "rename 'X.toml.txt'" in complaint(tmp_path)
    with pytest.raises(InputError, match=r"no file that ends in \.toml"):
        read_lesson(tmp_path, "X")
    (tmp_path / "week 1.toml").write_text(MINE)
    assert "week 1.toml: no link can name it" in complaint(tmp_path)
    (tmp_path / "X.TOML").write_text(MINE.replace('"Silent"', '"silent."'))  # it still opens on the page
    assert read_lesson(tmp_path, "X") == read_lesson(tmp_path, "x")


@pytest.mark.parametrize("phase_ms", range(0, 240, 20))
def test_the_rhythm_has_died_for_good_when_the_hysteresis_step_puts_g_back(phase_ms):
    step = next(step for step in FIRST_STEPS if step.play == "steer")
    lower, restore = step.moves
    playing = simulate(scenario_of(step.scene), duration=1000 + phase_ms)
    # At the highest speed, up to 370 ms that were computed ahead still play at the old G.
    lowered = simulate(initial=playing.final_state, duration=lower.wait_ms - 370, **lower.set)
    assert simulate(initial=lowered.final_state, **restore.set).rhythm.regime == "silent"


def test_what_the_texts_say_of_the_traces():
    modes, rebound, *_, pace, _, _ = (
        [simulate(scenario_of(view)) for view in step.views()]
        for step in read_lesson(FOLDER, "half-center").steps
    )
    assert len(modes[1].spikes[0]) == 0  # rest opens with no burst
    assert (modes[2].spikes[0] < FIRST_STEPS[0].scene["zoom"][1]).sum() < 60  # few enough for a phone
    assert rebound[0].v[0, rebound[0].t > 500].max() < rebound[0].v[0, -1] + 0.1  # it drifts back
    assert pace[1].rhythm.period_ms > pace[0].rhythm.period_ms


def test_what_the_dissection_step_says_of_the_branches():
    alone, _, pair = (
        dissect(scenario_of(view)) for view in read_lesson(FOLDER, "half-center").steps[-2].views()
    )
    assert alone.h_t.min() < alone.free.spikes_from_h_t < alone.free.rest_ends_h_t < alone.h_t.max()
    assert pair.free.rest_ends_h_t < pair.h_t.max() < pair.inhibited.rest_ends_h_t


def test_what_the_second_lesson_says_of_pulses():
    wave, switching, *_ = read_lesson(FOLDER, "three-cells").steps
    assert {simulate(scenario_of(view)).rhythm.pattern for view in wave.views()} == {"1 → 2 → 3"}
    patterns = [simulate(scenario_of(view)).rhythm.pattern for view in switching.views()]
    assert patterns == ["1 → 2 → 3", "2 and 3 together, against 1", "1 → 3 → 2", "1 → 2 → 3"]
    motif = scenario_of(wave.scene)
    presses = np.linspace(0, simulate(motif).rhythm.period_ms, 18, endpoint=False) + 1000
    after = [
        simulate(motif, pulses=[(1, ms, *model_of(motif).controls.pulse)]).rhythm.pattern for ms in presses
    ]
    assert after.count("1 → 3 → 2") / len(after) == pytest.approx(1 / 3, abs=0.09)


def test_text_stays_text():
    markup = getattr(static(rich('<img src="x"> [burst]')), "data-html")
    assert "<img" not in markup
    assert GLOSSARY["burst"] in markup


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_lesson_as_an_editor_saves_it(encoding, tmp_path):
    text = (FOLDER / "half-center.toml").read_text(encoding="utf-8")
    (tmp_path / "mine.toml").write_bytes(text.replace("\n", "\r\n").encode(encoding))
    assert read_lesson(tmp_path, "mine") == read_lesson(FOLDER, "half-center")


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("&g=0.5&", "&g=50&", "in step 4, g must be"),
        ('play = "steer"', 'play = "stear"', "play in step 8.*did you mean steer"),
        ("wait_ms =", "wait_ms = -1 #", "in step 8, wait_ms must be"),
        ("predict =", "predikt =", "did you mean predict"),
        ('title = "Held down, then let go"', "title = Held", "at line"),
        ('title = "Held down, then let go"', "", "step 2 needs title"),
    ],
)
def test_a_mistake_in_a_lesson_is_located(old, new, message, tmp_path):
    (tmp_path / "mine.toml").write_text(
        (FOLDER / "half-center.toml").read_text(encoding="utf-8").replace(old, new), encoding="utf-8"
    )
    with pytest.raises(InputError, match=f"mine.toml: .*{message}"):
        read_lesson(tmp_path, "mine")


def test_a_step_needs_no_question_and_a_lesson_names_the_next(tmp_path, capsys):
    text = MINE.replace('predict = "And now?"', "").replace('title = "Mine"', 'title = "Mine"\nnext = "y"')
    (tmp_path / "x.toml").write_text(text)
    lesson = read_lesson(tmp_path, "x")
    assert (lesson.next, lesson.steps[0].predict) == ("y", "")
    assert main(["--check-lessons", "--lessons", str(tmp_path)]) == 0
    assert "next names 'y', which is not in the folder" in capsys.readouterr().out


@pytest.mark.parametrize(
    "retyped",
    [
        lambda text: re.sub(r'"([^"\n]*)"$', r"“\1”", text, flags=re.M),
        lambda text: re.sub(r'"([^"\n]*)"$', r"„\1“  # a note", text, flags=re.M),
        lambda text: re.sub(r'"([^"\n]*)"$', r'"\1”', text, flags=re.M),
        lambda text: text.replace('"Look at “it”."', "“““Look at “it”.”””").replace(
            '["period"]', "[“period”]"
        ),
        lambda text: text.replace(" = ", "\xa0=\xa0").replace("[[step]]", "\u200b[[step]]\xa0"),
        lambda text: f"```toml{text}```\n",
        lambda text: f"Here is the lesson:\n\n```{text}```\nIt's ready to use.",
    ],
    ids=["curly", "German", "mixed", "long and listed", "spaces", "fence", "words around a fence"],
)
def test_a_lesson_from_a_word_processor_or_a_chat(retyped, tmp_path):
    clean = MINE.replace('"They are silent."', '"Look at “it”."\nneeds = ["period"]')
    for name, text in (("clean", clean), ("retyped", retyped(clean))):
        (tmp_path / f"{name}.toml").write_text(text, encoding="utf-8")
    assert retyped(clean) != clean
    assert read_lesson(tmp_path, "retyped") == read_lesson(tmp_path, "clean")


@pytest.mark.parametrize(
    ("needs", "message"),
    [
        ('"Period, traces"', "every step shows what it says"),
        ('["periode"]', "unknown name in needs of step 1, 'periode': did you mean period"),
        ("3", "needs must be a list of names"),
        ('["jitter"]', "needs names jitter, but none of its runs has that reading"),
        ('["map"]', "neither the scene nor a move opens it: add beside=tool&tool=map"),
        (
            '["curve", "traces", "period", "spikes", "duty", "lag", "active", "play", "cycle", "chaos"]',
            "a phone of 360 × 640 has 594",
        ),
    ],
)
def test_a_step_is_held_to_what_it_needs(needs, message, tmp_path, capsys):
    text = MINE.replace("predict =", f"needs = {needs}\npredict =").replace("g=0.5&", "g=0.5&beside=curve&")
    (tmp_path / "x.toml").write_text(text)
    assert main(["--check-lessons", "--lessons", str(tmp_path)]) == (0 if "every" in message else 2)
    assert message in capsys.readouterr().out


def test_a_teacher_is_told_if_the_end_of_a_range_gives_another_rhythm(tmp_path, capsys):
    (tmp_path / "x.toml").write_text(MINE.replace("Move G.", "Move G to between 0.5 and 3."))
    assert main(["--check-lessons", "--lessons", str(tmp_path)]) == 0
    assert "move 1: at g = 0.5 the run gives silent (advice only)" in capsys.readouterr().out
