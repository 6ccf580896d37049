"""Why a branch of orbits can be followed no further."""

from contextlib import suppress
from itertools import product
from typing import Any

import numpy as np

from hco_core.analysis.locking import nearest_way
from hco_core.mechanisms.equilibrium_curves import hopf_points
from hco_core.mechanisms.family import Family
from hco_core.mechanisms.shooting import Linearized, Mesh, NotConverged, Shot, longest_period_ms, shot_at
from hco_core.model.scenario import Scenario, circuit_of, model_of
from hco_core.model.units import digits_text
from hco_core.solver.lanes import Checkpoint

_GRAZING_MV, _NEARLY_ONE = 1.0, 0.02
_SHARP_PER_MV, _VERY_UNSTABLE = 2.0, 100
_STEEP, _LINGERS = 10, 0.01  # what `_lengthening` and `_lingers` give next to an equilibrium
_NUDGES = (1e-6, 1e-4, 1e-2)  # of the parameter, as shares of its range


def ending_at_hopf(family: Family, before: Shot, last: Shot, checkpoint: Checkpoint) -> dict[str, Any]:
    """Near one, the square of the swing is linear in the parameter. The equilibria then tell it exactly."""
    slope = (last.mesh.value - before.mesh.value) / (last.swing_mv**2 - before.swing_mv**2)
    rest_of_the_way = -slope * last.swing_mv**2
    value = last.mesh.value + rest_of_the_way
    exact = [point.value for point in hopf_points(family, checkpoint)]
    value = next((each for each in exact if abs(each - value) < 10 * abs(rest_of_the_way)), value)
    return {"value": value, "reason": "it shrinks into a Hopf point"}


def ending_at_doubling(before: Linearized, last: Linearized) -> dict[str, Any] | None:
    """If a doubled orbit is about to merge with the one that it was born from.

    Then a multiplier's distance from 1, and the square of how its halves differ, reach 0 together.
    """
    nearest = [min(about.multipliers[1:] - 1, key=abs).real for about in (before, last)]
    differing = [about.shot.halves_differ_ms**2 for about in (before, last)]
    if not (abs(nearest[1]) < min(_NEARLY_ONE, abs(nearest[0])) and differing[1] < differing[0] < np.inf):
        return None
    by_multiplier, by_halves = (now / (earlier - now) for earlier, now in (nearest, differing))  # in steps
    if abs(by_multiplier - by_halves) > 0.2 * by_halves:
        return None
    value = last.mesh.value + by_halves * (last.mesh.value - before.mesh.value)
    return {"value": float(value), "reason": "it merges with an orbit of half its period"}


def ending_when_stuck(
    family: Family, about: Linearized, heading: np.ndarray, checkpoint: Checkpoint
) -> dict[str, Any]:
    """`heading` is the direction of the branch, in the unknowns of the orbit."""
    return {"value": about.mesh.value, "reason": _reason(family, about, heading, checkpoint)}


def _reason(family: Family, about: Linearized, heading: np.ndarray, checkpoint: Checkpoint) -> str:
    """A period or a multiplier that blows up changes the spikes of nearby runs too, so those come first."""
    shot, leading, model = about.shot, abs(about.multipliers[1]), model_of(family.scenario)
    if shot.mesh.period_ms > longest_period_ms(model) / 2:
        period = model.units.long_time(shot.mesh.period_ms, ".1f")
        return f"its period has grown to {period}, as on the way into an equilibrium"
    period, lengthening = (
        model.units.amount(shot.mesh.period_ms, "ms", ".0f"),
        _lengthening(family, shot, heading),
    )
    if lengthening > _STEEP and _lingers(shot) < _LINGERS:
        return f"its period has grown to {period} and rises steeply, as on the way into an equilibrium"
    if grazing := _grazing(family.at(shot.mesh.value), shot):
        growth = f", and a multiplier has grown to {digits_text(leading, 2)}"
        return grazing + (growth if leading > _VERY_UNSTABLE else "")
    if leading > _VERY_UNSTABLE:
        longer = f", and its period has grown to {period}" * (lengthening > _STEEP)
        return f"it is too unstable to follow, with a multiplier of {digits_text(leading, 2)}{longer}"
    if model.has_spikes and (changed := _nearby_spike_change(family, shot, checkpoint)):
        return f"a spike is {changed}"
    return "Newton's method finds no orbit further on, however short the step"


def _lengthening(family: Family, shot: Shot, heading: np.ndarray) -> float:
    """How fast the logarithm of the period grows along the branch, for each width of the range."""
    assert family.span
    lengths_ms = shot.mesh.lengths_ms
    growth = heading[shot.mesh.states.size : -1] @ lengths_ms / lengths_ms.sum()
    return float(growth * family.span.width / (abs(heading[-1]) + 1e-300))


def _lingers(shot: Shot) -> float:
    """The orbit's least speed, against its mean speed."""
    samples = shot.samples
    ways = np.linalg.norm(np.diff(shot.coordinates.of(samples[:, 1:]), axis=0), axis=1)
    steps_ms = np.diff(samples[:, 0])
    return float((ways[steps_ms > 0] / steps_ms[steps_ms > 0]).min() * shot.mesh.period_ms / ways.sum())


def _grazing(scenario: Scenario, shot: Shot) -> str | None:
    """Only a sharp synapse can stop the branch so. The level at which spikes are timed acts on nothing."""
    circuit = circuit_of(scenario)
    for source, _, _, values, g, *_ in sorted(circuit.synapses, key=lambda wire: wire.source):
        model, v = circuit.models[source], shot.samples[:, 1 + circuit.voltage_places[source]]
        rises = np.diff(v)
        turns_mv = v[1:-1][rises[:-1] * rises[1:] < 0]
        is_near = abs(turns_mv - values["syn_threshold"]) < _GRAZING_MV * model.units.millivolt
        if g and values["syn_slope"] * model.units.millivolt >= _SHARP_PER_MV and is_near.any():
            return f"{model.an_event} of neuron {source + 1} grazes the synaptic threshold"
    return None


def _spike_change(shot: Shot, other: Shot, turns: int = 1) -> str | None:
    changes = np.subtract(other.spike_counts, np.multiply(shot.spike_counts, turns))
    if not changes.any():
        return None
    index = int(np.flatnonzero(changes)[0])
    return f"{'added to' if changes[index] > 0 else 'lost from'} neuron {index + 1}"


def _nearby_spike_change(family: Family, shot: Shot, checkpoint: Checkpoint) -> str | None:
    """In a few turns from the node furthest from any spike, with the parameter a hair to either side."""
    assert family.span
    states, lengths_ms, value = shot.mesh
    spikes_ms, period_ms = np.concatenate(shot.spike_records)[:, 0], shot.mesh.period_ms
    apart = abs(nearest_way((spikes_ms[:, None] - (lengths_ms.cumsum() - lengths_ms)) / period_ms))
    start = states[[apart.min(axis=0, initial=1).argmax()]]
    for nudge, turns in product(np.outer(_NUDGES, (1, -1)).ravel() * family.span.width, (1, 2)):
        with suppress(NotConverged):
            run = shot_at(family, Mesh(start, np.array([turns * period_ms]), value + nudge), checkpoint)
            if changed := _spike_change(shot, run, turns):
                return changed
    return None
