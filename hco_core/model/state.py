"""The state of a neuron, and the named starts."""

from collections.abc import Iterable
from typing import Any, NamedTuple

from hco_core.errors import InputError
from hco_core.model.parameters import Quantity, quoted

SPIKE_THRESHOLD_MV = 20.0
# Without calcium current Ca decays for ever; it has to stay under a logarithm.
CA_FLOOR_MM = 1e-30


class State(NamedTuple):
    v: Any
    m: Any
    h: Any
    n: Any
    m_t: Any
    h_t: Any
    ca: Any
    m_kca: Any


STATE_SIZE = len(State._fields)
V, H_T, CA = (State._fields.index(name) for name in ("v", "h_t", "ca"))

VARIABLES = State(
    v=Quantity("V", "mV", -2000, 150, "Membrane potential"),
    m=Quantity("m", "", 0, 1, "Sodium activation"),
    h=Quantity("h", "", 0, 1, "Sodium inactivation"),
    n=Quantity("n", "", 0, 1, "Potassium activation"),
    m_t=Quantity("m_T", "", 0, 1, "Activation of I_T"),
    h_t=Quantity("h_T", "", 0, 1, "Share of I_T that is ready to open"),
    ca=Quantity("Ca", "mM", CA_FLOOR_MM, 1000, "Calcium inside the cell"),
    m_kca=Quantity("m_KCa", "", 0, 1, "Activation of I_KCa"),
)

_PRIMED = (-70.0, 0.0, 1.0, 0.0, 0.1, 0.8, 2.4e-4, 0.0)
_UNPRIMED = (-60.0, 0.0, 1.0, 0.0, 0.1, 0.02, 2.4e-4, 0.0)
_CALM = (-40.0, 0.0, 1.0, 0.0, 0.8, 0.0003, 2.4e-4, 0.0)

STARTS = {
    "primed": _PRIMED + _UNPRIMED,
    "primed2": _UNPRIMED + _PRIMED,
    "both": _PRIMED + _PRIMED,
    "calm": _CALM + _CALM,
}


def checked_start(start: str | Iterable[float]) -> tuple[float, ...]:
    """Sixteen valid numbers, from a start's name or from a state."""
    if isinstance(start, str) and start in STARTS:
        return STARTS[start]
    expected = f"initial must be 16 numbers (8 a neuron) or one of {', '.join(STARTS)}"
    if isinstance(start, str) or not isinstance(start, Iterable):
        raise InputError(f"{expected}, not {quoted(start)}")
    values = tuple(start)
    if len(values) != 2 * STATE_SIZE:
        raise InputError(f"{expected}; {len(values)} were given")
    return tuple(
        variable.check(f"initial state of neuron {place // STATE_SIZE + 1}", value)
        for place, (variable, value) in enumerate(zip(VARIABLES * 2, values, strict=True))
    )
