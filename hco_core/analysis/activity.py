"""What one neuron does once the transient is over."""

from dataclasses import dataclass, field

import numpy as np

from hco_core.analysis.trends import Evidence
from hco_core.base.displayable import Displayable
from hco_core.model.units import digits_text

REST = "rest"
SUBTHRESHOLD = "subthreshold oscillation"
TONIC = "tonic spiking"
BURSTING = "bursting"
OSCILLATING = "oscillation"  # of a cell without spikes: an active phase, then a silent one
BLOCKED = "depolarization block"
UNDETERMINED = "too few cycles"


def _no_values() -> np.ndarray:
    return np.empty(0)


@dataclass(frozen=True, eq=False, repr=False)
class Activity(Displayable):
    """One neuron after the transient. A cycle is a burst or an active phase and its pause, or an interval."""

    regime: str
    evidence: Evidence
    v_min_mv: float
    v_max_mv: float
    period_ms: float | None = None
    duty_cycle: float | None = None
    isis_ms: np.ndarray = field(default_factory=_no_values)
    spikes_per_burst: np.ndarray = field(default_factory=_no_values)
    onsets_ms: np.ndarray = field(default_factory=_no_values)  # of every cycle from t = 0
    period_cv: float | None = None  # in noise: the standard deviation of its cycles, over their mean
    active_ms: float | None = None  # the mean length of a burst, first spike to last, or of an active phase
    ends_ms: np.ndarray = field(default_factory=_no_values)  # one for each onset, but for a last that is cut

    @property
    def settled(self) -> bool:
        return self.evidence > Evidence.CHANGING

    @property
    def fires(self) -> bool:
        return self.regime in (TONIC, BURSTING, OSCILLATING)

    @property
    def frequency_hz(self) -> float | None:
        return 1000 / self.period_ms if self.period_ms else None

    def __repr__(self) -> str:
        return f"<Activity: {in_brief(self.regime, self.period_ms, self.settled)}>"


def in_brief(name: str, period_ms: float | None, settled: bool) -> str:
    period = f", period {digits_text(period_ms, 5)} ms" if period_ms else ""
    return name + period + ", not settled" * (not settled)
