"""From a view's settings to the answer that the page shows. This runs on a worker, so it imports no Dash."""

import json
from collections.abc import Iterator
from contextlib import suppress
from functools import cache, partial
from typing import Any

from components.common import rounding
from components.hosting.config import Config
from components.hosting.run_source import run_source
from components.hosting.seen_views import Reply
from components.panels import forced_meanings, meanings
from components.panels.lesson_files import read_lesson
from components.panels.lesson_scales import StepScales
from hco_core.analysis.lasting import longer_runs
from hco_core.analysis.nullclines import has_a_phase_plane
from hco_core.analysis.readings import readings
from hco_core.analysis.rhythm import as_read, names_of
from hco_core.base.cache import cache_key
from hco_core.base.errors import Cancelled, InputError, SolverError
from hco_core.formats.fields import scenario_keys
from hco_core.formats.links import write_query
from hco_core.formats.settings import (
    DEFAULTS,
    Settings,
    canonical,
    completed,
    model_in,
    scenario_of,
    settings_text,
)
from hco_core.formats.stamps import stamp
from hco_core.model.scenario import Scenario, circuit_of, model_of, stated_fields, work_per_ms
from hco_core.model.signals import ignored_note, is_forced
from hco_core.parallel.cores import Turn
from hco_core.plots.ranges import ranges_sentence
from hco_core.plots.view import Runner, run_behind, run_figures
from hco_core.runs.cycle import last_cycle
from hco_core.runs.run import Run, interim_summary
from hco_core.solver.single import Sampling
from hco_core.sweeps.axes import axes_of, axis_value, neurons_needed

Body = dict[str, Any]
_LONGEST_AHEAD_MS = 20_000  # of a pair; a longer run costs too much for a guess
_SMALL_PARTS_BYTES = 40_000  # what a reply's dictionaries take in memory beyond their text
_step_scales = cache(StepScales)
# What a live view depends on besides its scenario. `wanted` in assets/js/common/runs.js sends the same keys.
_LOOKS = ("current", "h_scale", "zoom", "cycle", "compare", "orbit_ms", "traces", "page", "lesson", "step")


def warm_up() -> None:
    rounding.speller()


def _as_asked(settings: Settings) -> Settings:
    """Without the keys that have no effect on the live view."""
    settings = completed(canonical(settings))
    keys = [*scenario_keys(model_in(settings)), *settings["tied"], *_LOOKS]
    keys += ["tool"] if settings["tool"] == "returns" else []
    return {key: settings[key] for key in keys}


def view_key(config: Config, settings: Settings) -> str:
    """Equal for two views that get the same reply. A lesson's step sets the scales, and can be edited."""
    step_views = []
    if settings["page"] == "lesson":
        with suppress(InputError, IndexError):
            step_views = (
                read_lesson(config.lessons_folder, settings["lesson"]).steps[settings["step"] - 1].views()
            )
    return cache_key(write_query(_as_asked(settings)), step_views)


def onward(run: Run) -> Settings:
    """The settings that carry on from where a run ends."""
    scenario = run.scenario
    clock = {"signal_start": scenario.signal_start + scenario.duration} if is_forced(scenario) else {}
    return {"initial": run.final_state, "pulses": (), **clock}


def _start_for_the_plane(scenario: Scenario) -> list[float] | None:
    """A click on the plane changes the first two numbers, which must be those of a cell that it shows."""
    circuit = circuit_of(scenario)
    return [*circuit.start.tolist(), *circuit.partner_start] if has_a_phase_plane(circuit.models[0]) else None


