"""What each command of `hco` does."""

import json
import sys
from argparse import Namespace
from functools import partial
from typing import Any

from hco_core.analysis.activity import Activity
from hco_core.analysis.exponent import exponent_text
from hco_core.analysis.readings import READING_NAMES, readings
from hco_core.analysis.rhythm import Rhythm, lags_behind_first
from hco_core.api import simulations
from hco_core.api.progress import LONG_S, open_bar
from hco_core.api.resources import default_cache
from hco_core.api.study_notes import study_notes
from hco_core.base.errors import InputError
from hco_core.cli import forcing_commands, mechanism_commands, recording_commands
from hco_core.cli.arguments import EXPORT_FORMATS, STREAM, settings_of
from hco_core.cli.running import (
    check_out,
    open_engine,
    remark,
    tell,
    tell_of_failures,
    with_bar,
    write_out,
    write_table,
)
from hco_core.export.output import check_writable
from hco_core.export.printing import PRINT_FORMATS, Sheet, printed
from hco_core.export.programs import SCENARIO_WRITERS
from hco_core.export.stepping import cautions
from hco_core.export.tables import (
    RUN_TABLES,
    isi_table,
    lag_table,
    point_table,
)
from hco_core.formats.fields import KEYS
from hco_core.formats.files import scenario_document
from hco_core.formats.links import drawn_settings
from hco_core.formats.numbers import read_number
from hco_core.formats.settings import (
    Settings,
    completed,
    map_plan_of,
    scenario_of,
    search_plan_of,
    sweep_plan_of,
)
from hco_core.model.scenario import model_of
from hco_core.model.signals import ignored_note, without_noise
from hco_core.paper.figures import FIGURES
from hco_core.paper.panels import compute_figure
from hco_core.paper.scorecard import compute_scorecard, scorecard_document, scorecard_markdown
from hco_core.reports.one_picture import one_picture
from hco_core.reports.paper import write_report
from hco_core.reports.view import compute_drawn, runner_for, view_html
from hco_core.runs.run import cached_run, looking_further
from hco_core.solver.between_steps import STEP
from hco_core.sweeps.plans import MapPlan, SweepPlan
from hco_core.sweeps.rhythm_search import search_rhythms
from hco_core.sweeps.study import Point, compute_study

_OF_A_NEURON = (
    "regime settled v_min_mv v_max_mv period_ms duty_cycle isis_ms spikes_per_burst onsets_ms "
    "active_ms ends_ms"
)
_LONG_IN_A_LOG_S = 10.0


def _seeds(arguments: Namespace, settings: Settings) -> int:
    """Only the flag asks for them, and not a link's `seeds`."""
    return 0 if arguments.seeds is None else completed(settings)["seeds"]


def _points(
    plan: SweepPlan | MapPlan, arguments: Namespace, seeds: int, lyapunov: bool = False
) -> list[Point]:
    check_out(arguments)
    for note in study_notes(plan, lyapunov, arguments.handover, seeds):
        remark(f"--{note}")
    with open_engine(arguments) as engine:
        study = compute_study(plan, engine, lyapunov, arguments.handover, seeds)
        points = with_bar(study, f"{plan.size} points").finished
    tell_of_failures(points)
    if unsettled := sum(not point.rhythm.settled for point in points if point.rhythm):
        remark(f"{unsettled} points had not settled; a longer --duration helps")
    return points


def _rhythm_document(rhythm: Rhythm) -> dict[str, Any]:
    """For a pair, `lag_pi` and `locking` say what `lags`, `ratios` and `locked_groups` would."""

    def of(source: Rhythm | Activity, keys: str) -> dict[str, Any]:
        return {key: getattr(source, key) for key in keys.split()}

    def where_measured(source: Rhythm | Activity, keys: str) -> dict[str, Any]:
        return {key: value for key, value in of(source, keys).items() if value is not None}

    document = of(rhythm, "regime settled transient_ms")
    document |= {
        "neurons": [of(each, _OF_A_NEURON) | where_measured(each, "period_cv") for each in rhythm.neurons]
    }
    document |= of(rhythm, "locking lag_pi")
    if len(rhythm.neurons) > 2:
        document |= of(rhythm, "lags ratios pattern locked_groups lag_ranges")
    elif any(lag and lag.varies for lag in lags_behind_first(rhythm)):
        document |= of(rhythm, "lag_ranges")
    document |= where_measured(rhythm, "period_cv lag_jitter known_as")
    if found := rhythm.entrainment:
        document["entrainment"] = found._asdict() | {"entrained": found.entrained}
    if rhythm.lasting:
        document["lasting"] = _rhythm_document(rhythm.lasting) | of(rhythm.lasting, "end_ms")
    return document


