"""A half-center of the kind that is thought to drive a mammal's limb, with a persistent sodium current."""

from typing import Any

from hco_core.model import animal
from hco_core.model.animal import CODE, OURS, Animal, Check, Credit, Expected
from hco_core.model.controls import Controls, Example, Slider, even_slider, for_the_why_tools
from hco_core.model.definition import Model, Scales
from hco_core.model.gates import Gate, Relaxation
from hco_core.model.maths import NUMPY, Maths, N
from hco_core.model.neuron import Neuron
from hco_core.model.parameters import NeuronConstants, Parameter, steady_currents
from hco_core.model.parts import Numerics, VariableRoles
from hco_core.model.state import State, slow_gate, voltage
from hco_core.model.synapse import synapse_parameters
from hco_core.model.units import NANOSIEMENS, OF_A_WHOLE_CELL, PICOAMPERES

_E_NA_MV, _E_EXCITES_MV = 50, 0
_PARAMETERS = {
    **steady_currents(0.0, -100, 100, PICOAMPERES),
    **synapse_parameters(g=0.24, most_g=10, threshold_mv=-36.0, slope=100.0, unit=NANOSIEMENS),
    "drive": Parameter("d", "", 0, 10, "Tonic excitation, as a multiple of g_E", 1.0),
    "g_drive": Parameter("g_E", NANOSIEMENS, 0, 2, "Conductance of a drive of 1", 0.14),
    "g_nap": Parameter("g_NaP", NANOSIEMENS, 0, 20, "Persistent sodium conductance", 6.8),
    "h_half": Parameter("θ_h", "mV", -70, -20, "Voltage at which half of I_NaP is ready to open", -39.0),
    "h_slope": Parameter("σ_h", "mV", 3, 20, "Width of that curve", 9.0),
    "g_leak": Parameter("g_L", NANOSIEMENS, 0.1, 10, "Leak conductance", 3.0),
    "e_leak": Parameter("E_L", "mV", -100, -30, "Leak reversal potential", -65.0),
    "phi": Parameter("ε", "1/ms", 1e-4, 0.1, "Speed of h", 0.01),
    "c_m": Parameter("C_m", "pF", 0.1, 10, "Membrane capacitance", 0.21),
}


class SodiumHalfCenter(Model):
    def currents(self, y: State, p: NeuronConstants, maths: Maths[N] = NUMPY) -> dict[str, N]:
        return {
            "leak": p.g_leak * (y.v - p.e_leak),
            "drive": p.g_drive * p.drive * (y.v - _E_EXCITES_MV),
            "nap": p.g_nap * maths.logistic((y.v + 37) / 6) * y.h * (y.v - _E_NA_MV),
        }

    def gates(self, v: N, p: NeuronConstants, maths: Maths[N] = NUMPY) -> dict[str, Gate]:
        widths = (p.h_half - v) / p.h_slope
        return {"h": Relaxation(maths.logistic(widths), p.phi * maths.cosh(widths / 2))}

    def scales(self, p: NeuronConstants) -> Scales:
        """A cell counts as active while it inhibits."""
        return Scales(p.syn_threshold, slow_ms=0.2 / p.phi, recovery_ms=2 / p.phi)


_RELEASING = {"g": 0.4, "g_drive": 0.1, "h_half": -40, "h_slope": 6, "duration": 1200}
_SETTINGS: dict[str, tuple[str, dict[str, Any]]] = {
    "": ("Intrinsic escape", {}),
    "-synaptic-escape": ("Synaptic escape", _RELEASING | {"syn_threshold": -62, "h_slope": 5}),
    "-intrinsic-release": ("Intrinsic release", _RELEASING | {"syn_threshold": -43}),
    "-synaptic-release": ("Synaptic release", _RELEASING | {"syn_threshold": -25}),
}


