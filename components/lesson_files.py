"""Lessons are TOML files that a teacher may edit. docs/teaching.md has the format."""

import json
import tomllib
from pathlib import Path
from typing import Any, NamedTuple

from hco_core.errors import InputError
from hco_core.formats.links import Link, parse_link
from hco_core.formats.settings import Settings
from hco_core.formats.versions import checked_version
from hco_core.scenario import unknown_name


class Move(NamedTuple):
    """Something for the student to do, and the regime that should follow."""

    say: str
    set: Settings
    shows: str


class Step(NamedTuple):
    title: str
    scene: Settings
    shows: str
    text: str
    predict: str
    moves: list[Move]
    explain: str


class Lesson(NamedTuple):
    title: str
    steps: list[Step]
    version: int


def lesson_names(folder: Path) -> list[str]:
    return sorted(path.stem for path in folder.glob("*.toml"))


def read_lesson(folder: Path, name: str) -> Lesson:
    if name not in lesson_names(folder):
        raise unknown_name("lesson", name, lesson_names(folder))
    try:
        raw = (folder / f"{name}.toml").read_bytes()
        document = tomllib.loads(
            raw.decode(json.detect_encoding(raw)).replace("\r\n", "\n").replace("\r", "\n")
        )
        document = {key.lower(): value for key, value in document.items()}
        version = checked_version(document.pop("version", 1), "lesson")
        steps = [
            _step(table, f"step {number}", version)
            for number, table in enumerate(_tables(document, "step", "the file"), 1)
        ]
        if not steps:
            raise InputError("it has no [[step]]")
        return Lesson(_texts(document, "the file", ("title",), "step")["title"], steps, version)
    except UnicodeDecodeError:
        raise InputError(f"{name}.toml: save it as UTF-8") from None
    except OSError as error:
        raise InputError(f"{name}.toml: {error.strerror}") from None
    except (tomllib.TOMLDecodeError, InputError) as error:
        raise InputError(f"{name}.toml: {error}") from None


def _tables(table: dict[str, Any], key: str, where: str) -> list[dict[str, Any]]:
    tables = {name.lower(): value for name, value in table.items()}.get(key, [])
    if not isinstance(tables, list) or not all(isinstance(item, dict) for item in tables):
        raise InputError(f"in {where}, write each {key} under a heading in double brackets")
    return tables


def _texts(table: dict[str, Any], where: str, keys: tuple[str, ...], nested: str = "") -> dict[str, str]:
    table = {name.lower(): value for name, value in table.items()}
    for name in table.keys() - {*keys, nested}:
        raise unknown_name(f"key in {where},", name, (*keys, nested))
    for key in keys:
        if not isinstance(table.get(key), str):
            raise InputError(f"{where} needs {key}, as text in quotes")
    return {key: table[key].strip() for key in keys}


def _link(text: str, where: str) -> Link:
    link = parse_link(text)
    if link.problems:
        raise InputError(f"in {where}, {link.problems[0]}")
    return link


def _step(table: dict[str, Any], where: str, version: int) -> Step:
    texts: dict[str, Any] = _texts(
        table, where, ("title", "scene", "shows", "text", "predict", "explain"), "move"
    )
    moves = [_texts(move, f"a move of {where}", Move._fields) for move in _tables(table, "move", where)]
    texts["scene"] = _link(texts["scene"], where).settings(otherwise=version)
    # A move changes only what it states, so its format implies nothing.
    return Step(
        **texts, moves=[Move(move["say"], _link(move["set"], where).stated, move["shows"]) for move in moves]
    )