def simulate(arguments: Namespace) -> None:
    scenario, cached = scenario_of(settings_of(arguments)), not arguments.no_cache
    check_out(arguments)
    needs_traces = arguments.out and arguments.table == "traces"
    step_ms = (
        None
        if arguments.step_ms is None
        else read_number(arguments.step_ms, model_of(scenario).units.range_of(STEP), "--step-ms")
    )
    if step_ms and not needs_traces:
        raise InputError(
            "--step-ms spaces the traces that --out writes, so it needs --out and --table traces"
        )
    options: dict[str, Any] = {"cache": cached, "progress": sys.stderr.isatty()}
    sample_ms = None if needs_traces and not step_ms else scenario.duration
    # A log is spared the bar of a run that soon ends, but a long one must say how long it will take.
    with open_bar("simulate", LONG_S if sys.stderr.isatty() else _LONG_IN_A_LOG_S) as bar:
        spacing_ms = sample_ms or simulations.usual_sample_ms(scenario)
        run = cached_run(scenario, ((0, spacing_ms),), default_cache(cached), report=bar.show_share)
    run = looking_further(run, partial(simulations.longer_rhythm, **options))
    run = run.resample(step_ms) if step_ms else run
    if arguments.lyapunov and (note := ignored_note(scenario, keeps_drives=True)):
        remark(f"--lyapunov: {note}")
    exponent = simulations.lyapunov(without_noise(scenario), **options) if arguments.lyapunov else None
    if arguments.out:
        write_table(arguments, RUN_TABLES[arguments.table](run), vars(scenario))
    if arguments.json:
        result: dict[str, Any] = {
            "spikes": run.spikes,
            "summary": run.summary,
            "rhythm": _rhythm_document(run.rhythm),
            "final_state": run.final_state,
            "scenario": scenario_document(scenario),
        }
        if exponent:
            result["lyapunov"] = exponent._asdict() | {
                "chaotic": exponent.chaotic,
                "verdict": exponent.verdict,
            }
        print(json.dumps(result, default=lambda array: array.tolist(), allow_nan=False))
        return
    numbers = readings(run.rhythm, True, model_of(scenario)) | (
        {"Lyapunov exponent": f"{exponent_text(exponent, model_of(scenario))}, {exponent.verdict}"}
        if exponent
        else {}
    )
    tell(arguments, [run.summary, *(f"{READING_NAMES.get(name, name):18}{x}" for name, x in numbers.items())])


def sweep(arguments: Namespace) -> None:
    settings = settings_of(arguments)
    plan, seeds = sweep_plan_of(settings), _seeds(arguments, settings)
    measures = [name for name in ("lyapunov", "handover", "seeds") if getattr(arguments, name)]
    if measures and arguments.table == "isis":
        raise InputError(f"--{measures[0]} gives one value a point, so it needs --table points")
    points = _points(plan, arguments, seeds, arguments.lyapunov)
    if measures or arguments.table == "points":
        table = point_table(points)
    else:
        (_, values), *others = isi_table(points).items()
        table = {"value": values, **dict(others)}
    over_seeds = {"show": "jitter", "seeds": seeds} if seeds else {}
    write_table(arguments, table, drawn_settings(plan) | over_seeds)


def parameter_map(arguments: Namespace) -> None:
    settings = settings_of(arguments)
    plan, seeds = map_plan_of(settings), _seeds(arguments, settings)
    over_seeds = {"colour": "survival", "seeds": seeds} if seeds else {}
    write_table(arguments, point_table(_points(plan, arguments, seeds)), drawn_settings(plan) | over_seeds)


