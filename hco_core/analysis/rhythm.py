"""What the pair does: its regime, lag and locking."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from hco_core.analysis.activity import BURSTING, TONIC, UNDETERMINED, Activity, measure_activity, transient_ms
from hco_core.analysis.locking import find_locking, mean_lag_pi, phases
from hco_core.scenario import Scenario
from hco_core.solver.outcome import Outcome

SILENT = "silent"
ONE_SIDED = "one-sided"
ANTIPHASE_SPIKING = "antiphase spiking"
ANTIPHASE_BURSTING = "antiphase bursting"
IN_PHASE_BURSTING = "in-phase bursting"
LOCKED = "n:m locked"
UNLOCKED = "unlocked"

_ANTIPHASE_WITHIN_PI, _IN_PHASE_WITHIN_PI = 0.5, 0.25
_CYCLES_TO_CALL_UNLOCKED, _CYCLES_TO_BE_SURE = 4, 7


@dataclass(frozen=True, eq=False)
class Rhythm:
    """A run after its transient. For a lone neuron, `regime` is that neuron's."""

    regime: str
    settled: bool
    transient_ms: float
    neurons: tuple[Activity, ...]
    locking: tuple[int, int] | None = None  # cycles of neuron 1 : cycles of neuron 2
    lag_pi: float | None = None  # of neuron 2 behind neuron 1, when locked 1:1

    @property
    def frequency_ratio(self) -> float | None:
        """Neuron 1's cycles for each of neuron 2's."""
        if self.locking:
            return self.locking[0] / self.locking[1]
        periods = [neuron.period_ms for neuron in self.neurons if neuron.period_ms]
        return periods[1] / periods[0] if len(periods) == 2 else None

    @property
    def period_ms(self) -> float | None:
        """Of the first neuron that fires."""
        return next((neuron.period_ms for neuron in self.neurons if neuron.period_ms), None)

    @property
    def name(self) -> str:
        """The regime, with the actual ratio in place of n:m."""
        return self.regime.replace("n:m", ratio_text(self.locking)) if self.locking else self.regime


def ratio_text(locking: tuple[int, int]) -> str:
    return f"{locking[0]}:{locking[1]}"


def pack_rhythm(rhythm: Rhythm) -> dict[str, Any]:
    return {**vars(rhythm), "neurons": [vars(neuron) for neuron in rhythm.neurons]}


def unpack_rhythm(packed: dict[str, Any]) -> Rhythm:
    neurons = tuple(Activity(**neuron) for neuron in packed["neurons"])
    return Rhythm(**{**packed, "neurons": neurons, "locking": packed["locking"] and tuple(packed["locking"])})


def measure_rhythm(scenario: Scenario, outcome: Outcome) -> Rhythm:
    neurons = tuple(measure_activity(scenario, outcome, index) for index in range(scenario.neurons))
    if {neuron.regime for neuron in neurons} == {BURSTING, TONIC}:
        neurons = tuple(measure_activity(scenario, outcome, index, partner_bursts=True) for index in range(2))
    start_ms = transient_ms(scenario)
    rhythm = Rhythm(UNDETERMINED, all(neuron.settled for neuron in neurons), start_ms, neurons)
    if len(neurons) == 1:
        return replace(rhythm, regime=neurons[0].regime)
    if any(neuron.regime == UNDETERMINED for neuron in neurons):
        return rhythm
    if (firing := sum(neuron.fires for neuron in neurons)) < 2:
        return replace(rhythm, regime=ONE_SIDED if firing else SILENT)
    if scenario.g == 0:  # equal periods without coupling are a coincidence
        return replace(rhythm, regime=UNLOCKED)

    onsets1, onsets2 = (neuron.onsets_ms for neuron in neurons)
    phase = phases(onsets1, onsets2[onsets2 >= start_ms])
    locking = find_locking(phase)
    if locking is None:
        regime = UNLOCKED if len(phase) >= _CYCLES_TO_CALL_UNLOCKED else UNDETERMINED
        return replace(rhythm, regime=regime, settled=rhythm.settled and len(phase) >= _CYCLES_TO_BE_SURE)
    rhythm = replace(rhythm, regime=LOCKED, locking=locking[:2], settled=rhythm.settled and locking.settled)
    if locking[:2] != (1, 1):
        return rhythm
    lag_pi = mean_lag_pi(phase)
    return replace(rhythm, regime=_one_to_one_regime(neurons, lag_pi), lag_pi=lag_pi)


def _one_to_one_regime(neurons: tuple[Activity, ...], lag_pi: float) -> str:
    bursting = any(neuron.regime == BURSTING for neuron in neurons)
    if abs(lag_pi - 1) <= _ANTIPHASE_WITHIN_PI:
        return ANTIPHASE_BURSTING if bursting else ANTIPHASE_SPIKING
    if bursting and abs(lag_pi - 1) >= 1 - _IN_PHASE_WITHIN_PI:
        return IN_PHASE_BURSTING
    return LOCKED


def lag_history_pi(rhythm: Rhythm) -> np.ndarray:
    """The lag in each cycle from t = 0; empty unless both neurons fire."""
    if sum(neuron.fires for neuron in rhythm.neurons) < 2:
        return np.empty(0)
    return 2 * (phases(*(neuron.onsets_ms for neuron in rhythm.neurons)) % 1)
