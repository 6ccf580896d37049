"""The largest Lyapunov exponent, and whether one above zero means chaos."""

import math
from typing import NamedTuple

import numpy as np

from hco_core.analysis.shadow import Shadowed, shadowed
from hco_core.base.displayable import Displayable
from hco_core.model.definition import Model
from hco_core.model.scenario import Scenario, scales_of
from hco_core.model.signals import acting_drives, without_noise
from hco_core.solver.lanes import Checkpoint, carry_on
from hco_core.solver.outcome import FLAT_MV
from hco_core.solver.symmetry import copies

_ALIGNING_SHARE = 0.2
_BLOCKS = 10
_SIGNIFICANT = 3
ZERO = "zero within error"
_PLATEAU_MS = 10.0
_REPEATS_WITHIN_MS = 0.01
_WIDENED = 10


class _Estimate(NamedTuple):
    per_s: float
    uncertainty_per_s: float


class Exponent(Displayable, _Estimate):
    """The largest Lyapunov exponent and its standard uncertainty, per second."""

    __slots__ = ()

    @property
    def chaotic(self) -> bool:
        return self.per_s > _SIGNIFICANT * self.uncertainty_per_s

    @property
    def verdict(self) -> str:
        if self.chaotic:
            return "chaotic"
        return "coming to rest" if self.per_s < -_SIGNIFICANT * self.uncertainty_per_s else ZERO

    def __str__(self) -> str:
        digits = 2 if abs(self.per_s) < 100 else 0
        return f"{self.per_s:z.{digits}f} ± {self.uncertainty_per_s:.{digits}f} /s".replace("-", "−")


def exponent_text(exponent: Exponent, model: Model) -> str:
    if model.units.time == "ms":
        return str(exponent)
    per_time, uncertainty = (x / 1000 for x in exponent)
    return f"{per_time:z.3g} ± {uncertainty:.2g} per {model.units.time or 'unit of time'}".replace("-", "−")


# Subclasses and not a third field, so that an exponent always unpacks into its two numbers.
class Symmetric(Exponent):
    __slots__ = ()
    chaotic = False
    verdict = "unstable, not chaotic: held only by exact symmetry"


class Unstable(Exponent):
    __slots__ = ()
    chaotic = False
    verdict = "unstable, not chaotic: a rest that will not last"


class Unresolved(Exponent):
    __slots__ = ()
    chaotic = False
    verdict = "not resolved: round-off grows on the depolarized plateaus"


class Transient(Exponent):
    __slots__ = ()
    verdict = "chaotic for a while, until the firing dies"


class Driven(Exponent):
    __slots__ = ()
    verdict = "stable: held by the drive"


_KINDS = {kind.__name__: kind for kind in (Exponent, Symmetric, Unstable, Unresolved, Transient, Driven)}


PackedExponent = tuple[str, float, float]  # the name of its class, then its two numbers


def pack_exponent(exponent: Exponent) -> PackedExponent:
    return type(exponent).__name__, exponent.per_s, exponent.uncertainty_per_s


def unpack_exponent(packed: PackedExponent) -> Exponent:
    return _KINDS[packed[0]](*packed[1:])


def measure_exponent(scenario: Scenario, checkpoint: Checkpoint = carry_on) -> Exponent:
    """Over the scenario's duration. Its start should already lie on the attractor."""
    exponent = _checked_exponent(scenario := without_noise(scenario), checkpoint, alike=False)
    if acting_drives(scenario) and exponent.per_s < -_SIGNIFICANT * exponent.uncertainty_per_s:
        return Driven(*exponent)
    if not copies(scenario) or not Exponent(*exponent).chaotic:
        return exponent
    # Exact copies never part, however unstable that is. Their shared motion says whether it is chaos.
    if type(exponent) is Unstable or not _checked_exponent(scenario, checkpoint, alike=True).chaotic:
        return Symmetric(*exponent)
    return exponent


