"""The functions for notebooks and scripts that say why. Keywords that name a scenario's field change it."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from hco_core.api import checked_scenario
from hco_core.cache import default_cache
from hco_core.mechanisms.branch import OrbitBranch, compute_branch
from hco_core.mechanisms.dissection import Dissection, compute_dissection
from hco_core.mechanisms.equilibrium_curves import EquilibriumCurve, equilibrium_curves
from hco_core.mechanisms.family import Family, Span
from hco_core.mechanisms.lag_drift import LagDrift, compute_drift
from hco_core.mechanisms.orbit import Orbit
from hco_core.mechanisms.orbit_search import ORBIT_PERIOD, find_orbit
from hco_core.mechanisms.phase_response import PhaseResponse, ResponsePlan, checked_kick, compute_response
from hco_core.scenario import Scenario
from hco_core.sweeps.engine import Lab, finish
from hco_core.sweeps.workers import open_workers


@contextmanager
def _lab(workers: int | None, cache: bool) -> Iterator[Lab]:
    with open_workers(workers) as pool:
        yield Lab(pool, default_cache(cache))


def _changed(scenario: Scenario | None, changes: dict[str, Any]) -> Scenario:
    return checked_scenario(Scenario() if scenario is None else scenario).replace(**changes)


def dissect(
    scenario: Scenario | None = None,
    /,
    *,
    cell: int = 1,
    workers: int | None = None,
    cache: bool = True,
    **changes: Any,
) -> Dissection:
    """The fast subsystem of neuron `cell` against frozen h_T, with its real path."""
    with _lab(workers, cache) as lab:
        return compute_dissection(_changed(scenario, changes), cell, lab)


def phase_response(
    scenario: Scenario | None = None,
    /,
    kick: tuple[int, float, float] = ResponsePlan.kick,
    phases: int = ResponsePlan.phases,
    *,
    workers: int | None = None,
    cache: bool = True,
    **changes: Any,
) -> PhaseResponse:
    """`kick` is the neuron, the length in ms and the amplitude in µA/cm²."""
    plan = ResponsePlan(_changed(scenario, changes), checked_kick(kick), phases)
    with _lab(workers, cache) as lab:
        return finish(compute_response(plan, lab))


def lag_drift(
    scenario: Scenario | None = None, /, *, workers: int | None = None, cache: bool = True, **changes: Any
) -> LagDrift:
    """How a pair's lag drifts, as weak coupling predicts it and as simulated."""
    with _lab(workers, cache) as lab:
        return finish(compute_drift(_changed(scenario, changes), lab))


def periodic_orbit(
    scenario: Scenario | None = None, /, *, period_ms: float | None = None, cache: bool = True, **changes: Any
) -> Orbit:
    """The orbit that the run settles on or, given about its period, the one through the start."""
    period_ms = None if period_ms is None else ORBIT_PERIOD.check("period_ms", period_ms)
    with _lab(1, cache) as lab:
        return find_orbit(_changed(scenario, changes), lab, period_ms)


def follow_orbit(
    source: Scenario | Orbit,
    /,
    param: str,
    start: float,
    stop: float,
    *,
    workers: int | None = None,
    cache: bool = True,
    **changes: Any,
) -> OrbitBranch:
    """Both ways from the source's own value of `param` if that is in the range, and else from `start`."""
    scenario, period_ms = (source.scenario, source.period_ms) if isinstance(source, Orbit) else (source, None)
    with _lab(workers, cache) as lab:
        return finish(compute_branch(_changed(scenario, changes), Span(param, start, stop), lab, period_ms))


def follow_equilibria(
    scenario: Scenario, /, param: str, start: float, stop: float, **changes: Any
) -> list[EquilibriumCurve]:
    """Every curve of a lone neuron's equilibria. Of a circuit's, the one through its lowest rest."""
    scenario, span = _changed(scenario, changes), Span(param, start, stop)
    span.check(scenario)
    return equilibrium_curves(Family(scenario, span))