def lags(arguments: Namespace) -> None:
    plan = search_plan_of(settings_of(arguments))
    check_out(arguments)
    with open_engine(arguments) as engine:
        lag_map = with_bar(search_rhythms(plan, engine), f"{plan.size} starts")
    if arguments.out:
        write_table(arguments, lag_table(lag_map), drawn_settings(plan))
    if not arguments.json:
        for name, share, unsettled, _ in lag_map.rhythms:
            tell(arguments, [f"{share:6.1%}  {name}{f' ({unsettled} not settled)' * bool(unsettled)}"])
        return
    rhythms = [
        {"name": name, "share": share, "unsettled": unsettled, "regime": point.regime}
        | {"lags": point.rhythm and point.rhythm.lags, "period_ms": point.rhythm and point.rhythm.period_ms}
        | {"link": simulations.to_link(point.scenario)}
        for name, share, unsettled, (*_, point) in lag_map.rhythms
    ]
    result = {"starts": plan.size, "rhythms": rhythms, "scenario": scenario_document(plan.scenario)}
    print(json.dumps(result, allow_nan=False))


def export(arguments: Namespace) -> None:
    settings = settings_of(arguments)
    scenario, kind = scenario_of(settings), check_out(arguments, EXPORT_FORMATS)
    if arguments.picture and kind not in PRINT_FORMATS:
        raise InputError(f"--picture chooses a figure for print, which is .svg, .pdf or .png and not .{kind}")
    if kind in SCENARIO_WRITERS:
        write_out(arguments, SCENARIO_WRITERS[kind](scenario).encode())
        for caution in cautions(kind, scenario):
            print(f"hco: warning: {caution}", file=sys.stderr)
        return
    sheet = Sheet(str(kind), arguments.sheet, arguments.font, not arguments.no_values)
    if kind in PRINT_FORMATS:
        sheet.check()
    with open_engine(arguments) as engine:

        def results(tool: str, drawn: Settings) -> Any:
            return with_bar(compute_drawn(tool, drawn, engine), tool)

        runner = runner_for(settings, engine)
        if kind in PRINT_FORMATS:
            content = printed(one_picture(settings, arguments.picture, runner, results), sheet)
        else:
            content = view_html(settings, runner, results)
    write_out(arguments, content)


def paper(arguments: Namespace) -> None:
    floor_ms = KEYS["tau_h_floor"].read(arguments.tau_h_floor, "tau_h_floor")
    if arguments.out == STREAM:
        raise InputError(
            "the report is a folder, so --out cannot be -; without --out the scorecard is printed"
        )
    if arguments.out:
        try:
            arguments.out.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(f"cannot make the folder {str(arguments.out)!r}: {error.strerror}") from None
        check_writable(arguments.out / "index.html")
    with open_engine(arguments) as engine:
        rows = with_bar(compute_scorecard(engine, floor_ms), "claims")
        if arguments.out:
            figures = {
                number: with_bar(compute_figure(number, floor_ms, engine), f"Fig. {number}")
                for number in FIGURES
            }
            print(f"Wrote {write_report(arguments.out, figures, rows, floor_ms)}", file=sys.stderr)
    if arguments.json:
        print(json.dumps(scorecard_document(rows, floor_ms), indent=1, allow_nan=False))
    elif not arguments.out:
        print(scorecard_markdown(rows, floor_ms), end="")


COMMANDS = {
    "simulate": simulate,
    "sweep": sweep,
    "map": parameter_map,
    "lags": lags,
    "dissect": mechanism_commands.dissect,
    "handover": mechanism_commands.handover,
    "prc": mechanism_commands.prc,
    "drift": mechanism_commands.drift,
    "orbit": mechanism_commands.orbit,
    "ensemble": forcing_commands.ensemble,
    "tongues": forcing_commands.tongues,
    "analyse": recording_commands.analyse,
    "population": recording_commands.population,
    "fit": recording_commands.fit,
    "export": export,
    "paper": paper,
}
