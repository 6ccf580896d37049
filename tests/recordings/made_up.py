"""Recordings whose true rhythm is known, since they are built from it."""

import numpy as np

PERIOD_MS, ACTIVE_MS, SPIKES, LAG = 1200.0, 450.0, 10, 0.5


def trains_ms(cycles=12, seed=0, jitter_ms=8.0):
    """Of two cells in antiphase."""
    onsets_ms = (
        300 + PERIOD_MS * np.arange(cycles) + np.random.default_rng(seed).normal(0, jitter_ms, (2, cycles))
    )
    bursts_ms = onsets_ms[..., None] + np.linspace(0, ACTIVE_MS, SPIKES)
    return [np.round(bursts_ms[k].ravel() + k * LAG * PERIOD_MS, 1) for k in (0, 1)]


def voltage_mv(times_ms, t_ms, height_mv=50.0, noise_mv=2.0, drift_mv=30.0, seed=0):
    """Spikes on a slow wave, on a drifting baseline."""
    impulses = np.histogram(times_ms, np.append(t_ms, np.inf))[0].astype(float)
    step_ms = t_ms[1] - t_ms[0]
    spike, wave = (np.exp(-((np.arange(-4 * ms, 4 * ms, step_ms) / ms) ** 2)) for ms in (0.9, 60))
    shape = np.convolve(impulses, height_mv * spike, "same") + np.convolve(impulses, 7 * wave, "same")
    drift = drift_mv * (t_ms / t_ms[-1] + 0.2 * np.sin(t_ms / 1700))
    return -60 + shape + drift + np.random.default_rng(seed).normal(0, noise_mv, len(t_ms))


def assert_is_that_rhythm(recording):
    rhythm = recording.rhythm
    assert rhythm.regime == "antiphase bursting"
    assert abs(rhythm.period_ms / PERIOD_MS - 1) < 0.003
    assert abs(rhythm.lags[1] - LAG) < 0.01
    assert all(abs(neuron.active_ms - ACTIVE_MS) < 2 for neuron in rhythm.neurons)
