"""What the page says of a model from a file: its roles, which can be changed, its notes and its text."""

from typing import Any

from dash import html

from components.common.markup import native_input
from components.common.widgets import aria, button, data, dialog, labelled
from hco_core.analysis.pattern import in_words
from hco_core.model.from_file.file_model import FileModel
from hco_core.model.from_file.roles import NO_CURRENT, PLATEAUS, SPIKES, likely_voltages

_ON_UNITS: list[Any] = [
    "To show them, add a comment such as ",
    html.Code("# units: t = ms, v = mV, current = pA"),
    ".",
]


def _changer(label: str) -> html.Button:
    return html.Button(label, className="small", **data(roles_open=""))


def _offer_of_a_circuit(model: FileModel) -> html.Button | None:
    if model.has_own_synapses or len(alike := likely_voltages(model.system)) < 2:
        return None
    names = in_words([model.system.spellings[name] for name in alike])
    return html.Button(
        f"Treat {names} as {len(alike)} neurons", className="small primary", **data(voltages=",".join(alike))
    )


def introduction(model: FileModel) -> list[Any]:
    count = len(model.notes)
    notes = _changer(f"{count} note{'s' * (count > 1)}") if count else None
    buttons = html.Span([_changer("Change"), notes, _offer_of_a_circuit(model)], className="roles")
    return [html.B(f"{model.title}. "), model.about, " ", buttons]


def _notes(model: FileModel, heading: Any) -> list[Any]:
    items = [html.Li(f"{note[:1].upper()}{note[1:]}".removesuffix(".") + ".") for note in model.notes]
    return [heading("Notes on how the file was read"), html.Ul(items, className="notes")] if items else []


def roles_dialog(model: FileModel) -> html.Dialog:
    system, voltages = model.system, model.recipe.roles.voltages
    boxes = [
        html.Label(
            [native_input(type="checkbox", value=name, checked=name in voltages), system.spellings[name]]
        )
        for name in system.slopes
    ]
    currents = {"": "Make a guess", NO_CURRENT: "None: add to the voltage’s slope"}
    currents |= {name: system.spellings[name] for name in system.parameters}
    chosen = "" if model.has_own_synapses else model.current or NO_CURRENT
    options = [html.Option(text, value=name, selected=name == chosen) for name, text in currents.items()]
    kinds = {"": "Make a guess", SPIKES: "Spikes", PLATEAUS: "Plateaus: one active phase a cycle"}
    stated = model.recipe.roles.events or ""
    events = [html.Option(text, value=name, selected=name == stated) for name, text in kinds.items()]
    now = f"It is now read as a cell with {SPIKES if model.has_spikes else PLATEAUS}."
    return dialog(
        "roles",
        "Voltage and current",
        html.P("A file does not say which of its names these are, so they start as a guess."),
        html.Fieldset([html.Legend("Voltage"), *boxes], id="roles-voltages"),
        html.P(
            "Tick one for a cell, or one for each neuron if the file is a whole circuit.", className="help"
        ),
        labelled("Injected current", "roles-current", html.Select(options, id="roles-current")),
        html.P("Synapses and pulses add to this parameter. A whole circuit needs none.", className="help"),
        labelled("Its activity", "roles-events", html.Select(events, id="roles-events")),
        html.P(f"Spikes can form bursts, and plateaus have a duty cycle. {now}", className="help"),
        button("Apply, and start anew", "roles-apply", "primary"),
        *_notes(model, html.H3),
    )


def description(model: FileModel, equations: html.Div) -> list[Any]:
    """For the Model page."""
    return [
        html.H2(model.citation),
        html.P(
            [model.about, " ", html.Span([_changer("Change"), _offer_of_a_circuit(model)], className="roles")]
        ),
        html.P(["Every number is in the file’s own units. ", *([] if model.units.of_names else _ON_UNITS)]),
        *_notes(model, html.H2),
        equations,
        html.H2("The file"),
        html.Pre(
            [html.Span(f"{line}\n") for line in model.recipe.text.rstrip().split("\n")],
            id="model-text",
            className="scrolls",
            tabIndex=0,
            role="region",
            **aria(label="The file’s text"),
        ),
    ]
