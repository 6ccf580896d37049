"""Where a stable rhythm ends, found by following its orbit instead of by waiting for runs to leave it."""

from collections.abc import Callable
from typing import NamedTuple

from hco_core.analysis.rhythm import Rhythm
from hco_core.base.errors import NotApplicable
from hco_core.mechanisms.branch import KIND_NAMES, compute_branch
from hco_core.mechanisms.family import Span
from hco_core.mechanisms.orbit import Orbit
from hco_core.mechanisms.orbit_search import find_orbit
from hco_core.model.scenario import Scenario
from hco_core.sweeps.axes import axis_value, moved_to
from hco_core.sweeps.engine import Engine

_MOST_ORBITS = 8
_BEYOND = 0.002  # of the way that was to go


class Edge(NamedTuple):
    value: float
    event: str  # such as "a fold"
    orbit: Orbit


def first_loss(orbit: Orbit, name: str, limit: float, engine: Engine) -> Edge | None:
    """Of this orbit's stability, on the way to the limit."""
    span = Span(name, axis_value(orbit.scenario, name) or 0.0, limit)
    for progress in compute_branch(orbit.scenario, span, engine, orbit.period_ms):
        branch = progress.result
        for kind, value, place in branch.bifurcations[:1]:
            return Edge(value, f"a {KIND_NAMES.get(kind, kind)}", branch.points[place])
    value, reason = branch.endings[-1]
    return Edge(value, "the end of a branch", branch.points[-1]) if reason else None


def edge_of_rhythm(
    scenario: Scenario, name: str, limit: float, holds: Callable[[Rhythm], bool], engine: Engine
) -> Edge | None:
    """Toward the limit. Where one orbit gives way to another of the same rhythm, that one is followed on.

    None if the scenario has no stable orbit of the rhythm, or if no end of it is found.
    """
    edge, nudge = None, _BEYOND * (limit - (axis_value(scenario, name) or 0.0))
    for _ in range(_MOST_ORBITS):
        try:
            orbit = find_orbit(scenario, engine)
        except NotApplicable:
            return edge
        if not (orbit.stable and holds(orbit.rhythm)) or not (edge := first_loss(orbit, name, limit, engine)):
            return edge
        scenario = moved_to(edge.orbit.scenario, {name: edge.value + nudge})
    return None
