"""The injected current of a forced run. It is known at any time, so it need not share the run's samples."""

import numpy as np

from hco_core.model.scenario import Scenario
from hco_core.model.signals import acting_drives, total_current
from hco_core.runs.run import Run

_LEAST_TIMES, _MOST_TIMES = 3000, 24_000
_TIMES_A_PERIOD = 24


def driven_neurons(scenario: Scenario, current: str) -> list[int]:
    """Counted from 0: those that get a further row, since the current shown leaves their drive out."""
    return [] if current == "ext" else sorted({drive.neuron - 1 for drive in acting_drives(scenario)})


def forced_currents(run: Run, current: str) -> dict[int, np.ndarray]:
    """What that row holds, at the run's own samples."""
    return injected_currents(run.scenario, driven_neurons(run.scenario, current), run.t)


def injected_currents(scenario: Scenario, neurons: list[int], t: np.ndarray) -> dict[int, np.ndarray]:
    return {index: total_current(scenario, index, t) + np.zeros_like(t) for index in neurons}


def _times_between(scenario: Scenario, start_ms: float, stop_ms: float) -> np.ndarray:
    periods = max(((stop_ms - start_ms) / drive.period_ms for drive in acting_drives(scenario)), default=0)
    of_noise = (stop_ms - start_ms) / scenario.noise_tau * bool(scenario.noise)
    count = int(np.clip(max(_TIMES_A_PERIOD * periods, 2 * of_noise), _LEAST_TIMES, _MOST_TIMES))
    places = np.arange(count, dtype=float)
    if count == _MOST_TIMES:  # too few to follow the drive: even ones would beat with it
        places += np.random.default_rng(0).random(count)
    return start_ms + (stop_ms - start_ms) * places / count


def injection_times(scenario: Scenario, window_ms: tuple[float, ...]) -> np.ndarray:
    """Over the whole run, as many again within the window, and on both sides of each edge of a pulse."""
    end_ms = scenario.duration
    edges_ms = np.array([(pulse.start_ms, pulse.end_ms) for pulse in scenario.pulses]).ravel()
    spans = {(0, end_ms), (window_ms[0], min(window_ms[1], end_ms))}
    grids = [_times_between(scenario, *span) for span in spans]
    times_ms = np.concatenate([*grids, edges_ms, np.nextafter(edges_ms, -np.inf), [0, end_ms]])
    return np.unique(times_ms.clip(0, end_ms))
