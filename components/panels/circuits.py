"""The Circuits page: a drawing of the circuit that is also its editor."""

from typing import Any

import flask
from dash import html

from components.common.markup import native_input
from components.common.widgets import (
    aria,
    box,
    button,
    data,
    enlarge_button,
    labelled,
    plot,
    rich,
    select,
    text_box,
    toggle,
)
from components.hosting.web import Body, json_route, settings_in
from hco_core.formats.fields import KEYS, MAX_OWN_SLIDERS
from hco_core.formats.numbers import number_text
from hco_core.formats.settings import Settings, completed, model_in, scenario_of, settings_text
from hco_core.formats.stamps import stamp
from hco_core.model.definition import Model
from hco_core.model.parameters import CONDUCTANCE, CURRENT_KEYS, FEW_NEURONS, MAX_NEURONS
from hco_core.model.registry import model_cache
from hco_core.model.scenario import Scenario
from hco_core.model.synapse import SYNAPSE_KEYS
from hco_core.paper.circuits import GAP_PAIR
from hco_core.paper.presets import CIRCUIT_PRESETS, examples_of, preset_settings, presets_for
from hco_core.plots.circuit import circuit_figure

_PAIR_SYNAPSES = {
    "all": "Both ways",
    "1:2:1": "Only 1 inhibits 2",
    "2:1:1": "Only 2 inhibits 1",
    "none": "None",
}
_BLANK = GAP_PAIR.replace(synapses=(), gaps=())  # two bursters, so that a first wire has an effect
_NEW_WIRES = {
    "inhibits": ("Inhibit…", "Add an inhibitory synapse from this neuron"),
    "excites": ("Excite…", "Add an excitatory synapse from this neuron"),
    "gap": ("Gap to…", "Add a gap junction, which draws two voltages together"),
}


def _blank(model: Model) -> Scenario:
    if model.has_own_synapses:
        return Scenario(model=model.name)
    if half_center := examples_of(model).get("half-center"):
        return half_center.scenario.replace(synapses=(), gaps=())
    return _BLANK.replace(model=model.name)


def opening_view(model: Model) -> Settings:
    if model.has_own_synapses:
        return {"model": model.name}
    if model.animal:
        return preset_settings(examples_of(model)[model.name]) | {"page": "circuits"}
    if motif := presets_for(model, CIRCUIT_PRESETS).get("motif"):
        return preset_settings(motif) | {"page": "circuits"}
    three = Scenario(model=model.name, neurons=3)
    if "half-center" in model.controls.examples:
        pair = _blank(model)
        three = three.replace(duration=pair.duration, i1=pair.i1, i2=pair.i1, i3=pair.i1)
    return vars(three) | {"page": "circuits"}


def on_its_page(settings: Settings) -> Settings:
    """Explore shows only what its own controls can set. Any other circuit opens on this page."""
    view = completed(settings)
    if model_in(view).has_own_synapses:  # whose wires are the file's, and cannot be edited
        return settings | {"page": "explore"} if view["page"] == "circuits" else settings
    if (animal := model_in(view).animal) and animal.is_among([cell.name for cell in view["cells"]]):
        return settings
    is_simple = view["neurons"] <= 2 and KEYS["synapses"].write(view["synapses"]) in _PAIR_SYNAPSES
    is_simple &= not (view["cells"] or view["tied"] or animal) and all(
        x.is_plain for x in view["synapses"] or ()
    )
    return settings | {"page": "circuits"} if view["page"] == "explore" and not is_simple else settings


@model_cache()
def setup(model: Model) -> dict[str, Any]:
    """What the editor's script needs to know of the model."""
    return {
        "opening": settings_text(opening_view(model)),
        "partnerStart": ",".join(map(number_text, model.start_of_neuron(model.usual_start, 1))),
        "mostNeurons": MAX_NEURONS,
        "mostTraces": FEW_NEURONS,
        "mostSliders": MAX_OWN_SLIDERS,
        "cellKeys": [key for key in model.parameters if key not in (*CURRENT_KEYS, *SYNAPSE_KEYS)],
        "areTuned": "motif" in presets_for(model, CIRCUIT_PRESETS),
        "blank": settings_text(vars(_blank(model)) | {"zoom": (), "sliders": "", "traces": ()}),
    }


def differ_button(name: str, kind: str) -> html.Button:
    return button(
        "Make them differ", name, kind, title="Give each neuron a slider of its own", **data(differ="")
    )


