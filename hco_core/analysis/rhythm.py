"""What the pair does: its regime, lag and locking."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from hco_core.analysis.activity import BURSTING, UNDETERMINED, Activity
from hco_core.analysis.firing import measure_activities, train_of
from hco_core.analysis.locking import find_locking, lag_doubt_pi, mean_lag_pi, phases, stays_unlocked
from hco_core.analysis.trends import can_be_trusted
from hco_core.analysis.window import Window, window_of
from hco_core.scenario import Scenario
from hco_core.solver.outcome import Outcome

SILENT = "silent"
ONE_SIDED = "one-sided"
ANTIPHASE_SPIKING = "antiphase spiking"
ANTIPHASE_BURSTING = "antiphase bursting"
IN_PHASE_BURSTING = "in-phase bursting"
IN_PHASE_SPIKING = "in-phase spiking"
LOCKED = "n:m locked"
UNLOCKED = "unlocked"

_ANTIPHASE_WITHIN_PI, _IN_PHASE_WITHIN_PI = 0.5, 0.25
_CYCLES_TO_CALL_UNLOCKED = 4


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
    """The window's second half is read too. If it tells another story, the transient was not over."""
    window = window_of(scenario)
    rhythm = _read(scenario, outcome, window)
    both_fire = sum(neuron.fires for neuron in rhythm.neurons) == 2
    if rhythm.regime != UNDETERMINED and not (both_fire and scenario.g):
        return rhythm
    later = _read(scenario, outcome, window.second_half())
    if later.name == rhythm.name:
        return replace(rhythm, settled=rhythm.settled and (later.settled or rhythm.regime != UNLOCKED))
    too_few = later.regime == UNDETERMINED or (later.regime == UNLOCKED and rhythm.regime == LOCKED)
    if rhythm.locking and too_few and not later.settled:  # half the cycles could not show the ratio
        return rhythm
    return replace(later if later.settled else rhythm, settled=False)


def _read(scenario: Scenario, outcome: Outcome, window: Window) -> Rhythm:
    neurons = measure_activities(scenario, outcome, window)
    # What a late pulse leads to is not known yet.
    settled = all(neuron.settled for neuron in neurons) and window.late_edge_ms is None
    rhythm = Rhythm(UNDETERMINED, settled, window.start_ms, neurons)
    if len(neurons) == 1:
        return replace(rhythm, regime=neurons[0].regime)
    if any(neuron.regime == UNDETERMINED for neuron in neurons):
        return rhythm
    if (firing := sum(neuron.fires for neuron in neurons)) < 2:
        return replace(rhythm, regime=ONE_SIDED if firing else SILENT)
    if scenario.g == 0:  # equal periods without coupling are a coincidence
        return replace(rhythm, regime=UNLOCKED)

    onsets = [neuron.onsets_ms for neuron in neurons]
    late = [each[each >= window.start_ms] for each in onsets]
    faster = int(len(late[1]) > len(late[0]) + 1)
    phase = phases(onsets[faster], late[1 - faster])
    locking = find_locking(phase)
    if locking is None and len(phase) < _CYCLES_TO_CALL_UNLOCKED:
        return replace(rhythm, settled=False)
    if locking is None:
        return replace(rhythm, regime=UNLOCKED, settled=settled and stays_unlocked(phase))
    ratio = (locking.m, locking.n) if faster else (locking.n, locking.m)
    settled = (
        settled and locking.settled and all(_trusted(outcome, k, late[k], ratio == (1, 1)) for k in range(2))
    )
    if ratio != (1, 1):
        return replace(rhythm, regime=LOCKED, locking=ratio, settled=settled)
    phase = phases(onsets[0], late[1])
    lag_pi, doubt_pi = mean_lag_pi(phase), lag_doubt_pi(phase)
    # A lag that jitters about the border of two names could earn either.
    regime, *others = (_one_to_one_regime(neurons, (lag_pi + k * doubt_pi) % 2) for k in (0, -1, 1))
    return replace(
        rhythm, regime=regime, locking=ratio, lag_pi=lag_pi, settled=settled and set(others) == {regime}
    )


def _trusted(outcome: Outcome, index: int, onsets_ms: np.ndarray, one_to_one: bool) -> bool:
    train = train_of(outcome, index)
    return can_be_trusted(onsets_ms, train.h_t[np.searchsorted(train.times_ms, onsets_ms)], one_to_one)


def _one_to_one_regime(neurons: tuple[Activity, ...], lag_pi: float) -> str:
    bursting = any(neuron.regime == BURSTING for neuron in neurons)
    if abs(lag_pi - 1) <= _ANTIPHASE_WITHIN_PI:
        return ANTIPHASE_BURSTING if bursting else ANTIPHASE_SPIKING
    if abs(lag_pi - 1) >= 1 - _IN_PHASE_WITHIN_PI:
        return IN_PHASE_BURSTING if bursting else IN_PHASE_SPIKING
    return LOCKED


def lag_history_pi(rhythm: Rhythm) -> np.ndarray:
    """The lag in each cycle from t = 0; empty unless both neurons fire."""
    if sum(neuron.fires for neuron in rhythm.neurons) < 2:
        return np.empty(0)
    return 2 * (phases(*(neuron.onsets_ms for neuron in rhythm.neurons)) % 1)
