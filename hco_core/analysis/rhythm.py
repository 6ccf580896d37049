"""What the circuit does: its regime, lags and locking."""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from hco_core.analysis.activity import BURSTING, UNDETERMINED, Activity, in_brief
from hco_core.analysis.firing import measure_activities, train_of
from hco_core.analysis.locking import find_locking, lag_doubt_pi, mean_lag_pi, phases, stays_unlocked
from hco_core.analysis.pattern import AGAINST, TOGETHER, UNEVEN, WAVE, pattern_of
from hco_core.analysis.trends import can_be_trusted
from hco_core.analysis.window import Window, window_of
from hco_core.scenario import Scenario, wiring_of
from hco_core.shown import Shown
from hco_core.solver.outcome import Outcome

SILENT = "silent"
ONE_SIDED = "one-sided"
ANTIPHASE_SPIKING = "antiphase spiking"
ANTIPHASE_BURSTING = "antiphase bursting"
IN_PHASE_BURSTING = "in-phase bursting"
IN_PHASE_SPIKING = "in-phase spiking"
TRAVELLING_WAVE = "travelling wave"
LOCKED = "n:m locked"
UNLOCKED = "unlocked"

_REGIMES = {  # of spikers, and of bursters
    TOGETHER: (IN_PHASE_SPIKING, IN_PHASE_BURSTING),
    AGAINST: (ANTIPHASE_SPIKING, ANTIPHASE_BURSTING),
    WAVE: (TRAVELLING_WAVE, TRAVELLING_WAVE),
    UNEVEN: (LOCKED, LOCKED),
}
_CYCLES_TO_CALL_UNLOCKED = 4


@dataclass(frozen=True, eq=False, repr=False)
class Rhythm(Shown):
    """A run after its transient. For a lone neuron, `regime` is that neuron's.

    `lags` and `ratios` compare each neuron with the first that fires, and have None where they do not apply.
    """

    regime: str
    settled: bool
    transient_ms: float
    neurons: tuple[Activity, ...]
    locking: tuple[int, int] | None = None  # if all that fire are locked: the first ratio other than 1:1
    lag_pi: float | None = None  # of neuron 2 behind neuron 1, when locked 1:1
    lags: tuple[float | None, ...] = ()  # in cycles behind it, when locked 1:1
    ratios: tuple[tuple[int, int] | None, ...] = ()  # its cycles : this neuron's cycles

    @property
    def frequency_ratio(self) -> float | None:
        """Neuron 1's cycles for each of neuron 2's."""
        periods = [neuron.period_ms for neuron in self.neurons[:2] if neuron.period_ms]
        if len(periods) < 2:
            return None
        ratio = self.ratios[1] if self.ratios else self.locking
        return ratio[0] / ratio[1] if ratio else periods[1] / periods[0]

    @property
    def period_ms(self) -> float | None:
        """Of the first neuron that fires."""
        return next((neuron.period_ms for neuron in self.neurons if neuron.period_ms), None)

    @property
    def name(self) -> str:
        """The regime, with the actual ratio in place of n:m."""
        return self.regime.replace("n:m", ratio_text(self.locking)) if self.locking else self.regime

    @property
    def pattern(self) -> str | None:
        """Who fires when, such as "1 → 2 → 3", if all that fire share one period."""
        return str(pattern_of(self.lags)) if self.locking == (1, 1) else None

    def __repr__(self) -> str:
        return f"<Rhythm: {in_brief(self.name, self.period_ms, self.settled)}>"


class _Relation(NamedTuple):
    """Of one neuron to the first that fires."""

    ratio: tuple[int, int] | None = None
    settled: bool = True
    lag_pi: float | None = None
    doubt_pi: float = 0.0


def ratio_text(locking: tuple[int, int]) -> str:
    return f"{locking[0]}:{locking[1]}"


def pack_rhythm(rhythm: Rhythm) -> dict[str, Any]:
    return {**vars(rhythm), "neurons": [vars(neuron) for neuron in rhythm.neurons]}


def unpack_rhythm(packed: dict[str, Any]) -> Rhythm:
    neurons = tuple(Activity(**neuron) for neuron in packed["neurons"])
    tuples = {
        "locking": packed["locking"] and tuple(packed["locking"]),
        "lags": tuple(packed["lags"]),
        "ratios": tuple(ratio and tuple(ratio) for ratio in packed["ratios"]),
    }
    return Rhythm(**{**packed, "neurons": neurons, **tuples})


def firing(neurons: tuple[Activity, ...]) -> list[int]:
    return [index for index, neuron in enumerate(neurons) if neuron.fires]


def firing_and_silent(rhythm: Rhythm) -> tuple[list[int], list[int]]:
    """By their numbers, from 1."""
    numbered = list(enumerate(rhythm.neurons, 1))
    return [k for k, neuron in numbered if neuron.fires], [k for k, neuron in numbered if not neuron.fires]


