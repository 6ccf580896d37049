"""From channels to a recording: its spikes, its cycles and its rhythm."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from hco_core.analysis.activity import BURSTING, OSCILLATING, REST, TONIC, UNDETERMINED, Activity
from hco_core.analysis.animal_names import name_in
from hco_core.analysis.firing import LEAST_CYCLES, with_cycles
from hco_core.analysis.naming import rhythm_among
from hco_core.analysis.trends import Evidence, steps
from hco_core.analysis.window import Window, window_of
from hco_core.base.errors import InputError
from hco_core.model.parameters import MAX_NEURONS
from hco_core.model.scenario import Scenario, circuit_of, model_of_neuron, scales_of
from hco_core.model.signals import is_noisy
from hco_core.recordings.cycles import Cycles, cycles_of_spikes, settled_from_ms, without_a_cut_end
from hco_core.recordings.layouts import Channel
from hco_core.recordings.recording import RecordedCell, Recording, all_coupled, animal_of
from hco_core.recordings.spike_finding import (
    Found,
    find_active_phases,
    find_at_a_threshold,
    find_spikes,
    has_real_spikes,
)

_FEWEST_SPIKES_FOR_A_THIRD = 30
_LONGEST_MS = 366 * 86_400_000
_LONGEST_ABSENCE = 2.0  # in its longest cycles, at either end of the recording


def _found(channels: Sequence[Channel], levels: Sequence[float | None]) -> list[Found | None]:
    """Beside a cell that spikes, one that only swings is being inhibited, and has no active phases."""
    traces = [channel.trace for channel in channels]
    unaided = [trace and find_spikes(trace) for trace in traces]
    if not any(x and found and has_real_spikes(x, found) for x, found in zip(traces, unaided, strict=True)):
        phases = [x and find_active_phases(x, level) for x, level in zip(traces, levels, strict=True)]
        if any(found and len(found.times_ms) for found in phases):
            return phases
    return [
        find_spikes(trace, level) if trace and level else found
        for trace, level, found in zip(traces, levels, unaided, strict=True)
    ]


def _found_as_in_the_run(channels: Sequence[Channel], scenario: Scenario) -> list[Found | None]:
    return [
        x.trace
        and find_at_a_threshold(
            x.trace, scales_of(scenario, k).threshold_mv, model_of_neuron(scenario, k).has_spikes
        )
        for k, x in enumerate(channels)
    ]


def _activity(cell: RecordedCell, window: Window, has_plateaus: bool, noisy: bool) -> Activity:
    cycles, trace = cell.cycles, cell.trace
    late = trace.values[trace.t_ms.searchsorted(window.start_ms) :] if trace and trace.unit else ()
    v_range_mv = (float(np.min(late)), float(np.max(late))) if len(late) else (math.nan, math.nan)
    isis_ms = steps(cell.spikes_ms[cell.spikes_ms >= window.start_ms])
    unknown = Activity(UNDETERMINED, Evidence.CHANGING, *v_range_mv, isis_ms=isis_ms)
    is_late = cycles.onsets_ms >= window.start_ms
    if not is_late.any():
        return replace(unknown, regime=REST, evidence=Evidence.STATIONARY)
    late_ms = cycles.onsets_ms[is_late]
    if len(late_ms) <= LEAST_CYCLES:
        return unknown
    absence_ms = max(late_ms[0] - window.start_ms, window.end_ms - late_ms[-1])
    fills_window = absence_ms < _LONGEST_ABSENCE * steps(late_ms).max()
    activity, period_ms, lasting_ms = with_cycles(unknown, cycles.onsets_ms, window, fills_window, noisy)
    if cycles.are_single_spikes:
        return replace(activity, regime=OSCILLATING if has_plateaus else TONIC, ends_ms=cycles.ends_ms)
    whole = np.flatnonzero(is_late[: len(cycles.ends_ms)])
    lasting = whole[-len(lasting_ms) :] if activity.evidence == Evidence.REPEATING else whole
    active_ms = float(cycles.lengths_ms[lasting].mean())
    return replace(
        activity,
        regime=OSCILLATING if has_plateaus else BURSTING,
        duty_cycle=active_ms / period_ms,
        spikes_per_burst=cycles.sizes[whole] if len(cycles.sizes) else cycles.sizes,
        active_ms=active_ms,
        ends_ms=cycles.ends_ms,
    )


def _span_ms(channels: Sequence[Channel]) -> tuple[float, float]:
    every = [
        x.trace.t_ms[[0, -1]]
        if x.trace
        else np.append(x.times_ms, x.ends_ms if x.ends_ms is not None else [])
        for x in channels
    ]
    if not len(times_ms := np.concatenate(every)):
        return 0.0, 0.0
    return float(times_ms.min()), float(times_ms.max())


def _as_exported(channels: Sequence[Channel], scenario: Scenario) -> list[Channel]:
    """A table of events has no rows for a silent neuron, and the neurons' numbers in place of their names."""
    by_number = {int(x.name) if x.name.isdecimal() else place + 1: x for place, x in enumerate(channels)}
    circuit = circuit_of(scenario)
    return [
        replace(by_number.get(number, Channel("")), name=name or "")
        for number, name in enumerate(circuit.names[: circuit.cells_read], 1)
    ]


