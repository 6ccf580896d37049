"""Links: the whole view in a query string."""

import re
from typing import Any
from urllib.parse import parse_qsl, quote, unquote, urlencode

from hco_core.errors import InputError
from hco_core.formats.fields import normal_key
from hco_core.formats.numbers import tidy
from hco_core.formats.settings import DEFAULTS, Settings, plan_settings, read_settings, settings_text
from hco_core.model.parameters import quoted
from hco_core.sweeps.plans import MapPlan, SweepPlan

LINK_VERSION = 1
_TRACKING = re.compile(
    r"(utm|mc|pk|mtm|hsa|vero|oly)_\w+|_\w+|\w*clid|[gw]braid|igsh(id)?|si|ref(_\w+)?|mkt_tok|srsltid"
)
_CLOSING_MARKS = ".,;:!?)]}>\"'`*_»”’…。， "


def check_version(version: Any, newest: int, what: str) -> None:
    text = tidy(str(version))
    if not re.fullmatch(r"[1-9]\d{0,5}([.,]0+)?", text):
        raise InputError(f"the version of a {what} must be a whole number from 1, not {quoted(version)}")
    if int(re.split("[.,]", text)[0]) > newest:
        raise InputError(
            f"this {what} has format {text}, and this release reads up to {newest}: update hco-lab"
        )


def read_link(link: str) -> tuple[Settings, list[str]]:
    """The settings in a link or its query, and a message for each one left out."""
    link = tidy(link)
    if link and not re.search(r"[?=/]", link):
        raise InputError(f"{quoted(link)} is not a link: expected something like /?i1=0.2&g=0.05")
    query = link.partition("?")[2] if "?" in link or "=" not in link else link
    query = re.sub(r"&(amp(;|%3B)|#0?38;)+", "&", query, flags=re.I).partition("#")[0].replace("?", "&")
    if "=" not in query:  # quoted once more on its way
        query = unquote(query)
    pairs = parse_qsl(query.rstrip(_CLOSING_MARKS), keep_blank_values=True)
    pairs = [(normal_key(key), value) for key, value in pairs if not _TRACKING.fullmatch(normal_key(key))]
    if pairs:
        pairs[-1] = (pairs[-1][0], pairs[-1][1].rstrip(_CLOSING_MARKS))
    for key, value in pairs:
        if key == "v":
            check_version(value, LINK_VERSION, "link")
    return read_settings((key, value) for key, value in pairs if key != "v")


def write_query(settings: Settings) -> str:
    changed = {key: value for key, value in settings.items() if value != DEFAULTS[key]}
    return urlencode({"v": LINK_VERSION, **settings_text(changed)}, safe=",:", quote_via=quote)


def drawn_settings(plan: SweepPlan | MapPlan) -> Settings:
    """The settings that open the explorer with this diagram or map drawn."""
    tool = "diagram" if isinstance(plan, SweepPlan) else "map"
    return plan_settings(plan) | {"tool": tool, tool: write_query(plan_settings(plan))}
