"""Steps along a branch of orbits by its length, and so through folds. Bifurcations are located on the way."""

from functools import cache
from typing import Any, NamedTuple

import numpy as np

from hco_core.analysis.stability import BRANCH_POINT, FOLD, HOPF
from hco_core.mechanisms.branch_ends import ending_at_doubling, ending_at_hopf, ending_when_stuck
from hco_core.mechanisms.family import Family
from hco_core.mechanisms.orbit import pack_orbit
from hco_core.mechanisms.shooting import (
    Linearized,
    Mesh,
    NotConverged,
    Shot,
    corrected,
    holding_the_parameter,
    longest_period_ms,
    mesh_along,
    mesh_from,
    shot_at,
    turns_in,
    unrest,
)
from hco_core.model.scenario import model_of
from hco_core.solver.lanes import Checkpoint

DOUBLING, TORUS, CLOSED = "period-doubling", "torus", "closed"
# Strides are lengths in coordinates, where 1 is 10 mV. The longest crosses a 25th of the range.
FIRST_STRIDE, _LONGEST_STRIDE, _SHORTEST_STRIDE = 0.04, 0.3, 1e-5
_RANGE_LENGTH = 25 * _LONGEST_STRIDE
_FINE_STRIDE = 2e-3  # at which a change of spike count is no jump to another branch
# A step is halved if the orbit found lies this share of a stride off its aim, or its multiplier jumps.
_MOST_BEND, _MOST_CHANGE_IN_GROWTH, _FEW_ITERATIONS = 0.3, 0.5, 8
# Beyond this, the errors of the tangent equations grow too large in a turn.
_LARGEST_MULTIPLIER = 1e5
_STEPS_A_CALL = 100_000  # of the tangent equations, for a pair: a second or two
_LEAST_SWING_MV, _SMALL_MV, _REJOINED = 0.15, 5.0, 1e-4


class Home(NamedTuple):
    """The first orbit, by which a branch that closes is recognized."""

    value: float
    period_ms: float
    growth: float  # the size of its leading multiplier


class Stand(NamedTuple):
    """On the branch, facing along it."""

    about: Linearized
    heading: np.ndarray  # in the unknowns, of length 1


def metric(family: Family, mesh: Mesh) -> np.ndarray:
    """move @ metric @ move is a squared length: of V and the slow variable, the period and the parameter."""
    assert family.span
    nodes = np.zeros(mesh.states.shape)
    nodes[:, family.coordinates.voltages] = nodes[:, family.coordinates.slows] = 1 / len(nodes)
    weights = np.append(nodes, [*np.zeros(len(nodes)), (_RANGE_LENGTH / family.span.width) ** 2])
    shares = np.append(np.zeros(nodes.size), [*mesh.lengths_ms / mesh.period_ms, 0])
    return np.diag(weights) + np.outer(shares, shares)


def facing(family: Family, about: Linearized, roughly: np.ndarray) -> Stand:
    weights = metric(family, about.mesh)
    heading = about.solver(weights @ roughly)(holding_the_parameter(about.mesh))
    return Stand(about, heading / np.sqrt(heading @ weights @ heading))


def stand_on(family: Family, shot: Shot, move: np.ndarray, checkpoint: Checkpoint) -> Stand:
    """With new nodes. The calm node that moved most stays, so that its move tells which way is on."""
    mesh, samples = shot.mesh, shot.samples
    weighted = np.diag(metric(family, mesh)) * move**2
    moves = weighted[: mesh.states.size].reshape(mesh.states.shape).sum(axis=1)
    places = np.searchsorted(samples[:, 0], [stretch[0, 0] for stretch in shot.stretches])
    rates = unrest(samples, shot.coordinates)[places]
    kept = int(np.argmax(moves * (rates <= 3 * np.median(rates))))
    place = places[kept]
    again = samples[: place + 1].copy()
    again[:, 0] += mesh.period_ms
    renewed = mesh_along(np.concatenate([samples[place:-1], again]), mesh.value, shot.coordinates)
    about = Linearized(family, shot_at(family, renewed, checkpoint), checkpoint)
    if abs(about.shot.gaps).max() > _REJOINED:
        raise NotConverged
    roughly, size = move[-1] * holding_the_parameter(renewed), mesh.states.shape[1]
    roughly[:size] = move[kept * size :][:size]
    return facing(family, about, roughly)


