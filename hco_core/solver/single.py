"""One run, with traces."""

import numpy as np

from hco_core.scenario import Scenario
from hco_core.solver.lane import TOLERANCE, Task
from hco_core.solver.lanes import Checkpoint, Lanes, carry_on
from hco_core.solver.outcome import Outcome, record_outcome

# From this time on (ms), keep samples this far apart (ms).
Sampling = tuple[tuple[float, float], ...]


def integrate(
    scenario: Scenario, sampling: Sampling, tolerance: float = TOLERANCE, checkpoint: Checkpoint = carry_on
) -> tuple[Outcome, np.ndarray]:
    """The outcome, and samples as rows of a time and each neuron's state. Sampling never alters a step."""
    lanes = Lanes(1, checkpoint, scenario.neurons)
    lane, changes = lanes.lanes[0], list(sampling)

    def run_past(time_ms: float) -> Task[None]:
        if not lanes.samples:
            lanes.sample_now()
        while changes and changes[0][0] < time_ms:
            yield from lane.run_past(changes[0][0])
            lanes.spacing_ms = changes.pop(0)[1]
        yield from lane.run_past(time_ms)

    (outcome,) = lanes.run([lambda lane: record_outcome(lane, scenario, tolerance, run_past)])
    if lanes.samples[-1][-1, 0] < scenario.duration:
        lanes.sample_now()
    return outcome, np.concatenate(lanes.samples)
