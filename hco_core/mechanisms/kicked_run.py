"""One kicked run against its control: how far its onsets have moved, and what became of the rhythm.

Onsets are paired by counting them from the kick. So a delay of any length stays a delay, and in an orbit
of several like bursts each is compared with the one whose place it took.
"""

import math
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from hco_core.analysis.locking import nearest_way
from hco_core.base.errors import SolverError
from hco_core.mechanisms.control_run import Control
from hco_core.mechanisms.onsets import train_from
from hco_core.model.scenario import DURATION, Pulse, Scenario, paced_ms
from hco_core.solver.lane import Lane, Task
from hco_core.solver.lanes import Checkpoint, side_by_side

# What became of the rhythm. docs/why.md defines each.
SAME, SIMILAR, OTHER, SILENT, IRREGULAR, FAILED = "same", "similar", "other", "silent", "irregular", "failed"

_LEAST_WAIT_MS, _LONGEST_WAIT_MS = 10_000.0, 60_000.0
_LOOKS, _LEAST_LOOK_MS = 16, 100.0
# In periods: how well the spikes must fit the orbit again, and how little the shift may still change.
_FITS, _LASTS = 2e-3, 1e-4
_SIMILAR_PERIOD, _SIMILAR_LAG = 0.05, 0.05  # as a share, and in cycles
_STEADY_PERIOD = 0.02  # a share, within which the period has recovered from the kick
_RECOVERY_CYCLES, _CYCLES_AVERAGED = (
    8,
    4,
)  # for the shift of a similar rhythm: the most skipped, and those read
_LATE_CYCLES, _LONGEST_REPEAT = 8, 8  # the cycles that show what a run has come to; and in periods
_SAME_SPIKE_MS = 0.05  # an orbit is solved more exactly than a run, so their spikes differ a little


def least_wait_ms(scenario: Scenario) -> float:
    """For a rhythm to come back after a kick."""
    return paced_ms(scenario, _LEAST_WAIT_MS)


class Reading(NamedTuple):
    """An advance is positive if onsets come earlier. NaN stands for what cannot be read."""

    fate: str
    next_advance_ms: float = math.nan
    advance_ms: float = math.nan
    spike_change: float = math.nan
    slipped: bool = False  # one neuron has gained a whole cycle on another
    wandered: bool = False  # it came back to the orbit only after the usual wait


class _Neuron:
    """One neuron's spikes up to `now_ms`, with the kick and without it."""

    def __init__(self, control: Control, index: int, kick_ms: float, run: np.ndarray, now_ms: float) -> None:
        self.rule, self.cycles = control.rules[index], control.cycles_in_period(index)
        self.period_ms, self.kick_ms, self.now_ms = control.period_ms, kick_ms, now_ms
        self.usual = control.train(index, kick_ms + 3 * control.period_ms)
        # A spike that is under way as the kick starts, as at phase 0, belongs to the past.
        under_way_ms = self.usual[abs(self.usual[:, 0] - kick_ms) < _SAME_SPIKE_MS, 0]
        past_ms = under_way_ms[0] + _SAME_SPIKE_MS if len(under_way_ms) else kick_ms
        self.kicked = np.concatenate([self.usual[self.usual[:, 0] <= past_ms], run[run[:, 0] > past_ms]])
        self.usual_onsets_ms, self.onsets_ms = (
            onsets_ms[onsets_ms > past_ms]
            for onsets_ms in map(self.rule.onsets_ms, (self.usual, self.kicked))
        )

    @property
    def next_advance_ms(self) -> float:
        return float(self.usual_onsets_ms[0] - self.onsets_ms[0]) if len(self.onsets_ms) else math.nan

    @property
    def burst_change(self) -> int:
        """In the first that differs of the burst under way, or the next, and the one after it."""
        sizes = []
        for train in (self.kicked, self.usual):
            groups = self.rule.groups(train)
            is_burst = groups.is_cycle | (groups.starts_ms <= self.kick_ms)  # even if the kick cut it short
            sizes.append(groups.sizes[is_burst & (groups.ends_ms > self.kick_ms - self.rule.pause_ms)][:2])
        return next(
            (int(kicked - usual) for kicked, usual in zip(*sizes, strict=False) if kicked != usual), 0
        )

    def fires_after(self, time_ms: float) -> bool:
        return bool(len(self.kicked)) and self.kicked[-1, 0] > time_ms

    # The rest is for a periodic control.

    def orbit_onsets_ms(self, count: int) -> np.ndarray:
        turns, places = np.divmod(np.arange(count), self.cycles)
        return self.usual_onsets_ms[places] + turns * self.period_ms

    @property
    def advances_ms(self) -> np.ndarray:
        """Of each onset since the kick."""
        return self.orbit_onsets_ms(len(self.onsets_ms)) - self.onsets_ms

    @property
    def late_advance_ms(self) -> float:
        """The mean over a whole period, in which the order of its bursts does not matter."""
        return float(self.advances_ms[-self.cycles :].mean())

    def late_period_ms(self, turns: int) -> float:
        """What a period's onsets now take, over the last turns. NaN if they have stopped."""
        late_ms = self.onsets_ms[-(turns * self.cycles + 1) :]
        if len(late_ms) <= turns * self.cycles or self.now_ms - late_ms[-1] > 2 * self.period_ms:
            return math.nan
        return float(late_ms[-1] - late_ms[0]) / turns

    def advance_at_kick_ms(self, turns: int) -> float:
        """Where the period has changed a little: from the first steady onsets, less their drift since."""
        period_ms, count = self.late_period_ms(turns), math.ceil(_CYCLES_AVERAGED / self.cycles) * self.cycles
        periods_ms = self.onsets_ms[self.cycles :] - self.onsets_ms[: -self.cycles]
        # If none is steady soon, the steadiest of those: a rhythm that jitters may never be.
        starts = range(max(min(_RECOVERY_CYCLES, len(periods_ms) - count), 0) + 1)
        first = min(
            starts, key=lambda k: max(abs(periods_ms[k : k + count] / period_ms - 1).max(), _STEADY_PERIOD)
        )
        drifts_ms = (self.period_ms / period_ms - 1) * (self.onsets_ms - self.kick_ms)
        return float((self.advances_ms - drifts_ms)[first : first + count].mean())

    @property
    def repeats(self) -> bool:
        """Whether its latest cycles come round again, on whatever orbit."""
        cycles_ms = np.diff(self.onsets_ms)
        latest_ms = cycles_ms[-_LATE_CYCLES:]
        return any(
            abs(latest_ms - cycles_ms[-_LATE_CYCLES - back : -back]).max() < _LASTS * self.period_ms
            for back in range(1, min(_LONGEST_REPEAT * self.cycles, len(cycles_ms) - _LATE_CYCLES) + 1)
        )


