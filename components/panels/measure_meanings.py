"""What a diagram or a map says about the measure that it shows, in one sentence."""

from collections import Counter
from collections.abc import Sequence
from itertools import chain

import numpy as np

from components.panels import meanings
from hco_core.analysis.pattern import in_words
from hco_core.analysis.rhythm import cycles_ratio_text, lags_behind_first
from hco_core.mechanisms.diagram_with_branch import DiagramWithBranch
from hco_core.model.scenario import model_of
from hco_core.model.units import digits_text
from hco_core.plots.diagrams import VIEWS, lag_per_segment, values_at
from hco_core.sweeps.plans import MapPlan
from hco_core.sweeps.study import Point, Study

# The views whose marks are plain numbers, as the subject of a sentence.
_SUBJECTS = {
    "spikes": "number of spikes in a burst",
    "frequency": "frequency",
    "ratio": "ratio of the two frequencies",
    "period": "period",
    "active": "length of a burst or active phase",
}
_WOBBLE = 0.05  # of a series' range; a step back that is smaller than this does not break a trend


def of_study(study: Study, view: str) -> str:
    """For a value of a diagram's `show`, or of a map's `colour`."""
    is_a_map = isinstance(study.plan, MapPlan)
    of_rhythms = meanings.of_map(study) if is_a_map else meanings.of_diagram(study)
    has_a_branch = isinstance(study, DiagramWithBranch) and study.branch and study.branch.points
    if has_a_branch or len(points := study.measured.finished) < study.plan.size:
        return of_rhythms
    if view == "lag":
        return _of_a_chain(study) if not is_a_map and any(map(lag_per_segment, points)) else _of_lags(points)
    if view == "lyapunov":
        return _of_exponents(points)
    if view == "handover":
        return _of_handovers(points)
    if view == "ratio" and is_a_map:
        return _of_locking(points)
    if view == "voltage":
        return f"Each run has a mark at its lowest and at its highest V. {of_rhythms}"
    return _of_numbers(study, view) if view in _SUBJECTS else of_rhythms


def _share(count: int, points: Sequence[Point]) -> str:
    return "every run" if count == len(points) else f"{count} of {len(points)} runs"


def _values(point: Point, view: str, is_a_map: bool) -> list[float]:
    if is_a_map:  # whose only such colour is the period of the whole rhythm
        return [point.rhythm.period_ms] if point.rhythm and point.rhythm.period_ms else []
    neurons = range(point.scenario.neurons) if VIEWS[view].of_neuron else [None]
    return [float(value) for index in neurons for value in values_at(VIEWS[view], index, point)]


def _of_numbers(study: Study, view: str) -> str:
    is_a_map, points = isinstance(study.plan, MapPlan), study.finished
    values = [_values(point, view, is_a_map) for point in points]
    if not (every := [value for of_point in values for value in of_point]):
        return f"None of these runs has a {_SUBJECTS[view]} to show."
    low, high = digits_text(min(every), 3), digits_text(max(every), 3)
    unit = model_of(study.plan.scenario).units.suffix(VIEWS[view].unit) if VIEWS[view].unit else ""
    extent = f"is {low}{unit}" if low == high else f"lies between {low} and {high}{unit}"
    trend = "" if is_a_map or low == high else _trend(study, values)
    lacking = values.count([])
    others = f" {lacking} of the {len(points)} runs {'has' if lacking == 1 else 'have'} none." * bool(lacking)
    return f"The {_SUBJECTS[view]} {extent}{trend}.{others}"


def _trend(study: Study, values: list[list[float]]) -> str:
    """Empty unless the lowest and the highest marks of every sweep go the same way throughout."""
    count, points, directions = study.plan.axis.count, study.finished, set()
    for first in range(0, study.plan.size, count):
        cells = sorted((k for k in range(first, first + count) if values[k]), key=lambda k: points[k].value)
        for extreme in (min, max):
            directions.add(_direction(np.array([extreme(values[cell]) for cell in cells])))
    direction = directions.pop() if len(directions) == 1 else ""
    return direction and f", and {direction} with {study.plan.axis.quantity.symbol}"


def _direction(series: np.ndarray) -> str:
    if len(series) < 3 or not (extent := np.ptp(series)):
        return ""
    for word, signed in (("rises", series), ("falls", -series)):
        if (np.maximum.accumulate(signed) - signed).max() <= _WOBBLE * extent:
            return word
    return ""


def _of_a_chain(study: Study) -> str:
    values = [[lag] if lag else [] for lag in map(lag_per_segment, study.finished)]
    low, high = (f"{extreme(chain(*values)):.2g}" for extreme in (min, max))
    extent = (
        f"is {low} cycle" if low == high else f"lies between {low} and {high} cycle{_trend(study, values)}"
    )
    runs = _share(sum(map(len, values)), study.finished)
    return f"A wave runs along the chain in {runs}. The lag per segment {extent}."


def _of_lags(points: Sequence[Point]) -> str:
    lags = [lags_behind_first(point.rhythm)[1:] for point in points if point.rhythm]
    if not (steady := [each for each in lags if each and all(each)]):
        return "In none of these runs does every neuron keep step with neuron 1 at a steady lag."
    if points[0].scenario.neurons > 2:
        return f"Every neuron keeps a lag behind neuron 1 in {_share(len(steady), points)}."
    kinds = Counter(
        meanings.lag_in_words(lag.mean) if len(lag.shown) == 1 else "jumping between lags"
        for (lag,) in steady
        if lag
    )
    listed = in_words([f"{kind} in {count}" for kind, count in kinds.most_common()])
    return f"Of {len(points)} runs, the lag shows the neurons {listed}."


def _of_exponents(points: Sequence[Point]) -> str:
    if not (measured := [point.exponent for point in points if point.exponent]):
        return "The Lyapunov exponent could not be measured in any of these runs."
    chaotic = sum(exponent.chaotic for exponent in measured)
    where = _share(chaotic, points) if chaotic else "none of these runs"
    return f"The Lyapunov exponent is clearly above zero, which means chaos, in {where}."


def _of_handovers(points: Sequence[Point]) -> str:
    if not (mechanisms := Counter(point.handover for point in points if point.handover)):
        return "In none of these runs do two neurons take turns, so there is no escape or release to show."
    listed = ", then ".join(f"{name} ({count})" for name, count in mechanisms.most_common())
    return f"The pair takes turns in {_share(mechanisms.total(), points)}. The commonest ending is {listed}."


def _of_locking(points: Sequence[Point]) -> str:
    ratios = Counter(
        cycles_ratio_text(point.rhythm.cohorts) for point in points if point.rhythm and point.rhythm.locking
    )
    if not ratios:
        return "In none of these runs do the neurons lock in a fixed ratio."
    commonest, *others = (ratio for ratio, _ in ratios.most_common(3))
    which = f"most often at {commonest}, then at {in_words(others)}" if others else f"always at {commonest}"
    return f"The neurons lock in {_share(ratios.total(), points)}: {which}."
