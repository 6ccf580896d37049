"""From a run to the orbit that it is settling on, or to the reason why there is none."""

from collections.abc import Iterator
from contextlib import suppress
from itertools import islice
from typing import Any

import numpy as np

from hco_core.analysis.activity import BLOCKED, REST
from hco_core.analysis.exponent import exponent_text, measure_exponent
from hco_core.analysis.naming import measure_rhythm
from hco_core.analysis.rhythm import UNLOCKED, Rhythm, firing
from hco_core.base.cache import ResultCache, cache_key
from hco_core.base.errors import NotApplicable
from hco_core.mechanisms.coordinates import Coordinates, coordinates_for
from hco_core.mechanisms.family import Family
from hco_core.mechanisms.orbit import Orbit, held_run, pack_orbit, unpack_orbit
from hco_core.mechanisms.shooting import (
    Linearized,
    Mesh,
    NotConverged,
    Shot,
    corrected,
    holding_the_parameter,
    longest_period_ms,
    mesh_along,
    shoot,
    turns_in,
    unrest,
)
from hco_core.model.definition import Model
from hco_core.model.parameters import Quantity
from hco_core.model.scenario import (
    Scenario,
    check_fit_for,
    circuit_of,
    model_of,
    paced_ms,
    wiring_of,
)
from hco_core.model.signals import unforced
from hco_core.runs.run import Run
from hco_core.solver.between_steps import Even
from hco_core.solver.lanes import Checkpoint
from hco_core.solver.single import Sampling, integrate
from hco_core.solver.symmetry import copies
from hco_core.sweeps.engine import Engine

# After the scenario's own end: how long it is run on for each look, and how near its spikes must be by then.
_LOOKS_MS = ((3000.0, 0.02), (24_000.0, 0.1), (40_000.0, 1.0))
_SPACING_MS, _EXPONENT_MS = 0.2, 20_000.0
# In coordinates, where 1 is 10 mV.
_RETURNED, _ON_IT = 5e-3, 1e-4
_MOST_HELD_SAMPLES = 100_000
_ROUGH = 1e-9  # a tolerance that is enough for Newton's first Jacobian
_TRIES, _JACOBIANS = 3, 4
_LEAST_SWING_MV = 0.05


def orbit_period(model: Model) -> Quantity:
    return model.units.range_of(Quantity("period", "ms", 0.1, 2 * longest_period_ms(model)))


class Aperiodic(NotApplicable):
    """The run goes on, but never repeats. `onward` starts where the search for an orbit gave up."""

    def __init__(self, reason: str, onward: Scenario) -> None:
        super().__init__(reason)
        self.onward = onward

    def __reduce__(self) -> tuple[Any, ...]:
        return Aperiodic, (str(self), self.onward)


def _orbit_near(scenario: Scenario, turn: Shot, checkpoint: Checkpoint) -> Linearized:
    """With its least period, even if the guess goes round it several times."""
    family, guess = Family(scenario), mesh_along(turn.samples, 0.0, turn.coordinates)
    about = Linearized(family, shoot(scenario, guess, checkpoint, tolerance=_ROUGH), checkpoint)
    shot, _ = corrected(family, about, guess, holding_the_parameter(guess), checkpoint, _JACOBIANS)
    if shot.swing_mv < _LEAST_SWING_MV:  # an equilibrium closes every stretch too
        raise NotConverged
    if (turns := turns_in(scenario, shot, checkpoint)) > 1:
        single = _turn(scenario, shot.mesh.states[0], shot.mesh.period_ms / turns, checkpoint)
        return _orbit_near(scenario, single, checkpoint)
    return Linearized(family, shot, checkpoint)


