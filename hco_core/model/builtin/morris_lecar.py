"""Escape and release in a relaxation oscillator: instant calcium, slow potassium and a leak."""

from dataclasses import replace

from hco_core.model.controls import (
    Controls,
    Example,
    Slider,
    for_the_why_tools,
    ring_of_three,
    two_half_centers,
)
from hco_core.model.definition import Model, Scales
from hco_core.model.gates import Gate, Relaxation
from hco_core.model.maths import NUMPY, Maths, N
from hco_core.model.parameters import CONDUCTANCE, DURATION, NeuronConstants, Parameter, steady_currents
from hco_core.model.parts import Numerics, VariableRoles
from hco_core.model.state import State, slow_gate, voltage
from hco_core.model.synapse import synapse_parameters

_PARAMETERS = {
    **steady_currents(0.8, -2, 5),
    **synapse_parameters(g=0.01, most_g=1, threshold_mv=20.0, slope=1.0),
    "g_ca": Parameter("g_Ca", CONDUCTANCE, 0, 0.1, "Calcium conductance behind the active phase", 0.015),
    "e_ca": Parameter("E_Ca", "mV", 50, 150, "Calcium reversal potential", 100.0),
    "g_k": Parameter("g_K", CONDUCTANCE, 0, 0.2, "Potassium conductance", 0.02),
    "e_k": Parameter("E_K", "mV", -110, -60, "Potassium reversal potential", -80.0),
    "g_leak": Parameter("g_L", CONDUCTANCE, 0.001, 0.1, "Leak conductance", 0.005),
    "e_leak": Parameter("E_L", "mV", -100, -30, "Leak reversal potential", -50.0),
    "phi": Parameter("φ", "1/ms", 1e-6, 0.1, "Speed of N", 0.0005),
    "c_m": Parameter("C_m", "µF/cm²", 0.1, 10, "Membrane capacitance", 1.0),
    "v_active": Parameter("V_active", "mV", -80, 60, "An active phase begins here; it acts on nothing", 0.0),
}
_CONTROLS = Controls(
    sliders={
        "g": Slider("inhibition", 0, [(0.02, 0.0002)], (0, 0.005, 0.01, 0.015, 0.02)),
        "syn_threshold": Slider("threshold", -50, [(50, 1)], (-50, -25, 0, 25, 50)),
        "i1": Slider("current", 0, [(1.6, 0.01)], (0, 0.4, 0.8, 1.2, 1.6)),
    },
    examples={
        "morris-lecar-release": Example("Release", {}, ("syn_threshold", -40, 40, 81)),
        "morris-lecar-escape": Example("Escape", {"syn_threshold": -30}, ("g", 0.002, 0.014, 61)),
        "morris-lecar-oscillators": Example(
            "Two oscillators",
            {"i1": 0.4, "i2": 0.4, "g": 0.0004},
            ("g", 0, 0.004, 41),
            (("g", 0, 0.004), ("i2", 0.1, 0.9)),
        ),
    },
    circuits={
        "morris-lecar-ring": ring_of_three((0, 0.02)),
        "morris-lecar-gap": Example(
            "Gap junction", {"syn_threshold": -30, "gaps": ((1, 2, 0.01),)}, ("g_el", 0, 0.01, 51)
        ),
        "morris-lecar-half-centers": two_half_centers(),
    },
    preset_for=for_the_why_tools("morris-lecar-release") | {"drift": "morris-lecar-oscillators"},
    diagram=("g", 0.0, 0.02),
    map=(("syn_threshold", -40.0, 40.0), ("g", 0.001, 0.02)),
    kick=(100.0, -0.1),
    pulse=(500.0, -0.5),
    noise=0.2,
    drive=0.1,
    currents=(0.0, 1.6),
    play_speed=1.0,
)


class MorrisLecar(Model):
    def currents(self, y: State, p: NeuronConstants, maths: Maths[N] = NUMPY) -> dict[str, N]:
        return {
            "leak": p.g_leak * (y.v - p.e_leak),
            "k": p.g_k * y.n * (y.v - p.e_k),
            "ca": p.g_ca * (y.v - p.e_ca) / (1 + maths.exponentials(y.v, 30)(0, -7.5)),
        }

    def gates(self, v: N, p: NeuronConstants, maths: Maths[N] = NUMPY) -> dict[str, Gate]:
        e = maths.exponentials(v, 30)
        return {"n": Relaxation(1 / (1 + e(0, -7.5)), p.phi * (e(0, 30) + e(0, -30)) / 2)}

    def scales(self, p: NeuronConstants) -> Scales:
        slow_ms = 0.25 / p.phi  # the time constant of N at ±60 mV, roughly
        return Scales(p.v_active, slow_ms, recovery_ms=10 * slow_ms)


MODEL = MorrisLecar(
    name="morris-lecar",
    title="Morris–Lecar",
    citation="Skinner, Kopell and Marder (1994), with the constants of Yu and Thomas (2021)",
    about="Slow plateaus, in which the synaptic threshold decides between escape and release.",
    parameters=_PARAMETERS,
    variables={"v": voltage(), "n": slow_gate("N", "Potassium activation")},
    current_symbols={"ca": "I_Ca", "k": "I_K", "leak": "I_leak"},
    starts={"apart": ((40, 0.3), (-40, 0.6))},
    duration_ms=60_000.0,
    duration=replace(DURATION, high=1e8),  # at the least φ, one cycle lasts a million ms or more
    roles=VariableRoles(
        slow="n", frozen={"phi": 0.0}, slow_conductance="g_k", slow_in_words="potassium activation"
    ),
    numerics=Numerics(fixed_step_ms=0.1),
    controls=_CONTROLS,
    has_spikes=False,
)
