"""Rebound without spikes: a low-threshold calcium current and a leak."""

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
from hco_core.model.parameters import CONDUCTANCE, CURRENT_KEYS, NeuronConstants, Parameter, steady_currents
from hco_core.model.parts import Numerics, VariableRoles
from hco_core.model.state import State, slow_gate, voltage
from hco_core.model.synapse import synapse_parameters

_SLOW_INHIBITION = {"g_ca": 0.5, "g_leak": 0.05, "g": 0.2, "phi": 2, "syn_threshold": -35, "syn_decay": 200}


_PARAMETERS = {
    **steady_currents(0.0, -10, 20),
    **synapse_parameters(g=0.3, most_g=10, threshold_mv=-44.0, slope=0.5),
    "g_ca": Parameter("g_Ca", CONDUCTANCE, 0, 10, "Calcium conductance behind rebound", 0.3),
    "e_ca": Parameter("E_Ca", "mV", 50, 150, "Calcium reversal potential", 120.0),
    "g_leak": Parameter("g_L", CONDUCTANCE, 0.01, 2, "Leak conductance", 0.1),
    "e_leak": Parameter("E_L", "mV", -100, -30, "Leak reversal potential", -60.0),
    "phi": Parameter("φ", "", 0.01, 30, "Speed of h", 3.0),
    "c_m": Parameter("C_m", "µF/cm²", 0.1, 10, "Membrane capacitance", 1.0),
    "v_active": Parameter(
        "V_active", "mV", -80, 60, "An active phase begins here; it acts on nothing", -50.0
    ),
}
_CONTROLS = Controls(
    sliders={
        "g": Slider("inhibition", 0, [(1, 0.01)], (0, 0.25, 0.5, 0.75, 1)),
        "g_ca": Slider("rebound", 0, [(2, 0.02)], (0, 0.5, 1, 1.5, 2)),
        "syn_threshold": Slider("threshold", -60, [(-30, 0.25)], (-60, -50, -40, -30)),
        "syn_decay": Slider("decay", 0, [(20, 0.5), (300, 5)], (0, 10, 20, 100, 200, 300)),
    },
    examples={
        "wang-rinzel-release": Example("Release", {}, ("syn_threshold", -48, -36, 121)),
        "wang-rinzel-escape": Example("Escape", {"g_ca": 1}, ("syn_threshold", -50, -36, 141)),
        "wang-rinzel-synchrony": Example(
            "Slow inhibition",
            _SLOW_INHIBITION | {"initial": "together", "duration": 3000},
            ("syn_decay", 0, 300, 61),
        ),
    },
    circuits={
        "wang-rinzel-ring": ring_of_three((0, 1)),
        "wang-rinzel-trio": Example("All inhibit all", {"neurons": 3}, ("g", 0, 1, 41)),
        "wang-rinzel-half-centers": two_half_centers(),
    },
    preset_for=for_the_why_tools("wang-rinzel-release"),
    further_sliders=dict.fromkeys(CURRENT_KEYS, Slider("current", -3, [(3, 0.05)], (-3, -1.5, 0, 1.5, 3))),
    diagram=("g", 0.0, 1.0),
    map=(("syn_threshold", -55.0, -30.0), ("g_ca", 0.1, 1.5)),
    kick=(5.0, -0.5),
    pulse=(30.0, -2.0),
    noise=0.1,
    drive=0.1,
    currents=(-3.0, 3.0),
    top_mv=0,
    play_speed=0.05,
)


class WangRinzel(Model):
    def currents(self, y: State, p: NeuronConstants, maths: Maths[N] = NUMPY) -> dict[str, N]:
        m = maths.logistic((y.v + 65) / 7.8)
        return {"leak": p.g_leak * (y.v - p.e_leak), "t": p.g_ca * y.h * (y.v - p.e_ca) * m**3}

    def gates(self, v: N, p: NeuronConstants, maths: Maths[N] = NUMPY) -> dict[str, Gate]:
        per_steady = 1 + maths.exp((v + 81) / 11)
        return {"h": Relaxation(1 / per_steady, p.phi * per_steady * maths.exp((v + 162.3) / -17.8))}

    def scales(self, p: NeuronConstants) -> Scales:
        slow_ms = 25 / p.phi  # τ_h at −40 mV, roughly
        return Scales(p.v_active, slow_ms, recovery_ms=10 * slow_ms)


MODEL = WangRinzel(
    name="wang-rinzel",
    title="Wang–Rinzel",
    citation="Wang and Rinzel (1992)",
    about="Rebound without spikes: release or escape, and inhibition that synchronizes.",
    parameters=_PARAMETERS,
    variables={"v": voltage(), "h": slow_gate("h", "Share of I_T that is ready to open")},
    current_symbols={"t": "I_T", "leak": "I_leak"},
    starts={"primed": ((-50, 1), (-40, 0)), "together": ((-75, 0.3), (-74, 0.3))},
    duration_ms=1000.0,
    roles=VariableRoles(slow="h", frozen={"phi": 0.0}, slow_conductance="g_ca"),
    numerics=Numerics(fixed_step_ms=0.01),
    controls=_CONTROLS,
    has_spikes=False,
)
