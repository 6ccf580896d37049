"""The commands that read a recording and look for the models that make it: analyse, population and fit."""

import json
from argparse import Namespace
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from hco_core.api.recordings import load_recording
from hco_core.api.simulations import to_link
from hco_core.base.errors import InputError
from hco_core.cli.running import check_out, prepared, remark, report, tell, with_bar, write_out
from hco_core.export.recording_tables import RECORDING_TABLES, fit_table, member_table
from hco_core.export.tables import csv_bytes
from hco_core.formats.links import write_query
from hco_core.formats.numbers import read_whole_number
from hco_core.formats.ranges import REGIME, ranges_text, read_target, read_vary
from hco_core.formats.settings import Settings, completed, scenario_of
from hco_core.model.parameters import Quantity
from hco_core.model.units import digits_text
from hco_core.populations.fitting import MAX_RUNS, FitPlan, compute_fit, miss_text
from hco_core.populations.population import Population, compute_population, population_plan
from hco_core.populations.targets import READINGS, Reading, ranges_like, target_from
from hco_core.populations.variation import varied_from
from hco_core.recordings.recording import Recording
from hco_core.recordings.sources import table_in_file
from hco_core.sweeps.plans import MAX_MEMBERS


def _recording(paths: Sequence[Path], arguments: Namespace, burst_pause: Any = None) -> Recording:
    options = {"rate_hz": arguments.rate_hz, "kind": arguments.kind, "columns": arguments.column}
    return load_recording(
        paths, arguments.time_unit, level=arguments.level, burst_pause=burst_pause or 0, **options
    )


def analyse(arguments: Namespace) -> None:
    check_out(arguments, ["csv"])
    recording = _recording(arguments.files, arguments, arguments.burst_pause)
    if arguments.out:
        write_out(arguments, csv_bytes(RECORDING_TABLES[arguments.table](recording)))
    rhythm, readings = recording.rhythm, recording.readings
    if arguments.json:
        document: dict[str, Any] = {key: getattr(recording, key) for key in ("summary", "names", "levels")}
        document |= {key: getattr(rhythm, key) for key in ("regime", "settled", "period_ms", "lags")}
        document["readings"] = {key: spread._asdict() for key, spread in readings.items()}
        return tell(arguments, [json.dumps(document, allow_nan=False)])
    lines = [recording.summary]
    for number, (name, level) in enumerate(zip(recording.names, recording.levels, strict=True), 1):
        lines.append(
            f"{name}: {rhythm.neurons[number - 1].regime}" + (f", at a level of {level:.3g}" if level else "")
        )
        for kind, (title, unit, _) in READINGS.items():
            if spread := readings.get(f"n{number}.{kind}"):
                value = f"{digits_text(spread.mean, 4)} ± {digits_text(spread.sd, 2)} {unit}"
                lines.append(f"  {title.lower():18}{value.strip()}")
    tell(arguments, lines)


def _target(arguments: Namespace, settings: Settings) -> dict[str, Any]:
    """A range that is typed takes the place of the recording's for that reading."""
    scenario, typed = scenario_of(settings), read_target("; ".join(arguments.target or ()))
    if not arguments.like:
        return typed or read_target(completed(settings)["target"])
    recording = _recording(arguments.like, arguments)
    own = [Reading.called(scenario, key) for key in typed if key.lower() != REGIME]

    def is_typed(theirs: Reading) -> bool:
        return any(x.kind == theirs.kind and x.index in (None, theirs.index) for x in own)

    like = ranges_like(scenario, recording.names, recording.readings)
    like = {key: ends for key, ends in like.items() if not is_typed(Reading.called(scenario, key))}
    remark(f"the recording gives the target {ranges_text(like)}")
    return like | typed


def _vary(arguments: Namespace, settings: Settings) -> dict[str, Any]:
    if not (vary := read_vary("; ".join(arguments.vary or ()) or completed(settings)["vary"])):
        raise InputError("say what to vary, such as --vary g=0:4")
    return vary


def population(arguments: Namespace) -> None:
    with prepared(arguments) as (settings, engine):
        scenario, target, view = scenario_of(settings), _target(arguments, settings), completed(settings)
        size = arguments.member_count
        size = size and read_whole_number(size, Quantity("size", "", 1, MAX_MEMBERS), "size")
        if arguments.member_table:
            members = table_in_file(arguments.member_table)
            plan, drawn = population_plan(scenario, arguments.vary, size, 0, target, members), {}
        else:
            vary = _vary(arguments, settings)
            plan = population_plan(scenario, vary, size or view["members"], view["seed"], target)
            drawn = {"vary": ranges_text(vary), "members": plan.size, "seed": view["seed"]}
        census = with_bar(compute_population(plan, engine), f"{plan.size} members")
    found = Population.of(census)
    document = {
        "members": len(found),
        "kept": len(found.kept),
        "unsettled": found.unsettled,
        "failed": found.failed,
    }
    view = vars(scenario) | drawn | {"target": ranges_text(target)}
    view |= {"tool": "population", "population": write_query(view)} if drawn else {}
    table = member_table(census) if arguments.out else {}
    report(arguments, [found.summary], document | {"share": vars(found.share), "target": target}, table, view)


def fit(arguments: Namespace) -> None:
    with prepared(arguments) as (settings, engine):
        scenario = scenario_of(settings)
        varied, target = (
            varied_from(scenario, _vary(arguments, settings)),
            target_from(scenario, _target(arguments, settings)),
        )
        runs = read_whole_number(arguments.max_runs, Quantity("max-runs", "", 1, MAX_RUNS), "--max-runs")
        found = with_bar(
            compute_fit(FitPlan(scenario, varied, target, completed(settings)["seed"], runs), engine), "fit"
        )
    assert found
    lines = [
        found.summary,
        *(f"{x.reading.key:22}{miss_text(x, found.rhythm)}" for x in target.ranges),
        to_link(found.scenario),
    ]
    document = {key: getattr(found, key) for key in ("met", "values", "runs", "others")}
    document["readings"] = {key: miss._asdict() for key, miss in found.readings.items()}
    report(arguments, lines, document, fit_table(found), vars(found.scenario))
