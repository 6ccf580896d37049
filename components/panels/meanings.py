"""What each picture means, in one sentence of a student's words. The numbers go under the picture."""

from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import groupby

import numpy as np

from hco_core.analysis import activity, rhythm
from hco_core.analysis.locking import nearest_way
from hco_core.analysis.pattern import Names, in_words
from hco_core.mechanisms.diagram_with_branch import DiagramWithBranch
from hco_core.mechanisms.dissection import Dissection, input_name
from hco_core.mechanisms.lag_drift import LagDrift, main_stable_lags
from hco_core.mechanisms.orbit import Orbit
from hco_core.mechanisms.phase_response import NO_SHIFT, PhaseResponse
from hco_core.model.definition import Model
from hco_core.model.parameters import FEW_NEURONS
from hco_core.model.scenario import model_of
from hco_core.sweeps.rhythm_search import LagMap
from hco_core.sweeps.study import Point, Study

_MOST_NAMED = 4
_LEAST_SHARE = 0.04  # of a picture's runs; a smaller part is left out of its sentence
_ENOUGH_SETTLED = 0.25  # of the starts
_NEAR_CYCLES = 0.1
# Each regime as a noun, where its name is none or is not a student's.
_NOUNS = {
    rhythm.SILENT: "silence",
    rhythm.ONE_SIDED: "one neuron firing alone",
    rhythm.UNLOCKED: "firing out of step",
    rhythm.UNEVEN_TURNS: "uneven turns",
    rhythm.LOCKED: "firing in a fixed ratio",
    rhythm.TRAVELLING_WAVE: "a travelling wave",
    activity.SUBTHRESHOLD: "swings without spikes",
    activity.UNDETERMINED: "too few cycles to tell",
    "failed": "no result",
}


def _noun(point: Point) -> str:
    known_as = point.rhythm and point.rhythm.known_as
    return f"“{known_as}”" if known_as else _NOUNS.get(point.regime, point.regime)


def _by_share(points: Iterable[Point]) -> list[str]:
    return [noun for noun, _ in Counter(map(_noun, points)).most_common()]


def _is_too_short(found: rhythm.Rhythm) -> bool:
    return found.regime == activity.UNDETERMINED


def of_curve(model: Model, found: rhythm.Rhythm) -> str:
    both = f"One neuron's {model.roles.slow_in_words} against the other's"
    firing = len(rhythm.firing(found.neurons))
    if _is_too_short(found):
        what = (
            both
            if len(found.neurons) > 1
            else f"The neuron's voltage against its {model.roles.slow_in_words}"
        )
        return f"{what}: this run is too short to show what lasts."
    if len(found.neurons) == 1:
        shape = (
            "each loop is one cycle"
            if firing or found.period_ms
            else "no loop of spikes lasts"
            if model.has_spikes
            else "no loop through an active phase lasts"
        )
        return f"The neuron's voltage against its {model.roles.slow_in_words}: {shape}."
    if found.locking:
        return f"{both}: they go round in step."
    if found.regime == rhythm.UNLOCKED:
        return f"{both}: they keep no step, so the path wanders."
    return f"{both}: these two have no shared cycle to show."


def of_plane(model: Model, found: rhythm.Rhythm) -> str:
    if all(neuron.regime in (activity.REST, activity.BLOCKED) and neuron.settled for neuron in found.neurons):
        return (
            "V stands still on the curves of V, and each path ends where one of those meets the slow curve."
        )
    if not rhythm.firing(found.neurons):
        return "V stands still on the curves of V, and a neuron can rest only where one meets the slow curve."
    inhibition = ", and inhibition moves that curve" * (len(found.neurons) > 1)
    return f"A neuron follows the curve on which V stands still as {model.slow_symbol} drifts{inhibition}."


def of_gait(found: rhythm.Rhythm, names: Names = ()) -> str:
    if _is_too_short(found):
        return "Each bar shows when a neuron fires, and this run has too few cycles to show an order."
    if not rhythm.firing(found.neurons):
        return "A bar would show when a neuron fires, but none fires in cycles."
    if found.locking == (1, 1):
        order = f": {found.cohorts[0].pattern.named(names)}" if len(found.neurons) <= FEW_NEURONS else ""
        return f"Each bar shows when a neuron fires, and the order repeats{order}."
    return (
        f"Each bar shows when a neuron fires, and they {'keep' if found.locking else 'do not all keep'} step."
    )


def of_intervals(found: rhythm.Rhythm) -> str:
    if not rhythm.firing(found.neurons) and not _is_too_short(found):
        return "Each mark would compare one pause between spikes with the next, but no neuron keeps firing."
    return (
        "Each mark compares one pause between spikes with the next: regular firing returns to the same marks."
    )


def of_diagram(study: Study) -> str:
    axis = study.plan.axis
    symbol = axis.quantity.symbol
    if isinstance(study, DiagramWithBranch) and study.branch and study.branch.points:
        return (
            f"The line follows one exact rhythm as {symbol} changes: "
            "solid where it can last, and dashed where a nudge ends it."
        )
    if len(study.finished) < study.plan.size:
        return f"Each column of marks is one run, at its own value of {symbol}."
    stories = {
        _stretches(study.finished[first : first + axis.count])
        for first in range(0, study.plan.size, axis.count)
    }
    if len(stories) > 1:
        return f"The series pass through different rhythms as {symbol} changes, or in a different order."
    (nouns,) = stories
    if len(nouns) == 1:
        is_all = len(_by_share(study.finished)) == 1
        return f"Across this range of {symbol}, {'every' if is_all else 'nearly every'} run gives {nouns[0]}."
    if not 1 < len(nouns) <= _MOST_NAMED:
        return (
            f"The rhythm changes many times along {symbol}; the commonest is {_by_share(study.finished)[0]}."
        )
    return f"As {symbol} rises, {nouns[0]} gives way to {', then to '.join(nouns[1:])}."


