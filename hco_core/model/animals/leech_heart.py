"""The half-center that times the heartbeat of the medicinal leech."""

from dataclasses import replace

from hco_core.model import animal
from hco_core.model.animal import CODE, OURS, UNCONFIRMED, Animal, Check, Credit, Expected
from hco_core.model.builtin_synapses import KindText
from hco_core.model.controls import Controls, Example, even_slider
from hco_core.model.definition import Model, Scales
from hco_core.model.gates import Gate, Relaxation
from hco_core.model.maths import NUMPY, Maths, N
from hco_core.model.neuron import Neuron
from hco_core.model.parameters import NeuronConstants, Parameter, steady_currents
from hco_core.model.parts import Numerics, VariableRoles
from hco_core.model.state import State, gate_variable, slow_gate, voltage
from hco_core.model.synapse import synapse_parameters
from hco_core.model.units import NANOSIEMENS, OF_A_WHOLE_CELL, PICOAMPERES
from hco_core.model.wiring import Synapse

_E_NA_MV, _E_CA_MV, _E_K_MV, _E_H_MV = 45, 135, -70, -21
_PARAMETERS = {
    **steady_currents(0.0, -1000, 1000, PICOAMPERES),
    **synapse_parameters(g=60.0, most_g=1000, threshold_mv=-5.0, slope=1.0, e_syn_mv=-62.5, unit=NANOSIEMENS),
    "g_h": Parameter("g_h", NANOSIEMENS, 0, 50, "The h current slowly lifts an inhibited cell", 4.0),
    "g_p": Parameter("g_P", NANOSIEMENS, 0, 30, "The persistent sodium current keeps a burst going", 7.0),
    "g_na": Parameter("g_Na", NANOSIEMENS, 0, 600, "Fast sodium conductance", 200.0),
    "g_caf": Parameter("g_CaF", NANOSIEMENS, 0, 30, "Fast calcium conductance", 5.0),
    "g_cas": Parameter("g_CaS", NANOSIEMENS, 0, 30, "Slow calcium conductance", 3.2),
    "g_k1": Parameter("g_K1", NANOSIEMENS, 0, 400, "Delayed rectifier potassium conductance", 100.0),
    "g_k2": Parameter("g_K2", NANOSIEMENS, 0, 400, "Persistent potassium conductance", 80.0),
    "g_ka": Parameter("g_KA", NANOSIEMENS, 0, 400, "Transient potassium conductance", 80.0),
    "g_leak": Parameter("g_L", NANOSIEMENS, 0.1, 50, "Leak conductance", 8.0),
    "e_leak": Parameter("E_L", "mV", -100, -30, "Leak reversal potential", -60.0),
    "phi": Parameter("φ", "", 0.01, 100, "Speed of the h current", 1.0),
    "tau_na": Parameter("τ_Na", "ms", 0.02, 2, "Time constant of fast sodium activation", 0.1),
    "c_m": Parameter("C_m", "pF", 50, 5000, "Membrane capacitance", 500.0),
}


class LeechHeart(Model):
    def currents(self, y: State, p: NeuronConstants, maths: Maths[N] = NUMPY) -> dict[str, N]:
        return {
            "leak": p.g_leak * (y.v - p.e_leak),
            "h": p.g_h * y.m_h**2 * (y.v - _E_H_MV),
            "p": p.g_p * y.m_p * (y.v - _E_NA_MV),
            "caf": p.g_caf * y.m_caf**2 * y.h_caf * (y.v - _E_CA_MV),
            "cas": p.g_cas * y.m_cas**2 * y.h_cas * (y.v - _E_CA_MV),
            "k1": p.g_k1 * y.m_k1**2 * y.h_k1 * (y.v - _E_K_MV),
            "k2": p.g_k2 * y.m_k2**2 * (y.v - _E_K_MV),
            "ka": p.g_ka * y.m_ka**2 * y.h_ka * (y.v - _E_K_MV),
            "na": p.g_na * y.m_na**3 * y.h_na * (y.v - _E_NA_MV),
        }

    def gates(self, v: N, p: NeuronConstants, maths: Maths[N] = NUMPY) -> dict[str, Gate]:
        def curve(per_mv: float, half_mv: float) -> N:
            return maths.logistic(per_mv * (v - half_mv))

        def bell(per_mv: float, middle_mv: float) -> N:
            return 1 / maths.cosh(per_mv * (v - middle_mv))

        open_h = 1 / (1 + 2 * maths.exp(0.18 * (v + 47)) + maths.exp(0.5 * (v + 47)))
        return {
            "m_na": Relaxation(curve(0.15, -29), 1 / p.tau_na),
            "h_na": Relaxation(curve(-0.5, -30), 1 / (4 + 6 * curve(-0.5, -28) + 10 * bell(0.3, -27))),
            "m_p": Relaxation(curve(0.12, -39), 1 / (10 + 200 * curve(-0.4, -57))),
            "m_caf": Relaxation(curve(0.6, -46.7), 1 / (11 + 24 * bell(0.33, -46.7))),
            "h_caf": Relaxation(curve(-0.35, -55.5), 1 / (60 + 310 * curve(-0.27, -55))),
            "m_cas": Relaxation(curve(0.42, -47.2), 1 / (5 + 134 * curve(0.4, -48.7))),
            "h_cas": Relaxation(curve(-0.36, -55), 1 / (200 + 5250 * curve(0.25, -43))),
            "m_k1": Relaxation(curve(0.143, -21), 1 / (1 + 11 * curve(-0.15, -16))),
            "h_k1": Relaxation(curve(-0.111, -28), 1 / (500 + 200 * curve(0.143, -13))),
            "m_k2": Relaxation(curve(0.083, -20), 1 / (57 + 43 * curve(-0.2, -35))),
            "m_ka": Relaxation(curve(0.13, -44), 1 / (5 + 11 * curve(-0.2, -30))),
            "h_ka": Relaxation(curve(-0.16, -63), 1 / (26 + 8.5 * curve(0.3, -55))),
            "m_h": Relaxation(open_h, p.phi / (700 + 1700 * curve(0.1, -73))),
        }

    def scales(self, p: NeuronConstants) -> Scales:
        return Scales(-5.0, slow_ms=700 / p.phi, recovery_ms=500, has_no_known_pause=True)


