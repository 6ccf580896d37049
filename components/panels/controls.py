"""Presets, the four sliders and the folded settings."""

import json
import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from dash import html

from components.common.markup import native_input
from components.common.watch import Tool
from components.common.widgets import aria, box, button, data, floor_select, rich, select, text_input
from components.hosting.config import Config
from components.hosting.jobs import JobSpec
from components.hosting.models import Listed
from components.hosting.web import Body
from components.panels import circuits, forcing, shelf
from hco_core.base.cache import cache_key
from hco_core.base.errors import InputError
from hco_core.formats.settings import Settings, model_in, scenario_of, settings_text
from hco_core.model.addresses import is_dotted
from hco_core.model.controls import Slider
from hco_core.model.definition import Model
from hco_core.model.from_file.survey import round_number
from hco_core.model.parameters import CURRENT_KEYS, MAX_NEURONS, Parameter, Quantity
from hco_core.model.registry import model_cache
from hco_core.model.scenario import Scenario
from hco_core.model.ties import member_called
from hco_core.model.units import digits_text
from hco_core.paper.presets import PRESETS, Preset, circuits_of, examples_of, preset_settings, presets_for
from hco_core.plots.maps import REGIME_COLOURS
from hco_core.runs.run import current_symbols
from hco_core.sweeps.axes import quantity_along
from hco_core.sweeps.engine import Engine, Progress
from hco_core.sweeps.probes import Band, lone_neuron, regime_bands

_MOST_PRESETS = 6  # above the sliders; a file's further sets are under More settings


def _stops(start: float, *stretches: tuple[float, float]) -> list[float]:
    """A slider's values. Each stretch is (up to, in steps of), and each step takes the same room."""
    values = [start]
    for end, step in stretches:
        digits = max(6, 3 - math.floor(math.log10(step)))
        values += [round(x, digits) for x in np.arange(values[-1] + step, end + step / 2, step).tolist()]
    return [value + 0.0 for value in values]


def stops_of(slider: Slider) -> list[float]:
    return _stops(slider.start, *slider.stretches)


def _neuron_of(model: Model, key: str) -> int:
    """Whose current it is, or 0. In a whole circuit, i1 is a name like any other."""
    return CURRENT_KEYS.index(key) + 1 if key in CURRENT_KEYS and not model.has_own_synapses else 0


def _has_bands(model: Model) -> bool:
    return "i1" in model.controls.sliders and not model.has_own_synapses


def _sliders(model: Model) -> dict[str, Slider]:
    """With one for each neuron's current, if the model has one for the first."""
    return {
        key: slider
        for name, slider in model.controls.sliders.items()
        for key in (CURRENT_KEYS if _neuron_of(model, name) == 1 else (_key_in_a_view(model, name),))
    }


def _key_in_a_view(model: Model, name: str) -> str:
    """An animal's file says LP.g_h, where a view has n2.g_h."""
    return member_called(vars(examples_of(model)[model.name].scenario), name) if is_dotted(name) else name


@model_cache()
def slider_quantities(model: Model) -> dict[str, Quantity]:
    """An animal's slider may be of one part of its circuit, or of a tie."""
    sliders = _sliders(model) | model.controls.further_sliders
    if not model.animal:
        return {key: model.parameters[key] for key in sliders}
    scenario = examples_of(model)[model.name].scenario
    usual = {key: quantity_along(scenario, key) for key in sliders}
    return {
        key: replace(x, symbol=sliders[key].symbol or x.symbol, meaning=sliders[key].meaning or x.meaning)
        for key, x in usual.items()
    }


def _owner(model: Model, key: str) -> dict[str, str]:
    """The name of the cell or synapse that a slider is for. It is hidden once that has another place."""
    names = {_key_in_a_view(model, name): name for name in model.controls.sliders}
    return {"owner": names[key].partition(".")[0]} if is_dotted(key) else {}


def _further_sliders(model: Model) -> dict[str, Slider]:
    """Without those of the neurons' currents, which the Circuits page takes out of More settings."""
    return {key: each for key, each in model.controls.further_sliders.items() if not _neuron_of(model, key)}


