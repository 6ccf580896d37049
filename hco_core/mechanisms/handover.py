"""Escape or release: the answer of the two experiments in `analysis.turns`, and its words."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from hco_core.analysis import threshold_effect, turns
from hco_core.analysis.circuit_wording import with_names
from hco_core.base.displayable import Displayable
from hco_core.base.errors import NotApplicable
from hco_core.model.scenario import Scenario, circuit_of, number_of_cell
from hco_core.model.signals import unforced
from hco_core.sweeps.engine import Engine
from hco_core.sweeps.probes import settle
from hco_core.sweeps.study import continuation

_VERDICTS = {
    turns.RELEASE: "Release: neuron {own} lets go by itself, and neuron {other} waits for that.",
    turns.ESCAPE: "Escape: neuron {other} breaks out by itself, and so ends the turn of neuron {own}.",
    turns.MUTUAL: "Mutual: neither neuron ends the turn alone, and it takes both.",
    turns.INDEPENDENT: "Independent: each neuron keeps its time whatever the other does.",
}
_KINDS = {
    threshold_effect.INTRINSIC: "It is of the intrinsic kind",
    threshold_effect.SYNAPTIC: "It is of the synaptic kind",
    threshold_effect.MIXED: "It lies between the intrinsic and the synaptic kind",
}


class Experiment(NamedTuple):
    """Times count from the start of the turn. `v_mv` has a row for each neuron."""

    delay: float  # as a share of the turn; infinite for never
    due_ms: float  # when it happens in the plain run
    t: np.ndarray
    v_mv: np.ndarray

    @property
    def is_on_time(self) -> bool:
        return self.delay < turns.ON_TIME


@dataclass(frozen=True, eq=False, repr=False)
class Handover(Displayable):
    """How a turn of neuron `cell` ends. `t` and `v_mv` are the plain run."""

    scenario: Scenario
    cell: int
    mechanism: str  # "release", "escape", "mutual" or "independent"
    cut: Experiment
    hold: Experiment
    begins_ms: float  # both experiments
    t: np.ndarray
    v_mv: np.ndarray
    kind: str  # "intrinsic", "synaptic" or "mixed"
    # The relative change of the period, over the synaptic threshold's move as a share of the swing of V.
    # None if a small move either way ends the turns.
    threshold_sensitivity: float | None
    partner: int  # the neuron that takes over

    @property
    def verdict(self) -> str:
        verdict = _VERDICTS[self.mechanism].format(own=self.cell, other=self.partner)
        return with_names(verdict, circuit_of(self.scenario).names)

    @property
    def summary(self) -> str:
        synapses = "synapses" if self.scenario.neurons > 2 else "synapse"
        return with_names(
            f"{self.verdict} With the {synapses} back onto neuron {self.cell} cut, "
            f"its turn {timing(self.cut, 'end')}. "
            f"With its inhibition held, neuron {self.partner} {timing(self.hold, 'start')}. "
            f"{_KINDS[self.kind]}: {self._effect_of_the_threshold}.",
            circuit_of(self.scenario).names,
        )

    @property
    def _effect_of_the_threshold(self) -> str:
        if (sensitivity := self.threshold_sensitivity) is None:
            return "a small move of the synaptic threshold ends the turns"
        return (
            f"moving the synaptic threshold by 1% of the swing of V changes the period by {sensitivity:.2f}%"
        )

    def __repr__(self) -> str:
        return f"<Handover. {self.summary}>"


def timing(experiment: Experiment, verb: str) -> str:
    if np.isinf(experiment.delay):
        return f"does not {verb} within {turns.PATIENCE:g} more turns"
    share = f"{abs(experiment.delay):.2f} of a turn {'late' if experiment.delay > 0 else 'early'}"
    if abs(experiment.delay) >= turns.ON_TIME:
        return f"{verb}s {share}"
    return f"{verb}s on time" + f" ({share})" * (abs(experiment.delay) >= 0.005)


def compute_handover(scenario: Scenario, cell: int | str, engine: Engine) -> Handover:
    cell = number_of_cell(scenario, cell)
    point = settle(scenario := unforced(scenario), engine)
    assert point.rhythm
    if reason := turns.why_no_turns(scenario, point.rhythm, cell - 1):
        raise NotApplicable(reason)
    other = turns.partner_of(scenario, point.rhythm, cell - 1) or 0
    found = engine.call(
        turns.experiments, continuation(point), point.rhythm.period_ms or 0.0, cell - 1, other
    )
    plain, *traces = found["traces"]
    cut, hold = (
        Experiment(np.inf if delay is None else delay, due_ms, trace[0], trace[1:])
        for delay, due_ms, trace in zip(found["delays"], found["due_ms"], traces, strict=True)
    )
    kind, sensitivity = found["kind"], found["threshold_sensitivity"]
    return Handover(
        scenario,
        cell,
        found["mechanism"],
        cut,
        hold,
        found["begins_ms"],
        plain[0],
        plain[1:],
        kind,
        sensitivity,
        other + 1,
    )
