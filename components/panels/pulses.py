"""The list of pulses, under More settings."""

from dash import html

from components.common.item_list import item_list
from hco_core.model.definition import Model
from hco_core.model.parameters import CURRENT


def layout(model: Model) -> html.Div:
    length_ms, amplitude = model.controls.pulse
    units = {
        "Start": model.units.of("ms"),
        "Length": model.units.of("ms"),
        "Current": model.units.of(CURRENT),
    }
    return item_list("pulse", units, length=length_ms, amplitude=amplitude)
