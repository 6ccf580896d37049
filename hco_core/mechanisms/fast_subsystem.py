"""One neuron with its slow variable frozen: its equilibria, and its spiking, against that value."""

from functools import partial
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from hco_core.analysis.stability import FOLD, HOPF, bifurcations_along, eigenvalues, free_places
from hco_core.model.equations import Equations
from hco_core.model.parameters import NeuronConstants
from hco_core.model.scenario import Scenario, equations_of, model_of
from hco_core.model.state import V, resized
from hco_core.solver.lane import Lane, Task
from hco_core.solver.lanes import Checkpoint, Lanes, native_lane_count

ON_THE_CYCLE, SHRINKS, BREAKS = "saddle-node on the cycle", "Hopf point", "sudden end"
_FINER = 33
_LOOKS_MS = [20.0 * 2**k for k in range(8)]
_FLAT_MV, _SMALL_MV, _REPEATS = 0.01, 15, 0.005
_BESIDE_A_FOLD, _SECTIONS, _ROUNDS = 2e-3, 5, 3


class Held(NamedTuple):
    """A steady synaptic conductance, in mS/cm², and its reversal potential."""

    g: float = 0.0
    e_mv: float = 0.0


class SlowRange(NamedTuple):
    """The values of the slow variable that are looked at. This module works with shares of that range."""

    low: float = 0.0
    high: float = 1.0

    def share_of(self, value: Any) -> Any:
        return (value - self.low) / (self.high - self.low)

    def value_at(self, share: Any) -> Any:
        return self.low + share * (self.high - self.low)


