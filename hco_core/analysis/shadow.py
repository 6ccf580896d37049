"""How fast a small disturbance grows along a run.

A shadow copy of the circuit starts a hair away and takes the very same steps, so their difference follows
the tangent dynamics of the whole solver, the strides across the synaptic switch included.
"""

import math
from typing import NamedTuple

import numpy as np

from hco_core.base.errors import SolverError
from hco_core.model.scenario import Scenario, check_fit_for, circuit_of, model_of, paced_ms
from hco_core.solver.lane import Lane, Task
from hco_core.solver.lanes import Checkpoint, Lanes
from hco_core.solver.symmetry import likeness

# At a plain run's tolerance, periodic bursting shows a false exponent of up to 0.4 /s.
_TOLERANCE = 1e-11
_RESCALE_MS, _LEAST_RESCALINGS = 20.0, 100
# The separation is that of this shift in time, far below the 3e-5 ms it takes to cross the switch,
# but never so small that round-off shows in an ordinary run.
_SHIFT_MS, _LEAST_SEPARATION = 1e-7, 1e-8
_MOST_GROWTH = 300  # between two rescalings; beyond it the shadow no longer crosses the switch with the run
_SHORTEST_MS = 1e-6
_MOST_TRIES = 10  # for each planned rescaling; growth that needs more is measured well enough by then
_NUDGES_OF_V = np.array([0.6, -0.5, 0.2, -0.3, 0.45, -0.1, 0.35, -0.65])  # no two alike
_SHRINKS_EACH_TURN = 0.93  # through those, for further neurons
_SLOW_WEIGHT = 100  # against a mV, so that the whole range of each counts alike


class Shadowed(NamedTuple):
    """Arrays have a value for each rescaling."""

    time_ms: np.ndarray
    log_growth: np.ndarray
    speed: np.ndarray
    v_mv: np.ndarray  # a mix of all voltages
    spike_records: list[np.ndarray]
    millivolt: float = 1  # what counts as a millivolt


def shadowed(scenario: Scenario, checkpoint: Checkpoint, alike: bool = False, widened: float = 1) -> Shadowed:
    """With `alike`, exact copies get the same disturbance. `widened` multiplies the separation."""
    check_fit_for(scenario, "smoothness")
    lanes = Lanes(2, scenario, checkpoint)
    lane, shadow = lanes.lanes
    circuit = circuit_of(scenario)
    direction, ranks = np.zeros(circuit.size), likeness(scenario) if alike else range(scenario.neurons)
    for model, rank, v, slow in zip(
        circuit.models, ranks, circuit.voltage_places, circuit.slow_places, strict=True
    ):
        turns, place = divmod(rank, len(_NUDGES_OF_V))
        direction[v] = _NUDGES_OF_V[place] * _SHRINKS_EACH_TURN**turns * model.units.millivolt
        direction[slow] += -0.004 * model.slow_variable.is_a_share
    history: list[tuple[float, ...]] = []
    lane.load(scenario, _TOLERANCE)
    lane.avoid_the_edge_of_stability()  # there a disturbance grows, and error control sees only the run
    shadow.load(scenario)
    for _ in _follow(lane, shadow, direction, widened, history):
        lanes.step()
    time_ms, log_growth, speed, v_mv = np.transpose(history)
    return Shadowed(
        time_ms,
        log_growth,
        speed,
        v_mv,
        [lane.spike_records(k) for k in range(scenario.neurons)],
        model_of(scenario).units.millivolt,
    )


def _follow(
    lane: Lane, shadow: Lane, direction: np.ndarray, widened: float, history: list[tuple[float, ...]]
) -> Task[None]:
    duration_ms = lane.scenario.duration
    rescalings = max(_LEAST_RESCALINGS, round(duration_ms / paced_ms(lane.scenario, _RESCALE_MS)))
    usual_ms = span_ms = duration_ms / rescalings
    circuit, weights = lane.circuit, np.ones(len(direction))
    weights[circuit.slow_places] = _SLOW_WEIGHT
    weights[[variable.is_positive for variable in circuit.variables]] = 0
    mix = np.linspace(1, 2, circuit.neurons)
    separation, growth = widened * _LEAST_SEPARATION, 0.0
    for _ in range(_MOST_TRIES * rescalings):
        if lane.time_ms >= duration_ms:
            return
        rewind = lane.bookmark()
        lane.limit_steps(span_ms / 2)  # error control sees the run alone, not a disturbance that outruns it
        shadow.state = lane.state + separation * direction
        for _ in lane.run_past(lane.time_ms + span_ms):
            shadow.follow(lane)
            yield
        difference = shadow.state - lane.state
        distance = float(np.linalg.norm(difference * weights))
        speed = float(np.linalg.norm(lane.slope * weights)) + 1e-300
        next_separation = widened * max(_SHIFT_MS * speed, _LEAST_SEPARATION)
        excess = distance / max(separation, next_separation)
        if not excess < _MOST_GROWTH and span_ms > _SHORTEST_MS:  # NaN too
            rewind()
            span_ms /= 4
            continue
        if not math.isfinite(distance):
            raise SolverError("the exponent cannot be measured: a disturbance outgrows a single step")
        growth += math.log(max(distance, 1e-15) / separation)
        direction = difference / distance if distance else direction
        separation = next_separation
        span_ms = min(2 * span_ms, usual_ms) if excess**2 < _MOST_GROWTH else span_ms
        history.append((lane.time_ms, growth, speed, lane.state[circuit.voltage_places] @ mix))