def _checked_exponent(scenario: Scenario, checkpoint: Checkpoint, alike: bool) -> Exponent:
    run = shadowed(scenario, checkpoint, alike)
    exponent = _growth_rate(run)
    if not exponent.chaotic:
        return _before_the_firing_died(run, scenario) or exponent
    if np.ptp(run.v_mv) < FLAT_MV:
        return Unstable(*exponent)
    if not _has_plateaus(run, scenario) or (copies(scenario) and not alike):
        return exponent
    # Leaving a plateau magnifies the shadow's round-off a millionfold or more, which looks like growth.
    if all(_repeats(records[:, 0], run.time_ms[-1]) for records in run.spike_records):
        return Exponent(0.0, 1000 / run.time_ms[-1])  # a cycle that true growth would have broken up
    wider = _growth_rate(shadowed(scenario, checkpoint, alike, _WIDENED))
    difference = abs(exponent.per_s - wider.per_s)
    if difference < _SIGNIFICANT * math.hypot(exponent.uncertainty_per_s, wider.uncertainty_per_s):
        return exponent
    return Unresolved(wider.per_s, max(difference, abs(wider.per_s)))


def _before_the_firing_died(run: Shadowed, scenario: Scenario) -> Transient | None:
    """Chaos that ends at rest. Averaged with that rest, it could pass for a regular rhythm."""
    last_ms = max(records[:, 0].max(initial=0) for records in run.spike_records)
    count = int(run.time_ms.searchsorted(last_ms))
    if not _ALIGNING_SHARE * len(run.time_ms) < count < len(run.time_ms) or _has_plateaus(run, scenario):
        return None
    longest_pause_ms = max(np.diff(records[:, 0]).max(initial=0) for records in run.spike_records)
    if run.time_ms[-1] - last_ms < 2 * longest_pause_ms:
        return None
    firing = Shadowed._make([*(series[:count] for series in run[:4]), run.spike_records, run.millivolt])
    return Transient(*exponent) if (exponent := _growth_rate(firing)).chaotic else None


def _growth_rate(run: Shadowed) -> Exponent:
    time_ms, growth, speed, v = (series[int(_ALIGNING_SHARE * len(series)) :] for series in run[:4])
    half = len(v) // 2
    if np.ptp(v[half:]) > max(FLAT_MV * run.millivolt, 0.8 * np.ptp(v[:half])):
        # On a lasting oscillation the separation swells and shrinks with the speed along the orbit,
        # ten thousand fold in a spike. That part has no trend, and taking it out leaves less noise.
        growth = growth - np.log(speed)
    time_s = time_ms / 1000
    blocks = np.array_split(np.arange(len(time_s)), min(_BLOCKS, len(time_s)))
    means = np.array([[time_s[block].mean(), growth[block].mean()] for block in blocks])
    rates = np.diff(means[:, 1]) / np.diff(means[:, 0])
    # Differences of block means share noise, which hides a third of their variance.
    scatter = math.sqrt(1.5 * rates.var(ddof=1) / len(rates))
    # Growth by less than a factor e over the whole run cannot be told from none.
    uncertainty = math.hypot(scatter, 1 / np.ptp(time_s))
    return Exponent(float(rates.mean()), uncertainty)


def _has_plateaus(run: Shadowed, scenario: Scenario) -> bool:
    return any(
        ((np.diff(records[:, 0]) > _PLATEAU_MS) & (records[1:, -1] > scales_of(scenario, k).plateau_mv)).any()
        for k, records in enumerate(run.spike_records)
    )


def _repeats(spikes_ms: np.ndarray, end_ms: float) -> bool:
    """Whether one shift in time carries the second half of the train onto itself."""
    late_ms = spikes_ms[spikes_ms > end_ms / 2]
    return not len(late_ms) or any(
        np.ptp(late_ms - spikes_ms[-len(late_ms) - shift : -shift]) < _REPEATS_WITHIN_MS
        and late_ms[-1] - spikes_ms[-1 - shift] < end_ms / 2
        for shift in range(1, min(len(late_ms), len(spikes_ms) - len(late_ms)) + 1)
    )
