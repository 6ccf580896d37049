"""A run with delays that goes on from another, and so takes over the signals that were on their way."""

import numpy as np

from hco_core.model.scenario import Scenario, circuit_of
from hco_core.solver import layout
from hco_core.solver.circuit_lane import CircuitLane
from hco_core.solver.lanes import Checkpoint, Lanes, carry_on
from hco_core.solver.single import Sampling, Solved, record_run

_DELAYS_KEPT = 2  # so that a delay can grow between two runs


def integrate_onward(
    scenario: Scenario, sampling: Sampling, past: np.ndarray, checkpoint: Checkpoint = carry_on
) -> tuple[Solved, float, np.ndarray]:
    """Returns the run, how many ms of the past it knew, and the past for the run after it.

    `past` is flat, and holds the records of `history.py` with times that end at 0. One that does not fit the
    circuit, such as an empty one, leaves the run without a past.
    """
    lanes: Lanes = Lanes(1, scenario, checkpoint)
    (lane,), kernel = lanes.lanes, lanes.kernel(1)
    assert isinstance(lane, CircuitLane)
    lane.known_past_ms = kernel.begin_after(past)
    (solved,) = lanes.run([lambda lane: record_run(lane, scenario, sampling)])
    kept_ms = _DELAYS_KEPT * circuit_of(scenario).longest_delay_ms
    return solved, lane.known_past_ms, kernel.latest_past(int(lane.rows[layout.RECORD, 0]), kept_ms)
