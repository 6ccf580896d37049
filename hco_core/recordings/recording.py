"""A recording with its rhythm, and each reading's spread over the cycles."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from hco_core.analysis.activity import UNDETERMINED
from hco_core.analysis.animal_names import name_in
from hco_core.analysis.circuit_wording import capital, circuit_naming, who
from hco_core.analysis.locking import nearest_way, phases
from hco_core.analysis.rhythm import LOCKED, ONE_SIDED, SILENT, Rhythm, firing, firing_and_silent
from hco_core.analysis.trends import steps
from hco_core.analysis.wording import MEANINGS_FOR_A_PAIR
from hco_core.base.displayable import Displayable
from hco_core.model.animal import Animal
from hco_core.model.animals import ANIMALS
from hco_core.model.units import digits_text
from hco_core.model.wiring import Wiring, resolved
from hco_core.recordings.cycles import Cycles
from hco_core.recordings.layouts import Trace
from hco_core.recordings.spike_finding import Found

_ROUND_OFF = 1e-7


class Spread(NamedTuple):
    """A reading's mean and standard deviation over so many cycles."""

    mean: float
    sd: float
    cycles: int


class RecordedCell(NamedTuple):
    name: str  # empty if it has only a number
    spikes_ms: np.ndarray
    cycles: Cycles
    trace: Trace | None
    found: Found | None  # how its spikes were found in the trace


def _deviation(values: np.ndarray, mean: float) -> float:
    """One that is no more than round-off is 0."""
    sd = float(values.std(ddof=1))
    return sd if sd > _ROUND_OFF * mean else 0.0


def all_coupled(cells: int) -> Wiring:
    """Any recorded cell may act on any other."""
    return resolved(cells, None, (), 1.0, 0.0)


def animal_of(cells: Sequence[RecordedCell]) -> Animal | None:
    """The one whose cells these are by their names, as PD, LP and PY are the lobster's."""
    names = [cell.name for cell in cells]
    return next((x.animal for x in ANIMALS.values() if x.animal and x.animal.is_among(names)), None)


def time_text(time_ms: float, digits: int = 3) -> str:
    return (
        f"{digits_text(time_ms / 1000, digits)} s"
        if time_ms >= 1000
        else f"{digits_text(time_ms, digits)} ms"
    )


@dataclass(frozen=True, eq=False, repr=False)
class Recording(Displayable):
    """Cells that were recorded together. Times are in ms, on the clock of the files.

    `readings` has each reading's `mean` and `sd` over its `cycles`, under names such as "n1.duty_cycle".
    """

    _cells: tuple[RecordedCell, ...]
    rhythm: Rhythm
    _first_ms: float

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(cell.name or str(number) for number, cell in enumerate(self._cells, 1))

    @property
    def spikes(self) -> tuple[np.ndarray, ...]:
        """For each cell, in ms. They are empty where only bursts or active phases were recorded."""
        return tuple(cell.spikes_ms for cell in self._cells)

    @property
    def levels(self) -> tuple[float | None, ...]:
        """For each cell with a voltage, how far above its baseline a spike or an active phase begins."""
        return tuple(cell.found.height if cell.found else None for cell in self._cells)

    @property
    def readings(self) -> dict[str, Spread]:
        found = {}
        for index, neuron in enumerate(self.rhythm.neurons):
            if not neuron.fires:
                continue
            cycles, sizes = each_cycle(self, index), neuron.spikes_per_burst
            means = {
                "period_ms": neuron.period_ms,
                "active_ms": neuron.active_ms,
                "silent_ms": neuron.active_ms and neuron.period_ms and neuron.period_ms - neuron.active_ms,
                "duty_cycle": neuron.duty_cycle,
                "spikes_per_burst": float(sizes.mean()) if len(sizes) else None,
                "lag": self.rhythm.lags[index] if index != firing(self.rhythm.neurons)[0] else None,
            }
            for name, mean in means.items():
                values = cycles[name][
                    (cycles["onset_ms"] >= self.rhythm.transient_ms) & ~np.isnan(cycles[name])
                ]
                if mean is not None and len(values) > 1:
                    spread = nearest_way(values - mean) if name == "lag" else values
                    found[f"n{index + 1}.{name}"] = Spread(mean, _deviation(spread, mean), len(values))
        return found

    @property
    def summary(self) -> str:
        rhythm, readings = self.rhythm, self.readings
        parts = [_naming(self)]
        if period := next((x for key, x in readings.items() if key.endswith("period_ms")), None):
            whose = f" of {_who(self, firing(rhythm.neurons)[0] + 1)}" * (
                len(firing(rhythm.neurons)) > 1 and rhythm.locking != (1, 1)
            )
            parts.append(
                f"The period{whose} is {time_text(period.mean)}, with a standard deviation of "
                f"{time_text(period.sd, 2)} over {period.cycles} cycles."
            )
        if rhythm.transient_ms > self._first_ms:
            parts.append(
                f"The first {time_text(rhythm.transient_ms - self._first_ms)} are left out, as a transient "
                f"or a cut burst."
            )
        if not rhythm.settled and rhythm.regime != UNDETERMINED:
            parts.append("The rhythm may not be steady throughout, so these are only means.")
        return " ".join(parts)

    def __repr__(self) -> str:
        count = len(self._cells)
        return f"<Recording of {count} cell{'s' * (count > 1)}: {repr(self.rhythm).removeprefix('<Rhythm: ')}"


