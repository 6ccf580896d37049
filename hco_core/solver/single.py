"""One run, with traces."""

from collections.abc import Callable

import numpy as np

from hco_core.model.state import STATE_SIZE
from hco_core.scenario import Scenario
from hco_core.solver.between_steps import Even, interpolated
from hco_core.solver.lane import TOLERANCE, Task
from hco_core.solver.lanes import Checkpoint, Lanes, carry_on
from hco_core.solver.outcome import Outcome, record_outcome

# From this time on (ms), keep steps this far apart (ms).
Spacings = tuple[tuple[float, float], ...]
Sampling = Spacings | Even
_MOST_AT_ONCE = 20_000  # even samples, which bounds the memory that interpolating takes


def integrate(
    scenario: Scenario, sampling: Sampling, tolerance: float = TOLERANCE, checkpoint: Checkpoint = carry_on
) -> tuple[Outcome, np.ndarray]:
    """The outcome, and samples as rows of a time and each neuron's state. Sampling never alters a step."""
    if not isinstance(sampling, Even):
        pieces: list[np.ndarray] = []
        return _stepped(scenario, sampling, tolerance, checkpoint, pieces.append), np.concatenate(pieces)
    times_ms = sampling.times_ms(scenario)
    samples, filled = np.empty((len(times_ms), 1 + scenario.neurons * STATE_SIZE)), 0
    steps = samples[:0]

    def fill(more: np.ndarray) -> None:
        nonlocal steps, filled
        steps = np.concatenate([steps[-1:], more])
        reached = int(np.searchsorted(times_ms, steps[-1, 0], "right")) if len(steps) > 1 else 0
        while filled < reached:
            rows = slice(filled, filled := min(filled + _MOST_AT_ONCE, reached))
            samples[rows] = interpolated(scenario, steps, times_ms[rows])

    return _stepped(scenario, ((0, 0),), tolerance, checkpoint, fill), samples


def _stepped(
    scenario: Scenario,
    spacings: Spacings,
    tolerance: float,
    checkpoint: Checkpoint,
    take: Callable[[np.ndarray], None],
) -> Outcome:
    """`take` is handed the samples as they come."""
    lanes = Lanes(1, checkpoint, scenario.neurons)
    lane, changes = lanes.lanes[0], list(spacings)

    def run_past(time_ms: float) -> Task[None]:
        if not lanes.samples:
            lanes.sample_now()
        while changes and changes[0][0] < time_ms:
            yield from lane.run_past(changes[0][0])
            lanes.spacing_ms = changes.pop(0)[1]
        for _ in lane.run_past(time_ms):
            while len(lanes.samples) > 1:
                take(lanes.samples.pop(0))
            yield

    (outcome,) = lanes.run([lambda lane: record_outcome(lane, scenario, tolerance, run_past)])
    if lanes.samples[-1][-1, 0] < scenario.duration:
        lanes.sample_now()
    for piece in lanes.samples:
        take(piece)
    return outcome
