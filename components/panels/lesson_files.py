"""Lessons are TOML files that a teacher may edit. docs/teaching.md has the format."""

import json
import operator
import tomllib
from dataclasses import dataclass
from functools import lru_cache
from itertools import accumulate
from pathlib import Path
from typing import Any, NamedTuple

from hco_core.base.errors import InputError
from hco_core.formats.links import Link, parse_link
from hco_core.formats.numbers import read_number
from hco_core.formats.settings import Settings, model_in
from hco_core.formats.versions import checked_version
from hco_core.model.definition import Model
from hco_core.model.parameters import Quantity, quoted
from hco_core.model.scenario import unknown_name

_PLAY_RULES = ("restart", "steer")
_WAIT = Quantity("wait_ms", "ms", 0, 10_000)


class Move(NamedTuple):
    """Something for the student to do, and the regime that should follow."""

    say: str
    set: Settings
    shows: str
    wait_ms: float = 0  # of play, before the next move may follow


class Step(NamedTuple):
    title: str
    scene: Settings
    shows: str
    text: str
    predict: str
    moves: list[Move]
    explain: str
    play: str = ""  # what a slider does to Play: one of _PLAY_RULES, or as in the explorer

    def views(self) -> list[Settings]:
        """The scene, and the settings after each move."""
        return list(accumulate((move.set for move in self.moves), operator.or_, initial=self.scene))


@dataclass(frozen=True, eq=False)
class Lesson:
    """An unchanged file gives the same object again, so what is made from it can be cached."""

    title: str
    steps: list[Step]
    version: int
    next: str = ""  # the name of the lesson that follows it


def lesson_files(folder: Path) -> dict[str, Path]:
    """By name. Those that begin with a dot are an editor's or a Mac's own."""
    return {path.stem: path for path in sorted(folder.glob("[!.]*")) if path.suffix.lower() == ".toml"}


def lesson_names(folder: Path) -> list[str]:
    return sorted(lesson_files(folder))


def no_lessons(folder: Path) -> str:
    """Why `lesson_files` found none."""
    if not folder.is_dir():
        return "--lessons must name a folder, and this is none"
    misnamed = [path.name for path in folder.glob("[!.]*") if ".toml." in path.name.lower()]
    hint = f": rename {quoted(misnamed[0])}" if misnamed else ""
    return f"the folder of lessons has no file that ends in .toml{hint}"


def read_lesson(folder: Path, name: str) -> Lesson:
    """The name's letter case matters only if two files differ in nothing else."""
    files = lesson_files(folder)
    path = files.get(name) or _lowered(files).get(name.lower())
    if path is None:
        raise unknown_name("lesson", name, files) if files else InputError(no_lessons(folder))
    try:
        return _parsed(path.read_bytes())
    except UnicodeDecodeError:
        raise InputError(f"{path.name}: save it as UTF-8") from None
    except OSError as error:
        raise InputError(f"{path.name}: {error.strerror}") from None
    except (tomllib.TOMLDecodeError, InputError) as error:
        raise InputError(f"{path.name}: {error}") from None


@lru_cache(16)  # every move of a slider in a lesson reads its file
def _parsed(raw: bytes) -> Lesson:
    document = tomllib.loads(raw.decode(json.detect_encoding(raw)).replace("\r\n", "\n").replace("\r", "\n"))
    document = _lowered(document)
    version = checked_version(document.pop("version", 1), "lesson")
    steps = [
        _step(table, f"step {number}", version)
        for number, table in enumerate(_tables(document, "step", "the file"), 1)
    ]
    if not steps:
        raise InputError("it has no [[step]]")
    texts = _texts({"next": ""} | document, "the file", ("title", "next"), "step")
    return Lesson(texts["title"], steps, version, texts["next"])


def _lowered(table: dict[str, Any]) -> dict[str, Any]:
    return {name.lower(): value for name, value in table.items()}


def _tables(table: dict[str, Any], key: str, where: str) -> list[dict[str, Any]]:
    tables = _lowered(table).get(key, [])
    if not isinstance(tables, list) or not all(isinstance(item, dict) for item in tables):
        raise InputError(f"in {where}, write each {key} under a heading in double brackets")
    return tables


def _texts(table: dict[str, Any], where: str, keys: tuple[str, ...], *others: str) -> dict[str, str]:
    table = _lowered(table)
    for name in table.keys() - {*keys, *others}:
        raise unknown_name(f"key in {where},", name, (*keys, *others))
    for key in keys:
        if not isinstance(table.get(key), str):
            raise InputError(f"{where} needs {key}, as text in quotes")
    return {key: table[key].strip().lower() if key == "shows" else table[key].strip() for key in keys}


def _link(text: str, where: str, changes: Model | None = None) -> Link:
    link = parse_link(text, changes)
    if link.problems:
        raise InputError(f"in {where}, {link.problems[0]}")
    return link


def _move(table: dict[str, Any], where: str, model: Model) -> Move:
    texts = _texts(table, f"a move of {where}", ("say", "set", "shows"), "wait_ms")
    try:
        wait_ms = read_number(_lowered(table).get("wait_ms", 0), _WAIT, "wait_ms")
    except InputError as error:
        raise InputError(f"in {where}, {error}") from None
    # A move changes only what it states, so its format implies nothing.
    changes = _link(texts["set"], where, model).stated
    if changes.get("model", model.name) != model.name:
        raise InputError(f"in {where}, a move cannot change the model: give that a step of its own")
    return Move(texts["say"], changes, texts["shows"], wait_ms)


def _step(table: dict[str, Any], where: str, version: int) -> Step:
    texts: dict[str, Any] = _texts(
        {"predict": "", "explain": ""} | _lowered(table),
        where,
        ("title", "scene", "shows", "text", "predict", "explain"),
        "move",
        "play",
    )
    texts["scene"] = _link(texts["scene"], where).settings(otherwise=version)
    play = str(_lowered(table).get("play", "")).strip().lower()
    if play not in ("", *_PLAY_RULES):
        raise unknown_name(f"play in {where},", play, _PLAY_RULES)
    return Step(
        **texts,
        moves=[_move(move, where, model_in(texts["scene"])) for move in _tables(table, "move", where)],
        play=play,
    )
