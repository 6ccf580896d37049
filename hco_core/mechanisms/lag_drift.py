"""How the lag of two weakly coupled neurons drifts: predicted from each one alone, and simulated.

The prediction is the first-order phase reduction. Each neuron's input, as it would be if both kept to
their own orbits, is weighted by its infinitesimal phase response and averaged over a cycle.
"""

from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from functools import reduce
from typing import Any, NamedTuple

import numpy as np

from hco_core.analysis.activity import UNDETERMINED
from hco_core.analysis.locking import nearest_way
from hco_core.analysis.readings import lag_text
from hco_core.analysis.rhythm import Rhythm, firing, lag_history
from hco_core.base.cached_property import cached_property
from hco_core.base.displayable import Displayable
from hco_core.base.errors import NotApplicable
from hco_core.mechanisms.coordinates import coordinates_for
from hco_core.mechanisms.family import Family
from hco_core.mechanisms.orbit import Orbit, nodes_of, onset_ms
from hco_core.mechanisms.orbit_search import find_orbit
from hco_core.mechanisms.shooting import mesh_from, shoot
from hco_core.model.coupling import Inputs, coupling
from hco_core.model.scenario import (
    Scenario,
    check_fit_for,
    circuit_of,
    model_of_neuron,
    wiring_of,
)
from hco_core.model.signals import unforced
from hco_core.model.slopes import inputs_to
from hco_core.model.state import V
from hco_core.solver.lanes import Checkpoint
from hco_core.sweeps.engine import Engine, Progress
from hco_core.sweeps.lag_starts import LAG_STARTS, compute_lags
from hco_core.sweeps.probes import lone_neuron
from hco_core.sweeps.study import Point

_BINS, _SHOWN_EVERY = 2**14, 8
_AGREE_WITHIN, _SAME_LAG = 0.025, 0.01  # cycles
_LEAST_STATED = 0.0051  # cycles; a closer agreement would be rounded to 0
_SUBSTEPS = 4
# Beyond this ratio of periods the lag moves half a turn in each cycle, and so has no direction.
_LIKE_PERIODS = 1.5
_STEADY_WITHIN, _STEADY_CYCLES = 0.02, 6  # a lag that has ended keeps within so many cycles, for so many
_WIDE_BASIN, _MOST_NAMED = 0.05, 3


class LockedLag(NamedTuple):
    lag: float
    stable: bool
    basin: float  # the share of starting lags that it draws in


@dataclass(frozen=True, eq=False, repr=False)
class LagDrift(Displayable):
    """Lags are in cycles, of neuron 2 behind neuron 1. `drift` is the predicted change in each cycle."""

    scenario: Scenario
    lag: np.ndarray
    drift: np.ndarray
    locked: tuple[LockedLag, ...]
    starts: list[Point | None] = field(default_factory=list)  # the simulated runs

    @cached_property
    def simulated(self) -> dict[int, np.ndarray]:
        """By its start, the lag in every cycle of each run in which both neurons fire at like rates."""
        found = {
            k: lag_history(point.rhythm)[:, 1]
            for k, point in enumerate(self.starts)
            if point and point.rhythm and not _why_no_lag(point.rhythm)
        }
        return {k: lags for k, lags in found.items() if len(lags) > 1 and np.isfinite(lags).all()}

    @cached_property
    def ends(self) -> dict[int, float]:
        """By its start, the last lag of each run in which it has stopped moving."""
        return {
            k: float(lags[-1])
            for k, lags in self.simulated.items()
            if np.ptp(np.unwrap(lags[-_STEADY_CYCLES:], period=1)) < _STEADY_WITHIN
        }

    @cached_property
    def disagreement(self) -> float | None:
        """The median distance, in cycles, between where a run ends and where the prediction takes its start.

        A lag that slips for ever is compared for each turn that it makes.
        """
        misses = []
        for lags in self.simulated.values():
            lag, travelled = lags[0], np.unwrap(lags, period=1)[-1] - lags[0]
            for _ in range(_SUBSTEPS * (len(lags) - 1)):
                lag += np.interp(lag % 1, self.lag, self.drift) / _SUBSTEPS
            miss = lag - lags[0] - travelled
            misses.append(
                abs(nearest_way(miss))
                if self.locked and abs(travelled) < 1.5
                else abs(miss) / max(abs(travelled), 1)
            )
        return float(np.median(misses)) if misses else None

    @property
    def agrees(self) -> bool:
        """Whether most runs have a lag, and it goes as predicted."""
        most_have_one = 2 * len(self.simulated) > sum(map(bool, self.starts))
        return most_have_one and self.disagreement is not None and self.disagreement < _AGREE_WITHIN

    @property
    def summary(self) -> str:
        return drift_summary(self, _in_pi)

    def __repr__(self) -> str:
        return f"<LagDrift. {self.summary}>"


