"""Looking further: where a run cannot tell whether its rhythm lasts, the same run made longer can."""

from collections.abc import Callable
from dataclasses import replace
from math import isclose
from typing import Any

from hco_core.analysis.activity import Activity
from hco_core.analysis.locking import nearest_way
from hco_core.analysis.rhythm import Rhythm, are_named_alike, as_read
from hco_core.analysis.trends import LAG_WITHIN, PERIOD_WITHIN, Evidence
from hco_core.analysis.window import window_of
from hco_core.model.scenario import Scenario, circuit_of, model_of, paced_ms
from hco_core.model.signals import is_noisy

_FURTHER_MS = (12_000, 60_000)
# A shorter run is not about the rhythm, and a longer one would have to be solved again for little gain.
_SHORTEST_MS, _LONGEST_MS = 1000, 60_000
_GOOD_ENOUGH = 0.25  # of the tolerances: a run this near the lasting numbers keeps its own


def longer_runs(scenario: Scenario, rhythm: Rhythm) -> list[Scenario]:
    """Those to try in turn. They start from t = 0, so even in chaos they are what a longer duration shows."""
    if any(model.numerics.has_a_clock for model in circuit_of(scenario).parts):
        # A longer run may hold another stimulus.
        return []
    if is_noisy(scenario):  # it never repeats, and what a longer run ends in is a matter of chance
        return []
    is_open = rhythm.evidence < Evidence.REPEATING and window_of(scenario).late_edge_ms is None
    shortest_ms = min(paced_ms(scenario, _SHORTEST_MS), model_of(scenario).duration_ms)
    if not is_open or not shortest_ms <= scenario.duration <= paced_ms(scenario, _LONGEST_MS):
        return []
    # A pulse that starts or ends after the run would make it another experiment.
    pulses = [pulse for pulse in scenario.pulses if pulse.neuron <= scenario.neurons]
    edges_ms = [ms for pulse in pulses for ms in (pulse.start_ms, pulse.end_ms) if ms >= scenario.duration]
    durations_ms = (scenario.duration + paced_ms(scenario, further_ms) for further_ms in _FURTHER_MS)
    return [
        scenario.replace(duration=ms)
        for ms in durations_ms
        if ms <= min([*edges_ms, model_of(scenario).duration.high])
    ]


def looked_further(
    scenario: Scenario, rhythm: Rhythm, measure: Callable[[Scenario], Rhythm | None]
) -> Rhythm:
    """The run's own rhythm, with `lasting`. If that has the same name and has settled, so has this one.

    `measure` gives the rhythm of a single run, or None if the solver fails.
    """
    lasting = None
    for longer in longer_runs(scenario, rhythm):
        if (found := measure(longer)) is None:
            break
        lasting = found
        if lasting.evidence == Evidence.REPEATING:
            break
    return _checked_against(rhythm, lasting) if lasting else rhythm


def _checked_against(rhythm: Rhythm, lasting: Rhythm) -> Rhythm:
    pairs = list(zip(rhythm.neurons, lasting.neurons, strict=True))
    if not (lasting.settled and are_named_alike(rhythm, lasting)):
        neurons = tuple(
            replace(own, evidence=later.evidence if _is_unchanged(own, later) else Evidence.CHANGING)
            for own, later in pairs
        )
        return replace(rhythm, evidence=Evidence.CHANGING, neurons=neurons, lasting=lasting)
    if _numbers_agree(rhythm, lasting, _GOOD_ENOUGH):
        neurons = tuple(replace(own, evidence=later.evidence) for own, later in pairs)
        return replace(rhythm, evidence=lasting.evidence, neurons=neurons, lasting=lasting)
    neurons = tuple(
        replace(
            own,
            evidence=later.evidence,
            period_ms=later.period_ms,
            duty_cycle=later.duty_cycle,
            active_ms=later.active_ms,
        )
        for own, later in pairs
    )
    lent: dict[str, Any] = {"evidence": lasting.evidence, "neurons": neurons, "cohorts": lasting.cohorts}
    lent |= {"entrainment": lasting.entrainment, "regime": lasting.regime}
    return replace(rhythm, lasting=lasting, is_revised=not _numbers_agree(rhythm, lasting), **lent)


def name_lasts(rhythm: Rhythm) -> bool:
    """Also where the numbers do not, as in chaos whose mean period is still uncertain."""
    return are_named_alike(rhythm, rhythm.lasting) if rhythm.lasting else rhythm.settled


def _numbers_agree(own: Rhythm, lasting: Rhythm, share: float = 1) -> bool:
    """Within this share of the tolerances."""
    ours, theirs = ((x.entrainment and x.entrainment.phase) or 0 for x in (own, lasting))
    if abs(nearest_way(ours - theirs)) > share * LAG_WITHIN:
        return False
    own, lasting = as_read(own), as_read(lasting)
    cohorts = zip(own.cohorts, lasting.cohorts, strict=True)
    lags = (pair for one, other in cohorts for pair in zip(one.lags, other.lags, strict=True))
    return all(
        abs(nearest_way(one.mean - other.mean)) <= share * LAG_WITHIN and one.mean_occurs == other.mean_occurs
        for one, other in lags
    ) and all(_is_unchanged(*pair, share) for pair in zip(own.neurons, lasting.neurons, strict=True))


def _is_unchanged(own: Activity, later: Activity, share: float = 1) -> bool:
    same_period = isclose(own.period_ms or 0, later.period_ms or 0, rel_tol=share * PERIOD_WITHIN)
    return own.regime == later.regime and same_period
