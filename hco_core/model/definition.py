"""What a model states, and the equations that follow from it."""

from collections import namedtuple
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

import numpy as np

from hco_core.base.cached_property import cached_property
from hco_core.base.errors import NotApplicable
from hco_core.model.animal import Animal
from hco_core.model.controls import Controls, Slider
from hco_core.model.coupling import Coupling, total
from hco_core.model.evaluation import RecordedProgram
from hco_core.model.gates import FASTEST_GATE_PER_MS, Gate, Relaxation
from hco_core.model.held_states import solved
from hco_core.model.maths import NUMPY, RECORDING, Maths, N
from hco_core.model.parameters import DURATION, FEW_NEURONS, NeuronConstants, Parameter, Quantity
from hco_core.model.parts import Numerics, VariableRoles
from hco_core.model.state import State, V, Variable
from hco_core.model.synapse import SynapseKind
from hco_core.model.units import USUAL_UNITS, Units
from hco_core.model.wiring import Wiring
from hco_core.ode.terms import PARAMETER, VARIABLE, Term

_USUAL_DURATION_MS = 4000.0
_FURTHER_NEURON_MV, _GOLDEN_RATIO = 2.0, 1.618033988749895
_BALANCED = 1e-8  # what is left of the currents at an equilibrium
OF_A_FILE = "of_"  # before the name of a file's quantity, where it is drawn in place of a current
Need = Literal["a slow variable", "one cell", "our synapses", "orbits", "equilibria", "smoothness"]


class Scales(NamedTuple):
    """What the analysis must know of a cell to tell a pause from an interval, and rest from block."""

    threshold_mv: float  # a spike or an active phase begins where V rises through this
    slow_ms: float  # the shortest time constant of the slow variable
    recovery_ms: float  # a longer gap parts two bursts, and after it a neuron counts as silent
    refill_mv: float = -np.inf  # below this the slow variable recovers
    plateau_mv: float = np.inf  # above this the neuron is too depolarized to spike
    has_no_known_pause: bool = False  # so that bursts are told from the intervals alone


class TwoSlopes(NamedTuple):
    first: Sequence[Any]
    state: Sequence[Any]  # at the second stage
    second: Sequence[Any]
    fastest_per_ms: Any