@model_cache()
def slider_stops(model: Model) -> dict[str, list[float]]:
    sliders = _sliders(model) | model.controls.further_sliders
    stops = {key: stops_of(slider) for key, slider in sliders.items()}
    if model.units.any_size:  # its defaults need not be round, but a slider must find back to them
        for key, values in stops.items():
            written = model.parameters[key].default or 0.0
            values[int(np.abs(np.subtract(values, written)).argmin())] = written
    return stops


def wire_stops(model: Model) -> dict[str, list[float]]:
    gaps = _stops(0, (0.01, 0.0005), (0.05, 0.005), (0.2, 0.05), (1, 0.2))
    return {
        "weight": _stops(0, (0.2, 0.02), (2, 0.1), (10, 1), (50, 5)),
        "g_el": [round_number(stop * model.controls.gap_scale, 6) for stop in gaps],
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
    "written": "As written",
}


def _position(stops: list[float], value: float) -> float:
    """Along the track, in percent."""
    return float(np.interp(value, stops, np.linspace(0, 100, len(stops))))


def _slider(model: Model, key: str, slider: Slider) -> html.Div:
    quantity, stops = slider_quantities(model)[key], slider_stops(model)[key]
    ticks = [
        html.Span(digits_text(tick, 6).replace("-", "−"), style={"left": f"{_position(stops, tick):.1f}%"})
        for tick in slider.ticks
    ]
    heading: list[Any] = [
        html.Label(rich(quantity.symbol), htmlFor=f"{key}-slider"),
        html.Span(slider.role or "in the file" * (key == "file_g"), className="role", title=quantity.meaning),
        text_input(key, **aria(label=f"{quantity.title}, exact value")),
        html.Span(quantity.unit, className="unit") if quantity.unit else None,
    ]
    neuron, is_further = _neuron_of(model, key), key in _further_sliders(model)
    return html.Div(
        [
            html.Div(heading, className="heading"),
            native_input(type="range", id=f"{key}-slider", **data(key=key, unit=quantity.unit)),
            html.Div(ticks, className="ticks", **aria(hidden="true")),
            html.P(quantity.meaning, className="help") if slider.role else None,
        ],
        className=f"slider neuron-{neuron}" if neuron else "slider",
        hidden=neuron > 2,
        **(data(further=key) if is_further else data(slider=key, **_owner(model, key))),
        **(data(neurons=f"{neuron}-{MAX_NEURONS}") if neuron > 2 else {}),
    )


def _constant(model: Model, name: str, parameter: Parameter) -> html.Div:
    field = box(
        parameter.title,
        name,
        f"{parameter.meaning}: {parameter.allowed}",
        "same" * (parameter.default is None),
    )
    neuron = _neuron_of(model, name)
    return html.Div(field, **data(neurons=f"{neuron}-{MAX_NEURONS}")) if neuron else field


