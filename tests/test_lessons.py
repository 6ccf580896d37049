import pytest

from components.controls import SLIDER_STOPS
from components.glossary import GLOSSARY
from components.lesson_files import lesson_names, read_lesson
from components.markup import static
from components.widgets import rich
from hco_core import InputError, lyapunov, simulate
from hco_core.formats.settings import scenario_of
from tests.rig import ROOT

FOLDER = ROOT / "lessons"
STEPS = [step for name in lesson_names(FOLDER) for step in read_lesson(FOLDER, name).steps]
REMARKS = {
    "rebounds": lambda run: "rebounds with" in run.summary,
    "no rebound": lambda run: "no rebound spike" in run.summary,
    "chaotic": lambda run: lyapunov(run.scenario).chaotic,
    "not chaotic": lambda run: not lyapunov(run.scenario).chaotic,
}


@pytest.mark.parametrize("step", STEPS, ids=lambda step: step.title)
def test_a_step_shows_what_its_text_says(step):
    prose = " ".join(f"{step.text} {step.explain}".replace("[", "").replace("]", "").lower().split())
    settings = {}
    for changes, shows in [(step.scene, step.shows), *((move.set, move.shows) for move in step.moves)]:
        settings |= changes
        regime, *remarks = shows.split(", ")
        run = simulate(scenario_of(settings))
        assert (run.rhythm.name, run.rhythm.settled) == (regime, True)
        assert all(REMARKS[remark](run) for remark in remarks)
        assert regime in prose or remarks[:1] == ["rebounds"]


@pytest.mark.parametrize("step", STEPS, ids=lambda step: step.title)
def test_a_step_asks_for_values_a_slider_has_and_terms_that_are_explained(step):
    assert all(
        value in SLIDER_STOPS[key]
        for move in step.moves
        for key, value in move.set.items()
        if key in SLIDER_STOPS
    )
    assert not [
        piece
        for piece in rich(step.text + step.predict + step.explain)
        if isinstance(piece, str) and "[" in piece
    ]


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
        ('&g=0.5"', '&g=50"', "in step 4, g must be"),
        ("predict =", "predikt =", "did you mean predict"),
        ('title = "Rebound"', "title = Rebound", "at line"),
        ('title = "Rebound"', "", "step 2 needs title"),
    ],
)
def test_a_mistake_in_a_lesson_is_located(old, new, message, tmp_path):
    (tmp_path / "mine.toml").write_text(
        (FOLDER / "half-center.toml").read_text(encoding="utf-8").replace(old, new), encoding="utf-8"
    )
    with pytest.raises(InputError, match=f"mine.toml: .*{message}"):
        read_lesson(tmp_path, "mine")
