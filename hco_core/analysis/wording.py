"""A rhythm in plain words."""

import numpy as np

from hco_core.analysis import activity as one
from hco_core.analysis import rhythm as pair
from hco_core.analysis.activity import Activity
from hco_core.analysis.rhythm import Rhythm, ratio_text
from hco_core.scenario import Scenario

NONE = "–"


def sentence(scenario: Scenario, rhythm: Rhythm, spikes: tuple[np.ndarray, ...]) -> str:
    if rhythm.regime == one.UNDETERMINED:
        return "Too few cycles to tell what the rhythm is. A longer run will show it."
    unsettled = "" if rhythm.settled else " It may not have settled: try a longer run."
    return f"{_capital(rhythm.name)}: {_explanation(rhythm)}.{_rebound(scenario, rhythm, spikes)}{unsettled}"


def readings(rhythm: Rhythm) -> dict[str, str]:
    """The numbers shown beside the sentence; two values are neuron 1's and neuron 2's."""
    periods = [
        f"{n.period_ms:.{0 if n.period_ms >= 100 else 1}f}" if n.period_ms else NONE for n in rhythm.neurons
    ]
    duty_cycles = [NONE if n.duty_cycle is None else f"{n.duty_cycle:.0%}" for n in rhythm.neurons]
    ratio = rhythm.frequency_ratio
    return {
        "period": _both(periods[:1] if rhythm.locking == (1, 1) else periods, " ms"),
        "spikes": _both([span_text(neuron.spikes_per_burst) for neuron in rhythm.neurons]),
        "duty": _both(duty_cycles),
        "lag": NONE if rhythm.lag_pi is None else f"{rhythm.lag_pi:.2f} π",
        "locking": ratio_text(rhythm.locking) if rhythm.locking else f"none ({ratio:.2f})" if ratio else NONE,
    }


def span_text(counts: np.ndarray) -> str:
    if not len(counts):
        return NONE
    return f"{counts.min()}" if counts.min() == counts.max() else f"{counts.min()}–{counts.max()}"


def _both(texts: list[str], unit: str = "") -> str:
    return NONE if set(texts) == {NONE} else " / ".join(texts) + unit


def _capital(text: str) -> str:
    return text[0].upper() + text[1:]


def _doing(neuron: Activity) -> str:
    level = f"{neuron.v_max_mv:.0f} mV".replace("-", "−")
    return {
        one.REST: f"rests at {level}",
        one.SUBTHRESHOLD: "swings below the spike threshold",
        one.TONIC: "fires a train of single spikes",
        one.BURSTING: "fires in bursts",
        one.BLOCKED: f"is stuck at {level}, too depolarized to spike",
    }[neuron.regime]


def _explanation(rhythm: Rhythm) -> str:
    if len(rhythm.neurons) == 1:
        return f"the lone neuron {_doing(rhythm.neurons[0])}"
    if rhythm.regime == pair.LOCKED and rhythm.locking == (1, 1):
        return "the neurons share one period, but do not take even turns"
    if rhythm.regime == pair.LOCKED and rhythm.locking:
        first, second = ("burst" if neuron.regime == one.BURSTING else "spike" for neuron in rhythm.neurons)
        n, m = rhythm.locking
        return f"neuron 1 fires {n} {first}{'s' * (n > 1)} for every {m} {second}{'s' * (m > 1)} of neuron 2"
    return {
        pair.ANTIPHASE_BURSTING: "the neurons take turns, one burst each",
        pair.ANTIPHASE_SPIKING: "the neurons take turns, one spike each",
        pair.IN_PHASE_BURSTING: "the neurons burst together",
        pair.UNLOCKED: "both neurons fire, but keep no fixed step with each other",
    }.get(rhythm.regime) or ", and ".join(f"neuron {i} {_doing(n)}" for i, n in enumerate(rhythm.neurons, 1))


def _rebound(scenario: Scenario, rhythm: Rhythm, spikes: tuple[np.ndarray, ...]) -> str:
    """How a neuron that ends up silent answered the last hyperpolarizing pulse."""
    pulses = [
        pulse
        for pulse in scenario.pulses
        if pulse.amplitude < 0 and pulse.end_ms < scenario.duration and pulse.neuron <= scenario.neurons
    ]
    last = max(pulses, key=lambda pulse: pulse.end_ms, default=None)
    if last is None or rhythm.neurons[last.neuron - 1].fires:
        return ""
    count = int((spikes[last.neuron - 1] >= last.end_ms).sum())
    answer = f"rebounds with {count} spike{'s' * (count > 1)}" if count else "fires no rebound spike"
    return f" Released from the pulse, {'it' if scenario.neurons == 1 else f'neuron {last.neuron}'} {answer}."
