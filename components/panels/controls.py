"""Presets, the four sliders and the folded settings."""

import json
from collections.abc import Iterator
from functools import cache
from typing import Any

import numpy as np
from dash import html

from components.common.markup import native_input
from components.common.watch import Tool
from components.common.widgets import aria, box, button, data, floor_select, rich, select, text_input
from components.hosting.config import Config
from components.hosting.jobs import JobSpec
from components.hosting.web import Body
from components.panels import circuits, pulses, shelf
from hco_core.base.cache import cache_key
from hco_core.base.errors import InputError
from hco_core.formats.settings import Settings, model_in, scenario_of, settings_text
from hco_core.model.definition import Model, Slider
from hco_core.model.parameters import CURRENT_KEYS, MAX_NEURONS, Parameter
from hco_core.model.scenario import DURATION, Scenario
from hco_core.model.shelf import DEFAULT_MODEL
from hco_core.paper.presets import CIRCUIT_PRESETS, PRESETS, Preset, examples_of, preset_settings
from hco_core.plots.maps import REGIME_COLOURS
from hco_core.runs.run import current_symbols
from hco_core.sweeps.engine import Engine, Progress
from hco_core.sweeps.probes import Band, lone_neuron, regime_bands


def _stops(start: float, *stretches: tuple[float, float]) -> list[float]:
    """A slider's values. Each stretch is (up to, in steps of), and each step takes the same room."""
    values = [start]
    for end, step in stretches:
        values += np.round(np.arange(values[-1] + step, end + step / 2, step), 6).tolist()
    return [value + 0.0 for value in values]


def _sliders(model: Model) -> dict[str, Slider]:
    """With one for each neuron's current, if the model has one for the first."""
    keys = {name: CURRENT_KEYS if name == "i1" else (name,) for name in model.sliders}
    return {key: slider for name, slider in model.sliders.items() for key in keys[name]}


@cache
def slider_stops(model: Model) -> dict[str, list[float]]:
    return {key: _stops(slider.start, *slider.stretches) for key, slider in _sliders(model).items()}


WIRE_STOPS = {
    "weight": _stops(0, (0.2, 0.02), (2, 0.1), (10, 1), (50, 5)),
    "g_el": _stops(0, (0.01, 0.0005), (0.05, 0.005), (0.2, 0.05), (1, 0.2)),
}
_CURRENTS = {
    "t": "Calcium (rebound)",
    "syn": "Synaptic",
    "gap": "Gap junctions",
    "ext": "Injected",
    "na": "Sodium",
    "ca": "Calcium",
    "k": "Potassium",
    "kca": "Ca-activated K",
    "leak": "Leak",
    "none": "None",
}
_BAND_NAMES = {
    "subthreshold oscillation": "small swings",
    "tonic spiking": "steady spiking",
}
_STARTS = {
    "primed": "Neuron 1 primed",
    "primed2": "Neuron 2 primed",
    "both": "Both primed alike",
    "calm": "Both calm",
}


def _position(stops: list[float], value: float) -> float:
    """Along the track, in percent."""
    return float(np.interp(value, stops, np.linspace(0, 100, len(stops))))


def _slider(model: Model, key: str, slider: Slider) -> html.Div:
    quantity, stops = model.parameters[key], slider_stops(model)[key]
    ticks = [
        html.Span(f"{tick:g}".replace("-", "−"), style={"left": f"{_position(stops, tick):.1f}%"})
        for tick in slider.ticks
    ]
    heading: list[Any] = [
        html.Label(rich(quantity.symbol), htmlFor=f"{key}-slider"),
        html.Span(slider.role, className="role", title=quantity.meaning),
        text_input(key, **aria(label=f"{quantity.title}, exact value")),
        html.Span(quantity.unit, className="unit"),
    ]
    neuron = CURRENT_KEYS.index(key) + 1 if key in CURRENT_KEYS else 0
    return html.Div(
        [
            html.Div(heading, className="heading"),
            native_input(type="range", id=f"{key}-slider", **data(key=key, unit=quantity.unit)),
            html.Div(ticks, className="ticks", **aria(hidden="true")),
            html.P(quantity.meaning, className="help"),
        ],
        className=f"slider neuron-{neuron}" if neuron else "slider",
        hidden=neuron > 2,
        **data(slider=key),
        **(data(neurons=f"{neuron}-{MAX_NEURONS}") if neuron > 2 else {}),
    )


