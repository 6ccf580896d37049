"""One scenario under many seeds of its noise."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import islice
from typing import NamedTuple, TypedDict, final

from hco_core.analysis.episodes import time_in_rhythms
from hco_core.analysis.naming import measure_rhythm
from hco_core.analysis.pattern import TOGETHER, in_words
from hco_core.analysis.readings import percent_text
from hco_core.analysis.rhythm import Rhythm, as_read
from hco_core.base.displayable import Displayable
from hco_core.base.errors import SolverError
from hco_core.model.forcing import MAX_NOISE_SEED
from hco_core.model.scenario import Scenario
from hco_core.model.signals import is_noisy
from hco_core.solver.lane import Lane, Task
from hco_core.solver.lanes import Checkpoint, side_by_side
from hco_core.solver.outcome import record_outcome
from hco_core.sweeps.axes import checked_count
from hco_core.sweeps.chunks import Call
from hco_core.sweeps.engine import Engine, Progress
from hco_core.sweeps.estimates import Estimate, Moments, share
from hco_core.sweeps.plans import MAX_SEEDS, USUAL_SEEDS

__all__ = ["MAX_SEEDS", "USUAL_SEEDS", "Ensemble", "Estimate", "compute_ensemble", "stream_ensembles"]

_SEEDS_A_CALL = 8
_CALLS_AT_ONCE = 1024  # which bounds the memory, however many seeds there are
_ENDED_AFTER = 2.0  # usual cycles without an onset
_MOST_NAMED, _WORTH_NAMING = 4, 0.01
_FIGURES = ("period_ms", "period_cv", "lag_jitter")


@dataclass(frozen=True, eq=False, repr=False)
class Ensemble(Displayable):
    """Runs that differ only in their noise. A figure has a `value` and a 95% interval, `low` to `high`.

    `survival` is the share that still takes turns at the end or, of a lone neuron, still fires. The period
    and the jitters are means over the runs that keep one common period to the end, and None without any.
    """

    scenario: Scenario
    seeds: int
    failed: int  # runs that the solver gave up, which count in no figure
    survival: Estimate
    time_in: dict[str, Estimate]  # by the name of each rhythm, its share of the time; the largest first
    period_ms: Estimate | None = None
    period_cv: Estimate | None = None
    lag_jitter: Estimate | None = None

    @property
    def summary(self) -> str:
        verb = "still fire" if self.scenario.neurons == 1 else "still take turns"
        runs = f"{self.seeds} run{'s' * (self.seeds > 1)}"
        parts = [f"Of {runs}, {estimate_text(self.survival)} {verb} at the end."]
        parts += ["There is no noise, so all are the same."] * (not is_noisy(self.scenario))
        if self.period_cv:
            lag = f", and the lag by {self.lag_jitter.value:.2g} cycles" if self.lag_jitter else ""
            parts.append(f"The period jitters by {estimate_text(self.period_cv)}{lag}.")
        named = [f"“{name}” {x.value:.0%}" for name, x in self.time_in.items() if x.value >= _WORTH_NAMING]
        if len(named) > 1:
            parts.append(f"Time in each rhythm: {in_words(named[:_MOST_NAMED])}.")
        parts += [f"The solver failed on {self.failed}."] * bool(self.failed)
        return " ".join(parts)

    def __repr__(self) -> str:
        return f"<Ensemble: {self.summary}>"


def estimate_text(estimate: Estimate) -> str:
    """A share and its interval, such as "82% (68–91%)"."""
    value, low, high = map(percent_text, estimate)
    return f"{value} ({low.removesuffix('%')}–{high})" if estimate.low < estimate.high else value


class _Fate(NamedTuple):
    """What is kept of one run."""

    survives: bool
    figures: dict[str, float]
    time_in: dict[str, float]


@final
class _Batch(TypedDict):
    fates: list[_Fate]
    failures: list[str]


def _goes_on(rhythm: Rhythm) -> bool:
    """Whether those that fire share one period, and none of them has stopped near the end.

    An animal's rhythm that has a name of its own may be locked in any ratio.
    """
    active = [neuron for neuron in as_read(rhythm).neurons if neuron.fires]
    is_in_step = rhythm.locking == (1, 1) or bool(rhythm.known_as and rhythm.locking)
    return (len(rhythm.neurons) == len(active) == 1 or is_in_step) and all(
        rhythm.end_ms - neuron.onsets_ms[-1] < _ENDED_AFTER * (neuron.period_ms or 0) for neuron in active
    )


def _fate(scenario: Scenario, lane: Lane) -> Task[_Fate | str]:
    try:
        outcome = yield from record_outcome(lane, scenario)
    except SolverError as error:
        return str(error)
    goes_on = _goes_on(rhythm := measure_rhythm(scenario, outcome))
    return _Fate(
        goes_on and not (rhythm.cohorts and rhythm.cohorts[0].pattern.kind == TOGETHER),
        {name: x for name in _FIGURES if goes_on and (x := getattr(rhythm, name)) is not None},
        time_in_rhythms(scenario, outcome),
    )


def seeded_runs(scenario: Scenario, offset: int, count: int, checkpoint: Checkpoint) -> _Batch:
    """With `count` seeds, from this far above the scenario's own."""
    seeds = ((scenario.noise_seed + offset + k) % (MAX_NOISE_SEED + 1) for k in range(count))
    runs = [scenario.replace(noise_seed=seed) for seed in seeds]
    ends = side_by_side(runs, [partial(_fate, run) for run in runs], checkpoint)
    return {
        "fates": [end for end in ends if not isinstance(end, str)],
        "failures": [end for end in ends if isinstance(end, str)],
    }


