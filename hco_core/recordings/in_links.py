"""A recording's readings as the text that a link carries. It has no spike and no voltage."""

import re
from typing import NamedTuple

import numpy as np

from hco_core.model.parameters import FEW_NEURONS
from hco_core.recordings.recording import Recording, Spread

# Their order is part of the link format.
KINDS_IN_A_LINK = ("period_ms", "active_ms", "silent_ms", "duty_cycle", "spikes_per_burst", "lag")


class Recorded(NamedTuple):
    rhythm: str
    names: tuple[str, ...]
    readings: dict[str, Spread]  # a link does not say over how many cycles


def _number_text(value: float, digits: int) -> str:
    return np.format_float_positional(round(value, 9), digits, unique=True, fractional=False, trim="-")


def recorded_text(recording: Recording) -> str:
    """The rhythm's name and then, for each of the first cells, its name and each MEAN~SD."""
    cells, readings = [], recording.readings
    for number, name in enumerate(recording.names[:FEW_NEURONS], 1):
        spreads = (readings.get(f"n{number}.{kind}") for kind in KINDS_IN_A_LINK)
        texts = [f"{_number_text(x.mean, 5)}~{_number_text(x.sd, 2)}" if x else "" for x in spreads]
        cells.append(":".join([re.sub(r"[^\w -]", "_", name)[:30], *texts]))
    return ";".join([(recording.rhythm.known_as or recording.rhythm.name)[:40], *cells])


def read_recorded(text: str) -> Recorded:
    """The link's key has checked the form of this text."""
    rhythm, *cells = text.split(";")
    readings = {
        f"n{number}.{kind}": Spread(float(mean), float(sd), 0)
        for number, cell in enumerate(cells, 1)
        for kind, part in zip(KINDS_IN_A_LINK, cell.split(":")[1:], strict=True)
        if part
        for mean, sd in [part.split("~")]
    }
    return Recorded(rhythm, tuple(cell.partition(":")[0] for cell in cells), readings)
