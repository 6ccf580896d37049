"""Which rhythms a circuit has: it is started at many lags, and each start is followed to its end."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import product
from typing import NamedTuple

import numpy as np

from hco_core.analysis.pattern import with_silent
from hco_core.analysis.rhythm import ONE_SIDED, Rhythm, firing_and_silent, lag_history
from hco_core.base.displayable import Displayable
from hco_core.base.errors import InputError
from hco_core.model.scenario import DURATION, Scenario
from hco_core.model.signals import unforced
from hco_core.sweeps.axes import checked_count
from hco_core.sweeps.engine import Engine, Progress
from hco_core.sweeps.lag_starts import states_at_lags
from hco_core.sweeps.probes import settle
from hco_core.sweeps.study import Point, stream_points

MAX_GRID, MAX_STARTS, MAX_CYCLES, MAX_SEED = 128, 10_000, 1000, 999_999
LEAST_CYCLES = 8
_MOST_NAMED = 6
_TIE_BROKEN_BY = 0.25  # of the grid's spacing


@dataclass(frozen=True)
class SearchPlan:
    """Up to three neurons start from a grid of lags, and more from random ones."""

    scenario: Scenario
    grid: int = 16
    cycles: int = 30
    starts: int = 48
    seed: int = 1

    def __post_init__(self) -> None:
        if self.scenario.neurons == 1:
            raise InputError("a phase lag needs two neurons or more")
        vars(self).update(
            grid=checked_count("grid", self.grid, MAX_GRID),
            cycles=checked_count("cycles", self.cycles, MAX_CYCLES, LEAST_CYCLES),
            starts=checked_count("starts", self.starts, MAX_STARTS),
            seed=checked_count("seed", self.seed, MAX_SEED, 0),
        )

    @property
    def size(self) -> int:
        return self.starts if self.scenario.neurons > 3 else self.grid ** (self.scenario.neurons - 1)

    def starting_lags(self) -> np.ndarray:
        """A row for each start, in cycles behind neuron 1."""
        neurons = self.scenario.neurons
        if neurons > 3:
            lags = np.random.default_rng(self.seed).random((self.starts, neurons))
        else:
            spots = product([0], *[range(self.grid)] * (neurons - 1))
            lags = np.array([_without_ties(spot, self.grid) for spot in spots]) / self.grid
        return (lags - lags[:, :1]) % 1


def _without_ties(spot: tuple[int, ...], grid: int) -> list[float]:
    """Moves equal lags apart, as equal neurons would stay in step for ever. Which one leads alternates."""
    if len(set(spot)) == 1:
        return [k * _TIE_BROKEN_BY for k in range(len(spot))]
    moved = list(map(float, spot))
    for k in range(len(spot)):
        if spot[k - 1] == spot[k]:
            moved[k] += _TIE_BROKEN_BY * (-1) ** ((spot[k - 2] - spot[k]) % grid)
    return moved


class Trajectory(NamedTuple):
    """One start. `lags` has a row for it and for each cycle after it, and a column for each neuron."""

    start: int  # its place among all the starts
    reaches: str  # the name of a rhythm
    lags: np.ndarray
    point: Point


class FoundRhythm(NamedTuple):
    name: str
    share: float  # of the starts
    unsettled: int  # how many of its starts may yet leave it
    example: Trajectory  # the start that ends most typically for it


@dataclass(frozen=True, eq=False, repr=False)
class LagMap(Displayable):
    """Lags are in cycles behind the first neuron that fires, and NaN for one that does not."""

    trajectories: list[Trajectory]

    @property
    def rhythms(self) -> list[FoundRhythm]:
        """The largest share first."""
        names = sorted({trajectory.reaches for trajectory in self.trajectories})
        return sorted(map(self._found, names), key=lambda rhythm: -rhythm.share)

    def _found(self, name: str) -> FoundRhythm:
        own = [trajectory for trajectory in self.trajectories if trajectory.reaches == name]
        ends = np.nan_to_num(np.exp(2j * np.pi * np.array([trajectory.lags[-1] for trajectory in own])))
        unsettled = np.array([not (point.rhythm and point.rhythm.settled) for *_, point in own])
        typical = np.lexsort((np.abs(ends - ends.mean(axis=0)).sum(axis=1), unsettled))[0]
        return FoundRhythm(name, len(own) / len(self.trajectories), int(unsettled.sum()), own[typical])

    def __repr__(self) -> str:
        named = [f"{found.name} ({found.share:.0%})" for found in self.rhythms]
        others = [f"and {len(named) - _MOST_NAMED} more"] * (len(named) > _MOST_NAMED)
        return f"<LagMap: {'; '.join(named[:_MOST_NAMED] + others)}>"


def rhythm_title(rhythm: Rhythm) -> str:
    """Short, and different for rhythms that differ in who fires or in which order."""
    active, quiet = firing_and_silent(rhythm)
    if rhythm.known_as:
        order = f" ({rhythm.cohorts[0].pattern.title})" if rhythm.locking == (1, 1) else ""
        return rhythm.known_as + order
    if rhythm.regime == ONE_SIDED:
        return f"only {active[0]} fires"
    title = rhythm.cohorts[0].pattern.title if rhythm.locking == (1, 1) else rhythm.name
    return with_silent(title, quiet if active else ())


def _starts(plan: SearchPlan, engine: Engine) -> list[Scenario]:
    coupled = settle(unforced(plan.scenario), engine)
    delays = np.array([_delays(lags) for lags in plan.starting_lags()])
    states, periods_ms = states_at_lags(plan.scenario, delays, engine, coupled)
    period_ms = max(*periods_ms, (coupled.rhythm and coupled.rhythm.period_ms) or 0)
    duration_ms = min(float(np.ceil(plan.cycles * period_ms / 100)) * 100, DURATION.high)
    return [plan.scenario.replace(initial=state, pulses=(), duration=duration_ms) for state in states]


def _delays(lags: np.ndarray) -> np.ndarray:
    """The lags behind whichever neuron makes the largest lag least, so that numbering does not matter."""
    return min((np.round((lags - lag) % 1, 9) for lag in lags), key=lambda each: sorted(each, reverse=True))


def search_rhythms(
    plan: SearchPlan, engine: Engine, check: Callable[[Scenario], None] | None = None
) -> Iterator[Progress[LagMap]]:
    """`check` is given one of the runs, as soon as their length is known, and may refuse it."""
    yield Progress(0, plan.size, LagMap([]))
    starts, first_lags = _starts(plan, engine), plan.starting_lags()
    if check:
        check(starts[0])
    # Shuffled, so that the shares so far estimate the final ones.
    order = np.random.default_rng(0).permutation(plan.size).tolist()
    found: dict[int, Trajectory] = {}
    for place, point in stream_points(starts, order, engine):
        later = lag_history(point.rhythm) if point.rhythm else first_lags[:0]
        name = rhythm_title(point.rhythm) if point.rhythm else point.regime
        found[place] = Trajectory(place, name, np.vstack([first_lags[place], later]), point)
        yield Progress(len(found), plan.size, LagMap([found[place] for place in sorted(found)]))
