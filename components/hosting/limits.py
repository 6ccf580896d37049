"""What an anonymous visitor may ask for."""

from components.hosting.config import Config, flag_of
from hco_core.errors import InputError
from hco_core.scenario import Scenario
from hco_core.sweeps.plans import MapPlan, SweepPlan
from hco_core.sweeps.study import EXPONENT_COST


class Busy(InputError):
    """Too much is under way. The same request may succeed later."""


def _check(config: Config, limit: str, asked: float, what: str) -> None:
    if asked > getattr(config, limit):
        most = what.format(f"{getattr(config, limit):,}")
        raise InputError(f"this server allows {most} ({flag_of(limit)}), not {asked:,.0f}")


def check_scenario(config: Config, scenario: Scenario) -> None:
    _check(config, "max_duration", scenario.duration, "a duration of at most {} ms")


def check_plan(config: Config, plan: SweepPlan | MapPlan, with_exponents: bool = False) -> None:
    check_scenario(config, plan.scenario)
    if isinstance(plan, MapPlan):
        _check(config, "max_map_size", plan.x.count, "a map size of at most {}")
    else:
        _check(config, "max_points", plan.size, "at most {} points in a diagram")
    work_s = plan.size * plan.scenario.duration / 1000 * (1 + EXPONENT_COST * with_exponents)
    _check(config, "max_work", work_s, "at most {} simulated seconds of solver work, points times duration")


def check_room(config: Config, visitors: list[str], visitor: str) -> None:
    """`visitors` has the owner of each job under way."""
    if visitors.count(visitor) >= config.max_jobs:
        raise Busy(f"you have {config.max_jobs} jobs under way, the limit for one visitor (--max-jobs)")
    if len(visitors) >= config.max_queue:
        raise Busy(f"the server's queue is full at {config.max_queue} jobs (--max-queue)")
