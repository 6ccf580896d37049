"""The small parts that panels are made of.

A control names the link key that it edits in `data-key`, and the page's scripts bind it. The browser's own
inputs are used: Dash's slider snaps typed values, and a store update for each pixel slows a drag.
"""

import re
from collections.abc import Mapping
from typing import Any

from dash import html

from components.common.glossary import GLOSSARY
from components.common.markup import native_input
from hco_core.formats.numbers import number_text
from hco_core.model.builtin.nagornov.parameters import FLOOR_NAMES

_TERM = re.compile(r"\[([^\]]+)\]")


def data(**attributes: str) -> dict[str, Any]:
    return {f"data-{name.replace('_', '-')}": value for name, value in attributes.items()}


def aria(**attributes: str) -> dict[str, Any]:
    return {f"aria-{name}": value for name, value in attributes.items()}


def rich(text: str) -> list[Any]:
    """g_Ca with its subscript, and [burst] or [bursts|burst] with its explanation."""
    pieces: list[Any] = []
    for place, piece in enumerate(_TERM.split(text)):
        if place % 2:
            shown, _, entry = piece.partition("|")
            pieces += [term(shown, entry)] if (entry or shown).lower() in GLOSSARY else [f"[{piece}]"]
        else:
            parts = re.split(r"_([A-Za-z0-9]+)", piece)
            pieces += [html.Sub(part) if index % 2 else part for index, part in enumerate(parts) if part]
    return pieces


def unexplained_terms(text: str) -> list[str]:
    return [piece for piece in _TERM.findall(text) if rich(f"[{piece}]") == [f"[{piece}]"]]


def term(shown: str, entry: str = "") -> html.Span:
    meaning = GLOSSARY[(entry or shown).lower()]
    return html.Span(
        rich(shown), className="term", tabIndex=0, **data(tip=meaning), **aria(description=meaning)
    )


def labelled(label: str, name: str, control: Any, hint: str = "") -> html.Div:
    return html.Div([html.Label(rich(label), htmlFor=name, title=hint or None), control], className="field")


def text_box(name: str, **attributes: str) -> Any:
    return native_input(type="text", id=f"{name}-box", autocomplete="off", spellcheck="false", **attributes)


def text_input(key: str, **attributes: str) -> Any:
    return text_box(key, **data(key=key), **attributes)


def box(label: str, key: str, hint: str = "", placeholder: str = "") -> html.Div:
    return labelled(label, f"{key}-box", text_input(key, placeholder=placeholder), hint)


def select(label: str, key: str, options: Mapping[str, str], hint: str = "", name: str = "") -> html.Div:
    """A second control for the same key needs a `name` of its own."""
    choices = [html.Option(text, value=value) for value, text in options.items()]
    name = f"{name or key}-select"
    return labelled(label, name, html.Select(choices, id=name, **data(key=key)), hint)


def floor_select(name: str = "") -> html.Div:
    floors = {number_text(floor_ms): f"{floor_ms:g} ms, {text}" for floor_ms, text in FLOOR_NAMES.items()}
    return select("Floor of τ_h", "tau_h_floor", floors, "The Model page says where each comes from", name)


def button(label: Any, name: str, kind: str = "", **options: Any) -> html.Button:
    return html.Button(label, id=name, type="button", className=kind, **options)


def toggle(label: str, name: str, hint: str, kind: str = "", hidden: bool = False) -> html.Button:
    return button(label, name, kind, title=hint, hidden=hidden, **aria(pressed="false"))


def dialog(name: str, title: str, *content: Any) -> html.Dialog:
    heading = html.Div(
        [html.H2(title), html.Button("Close", className="end", **data(close=""))], className="row"
    )
    return html.Dialog([heading, *content], id=name, **aria(label=title))


def plot(name: str, **attributes: Any) -> html.Div:
    return html.Div(id=name, className="plot", **attributes)


def save_button(what: str, *plot_names: str) -> html.Button:
    """Opens the export dialog for these plots, as one picture."""
    return html.Button(
        "Save", className="small", **data(save=" ".join(plot_names)), **aria(label=f"Save {what}")
    )


def enlarge_button(value: str) -> html.Button:
    """Sets the link key `enlarge` to this value, or back."""
    return html.Button("Enlarge", className="small", **data(enlarge=value))


def table_buttons(table: str, what: str) -> list[html.Button]:
    return [
        html.Button(
            kind.upper(),
            className="small",
            **data(download=f"{table}.{kind}"),
            **aria(label=f"Save {what} as {kind.upper()}"),
        )
        for kind in ("csv", "npz")
    ]


def status(tool: str) -> html.Span:
    return html.Span(id=f"{tool}-status", className="status")


def progress(tool: str, start_label: str, kind: str = "primary") -> list[Any]:
    return [
        button(start_label, f"{tool}-draw", kind),
        button("Cancel", f"{tool}-cancel", hidden=True),
        html.Progress(id=f"{tool}-progress", max=1, hidden=True, **aria(label="Progress")),
    ]


def progress_row(tool: str, start_label: str, *extras: Any) -> html.Div:
    parts = [*progress(tool, start_label), status(tool), html.Span(list(extras), className="row end")]
    return html.Div(parts, className="row")