def _returns(samples: np.ndarray, place: int, coordinates: Coordinates) -> Iterator[tuple[float, float]]:
    """Each time that the run crosses the plane at this sample as it did there: when, and how far off."""
    points = coordinates.of(samples[:, 1:])
    offsets = points - points[place]
    heights = offsets @ (points[place + 1] - points[place])
    (crossings,) = np.nonzero((heights[:-1] <= 0) & (heights[1:] > 0))
    for k in sorted(crossings[crossings != place], key=lambda k: abs(k - place)):
        share = heights[k] / (heights[k] - heights[k + 1])
        between = np.array([1 - share, share])
        distance = float(np.linalg.norm(between @ offsets[k : k + 2]))
        yield abs(float(between @ samples[k : k + 2, 0] - samples[place, 0])), distance


def _guesses(scenario: Scenario, samples: np.ndarray) -> Iterator[tuple[np.ndarray, float, float]]:
    """A late, calm state with each period that brings it back clearly nearer than any shorter one."""
    late = int(np.searchsorted(samples[:-1, 0], 0.9 * samples[-1, 0] + 0.1 * samples[0, 0]))
    if late >= len(samples) - 1:
        return
    coordinates = coordinates_for(scenario)
    place = late + int(unrest(samples[late:], coordinates)[:-1].argmin())
    nearest = _RETURNED
    for period_ms, distance in _returns(samples, place, coordinates):
        if distance < nearest and period_ms < longest_period_ms(model_of(scenario)):
            yield samples[place, 1:], period_ms, distance
            nearest = distance / 2


def _turn(scenario: Scenario, state: np.ndarray, period_ms: float, checkpoint: Checkpoint) -> Shot:
    return shoot(scenario, Mesh(state[None], np.array([period_ms])), checkpoint)


def _strays_ms(turn: Shot, other: Shot) -> float:
    """How far the spikes of one turn lie from those of another."""
    if turn.spike_counts != other.spike_counts:
        return np.inf
    pairs = zip(turn.spike_records, other.spike_records, strict=True)
    return max(abs(a[:, 0] - b[:, 0]).max(initial=0) for a, b in pairs)


def _approached(
    scenario: Scenario, samples: np.ndarray, within_ms: float, checkpoint: Checkpoint
) -> dict[str, Any] | None:
    """An orbit that attracts the run, or an unstable one on which exact symmetry holds it."""
    for state, period_ms, distance in islice(_guesses(scenario, samples), _TRIES):
        with suppress(NotConverged):
            turn = _turn(scenario, state, period_ms, checkpoint)
            if _strays_ms(turn, _turn(scenario, turn.samples[-1, 1:], period_ms, checkpoint)) > 2 * within_ms:
                continue  # a chance return, not worth a Jacobian
            about = _orbit_near(scenario, turn, checkpoint)
            turns = max(round(period_ms / about.mesh.period_ms), 1)
            if turns > 1:  # where a disturbance changes sides, a run returns nearer after two turns
                turn = _turn(scenario, state, period_ms / turns, checkpoint)
            is_approached = _strays_ms(turn, about.shot) < within_ms  # or it may be bound for another one
            if is_approached and (abs(about.multipliers[1]) < 1 or (copies(scenario) and distance < _ON_IT)):
                return pack_orbit(about)
    return None


def _refuse_if_at_rest(rhythm: Rhythm) -> None:
    if all(neuron.regime in (REST, BLOCKED) and neuron.settled for neuron in rhythm.neurons):
        raise NotApplicable(
            "this run comes to rest, so it has no cycle. Choose settings at which it keeps firing"
        )


def _uncoupled(scenario: Scenario, rhythm: Rhythm) -> str | None:
    active = firing(rhythm.neurons)
    for index in active[1:]:
        if not wiring_of(scenario).can_lock(active[0], index):
            return (
                f"neurons {active[0] + 1} and {index + 1} are not coupled, so they share no cycle. "
                "Couple them, or take one alone"
            )
    return None


