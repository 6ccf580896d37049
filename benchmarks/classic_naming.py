"""How often a classic model's settled rhythm is misnamed, against a plain reading of a much longer trace.

The reading knows nothing of the model. It takes its level from the trace's own swing.
"""

from collections import Counter
from typing import NamedTuple

import numpy as np

from benchmarks.report import row, table
from components.panels.controls import slider_stops
from hco_core import Rhythm, Scenario, simulate
from hco_core.model.builtin import BUILT_IN, DEFAULT_MODEL
from hco_core.model.definition import Model

_SEED, _SAMPLES, _LONGER = 2026, 300, 8
_LEAST_SWING_MV = 15.0
_HYSTERESIS = 0.15  # of the swing, to each side of its middle
_PAUSE_IN_INTERVALS = 2.5
_SAME_PERIOD, _SAME_LAG = 0.01, 0.02


class Reading(NamedTuple):
    periods_ms: list[float | None]
    lag: float | None


def _onsets_ms(t: np.ndarray, v: np.ndarray, has_spikes: bool) -> np.ndarray:
    if np.ptp(v) < _LEAST_SWING_MV or (has_spikes and v.max() < -20):
        return np.empty(0)
    middle_mv = v.max() - 0.3 * np.ptp(v) if has_spikes else (v.min() + v.max()) / 2
    (outside,) = np.nonzero(abs(v - middle_mv) > _HYSTERESIS * np.ptp(v))
    rises = outside[1:][np.diff((v[outside] > middle_mv).astype(int)) > 0]
    level_mv = middle_mv + _HYSTERESIS * np.ptp(v)
    times_ms = t[rises] - (t[rises] - t[rises - 1]) * (v[rises] - level_mv) / (v[rises] - v[rises - 1])
    gaps_ms = np.diff(times_ms)
    has_pauses = has_spikes and len(gaps_ms) and gaps_ms.max() > _PAUSE_IN_INTERVALS * gaps_ms.min()
    return times_ms[1:][gaps_ms > gaps_ms.max() / 2] if has_pauses else times_ms


def _read(scenario: Scenario, model: Model) -> Reading:
    run = simulate(scenario, duration=_LONGER * scenario.duration, sample_ms=0, cache=False, progress=False)
    late = run.t > run.t[-1] / 2
    trains = [_onsets_ms(run.t[late], v[late], model.has_spikes) for v in run.v]
    periods_ms = [float(np.diff(train).mean()) if len(train) > 2 else None for train in trains]
    if not (periods_ms[0] and periods_ms[1]):
        return Reading(periods_ms, None)
    inside_ms = trains[1][(trains[1] > trains[0][0]) & (trains[1] < trains[0][-1])]
    turns = np.exp(2j * np.pi * np.interp(inside_ms, trains[0], np.arange(len(trains[0])))).mean()
    is_locked = scenario.g > 0 and abs(turns) > 0.99 and abs(periods_ms[0] / periods_ms[1] - 1) < _SAME_PERIOD
    return Reading(periods_ms, float(np.angle(turns) / (2 * np.pi) % 1) if is_locked else None)


def fault(rhythm: Rhythm, reading: Reading) -> str | None:
    for neuron, period_ms in zip(rhythm.neurons, reading.periods_ms, strict=True):
        if neuron.fires != bool(period_ms):
            return "a cycle that it missed" if period_ms else "a cycle that the reading missed"
        if period_ms and abs((neuron.period_ms or 0) / period_ms - 1) > _SAME_PERIOD:
            return "another period"
    lag = rhythm.lags[1]
    if reading.lag is not None and (lag is None or abs((lag - reading.lag + 0.5) % 1 - 0.5) > _SAME_LAG):
        return "another lag"
    return None


def samples(model: Model, count: int, seed: int = _SEED) -> list[Scenario]:
    """Each slider is at a random stop or, half the time, at its default."""
    random, stops = np.random.default_rng(seed), slider_stops(model)
    keys = [key for key in stops if key in (*model.controls.sliders, "i2")]
    usual = Scenario(model=model.name)
    return [
        usual.replace(**{key: float(random.choice(stops[key])) for key in keys if random.random() < 0.5})
        for _ in range(count)
    ]


def run(quick: bool) -> None:
    table(
        "Naming, from the sliders of each classic model",
        "Model",
        "Pairs",
        "Settled",
        "Of those, differing",
        "How",
    )
    for model in (model for name, model in BUILT_IN.items() if name != DEFAULT_MODEL):
        scenarios = samples(model, _SAMPLES // (10 if quick else 1))
        rhythms = [(each, simulate(each, cache=False, progress=False).rhythm) for each in scenarios]
        faults = [fault(rhythm, _read(each, model)) for each, rhythm in rhythms if rhythm.settled]
        counts = Counter(filter(None, faults))
        how = "; ".join(f"{count}: {kind}" for kind, count in counts.most_common())
        row(model.name, str(len(scenarios)), str(len(faults)), str(counts.total()), how)
