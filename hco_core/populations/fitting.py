"""A fit: CMA-ES searches the ranges a generation at a time, and a longer run checks its answer."""

import math
from collections.abc import Generator, Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from hco_core.analysis.rhythm import Rhythm
from hco_core.base.displayable import Displayable
from hco_core.base.errors import InputError, SolverError
from hco_core.model.scenario import Scenario, model_of
from hco_core.model.units import digits_text
from hco_core.populations.targets import Target, Wanted
from hco_core.populations.variation import Varied
from hco_core.sweeps.axes import axis_value, checked_count, moved_to
from hco_core.sweeps.engine import Engine, Progress
from hco_core.sweeps.rhythm_search import MAX_SEED
from hco_core.sweeps.study import stream_points

USUAL_RUNS, MAX_RUNS = 1500, 1_000_000
LONGER = 3  # times the duration, in the run that checks an answer
_GENERATION, _SCATTERED = 16, 32  # members; neither depends on the machine, so a seed fixes the result
FEWEST_RUNS = _SCATTERED
_FIRST_STEP, _STALLED_AFTER, _PROGRESS = 0.15, 12, 0.02
_CHECKED_AT_ONCE = 4
_APART = 0.15  # of some parameter's range, between two answers that count as different
_GENERATIONS_FOR_ANOTHER = 8
_NO_READING, _WRONG_NAME, _UNSETTLED = 20.0, 10.0, 0.5  # what each adds to a member's cost
_NARROWEST = 1e-3  # of its middle, for a range without a width


class FitPlan(NamedTuple):
    scenario: Scenario
    varied: tuple[Varied, ...]
    target: Target
    seed: int
    most_runs: int = USUAL_RUNS

    def checked(self) -> "FitPlan":
        if not self.target:
            raise InputError("a fit needs a target: ranges of readings, or a recording")
        for each in (each for each in self.varied if each.choices):
            raise InputError(f"a fit searches a range, so give {each.name} one in place of a list")
        return self._replace(
            seed=checked_count("seed", self.seed, MAX_SEED, 0),
            most_runs=checked_count("max_runs", self.most_runs, MAX_RUNS, FEWEST_RUNS),
        )


class Miss(NamedTuple):
    """A reading beside its range. `by` is how far above that it lies, negative below, and 0 within."""

    value: float | None
    low: float
    high: float
    by: float | None


@dataclass(frozen=True, eq=False, repr=False)
class Fit(Displayable):
    """The best member that a search found. It has `met` the target only if a longer run meets it too.

    `rhythm` is that of the longer run, and `others` are clearly different values that passed the same check.
    """

    scenario: Scenario
    values: dict[str, float]
    rhythm: Rhythm
    met: bool
    runs: int
    others: tuple[dict[str, float], ...]
    _plan: FitPlan
    _tried: np.ndarray  # a row for each member of the search: its values, and then 1 if it met the target

    @property
    def readings(self) -> dict[str, Miss]:
        return {
            x.reading.key: Miss(x.reading.of(self.rhythm), x.low, x.high, x.excess(self.rhythm))
            for x in self._plan.target.ranges
        }

    @property
    def summary(self) -> str:
        target, where = self._plan.target, _values_text(self.values)
        if self.met:
            parts = [f"The target is met at {where}, also in a longer run."]
            parts += ["That run had not settled, so the readings may still drift."] * (
                not self.rhythm.settled
            )
            parts.append(
                f"Other values fit as well, such as {_values_text(self.others[0])}: a fit is one member of "
                f"a population."
                if self.others
                else f"No clearly different values turned up in {self.runs:,} runs, but there may be some."
            )
            return " ".join(parts)
        parts = [f"The target was not met in {self.runs:,} runs. The nearest is at {where}."]
        if target.is_met_by(self.rhythm):
            parts.append("It meets the target only in a longer run: try a longer duration.")
        elif not target.has_its_name(self.rhythm):
            parts.append(
                f"Its rhythm is “{self.rhythm.known_as or self.rhythm.name}”, and not “{target.regime}”."
            )
        parts += [
            f"{x.reading.title}: {miss_text(x, self.rhythm)}."
            for x in target.ranges
            if x.excess(self.rhythm) != 0
        ]
        at_an_end = [x.name for x in self._plan.varied if not 0.01 < x.share_of(self.values[x.name]) < 0.99]
        parts += [f"It lies at an end of the range of {', '.join(at_an_end)}."] * bool(at_an_end)
        return " ".join(parts)

    def __repr__(self) -> str:
        return f"<Fit: {self.summary}>"