def cells_in(recording: Recording) -> tuple[RecordedCell, ...]:
    return recording._cells


def span_ms(recording: Recording) -> tuple[float, float]:
    return recording._first_ms, max(recording.rhythm.end_ms, recording._first_ms + 1)


def each_cycle(recording: Recording, index: int) -> dict[str, np.ndarray]:
    """The readings of each of a cell's cycles. One that a cycle does not have is NaN."""
    cycles, neurons = cells_in(recording)[index].cycles, recording.rhythm.neurons
    onsets_ms = cycles.onsets_ms

    def padded(values: np.ndarray) -> np.ndarray:
        return np.append(values, np.full(len(onsets_ms) - len(values), math.nan))

    period_ms, active_ms, lag = padded(steps(onsets_ms)), padded(cycles.lengths_ms), padded(np.empty(0))
    if active := firing(neurons):
        lead_ms = neurons[active[0]].onsets_ms
        lag[(onsets_ms >= lead_ms[0]) & (onsets_ms <= lead_ms[-1])] = phases(lead_ms, onsets_ms) % 1
    return {
        "onset_ms": onsets_ms,
        "end_ms": padded(cycles.ends_ms),
        "active_ms": active_ms,
        "silent_ms": period_ms - active_ms,
        "period_ms": period_ms,
        "duty_cycle": active_ms / period_ms,
        "spikes_per_burst": padded(cycles.sizes[: len(cycles.ends_ms)]),
        "lag": lag,
    }


def _who(recording: Recording, *numbers: int) -> str:
    return who(numbers, [cell.name or None for cell in cells_in(recording)])


def _naming(recording: Recording) -> str:
    rhythm = recording.rhythm
    name, (active, quiet) = capital(rhythm.name), firing_and_silent(rhythm)
    if rhythm.regime == UNDETERMINED:
        return "Too few cycles to tell what the rhythm is."
    if own := name_in(animal_of(cells_in(recording)), rhythm):
        return f"{capital(own.label)}: {own.meaning}."
    if not active:
        return f"{capital(SILENT)}: no spikes or active phases were found."
    if rhythm.regime == ONE_SIDED:
        return f"{name}: only {_who(recording, *active)} fires."
    if len(rhythm.neurons) > 2:
        names = [cell.name or None for cell in cells_in(recording)]
        return circuit_naming(rhythm, all_coupled(len(active) + len(quiet)), names)
    if rhythm.regime == LOCKED and rhythm.locking:
        first, second = rhythm.locking
        cycles = f"{first} cycle{'s' * (first > 1)} for every {second}"
        return f"{name}: {_who(recording, 1)} has {cycles} of {_who(recording, 2)}."
    return f"{name}: {MEANINGS_FOR_A_PAIR[rhythm.regime]}." if len(active) > 1 else f"{name}."
