"""The page that states the model."""

from collections.abc import Sequence
from typing import Any

import flask
import numpy as np
from dash import html

from components.common.typesetting import typeset
from components.common.widgets import aria, plot, rich
from components.hosting.models import Listed
from components.hosting.web import Body, json_route, settings_in
from components.panels import animals, own_model, shelf
from hco_core.base.bundled import bundled
from hco_core.export.latex import cell_markdown, circuit_markdown, system_markdown
from hco_core.formats.settings import model_in
from hco_core.model.definition import Model
from hco_core.model.from_file.file_model import FileModel
from hco_core.model.noise import HOLDS_PER_TAU
from hco_core.model.parameters import CURRENT, CURRENT_KEYS
from hco_core.model.scenario import Scenario
from hco_core.paper.presets import examples_of
from hco_core.plots.gating import gating_figures

_TEXT_DIVIDER = "<!-- curves and parameters -->"


def layout(model: Model, listed: Sequence[Listed]) -> list:
    equations = html.Div(id="model-equations")
    curves = [html.H2("Gating curves"), html.Div([plot("gates-0"), plot("gates-1")], className="plots")]
    return [
        shelf.chooser(model, "model", listed),
        *(animals.source(model, model.animal) if model.animal else []),
        *(own_model.description(model, equations) if isinstance(model, FileModel) else [equations]),
        *_forcing(model),
        *(curves if model.has_gates else []),
        html.H2("Parameters"),
        _table_without_ranges(model) if model.units.any_size else _parameter_table(model),
        html.Div(id="model-notes"),
    ]


def _forcing(model: Model) -> list[Any]:
    usual = " and ".join(model.units.amount(x, CURRENT) for x in (model.controls.noise, model.controls.drive))
    paragraphs = [
        "Both are under More settings, and add to a neuron's injected current. A drive of period T and "
        "amplitude A adds A sin(2π t / T).",
        "Each neuron has noise of its own: an Ornstein–Uhlenbeck current η of standard deviation σ and "
        "correlation time τ, with dη = −η dt / τ + σ √(2 / τ) dW. It is sampled exactly, at least "
        f"{HOLDS_PER_TAU} times in each τ, and held in between. A seed fixes the whole signal, so a link "
        "gives the same run.",
        f"For this model, σ and A start at {usual}. Terms: [jitter], [entrainment], [Arnold tongue].",
    ]
    texts = [html.P(rich(text)) for text in paragraphs]
    return [html.H2("Noise and drive"), html.Div(texts, id="model-forcing", className="stack")]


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


def _table_without_ranges(model: Model) -> html.Div:
    """Those with sliders come first."""
    own = model.controls.further_sliders.keys() | model.controls.sliders.keys()
    rows = [
        (
            rich(q.symbol),
            html.Code(name),
            f"{q.default:.12g}".replace("-", "−") + f" {q.unit}".rstrip(),
            rich(q.meaning),
        )
        for name, q in sorted(model.parameters.items(), key=lambda item: item[0] not in own)
        if model.has_own_synapses or name not in CURRENT_KEYS[2:]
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
        if page := model.controls.own_page:
            text = (bundled("assets") / page).read_text(encoding="utf-8")
        elif model.animal:
            text = circuit_markdown(examples_of(model)[model.name].scenario)
        else:
            text = system_markdown(model.system) if isinstance(model, FileModel) else cell_markdown(model)
        equations, _, notes = text.partition(_TEXT_DIVIDER)
        return {
            "equations": typeset(equations),
            "notes": typeset(notes),
            "figures": gating_figures(Scenario(model=model.name)) if model.has_gates else [],
        }
