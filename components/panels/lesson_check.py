"""Runs lessons as a class would, and says where they do not show what they promise."""

import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import NamedTuple

from components.common.widgets import unexplained_terms
from components.hosting.config import Config
from components.hosting.limits import check_scenario
from components.panels.controls import slider_stops
from components.panels.lesson_files import Move, Step, lesson_files, no_lessons, read_lesson
from components.panels.lesson_needs import unmet_needs
from components.panels.live_pictures import onward
from hco_core.analysis.lasting import name_lasts
from hco_core.analysis.readings import NONE, readings
from hco_core.analysis.rhythm import names_of
from hco_core.api.mechanisms import handover
from hco_core.api.simulations import lyapunov, simulate
from hco_core.base.errors import InputError, SolverError
from hco_core.formats.fields import KEYS
from hco_core.formats.settings import Settings, model_in, scenario_of
from hco_core.model.animals import ANIMALS
from hco_core.model.scenario import unknown_name
from hco_core.plots.handover import MECHANISM_COLOURS
from hco_core.plots.maps import REGIME_COLOURS
from hco_core.runs.run import Run


def _hands_over_by(mechanism: str, run: Run) -> bool:
    return handover(run.scenario, progress=False).mechanism == mechanism


_REGIMES = [regime for regime in REGIME_COLOURS if regime != "failed"]
_REGIMES += [label for model in ANIMALS.values() if model.animal for label in model.animal.labels]
_RATIO = re.compile(r"^\d+(:\d+)+")
_BURST_SIZE = re.compile(r"(\d+) spikes")
_REMARKS: dict[str, Callable[[Run], bool]] = {
    "rebounds": lambda run: "rebounds with" in run.summary,
    "no rebound": lambda run: "no rebound spike" in run.summary,
    **{name: partial(_hands_over_by, name) for name in MECHANISM_COLOURS},
    "chaotic": lambda run: lyapunov(run.scenario, progress=False).chaotic,
    "not chaotic": lambda run: not lyapunov(run.scenario, progress=False).chaotic,
}


class Finding(NamedTuple):
    text: str
    is_a_fault: bool = True  # or only advice


def _promised(shows: str) -> tuple[str, list[str]]:
    regime, *remarks = (" ".join(words.split()) for words in shows.split(","))
    if _RATIO.sub("n:m", regime) not in _REGIMES:
        raise unknown_name("regime in shows,", regime, _REGIMES)
    for remark in {each for each in remarks if not _BURST_SIZE.fullmatch(each)} - _REMARKS.keys():
        raise unknown_name("remark in shows,", remark, _REMARKS)
    return regime, remarks


def _holds(remark: str, run: Run) -> bool:
    if size := _BURST_SIZE.fullmatch(remark):
        return set(run.rhythm.neurons[0].spikes_per_burst) == {int(size[1])}
    return _REMARKS[remark](run)


def _unkept(run: Run, regime: str, remarks: list[str]) -> Iterator[str]:
    if regime not in names_of(run.rhythm):
        yield f"shows says {regime}, but the run gives {run.rhythm.known_as or run.rhythm.name}"
    elif not name_lasts(run.rhythm):
        yield f"the run has not settled into {regime}: give it a longer duration"
    yield from (f"shows says {word}, which the run is not" for word in remarks if not _holds(word, run))


def _findings_at_the_ends(move: Move, where: str, run: Run, regime: str) -> Iterator[Finding]:
    """Of the range that a move's words allow. A student who goes there would wait for a tick in vain."""
    for key, ends in move.ranges.items():
        for end in ends:
            with suppress(InputError, SolverError):
                found = simulate(run.scenario.replace(**{key: end}), progress=False).rhythm
                if regime not in names_of(found):
                    yield Finding(
                        f"{where}: at {key} = {end:g} the run gives {names_of(found)[-1]}", is_a_fault=False
                    )


def step_findings(step: Step, config: Config) -> Iterator[Finding]:
    prose = " ".join(re.sub(r"[][]", "", f"{step.text} {step.explain}").lower().split())
    carried: Settings = {}
    with_values: set[str] = set()
    promises = [step.shows, *(move.shows for move in step.moves)]
    for place, (settings, shows) in enumerate(zip(step.views(), promises, strict=True)):
        where = f"move {place}" if place else "scene"
        try:
            regime, remarks = _promised(shows)
            scenario = scenario_of(settings | carried)
            check_scenario(config, scenario)
            run = simulate(scenario, progress=False)
            yield from (Finding(f"{where}: {fault}") for fault in _unkept(run, regime, remarks))
        except (InputError, SolverError) as error:
            yield Finding(f"{where}: {error}")
            continue
        numbers = readings(run.rhythm, model=model_in(settings))
        with_values |= {name for name, text in numbers.items() if text != NONE}
        if place and not carried:
            yield from _findings_at_the_ends(step.moves[place - 1], where, run, regime)
        if step.play == "steer":
            carried = onward(run)
        if regime not in prose and remarks[:1] != ["rebounds"]:
            yield Finding(f"{where}: neither text nor explain names {regime}", is_a_fault=False)
    yield from map(Finding, unmet_needs(step, with_values))
    stops = slider_stops(model_in(step.scene))
    for place, move in enumerate(step.moves, 1):
        for key, value in move.set.items():
            if key in stops and float(value) not in stops[key]:
                yield Finding(
                    f"move {place}: the slider of {key} has no stop at {float(value):g}", is_a_fault=False
                )
    texts = (step.title, step.text, step.predict, step.explain, *(move.say for move in step.moves))
    for word in unexplained_terms(" ".join(texts)):
        yield Finding(f"[{word}] is not in the glossary, so it keeps its brackets", is_a_fault=False)


def _findings(name: str, path: Path, config: Config) -> Iterator[Finding]:
    try:
        KEYS["lesson"].read(name, "lesson")
    except InputError:
        yield Finding(f"{path.name}: no link can name it; use at most 60 letters, digits and dashes")
    try:
        lesson = read_lesson(path.parent, name)
    except InputError as error:
        yield Finding(str(error))
        return
    if lesson.next and lesson.next.lower() not in map(str.lower, lesson_files(path.parent)):
        yield Finding(
            f"{path.name}: next names {lesson.next!r}, which is not in the folder", is_a_fault=False
        )
    for number, step in enumerate(lesson.steps, 1):
        for finding in step_findings(step, config):
            yield finding._replace(text=f"{path.name}, step {number}, {finding.text}")


def check_lessons(config: Config) -> None:
    """Prints a line for each finding, and for each lesson without a fault."""
    folder, faults = config.lessons_folder, 0
    if not (files := lesson_files(folder)):
        raise InputError(f"{str(folder)!r}: {no_lessons(folder)}")
    for name, path in files.items():
        findings = list(_findings(name, path, config))
        for text, is_a_fault in findings:
            print(text if is_a_fault else f"{text} (advice only)", flush=True)
        faults += (own := sum(finding.is_a_fault for finding in findings))
        if not own:
            print(f"{path.name}: every step shows what it says", flush=True)
    if faults:
        raise InputError(f"the lessons in {str(folder)!r} have {faults} fault{'s' * (faults > 1)}")
