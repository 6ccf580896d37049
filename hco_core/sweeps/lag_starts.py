"""Starting a circuit with its neurons at chosen phase lags."""

from collections.abc import Iterator

import numpy as np

from hco_core.analysis.rhythm import firing
from hco_core.base.errors import NotApplicable
from hco_core.model.scenario import Scenario, circuit_of, model_of, paced_ms
from hco_core.model.signals import unforced
from hco_core.model.state import resized
from hco_core.solver.single import integrate
from hco_core.sweeps.engine import Engine, Progress
from hco_core.sweeps.probes import lone_neuron, settle
from hco_core.sweeps.study import Point, compute_points

LAG_STARTS = 24
_PAIR_CYCLES, _LONGEST_PAIR_RUN_MS = 40, 30_000.0


def states_at_lags(
    scenario: Scenario, lags: np.ndarray, engine: Engine, coupled: Point | None = None
) -> tuple[list[list[float]], tuple[float, ...]]:
    """A state of the circuit for each row of `lags`, which are in cycles; and each neuron's period in ms.

    Each neuron is put on its own uncoupled cycle. If one has none, all are put on their cycles in the
    `coupled` run, where a silent neuron borrows that of the first of its model that fires. Without such
    a run, the scenario must be a pair in which both fire.
    """
    neurons, circuit = range(scenario.neurons), circuit_of(scenario)
    lones = [] if model_of(scenario).has_own_synapses else [lone_neuron(scenario, index) for index in neurons]
    cycles = [(settle(lone, engine), 0) for lone in lones]
    if not cycles or not all(_firing(point) for point, _ in cycles):
        if coupled is None:
            coupled = settle(unforced(scenario), engine)
            if len(_firing(coupled)) < 2:
                raise NotApplicable(
                    f"a phase lag needs both neurons to fire, and this pair is {coupled.regime}"
                )
        if not (active := _firing(coupled)):
            raise NotApplicable(f"a phase lag needs neurons that fire, and this circuit is {coupled.regime}")
        lenders = [
            [k for k in (index, *active) if k in active and circuit.cells[k] == circuit.cells[index]]
            for index in neurons
        ]
        if not all(lenders):
            silent = lenders.index([]) + 1
            raise NotApplicable(
                f"a phase lag needs neurons that fire, and neuron {silent} has no cycle to start on"
            )
        cycles = [(coupled, own[0]) for own in lenders]
    states, periods_ms = zip(*(_before_onset(*cycles[k], lags[:, k], engine) for k in neurons), strict=True)
    # A cell of another model has the gate of the circuit's synapses only in the circuit.
    sized = (
        [resized(row, cell.size) for row in rows.tolist()]
        for rows, cell in zip(states, circuit.cells, strict=True)
    )
    return np.hstack([*sized]).tolist(), periods_ms


def _firing(point: Point) -> list[int]:
    return firing(point.rhythm.neurons) if point.rhythm else []


def _before_onset(point: Point, index: int, lags: np.ndarray, engine: Engine) -> tuple[np.ndarray, float]:
    """One neuron's states, these fractions of its period before it starts a cycle; and that period."""
    assert point.rhythm
    before_ms, onset_ms = point.rhythm.neurons[index].onsets_ms[-2:]
    period_ms = onset_ms - before_ms
    _, samples = integrate(point.scenario, ((0, np.inf), (before_ms - 5, 0)), checkpoint=engine.checkpoint)
    rows = np.searchsorted(samples[:, 0], onset_ms - (lags + 0.02) * period_ms)
    return samples[rows, 1:][:, circuit_of(point.scenario).places_of(index)], period_ms


def compute_lags(scenario: Scenario, engine: Engine) -> Iterator[Progress[list[Point | None]]]:
    """Runs of a pair, with neuron 2 started at evenly spaced lags behind neuron 1."""
    if scenario.neurons == 1:
        raise NotApplicable("a phase lag needs two neurons")
    states, periods_ms = states_at_lags(scenario, np.outer(range(LAG_STARTS), (0, 1)) / LAG_STARTS, engine)
    duration_ms = min(
        max(scenario.duration, round(_PAIR_CYCLES * periods_ms[0], -2)),
        paced_ms(scenario, _LONGEST_PAIR_RUN_MS),
    )
    starts = [scenario.replace(initial=state, pulses=(), duration=duration_ms) for state in states]
    yield from compute_points(starts, engine)
