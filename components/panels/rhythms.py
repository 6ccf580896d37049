"""Which rhythms coexist, and the return map of the live run."""

from functools import partial

from dash import html

from components.common.watch import Tool, drawn_note
from components.common.widgets import picture_pane, plot, save_button, term
from components.hosting.config import Config
from components.hosting.jobs import Work
from components.hosting.limits import check_scenario
from components.hosting.web import Body
from hco_core.cache import cache_key
from hco_core.formats.files import stamp
from hco_core.formats.settings import Settings, scenario_of
from hco_core.plots.recurrence import lag_figure
from hco_core.scenario import Scenario
from hco_core.sweeps.probes import LAG_STARTS, compute_lags
from hco_core.sweeps.study import Point


def lags_layout() -> list:
    help_text = (
        f"Which rhythms coexist? The pair is started at {LAG_STARTS} evenly spaced values of the [lag]. "
        "Lines that gather at one level have found a stable rhythm. Click a line to see its traces."
    )
    return picture_pane("lags", "lags", [], help_text)


def returns_layout() -> list:
    foot = [html.H2(term("Return map")), save_button("the return map", "returns")]
    return [plot("returns"), html.Div(foot, className="row foot")]


def _work(settings: Settings, config: Config) -> Work:
    scenario = scenario_of(settings)
    check_scenario(config, scenario)
    return Work(cache_key("lags", scenario), partial(compute_lags, scenario))


def _render(points: list[Point | None], settings: Settings) -> Body:
    finished, figure = [point for point in points if point], lag_figure(scenario_of(settings), points)
    done = f"{len(finished)} of {len(points)} starts"
    note = drawn_note(figure, done, finished[0].scenario) if finished else f"{done}."
    return {"figure": figure, "axes": [], "note": note, "stamp": stamp(settings)}


def _scenario_at(points: list[Point | None], place: int) -> Scenario | None:
    return point.scenario if 0 <= place < len(points) and (point := points[place]) else None


LAGS = Tool(_work, _render, _scenario_at)
