"""A finished sweep and a finished map, as the lists that Python callers get."""

from collections import Counter
from collections.abc import Iterable

from hco_core.base.displayable import Displayable
from hco_core.sweeps.axes import Axis
from hco_core.sweeps.study import Point, Study


def _span(axis: Axis) -> str:
    return f"{axis.name} from {axis.start:g} to {axis.stop:g}"


def _census(points: Iterable[Point]) -> str:
    counts = Counter((point.rhythm and point.rhythm.known_as) or point.regime for point in points)
    return ", ".join(f"{count} {regime}" for regime, count in counts.most_common())


class Sweep(Displayable, list[Point]):
    """A list of points. `plot` draws the sweep as it was computed, whatever is done to the list."""

    _study: Study

    @classmethod
    def of(cls, study: Study) -> "Sweep":
        axis, points = study.plan.axis, study.finished
        places = axis.places_asked_for()
        made = cls(points[first + place] for first in range(0, len(points), axis.count) for place in places)
        made._study = study
        return made

    def __repr__(self) -> str:
        size = f"{len(self)} point{'s' * (len(self) != 1)}"
        return f"<Sweep of {size}, {_span(self._study.plan.axis)}: {_census(self)}>"


class ParameterMap(Displayable, list[list[Point]]):
    """A row of points for each value of y."""

    _study: Study

    @classmethod
    def of(cls, study: Study) -> "ParameterMap":
        points, width = study.finished, study.plan.x.count
        made = cls(points[first : first + width] for first in range(0, len(points), width))
        made._study = study
        return made

    def __repr__(self) -> str:
        plan, census = self._study.plan, _census(point for row in self for point in row)
        return f"<ParameterMap of {len(self)} rows, {_span(plan.x)} across and {_span(plan.y)} up: {census}>"
