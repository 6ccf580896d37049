"""The equilibria of a whole circuit along any parameter, followed through their folds."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from hco_core.analysis.stability import BRANCH_POINT, FOLD, HOPF, bifurcations_along, spectrum
from hco_core.base.displayable import Displayable
from hco_core.mechanisms.coordinates import Coordinates
from hco_core.mechanisms.family import Family
from hco_core.model.parameters import Quantity
from hco_core.model.scenario import Scenario, check_fit_for, circuit_of
from hco_core.model.state import MV_PER_UNIT, V
from hco_core.solver.lanes import Checkpoint, carry_on
from hco_core.solver.single import integrate

_SAMPLES_OF_A_RUN, _LEVELS_TRIED = 1000, (0.5, 0.75, 0.25, 0.9)
_MAY_OVERSHOOT = 0.5  # a step of Newton's method, in a family's coordinates
_SEEDS = (0.5, 0.02, 0.98, 0.25, 0.75)  # shares of the range
# A step is at most 1 mV or, far below threshold, a hundredth of V; and an 80th of the range.
_LONGEST_STRIDE, _SHORTEST_STRIDE, _RANGE_LENGTH = 0.1, 1e-5, 8
_MOST_STEPS, _ITERATIONS, _STILL = 600, 8, 1e-8
_SAME_MV = 0.2


class SpecialPoint(NamedTuple):
    kind: str  # "hopf", "fold" or "branch-point"
    value: float
    v_mv: tuple[float, ...]  # of each neuron
    state: tuple[float, ...]


@dataclass(frozen=True, eq=False, repr=False)
class EquilibriumCurve(Displayable):
    """Equilibria in their order along the curve. `v_mv` has a row for each neuron."""

    param: str
    values: np.ndarray
    v_mv: np.ndarray
    growth_per_ms: np.ndarray
    bifurcations: tuple[SpecialPoint, ...]
    model: str
    quantity: Quantity  # of the parameter

    @property
    def stable(self) -> np.ndarray:
        return self.growth_per_ms < 0

    def __repr__(self) -> str:
        found = "".join(f", {point.kind} at {point.value:.6g}" for point in self.bifurcations)
        return f"<EquilibriumCurve from {self.values[0]:.6g} to {self.values[-1]:.6g}{found}>"


class EquilibriumCurves(Displayable, list[EquilibriumCurve]):
    def __repr__(self) -> str:
        found = "".join(
            f", {point.kind} at {point.value:.6g}" for curve in self for point in curve.bifurcations
        )
        return f"<EquilibriumCurves: a list of {len(self)}{found}>"


def linearized(family: Family, unknowns: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The Jacobian and the right-hand side, in a family's coordinates. The parameter's column is last."""
    state = family.coordinates.states_at(unknowns[:-1])
    matrix, slope = family.tangent(unknowns[-1]).at(state)
    units = family.coordinates.units_at(state)
    matrix, slope = matrix * np.append(units, 1) / units[:, None], slope / units
    for row in np.flatnonzero(family.coordinates.on_floor(state) & (slope < 0)):
        matrix[row], slope[row] = -np.eye(len(unknowns))[row], 0
    for row in np.flatnonzero(~matrix.any(axis=1) & (slope == 0)):  # a constant, written as a variable
        matrix[row, row] = -abs(matrix[:, :-1]).sum()  # so that its eigenvalue never leads
    return matrix, slope