def measure_rhythm(scenario: Scenario, outcome: Outcome) -> Rhythm:
    """The window's second half is read too. If it tells another story, the transient was not over."""
    window = window_of(scenario)
    rhythm = _read(scenario, outcome, window)
    wiring, active = wiring_of(scenario), firing(rhythm.neurons)
    if rhythm.regime != UNDETERMINED and not any(wiring.can_lock(active[0], k) for k in active[1:]):
        return rhythm
    later = _read(scenario, outcome, window.second_half())
    if (later.name, later.pattern) == (rhythm.name, rhythm.pattern):
        return replace(rhythm, settled=rhythm.settled and (later.settled or rhythm.regime != UNLOCKED))
    too_few = later.regime == UNDETERMINED or (later.regime == UNLOCKED and rhythm.regime == LOCKED)
    if rhythm.locking and too_few and not later.settled:  # half the cycles could not show the ratio
        return rhythm
    return replace(later if later.settled else rhythm, settled=False)


def _read(scenario: Scenario, outcome: Outcome, window: Window) -> Rhythm:
    neurons = measure_activities(scenario, outcome, window)
    # What a late pulse leads to is not known yet.
    settled = all(neuron.settled for neuron in neurons) and window.late_edge_ms is None
    nothing = (None,) * len(neurons)
    rhythm = Rhythm(UNDETERMINED, settled, window.start_ms, neurons, lags=nothing, ratios=nothing)
    if len(neurons) == 1:
        return replace(rhythm, regime=neurons[0].regime)
    if any(neuron.regime == UNDETERMINED for neuron in neurons):
        return rhythm
    if len(active := firing(neurons)) < 2:
        return replace(rhythm, regime=ONE_SIDED if active else SILENT)

    relations = [_Relation()] * len(neurons)
    relations[active[0]] = _Relation((1, 1), lag_pi=0.0)
    for index in active[1:]:
        if wiring_of(scenario).can_lock(active[0], index):
            if (relation := _relation(outcome, neurons, window, active[0], index)) is None:
                return replace(rhythm, settled=False)
            relations[index] = relation
    return _named(rhythm, relations)


def _relation(
    outcome: Outcome, neurons: tuple[Activity, ...], window: Window, *indices: int
) -> _Relation | None:
    """None if there are too few cycles to tell."""
    onsets = [neurons[index].onsets_ms for index in indices]
    late = [each[each >= window.start_ms] for each in onsets]
    faster = int(len(late[1]) > len(late[0]) + 1)
    phase = phases(onsets[faster], late[1 - faster])
    locking = find_locking(phase)
    if locking is None:
        return _Relation(None, stays_unlocked(phase)) if len(phase) >= _CYCLES_TO_CALL_UNLOCKED else None
    ratio = (locking.m, locking.n) if faster else (locking.n, locking.m)
    settled = locking.settled and all(_trusted(outcome, indices[k], late[k], ratio == (1, 1)) for k in (0, 1))
    if ratio != (1, 1):
        return _Relation(ratio, settled)
    phase = phases(onsets[0], late[1]) if faster else phase
    return _Relation(ratio, settled, mean_lag_pi(phase), lag_doubt_pi(phase))


def _named(rhythm: Rhythm, relations: list[_Relation]) -> Rhythm:
    def lags(doubts: float = 0) -> tuple[float | None, ...]:
        return tuple(
            None if r.lag_pi is None else (r.lag_pi + doubts * r.doubt_pi) / 2 % 1 for r in relations
        )

    ratios = [relations[index].ratio for index in firing(rhythm.neurons)]
    settled = rhythm.settled and all(relation.settled for relation in relations)
    locking = next((ratio for ratio in ratios if ratio != (1, 1)), (1, 1)) if all(ratios) else None
    regime = LOCKED if locking else UNLOCKED
    if locking == (1, 1):
        pattern = pattern_of(lags())
        regime = _REGIMES[pattern.kind][any(neuron.regime == BURSTING for neuron in rhythm.neurons)]
        # A lag that jitters about the border of two names could earn either.
        settled = settled and pattern_of(lags(-1)) == pattern == pattern_of(lags(1))
    return replace(
        rhythm,
        regime=regime,
        settled=settled,
        locking=locking,
        lag_pi=relations[1].lag_pi if rhythm.neurons[0].fires else None,
        lags=lags(),
        ratios=tuple(relation.ratio for relation in relations),
    )


def _trusted(outcome: Outcome, index: int, onsets_ms: np.ndarray, one_to_one: bool) -> bool:
    train = train_of(outcome, index)
    return can_be_trusted(onsets_ms, train.h_t[np.searchsorted(train.times_ms, onsets_ms)], one_to_one)


def lag_history(rhythm: Rhythm) -> np.ndarray:
    """A row for each cycle of the first neuron that fires, from t = 0, with each neuron's lag in cycles.

    That is the lag of its onset nearest to the middle of the cycle, and NaN if it does not fire.
    """
    active = firing(rhythm.neurons)
    lead_ms = rhythm.neurons[active[0]].onsets_ms if active else np.empty(0)
    history = np.full((max(len(lead_ms) - 1, 0), len(rhythm.neurons)), np.nan)
    middles = np.arange(len(history)) + 0.5
    for index in active:
        if len(phase := phases(lead_ms, rhythm.neurons[index].onsets_ms)):
            history[:, index] = phase[np.searchsorted((phase[1:] + phase[:-1]) / 2, middles)] % 1
    return history


def lag_history_pi(rhythm: Rhythm) -> np.ndarray:
    """Of a pair: the lag at each onset of neuron 2 from t = 0; empty unless both neurons fire."""
    if len(firing(rhythm.neurons)) < 2:
        return np.empty(0)
    return 2 * (phases(*(neuron.onsets_ms for neuron in rhythm.neurons)) % 1)