@dataclass(eq=False, repr=False, kw_only=True)
class Model:
    """A cell: its equations as methods, its synapse, and four parts on how to solve and show them.

    A subclass supplies `currents`, `gates` and `scales`. These compute with any `Number` and its `Maths`,
    so they become a graph of terms, as a file's text does. Kernels, Jacobians and exports come from that.
    """

    name: str
    title: str
    citation: str
    about: str  # a sentence for a student

    # They must include c_m, g_leak and e_leak. Links leave defaults out, so a default can never change.
    parameters: dict[str, Parameter]
    variables: dict[str, Variable]
    current_symbols: dict[str, str]  # the first is drawn unless another is asked for
    currents_with_a_row: frozenset[str] = frozenset()  # those that are the voltage or the slow variable
    starts: Mapping[
        str, Sequence[tuple[float, ...]]
    ]  # by neuron, for two or more; the first is the usual start
    duration_ms: float  # of its usual run, which holds a dozen cycles or more
    watch_ms: float = 0  # if not 0, it takes the place of that in deciding how long a tool watches it
    duration: Quantity = DURATION

    synapse: SynapseKind = field(default_factory=SynapseKind)
    roles: VariableRoles
    numerics: Numerics
    controls: Controls
    units: Units = USUAL_UNITS
    animal: Animal | None = None  # whose pattern generator this cell belongs to

    has_spikes: bool  # or else each cycle has one smooth active phase
    # Every variable but V is a gate or a pool that follows V. So its equilibria lie on one curve, and
    # nothing that the voltage does not show can change its rhythm later.
    has_gates: bool = True
    has_a_rhythm_for_each_burst_size: bool = False  # so that noise moves it among them
    current_is_outward: bool = False  # so that more of I_ext lowers the voltage
    highest_rest_mv: float = 150.0  # equilibria are looked for up to here
    excites_above_mv: float = -40.0  # about where a quiescent neuron rests
    usual_neurons: int = 2
    has_own_synapses: bool = False  # it has wires of its own, and its variables are shared out to its neurons
    own_names: Sequence[str] = ()  # of all that `traces` can give
    aliases: Mapping[str, Sequence[str]] = field(default_factory=dict)  # names that set several parameters
    term_count: int = 0  # its size, against the bound on the models in memory

    @property
    def uncalibrated(self) -> "Model":
        """The model whose kernels serve this one. That of a file is its model before any trial run."""
        return self

    def currents(self, y: State, p: NeuronConstants, maths: Maths[N] = NUMPY) -> dict[str, N]:
        """Through its own channels, outward positive."""
        raise NotImplementedError

    def gates(self, v: N, p: NeuronConstants, maths: Maths[N] = NUMPY) -> dict[str, Gate]:
        """By variable, in their order."""
        raise NotImplementedError

    def pools(self, y: State, p: NeuronConstants, maths: Maths[N] = NUMPY) -> dict[str, Relaxation]:
        """The variables after the gates, in their order. Their steady values depend on more than V."""
        return {}

    def scales(self, p: NeuronConstants) -> Scales:
        raise NotImplementedError

    def carries_a_burst(self, slow: float, p: NeuronConstants) -> bool:
        """Whether this much of the slow variable raises a wave that spikes ride on."""
        return False

    def spiking_trials(self, p: NeuronConstants) -> tuple[list[float], Sequence[float]]:
        """Frozen values of the slow variable at which to look for spiking, and a state inside a spike."""
        return [], ()

    # The rest follows from the above, and is replaced only by a cell that has more than gates.

    def derivatives(self, y: State, i: Coupling[N], p: NeuronConstants, maths: Maths[N] = NUMPY) -> list[N]:
        """The right-hand side per ms, computed from the model's graph."""
        variables = y._asdict() | i._asdict()
        return self._graph(
            lambda term: getattr(p, term.name) if term.operation == PARAMETER else variables[term.name], maths
        )

    @cached_property
    def _graph(self) -> RecordedProgram:
        y = self.state([Term(VARIABLE, name=name) for name in self.variables])
        i = Coupling(*(Term(VARIABLE, name=name) for name in Coupling._fields))
        p = NeuronConstants(**{name: Term(PARAMETER, name=name) for name in ("i_ext", *self.parameters)})
        return RecordedProgram(self.slopes(y, i, p, RECORDING))

    def slopes(self, y: State, i: Coupling[N], p: NeuronConstants, maths: Maths[N]) -> list[N]:
        """The formulas of the right-hand side, with no gate faster than FASTEST_GATE_PER_MS."""
        outward = total([*self.currents(y, p, maths).values()])
        slopes = [(p.i_ext - i.gap - outward - i.syn) / p.c_m]
        for name, gate in (self.gates(y.v, p, maths) | self.pools(y, p, maths)).items():
            if isinstance(gate, Relaxation):
                gate = Relaxation(gate.steady, maths.at_most(gate.rate, FASTEST_GATE_PER_MS))
            slopes.append(gate.derivative(getattr(y, name)))
        return slopes

    def kernel_slope(
        self, y: State, i: Coupling[N], p: NeuronConstants, maths: Maths[N]
    ) -> tuple[Sequence[N], N | None]:
        """The right-hand side as the solver takes it, and a rate per ms that must limit the step, if any."""
        gate = self.numerics.fastest_gate
        return self.derivatives(y, i, p, maths), self.gates(y.v, p, maths)[gate].rate if gate else None

    def two_slopes(
        self,
        y: State,
        so_far: State,
        weight: N,
        couplings: tuple[Coupling[N], Callable[[N], Coupling[N]]],
        at_start: State,
        p: NeuronConstants,
        maths: Maths[N],
    ) -> TwoSlopes:
        """Two stages of a step. The second is at `so_far` plus `weight` times the slope at `y`.

        The second coupling is a function of V. `at_start` is the state at which the step began.
        """
        first, _ = self.kernel_slope(y, couplings[0], p, maths)
        moved = self.state([x + weight * dx for x, dx in zip(so_far, first, strict=True)])
        return TwoSlopes(first, moved, *self.kernel_slope(moved, couplings[1](moved.v), p, maths))

    def named_terms(self, y: State, p: NeuronConstants, maths: Maths[N]) -> dict[str, N]:
        """The parts of the equations that get a line of their own in an exported program."""
        gates = (self.gates(y.v, p, maths) | self.pools(y, p, maths)).items()
        return {f"{part}_{name}": term for name, gate in gates for part, term in gate._asdict().items()}

    def steady_state(self, v_mv: Any, p: NeuronConstants) -> State:
        """With V held."""
        known = [v_mv, *(gate.steady for gate in self.gates(v_mv, p).values())]
        if not (pools := list(range(len(known), len(self.variables)))):
            return self.state(known)
        return self.solved_from(
            [*known, *(self.starts[self.usual_start][0][k] for k in pools)], pools, pools, p
        )

    def solved_from(
        self, guess: Sequence[Any], unknown: Sequence[int], still: Sequence[int], p: NeuronConstants
    ) -> State:
        """A lone cell's state, with the variables at the `unknown` places moved until those are `still`."""
        y = np.array(np.broadcast_arrays(*guess), float)
        with np.errstate(all="ignore"):
            found = solved(
                lambda x: self.derivatives(self.state(x), Coupling[Any](0, 0), p),
                y.reshape(len(y), -1),
                unknown,
                still,
            )
        return self.state([*found.reshape(y.shape)])

    def holding_current(self, y: State, p: NeuronConstants) -> np.ndarray:
        return np.asarray(sum(self.currents(y, p).values()))

    def frozen_equilibria(self, v_mv: np.ndarray, p: NeuronConstants) -> State:
        """With the value of the slow variable that holds V there: outside 0 to 1, or NaN, if none can."""
        y, names = self.steady_state(v_mv, p), list(self.variables)
        if pools := list(self.pools(y, p)):  # on which the current need not depend linearly
            moving = [names.index(name) for name in dict.fromkeys([self.roles.slow, *pools])]
            found = self.solved_from(y, moving, [V, *moving[1:]], p)
            with np.errstate(
                all="ignore"
            ):  # where the slow variable has no effect left, the search only stalls
                is_held = abs(self.holding_current(found, p) - p.i_ext) < _BALANCED
            return self.state([v_mv, *(np.where(is_held, x, np.nan) for x in found[1:])])
        empty, full = (self.holding_current(y._replace(**{self.roles.slow: x}), p) for x in (0, 1))
        with np.errstate(all="ignore"):
            return y._replace(**{self.roles.slow: (p.i_ext - empty) / (full - empty)})

    def with_conductance(self, p: NeuronConstants, g: float, e_mv: float) -> dict[str, float]:
        """The constants that add this steady conductance: one leak that passes both currents."""
        g_leak = p.g_leak + g
        return {"g_leak": g_leak, "e_leak": (p.g_leak * p.e_leak + g * e_mv) / g_leak} if g else {}

    def capacitance(self, p: NeuronConstants) -> float:
        return p.c_m

    def membrane(self, p: NeuronConstants) -> tuple[float, float]:
        """The conductance and the capacitance of the passive cell."""
        return p.g_leak, p.c_m

    def white_noise_level(self, values: Mapping[str, Any]) -> float:
        """The scale of `white_noises` in a scenario with these fields; 0 where they cannot act."""
        return 0.0

    def voltage_grid(self, lowest_mv: float, spare_mv: float, steps_mv: tuple[float, float]) -> np.ndarray:
        """Along which equilibria are looked for: in the first step up to −100 mV, and then in the second."""
        top_mv = self.highest_rest_mv + spare_mv
        return np.concatenate([np.arange(lowest_mv, -100, steps_mv[0]), np.arange(-100, top_mv, steps_mv[1])])

    def conditions(self, y: State, p: NeuronConstants, maths: Maths[N]) -> list[N]:
        """At whose zeros the state is reset, and then those at which the equations jump."""
        return []

    def reset(self, rows: np.ndarray, due: Sequence[int], p: NeuronConstants) -> set[int]:
        """Apply these resets to a cell's row, or to a whole circuit's rows. Returns all that acted."""
        raise NotImplementedError

    def traces(
        self, name: str, states: np.ndarray, t: np.ndarray, constants_of: Callable[[int], NeuronConstants]
    ) -> np.ndarray:
        """A row for each neuron, or one for a whole circuit. `states` is by neuron, variable and sample."""
        raise NotImplementedError

    @property
    def own_wiring(self) -> Wiring:
        """Of a whole circuit."""
        raise NotImplementedError

    @property
    def signal_names(self) -> Sequence[str]:
        """Of what a synapse can sense of this cell, beside its variables."""
        return [f"i_{name}" for name in self.current_symbols]

    def signal(self, name: str, y: State, p: NeuronConstants, maths: Maths[N]) -> N:
        return self.currents(y, p, maths)[name.removeprefix("i_")]

    def check_fit_for(self, need: Need) -> None:
        """Raises NotApplicable, with the reason, if a tool with this need cannot work on it."""
        if need == "a slow variable" and len(self.variables) == 1:
            raise NotApplicable(f"this needs a slow variable beside the voltage, and {self.title} has none")

    def key_of(self, name: str) -> str:
        """The key of the parameter that `parameters` or `--set` calls by this name."""
        return name

    def parameters_in(self, values: Mapping[str, Any]) -> dict[str, Any]:
        """A scenario's, by those names."""
        return {name: values[name] for name in self.parameters}

    def further_constants(self, index: int) -> dict[str, float]:
        """What a neuron's equations read beyond the parameters."""
        return {}

    def start_of_neuron(self, name: str, index: int) -> tuple[float, ...]:
        """Beyond the pair each starts a little lower, or equal neurons would be exact copies for ever."""
        rows = self.starts[name]
        if 1 < index < len(rows):
            return tuple(map(float, rows[index]))
        v_mv, *others = map(float, rows[min(index, 1)])
        # Beyond a few, they share the same range of voltages, and no two coincide.
        steps = max(index - 1, 0) if index < FEW_NEURONS else (index * _GOLDEN_RATIO % 1) * (FEW_NEURONS - 2)
        return (v_mv - _FURTHER_NEURON_MV * self.units.millivolt * steps, *others)

    @cached_property
    def state(self) -> Callable[[Sequence[Any]], State]:
        """Names its variables. A synaptic gate after them is left out."""
        named: Any = namedtuple("State", self.variables)  # type: ignore[misc]
        return lambda values: named._make(values[: len(self.variables)])

    @property
    def parameter_sliders(self) -> dict[str, Slider]:
        """Those of its first sliders that every scenario has. An animal's may be of one cell, or a tie."""
        return {key: slider for key, slider in self.controls.sliders.items() if key in self.parameters}

    @property
    def slow_symbol(self) -> str:
        return self.slow_variable.symbol

    @property
    def slow_variable(self) -> Variable:
        return self.variables[self.roles.slow]

    @property
    def may_have_plateaus(self) -> bool:
        """Whether its kernel must time the ends of active phases, and interpolate within long steps."""
        return not self.has_spikes

    def reset_name(self, place: int) -> str:
        """For a message about the reset with this place among the conditions."""
        raise NotImplementedError

    def variable_symbol(self, place: int, index: int, neurons: int) -> str:
        return f"{[*self.variables.values()][place].symbol} of neuron {index + 1}"

    def voltage_symbol(self, index: int, neurons: int) -> str:
        return f"V_{index + 1}"

    def slow_symbol_of(self, index: int, neurons: int) -> str:
        return f"{self.slow_symbol}{'_' * ('_' not in self.slow_symbol)}{index + 1}"

    @property
    def event(self) -> str:
        """What a rise through the threshold is called."""
        return "spike" if self.has_spikes else "active phase"

    @property
    def an_event(self) -> str:
        return "a spike" if self.has_spikes else "an active phase"

    @property
    def usual_current(self) -> str:
        return next(iter(self.current_symbols))

    @property
    def usual_start(self) -> str:
        return next(iter(self.starts))

    @property
    def crossing_step_ms(self) -> float:
        """How exactly a switch or a reset is timed."""
        return 1e-7 * min(self.numerics.fixed_step_ms, self.duration_ms / 1000)

    @property
    def pace(self) -> float:
        """How long to watch it, against a cell whose usual run lasts 4 s."""
        return (self.watch_ms or self.duration_ms) / _USUAL_DURATION_MS
