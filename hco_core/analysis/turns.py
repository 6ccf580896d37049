"""Who ends a neuron's turn: two experiments, both begun half way through it.

*Cut* removes the synapses back onto the active neuron. If its inhibition still ends on time, it lets go by
itself. *Hold* keeps that inhibition at its mean. If the partner still starts on time, that one breaks out.
"""

import math
from collections.abc import Collection
from typing import Any, NamedTuple

import numpy as np

from hco_core.analysis.rhythm import Rhythm
from hco_core.analysis.threshold_effect import kind_of_ending
from hco_core.base.errors import NotApplicable
from hco_core.model.parameters import NeuronConstants
from hco_core.model.scenario import Scenario, circuit_of, model_of, synapses_of, wiring_of
from hco_core.model.slopes import inputs_to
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


def _inhibition(scenario: Scenario, source: int, target: int) -> float:
    """The conductance of all the inhibitory synapses from one neuron to another."""
    level_mv = circuit_of(scenario).models[target].excites_above_mv
    return sum(g for k, g, e_mv in wiring_of(scenario).synapses[target] if k == source and e_mv < level_mv)


def _rivals(scenario: Scenario, index: int) -> dict[int, float]:
    """The neurons that inhibit this one and are inhibited by it, each with the lesser of the two."""
    others = wiring_of(scenario).sources(index)
    strengths = {k: min(_inhibition(scenario, k, index), _inhibition(scenario, index, k)) for k in others}
    return {other: strength for other, strength in strengths.items() if strength}


def partner_of(scenario: Scenario, rhythm: Rhythm, index: int) -> int | None:
    """The strongest rival that takes turns with this neuron. Of equal ones, the first to follow it."""
    lags = rhythm.lags if rhythm.locking == (1, 1) else ()
    if not lags or (own := lags[index]) is None:
        return None
    rivals = _rivals(scenario, index)
    behind = {other: (lag - own) % 1 for other in rivals if (lag := lags[other]) is not None}
    taking_turns = [other for other, lag in behind.items() if _LEAST_LAG < lag < 1 - _LEAST_LAG]
    return min(taking_turns, key=lambda other: (-rivals[other], behind[other]), default=None)


def why_no_turns(scenario: Scenario, rhythm: Rhythm, index: int = 0) -> str | None:
    is_a_pair = scenario.neurons == 2
    if scenario.neurons == 1:
        return "escape and release are told for a pair of neurons"
    if model_of(scenario).has_own_synapses:
        return "the experiments cut and hold the laboratory's synapses, and this file has wires of its own"
    if circuit_of(scenario).delays_ms:
        return (
            "the experiments begin from the state at one moment, and with a delay that includes the past. "
            "Set every delay to 0 for them"
        )
    if not _rivals(scenario, index):
        who = "these neurons do not" if is_a_pair else f"neuron {index + 1} is in no pair of neurons that"
        return f"{who} inhibit each other both ways, so there is no turn to hand over"
    if partner_of(scenario, rhythm, index) is None:
        if is_a_pair:
            return f"this pair does not take turns: it is {rhythm.name}"
        return (
            f"neuron {index + 1} does not take turns with one that it inhibits: the circuit is {rhythm.name}"
        )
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


def _level_of_inhibition_mv(scenario: Scenario, source: int, target: int, v: np.ndarray) -> float:
    """Where the switch of the strongest synapse is half way between its lowest and its highest.

    A synapse that has no switch on the voltage goes by the level of its sender's spikes.
    """
    circuit = circuit_of(scenario)
    pairs = zip(circuit.synapses, synapses_of(scenario), strict=True)
    wire, given = max((x for x in pairs if x[0][:2] == (source, target)), key=lambda x: x[0].g)
    switch, own = NeuronConstants(**wire.values), wire.equations.kind.quantities
    if given.reads or (given.kind and "syn_threshold" not in own) or switch.syn_slope <= 0:
        return circuit.scales(source).threshold_mv
    if given.kind and "syn_slope" not in own:
        return switch.syn_threshold
    least, most = circuit.model.synapse.switch(np.array([v.min(), v.max()]), switch)
    if most - least < _LEAST_SWITCHING:
        raise NotApplicable("the inhibition hardly changes through a cycle, so there is no turn to hand over")
    half = (least + most) / 2
    return switch.syn_threshold + math.log(half / (1 - half)) / switch.syn_slope


