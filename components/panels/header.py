"""The pages, the viewer's own looks, and the line that says what this is."""

from typing import Any

from dash import html

from components.common.widgets import aria, button, data, rich, term, toggle
from components.panels import own_model, share
from hco_core.model.builtin import DEFAULT_MODEL
from hco_core.model.definition import Model
from hco_core.model.from_file.file_model import FileModel
from hco_core.model.parameters import MAX_NEURONS

_NAME = "Half-center oscillator"
_PAGES = {
    "explore": "Explore",
    "animals": "Animals",
    "circuits": "Circuits",
    "paper": "Paper",
    "scorecard": "Scorecard",
    "model": "Model",
}


def _to_the_lesson(label: str, name: str, kind: str) -> html.A:
    return html.A(label, href="?page=lesson", id=name, className=kind, **data(open="", resume=""))


def _tab(model: Model, name: str, label: str) -> Any:
    if name in share.PAGES_OF_THE_PAPER and model.name != DEFAULT_MODEL:
        return html.A(label, href=f"?page={name}", className="button", **data(open=""))
    return html.Button(
        label, hidden=name == "circuits" and model.has_own_synapses, **data(set=f"page={name}")
    )


def layout(model: Model) -> html.Header:
    pages = [_tab(model, name, label) for name, label in _PAGES.items()]
    pages.insert(1, _to_the_lesson("Lesson", "lesson-link", "button"))
    looks = [
        toggle("Presenter", "presenter", "Large type and thick lines"),
        toggle("Dark", "dark", "Dark theme"),
    ]
    history = [
        button(html.Span(label), label.lower(), title=f"{label}: {keys}", **aria(label=label))
        for label, keys in (("Undo", "Ctrl+Z or ⌘Z"), ("Redo", "Ctrl+Shift+Z or ⇧⌘Z"))
    ]
    in_explorer = data(when="page=explore,lesson,circuits")
    bar = [
        html.A("Skip to the content", href="#main", className="skip"),
        html.A("Skip to Play", href="#play", className="skip", **in_explorer),
        html.H1(_NAME),
        html.Nav(pages, className="tabs", **aria(label="Pages")),
        button("☰", "menu", "end", **aria(label="Menu", expanded="false", controls="actions")),
        html.Div([*history, *share.buttons(), *looks], id="actions", className="row end"),
    ]
    introduction: list[Any] = [
        "A ",
        term("half-center oscillator"),
        " is two neurons that inhibit each other, and so fire in turn. ",
        _to_the_lesson("Start the lesson", "lesson-offer", ""),
    ]
    if isinstance(model, FileModel):
        introduction = own_model.introduction(model)
    elif model.animal:
        source = html.A("Source and checks", href="?page=model", **data(go="model"))
        introduction = [html.B(f"{model.title}. "), *rich(model.animal.try_this), " ", source]
    elif model.name != DEFAULT_MODEL:
        lesson = html.A("Who ends the turn?", href="?page=lesson&lesson=who-ends-the-turn", **data(open=""))
        introduction = [html.B(f"{model.title}. "), f"{model.about} A lesson: ", lesson]
    of_circuits: list[Any] = [
        f"Wire up to {MAX_NEURONS} neurons, alike or unlike. They begin as {model.title}. ",
        "One circuit can hold several rhythms. ",
        html.A("A short lesson", href="?page=lesson&lesson=three-cells", **data(open="")),
    ]
    return html.Header(
        [
            html.Div(bar, id="bar"),
            html.P(introduction, id="introduction", className="introduction", **data(when="page=explore")),
            html.P(of_circuits, className="introduction", hidden=True, **data(when="page=circuits")),
        ]
    )


def name_without_a_header() -> html.H1:
    """For a screen reader, where the page is embedded or a picture is enlarged."""
    return html.H1(_NAME)


def way_out_of_a_frame() -> html.Footer:
    link = html.A("Open in the full laboratory", href="?", id="full-view", target="_blank", className="help")
    return html.Footer(link)