def _levels(level: Sequence[float | None], count: int) -> Sequence[float | None]:
    if len(level) not in (0, 1, count):
        raise InputError(
            f"give one level for all cells, or one for each of the {count}, and not {len(level)}"
        )
    return level if len(level) == count else [level[0] if level else None] * count


def measure_recording(
    channels: Sequence[Channel],
    level: Sequence[float | None] = (),
    burst_pause_ms: float = 0.0,
    exported: Scenario | None = None,
) -> Recording:
    """The scenario of our own export says what its table does not, such as when the run ended."""
    if not 1 <= len(channels) <= MAX_NEURONS:
        raise InputError(f"a recording has 1 to {MAX_NEURONS} cells, not {len(channels)}")
    if any(level) and not any(channel.trace for channel in channels):
        raise InputError("a level finds spikes in a voltage, and this recording has none")
    (first_ms, last_ms), plateaus = _span_ms(channels), None
    if last_ms - first_ms > _LONGEST_MS:
        raise InputError("the recording would last over a year: check its unit of time")
    if exported:
        channels, last_ms = _as_exported(channels, exported), exported.duration
        plateaus = [not model_of_neuron(exported, index).has_spikes for index in range(len(channels))]
        burst_pause_ms = burst_pause_ms or exported.burst_pause
    third_ms = window_of(exported).start_ms if exported else first_ms + (last_ms - first_ms) / 3
    levels = _levels(level, len(channels))
    every_found = (
        _found_as_in_the_run(channels, exported) if exported and not any(levels) else _found(channels, levels)
    )
    cells = []
    for channel, found in zip(channels, every_found, strict=True):
        times_ms, ends_ms = (found or channel).times_ms, (found or channel).ends_ms
        if ends_ms is None:
            has_enough = exported or (times_ms >= third_ms).sum() >= _FEWEST_SPIKES_FOR_A_THIRD
            from_ms = third_ms if has_enough else first_ms
            cycles = without_a_cut_end(cycles_of_spikes(times_ms, from_ms, burst_pause_ms), last_ms)
        else:
            cycles, times_ms = Cycles(times_ms, ends_ms, np.empty(0, int)), np.empty(0)
        cells.append(RecordedCell(channel.name, times_ms, cycles, channel.trace, found))
    start_ms = third_ms if exported else max(first_ms, *(settled_from_ms(x.cycles, third_ms) for x in cells))
    window = Window(start_ms, window_of(exported).end_ms if exported else last_ms, slice(0), None)
    plateaus = plateaus or [bool(x.found and x.found.ends_ms is not None) for x in cells]
    noisy = is_noisy(exported) if exported else True
    neurons = tuple(_activity(cell, window, has, noisy) for cell, has in zip(cells, plateaus, strict=True))
    rhythm = rhythm_among(neurons, window, all_coupled(len(cells)), noisy)
    own_name = name_in(animal_of(cells), rhythm)
    return Recording(tuple(cells), replace(rhythm, known_as=own_name and own_name.label), first_ms)
