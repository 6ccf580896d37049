"""The rhythm of three neurons or more in plain words: each locked group, and the neurons that are in none."""

import re
from collections.abc import Iterator, Sequence

from hco_core.analysis.cohorts import Cohort, Lag
from hco_core.analysis.pattern import (
    AGAINST,
    FIRST_STEPS,
    TOGETHER,
    UNEVEN,
    WAVE,
    Names,
    in_words,
    labels,
    wave_along_segments,
)
from hco_core.analysis.readings import cycles_text
from hco_core.analysis.rhythm import TRAVELLING_WAVE, Rhythm, cohorts_of, cycles_ratio_text, firing_and_silent
from hco_core.model.parameters import FEW_NEURONS
from hco_core.model.wiring import Wiring

_LOCKED_AS = {TOGETHER: "in phase", AGAINST: "in antiphase", WAVE: "in a wave", UNEVEN: "in uneven turns"}


def capital(text: str) -> str:
    return text[0].upper() + text[1:]


def who(numbers: Sequence[int], names: Names = ()) -> str:
    """A neuron that has a name goes by that alone. Many are only counted."""
    if len(numbers) > FEW_NEURONS:
        return f"{len(numbers)} neurons"
    if names and all(names[number - 1] for number in numbers):
        return in_words(labels(numbers, names))
    return f"neuron{'s' * (len(numbers) > 1)} {in_words(labels(numbers, names))}"


def with_names(text: str, names: Names) -> str:
    """A sentence that says "neuron 2", with the name of each neuron that has one in place of that."""

    def name_of(found: re.Match[str]) -> str:
        return (names[int(found[1]) - 1] if int(found[1]) <= len(names) else None) or found[0]

    return re.sub(r"\b[Nn]euron ([1-9]\d*)\b", name_of, text)


def who_at_first(numbers: Sequence[int], names: Names) -> str:
    """To begin a sentence. A name keeps its own letter case."""
    text = who(numbers, names)
    return capital(text) if text.startswith("neuron") else text


def circuit_naming(rhythm: Rhythm, wiring: Wiring, names: Names = ()) -> str:
    """For a circuit in which two neurons or more fire."""
    pattern, is_large = rhythm.cohorts[0].pattern.named(names), len(rhythm.neurons) > FEW_NEURONS
    if is_large:
        parts = [f"{capital(rhythm.name)}: {in_brief(rhythm, names)}"]
    elif rhythm.regime == TRAVELLING_WAVE:
        parts = [f"A {rhythm.name} {pattern}"]
    elif rhythm.pattern:
        uneven = ", in uneven turns" * (rhythm.cohorts[0].pattern.kind == UNEVEN)
        parts = [f"{capital(rhythm.name)}: {pattern}{uneven}"]
    else:
        clauses = [*group_clauses(rhythm, names), *_apart(rhythm, wiring, names)]
        parts = [f"{capital(rhythm.name)}: {'; '.join(clauses)}"]
    if quiet := firing_and_silent(rhythm)[1]:
        parts.append(f"{who_at_first(quiet, names)} {'are' if len(quiet) > 1 else 'is'} silent")
    return ". ".join(parts if is_large else parts + lag_sentences(rhythm, names)) + "."


def lag_sentences(rhythm: Rhythm, names: Names) -> list[str]:
    """Without their full stops."""
    return [_lags(cohort, names) for cohort in rhythm.cohorts if len(cohort.neurons) > 1]


