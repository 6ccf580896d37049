"""A rhythm's numbers, as text."""

import numpy as np

from hco_core.analysis.cohorts import Lag
from hco_core.analysis.pattern import in_words
from hco_core.analysis.rhythm import UNLOCKED, Rhythm, as_read, cycles_ratio_text, firing, lags_behind_first
from hco_core.model.builtin import BUILT_IN, DEFAULT_MODEL
from hco_core.model.definition import Model
from hco_core.model.parameters import FEW_NEURONS
from hco_core.model.units import digits_text

NONE = "–"
# Where the key does not say it.
READING_NAMES = {
    "spikes": "spikes per burst",
    "duty": "duty cycle",
    "active": "active for",
    "drive": "entrainment",
}
_MOST_LISTED = 4  # neurons; beyond that, their range


def readings(
    rhythm: Rhythm, pi_alone: bool = False, model: Model = BUILT_IN[DEFAULT_MODEL]
) -> dict[str, str]:
    """The numbers shown beside the sentence; several values are those of the neurons in turn.

    `pi_alone` gives a pair's lag as `hco run` prints it, without its value in cycles.
    """
    rhythm = as_read(rhythm.lasting if rhythm.lasting and rhythm.is_revised else rhythm)
    lags = lags_behind_first(rhythm)
    unit, any_size = " s" if model.units.is_slow else model.units.suffix("ms"), model.units.any_size

    def period_text(period_ms: float) -> str:
        if model.units.is_slow:
            return f"{period_ms / 1000:.{2 if period_ms >= 1000 else 3}f}"
        return digits_text(period_ms, 5) if any_size else f"{period_ms:.{0 if period_ms >= 100 else 1}f}"

    periods = [period_text(n.period_ms) if n.period_ms else NONE for n in rhythm.neurons]
    duty_cycles = [NONE if n.duty_cycle is None else f"{n.duty_cycle:.0%}" for n in rhythm.neurons]
    ratio = rhythm.frequency_ratio
    numbers = {
        "period": _each([periods[firing(rhythm.neurons)[0]]] if rhythm.locking == (1, 1) else periods, unit),
        "spikes": _each([span_text(neuron.spikes_per_burst) for neuron in rhythm.neurons]),
        "duty": _each(duty_cycles),
        "lag": pair_lag_text(lags[-1].shown, pi_alone) if lags[-1] else NONE,
        "locking": f"none ({ratio:.2f})" if ratio and rhythm.regime == UNLOCKED else NONE,
    }
    if rhythm.locking:
        numbers["locking"] = cycles_ratio_text(rhythm.cohorts)
    if len(rhythm.neurons) > 2:
        numbers["lag"] = _each(list(map(lag_reading, lags)), " cycles")
        if rhythm.regime == UNLOCKED:
            numbers["locking"] = groups_text(rhythm) or "none"
    if len(rhythm.neurons) > FEW_NEURONS:  # the gait chart and the tables have each lag
        first = _each(list(map(lag_reading, lags[:_MOST_LISTED])))
        numbers["lag"] = first + " / … cycles" * (first != NONE)
        if rhythm.regime == UNLOCKED and (count := len(rhythm.locked_groups)):
            numbers["locking"] = f"{count} group{'s' * (count > 1)}"
    if len(rhythm.neurons) > _MOST_LISTED:
        if rhythm.locking != (1, 1) and firing(rhythm.neurons):
            spread = np.array(
                [float(f"{x:.4g}") if any_size else round(x) for n in rhythm.neurons if (x := n.period_ms)]
            )
            numbers["period"] = span_text(spread) + unit
            if model.units.is_slow:
                distinct = list(dict.fromkeys(map(period_text, sorted(spread))))
                is_few = len(distinct) <= _MOST_LISTED
                numbers["period"] = (in_words(distinct) if is_few else f"{distinct[0]}–{distinct[-1]}") + unit
        numbers["spikes"] = span_text(
            np.concatenate([n.spikes_per_burst for n in rhythm.neurons]).astype(int)
        )
        percents = np.array([round(100 * n.duty_cycle) for n in rhythm.neurons if n.duty_cycle is not None])
        numbers["duty"] = span_text(percents) + "%" * bool(len(percents))
    active_ms = [neuron.active_ms for neuron in rhythm.neurons]
    numbers["active"] = _each([NONE if ms is None else period_text(ms) for ms in active_ms], unit)
    if len(active_ms) > _MOST_LISTED and (known_ms := [ms for ms in active_ms if ms is not None]):
        numbers["active"] = "–".join(dict.fromkeys(map(period_text, (min(known_ms), max(known_ms))))) + unit
    if rhythm.period_cv is not None:
        lag = "" if rhythm.lag_jitter is None else f", lag {digits_text(rhythm.lag_jitter, 2)}"
        numbers["jitter"] = percent_text(rhythm.period_cv) + lag
    if found := rhythm.entrainment:
        numbers["drive"] = found.name + ("" if found.phase is None else f" at {cycles_text(found.phase)}")
    return numbers


def percent_text(share: float) -> str:
    """With two digits where it is small."""
    return f"{share:.0%}" if share >= 0.0995 else f"{100 * share:.2g}%"


def groups_text(rhythm: Rhythm) -> str:
    """The locked groups, such as "1+2, 4+5"."""
    return ", ".join("+".join(map(str, group)) for group in rhythm.locked_groups)


def lag_reading(lag: Lag | None) -> str:
    """Its mean or, if it is never near that, its range."""
    return NONE if lag is None else "–".join(map(cycles_text, lag.shown))


def pair_lag_text(lags: list[float], pi_alone: bool = False, joint: str = "–") -> str:
    """One lag or the ends of a range: in cycles, with the paper's unit beside them."""
    in_pi = f"{joint.join(lag_text(2 * lag) for lag in lags)} π"
    return in_pi if pi_alone else f"{joint.join(map(cycles_text, lags))} cycles ({in_pi})"


def cycles_text(lag: float) -> str:
    return f"{round(lag, 2) % 1:.2f}"


def lag_text(lag_pi: float) -> str:
    """A lag that rounds to a whole turn is no lag."""
    return f"{round(lag_pi, 2) % 2:.2f}"


def span_text(counts: np.ndarray) -> str:
    if not len(counts):
        return NONE
    return f"{counts.min()}" if counts.min() == counts.max() else f"{counts.min()}–{counts.max()}"


def _each(texts: list[str], unit: str = "") -> str:
    return NONE if set(texts) == {NONE} else " / ".join(texts) + unit
