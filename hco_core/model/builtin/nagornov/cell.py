"""The paper's cell as a model, with all that only this cell needs."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from hco_core.model.builtin.nagornov import calcium, channels, neuron
from hco_core.model.builtin.nagornov.parameters import PARAMETERS, PRINTED_FLOOR_MS
from hco_core.model.builtin.nagornov.rate_caps import capped_slope, kca_slowing_at
from hco_core.model.controls import Controls, Slider
from hco_core.model.coupling import Coupling
from hco_core.model.definition import Model, Scales, TwoSlopes
from hco_core.model.gates import FASTEST_GATE_PER_MS, Gate
from hco_core.model.maths import NUMPY, Maths, N
from hco_core.model.parameters import CURRENT_KEYS, NeuronConstants
from hco_core.model.parts import Numerics, VariableRoles
from hco_core.model.state import State

SPIKE_THRESHOLD_MV = 20.0
G_CA_SERIES = (1.0, 1.75, 2.5)  # those that the paper compares
_SODIUM_KNEE_MV = 13.0  # sodium activates here, before V_shift
_RECOVERY_WIDTHS = 10  # h_T begins to refill this far above its half-point
# I_T has about five times the driving force of the leak, so from this share on it carries a spike.
_WAVE_SHARE_OF_LEAK = 0.2
# Of g_Ca × h_T, in mS/cm². Beyond these, calcium piles up and is no fast variable any more.
_FROZEN_CONDUCTANCES = np.geomspace(5e-4, 0.7, 23)

_STRETCHES_OF_G = [
    (0.04, 0.002),
    (0.05, 0.0005),
    (0.1, 0.005),
    (0.5, 0.02),
    (1, 0.05),
    (2.2, 0.02),
    (5, 0.1),
    (10, 0.5),
]
_STRETCHES_OF_I = [(-0.2, 0.1), (0.6, 0.01), (3.8, 0.1), (5.2, 0.02), (8, 0.4)]

_PRIMED = (-70.0, 0.0, 1.0, 0.0, 0.1, 0.8, 2.4e-4, 0.0)
_UNPRIMED = (-60.0, 0.0, 1.0, 0.0, 0.1, 0.02, 2.4e-4, 0.0)
_CALM = (-40.0, 0.0, 1.0, 0.0, 0.8, 0.0003, 2.4e-4, 0.0)
_IN_A_SPIKE = (10.0, 0.0, 1.0, 0.0, 1.0, 0.0, 1e-6, 0.0)


_CONTROLS = Controls(
    sliders={
        "g": Slider("inhibition", 0, _STRETCHES_OF_G, (0, 0.04, 0.1, 1, 2, 4, 10)),
        "g_ca": Slider("rebound", 0, [(5, 0.05)], (0, 1, 2, 3, 4, 5)),
        "i1": Slider("current", -1, _STRETCHES_OF_I, (0, 0.5, 2, 4, 5)),
    },
    preset_for={"dissection": "bursters", "handover": "quiescent"}
    | dict.fromkeys(("prc", "drift", "orbit"), "tonic"),
    diagram=("g", 0.5, 4.0),
    map=(("g", 0.0, 4.0), ("g_ca", 0.5, 2.5)),
    kick=(20.0, -0.5),
    pulse=(200.0, -2.0),
    noise=0.2,
    drive=0.5,
    currents=(-0.5, 5.0),
    ranges={"g": (0, 4), "g_ca": (0, 3), "g_ca2": (0, 3)},
    overlays={
        **dict.fromkeys((*CURRENT_KEYS, "i_both"), (1, 2, 3)),
        **dict.fromkeys(("g_ca", "g_ca2"), G_CA_SERIES),
        "g": (1, 1.5, 2.5),
    },
    play_speed=0.25,
    always_cited=("tau_h_floor",),  # the one constant that departs from the paper
    own_page="model.md",
    other_readings={"as printed": {"tau_h_floor": PRINTED_FLOOR_MS}},
)


class Nagornov(Model):
    def currents(self, y: State, p: NeuronConstants, maths: Maths[N] = NUMPY) -> dict[str, N]:
        return neuron.currents(y, p, maths)._asdict()

    def gates(self, v: N, p: NeuronConstants, maths: Maths[N] = NUMPY) -> dict[str, Gate]:
        return channels.voltage_gates(v, p, maths)._asdict()

    def scales(self, p: NeuronConstants) -> Scales:
        return Scales(
            SPIKE_THRESHOLD_MV,
            slow_ms=p.tau_h_floor,
            recovery_ms=3 * p.c_m / p.g_leak + p.tau_h_floor,  # for the membrane to fall and h_T to refill
            refill_mv=p.h_t_half + _RECOVERY_WIDTHS * p.h_t_slope,
            plateau_mv=_SODIUM_KNEE_MV + p.v_shift,
        )

    def carries_a_burst(self, slow: float, p: NeuronConstants) -> bool:
        return p.g_ca * slow > _WAVE_SHARE_OF_LEAK * p.g_leak

    def spiking_trials(self, p: NeuronConstants) -> tuple[list[float], Sequence[float]]:
        return np.unique([0, *np.minimum(_FROZEN_CONDUCTANCES / p.g_ca, 1)]).tolist(), _IN_A_SPIKE

    def start_of_neuron(self, name: str, index: int) -> tuple[float, ...]:
        """Beyond the pair, neurons are unprimed unless all are calm."""
        return _CALM if name == "calm" else super().start_of_neuron(name if index < 2 else "primed", index)

    def slopes(self, y: State, i: Coupling[N], p: NeuronConstants, maths: Maths[N]) -> list[N]:
        """Three gates can be pinned: h and n far below rest, and that of I_KCa at millimoles of calcium."""
        gates = channels.voltage_gates(y.v, p, maths)
        slope = neuron.derivatives(y, gates, neuron.currents(y, p, maths), i, p)._asdict()
        for name, gate in {"h": gates.h, "n": gates.n, "m_kca": channels.kca_gate(y.ca, p)}.items():
            slope[name] = slope[name] * maths.at_most(FASTEST_GATE_PER_MS / gate.rate, 1)
        return list(slope.values())

    def kernel_slope(
        self, y: State, i: Coupling[N], p: NeuronConstants, maths: Maths[N]
    ) -> tuple[Sequence[N], N]:
        gates, own = channels.voltage_gates(y.v, p, maths), neuron.currents(y, p, maths)
        return capped_slope(y, gates, (own, i), p, kca_slowing_at(y, p, maths), maths)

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
        """The gates cost most. The second stage's V does not need them, so both sets are found at once."""
        y = y._replace(ca=maths.at_least(y.ca, neuron.CA_FLOOR_MM))
        own = neuron.currents(y, p, maths.expecting_log(y.ca))
        v = so_far.v + weight * neuron.voltage_derivative(own, couplings[0], p)
        ca = maths.at_least(
            so_far.ca + weight * channels.calcium_derivative(y.ca, own.t, p), neuron.CA_FLOOR_MM
        )
        with_log, next_coupling = maths.expecting_log(ca), couplings[1](v)
        gates, next_gates = maths.at_both(channels.voltage_gates, y.v, v, p)
        slowing = kca_slowing_at(at_start, p, maths)
        first, _ = capped_slope(y, gates, (own, couplings[0]), p, slowing, maths)
        moved = self.state([x + weight * dx for x, dx in zip(so_far, first, strict=True)])._replace(
            v=v, ca=ca
        )
        currents = neuron.currents(moved, p, with_log), next_coupling
        return TwoSlopes(first, moved, *capped_slope(moved, next_gates, currents, p, slowing, maths))

    def named_terms(self, y: State, p: NeuronConstants, maths: Maths[N]) -> dict[str, N]:
        return super().named_terms(y, p, maths) | {"e_ca": channels.calcium_reversal_mv(y.ca, p, maths)}

    def _with_steady_gates(self, v_mv: Any, p: NeuronConstants) -> State:
        v_mv = np.asarray(v_mv, float)[()]
        return self.state([v_mv, *(gate.steady for gate in self.gates(v_mv, p).values()), 0.0, 0.0])

    def steady_state(self, v_mv: Any, p: NeuronConstants) -> State:
        return calcium.with_steady_calcium(self._with_steady_gates(v_mv, p), p)

    def frozen_equilibria(self, v_mv: np.ndarray, p: NeuronConstants) -> State:
        return calcium.with_holding_h_t(self._with_steady_gates(v_mv, p), p)


MODEL = Nagornov(
    name="nagornov",
    title="Nagornov",
    citation="Nagornov et al., arXiv:1412.2058",
    about="Bursts of Hodgkin–Huxley spikes, which take turns by rebound.",
    parameters=PARAMETERS,
    variables=neuron.VARIABLES,
    current_symbols={"t": "I_T", "leak": "I_leak", "na": "I_Na", "k": "I_K", "kca": "I_KCa"},
    starts={
        "primed": (_PRIMED, _UNPRIMED),
        "primed2": (_UNPRIMED, _PRIMED),
        "both": (_PRIMED, _PRIMED),
        "calm": (_CALM, _CALM),
    },
    duration_ms=4000.0,
    roles=VariableRoles(slow="h_t", frozen={"tau_h_floor": 1e30}, slow_conductance="g_ca"),
    numerics=Numerics(
        fixed_step_ms=0.001,  # the synapse is almost a step
        leaps=True,
    ),
    controls=_CONTROLS,
    has_spikes=True,
    highest_rest_mv=45.0,
)
