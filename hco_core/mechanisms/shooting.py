"""Multiple shooting: a periodic orbit as stretches of the solver's run whose ends must meet.

Each stretch starts on a plane across the flow and has a length of its own, so a spike may come earlier
or later without moving any node into it.
"""

import math
from collections.abc import Callable
from functools import reduce
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from hco_core.base.cached_property import cached_property
from hco_core.base.errors import InputError, SolverError
from hco_core.mechanisms.coordinates import Coordinates, coordinates_for
from hco_core.mechanisms.family import Family
from hco_core.model.definition import Model
from hco_core.model.scenario import DURATION, Scenario, circuit_of, model_of
from hco_core.solver.lanes import Checkpoint, Lanes
from hco_core.solver.tangent import Differences, Tangent

_TOLERANCE = 1e-12
_LONGEST_PERIOD_MS = 10_000.0
# In coordinates, where 1 is 10 mV: the widest gap between two stretches, and Newton's last correction.
_CLOSED, _STILL = 1e-7, 1e-6
_SAME_STATE = 1e-4  # in coordinates too: an orbit that comes this near its start has gone round
_STRETCH_MS, _FEWEST_STRETCHES, _MOST_STRETCHES = 40, 3, 12
_NEIGHBOURS, _SMALL_SWING_MV = 3, 25
_NUDGE = 1e-5  # in coordinates, for derivatives by differences
_ITERATIONS, _LONGEST_CORRECTION = 12, 2.0


def longest_period_ms(model: Model) -> float:
    return _LONGEST_PERIOD_MS * max(model.pace, 1)


class NotConverged(SolverError):
    def __init__(self) -> None:
        super().__init__("Newton's method did not converge on an orbit here")


class Mesh(NamedTuple):
    states: np.ndarray  # a row for each node
    lengths_ms: np.ndarray  # of the stretch that starts there
    value: float = 0.0  # of the parameter

    @property
    def period_ms(self) -> float:
        return float(self.lengths_ms.sum())

    def rolled(self, first: int) -> "Mesh":
        return Mesh(np.roll(self.states, -first, axis=0), np.roll(self.lengths_ms, -first), self.value)

    def unknowns(self, coordinates: Coordinates) -> np.ndarray:
        """The nodes' coordinates, the logarithms of the lengths, and the parameter."""
        return np.concatenate([coordinates.of(self.states).ravel(), np.log(self.lengths_ms), [self.value]])

    def with_unknowns(self, unknowns: np.ndarray, coordinates: Coordinates) -> "Mesh":
        nodes, log_lengths = np.split(unknowns[:-1], [self.states.size])
        lengths_ms = np.exp(np.clip(log_lengths, -20, 20))
        return Mesh(coordinates.states_at(nodes.reshape(self.states.shape)), lengths_ms, float(unknowns[-1]))


def mesh_from(nodes: list[Any], value: float = 0.0) -> Mesh:
    return Mesh(np.array(nodes[0]), np.array(nodes[1]), value)


class Shot(NamedTuple):
    """The solver's run from each node."""

    mesh: Mesh
    stretches: list[np.ndarray]  # rows of a time since the first node, and the state
    spike_records: list[np.ndarray]  # as `Lane.spike_records`
    v_range_mv: np.ndarray  # a row for each neuron
    coordinates: Coordinates
    is_stiff: bool = False

    @property
    def unknowns(self) -> np.ndarray:
        return self.mesh.unknowns(self.coordinates)

    @property
    def samples(self) -> np.ndarray:
        return np.concatenate([*(stretch[:-1] for stretch in self.stretches), self.stretches[-1][-1:]])

    @property
    def gaps(self) -> np.ndarray:
        ends = np.array([stretch[-1, 1:] for stretch in self.stretches])
        return self.coordinates.of(ends) - self.coordinates.of(np.roll(self.mesh.states, -1, axis=0))

    @property
    def spike_counts(self) -> list[int]:
        return [len(records) for records in self.spike_records]

    @property
    def events_ms(self) -> list[np.ndarray]:
        """Each neuron's spikes. Without any, the times at which the widest V rises through mid-range."""
        if any(self.spike_counts):
            return [records[:, 0] for records in self.spike_records]
        widest, samples = int(np.ptp(self.v_range_mv, axis=1).argmax()), self.samples
        heights = samples[:, 1 + self.coordinates.voltages[widest]] - self.v_range_mv[widest].mean()
        heights[-1] = heights[0]  # so that a rise at the very start is counted once
        (rises,) = np.nonzero((heights[:-1] <= 0) & (heights[1:] > 0))
        shares = heights[rises] / (heights[rises] - heights[rises + 1])
        return [samples[rises, 0] + shares * np.diff(samples[:, 0])[rises]]

    @property
    def most_turns(self) -> int:
        """It can be several turns of a shorter orbit only if their number divides this."""
        return math.gcd(*map(len, self.events_ms)) or 1

    @property
    def halves_differ_ms(self) -> float:
        """How far the events of the second half are from repeating those of the first."""
        if self.most_turns % 2:
            return np.inf
        halves = np.hstack([times_ms.reshape(2, -1) for times_ms in self.events_ms])
        return float(abs(halves[1] - halves[0] - self.mesh.period_ms / 2).max())

    @property
    def swing_mv(self) -> float:
        return float((np.ptp(self.v_range_mv, axis=1) / self.coordinates.millivolts).max())


