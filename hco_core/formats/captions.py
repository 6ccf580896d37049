"""What an SVG or HTML export shows of its settings, held against its stamp."""

import html
import re

from hco_core.formats.fields import NESTED_LINK_KEYS
from hco_core.formats.links import Link, read_link
from hco_core.formats.settings import Settings, completed, model_in
from hco_core.model.parameters import Quantity

_LINE_OF_TEXT = re.compile(r"<(small|text)\b[^<>]*+>((?:[^<]|<(?!/?\1\b))*+)")
_LINK_TO_DASHBOARD = re.compile(r'href="[^"?]*+(\?[^"]*+)">Open in a local dashboard')


def _stated_value(quantity: Quantity) -> re.Pattern[str]:
    """As in "gCa = 1.75 mS/cm²", once the subscript has lost its markup."""
    return re.compile(
        rf"(?:^|, ){re.escape(quantity.symbol).replace('_', '_?')} = (\S{{1,30}}?)"
        rf" ?{re.escape(quantity.unit)}(?=, |,?$)"
    )


def _is_drawn_at(key: str, number: str, views: list[Settings]) -> bool:
    values = [
        x for view in views if key in view for x in (view[key], *view["values"] * (view["overlay"] == key))
    ]
    try:
        return float(number.replace("−", "-")) in values
    except ValueError:
        return False


def notes_on_captions(markup: str, stamped: Link) -> tuple[str, ...]:
    """A picture was drawn from its stamp, so that is what opens, whatever has been written under it."""
    settings = completed(stamped.settings())
    markup = re.sub(r"<script\b.*?(?:</script>|\Z)", "", markup, flags=re.S)
    notes = []
    link = _LINK_TO_DASHBOARD.search(markup)
    if link and completed(read_link(link[1])[0]) != settings:
        notes.append("its link to the dashboard differs from its stamp, and the stamp is used")
    views = [settings, *(completed(read_link(settings[key])[0]) for key in NESTED_LINK_KEYS if settings[key])]
    lines = [html.unescape(re.sub("<[^<>]*>", "", line)) for _, line in _LINE_OF_TEXT.findall(markup)]
    differing = [
        key
        for key, quantity in model_in(settings).parameters.items()
        if not all(
            _is_drawn_at(key, number, views)
            for line in lines
            for number in _stated_value(quantity).findall(line)
        )
    ]
    if differing and settings["page"] != "paper":  # the paper's figures have values of their own
        notes.append(
            f"its caption differs from its stamp in {', '.join(differing)}, and the stamp is used, "
            "since the picture was drawn from that"
        )
    return tuple(notes)
