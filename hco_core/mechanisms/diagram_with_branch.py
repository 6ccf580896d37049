"""A diagram of many runs, with a branch of orbits along the same axis."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

from hco_core.base.errors import NotApplicable
from hco_core.mechanisms.branch import OrbitBranch, compute_branch
from hco_core.mechanisms.family import Span
from hco_core.sweeps.engine import Engine, Progress
from hco_core.sweeps.plans import SweepPlan
from hco_core.sweeps.study import Study, compute_study

_SHARE_OF_THE_RUNS = 0.3  # of the progress bar


@dataclass(frozen=True)
class DiagramWithBranch(Study):
    """An orbit's cell is its place on the branch, counted on from the last of the runs."""

    branch: OrbitBranch | None = None
    reason: str = ""  # why there is no branch

    @property
    def summary(self) -> str:
        return (
            self.branch.summary
            if self.branch
            else self.reason and f"{self.reason[0].upper()}{self.reason[1:]}."
        )


def compute_diagram_with_branch(
    plan: SweepPlan,
    engine: Engine,
    with_exponents: bool,
    period_ms: float | None,
    most_work_s: float = math.inf,
    with_handovers: bool = False,
) -> Iterator[Progress[DiagramWithBranch]]:
    for runs in compute_study(plan, engine, with_exponents, with_handovers):
        study = DiagramWithBranch(plan, runs.result.points, runs.result.unmeasured)
        yield Progress(_SHARE_OF_THE_RUNS * runs.done / runs.total * plan.size, plan.size, study)
    span = Span(plan.axis.name, plan.axis.start, plan.axis.stop, plan.axis.model, plan.axis.own)
    try:
        for orbits in compute_branch(plan.scenario, span, engine, period_ms, most_work_s):
            share = _SHARE_OF_THE_RUNS + (1 - _SHARE_OF_THE_RUNS) * orbits.done / orbits.total
            yield Progress(share * plan.size, plan.size, replace(study, branch=orbits.result))
    except NotApplicable as error:
        yield Progress(plan.size, plan.size, replace(study, reason=str(error)))
