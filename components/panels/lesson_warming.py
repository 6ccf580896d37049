"""Computes every stop of a lesson's sliders before the class asks for it."""

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial

from components.hosting.config import Config
from components.hosting.service import Service
from components.panels import live_pictures
from components.panels.controls import slider_stops
from components.panels.lesson import step_settings
from components.panels.lesson_files import read_lesson
from hco_core.base.errors import Cancelled, InputError
from hco_core.formats.settings import Settings, completed, model_in
from hco_core.parallel.cores import Priority

_SIDE_BY_SIDE = 4


def _views_of_sliders(config: Config, name: str) -> Iterator[list[Settings]]:
    """Each step's scene and moves, and then every stop of each slider from where a move takes it."""
    lesson = read_lesson(config.lessons_folder, name)
    for number, step in enumerate(lesson.steps, 1):
        views = [completed(step_settings(lesson, name, number) | view) for view in step.views()]
        yield from ([view] for view in views)
        if step.play == "steer":  # its sliders act on a running state, which is each student's own
            continue
        stops = slider_stops(model_in(step.scene))
        for before, move in zip(views, step.moves, strict=False):
            for key in (key for key in move.set if key in stops):
                yield [before | {key: stop} for stop in stops[key]]


def batches_to_warm(config: Config) -> list[list[Settings]]:
    """The views of the lessons that --warm names, in groups that can be solved side by side."""
    listed: set[str] = set()
    batches = []
    for name in config.warm.replace(",", " ").split():
        try:
            sliders = list(_views_of_sliders(config, name))
        except InputError as error:
            raise InputError(f"--warm: {error}") from None
        for views in sliders:
            new = {key: view for view in views if (key := live_pictures.view_key(config, view)) not in listed}
            listed |= new.keys()
            fresh = list(new.values())
            batches += [fresh[first : first + _SIDE_BY_SIDE] for first in range(0, len(fresh), _SIDE_BY_SIDE)]
    return batches


def warm(service: Service, batches: list[list[Settings]]) -> None:
    """This gives way to visitors as a sweep does. It ends early if the memory for warmed views is full."""

    def compute(views: list[Settings]) -> int:
        if not service.seen_views.has_room_to_warm:
            return 0
        draw = partial(live_pictures.pictures_for_later, service.config, views)
        replies = service.pool.submit(Priority.SWEEP, draw).result()
        for view, reply in zip(views, replies, strict=False):
            service.seen_views.keep_warm(live_pictures.view_key(service.config, view), reply)
        return len(replies)

    try:
        with ThreadPoolExecutor(service.pool.count, "hco-warming") as threads:
            warmed = sum(threads.map(compute, batches))
    except Cancelled:  # the server is closing
        return
    print(f"Warmed {warmed} of {sum(map(len, batches))} views of {service.config.warm}.", flush=True)
