"""The guided lesson beside the live plots."""

from functools import lru_cache
from pathlib import Path
from typing import Any
from urllib.parse import urlencode

import flask
from dash import html

from components.common.markup import markup
from components.common.widgets import aria, data, rich, toggle
from components.hosting.service import Service
from components.hosting.web import Body, json_route, settings_in
from components.panels.lesson_files import Lesson, Step, lesson_names, read_lesson
from components.panels.lesson_needs import needed
from hco_core.base.bundled import bundled
from hco_core.base.errors import InputError
from hco_core.formats.fields import scenario_keys
from hco_core.formats.settings import Settings, completed, model_in, settings_text


def layout() -> html.Section:
    return html.Section(
        [
            html.Div(id="lesson-step"),
            html.P(id="lesson-title", className="help"),
            html.Nav(id="lesson-steps", **aria(label="Steps")),
        ],
        id="lesson",
        className="card",
        hidden=True,
        **data(when="page=lesson"),
        **aria(label="Lesson"),
    )


def ways_on() -> html.Nav:
    """It follows the controls, so that those stay next to the tasks."""
    return html.Nav(id="lesson-others", className="card", **aria(label="Where to go next"))


def turning() -> html.Nav:
    links = [
        html.A("Back", id="lesson-back", className="button", href="?"),
        html.A("Reset", id="lesson-reset", className="button small", href="?", title="Start this step again"),
        toggle("Settings", "all-settings", "Also show the settings that this step does not use", "small"),
        html.A("Next", id="lesson-next", className="button primary", href="?"),
    ]
    return html.Nav(
        links,
        id="lesson-turning",
        className="card",
        hidden=True,
        **data(when="page=lesson"),
        **aria(label="Turn"),
    )


def step_settings(lesson: Lesson, name: str, number: int) -> Settings:
    if number > len(lesson.steps):
        raise InputError(f"this lesson has {len(lesson.steps)} steps, not {number}")
    return lesson.steps[number - 1].scene | {"page": "lesson", "lesson": name, "step": number}


def _paragraphs(text: str) -> list[html.P]:
    return [html.P(rich(paragraph)) for paragraph in text.split("\n\n")]


def _step_view(step: Step, number: int) -> list[Any]:
    moves = [
        html.Li(
            [
                html.Span("✓ ", className="tick", role="img", hidden=True, **aria(label="Done")),
                *rich(move.say),
                " ",
                html.Button("Do it for me", className="small", **data(move=str(place))),
            ]
        )
        for place, move in enumerate(step.moves)
    ]
    return [
        html.H2(rich(f"{number}. {step.title}"), tabIndex=-1),
        *_paragraphs(step.text),
        html.P([html.B("Predict. "), *rich(step.predict)], className="predict") if step.predict else None,
        html.Ol(moves) if moves else None,
        html.Details([html.Summary("Explain"), *_paragraphs(step.explain)]) if step.explain else None,
    ]


def _title(folder: Path, name: str) -> str:
    try:
        return read_lesson(folder, name).title
    except InputError:  # opening it says what is wrong
        return name


def _step(lesson: Lesson, name: str, number: int) -> Body:
    step = lesson.steps[number - 1]
    model, scene = model_in(step.scene), completed(step.scene)
    # Do it for me restores the rest of the scenario too. A running state, however, is only steered.
    kept = [] if step.play == "steer" else [*scenario_keys(model), *scene["tied"]]

    def texts(settings: Body) -> Body:
        """The value of a tie is kept even where the tie itself is not stated."""
        return settings_text(settings, model) | {
            key: settings[key] for key in settings.keys() & scene["tied"]
        }

    moves = [
        {
            "set": texts(move.set),
            "whole": texts({key: (scene | view)[key] for key in kept} | move.set),
            "ranges": move.ranges,
            "regime": " ".join(move.shows.partition(",")[0].split()),
            "measures": "chaotic" in move.shows,
            "waitMs": move.wait_ms,
        }
        for move, view in zip(step.moves, step.views()[1:], strict=True)
    ]
    return {
        "html": markup(_step_view(step, number)),
        "settings": settings_text(step_settings(lesson, name, number)),
        "play": step.play,
        "moves": moves,
        "uses": needed(step),
    }


@lru_cache(16)  # a whole class asks at every turn of a step
def _steps(lesson: Lesson, name: str) -> list[Body]:
    return [_step(lesson, name, number) for number in range(1, len(lesson.steps) + 1)]


def add_routes(server: flask.Flask, service: Service) -> None:
    folder = service.config.lessons_folder

    @json_route(server, "lesson")
    def whole_lesson(body: Body) -> Body:
        name = (completed(settings_in(body)))["lesson"]
        own = lesson_names(folder)
        # A lesson that comes with the page leads on to the others that do.
        beside = [] if name.lower() in map(str.lower, own) else lesson_names(bundled("lessons"))
        others = [
            {
                "name": other,
                "title": _title(folder, other),
                "link": f"?{urlencode({'page': 'lesson', 'lesson': other})}",
            }
            for other in dict.fromkeys([*own, *beside])
            if other.lower() != name.lower()
        ]
        try:
            lesson = read_lesson(folder, name)
        except InputError as error:
            return {"name": name, "title": "", "steps": [], "others": others, "problem": str(error)}
        steps = _steps(lesson, name)
        about = {"name": name, "title": lesson.title, "next": lesson.next, "olderFormat": lesson.version == 1}
        return about | {"steps": steps, "others": others}