def _described(run: Run, settings: Settings) -> Body:
    model = model_of(run.scenario)
    axes = (
        name
        for name in axes_of(model.name)
        if neurons_needed(model.name, name) <= max(run.scenario.neurons, 2)
    )
    summary, plane = run.summary, meanings.of_plane(model, run.rhythm)
    if settings["orbit_ms"]:
        ignored = ignored_note(scenario_of(settings))
        summary = f"On a periodic orbit: {summary[0].lower()}{summary[1:]} {ignored}".strip()
    plane = forced_meanings.ignoring(plane, "The curves ignore", run.scenario)
    return {
        "summary": summary,
        "names": names_of(run.rhythm),
        "readings": readings(run.rhythm, model=model),
        "meanings": {
            "lissajous": meanings.of_curve(model, run.rhythm),
            **({"plane": plane} if has_a_phase_plane(model) else {}),
            "gait": meanings.of_gait(as_read(run.rhythm), circuit_of(run.scenario).names),
            **({"ranges": ranges_sentence(run)} if model.animal and model.animal.ranges else {}),
            "returns": meanings.of_intervals(run.rhythm),
        },
        "axes": {name: axis_value(run.scenario, name) for name in (*axes, *run.scenario.tied)},
        "onward": settings_text(onward(run), model),
        "start": _start_for_the_plane(run.scenario),
        "periodMs": run.rhythm.period_ms,
        "hasCycle": last_cycle(run) is not None,
        "stamp": stamp(settings | {key: DEFAULTS[key] for key in ("page", "lesson", "step")}),
    }


def _further_look(run: Run) -> Body | None:
    """What the page should ask about once it has drawn the run, and say in the meantime."""
    if not longer_runs(run.scenario, run.rhythm):
        return None
    return {"settings": settings_text(stated_fields(run.scenario)), "summary": interim_summary(run)}


def _picture(config: Config, settings: Settings, runner: Runner, for_scales: Runner) -> Reply:
    settings = completed(_as_asked(settings))
    run, figures = run_figures(settings, runner)
    if settings["page"] == "lesson" and "story" not in figures["voltage"]["layout"]["meta"]:
        figures = _step_scales(config.lessons_folder).hold(figures, settings, for_scales)
    body = _described(run, settings) | {
        "figures": {name: rounding.for_the_screen(figure) for name, figure in figures.items()},
        "further": None if settings["orbit_ms"] else _further_look(run),
        "cacheProblem": run_source(config).cache.problem,
    }
    return Reply(body, len(json.dumps(body, allow_nan=False)) + _SMALL_PARTS_BYTES)


def picture(config: Config, settings: Settings, in_a_crowd: bool, turn: Turn) -> Reply:
    source = run_source(config)
    shared = partial(source.shared, turn, in_a_crowd)
    runner = partial(source.alone, turn, orbit_ms=settings["orbit_ms"]) if settings["orbit_ms"] else shared
    return _picture(config, settings, runner, shared)


def _side_by_side(config: Config, views: list[Settings], turn: Turn, keep_runs: bool) -> Iterator[Reply]:
    source = run_source(config)
    ready = source.together(turn, list(map(run_behind, views)), keep_runs)

    def runner(scenario: Scenario, sampling: Sampling) -> Run:
        turn()
        return ready.get((scenario, sampling)) or source.alone(turn, scenario, sampling, keep=keep_runs)

    return (_picture(config, view, runner, runner) for view in views)


def pictures_ahead(config: Config, views: list[Settings], turn: Turn) -> list[Reply]:
    """As many as there is time for. A fault is told if its view is really asked for."""
    replies: list[Reply] = []
    with suppress(Cancelled, InputError, SolverError):
        scenarios = map(scenario_of, views)
        if all(scenario.duration * work_per_ms(scenario) <= _LONGEST_AHEAD_MS for scenario in scenarios):
            replies.extend(_side_by_side(config, views, turn, keep_runs=True))
    return replies


def pictures_for_later(config: Config, views: list[Settings], turn: Turn) -> list[Reply]:
    """Up to the first that fails. Their runs are not stored, since a whole lesson's would fill the cache."""
    replies: list[Reply] = []
    with suppress(InputError, SolverError):
        if not any(view["orbit_ms"] for view in views):
            replies.extend(_side_by_side(config, views, turn, keep_runs=False))
    return replies