def _folded(model: Model, presets: dict[str, Preset]) -> html.Details:
    constants = [
        _constant(model, name, x) for name, x in model.parameters.items() if name not in slider_stops(model)
    ]
    starts = {name: _STARTS.get(name, name.capitalize()) for name in model.starts}
    symbols = ", ".join(variable.symbol for variable in model.variables.values())
    shown = [*current_symbols(model), "none"]
    in_words = ("syn", "gap", "ext", "leak", "none") if model.animal else _CURRENTS  # its I_T may be another
    currents = {name: text for name, text in _CURRENTS.items() if name in shown and name in in_words}
    currents |= {name: symbol for name, symbol in current_symbols(model).items() if name not in currents}
    further = [_slider(model, key, slider) for key, slider in _further_sliders(model).items()]
    folded_currents = [
        _slider(model, key, slider)
        for key, slider in model.controls.further_sliders.items()
        if _neuron_of(model, key)
    ]
    neurons = select("Neurons", "neurons", {"2": "The pair", "1": "Neuron 1 alone"})
    return html.Details(
        [
            html.Summary("More settings"),
            None if model.has_own_synapses else circuits.differ_button("differ", "simple-only pair-only"),
            _presets(presets, "simple-only") if presets else None,
            html.Div(neurons, className="simple-only", hidden=model.has_own_synapses),
            html.Div(html.Div(folded_currents, id="currents"), id="folded-currents")
            if folded_currents
            else None,
            *circuits.folded(model),
            floor_select() if "tau_h_floor" in model.parameters and model.has_gates else None,
            box(model.duration.title, "duration"),
            select(
                "Start", "initial", starts, "A primed neuron starts ready to rebound" * ("primed" in starts)
            ),
            box(
                "Start as numbers",
                "initial",
                f"{symbols} of each neuron, and at will the synapse's s"
                if not model.has_own_synapses
                else "Neuron by neuron, each with its voltage first",
            ),
            button("Start from where this run ends", "carry-on"),
            forcing.pulses_layout(model),
            forcing.noise_layout(model),
            forcing.drives_layout(model),
            html.H2("Naming the rhythm"),
            box(
                model.units.titled("Pause between bursts", "ms"),
                "burst_pause",
                "A longer gap parts two bursts or active phases. At 0 it is found from the run",
            ),
            html.H2("Traces"),
            select("Also shown" if model.own_names else "Current shown", "current", currents),
            box(
                model.units.titled("Zoom", "ms"),
                "zoom",
                placeholder="from:to" if model.units.any_size else "1000:1500",
            ),
            select(
                f"Scale of {model.slow_symbol}",
                "h_scale",
                {"auto": "Automatic", "linear": "Linear", "log": "Logarithmic"},
            ),
            *([html.H2("The file’s other parameters"), *further] if further else []),
            html.H2("Added to the file" if model.own_names else "Constants") if constants else None,
            *constants,
        ],
        id="more",
    )


def _presets(presets: dict[str, Preset], kind: str) -> html.Div:
    buttons = [
        html.Button(
            preset.title,
            **data(preset=name, settings=json.dumps(settings_text(preset_settings(preset)))),
            **(data(only_wires="") if name == "half-center" else {}),
        )
        for name, preset in presets.items()
    ]
    return html.Div(buttons, className=f"presets {kind}", role="group", **aria(label="Presets"))


def layout(model: Model, listed: Sequence[Listed]) -> html.Section:
    presets = [*(presets_for(model, PRESETS) | examples_of(model)).items()]
    return html.Section(
        [
            _presets(dict(presets[:_MOST_PRESETS]), "of-an-animal" if model.animal else "simple-only"),
            _presets(circuits_of(model), "circuit-only"),
            circuits.editor(model),
            html.Div(id="own-sliders"),
            *(_slider(model, key, slider) for key, slider in _sliders(model).items()),
            html.P(id="bands-key", className="help", hidden=not _has_bands(model)),
            circuits.chain_maker(),
            shelf.chooser(model, "explore", listed),
            _folded(model, dict(presets[_MOST_PRESETS:])),
        ],
        id="controls",
        className="card",
        **aria(label="Settings"),
    )


def _bands_job(settings: Settings, config: Config) -> JobSpec:
    if not _has_bands(model := model_in(settings)):
        raise InputError("this model has no slider for its current")
    stops = slider_stops(model)["i1"]
    lones = [lone_neuron(scenario_of(settings | {"neurons": 2}), index).replace(i1=0) for index in range(2)]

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
    model = model_in(settings)
    stops = slider_stops(model)["i1"]

    def written(current: float) -> str:
        return digits_text(current, 3) if model.units.any_size else f"{current:.2f}"

    def drawn(band: Band) -> dict[str, Any]:
        ends = {"from": _position(stops, band.low), "to": _position(stops, band.high)}
        words = {
            "name": _BAND_NAMES.get(band.regime, band.regime),
            "text": f"{band.regime} from {written(band.low)} to {written(band.high)}",
        }
        return ends | words | {"colour": REGIME_COLOURS[band.regime]}

    usual, second = (
        list(map(drawn, bands)) for bands in of_neurons
    )  # only neuron 2 can have constants of its own
    return dict.fromkeys(CURRENT_KEYS, usual) | {"i2": second}


BANDS = Tool(_bands_job, _render_bands)
