"""The small parts that panels are made of.

A control names the link key that it edits in `data-key`, and assets/js/controls.js binds it. The browser's
own inputs are used: Dash's slider snaps typed values, and a store update for each pixel slows a drag.
"""

import re
from collections.abc import Mapping
from typing import Any

from dash import html

from components.glossary import GLOSSARY
from components.markup import native_input
from hco_core.formats.links import write_query
from hco_core.formats.numbers import number_text
from hco_core.formats.settings import Settings
from hco_core.model.parameters import FLOOR_NAMES


def data(**attributes: str) -> dict[str, Any]:
    return {f"data-{name.replace('_', '-')}": value for name, value in attributes.items()}


def aria(**attributes: str) -> dict[str, Any]:
    return {f"aria-{name}": value for name, value in attributes.items()}


def rich(text: str) -> list[Any]:
    """g_Ca with its subscript, and [burst] or [bursts|burst] with its explanation."""
    pieces: list[Any] = []
    for place, piece in enumerate(re.split(r"\[([^\]]+)\]", text)):
        if place % 2:
            shown, _, entry = piece.partition("|")
            pieces += [term(shown, entry)] if (entry or shown).lower() in GLOSSARY else [f"[{piece}]"]
        else:
            parts = re.split(r"_([A-Za-z0-9]+)", piece)
            pieces += [html.Sub(part) if index % 2 else part for index, part in enumerate(parts) if part]
    return pieces


def term(shown: str, entry: str = "") -> html.Span:
    meaning = GLOSSARY[(entry or shown).lower()]
    return html.Span(
        rich(shown), className="term", tabIndex=0, **data(tip=meaning), **aria(description=meaning)
    )


def _labelled(label: str, name: str, control: Any, hint: str = "") -> html.Div:
    return html.Div([html.Label(rich(label), htmlFor=name, title=hint or None), control], className="field")


def text_input(key: str, **attributes: str) -> Any:
    return native_input(
        type="text", id=f"{key}-box", autocomplete="off", spellcheck="false", **data(key=key), **attributes
    )


def box(label: str, key: str, hint: str = "", placeholder: str = "") -> html.Div:
    return _labelled(label, f"{key}-box", text_input(key, placeholder=placeholder), hint)


def select(label: str, key: str, options: Mapping[str, str], hint: str = "", name: str = "") -> html.Div:
    """A second control for the same key needs a `name` of its own."""
    choices = [html.Option(text, value=value) for value, text in options.items()]
    name = f"{name or key}-select"
    return _labelled(label, name, html.Select(choices, id=name, **data(key=key)), hint)


def floor_select(name: str = "") -> html.Div:
    floors = {number_text(floor_ms): f"{floor_ms:g} ms, {text}" for floor_ms, text in FLOOR_NAMES.items()}
    return select("Floor of τ_h", "tau_h_floor", floors, "The Model page says where each comes from", name)


def button(label: Any, name: str, kind: str = "", **options: Any) -> html.Button:
    return html.Button(label, id=name, type="button", className=kind, **options)


def toggle(label: str, name: str, hint: str) -> html.Button:
    return button(label, name, title=hint, **aria(pressed="false"))


def link(label: Any, settings: Settings, kind: str = "") -> html.A:
    """Opens these settings without reloading the page."""
    return html.A(label, href=f"?{write_query(settings)}", className=kind, **data(open=""))


def plot(name: str, kind: str = "") -> html.Div:
    return html.Div(id=name, className=f"plot {kind}")


def _save_button(kind: str, what: str, **target: str) -> html.Button:
    return html.Button(
        kind.upper(), className="small", **data(**target), **aria(label=f"Save {what} as {kind.upper()}")
    )


def image_buttons(plot_name: str, what: str) -> list[html.Button]:
    return [_save_button(kind, what, image=kind, plot=plot_name) for kind in ("svg", "png")]


def table_buttons(table: str, what: str) -> list[html.Button]:
    return [_save_button(kind, what, download=f"{table}.{kind}") for kind in ("csv", "npz")]


def progress_row(tool: str, start_label: str, *extras: Any) -> html.Div:
    return html.Div(
        [
            button(start_label, f"{tool}-draw", "primary"),
            button("Cancel", f"{tool}-cancel", hidden=True),
            html.Progress(id=f"{tool}-progress", max=1, hidden=True, **aria(label="Progress")),
            html.Span(id=f"{tool}-status", className="status"),
            html.Span(list(extras), className="row end"),
        ],
        className="row",
    )