class _Tally:
    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario
        self.solved = self.survivors = self.failed = 0
        self.figures, self.time_in = defaultdict[str, Moments](Moments), defaultdict[str, Moments](Moments)

    def add(self, batch: _Batch) -> None:
        self.failed += len(batch["failures"])
        for survives, figures, time_in in batch["fates"]:
            self.solved, self.survivors = self.solved + 1, self.survivors + survives
            for sums, values in ((self.figures, figures), (self.time_in, time_in)):
                for name, value in values.items():
                    sums[name].add(value)

    def ensemble(self, seeds: int) -> Ensemble:
        shares = {name: sums.mean(self.solved, most=1) for name, sums in sorted(self.time_in.items())}
        time_in = dict(sorted(shares.items(), key=lambda item: -item[1].value))
        figures = {name: sums.mean() for name, sums in self.figures.items()}
        if is_noisy(self.scenario):
            survival = share(self.survivors, self.solved)
            return Ensemble(
                self.scenario, self.solved + self.failed, self.failed, survival, time_in, **figures
            )
        survival = _exact(self.survivors)
        time_in, figures = (
            {name: _exact(x.value) for name, x in each.items()} for each in (time_in, figures)
        )
        return Ensemble(self.scenario, seeds, 0, survival, time_in, **figures)


def _exact(value: float) -> Estimate:
    return Estimate(*[float(value)] * 3)


def stream_ensembles(
    scenarios: Sequence[Scenario], seeds: int, engine: Engine
) -> Iterator[tuple[int, int, Ensemble | str]]:
    """After each batch: a scenario's place, the seeds that it stands for, and its ensemble so far.

    In place of an ensemble comes the solver's error, while every run has failed. Without noise, one run
    stands for all. The scenarios take turns, so that a whole diagram shows early.
    """
    tallies, noisy = list(map(_Tally, scenarios)), list(map(is_noisy, scenarios))
    waiting = (
        (place, offset, min(_SEEDS_A_CALL, seeds - offset) if noisy[place] else 1)
        for offset in range(0, seeds, _SEEDS_A_CALL)
        for place in range(len(scenarios))
        if noisy[place] or not offset
    )
    while calls := list(islice(waiting, _CALLS_AT_ONCE)):
        arguments = [(scenarios[place], offset, count) for place, offset, count in calls]
        for k, _, batch in engine.stream(
            Call(seeded_runs), [(k,) for k in range(len(calls))], arguments.__getitem__
        ):
            place, _, count = calls[k]
            tallies[place].add(batch)
            so_far = tallies[place].ensemble(seeds) if tallies[place].solved else batch["failures"][0]
            yield place, count if noisy[place] else seeds, so_far


def compute_ensemble(scenario: Scenario, seeds: int, engine: Engine) -> Iterator[Progress[Ensemble]]:
    """The seeds run upward from the scenario's own."""
    done, so_far = 0, None
    for _, count, so_far in stream_ensembles([scenario], checked_count("seeds", seeds, MAX_SEEDS, 1), engine):
        done += count
        if not isinstance(so_far, str):
            yield Progress(done, seeds, so_far)
    if isinstance(so_far, str):
        raise SolverError(so_far)
