"""Spikes in a noisy, drifting voltage or, where it has none, its active phases."""

from typing import NamedTuple

import numpy as np

from hco_core.recordings.cycles import pause_between_bursts_ms
from hco_core.recordings.layouts import Trace

_BASELINE_MS, _BASELINE_STEP_MS = 60.0, 1.0  # a running median over this time passes under any spike
_WIDEST_SPIKE_MS = 14.0  # half way up
_NOISE_STEP_MS, _NOISE_PER_ROUGHNESS = 0.2, 2.0  # an amplifier's filter makes noise smoother than it is large
_MOST_SAMPLES = 20_000_000
_NOISE_BELOW_THE_LEVEL, _NOISE_BELOW_A_SPIKE = 5.0, 8.0  # in standard deviations
_LEVEL_SHARE = 0.4  # of the usual spike's height
_LEAST_SPIKE_MV, _LEAST_SWING_MV = 8.0, 5.0
_ARTEFACTS = 3  # so many of the tallest peaks have no say in what is usual
_FEWEST_SPIKES, _PEAKS_IN_A_PHASE, _MOST_PAUSES = 3, 1.2, 0.6
_SD_PER_MAD = 1.4826


class Found(NamedTuple):
    """The level lies `height` above a baseline, which is kept at fewer times than the trace has."""

    times_ms: np.ndarray  # where the voltage rises through the level
    ends_ms: np.ndarray | None  # where it falls again, if these are active phases
    height: float
    baseline_t_ms: np.ndarray
    baseline: np.ndarray


def _evenly_spaced(trace: Trace) -> tuple[np.ndarray, np.ndarray, float]:
    t_ms, steps_ms = trace.t_ms, np.diff(trace.t_ms)
    step_ms = float(np.quantile(steps_ms[steps_ms > 0], 0.25))
    if steps_ms.max() < 1.5 * step_ms:
        return t_ms, trace.values, step_ms
    step_ms = max(step_ms, (t_ms[-1] - t_ms[0]) / min(_MOST_SAMPLES, 20 * len(t_ms)))
    even_ms = np.arange(t_ms[0], t_ms[-1], step_ms)
    return even_ms, np.interp(even_ms, t_ms, trace.values), step_ms


def _crossings(excess: np.ndarray, high: float, low: float) -> tuple[np.ndarray, np.ndarray]:
    """The samples at which it passes above `high`, and at which it next passes below `low`.

    With two levels, noise about one of them makes no further crossings.
    """
    rises = np.flatnonzero((excess[:-1] <= high) & (excess[1:] > high)) + 1
    falls = np.flatnonzero((excess[:-1] >= low) & (excess[1:] < low)) + 1
    ends, firsts = np.unique(falls.searchsorted(rises), return_index=True)
    is_new = (ends > 0) | (excess[0] <= high)
    return rises[firsts][is_new], np.append(falls, len(excess) - 1)[ends][is_new]


def _times_ms(t_ms: np.ndarray, excess: np.ndarray, places: np.ndarray, level: float) -> np.ndarray:
    before, after = excess[places - 1], excess[places]
    share = np.divide(level - before, after - before, out=np.ones(len(places)), where=after != before)
    return t_ms[places - 1] + np.clip(share, 0, 1) * (t_ms[places] - t_ms[places - 1])


