"""A rhythm in plain words."""

from collections.abc import Iterator, Sequence

import numpy as np

from hco_core.analysis import activity as one
from hco_core.analysis import rhythm as pair
from hco_core.analysis.activity import Activity
from hco_core.analysis.evoked import Answer, answers
from hco_core.analysis.rhythm import Rhythm, ratio_text
from hco_core.analysis.window import window_of
from hco_core.scenario import Scenario, is_symmetric
from hco_core.solver.outcome import Outcome

NONE = "–"
READING_NAMES = {"spikes": "spikes per burst", "duty": "duty cycle"}  # where the key does not say it
_MOST_ANSWERS = 3
_ALONE = {
    one.REST: "rest",
    one.SUBTHRESHOLD: "swing without spiking",
    one.TONIC: "spike steadily",
    one.BURSTING: "burst",
    one.BLOCKED: "stay too depolarized to spike",
    one.UNDETERMINED: "fire rarely",
}


def sentence(scenario: Scenario, rhythm: Rhythm, outcome: Outcome) -> str:
    if rhythm.regime == one.UNDETERMINED:
        where = " between the pulses" * (window_of(scenario).late_edge_ms is not None)
        return f"Too few cycles{where} to tell what the rhythm is. A longer run will show it."
    naming = f"{_capital(rhythm.name)}: {_explanation(rhythm)}."
    return " ".join([naming, *_answers(scenario, rhythm, outcome), *_cautions(scenario, rhythm)])


def alone_sentence(neurons: Sequence[Activity]) -> str:
    """What the two neurons of a pair do without each other."""
    first, second = (_ALONE[neuron.regime] for neuron in neurons)
    if first == second:
        return f"Alone, each neuron would {first}."
    return f"Alone, neuron 1 would {first} and neuron 2 would {second}."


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
        "lag": NONE if rhythm.lag_pi is None else f"{lag_text(rhythm.lag_pi)} π",
        "locking": ratio_text(rhythm.locking) if rhythm.locking else f"none ({ratio:.2f})" if ratio else NONE,
    }


def lag_text(lag_pi: float) -> str:
    """A lag that rounds to a whole turn is no lag."""
    return f"{round(lag_pi, 2) % 2:.2f}"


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
        pair.IN_PHASE_SPIKING: "the neurons spike together",
        pair.UNLOCKED: "both neurons fire, but keep no fixed step with each other",
    }.get(rhythm.regime) or ", and ".join(f"neuron {i} {_doing(n)}" for i, n in enumerate(rhythm.neurons, 1))


def _cautions(scenario: Scenario, rhythm: Rhythm) -> Iterator[str]:
    window = window_of(scenario)
    if is_symmetric(scenario) and scenario.g and rhythm.neurons[0].regime != one.REST:
        yield "They are exact copies and cannot part, so this may be unstable."
    if window.holds_a_pulse:
        yield "A pulse falls in the measured window: a longer run leaves it out."
    elif window.late_edge_ms is not None:
        yield f"This is before a pulse starts or ends at {window.late_edge_ms:g} ms: run longer for the rest."
    elif not rhythm.settled:
        yield "It may not have settled: try a longer run."


def _answers(scenario: Scenario, rhythm: Rhythm, outcome: Outcome) -> Iterator[str]:
    """What the pulses did to the neurons that are otherwise silent."""
    silent = [index for index, neuron in enumerate(rhythm.neurons) if not neuron.fires and scenario.pulses]
    found = sorted(
        (each for index in silent for each in answers(scenario, outcome, index)), key=lambda a: a.start_ms
    )
    for answer in found[:_MOST_ANSWERS]:
        pulse = "the pulse" if len(scenario.pulses) == 1 else f"the pulse at {answer.start_ms:g} ms"
        yield from _answer(answer, pulse, "it" if scenario.neurons == 1 else f"neuron {answer.neuron}")
    if len(found) > _MOST_ANSWERS:
        yield f"The traces show the answers to {len(found) - _MOST_ANSWERS} more."


def _answer(answer: Answer, pulse: str, who: str) -> Iterator[str]:
    if not (answer.hyperpolarizing or answer.was_firing):
        evoked = _spikes(answer.spikes_during + (answer.spikes_after or 0))
        yield f"{_capital(pulse)} evokes {evoked}{'' if who == 'it' else f' in {who}'}."
        return
    if answer.spikes_during:
        yield f"During {pulse}, {who} fires {_spikes(answer.spikes_during)}."
    if answer.hyperpolarizing and answer.spikes_after is not None:
        rebound = (
            f"rebounds with {_spikes(answer.spikes_after)}"
            if answer.spikes_after
            else "fires no rebound spike"
        )
        yield f"Released from {pulse}, {who} {rebound}."


def _spikes(count: int) -> str:
    return f"{count or 'no'} spike{'s' * (count > 1)}"
