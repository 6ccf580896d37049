"""Writes scenario files."""

import json
from pathlib import Path
from typing import Any

from hco_core.formats.json_reading import FILE_FORMAT
from hco_core.formats.settings import Settings
from hco_core.formats.stamps import STAMP_NAME, stamp
from hco_core.formats.versions import FORMAT
from hco_core.model.scenario import Scenario, stated_fields

_LISTS = ("pulses", "synapses", "gaps", "drives")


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
