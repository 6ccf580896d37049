"""What the circuit does: its regime, lags and locking. `naming` measures it."""

from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any, NewType

import numpy as np

from hco_core.analysis.activity import UNDETERMINED, Activity, in_brief
from hco_core.analysis.cohorts import Cohort, Lag, unpack_cohort
from hco_core.analysis.entrainment import Entrainment, unpack_entrainment
from hco_core.analysis.locking import phases
from hco_core.analysis.trends import Evidence
from hco_core.base.displayable import Displayable

SILENT = "silent"
ONE_SIDED = "one-sided"
ANTIPHASE_SPIKING = "antiphase spiking"
ANTIPHASE_BURSTING = "antiphase bursting"
IN_PHASE_BURSTING = "in-phase bursting"
IN_PHASE_SPIKING = "in-phase spiking"
ANTIPHASE_OSCILLATION = "antiphase oscillation"
IN_PHASE_OSCILLATION = "in-phase oscillation"
TRAVELLING_WAVE = "travelling wave"
UNEVEN_TURNS = "1:1 locked"
LOCKED = "n:m locked"
UNLOCKED = "unlocked"


@dataclass(frozen=True, eq=False, repr=False)
class Rhythm(Displayable):
    """A run after its transient. For a lone neuron, `regime` is that neuron's.

    `lags`, `lag_ranges` and `ratios` compare each neuron with the first that fires, and have None where they
    do not apply.
    """

    regime: str
    evidence: Evidence
    transient_ms: float
    end_ms: float  # of the stretch that was read
    neurons: tuple[Activity, ...]
    locked_groups: tuple[tuple[int, ...], ...] = ()  # neurons' numbers; each locks at some ratio
    cohorts: tuple[Cohort, ...] = ()  # every neuron that fires is in one, if only alone
    lasting: "Rhythm | None" = None  # that of a longer run, where this one could not tell
    is_revised: bool = False  # the periods or lags come from `lasting`, and this run's own were wrong
    entrainment: Entrainment | None = None  # with a drive, if anything fires
    known_as: str | None = None  # in an animal's circuit, the field's own name for it, such as "trot"
    unread: int = 0  # so many of the last neurons only pass signals on, and have no say in the name or lags

    @property
    def settled(self) -> bool:
        """The name, the periods (within 1%) and the lags (within 0.02 cycles) are those that last.

        In noise it says only that they show no trend.
        """
        return self.evidence > Evidence.CHANGING

    @property
    def ratios(self) -> tuple[tuple[int, int] | None, ...]:
        """The cycles of the first neuron that fires : each neuron's cycles."""
        ratios: list[tuple[int, int] | None] = [None] * len(self.neurons)
        if self.cohorts:
            lead = self.cohorts[0]
            group = next((group for group in self.locked_groups if lead.neurons[0] in group), lead.neurons)
            for cohort in cohorts_of(self, group):
                for number in cohort.neurons:
                    ratios[number - 1] = Fraction(lead.cycles, cohort.cycles).as_integer_ratio()
        return tuple(ratios)

    @property
    def locking(self) -> tuple[int, int] | None:
        """If all that fire are locked: the first ratio other than 1:1."""
        if self.regime in (UNLOCKED, UNDETERMINED) or not self.cohorts:
            return None
        return next((ratio for ratio in self.ratios if ratio and ratio != (1, 1)), (1, 1))

    @property
    def lags(self) -> tuple[float | None, ...]:
        """In cycles, when locked 1:1. None also for a lag that jumps about its mean and is never near it."""
        return tuple(lag and lag.value for lag in lags_behind_first(self))

    @property
    def lag_ranges(self) -> tuple[tuple[float, float] | None, ...]:
        """From where to where each lag moves, in cycles."""
        return tuple(lag and (lag.low, lag.high) for lag in lags_behind_first(self))

    @property
    def lag_pi(self) -> float | None:
        """Of neuron 2 behind neuron 1, when locked 1:1."""
        lag = self.lags[1] if self.cohorts and self.neurons[0].fires else None
        return None if lag is None else 2 * lag

    @property
    def frequency_ratio(self) -> float | None:
        """Neuron 1's cycles for each of neuron 2's."""
        periods = [neuron.period_ms for neuron in self.neurons[:2] if neuron.fires and neuron.period_ms]
        if len(periods) < 2:
            return None
        ratio = self.ratios[1]
        return ratio[0] / ratio[1] if ratio else periods[1] / periods[0]

    @property
    def period_ms(self) -> float | None:
        """Of the first neuron that fires or, if none does, of the first that swings steadily."""
        firing_first = sorted(as_read(self).neurons, key=lambda neuron: not neuron.fires)
        return next((neuron.period_ms for neuron in firing_first if neuron.period_ms), None)

    @property
    def period_cv(self) -> float | None:
        """In noise: the coefficient of variation of that neuron's cycles."""
        return next((neuron.period_cv for neuron in self.neurons if neuron.fires), None)

    @property
    def lag_jitter(self) -> float | None:
        """In noise: the standard deviation of the lag in cycles, or the largest of several."""
        return max((x.jitter for x in lags_behind_first(self) if x and x.jitter is not None), default=None)

    @property
    def name(self) -> str:
        """The regime, with the actual ratio in place of n:m."""
        return self.regime.replace("n:m", cycles_ratio_text(self.cohorts))

    @property
    def pattern(self) -> str | None:
        """Who fires when, such as "1 → 2 → 3", if all that fire share one period."""
        return str(self.cohorts[0].pattern) if self.locking == (1, 1) else None

    def __repr__(self) -> str:
        return f"<Rhythm: {in_brief(self.name, self.period_ms, self.settled)}>"


