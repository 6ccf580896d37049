"""Dissections, phase responses and orbits as named columns, and as JSON."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from hco_core.export.tables import Table, axis_column, renamed_beside
from hco_core.mechanisms.branch import OrbitBranch
from hco_core.mechanisms.dissection import Dissection, FastSubsystem
from hco_core.mechanisms.equilibrium_curves import EquilibriumCurve
from hco_core.mechanisms.handover import Handover
from hco_core.mechanisms.kicked_run import SAME
from hco_core.mechanisms.lag_drift import LagDrift
from hco_core.mechanisms.orbit import Orbit
from hco_core.mechanisms.phase_response import PhaseResponse, counted_spike_change

Document = dict[str, Any]


def _curves(subsystem: FastSubsystem) -> dict[str, tuple[np.ndarray, np.ndarray]]:
    exists, spikes = (subsystem.h_t > 0) & (subsystem.h_t <= 1), np.isfinite(subsystem.spiking_v_min_mv)
    stable, unstable = exists & subsystem.stable, exists & ~subsystem.stable
    return {
        "stable equilibrium": (subsystem.h_t[stable], subsystem.v_mv[stable]),
        "unstable equilibrium": (subsystem.h_t[unstable], subsystem.v_mv[unstable]),
        "lowest in spiking": (subsystem.spiking_h_t[spikes], subsystem.spiking_v_min_mv[spikes]),
        "highest in spiking": (subsystem.spiking_h_t[spikes], subsystem.spiking_v_max_mv[spikes]),
    }


def dissection_table(found: Dissection) -> Table:
    """A row for each point of each curve."""
    v_mv = np.arange(-120.0, 61)
    curves = {
        "run": (found.h_t, found.v_mv),
        "nullcline": (found.nullcline(v_mv), v_mv),
        **_curves(found.free),
    }
    if found.inhibited:
        curves |= {f"{name} under input": points for name, points in _curves(found.inhibited).items()}
    h_t, v_mv = np.concatenate(list(curves.values()), axis=1)
    return {
        "curve": np.repeat(list(curves), [len(x) for x, _ in curves.values()]),
        **renamed_beside({found.model.roles.slow: h_t}, ("curve", "v_mV")),
        "v_mV": v_mv,
    }


def _subsystem_document(subsystem: FastSubsystem) -> Document:
    exists, spikes = (subsystem.h_t > 0) & (subsystem.h_t <= 1), np.isfinite(subsystem.spiking_v_min_mv)
    return {
        "bifurcations": [point._asdict() for point in subsystem.bifurcations],
        "equilibria": {name: getattr(subsystem, name)[exists].tolist() for name in ("h_t", "v_mv", "stable")},
        "spiking": {
            name: getattr(subsystem, f"spiking_{name}")[spikes].tolist()
            for name in ("h_t", "v_min_mv", "v_max_mv")
        }
        | {"ends": [end._asdict() for end in subsystem.spiking_ends]},
    }


def dissection_document(found: Dissection) -> Document:
    held = found.inhibited
    return _subsystem_document(found.free) | {
        "inhibited": held and {"g_syn": held.g_syn, "e_syn_mv": held.e_syn_mv} | _subsystem_document(held),
        "trajectory": {"h_t": found.h_t.tolist(), "v_mv": found.v_mv.tolist()},
        "cell": found.cell,
    }


def response_table(response: PhaseResponse) -> Table:
    return {
        "phase_cycles": response.phase,
        "advance_cycles": response.advance,
        "spike_change": counted_spike_change(response),
        "next_advance_cycles": response.next_advance,
        "next_advance_ms": response.next_advance_ms,
        "back_on_orbit": (response.fate == SAME).astype(int),
    }


def _with_nulls(values: np.ndarray, kind: type = float) -> list[Any]:
    return [None if math.isnan(value) else kind(value) for value in values]


def response_document(response: PhaseResponse) -> Document:
    return {
        "period_ms": response.period_ms,
        "phase": response.phase.tolist(),
        "advance": _with_nulls(response.advance),
        "spike_change": _with_nulls(counted_spike_change(response), int),
        "kick": response.kick._asdict(),
        "next_advance": _with_nulls(response.next_advance),
        "next_advance_ms": _with_nulls(response.next_advance_ms),
        "fate": response.fate.tolist(),
        "timed_neuron": response.timed_neuron,
    }


def drift_table(drift: LagDrift) -> Table:
    return {"lag_cycles": drift.lag, "predicted_drift_cycles": drift.drift}


def drift_document(drift: LagDrift) -> Document:
    return {
        "lag": drift.lag.tolist(),
        "drift": drift.drift.tolist(),
        "locked": [each._asdict() for each in drift.locked],
        "simulated": [lags.tolist() for lags in drift.simulated.values()],
        "disagreement": drift.disagreement,
        "agrees": drift.agrees,
    }


def handover_table(found: Handover) -> Table:
    """A row for each step of the plain run and of each experiment."""
    runs: dict[str, Any] = {"plain": found, "cut": found.cut, "hold": found.hold}
    voltages = {f"v{k}_mV": v for k, v in enumerate(np.hstack([run.v_mv for run in runs.values()]), 1)}
    names = np.repeat(list(runs), [len(run.t) for run in runs.values()])
    return {"run": names, "t_ms": np.concatenate([run.t for run in runs.values()])} | voltages


def handover_document(found: Handover) -> Document:
    """A delay is a share of the turn, and null for never."""
    cut, hold = (each.delay if math.isfinite(each.delay) else None for each in (found.cut, found.hold))
    return {
        "mechanism": found.mechanism,
        "cut_delay": cut,
        "hold_delay": hold,
        "turn_ms": found.cut.due_ms,
        "cell": found.cell,
        "kind": found.kind,
        "threshold_sensitivity": found.threshold_sensitivity,
    }


def equilibrium_table(curves: Sequence[EquilibriumCurve]) -> Table:
    """A row for each point of each curve, in order along it."""
    if not curves:
        return {}
    growth_per_ms = np.concatenate([curve.growth_per_ms for curve in curves])
    along = {
        axis_column(curves[0].model, curves[0].param, curves[0].quantity): np.concatenate(
            [c.values for c in curves]
        )
    }
    table = {
        **{f"v{k}_mV": v for k, v in enumerate(np.hstack([curve.v_mv for curve in curves]), 1)},
        "growth_per_ms": growth_per_ms,
        "stable": (growth_per_ms < 0).astype(int),
        "curve": np.repeat(np.arange(len(curves)) + 1, [len(curve.values) for curve in curves]),
    }
    return renamed_beside(along, table) | table


def multiplier_table(orbit: Orbit) -> Table:
    multipliers = orbit.multipliers
    return {
        "real": multipliers.real,
        "imaginary": multipliers.imag,
        "period_ms": np.full(len(multipliers), orbit.period_ms),
    }


def orbit_document(orbit: Orbit) -> Document:
    return {
        "period_ms": orbit.period_ms,
        "stable": orbit.stable,
        "multipliers": [[each.real, each.imag] for each in orbit.multipliers.tolist()],
        "spikes": [train.tolist() for train in orbit.spikes],
        "v_range_mv": orbit.v_range_mv.tolist(),
        "initial": orbit.scenario.initial,
    }


def branch_table(branch: OrbitBranch) -> Table:
    """A row for each orbit, in order along the branch."""
    orbits, kinds = branch.points, {place: kind for kind, _, place in branch.bifurcations}
    leading = np.array([orbit.multipliers[1] for orbit in orbits])
    along = {
        axis_column(branch.model, branch.param, branch.quantity): np.array([orbit.value for orbit in orbits])
    }
    table = {
        "period_ms": np.array([orbit.period_ms for orbit in orbits]),
        "stable": np.array([int(orbit.stable) for orbit in orbits]),
        "multiplier_real": leading.real,
        "multiplier_imaginary": leading.imag,
        "bifurcation": np.array([kinds.get(place, "") for place in range(len(orbits))]),
    }
    for index in range(orbits[0].scenario.neurons):
        table[f"spikes{index + 1}"] = np.array([len(orbit.spikes[index]) for orbit in orbits])
        table[f"v_min{index + 1}_mV"], table[f"v_max{index + 1}_mV"] = np.transpose(
            [o.v_range_mv[index] for o in orbits]
        )
    return renamed_beside(along, table) | table


def branch_document(branch: OrbitBranch) -> Document:
    return {
        "param": branch.param,
        "points": [{"value": orbit.value} | orbit_document(orbit) for orbit in branch.points],
        "bifurcations": [found._asdict() for found in branch.bifurcations],
        "endings": [ending._asdict() for ending in branch.endings],
        "closed": branch.closed,
    }