def _values_text(values: dict[str, float]) -> str:
    return ", ".join(f"{name} = {digits_text(value, 4)}" for name, value in values.items()).replace("-", "−")


def miss_text(wanted: Wanted, rhythm: Rhythm) -> str:
    value, excess = wanted.reading.of(rhythm), wanted.excess(rhythm)
    if value is None or excess is None:
        return f"none in this rhythm, where {wanted.text} is wanted"
    where = f"{digits_text(abs(excess), 3)} {'above' if excess > 0 else 'below'}" if excess else "within"
    return f"{digits_text(value, 4)}, {where} {wanted.text}"


def _cost(target: Target, rhythm: Rhythm | None) -> float:
    """Each reading counts in half widths of its range. The logarithm keeps a far one from dominating."""
    if rhythm is None:
        return 2 * (_NO_READING * len(target.ranges) + _WRONG_NAME)
    cost = _WRONG_NAME * (not target.has_its_name(rhythm)) + _UNSETTLED * (not rhythm.settled)
    for wanted in target.ranges:
        half = (wanted.high - wanted.low) / 2 or _NARROWEST * abs(wanted.high) or _NARROWEST
        offset = wanted.offset(rhythm)
        cost += _NO_READING if offset is None else min(math.log1p((offset / half) ** 2), _NO_READING - 1)
    return cost


class _Trial(NamedTuple):
    shares: np.ndarray  # of each range
    values: dict[str, float]
    cost: float
    is_met: bool


