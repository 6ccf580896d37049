"""The guided lesson beside the live plots."""

from typing import Any
from urllib.parse import urlencode

from dash import Dash, Input, Output, dcc, html

from components.hosting.service import Service
from components.hosting.web import settings_in
from components.lesson_files import Lesson, lesson_names, read_lesson
from components.widgets import aria, data, link, rich
from hco_core.errors import InputError
from hco_core.formats.settings import DEFAULTS, Settings, settings_text


def layout() -> html.Section:
    body = [html.Div(id="lesson-step"), dcc.Store(id="lesson-place")]
    return html.Section(
        body, id="lesson", className="card", **data(when="page=lesson"), **aria(label="Lesson")
    )


def step_settings(lesson: Lesson, name: str, number: int) -> Settings:
    if number > len(lesson.steps):
        raise InputError(f"this lesson has {len(lesson.steps)} steps, not {number}")
    return lesson.steps[number - 1].scene | {"page": "lesson", "lesson": name, "step": number}


def _paragraphs(text: str) -> list[html.P]:
    return [html.P(rich(paragraph)) for paragraph in text.split("\n\n")]


def _step_view(lesson: Lesson, name: str, number: int) -> list[Any]:
    def go(label: str, to: int, kind: str) -> html.A:
        return link(label, step_settings(lesson, name, to), kind)

    here = go("Reset this step", number, "help")
    step, count = lesson.steps[number - 1], len(lesson.steps)
    moves = [
        html.Li(
            [
                *rich(move.say),
                " ",
                html.Button(
                    "Do it for me",
                    className="small",
                    **data(move=urlencode(settings_text(move.set)), keys=" ".join(move.set)),
                ),
            ]
        )
        for move in step.moves
    ]
    turning = [go("Back", number - 1, "button")] if number > 1 else []
    turning += [go("Next", number + 1, "button primary")] if number < count else []
    return [
        html.Nav(
            [go(str(n), n, "here" if n == number else "") for n in range(1, count + 1)],
            className="steps",
            **aria(label="Steps"),
        ),
        html.H2(rich(f"{number}. {step.title}")),
        *_paragraphs(step.text),
        html.P([html.B("Predict. "), *rich(step.predict)], className="predict"),
        html.Ol(moves),
        html.Details([html.Summary("Explain"), *_paragraphs(step.explain)], key=f"{name}-{number}"),
        html.Div([here, html.Span(turning, className="row end")], className="row"),
    ]


def add_callbacks(app: Dash, service: Service) -> None:
    folder = service.config.lessons_folder

    @app.callback(Output("lesson-step", "children"), Input("lesson-place", "data"), prevent_initial_call=True)
    def show(place: Any) -> list[Any]:
        name = ""
        try:
            settings = DEFAULTS | settings_in(place)
            name = settings["lesson"]
            lesson = read_lesson(folder, name)
            view = [html.P(lesson.title, className="help"), *_step_view(lesson, name, settings["step"])]
        except InputError as error:
            view = [html.P(f"This lesson cannot be shown: {error}.", role="alert")]
        others = [other for other in lesson_names(folder) if other != name]
        return view + [
            html.P(
                html.A(
                    f"Lesson: {other}",
                    href=f"?{urlencode({'page': 'lesson', 'lesson': other})}",
                    **data(open=""),
                )
            )
            for other in others
        ]
