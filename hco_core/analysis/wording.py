"""A rhythm in plain words."""

from collections.abc import Iterator, Sequence
from typing import TypeVar

from hco_core.analysis import activity as one
from hco_core.analysis import rhythm as whole
from hco_core.analysis.activity import Activity
from hco_core.analysis.evoked import Answer, answers
from hco_core.analysis.pattern import UNEVEN, in_words, pattern_of
from hco_core.analysis.readings import cycles_text
from hco_core.analysis.rhythm import Rhythm, firing_and_silent
from hco_core.analysis.window import window_of
from hco_core.scenario import Scenario, wiring_of
from hco_core.solver.outcome import Outcome
from hco_core.solver.symmetry import copies

T = TypeVar("T")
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
    naming = (
        _circuit_naming(rhythm)
        if scenario.neurons > 2
        else f"{_capital(rhythm.name)}: {_explanation(rhythm)}."
    )
    return " ".join([naming, *_answers(scenario, rhythm, outcome), *_cautions(scenario, rhythm)])


def alone_sentence(neurons: Sequence[Activity]) -> str:
    """What the neurons would do without each other."""
    habits = _numbers_by_value({number: _ALONE[neuron.regime] for number, neuron in enumerate(neurons, 1)})
    if len(habits) == 1:
        return f"Alone, each neuron would {next(iter(habits))}."
    return f"Alone, {in_words(f'{_who(numbers)} would {habit}' for habit, numbers in habits.items())}."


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


def _numbers_by_value(values: dict[int, T]) -> dict[T, list[int]]:
    return {value: [number for number in values if values[number] == value] for value in values.values()}


def _who(numbers: Sequence[int]) -> str:
    return f"neuron{'s' * (len(numbers) > 1)} {in_words(numbers)}"


def _circuit_naming(rhythm: Rhythm) -> str:
    active, quiet = firing_and_silent(rhythm)
    if not active:
        return f"{_capital(rhythm.name)}: no neuron fires."
    if len(active) == 1:
        return f"{_capital(rhythm.name)}: only neuron {active[0]} {_doing(rhythm.neurons[active[0] - 1])}."
    if rhythm.regime == whole.TRAVELLING_WAVE:
        parts = [f"A {rhythm.name} {rhythm.pattern}"]
    else:
        parts = [f"{_capital(rhythm.name)}: {'; '.join(_steps_kept(rhythm, active))}"]
    parts += [f"{_capital(_who(quiet))} {'are' if len(quiet) > 1 else 'is'} silent"] if quiet else []
    if lags := [f"{cycles_text(lag)} for {k}" for k in active[1:] if (lag := rhythm.lags[k - 1]) is not None]:
        parts.append(f"Lag{'s' * (len(lags) > 1)} behind {active[0]}, in cycles: {', '.join(lags)}")
    return ". ".join(parts) + "."


def _steps_kept(rhythm: Rhythm, active: list[int]) -> Iterator[str]:
    if sum(lag is not None for lag in rhythm.lags) > 1:
        pattern = pattern_of(rhythm.lags)
        yield f"{pattern}{', in uneven turns' * (pattern.kind == UNEVEN)}"
    for ratio, numbers in _numbers_by_value({k: rhythm.ratios[k - 1] for k in active}).items():
        if ratio is None:
            yield f"{_who(numbers)} keep{'s' * (len(numbers) == 1)} no fixed step with neuron {active[0]}"
        elif ratio != (1, 1):
            cycles = f"{ratio[0]} cycle{'s' * (ratio[0] > 1)}"
            yield f"neuron {active[0]} has {cycles} for every {ratio[1]} of {_who(numbers)}"


def _explanation(rhythm: Rhythm) -> str:
    if len(rhythm.neurons) == 1:
        return f"the lone neuron {_doing(rhythm.neurons[0])}"
    if rhythm.regime == whole.LOCKED and rhythm.locking == (1, 1):
        return "the neurons share one period, but do not take even turns"
    if rhythm.regime == whole.LOCKED and rhythm.locking:
        first, second = ("burst" if neuron.regime == one.BURSTING else "spike" for neuron in rhythm.neurons)
        n, m = rhythm.locking
        return f"neuron 1 fires {n} {first}{'s' * (n > 1)} for every {m} {second}{'s' * (m > 1)} of neuron 2"
    return {
        whole.ANTIPHASE_BURSTING: "the neurons take turns, one burst each",
        whole.ANTIPHASE_SPIKING: "the neurons take turns, one spike each",
        whole.IN_PHASE_BURSTING: "the neurons burst together",
        whole.IN_PHASE_SPIKING: "the neurons spike together",
        whole.UNLOCKED: "both neurons fire, but keep no fixed step with each other",
    }.get(rhythm.regime) or ", and ".join(f"neuron {i} {_doing(n)}" for i, n in enumerate(rhythm.neurons, 1))


def _cautions(scenario: Scenario, rhythm: Rhythm) -> Iterator[str]:
    window = window_of(scenario)
    alike = copies(scenario)
    if alike and wiring_of(scenario).sources(alike[0]) and rhythm.neurons[alike[0]].regime != one.REST:
        who = "They" if len(alike) == scenario.neurons else _capital(_who([index + 1 for index in alike]))
        yield f"{who} are exact copies and cannot part, so this may be unstable."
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
