"""Rebound without spikes: a low-threshold calcium current and a leak."""

from typing import ClassVar

from hco_core.model.definition import Example, Model, Scales, Slider
from hco_core.model.gates import Gate, Relaxation
from hco_core.model.maths import NUMPY, Maths, N
from hco_core.model.parameters import (
    CONDUCTANCE,
    NeuronConstants,
    Parameter,
    steady_currents,
    synapse_parameters,
)
from hco_core.model.state import State, slow_gate, voltage

_SLOW_INHIBITION = {"g_ca": 0.5, "g_leak": 0.05, "g": 0.2, "phi": 2, "syn_threshold": -35, "syn_decay": 200}


class WangRinzel(Model):
    name = "wang-rinzel"
    title = "Wang–Rinzel"
    citation = "Wang and Rinzel (1992)"
    about = "Rebound without spikes: release or escape, and inhibition that synchronizes."
    parameters: ClassVar = {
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
    variables: ClassVar = {"v": voltage(), "h": slow_gate("h", "Share of I_T that is ready to open")}
    slow = "h"
    slow_conductance = "g_ca"
    frozen: ClassVar = {"phi": 0.0}
    current_symbols: ClassVar = {"t": "I_T", "leak": "I_leak"}
    starts: ClassVar = {"primed": ((-50, 1), (-40, 0)), "together": ((-75, 0.3), (-74, 0.3))}
    sliders: ClassVar = {
        "g": Slider("inhibition", 0, [(1, 0.01)], (0, 0.25, 0.5, 0.75, 1)),
        "g_ca": Slider("rebound", 0, [(2, 0.02)], (0, 0.5, 1, 1.5, 2)),
        "syn_threshold": Slider("threshold", -60, [(-30, 0.25)], (-60, -50, -40, -30)),
        "syn_decay": Slider("decay", 0, [(20, 0.5), (300, 5)], (0, 10, 20, 100, 200, 300)),
    }
    usual_pulse = (30.0, -2.0)
    usual_noise = 0.1
    usual_drive = 0.1
    play_speed = 0.05
    usual_currents = (-3.0, 3.0)
    usual_top_mv = 0
    duration_ms = 1000.0
    fixed_step_ms = 0.01
    has_spikes = False
    examples: ClassVar = {
        "release": Example("Release", {}, ("syn_threshold", -48, -36, 121)),
        "escape": Example("Escape", {"g_ca": 1}, ("syn_threshold", -50, -36, 141)),
        "synchrony": Example(
            "Slow inhibition",
            _SLOW_INHIBITION | {"initial": "together", "duration": 3000},
            ("syn_decay", 0, 300, 61),
        ),
    }
    tool_defaults: ClassVar = {
        **{"param": "g", "start": 0.0, "stop": 1.0, "kick": (1, 5.0, -0.5)},
        **{
            "x": "syn_threshold",
            "x_start": -55.0,
            "x_stop": -30.0,
            "y": "g_ca",
            "y_start": 0.1,
            "y_stop": 1.5,
        },
    }

    def currents(self, y: State, p: NeuronConstants, maths: Maths[N] = NUMPY) -> dict[str, N]:
        m = maths.logistic((y.v + 65) / 7.8)
        return {"leak": p.g_leak * (y.v - p.e_leak), "t": p.g_ca * y.h * (y.v - p.e_ca) * m**3}

    def gates(self, v: N, p: NeuronConstants, maths: Maths[N] = NUMPY) -> dict[str, Gate]:
        per_steady = 1 + maths.exp((v + 81) / 11)
        return {"h": Relaxation(1 / per_steady, p.phi * per_steady * maths.exp((v + 162.3) / -17.8))}

    def scales(self, p: NeuronConstants) -> Scales:
        slow_ms = 25 / p.phi  # τ_h at −40 mV, roughly
        return Scales(p.v_active, slow_ms, recovery_ms=10 * slow_ms)


MODEL = WangRinzel()
