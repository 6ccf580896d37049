"""A branch of periodic orbits: where it starts, and its points as they come in."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from hco_core.analysis.stability import BRANCH_POINT, HOPF
from hco_core.base.displayable import Displayable
from hco_core.mechanisms.branch_starts import first_orbit_of, start_from_hopf
from hco_core.mechanisms.continuation import CLOSED, DOUBLING, TORUS, Home, walk_on
from hco_core.mechanisms.family import Family, Span
from hco_core.mechanisms.orbit import Orbit, unpack_orbit
from hco_core.mechanisms.shooting import Mesh
from hco_core.model.parameters import Quantity
from hco_core.model.scenario import Scenario, cost_in_pairs, work_per_ms
from hco_core.model.signals import unforced
from hco_core.model.units import digits_text
from hco_core.sweeps.axes import quantity_along
from hco_core.sweeps.engine import Engine, Progress

_MOST_POINTS = 300  # each way
_TURNS_AN_ORBIT = 100  # what one point of a branch costs, in plain runs of one period
_MOST_NAMED, _USUAL_POINTS = 4, 40
KIND_NAMES = {
    DOUBLING: "period doubling",
    BRANCH_POINT: "branch point",
    TORUS: "torus point",
    HOPF: "Hopf point",
}


class OrbitBifurcation(NamedTuple):
    kind: str  # "fold", "period-doubling", "torus", "branch-point" or "hopf"
    value: float
    place: int  # of its orbit among the branch's points; where the branch ends in it, of the nearest


class Ending(NamedTuple):
    value: float
    reason: str | None  # None at an end of the range


@dataclass(frozen=True, eq=False, repr=False)
class OrbitBranch(Displayable):
    """`points` run along the branch. `endings` says where it stops at either side, once it has, and why."""

    param: str
    points: list[Orbit] = field(default_factory=list)
    bifurcations: tuple[OrbitBifurcation, ...] = ()
    endings: tuple[Ending, ...] = ()
    closed: bool = False  # its last point is its first

    @property
    def model(self) -> str:
        """The name of the model. The branch must have a point."""
        return self.points[0].scenario.model

    @property
    def quantity(self) -> Quantity:
        return quantity_along(self.points[0].scenario, self.param)

    @property
    def summary(self) -> str:
        if not self.points:
            return ""
        values = [orbit.value or 0.0 for orbit in self.points]
        borders = {place for kind, _, place in self.bifurcations if kind != HOPF}
        kinds = {orbit.stable for place, orbit in enumerate(self.points) if place not in borders}
        stability = "some stable" if len(kinds) > 1 else "all stable" if True in kinds else "all unstable"
        extent = f"{self.quantity.symbol} from {digits_text(min(values), 6)} to {digits_text(max(values), 6)}"
        sentences = [f"{len(values)} orbit{'s' * (len(values) > 1)} for {extent}, {stability}."]
        if self.bifurcations:
            named, others = self.bifurcations[:_MOST_NAMED], self.bifurcations[_MOST_NAMED:]
            events = [
                f"a {KIND_NAMES.get(kind, kind)} at {digits_text(value, 6)}" for kind, value, _ in named
            ]
            sentences.append(f"It meets {', '.join(events)}{f', and {len(others)} more' * bool(others)}.")
        if self.closed:
            sentences.append("It closes into a loop.")
        hopfs = [value for kind, value, _ in self.bifurcations if kind == HOPF]
        sentences += [
            f"It stops at {digits_text(at, 6)}: {why}." for at, why in self.endings if why and at not in hopfs
        ]
        return " ".join(sentences).replace(" -", " −")

    def __repr__(self) -> str:
        return f"<OrbitBranch. {self.summary}>"


class _Side:
    """What has been found in one direction from the first point."""

    def __init__(self, family: Family, place: list[Any] | None, first_value: float) -> None:
        self.family, self.place = family, place
        self.orbits: list[tuple[Orbit, str | None]] = []
        self.ending = None if place else Ending(first_value, None)
        self.ends_in: str | None = None  # a kind of bifurcation, or CLOSED

    def extend(self, found: dict[str, Any], most: int) -> None:
        self.orbits += [(_orbit(self.family, point), point.get("kind")) for point in found["points"]]
        self.place = found["onward"]
        if ending := found["ending"]:
            self.ending = Ending(ending["value"], ending["reason"])
            self.ends_in = ending.get("kind")
        elif len(self.orbits) >= most:
            reason = f"it has reached the limit of {most} orbits each way, so start again from there"
            self.place, self.ending = None, Ending(self.orbits[-1][0].value or 0.0, reason)


def _orbit(family: Family, packed: dict[str, Any]) -> Orbit:
    value = Mesh(*packed["mesh"]).value
    return unpack_orbit(family.at(value), packed, value)


def _joined(param: str, back: _Side, first: Orbit, forth: _Side) -> OrbitBranch:
    orbits = [*reversed(back.orbits), (first, None), *forth.orbits]
    found = [OrbitBifurcation(kind, orbit.value or 0.0, k) for k, (orbit, kind) in enumerate(orbits) if kind]
    for side, place in ((back, 0), (forth, len(orbits) - 1)):
        if side.ending and side.ends_in and side.ends_in != CLOSED:
            found.append(OrbitBifurcation(side.ends_in, side.ending.value, place))
    return OrbitBranch(
        param,
        [orbit for orbit, _ in orbits],
        tuple(sorted(found, key=lambda each: each.place)),
        tuple(side.ending for side in (back, forth) if side.ending),
        forth.ends_in == CLOSED,
    )


def compute_branch(
    scenario: Scenario,
    span: Span,
    engine: Engine,
    period_ms: float | None = None,
    most_work_s: float = math.inf,
    from_hopf: bool = False,
) -> Iterator[Progress[OrbitBranch]]:
    """Its length is not known beforehand, so its progress only creeps toward the end.

    `most_work_s` limits it to about that many simulated seconds of a pair.
    """
    span.check(scenario := unforced(scenario))
    family = Family(scenario, span)
    yield Progress(0, 1, OrbitBranch(span.name))
    beginning = (from_hopf and engine.call(start_from_hopf, family)) or first_orbit_of(
        family, engine, period_ms
    )
    first = _orbit(family, beginning["first"])
    back, forth = (_Side(family, place, first.value or 0.0) for place in beginning["places"])
    if "hopf" in beginning:
        back.ends_in, back.ending = HOPF, Ending(beginning["hopf"], None)
    home = Home(first.value or 0.0, first.period_ms, float(abs(first.multipliers[1])))
    work_s = _TURNS_AN_ORBIT * first.period_ms / 1000 * cost_in_pairs(scenario) * work_per_ms(scenario)
    most = max(int(min(_MOST_POINTS, most_work_s / work_s / 2)), 1)
    while True:
        branch = _joined(span.name, back, first, forth)
        walking = [side for side in (back, forth) if side.place]
        yield Progress(len(branch.points) / (_USUAL_POINTS + len(branch.points)) if walking else 1, 1, branch)
        found = dict(engine.each(walk_on, [(family, side.place, home) for side in walking if side.place]))
        if not found:
            return
        for place, result in found.items():
            walking[place].extend(result, most)
        if loops := [side for side in (forth, back) if side.ends_in == CLOSED]:
            back, forth = _Side(family, None, home.value), loops[0]  # the other side only repeats it
