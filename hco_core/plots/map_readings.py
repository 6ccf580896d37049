"""What a map's cell shows under each colouring: a number, or else a category, and words on hovering."""

import math

from hco_core.analysis.rhythm import cycles_ratio_text
from hco_core.plots.point_texts import entrainment_of, entrainment_text, why_no_jitter
from hco_core.sweeps.ensembles import Estimate, estimate_text
from hco_core.sweeps.rhythm_search import rhythm_title
from hco_core.sweeps.study import Point

BY_NUMBER = ("lag", "period", "jitter", "survival")
NOT_FIRING, NO_DRIVE = "no firing", "no drive"


def estimate_at(point: Point, colouring: str) -> Estimate | None:
    if not (ensemble := point.ensemble):
        return None
    most_time = next(iter(ensemble.time_in.values()), None)
    return {"jitter": ensemble.period_cv, "survival": ensemble.survival, "time": most_time}.get(colouring)


def number_at(point: Point, colouring: str) -> float:
    """NaN where there is none."""
    number = None
    if estimate := estimate_at(point, colouring):
        number = 100 * estimate.value
    elif point.rhythm and colouring == "period":
        number = point.rhythm.period_ms
    elif point.rhythm and colouring == "lag" and point.rhythm.lag_pi is not None:
        number = point.rhythm.lag_pi / 2
    return math.nan if number is None else number


def category_at(point: Point, colouring: str) -> str:
    """Empty for a cell that its number colours."""
    if colouring in BY_NUMBER and not math.isnan(number_at(point, colouring)):
        return ""
    if colouring == "time" and point.ensemble:
        return next(iter(point.ensemble.time_in), "failed")
    if not point.rhythm:
        return point.regime
    if colouring == "handover":
        return point.handover or "no turns"
    if colouring == "ratio" and point.rhythm.locking:
        return cycles_ratio_text(point.rhythm.cohorts)
    if colouring == "entrainment":
        fires = any(neuron.fires for neuron in point.rhythm.neurons)
        return found.name if (found := point.rhythm.entrainment) else NO_DRIVE if fires else NOT_FIRING
    if colouring == "jitter":
        return why_no_jitter(point)
    return f"no {colouring}" if colouring in BY_NUMBER else point.rhythm.known_as or point.regime


def hover_text(point: Point, colouring: str) -> str:
    if colouring == "time" and point.ensemble:
        shares = (f"<br>{name}: {estimate_text(share)}" for name, share in point.ensemble.time_in.items())
        return "time in" + "".join(shares)
    if colouring in ("jitter", "survival") and (ensemble := point.ensemble):
        jitter = estimate_text(ensemble.period_cv) if ensemble.period_cv else why_no_jitter(point)
        return f"<br>jitter: {jitter}<br>survival: {estimate_text(ensemble.survival)}"
    if colouring == "entrainment" and point.rhythm and (found := entrainment_of(point)):
        return f"{entrainment_text(found)}, {point.rhythm.name}"
    if point.rhythm and point.scenario.neurons > 2:
        return rhythm_title(point.rhythm)
    ending = point.handover and f"{point.handover} ({point.handover_kind})"
    return ", ".join(filter(None, [point.rhythm.name if point.rhythm else point.regime, ending]))