def _mean_lag(lead_ms: np.ndarray, onsets_ms: np.ndarray) -> complex:
    """Of these onsets in the lead's cycles, as a vector that is shorter the more they scatter."""
    inside_ms = onsets_ms[(onsets_ms >= lead_ms[0]) & (onsets_ms < lead_ms[-1])]
    phases = np.interp(inside_ms, lead_ms, np.arange(len(lead_ms)))
    return complex(np.exp(2j * np.pi * phases).sum() / max(len(phases), 1))


class _Comparison:
    """A kicked run so far, against an orbit."""

    def __init__(self, control: Control, pulse: Pulse, lane: Lane) -> None:
        self.neurons = [_neuron(control, index, pulse, lane) for index in range(len(control.spikes))]
        self.timed, self.kicked = self.neurons[control.timed], self.neurons[pulse.neuron - 1]
        self.pacer, self.wait_ms = self.neurons[control.pacer], least_wait_ms(control.scenario)
        turns_run = (lane.time_ms - pulse.end_ms) / control.period_ms
        self.turns = max(min(math.ceil(_LATE_CYCLES / self.pacer.cycles), int(turns_run / 2)), 1)
        self.late_ms = lane.time_ms - (self.turns + 1) * control.period_ms

    @property
    def is_similar(self) -> bool:
        """Whether the same neurons fire, at nearly the orbit's period and lags."""
        active = [own for own in self.neurons if own.cycles]
        if any(own.fires_after(self.late_ms) for own in self.neurons if not own.cycles):
            return False
        if not all(
            abs(own.late_period_ms(self.turns) / own.period_ms - 1) < _SIMILAR_PERIOD for own in active
        ):
            return False
        count = self.turns * self.pacer.cycles + 1
        lead_ms, usual_lead_ms = self.pacer.onsets_ms[-count:], self.pacer.orbit_onsets_ms(count)
        return all(
            abs(
                _mean_lag(lead_ms, own.onsets_ms)
                - _mean_lag(usual_lead_ms, own.orbit_onsets_ms((self.turns + 2) * own.cycles))
            )
            < 2 * np.pi * _SIMILAR_LAG
            for own in active
        )

    def _cycles_gained(self, own: _Neuron) -> int:
        return round((own.late_advance_ms - self.pacer.late_advance_ms) / own.period_ms * own.cycles)

    def _spike_change(self) -> int:
        if not self.kicked.cycles:
            return len(self.kicked.kicked)
        return self.kicked.burst_change if self.kicked.rule.finds_bursts else self._cycles_gained(self.kicked)

    def reading(self, is_back: bool) -> Reading:
        if not (is_back or self.is_similar):
            goes_on = any(own.fires_after(self.late_ms - self.wait_ms / 4) for own in self.neurons)
            return Reading(OTHER if goes_on else SILENT, self.timed.next_advance_ms)
        return Reading(
            SAME if is_back else SIMILAR,
            self.timed.next_advance_ms,
            self.pacer.late_advance_ms if is_back else self.pacer.advance_at_kick_ms(self.turns),
            self._spike_change(),
            any(self._cycles_gained(own) for own in self.neurons if own.cycles == self.pacer.cycles),
        )


