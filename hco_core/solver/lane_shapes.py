"""What a lane must have room for. Scenarios of one shape share their kernel, and can run side by side."""

from collections.abc import Iterable
from typing import NamedTuple

from hco_core.model.equations import Equations
from hco_core.model.scenario import Scenario, circuit_of
from hco_core.model.wire_equations import WireEquations
from hco_core.solver import layout

Part = Equations | WireEquations


def row_equations(part: Part) -> Equations:
    """Those that say what the rows of its column hold."""
    return part.of_its_row if isinstance(part, WireEquations) else part


class Shape(NamedTuple):
    """A uniform circuit has a column for each cell, and spare ones. Any other has one for each wire too."""

    parts: tuple[Part, ...]  # of each column, with the cells first
    cells: int
    is_uniform: bool
    delayed: tuple[int, ...] = ()  # the columns of the synapses that have a delay

    @property
    def rows(self) -> int:
        return max(layout.model_rows(row_equations(part)).end for part in set(self.parts))

    @property
    def held_rows(self) -> list[list[int]]:
        """For each constant that noise sets, its row in each cell's column."""
        own = [layout.held_rows(row_equations(part)) for part in self.parts[: self.cells]]
        return [[[*rows[k:], layout.UNUSED][0] for rows in own] for k in range(max(map(len, own)))]

    def places_of_the_state(self) -> tuple[list[int], list[int]]:
        """The row and the column of each variable, in the order of the circuit's state."""
        return _unzipped(
            (layout.STATE + place, column)
            for column, part in enumerate(self.parts)
            for place in (part.kind.moving_places if isinstance(part, WireEquations) else range(part.size))
        )

    def places_of_a_sample(self) -> tuple[list[int], list[int]]:
        """After the state comes what each delayed synapse senses."""
        rows, columns = self.places_of_the_state()
        for column in self.delayed:
            part = self.parts[column]
            assert isinstance(part, WireEquations)
            rows += [layout.STATE + place for place in part.kind.sensed_places]
            columns += [column] * len(part.sources)
        return rows, columns


def _unzipped(pairs: Iterable[tuple[int, int]]) -> tuple[list[int], list[int]]:
    rows, columns = zip(*pairs, strict=True)
    return list(rows), list(columns)


def shape_of(scenario: Scenario) -> Shape:
    circuit = circuit_of(scenario)
    if circuit.is_uniform:
        width = layout.lane_width(scenario.neurons)
        return Shape(circuit.cells[:1] * width, width, True)
    delayed = tuple(circuit.neurons + number for number in circuit.late_places)
    return Shape((*circuit.cells, *(x.equations for x in circuit.wires)), circuit.neurons, False, delayed)
