"""The run without a kick, which kicked runs are compared with: an orbit, or one cycle of an irregular run."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from hco_core.analysis.naming import measure_rhythm
from hco_core.analysis.rhythm import firing
from hco_core.mechanisms.family import started_at
from hco_core.mechanisms.onsets import OnsetRule, onset_rule
from hco_core.mechanisms.orbit import Orbit, onset_ms, repeated, tiled
from hco_core.model.scenario import DURATION, Scenario, paced_ms, scales_of, wiring_of
from hco_core.solver.lanes import Checkpoint
from hco_core.solver.outcome import Outcome
from hco_core.solver.single import integrate

_NO_TRACES = ((0, np.inf),)
_SURVEYS_MS = (12_000.0, 60_000.0)  # to find a typical cycle in; the second is for a slow rhythm
_LEAST_CYCLES = 4
_CYCLES_KEPT = 5  # of an irregular run: the kicked one, and enough for the two bursts after it
_LEAD_IN = 0.25  # of the pause before the kicked cycle, where its run starts


@dataclass(frozen=True)
class Control:
    """In plain lists and numbers, which a key of the cache can hold."""

    scenario: Scenario
    onset_ms: float  # phase 0
    period_ms: float
    spikes: list[list[list[float]]]  # each neuron's train: of one period, if the run is periodic
    rules: list[OnsetRule]
    timed: int  # the index of the neuron whose next onset is read
    pacer: int  # and of the one whose onsets give the lasting shift
    contraction: float | None = None  # the size of the orbit's leading multiplier

    @property
    def is_periodic(self) -> bool:
        return self.contraction is not None

    def train(self, index: int, until_ms: float) -> np.ndarray:
        """An orbit's starts two periods early, so that a burst under way at the start is whole."""
        train = np.array(self.spikes[index]).reshape(-1, 2)
        if not self.is_periodic:
            return train
        early_ms = 2 * self.period_ms
        return tiled(train, self.period_ms, until_ms + early_ms) - [early_ms, 0]

    def cycles_in_period(self, index: int) -> int:
        """How many bursts this neuron has in one period, or how many spikes if it is tonic."""
        if not self.is_periodic:
            return 1
        onsets_ms = self.rules[index].onsets_ms(self.train(index, 3 * self.period_ms))
        return int(np.count_nonzero((onsets_ms >= 0) & (onsets_ms < self.period_ms)))


def _train_in(outcome: Outcome, index: int) -> np.ndarray:
    return np.column_stack([outcome.spikes[index], outcome.troughs[index]])


def _timed_neuron(kicked: int, active: list[int]) -> int:
    return kicked if kicked in active else active[0]


def _pacer(control: Control) -> int:
    """The timed neuron, unless its onsets can be miscounted without any shift of the rhythm.

    That is so if it is tonic beside a burster, or if it only follows another neuron, cycle for cycle.
    """
    neurons, upstream = (control.timed, *range(len(control.rules))), wiring_of(control.scenario).upstream
    own = next((index for index in neurons if control.rules[index].finds_bursts), control.timed)
    in_step = [
        index
        for index in (own, *sorted(upstream(own)))
        if control.cycles_in_period(index) == control.cycles_in_period(own)
    ]
    return min(in_step, key=lambda index: len(upstream(index)))


def periodic_control(orbit: Orbit, kicked: int) -> Control:
    """`kicked` is the index of the neuron that will be kicked. Some neuron must fire."""
    outcome, rhythm = repeated(orbit, orbit.naming_ms), orbit.rhythm
    timed = _timed_neuron(kicked, [index for index, spikes in enumerate(orbit.spikes) if len(spikes)])
    control = Control(
        orbit.scenario,
        onset_ms(orbit.spikes, orbit.period_ms) or 0.0,
        orbit.period_ms,
        [_train_in(outcome, index)[: len(spikes)].tolist() for index, spikes in enumerate(orbit.spikes)],
        [
            onset_rule(
                own, _train_in(outcome, k), rhythm.transient_ms, scales_of(orbit.scenario, k).threshold_mv
            )
            for k, own in enumerate(rhythm.neurons)
        ],
        timed,
        timed,
        float(abs(orbit.multipliers[1])),
    )
    return replace(control, pacer=_pacer(control))


def typical_cycle(scenario: Scenario, kicked: int, checkpoint: Checkpoint) -> dict[str, Any]:
    """Of a run that starts past its transient and never repeats: a cycle of median length, if it has any."""
    for duration_ms in _SURVEYS_MS:
        survey = scenario.replace(duration=paced_ms(scenario, duration_ms))
        outcome, _ = integrate(survey, _NO_TRACES, checkpoint=checkpoint)
        rhythm = measure_rhythm(survey, outcome)
        if not (active := firing(rhythm.neurons)):
            continue
        timed = _timed_neuron(kicked, active)
        train = _train_in(outcome, timed)
        rule = onset_rule(
            rhythm.neurons[timed], train, rhythm.transient_ms, scales_of(scenario, timed).threshold_mv
        )
        onsets_ms = rule.onsets_ms(train)[1:]  # the start may have cut the first burst
        if len(onsets_ms) > _LEAST_CYCLES:
            break
    else:
        return {}
    cycles_ms = np.diff(onsets_ms)
    chosen_ms = onsets_ms[np.argsort(cycles_ms)[len(cycles_ms) // 2]]
    pause_ms = chosen_ms - train[train[:, 0] < chosen_ms, 0][-1]
    start_ms = chosen_ms - _LEAD_IN * pause_ms
    _, samples = integrate(
        survey.replace(duration=max(chosen_ms, DURATION.low)),
        ((0, np.inf), (chosen_ms - pause_ms, 0)),
        checkpoint=checkpoint,
    )
    state = samples[np.searchsorted(samples[:, 0], start_ms), 1:]
    control = started_at(scenario, state).replace(duration=max(_CYCLES_KEPT * cycles_ms.max(), DURATION.low))
    outcome, _ = integrate(control, _NO_TRACES, checkpoint=checkpoint)
    trains = [_train_in(outcome, index) for index in range(scenario.neurons)]
    if len(rule.onsets_ms(trains[timed])) < 2:
        return {}
    return {"state": state, "trains": trains, "rule": rule, "timed": timed}


def irregular_control(scenario: Scenario, found: dict[str, Any]) -> Control:
    """From what `typical_cycle` found."""
    rule, timed, trains = OnsetRule(*found["rule"]), found["timed"], found["trains"]
    first_ms, second_ms = rule.onsets_ms(trains[timed])[:2].tolist()
    return Control(
        started_at(scenario, found["state"]),
        first_ms,
        second_ms - first_ms,
        [train.tolist() for train in trains],
        [rule if index == timed else OnsetRule() for index in range(scenario.neurons)],
        timed,
        timed,
    )
