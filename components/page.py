"""The frame that the panels sit in. `data-when` shows a part for a link's value."""

from dash import html

from components.common.markup import static
from components.common.widgets import data
from components.panels import (
    controls,
    export,
    header,
    lesson,
    live,
    live_answers,
    model,
    paper,
    play,
    scorecard,
    share,
    tools,
)


def _explorer() -> html.Div:
    """Effects keep their place on the screen, and only the causes beside or below them scroll."""
    causes = html.Div([lesson.layout(), controls.layout()], id="side")
    effects = html.Div([live.readout(), live.traces(), tools.layout(), play.layout()], id="live")
    return html.Div([causes, effects], id="explorer", **data(when="page=explore,lesson,circuits"))


def layout() -> html.Div:
    pages = [
        static(
            _explorer(),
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
    floating = [
        html.Div(id="messages"),
        html.Div(id="tip", hidden=True),
        share.dialogs(),
        export.dialog_box(),
    ]
    return html.Div(
        [
            static(header.layout(), share.former_floor_notice()),
            html.Main(pages),
            static(header.way_out_of_a_frame(), floating),
            *live_answers.stores(),
        ],
        id="frame",
        disable_n_clicks=True,
    )