def as_read(rhythm: Rhythm) -> Rhythm:
    """Without its unread neurons."""
    return replace(rhythm, neurons=rhythm.neurons[: -rhythm.unread], unread=0) if rhythm.unread else rhythm


def names_of(rhythm: Rhythm) -> list[str]:
    """All by which a lesson may call it."""
    return [rhythm.regime, rhythm.name, *filter(None, [rhythm.known_as])]


def cycles_ratio_text(cohorts: tuple[Cohort, ...]) -> str:
    """Of one locked group, with a term for each of its periods."""
    return ":".join(str(cohort.cycles) for cohort in cohorts) if len(cohorts) > 1 else "1:1"


def cohorts_of(rhythm: Rhythm, group: tuple[int, ...]) -> tuple[Cohort, ...]:
    return tuple(cohort for cohort in rhythm.cohorts if cohort.neurons[0] in group)


def lags_behind_first(rhythm: Rhythm) -> list[Lag | None]:
    known = (
        dict(zip(rhythm.cohorts[0].neurons, rhythm.cohorts[0].lags, strict=True)) if rhythm.cohorts else {}
    )
    return [known.get(number) for number in range(1, len(rhythm.neurons) + 1)]


def drive_ratio(rhythm: Rhythm) -> tuple[int, int] | None:
    return rhythm.entrainment.ratio if rhythm.entrainment else None


def are_named_alike(one: Rhythm, other: Rhythm) -> bool:
    """Apart from their periods and lags."""

    def naming(rhythm: Rhythm) -> tuple[Any, ...]:
        # An animal's own name has its own borders, which the general name and pattern need not share.
        order = [(x.neurons, x.cycles, rhythm.known_as or x.pattern) for x in rhythm.cohorts]
        regimes = [neuron.regime for neuron in as_read(rhythm).neurons]
        return rhythm.known_as or rhythm.regime, rhythm.locked_groups, order, regimes, drive_ratio(rhythm)

    return naming(one) == naming(other)


# The fields of a `Rhythm` and of its neurons as JSON values and arrays. Only `unpack_rhythm` reads them.
PackedRhythm = NewType("PackedRhythm", dict[str, Any])


def pack_rhythm(rhythm: Rhythm) -> PackedRhythm:
    """For the cache. It must be the rhythm of a single run, without `lasting`."""
    return PackedRhythm({**vars(rhythm), "neurons": [vars(neuron) for neuron in rhythm.neurons]})


def unpack_rhythm(packed: PackedRhythm) -> Rhythm:
    def with_evidence(fields: dict[str, Any]) -> dict[str, Any]:
        return fields | {"evidence": Evidence(fields["evidence"])}

    tuples: dict[str, Any] = {
        "neurons": tuple(Activity(**with_evidence(neuron)) for neuron in packed["neurons"]),
        "locked_groups": tuple(map(tuple, packed["locked_groups"])),
        "cohorts": tuple(map(unpack_cohort, packed["cohorts"])),
        "entrainment": unpack_entrainment(packed["entrainment"]),
    }
    return Rhythm(**with_evidence(packed) | tuples)


def firing(neurons: tuple[Activity, ...]) -> list[int]:
    return [index for index, neuron in enumerate(neurons) if neuron.fires]


def firing_and_silent(rhythm: Rhythm) -> tuple[list[int], list[int]]:
    """By their numbers, from 1."""
    numbered = list(enumerate(as_read(rhythm).neurons, 1))
    return [k for k, neuron in numbered if neuron.fires], [k for k, neuron in numbered if not neuron.fires]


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
