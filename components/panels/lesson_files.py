"""Lessons are TOML files that a teacher may edit. docs/teaching.md has the format."""

import json
import operator
import re
import tomllib
from contextlib import suppress
from functools import lru_cache
from itertools import accumulate
from pathlib import Path
from typing import Any, NamedTuple

from components.panels.lesson_text import read_toml
from hco_core.base.bundled import bundled
from hco_core.base.errors import InputError
from hco_core.formats.dotted_keys import unfolded_keys
from hco_core.formats.fields import KEYS
from hco_core.formats.links import Link, parse_link
from hco_core.formats.numbers import read_number
from hco_core.formats.settings import Settings, completed, model_in, scenario_of
from hco_core.formats.versions import checked_version
from hco_core.model.addresses import address_of, is_dotted
from hco_core.model.parameters import Quantity, quoted
from hco_core.model.scenario import Scenario, unknown_name
from hco_core.model.ties import member_called

READINGS = ("period", "spikes", "active", "duty", "lag", "locking", "jitter", "drive")
PICTURES = ("traces", "curve", "gait", *KEYS["tool"].choices)
_NEEDS = (*READINGS, *PICTURES, "play", "cycle", "chaos")
_NUMBER = r"([-−]?\d*\.?\d+)"
_PLAY_RULES = ("restart", "steer")
_WAIT = Quantity("wait_ms", "ms", 0, 10_000)


class Move(NamedTuple):
    """Something for the student to do, and the regime that should follow."""

    say: str
    set: Settings
    shows: str
    wait_ms: float = 0  # of play, before the next move may follow

    @property
    def ranges(self) -> dict[str, tuple[float, float]]:
        """By key, the range that words such as "between 0.05 and 0.1" allow for a value that it sets."""
        found = re.findall(rf"\bbetween\s+{_NUMBER}\D{{0,10}}?\sand\s+{_NUMBER}", self.say, re.IGNORECASE)
        spans = [sorted(float(end.replace("−", "-")) for end in ends) for ends in found]
        numbers = {key: value for key, value in self.set.items() if isinstance(value, float)}
        return {
            key: (low, high) for key, value in numbers.items() for low, high in spans if low <= value <= high
        }


class Step(NamedTuple):
    title: str
    scene: Settings
    shows: str
    text: str
    predict: str
    moves: list[Move]
    explain: str
    play: str = ""  # what a slider does to Play: one of _PLAY_RULES, or as in the explorer
    needs: tuple[str, ...] = ()  # the readings, pictures and buttons that must be on the screen

    def views(self) -> list[Settings]:
        """The scene, and the settings after each move."""
        return list(accumulate((move.set for move in self.moves), operator.or_, initial=self.scene))


class Lesson(NamedTuple):
    title: str
    steps: list[Step]
    version: int
    next: str = ""  # the name of the lesson that follows it

    def __hash__(self) -> int:
        """So that what is made from a lesson can be cached. Its steps still count when two are compared."""
        return hash(self.title)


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


def first_lesson(folder: Path) -> str:
    """The usual one if the folder has it or has no other. Otherwise the first that follows no other."""
    names, usual = lesson_names(folder), KEYS["lesson"].default
    if not names or usual in map(str.lower, names):
        return usual
    following = set()
    for name in names:
        with suppress(InputError):  # opening it says what is wrong
            following.add(read_lesson(folder, name).next.lower())
    return min(names, key=lambda name: (not re.fullmatch(r"[\w-]{1,60}", name), name.lower() in following))


def read_lesson(folder: Path, name: str) -> Lesson:
    """The name's letter case matters only if two files differ in nothing else.

    The page links to the lessons that come with it, so those stay open beside a teacher's own folder.
    """
    files = lesson_files(folder)
    path = (
        files.get(name)
        or _lowered(files).get(name.lower())
        or lesson_files(bundled("lessons")).get(name.lower())
    )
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
    document = read_toml(raw.decode(json.detect_encoding(raw)))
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


def _link(text: str, where: str, scene: Settings | None = None) -> Link:
    link = parse_link(text) if scene is None else parse_link(text, model_in(scene), completed(scene))
    if link.problems:
        raise InputError(f"in {where}, {link.problems[0]}")
    return link


def _held_as(scenario: Scenario, key: str) -> str:
    if not is_dotted(key):
        return key
    address = address_of(vars(scenario), key)
    return str(address) if address.is_a_word else member_called(vars(scenario), key)


def _move(table: dict[str, Any], where: str, scene: Settings) -> Move:
    model = model_in(scene)
    texts = _texts(table, f"a move of {where}", ("say", "set", "shows"), "wait_ms")
    try:
        wait_ms = read_number(_lowered(table).get("wait_ms", 0), _WAIT, "wait_ms")
    except InputError as error:
        raise InputError(f"in {where}, {error}") from None
    # A move changes only what it states, so its format implies nothing.
    changes = _link(texts["set"], where, scene).stated
    if changes.get("model", model.name) != model.name:
        raise InputError(f"in {where}, a move cannot change the model: give that a step of its own")
    if own := unfolded_keys(scene | changes):  # each is checked, and named as the page holds it
        try:
            after = scenario_of(scene | changes)
        except InputError as error:
            raise InputError(f"in {where}, {error}") from None
        changes = {_held_as(after, key) if key in own else key: x for key, x in changes.items()}
        changes |= {key: getattr(after, key) for key in changes.keys() & model.parameters.keys()}
    return Move(texts["say"], changes, texts["shows"], wait_ms)


def _needs(stated: Any, where: str) -> tuple[str, ...]:
    """From a list of names, or from one text that has them all."""
    items = [stated] if isinstance(stated, str) else stated
    if not isinstance(items, list) or not all(isinstance(item, str) for item in items):
        raise InputError(f'in {where}, needs must be a list of names, such as ["period", "traces"]')
    names = tuple(dict.fromkeys(re.findall(r"[^\s,;]+", " ".join(items).lower())))
    for name in (name for name in names if name not in _NEEDS):
        raise unknown_name(f"name in needs of {where},", name, _NEEDS)
    return names


def _step(table: dict[str, Any], where: str, version: int) -> Step:
    texts: dict[str, Any] = _texts(
        {"predict": "", "explain": ""} | _lowered(table),
        where,
        ("title", "scene", "shows", "text", "predict", "explain"),
        "move",
        "play",
        "needs",
    )
    texts["scene"] = _link(texts["scene"], where).settings(otherwise=version)
    play = str(_lowered(table).get("play", "")).strip().lower()
    if play not in ("", *_PLAY_RULES):
        raise unknown_name(f"play in {where},", play, _PLAY_RULES)
    return Step(
        **texts,
        moves=[_move(move, where, texts["scene"]) for move in _tables(table, "move", where)],
        play=play,
        needs=_needs(_lowered(table).get("needs", []), where),
    )
