"""What an anonymous visitor may ask for."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import TypeVar

from components.hosting.config import Config, flag_of
from hco_core.base.errors import InputError
from hco_core.mechanisms.kicked_run import least_wait_ms
from hco_core.mechanisms.phase_response import ResponsePlan
from hco_core.model.scenario import Scenario, model_of, work_per_ms
from hco_core.model.signals import is_forced
from hco_core.plots.forcing_captions import corners
from hco_core.sweeps.plans import MapPlan, SweepPlan
from hco_core.sweeps.study import EXPONENT_COST

Plan = TypeVar("Plan", SweepPlan, MapPlan)


class Busy(InputError):
    """Too much is under way. The same request may succeed later."""


def _check(config: Config, limit: str, asked: float, what: str) -> None:
    if asked > getattr(config, limit):
        most = what.format(f"{getattr(config, limit):,}")
        raise InputError(f"this server allows {most} ({flag_of(limit)}), not {asked:,.0f}")


def _counted(scenario: Scenario) -> str:
    factor = work_per_ms(scenario)
    times = f"{factor:.2g}" if factor < 10 else f"{factor:,.0f}"
    if is_forced(scenario):
        return f", where this circuit, with its noise or drive, counts {times} times"
    if factor != max(scenario.neurons, 2) / 2:
        return f", where this circuit counts {times} times"
    return f", where {scenario.neurons} neurons count {factor:g} times" if factor > 1 else ""


def check_scenario(config: Config, scenario: Scenario) -> None:
    asked_ms = scenario.duration * work_per_ms(scenario)
    if model_of(scenario).units.any_size and asked_ms > config.max_duration:  # in its own time
        most = config.max_duration / work_per_ms(scenario)
        raise InputError(
            f"this server allows a duration of at most {most:.6g} for this circuit (--max-duration), "
            f"not {scenario.duration:.6g}"
        )
    _check(config, "max_duration", asked_ms, "a duration of at most {} ms" + _counted(scenario))


def _check_work(config: Config, scenario: Scenario, runs: int) -> None:
    what = "at most {} simulated seconds of solver work, points times duration" + _counted(scenario)
    if model_of(scenario).units.any_size:  # its time need not be in ms
        what = "at most {} units of solver work, which grows with the points and the duration"
    _check(config, "max_work", runs * scenario.duration / 1000 * work_per_ms(scenario), what)


def _dearest(plan: SweepPlan | MapPlan) -> Scenario:
    """Noise and drives add work, and an axis may set them."""
    return max(corners(plan), key=work_per_ms)


def most_runs(config: Config, plan: SweepPlan | MapPlan) -> int:
    work_s = plan.scenario.duration / 1000 * work_per_ms(_dearest(plan))
    return math.floor(config.max_work / max(work_s, 1))


def within_the_longest_run(config: Config, plan: Plan) -> Plan:
    longest_ms = config.max_duration / work_per_ms(_dearest(plan))
    if plan.scenario.duration <= longest_ms:
        return plan
    unit_ms = 10.0 ** math.floor(math.log10(longest_ms) - 1)  # two digits
    return replace(
        plan, scenario=plan.scenario.replace(duration=float(f"{longest_ms // unit_ms * unit_ms:g}"))
    )


def check_plan(
    config: Config, plan: SweepPlan | MapPlan, with_exponents: bool = False, seeds: int = 0
) -> None:
    check_scenario(config, dearest := _dearest(plan))
    if isinstance(plan, MapPlan):
        _check(config, "max_map_size", plan.x.count, "a map size of at most {}")
    else:
        _check(config, "max_points", plan.size, "at most {} points in a diagram")
    try:
        _check(config, "max_work", plan.size * seeds, "at most {} runs, however short")
        _check_work(config, dearest, plan.size * (1 + EXPONENT_COST * with_exponents + seeds))
    except InputError as error:
        raise InputError(
            f"{error}{': each seed counts, so ask for fewer seeds or points' * bool(seeds)}"
        ) from None


def check_starts(config: Config, count: int, scenario: Scenario) -> None:
    """Of a search for rhythms, each as long as this scenario."""
    _check(config, "max_points", count, "at most {} starts")
    try:
        check_scenario(config, scenario)
        _check_work(config, scenario, count)
    except InputError as error:
        raise InputError(f"{error}: ask for fewer cycles") from None


def check_members(config: Config, count: int, scenarios: Sequence[Scenario]) -> None:
    """Of a population or a fit. `scenarios` lie at the ends of its ranges."""
    check_scenario(config, dearest := max(scenarios, key=work_per_ms))
    _check(config, "max_points", count, "at most {} members")
    _check_work(config, dearest, count)


def most_members(config: Config, scenarios: Sequence[Scenario]) -> int:
    work_s = max(scenario.duration / 1000 * work_per_ms(scenario) for scenario in scenarios)
    return min(config.max_points, math.floor(config.max_work / work_s))


def check_kicks(config: Config, plan: ResponsePlan) -> None:
    check_scenario(config, plan.scenario)
    _check(config, "max_points", plan.phases, "at most {} phases")
    _check_work(
        config,
        plan.scenario.replace(duration=least_wait_ms(plan.scenario) + plan.kick.length_ms),
        plan.phases,
    )


def check_room(config: Config, visitors: list[str], visitor: str) -> None:
    """`visitors` has the owner of each job under way."""
    if visitors.count(visitor) >= config.max_jobs:
        raise Busy(f"you have {config.max_jobs} jobs under way, the limit for one visitor (--max-jobs)")
    if len(visitors) >= config.max_queue:
        raise Busy(f"the server's queue is full at {config.max_queue} jobs (--max-queue)")
