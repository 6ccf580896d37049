"""A scenario file, read from its JSON. Its values count, and its stamp only adds the view."""

import json
import re
from typing import Any

from hco_core.base.errors import InputError
from hco_core.formats.fields import NESTED_LINK_KEYS, SCENARIO_KEYS, scenario_keys
from hco_core.formats.links import Stored
from hco_core.formats.numbers import normal_key
from hco_core.formats.pasted import check_surroundings, without_comments
from hco_core.formats.settings import canonical, key_of, model_in, scenario_of, strict_settings
from hco_core.formats.stamps import STAMP_NAME, changes_since, notes_on, read_stamp
from hco_core.formats.versions import checked_version, unstated_format, upgraded, upgraded_query
from hco_core.model.parameters import quoted

FILE_FORMAT = "hco-scenario"
_HEADER_KEYS = ("format", "version", STAMP_NAME)


class _Object(dict[str, Any]):
    """Remembers its pairs, since a key given twice must not pass unnoticed."""

    def __init__(self, pairs: list[tuple[str, Any]]) -> None:
        super().__init__(pairs)
        self.pairs = pairs

    def items(self) -> Any:
        return self.pairs

    def only(self, name: str, otherwise: Any = None) -> Any:
        values = [value for key, value in self.pairs if normal_key(key) == name]
        if any(value != values[0] for value in values[1:]):
            raise InputError(f"{name} is given more than once, with different values")
        return values[0] if values else otherwise


def start_of_object(text: str) -> int | None:
    """Where a JSON object opens, after any comments and other words."""
    code = without_comments(text)
    found = re.search(r'\{\s*+"', code) or re.match(r"\s*\{", code)
    return code.index("{", found.start()) if found else None


def _document(text: str, start: int) -> _Object:
    # After a key, a comma between digits can only be a decimal comma.
    code = re.sub(r'("\s*+:\s*+)(-?\d+,\d+(?:[eE][-+]?\d+)?)', r'\1"\2"', without_comments(text)[start:])
    code = re.sub(r",(?=\s*[]}])", " ", code)  # what is left when a last line is deleted
    code = text[:start] + code
    try:
        document, end = json.JSONDecoder(object_pairs_hook=_Object, strict=False).raw_decode(code, start)
    except json.JSONDecodeError as error:
        if "\ufffd" in code[start : error.pos + 1]:
            raise InputError("it is in an encoding that cannot be read: save it as UTF-8") from None
        reason = error.msg if code[error.pos :].strip() else "it ends before its closing brace"
        raise InputError(f"not valid JSON at line {error.lineno}, column {error.colno}: {reason}") from None
    except (RecursionError, ValueError):
        raise InputError("not a scenario file: it is nested too deeply or has a number too long") from None
    check_surroundings(code, start, end, "the braces of the scenario")
    return document


def _scenario_in(document: _Object) -> _Object:
    """What `hco --json` prints has the scenario as one of its parts."""
    if not isinstance(scenario := document.only("scenario"), _Object):
        return document
    # The start on an orbit is a result of `hco orbit`.
    results = {"initial"} if "multipliers" in document else set()
    for key in sorted(set(map(key_of, document)) & set(SCENARIO_KEYS) - results):
        raise InputError(f'{key} stands outside "scenario", where it would not count: move it inside')
    return scenario


def read_json(text: str, start: int) -> Stored:
    document = _scenario_in(_document(text, start))
    if str(kind := document.only("format", FILE_FORMAT)).strip().lower() != FILE_FORMAT:
        raise InputError(f"format must be {FILE_FORMAT!r}, not {quoted(kind)}")
    says_version = "version" in map(normal_key, document)
    version = checked_version(document.only("version"), "scenario file") if says_version else None
    stamped = read_stamp(str(document.only(STAMP_NAME)))
    pairs = [pair for pair in document.pairs if normal_key(pair[0]) not in _HEADER_KEYS]
    stated = strict_settings(pairs, is_stored=True)
    stated |= {key: upgraded_query(stated[key]) for key in NESTED_LINK_KEYS if key in stated}
    floor_is_chosen = not version and "tau_h_floor" in stated
    version = version or unstated_format(stated)
    stated = canonical(upgraded(stated, version))
    changes = changes_since(stamped, scenario_of(stated))
    # A changed scenario no longer starts on the orbit that the view was held on.
    left_out = {*scenario_keys(model_in(stated)), *["orbit_ms"] * bool(changes)}
    view = stamped.settings() if stamped and "model" not in changes else {}
    view = {key: value for key, value in view.items() if key not in (*left_out, *view.get("tied", ()))}
    return Stored(view | stated, version, floor_is_chosen, notes_on(changes))
