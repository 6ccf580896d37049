"""What one neuron does once the transient is over."""

import math
from dataclasses import dataclass, field, replace

import numpy as np

from hco_core.analysis.bursts import find_bursts, pause_threshold_ms
from hco_core.scenario import Scenario, pulse_edges_ms
from hco_core.solver.outcome import BLOCKS, Outcome

REST = "rest"
SUBTHRESHOLD = "subthreshold oscillation"
TONIC = "tonic spiking"
BURSTING = "bursting"
BLOCKED = "depolarization block"
UNDETERMINED = "too few cycles"

_FLAT_MV = 0.5
_SODIUM_KNEE_MV = 13.0  # sodium activates here, before V_shift
_LEAST_CYCLES = 2
_SLOW_PROCESS_IN_TAU_H = 4.0
# I_T has about five times the driving force of the leak, so from this share on it carries a spike.
_WAVE_SHARE_OF_LEAK = 0.2


def _no_values() -> np.ndarray:
    return np.empty(0)


@dataclass(frozen=True, eq=False)
class Activity:
    """One neuron after the transient. A cycle is a burst with its pause, or the interval of a spiker."""

    regime: str
    settled: bool
    v_min_mv: float
    v_max_mv: float
    period_ms: float | None = None
    duty_cycle: float | None = None
    isis_ms: np.ndarray = field(default_factory=_no_values, repr=False)
    spikes_per_burst: np.ndarray = field(default_factory=_no_values, repr=False)
    onsets_ms: np.ndarray = field(default_factory=_no_values, repr=False)  # of every cycle from t = 0

    @property
    def fires(self) -> bool:
        return self.regime in (TONIC, BURSTING)

    @property
    def frequency_hz(self) -> float | None:
        return 1000 / self.period_ms if self.period_ms else None


def transient_ms(scenario: Scenario) -> float:
    """The time to drop: up to the last pulse, then a third of what is left. It ends on a block's edge."""
    early_edges = [edge for edge in pulse_edges_ms(scenario) if edge <= 0.75 * scenario.duration]
    pulses_over = max(early_edges, default=0) / scenario.duration
    return math.ceil(BLOCKS * (1 + 2 * pulses_over) / 3) * scenario.duration / BLOCKS


def measure_activity(
    scenario: Scenario, outcome: Outcome, index: int, partner_bursts: bool = False
) -> Activity:
    start_ms, block_ms = transient_ms(scenario), scenario.duration / BLOCKS
    ranges = outcome.v_range[round(start_ms / block_ms) :, index]
    train = outcome.spikes[index]
    in_window = train >= start_ms
    spikes = train[in_window]
    slow_ms = _SLOW_PROCESS_IN_TAU_H * scenario.tau_h_floor
    too_short = scenario.duration - start_ms < slow_ms
    if not len(spikes):
        return _without_spikes(scenario, ranges, too_short)

    isis = np.diff(spikes)
    unknown = Activity(UNDETERMINED, False, *_extremes(ranges), isis_ms=isis)
    silence_ms = scenario.duration - spikes[-1]
    if silence_ms > max(2 * np.diff(train).max(initial=0), slow_ms, 2 * block_ms):
        tail = _without_spikes(scenario, ranges[-int(silence_ms / block_ms / 2) :], too_short=True)
        return replace(tail, settled=False, isis_ms=isis)

    h_t = outcome.spike_h_t[index][in_window, index]
    on_wave = scenario.of_neuron(index).g_ca * h_t.mean() > _WAVE_SHARE_OF_LEAK * scenario.g_leak
    threshold_ms = pause_threshold_ms(isis, partner_bursts)
    if threshold_ms is None and on_wave and isis.min(initial=np.inf) > scenario.tau_h_floor:
        threshold_ms = 0.0  # each spike has a calcium wave of its own: bursts of one spike

    bursts = find_bursts(train, threshold_ms or 0.0)
    kept = bursts.first_ms >= start_ms
    cycles_ms = np.diff(bursts.first_ms[kept])
    if len(cycles_ms) < _LEAST_CYCLES:
        return unknown
    fills_window = max(spikes[0] - start_ms, silence_ms) < 1.5 * isis.max()
    period_ms = float(cycles_ms.mean())
    activity = replace(
        unknown,
        settled=bool(fills_window) and not _trending(cycles_ms),
        period_ms=period_ms,
        onsets_ms=bursts.first_ms,
    )
    if threshold_ms is None:
        may_be_one_burst = on_wave and (too_short or not activity.settled)
        return unknown if may_be_one_burst else replace(activity, regime=TONIC)
    kept[-1] = silence_ms > threshold_ms  # else the end of the run may have cut the last burst
    return replace(
        activity,
        regime=BURSTING,
        duty_cycle=float((bursts.last_ms - bursts.first_ms)[kept].mean() / period_ms),
        spikes_per_burst=bursts.spike_counts[kept],
    )


def _extremes(ranges: np.ndarray) -> tuple[float, float]:
    return float(ranges.min()), float(ranges.max())


def _without_spikes(scenario: Scenario, ranges: np.ndarray, too_short: bool) -> Activity:
    half = len(ranges) // 2
    before, (low, high) = np.ptp(ranges[: half + 1]), _extremes(ranges[half:])
    swing = high - low
    if swing < _FLAT_MV:
        regime, settled = REST, swing < 0.01 or swing < 0.9 * before
    elif too_short:
        regime, settled = UNDETERMINED, False
    else:
        regime, settled = SUBTHRESHOLD, 0.9 < swing / (before + 1e-12) < 1.1
    if regime != UNDETERMINED and low > _SODIUM_KNEE_MV + scenario.v_shift:
        regime = BLOCKED
    return Activity(regime, bool(settled), low, high)


def _trending(cycles_ms: np.ndarray) -> bool:
    """Whether the cycles keep lengthening or keep shortening, by more than 2% in all."""
    changes = np.diff(cycles_ms)
    one_way = len(changes) > 2 and ((changes > 0).all() or (changes < 0).all())
    return bool(one_way and abs(changes.sum()) > 0.02 * cycles_ms[-1])
