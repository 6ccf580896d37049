"""The nullclines and equilibria of a cell that has only V and a slow variable."""

from typing import NamedTuple

import numpy as np

from hco_core.model.conditions import OF_RESETS
from hco_core.model.coupling import Coupling
from hco_core.model.definition import Model
from hco_core.model.parameters import NeuronConstants
from hco_core.model.scenario import Scenario, circuit_of, wiring_of
from hco_core.model.synapse_kinds import follower

_NUDGES = (1e-4, 1e-7)  # of V in mV, and of the slow variable


class Equilibrium(NamedTuple):
    v_mv: float
    slow: float
    stable: bool


def has_a_phase_plane(model: Model) -> bool:
    return len(model.variables) == 2 and not (
        model.has_own_synapses
        or model.numerics.has_a_clock
        or set(model.numerics.condition_kinds) & set(OF_RESETS)
    )


def under_full_input(scenario: Scenario, index: int) -> NeuronConstants | None:
    """Its constants while every neuron with a synapse onto it is fully active; None if there is none.

    A synapse of another kind than the usual one is taken to be wide open then.
    """
    p, synapses = scenario.of_neuron(index), wiring_of(scenario).synapses[index]
    circuit = circuit_of(scenario)
    for source, _, equations, values, g, *_ in (x for x in circuit.synapses if x.target == index and x.g):
        gate = circuit.models[source].synapse
        is_usual = values["syn_decay"] and (equations.kind is follower() or equations.kind.name == gate.kind)
        opening = gate.gate(1.0, NeuronConstants(**values)).steady if is_usual else 1.0
        vars(p).update(circuit.models[index].with_conductance(p, g * opening, values["e_syn"]))
    return p if synapses else None


def v_nullcline(model: Model, v_mv: np.ndarray, p: NeuronConstants) -> np.ndarray:
    """The slow variable at which V stands still."""
    return model.frozen_equilibria(v_mv, p)[1]


def slow_nullcline(model: Model, v_mv: np.ndarray, p: NeuronConstants) -> np.ndarray:
    return model.steady_state(v_mv, p)[1]


def plane_equilibria(model: Model, v_mv: np.ndarray, p: NeuronConstants) -> list[Equilibrium]:
    """Those within this fine grid of voltages."""
    excess = model.holding_current(model.steady_state(v_mv, p), p) - p.i_ext
    (before,) = np.nonzero(np.diff(excess > 0) & np.isfinite(np.diff(excess)))
    roots_mv = v_mv[before] - excess[before] * np.diff(v_mv)[before] / np.diff(excess)[before]
    states = np.transpose(model.steady_state(roots_mv, p))
    return [Equilibrium(float(y[0]), float(y[1]), _is_stable(model, y, p)) for y in states]


def _is_stable(model: Model, state: np.ndarray, p: NeuronConstants) -> bool:
    """By differences, so that a first picture need not wait for the tangent equations to be compiled."""
    nudges = np.multiply(_NUDGES, (model.units.millivolt, 1))
    nudged = state[:, None] + np.hstack([np.diag(nudges), -np.diag(nudges)])
    slopes = np.array(np.broadcast_arrays(*model.derivatives(model.state([*nudged]), Coupling(0.0, 0.0), p)))
    return bool(np.linalg.eigvals((slopes[:, :2] - slopes[:, 2:]) / nudges).real.max() < 0)
