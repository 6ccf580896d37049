"""Which rhythms coexist, and the return map of the live run."""

from functools import partial

from dash import html

from components.common.panes import Caption, drawn_pane, how_to_read, pane
from components.common.watch import Tool, drawn_note, job_for
from components.common.widgets import box, data, rich
from components.hosting.config import Config
from components.hosting.jobs import JobSpec
from components.hosting.limits import check_scenario, check_starts
from components.hosting.web import Body
from components.panels import meanings
from hco_core.analysis.rhythm import UNLOCKED
from hco_core.export.tables import Table, lag_table
from hco_core.formats.links import drawn_settings
from hco_core.formats.settings import Settings, scenario_of, search_plan_of
from hco_core.formats.stamps import stamp
from hco_core.model.parameters import MAX_NEURONS
from hco_core.model.scenario import model_of, paced_ms
from hco_core.plots.lag_map import lag_map_figure, named_count
from hco_core.plots.recurrence import lag_figure
from hco_core.sweeps.lag_starts import LAG_STARTS
from hco_core.sweeps.rhythm_search import LagMap
from hco_core.sweeps.study import Point

_SHOWN_MS = 2000  # of a start that was clicked: the rhythm that it ends in


def lags_layout() -> list:
    fields = [
        html.Div(box(label, key), **data(neurons=neurons))
        for label, key, neurons in (
            ("Starts a side", "grid", "3-3"),
            ("Starts", "starts", f"4-{MAX_NEURONS}"),
            ("Seed", "seed", f"4-{MAX_NEURONS}"),
            ("Cycles", "cycles", f"3-{MAX_NEURONS}"),
        )
    ]
    explanations = {
        "1-2": f"The pair is started at {LAG_STARTS} evenly spaced values of the [lag]. Lines that gather at "
        "one level have found a stable rhythm. Click a line to see its traces.",
        "3-3": "This is the [phase-lag map]. Each dot is a start, and its line leads to the rhythm that it "
        "reaches: a star. The edges wrap round. Click any of them to load that run.",
        f"4-{MAX_NEURONS}": "The neurons are started at random lags. Each row is a rhythm that was reached, "
        "with its share of the starts and each neuron's lag. Click a row to load it.",
    }
    helps = [html.P(rich(text), **data(neurons=key)) for key, text in explanations.items()]
    caption = Caption("Lags", "lags", "It shows which rhythms coexist at the same settings.", "bursters")
    return drawn_pane("lags", caption, fields, how_to_read("", *helps))


def returns_layout() -> list:
    return pane("returns", Caption("[Return map]", "return map"))


def _job_spec(settings: Settings, config: Config) -> JobSpec:
    scenario = scenario_of(settings)
    check_scenario(config, scenario)
    if scenario.neurons <= 2:
        return job_for("lags", settings)
    plan = search_plan_of(settings)
    shortest = scenario.replace(duration=model_of(scenario).duration.low)
    check_starts(config, plan.size, shortest)  # their length is not known yet
    return job_for("lags", settings, check=partial(check_starts, config, plan.size))


def _render(result: list[Point | None] | LagMap, settings: Settings) -> Body:
    if isinstance(result, LagMap):
        plan, finished = search_plan_of(settings), [trajectory.point for trajectory in result.trajectories]
        figure, done = lag_map_figure(plan, result), f"{len(finished)} of {plan.size} starts"
        rhythms = result.rhythms
        if finished and all(point.regime == UNLOCKED for point in finished):
            done += " do not lock"
        else:
            done += f" reach {len(rhythms)} rhythm{'s' * (len(rhythms) != 1)}"
        done += f" (the largest {named_count(plan)} are named)" * (len(rhythms) > named_count(plan))
        done += f"; {unsettled} had not settled" if (unsettled := sum(r.unsettled for r in rhythms)) else ""
        made_by = stamp(drawn_settings(plan))
        meaning = meanings.of_lag_map(result, len(finished) == plan.size)
    else:
        finished, figure = [point for point in result if point], lag_figure(scenario_of(settings), result)
        done, made_by = f"{len(finished)} of {len(result)} starts", stamp(settings)
        meaning = meanings.of_pair_lags(finished if all(result) else [])
    note = drawn_note(figure, done, finished[0].scenario) if finished else f"{done}."
    return {"figure": figure, "axes": [], "meaning": meaning, "note": note, "stamp": made_by}


def _view_at(result: list[Point | None] | LagMap, place: int) -> Settings | None:
    if not isinstance(result, LagMap):
        return vars(point.scenario) if 0 <= place < len(result) and (point := result[place]) else None
    for trajectory in result.trajectories:
        if trajectory.start == place:
            end_ms = trajectory.point.scenario.duration
            return vars(trajectory.point.scenario) | {
                "zoom": (max(end_ms - paced_ms(trajectory.point.scenario, _SHOWN_MS), 0), end_ms)
            }
    return None


def _tables(result: list[Point | None] | LagMap) -> dict[str, Table]:
    return {"cycles": lag_table(result)} if isinstance(result, LagMap) and result.trajectories else {}


LAGS = Tool(_job_spec, _render, _view_at, _tables)