def _outside(about: Linearized) -> np.ndarray:
    """How many multipliers lie outside the unit circle: in all, on the right and on the left."""
    outside = about.multipliers[1:][abs(about.multipliers[1:]) > 1]
    real = outside[outside.imag == 0].real
    return np.array([len(outside), (real > 0).sum(), (real < 0).sum()])


def _is_one_event(before: Linearized, after: Linearized) -> bool:
    total, right, left = _outside(after) - _outside(before)
    return (abs(total), right % 2 + left % 2) in ((0, 0), (1, 1), (2, 0))


def _growth(about: Linearized) -> np.ndarray:
    """The leading multiplier, on a scale that slows down beyond 1, where fewer surprises wait."""
    leading = about.multipliers[1]
    return np.arcsinh(np.arcsinh([leading.real, abs(leading.imag)]))


class _Walk:
    def __init__(
        self, family: Family, stand: Stand, stride: float, home: Home, checkpoint: Checkpoint
    ) -> None:
        self.home = home
        self.family, self.stand, self.stride, self.checkpoint = family, stand, stride, checkpoint
        self.points: list[dict[str, Any]] = []
        self.ending: dict[str, Any] | None = None
        self._work, self._longest_ms = 0.0, longest_period_ms(model_of(family.scenario))

    def go_on(self) -> dict[str, Any]:
        """For a fixed amount of work, so that the same call always ends at the same place."""
        while not self.ending and self._work < _STEPS_A_CALL:
            try:
                self._step()
            except NotConverged:
                self.stride /= 2
                if self.stride < _SHORTEST_STRIDE:
                    self._give_up()
        onward = place_of(self.stand, self.stride)
        return {"points": self.points, "ending": self.ending, "onward": None if self.ending else onward}

    def _give_up(self) -> None:
        self.ending = ending_when_stuck(self.family, *self.stand, self.checkpoint)

    def _closed(self, unknowns: np.ndarray, condition: np.ndarray) -> tuple[Shot, int]:
        about = self.stand.about
        self._work += len(about.shot.samples) * self.family.scenario.neurons / 2 + 500
        guess = about.mesh.with_unknowns(unknowns, about.shot.coordinates)
        return corrected(self.family, about, guess, condition, self.checkpoint)

    def _next_shot(self) -> tuple[Shot, np.ndarray, bool]:
        """A stride ahead, or at a value not to be passed. Then the move to it, and if it came easily."""
        assert self.family.span
        about, heading = self.stand
        start, weights = about.shot.unknowns, metric(self.family, about.mesh)
        aim, condition = start + self.stride * heading, weights @ heading
        end = float(np.clip(aim[-1], *self.family.span.ends))
        if (start[-1] - self.home.value) * (self.home.value - aim[-1]) > 0:  # it may be back where it began
            end = self.home.value
        if end != aim[-1]:
            aim, condition = (
                start + (end - start[-1]) / heading[-1] * heading,
                holding_the_parameter(about.mesh),
            )
            aim[-1] = end
        shot, iterations = self._closed(aim, condition)
        miss = shot.unknowns - aim
        bend = np.sqrt(miss @ weights @ miss) / self.stride
        if bend > _MOST_BEND or not self.family.span.holds(shot.mesh.value):
            raise NotConverged
        return shot, shot.unknowns - start, bend < _MOST_BEND / 3 and iterations < _FEW_ITERATIONS

    def _step(self) -> None:
        about = self.stand.about
        self.stride = min(self.stride, about.shot.swing_mv / 100)  # or it could step through a Hopf point
        shot, move, came_easily = self._next_shot()
        if turns_in(self.family.at(shot.mesh.value), shot, self.checkpoint) > 1:
            raise NotConverged  # it has slipped onto several turns of the orbit that it branched from
        is_fine = self.stride < _FINE_STRIDE
        if shot.spike_counts != about.shot.spike_counts and not is_fine:
            raise NotConverged  # after a long stride, other spikes may mean a jump to another branch
        following = stand_on(self.family, shot, move, self.checkpoint)
        change = np.linalg.norm(_growth(following.about) - _growth(about)) / _MOST_CHANGE_IN_GROWTH
        if (change > 1 and not is_fine) or not _is_one_event(about, following.about):
            raise NotConverged
        turns_back = self.stand.heading[-1] * following.heading[-1] < 0
        if turns_back and shot.swing_mv < _SMALL_MV and _outside(about)[0] == _outside(following.about)[0]:
            # Only a fold turns a branch. On a tiny orbit, one node's move can point the wrong way.
            following = following._replace(heading=-following.heading)
        point = pack_orbit(following.about)
        self.points += [*self._bifurcations(following, move), point]
        self.stand = following
        if came_easily and change < 0.5:
            self.stride = min(1.6 * self.stride, _LONGEST_STRIDE)
        self._end_if_due(about)

    def _end_if_due(self, before: Linearized) -> None:
        about = self.stand.about
        if np.allclose(home_of(about), self.home, rtol=(1e-12, 1e-7, 1e-2), atol=1e-12):
            self.ending = {"value": about.mesh.value, "reason": None, "kind": CLOSED}
        elif self.family.span and about.mesh.value in self.family.span.ends:
            self.ending = {"value": about.mesh.value, "reason": None}
        elif about.shot.swing_mv < min(_LEAST_SWING_MV, before.shot.swing_mv):
            hopf = ending_at_hopf(self.family, before.shot, about.shot, self.checkpoint)
            self.ending = hopf | {"kind": HOPF}
        elif ending := ending_at_doubling(before, about):
            self.ending = ending | {"kind": DOUBLING}
        elif abs(about.multipliers[1]) > _LARGEST_MULTIPLIER or about.mesh.period_ms > self._longest_ms:
            self._give_up()

    def _bifurcations(self, following: Stand, move: np.ndarray) -> list[dict[str, Any]]:
        """The orbit within this move at which a multiplier crosses the unit circle, if one does."""
        from scipy.optimize import brentq  # slow to import

        about, heading = self.stand
        counts = _outside(about)[0], _outside(following.about)[0]
        if counts[0] == counts[1]:
            return []
        rank, condition = 1 + min(counts), metric(self.family, about.mesh) @ heading

        @cache
        def at(share: float) -> Linearized:
            if share in (0, 1):
                return following.about if share else about
            shot, _ = self._closed(about.shot.unknowns + share * move, condition)
            return Linearized(self.family, shot, self.checkpoint)

        def excess(share: float) -> float:
            return np.arcsinh(abs(at(share).multipliers[rank])) - np.arcsinh(1)

        found = at(brentq(excess, 0, 1, xtol=3e-4))
        critical, turns = found.multipliers[rank], heading[-1] * following.heading[-1] < 0
        kind = TORUS if critical.imag else DOUBLING if critical.real < 0 else FOLD if turns else BRANCH_POINT
        return [pack_orbit(found) | {"kind": kind}]


def home_of(about: Linearized) -> Home:
    return Home(about.mesh.value, about.mesh.period_ms, float(abs(about.multipliers[1])))


def place_of(stand: Stand, stride: float) -> list[Any]:
    """As plain lists, from which `walk_on` can go on."""
    states, lengths_ms, value = stand.about.mesh
    return [[states.tolist(), lengths_ms.tolist()], value, stand.heading.tolist(), stride]


def walk_on(family: Family, place: list[Any], home: Home, checkpoint: Checkpoint) -> dict[str, Any]:
    nodes, value, heading, stride = place
    shot = shot_at(family, mesh_from(nodes, value), checkpoint)
    stand = Stand(Linearized(family, shot, checkpoint), np.array(heading))
    return _Walk(family, stand, stride, home, checkpoint).go_on()
