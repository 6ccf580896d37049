"""The list of pulses, under More settings."""

from dash import html

from components.common.markup import native_input
from components.common.widgets import aria, box, button, data
from hco_core.model.definition import Model
from hco_core.model.parameters import CURRENT

_COLUMNS = {"Start": "ms", "Length": "ms", "Current": CURRENT}


def layout(model: Model) -> html.Div:
    length_ms, amplitude = model.usual_pulse
    units = {name: model.unit(unit) for name, unit in _COLUMNS.items()}
    neuron = html.Select(**aria(label="Neuron"))
    boxes = [
        native_input(
            type="text", autocomplete="off", **aria(label=f"{name} of the pulse{unit and ', in '}{unit}")
        )
        for name, unit in units.items()
    ]
    row = html.Div([neuron, *boxes, html.Button("×", **aria(label="Remove this pulse"))], className="pulse")
    headings = [
        html.Span(text)
        for text in ("Neuron", *(f"{name}{unit and ', '}{unit}" for name, unit in units.items()))
    ]
    usual = data(length=f"{length_ms:g}", amplitude=f"{amplitude:g}")
    return html.Div(
        [
            html.H2("Pulses"),
            html.Template(row, id="pulse-row"),
            html.Div(headings, id="pulse-headings", className="pulse help", **aria(hidden="true")),
            html.Div(id="pulse-list"),
            button("Add a pulse", "pulse-add", **usual),
            box("As text", "pulses", "neuron:start:length:current, with ; between pulses"),
        ],
        id="pulses",
    )