def _constant(name: str, parameter: Parameter) -> html.Div:
    field = box(
        parameter.title,
        name,
        f"{parameter.meaning}: {parameter.allowed}",
        "same" * (parameter.default is None),
    )
    if name not in CURRENT_KEYS:
        return field
    return html.Div(field, **data(neurons=f"{CURRENT_KEYS.index(name) + 1}-{MAX_NEURONS}"))


def _folded(model: Model) -> html.Details:
    constants = [
        _constant(name, x) for name, x in model.parameters.items() if name not in slider_stops(model)
    ]
    starts = {name: _STARTS.get(name, name.capitalize()) for name in model.starts}
    symbols = ", ".join(variable.symbol for variable in model.variables.values())
    shown = [*current_symbols(model), "none"]
    currents = {name: text for name, text in _CURRENTS.items() if name in shown}
    currents |= {name: symbol for name, symbol in current_symbols(model).items() if name not in currents}
    return html.Details(
        [
            html.Summary("More settings"),
            html.Div(
                select("Neurons", "neurons", {"2": "The pair", "1": "Neuron 1 alone"}),
                className="simple-only",
            ),
            *circuits.folded(),
            floor_select() if model.name == DEFAULT_MODEL else None,
            box(DURATION.title, "duration"),
            select(
                "Start", "initial", starts, "A primed neuron starts ready to rebound" * ("primed" in starts)
            ),
            box("Start as numbers", "initial", f"{symbols} of each neuron, and at will the synapse's s"),
            button("Start from where this run ends", "carry-on"),
            pulses.layout(model),
            html.H2("Traces"),
            select("Current shown", "current", currents),
            box("Zoom (ms)", "zoom", placeholder="1000:1500"),
            select(
                f"Scale of {model.slow_symbol}",
                "h_scale",
                {"auto": "Automatic", "linear": "Linear", "log": "Logarithmic"},
            ),
            html.H2("Constants"),
            *constants,
        ],
        id="more",
    )


def _presets(presets: dict[str, Preset], kind: str) -> html.Div:
    buttons = [
        html.Button(
            preset.title, **data(preset=name, settings=json.dumps(settings_text(preset_settings(preset))))
        )
        for name, preset in presets.items()
    ]
    return html.Div(buttons, className=f"presets {kind}", role="group", **aria(label="Presets"))


def layout(model: Model) -> html.Section:
    is_papers = model.name == DEFAULT_MODEL
    return html.Section(
        [
            _presets(PRESETS if is_papers else examples_of(model), "simple-only"),
            _presets(CIRCUIT_PRESETS if is_papers else {}, "circuit-only"),
            circuits.editor(),
            *(_slider(model, key, slider) for key, slider in _sliders(model).items()),
            html.P(id="bands-key", className="help", hidden="i1" not in model.sliders),
            shelf.chooser(model, "explore"),
            _folded(model),
        ],
        id="controls",
        className="card",
        **aria(label="Settings"),
    )


def _bands_job(settings: Settings, config: Config) -> JobSpec:
    if not (stops := slider_stops(model_in(settings)).get("i1")):
        raise InputError("this model has no slider for its current")
    lones = [lone_neuron(scenario_of(settings), index).replace(i1=0) for index in range(2)]

    def bands_of(lone: Scenario, engine: Engine) -> list[Band]:
        """Kept whole, since a class asks for the same ones over and over."""
        ends = stops[0], stops[-1]
        if (bands := engine.cache.get(key := cache_key("bands", lone, ends))) is None:
            engine.cache.put({key: (bands := regime_bands(lone, *ends, engine))})
        return [Band(*band) for band in bands]

    def compute(engine: Engine) -> Iterator[Progress[list[list[Band]]]]:
        bands = {lone: bands_of(lone, engine) for lone in set(lones)}
        yield Progress(1, 1, [bands[lone] for lone in lones])

    return JobSpec(cache_key("bands", lones), compute, is_brief=True)


def _render_bands(of_neurons: list[list[Band]], settings: Settings) -> Body:
    stops = slider_stops(model_in(settings))["i1"]

    def drawn(band: Band) -> dict[str, Any]:
        ends = {"from": _position(stops, band.low), "to": _position(stops, band.high)}
        words = {
            "name": _BAND_NAMES.get(band.regime, band.regime),
            "text": f"{band.regime} from {band.low:.2f} to {band.high:.2f}",
        }
        return ends | words | {"colour": REGIME_COLOURS[band.regime]}

    usual, second = (
        list(map(drawn, bands)) for bands in of_neurons
    )  # only neuron 2 can have constants of its own
    return dict.fromkeys(CURRENT_KEYS, usual) | {"i2": second}


BANDS = Tool(_bands_job, _render_bands)