def _chaos(onward: Scenario, checkpoint: Checkpoint) -> str | None:
    with suppress(NotApplicable):  # a file's exponent may not be measurable
        exponent = measure_exponent(onward.replace(duration=paced_ms(onward, _EXPONENT_MS)), checkpoint)
        if exponent.chaotic:
            size = exponent_text(exponent, model_of(onward))
            return f"this run is chaotic (λ = {size}), so it never repeats a cycle"
    return None


def search_orbit(scenario: Scenario, checkpoint: Checkpoint) -> dict[str, Any]:
    """The packed orbit. If the run goes on without one: the reason, and the state that it has come to."""

    def aperiodic(reason: str) -> dict[str, Any]:
        return {"aperiodic": reason, "state": outcome.final_state}

    check_fit_for(scenario, "orbits")
    outcome, _ = integrate(scenario, ((0, np.inf),), checkpoint=checkpoint)
    longest_ms = longest_period_ms(model_of(scenario))
    for look, usual in enumerate(_LOOKS_MS):
        duration_ms, within_ms, spacing_ms = (paced_ms(scenario, ms) for ms in (*usual, _SPACING_MS))
        onward = scenario.replace(initial=outcome.final_state, pulses=(), duration=duration_ms)
        watched_from_ms = max(duration_ms - 1.2 * longest_ms, 0)
        outcome, samples = integrate(
            onward, ((0, np.inf), (watched_from_ms, spacing_ms)), checkpoint=checkpoint
        )
        rhythm = measure_rhythm(onward, outcome)
        _refuse_if_at_rest(rhythm)
        if reason := _uncoupled(scenario, rhythm):
            return aperiodic(reason)
        if found := _approached(onward, samples[samples[:, 0] >= watched_from_ms], within_ms, checkpoint):
            return found
        if look == 1 and (reason := _chaos(onward.replace(initial=outcome.final_state), checkpoint)):
            return aperiodic(reason)
    if rhythm.regime == UNLOCKED:
        return aperiodic(
            "these neurons are not locked, so they share no cycle. Stronger coupling may lock them"
        )
    longest = model_of(scenario).units.long_time(longest_ms)
    return aperiodic(f"this run ({rhythm.name}) does not settle on a cycle shorter than {longest}")


def confirm_orbit(scenario: Scenario, period_ms: float, checkpoint: Checkpoint) -> dict[str, Any]:
    check_fit_for(scenario, "orbits")
    start = circuit_of(scenario).start
    try:
        return pack_orbit(_orbit_near(scenario, _turn(scenario, start, period_ms, checkpoint), checkpoint))
    except NotConverged:
        period = model_of(scenario).units.amount(period_ms, "ms")
        raise NotApplicable(f"no orbit of about {period} passes near this start") from None


def held_on_orbit(
    period_ms: float, scenario: Scenario, sampling: Sampling, cache: ResultCache, checkpoint: Checkpoint
) -> Run:
    """In place of a run, the orbit through its start. It is found on this thread, as a run would be."""
    scenario = unforced(scenario)
    key = cache_key(confirm_orbit.__name__, (scenario, period_ms))
    if "mesh" not in (packed := cache.get(key) or {}):
        cache.put({key: (packed := confirm_orbit(scenario, period_ms, checkpoint))})
    if isinstance(sampling, Even):
        return held_run(unpack_orbit(scenario, packed), sampling, checkpoint)
    spacing_ms = max(min(step_ms for _, step_ms in sampling), scenario.duration / _MOST_HELD_SAMPLES)
    return held_run(unpack_orbit(scenario, packed), spacing_ms, checkpoint)


def find_orbit(scenario: Scenario, engine: Engine, period_ms: float | None = None) -> Orbit:
    """The one that the run settles on or, given its period, the one through the start, stable or not."""
    scenario = unforced(scenario)
    packed = (
        engine.call(confirm_orbit, scenario, period_ms) if period_ms else engine.call(search_orbit, scenario)
    )
    if "aperiodic" in packed:
        raise Aperiodic(packed["aperiodic"], scenario.replace(initial=packed["state"], pulses=()))
    return unpack_orbit(scenario, packed)
