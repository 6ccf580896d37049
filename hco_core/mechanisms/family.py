"""A circuit along one parameter."""

from dataclasses import dataclass

import numpy as np

from hco_core.base.errors import InputError, NotApplicable
from hco_core.mechanisms.coordinates import Coordinates, coordinates_for
from hco_core.model.builtin import DEFAULT_MODEL
from hco_core.model.parameters import Quantity
from hco_core.model.registry import model_cache
from hco_core.model.scenario import Scenario, check_fit_for, circuit_of
from hco_core.model.signals import unforced
from hco_core.solver.lane_shapes import shape_of
from hco_core.solver.tangent import Tangent, constants_of
from hco_core.sweeps.axes import (
    FORCING_AXES,
    axis_name,
    axis_quantity,
    check_axis_names,
    moved_to,
    own_axis_name,
    own_quantity,
)


def started_at(scenario: Scenario, state: np.ndarray) -> Scenario:
    return scenario.replace(initial=coordinates_for(scenario).in_range(state).tolist(), pulses=())


@dataclass(frozen=True)
class Span:
    """A parameter's range, which may run downward."""

    name: str
    start: float
    stop: float
    model: str = DEFAULT_MODEL
    own: Quantity | None = None  # of a dotted name or a tie, which the model does not know

    @classmethod
    def of(cls, scenario: Scenario, name: str, start: float, stop: float) -> "Span":
        return cls(own_axis_name(scenario, name), start, stop, scenario.model, own_quantity(scenario, name))

    def __post_init__(self) -> None:
        if not self.own:
            vars(self)["name"] = axis_name(self.model, self.name)
        for end in ("start", "stop"):
            vars(self)[end] = self.quantity.check(f"the {end} of {self.name}", getattr(self, end))

    @property
    def quantity(self) -> Quantity:
        return self.own or axis_quantity(self.model, self.name)

    def check(self, scenario: Scenario) -> None:
        if self.name in FORCING_AXES:
            raise NotApplicable(
                "orbits and equilibria ignore noise and drives, so they cannot be followed along those"
            )
        check_axis_names(scenario, self.name)
        if abs(self.stop - self.start) <= 1e-9 * max(abs(self.start), 1):
            raise InputError(
                f"the range of {self.name}, {self.start:.12g} to {self.stop:.12g}, is empty or too narrow"
            )
        ends = [moved_to(scenario, {self.name: end}) for end in self.ends]
        for end in (end for end in ends if circuit_of(end).delays_ms):
            check_fit_for(end, "orbits")
        if len(set(map(shape_of, ends))) > 1:
            raise NotApplicable(
                f"at {self.name} = 0 the circuit has fewer variables: begin the range above 0"
            )

    @property
    def ends(self) -> tuple[float, float]:
        return min(self.start, self.stop), max(self.start, self.stop)

    @property
    def width(self) -> float:
        return abs(self.stop - self.start)

    def holds(self, value: float | None) -> bool:
        return value is not None and self.ends[0] <= value <= self.ends[1]


@dataclass(frozen=True)
class Family:
    """Without a span it is the one scenario, at whatever value."""

    scenario: Scenario
    span: Span | None = None

    def __post_init__(self) -> None:
        vars(self)["scenario"] = unforced(self.scenario)
        if self.span and shape_of(inside := self.at(self.span.start)) != shape_of(self.scenario):
            vars(self)["scenario"] = inside

    @property
    def coordinates(self) -> Coordinates:
        return coordinates_for(self.scenario)

    def at(self, value: float) -> Scenario:
        return moved_to(self.scenario, {self.span.name: float(value)}) if self.span else self.scenario

    @model_cache(8)  # not an attribute, since a family's attributes are its key in the cache
    def _line(self) -> tuple[float, np.ndarray, np.ndarray]:
        """The constants are linear in every parameter. Inside the range, no wire drops out as zero."""
        if not self.span:
            return 0, constants_of(self.scenario), np.zeros(1)
        low, high = self.span.ends[0] + self.span.width * np.array([0.25, 0.75])
        below, above = constants_of(self.at(low)), constants_of(self.at(high))
        if not np.allclose(
            constants_of(self.at((low + high) / 2)),
            (below + above) / 2,
            rtol=1e-9,
            atol=1e-9 * self.span.width,
        ):
            raise NotApplicable(
                f"{self.span.name} sets both a weight and its G: tie only one of the two for this"
            )
        return low, below, (above - below) / (high - low)

    def tangent(self, value: float) -> Tangent:
        origin, constants, by_parameter = self._line()
        return Tangent(
            shape_of(self.scenario),
            self.scenario.neurons,
            constants + (value - origin) * by_parameter,
            by_parameter,
        )
