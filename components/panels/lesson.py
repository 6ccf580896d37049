"""The guided lesson beside the live plots."""

import re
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
from hco_core.base.errors import InputError
from hco_core.formats.settings import Settings, completed, model_in, settings_text

# The controls that a step needs if its text names them. Those that its moves set, it needs anyway.
_NAMED_CONTROLS = {"play": r"\b(Play|Pulse)\b", "cycle": "Explain a cycle", "chaos": "Is it chaotic"}


def layout() -> html.Section:
    return html.Section(
        [
            html.Div(id="lesson-step"),
            html.Nav(id="lesson-others", **aria(label="Where to go next")),
            html.P(id="lesson-title", className="help"),
            html.Nav(id="lesson-steps", **aria(label="Steps")),
        ],
        id="lesson",
        className="card",
        hidden=True,
        **data(when="page=lesson"),
        **aria(label="Lesson"),
    )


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


def _controls_used(step: Step) -> list[str]:
    """Link keys, and the names in _NAMED_CONTROLS."""
    words = " ".join(" ".join([step.text, step.explain, *(move.say for move in step.moves)]).split())
    used = {name for name, pattern in _NAMED_CONTROLS.items() if re.search(pattern, words)}
    used |= {key for move in step.moves for key in move.set}
    used |= {"chaos" for move in step.moves if "chaotic" in move.shows}
    return sorted(used | ({"play"} if step.play == "steer" else set()))


def _title(folder: Path, name: str) -> str:
    try:
        return read_lesson(folder, name).title
    except InputError:  # opening it says what is wrong
        return name


def _step(lesson: Lesson, name: str, number: int) -> Body:
    step = lesson.steps[number - 1]
    moves = [
        {
            "set": settings_text(move.set, model_in(step.scene)),
            "regime": " ".join(move.shows.partition(",")[0].split()),
            "measures": "chaotic" in move.shows,
            "waitMs": move.wait_ms,
        }
        for move in step.moves
    ]
    return {
        "html": markup(_step_view(step, number)),
        "settings": settings_text(step_settings(lesson, name, number)),
        "play": step.play,
        "moves": moves,
        "uses": _controls_used(step),
    }


@lru_cache(16)  # a whole class asks at every turn of a step
def _steps(lesson: Lesson, name: str) -> list[Body]:
    return [_step(lesson, name, number) for number in range(1, len(lesson.steps) + 1)]


def add_routes(server: flask.Flask, service: Service) -> None:
    folder = service.config.lessons_folder

    @json_route(server, "lesson")
    def whole_lesson(body: Body) -> Body:
        name = (completed(settings_in(body)))["lesson"]
        others = [
            {
                "name": other,
                "title": _title(folder, other),
                "link": f"?{urlencode({'page': 'lesson', 'lesson': other})}",
            }
            for other in lesson_names(folder)
            if other.lower() != name.lower()
        ]
        try:
            lesson = read_lesson(folder, name)
        except InputError as error:
            return {"name": name, "title": "", "steps": [], "others": others, "problem": str(error)}
        steps = _steps(lesson, name)
        about = {"name": name, "title": lesson.title, "next": lesson.next, "olderFormat": lesson.version == 1}
        return about | {"steps": steps, "others": others}
