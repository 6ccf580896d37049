"""Hands Dash the parts that never change as finished HTML.

Dash visits every component at each step of a callback. With the page's thousand, that took longer than
solving and drawing together.
"""

from html import escape
from typing import Any

from dash import html

_ATTRIBUTE_NAMES = {"className": "class", "htmlFor": "for", "tabIndex": "tabindex"}


class _Input:
    def __init__(self, **attributes: Any) -> None:
        self._attributes = attributes

    def to_plotly_json(self) -> dict[str, Any]:
        return {"type": "input", "props": self._attributes}


def native_input(**attributes: Any) -> Any:
    """An <input>, which Dash's html module lacks. It works only inside `static`."""
    return _Input(**attributes)


def _attribute(name: str, value: Any) -> str:
    if value is None or value is False:
        return ""
    if name == "style":
        value = "; ".join(f"{key}: {text}" for key, text in value.items())
    return f' {_ATTRIBUTE_NAMES.get(name, name)}="{"" if value is True else escape(str(value))}"'


def markup(part: Any) -> str:
    """These html components as text, with all text in them escaped."""
    if part is None or isinstance(part, str | int):
        return escape("" if part is None else str(part))
    if isinstance(part, list | tuple):
        return "".join(map(markup, part))
    described = part.to_plotly_json()
    tag, properties = described["type"].lower(), dict(described["props"])
    children = markup(properties.pop("children", None))
    opening = f"<{tag}{''.join(_attribute(*item) for item in properties.items())}>"
    return opening if tag == "input" else f"{opening}{children}</{tag}>"


def static(*parts: Any) -> html.Div:
    """One Dash component for all these html components. assets/js/main.js unfolds it."""
    attributes: dict[str, Any] = {"data-html": markup(parts)}
    return html.Div(className="static", **attributes)
