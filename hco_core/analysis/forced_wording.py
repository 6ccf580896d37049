"""What noise and a drive add to the sentence about a rhythm."""

from collections.abc import Iterator

from hco_core.analysis.entrainment import Entrainment
from hco_core.analysis.locking import phases
from hco_core.analysis.readings import cycles_text, percent_text
from hco_core.analysis.rhythm import SILENT, Rhythm
from hco_core.model.scenario import Scenario, model_of
from hco_core.model.signals import acting_drives, is_noisy
from hco_core.solver.outcome import Outcome


def forcing_sentences(scenario: Scenario, rhythm: Rhythm, outcome: Outcome) -> Iterator[str]:
    if is_noisy(scenario):
        yield from _jitter(scenario, rhythm, outcome)
    if rhythm.entrainment:
        yield _entrainment(scenario, rhythm.entrainment)


def _jitter(scenario: Scenario, rhythm: Rhythm, outcome: Outcome) -> Iterator[str]:
    if rhythm.period_cv is not None:
        cycles = next(neuron.onsets_ms for neuron in rhythm.neurons if neuron.fires)
        count = int((cycles >= rhythm.transient_ms).sum()) - 1
        lag = "" if rhythm.lag_jitter is None else f" and the lag by {rhythm.lag_jitter:.2g} cycles"
        period = percent_text(rhythm.period_cv)
        yield f"In this noise the period jitters by {period}{lag}, over {count} cycles."
    if scenario.neurons == 2 and rhythm.locking == (1, 1) and (gained := _cycles_gained(rhythm)):
        cycles_gained = f"{abs(gained)} cycle{'s' * (abs(gained) > 1)}"
        yield f"It slips now and then: neuron {1 if gained > 0 else 2} gains {cycles_gained}."
    last_ms = max(train.max(initial=0) for train in outcome.spikes)
    if rhythm.regime == SILENT and last_ms:
        model = model_of(scenario)
        yield f"The last {model.event} was at {model.units.amount(last_ms, 'ms', '.0f')}."


def _cycles_gained(rhythm: Rhythm) -> int:
    """By neuron 1 of a pair on neuron 2."""
    first, second = (neuron.onsets_ms for neuron in rhythm.neurons)
    phase = phases(first, second[second >= rhythm.transient_ms])
    return round(phase[-1] - phase[0]) - (len(phase) - 1) if len(phase) else 0


def _entrainment(scenario: Scenario, found: Entrainment) -> str:
    drive = "the drive"
    if len({each.period_ms for each in acting_drives(scenario)}) > 1:
        period = model_of(scenario).units.amount(found.drive_period_ms, "ms")
        drive = f"the drive of period {period}" if found.entrained else "any of the drives"
    if found.too_few_cycles:
        return f"There are too few cycles to tell whether it is entrained by {drive}."
    if not found.ratio or found.phase is None:
        return f"It is not entrained by {drive}."
    own, driven = found.ratio
    subject = "it" if scenario.neurons == 1 else f"neuron {found.neuron}"
    phase = f"at phase {cycles_text(found.phase)} of the sine"
    if own == driven:
        return f"It is entrained 1:1 by {drive}: {subject} begins each cycle {phase}."
    counts = f"{own} cycle{'s' * (own > 1)} for every {driven} of the drive"
    begins = "the earliest begins" if own > 1 else "begins it"
    return f"It is entrained {found.name} by {drive}: {subject} has {counts}, and {begins} {phase}."
