"""What a rhythm should be like: ranges of its readings, or a name."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from hco_core.analysis import activity as one
from hco_core.analysis import rhythm as whole
from hco_core.analysis.activity import Activity
from hco_core.analysis.locking import nearest_way
from hco_core.analysis.rhythm import Rhythm, as_read, firing, names_of
from hco_core.base.errors import InputError
from hco_core.formats.ranges import ANY_NUMBER, REGIME
from hco_core.model.names import name_key
from hco_core.model.parameters import plain, quoted, unknown_name
from hco_core.model.scenario import Scenario, circuit_of, number_of_cell
from hco_core.model.units import digits_text
from hco_core.recordings.recording import Recording, Spread

_SDS_ABOUT_A_RECORDING, _LEAST_ABOUT_A_RECORDING = 2.0, 0.02
_REGIMES = (
    *(whole.SILENT, whole.ONE_SIDED, whole.TRAVELLING_WAVE, whole.UNEVEN_TURNS, whole.LOCKED, whole.UNLOCKED),
    *(whole.ANTIPHASE_SPIKING, whole.ANTIPHASE_BURSTING, whole.ANTIPHASE_OSCILLATION),
    *(whole.IN_PHASE_SPIKING, whole.IN_PHASE_BURSTING, whole.IN_PHASE_OSCILLATION),
)
_REGIMES_ALONE = (one.REST, one.SUBTHRESHOLD, one.TONIC, one.BURSTING, one.OSCILLATING, one.BLOCKED)


class _Kind(NamedTuple):
    title: str
    unit: str
    of: Callable[[Activity], float | None]


def _silent_ms(neuron: Activity) -> float | None:
    return neuron.period_ms - neuron.active_ms if neuron.period_ms and neuron.active_ms is not None else None


READINGS = {
    "period_ms": _Kind("Period", "ms", lambda x: x.period_ms if x.fires else None),
    "frequency_hz": _Kind("Frequency", "Hz", lambda x: x.frequency_hz if x.fires else None),
    "active_ms": _Kind("Active phase", "ms", lambda x: x.active_ms),
    "silent_ms": _Kind("Silent phase", "ms", _silent_ms),
    "duty_cycle": _Kind("Duty cycle", "", lambda x: x.duty_cycle),
    "spikes_per_burst": _Kind(
        "Spikes per burst",
        "",
        lambda x: float(x.spikes_per_burst.mean()) if len(x.spikes_per_burst) else None,
    ),
    "lag": _Kind("Lag", "cycles", lambda _: None),  # it is read from the whole rhythm
    "v_min_mv": _Kind("Lowest voltage", "mV", lambda x: x.v_min_mv),
    "v_max_mv": _Kind("Highest voltage", "mV", lambda x: x.v_max_mv),
}


@dataclass(frozen=True)
class Reading:
    """One number of a rhythm. Without a cell it is that of the first that fires, and a lag is neuron 2's."""

    kind: str
    index: int | None = None
    cell: str = ""  # as it is called in a key

    @classmethod
    def called(cls, scenario: Scenario, key: Any) -> "Reading":
        cell, _, kind = str(key).strip().rpartition(".")
        if (kind := kind.lower()) not in READINGS:
            raise unknown_name("reading", kind, [*READINGS, REGIME])
        if kind == "lag" and scenario.neurons == 1:
            raise InputError("a lone neuron has no lag")
        if not cell:
            return cls(kind)
        is_numbered = cell.lower().removeprefix("n").isdecimal()
        number = number_of_cell(scenario, int(cell.lower().removeprefix("n")) if is_numbered else cell)
        return cls(kind, number - 1, circuit_of(scenario).names[number - 1] or f"n{number}")

    @property
    def key(self) -> str:
        return f"{self.cell}.{self.kind}" if self.cell else self.kind

    @property
    def title(self) -> str:
        cell = (
            f"neuron {self.index + 1}"
            if self.index is not None and self.cell == f"n{self.index + 1}"
            else self.cell
        )
        return READINGS[self.kind].title + f" of {cell}" * bool(cell)

    @property
    def unit(self) -> str:
        return READINGS[self.kind].unit

    def of(self, rhythm: Rhythm) -> float | None:
        if self.kind == "lag":
            return rhythm.lags[1 if self.index is None else self.index]
        index = next(iter(firing(as_read(rhythm).neurons)), 0) if self.index is None else self.index
        return READINGS[self.kind].of(rhythm.neurons[index])


