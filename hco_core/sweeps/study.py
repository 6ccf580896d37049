"""A diagram or map, as its points come in."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from hco_core.analysis.exponent import Exponent, unpack_exponent
from hco_core.analysis.lasting import longer_runs, looked_further
from hco_core.analysis.rhythm import Rhythm, unpack_rhythm
from hco_core.analysis.turns import mechanism, partner_of, why_no_turns
from hco_core.base.displayable import Displayable
from hco_core.model.scenario import Scenario
from hco_core.model.signals import is_forced, unforced, without_noise
from hco_core.sweeps.axes import checked_count, moved_to
from hco_core.sweeps.chunks import Call, Failure, RhythmResult, exponents, rhythms
from hco_core.sweeps.engine import Engine, Progress
from hco_core.sweeps.ensembles import Ensemble, stream_ensembles
from hco_core.sweeps.plans import MAX_SEEDS, Cell, MapPlan, SweepPlan

EXPONENT_COST, _LOOKING_FURTHER_COST = 5, 2  # in points


@dataclass(frozen=True, eq=False, repr=False)
class Point(Displayable):
    """One run of a sweep or map. `simulate(point.scenario)` shows it. If it failed, `error` says why."""

    values: dict[str, float]
    direction: str
    scenario: Scenario
    rhythm: Rhythm | None
    final_state: tuple[float, ...] | None
    error: str | None = None
    exponent: Exponent | None = None
    handover: str | None = None  # its mechanism, if that was asked for and the pair takes turns
    ensemble: Ensemble | None = None  # the same scenario under many seeds, if that was asked for
    handover_kind: str | None = None  # intrinsic, synaptic or mixed, beside `handover`

    @property
    def value(self) -> float:
        """Of the parameter that is swept."""
        return next(iter(self.values.values()))

    @property
    def regime(self) -> str:
        return self.rhythm.regime if self.rhythm else "failed"

    def __repr__(self) -> str:
        where = [f"{name} = {value:.12g}" for name, value in self.values.items()]
        where += [f"going {self.direction}"] * (self.direction != "same")
        name = self.rhythm.name if self.rhythm else self.regime
        return f"<Point{' at ' * bool(where)}{', '.join(where)}: {name}>"


@dataclass(frozen=True)
class Study:
    plan: Any  # a SweepPlan or a MapPlan
    points: list[Point | None]  # None until computed
    # The cells whose exponent or handover was asked for and has not come yet.
    unmeasured: set[int] = field(default_factory=set)

    def snapshot(self) -> "Study":
        """A copy that the thread which computes this study no longer changes."""
        waiting_before, points = set(self.unmeasured), list(self.points)
        return replace(self, points=points, unmeasured=waiting_before | self.unmeasured)

    @property
    def measured(self) -> "Study":
        """Without the points that are still waiting for a measure."""
        points = [None if cell in self.unmeasured else point for cell, point in enumerate(self.points)]
        return replace(self, points=points)

    @property
    def finished(self) -> list[Point]:
        return [point for point in self.points if point]


def _point(cell: Cell, scenario: Scenario, result: RhythmResult | Failure) -> Point:
    if "error" in result:
        return Point(*cell, scenario, None, None, result["error"])
    return Point(*cell, scenario, unpack_rhythm(result["rhythm"]), tuple(result["final_state"]))


def compute_study(
    plan: SweepPlan | MapPlan,
    engine: Engine,
    with_exponents: bool = False,
    with_handovers: bool = False,
    seeds: int = 0,
    looks_further: bool = False,
) -> Iterator[Progress[Study]]:
    """If it `looks_further`, each point that has not settled is checked against one longer run."""
    cells, chains = plan.cells(), plan.chains()
    study, seeds = Study(plan, [None] * plan.size), checked_count("seeds", seeds, MAX_SEEDS, 0)
    done, total = 0, plan.size * (1 + EXPONENT_COST * with_exponents + with_handovers + seeds)
    total += plan.size * _LOOKING_FURTHER_COST * looks_further
    yield Progress(done, total, study)
    for cell, scenario, result in engine.stream(
        rhythms, chains, lambda i: moved_to(plan.scenario, cells[i].values)
    ):
        point = _point(cells[cell], scenario, result)
        if point.rhythm and (with_exponents or (with_handovers and _may_take_turns(point))):
            study.unmeasured.add(cell)
        study.points[cell] = point
        done += 1
        yield Progress(done, total, study)
    if looks_further:
        work = plan.size * _LOOKING_FURTHER_COST
        yield from (Progress(done + share * work, total, study) for share in _look_further(study, engine))
        done += work
    if seeds:
        solved = {cell: point for cell, point in enumerate(study.points) if point}
        places = [cell for chain in chains for cell in chain if cell in solved]
        for place, count, so_far in stream_ensembles([solved[k].scenario for k in places], seeds, engine):
            if not isinstance(so_far, str):
                study.points[places[place]] = replace(solved[places[place]], ensemble=so_far)
            done += count
            yield Progress(done, total, study)
    if with_exponents:
        points = _run_again(study, without_noise, engine)
        study.unmeasured.intersection_update(points)
        sound = [(cell,) for chain in chains for cell in chain if cell in points]
        for cell, _, found in engine.stream(exponents, sound, lambda i: continuation(points[i])):
            if "error" in found:
                study.points[cell] = _with(study.points[cell], error=found["error"])
            else:
                study.points[cell] = _with(study.points[cell], exponent=unpack_exponent(found["exponent"]))
            study.unmeasured.discard(cell)
            done += EXPONENT_COST
            yield Progress(done, total, study)
    if with_handovers:
        yield from (
            Progress(done + count, total, study) for count, _ in enumerate(_handovers(study, engine), 1)
        )
    if with_exponents or with_handovers or seeds or looks_further:
        yield Progress(total, total, study)


def _may_take_turns(point: Point) -> bool:
    """A forced point is judged later, by a run without its noise and drives."""
    return is_forced(point.scenario) or bool(point.rhythm and not why_no_turns(point.scenario, point.rhythm))


def _look_further(study: Study, engine: Engine) -> Iterator[float]:
    """Yields the share that is done. As in the live view, a point keeps its own spikes."""
    unsettled = [
        (cell, point, point.rhythm, longer[0])
        for cell, point in enumerate(study.points)
        if point and point.rhythm and not point.rhythm.settled
        if (longer := longer_runs(point.scenario, point.rhythm))
    ]
    scenarios = [scenario for *_, scenario in unsettled]
    for count, (place, later) in enumerate(stream_points(scenarios, range(len(scenarios)), engine), 1):
        cell, point, own, scenario = unsettled[place]
        rhythm = looked_further(point.scenario, own, {scenario: later.rhythm}.get)
        study.points[cell] = replace(point, rhythm=rhythm)
        yield count / len(scenarios)


def _with(point: Point | None, **measures: Any) -> Point | None:
    return point and replace(point, **measures)


def _run_again(study: Study, calmed: Callable[[Scenario], Scenario], engine: Engine) -> dict[int, Point]:
    """By cell, the points that were solved, with the forcing left out that a measure cannot take."""
    points = {cell: point for cell, point in enumerate(study.points) if point and point.rhythm}
    cells = [cell for cell, point in points.items() if is_forced(point.scenario)]
    scenarios = [calmed(points.pop(cell).scenario) for cell in cells]
    again = stream_points(scenarios, range(len(cells)), engine)
    return points | {cells[place]: point for place, point in again if point.rhythm}


def _handovers(study: Study, engine: Engine) -> Iterator[None]:
    """Gives each point whose pair takes turns its mechanism, and yields after each."""
    asked = {
        cell: (point, point.rhythm.period_ms, partner_of(point.scenario, point.rhythm, 0))
        for cell, point in _run_again(study, unforced, engine).items()
        if point.rhythm and not why_no_turns(point.scenario, point.rhythm)
    }
    study.unmeasured.intersection_update(asked)
    cells = [(cell,) for cell in asked]
    for cell, _, found in engine.stream(
        Call(mechanism), cells, lambda k: (continuation(asked[k][0]), *asked[k][1:])
    ):
        study.points[cell] = _with(
            study.points[cell], handover=found.get("mechanism"), handover_kind=found.get("kind")
        )
        study.unmeasured.discard(cell)
        yield


def continuation(point: Point, **changes: Any) -> Scenario:
    """The scenario that goes on without pulses from where this point ended."""
    if is_forced(scenario := point.scenario):
        changes["signal_start"] = scenario.signal_start + scenario.duration
    return scenario.replace(initial=point.final_state, pulses=(), **changes)


def stream_points(
    scenarios: Sequence[Scenario], order: Iterable[int], engine: Engine
) -> Iterator[tuple[int, Point]]:
    """For scenarios that lie on no grid: each one's place and point, as it is finished."""
    for place, scenario, result in engine.stream(rhythms, [(i,) for i in order], scenarios.__getitem__):
        yield place, _point(Cell({}), scenario, result)


def compute_points(scenarios: Sequence[Scenario], engine: Engine) -> Iterator[Progress[list[Point | None]]]:
    points: list[Point | None] = [None] * len(scenarios)
    yield Progress(0, len(points), points)
    for done, (place, point) in enumerate(stream_points(scenarios, range(len(points)), engine), 1):
        points[place] = point
        yield Progress(done, len(points), points)
