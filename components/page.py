"""The frame that the panels sit in. `data-when` shows a part for a link's value."""

from collections.abc import Sequence
from typing import Any

from dash import html

from components.common.markup import markup, static
from components.common.widgets import data
from components.hosting.models import Listed
from components.panels import (
    animals,
    controls,
    export,
    header,
    lesson,
    live,
    live_answers,
    model,
    own_model,
    paper,
    play,
    scorecard,
    share,
    tools,
)
from hco_core.model.builtin import BUILT_IN, DEFAULT_MODEL
from hco_core.model.definition import Model
from hco_core.model.from_file.file_model import FileModel


def _explorer(chosen: Model, listed: Sequence[Listed]) -> html.Div:
    causes = html.Div(
        [lesson.layout(), controls.layout(chosen, listed), lesson.ways_on(), lesson.turning()], id="side"
    )
    run = html.Div([live.readout(chosen), live.traces(chosen), play.layout(chosen)], id="run")
    effects = html.Div([run, tools.layout(chosen)], id="live")
    return html.Div([causes, effects], id="explorer", **data(when="page=explore,lesson,circuits"))


def _parts(chosen: Model, listed: Sequence[Listed]) -> list[Any]:
    pages = [
        _explorer(chosen, listed),
        html.Div(animals.layout(), id="animals", hidden=True, **data(when="page=animals")),
        html.Div(paper.layout(), id="paper", hidden=True, **data(when="page=paper")),
        *(
            html.Div(content, id=name, className="card sheet", hidden=True, **data(when=f"page={name}"))
            for name, content in (("scorecard", scorecard.layout()), ("model", model.layout(chosen, listed)))
        ),
    ]
    floating = [
        html.Div(id="messages"),
        html.Div(id="tip", hidden=True),
        share.dialogs(chosen),
        own_model.roles_dialog(chosen) if isinstance(chosen, FileModel) else None,
        export.dialog_box(),
    ]
    return [
        header.layout(chosen),
        share.former_floor_notice(),
        html.Main([header.name_without_a_header(), *pages], id="main", tabIndex=-1),
        header.way_out_of_a_frame(),
        floating,
    ]


def layout(listed: Sequence[Listed] = ()) -> html.Div:
    """Dash has one layout, which is the default model's."""
    return html.Div(
        [static(*_parts(BUILT_IN[DEFAULT_MODEL], listed)), *live_answers.stores()],
        id="frame",
        disable_n_clicks=True,
    )


def markup_in_place_of_the_layout(chosen: Model, listed: Sequence[Listed] = ()) -> str | None:
    return None if chosen.name == DEFAULT_MODEL else markup(_parts(chosen, listed))