_KINDS = {
    "leech-graded": KindText(
        "Calcium that enters the sender beyond a threshold releases transmitter, with or without spikes.",
        "open = charge^3/(1e13 + charge^3)\n"
        "charge' = max(0, -(i_caf_pre + i_cas_pre) - threshold) - charge/100\n"
        "threshold' = (100/(1 + exp(-0.1*(v_pre + 20))) - threshold)/200\ninit charge=1, threshold=1",
        {},
    ),
    # Two stages in a row give the difference of two exponentials, and 8.033 makes their peak 1.
    "leech-spike": KindText(
        "Each spike adds a brief conductance, which is larger once the sender has been active for a while.",
        "s' = (8.0334*x - s)/11\nx' = -x/2\nm' = (0.1 + 0.9/(1 + exp(-(v_pre + 40))) - m)/200\n"
        "dead' = -dead/5\nis_due = dead < exp(-1)\n"
        "global 1 v_pre + 5 {x = x + is_due*m; dead = max(dead, is_due)}\ninit m=0.1",
        {},
    ),
}
_LEFT = (
    -54.219,
    0.0223,
    1,
    0.1609,
    0.0118,
    0.3583,
    0.0404,
    0.5169,
    0.008,
    0.9485,
    0.0574,
    0.2014,
    0.2035,
    0.5084,
)
_RIGHT = (
    -41.007,
    0.1417,
    0.9134,
    0.4842,
    0.978,
    0.0033,
    0.9643,
    0.1442,
    0.127,
    0.6737,
    0.2885,
    0.6701,
    0.0195,
    0.1611,
)
_SYNAPSES_AT_THE_START = (4.323, 3.266, 5399.3, 22.912, 0, 0, 0.1, 0, 0, 0, 0.7114, 0)
_CIRCUIT = {
    "cells": [Neuron(name="L"), Neuron(name="R")],
    "synapses": [
        Synapse(source, target, kind=f"leech-{kind}", name=f"{source}_{target}_{kind}")
        for kind in ("graded", "spike")
        for source, target in ("LR", "RL")
    ],
    "tied": {f"g_{kind}": [f"L_R_{kind}.g", f"R_L_{kind}.g"] for kind in ("graded", "spike")},
    "g_graded": 30,
    "g_spike": 60,
    "initial": (*_LEFT, *_RIGHT, *_SYNAPSES_AT_THE_START),
}
_CONTROLS = Controls(
    sliders={
        "g_h": even_slider("h current", 12, 0.25),
        "g_p": even_slider("burst current", 12, 0.1),
        "g_graded": even_slider("synapse", 80, 2, "g_graded", "Inhibition that follows the calcium current"),
        "g_spike": even_slider("synapse", 160, 4, "g_spike", "Inhibition that follows each spike"),
    },
    examples={
        "leech-heart": Example("Heartbeat", _CIRCUIT, ("g_h", 2, 10, 17), (), {"show": "period", "size": 8}),
        "leech-heart-no-graded": Example(
            "No graded synapse",
            _CIRCUIT | {"g_graded": 0},
            ("g_graded", 0, 60, 13),
            (),
            {"show": "period", "size": 8},
        ),
        "leech-heart-no-spike": Example(
            "No spike synapse",
            _CIRCUIT | {"g_spike": 0},
            ("g_spike", 0, 120, 13),
            (),
            {"show": "period", "size": 8},
        ),
    },
    diagram=("g_h", 2.0, 10.0),
    map=(("g_h", 1.0, 10.0), ("g_p", 5.0, 9.0)),
    kick=(500.0, -100.0),
    pulse=(1000.0, -200.0),
    noise=10.0,
    drive=20.0,
    currents=(-200.0, 200.0),
    bottom_mv=-70,
    top_mv=20,
    gap_scale=10,
    play_speed=1.0,
)
_PERIOD, _LONG = animal.period("L"), {"duration": 120_000}
_COARSE = "With the authors’ coarse step, which makes the first period 3.5% shorter."
_ANIMAL = Animal(
    order=1,
    cells=("L", "R"),
    try_this="Raise g_h, and the beat quickens. Then take away each of the two synapses.",
    kinds=_KINDS,
    credits=[
        Credit(
            "The equations, constants and start are those of the authors’ GENESIS files, ModelDB 19698, "
            "converted from SI units. Where their tutorial differs from those files, the files are followed.",
            CODE,
        ),
        Credit("The strength of a spike’s synapse is taken at the moment of the spike.", UNCONFIRMED),
        Credit("Gates are computed exactly, where the authors tabulate them every 1.5 mV.", OURS),
    ],
    checks=[
        Check(
            "As given",
            _LONG,
            [
                Expected(_PERIOD, 8524, 0.03),
                Expected(animal.duty_cycle("L"), 0.5, 0.05),
                Expected(animal.spikes("L"), 57, 0.05),
                Expected(animal.lag("R"), 0.5, 0.02),
                Expected(_PERIOD, 8600, None, UNCONFIRMED, "Said to be the paper’s."),
                Expected(_PERIOD, 10_000, None, CODE, "The authors’ tutorial says about 0.1 Hz."),
            ],
        ),
        Check("g_h = 8 nS", _LONG | {"g_h": 8}, [Expected(_PERIOD, 6795, None, note=_COARSE)]),
        Check("g_h = 2 nS", _LONG | {"g_h": 2}, [Expected(_PERIOD, 9728, None, note=_COARSE)]),
        Check(
            "No synapses",
            {"g_graded": 0, "g_spike": 0},
            [
                Expected(animal.frequency("L"), 7.2, 0.01),
                Expected(animal.frequency("L"), 7.5, None, CODE, "The authors’ tutorial gives about this."),
            ],
        ),
    ],
)
MODELS = [
    LeechHeart(
        name="leech-heart",
        title="Leech heartbeat",
        citation="Hill, Lu, Masino, Olsen and Calabrese (2001), J Comput Neurosci 10:281",
        about="Two interneurons take turns every few seconds, and so time the beat of the leech’s two "
        "hearts.",
        parameters=_PARAMETERS,
        variables={
            "v": voltage(),
            "m_na": gate_variable("m_Na", "Fast sodium activation"),
            "h_na": gate_variable("h_Na", "Fast sodium inactivation"),
            "m_p": gate_variable("m_P", "Persistent sodium activation"),
            "m_caf": gate_variable("m_CaF", "Fast calcium activation"),
            "h_caf": gate_variable("h_CaF", "Fast calcium inactivation"),
            "m_cas": gate_variable("m_CaS", "Slow calcium activation"),
            "h_cas": gate_variable("h_CaS", "Slow calcium inactivation"),
            "m_k1": gate_variable("m_K1", "Delayed rectifier activation"),
            "h_k1": gate_variable("h_K1", "Delayed rectifier inactivation"),
            "m_k2": gate_variable("m_K2", "Persistent potassium activation"),
            "m_ka": gate_variable("m_KA", "Transient potassium activation"),
            "h_ka": gate_variable("h_KA", "Transient potassium inactivation"),
            "m_h": slow_gate("m_h", "Activation of the h current"),
        },
        current_symbols={
            name.lower(): f"I_{name}" for name in ("h", "P", "CaF", "CaS", "Na", "K1", "K2", "KA", "leak")
        },
        starts={"apart": (_LEFT, _RIGHT)},
        duration_ms=54_000.0,
        watch_ms=20_000.0,
        roles=VariableRoles(slow="m_h", frozen={"phi": 0.0}, slow_in_words="h current’s activation"),
        # Brian2 passes a spike on only at the end of a step, so its error is proportional to the step.
        numerics=Numerics(fixed_step_ms=0.002, tolerance=1e-5, cost=0.4, fastest_gate="m_na"),
        controls=_CONTROLS,
        units=replace(OF_A_WHOLE_CELL, is_slow=True),
        animal=_ANIMAL,
        has_spikes=True,
        highest_rest_mv=60.0,
    )
]
