"""Scenario files, and the stamp by which any export can be opened again."""

import json
import re
from pathlib import Path
from typing import Any, NamedTuple

from hco_core.errors import InputError
from hco_core.formats.fields import NESTED_LINK_KEYS, SCENARIO_KEYS
from hco_core.formats.links import parse_link, write_query
from hco_core.formats.numbers import normal_key
from hco_core.formats.settings import Settings, scenario_of, strict_settings
from hco_core.formats.versions import FORMAT, checked_version, unstated_format, upgraded, upgraded_query
from hco_core.model.parameters import quoted
from hco_core.scenario import Scenario, stated_fields
from hco_core.version import SOLVER_VERSION, __version__

FILE_FORMAT = "hco-scenario"
STAMP_NAME = "made_by"
_STAMP = re.compile(r"hco-lab \S+ solver \w+ link (\?[\w=&;%.,:~+-]+)")
_JSON_STAMP = re.compile(rf'{STAMP_NAME}["”]\s*:', re.I)
_HEADING = re.compile(r'"?\w+"?[,;]"?[a-z]\w*"?[,;\r\n]')
_LISTS = ("pulses", "synapses", "gaps")
_MAX_STAMP_BYTES = 200_000
_AS_JSON = str.maketrans(
    dict.fromkeys("−–", "-") | dict.fromkeys("“”„", '"') | dict.fromkeys("\xa0\u202f\u2009", " ")
)


class Stored(NamedTuple):
    settings: Settings  # as today's format says them
    version: int


def stamp(settings: Settings) -> str:
    """One line that says what made an export."""
    return f"hco-lab {__version__} solver {SOLVER_VERSION} link ?{write_query(settings)}"


def scenario_document(scenario: Scenario, settings: Settings | None = None) -> dict[str, Any]:
    """Every value is written, so the file means the same whatever the defaults."""
    values = stated_fields(scenario)
    values |= {key: [item._asdict() for item in values[key]] for key in _LISTS if values.get(key) is not None}
    return {
        "format": FILE_FORMAT,
        "version": FORMAT,
        **values,
        STAMP_NAME: stamp(settings or vars(scenario)),
    }


def scenario_json(scenario: Scenario, settings: Settings | None = None) -> str:
    return json.dumps(scenario_document(scenario, settings), indent=2) + "\n"


def sidecar_of(path: Path) -> Path:
    return path.with_name(path.name + ".json")


def read_path(path: Path) -> Settings:
    try:
        if path.suffix.lower() == ".csv" and sidecar_of(path).is_file():
            # A stamp of its own is surer than a file that an earlier CSV of this name left behind.
            is_stamped = path.is_file() and _STAMP.search(_decoded(path.read_bytes()))
            path = path if is_stamped else sidecar_of(path)
        return read_file(path.read_bytes(), path.name).settings
    except OSError as error:
        raise InputError(f"cannot read {str(path)!r}: {error.strerror}") from None
    except InputError as error:
        raise InputError(f"{str(path)!r}: {error}") from None


def _decoded(data: bytes) -> str:
    if data.startswith(b"PK"):  # an NPZ export opens with its stamp, uncompressed, at four bytes a letter
        data = data[:_MAX_STAMP_BYTES].replace(b"\0", b"").replace(b"PK\x03", b" ")
    return data.decode(json.detect_encoding(data), "replace").lstrip("\ufeff \t\r\n")


def read_file(data: bytes, name: str = "") -> Stored:
    """A scenario file or an export."""
    if not (text := _decoded(data)):
        raise InputError("the file is empty")
    if text.startswith("{"):
        return _read_json(text)
    if _JSON_STAMP.search(text) and (opening := re.search(r'\{\s*["“]', text)):
        # Pasted with a comment or a fence. Its values may have been edited, so its stamp will not do.
        lines_before = "\n" * text.count("\n", 0, opening.start())
        return _read_json(lines_before + text[opening.start() : text.rfind("}") + 1])
    is_a_table = name.lower().endswith(".csv") or _HEADING.match(text)
    if found := _STAMP.search(text):
        return _read_stamp(re.split("[,;]", found[0])[0] if is_a_table else found[0])
    if is_a_table:
        raise InputError(
            f"this CSV has no readable {STAMP_NAME} stamp. If hco wrote it, its scenario is in "
            f"{name or 'FILE.csv'}.json, which was written beside it: open that"
        )
    raise InputError("this is neither a scenario file (a JSON object) nor an export of hco-lab")


def _read_stamp(text: str) -> Stored:
    link = parse_link(found[1] if (found := _STAMP.search(text)) else "")
    if link.problems:
        raise InputError(f"its {STAMP_NAME} line is damaged: {link.problems[0]}")
    return Stored(link.settings(), link.format())


class _Object(dict[str, Any]):
    """Remembers its pairs, since a key given twice must not pass unnoticed."""

    def __init__(self, pairs: list[tuple[str, Any]]) -> None:
        super().__init__(pairs)
        self.pairs = pairs


def _read_json(text: str) -> Stored:
    # After a key, a comma between digits can only be a decimal comma.
    text = re.sub(r'("\s*:\s*)(-?\d+,\d+(?:[eE][-+]?\d+)?)', r'\1"\2"', text.translate(_AS_JSON))
    text = re.sub(r",(?=\s*[]}])", "", text)  # what is left when a last line is deleted
    try:
        document = json.loads(text, object_pairs_hook=_Object)
    except json.JSONDecodeError as error:
        if "\ufffd" in text:
            raise InputError("it is in an encoding that cannot be read: save it as UTF-8") from None
        raise InputError(
            f"not valid JSON at line {error.lineno}, column {error.colno}: {error.msg}"
        ) from None
    except (RecursionError, ValueError):
        raise InputError("not a scenario file: it is nested too deeply or has a number too long") from None
    if isinstance(document.get("scenario"), _Object):  # what `hco simulate --json` prints
        document = document["scenario"]
    header = {"format": FILE_FORMAT, "version": None, STAMP_NAME: ""}
    pairs = [(key, value) for key, value in document.pairs if normal_key(key) not in header]
    header |= {normal_key(key): value for key, value in document.pairs if normal_key(key) in header}
    if str(header["format"]).strip().lower() != FILE_FORMAT:
        raise InputError(f"format must be {FILE_FORMAT!r}, not {quoted(header['format'])}")
    says_version = any(normal_key(key) == "version" for key in document)
    version = checked_version(header["version"], "scenario file") if says_version else None
    # The stamp brings the diagram's settings; the scenario is what the file says, which may be edited.
    stamped = _read_stamp(str(header[STAMP_NAME])).settings
    view = {key: value for key, value in stamped.items() if key not in SCENARIO_KEYS}
    stated = strict_settings(pairs)
    stated |= {key: upgraded_query(stated[key]) for key in NESTED_LINK_KEYS if key in stated}
    scenario_of(stated)  # its parts must also fit each other
    version = version or unstated_format(stated)
    return Stored(upgraded(view | stated, version), version)