def shoot(
    scenario: Scenario,
    mesh: Mesh,
    checkpoint: Checkpoint,
    spacing_ms: float = 0,
    tolerance: float = _TOLERANCE,
) -> Shot:
    lanes = Lanes(1, scenario, checkpoint)
    (lane,) = lanes.lanes
    lane.load(scenario.replace(duration=DURATION.high, pulses=()), tolerance)
    lane.state = mesh.states[0]
    lane.forget_voltages()
    lane.sample_every(spacing_ms)
    stretches = []
    for state, end_ms in zip(mesh.states, np.cumsum(mesh.lengths_ms).tolist(), strict=True):
        lane.state = state
        lane.sample_now()
        for _ in lane.run_to(end_ms):
            lanes.step()
        if lane.samples[-1][-1, 0] < end_ms:
            lane.sample_now()
        stretches.append(np.concatenate(lane.samples))
        lane.samples.clear()
    records = [lane.spike_records(index).copy() for index in range(scenario.neurons)]
    for of_neuron, trough_mv, silent_ms in zip(records, lane.troughs_mv, lane.silent_ms, strict=True):
        of_neuron[:1, -1] = np.minimum(of_neuron[:1, -1], trough_mv)  # the one before the first spike
        of_neuron[:1, -2] += silent_ms * (of_neuron[:1, -2] == of_neuron[:1, 0])  # if it began in silence
    return Shot(
        mesh, stretches, records, lane.take_voltage_range(), coordinates_for(scenario), lane.has_been_stiff
    )


def turns_in(scenario: Scenario, closed: Shot, checkpoint: Checkpoint) -> int:
    """How often this closed shot goes round its orbit, by when its state first returns."""
    mesh, most = closed.mesh, closed.most_turns
    nodes_ms = np.cumsum(mesh.lengths_ms) - mesh.lengths_ms
    for turns in (count for count in range(most, 1, -1) if most % count == 0):
        turn_ms = mesh.period_ms / turns
        node = int(np.searchsorted(nodes_ms, turn_ms)) - 1  # from the last node before, lest errors grow
        rest = shoot(scenario, Mesh(mesh.states[[node]], turn_ms - nodes_ms[[node]]), checkpoint)
        end, start = closed.coordinates.of(np.array([rest.samples[-1, 1:], mesh.states[0]]))
        if abs(end - start).max() < _SAME_STATE:
            return turns
    return 1


def unrest(samples: np.ndarray, coordinates: Coordinates) -> np.ndarray:
    """Around each sample, how fast the flow changes its speed or direction, per ms.

    A node belongs where this is low. In a spike, or where V turns, a plane is soon no longer across it.
    """
    steps_ms = np.maximum(np.diff(samples[:, :1], axis=0), 1e-100)
    flows = np.diff(coordinates.of(samples[:, 1:]), axis=0) / steps_ms
    changes = np.linalg.norm(np.diff(flows, axis=0) / (steps_ms[1:] + steps_ms[:-1]), axis=1)
    rates = 2 * changes / (np.linalg.norm(flows[1:], axis=1) + 1e-100)
    padded = np.concatenate([np.zeros(_NEIGHBOURS + 1), rates, np.zeros(_NEIGHBOURS + 1)])
    return np.lib.stride_tricks.sliding_window_view(padded, 2 * _NEIGHBOURS + 1).max(axis=1)[: len(samples)]


