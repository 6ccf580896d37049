"""Jacobians, and how the end of a run depends on its start and on one parameter, by the tangent equations."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from hco_core.model.equations import Equations
from hco_core.model.parameters import FEW_NEURONS, NeuronConstants
from hco_core.model.scenario import Scenario, model_of
from hco_core.model.slopes import slopes_of
from hco_core.solver import layout, tableau
from hco_core.solver.circuit_lane import load_circuit_constants
from hco_core.solver.lane import load_constants
from hco_core.solver.lane_shapes import Shape, shape_of

_NEURON_STEPS_PER_CALL = 1000  # about 5 ms
_TABLEAU = np.array([[*row, *[0] * (tableau.STAGES - len(row))] for row in ((), *tableau.A, tableau.B)])


class Derivatives(NamedTuple):
    """Of a state or of its slope. The matrix has a column for each variable, and then for the parameter."""

    matrix: np.ndarray
    slope: np.ndarray  # at the end, per ms


def constants_of(scenario: Scenario) -> np.ndarray:
    """The constants of its neurons and wires, in the rows that the tangent kernel reads."""
    shape = shape_of(scenario)
    rows = np.zeros((shape.rows, FEW_NEURONS if shape.is_uniform else len(shape.parts)))
    if shape.is_uniform:
        load_constants(rows, scenario, list(range(scenario.neurons)))
    else:
        load_circuit_constants(rows, scenario)
    return rows


class Tangent:
    """The tangent equations of a circuit without pulses, given its constants and their derivatives."""

    def __init__(
        self, shape: Shape, neurons: int, constants: np.ndarray, by_parameter: np.ndarray | float = 0
    ) -> None:
        # Numba is slow to import.
        from hco_core.solver.jacobians import in_blocks, in_one_vector
        from hco_core.solver.tangent_kernel import retrace

        self._driver, moved = retrace(), by_parameter + np.zeros_like(constants)
        self._jacobian = (in_one_vector if shape.is_uniform else in_blocks)(shape, neurons, constants, moved)
        size = len(self._jacobian.places)
        self._identity = np.eye(size, size + 2)
        self._identity[shape.parts[0].model.roles.spare_places] = 0
        self._stage = np.empty(self._identity.size)
        self._slopes = np.empty((len(_TABLEAU) - 1, *self._identity.shape))
        self._steps_per_call = max(_NEURON_STEPS_PER_CALL // neurons // max(neurons // FEW_NEURONS, 1), 1)

    def _retrace(self, samples: np.ndarray, bundle: np.ndarray) -> None:
        tables = self._jacobian[:-1]
        self._driver(*tables, _TABLEAU, samples, bundle.ravel(), self._stage, self._slopes.ravel())

    def along(self, samples: np.ndarray, checkpoint: Callable[[], None]) -> Derivatives:
        """The derivatives of the last state by the first. `samples` must have every step between them."""
        bundle, samples = self._identity.copy(), np.ascontiguousarray(samples)
        for first in range(0, max(len(samples) - 1, 1), self._steps_per_call):
            checkpoint()
            self._retrace(samples[first : first + self._steps_per_call + 1], bundle)
        return Derivatives(bundle[:, :-1], self._slopes[0, :, -1].copy())

    def at(self, state: np.ndarray) -> Derivatives:
        """The Jacobian of the right-hand side at this state."""
        self._retrace(np.append(0.0, state)[None], self._identity.copy())
        return Derivatives(self._slopes[0, :, :-1].copy(), self._slopes[0, :, -1].copy())


class Differences:
    """In place of the tangent equations, which miss a jump and cannot retrace a stiff solver's steps.

    `end_of` runs from a state for a time, with the parameter moved by its last argument.
    """

    def __init__(
        self, scenario: Scenario, end_of: Callable[[np.ndarray, float, float], np.ndarray], nudges: np.ndarray
    ) -> None:
        self._scenario, self._end_of, self._nudges = scenario, end_of, nudges  # the parameter's is the last

    def along(self, samples: np.ndarray, checkpoint: Callable[[], None]) -> Derivatives:
        start, end, length_ms = samples[0, 1:], samples[-1, 1:], samples[-1, 0] - samples[0, 0]
        matrix, spare = np.zeros((len(start), len(self._nudges))), model_of(self._scenario).roles.spare_places
        for k, nudge in enumerate(np.diag(self._nudges)):
            if nudge[k] and k not in spare:
                matrix[:, k] = (self._end_of(start + nudge[:-1], length_ms, nudge[-1]) - end) / nudge[k]
        return Derivatives(matrix, self.at(end).slope)

    def at(self, state: np.ndarray) -> Derivatives:
        """The slope alone."""
        return Derivatives(np.empty(0), slopes_of(self._scenario.replace(pulses=()), state, 0.0))


def lone_tangent(equations: Equations, constants: NeuronConstants) -> Tangent:
    """The tangent equations of one neuron without inputs."""
    own = layout.model_rows(equations)
    rows = np.zeros((own.end, FEW_NEURONS))
    for row, name in enumerate(equations.constants, own.constants):
        rows[row] = getattr(constants, name)
    return Tangent(Shape((equations,), 1, True), 1, rows)
