"""The stages of one burst cycle: a pause that fills the slow variable, and a burst that spends it."""

from typing import NamedTuple

import numpy as np

from hco_core.analysis.activity import BURSTING
from hco_core.analysis.firing import merged_ms, rides_a_wave
from hco_core.model.scenario import model_of_neuron, scales_of, wiring_of
from hco_core.runs.run import Run

_LEAST_INHIBITION_MV = 1.0  # what the partner's spikes add up to, on the membrane's capacitance
_FILLED_RATIO = 1.5


class Timing(NamedTuple):
    neuron: int  # counted from 0
    pause_ms: float  # when the burst before ended
    onset_ms: float
    end_ms: float
    spikes: int


class Stages(NamedTuple):
    inhibition_ms: tuple[float, float] | None  # the partner's first and last spike in the pause
    fills: bool  # it rises in the pause, far enough to carry the burst
    rebounds: bool  # and the burst follows the release
    slow_empty: float
    slow_full: float
    slow_spent: float
    filling_ms: float  # when the slow variable is half way up


def last_cycle(run: Run) -> Timing | None:
    """The last whole cycle of the first neuron that bursts. It needs only spike times."""
    for index, neuron in enumerate(run.rhythm.neurons):
        # The stages are those of a rebound current.
        rebounds = model_of_neuron(run.scenario, index).roles.slow_conductance
        if rebounds and neuron.regime == BURSTING and len(neuron.onsets_ms) >= 3:
            before_ms, onset_ms, after_ms = neuron.onsets_ms[-3:]
            earlier, burst = (
                burst_spikes_ms(run.spikes[index], *ends)
                for ends in ((before_ms, onset_ms), (onset_ms, after_ms))
            )
            return Timing(index, float(earlier[-1]), float(onset_ms), float(burst[-1]), len(burst))
    return None


def burst_spikes_ms(spikes_ms: np.ndarray, onset_ms: float, next_onset_ms: float) -> np.ndarray:
    """Up to the longest gap, which leaves out a false start before the next burst."""
    inside_ms = spikes_ms[(spikes_ms >= onset_ms) & (spikes_ms < next_onset_ms)]
    return inside_ms[: np.diff(inside_ms, append=next_onset_ms).argmax() + 1]


def stages_of(run: Run, timing: Timing) -> Stages:
    """The run should be sampled finely over this cycle."""
    pause = (run.t >= timing.pause_ms) & (run.t <= timing.onset_ms)
    t, slow = run.t[pause], run.slow[timing.neuron, pause]
    full = int(slow.argmax())
    empty = int(slow[: full + 1].argmin())
    half_way = empty + int(np.argmax(slow[empty : full + 1] >= (slow[empty] + slow[full]) / 2))
    fills = slow[full] > _FILLED_RATIO * slow[empty] and rides_a_wave(
        run.scenario, timing.neuron, slow[[full]]
    )
    inhibition_ms = _inhibition_ms(run, timing, pause)
    rebounds = (
        fills
        and inhibition_ms
        and timing.onset_ms - inhibition_ms[1] < scales_of(run.scenario, timing.neuron).recovery_ms
    )
    spent = np.interp(timing.end_ms, run.t, run.slow[timing.neuron])
    numbers = (slow[empty], slow[full], spent, t[half_way])
    return Stages(inhibition_ms, bool(fills), bool(rebounds), *map(float, numbers))


def _inhibition_ms(run: Run, timing: Timing, pause: np.ndarray) -> tuple[float, float] | None:
    trains = [run.spikes[source] for source, _, _ in wiring_of(run.scenario).synapses[timing.neuron]]
    partner_ms = merged_ms(trains)
    in_cycle = partner_ms[(partner_ms > timing.pause_ms) & (partner_ms <= timing.end_ms)]
    in_pause = in_cycle[in_cycle < timing.onset_ms]
    pull_mv = (
        np.trapezoid(run.current("syn")[timing.neuron, pause], run.t[pause])
        / run.scenario.of_neuron(timing.neuron).c_m
    )
    # In phase, the partner fires beside this neuron, and only a spike or two spill into the pause.
    if not len(in_pause) or 3 * len(in_pause) < len(in_cycle) or pull_mv < _LEAST_INHIBITION_MV:
        return None
    return float(in_pause[0]), float(in_pause[-1])
