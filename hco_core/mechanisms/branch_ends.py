"""Why a branch of orbits can be followed no further."""

from contextlib import suppress
from itertools import product
from typing import Any

import numpy as np

from hco_core.analysis.locking import nearest_way
from hco_core.mechanisms.equilibrium_curves import hopf_points
from hco_core.mechanisms.family import Family
from hco_core.mechanisms.shooting import Linearized, Mesh, NotConverged, Shot, longest_period_ms, shot_at
from hco_core.model.scenario import Scenario, model_of, scales_of, wiring_of
from hco_core.model.state import V
from hco_core.solver.lanes import Checkpoint

_GRAZING_MV, _NEARLY_ONE = 1.0, 0.02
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
    family: Family, about: Linearized, beyond: Shot | None, checkpoint: Checkpoint
) -> dict[str, Any]:
    """`beyond` is the next orbit, if it was found and has other spikes."""
    return {"value": about.mesh.value, "reason": _reason(family, about, beyond, checkpoint)}


def _reason(family: Family, about: Linearized, beyond: Shot | None, checkpoint: Checkpoint) -> str:
    shot, leading, model = about.shot, abs(about.multipliers[1]), model_of(family.scenario)
    if shot.mesh.period_ms > longest_period_ms(model) / 2:
        period = model.long_time(shot.mesh.period_ms, ".1f")
        return f"its period has grown to {period}, as on the way into an equilibrium"
    if grazing := _grazing(family.at(shot.mesh.value), shot):
        return grazing
    if changed := _spike_change(shot, beyond) if beyond else _nearby_spike_change(family, shot, checkpoint):
        return f"{model.an_event} is {changed}"
    if leading > 100:
        return f"it is too unstable to follow, with a multiplier of {leading:.2g}"
    return "Newton's method finds no orbit further on, however short the step"


def _grazing(scenario: Scenario, shot: Shot) -> str | None:
    event, threshold_mv = model_of(scenario).an_event, scales_of(scenario).threshold_mv
    for index, v in enumerate(shot.samples[:, 1 + V :: shot.coordinates.size].T):
        rises = np.diff(v)
        turns_mv = v[1:-1][rises[:-1] * rises[1:] < 0]
        if (
            wiring_of(scenario).releases(index)
            and (abs(turns_mv - scenario.syn_threshold) < _GRAZING_MV * shot.coordinates.mv).any()
        ):
            return f"{event} of neuron {index + 1} grazes the synaptic threshold"
        if (abs(turns_mv - threshold_mv) < _GRAZING_MV * shot.coordinates.mv).any():
            level = model_of(scenario).amount(threshold_mv, "mV")
            return f"{event} is added to neuron {index + 1} or lost, as it grazes {level}"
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
