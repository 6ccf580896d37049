"""A rhythm in plain words."""

from collections.abc import Iterator, Sequence
from typing import TypeVar

from hco_core.analysis import activity as one
from hco_core.analysis import rhythm as whole
from hco_core.analysis.active_phases import rebounds_in_a_cycle
from hco_core.analysis.activity import Activity
from hco_core.analysis.animal_names import name_in
from hco_core.analysis.circuit_wording import (
    capital,
    circuit_naming,
    group_clauses,
    lag_sentences,
    who,
    who_at_first,
    with_names,
)
from hco_core.analysis.evoked import Answer, answers
from hco_core.analysis.exponent import Exponent
from hco_core.analysis.forced_wording import forcing_sentences
from hco_core.analysis.lasting import name_lasts
from hco_core.analysis.naming import carrying_wires
from hco_core.analysis.pattern import in_words
from hco_core.analysis.readings import pair_lag_text, readings
from hco_core.analysis.rhythm import Rhythm, as_read, drive_ratio, firing_and_silent, lags_behind_first
from hco_core.analysis.window import window_of
from hco_core.model.parameters import FEW_NEURONS
from hco_core.model.scenario import Scenario, circuit_of, model_of, model_of_neuron, scales_of, wiring_of
from hco_core.model.signals import is_noisy
from hco_core.solver.outcome import Outcome
from hco_core.solver.symmetry import copies

T = TypeVar("T")
_MOST_ANSWERS = 3
_ALONE = {
    one.REST: "rest",
    one.SUBTHRESHOLD: "swing without spiking",
    one.TONIC: "spike steadily",
    one.BURSTING: "burst",
    one.OSCILLATING: "oscillate",
    one.BLOCKED: "stay too depolarized to spike",
    one.UNDETERMINED: "fire rarely",
}
_ALONE_WITHOUT_SPIKES = {one.SUBTHRESHOLD: "swing a little", one.UNDETERMINED: "be active rarely"}
_EVENTS = {one.TONIC: "spike", one.BURSTING: "burst", one.OSCILLATING: "active phase"}
_ENDS_UP = {one.REST: "at rest", whole.TRAVELLING_WAVE: "in a travelling wave"}
_TAKING_TURNS = (whole.ANTIPHASE_BURSTING, whole.ANTIPHASE_OSCILLATION, whole.ANTIPHASE_SPIKING)
_ADJECTIVES = (whole.SILENT, whole.ONE_SIDED, whole.UNEVEN_TURNS, whole.LOCKED, whole.UNLOCKED)
MEANINGS_FOR_A_PAIR = {
    whole.ANTIPHASE_BURSTING: "the neurons take turns, one burst each",
    whole.ANTIPHASE_SPIKING: "the neurons take turns, one spike each",
    whole.ANTIPHASE_OSCILLATION: "the neurons take turns, one active phase each",
    whole.IN_PHASE_OSCILLATION: "the neurons are active together",
    whole.IN_PHASE_BURSTING: "the neurons burst together",
    whole.IN_PHASE_SPIKING: "the neurons spike together",
    whole.UNEVEN_TURNS: "the neurons share one period, but do not take even turns",
    whole.UNLOCKED: "both neurons fire, but keep no fixed step with each other",
}


def _who(scenario: Scenario, *numbers: int) -> str:
    return who(numbers, circuit_of(scenario).names)


def sentence(scenario: Scenario, rhythm: Rhythm, outcome: Outcome, is_looking_further: bool = False) -> str:
    """`is_looking_further` is for a page that will replace the sentence when a longer run is done."""
    if rhythm.regime == one.UNDETERMINED:
        where = " between the pulses" * (window_of(scenario).late_edge_ms is not None)
        parts = [f"Too few cycles{where} to tell what the rhythm is."]
        parts += [f"So far, {'; '.join(group_clauses(as_read(rhythm), circuit_of(scenario).names))}."] * bool(
            rhythm.locked_groups
        )
        parts += [*_still_moving(scenario, rhythm, outcome), *_earlier_firing(scenario, rhythm, outcome)]
        return " ".join(
            [*parts, _outlook(scenario, rhythm, is_looking_further) or "A longer run will show it."]
        )
    cautions = _cautions(scenario, rhythm, is_looking_further)
    forcing = [
        with_names(x, circuit_of(scenario).names) for x in forcing_sentences(scenario, rhythm, outcome)
    ]
    events = [*_earlier_firing(scenario, rhythm, outcome), *_answers(scenario, rhythm, outcome)]
    if (count := rebounds_in_a_cycle(scenario, outcome)) > 1:
        events.append(f"Each cycle holds {count} unlike active phases, and only the longest is counted.")
    return " ".join([_naming(scenario, rhythm), *forcing, *events, *cautions])


