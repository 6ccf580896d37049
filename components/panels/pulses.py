"""The list of pulses, under More settings."""

from dash import html

from components.common.item_list import item_list
from hco_core.model.definition import Model
from hco_core.model.parameters import CURRENT


def layout(model: Model) -> html.Div:
    length_ms, amplitude = model.usual_pulse
    units = {"Start": model.unit("ms"), "Length": model.unit("ms"), "Current": model.unit(CURRENT)}
    return item_list("pulse", units, length=length_ms, amplitude=amplitude)