def _example(title: str, changes: dict[str, Any]) -> Example:
    view = {"show": "active", "current": "none", "size": 16, "zoom": (800, 1200) if changes else (1600, 3000)}
    sides = ("F.drive", 0.9, 1.2), ("E.drive", 0.9, 1.2)
    cells = {"cells": [Neuron(name="F"), Neuron(name="E")]}
    return Example(title, cells | changes, ("F.drive", 0.95, 1.2, 26), sides, view)


def _checks(suffix: str, period_ms: float, active_ms: float, *driven_ms: float) -> list[Check]:
    title, preset = _SETTINGS[suffix][0], f"sodium-half-center{suffix}"
    even = [Expected(animal.period("F"), period_ms), Expected(animal.active("F"), active_ms)]
    driven = [Expected(animal.active(name), ms) for name, ms in zip("FE", driven_ms, strict=True)]
    return [
        Check(title, {}, even, preset),
        Check(f"{title}, d of F = 1.05", {"F.drive": 1.05}, driven, preset),
    ]


def _drive_slider(cell: str, role: str) -> Slider:
    meaning = f"Tonic excitation of the {role}"
    return Slider(f"{role}’s drive", 0.8, [(1.4, 0.01)], (0.8, 1, 1.2, 1.4), f"d of {cell}", meaning)


_CONTROLS = Controls(
    sliders={
        "F.drive": _drive_slider("F", "flexor"),
        "E.drive": _drive_slider("E", "extensor"),
        "syn_threshold": Slider("threshold", -65, [(-20, 0.5)], (-65, -50, -35, -20)),
        "g": even_slider("inhibition", 0.8, 0.01),
    },
    examples={f"sodium-half-center{suffix}": _example(*each) for suffix, each in _SETTINGS.items()},
    preset_for=for_the_why_tools("sodium-half-center"),
    diagram=("g", 0.1, 0.6),
    map=(("syn_threshold", -62.0, -22.0), ("g", 0.1, 0.6)),
    kick=(5.0, -1.0),
    pulse=(30.0, -10.0),
    noise=0.2,
    drive=0.3,
    currents=(-10.0, 10.0),
    bottom_mv=-75,
    top_mv=20,
    play_speed=1.0,
)
_ANIMAL = Animal(
    order=5,
    cells=("F", "E"),
    try_this="Raise the flexor’s drive: its own phase stays as it is, and the extensor’s gets shorter.",
    credits=[
        Credit(
            "The equations, the start, and the four settings with their names are from the authors’ code, "
            "zhuojunyu-appliedmath/Triphasic-control. The cell is of the kind of Daun, Rubin and Rybak "
            "(2009).",
            CODE,
        ),
        Credit("The authors have a ring of three cells. The pair, and its names F and E, are ours.", OURS),
    ],
    checks=[
        *_checks("", 342.64, 171.45, 171.45, 149.32),
        *_checks("-synaptic-escape", 56.62, 28.32, 35.10, 19.83),
        *_checks("-intrinsic-release", 62.88, 28.80, 28.91, 28.79),
        *_checks("-synaptic-release", 65.53, 20.35, 20.33, 20.35),
    ],
)
MODELS = [
    SodiumHalfCenter(
        name="sodium-half-center",
        title="Flexor and extensor",
        citation="Yu, Rubin and Thomas, arXiv:2211.07834",
        about="A flexor and an extensor take turns, as for a mammal’s leg, and a drive sets how long each "
        "lasts.",
        parameters=_PARAMETERS,
        variables={"v": voltage(), "h": slow_gate("h", "Share of I_NaP that is ready to open")},
        current_symbols={"nap": "I_NaP", "drive": "I_drive", "leak": "I_leak"},
        starts={"apart": ((-10, 0.4055), (-62.47, 0.7727), (-63.88, 0.3972))},
        duration_ms=3000.0,
        roles=VariableRoles(slow="h", frozen={"phi": 0.0}, slow_conductance="g_nap"),
        numerics=Numerics(fixed_step_ms=0.001),
        controls=_CONTROLS,
        units=OF_A_WHOLE_CELL,
        animal=_ANIMAL,
        has_spikes=False,
    )
]
