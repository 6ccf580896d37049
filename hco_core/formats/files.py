"""Writes scenario files."""

import json
from pathlib import Path
from typing import Any

from hco_core.formats.json_reading import FILE_FORMAT
from hco_core.formats.settings import Settings
from hco_core.formats.stamps import STAMP_NAME, stamp
from hco_core.formats.versions import FORMAT
from hco_core.model.scenario import Scenario, stated_fields

_LISTS = ("pulses", "synapses", "gaps", "drives", "cells")


def _parts_of(item: Any) -> dict[str, Any]:
    """The fields of a tuple, and whatever a synapse or a cell has of its own."""
    own = {key: value for key, value in getattr(item, "__dict__", {}).items() if value}
    return item._asdict() | own if hasattr(item, "_asdict") else own


def scenario_document(scenario: Scenario, settings: Settings | None = None) -> dict[str, Any]:
    """Every value is written, so the file means the same whatever the defaults."""
    values = stated_fields(scenario)
    values |= {key: list(map(_parts_of, values[key])) for key in _LISTS if values.get(key) is not None}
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
