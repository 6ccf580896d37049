"""An editor for a key that lists what is given to neurons, such as pulses: a row of boxes for each item."""

from collections.abc import Sequence
from typing import Any

from dash import html

from components.common.markup import native_input
from components.common.widgets import aria, box, button, data


def item_list(noun: str, units: dict[str, str], below: Sequence[Any] = (), **usual: float) -> html.Div:
    """Its key is the noun's plural. `units` has the columns after the neuron; `usual` suits a new item."""
    neuron = html.Select(**aria(label="Neuron"))
    boxes = [
        native_input(
            type="text", autocomplete="off", **aria(label=f"{name} of the {noun}{unit and ', in '}{unit}")
        )
        for name, unit in units.items()
    ]
    remove = html.Button("×", **aria(label=f"Remove this {noun}"), **data(removes=""))
    row = html.Div([neuron, *boxes, remove], className="item")
    headings = [
        html.Span(text)
        for text in ("Neuron", *(f"{name}{unit and ', '}{unit}" for name, unit in units.items()))
    ]
    form = ":".join(["neuron", *map(str.lower, units)])
    return html.Div(
        [
            html.H2(f"{noun.capitalize()}s"),
            html.Template(row, id=f"{noun}-row"),
            html.Div(headings, id=f"{noun}-headings", className="item help", **aria(hidden="true")),
            html.Div(id=f"{noun}-list", className="items"),
            button(f"Add a {noun}", f"{noun}-add", **data(**{name: f"{x:g}" for name, x in usual.items()})),
            box("As text", f"{noun}s", f"{form}, with ; between {noun}s"),
            *below,
        ],
        id=f"{noun}s",
        className="items",
        style={"--boxes": len(units)},
    )
