"""Jumping over time that can be foretold, once a run has come to rest or repeats itself."""

import math

import numpy as np

from hco_core.analysis.stability import eigenvalues
from hco_core.model.scenario import pulse_edges_ms, wiring_of
from hco_core.model.signals import is_forced
from hco_core.model.state import V
from hco_core.solver.lane import Lane
from hco_core.solver.layout import BLOCKS

_AT_REST_MV = 1e-3
_SYNAPSE_SHUT = 30  # widths of the switch below its threshold
_SAME_SLOW = 1e-3  # relative
_FORETOLD_WITHIN_MS = 0.05
_CANDIDATES = 3


def skip_ahead(lane: Lane, ranges: list[np.ndarray]) -> None:
    """Move the lane's clock on if that is safe, and fill in the spikes and voltage ranges passed over."""
    block_ms = lane.scenario.duration / BLOCKS
    undisturbed_ms = lane.time_ms - max(pulse_edges_ms(lane.scenario), default=0)
    # A model that is more than gates may hold a stimulus that is yet to come, or a slower variable.
    # So may a synapse of another kind, or one with a delay.
    is_foreseeable = lane.equations.model.has_gates and lane.shape.is_uniform
    if undisturbed_ms < 2 * block_ms or not is_foreseeable or is_forced(lane.scenario):
        return
    if _at_rest(lane, ranges[-1], block_ms):
        lane.time_ms = lane.scenario.duration
    elif repeat_ms := _repeat_ms(lane, block_ms, undisturbed_ms / 2):
        repeats = int((lane.scenario.duration - lane.time_ms) / repeat_ms)
        for index, pieces in enumerate(lane.spike_pieces):
            records = lane.spike_records(index)
            cycle = records[records[:, 0] > lane.time_ms - repeat_ms]
            foretold = np.tile(cycle, (repeats, 1))
            foretold[:, 0] += np.repeat(repeat_ms * np.arange(1, repeats + 1), len(cycle))
            pieces.append(foretold)
        lane.time_ms += repeats * repeat_ms
        recent = np.array(ranges[-math.ceil(repeat_ms / block_ms) :])
        envelope = np.stack([recent[..., 0].min(axis=0), recent[..., 1].max(axis=0)], axis=-1)
        ranges += [envelope] * (int(lane.time_ms / block_ms) - len(ranges))


def _at_rest(lane: Lane, v_range: np.ndarray, block_ms: float) -> bool:
    """Flat, at a stable equilibrium, and too slow to be merely creeping past a fold."""
    swing_mv = (v_range[:, 1] - v_range[:, 0]).max()
    if swing_mv > _AT_REST_MV:
        return False
    scenario, state = lane.scenario, lane.state.reshape(lane.scenario.neurons, -1)
    opening = scenario.syn_slope * (state[:, V].max() - scenario.syn_threshold)
    wiring = wiring_of(scenario)
    if any(wiring.gaps) or (any(wiring.synapses) and opening > -_SYNAPSE_SHUT):
        return False  # the stability of each neuron alone would not settle it
    growth = max(
        eigenvalues(lane.equations, state[i], scenario.of_neuron(i)).real.max()
        for i in range(scenario.neurons)
    )
    return bool(swing_mv / block_ms < -growth * _AT_REST_MV)


def _repeat_ms(lane: Lane, shortest_ms: float, longest_ms: float) -> float | None:
    """A span, of one period or several, over which the latest spikes have come round twice."""
    records = [lane.spike_records(index) for index in range(lane.scenario.neurons)]
    lead = max(records, key=len)
    if len(lead) < 3:
        return None
    spans_ms, slow = lead[-1, 0] - lead[:, 0], lead[:, 1:-2]
    same_state = (np.abs(slow - slow[-1]) <= _SAME_SLOW * slow[-1]).all(axis=1)
    fitting = same_state & (spans_ms >= shortest_ms) & (spans_ms <= longest_ms)
    for earlier in np.flatnonzero(fitting)[::-1][:_CANDIDATES]:
        span_ms, earliest = spans_ms[earlier], 2 * earlier - (len(lead) - 1)
        repeats = (lane.scenario.duration - lane.time_ms) // span_ms
        if earliest < 0 or not same_state[earliest] or not repeats:
            continue
        # Were the mismatch a drift that never eased, it would add up like this.
        allowed_ms = _FORETOLD_WITHIN_MS / (repeats * (repeats + 1) / 2)
        if all(_mismatch_ms(rows[:, 0], lane.time_ms, span_ms) < allowed_ms for rows in records):
            return float(span_ms)
    return None


def _mismatch_ms(spikes_ms: np.ndarray, now_ms: float, span_ms: float) -> float:
    first, middle = np.searchsorted(spikes_ms, (now_ms - 2 * span_ms, now_ms - span_ms), side="right")
    before, latest = spikes_ms[first:middle], spikes_ms[middle:]
    return np.abs(latest - before - span_ms).max(initial=0) if len(before) == len(latest) else math.inf
