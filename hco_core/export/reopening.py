"""Recovers the settings from a scenario file or from any export."""

import json
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

from hco_core.base.errors import InputError
from hco_core.export.file_reading import check_unedited
from hco_core.export.program_reading import read_program
from hco_core.export.stepping import goes_part_by_part
from hco_core.formats.captions import notes_on_captions
from hco_core.formats.carried import CARRIED, carried_texts
from hco_core.formats.files import sidecar_of
from hco_core.formats.json_reading import FILE_FORMAT, read_json, start_of_object
from hco_core.formats.links import Stored
from hco_core.formats.pasted import ANY_KEY, as_typed, line_at
from hco_core.formats.settings import Settings, scenario_of
from hco_core.formats.stamps import STAMP, STAMP_NAME, read_stamp
from hco_core.model.from_file.recipe import digest_of
from hco_core.model.registry import FILE_MODEL_NAME
from hco_core.ode.reading import MAX_BYTES
from hco_core.opening.library import LIBRARY

_MAX_STAMP_BYTES = 200_000
# Names of columns on the first line, or the stamp's column under any title.
_HEADING = re.compile(rf'\A"?\w+"?[,;\t]"?[a-z]\w*"?[,;\t\n]|[,;\t]"?{STAMP_NAME}"?[,;\t\n]')
_MARKUP = re.compile(r"<(svg|html|!doctype html)\b", re.I)
# Either of two lines, in case one has been rewritten or cut off.
_MARKS_OF_PROGRAMS = {
    "ode": re.compile(r"^[ \t]*+(?:v1'|par +i1) *=", re.I | re.M),
    "py": re.compile(r"^[ \t]*+(?:dv1/dt|CONSTANTS) *=", re.M),
}
_OPTIONS, _FILE_MODEL = (
    re.compile(r"^[ \t]*+(@ |done[ \t]*$)", re.M),
    re.compile(f"model={FILE_MODEL_NAME.pattern}"),
)
_KEY = re.compile(rf"\b(?:{ANY_KEY})\b", re.I)
_KEY_WITH_NUMBER = re.compile(rf"\b(?:{ANY_KEY}|total|duration_ms)\b\W{{1,20}}\d", re.I)
_MOST_KEYS_IN_A_TABLE = 4  # as the names of columns; more are a scenario


def read_path(path: Path, tell: Callable[[str], Any] = lambda notice: None) -> Settings:
    """`tell` is given each notice that the user should see."""
    try:
        if path.suffix.lower() == ".csv" and sidecar_of(path).is_file():
            # A stamp of its own is surer than a file that an earlier CSV of this name left behind.
            is_stamped = path.is_file() and STAMP.search(_decoded(path.read_bytes()))
            path = path if is_stamped else sidecar_of(path)
        stored = read_file(path.read_bytes(), path.name)
    except OSError as error:
        raise InputError(f"cannot read {str(path)!r}: {error.strerror}") from None
    except InputError as error:
        raise InputError(f"{str(path)!r}: {error}") from None
    for notice in stored.notices():
        tell(f"{str(path)!r}: {notice}")
    return stored.settings


def _decoded(data: bytes) -> str:
    return data.decode(json.detect_encoding(data), "replace").lstrip("\ufeff")


def read_file(data: bytes, name: str = "", takes_models: bool = True) -> Stored:
    """A scenario file or an export. Its stamp alone will do only where it shows no values to edit.

    Unless it `takes_models`, one that carries a model opens only if that model's file is already open.
    """
    read: Callable[[str], Stored] = _read_stamped
    if data.startswith((b"\x89PNG", b"%PDF")):
        text = data.decode("ascii", "replace")
    elif data.startswith(b"PK") and f"{STAMP_NAME}.npy".encode() in data[:_MAX_STAMP_BYTES]:
        # An NPZ export opens with its stamp, uncompressed, at four bytes a letter.
        head = data[: _MAX_STAMP_BYTES + 6 * MAX_BYTES].replace(b"\0", b"").replace(b"PK\x03", b"\n")
        text = head.decode("ascii", "replace")
    else:
        text, read = _decoded(data), lambda text: _read_text(as_typed(text), name)
    for model_text in carried_texts(text):
        if takes_models:
            LIBRARY.remember(model_text)
        elif not LIBRARY.text_of(digest_of(model_text)):
            raise InputError("it carries a model of its own, and this server opens only its host's models")
    return read(CARRIED.sub("", text))


def _read_text(text: str, name: str) -> Stored:
    if not text.strip():
        raise InputError("the file is empty")
    kind = "ode" if _OPTIONS.search(text) else "py" if _MARKS_OF_PROGRAMS["py"].search(text) else None
    if kind and (stamped := read_stamp(text)):
        scenario = scenario_of(stamped.settings())
        if _FILE_MODEL.search(text) or goes_part_by_part(scenario):
            check_unedited(kind, text, scenario)
            return stamped.stored()
    for kind, mark in _MARKS_OF_PROGRAMS.items():
        if mark.search(text):
            return read_program(kind, text)
    was_a_scenario_file = FILE_FORMAT in text and STAMP_NAME in text
    if _MARKUP.search(text, 0, 2000) and not was_a_scenario_file and (stamped := read_stamp(text)):
        return stamped.stored()._replace(notes=notes_on_captions(text, stamped))
    if (start := start_of_object(text)) is not None:
        return read_json(text, start)
    is_a_table = name.lower().endswith(".csv") or bool(_HEADING.search(text.lstrip()))
    _check_no_settings(STAMP.sub("", text), is_a_table)
    if is_a_table and not STAMP.search(text):
        raise InputError(
            f"this CSV has no readable {STAMP_NAME} stamp. If hco wrote it, its scenario is in "
            f"{name or 'FILE.csv'}.json, which was written beside it: open that"
        )
    return _read_stamped(text, is_a_table)


def _check_no_settings(text: str, is_a_table: bool) -> None:
    """Refuses a scenario in another notation, such as YAML, and a part of a program."""
    has_many_keys = len(set(_KEY.findall(text, 0, _MAX_STAMP_BYTES))) > _MOST_KEYS_IN_A_TABLE
    if is_a_table and not has_many_keys:
        return
    if found := (_KEY if has_many_keys else _KEY_WITH_NUMBER).search(text):
        raise InputError(
            f"it has settings from line {line_at(text, found.start())} on, but is neither a scenario file "
            'nor a whole export. A scenario file is JSON, in braces and with double quotes: {"g": 1.5}'
        )


def _read_stamped(text: str, is_a_table: bool = False) -> Stored:
    if stamped := read_stamp(text, is_a_table):
        return stamped.stored()
    raise InputError("this is neither a scenario file (a JSON object) nor an export of hco-lab")
