"""What a link shows, as one HTML file for a reader who cannot reach the server."""

from collections.abc import Callable, Iterator
from functools import partial
from html import escape
from typing import Any

from hco_core.analysis.readings import READING_NAMES, readings
from hco_core.base.errors import InputError, NotApplicable
from hco_core.export.offline import page_html, plots_html, text_html, values_html
from hco_core.formats.fields import NESTED_LINK_KEYS
from hco_core.formats.links import LOCAL_ADDRESS, read_link, write_query
from hco_core.formats.settings import (
    Settings,
    completed,
    scenario_of,
)
from hco_core.formats.stamps import stamp
from hco_core.mechanisms.orbit_search import held_on_orbit
from hco_core.model.scenario import is_plain, model_of
from hco_core.model.signals import ignored_note
from hco_core.paper.panels import compute_figure
from hco_core.plots.circuit import circuit_figure
from hco_core.plots.style import meta_of
from hco_core.plots.view import Runner, run_figures
from hco_core.reports.paper import caption_html, panel_html
from hco_core.reports.pictures import PICTURES
from hco_core.sweeps.engine import Engine, Progress, once
from hco_core.sweeps.ensemble_wording import trend_sentence
from hco_core.sweeps.probes import checked_run

# The result of a tool, by the tool's name and the settings that it was drawn from.
Results = Callable[[str, Settings], Any]
_HOW_TO_ZOOM = "Drag over a plot to zoom in, and double-click to zoom out."


def compute_drawn(tool: str, settings: Settings, engine: Engine) -> Iterator[Progress[Any]]:
    if tool == "paper":
        return compute_figure(settings["figure"], settings["tau_h_floor"], engine)
    if tool == "lasting":
        return once(checked_run, scenario_of(settings), engine)
    return PICTURES[tool].work(settings)(engine)


def runner_for(settings: Settings, engine: Engine) -> Runner:
    """A view with `orbit_ms` shows the orbit of that period, in place of a free run."""
    if orbit_ms := settings.get("orbit_ms"):
        return partial(held_on_orbit, orbit_ms, cache=engine.cache, checkpoint=engine.checkpoint)
    return engine.run


def view_html(settings: Settings, runner: Runner, results: Results) -> bytes:
    """The run with every picture drawn beside it or, on the Paper page, that figure."""
    settings = completed(settings)
    if settings["page"] == "paper":
        caption = caption_html(settings["figure"], settings["tau_h_floor"])
        body = [caption, *map(panel_html, results("paper", settings))]
    else:
        body = [*_run_html(settings, runner, results), *_pictures_html(settings, results)]
    link = f'<a href="{LOCAL_ADDRESS}?{escape(write_query(settings))}">Open in a local dashboard</a>'
    made_by = stamp(settings)
    footer = f"<p><small>{_HOW_TO_ZOOM} Made by {escape(made_by.partition(' link ')[0])}. {link}.</small></p>"
    return page_html("The half-center oscillator", [*body, footer], made_by)


def _run_html(settings: Settings, runner: Runner, results: Results) -> Iterator[str]:
    run, figures = run_figures(settings, runner, whole=True)
    run = run if settings["orbit_ms"] else results("lasting", settings)
    numbers = ", ".join(
        f"{READING_NAMES.get(name, name)} {text}"
        for name, text in readings(run.rhythm, model=model_of(run.scenario)).items()
    )
    story = meta_of(figures["voltage"]).get("story", "")
    if settings["orbit_ms"] and (note := ignored_note(scenario_of(settings))):
        story = f"{story} {note}"
    yield f"<h2>{text_html(run.summary)}</h2><p>{text_html(f'Measured: {numbers}. {story}')}</p>"
    is_wired_by_hand = not is_plain(run.scenario)
    if settings["page"] == "circuits" or run.scenario.neurons > 2 or is_wired_by_hand:
        yield plots_html([circuit_figure(run.scenario)])
    yield plots_html(figure for name, figure in figures.items() if name != "unkicked")
    yield values_html(figures["voltage"])


def _pictures(settings: Settings) -> Iterator[tuple[str, Settings]]:
    """Each tool that has a picture, with what that is drawn from."""
    if settings["tool"] in PICTURES.keys() - NESTED_LINK_KEYS:
        yield settings["tool"], settings
    yield from ((tool, drawn_from(tool, settings)) for tool in filter(settings.get, NESTED_LINK_KEYS))


def drawn_from(tool: str, settings: Settings) -> Settings:
    """The settings of a view's picture: those that it was drawn with, if it has been, or else the view's."""
    if tool not in NESTED_LINK_KEYS or not settings[tool]:
        return settings
    nested, problems = read_link(settings[tool])
    if problems:
        raise InputError(f"in the link's {tool}, {problems[0]}")
    return completed(nested) | {key: settings[key] for key in ("show", "colour", "seeds")}


def _meaning(tool: str, drawn: Settings, result: Any) -> str:
    """A diagram or a map says in its caption which of its parts ignore the noise."""
    sentences = [getattr(result, "summary", "")]
    if PICTURES[tool].ignores_forcing:
        sentences.append(ignored_note(scenario_of(drawn)))
    if tool == "diagram" and drawn["show"] in ("jitter", "survival"):
        sentences.append(trend_sentence(result))
    return " ".join(filter(None, sentences))


def _pictures_html(settings: Settings, results: Results) -> Iterator[str]:
    for tool, drawn in _pictures(settings):
        try:
            result = results(tool, drawn)
        except NotApplicable as reason:
            yield f"<p>{text_html(f'No picture for {tool}: {reason}.')}</p>"
            continue
        picture = PICTURES[tool]
        figure = picture.draw(result, drawn)
        missing, size = picture.missing(result, drawn) if picture.missing else (0, 1)
        yield f"<h2>{text_html(meta_of(figure)['description'])}</h2>"
        yield f"<p>{text_html(meaning)}</p>" if (meaning := _meaning(tool, drawn, result)) else ""
        yield f"<p>{missing} of {size} points had not been computed.</p>" if missing else ""
        yield plots_html([figure])
        yield values_html(figure)