def _still_moving(scenario: Scenario, rhythm: Rhythm, outcome: Outcome) -> Iterator[str]:
    """Of neurons without a spike in the window. A rise that stays above the threshold is no spike."""
    thresholds_mv = [scales_of(scenario, index).threshold_mv for index in range(scenario.neurons)]
    moving = [
        number
        for number, (neuron, times_ms) in enumerate(
            zip(as_read(rhythm).neurons, outcome.spikes, strict=False), 1
        )
        if neuron.regime == one.UNDETERMINED
        and (times_ms >= rhythm.transient_ms).sum()
        <= (outcome.v_range[-1, number - 1, 0] > thresholds_mv[number - 1])
    ]
    if moving:
        yield f"The voltage{f' of {_who(scenario, *moving)}' * (scenario.neurons > 1)} is still moving."


def _earlier_firing(scenario: Scenario, rhythm: Rhythm, outcome: Outcome) -> Iterator[str]:
    """A neuron that is quiet in the end may have fired, as a file's does while its own stimulus lasts.

    Pulses and noise have sentences of their own, and a built-in model's first burst is only its start.
    """
    models = circuit_of(scenario).models
    if scenario.pulses or is_noisy(scenario):
        return
    quiet = (one.REST, one.SUBTHRESHOLD, one.BLOCKED)
    trains = {
        number: times_ms
        for number, (neuron, times_ms) in enumerate(
            zip(as_read(rhythm).neurons, outcome.spikes, strict=False), 1
        )
        if neuron.regime in quiet
        and len(times_ms)
        and times_ms[-1] >= rhythm.transient_ms * models[number - 1].has_gates
        and times_ms[0] < rhythm.end_ms
    }
    for number, times_ms in list(trains.items())[:_MOST_ANSWERS]:
        model, subject = models[number - 1], "it" if scenario.neurons == 1 else _who(scenario, number)
        events = f"{'fired' if model.has_spikes else 'had'} {_counted(len(times_ms), model.event)}"
        first, last = (model.units.amount(float(ms), "ms", ".0f") for ms in times_ms[[0, -1]])
        when = f"from {first} to {last}" if len(times_ms) > 1 else f"at {last}"
        yield f"Before that, {subject} {events}, {when}."


def alone_sentence(scenario: Scenario, neurons: Sequence[Activity]) -> str:
    """What the neurons would do without each other."""
    words = [_ALONE | ({} if x.has_spikes else _ALONE_WITHOUT_SPIKES) for x in circuit_of(scenario).models]
    habits = _numbers_by_value({k + 1: words[k][neuron.regime] for k, neuron in enumerate(neurons)})
    if len(habits) == 1 and len(neurons) < scenario.neurons:
        return f"Alone, {_who(scenario, *range(1, len(neurons) + 1))} would {next(iter(habits))}."
    if len(habits) == 1:
        return f"Alone, each neuron would {next(iter(habits))}."
    clauses = (f"{_who(scenario, *numbers)} would {habit}" for habit, numbers in habits.items())
    return f"Alone, {in_words(clauses)}."


def chaos_note(rhythm: Rhythm, exponent: Exponent) -> str:
    """How a rhythm can be both locked and chaotic, if it is."""
    is_both = exponent.verdict == "chaotic" and bool(rhythm.locked_groups)
    return (
        "It is chaotic, and yet locked: the neurons keep step, but no two cycles are quite alike." * is_both
    )


def _doing(scenario: Scenario, rhythm: Rhythm, index: int) -> str:
    model, neuron = model_of_neuron(scenario, index), rhythm.neurons[index]
    level = model.units.amount(neuron.v_max_mv, "mV", ".0f").replace("-", "−")
    if is_noisy(scenario) and neuron.regime in (one.REST, one.BLOCKED):
        middle_mv = (neuron.v_min_mv + neuron.v_max_mv) / 2
        level = f"about {model.units.amount(middle_mv, 'mV', '.0f')}".replace("-", "−")
    if neuron.regime == one.SUBTHRESHOLD and not model.has_spikes:
        ends = f"{model.units.amount(neuron.v_min_mv, 'mV', '.0f').removesuffix(' mV')} to {level}".replace(
            "-", "−"
        )
        return f"swings from {ends}, without passing between a silent and an active phase"
    is_above = neuron.v_max_mv > scales_of(scenario, index).threshold_mv
    return {
        one.OSCILLATING: "alternates between an active and a silent phase",
        one.REST: f"rests at {level}",
        one.SUBTHRESHOLD: "swings without a spike" if is_above else "swings below the spike threshold",
        one.TONIC: "fires a train of single spikes",
        one.BURSTING: "fires in bursts",
        one.BLOCKED: f"is stuck at {level}, too depolarized to spike",
    }[neuron.regime]