def _turn_rule(level_mv: float, t: np.ndarray, v: np.ndarray) -> _TurnRule:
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


def experiments(
    onward: Scenario, period_ms: float, index: int, other: int, checkpoint: Checkpoint
) -> dict[str, Any]:
    """On a turn of this neuron, in a scenario that starts past its transient. Times count from that turn."""
    circuit = circuit_of(onward := onward.replace(tied={}))  # a tie would put back what is cut

    def lasting(duration_ms: float) -> float:
        return float(np.clip(duration_ms, model_of(onward).duration.low, model_of(onward).duration.high))

    def voltages(samples: np.ndarray) -> np.ndarray:
        return samples[:, 1:][:, circuit.voltage_places].T

    plain = _every_step(onward.replace(duration=lasting(_PERIODS_WATCHED * period_ms)), checkpoint)
    t, v = plain[:, 0], voltages(plain)
    rules = {
        source: _turn_rule(_level_of_inhibition_mv(onward, source, target, v[source]), t, v[source])
        for source, target in ((index, other), (other, index))
    }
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

    def without_synapses(sources: Collection[int], target: int, **constants: float) -> np.ndarray:
        kept = [
            each._replace(weight=0) if each.target == target + 1 and each.source - 1 in sources else each
            for each in synapses_of(onward)
        ]
        duration_ms = lasting(until_ms + rules[index].gap_ms - t[middle])
        changed = onward.replace(initial=plain[middle, 1:], synapses=kept, duration=duration_ms)
        samples = _every_step(changed, checkpoint, target, **constants)
        samples[:, 0] += t[middle]
        return np.concatenate([plain[:middle], samples])

    cut = without_synapses(circuit.wiring.sources(index), index)
    own_turns = rules[index].turns_ms(cut[:, 0], voltages(cut)[index])
    ended_ms = own_turns[own_turns[:, 0] < start_ms + turn_ms / 2][-1, 1]

    held = circuit.constants(other)
    inputs = inputs_to(onward, other, plain[:, 1:].T, t).synapses
    for (source, *_), (g, e_mv, opening) in zip(circuit.wiring.synapses[other], inputs, strict=True):
        if source == index:
            opening = opening + 0 * t
            opened_ms = np.append(0, np.cumsum(np.diff(t) * (opening[1:] + opening[:-1]) / 2))
            mean = np.ptp(np.interp(start_ms + turn_ms * np.array([0.25, 0.75]), t, opened_ms)) / (
                turn_ms / 2
            )
            vars(held).update(constants := circuit.models[other].with_conductance(held, g * mean, e_mv))
    hold = without_synapses([index], other, **constants)
    delays = [(ended_ms - end_ms) / turn_ms, (partner_starts_ms(hold) - next_ms) / turn_ms]
    from_ms = start_ms - turn_ms / 2

    def trace(samples: np.ndarray) -> np.ndarray:
        shown = samples[(samples[:, 0] >= from_ms) & (samples[:, 0] <= until_ms)]
        return np.vstack([shown[:, 0] - start_ms, voltages(shown)])

    return {
        **kind_of_ending(onward, period_ms, float(np.ptp(v[[index, other]])), checkpoint),
        "mechanism": _MECHANISMS[bool(delays[0] < ON_TIME), bool(delays[1] < ON_TIME)],
        "delays": [float(delay) if delay <= PATIENCE else None for delay in delays],
        "due_ms": [float(turn_ms), float(next_ms - start_ms)],
        "begins_ms": float(t[middle] - start_ms),
        "traces": [trace(samples) for samples in (plain, cut, hold)],
    }


def mechanism(onward: Scenario, period_ms: float, other: int, checkpoint: Checkpoint) -> dict[str, Any]:
    """Without the traces, for a point of a diagram or a map."""
    found = experiments(onward, period_ms, 0, other, checkpoint)
    return {key: found[key] for key in ("mechanism", "kind")}
