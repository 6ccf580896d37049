"""Which rhythms coexist, and the return map of the live run."""

from functools import partial

from dash import html

from components.hosting.config import Config
from components.hosting.jobs import Work
from components.hosting.limits import check_scenario
from components.hosting.web import Body
from components.tools import Tool, described
from components.widgets import image_buttons, plot, progress_row, rich
from hco_core.cache import cache_key
from hco_core.formats.files import stamp
from hco_core.formats.settings import Settings, scenario_of
from hco_core.plots.recurrence import lag_figure
from hco_core.scenario import Scenario
from hco_core.sweeps.probes import LAG_STARTS, compute_lags
from hco_core.sweeps.study import Point


def lags_layout() -> list:
    help_text = (
        f"The pair is started at {LAG_STARTS} evenly spaced values of the [lag]. Lines that gather at one "
        "level "
        "have found a stable rhythm; several levels are rhythms that coexist. Click a line to load its start."
    )
    return [
        progress_row("lags", "Draw lags", *image_buttons("lags", "the lags")),
        plot("lags", "tall"),
        html.P(rich(help_text), className="help"),
    ]


def returns_layout() -> list:
    help_text = (
        "Each [interspike interval] of the run above against the one before it. A repeating rhythm visits "
        "a few points; an irregular one draws curves or clouds."
    )
    return [
        html.Div(html.Span(image_buttons("returns", "the return map"), className="row end"), className="row"),
        plot("returns", "tall"),
        html.P(rich(help_text), className="help"),
    ]


def _work(settings: Settings, config: Config) -> Work:
    scenario = scenario_of(settings)
    check_scenario(config, scenario)
    return Work(cache_key("lags", scenario), partial(compute_lags, scenario))


def _render(points: list[Point | None], settings: Settings) -> Body:
    finished = [point for point in points if point]
    note = f"{len(finished)} of {len(points)} starts. {described(finished[0].scenario) if finished else ''}"
    return {
        "figure": lag_figure(scenario_of(settings), points),
        "axes": [],
        "note": note,
        "stamp": stamp(settings),
    }


def _scenario_at(points: list[Point | None], place: int) -> Scenario | None:
    return point.scenario if 0 <= place < len(points) and (point := points[place]) else None


LAGS = Tool(_work, _render, _scenario_at)