def _numbers_by_value(values: dict[int, T]) -> dict[T, list[int]]:
    return {value: [number for number in values if values[number] == value] for value in values.values()}


def _naming(scenario: Scenario, rhythm: Rhythm) -> str:
    name, active = capital(rhythm.name), firing_and_silent(rhythm)[0]
    wiring, circuit = carrying_wires(scenario, rhythm.neurons), circuit_of(scenario)
    rhythm = as_read(rhythm)
    if own := name_in(circuit.animal, rhythm):
        lags = lag_sentences(rhythm, circuit.names) if rhythm.locking == (1, 1) else []
        return ". ".join([f"{capital(own.label)}: {own.meaning}", *lags]) + "."
    if scenario.neurons <= 2:
        if rhythm.regime == whole.UNLOCKED and not wiring.can_lock(0, 1):
            return f"{name}: both neurons fire, but they are not coupled."
        return f"{name}: {_explanation(scenario, rhythm)}.{_moving_lag(rhythm)}"
    if not active:
        return f"{name}: no neuron fires."
    if len(active) == 1:
        return f"{name}: only {_who(scenario, active[0])} {_doing(scenario, rhythm, active[0] - 1)}."
    return circuit_naming(rhythm, wiring, circuit_of(scenario).names)


def _moving_lag(rhythm: Rhythm) -> str:
    lag = lags_behind_first(rhythm)[-1]
    if not (lag and lag.varies):
        return ""
    moves = "alternates" if lag.alternates else "varies"
    return f" The lag {moves} between {pair_lag_text([lag.low, lag.high], joint=' and ')}."


def _explanation(scenario: Scenario, rhythm: Rhythm) -> str:
    if len(rhythm.neurons) == 1:
        return f"the lone neuron {_doing(scenario, rhythm, 0)}"
    if rhythm.regime == whole.UNEVEN_TURNS:
        return MEANINGS_FOR_A_PAIR[rhythm.regime]
    if rhythm.regime == whole.LOCKED and rhythm.locking:
        first, second = (_EVENTS[neuron.regime] for neuron in rhythm.neurons)
        n, m = rhythm.locking
        verb = "fires" if model_of_neuron(scenario, 0).has_spikes else "has"
        counts = f"{n} {first}{'s' * (n > 1)} for every {m} {second}{'s' * (m > 1)}"
        return f"{_who(scenario, 1)} {verb} {counts} of {_who(scenario, 2)}"
    if rhythm.locking and len({model.has_spikes for model in circuit_of(scenario).models}) > 1:
        events = in_words(
            f"one {_EVENTS[x.regime]} of {_who(scenario, k)}" for k, x in enumerate(rhythm.neurons, 1)
        )
        return f"{events} {'take turns' if rhythm.regime in _TAKING_TURNS else 'come together'}"
    return MEANINGS_FOR_A_PAIR.get(rhythm.regime) or ", and ".join(
        f"{_who(scenario, index + 1)} {_doing(scenario, rhythm, index)}" for index in range(2)
    )


def _cautions(scenario: Scenario, rhythm: Rhythm, is_looking_further: bool) -> Iterator[str]:
    window = window_of(scenario)
    alike = copies(scenario, among=circuit_of(scenario).cells_read)
    if alike and wiring_of(scenario).sources(alike[0]) and rhythm.neurons[alike[0]].regime != one.REST:
        subject = (
            "They"
            if len(alike) == scenario.neurons
            else who_at_first([k + 1 for k in alike], circuit_of(scenario).names)
        )
        yield f"{subject} are exact copies and cannot part, so this may be unstable."
    if (
        scenario.neurons == 2
        and not scenario.cells
        and rhythm.regime not in _TAKING_TURNS
        and model_of(scenario).controls.pairing_advice
    ):
        yield model_of(scenario).controls.pairing_advice
    if window.holds_a_pulse:
        yield "A pulse falls in the measured window: a longer run leaves it out."
    elif window.late_edge_ms is not None:
        edge = model_of(scenario).units.amount(window.late_edge_ms, "ms")
        yield f"This is before a pulse starts or ends at {edge}: run longer for the rest."
    elif outlook := _outlook(scenario, rhythm, is_looking_further):
        yield outlook
    elif not rhythm.settled:
        yield "It may not have settled: try a longer run."


