"""How diagrams and maps word what many seeds gave at a point, and its entrainment."""

from hco_core.analysis.entrainment import Entrainment
from hco_core.model.scenario import Scenario
from hco_core.model.signals import is_noisy
from hco_core.sweeps.study import Point, Study

NO_PERIOD, NO_NOISE = "no period", "no noise"
FORCED_MEASURES = {
    "jitter": "Jitter under noise",
    "survival": "Survival under noise",
    "time": "Time in each rhythm",
    "entrainment": "Entrainment",
}


def why_no_jitter(point: Point) -> str:
    return NO_PERIOD if is_noisy(point.scenario) else NO_NOISE


def survival_words(scenario: Scenario) -> str:
    return "Still fires at the end" if scenario.neurons == 1 else "Still takes turns at the end"


def seeds_in(study: Study) -> int:
    """The most that any point has had."""
    return max((point.ensemble.seeds for point in study.finished if point.ensemble), default=0)


def seeds_text(study: Study) -> str:
    """While they come in, some points have had more than others."""
    counts = sorted({point.ensemble.seeds for point in study.finished if point.ensemble})
    return f"{' to '.join(map(str, counts[:1] + counts[1:][-1:]))} seed{'s' * (counts != [1])}"


def entrainment_of(point: Point) -> Entrainment | None:
    return point.rhythm.entrainment if point.rhythm else None


def slips(point: Point) -> bool:
    """Past its drive. Such a rhythm always wanders, so it is no news that it has not settled."""
    return bool((found := entrainment_of(point)) and not found.entrained and not found.too_few_cycles)


def entrainment_text(found: Entrainment) -> str:
    return found.name if found.phase is None else f"{found.name} at phase {found.phase:.2f}"
