"""The lasting shift of a rhythm after one kick, against the phase at which the kick comes."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from hco_core.analysis.activity import BURSTING
from hco_core.analysis.locking import nearest_way
from hco_core.errors import InputError, NotApplicable, SolverError
from hco_core.mechanisms.orbit import Orbit, multiplier_text, onset_ms
from hco_core.mechanisms.orbit_search import find_orbit
from hco_core.model.parameters import CURRENT, Quantity, checked_neuron, plain, quoted
from hco_core.model.wiring import neurons_text
from hco_core.scenario import PULSE_QUANTITIES, Pulse, Scenario, cost_in_pairs
from hco_core.shown import Shown
from hco_core.solver.lane import Lane, Task
from hco_core.solver.lanes import Checkpoint, Lanes, native_lane_count
from hco_core.sweeps.axes import checked_count
from hco_core.sweeps.engine import Lab, Progress

MAX_PHASES = 10_000
KICK_LENGTH = Quantity("kick length", "ms", PULSE_QUANTITIES["length_ms"].low, 5000)
KICK_AMPLITUDE = Quantity(
    "kick amplitude", CURRENT, PULSE_QUANTITIES["amplitude"].low, PULSE_QUANTITIES["amplitude"].high
)
# In cycles: how well the spikes must fit the rhythm again, and how little the shift may still change.
_FITS, _LASTS = 2e-3, 1e-4
_LOOKS, _LEAST_LOOK_MS = 16, 100.0
LEAST_WAIT_MS, _LONGEST_WAIT_MS = 10_000.0, 60_000.0
_PHASES_A_CALL = 12  # of a pair
_NO_SHIFT, _WRAPS = 5e-4, 0.75


class Kick(NamedTuple):
    """A pulse without a time. A negative amplitude, in µA/cm², hyperpolarizes."""

    neuron: int = 1
    length_ms: float = 20.0
    amplitude: float = -0.5

    def __str__(self) -> str:
        amplitude = f"{self.amplitude:g}".replace("-", "−")
        return f"{amplitude} {CURRENT} into neuron {self.neuron} for {self.length_ms:g} ms"


def checked_kick(kick: Any) -> Kick:
    if not isinstance(kick := plain(kick), tuple | list) or len(kick) != len(Kick._fields):
        raise InputError(f"a kick is (neuron, length in ms, amplitude), not {quoted(kick)}")
    numbers = (
        quantity.check(quantity.symbol, x)
        for quantity, x in zip((KICK_LENGTH, KICK_AMPLITUDE), kick[1:], strict=True)
    )
    return Kick(checked_neuron("kick neuron", kick[0]), *numbers)


@dataclass(frozen=True)
class ResponsePlan:
    scenario: Scenario
    kick: Kick = Kick()  # noqa: RUF009  (a tuple)
    phases: int = 100

    def __post_init__(self) -> None:
        vars(self).update(
            kick=checked_kick(self.kick), phases=checked_count("phases", self.phases, MAX_PHASES, 1)
        )
        if self.kick.neuron > self.scenario.neurons:
            raise InputError(
                f"the kick is for neuron {self.kick.neuron}, but {neurons_text(self.scenario.neurons)}"
            )


@dataclass(frozen=True, eq=False, repr=False)
class PhaseResponse(Shown):
    """`advance` is in cycles, from −0.5 to 0.5. It is NaN where the rhythm did not come back."""

    orbit: Orbit
    kick: Kick
    phases: int
    numbers: np.ndarray  # of those phases that have been computed
    advance: np.ndarray
    spike_change: (
        np.ndarray
    )  # of the kicked neuron: in the first burst that differs, or in all if it is tonic

    @property
    def period_ms(self) -> float:
        return self.orbit.period_ms

    @property
    def phase(self) -> np.ndarray:
        return self.numbers / self.phases

    def kicked(self, phase: float) -> Scenario:
        """The run with the kick at this phase. Without its pulse, it stays on the orbit."""
        start_ms = (onset_ms(self.orbit.spikes, self.period_ms) or 0) + phase * self.period_ms
        return self.orbit.scenario.replace(pulses=[Pulse(self.kick.neuron, start_ms, *self.kick[1:])])

    @property
    def summary(self) -> str:
        shifts = np.nan_to_num(self.advance)
        effects = [
            f"{verb} it by up to {abs(shifts[k]):.3f} of a cycle (at phase {self.phase[k]:.2f})"
            for verb, sign in (("delays", -1), ("advances", 1))
            if len(shifts) and sign * shifts[k := np.argmax(sign * shifts)] > _NO_SHIFT
        ]
        lost, changed, count = (
            np.isnan(self.advance).sum(),
            np.count_nonzero(self.spike_change),
            len(self.phase),
        )
        effect = (
            " and ".join(effects).replace(" it ", " the rhythm ", 1)
            if effects
            else "leaves no shift to speak of"
        )
        if (abs(np.diff(self.advance)) > _WRAPS).any():
            effect = "resets the rhythm: the shift runs past half a cycle, where a delay is an advance"
        wait_s = _patience_ms(self.period_ms, abs(self.orbit.multipliers[1]))[1] / 1000
        remarks = [
            f"A kick of {self.kick} {effect}." if lost < count else f"The kick is {self.kick}.",
            *[f"At {changed} of {count} phases it changes the number of spikes."] * bool(changed),
            *[f"At {lost} of {count} phases this rhythm is not back after {wait_s:.0f} s."] * bool(lost),
        ]
        return " ".join(remarks)

    def __repr__(self) -> str:
        return f"<PhaseResponse. {self.summary}>"


class _Cycle(NamedTuple):
    """What a worker needs of the orbit."""

    period_ms: float
    spikes_ms: list[list[float]]
    contraction: float
    kicked_bursts: bool


def _shift(cycle: _Cycle, trains_ms: list[np.ndarray], now_ms: float) -> float | None:
    """The advance in cycles that lays the latest spikes over the orbit's, if one does."""
    period_ms, usual = cycle.period_ms, [np.array(train) for train in cycle.spikes_ms]
    lead = next(index for index, train in enumerate(usual) if len(train))
    latest = []
    for train, own in zip(trains_ms, usual, strict=True):
        recent = train[train > now_ms - (1 + 2 * _FITS) * period_ms]
        if len(recent) < len(own) or (len(recent) and not len(own)):
            return None
        latest.append(recent)

    def misfit(shift: float) -> float:
        apart = (
            (own[:, None] - recent) / period_ms - shift
            for own, recent in zip(usual, latest, strict=True)
            if len(own)
        )
        return max(abs(nearest_way(each)).min(axis=0).max() for each in apart)

    best = min((usual[lead] - latest[lead][-1]) / period_ms, key=misfit)
    return nearest_way(best) if misfit(best) < _FITS else None


