"""Jacobians, and how the end of a run depends on its start and on one parameter, by the tangent equations."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from hco_core.model.equations import Equations
from hco_core.model.parameters import MAX_NEURONS, NeuronConstants
from hco_core.model.scenario import Scenario, equations_of, model_of
from hco_core.solver import layout, tableau
from hco_core.solver.between_steps import slopes_of
from hco_core.solver.lane import load_constants

_NEURON_STEPS_PER_CALL = 1000  # about 5 ms
_TABLEAU = np.array([[*row, *[0] * (tableau.STAGES - len(row))] for row in ((), *tableau.A, tableau.B)])


class Derivatives(NamedTuple):
    """Of a state or of its slope. The matrix has a column for each variable, and then for the parameter."""

    matrix: np.ndarray
    slope: np.ndarray  # at the end, per ms


def constants_of(scenario: Scenario) -> np.ndarray:
    """The constants of its neurons and wires, in the rows that the tangent kernel reads."""
    rows = np.zeros((layout.model_rows(equations_of(scenario)).end, MAX_NEURONS))
    load_constants(rows, scenario, list(range(scenario.neurons)))
    return rows


class Tangent:
    """The tangent equations of a circuit without pulses, given its constants and their derivatives."""

    def __init__(
        self, equations: Equations, neurons: int, constants: np.ndarray, by_parameter: np.ndarray | float = 0
    ) -> None:
        from hco_core.solver.tangent_kernel import TangentKernel  # Numba is slow to import

        rows, size, self._kernel = layout.model_rows(equations), equations.size, TangentKernel(equations)
        self._work = np.zeros((rows.jacobian + size * rows.partials, MAX_NEURONS))
        self._work[: rows.end] = constants
        self._work[rows.by_parameter : rows.jacobian] = by_parameter
        self._work[layout.STATE : rows.slope] = 1  # spare columns must hold numbers too
        self._identity = np.eye(neurons * size, neurons * size + 2)
        self._identity[equations.model.roles.spare_places] = 0
        self._stage = np.empty(self._identity.size)
        self._slopes = np.empty((len(_TABLEAU) - 1, *self._identity.shape))
        self._steps_per_call = _NEURON_STEPS_PER_CALL // neurons

    def _retrace(self, samples: np.ndarray, bundle: np.ndarray) -> None:
        self._kernel.retrace(self._work, _TABLEAU, samples, bundle.ravel(), self._stage, self._slopes.ravel())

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
        slopes = slopes_of(
            self._scenario.replace(pulses=()), state.reshape(1, self._scenario.neurons, -1), np.zeros(1)
        )
        return Derivatives(np.empty(0), slopes.ravel())


def lone_tangent(equations: Equations, constants: NeuronConstants) -> Tangent:
    """The tangent equations of one neuron without inputs."""
    own = layout.model_rows(equations)
    rows = np.zeros((own.end, MAX_NEURONS))
    for row, name in enumerate(equations.constants, own.constants):
        rows[row] = getattr(constants, name)
    return Tangent(equations, 1, rows)
