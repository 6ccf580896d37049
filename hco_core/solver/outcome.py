"""What a run leaves behind apart from its traces: enough to name its rhythm."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from hco_core.model.scenario import Scenario, circuit_of, wiring_of
from hco_core.model.signals import is_noisy, least_swing_mv
from hco_core.solver.lane import Lane, Task
from hco_core.solver.layout import BLOCKS

_LOOK_AFTER_BLOCKS = (3, 5, 8)  # for time to jump over; looking costs time too
_LEAST_SWING_MV, _SAME_SWING, _SAME_NOISY_SWING = 5.0, 0.05, 0.25
FLAT_MV = 0.5  # a smaller swing is rest
_SHARES = np.arange(1, BLOCKS + 1) / BLOCKS


@dataclass(frozen=True)
class Outcome:
    spikes: tuple[np.ndarray, ...]  # for each neuron, times in ms
    spike_slow: tuple[np.ndarray, ...]  # for each neuron, [spike, slow variable of each neuron]
    troughs: tuple[np.ndarray, ...]  # for each neuron, the lowest V in mV between each spike and the last
    silences: tuple[np.ndarray, ...]  # for each neuron, the ms of silence before each active phase
    v_range: np.ndarray  # [block of the run, neuron, lowest and highest] in mV
    final_state: tuple[float, ...]
    # For each neuron that keeps swinging without a spike, when it rises through the middle of its swing.
    swings: tuple[np.ndarray, ...] = ()


def record_outcome(
    lane: Lane,
    scenario: Scenario,
    tolerance: float | None = None,
    run_past: Callable[[float], Task[None]] | None = None,
    skip_ahead: Callable[[Lane, list[np.ndarray]], None] | None = None,
) -> Task[Outcome]:
    """Run the scenario in equal blocks. Between blocks, `skip_ahead` may jump over time it can foretell."""
    lane.load(scenario, tolerance)
    outcome = yield from _in_blocks(lane, run_past, skip_ahead)
    levels_mv, are_active_phases = _levels_of_its_own(scenario, outcome)
    if np.isnan(levels_mv).all():
        return outcome
    samples = lane.samples
    lane.load(scenario, tolerance)
    lane.set_thresholds(np.where(np.isnan(levels_mv), lane.thresholds_mv, levels_mv))
    again = yield from _in_blocks(lane, None, skip_ahead)
    lane.samples = samples  # the same steps were taken, so they still hold
    chosen = [again if is_so else outcome for is_so in are_active_phases]
    records: dict[str, Any] = {
        name: tuple(getattr(each, name)[index] for index, each in enumerate(chosen))
        for name in ("spikes", "spike_slow", "troughs", "silences")
    }
    swings = tuple(np.empty(0) if np.isnan(x) else again.spikes[k] for k, x in enumerate(levels_mv))
    return replace(outcome, swings=swings, **records)


def _levels_of_its_own(scenario: Scenario, outcome: Outcome) -> tuple[np.ndarray, np.ndarray]:
    """The middle of each lasting swing that lies wholly to one side of the model's level, and else NaN.

    Then whether each is large enough to count as the active phases of a cell without spikes. A neuron that
    is pushed about by a partner who fires has no level of its own.
    """
    models, count = circuit_of(scenario).models, scenario.neurons
    fires = [bool(len(times_ms) and times_ms[-1] > scenario.duration / 3) for times_ms in outcome.spikes]
    if all(fires) or (all(model.has_spikes for model in models) and is_noisy(scenario)):
        return np.full(count, np.nan), np.zeros(count, bool)
    thirds = outcome.v_range.reshape(3, -1, count, 2)
    _, middle, last = np.stack([thirds[..., 0].min(axis=1), thirds[..., 1].max(axis=1)], axis=1)
    swings_mv = np.ptp(last, axis=0)
    lasts = (
        abs(last - middle).max(axis=0)
        < (_SAME_NOISY_SWING if is_noisy(scenario) else _SAME_SWING) * swings_mv
    )
    lasts &= [
        not any(fires[k] for k in (index, *wiring_of(scenario).sources(index))) for index in range(count)
    ]
    mv = np.array([model.units.millivolt for model in models])
    least_mv = np.maximum([least_swing_mv(scenario, index) for index in range(count)], _LEAST_SWING_MV * mv)
    are_active_phases = lasts & (swings_mv > least_mv) & [not (x.has_spikes or any(fires)) for x in models]
    is_timed = are_active_phases | (lasts & (swings_mv > FLAT_MV * mv) & (not is_noisy(scenario)))
    return np.where(is_timed, last.mean(axis=0), np.nan), are_active_phases


def _in_blocks(
    lane: Lane,
    run_past: Callable[[float], Task[None]] | None,
    skip_ahead: Callable[[Lane, list[np.ndarray]], None] | None,
) -> Task[Outcome]:
    scenario = lane.scenario
    ranges: list[np.ndarray] = []
    ends_ms = scenario.duration * _SHARES
    for blocks in (*(_LOOK_AFTER_BLOCKS if skip_ahead else ()), BLOCKS):
        if len(ranges) >= blocks:
            continue
        lane.note_blocks(ends_ms, len(ranges))
        yield from (run_past or lane.run_past)(float(ends_ms[blocks - 1]))
        ranges += [*lane.block_ranges[len(ranges) :]]
        ranges += [lane.take_voltage_range() for _ in range(len(ranges), blocks)]  # those jumped over
        if skip_ahead and len(ranges) < BLOCKS:
            skip_ahead(lane, ranges)
    count = scenario.neurons
    records = [lane.spike_records(index) for index in range(count)]
    final_state = (*lane.state.tolist(), *lane.circuit.partner_start)
    return outcome_of(records, np.array(ranges), final_state)


def outcome_of(records: list[np.ndarray], v_range: np.ndarray, final_state: tuple[float, ...]) -> Outcome:
    """From each neuron's `Lane.spike_records`."""
    return Outcome(
        spikes=tuple(rows[:, 0].copy() for rows in records),
        spike_slow=tuple(rows[:, 1:-2].copy() for rows in records),
        troughs=tuple(rows[:, -1].copy() for rows in records),
        silences=tuple(rows[:, -2].copy() for rows in records),
        v_range=v_range,
        final_state=final_state,
    )