def _in_pi(cycles: float) -> str:
    return f"{lag_text(2 * cycles)}π"


def main_stable_lags(drift: LagDrift) -> list[LockedLag]:
    """Those that draw in more than a few starts, the widest first."""
    stable = sorted((each for each in drift.locked if each.stable), key=lambda each: -each.basin)
    return [each for each in stable[:_MOST_NAMED] if each.basin > _WIDE_BASIN] or stable[:1]


def drift_summary(drift: LagDrift, written: Callable[[float], str]) -> str:
    """`written` gives a lag, which is in cycles, as text with a unit."""
    wide = main_stable_lags(drift)
    predicted = f"settles at {' or '.join(written(each.lag) for each in wide)}"
    predicted += ", or from a few starts elsewhere" * (sum(each.stable for each in drift.locked) > len(wide))
    text = f"Weak coupling predicts that the lag {predicted if wide else 'slips for ever'}."
    if not any(drift.starts):
        return text
    return " ".join([text, *_simulated_sentences(drift, written), _verdict(drift, written)])


def _simulated_sentences(drift: LagDrift, written: Callable[[float], str]) -> list[str]:
    runs = [point for point in drift.starts if point]
    reasons = Counter(_why_no_lag(point.rhythm) if point.rhythm else "the solver fails" for point in runs)
    lagless = [
        f"{why} from {count} of {len(runs)} starts, so there is no lag"
        for why, count in reasons.most_common()
        if why
    ]
    clauses = [f"it {_outcome(drift, written)} {len(runs)} starts"] if drift.simulated else []
    clauses = [*clauses, *lagless] or ["the runs are too short to show a lag"]
    return [f"Simulated, {clauses[0]}.", *(f"{each[0].upper()}{each[1:]}." for each in clauses[1:])]


def _outcome(drift: LagDrift, written: Callable[[float], str]) -> str:
    ends, moving = np.array(list(drift.ends.values())), len(drift.simulated) - len(drift.ends)
    if moving > len(ends):
        return f"keeps changing from {moving} of"
    near = (abs(nearest_way(ends - ends[:, None])) < _SAME_LAG).sum(axis=1)
    if 2 * near.max() < len(drift.simulated):
        return f"comes to no one value from {len(drift.simulated)} of"
    return f"ends at {written(ends[near.argmax()])} from {near.max()} of"


def _verdict(drift: LagDrift, written: Callable[[float], str]) -> str:
    if drift.disagreement is not None and drift.agrees:
        where = " where there is one" * (len(drift.simulated) < sum(map(bool, drift.starts)))
        return f"They agree within {written(max(drift.disagreement, _LEAST_STATED))}{where}."
    both_fire = all(p.rhythm and len(firing(p.rhythm.neurons)) == 2 for p in drift.starts if p)
    if both_fire and not drift.simulated and not drift.locked:
        return "So there is nothing to compare."
    miss = drift.disagreement or 0
    size = f" by {written(miss)}" * (_AGREE_WITHIN <= miss < 0.1)
    return f"They disagree{size}: the prediction holds only for weak coupling and like neurons."


