"""Noise and periodic drives under More settings, each with one question that a click answers."""

import math
from collections.abc import Callable
from functools import partial

from dash import html

from components.common.item_list import item_list
from components.common.watch import Tool
from components.common.widgets import box, button, data, rich
from components.hosting.config import Config
from components.hosting.jobs import JobSpec
from components.hosting.limits import check_scenario, most_runs, within_the_longest_run
from hco_core.base.cache import cache_key
from hco_core.formats.links import write_query
from hco_core.formats.numbers import number_text
from hco_core.formats.settings import (
    Settings,
    model_in,
    plan_settings,
    scenario_of,
    settings_text,
    sweep_plan_of,
)
from hco_core.model.definition import Model
from hco_core.model.forcing import MAX_NOISE_SEED, forcing_quantities
from hco_core.model.signals import is_noisy
from hco_core.sweeps.engine import Engine, once
from hco_core.sweeps.plans import USUAL_SEEDS, SweepPlan
from hco_core.sweeps.robustness import robustness_plan
from hco_core.sweeps.tongues import tongue_plan

_POINTS_OF_A_FILE = 11


def noise_layout(model: Model) -> html.Div:
    quantities = forcing_quantities(model)

    def number(label: str, key: str) -> html.Div:
        quantity = quantities[key]
        title = f"{label} ({quantity.unit})" if quantity.unit else label
        return box(title, key, f"{quantity.meaning}: {quantity.allowed}")

    buttons = [
        button("Add noise", "noise-switch", **data(amount=number_text(model.controls.noise))),
        button("Another seed", "noise-reseed", **data(most=str(MAX_NOISE_SEED))),
    ]
    conductance = model.roles.slow_conductance
    along = model.parameters[conductance].symbol if conductance else "the Diagram’s parameter"
    own = "The file has noise of its own, which the seed fixes too."
    return html.Div(
        [
            html.H2("Noise"),
            html.Div(buttons, className="row"),
            number("Amount", "noise"),
            number("Correlation time", "noise_tau"),
            box("Seed", "noise_seed", "The same seed gives the same noise"),
            html.Div(number("Clock at the start", "signal_start"), id="signal-start", hidden=True),
            html.P(own, className="help") if model.numerics.white_noises else None,
            button("How robust is the rhythm?", "robustness-plan"),
            html.P(rich(f"Its [jitter] and [survival] over many seeds, along {along}."), className="help"),
        ],
        id="noise",
        className="items",
    )


def pulses_layout(model: Model) -> html.Div:
    length_ms, amplitude = model.controls.pulse
    units = {"Start": model.units.time, "Length": model.units.time, "Current": model.units.current}
    return item_list("pulse", units, length=length_ms, amplitude=amplitude)


def drives_layout(model: Model) -> html.Div:
    units = {"Period": model.units.time, "Amplitude": model.units.current}
    terms = "An [Arnold tongue] is where a sine wave of current [entrains|entrainment] the rhythm."
    tongues = [button("Draw the Arnold tongues", "tongues-plan"), html.P(rich(terms), className="help")]
    return item_list("drive", units, tongues, amplitude=model.controls.drive)


def _planning(plan: Callable[[Config, Settings, Engine], Settings]) -> Tool:
    """A tool whose result is the settings of a diagram or a map, which the page then draws."""

    def spec(settings: Settings, config: Config) -> JobSpec:
        check_scenario(config, scenario_of(settings))
        key = cache_key(plan.__name__, write_query(settings))
        return JobSpec(key, partial(once, plan, config, settings), is_brief=True)

    return Tool(spec, lambda planned, _: {"settings": settings_text(planned)})


def _tongues(config: Config, settings: Settings, engine: Engine) -> Settings:
    """With shorter runs and fewer cells, if the server's limits ask for that."""
    plan = within_the_longest_run(config, tongue_plan(scenario_of(settings), engine))
    size = min(plan.x.count, config.max_map_size, math.isqrt(most_runs(config, plan)))
    return plan_settings(plan) | {"size": max(size, 2), "colour": "entrainment"}


def _along_the_diagrams_axis(settings: Settings) -> SweepPlan:
    """A file does not say which conductance causes rebound."""
    noise = {} if is_noisy(scenario_of(settings)) else {"noise": model_in(settings).controls.noise}
    return sweep_plan_of(settings | noise | {"points": _POINTS_OF_A_FILE, "carry": "same", "overlay": "none"})


def _robustness(config: Config, settings: Settings, _: Engine) -> Settings:
    """With shorter runs and fewer seeds, if the server's limits ask for that."""
    is_known = model_in(settings).roles.slow_conductance
    plan = robustness_plan(scenario_of(settings)) if is_known else _along_the_diagrams_axis(settings)
    plan = within_the_longest_run(config, plan)
    seeds = min(USUAL_SEEDS, most_runs(config, plan) // plan.size - 1)
    return plan_settings(plan) | {"seeds": max(seeds, 2), "show": "jitter", "follow": False}


TOOLS = {"tongues": _planning(_tongues), "robustness": _planning(_robustness)}
