"""The first orbit of a branch: that of a run, or one that is born at a Hopf point."""

from typing import Any

import numpy as np

from hco_core.base.errors import NotApplicable
from hco_core.mechanisms.continuation import (
    FIRST_STRIDE,
    facing,
    metric,
    place_of,
    stand_on,
)
from hco_core.mechanisms.equilibrium_curves import SpecialPoint, hopf_points, linearized
from hco_core.mechanisms.family import Family
from hco_core.mechanisms.orbit import nodes_of, pack_orbit
from hco_core.mechanisms.orbit_search import find_orbit
from hco_core.mechanisms.shooting import (
    Linearized,
    Mesh,
    NotConverged,
    corrected,
    holding_the_parameter,
    mesh_from,
    shot_at,
)
from hco_core.model.scenario import check_fit_for
from hco_core.model.state import MV_PER_UNIT
from hco_core.solver.lanes import Checkpoint
from hco_core.sweeps.axes import axis_value
from hco_core.sweeps.engine import Engine

_NEWBORN_MV, _NEWBORN_NODES = 0.1, 4


def start_from_orbit(
    family: Family, nodes: list[Any], value: float, checkpoint: Checkpoint
) -> dict[str, Any]:
    """The first point, and a place to walk on from toward the span's start and toward its stop."""
    assert family.span
    first = mesh_from(nodes, value)
    about = Linearized(family, shot_at(family, first, checkpoint), checkpoint)
    ways = [
        np.sign(end - value) * holding_the_parameter(first) for end in (family.span.start, family.span.stop)
    ]
    places = [place_of(facing(family, about, way), FIRST_STRIDE) if way.any() else None for way in ways]
    return {"first": pack_orbit(about), "places": places}


def _newborn(family: Family, hopf: SpecialPoint, checkpoint: Checkpoint) -> dict[str, Any]:
    coordinates = family.coordinates
    centre = coordinates.of(np.array(hopf.state))
    eigenvalues, vectors = np.linalg.eig(linearized(family, np.append(centre, hopf.value))[0][:, :-1])
    critical = np.where(eigenvalues.imag > 0, abs(eigenvalues.real), np.inf).argmin()
    mode = (
        vectors[:, critical] * _NEWBORN_MV / MV_PER_UNIT / abs(vectors[coordinates.voltages, critical]).max()
    )
    offsets = np.outer(np.exp(2j * np.pi * np.arange(_NEWBORN_NODES) / _NEWBORN_NODES), mode).real
    lengths_ms = np.full(_NEWBORN_NODES, 2 * np.pi / eigenvalues[critical].imag / _NEWBORN_NODES)
    guess = Mesh(coordinates.states_at(centre + offsets), lengths_ms, hopf.value)
    outward = np.append(offsets, np.zeros(_NEWBORN_NODES + 1))
    about = Linearized(family, shot_at(family, guess, checkpoint), checkpoint)
    shot, _ = corrected(family, about, guess, metric(family, guess) @ outward, checkpoint, jacobians=3)
    stand = stand_on(family, shot, outward, checkpoint)
    return {
        "first": pack_orbit(stand.about),
        "places": [None, place_of(stand, FIRST_STRIDE)],
        "hopf": hopf.value,
    }


def start_from_hopf(family: Family, checkpoint: Checkpoint) -> dict[str, Any]:
    """From the Hopf point nearest to the span's start; nothing if there is none."""
    assert family.span
    start = family.span.start
    for hopf in sorted(hopf_points(family, checkpoint), key=lambda point: abs(point.value - start)):
        try:
            return _newborn(family, hopf, checkpoint)
        except NotConverged:
            continue
    return {}


def first_orbit_of(family: Family, engine: Engine, period_ms: float | None) -> dict[str, Any]:
    """The scenario's own orbit if it is in the range; else one at the start, a Hopf point or the stop."""
    span = family.span
    assert span
    check_fit_for(family.scenario, "orbits")
    own, reasons = axis_value(family.scenario, span.name), []

    def from_run(value: float) -> dict[str, Any]:
        scenario, hint_ms = (family.scenario, period_ms) if value == own else (family.at(value), None)
        try:
            return engine.call(
                start_from_orbit, family, nodes_of(find_orbit(scenario, engine, hint_ms)), value
            )
        except NotApplicable as error:
            reasons.append(f"at {span.quantity.symbol} = {value:g}, {error}")
            return {}

    beginning = from_run(own) if own is not None and span.holds(own) else {}
    beginning = (
        beginning or from_run(span.start) or engine.call(start_from_hopf, family) or from_run(span.stop)
    )
    if not beginning:
        raise NotApplicable(f"there is no orbit to follow: {reasons[0]}")
    return beginning
