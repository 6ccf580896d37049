"""What a diagram over many seeds says, in a sentence."""

from collections.abc import Iterator

from hco_core.analysis.readings import percent_text
from hco_core.sweeps.estimates import Estimate
from hco_core.sweeps.study import Study

Along = list[tuple[float, Estimate]]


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


def _course(along: Along) -> Iterator[str]:
    """From end to end, by way of the highest and the lowest value where those stand clear of both ends."""
    first, last = along[0], along[-1]
    extremes = (pick(along, key=lambda point: point[1].value) for pick in (min, max))
    turns = sorted(x for x in extremes if x[1].differs_from(first[1]) and x[1].differs_from(last[1]))
    if not turns and not first[1].differs_from(last[1]):
        ends = dict.fromkeys(percent_text(pick(x.value for _, x in along)) for pick in (min, max))
        yield f"shows no clear trend, at {' to '.join(ends)}"
        return
    before = first
    for point in (*turns, last):
        start = f" from {_at(first)}" * (before is first)
        yield f"{'rises' if point[1].value > before[1].value else 'falls'}{start} to {_at(point)}"
        before = point


def _at(point: tuple[float, Estimate]) -> str:
    return f"{percent_text(point[1].value)} at {point[0]:.4g}".replace("at -", "at −")
