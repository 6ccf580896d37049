"""Five rhythms at one setting: Morris–Lecar spikes on a low-threshold calcium current."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from hco_core.model.controls import Controls, Example, Slider, for_the_why_tools, two_half_centers
from hco_core.model.definition import Model, Scales
from hco_core.model.gates import Gate, Rates, Relaxation
from hco_core.model.maths import NUMPY, Maths, N
from hco_core.model.parameters import CONDUCTANCE, NeuronConstants, Parameter, steady_currents
from hco_core.model.parts import Numerics, VariableRoles
from hco_core.model.state import State, Variable, slow_gate, voltage
from hco_core.model.synapse import SYN_DECAY, SYN_RISE, SynapseKind, synapse_parameters

_T_OPENS_MV = -52.0
_WAVE_SHARE_OF_LEAK = (
    0.01  # I_T has ten times the driving force of the leak, and the cell rests near threshold
)


def _t_activation(v: N, maths: Maths[N]) -> N:
    return maths.switch(8 * (v - _T_OPENS_MV))


_PARAMETERS = {
    **steady_currents(14.0, -50, 150),
    **synapse_parameters(g=1.1, most_g=20, threshold_mv=-3.0, slope=8.0),
    "syn_rise": replace(SYN_RISE, default=0.2),
    "syn_decay": replace(SYN_DECAY, low=0.01, meaning="Decay time of the synapse", default=1.0),
    "g_ca": Parameter("g_T", CONDUCTANCE, 0, 10, "Calcium conductance behind rebound", 1.38),
    "g_spike": Parameter("g_Ca", CONDUCTANCE, 0, 20, "Calcium conductance behind the spikes", 4.0),
    "e_ca": Parameter("E_Ca", "mV", 50, 150, "Calcium reversal potential", 120.0),
    "g_k": Parameter("g_K", CONDUCTANCE, 0, 40, "Potassium conductance", 8.0),
    "e_k": Parameter("E_K", "mV", -110, -60, "Potassium reversal potential", -84.0),
    "g_leak": Parameter("g_L", CONDUCTANCE, 0.1, 10, "Leak conductance", 2.0),
    "e_leak": Parameter("E_L", "mV", -100, -30, "Leak reversal potential", -60.0),
    "phi": Parameter("φ", "1/ms", 0.01, 10, "Speed of w", 0.6667),
    "tau_fill": Parameter("τ_fill", "ms", 1, 2000, "Time constant with which h recovers", 100.0),
    "tau_drain": Parameter("τ_drain", "ms", 1, 2000, "Time constant with which h is spent", 20.0),
    "c_m": Parameter("C_m", "µF/cm²", 0.2, 20, "Membrane capacitance", 2.0),
}
_CONTROLS = Controls(
    sliders={
        "g": Slider("inhibition", 0, [(3, 0.02)], (0, 1, 2, 3)),
        "g_ca": Slider("rebound", 0, [(3, 0.02)], (0, 1, 2, 3)),
        "i1": Slider("current", 0, [(10, 0.5), (20, 0.1), (60, 1)], (0, 10, 14, 20, 40, 60)),
    },
    examples={
        f"matveev-{name}": Example(f"{name.capitalize()} spikes", {"initial": name}, ("g_ca", 1, 1.8, 81))
        for name in ("seven", "eight", "nine", "ten", "eleven")
    },
    circuits={
        "matveev-trio": Example("All inhibit all", {"neurons": 3}, ("g", 0.5, 2, 31)),
        "matveev-gap": Example(
            "Gap junction", {"gaps": ((1, 2, 1),)}, ("g_el", 0, 1, 51), (("g_el", 0, 1), ("g", 0.5, 2))
        ),
        "matveev-half-centers": two_half_centers(),
    },
    preset_for=for_the_why_tools("matveev-nine") | {"drift": "matveev-nine"},
    diagram=("g", 0.5, 2.0),
    map=(("g", 0.5, 2.0), ("g_ca", 1.0, 2.0)),
    kick=(2.0, -5.0),
    pulse=(10.0, -20.0),
    noise=0.2,
    drive=2.0,
    currents=(0.0, 60.0),
    play_speed=0.025,
)


class _HeldOpen(SynapseKind):
    kind = "held-open"

    def gate(self, switch: N, p: NeuronConstants) -> Rates[N]:
        """It decays only while the switch is off."""
        return Rates(switch / p.syn_rise, (1 - switch) / p.syn_decay)


class Matveev(Model):
    def currents(self, y: State, p: NeuronConstants, maths: Maths[N] = NUMPY) -> dict[str, N]:
        return {
            "leak": p.g_leak * (y.v - p.e_leak),
            "k": p.g_k * y.w * (y.v - p.e_k),
            "t": p.g_ca * y.h * (y.v - p.e_ca) * _t_activation(y.v, maths),
            "ca": p.g_spike * (y.v - p.e_ca) / (1 + maths.exponentials(y.v, 36)(-12, -9)),
        }

    def gates(self, v: N, p: NeuronConstants, maths: Maths[N] = NUMPY) -> dict[str, Gate]:
        a, e = _t_activation(v, maths), maths.exponentials(v, 36)
        return {
            "w": Relaxation(1 / (1 + e(-8, -3)), p.phi * (e(-8, 12) + e(-8, -12)) / 2),
            "h": Rates((1 - a) / p.tau_fill, a / p.tau_drain),
        }

    def scales(self, p: NeuronConstants) -> Scales:
        return Scales(
            threshold_mv=-3.0,
            slow_ms=min(p.tau_drain, p.tau_fill),
            recovery_ms=3 * p.c_m / p.g_leak + p.tau_fill / 5,
            refill_mv=_T_OPENS_MV,
            plateau_mv=-15.0,
        )

    def carries_a_burst(self, slow: float, p: NeuronConstants) -> bool:
        return p.g_ca * slow > _WAVE_SHARE_OF_LEAK * p.g_leak

    def spiking_trials(self, p: NeuronConstants) -> tuple[list[float], Sequence[float]]:
        return [0, *np.geomspace(0.005, 1, 24).tolist()], (0, 0, 0)


MODEL = Matveev(
    name="matveev",
    title="Matveev",
    citation="Matveev, Bose and Nadim (2007), as in ModelDB 112914",
    about="Short bursts by rebound, with five rhythms at one setting.",
    parameters=_PARAMETERS,
    variables={
        "v": voltage(),
        "w": Variable("w", "", 0, 1, "Potassium activation"),
        "h": slow_gate("h", "Share of I_T that is ready to open"),
    },
    current_symbols={"t": "I_T", "ca": "I_Ca", "k": "I_K", "leak": "I_leak"},
    starts={  # by the spikes in each burst that follows
        "nine": ((-58.3, 0, 0.0951, 0), (-34.1, 0.425, 0.126, 0.647)),
        "seven": ((-23.1, 0.00104, 0.0855, 0.107), (-54.1, 0, 0.111, 0)),
        "eight": ((-38.7, 0.00848, 0.122, 0.303), (-56.9, 0, 0.0774, 0)),
        "ten": ((-56, 0, 0.161, 0), (5.9, 0.58, 0.0958, 0.916)),
        "eleven": ((12.8, 0.5, 0.1235, 0.849), (-55.7, 0, 0.1333, 0)),
    },
    duration_ms=1000.0,
    synapse=_HeldOpen(),
    roles=VariableRoles(slow="h", frozen={"tau_fill": 1e30, "tau_drain": 1e30}, slow_conductance="g_ca"),
    numerics=Numerics(fixed_step_ms=0.001),
    controls=_CONTROLS,
    has_spikes=True,
    has_a_rhythm_for_each_burst_size=True,
)
