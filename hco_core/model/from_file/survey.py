"""What a file does not state, and trial runs find out: the scales of its cell, and a synapse to suit it."""

from typing import NamedTuple


class Survey(NamedTuple):
    """All in the file's own units."""

    low: float  # the ends of the voltage's swing
    high: float
    level: float  # a spike or an active phase begins here
    millivolt: float  # what counts as a millivolt
    has_spikes: bool
    watch: float  # long enough to tell the rhythm
    conductance: float  # a typical one of the membrane
    g: float
    e_syn: float
    syn_threshold: float
    syn_slope: float
    pair_current: float | None = None  # if a pair needs another than the file's in order to take turns
    partner: tuple[float, ...] = ()  # the start of neuron 2
    spans: tuple[float, ...] = ()  # of each variable of a neuron
    pair_decay: float = 0.0  # of the synapse, if a pair needs one in order to take turns
    takes_turns: bool = False  # whether the trial of the offered pair did


def round_number(value: float, digits: int = 2) -> float:
    """Fit for a slider, and the same on computers that round a little differently."""
    return float(f"{value:.{digits}g}") + 0.0


def millivolt_in(low: float, high: float) -> float:
    """1 for a swing that looks like millivolts, 0.001 for volts, and otherwise a hundredth of it."""
    for mv in (1, 0.001):
        if -150 * mv < low < -25 * mv or (mv == 1 and 30 < high - low < 250):
            return mv
    return round_number((max(high - low, 0.1 * abs(low), 1e-20) if high or low else 1) / 100, 1)


def untried(voltage: float, total: float) -> Survey:
    """Before any run, from the start alone."""
    mv = 1 if abs(voltage) > 25 else 0.001
    low, high = voltage - 20 * mv, voltage + 100 * mv
    return Survey(low, high, voltage + 40 * mv, mv, True, total, 1.0, 0.0, low, voltage + 40 * mv, 0.5 / mv)
