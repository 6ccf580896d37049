"""What a picture of noisy or driven runs means, and what a part of it leaves out."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from heapq import nlargest

from components.panels import measure_meanings
from components.panels.forced_studies import summed_up
from hco_core.analysis.pattern import in_words
from hco_core.analysis.readings import percent_text
from hco_core.formats.fields import OVER_SEEDS
from hco_core.mechanisms.diagram_with_branch import DiagramWithBranch
from hco_core.model.scenario import Scenario
from hco_core.model.signals import ignored_note, ignored_words
from hco_core.plots.forcing_captions import most_forced
from hco_core.sweeps.ensemble_wording import trend_sentence
from hco_core.sweeps.ensembles import Ensemble
from hco_core.sweeps.plans import MapPlan
from hco_core.sweeps.study import Study

VIEWS = (*OVER_SEEDS, "entrainment")
_MOST_RATIOS = 4


def ignoring(text: str, subject: str, scenario: Scenario) -> str:
    """With a sentence such as "The curves ignore the noise.", if there is something to ignore."""
    return f"{text} {subject} {ignored}." if (ignored := ignored_words(scenario)) else text


def of_study(study: Study, view: str, seeds: int) -> str:
    """For a value of show or colour."""
    if view == "entrainment":
        return _of_entrainment(study)
    if view in OVER_SEEDS:
        return _over_seeds(study, view, seeds)
    scenario, plain = most_forced(study.plan), measure_meanings.of_study(study, view)
    if isinstance(study, DiagramWithBranch) and study.branch and study.branch.points:
        return f"{plain} {ignored_note(scenario)}".strip()
    if view in ("lyapunov", "handover"):
        note = ignored_note(scenario, keeps_drives=view == "lyapunov")
        return f"{plain} {note}".strip()
    return ignoring(plain, "The lines of equilibria ignore", scenario) if view == "voltage" else plain


def _span(shares: Sequence[float]) -> str:
    low, high = percent_text(min(shares)), percent_text(max(shares))
    return f"is {low} throughout" if low == high else f"ranges from {low} to {high}"


def _over_seeds(study: Study, view: str, seeds: int) -> str:
    is_a_map = isinstance(study.plan, MapPlan)
    ensembles = [point.ensemble for point in study.finished if point.ensemble]
    if not ensembles or len(summed_up(study, seeds)) < study.plan.size:
        return f"Each {'cell' if is_a_map else 'mark'} sums up many runs, which differ only in their noise."
    if view == "time":
        return _of_time(ensembles)
    if not is_a_map:
        return trend_sentence(study)
    if view == "survival":
        lasting = "still fires" if study.plan.scenario.neurons == 1 else "still take turns"
        shares = [ensemble.survival.value for ensemble in ensembles]
        who = "the neuron" if study.plan.scenario.neurons == 1 else "the neurons"
        return f"The share of runs in which {who} {lasting} at the end {_span(shares)}."
    jitters = [ensemble.period_cv.value for ensemble in ensembles if ensemble.period_cv]
    if not jitters:
        return "No cell of this map has a rhythm that lasts long enough to measure its jitter."
    return f"Where there is a rhythm, the jitter of its period {_span(jitters)}."


def _of_time(ensembles: Sequence[Ensemble]) -> str:
    shares = defaultdict[str, float](float)
    for ensemble in ensembles:
        for name, share in ensemble.time_in.items():
            shares[name] += share.value / len(ensembles)
    named = [f"“{name}” ({shares[name]:.0%})" for name in nlargest(2, shares, shares.__getitem__)]
    if not named:
        return "No run was long enough to name its rhythm."
    return f"Over all these runs, the most time is spent in {', and then in '.join(named)}."


def _of_entrainment(study: Study) -> str:
    points = study.finished
    if len(points) < study.plan.size:
        return "Each run shows whether the rhythm keeps step with the drive, and in what ratio."
    found = [point.rhythm.entrainment for point in points if point.rhythm and point.rhythm.entrainment]
    if not found:
        return "No run here has both a drive and a rhythm for it to entrain."
    ratios = Counter(each.name for each in found if each.entrained)
    if not ratios:
        return "The drive entrains the rhythm in none of these runs."
    names = [name for name, _ in ratios.most_common(_MOST_RATIOS)]
    share = f"The rhythm keeps step with the drive in {ratios.total()} of {len(points)} runs"
    if len(names) == 1:
        return f"{share}, always at {names[0]}."
    return f"{share}: most often at {names[0]}, then at {in_words(names[1:])}."