def _noise(excess: np.ndarray) -> float:
    """Its standard deviation, which the median keeps free of the spikes."""
    some = excess[:: max(len(excess) // 200_000, 1)]
    return _SD_PER_MAD * float(np.median(abs(some - np.median(some))))


def _usual_spike(excess: np.ndarray, least: float) -> float:
    """The height of the usual spike among the peaks above `least`, or 0 if there are none."""
    rises, _ = _crossings(excess, least, least / 2)
    if not len(rises):
        return 0.0
    heights = np.sort(np.maximum.reduceat(excess, rises))
    tall = heights[-min(_ARTEFACTS + 1, (len(heights) + 1) // 2)]
    return float(np.median(heights[heights > _LEVEL_SHARE * tall]))


def find_spikes(trace: Trace, height: float | None = None) -> Found:
    """A spike rises `height` above the running median. By default, the spikes and the noise decide that."""
    from scipy.ndimage import median_filter  # which is slow to import

    t_ms, values, step_ms = _evenly_spaced(trace)
    stride = max(round(_BASELINE_STEP_MS / step_ms), 1)
    size = max(round(_BASELINE_MS / (stride * step_ms)), 5) | 1
    coarse_ms, baseline = t_ms[::stride], median_filter(values[::stride].astype(float), size, mode="nearest")
    excess = values - np.interp(t_ms, coarse_ms, baseline)
    # In fast firing most samples belong to a spike, and only the roughness of the trace shows the noise.
    roughness = _noise(np.diff(values[:: max(round(_NOISE_STEP_MS / step_ms), 1)], 2)) / 6**0.5
    level, noise = height, min(_noise(excess), _NOISE_PER_ROUGHNESS * roughness)
    if level is None:
        least = max(
            _NOISE_BELOW_A_SPIKE * noise,
            _LEAST_SPIKE_MV * bool(trace.unit),
            0.1 * float(np.ptp(baseline)),
            1e-12,
        )
        usual = _usual_spike(excess, least)
        level = max(_LEVEL_SHARE * usual, _NOISE_BELOW_THE_LEVEL * noise) if usual else least
    rises, _ = _crossings(excess, level, min(level / 2, max(level - 4 * noise, 0)))
    return Found(_times_ms(t_ms, excess, rises, level), None, level, coarse_ms, baseline)


def find_active_phases(trace: Trace, height: float | None = None) -> Found:
    """The baseline is the line that the troughs drift along. Without a `height`, the level is half way up."""
    from scipy.ndimage import uniform_filter1d

    t_ms, values, _ = _evenly_spaced(trace)
    noise = _noise(np.diff(values, 2)) / 6**0.5
    late = values[len(values) // 3 :]
    swing = float(np.ptp(np.quantile(late, (0.01, 0.99))))
    # The smoothing is just enough to bring white noise below an eightieth of the swing.
    size = int(min((80 * noise / swing) ** 2, len(values) / 500)) if swing else 0
    smooth = uniform_filter1d(values.astype(float), size | 1, mode="nearest")
    parts = list(zip(np.array_split(t_ms, 3), np.array_split(smooth, 3), strict=True))[1:]
    (first_ms, first), (last_ms, last) = ((t.mean(), np.quantile(v, 0.02)) for t, v in parts)
    ends_ms = t_ms[[0, -1]]
    baseline = first + (last - first) * (ends_ms - first_ms) / (last_ms - first_ms)
    excess = smooth - np.interp(t_ms, ends_ms, baseline)
    swing = float(np.quantile(excess[len(excess) // 3 :], 0.99))
    is_flat = swing < max(
        _NOISE_BELOW_A_SPIKE * noise / (size | 1) ** 0.5,
        _LEAST_SWING_MV * bool(trace.unit),
        0.01 * np.ptp(values),
    )
    level = height or (float(excess.max()) + 1 if is_flat else swing / 2)
    times_ms = _phases_ms(t_ms, excess, level, level - min(level / 2, swing / 5))
    return Found(*times_ms, level, ends_ms, baseline)


def _phases_ms(
    t_ms: np.ndarray, excess: np.ndarray, level: float, low: float
) -> tuple[np.ndarray, np.ndarray]:
    """When each begins and ends. It ends at its last fall through the level before it sinks below `low`."""
    rises, lows = _crossings(excess, level, low)
    falls = np.flatnonzero((excess[:-1] > level) & (excess[1:] <= level)) + 1
    falls = falls[falls.searchsorted(lows[lows < len(excess) - 1], "right") - 1]
    return _times_ms(t_ms, excess, rises, level), _times_ms(t_ms, excess, falls, level)


def find_at_a_threshold(trace: Trace, threshold: float, has_spikes: bool) -> Found:
    """For a model's own trace, which has neither drift nor a noisy electrode."""
    rises_ms, falls_ms = _phases_ms(trace.t_ms, trace.values, threshold, threshold)
    lowest = float(trace.values.min())
    return Found(
        rises_ms,
        None if has_spikes else falls_ms,
        threshold - lowest,
        trace.t_ms[[0, -1]],
        np.full(2, lowest),
    )


def has_real_spikes(trace: Trace, spikes: Found) -> bool:
    """A cell without them may still open each long active phase with one peak."""
    if len(spikes.times_ms) < _FEWEST_SPIKES:
        return False
    isis_ms = np.diff(spikes.times_ms)
    if (pause_ms := pause_between_bursts_ms(isis_ms)) and np.mean(isis_ms > pause_ms) < _MOST_PAUSES:
        return True  # peaks that come in bursts are spikes, however wide
    phases = find_active_phases(trace)
    ends_ms = np.empty(0) if phases.ends_ms is None else phases.ends_ms
    if len(spikes.times_ms) > _PEAKS_IN_A_PHASE * len(ends_ms) + 2 or not len(ends_ms):
        return True
    return bool(np.median(ends_ms - phases.times_ms[: len(ends_ms)]) < _WIDEST_SPIKE_MS)