def _burst_sizes(train_ms: np.ndarray, pause_ms: float, after_ms: float) -> np.ndarray:
    bursts = np.split(train_ms, np.flatnonzero(np.diff(train_ms) > pause_ms) + 1)
    return np.array([len(burst) for burst in bursts if len(burst) and burst[-1] > after_ms - pause_ms])


def _spike_change(cycle: _Cycle, pulse: Pulse, train_ms: np.ndarray, end_ms: float, shift: float) -> int:
    own = np.array(cycle.spikes_ms[pulse.neuron - 1])
    usual_ms = (own + cycle.period_ms * np.arange(math.ceil(end_ms / cycle.period_ms) + 2)[:, None]).ravel()
    if not len(own) or not len(train_ms):
        return len(train_ms)
    if not cycle.kicked_bursts:
        return len(train_ms) - 1 - int(abs(usual_ms - train_ms[-1] - shift * cycle.period_ms).argmin())
    isis_ms = np.sort(np.diff(usual_ms[: len(own) + 1]))
    widest = np.argmax(isis_ms[1:] / isis_ms[:-1]) if len(own) > 1 else -1
    pause_ms = math.sqrt(isis_ms[widest] * isis_ms[widest + 1])
    kicked, usual = (_burst_sizes(train, pause_ms, pulse.start_ms)[:2] for train in (train_ms, usual_ms))
    return next((int(a - b) for a, b in zip(kicked, usual, strict=False) if a != b), 0)


