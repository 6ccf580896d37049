"""The commands that say why: dissect, handover, prc, drift and orbit."""

from argparse import Namespace
from collections.abc import Iterator
from contextlib import contextmanager

from hco_core.base.errors import InputError
from hco_core.cli.running import prepared, remark, report, with_bar
from hco_core.export import mechanism_tables as tables
from hco_core.formats.links import drawn_settings, drift_settings, write_query
from hco_core.formats.settings import Settings, completed, response_plan_of, scenario_of
from hco_core.mechanisms.branch import compute_branch
from hco_core.mechanisms.dissection import compute_dissection
from hco_core.mechanisms.family import Span
from hco_core.mechanisms.handover import compute_handover
from hco_core.mechanisms.lag_drift import compute_drift
from hco_core.mechanisms.orbit import multiplier_text
from hco_core.mechanisms.orbit_search import find_orbit
from hco_core.mechanisms.phase_response import compute_response
from hco_core.model.scenario import model_of
from hco_core.model.signals import ignored_note
from hco_core.sweeps.axes import keys_set_by, moved_to
from hco_core.sweeps.engine import Engine

_MULTIPLIERS_PRINTED = 6


@contextmanager
def _prepared(arguments: Namespace) -> Iterator[tuple[Settings, Engine]]:
    """All of these need an exact orbit."""
    with prepared(arguments) as (settings, engine):
        if note := ignored_note(scenario_of(settings)):
            remark(note)
        yield settings, engine


def dissect(arguments: Namespace) -> None:
    with _prepared(arguments) as (settings, engine):
        found = compute_dissection(scenario_of(settings), completed(settings)["cell"], engine)
    lines = [
        found.summary,
        *(
            f"{kind:6}{found.free.symbol} = {slow:.5g} at "
            + model_of(found.scenario).units.amount(v_mv, "mV", ".2f")
            for kind, slow, v_mv in found.bifurcations
        ),
        *(
            f"Spiking ends at {found.free.symbol} = {slow:.5g}: {kind}"
            for kind, slow in found.free.spiking_ends
        ),
    ]
    view = vars(found.scenario) | {"tool": "dissection", "cell": found.cell}
    report(arguments, lines, tables.dissection_document(found), tables.dissection_table(found), view)


def handover(arguments: Namespace) -> None:
    with _prepared(arguments) as (settings, engine):
        found = compute_handover(scenario_of(settings), completed(settings)["cell"], engine)
    view = vars(found.scenario) | {"tool": "handover", "cell": found.cell}
    report(arguments, [found.summary], tables.handover_document(found), tables.handover_table(found), view)


def prc(arguments: Namespace) -> None:
    with _prepared(arguments) as (settings, engine):
        plan = response_plan_of(settings)
        response = with_bar(compute_response(plan, engine), f"{plan.phases} phases")
    table = tables.response_table(response)
    lines = [response.summary]
    if not arguments.out:
        lines.append("phase  advance  spikes     next   next_ms  fate")
        row_text = "{:5.3f}  {:+7.4f}  {:+6.0f}  {:+7.4f}  {:+8.2f}  {}".format
        numbers = [column for name, column in table.items() if name != "back_on_orbit"]
        lines += [row_text(*row) for row in zip(*numbers, response.fate, strict=True)]
    report(arguments, lines, tables.response_document(response), table, drawn_settings(plan))


def drift(arguments: Namespace) -> None:
    with _prepared(arguments) as (settings, engine):
        scenario = scenario_of(settings)
        found = with_bar(compute_drift(scenario, engine), "starts")
    view = drift_settings(scenario)
    report(arguments, [found.summary], tables.drift_document(found), tables.drift_table(found), view)


def orbit(arguments: Namespace) -> None:
    if (arguments.param, arguments.start, arguments.stop) != (None, None, None):
        return _follow(arguments)
    with _prepared(arguments) as (settings, engine):
        found = find_orbit(scenario_of(settings), engine, settings.get("orbit_ms"))
    leading = [multiplier_text(each) for each in found.multipliers if each.imag >= 0][:_MULTIPLIERS_PRINTED]
    lines = [found.summary, f"Multipliers, the trivial one first: {', '.join(leading)}, …"]
    view = vars(found.scenario) | {"tool": "orbit", "orbit_ms": found.period_ms}
    report(arguments, lines, tables.orbit_document(found), tables.multiplier_table(found), view)


def _follow(arguments: Namespace) -> None:
    if arguments.start is None or arguments.stop is None:
        raise InputError("to follow an orbit, give both --start and --stop")
    with _prepared(arguments) as (settings, engine):
        scenario = scenario_of(settings)
        span = Span.of(scenario, completed(settings)["param"], settings["start"], settings["stop"])
        span.check(scenario)
        if not keys_set_by(span.name) & settings.keys():  # a mere default is no place to begin
            scenario = moved_to(scenario, {span.name: span.start})
        branch = with_bar(compute_branch(scenario, span, engine, settings.get("orbit_ms")), "orbits")
    lines = [branch.summary, *(f"{kind:16}{value:.9g}" for kind, value, _ in branch.bifurcations)]
    drawn = vars(scenario) | dict(zip(("start", "stop"), span.ends, strict=True))
    drawn |= {"param": span.name, "follow": True, "orbit_ms": settings.get("orbit_ms")}
    view = drawn | {"diagram": write_query(drawn), "show": "period"}
    report(arguments, lines, tables.branch_document(branch), tables.branch_table(branch), view)
