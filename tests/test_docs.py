"""The manual's tables come from the code, and its examples run."""

import re
import shlex
import shutil
from functools import partial

import pytest

import hco_core
from components.hosting.config import SETTINGS, flag_of
from hco_core.cli import main
from hco_core.formats.fields import KEYS
from hco_core.model.builtin import BUILT_IN
from hco_core.model.forcing import FORCING_KEYS
from hco_core.model.parameters import CURRENT_KEYS
from hco_core.model.scenario import defaults_of, quantities_of
from tests.rig import ROOT

PAGES = {path.name: path for path in (ROOT / "README.md", *(ROOT / "docs").glob("*.md"))}


def text_of(name):
    return PAGES[name].read_text(encoding="utf-8")


def parameter_rows(model=BUILT_IN["nagornov"]):
    """Of another model, the currents after the first and the noise are left out, since they are alike."""
    usual = defaults_of(model)
    for name, q in quantities_of(model).items():
        if model.name != "nagornov" and name in (*CURRENT_KEYS[1:], *FORCING_KEYS, "burst_pause", "delay"):
            continue
        default = f"as {name[:-1]}" if usual[name] is None else f"{usual[name]:g}"
        yield f"| `{name}` | {q.symbol} | {default} | {q.unit} | {q.low:g} to {q.high:g} | {q.meaning} |"


def setting_rows():
    for name, setting in SETTINGS.items():
        meaning = setting.metadata["meaning"]
        yield f"| `{flag_of(name)}` | `HCO_{name.upper()}` | {setting.default} | {meaning} |"


@pytest.mark.parametrize(
    ("page", "rows"),
    [
        ("parameters.md", parameter_rows),
        ("hosting.md", setting_rows),
        *(("models.md", partial(parameter_rows, model)) for model in list(BUILT_IN.values())[1:]),
    ],
)
def test_a_table_matches_the_code(page, rows):
    table = "\n".join(rows())
    assert table in text_of(page), f"{page} should have:\n{table}"


def test_every_link_key_and_public_name_is_documented():
    assert [key for key in KEYS if f"`{key}`" not in text_of("formats.md") + text_of("parameters.md")] == []
    assert [name for name in hco_core.__all__ if f"`{name}" not in text_of("python.md")] == []


@pytest.mark.parametrize("name", PAGES)
def test_links_between_pages(name):
    targets = re.findall(r"\]\((?!http)([^)#]+)", re.sub(r"`[^`\n]*`", "", text_of(name)))
    assert [target for target in targets if not (PAGES[name].parent / target).exists()] == []


@pytest.mark.slow
def test_the_way_from_a_cell_to_a_map(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    shutil.copytree(ROOT / "examples", "examples")
    names = {}
    exec(*re.findall(r"```python\n(.*?)```", text_of("own-models.md"), re.S), names)
    assert {"silent", "antiphase oscillation"} <= {point.regime for row in names["regimes"] for point in row}
    said = []
    for command in re.findall(r"^hco (.*)", text_of("own-models.md"), re.M):
        capsys.readouterr()
        assert main(shlex.split(command)) == 0
        said.append(capsys.readouterr().out.partition(":")[0])
    assert said[:2] == ["Rest", "Antiphase oscillation"]


@pytest.mark.slow
def test_the_examples_run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (code,) = re.findall(r"```python\n(.*?)```", text_of("python.md"), re.S)
    names = {}
    exec(code, names)
    assert names["run"].rhythm.regime == "antiphase bursting"
    commands = re.findall(r"^hco (?!paper|.*--scheduler|.*\|)(.*)", text_of("scripting.md"), re.M)
    assert len(commands) > 5
    assert [main(shlex.split(command, comments=True)) for command in commands] == [0] * len(commands)


@pytest.mark.slow
def test_the_way_from_a_recording_to_a_fit(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "assets").symlink_to(ROOT / "assets")
    exec(*re.findall(r"```python\n(.*?)```", text_of("recordings.md"), re.S), names := {})
    assert names["best"].met
    commands = re.findall(r"^hco (.*)", text_of("recordings.md"), re.M)
    assert [main(shlex.split(command)) for command in commands] == [0, 0, 0]
