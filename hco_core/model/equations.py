"""One neuron's whole system: a model, and the gate of its synapses where they rise and decay."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from hco_core.model.coupling import Coupling, Inputs, coupling
from hco_core.model.definition import Model
from hco_core.model.maths import NUMPY, Maths, N
from hco_core.model.parameters import CURRENT_KEYS, NeuronConstants
from hco_core.model.registry import model_cache
from hco_core.model.state import State, V

_GATED, _DRIVEN = "+s", "~"


class Equations:
    """Each has a kernel of its own, so a run pays nothing for a synaptic gate or a drive that it lacks."""

    def __init__(self, model: Model, is_gated: bool, drive_slots: int = 0) -> None:
        self.model, self.synapse, self.is_gated = model, model.synapse, is_gated
        self.drive_slots = drive_slots  # for each neuron
        self.compiles_as = model.uncalibrated.name + _GATED * is_gated + _DRIVEN * drive_slots
        self.leaps = model.numerics.leaps and not is_gated
        gate = "s" if "s" not in model.variables else "syn.s"
        self.variables = model.variables | ({gate: self.synapse.variable} if is_gated else {})
        self.size, self.slow = len(self.variables), list(self.variables).index(model.roles.slow)
        self.lowest, self.highest = np.array([(x.low, x.high) for x in self.variables.values()], float).T
        self.is_unbounded = any(variable.is_unbounded for variable in self.variables.values())
        self.positive = [k for k, variable in enumerate(self.variables.values()) if variable.is_positive]
        # By the name of a constant, the parameter that gives neuron 2 a value of its own.
        self.of_second = {name[:-1]: name for name, x in model.parameters.items() if x.default is None}
        elsewhere = {*CURRENT_KEYS, *self.synapse.of_a_wire, *self.of_second.values()}
        elsewhere.update(() if is_gated else self.synapse.of_the_gate)
        self.from_the_scenario = [
            name for name in model.parameters if model.has_own_synapses or name not in elsewhere
        ]
        self.constants = ("i_ext", *self.from_the_scenario, *model.further_constants(0))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Equations) and self._identity == other._identity

    def __hash__(self) -> int:
        return hash(self._identity)

    @property
    def _identity(self) -> tuple[Model, bool, int]:
        return self.model, self.is_gated, self.drive_slots

    @property
    def to_compile(self) -> "Equations":
        """The same equations of the uncalibrated model, whose kernels serve every model made from it."""
        return equations_for(self.model.uncalibrated, self.is_gated, self.drive_slots)

    def opening(self, y: Sequence[N], p: NeuronConstants, maths: Maths[N] = NUMPY) -> N:
        """The share of this neuron's synapses that is open."""
        return y[-1] if self.is_gated else self.synapse.switch(y[V], p, maths)

    def gate_slope(self, v: N, s: N, p: NeuronConstants, maths: Maths[N]) -> list[N]:
        """Empty without a gate."""
        if not self.is_gated:
            return []
        return [self.synapse.gate(self.synapse.switch(v, p, maths), p).derivative(s)]

    def derivatives(
        self, y: Sequence[N], inputs: Inputs[N], p: NeuronConstants, maths: Maths[N] = NUMPY
    ) -> list[N]:
        """The right-hand side, per ms."""
        own = self.model.derivatives(self.model.state(y), coupling(y[V], inputs), p, maths)
        return [*own, *self.gate_slope(y[V], y[-1], p, maths)]

    def kernel_slope(
        self, y: Sequence[N], i: Coupling[N], p: NeuronConstants, maths: Maths[N]
    ) -> tuple[list[N], N | None]:
        own, fastest = self.model.kernel_slope(self.model.state(y), i, p, maths)
        return [*own, *self.gate_slope(y[V], y[-1], p, maths)], fastest

    def steady_states(self, v_mv: Any, p: NeuronConstants) -> np.ndarray:
        """With V held: a row for each voltage."""
        return self.rows(self.model.steady_state(v_mv, p), p)

    def rows(self, y: State, p: NeuronConstants) -> np.ndarray:
        """The model's variables side by side, then the steady value of the synaptic gate if there is one."""
        gate = [self.synapse.gate(self.synapse.switch(y.v, p), p).steady] if self.is_gated else []
        return np.stack([*y, *gate], axis=-1)

    def holding_current(self, states: np.ndarray, p: NeuronConstants) -> np.ndarray:
        return self.model.holding_current(self.model.state([*states.T]), p)


equations_for = model_cache(256)(Equations)
