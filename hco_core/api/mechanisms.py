"""The functions for notebooks and scripts that say why. Keywords that name a scenario's field change it."""

from typing import Unpack

from hco_core.api.keywords import changed_for_an_orbit
from hco_core.api.resources import computing
from hco_core.mechanisms.branch import OrbitBranch, compute_branch
from hco_core.mechanisms.dissection import Dissection, compute_dissection
from hco_core.mechanisms.equilibrium_curves import EquilibriumCurves, equilibrium_curves
from hco_core.mechanisms.family import Family, Span
from hco_core.mechanisms.handover import Handover, compute_handover
from hco_core.mechanisms.lag_drift import LagDrift, compute_drift
from hco_core.mechanisms.orbit import Orbit
from hco_core.mechanisms.orbit_search import find_orbit, orbit_period
from hco_core.mechanisms.phase_response import (
    PhaseResponse,
    ResponsePlan,
    checked_kick,
    compute_response,
    usual_kick,
)
from hco_core.model.changes import Changes, lists_its_changes
from hco_core.model.scenario import Scenario, model_of


@lists_its_changes
def dissect(
    scenario: Scenario | None = None,
    /,
    *,
    cell: int | str = 1,
    workers: int | None = None,
    cache: bool = True,
    progress: bool = True,
    **changes: Unpack[Changes],
) -> Dissection:
    """The fast subsystem of neuron `cell` against its frozen slow variable, with its real path."""
    scenario = changed_for_an_orbit(scenario, changes)
    with computing("dissect", workers, cache, progress) as (engine, _):
        return compute_dissection(scenario, cell, engine)


@lists_its_changes
def handover(
    scenario: Scenario | None = None,
    /,
    *,
    cell: int | str = 1,
    cache: bool = True,
    progress: bool = True,
    **changes: Unpack[Changes],
) -> Handover:
    """Whether a turn of neuron `cell` ends by release or by escape. A pair that takes no turns is refused."""
    scenario = changed_for_an_orbit(scenario, changes)
    with computing("handover", 1, cache, progress) as (engine, _):
        return compute_handover(scenario, cell, engine)


@lists_its_changes
def phase_response(
    scenario: Scenario | None = None,
    /,
    kick: tuple[int, float, float] | None = None,
    phases: int = ResponsePlan.phases,
    *,
    workers: int | None = None,
    cache: bool = True,
    progress: bool = True,
    **changes: Unpack[Changes],
) -> PhaseResponse:
    """How a kick shifts the next onset, and the rhythm for good, at evenly spaced phases.

    `kick` is the neuron, the length in ms and the amplitude in µA/cm². Each model has a usual one.
    """
    scenario = changed_for_an_orbit(scenario, changes)
    plan = ResponsePlan(
        scenario,
        usual_kick(model_of(scenario)) if kick is None else checked_kick(model_of(scenario), kick),
        phases,
    )
    with computing(f"{plan.phases} phases", workers, cache, progress) as (engine, bar):
        return bar.follow(compute_response(plan, engine))


@lists_its_changes
def lag_drift(
    scenario: Scenario | None = None,
    /,
    *,
    workers: int | None = None,
    cache: bool = True,
    progress: bool = True,
    **changes: Unpack[Changes],
) -> LagDrift:
    """How a pair's lag drifts, as weak coupling predicts it and as simulated."""
    scenario = changed_for_an_orbit(scenario, changes)
    with computing("lag_drift", workers, cache, progress) as (engine, bar):
        return bar.follow(compute_drift(scenario, engine))


@lists_its_changes
def periodic_orbit(
    scenario: Scenario | None = None,
    /,
    *,
    period_ms: float | None = None,
    cache: bool = True,
    progress: bool = True,
    **changes: Unpack[Changes],
) -> Orbit:
    """The orbit that the run settles on or, given about its period, the one through the start.

    Its period is always the least one, even if a multiple was given.
    """
    scenario = changed_for_an_orbit(scenario, changes)
    period_ms = None if period_ms is None else orbit_period(model_of(scenario)).check("period_ms", period_ms)
    with computing("periodic_orbit", 1, cache, progress) as (engine, _):
        return find_orbit(scenario, engine, period_ms)


@lists_its_changes
def follow_orbit(
    source: Scenario | Orbit,
    /,
    param: str,
    start: float,
    stop: float,
    *,
    workers: int | None = None,
    cache: bool = True,
    progress: bool = True,
    **changes: Unpack[Changes],
) -> OrbitBranch:
    """Both ways from the source's own value of `param` if that is in the range, and else from `start`."""
    scenario, period_ms = (source.scenario, source.period_ms) if isinstance(source, Orbit) else (source, None)
    scenario = changed_for_an_orbit(scenario, changes)
    with computing("follow_orbit", workers, cache, progress) as (engine, bar):
        return bar.follow(compute_branch(scenario, Span.of(scenario, param, start, stop), engine, period_ms))


@lists_its_changes
def follow_equilibria(
    scenario: Scenario,
    /,
    param: str,
    start: float,
    stop: float,
    *,
    progress: bool = True,
    **changes: Unpack[Changes],
) -> EquilibriumCurves:
    """Every curve of a lone neuron's equilibria. Of a circuit's, the one through its lowest rest."""
    scenario = changed_for_an_orbit(scenario, changes)
    span = Span.of(scenario, param, start, stop)
    span.check(scenario)
    with computing("follow_equilibria", 1, False, progress) as (engine, _):
        return EquilibriumCurves(equilibrium_curves(Family(scenario, span), engine.checkpoint))
