"""How the columns of circuits that are not uniform are laid out for the processor's vectors.

Cells or wires with the same equations are gathered into blocks of four columns, from all lanes. Each block is
an array of rows, on which the machine code of those equations works. So no code depends on the circuit.
"""

from collections.abc import Callable

import numpy as np

from hco_core.model.wire_equations import WireEquations
from hco_core.solver import layout
from hco_core.solver.lane_shapes import Part, Shape

WIDTH = 4


class Blocks:
    """The wires come first, since a cell needs their currents. A block is filled up with twins of its last.

    An *offset* counts the numbers from the start of `work`. That of a column is that of its first row.
    """

    def __init__(self, shape: Shape, lane_count: int, rows_of: Callable[[Part], int]) -> None:
        self.shape, units = shape, len(shape.parts)
        by_part: dict[Part, list[int]] = {}
        for unit in (*range(shape.cells, units), *range(shape.cells)):
            by_part.setdefault(shape.parts[unit], []).append(unit)
        self.parts: list[Part] = []  # of each block
        origins: list[int] = []
        for part, own in by_part.items():
            columns = [lane * units + unit for lane in range(lane_count) for unit in own]
            origins += columns + columns[-1:] * (-len(columns) % WIDTH)
            self.parts += [part] * (len(origins) // WIDTH - len(self.parts))
        self.origins = np.array(origins)  # for each column of the blocks, that of the lanes
        self.lanes, self.units = np.divmod(self.origins, units)
        self._placed = np.unique(self.origins, return_index=True)[1]  # the other way round, without twins
        rows = max(shape.rows, *map(rows_of, by_part))
        self.work = layout.aligned_zeros(len(self.parts) * rows, WIDTH).reshape(-1, rows, WIDTH)
        block, column = np.divmod(np.arange(len(origins)), WIDTH)
        self._block_offsets = block * rows * WIDTH
        self.offsets = self._block_offsets + column
        self.unit_offsets = self.offsets[self._placed].reshape(lane_count, units)
        self._is_twin = self._placed[self.origins] != np.arange(len(origins))

    def by_unit(self, value_of: Callable[[Part], int]) -> np.ndarray:
        return np.array([value_of(part) for part in self.shape.parts])

    def offsets_of(self, rows: list[int], units: list[int]) -> np.ndarray:
        """For each lane, those of these places."""
        return np.ascontiguousarray(self.unit_offsets[:, units] + WIDTH * np.array(rows, np.int64))

    def load(self, lane_rows: np.ndarray) -> None:
        """From the rows of the lanes, side by side."""
        taken = lane_rows.take(self.origins, axis=1)
        self.work[:, : len(lane_rows)] = taken.reshape(len(lane_rows), -1, WIDTH).swapaxes(0, 1)

    def store(self, lane_rows: np.ndarray) -> None:
        blocks, columns = np.divmod(self._placed, WIDTH)
        lane_rows[:] = self.work[blocks, : len(lane_rows), columns].T

    def link(self, state_rows: np.ndarray, past_rows: np.ndarray | None = None) -> None:
        """Tell each wire where its sender and its receiver are, counted from the start of its own block.

        By unit, `state_rows` has the first row of the state that is read, and `past_rows` that in which a
        delayed synapse finds its sender's past.
        """
        senders, receivers = (
            self.work[:, row].ravel().astype(np.int64) for row in (layout.SENDER, layout.RECEIVER)
        )
        sender, receiver = (self.unit_offsets[self.lanes, units] for units in (senders, receivers))
        sensed = sender + WIDTH * state_rows[senders]
        if past_rows is not None:
            is_delayed = self.work[:, layout.DELAY].ravel() > 0
            sensed = np.where(is_delayed, self.offsets + WIDTH * past_rows[self.units], sensed)
        is_idle = self._is_twin & (self.units >= self.shape.cells)  # such a wire keeps its current
        links = {
            layout.AT_SENDER: sender,
            layout.AT_SENSED: sensed,
            layout.AT_RECEIVER_V: receiver + WIDTH * state_rows[receivers],
            layout.AT_RECEIVED: np.where(is_idle, self.offsets, receiver) + WIDTH * layout.RECEIVED,
        }
        for row, offsets in links.items():
            self.work.view(np.int64)[:, row] = (offsets - self._block_offsets).reshape(-1, WIDTH)


def moving_places(part: Part) -> list[int]:
    """Those of its rows of state that the solver integrates. A wire's others hold what it senses."""
    return part.kind.moving_places if isinstance(part, WireEquations) else list(range(part.size))