def _neuron(control: Control, index: int, pulse: Pulse, lane: Lane) -> _Neuron:
    return _Neuron(control, index, pulse.start_ms, train_from(lane.spike_records(index)), lane.time_ms)


def _fit_to_orbit(period_ms: float, usual_ms: list[np.ndarray], lane: Lane) -> float | None:
    """The share of a period by which the latest spikes must be moved to lie on the orbit's, if they can."""
    pairs = []
    for index, own_ms in enumerate(usual_ms):
        times_ms = lane.spike_records(index)[:, 0]
        recent_ms = times_ms[times_ms > lane.time_ms - (1 + 2 * _FITS) * period_ms]
        if len(recent_ms) < len(own_ms) or (len(recent_ms) and not len(own_ms)):
            return None
        pairs += [(own_ms[:, None] - recent_ms) / period_ms] if len(own_ms) else []

    def misfit(shift: float) -> float:
        return max(abs(nearest_way(apart - shift)).min(axis=0).max() for apart in pairs)

    best = min(pairs[0][:, -1], key=misfit)
    return best if misfit(best) < _FITS else None


def _patience_ms(control: Control) -> tuple[float, float]:
    """The time between two looks, in which what is left of a disturbance halves; and the usual wait."""
    period_ms = control.period_ms
    least_ms, longest_ms = (paced_ms(control.scenario, ms) for ms in (_LEAST_LOOK_MS, _LONGEST_WAIT_MS))
    halving = math.log(0.5) / math.log(np.clip(control.contraction or 0, 1e-9, 1 - 1e-9))
    look_ms = period_ms * math.ceil(np.clip(halving * period_ms, least_ms, longest_ms / 8) / period_ms)
    return look_ms, float(np.clip(_LOOKS * look_ms, least_wait_ms(control.scenario), longest_ms))


def _against_orbit(scenario: Scenario, control: Control, lane: Lane) -> Task[Reading]:
    (pulse,), (look_ms, wait_ms) = scenario.pulses, _patience_ms(control)
    usual_ms = [np.array([time_ms for time_ms, _ in train]) for train in control.spikes]
    first_look_ms = pulse.end_ms + 2 * control.period_ms
    lane.load(
        scenario.replace(duration=min(first_look_ms + paced_ms(scenario, _LONGEST_WAIT_MS), DURATION.high))
    )
    yield from lane.run_past(first_look_ms)
    shift, has_wandered = _fit_to_orbit(control.period_ms, usual_ms, lane), False
    while lane.time_ms < lane.scenario.duration:
        yield from lane.run_past(lane.time_ms + look_ms)
        before, shift = shift, _fit_to_orbit(control.period_ms, usual_ms, lane)
        if before is not None and shift is not None and abs(nearest_way(shift - before)) < _LASTS:
            break
        if shift is None and lane.time_ms > first_look_ms + wait_ms:
            # A run that wanders near the orbit often falls back onto it, so that one is given longer.
            so_far = _Comparison(control, pulse, lane)
            if not so_far.is_similar or so_far.pacer.repeats:
                break
            wait_ms, has_wandered = wait_ms + least_wait_ms(scenario) / 2, True
    reading = _Comparison(control, pulse, lane).reading(is_back=shift is not None)
    return reading._replace(wandered=has_wandered and reading.fate == SAME)


def _against_irregular(scenario: Scenario, control: Control, lane: Lane) -> Task[Reading]:
    """Only until two bursts are over, since the two runs part for good."""
    (pulse,), look_ms = scenario.pulses, 3 * control.period_ms
    lane.load(scenario.replace(duration=pulse.end_ms + max(least_wait_ms(scenario), 2 * look_ms)))
    yield from lane.run_past(pulse.end_ms)
    while len((timed := _neuron(control, control.timed, pulse, lane)).onsets_ms) < 3:
        if lane.time_ms >= lane.scenario.duration:
            late_ms = (pulse.end_ms + lane.time_ms) / 2
            goes_on = any((lane.spike_records(k)[:, 0] > late_ms).any() for k in range(scenario.neurons))
            return Reading(OTHER if goes_on else SILENT, timed.next_advance_ms)
        yield from lane.run_past(lane.time_ms + look_ms)
    is_counted = timed.rule.finds_bursts and control.timed == pulse.neuron - 1
    return Reading(
        IRREGULAR, timed.next_advance_ms, spike_change=timed.burst_change if is_counted else math.nan
    )


def _read(scenario: Scenario, control: Control, lane: Lane) -> Task[Reading]:
    try:
        return (
            yield from (_against_orbit if control.is_periodic else _against_irregular)(
                scenario, control, lane
            )
        )
    except SolverError:
        return Reading(FAILED)


def read_kicked_runs(scenarios: list[Scenario], control: Control, checkpoint: Checkpoint) -> dict[str, Any]:
    """Each scenario is the control's, with one pulse."""
    tasks = [partial(_read, scenario, control) for scenario in scenarios]
    return {"readings": side_by_side(scenarios, tasks, checkpoint)}
