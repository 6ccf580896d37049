"""What a diagram over many seeds says, in a sentence."""

from collections.abc import Iterator
from itertools import pairwise

from hco_core.analysis.readings import percent_text
from hco_core.model.units import digits_text
from hco_core.sweeps.estimates import Estimate
from hco_core.sweeps.study import Study

Along = list[tuple[float, Estimate]]
_MOST_TURNS = 4  # with both ends; more would not fit a sentence


def trend_sentence(study: Study) -> str:
    """How survival and jitter change along the axis, in its first series. Empty until all runs are done."""
    points = study.finished[: study.plan.axis.count]
    seeds = {point.ensemble.seeds if point.ensemble else 0 for point in points if not point.error}
    if len(study.finished) < study.plan.size or len(seeds) != 1 or not min(seeds):
        return ""
    ensembles = [(point.value, point.ensemble) for point in points if point.ensemble]
    verb = "fires" if study.plan.scenario.neurons == 1 else "takes turns"
    subjects = {
        f"the share that still {verb} at the end": [(x, each.survival) for x, each in ensembles],
        "the jitter of the period": [
            (x, cv) for x, each in ensembles if (cv := each.period_cv) and cv.low < cv.high
        ],
    }
    clauses = [f"{subject} {', then '.join(_course(along))}" for subject, along in subjects.items() if along]
    first = " in the first series" * (len(study.plan.series) > 1)
    runs = f"{min(seeds)} run{'s' * (min(seeds) > 1)}"
    return f"As {study.plan.axis.quantity.symbol} grows{first}, {'; '.join(clauses)} ({runs} a point)."


def _turning_points(along: Along) -> Along:
    """The ends of each rise and each fall. Two values differ only where their intervals lie apart."""
    turns: Along = []
    for place, point in enumerate(along):
        if not turns:
            unlike = [earlier for earlier in along[:place] if earlier[1].differs_from(point[1])]
            turns = [unlike[0], point] if unlike else []
            continue
        (_, start), (_, end), (_, now) = *turns[-2:], point
        goes_on = (now.value - end.value) * (end.value - start.value)
        if goes_on > 0 and now.differs_from(start):
            turns[-1] = point
        elif goes_on < 0 and now.differs_from(end):
            turns.append(point)
    return turns


def _course(along: Along) -> Iterator[str]:
    turns = _turning_points(along)
    ends = dict.fromkeys(percent_text(pick(x.value for _, x in along)) for pick in (min, max))
    if not turns:
        yield f"shows no clear trend, at {' to '.join(ends)}"
    elif len(turns) > _MOST_TURNS:
        yield f"rises and falls several times, between {' and '.join(ends)}"
    else:
        for before, point in pairwise(turns):
            start = f" from {_at(before)}" * (before is turns[0])
            yield f"{'rises' if point[1].value > before[1].value else 'falls'}{start} to {_at(point)}"


def _at(point: tuple[float, Estimate]) -> str:
    return f"{percent_text(point[1].value)} at {digits_text(point[0], 4)}".replace("at -", "at −")
