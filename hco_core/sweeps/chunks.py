"""The work that one worker does on a few scenarios. Results are plain data, for the cache and the wire."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, TypedDict, TypeVar, final

from hco_core.analysis.exponent import PackedExponent, measure_exponent, pack_exponent
from hco_core.analysis.naming import measure_rhythm
from hco_core.analysis.rhythm import PackedRhythm, pack_rhythm
from hco_core.base.errors import NotApplicable, SolverError
from hco_core.base.version import SOLVER_VERSION
from hco_core.model.scenario import Scenario
from hco_core.solver.lane import Lane, Task
from hco_core.solver.lanes import Checkpoint, carry_on, side_by_side
from hco_core.solver.outcome import record_outcome
from hco_core.sweeps.early_stop import skip_ahead

Result = Mapping[str, Any]  # each function that returns one states its keys in a TypedDict
R = TypeVar("R", bound=Result)
Measure = Callable[[list[Any], Checkpoint], list[R]]  # of scenarios, or of arguments for a `Call`


@final
class Failure(TypedDict):
    error: str


@final
class RhythmResult(TypedDict):
    rhythm: PackedRhythm
    final_state: Sequence[float]


@final
class ExponentResult(TypedDict):
    exponent: PackedExponent


def rhythms(scenarios: list[Scenario], checkpoint: Checkpoint = carry_on) -> list[RhythmResult | Failure]:
    return side_by_side(scenarios, [partial(_rhythm, scenario) for scenario in scenarios], checkpoint)


def _rhythm(scenario: Scenario, lane: Lane) -> Task[RhythmResult | Failure]:
    try:
        outcome = yield from record_outcome(lane, scenario, skip_ahead=skip_ahead)
    except SolverError as error:
        return {"error": str(error)}
    return {"rhythm": pack_rhythm(measure_rhythm(scenario, outcome)), "final_state": outcome.final_state}


def exponents(scenarios: list[Scenario], checkpoint: Checkpoint = carry_on) -> list[ExponentResult | Failure]:
    results: list[ExponentResult | Failure] = []
    for scenario in scenarios:
        try:
            results.append({"exponent": pack_exponent(measure_exponent(scenario, checkpoint))})
        except (SolverError, NotApplicable) as error:
            results.append({"error": str(error)})
    return results


@dataclass(frozen=True)
class Call:
    """A measure that calls a function with each tuple of arguments, and then the checkpoint."""

    function: Callable[..., Result]

    @property
    def __name__(self) -> str:
        return self.function.__name__

    def __call__(self, calls: list[tuple[Any, ...]], checkpoint: Checkpoint) -> list[Any]:
        return [self._result(arguments, checkpoint) for arguments in calls]

    def _result(self, arguments: tuple[Any, ...], checkpoint: Checkpoint) -> Result:
        try:
            return self.function(*arguments, checkpoint)
        except NotApplicable as error:
            return {"reason": str(error)}
        except SolverError as error:
            return {"error": str(error)}


def on_another_machine(measure: Measure, scenarios: list[Scenario], solver_version: str) -> list[Result]:
    if solver_version != SOLVER_VERSION:
        raise SolverError("a Dask worker has another version of hco-lab: install the same one everywhere")
    return measure(scenarios, carry_on)