def _inspector() -> html.Details:
    """The script fills it for the part that is chosen."""
    words = [
        labelled("Model", "part-choice", html.Select(id="part-choice")),
        labelled("Name", "part-name-box", text_box("part-name", placeholder="none")),
        labelled(
            "Reads",
            "part-reads-box",
            text_box("part-reads", placeholder="v"),
            "A variable or a current of the sender",
        ),
    ]
    key = "A bold value is its own. Empty a box for the usual value, and tick it for a slider."
    return html.Details(
        [
            html.Summary("Model and parameters", id="part-summary"),
            html.Div(words, id="part-words"),
            html.P(id="part-about", className="help"),
            html.Div(id="part-parameters"),
            html.P(key, className="help"),
        ],
        id="part-details",
    )


def chain_maker() -> html.Details:
    links = ("excites", "inhibits")
    fields = [
        labelled("Segments", "chain-box", text_box("chain", value="5", inputmode="numeric")),
        labelled(
            "Each",
            "chain-link",
            html.Select([html.Option(f"{x} the next", value=x) for x in links], id="chain-link"),
        ),
    ]
    hint = "This circuit becomes one segment. One slider sets the weights of all links."
    return html.Details(
        [
            html.Summary("Repeat into a chain"),
            html.P(hint, className="help"),
            *fields,
            button("Repeat", "chain-make", "small"),
        ],
        id="chain",
        hidden=True,
        **data(when="page=circuits"),
    )


def editor(model: Model) -> html.Div:
    choosing = [
        html.Select(id="part", **aria(label="Neuron or wire to edit")),
        button("Remove", "part-remove", "small", **data(removes="")),
        button("+ Neuron", "neuron-add", "small", title="Add a neuron"),
    ]
    new_wires = [toggle(label, f"wire-{kind}", hint, "small") for kind, (label, hint) in _NEW_WIRES.items()]
    new_wires.append(toggle("Trace", "part-trace", "Show or hide this neuron's trace", "small"))
    strength = [
        html.Label(id="wire-label", htmlFor="wire-box"),
        native_input(type="range", id="wire-slider", **aria(labelledby="wire-label")),
        text_box("wire"),
        html.Span(model.units.of(CONDUCTANCE), id="wire-unit", className="unit"),
        html.Span(
            [
                html.Label(rich("E_syn"), htmlFor="reversal-box"),
                text_box("reversal"),
                html.Span(model.units.of("mV"), className="unit"),
            ],
            id="reversal",
        ),
    ]
    whole = [
        button("New circuit", "circuit-new", "small", title="Two neurons without wires"),
        button("Save", "drawing-save", "small", **aria(label="Save the drawing")),
        enlarge_button("circuit"),
    ]
    return html.Div(
        [
            html.Div(whole, id="circuit-tools", className="row"),
            html.P(["Usual neuron: ", html.B(model.title)], id="wiring-cell", className="help"),
            html.Div(id="wiring", className="drawing"),
            plot("wiring-figure", hidden=True),
            html.P(id="wiring-key", className="help drawing"),
            html.P(id="wiring-hint", className="help", role="status"),
            html.Div(choosing, className="row"),
            html.Div(new_wires, id="neuron-tools", className="row"),
            html.Div(strength, id="wire-tools", className="row slider", hidden=True),
            _inspector(),
            differ_button("differ-here", "small"),
        ],
        id="editor",
        hidden=True,
        role="group",
        **aria(label="Circuit"),
        **data(when="page=circuits"),
    )


def folded(model: Model) -> list[html.Div]:
    """Under More settings: the little that a pair can be rewired, and a circuit's wires as text."""
    pair = [
        select("Inhibition", "synapses", _PAIR_SYNAPSES),
        labelled(model.units.titled("Gap junction g_el", CONDUCTANCE), "pair-gap-box", text_box("pair-gap")),
    ]
    circuit = [
        button("Let all inhibit all", "all-inhibit"),
        box("Synapses as text", "synapses", "from:to:weight or from:to:weight:E_syn, with ; between them"),
        box("Gap junctions as text", "gaps", "neuron:neuron:g_el, with ; between them"),
        labelled(
            "Ties as text",
            "ties-box",
            text_box("ties"),
            "name:parameter:parameter*factor, with ; between them",
        ),
        box("Traces shown", "traces", "The numbers of the neurons, with ; between them", "automatic"),
    ]
    return [
        html.Div(pair, className="stack pair-only simple-only", hidden=model.has_own_synapses),
        html.Div(
            box(model.units.titled("Delay of the synapses", "ms"), "delay"), hidden=model.has_own_synapses
        ),
        html.Div(circuit, className="stack circuit-only", hidden=model.has_own_synapses),
    ]


def add_routes(server: flask.Flask) -> None:
    @json_route(server, "drawing")
    def drawing(body: Body) -> Body:
        """The circuit as a figure, which is saved like any other."""
        scenario = scenario_of(settings_in(body))
        return {"figure": circuit_figure(scenario), "stamp": stamp(vars(scenario) | {"page": "circuits"})}
