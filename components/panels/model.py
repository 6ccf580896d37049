"""The page that states the model."""

from collections.abc import Sequence
from typing import Any

import flask
import numpy as np
from dash import html

from components.common.typesetting import typeset
from components.common.widgets import aria, plot, rich
from components.hosting.config import bundled
from components.hosting.models import Listed
from components.hosting.web import Body, json_route, settings_in
from components.panels import own_model, shelf
from hco_core.base.errors import InputError
from hco_core.export.latex import cell_markdown
from hco_core.formats.settings import model_in
from hco_core.model.definition import Model
from hco_core.model.from_file.file_model import FileModel
from hco_core.model.parameters import CURRENT_KEYS
from hco_core.model.scenario import Scenario
from hco_core.plots.gating import gating_figures

_TEXT_DIVIDER = "<!-- curves and parameters -->"


def layout(model: Model, listed: Sequence[Listed]) -> list:
    chooser = shelf.chooser(model, "model", listed)
    if isinstance(model, FileModel):
        return [chooser, *own_model.description(model), html.H2("Parameters"), _table_of_a_file(model)]
    return [
        chooser,
        html.Div(id="model-equations"),
        html.H2("Gating curves"),
        html.Div([plot("gates-0"), plot("gates-1")], className="plots"),
        html.H2("Parameters"),
        _parameter_table(model),
        html.Div(id="model-notes"),
    ]


def _number(value: float) -> str:
    return np.format_float_positional(value, trim="-").replace("-", "−")


def _parameter_table(model: Model) -> html.Div:
    rows = [
        (
            rich(q.symbol),
            html.Code(name),
            f"as {name[:-1]}" if q.default is None else _number(q.default),
            q.unit,
            f"{_number(q.low)} to {_number(q.high)}",
            rich(q.meaning),
        )
        for name, q in model.parameters.items()
    ]
    return _table(("Symbol", "Key", "Default", "Unit", "Range", "Meaning"), rows)


def _table_of_a_file(model: Model) -> html.Div:
    """Those with sliders come first. Their units and ranges are not known."""
    own = model.further_sliders.keys() | model.sliders.keys()
    rows = [
        (rich(q.symbol), html.Code(name), f"{q.default:.12g}".replace("-", "−"), rich(q.meaning))
        for name, q in sorted(model.parameters.items(), key=lambda item: item[0] not in own)
        if model.is_a_circuit or name not in CURRENT_KEYS[2:]
    ]
    return _table(("Symbol", "Key", "Default", "Meaning"), rows)


def _table(columns: Sequence[str], rows: Sequence[Sequence[Any]]) -> html.Div:
    heading = html.Tr([html.Th(text) for text in columns])
    table = html.Table(
        [html.Thead(heading), html.Tbody([html.Tr([html.Td(cell) for cell in row]) for row in rows])]
    )
    return html.Div(
        table, id="parameters", className="scrolls", tabIndex=0, role="region", **aria(label="Parameters")
    )


def add_routes(server: flask.Flask) -> None:
    @json_route(server, "model")
    def contents(body: Body) -> Body:
        model = model_in(settings_in(body) if "settings" in body else {})
        if model.is_from_a_file:
            raise InputError("a model from a file has no typeset equations or gating curves")
        text = (
            (bundled("assets") / model.own_page).read_text(encoding="utf-8")
            if model.own_page
            else cell_markdown(model)
        )
        equations, _, notes = text.partition(_TEXT_DIVIDER)
        return {
            "equations": typeset(equations),
            "notes": typeset(notes),
            "figures": gating_figures(Scenario(model=model.name)),
        }
