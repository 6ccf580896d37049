"""Whether a rhythm keeps step with a periodic drive, at what ratio, and at what phase."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from hco_core.analysis.activity import UNDETERMINED, Activity
from hco_core.analysis.locking import find_locking, mean_lag, phases, slips_past_every_ratio
from hco_core.analysis.trends import LAG_WITHIN, Evidence, steadiness
from hco_core.model.scenario import Scenario
from hco_core.model.signals import acting_drives, is_noisy

NOT_ENTRAINED = "not entrained"
_LEAST_CYCLES = 4  # of the slower of the two
_MUCH_FASTER = 0.75  # of the drive's period: such a neuron is read at the drive's onsets


class Entrainment(NamedTuple):
    """One neuron against one drive. Without a `ratio` it is not entrained, or was seen too briefly."""

    neuron: int
    drive_period_ms: float
    ratio: tuple[int, int] | None = None  # cycles of the neuron : cycles of the drive
    phase: float | None = None  # of the sine at the neuron's onset, in cycles; of several, the earliest
    too_few_cycles: bool = False

    @property
    def entrained(self) -> bool:
        return self.ratio is not None

    @property
    def name(self) -> str:
        if self.ratio:
            return "{}:{}".format(*self.ratio)
        return UNDETERMINED if self.too_few_cycles else NOT_ENTRAINED


def unpack_entrainment(packed: Sequence[Any] | None) -> Entrainment | None:
    return Entrainment(*packed)._replace(ratio=packed[2] and tuple(packed[2])) if packed else None


def measure_entrainment(
    scenario: Scenario, neurons: Sequence[Activity], start_ms: float, end_ms: float
) -> tuple[Entrainment, Evidence] | None:
    """Of the driven neuron, or else the first that fires. Of several drives, the simplest lock counts."""
    active, found = [k for k, neuron in enumerate(neurons, 1) if neuron.fires], []
    for drive in acting_drives(scenario) if active else ():
        number = drive.neuron if drive.neuron in active else active[0]
        free = Entrainment(number, drive.period_ms)
        whole = _read(scenario, free, neurons[number - 1], start_ms, end_ms)
        if whole[1] < Evidence.REPEATING and not is_noisy(scenario):  # a weak drive is slow to take hold
            later = _read(scenario, free, neurons[number - 1], (start_ms + end_ms) / 2, end_ms)
            whole = later if later[0].entrained and later[1] > whole[1] else whole
        found.append(whole)
    return min(found, key=lambda each: sum(each[0].ratio or [np.inf]), default=None)


def _read(
    scenario: Scenario, free: Entrainment, neuron: Activity, start_ms: float, end_ms: float
) -> tuple[Entrainment, Evidence]:
    noisy = is_noisy(scenario)
    onsets = (neuron.onsets_ms + scenario.signal_start) / free.drive_period_ms  # in cycles of the drive
    late = onsets[(neuron.onsets_ms >= start_ms) & (neuron.onsets_ms <= end_ms)]
    is_faster = (neuron.period_ms or 0) < _MUCH_FASTER * free.drive_period_ms
    phase = phases(onsets, np.arange(np.ceil(late[0]), late[-1])) if is_faster and len(late) else late
    if len(phase) < _LEAST_CYCLES:
        return free._replace(too_few_cycles=True), Evidence.CHANGING
    if not (locking := find_locking(phase, noisy)):
        return free, Evidence.STATIONARY if noisy or slips_past_every_ratio(phase) else Evidence.CHANGING
    own, driven = locking if is_faster else locking[::-1]
    if noisy:
        evidence = Evidence.STATIONARY
    else:
        slips = phase - locking.n / locking.m * np.arange(len(phase))
        evidence, lasting = steadiness(slips, LAG_WITHIN)
        if min(locking) > 1 and evidence < Evidence.REPEATING:  # some such ratio is always near by chance
            return free, Evidence.CHANGING
        late = late[-own * -(-len(lasting) // locking.m) :]
    earliest = min(mean_lag(late[k::own]) for k in range(min(own, len(late))))
    return free._replace(ratio=(own, driven), phase=earliest), evidence
