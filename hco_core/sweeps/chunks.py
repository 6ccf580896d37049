"""The work that one worker does on a few scenarios. Results are plain data, for the cache and the wire."""

from collections.abc import Callable
from functools import partial
from typing import Any

from hco_core.analysis.exponent import measure_exponent, pack_exponent
from hco_core.analysis.rhythm import measure_rhythm, pack_rhythm
from hco_core.errors import SolverError
from hco_core.scenario import Scenario
from hco_core.solver.lane import Lane, Task
from hco_core.solver.lanes import Checkpoint, Lanes, carry_on, native_lane_count
from hco_core.solver.outcome import record_outcome
from hco_core.sweeps.early_stop import skip_ahead
from hco_core.version import SOLVER_VERSION

Result = dict[str, Any]
Measure = Callable[[list[Scenario], Checkpoint], list[Result]]


def rhythms(scenarios: list[Scenario], checkpoint: Checkpoint = carry_on) -> list[Result]:
    neurons = max(scenario.neurons for scenario in scenarios)
    lanes = Lanes(native_lane_count(neurons) if len(scenarios) > 1 else 1, checkpoint, neurons)
    return lanes.run(partial(_rhythm, scenario) for scenario in scenarios)


def _rhythm(scenario: Scenario, lane: Lane) -> Task[Result]:
    try:
        outcome = yield from record_outcome(lane, scenario, skip_ahead=skip_ahead)
    except SolverError as error:
        return {"error": str(error)}
    return {"rhythm": pack_rhythm(measure_rhythm(scenario, outcome)), "final_state": outcome.final_state}


def exponents(scenarios: list[Scenario], checkpoint: Checkpoint = carry_on) -> list[Result]:
    results: list[Result] = []
    for scenario in scenarios:
        try:
            results.append({"exponent": pack_exponent(measure_exponent(scenario, checkpoint))})
        except SolverError as error:
            results.append({"error": str(error)})
    return results


def on_another_machine(measure: Measure, scenarios: list[Scenario], solver_version: str) -> list[Result]:
    if solver_version != SOLVER_VERSION:
        raise SolverError("a Dask worker has another version of hco-lab: install the same one everywhere")
    return measure(scenarios, carry_on)
