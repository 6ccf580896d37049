"""What a run leaves behind apart from its traces: enough to name its rhythm."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from hco_core.model.scenario import Scenario, model_of, scales_of, start_of
from hco_core.model.signals import is_noisy, least_swing_mv
from hco_core.solver.lane import TOLERANCE, Lane, Task
from hco_core.solver.layout import BLOCKS

_LOOK_AFTER_BLOCKS = (3, 5, 8)  # for time to jump over; looking costs time too
_LEAST_SWING_MV, _SAME_SWING, _SAME_NOISY_SWING = 5.0, 0.05, 0.25
_SHARES = np.arange(1, BLOCKS + 1) / BLOCKS


@dataclass(frozen=True)
class Outcome:
    spikes: tuple[np.ndarray, ...]  # for each neuron, times in ms
    spike_slow: tuple[np.ndarray, ...]  # for each neuron, [spike, slow variable of each neuron]
    troughs: tuple[np.ndarray, ...]  # for each neuron, the lowest V in mV between each spike and the last
    silences: tuple[np.ndarray, ...]  # for each neuron, the ms of silence before each active phase
    v_range: np.ndarray  # [block of the run, neuron, lowest and highest] in mV
    final_state: tuple[float, ...]


def record_outcome(
    lane: Lane,
    scenario: Scenario,
    tolerance: float = TOLERANCE,
    run_past: Callable[[float], Task[None]] | None = None,
    skip_ahead: Callable[[Lane, list[np.ndarray]], None] | None = None,
) -> Task[Outcome]:
    """Run the scenario in equal blocks. Between blocks, `skip_ahead` may jump over time it can foretell."""
    lane.load(scenario, tolerance)
    outcome = yield from _in_blocks(lane, run_past, skip_ahead)
    if lane.equations.model.has_spikes or (levels_mv := _levels_of_its_own(scenario, outcome)) is None:
        return outcome
    samples = lane.samples
    lane.load(scenario, tolerance)
    lane.set_thresholds(levels_mv)
    outcome = yield from _in_blocks(lane, None, skip_ahead)
    lane.samples = samples  # the same steps were taken, so they still hold
    return outcome


def _levels_of_its_own(scenario: Scenario, outcome: Outcome) -> np.ndarray | None:
    """Where a lasting oscillation lies wholly to one side of the model's level, the middle of each swing."""
    if any(len(onsets_ms) and onsets_ms[-1] > scenario.duration / 3 for onsets_ms in outcome.spikes):
        return None
    _, middle, last = (
        np.array([x[..., 0].min(axis=0), x[..., 1].max(axis=0)]) for x in np.split(outcome.v_range, 3)
    )
    swings_mv = np.ptp(last, axis=0)
    lasts = (swings_mv > _LEAST_SWING_MV * model_of(scenario).mv) & (
        abs(last - middle).max(axis=0)
        < (_SAME_NOISY_SWING if is_noisy(scenario) else _SAME_SWING) * swings_mv
    )
    lasts &= swings_mv > [least_swing_mv(scenario, index) for index in range(scenario.neurons)]
    return np.where(lasts, last.mean(axis=0), scales_of(scenario).threshold_mv) if lasts.any() else None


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
    final_state = (*lane.state.ravel().tolist(), *start_of(scenario)[count:].ravel().tolist())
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
