"""The formats of links, scenario files and lessons, and what the older one meant."""

import re
from typing import Any
from urllib.parse import parse_qsl

from hco_core.base.errors import InputError
from hco_core.formats.dotted_keys import unfolded_keys
from hco_core.formats.numbers import normal_key, number_text, tidy
from hco_core.formats.settings import Settings
from hco_core.model.builtin import DEFAULT_MODEL
from hco_core.model.builtin.nagornov.parameters import FLOOR_MS, FORMER_FLOOR_MS
from hco_core.model.forcing import FORCING_KEYS
from hco_core.model.parameters import quoted

FORMAT = 2  # it differs from format 1 only in the floor of τ_h that goes without saying
_SINCE_FORMAT_2 = {
    "synapses",
    "gaps",
    "model",
    "syn_rise",
    "syn_decay",
    "cells",
    "tied",
    "delay",
    *FORCING_KEYS,
}
FORMER_FLOOR_NOTICE = (
    f"older format (version 1, or none stated): the floor of τ_h stays at {FORMER_FLOOR_MS:g} ms. "
    f"For today's, set tau_h_floor to {FLOOR_MS:g}"
)


def checked_version(version: Any, what: str) -> int:
    text = tidy(str(version))
    if not re.fullmatch(r"[1-9]\d{0,5}([.,]0+)?", text):
        raise InputError(f"the version of a {what} must be a whole number from 1, not {quoted(version)}")
    if (number := int(re.split("[.,]", text)[0])) > FORMAT:
        raise InputError(
            f"this {what} has format {text}, and this release reads up to {FORMAT}: update hco-lab"
        )
    return number


def unstated_format(stated: Settings) -> int:
    """Of a scenario that does not say: the first, unless it has what the first could not hold."""
    return (
        FORMAT
        if stated.get("neurons", 2) > 2 or stated.keys() & _SINCE_FORMAT_2 or unfolded_keys(stated)
        else 1
    )


def upgraded(settings: Settings, version: int) -> Settings:
    """A whole view of this format, as today's format says it."""
    has_a_floor = settings.get("model", DEFAULT_MODEL) == DEFAULT_MODEL
    return {"tau_h_floor": FORMER_FLOOR_MS} | settings if version == 1 and has_a_floor else settings


def upgraded_query(query: str) -> str:
    """A link within a link. It has a format of its own, which the page does not keep."""
    first, _, rest = query.partition("&")
    if not query or checked_version(first.removeprefix("v="), "link within a link") == FORMAT:
        return query
    stated = any(normal_key(key) == "tau_h_floor" for key, _ in parse_qsl(rest))
    floor = "" if stated else f"tau_h_floor={number_text(FORMER_FLOOR_MS)}"
    return "&".join(filter(None, [f"v={FORMAT}", floor, rest]))
