"""Who ends a neuron's turn: two experiments on a pair, both begun half way through it.

*Cut* removes the synapse back onto the active neuron. If its inhibition still ends on time, it lets go by
itself. *Hold* keeps that inhibition at its mean. If the partner still starts on time, that one breaks out.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from hco_core.analysis.rhythm import Rhythm
from hco_core.analysis.threshold_effect import kind_of_ending
from hco_core.base.errors import NotApplicable
from hco_core.model.scenario import Scenario, equations_of, model_of, synapses_of, wiring_of
from hco_core.model.state import V
from hco_core.solver.lanes import Checkpoint, Lanes

RELEASE, ESCAPE, MUTUAL, INDEPENDENT = "release", "escape", "mutual", "independent"
ON_TIME = 0.25  # the greatest delay, as a share of the turn
PATIENCE = 2.5  # turns; what is later counts as never
# By whether the turn ends on time after the cut, and whether the partner starts on time under the hold.
_MECHANISMS = {
    (True, False): RELEASE,
    (False, True): ESCAPE,
    (False, False): MUTUAL,
    (True, True): INDEPENDENT,
}
_PERIODS_WATCHED = 5
_LEAST_LAG = 0.15  # cycles; nearer than this, the two fire together
_LIKE_A_PAUSE = 0.5  # of the longest gap
_IRREGULAR = "this pair's turns are too irregular to tell who ends them"
_LEAST_SWITCHING = 0.01  # the range of the synaptic switch


def why_no_turns(scenario: Scenario, rhythm: Rhythm) -> str | None:
    if scenario.neurons != 2:
        return "escape and release are told for a pair of neurons"
    if (model := model_of(scenario)).has_own_synapses:
        return "the experiments cut and hold the laboratory's synapses, and this file has wires of its own"
    if not all(
        any(e_mv < model.excites_above_mv for *_, e_mv in into) for into in wiring_of(scenario).synapses
    ):
        return "these neurons do not inhibit each other both ways, so there is no turn to hand over"
    lag = rhythm.lags[1] if rhythm.locking == (1, 1) else None
    if lag is None or not _LEAST_LAG < lag < 1 - _LEAST_LAG:
        return f"this pair does not take turns: it is {rhythm.name}"
    return None


def _every_step(scenario: Scenario, checkpoint: Checkpoint, index: int = 0, **constants: float) -> np.ndarray:
    """Rows of a time and the state, with these constants in the neuron of this index."""
    lanes = Lanes(1, scenario, checkpoint)
    (lane,) = lanes.lanes
    lane.load(scenario)
    lane.set_constants(index, **constants)
    lane.sample_every(0)
    lane.sample_now()
    for _ in lane.run_past(scenario.duration):
        lanes.step()
    return np.concatenate(lane.samples)


def _stretches_ms(t: np.ndarray, v: np.ndarray, level_mv: float) -> np.ndarray:
    """A row for each time that V is above the level: from when, and until when."""
    above = v > level_mv
    (before,) = np.nonzero(np.diff(above))
    edges_ms = t[before] + np.diff(t)[before] * (level_mv - v[before]) / np.diff(v)[before]
    return np.concatenate([[t[0]] * int(above[0]), edges_ms, [np.inf] * int(above[-1])]).reshape(-1, 2)


class _TurnRule(NamedTuple):
    """A neuron inhibits while V is above the level, and through the brief gaps between its spikes."""

    level_mv: float
    gap_ms: float

    def turns_ms(self, t: np.ndarray, v: np.ndarray) -> np.ndarray:
        stretches = _stretches_ms(t, v, self.level_mv)
        parted = stretches[1:, 0] - stretches[:-1, 1] > self.gap_ms
        firsts, lasts = (
            np.concatenate(ends)[: len(stretches)] for ends in (([True], parted), (parted, [True]))
        )
        return np.column_stack([stretches[firsts, 0], stretches[lasts, 1]])


def _turn_rule(scenario: Scenario, t: np.ndarray, v: np.ndarray) -> _TurnRule:
    """The level is where the synaptic switch is half way between its lowest and its highest."""
    least, most = model_of(scenario).synapse.switch(np.array([v.min(), v.max()]), scenario.of_neuron(0))
    if most - least < _LEAST_SWITCHING:
        raise NotApplicable("the inhibition hardly changes through a cycle, so there is no turn to hand over")
    half = (least + most) / 2
    level_mv = scenario.syn_threshold + math.log(half / (1 - half)) / scenario.syn_slope
    stretches = _stretches_ms(t, v, level_mv)
    gaps_ms = stretches[1:, 0] - stretches[:-1, 1]
    pause_ms = gaps_ms.max(initial=0)
    return _TurnRule(
        level_mv, math.sqrt(pause_ms * gaps_ms[gaps_ms < _LIKE_A_PAUSE * pause_ms].max(initial=0))
    )


def _main_turn(turns_ms: np.ndarray, from_ms: float, period_ms: float) -> np.ndarray:
    """The longest that begins within a period from this time."""
    own = turns_ms[(turns_ms[:, 0] >= from_ms) & (turns_ms[:, 0] < from_ms + 1.1 * period_ms)]
    if not len(own) or not np.isfinite(own).all():
        raise NotApplicable(_IRREGULAR)
    return own[np.argmax(np.diff(own).ravel() > 0.9 * np.diff(own).max())]


def experiments(onward: Scenario, period_ms: float, index: int, checkpoint: Checkpoint) -> dict[str, Any]:
    """On a turn of this neuron, in a scenario that starts past its transient. Times count from that turn."""
    other, equations = 1 - index, equations_of(onward)

    def lasting(duration_ms: float) -> float:
        return float(np.clip(duration_ms, model_of(onward).duration.low, model_of(onward).duration.high))

    def voltages(samples: np.ndarray) -> np.ndarray:
        return samples[:, 1 + V :: equations.size].T

    plain = _every_step(onward.replace(duration=lasting(_PERIODS_WATCHED * period_ms)), checkpoint)
    t, v = plain[:, 0], voltages(plain)
    rules = [_turn_rule(onward, t, of_neuron) for of_neuron in v]
    start_ms, end_ms = _main_turn(rules[index].turns_ms(t, v[index]), period_ms / 2, period_ms)

    def partner_starts_ms(samples: np.ndarray) -> float:
        """However briefly: under a held inhibition, it cannot stay up for long."""
        starts_ms = rules[other].turns_ms(samples[:, 0], voltages(samples)[other])[:, 0]
        return starts_ms[starts_ms > start_ms].min(initial=np.inf)

    if math.isinf(next_ms := partner_starts_ms(plain)):
        raise NotApplicable(_IRREGULAR)
    turn_ms = end_ms - start_ms
    middle = max(int(np.searchsorted(t, start_ms + turn_ms / 2)) - 1, 0)
    until_ms = max(end_ms, next_ms) + PATIENCE * turn_ms

    def without_synapse_into(target: int, **constants: float) -> np.ndarray:
        kept = [synapse for synapse in synapses_of(onward) if synapse.target != target + 1]
        duration_ms = lasting(until_ms + rules[index].gap_ms - t[middle])
        changed = onward.replace(initial=plain[middle, 1:], synapses=kept, duration=duration_ms)
        samples = _every_step(changed, checkpoint, target, **constants)
        samples[:, 0] += t[middle]
        return np.concatenate([plain[:middle], samples])

    cut = without_synapse_into(index)
    own_turns = rules[index].turns_ms(cut[:, 0], voltages(cut)[index])
    ended_ms = own_turns[own_turns[:, 0] < start_ms + turn_ms / 2][-1, 1]

    state = plain[:, 1 + index * equations.size :][:, : equations.size]
    opening = equations.opening([*state.T], onward.of_neuron(index))
    opened_ms = np.append(0, np.cumsum(np.diff(t) * (opening[1:] + opening[:-1]) / 2))
    mean = np.ptp(np.interp(start_ms + turn_ms * np.array([0.25, 0.75]), t, opened_ms)) / (turn_ms / 2)
    ((_, g, e_mv),) = wiring_of(onward).synapses[other]
    hold = without_synapse_into(
        other, **equations.model.with_conductance(onward.of_neuron(other), g * mean, e_mv)
    )

    delays = [(ended_ms - end_ms) / turn_ms, (partner_starts_ms(hold) - next_ms) / turn_ms]
    from_ms = start_ms - turn_ms / 2

    def trace(samples: np.ndarray) -> np.ndarray:
        shown = samples[(samples[:, 0] >= from_ms) & (samples[:, 0] <= until_ms)]
        return np.vstack([shown[:, 0] - start_ms, voltages(shown)])

    return {
        **kind_of_ending(onward, period_ms, float(np.ptp(v)), checkpoint),
        "mechanism": _MECHANISMS[bool(delays[0] < ON_TIME), bool(delays[1] < ON_TIME)],
        "delays": [float(delay) if delay <= PATIENCE else None for delay in delays],
        "due_ms": [float(turn_ms), float(next_ms - start_ms)],
        "begins_ms": float(t[middle] - start_ms),
        "traces": [trace(samples) for samples in (plain, cut, hold)],
    }


def mechanism(onward: Scenario, period_ms: float, checkpoint: Checkpoint) -> dict[str, Any]:
    """Without the traces, for a point of a diagram or a map."""
    found = experiments(onward, period_ms, 0, checkpoint)
    return {key: found[key] for key in ("mechanism", "kind")}