def _outlook(scenario: Scenario, rhythm: Rhythm, is_looking_further: bool) -> str:
    """What a longer run adds to this one."""
    if not (lasting := rhythm.lasting):
        return "Running on to see whether this lasts…" * (is_looking_further and not rhythm.settled)
    longer = f"a run of {model_of(scenario).units.long_time(lasting.end_ms)}"
    if rhythm.settled:
        return f"The numbers are the lasting ones, from {longer}." * rhythm.is_revised
    if name_lasts(rhythm) and rhythm.cohorts and rhythm.regime != one.UNDETERMINED:
        return f"{capital(longer)} has the same rhythm, but its numbers still wander."
    if not lasting.settled:
        is_alike = lasting.regime == one.UNDETERMINED or (
            (lasting.known_as or lasting.regime) == (rhythm.known_as or rhythm.regime)
            and drive_ratio(lasting) == drive_ratio(rhythm)
        )
        return f"It has not settled even in {longer}{f', which ends up {_state(lasting)}' * (not is_alike)}."
    return f"This has not settled: {longer} ends up {_ending(scenario, lasting)}."


def _state(rhythm: Rhythm) -> str:
    """To follow "ends up"."""
    state = rhythm.name if rhythm.regime in _ADJECTIVES else _ENDS_UP.get(rhythm.regime, f"in {rhythm.name}")
    state = f"as “{rhythm.known_as}”" if rhythm.known_as else state
    if not (found := rhythm.entrainment) or found.too_few_cycles:
        return state
    return f"{state} and is {'entrained ' * found.entrained}{found.name}"


def _ending(scenario: Scenario, lasting: Rhythm) -> str:
    text, lasting = _state(lasting), as_read(lasting)
    if len(lasting.neurons) > 2 and lasting.locked_groups and not lasting.known_as:
        names, is_few = circuit_of(scenario).names, len(lasting.neurons) <= FEW_NEURONS
        pattern = lasting.pattern and is_few and lasting.cohorts[0].pattern.named(names)
        text += f" ({pattern or '; '.join(group_clauses(lasting, names))})"
    elif lasting.regime == whole.ONE_SIDED:
        text += f" (only {_who(scenario, *firing_and_silent(lasting)[0])} fires)"
    if lasting.locking == (1, 1):
        numbers = readings(lasting, model=model_of(scenario))
        text += f", with a period of {numbers['period']}"
        text += f" and a lag of {numbers['lag']}" * (len(lasting.neurons) == 2)
    return text


def _answers(scenario: Scenario, rhythm: Rhythm, outcome: Outcome) -> Iterator[str]:
    """What the pulses did to the neurons that are otherwise silent."""
    silent = [index for index, neuron in enumerate(rhythm.neurons) if not neuron.fires and scenario.pulses]
    found = sorted(
        (each for index in silent for each in answers(scenario, outcome, index)), key=lambda a: a.start_ms
    )
    for answer in found[:_MOST_ANSWERS]:
        pulse = (
            "the pulse"
            if len(scenario.pulses) == 1
            else f"the pulse at {model_of(scenario).units.amount(answer.start_ms, 'ms')}"
        )
        subject = "it" if scenario.neurons == 1 else _who(scenario, answer.neuron)
        yield from _answer(answer, pulse, subject, model_of_neuron(scenario, answer.neuron - 1).has_spikes)
    if len(found) > _MOST_ANSWERS:
        yield f"The traces show the answers to {len(found) - _MOST_ANSWERS} more."


def _answer(answer: Answer, pulse: str, subject: str, has_spikes: bool) -> Iterator[str]:
    event, verb = ("spike", "fires") if has_spikes else ("active phase", "has")
    if not (answer.hyperpolarizing or answer.was_firing):
        evoked = _counted(answer.spikes_during + (answer.spikes_after or 0), event)
        yield f"{capital(pulse)} evokes {evoked}{'' if subject == 'it' else f' in {subject}'}."
        return
    if answer.spikes_during:
        yield f"During {pulse}, {subject} {verb} {_counted(answer.spikes_during, event)}."
    if answer.hyperpolarizing and answer.spikes_after is not None:
        rebound = (
            f"rebounds with {_counted(answer.spikes_after, event)}"
            if answer.spikes_after
            else "fires no rebound spike"
            if has_spikes
            else "does not rebound"
        )
        yield f"Released from {pulse}, {subject} {rebound}."


def _counted(count: int, event: str) -> str:
    return f"{count or 'no'} {event}{'s' * (count > 1)}"
