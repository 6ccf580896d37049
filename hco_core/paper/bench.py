"""The instruments that the claims are measured with, under one reading of τ_h."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from hco_core.analysis.exponent import Exponent
from hco_core.analysis.rhythm import Rhythm
from hco_core.errors import SolverError
from hco_core.paper.verdicts import Finding, number, quantity
from hco_core.scenario import Scenario
from hco_core.sweeps.axes import Axis
from hco_core.sweeps.engine import Lab, finish
from hco_core.sweeps.plans import SweepPlan
from hco_core.sweeps.probes import attractor_exponent, settle
from hco_core.sweeps.study import Point, compute_study

Test = Callable[[Rhythm], bool]
_COARSE, _FINE = 21, 11


class Onset(NamedTuple):
    """Between two neighbouring values of a scan; `first` is None if it never came."""

    before: float
    first: float | None

    @property
    def value(self) -> float | None:
        return None if self.first is None else (self.before + self.first) / 2

    def __str__(self) -> str:
        if self.first is None:
            return f"none up to {number(self.before)}"
        return f"between {number(self.before, 4)} and {number(self.first, 4)}"

    def against(self, paper: float) -> Finding:
        return quantity(paper, self.value, str(self))


def rhythm_of(point: Point) -> Rhythm:
    if point.rhythm is None:
        raise SolverError(point.error)
    return point.rhythm


@dataclass(frozen=True)
class Bench:
    lab: Lab
    tau_h_floor: float

    def read(self, scenario: Scenario) -> Scenario:
        return scenario.replace(tau_h_floor=self.tau_h_floor)

    def rhythm(self, scenario: Scenario) -> Rhythm:
        return rhythm_of(settle(self.read(scenario), self.lab))

    def exponent(self, scenario: Scenario, duration_ms: float) -> Exponent:
        return attractor_exponent(self.read(scenario), self.lab, duration_ms)

    def scan(self, scenario: Scenario, axis: Axis, carry: str = "same") -> list[tuple[float, Rhythm]]:
        study = finish(compute_study(SweepPlan(self.read(scenario), axis, carry), self.lab))
        return [(point.value, rhythm_of(point)) for point in study.finished]

    def where(self, scenario: Scenario, axis: Axis, test: Test) -> list[float]:
        return [value for value, rhythm in self.scan(scenario, axis) if test(rhythm)]

    def onset(self, scenario: Scenario, name: str, low: float, high: float, test: Test) -> Onset:
        """The first value at which the test holds: found on a grid, then on a ten times finer one."""
        for count in (_COARSE, _FINE):
            axis = Axis(name, low, high, count)
            found = self.where(scenario, axis, test)
            if not found or found[0] == low:
                return Onset(low, low) if found else Onset(high, None)
            low, high = axis.values[axis.values.index(found[0]) - 1], found[0]
        return Onset(low, high)


def extent(values: list[float]) -> str:
    if not values:
        return "nowhere"
    return (
        f"at {number(values[0])}" if len(values) == 1 else f"from {number(values[0])} to {number(values[-1])}"
    )