@dataclass
class _Search:
    plan: FitPlan
    engine: Engine
    trials: list[_Trial] = field(default_factory=list)
    longer: dict[tuple[float, ...], Rhythm | None] = field(default_factory=dict)  # of those that were checked
    answers: list[_Trial] = field(default_factory=list)

    def _rhythms(self, scenarios: Sequence[Scenario]) -> list[Rhythm | None]:
        points = dict(stream_points(scenarios, range(len(scenarios)), self.engine))
        return [points[place].rhythm if place in points else None for place in range(len(scenarios))]

    def is_new(self, shares: np.ndarray) -> bool:
        return all(abs(shares - answer.shares).max() >= _APART for answer in self.answers)

    def check(self, trials: Sequence[_Trial]) -> list[Rhythm | None]:
        scenario = self.plan.scenario
        longer = scenario.replace(duration=min(LONGER * scenario.duration, model_of(scenario).duration.high))
        found = self._rhythms([moved_to(longer, trial.values) for trial in trials])
        self.longer |= {tuple(x.values.values()): rhythm for x, rhythm in zip(trials, found, strict=True)}
        return found

    def try_out(self, every_shares: np.ndarray) -> list[float]:
        """Runs these members, checks the best that meet the target, and returns their costs."""
        plan = self.plan
        table = np.column_stack([x.at(column) for x, column in zip(plan.varied, every_shares.T, strict=True)])
        every_values = [dict(zip((x.name for x in plan.varied), row, strict=True)) for row in table.tolist()]
        rhythms = self._rhythms([moved_to(plan.scenario, values) for values in every_values])
        trials = [
            _Trial(shares, values, _cost(plan.target, rhythm), plan.target.is_met_by(rhythm))
            for shares, values, rhythm in zip(every_shares, every_values, rhythms, strict=True)
        ]
        self.trials += trials
        hopeful = sorted((x for x in trials if x.is_met and self.is_new(x.shares)), key=lambda x: x.cost)
        hopeful = hopeful[:_CHECKED_AT_ONCE]
        for trial, rhythm in zip(hopeful, self.check(hopeful), strict=True):
            if plan.target.is_met_by(rhythm) and self.is_new(trial.shares):
                self.answers.append(trial)
        return [self.cost_of(trial) for trial in trials]

    def cost_of(self, trial: _Trial) -> float:
        """A member that was checked counts by its longer run, and one beside an answer repels the search."""
        key = tuple(trial.values.values())
        cost = (
            max(trial.cost, _cost(self.plan.target, self.longer[key])) if key in self.longer else trial.cost
        )
        return cost + _NO_READING * (not self.is_new(trial.shares))

    def generations(self) -> Generator[None, None, None]:
        """Members are scattered, and CMA-ES sets out from the best. When it stalls, both begin again."""
        from cmaes import CMA  # which is slow to import
        from scipy.stats.qmc import Sobol

        plan, count = self.plan, len(self.plan.varied)
        scatter = Sobol(count, rng=plan.seed)
        while True:
            shares = scatter.random(_SCATTERED)
            if not self.trials:
                shares[0] = [_present_share(plan.scenario, each) for each in plan.varied]
            costs = self.try_out(shares)
            yield
            if min(costs) >= _NO_READING * len(plan.target.ranges):  # nothing there points the way
                continue
            mean = np.clip(shares[int(np.argmin(costs))], 0.01, 0.99)
            seed = (plan.seed + len(self.trials)) % MAX_SEED
            optimizer = CMA(
                mean, _FIRST_STEP, np.tile([0.0, 1.0], (count, 1)), seed=seed, population_size=_GENERATION
            )
            best, stalled, answers = math.inf, 0, len(self.answers)
            while stalled < _STALLED_AFTER and len(self.answers) == answers and not optimizer.should_stop():
                asked = np.array([optimizer.ask() for _ in range(_GENERATION)])
                costs = self.try_out(asked)
                optimizer.tell(list(zip(asked, costs, strict=True)))
                best, stalled = (min(costs), 0) if min(costs) < best - _PROGRESS else (best, stalled + 1)
                yield

    def result(self) -> Fit:
        plan = self.plan
        for best in self.answers or sorted(self.trials, key=self.cost_of)[:_CHECKED_AT_ONCE]:
            if rhythm := self.longer.get(tuple(best.values.values())) or self.check([best])[0]:
                break
        else:
            raise SolverError(
                f"the solver failed even on the best members, as at {_values_text(best.values)}"
            )
        return Fit(
            moved_to(plan.scenario, best.values),
            best.values,
            rhythm,
            best.is_met and plan.target.is_met_by(rhythm),
            len(self.trials),
            tuple(answer.values for answer in self.answers[1:]),
            plan,
            np.array([[*trial.values.values(), trial.is_met] for trial in self.trials]),
        )


def _present_share(scenario: Scenario, varied: Varied) -> float:
    value = axis_value(scenario, varied.name)
    return 0.5 if value is None else varied.share_of(min(max(value, varied.axis.start), varied.axis.stop))


def compute_fit(plan: FitPlan, engine: Engine) -> Iterator[Progress[Fit | None]]:
    """Only the last progress has a result. After the first answer, a short search looks for another."""
    search, last_run = _Search(plan := plan.checked(), engine), plan.most_runs
    yield Progress(0, last_run, None)
    for _ in search.generations():
        runs = len(search.trials)
        if search.answers:
            last_run = min(last_run, runs + _GENERATIONS_FOR_ANOTHER * _GENERATION)
        if len(search.answers) > 1 or runs + _SCATTERED > last_run:
            break
        yield Progress(runs, last_run, None)
    yield Progress(last_run, last_run, search.result())