def _stretches(points: Sequence[Point]) -> tuple[str, ...]:
    """The regimes of one sweep in the order of its values, without the brief ones."""
    runs = groupby(sorted(points, key=lambda point: point.value), _noun)
    lasting = (noun for noun, run in runs if len(list(run)) >= _LEAST_SHARE * len(points))
    return tuple(noun for noun, _ in groupby(lasting))


def of_map(study: Study) -> str:
    sides = f"{study.plan.x.quantity.symbol} and {study.plan.y.quantity.symbol}"
    if len(study.finished) < study.plan.size:
        return f"Each cell is one run, at its own {sides}."
    commonest, *others = _by_share(study.finished)
    if not others:
        return f"Over these ranges of {sides}, every run gives {commonest}."
    return f"Together, {sides} decide the rhythm: the commonest here is {commonest}, and next is {others[0]}."


def _doubt_about(ends: Sequence[tuple[str, Point]]) -> str:
    """Empty if enough of these starts have settled, and at least one in each of their rhythms."""
    settled = [name for name, point in ends if point.rhythm and point.rhythm.settled]
    if set(settled) == {name for name, _ in ends} and len(settled) >= _ENOUGH_SETTLED * len(ends):
        return ""
    share = f"Only {len(settled)} of {len(ends)} starts had" if settled else "No start had"
    return f"{share} settled, too few to be sure which rhythms last."


def of_pair_lags(points: Sequence[Point]) -> str:
    nouns = _by_share(points)
    if doubt := _doubt_about([(_noun(point), point) for point in points]):
        return doubt
    if len(nouns) > 1:
        return f"The start decides the rhythm: this pair can end in {in_words(nouns[:_MOST_NAMED])}."
    return f"Each line is the pair from another start{f', and all end in {nouns[0]}' if nouns else ''}."


def of_lag_map(lag_map: LagMap, is_complete: bool) -> str:
    if not is_complete:
        return "The same circuit is started in many ways, to see which rhythms it can hold."
    if doubt := _doubt_about([(each.reaches, each.point) for each in lag_map.trajectories]):
        return doubt
    locked = [each.reaches for each in lag_map.trajectories if each.point.regime != rhythm.UNLOCKED]
    if not locked:
        return "However it was started here, the neurons did not all lock, so they have no common rhythm."
    count, unlocked = len(set(locked)), len(lag_map.trajectories) - len(locked)
    if unlocked:
        rhythms = f"{count} rhythm{'s' * (count > 1)}"
        return f"The circuit reaches {rhythms}, and from {unlocked} of these starts it does not lock."
    if count == 1:
        return "However it was started here, this circuit fell into the same rhythm."
    return f"The same circuit reaches {count} different rhythms, and only its start decides which."


def of_dissection(found: Dissection) -> str:
    who, model = f"Neuron {found.cell}", model_of(found.scenario)
    if not (model.roles.slow_conductance and model.has_spikes):
        return f"The lines show where V can stay, at each level of its {model.roles.slow_in_words}."
    if found.regime == activity.BURSTING and found.inhibited:
        return (
            f"{who} moves right under {input_name(found)} or at rest, as it gets ready to rebound, "
            "and its burst carries it back."
        )
    if found.regime == activity.BURSTING:
        return f"{who} bursts because rest slowly readies it to fire, and firing uses that readiness up."
    if found.regime == activity.TONIC:
        return f"{who} stays where it can spike, so it fires without a pause."
    if found.regime == activity.UNDETERMINED:
        return "The lines show where a neuron can rest or spike, at each level of its readiness to rebound."
    return f"{who} ends up where it does not spike, and nothing carries it back."


def of_response(response: PhaseResponse) -> str:
    is_lasting = bool(np.isfinite(response.advance).any())
    shifts = response.advance if is_lasting else response.next_advance
    what = "the rhythm" if is_lasting else "the next cycle"
    if len(shifts) < response.phases:
        return "Each mark is the same brief kick, given at another moment of the cycle."
    if not np.isfinite(shifts).any():
        return "After this kick the rhythm does not come back, whenever it is given."
    delays, advances = (bool((sign * shifts > NO_SHIFT).any()) for sign in (-1, 1))
    if delays and advances:
        return f"The same kick can make {what} early or late, depending on when it comes."
    if delays or advances:
        return (
            f"This kick makes {what} {'late' if delays else 'early'}, by more at some moments than at others."
        )
    return f"This kick hardly shifts {what}."


def lag_in_words(lag: float) -> str:
    if abs(nearest_way(lag)) < _NEAR_CYCLES:
        return "firing together"
    return "taking turns" if abs(nearest_way(lag - 0.5)) < _NEAR_CYCLES else "taking uneven turns"


def of_drift(drift: LagDrift) -> str:
    ends = dict.fromkeys(lag_in_words(each.lag) for each in main_stable_lags(drift))
    effect = f"pull them into {' or '.join(ends)}" if ends else "be too small to hold them in step"
    text = f"The pushes that the neurons give each other should {effect}"
    if not (drift.starts and all(drift.starts)):
        return f"{text}."
    return f"{text}, {'and the runs agree' if drift.agrees else 'but the runs do not bear that out'}."


def of_orbit(orbit: Orbit) -> str:
    if orbit.stable:
        return (
            "After a small nudge this rhythm comes back: every way of disturbing it fades, inside the circle."
        )
    return "This rhythm cannot last: the slightest nudge grows, as the mark outside the circle shows."
