"""A population: each member is run through the engine, and kept as one small row."""

import pickle
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from hco_core.analysis.readings import percent_text
from hco_core.analysis.rhythm import PackedRhythm, Rhythm, unpack_rhythm
from hco_core.base.displayable import Displayable
from hco_core.base.errors import InputError
from hco_core.formats.fields import POPULATION_KEYS
from hco_core.formats.ranges import read_target, read_vary
from hco_core.formats.settings import Settings, scenario_of
from hco_core.model.scenario import Scenario
from hco_core.populations.constraints import constraint_sentences
from hco_core.populations.targets import Target, target_from
from hco_core.populations.variation import Varied, drawn, listed, varied_from
from hco_core.sweeps import estimates
from hco_core.sweeps.axes import moved_to
from hco_core.sweeps.chunks import Failure, RhythmResult, rhythms
from hco_core.sweeps.engine import Engine, Progress
from hco_core.sweeps.plans import USUAL_MEMBERS
from hco_core.sweeps.study import Point

FAILED, _SOLVED, SETTLED, MET = 1, 2, 4, 8  # the flags of a member, which has none until it is run
_LONG_ARRAYS = ("isis_ms", "onsets_ms", "ends_ms")


@dataclass(frozen=True, eq=False)
class PopulationPlan:
    scenario: Scenario
    varied: tuple[Varied, ...]
    table: np.ndarray  # a row of values for each member
    target: Target

    @property
    def size(self) -> int:
        return len(self.table)

    def values(self, place: int) -> dict[str, float]:
        return {each.name: x for each, x in zip(self.varied, self.table[place].tolist(), strict=True)}

    def member(self, place: int) -> Scenario:
        return moved_to(self.scenario, self.values(place))


def population_plan(
    scenario: Scenario, vary: Any, size: Any, seed: Any, target: Any, members: Any = None
) -> PopulationPlan:
    if members is None:
        varied = varied_from(scenario, vary)
        table = drawn(varied, USUAL_MEMBERS if size is None else size, seed)
    elif vary is None and size is None:
        varied, table = listed(scenario, members)
    else:
        raise InputError("a population takes either vary and at will a size, or members")
    return PopulationPlan(scenario, varied, table, target_from(scenario, target))


def plan_in(view: Settings) -> PopulationPlan:
    """From a whole view, whose ranges are text."""
    if not view["vary"]:
        raise InputError("say what to vary, such as g=0:4")
    vary, target = read_vary(view["vary"]), read_target(view["target"])
    return population_plan(scenario_of(view), vary, view["members"], view["seed"], target)


def drawn_from(view: Settings) -> Settings:
    """The part of a view that decides its population."""
    return vars(scenario_of(view)) | {key: view[key] for key in (*POPULATION_KEYS, "seed")}


class Share(float):
    """A share with its 95% interval, `low` to `high`."""

    value: float
    low: float
    high: float

    @classmethod
    def of(cls, count: int, total: int) -> "Share":
        share = cls(count / total)
        share.value, share.low, share.high = estimates.share(count, total)
        return share


def _row_of(result: RhythmResult | Failure) -> bytes:
    """Without the arrays that grow with a run's length. Only this process reads it again."""
    if "error" in result:
        return zlib.compress(pickle.dumps((None, None, result["error"])), 1)
    neurons = [
        {
            key: x.tolist() if isinstance(x, np.ndarray) else x
            for key, x in each.items()
            if key not in _LONG_ARRAYS
        }
        for each in result["rhythm"]["neurons"]
    ]
    return zlib.compress(
        pickle.dumps((result["rhythm"] | {"neurons": neurons}, result["final_state"], None)), 1
    )


