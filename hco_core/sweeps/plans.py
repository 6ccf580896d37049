"""Which cells a diagram or a map has, and in what order they are computed."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product
from typing import NamedTuple

from hco_core.base.errors import InputError
from hco_core.model.scenario import Scenario, unknown_name
from hco_core.sweeps.axes import Axis, check_axis_names, moved_to, quantity_along

MAX_POINTS = 100_000
MAX_MAP_SIZE = 1024
MAX_OVERLAYS = 6
USUAL_MEMBERS, MAX_MEMBERS = 200, 1_000_000
MAX_SEEDS, USUAL_SEEDS = 1_000_000, 40  # noisy runs at one point
DIRECTIONS = {"same": ("same",), "up": ("up",), "down": ("down",), "both": ("up", "down")}


class Cell(NamedTuple):
    values: dict[str, float]  # by axis name
    direction: str = "same"  # or "up" or "down": the way that its start was carried


def coarseness(index: int) -> int:
    """The spacing of the coarsest power-of-two grid that has this index."""
    return index & -index or 2**30


@dataclass(frozen=True)
class SweepPlan:
    """Cells are numbered series by series, each from the start of the axis to its stop."""

    scenario: Scenario
    axis: Axis
    carry: str = "same"
    overlay: str | None = None
    overlay_values: tuple[float, ...] = ()

    def __post_init__(self) -> None:
        check_axis_names(self.scenario, self.axis.name, *filter(None, [self.overlay]))
        if self.carry not in DIRECTIONS:
            raise unknown_name("carry", str(self.carry), DIRECTIONS)
        values: tuple[float, ...] = ()
        if self.overlay:
            values = tuple(
                dict.fromkeys(
                    quantity_along(self.scenario, self.overlay).check(self.overlay, v)
                    for v in self.overlay_values
                )
            )
            if not 1 <= len(values) <= MAX_OVERLAYS:
                raise InputError(
                    f"an overlay needs 1 to {MAX_OVERLAYS} values of {self.overlay}, not {len(values)}"
                )
        object.__setattr__(self, "overlay_values", values)
        for series, end in product(self.series, (self.axis.start, self.axis.stop)):
            moved_to(
                self.scenario, {self.axis.name: end, **series.values}
            )  # ΔI may push I_ext 2 out of range

    @property
    def series(self) -> list[Cell]:
        overlays = [{self.overlay: value} for value in self.overlay_values] if self.overlay else [{}]
        return [Cell(values, direction) for values in overlays for direction in DIRECTIONS[self.carry]]

    @property
    def size(self) -> int:
        return self.axis.count * len(self.series)

    def cells(self) -> list[Cell]:
        along = self.axis.values
        return [
            Cell({self.axis.name: x, **values}, direction) for values, direction in self.series for x in along
        ]

    def chains(self) -> Sequence[Sequence[int]]:
        count = self.axis.count
        if self.carry == "same":
            coarse_first = sorted(range(self.size), key=lambda cell: -coarseness(cell % count))
            return [(cell,) for cell in coarse_first]
        rising = [range(first, first + count) for first in range(0, self.size, count)]
        return [
            cells[::-1] if s.direction == "down" else cells
            for cells, s in zip(rising, self.series, strict=True)
        ]


@dataclass(frozen=True)
class MapPlan:
    """Cells are numbered row by row, with x running fastest."""

    scenario: Scenario
    x: Axis
    y: Axis

    def __post_init__(self) -> None:
        check_axis_names(self.scenario, self.x.name, self.y.name)
        for x, y in product((self.x.start, self.x.stop), (self.y.start, self.y.stop)):
            moved_to(self.scenario, {self.x.name: x, self.y.name: y})

    @property
    def size(self) -> int:
        return self.x.count * self.y.count

    def cells(self) -> list[Cell]:
        return [Cell({self.x.name: x, self.y.name: y}) for y, x in product(self.y.values, self.x.values)]

    def chains(self) -> Sequence[Sequence[int]]:
        def fineness(cell: int) -> int:
            return -min(map(coarseness, divmod(cell, self.x.count)))

        return [(cell,) for cell in sorted(range(self.size), key=fineness)]
