"""A rhythm's numbers, as text."""

import numpy as np

from hco_core.analysis.rhythm import UNLOCKED, Rhythm, firing, ratio_text

NONE = "–"
READING_NAMES = {"spikes": "spikes per burst", "duty": "duty cycle"}  # where the key does not say it
_MOST_LISTED = 4  # neurons; beyond that, their range


def readings(rhythm: Rhythm) -> dict[str, str]:
    """The numbers shown beside the sentence; several values are those of the neurons in turn."""
    periods = [
        f"{n.period_ms:.{0 if n.period_ms >= 100 else 1}f}" if n.period_ms else NONE for n in rhythm.neurons
    ]
    duty_cycles = [NONE if n.duty_cycle is None else f"{n.duty_cycle:.0%}" for n in rhythm.neurons]
    ratio = rhythm.frequency_ratio
    numbers = {
        "period": _each([periods[firing(rhythm.neurons)[0]]] if rhythm.locking == (1, 1) else periods, " ms"),
        "spikes": _each([span_text(neuron.spikes_per_burst) for neuron in rhythm.neurons]),
        "duty": _each(duty_cycles),
        "lag": NONE if rhythm.lag_pi is None else f"{lag_text(rhythm.lag_pi)} π",
        "locking": ratio_text(rhythm.locking) if rhythm.locking else f"none ({ratio:.2f})" if ratio else NONE,
    }
    if len(rhythm.neurons) > 2:
        numbers["lag"] = _each([NONE if lag is None else cycles_text(lag) for lag in rhythm.lags], " cycles")
        numbers["locking"] = "none" if rhythm.regime == UNLOCKED else numbers["locking"]
    if len(rhythm.neurons) > _MOST_LISTED:
        if rhythm.locking != (1, 1) and firing(rhythm.neurons):
            numbers["period"] = (
                f"{span_text(np.array([round(n.period_ms) for n in rhythm.neurons if n.period_ms]))} ms"
            )
        numbers["spikes"] = span_text(
            np.concatenate([n.spikes_per_burst for n in rhythm.neurons]).astype(int)
        )
        percents = np.array([round(100 * n.duty_cycle) for n in rhythm.neurons if n.duty_cycle is not None])
        numbers["duty"] = span_text(percents) + "%" * bool(len(percents))
    return numbers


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