class _Tracer:
    """Pseudo-arclength continuation. A point holds the coordinates of a state, and then the parameter."""

    def __init__(self, family: Family, checkpoint: Checkpoint) -> None:
        assert family.span
        self.family, self.span, self.checkpoint = family, family.span, checkpoint
        self.coordinates, self.voltages = family.coordinates, family.coordinates.voltages
        self.weights = np.zeros(circuit_of(family.scenario).size + 1)
        self.weights[self.voltages], self.weights[-1] = 1, (_RANGE_LENGTH / self.span.width) ** 2
        self.along_the_parameter = np.eye(len(self.weights))[-1]

    def _solved(
        self, unknowns: np.ndarray, condition: np.ndarray, iterations: int = _ITERATIONS
    ) -> np.ndarray | None:
        self.checkpoint()
        for _ in range(iterations):
            matrix, slope = linearized(self.family, unknowns)
            if not np.isfinite(matrix).all():
                return None
            try:
                step = np.linalg.solve(np.vstack([matrix, condition]), np.append(-slope, 0))
            except np.linalg.LinAlgError:
                return None
            size = abs(step[:-1]).max()
            unknowns = unknowns + step / max(size, 1)
            if size < _STILL:
                return unknowns
            if size > _MAY_OVERSHOOT:  # a gate that has passed an end would only creep back
                unknowns[:-1] = self.coordinates.of(self.coordinates.states_at(unknowns[:-1]))
        return None

    def seeds(self) -> Iterator[np.ndarray]:
        """Starts: all of a lone neuron's equilibria, or the one nearest a circuit's lowest rests."""
        for value in self.span.ends[0] + self.span.width * np.array(_SEEDS):
            scenario = self.family.at(value)
            found = self._reached_from(self._guesses(scenario), value)
            if not found and scenario.neurons > 1 and not circuit_of(scenario).model.has_own_synapses:
                found = self._reached_from(self._guesses_from_a_run(scenario), value)[:1]
            yield from found

    def _reached_from(self, states: list[np.ndarray], value: float) -> list[np.ndarray]:
        guesses = (np.append(self.coordinates.of(state), value) for state in states)
        return [
            x for guess in guesses if (x := self._solved(guess, self.along_the_parameter, 40)) is not None
        ]

    def _guesses_from_a_run(self, scenario: Scenario) -> list[np.ndarray]:
        """Coupled cells may rest far from where each would alone. Each is tried at levels that it passes."""
        circuit, sampling = circuit_of(scenario), ((0, scenario.duration / _SAMPLES_OF_A_RUN),)
        states = integrate(scenario, sampling, checkpoint=self.checkpoint)[1][:, 1 : 1 + circuit.size]
        return [
            np.concatenate(
                [
                    *(
                        cell.steady_states(state[place], circuit.constants(index))
                        for index, (cell, place) in enumerate(
                            zip(circuit.cells, circuit.voltage_places, strict=True)
                        )
                    ),
                    state[circuit.firsts[-1] :],
                ]
            )
            for state in np.quantile(states, _LEVELS_TRIED, axis=0)
        ]

    def _guesses(self, scenario: Scenario) -> list[np.ndarray]:
        circuit = circuit_of(scenario)
        if circuit.model.has_own_synapses:  # from where its run ends, and from its start
            end = integrate(scenario, ((0, np.inf),), checkpoint=self.checkpoint)[0].final_state
            return [np.array(end), circuit.start]
        rests = []
        for index, equations in enumerate(circuit.cells):
            p = circuit.constants(index)
            y = equations.steady_states(equations.model.voltage_grid(-1000, 25, (2.0, 0.1)), p)
            found = y[np.flatnonzero(np.diff(equations.holding_current(y, p) > p.i_ext))]
            rests.append(found if scenario.neurons == 1 else found[:1])
        of_the_synapses = circuit.start[circuit.firsts[-1] :]
        return [np.concatenate([*states, of_the_synapses]) for states in zip(*rests, strict=False)]

    def _heading(self, unknowns: np.ndarray, roughly: np.ndarray) -> np.ndarray:
        bordered = np.vstack([linearized(self.family, unknowns)[0], self.weights * roughly])
        heading = np.linalg.lstsq(bordered, self.along_the_parameter, rcond=1e-300)[0]
        return heading / np.sqrt(self.weights @ heading**2)

    def walk(self, seed: np.ndarray, sign: int) -> tuple[list[np.ndarray], bool]:
        """The points after the seed, and whether they lead back to it."""
        points, stride = [seed], _LONGEST_STRIDE
        heading = self._heading(seed, sign * self.along_the_parameter)
        while len(points) < _MOST_STEPS and stride > _SHORTEST_STRIDE:
            aim, condition = points[-1] + stride * heading, self.weights * heading
            end = np.clip(aim[-1], *self.span.ends)
            if arrives := end != aim[-1]:
                aim = points[-1] + (end - points[-1][-1]) / heading[-1] * heading
                condition = self.along_the_parameter
            found = self._solved(aim, condition)
            if found is None or self._distance(found, aim) > 0.1 * stride:
                stride /= 2
                continue
            points.append(found)
            if arrives or not self.span.holds(found[-1]):
                break
            if len(points) > 10 and self._distance(found, seed) < stride and heading[-1] * sign > 0:
                return [*points[1:], seed], True
            heading = self._heading(found, heading)
            stride = min(1.5 * stride, max(_LONGEST_STRIDE, -found[V] / 100))
        return points[1:], False

    def _distance(self, a: np.ndarray, b: np.ndarray) -> float:
        return float(np.sqrt(self.weights @ (a - b) ** 2))

    def _spectrum(self, unknowns: np.ndarray) -> np.ndarray:
        return spectrum(linearized(self.family, unknowns)[0][:, :-1])

    def _onto_curve(self, guess: np.ndarray, chord: np.ndarray) -> np.ndarray:
        found = self._solved(guess, self.weights * chord)
        return guess if found is None else found

    def _turns_back(self, before: np.ndarray, after: np.ndarray) -> bool:
        return self._heading(before, after - before)[-1] * self._heading(after, after - before)[-1] < 0

    def curve(self, points: np.ndarray) -> EquilibriumCurve:
        spectra, special = np.array([self._spectrum(point) for point in points]), []
        for k, kind, found in bifurcations_along(points, spectra, self._spectrum, self._onto_curve):
            if kind == FOLD and not self._turns_back(*points[k : k + 2]):
                kind = BRANCH_POINT
            state = tuple(self.coordinates.states_at(found[:-1]).tolist())
            special.append(
                SpecialPoint(kind, float(found[-1]), tuple(state[k] for k in self.voltages), state)
            )
        v_mv = points[:, self.voltages].T * MV_PER_UNIT * self.coordinates.millivolts[:, None]
        return EquilibriumCurve(
            self.span.name,
            np.clip(points[:, -1], *self.span.ends),
            v_mv,
            spectra[:, 0].real,
            tuple(special),
            self.span.model,
            self.span.quantity,
        )