def _why_no_lag(rhythm: Rhythm) -> str | None:
    """A lag is how far each cycle of neuron 2 follows one of neuron 1, so it needs about one of each."""
    if quiet := [k for k, neuron in enumerate(rhythm.neurons, 1) if not neuron.fires]:
        if any(rhythm.neurons[k - 1].regime == UNDETERMINED for k in quiet):
            return "there are too few cycles"
        return f"neuron {quiet[0]} is silent" if len(quiet) == 1 else "both neurons are silent"
    if rhythm.locking and rhythm.locking != (1, 1):
        return f"the pair is {rhythm.name}"
    ratio = rhythm.frequency_ratio or 1
    if max(ratio, 1 / ratio) > _LIKE_PERIODS:
        return f"neuron {1 if ratio > 1 else 2} has far more cycles than its partner"
    return None


def simulated_steps(lags: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For each cycle of a run: the lag in its middle, and the change over it."""
    changes = nearest_way(np.diff(lags))
    return (lags[:-1] + changes / 2) % 1, changes


def adjoint(scenario: Scenario, nodes: list[Any], checkpoint: Checkpoint) -> dict[str, Any]:
    """A lone neuron's orbit at every step, with the advance in ms that each mV added to V gives there."""
    samples = shoot(scenario, mesh_from(nodes), checkpoint).samples
    tangent = Family(scenario).tangent(0)
    steps = [tangent.along(samples[k : k + 2], checkpoint).matrix[:, :-1] for k in range(len(samples) - 1)]
    units = coordinates_for(scenario).units_at(samples[0, 1:])
    turn = reduce(lambda so_far, step: step @ so_far, steps) * units / units[:, None]
    # What a turn leaves unchanged, scaled so that moving along the flow for 1 ms is an advance of 1 ms.
    flow = tangent.at(samples[0, 1:]).slope / units
    conditions = np.vstack([turn.T - np.eye(len(units)), flow / np.linalg.norm(flow)])
    gradient = np.linalg.lstsq(conditions, np.eye(len(units) + 1)[-1])[0] / np.linalg.norm(flow) / units
    advances = [gradient[V]]
    for step in reversed(steps):  # backward, the way in which errors shrink
        gradient = gradient @ step
        advances.append(gradient[V])
    return {"samples": samples, "ms_per_mv": np.array(advances[::-1])}


class _Oscillator:
    def __init__(self, orbit: Orbit, found: dict[str, Any]) -> None:
        self.period_ms, self._onset_ms = orbit.period_ms, onset_ms(orbit.spikes, orbit.period_ms) or 0.0
        self._t, self.y = found["samples"][:, 0], [*found["samples"][:, 1:].T]
        self.ms_per_mv = found["ms_per_mv"]

    def binned(self, values: np.ndarray) -> np.ndarray:
        """Means over equal shares of the cycle from its onset, so that no brief event falls between two."""
        integral = np.append(0, np.cumsum(np.diff(self._t) * (values[1:] + values[:-1]) / 2))
        turns, times_ms = np.divmod(
            self._onset_ms + np.arange(_BINS + 1) * self.period_ms / _BINS, self.period_ms
        )
        return np.diff(turns * integral[-1] + np.interp(times_ms, self._t, integral)) * _BINS / self.period_ms


def _speeding(scenario: Scenario, index: int, own: _Oscillator, other: _Oscillator) -> np.ndarray:
    """The share by which this neuron's frequency rises, for each lag of the other behind it."""
    p, wiring, circuit = scenario.of_neuron(index), wiring_of(scenario), circuit_of(scenario)

    def averaged(current: np.ndarray | float, factor: np.ndarray) -> np.ndarray:
        """Of an outward current that is this neuron's part times the other's."""
        spectrum = (
            np.fft.rfft(
                own.binned(-own.ms_per_mv * current / model_of_neuron(scenario, index).capacitance(p))
            )
            * np.fft.rfft(other.binned(factor)).conj()
        )
        return np.fft.irfft(spectrum) / _BINS

    total = np.zeros(_BINS)
    state = circuit.start.tolist()  # of which the synapses onto this neuron read only the other's part
    state[circuit.places_of(1 - index)] = other.y[: circuit.cells[1 - index].size]
    for g, e_syn, opening in inputs_to(scenario, index, state, 0.0).synapses:
        total += averaged(
            coupling(own.y[V], Inputs([(g, e_syn, np.ones_like(own.y[V]))])).syn, opening + 0 * other.y[V]
        )
    for _, g_el in wiring.gaps[index]:
        at_0, at_1 = (coupling(own.y[V], Inputs(gaps=[(g_el, v_other)])).gap for v_other in (0, 1))
        total += averaged(at_0, np.ones_like(other.y[V])) + averaged(at_1 - at_0, other.y[V])
    return total


def _locked(drift: np.ndarray) -> tuple[LockedLag, ...]:
    following = np.roll(drift, -1)
    (places,) = np.nonzero((drift > 0) != (following > 0))
    lags = (places + drift[places] / (drift[places] - following[places])) / _BINS % 1
    basins = (np.roll(lags, -1) - np.roll(lags, 1)) % 1 if len(lags) > 2 else np.ones(len(lags))
    stable = drift[places] > 0
    return tuple(map(LockedLag, lags.tolist(), stable.tolist(), (basins * stable).tolist()))


def _alone(scenario: Scenario, index: int, engine: Engine) -> _Oscillator:
    needs = (
        f"this prediction needs two neurons that each fire regularly alone, and neuron {index + 1} does not"
    )
    try:
        orbit = find_orbit(lone_neuron(scenario, index), engine)
    except NotApplicable:
        raise NotApplicable(needs) from None
    if not len(orbit.spikes[0]):
        raise NotApplicable(f"{needs}: it oscillates without {model_of_neuron(scenario, index).an_event}")
    return _Oscillator(orbit, engine.call(adjoint, orbit.scenario, nodes_of(orbit)))


def predicted_drift(scenario: Scenario, engine: Engine) -> LagDrift:
    scenario = unforced(scenario)
    for need in ("our synapses", "orbits", "smoothness"):
        check_fit_for(scenario, need)
    if scenario.neurons != 2:
        raise NotApplicable("the drift of a lag is predicted for a pair of neurons")
    if not wiring_of(scenario).are_wired(0, 1):
        raise NotApplicable("these neurons are not coupled, so nothing draws their lag anywhere")
    circuit = circuit_of(scenario)
    is_from_the_sender = (
        wire.source != wire.target and None not in wire.equations.sources for wire in circuit.wires
    )
    if circuit.wires_with_a_state or not all(is_from_the_sender):
        raise NotApplicable(
            "this prediction needs synapses that follow the other neuron at once or through its own gate, "
            "and here one has variables of its own, senses its receiver, or returns to its sender"
        )
    first, second = (_alone(scenario, index, engine) for index in range(2))
    behind = np.roll(_speeding(scenario, 1, second, first)[::-1], 1)  # to neuron 2, neuron 1 is ahead
    drift = (1 + _speeding(scenario, 0, first, second)) / (
        1 + behind
    ) * second.period_ms / first.period_ms - 1
    return LagDrift(
        scenario, np.arange(0, _BINS, _SHOWN_EVERY) / _BINS, drift[::_SHOWN_EVERY], _locked(drift)
    )


def compute_drift(scenario: Scenario, engine: Engine) -> Iterator[Progress[LagDrift]]:
    predicted = predicted_drift(scenario, engine)
    for progress in compute_lags(predicted.scenario, engine):
        yield Progress(progress.done, LAG_STARTS, replace(predicted, starts=list(progress.result)))
