"""The largest Lyapunov exponent.

A shadow copy of the pair starts a hair away and takes the very same steps, so their difference follows
the tangent dynamics of the whole solver, the strides across the synaptic switch included.
"""

import math
from typing import NamedTuple

import numpy as np

from hco_core.model.state import H_T, State, V
from hco_core.scenario import Scenario
from hco_core.solver.lanes import Checkpoint, Lane, Lanes, Task, carry_on

# At a plain run's tolerance, periodic bursting shows a false exponent of up to 0.4 /s.
_TOLERANCE = 1e-11
_RENORMALIZE_MS = 20.0
# The separation is that of this shift in time, far below the 3e-5 ms it takes to cross the switch,
# but never so small that round-off shows.
_SHIFT_MS, _LEAST_SEPARATION = 1e-7, 1e-8
_WEIGHTS = np.array(State(v=1, m=1, h=1, n=1, m_t=1, h_t=100, ca=0, m_kca=1), float)
_ALIGNING_SHARE = 0.2
_BLOCKS = 10
_SIGNIFICANT = 3


class Exponent(NamedTuple):
    """The largest Lyapunov exponent and its standard uncertainty, per second."""

    per_s: float
    uncertainty_per_s: float

    @property
    def chaotic(self) -> bool:
        return self.per_s > _SIGNIFICANT * self.uncertainty_per_s

    @property
    def verdict(self) -> str:
        if self.chaotic:
            return "chaotic"
        return (
            "coming to rest" if self.per_s < -_SIGNIFICANT * self.uncertainty_per_s else "zero within error"
        )

    def __str__(self) -> str:
        return f"{self.per_s:z.2f} ± {self.uncertainty_per_s:.2f} /s".replace("-", "−")


def measure_exponent(scenario: Scenario, checkpoint: Checkpoint = carry_on) -> Exponent:
    """Over the scenario's duration. Its start should already lie on the attractor."""
    lanes = Lanes(2, checkpoint)
    history: list[tuple[float, ...]] = []
    for _ in _follow(lanes.lanes[0], lanes.lanes[1], scenario, history):
        lanes.step()
    time_ms, growth, speed, v = np.transpose(history[int(_ALIGNING_SHARE * len(history)) :])
    half = len(v) // 2
    if np.ptp(v[half:]) > max(0.5, 0.8 * np.ptp(v[:half])):
        # On a lasting oscillation the separation swells and shrinks with the speed along the orbit,
        # ten thousand fold in a spike. That part has no trend, and taking it out leaves less noise.
        growth = growth - np.log(speed)
    time_s = time_ms / 1000
    blocks = np.array_split(np.arange(len(time_s)), _BLOCKS)
    means = np.array([[time_s[block].mean(), growth[block].mean()] for block in blocks])
    rates = np.diff(means[:, 1]) / np.diff(means[:, 0])
    # Differences of block means share noise, which hides a third of their variance.
    scatter = math.sqrt(1.5 * rates.var(ddof=1) / len(rates))
    # Growth by less than a factor e over the whole run cannot be told from none.
    uncertainty = math.hypot(scatter, 1 / np.ptp(time_s))
    return Exponent(float(rates.mean()), uncertainty)


def _follow(lane: Lane, shadow: Lane, scenario: Scenario, history: list[tuple[float, ...]]) -> Task[None]:
    """Adds rows of time, log growth, speed and a mix of both voltages to the history."""
    lane.load(scenario, _TOLERANCE)
    shadow.load(scenario)
    # Unequal, so that it also leads away from in-phase motion.
    direction = np.zeros_like(lane.state)
    direction[:, V], direction[:, H_T] = (0.6, -0.5 if scenario.neurons == 2 else 0.6), -0.004
    separation, growth = _LEAST_SEPARATION, 0.0
    intervals = max(10 * _BLOCKS, round(scenario.duration / _RENORMALIZE_MS))
    for until_ms in np.linspace(0, scenario.duration, intervals + 1)[1:]:
        shadow.state = lane.state + separation * direction
        for _ in lane.run_past(until_ms):
            shadow.follow(lane)
            yield
        difference = shadow.state - lane.state
        distance = float(np.linalg.norm(difference * _WEIGHTS))
        speed = float(np.linalg.norm(lane.slope * _WEIGHTS)) + 1e-300
        growth += math.log(max(distance, 1e-15) / separation)
        direction = difference / distance if distance else direction
        separation = max(_SHIFT_MS * speed, _LEAST_SEPARATION)
        history.append((lane.time_ms, growth, speed, lane.state[:, V] @ (1, 2)))