def _passes(curve: EquilibriumCurve, seed: np.ndarray, coordinates: Coordinates) -> bool:
    offsets, v_mv = curve.values - seed[-1], curve.v_mv.T / coordinates.millivolts
    for k in np.flatnonzero(np.diff(offsets > 0)):
        there = v_mv[k] + (v_mv[k + 1] - v_mv[k]) * offsets[k] / (offsets[k] - offsets[k + 1])
        if abs(there - seed[coordinates.voltages] * MV_PER_UNIT).max() < _SAME_MV:
            return True
    return False


def equilibrium_curves(family: Family, checkpoint: Checkpoint = carry_on) -> list[EquilibriumCurve]:
    check_fit_for(family.scenario, "equilibria")
    tracer, curves = _Tracer(family, checkpoint), list[EquilibriumCurve]()
    for seed in tracer.seeds():
        if not any(_passes(curve, seed, family.coordinates) for curve in curves):
            upward, closes = tracer.walk(seed, 1)
            downward = [] if closes else tracer.walk(seed, -1)[0]
            curves.append(tracer.curve(np.array([*reversed(downward), seed, *upward])))
    return curves


def hopf_points(family: Family, checkpoint: Checkpoint) -> list[SpecialPoint]:
    curves = equilibrium_curves(family, checkpoint)
    return [point for curve in curves for point in curve.bifurcations if point.kind == HOPF]