class Wanted(NamedTuple):
    """The range of one reading. That of a lag may pass a whole cycle, as 0.9 to 1.1 does."""

    reading: Reading
    low: float
    high: float

    def offset(self, rhythm: Rhythm) -> float | None:
        """From the middle of the range. It is None if the rhythm has no such reading."""
        if (value := self.reading.of(rhythm)) is None:
            return None
        offset = value - (self.low + self.high) / 2
        return float(nearest_way(offset)) if self.reading.kind == "lag" else offset

    def excess(self, rhythm: Rhythm) -> float | None:
        """How far above the range the reading is. It is negative below, and 0 within."""
        value, offset = self.reading.of(rhythm), self.offset(rhythm)
        if value is None or offset is None:
            return None
        beyond = abs(offset) - (self.high - self.low) / 2
        return 0.0 if self.low <= value <= self.high or beyond <= 0 else math.copysign(beyond, offset)

    @property
    def text(self) -> str:
        return f"{digits_text(self.low, 5)} to {digits_text(self.high, 5)} {self.reading.unit}".strip()


@dataclass(frozen=True)
class Target:
    ranges: tuple[Wanted, ...] = ()
    regime: str | None = None  # a general name, or one of an animal's own

    def __bool__(self) -> bool:
        return bool(self.ranges or self.regime)

    def has_its_name(self, rhythm: Rhythm) -> bool:
        return self.regime is None or self.regime in names_of(rhythm)

    def is_met_by(self, rhythm: Rhythm | None) -> bool:
        return bool(rhythm and self.has_its_name(rhythm) and all(x.excess(rhythm) == 0 for x in self.ranges))


def _wanted(scenario: Scenario, key: Any, ends: Any) -> Wanted:
    reading = Reading.called(scenario, key)
    if isinstance(ends := plain(ends), str) or not isinstance(ends, Sequence) or len(ends) != 2:
        raise InputError(f"the target of {key} must be a range (low, high), not {quoted(ends)}")
    low, high = (ANY_NUMBER.check(f"each end of {key}", end) for end in ends)
    high += reading.kind == "lag" and high < low
    if low > high:
        raise InputError(f"the target of {key}, {low:g} to {high:g}, is reversed")
    if reading.kind == "duty_cycle" and low > 1:
        raise InputError(f"a duty cycle is a share from 0 to 1, so {key} can never reach {low:g}")
    return Wanted(reading, low, high)


def _regime(scenario: Scenario, name: Any) -> str:
    animal = circuit_of(scenario).animal
    known = [*(_REGIMES if scenario.neurons > 1 else _REGIMES_ALONE), *(animal.labels if animal else ())]
    if (text := " ".join(str(name).lower().split())) not in known:
        raise unknown_name(REGIME, str(name), known)
    return text


def ranges_like(scenario: Scenario, names: Sequence[str], readings: Mapping[str, Spread]) -> dict[str, Any]:
    """A recording's period, duty cycles and lags, each within two standard deviations or else 2%.

    Its cells stand for the circuit's of the same names if it has them all, and otherwise for the first ones.
    """
    circuit = circuit_of(scenario)
    if len(names) > scenario.neurons:
        raise InputError(f"the recording has {len(names)} cells, and this circuit only {scenario.neurons}")
    numbers = {name_key(name): number for number, name in enumerate(circuit.names, 1) if name}
    order = [numbers.get(name_key(name), 0) for name in names]
    order = order if all(order) and len(set(order)) == len(order) else list(range(1, len(names) + 1))
    own = {
        number: {key.partition(".")[2]: x for key, x in readings.items() if key.startswith(f"n{place}.")}
        for place, number in enumerate(order, 1)
    }
    active = [number for number in own if own[number]]
    if not active:
        raise InputError("the recording has no rhythm to aim for")
    ranges = {}

    def add(number: int, kind: str, mean: float, sd: float) -> None:
        half = max(
            _SDS_ABOUT_A_RECORDING * sd, _LEAST_ABOUT_A_RECORDING * (mean if kind == "period_ms" else 1)
        )
        ranges[f"n{number}.{kind}"] = tuple(float(f"{end:.4g}") for end in (mean - half, mean + half))

    # The recording's lags are behind its first cell, and the circuit's are behind its own first.
    lags = {number: own[number]["lag"] for number in active if "lag" in own[number]}
    lags[active[0]] = Spread(0, 0, 0)
    for number in sorted(active):
        is_locked = number != 1 and {1, number} <= lags.keys()
        for kind in (*["period_ms"] * (not is_locked), "duty_cycle"):
            if kind in own[number]:
                add(number, kind, *own[number][kind][:2])
        if is_locked:
            add(number, "lag", (lags[number].mean - lags[1].mean) % 1, max(lags[number].sd, lags[1].sd))
    return ranges


def target_from(scenario: Scenario, target: Any) -> Target:
    """From a dictionary of ranges, from a recording, or from None for no target."""
    if isinstance(target, Recording):
        target = ranges_like(scenario, target.names, target.readings)
    if not isinstance(target := {} if target is None else target, Mapping):
        raise InputError(
            f"a target is a Recording or ranges such as {{'period_ms': (90, 110)}}, not {quoted(target)}"
        )
    named = [name for key, name in target.items() if str(key).strip().lower() == REGIME]
    ranges = (
        _wanted(scenario, key, ends) for key, ends in target.items() if str(key).strip().lower() != REGIME
    )
    return Target(tuple(ranges), _regime(scenario, named[0]) if named else None)
