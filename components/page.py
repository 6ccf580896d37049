"""The frame: header, pages and the tabs under the live view. `data-when` shows a part for a link's value."""

from typing import Any

from dash import html

from components import controls, diagram, lesson, live, maps, model, paper, rhythms, scorecard, share
from components.markup import static
from components.widgets import aria, button, data, term, toggle

_PAGES = {"explore": "Explore", "paper": "Paper", "scorecard": "Scorecard", "model": "Model"}


def _header() -> html.Header:
    pages: list[Any] = [html.Button(label, **data(set=f"page={name}")) for name, label in _PAGES.items()]
    pages.insert(
        1, html.A("Lesson", href="?page=lesson", id="lesson-link", className="button", **data(open=""))
    )
    looks = [
        toggle("Presenter", "presenter", "Large type and thick lines"),
        toggle("Dark", "dark", "Dark theme"),
    ]
    return html.Header(
        [
            html.H1(term("Half-center oscillator")),
            html.Nav(pages, className="tabs", **aria(label="Pages")),
            html.Div([*share.buttons(), *looks], className="row end"),
        ]
    )


def _tools() -> html.Section:
    tools = {
        "diagram": ("Diagram", diagram.layout()),
        "map": ("Map", maps.layout()),
        "lags": ("Coexisting rhythms", rhythms.lags_layout()),
        "returns": ("Return map", rhythms.returns_layout()),
    }
    tabs = [html.Button(label, **data(set=f"tool={name}")) for name, (label, _) in tools.items()]
    loaded: list[Any] = [
        html.Span(id="loaded-text"),
        " ",
        button("Show its traces ↑", "loaded-show", "small"),
    ]
    return html.Section(
        [
            html.Nav(tabs, className="tabs", **aria(label="Tools")),
            *(
                html.Div(content, className="stack", **data(when=f"tool={name}"))
                for name, (_, content) in tools.items()
            ),
            html.P(loaded, id="loaded", hidden=True),
        ],
        id="tools",
        className="card",
        **aria(label="Diagrams and maps"),
    )


def layout() -> html.Div:
    explorer = [lesson.layout(), static(controls.layout(), live.layout(), _tools()), *live.stores()]
    pages = [
        html.Div(explorer, id="explorer", disable_n_clicks=True, **data(when="page=explore,lesson")),
        static(
            html.Div(paper.layout(), id="paper", hidden=True, **data(when="page=paper")),
            html.Div(
                scorecard.layout(),
                id="scorecard",
                className="card sheet",
                hidden=True,
                **data(when="page=scorecard"),
            ),
        ),
        html.Div(model.layout(), id="model", className="card sheet", hidden=True, **data(when="page=model")),
    ]
    return html.Div(
        [
            static(_header(), share.former_floor_notice()),
            html.Main(pages),
            static(html.Div(id="messages"), html.Div(id="tip", hidden=True), share.dialogs()),
        ]
    )
