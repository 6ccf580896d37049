"""Where the routines that linearize a circuit leave its Jacobian, as tables for the tangent kernel."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from hco_core.model.equations import Equations
from hco_core.model.parameters import FEW_NEURONS
from hco_core.model.registry import model_cache
from hco_core.model.state import V
from hco_core.solver import layout
from hco_core.solver.block_slopes import Partials, linearize_block
from hco_core.solver.blocks import WIDTH, Blocks, moving_places
from hco_core.solver.lane_shapes import Part, Shape, row_equations
from hco_core.solver.machine_code import machine_code
from hco_core.solver.right_hand_side import linearize_by_parameter

_Term = tuple[int, int, int, int]


class Jacobian(NamedTuple):
    """Places are offsets into `work`. The row UNUSED of its first column holds a 1."""

    calls: np.ndarray  # the address of each routine, and that of its rows
    places: np.ndarray  # of each variable, and of its slope
    # Each term has a row, a column and the places of two factors. The last column is the parameter's.
    terms: np.ndarray
    floors: np.ndarray  # of each variable
    work: np.ndarray
    code: Any  # which must be kept for as long as it is called


def _floors(part: Part) -> list[float]:
    variables = list(row_equations(part).variables.values())
    return [variables[k].low if variables[k].is_positive else -np.inf for k in moving_places(part)]


def _terms_in_one_vector(equations: Equations, neurons: int) -> Iterator[_Term]:
    own, size, one = layout.model_rows(equations), equations.size, layout.UNUSED * FEW_NEURONS
    is_whole = equations.model.has_own_synapses

    def term(neuron: int, of: int, by: int, column: int) -> _Term:
        return neuron * size + of, column, (own.jacobian + of * own.partials + by) * FEW_NEURONS + neuron, one

    for neuron in range(neurons):
        for of in range(size):
            for by in range(neurons * size if is_whole else size):
                yield term(neuron, of, by, by if is_whole else neuron * size + by)
            yield term(neuron, of, own.partials - 1, neurons * size)
        # The others act on V alone, by their V and by their synaptic gate.
        for rank in range(0 if is_whole else neurons - 1):
            other = (rank + (rank >= neuron)) * size
            yield term(neuron, V, size + rank, other + V)
            yield term(neuron, V, size + rank + layout.MOST_OTHERS, other + size - 1)


@model_cache()
def _tables_in_one_vector(equations: Equations, neurons: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    size = equations.size
    offsets = np.array([(layout.STATE + k) * FEW_NEURONS + n for n in range(neurons) for k in range(size)])
    terms = np.array([*_terms_in_one_vector(equations, neurons)], np.int64)
    places = np.column_stack([offsets, offsets + size * FEW_NEURONS]).astype(np.int64)
    return places, terms, np.array(_floors(equations) * neurons, float)


def in_one_vector(shape: Shape, neurons: int, constants: np.ndarray, by_parameter: np.ndarray) -> Jacobian:
    """Of a uniform circuit. One routine serves all of a model, with a lane of the greatest width."""
    equations = row_equations(shape.parts[0])
    own, code = (
        layout.model_rows(equations),
        machine_code((linearize_by_parameter,), equations, 1, FEW_NEURONS),
    )
    work = np.zeros((own.jacobian + equations.size * own.partials, FEW_NEURONS))
    work[: own.end], work[own.by_parameter : own.jacobian] = constants, by_parameter
    work[layout.STATE : own.slope] = work[layout.UNUSED] = 1  # spare columns must hold numbers too
    calls = np.array([[*code.addresses, work.ctypes.data]], np.int64)
    return Jacobian(calls, *_tables_in_one_vector(equations, neurons), work.ravel(), code)


def _rows_in_a_block(part: Part) -> int:
    return Partials.of(part).row(part.size + 1, 0)


def _terms_in_blocks(blocks: Blocks, ends: tuple[tuple[int, int], ...]) -> Iterator[_Term]:
    """A wire acts on a cell through the current that the cell receives, so those terms have two factors."""
    parts, offsets, one = blocks.shape.parts, blocks.unit_offsets[0].tolist(), layout.UNUSED * WIDTH
    *firsts, parameter = np.cumsum([0, *(part.size for part in parts)]).tolist()

    def at(unit: int, of: int, by: int) -> int:
        return offsets[unit] + WIDTH * Partials.of(parts[unit]).row(of, by)

    for unit, (part, (sender, receiver)) in enumerate(zip(parts, ends, strict=True)):
        partials, is_a_wire = Partials.of(part), unit >= blocks.shape.cells
        given = [*range(firsts[sender], firsts[sender] + partials.given - 1), firsts[receiver] + V]
        columns = {k: firsts[unit] + k for k in range(part.size)} | {partials.by_parameter: parameter}
        for by, column in (columns | dict(enumerate(given if is_a_wire else (), part.size))).items():
            for of in range(part.size):
                yield firsts[unit] + of, column, at(unit, of, by), one
            for of in range(parts[receiver].size if is_a_wire else 0):
                yield (
                    firsts[receiver] + of,
                    column,
                    at(receiver, of, parts[receiver].size),
                    at(unit, part.size, by),
                )


@model_cache(8)
def _tables_in_blocks(
    shape: Shape, ends: tuple[tuple[int, int], ...]
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    blocks, (rows, units) = Blocks(shape, 1, _rows_in_a_block), shape.places_of_the_state()
    (offsets,), sizes = blocks.offsets_of(rows, units), blocks.by_unit(lambda part: row_equations(part).size)
    floors = np.array([floor for part in shape.parts for floor in _floors(part)], float)
    terms = np.array([*_terms_in_blocks(blocks, ends)], np.int64)
    return np.column_stack([offsets, offsets + WIDTH * sizes[units]]), terms, floors


def in_blocks(shape: Shape, neurons: int, constants: np.ndarray, by_parameter: np.ndarray) -> Jacobian:
    blocks = Blocks(shape, 1, _rows_in_a_block)
    blocks.load(constants)
    blocks.link(np.full(len(shape.parts), layout.STATE))
    for rows, part, origins in zip(blocks.work, blocks.parts, blocks.origins.reshape(-1, WIDTH), strict=True):
        own = layout.model_rows(row_equations(part))
        rows[own.end :], rows[own.by_parameter : own.jacobian] = 0, by_parameter[: own.end, origins]
        rows[layout.STATE : own.slope] = rows[layout.UNUSED] = 1  # twins must hold numbers too
    code = {part: machine_code((linearize_block,), part, WIDTH, 1) for part in dict.fromkeys(blocks.parts)}
    calls = [
        (*code[part].addresses, x.ctypes.data) for part, x in zip(blocks.parts, blocks.work, strict=True)
    ]
    ends = tuple(map(tuple, constants[[layout.SENDER, layout.RECEIVER]].T.round().astype(int).tolist()))
    return Jacobian(np.array(calls, np.int64), *_tables_in_blocks(shape, ends), blocks.work.ravel(), code)