def in_brief(rhythm: Rhythm, names: Names) -> str:
    """Of a circuit with too many neurons to name each."""
    active, locked = firing_and_silent(rhythm)[0], rhythm.locked_groups
    if rhythm.pattern:
        groups, sharing = rhythm.cohorts[0].pattern.groups, f"{len(active)} neurons share one period"
        if wave := wave_along_segments(rhythm.lags):
            size, lag = wave
            each = f"each of {len(active) // size} segments of {size}" if size > 1 else "each"
            verb = "follows" if lag > 0 else "leads"
            return f"{sharing}, and {each} {verb} the one before by {abs(lag):.2g} cycle"
        if len(groups) == 1:
            return f"{sharing}, and fire together"
        firsts = labels([group[0] for group in groups[:FIRST_STEPS]], names)
        order = " → ".join(firsts) + " → …" * (len(groups) > FIRST_STEPS)
        if len(groups) == len(active):
            return f"{sharing}, and fire one after another ({order})"
        return f"{sharing}, and fire in {len(groups)} groups (those of {order})"
    if not locked:
        return f"{len(active)} neurons fire, and no two keep a fixed step"
    in_groups = sum(map(len, locked))
    where = "one group" if len(locked) == 1 else f"{len(locked)} separate groups"
    periods = f", with {len(rhythm.cohorts)} different periods" * (
        len(locked) == 1 and in_groups == len(active)
    )
    return f"of the {len(active)} neurons that fire, {in_groups} are locked in {where}{periods}"


def group_clauses(rhythm: Rhythm, names: Names = ()) -> Iterator[str]:
    if len(rhythm.neurons) > FEW_NEURONS:
        yield in_brief(rhythm, names)
        return
    for group in rhythm.locked_groups:
        cohorts = cohorts_of(rhythm, group)
        yield from (_one_to_one(cohort, names) for cohort in cohorts if len(cohort.neurons) > 1)
        if len(cohorts) == 2:
            first, second = cohorts
            has = "have" if len(first.neurons) > 1 else "has"
            has += f" {first.cycles} cycle{'s' * (first.cycles > 1)}"
            others = who(second.neurons, names)
            yield f"{who(first.neurons, names)} {has} for every {second.cycles} of {others}"
        elif len(cohorts) > 2:
            members = in_words("+".join(labels(cohort.neurons, names)) for cohort in cohorts)
            yield f"the cycles of neurons {members} are locked {cycles_ratio_text(cohorts)}"


def _one_to_one(cohort: Cohort, names: Names) -> str:
    kind = cohort.pattern.kind
    order = f" ({cohort.pattern.named(names)})" * (len(cohort.neurons) > 2 and kind != TOGETHER)
    return f"{who(cohort.neurons, names)} are locked {_LOCKED_AS[kind]}{order}"


def _apart(rhythm: Rhythm, wiring: Wiring, names: Names) -> Iterator[str]:
    """What does not lock: either nothing couples it, or its coupling does not hold it."""
    active, groups = firing_and_silent(rhythm)[0], rhythm.locked_groups

    def are_coupled(some: Sequence[int], others: Sequence[int]) -> bool:
        return any(wiring.can_lock(a - 1, b - 1) for a in some for b in others if b not in some)

    if len(groups) > 1:
        grouped = [number for group in groups for number in group]
        is_coupled = any(are_coupled(group, grouped) for group in groups)
        yield f"these groups {'keep no fixed step with' if is_coupled else 'are not coupled to'} each other"
    alone = [number for number in active if not any(number in group for group in groups)]
    slipping = [number for number in alone if are_coupled([number], active)]
    if slipping:
        yield f"{who(slipping, names)} keep{'s' * (len(slipping) == 1)} no fixed step with any other"
    if (free := [number for number in alone if number not in slipping]) == active:
        yield f"{who(free, names)} fire, but they are not coupled"
    elif free:
        yield f"{who(free, names)} {'are' if len(free) > 1 else 'is'} not coupled to any other that fires"


def _lags(cohort: Cohort, names: Names) -> str:
    first, *others = labels(cohort.neurons, names)
    lags = [f"{_lag(lag)} for {label}" for label, lag in zip(others, cohort.lags[1:], strict=True)]
    return f"Lag{'s' * (len(lags) > 1)} behind {first}, in cycles: {', '.join(lags)}"


def _lag(lag: Lag) -> str:
    if not lag.varies:
        return cycles_text(lag.mean)
    low, high = cycles_text(lag.low), cycles_text(lag.high)
    return f"alternately {low} and {high}" if lag.alternates else f"from {low} to {high}"
