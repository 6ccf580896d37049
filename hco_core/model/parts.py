"""Two parts of a model: the roles of its variables, and what the solver must know of its equations."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

TOLERANCE = 1e-7


@dataclass(frozen=True)
class VariableRoles:
    """The voltage needs no entry, since it is always the first variable."""

    slow: str  # the variable that paces the rhythm
    frozen: Mapping[str, float]  # values of constants that hold the slow variable still
    slow_conductance: str | None = None  # the parameter through which the slow variable acts, if it is known
    slow_in_words: str = "readiness to rebound"
    spike_resets: Sequence[frozenset[int]] = ()  # for each voltage, the resets that are its spikes
    # The places of variables that never move, by the name of the constant that holds each one's value.
    constant_places: Mapping[str, int] = field(default_factory=dict)
    # The places that pad the state of a whole circuit whose neurons differ in size.
    spare_places: list[int] = field(default_factory=list)


@dataclass(frozen=True)
class Numerics:
    fixed_step_ms: float  # what Runge–Kutta 4 needs in another simulator
    tolerance: float = TOLERANCE  # of the error in one step
    fastest_gate: str = ""  # steps are kept stable for this gate, so that fewer of them are rejected
    cost: float = 1  # scales the work that a server reckons for its circuits from their size and pace
    longest_step_ms: float = math.inf
    # A run that goes on from another starts this far from its end, so that a symmetry can break.
    nudge_mv: float = 0.0
    leaps: bool = False  # whether the solver may cross the synaptic switch in one step
    may_be_stiff: bool = False  # so that the solver watches for stiffness, and can change its method
    has_a_clock: bool = False  # its equations depend on the time
    condition_kinds: tuple[str, ...] = ()  # one for each of the model's `conditions`
    timed_conditions: tuple[bool, ...] = ()  # whether each of those depends on the time alone
    white_noises: tuple[str, ...] = ()  # constants that take a new random value every fixed step
    noise_off: Mapping[str, float] = field(default_factory=dict)  # the parameters that silence those