class Member(Point):
    """A point that keeps only its row, and makes its scenario and its rhythm when they are asked for."""

    direction = "same"

    def __init__(self, plan: PopulationPlan, place: int, row: bytes) -> None:
        object.__setattr__(self, "_of", (plan, place, row))

    _of: tuple[PopulationPlan, int, bytes]

    @property
    def _row(self) -> tuple[Any, Any, Any]:
        return pickle.loads(zlib.decompress(self._of[2]))

    @property
    def values(self) -> dict[str, float]:
        return self._of[0].values(self._of[1])

    @property
    def scenario(self) -> Scenario:
        return self._of[0].member(self._of[1])

    @property
    def rhythm(self) -> Rhythm | None:
        if (packed := self._row[0]) is None:
            return None
        neurons = [x | {"spikes_per_burst": np.array(x["spikes_per_burst"])} for x in packed["neurons"]]
        return unpack_rhythm(PackedRhythm(packed | {"neurons": neurons}))

    @property
    def final_state(self) -> tuple[float, ...] | None:
        return None if (state := self._row[1]) is None else tuple(state)

    @property
    def error(self) -> str | None:
        return self._row[2]

    def whole(self) -> Point:
        """For a caller that reads it many times."""
        return Point(self.values, self.direction, self.scenario, self.rhythm, None, self.error)


@dataclass(frozen=True, eq=False)
class Census:
    """A population as its members come in."""

    plan: PopulationPlan
    members: list[Member | None]
    flags: np.ndarray

    def snapshot(self) -> "Census":
        """A copy that the thread which computes this population no longer changes."""
        flags = self.flags.copy()
        return Census(self.plan, list(self.members), flags)

    def count(self, flag: int, without: int = 0) -> int:
        return int(np.count_nonzero((self.flags & flag > 0) & (self.flags & without == 0)))

    @property
    def done(self) -> int:
        return int(np.count_nonzero(self.flags))

    @property
    def unsettled(self) -> int:
        return self.count(_SOLVED, without=SETTLED)

    @property
    def summary(self) -> str:
        done, met, plan = self.done, self.count(MET), self.plan
        if not done:
            return "No member has been run yet."
        members = f"{done:,} member{'s' * (done != 1)}{' so far' * (done < plan.size)}"
        if not plan.target:
            parts = [f"{members}, with no target."]
        else:
            value, low, high = map(percent_text, estimates.share(met, done))
            interval = f"{value}, with a 95% interval of {low.removesuffix('%')}–{high}"
            parts = [f"Of {members}, {met:,} meet{'s' * (met == 1)} the target ({interval})."]
        if self.unsettled:
            among = self.count(MET, without=SETTLED) * bool(plan.target)
            including = f", including {among:,} that meet{'s' * (among == 1)} it" * bool(among)
            parts.append(f"{self.unsettled:,} had not settled{including}.")
        parts += [f"The solver failed on {self.count(FAILED):,}."] * bool(self.count(FAILED))
        if plan.target and met:
            is_done = self.flags > 0
            parts += constraint_sentences(plan.varied, plan.table[is_done], self.flags[is_done] & MET > 0)
        return " ".join(parts)


def compute_population(plan: PopulationPlan, engine: Engine) -> Iterator[Progress[Census]]:
    census = Census(plan, [None] * plan.size, np.zeros(plan.size, np.uint8))
    yield Progress(0, plan.size, census)
    results = engine.stream(rhythms, ((place,) for place in range(plan.size)), plan.member)
    for done, (place, _, result) in enumerate(results, 1):
        census.members[place] = Member(plan, place, _row_of(result))
        if "error" in result:
            census.flags[place] = FAILED
        else:
            rhythm = unpack_rhythm(result["rhythm"])
            census.flags[place] = _SOLVED | SETTLED * rhythm.settled | MET * plan.target.is_met_by(rhythm)
        yield Progress(done, plan.size, census)


class Population(Displayable, list[Point]):
    """A list of points, one for each member. Its figures are of the population as it was computed.

    A member's rhythm has no intervals, onsets or ends: `simulate(member.scenario)` gives those.
    """

    _census: Census

    @classmethod
    def of(cls, census: Census) -> "Population":
        made = cls(member for member in census.members if member)
        made._census = census
        return made

    @property
    def kept(self) -> list[Point]:
        """Those that meet the target. Without a target, that is all that were solved."""
        members = self._census.members
        return [x for place in np.flatnonzero(self._census.flags & MET) if (x := members[place])]

    @property
    def share(self) -> Share:
        """Of the members that meet the target. This number also has a 95% interval, `low` to `high`."""
        return Share.of(self._census.count(MET), self._census.done)

    @property
    def unsettled(self) -> int:
        return self._census.unsettled

    @property
    def failed(self) -> int:
        return self._census.count(FAILED)

    @property
    def summary(self) -> str:
        return self._census.summary

    def __repr__(self) -> str:
        return f"<Population: {self.summary}>"