class _Equilibria:
    """At each V, one value of the slow variable holds the neuron still. So the curve is a function of V."""

    def __init__(self, equations: Equations, p: NeuronConstants, span: SlowRange) -> None:
        self._equations, self._p, self._slow, self._span = equations, p, equations.slow, span
        self._grid_mv = equations.model.voltage_grid(-300, 25, (2.0, 0.2))

    def _at(self, v_mv: np.ndarray) -> np.ndarray:
        """A row for each V. The slow variable is out of its range, or NaN, where none will do."""
        return self._equations.rows(self._equations.model.frozen_equilibria(v_mv, self._p), self._p)

    def _spectra(self, states: np.ndarray) -> np.ndarray:
        return eigenvalues(self._equations, states, self._p, frozen=self._slow)

    def _empty_at_mv(self) -> list[tuple[float, int]]:
        """Each V of an equilibrium with the slow variable at 0, and the side to which that rises."""
        slow, found = self._at(self._grid_mv)[:, self._slow], []
        for k in np.flatnonzero(np.diff(slow > 0) & ~np.isnan(slow[1:]) & ~np.isnan(slow[:-1])):
            v_mv, side = (
                np.linspace(self._grid_mv[k], self._grid_mv[k + 1], _FINER),
                1 if slow[k + 1] > 0 else -1,
            )
            states = self._at(v_mv)
            states[:, self._slow] = 0
            outward = self._equations.holding_current(states, self._p) - self._p.i_ext
            if outward[0] * outward[-1] <= 0:  # or else it changes sign through infinity
                found.append((float(np.interp(0, np.sign(outward[-1] - outward[0]) * outward, v_mv)), side))
        return found

    def whole_curve(self) -> np.ndarray:
        """Its states by rising V, ever closer toward a slow variable of 0, which may span decades."""
        pieces = [self._at(self._grid_mv)]
        for v_mv, side in self._empty_at_mv() if self._span == SlowRange() else ():
            beside = self._at(v_mv + side * np.geomspace(1e-6, 2, 40) * self._equations.model.units.millivolt)
            flat = self._at(v_mv + side * np.array([1e-8, 2e-8]))  # far below threshold, it cannot move V
            flat[:, self._slow] = np.minimum(beside[0, self._slow], 1) * np.array([1e-9, 1])
            pieces += [flat, beside]
        states = np.concatenate(pieces)
        return states[states[:, V].argsort()]

    def stability(self, states: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The slow variable, and the eigenvalues wherever that lies near its range."""
        slow = self._span.share_of(states[:, self._slow])
        possible = np.convolve((slow > 0) & (slow <= 1), np.ones(3), "same") > 0
        possible &= np.isfinite(states).all(axis=1)
        spectra = np.full((len(states), len(free_places(self._equations, self._slow))), np.nan, complex)
        if possible.any():
            spectra[possible] = self._spectra(states[possible])
        return np.where(possible, slow, np.nan), spectra

    def bifurcations(
        self, v_mv: np.ndarray, slow: np.ndarray, spectra: np.ndarray
    ) -> list[tuple[str, float, float]]:
        """The kind, slow variable and V of each one at which that variable lies between 0 and 1."""
        spectra = np.where(slow[:, None] > 0, spectra, np.nan)
        located = bifurcations_along(v_mv, spectra, lambda v: self._spectra(self._at(v)))
        found = [
            (kind, float(self._span.share_of(self._at(v)[self._slow])), float(v)) for _, kind, v in located
        ]
        return [point for point in found if 0 < point[1] <= 1]


class _Spiking(NamedTuple):
    v_range_mv: np.ndarray
    state: np.ndarray


def _looks_ms(scenario: Scenario) -> list[float]:
    return [ms * min(model_of(scenario).units.millisecond, 1) for ms in _LOOKS_MS]


def _spiking(
    scenario: Scenario, held: Held, slow: float, start: np.ndarray, lane: Lane
) -> Task[_Spiking | None]:
    """Watched in ever longer spells, until V is flat or its range repeats."""
    lane.load(scenario)
    lane.set_constants(
        **lane.equations.model.roles.frozen,
        **lane.equations.model.with_conductance(scenario.of_neuron(0), *held),
    )
    state = np.array([resized(start.tolist(), lane.equations.size)])
    state[0, lane.equations.slow] = slow
    lane.state = state
    before = np.zeros(2)
    for time_ms in _looks_ms(scenario):
        yield from lane.run_past(time_ms)
        (v_range_mv,) = lane.take_voltage_range()
        if np.ptp(v_range_mv) < _FLAT_MV * lane.equations.model.units.millivolt:
            break
        if abs(v_range_mv - before).max() < _REPEATS * np.ptp(v_range_mv):
            return _Spiking(v_range_mv, lane.state)
        before = v_range_mv
    return None


class _SpikingBranch:
    def __init__(self, scenario: Scenario, held: Held, span: SlowRange, checkpoint: Checkpoint) -> None:
        self._span = span
        self._task = partial(_spiking, scenario.replace(duration=_looks_ms(scenario)[-1]), held)
        self._lanes = Lanes(native_lane_count(1), scenario, checkpoint)
        self._small_mv = _SMALL_MV * model_of(scenario).units.millivolt
        self.tried: dict[float, _Spiking | None] = {}

    def attempt(self, values: Any, start: np.ndarray) -> list[bool]:
        found = self._lanes.run(partial(self._task, self._span.value_at(slow), start) for slow in values)
        self.tried.update(zip(map(float, values), found, strict=True))
        return [each is not None for each in found]

    def along(self, grid: list[float], start: np.ndarray) -> list[bool]:
        """Whether it spikes at each value. A rest may hide the cycle, so each end is tried from that too."""
        spikes = self.attempt(grid, start)
        for places in (range(len(grid)), range(len(grid))[::-1]):
            for here, beside in pairwise(places):
                if (cycle := self.tried[grid[here]]) and not spikes[beside]:
                    (spikes[beside],) = self.attempt([grid[beside]], cycle.state)
        return spikes

    def end_between(
        self, inside: float, outside: float, special: list[tuple[str, float, float]]
    ) -> tuple[str, float]:
        """Each trial starts on the last cycle found, so a rest beside it does not hide it."""
        for _ in range(_ROUNDS):
            last = self.tried[inside]
            assert last
            for kind, slow, v_mv in special:
                if (
                    kind == FOLD
                    and min(inside, outside) < slow < max(inside, outside)
                    and np.ptp(np.sign(last.v_range_mv - v_mv))
                ):
                    beside = slow * (1 + np.sign(inside - slow) * _BESIDE_A_FOLD * np.array([1, -1]))
                    if self.attempt(beside, last.state) == [True, False]:
                        return ON_THE_CYCLE, slow
            values = np.linspace(inside, outside, _SECTIONS + 1)
            first_lost = [*self.attempt(values[1:-1], last.state), False].index(False)
            inside, outside = values[first_lost : first_lost + 2].tolist()
        last = self.tried[inside]
        hopfs = (
            [slow for kind, slow, _ in special if kind == HOPF and abs(slow / inside - 1) < 0.05]
            if inside
            else []
        )
        return (
            (SHRINKS, hopfs[0])
            if hopfs and last and np.ptp(last.v_range_mv) < self._small_mv
            else (BREAKS, inside)
        )


def fast_subsystem(scenario: Scenario, held: Held, span: SlowRange, checkpoint: Checkpoint) -> dict[str, Any]:
    """Of a lone neuron."""
    own, equations = scenario.of_neuron(0), equations_of(scenario)
    p = NeuronConstants(**vars(own) | model_of(scenario).with_conductance(own, *held))
    curve = _Equilibria(equations, p, span)
    states = curve.whole_curve()
    v_mv, (slow, spectra) = states[:, V], curve.stability(states)
    special = curve.bifurcations(v_mv, slow, spectra)
    branch = _SpikingBranch(scenario, held, span, checkpoint)
    grid, in_a_spike = equations.model.spiking_trials(p)
    spikes = branch.along(grid, np.array(in_a_spike, float))
    ends = [
        branch.end_between(grid[k + spikes[k + 1]], grid[k + spikes[k]], special)
        for k in np.flatnonzero(np.diff(spikes))
    ]
    ranges = [
        (span.value_at(value), *(found.v_range_mv if found else (np.nan, np.nan)))
        for value, found in sorted(branch.tried.items())
    ]
    return {
        "equilibria": np.array([span.value_at(slow), v_mv, spectra[:, 0].real]),
        "bifurcations": [(kind, span.value_at(share), v) for kind, share, v in special],
        "spiking": np.reshape(ranges, (-1, 3)).T,
        "ends": [(kind, span.value_at(share)) for kind, share in ends],
    }