def _patience_ms(period_ms: float, contraction: float) -> tuple[float, float]:
    """Between two looks, what is left of a disturbance should halve. Then how long it looks at most."""
    halving = math.log(0.5) / math.log(np.clip(contraction, 1e-9, 1 - 1e-9))
    look_ms = period_ms * math.ceil(
        np.clip(halving * period_ms, _LEAST_LOOK_MS, _LONGEST_WAIT_MS / 8) / period_ms
    )
    return look_ms, float(np.clip(_LOOKS * look_ms, LEAST_WAIT_MS, _LONGEST_WAIT_MS))


def _respond(scenario: Scenario, cycle: _Cycle, lane: Lane) -> Task[tuple[float, int]]:
    (pulse,), (look_ms, wait_ms) = scenario.pulses, _patience_ms(cycle.period_ms, cycle.contraction)
    lane.load(scenario.replace(duration=pulse.end_ms + cycle.period_ms + wait_ms))
    now_ms, shift = pulse.end_ms + cycle.period_ms - look_ms, None
    while now_ms < lane.scenario.duration:
        try:
            yield from lane.run_past(now_ms + look_ms)
        except SolverError:
            return math.nan, 0
        now_ms, trains_ms = (
            lane.time_ms,
            [lane.spike_records(index)[:, 0] for index in range(scenario.neurons)],
        )
        before, shift = shift, _shift(cycle, trains_ms, now_ms)
        if before is not None and shift is not None and abs(nearest_way(shift - before)) < _LASTS:
            break
    if shift is None:
        return math.nan, 0
    return shift, _spike_change(cycle, pulse, trains_ms[pulse.neuron - 1], now_ms, shift)


def respond(scenarios: list[Scenario], cycle: _Cycle, checkpoint: Checkpoint) -> dict[str, Any]:
    lanes = Lanes(native_lane_count(scenarios[0].neurons), checkpoint, scenarios[0].neurons)
    return {"responses": np.array(lanes.run(partial(_respond, scenario, cycle) for scenario in scenarios))}


def compute_response(plan: ResponsePlan, lab: Lab) -> Iterator[Progress[PhaseResponse]]:
    orbit = find_orbit(plan.scenario, lab)
    if not orbit.stable:
        multiplier = multiplier_text(orbit.multipliers[1])
        raise NotApplicable(
            f"only exact symmetry holds this rhythm (multiplier {multiplier}): a kick ends it"
        )
    if not any(map(len, orbit.spikes)):
        raise NotApplicable("this run oscillates without a spike, and a phase is counted from one")
    phases, responses = np.arange(plan.phases) / plan.phases, np.full((plan.phases, 2), np.nan)
    known = np.zeros(plan.phases, bool)

    def so_far() -> PhaseResponse:
        return PhaseResponse(
            orbit,
            plan.kick,
            plan.phases,
            np.flatnonzero(known),
            responses[known, 0],
            responses[known, 1].astype(int),
        )

    bursts = orbit.rhythm.neurons[plan.kick.neuron - 1].regime == BURSTING
    cycle = _Cycle(
        orbit.period_ms, [train.tolist() for train in orbit.spikes], float(abs(orbit.multipliers[1])), bursts
    )
    count, kicked = math.ceil(plan.phases * cost_in_pairs(plan.scenario) / _PHASES_A_CALL), so_far().kicked
    yield Progress(0, plan.phases, so_far())
    # Each call has phases from all round the cycle, so that the whole curve shows early.
    calls = [
        ([kicked(phase) for phase in phases[first::count].tolist()], cycle)
        for first in range(min(count, plan.phases))
    ]
    for first, result in lab.each(respond, calls):
        responses[first::count], known[first::count] = result["responses"], True
        yield Progress(int(known.sum()), plan.phases, so_far())
