"""One run, with traces."""

from collections.abc import Callable

import numpy as np

from hco_core.base.errors import SolverError
from hco_core.model.scenario import Scenario, circuit_of
from hco_core.solver.between_steps import MOST_NUMBERS, Even, interpolated
from hco_core.solver.lane import Lane, Task
from hco_core.solver.lanes import Checkpoint, Lanes, carry_on
from hco_core.solver.outcome import Outcome, record_outcome

# From this time on (ms), keep steps this far apart (ms).
Spacings = tuple[tuple[float, float], ...]
Sampling = Spacings | Even
Solved = tuple[Outcome, np.ndarray]  # with samples, as rows of a time and each neuron's state
_MOST_AT_ONCE = 20_000  # even samples, which bounds the memory that interpolating takes


def integrate(
    scenario: Scenario,
    sampling: Sampling,
    tolerance: float | None = None,
    checkpoint: Checkpoint = carry_on,
    report: Callable[[float], None] | None = None,
) -> Solved:
    """`report` is told the share of the run that is done, at every checkpoint."""

    def reporting() -> None:
        checkpoint()
        if report:
            report(lanes.lanes[0].time_ms / scenario.duration)

    lanes: Lanes = Lanes(1, scenario, reporting)
    return lanes.run([lambda lane: record_run(lane, scenario, sampling, tolerance)])[0]


def record_run(
    lane: Lane, scenario: Scenario, sampling: Sampling, tolerance: float | None = None
) -> Task[Solved]:
    """Sampling never alters a step."""
    columns = 1 + circuit_of(scenario).sample_size
    if not isinstance(sampling, Even):
        taken = bytearray()  # which grows in place, so the traces are never held twice

        def take(more: np.ndarray) -> None:
            if not lane.shape.is_uniform and len(taken) > more.itemsize * MOST_NUMBERS:
                raise SolverError(
                    f"the traces of this circuit would hold more than {MOST_NUMBERS:,} numbers: "
                    "make the run shorter, or its samples further apart"
                )
            taken.extend(more.data)

        outcome = yield from _stepped(lane, scenario, sampling, tolerance, take)
        return outcome, np.frombuffer(taken).reshape(-1, columns)
    times_ms = sampling.times_ms(scenario)
    samples, filled = np.empty((len(times_ms), columns)), 0
    steps = samples[:0]

    def fill(more: np.ndarray) -> None:
        nonlocal steps, filled
        steps = np.concatenate([steps[-1:], more])
        reached = int(np.searchsorted(times_ms, steps[-1, 0], "right")) if len(steps) > 1 else 0
        while filled < reached:
            rows = slice(filled, filled := min(filled + _MOST_AT_ONCE, reached))
            samples[rows] = interpolated(scenario, steps, times_ms[rows])

    return (yield from _stepped(lane, scenario, ((0, 0),), tolerance, fill)), samples


def _stepped(
    lane: Lane,
    scenario: Scenario,
    spacings: Spacings,
    tolerance: float | None,
    take: Callable[[np.ndarray], None],
) -> Task[Outcome]:
    """`take` is handed the samples as they come."""

    def run_past(time_ms: float) -> Task[None]:
        lane.sample_now()
        for from_ms, spacing_ms in spacings:
            yield from lane.run_past(from_ms)
            lane.sample_every(spacing_ms)
        for _ in lane.run_past(time_ms):
            while len(lane.samples) > 1:
                take(lane.samples.pop(0))
            yield

    outcome = yield from record_outcome(lane, scenario, tolerance, run_past)
    if lane.samples[-1][-1, 0] < scenario.duration:
        lane.sample_now()
    while lane.samples:
        take(lane.samples.pop(0))
    return outcome
