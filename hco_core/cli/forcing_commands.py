"""The commands that shake a rhythm and drive it: ensemble and tongues."""

from argparse import Namespace
from collections import defaultdict
from typing import Any

from hco_core.cli.running import prepared, report, tell_of_failures, with_bar
from hco_core.export.forcing_tables import ensemble_document, ensemble_table
from hco_core.export.tables import point_table
from hco_core.formats.links import drawn_settings
from hco_core.formats.settings import completed, scenario_of
from hco_core.model.parameters import CURRENT
from hco_core.model.scenario import model_of
from hco_core.plots.point_texts import entrainment_of
from hco_core.sweeps.ensembles import compute_ensemble
from hco_core.sweeps.study import Point, compute_study
from hco_core.sweeps.tongues import tongue_plan


def ensemble(arguments: Namespace) -> None:
    with prepared(arguments) as (settings, engine):
        scenario, seeds = scenario_of(settings), completed(settings)["seeds"]
        found = with_bar(compute_ensemble(scenario, seeds, engine), f"{seeds} seeds")
    view = vars(scenario) | {"seeds": seeds}
    report(arguments, [found.summary], ensemble_document(found), ensemble_table([found]), view)


def _tongues_among(points: list[Point]) -> list[dict[str, Any]]:
    """Each ratio that occurs, the commonest first, with how far its cells reach."""
    cells = defaultdict(list)
    for point in points:
        if (found := entrainment_of(point)) and found.ratio:
            cells[found.ratio].append(point.values)
    return [
        {
            "ratio": ratio,
            "share": len(own) / len(points),
            "periods_ms": [end(cell["drive_period"] for cell in own) for end in (min, max)],
            "least_amplitude": min(abs(cell["drive_amplitude"]) for cell in own),
        }
        for ratio, own in sorted(cells.items(), key=lambda item: (-len(item[1]), item[0]))
    ]


def tongues(arguments: Namespace) -> None:
    with prepared(arguments) as (settings, engine):
        plan = tongue_plan(scenario_of(settings), engine, completed(settings)["size"])
        points = with_bar(compute_study(plan, engine), f"{plan.size} points").finished
    tell_of_failures(points)
    found, amount = _tongues_among(points), model_of(plan.scenario).units.amount
    lines = [
        f"{sum(each['share'] for each in found):.0%} of {plan.size} drives entrain the rhythm, with periods "
        f"from {plan.x.start:.4g} to {amount(plan.x.stop, 'ms', '.4g')} "
        f"and amplitudes up to {amount(plan.y.stop, CURRENT, '.3g')}."
    ]
    for (n, m), share, (shortest, longest), least in (each.values() for each in found):
        periods = f"periods {shortest:.4g} to" if shortest < longest else "period"
        lines.append(
            f"{f'{n}:{m}':6}{share:6.1%}  {periods} {amount(longest, 'ms', '.4g')}, "
            f"from an amplitude of {amount(least, CURRENT, '.3g')}"
        )
    view = drawn_settings(plan) | {"colour": "entrainment"}
    report(arguments, lines, {"tongues": found}, point_table(points), view)