def mesh_along(samples: np.ndarray, value: float, coordinates: Coordinates) -> Mesh:
    """For one turn, with nodes where it is calmest in each of equal spans. The first sample is a node."""
    times_ms, rates = samples[:-1, 0] - samples[0, 0], unrest(samples, coordinates)
    period_ms = samples[-1, 0] - samples[0, 0]
    count = int(np.clip(round(period_ms / _STRETCH_MS), _FEWEST_STRETCHES, _MOST_STRETCHES))
    places = [0]
    for middle in range(1, count):
        (near,) = np.nonzero(abs(times_ms / period_ms * count - middle) < 0.35)
        places += [near[rates[near].argmin()]] if len(near) else []
    return Mesh(samples[places, 1:], np.diff(times_ms[places], append=period_ms), value)


def _tangent(family: Family, shot: Shot, checkpoint: Checkpoint) -> Tangent | Differences:
    value = shot.mesh.value
    if not (shot.is_stiff or any(x.numerics.condition_kinds for x in circuit_of(family.scenario).parts)):
        return family.tangent(value)

    def end_of(state: np.ndarray, length_ms: float, moved: float) -> np.ndarray:
        return shoot(
            family.at(value + moved), Mesh(state[None], np.array([length_ms])), checkpoint, np.inf
        ).samples[-1, 1:]

    units = np.append(shot.coordinates.units_at(shot.mesh.states[0]), family.span.width if family.span else 0)
    return Differences(family.at(value), end_of, _NUDGE * units)


class Linearized:
    """The shooting equations about a shot that has every step."""

    def __init__(self, family: Family, shot: Shot, checkpoint: Checkpoint) -> None:
        self.shot, self.mesh = shot, shot.mesh
        tangent = _tangent(family, shot, checkpoint)
        units_at, on_floor = shot.coordinates.units_at, shot.coordinates.on_floor
        # For each stretch, in coordinates: its end by its start and the parameter, and the flow at both ends.
        self.transfers, self.flows, self.end_flows = [], [], []
        for stretch in shot.stretches:
            first, last = units_at(stretch[0, 1:]), units_at(stretch[-1, 1:])
            matrix, slope = tangent.along(stretch, checkpoint)
            # A variable that never moves is a constant. Left free, it would give a whole family of orbits.
            matrix = np.where((matrix == np.eye(*matrix.shape)).all(axis=1) & (slope == 0), 0, matrix.T).T
            self.transfers.append(matrix * np.append(first, 1) / last[:, None])
            self.flows.append(np.where(on_floor(stretch[0, 1:]), 0, tangent.at(stretch[0, 1:]).slope / first))
            self.end_flows.append(np.where(on_floor(stretch[-1, 1:]), 0, slope / last))
        if not (np.isfinite(self.transfers).all() and np.linalg.norm(self.flows, axis=1).all()):
            raise NotConverged
        self.normals = self.flows / np.linalg.norm(self.flows, axis=1, keepdims=True)

    @cached_property
    def _anchors(self) -> np.ndarray:
        """A row for each node, square to the moves that it may make: it stays on its plane across the flow.

        A small orbit would soon shrink away from its planes. Its stretches keep their shares of the period
        instead, and only its phase as a whole is held.
        """
        from scipy.linalg import block_diag

        count = len(self.normals)
        if self.shot.swing_mv > _SMALL_SWING_MV:
            return np.hstack([block_diag(*self.normals), np.zeros((count, count + 1))])
        anchors = np.zeros((count, self.normals.size + count + 1))
        anchors[0, : self.normals.size] = np.ravel(self.flows) / np.linalg.norm(self.flows)
        anchors[1:, self.normals.size : -1] = np.diff(np.eye(count), axis=0)
        return anchors

    def residual(self, shot: Shot) -> np.ndarray:
        """The gaps, then how far the nodes have strayed."""
        return np.append(shot.gaps, self._anchors @ (shot.unknowns - self.shot.unknowns))

    def solver(self, last_row: np.ndarray) -> Callable[[np.ndarray], np.ndarray]:
        """Of the equations' Jacobian, made square by one more condition on the unknowns."""
        from scipy.sparse import csc_array  # slow to import
        from scipy.sparse.linalg import splu

        count, size = self.mesh.states.shape
        closing = np.zeros((count * size, len(last_row)))
        for k, transfer in enumerate(self.transfers):
            own, following = (slice(j * size, (j + 1) * size) for j in (k, (k + 1) % count))
            closing[own, own], closing[own, -1] = transfer[:, :-1], transfer[:, -1]
            closing[own, following] -= np.eye(size)
            closing[own, count * size + k] = self.end_flows[k] * self.mesh.lengths_ms[k]
        try:
            return splu(csc_array(np.vstack([closing, self._anchors, last_row]))).solve
        except RuntimeError:  # singular
            raise NotConverged from None

    @cached_property
    def multipliers(self) -> np.ndarray:
        """The trivial one, then the others by falling size.

        The flow is split off first, or near a fold the two multipliers at 1 would spoil each other. The
        trivial one is the factor by which a turn stretches the flow, so it tests the tangent equations.
        """
        from scipy.linalg import eigvals, null_space

        planes = [null_space(normal[None]) for normal in self.normals]
        trivial, sections = 1.0, []
        for k, transfer in enumerate(self.transfers):
            following = (k + 1) % len(planes)
            trivial *= self.normals[following] @ transfer[:, :-1] @ self.normals[k]
            sections.append(planes[following].T @ transfer[:, :-1] @ planes[k])
        others = eigvals(reduce(lambda so_far, section: section @ so_far, sections))
        return np.append(trivial, others[np.lexsort((-others.imag, -abs(others)))])


