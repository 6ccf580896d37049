"""Steady calcium. Unlike a gate, it depends on a current, and so has to be solved for."""

from typing import Any

import numpy as np

from hco_core.model.builtin.nagornov import channels
from hco_core.model.builtin.nagornov.neuron import CA_FLOOR_MM, VARIABLES, currents
from hco_core.model.parameters import NeuronConstants
from hco_core.model.state import State

_NEWTON_STEPS = 12


def _with_calcium(y: State, ca_mm: Any, p: NeuronConstants) -> State:
    return y._replace(ca=ca_mm, m_kca=channels.kca_gate(ca_mm, p).steady)


def with_steady_calcium(y: State, p: NeuronConstants) -> State:
    """At this voltage and these gates."""
    from scipy.optimize import brentq, elementwise  # slow to import, and not needed for a first plot

    def balance(log_ca: Any, *state: Any) -> Any:
        trial = _with_calcium(y._make(state), np.exp(log_ca), p)
        return channels.calcium_derivative(trial.ca, currents(trial, p).t, p)

    floor, top = np.log(CA_FLOOR_MM), np.log(VARIABLES["ca"].high)  # the floor, if nothing lets calcium in
    if np.ndim(y.v):
        root = elementwise.find_root(balance, (floor, top), args=tuple(y))
        return _with_calcium(y, np.exp(np.where(root.success, root.x, floor)), p)
    # For one voltage, this is ten times as quick.
    has_a_root = balance(floor, *y) * balance(top, *y) < 0
    return _with_calcium(
        y, np.exp(brentq(balance, floor, top, tuple(y), xtol=1e-14) if has_a_root else floor), p
    )


def with_holding_h_t(y: State, p: NeuronConstants) -> State:
    """With the h_T, and the calcium that it lets in, at which V stands still."""
    ca, y = np.full_like(y.v, CA_FLOOR_MM), y._replace(h_t=np.ones_like(y.v))
    with np.errstate(all="ignore"):
        for _ in range(_NEWTON_STEPS):  # from below, where the pump is linear
            y = _with_calcium(y, ca, p)
            i: Any = currents(y, p)
            needed = p.i_ext - sum(i._replace(t=0))
            balance, nudge = channels.calcium_derivative(ca, needed, p), 1e-6 * (ca + p.pump_half)
            step = balance * nudge / (balance - channels.calcium_derivative(ca + nudge, needed, p))
            ca = np.maximum(ca + step, CA_FLOOR_MM)
        return y._replace(h_t=np.where((abs(step) < 1e-6 * y.ca) | (ca == CA_FLOOR_MM), needed / i.t, np.nan))