def holding_the_parameter(mesh: Mesh) -> np.ndarray:
    """The condition, for `corrected`, that it stays as it is."""
    condition = np.zeros(mesh.states.size + len(mesh.lengths_ms) + 1)
    condition[-1] = 1
    return condition


def shot_at(family: Family, mesh: Mesh, checkpoint: Checkpoint) -> Shot:
    if not mesh.period_ms < 2 * longest_period_ms(model_of(family.scenario)):
        raise NotConverged
    try:
        return shoot(family.at(mesh.value), mesh, checkpoint)
    except (InputError, SolverError):  # a trial may leave the parameter's range, or all reason
        raise NotConverged from None


def corrected(
    family: Family,
    about: Linearized,
    guess: Mesh,
    condition: np.ndarray,
    checkpoint: Checkpoint,
    jacobians: int = 1,
) -> tuple[Shot, int]:
    """The closed orbit near the guess, by corrections that are square to `condition`; and their number.

    Broyden's method improves on the Jacobian at `about`, since a new one costs ten shots. If that fails
    and more are allowed, it starts again from the best shot so far.
    """
    solve, unknowns = about.solver(condition), guess.unknowns(family.coordinates)
    steps: list[np.ndarray] = []
    best: Shot | None = None
    for iteration in range(_ITERATIONS):
        shot = shot_at(family, guess, checkpoint)
        if best is None or abs(shot.gaps).max() < abs(best.gaps).max():
            best, has_improved = shot, best is not None
        step = -solve(np.append(about.residual(shot), 0))
        if abs(shot.gaps).max() < _CLOSED and abs(step[:-1]).max() < _STILL:
            return shot, iteration
        for earlier, later in pairwise(steps):
            step += later * (earlier[:-1] @ step[:-1]) / (earlier[:-1] @ earlier[:-1])
        if steps:
            step /= 1 - (steps[-1][:-1] @ step[:-1]) / (steps[-1][:-1] @ steps[-1][:-1])
        size = abs(step[:-1]).max()
        if not 0 < size < _LONGEST_CORRECTION or (iteration > 2 and size > abs(steps[-3][:-1]).max()):
            break
        if not condition[:-1].any():
            step[-1] = 0  # exactly, for the end of a range
        steps.append(step)
        unknowns = unknowns + step
        guess = guess.with_unknowns(unknowns, family.coordinates)
    if jacobians == 1 or best is None or not has_improved:
        raise NotConverged
    return corrected(
        family, Linearized(family, best, checkpoint), best.mesh, condition, checkpoint, jacobians - 1
    )
