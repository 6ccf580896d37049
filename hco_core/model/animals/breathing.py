"""Breathing in the brainstem of mammals. Each cell stands for a population, and has no spikes."""

from dataclasses import replace
from typing import Any

from hco_core.model import animal
from hco_core.model.animal import CODE, OURS, UNCONFIRMED, Animal, Cells, Check, Credit, Expected, Name
from hco_core.model.controls import Controls, Example, even_slider
from hco_core.model.definition import Model, Scales
from hco_core.model.gates import Gate, Relaxation
from hco_core.model.maths import NUMPY, Maths, N
from hco_core.model.neuron import Neuron
from hco_core.model.parameters import NeuronConstants, Parameter, steady_currents
from hco_core.model.parts import Numerics, VariableRoles
from hco_core.model.state import State, Variable, slow_gate, voltage
from hco_core.model.synapse import synapse_parameters
from hco_core.model.units import NANOSIEMENS, OF_A_WHOLE_CELL, PICOAMPERES
from hco_core.model.wiring import Synapse

_E_NA_MV, _E_K_MV, _E_EXCITES_MV = 50, -85, 0
_G_EXCITES_NS = 10
_OF_EVERY_CELL = {
    **steady_currents(0.0, -500, 500, PICOAMPERES),
    **synapse_parameters(
        g=60.0, most_g=300, threshold_mv=-30.0, slope=0.25, e_syn_mv=-75.0, unit=NANOSIEMENS
    ),
    **{
        f"drive{k}": Parameter(f"e_{k}", "", 0, 5, f"Excitation from the tonic drive {k}", 0.0)
        for k in (1, 2, 3)
    },
    "g_leak": Parameter("g_L", NANOSIEMENS, 0.1, 20, "Leak conductance", 2.8),
    "e_leak": Parameter("E_L", "mV", -100, -30, "Leak reversal potential", -60.0),
    "c_m": Parameter("C_m", "pF", 2, 200, "Membrane capacitance", 20.0),
    "v_active": Parameter(
        "V_active", "mV", -80, 60, "An active phase begins here; it acts on nothing", -35.0
    ),
}
_OF_THE_PACEMAKER = {
    "g_nap": Parameter("g_NaP", NANOSIEMENS, 0, 30, "Persistent sodium conductance", 5.0),
    "g_k": Parameter("g_K", NANOSIEMENS, 0, 30, "Potassium conductance", 5.0),
    "tau_h": Parameter("τ_h", "ms", 100, 60_000, "Longest time constant of h", 6000.0),
}
_OF_AN_ADAPTING_CELL = {
    "g_adapt": Parameter("g_AD", NANOSIEMENS, 0, 50, "Potassium conductance behind adaptation", 10.0),
    "k_adapt": Parameter("k_AD", "", 0, 3, "Adaptation at full activity", 0.9),
    "tau_adapt": Parameter("τ_AD", "ms", 50, 20_000, "Time constant of adaptation", 2000.0),
}


def _passive(y: State, p: NeuronConstants) -> dict[str, Any]:
    return {
        "leak": p.g_leak * (y.v - p.e_leak),
        "drive": _G_EXCITES_NS * (p.drive1 + p.drive2 + p.drive3) * (y.v - _E_EXCITES_MV),
    }


class Pacemaker(Model):
    def currents(self, y: State, p: NeuronConstants, maths: Maths[N] = NUMPY) -> dict[str, N]:
        return _passive(y, p) | {
            "nap": p.g_nap * maths.logistic((y.v + 40) / 6) * y.h * (y.v - _E_NA_MV),
            "k": p.g_k * maths.logistic((y.v + 29) / 4) ** 4 * (y.v - _E_K_MV),
        }

    def gates(self, v: N, p: NeuronConstants, maths: Maths[N] = NUMPY) -> dict[str, Gate]:
        return {"h": Relaxation(maths.logistic((v + 48) / -6), maths.cosh((v + 48) / 12) / p.tau_h)}

    def scales(self, p: NeuronConstants) -> Scales:
        return Scales(p.v_active, p.tau_h / 6, recovery_ms=p.tau_h)


class Adapting(Model):
    def currents(self, y: State, p: NeuronConstants, maths: Maths[N] = NUMPY) -> dict[str, N]:
        return _passive(y, p) | {"adapt": p.g_adapt * y.m * (y.v - _E_K_MV)}

    def gates(self, v: N, p: NeuronConstants, maths: Maths[N] = NUMPY) -> dict[str, Gate]:
        return {"m": Relaxation(p.k_adapt * maths.logistic((v + 30) / 4), 1 / p.tau_adapt)}

    def scales(self, p: NeuronConstants) -> Scales:
        return Scales(p.v_active, p.tau_adapt / 2, recovery_ms=3 * p.tau_adapt)


_NAMES, _ADAPTING = ("pre-I", "early-I", "post-I", "aug-E"), "breathing-adapting"
_INHIBITION = {
    (3, 1): 0.3,
    (4, 1): 0.2,
    (3, 2): 0.05,
    (4, 2): 0.35,
    (2, 3): 0.25,
    (4, 3): 0.1,
    (2, 4): 0.35,
    (3, 4): 0.35,
}
_DRIVES = {
    1: {1: 0.115, 2: 0.3, 3: 0.63, 4: 0.33},
    2: {1: 0.07, 2: 0.3, 4: 0.4},
    3: {1: 0.025},
}  # then by cell
_CIRCUIT = {
    "cells": [
        Neuron(name="pre-I"),
        Neuron(_ADAPTING, "early-I"),
        Neuron(_ADAPTING, "post-I", {"k_adapt": 1.3, "tau_adapt": 1000}),
        Neuron(_ADAPTING, "aug-E"),
    ],
    "synapses": [
        Synapse(1, 2, 0.4, _E_EXCITES_MV, parameters={"g": _G_EXCITES_NS, "syn_slope": 0.125}),
        *(Synapse(*ends, weight) for ends, weight in _INHIBITION.items()),
    ],
    "tied": {
        f"d{k}": {f"n{cell}.drive{k}": x for cell, x in shares.items()} for k, shares in _DRIVES.items()
    },
    **dict.fromkeys(("d1", "d2", "d3"), 1),
}
_LABELS = _THREE, _TWO, _ONE, _UNSURE = "three phases", "two phases", "one phase", "one or two phases"
_STIRS_ABOVE_MV = -48  # from here on, the synapses of a cell are more than 1% open


def _name_of(cells: Cells) -> Name | None:
    """By which of the expiratory cells take a turn in each breath."""
    inspiration, post, late = cells["pre-I"], cells["post-I"], cells["aug-E"]
    expiratory = [cell for cell in (post, late) if cell.fires]
    if not inspiration.fires or not all(inspiration.active_ms / 2 < cell.onset_ms for cell in expiratory):
        return None
    peak = f"{late.highest_mv:.0f} mV".replace("-", "−")
    is_stirring = not late.fires and late.highest_mv > _STIRS_ABOVE_MV
    if post.fires and late.onset_ms > post.onset_ms:
        return Name(_THREE, "inspiration, post-inspiration and late expiration follow each other")
    if post.fires and is_stirring:
        return Name(
            _THREE, f"inspiration, post-inspiration, and late expiration, in which aug-E rises to {peak}"
        )
    if len(expiratory) == 1:
        return Name(_TWO, f"inspiration takes turns with {'post-I' if post.fires else 'aug-E'} alone")
    if expiratory:
        return None
    if is_stirring:
        return Name(_UNSURE, f"aug-E rises to {peak} between inspirations, which is short of an active phase")
    return Name(_ONE, "inspiration comes and goes, and no expiratory cell takes a turn")


def _example(title: str, **changes: float) -> Example:
    view = {"zoom": (20_000, 30_000), "show": "period", "current": "none", "size": 20}
    return Example(title, _CIRCUIT | changes, ("d1", 0, 1.2, 49), (("d1", 0, 1.2), ("d2", 0, 1.2)), view)


_CONTROLS = Controls(
    sliders={
        "d1": even_slider("first drive", 1.2, 0.02, "D_1", "It excites all four cells, and post-I most"),
        "d2": even_slider("second drive", 1.2, 0.02, "D_2", "It excites all but post-I"),
        "d3": even_slider("third drive", 2, 0.05, "D_3", "It excites pre-I alone"),
        "g": even_slider("inhibition", 120, 2, meaning="The strength of all eight inhibitory synapses"),
    },
    examples={
        "breathing": _example("Three phases"),
        "breathing-two-phases": _example("Two phases", d1=0),
        "breathing-one-phase": _example("One phase", d1=0, d2=0, g=0),
    },
    diagram=("g", 0.0, 120.0),
    map=(("g", 0.0, 120.0), ("i1", 0.0, 40.0)),
    kick=(100.0, -20.0),
    pulse=(400.0, -100.0),
    noise=1.0,
    drive=10.0,
    currents=(-50.0, 100.0),
    bottom_mv=-70,
    top_mv=-10,
    gap_scale=10,
    play_speed=1.0,
)
_PERIOD, _INSPIRATION, _LONG = (
    animal.period("pre-I"),
    animal.active("pre-I", "Inspiration"),
    {"duration": 60_000},
)
_ANIMAL = Animal(
    order=4,
    cells=_NAMES,
    try_this="Take D_1 away, and then D_2: three phases become two, and then one.",
    name_of=_name_of,
    labels=_LABELS,
    credits=[
        Credit("The equations, constants and start are those of the authors’ file, ModelDB 125529.", CODE),
        Credit("The first drive is said to stand for the pons.", UNCONFIRMED),
        Credit(
            "A cell counts as active above −35 mV. With all drives on, aug-E rises late in each breath but "
            "stays under that level.",
            OURS,
        ),
    ],
    checks=[
        Check(
            "All drives",
            _LONG,
            [Expected(_PERIOD, 2518.6), Expected(_INSPIRATION, 886.5), Expected(animal.lag("post-I"), 0.354)],
        ),
        Check(
            "D_1 = 0",
            _LONG | {"d1": 0},
            [Expected(_PERIOD, 3331.3), Expected(_INSPIRATION, 1453.9), Expected(animal.lag("aug-E"), 0.437)],
        ),
        Check(
            "D_1 = D_2 = 0, and no inhibition",
            _LONG | {"d1": 0, "d2": 0, "g": 0},
            [Expected(_PERIOD, 1223.1), Expected(_INSPIRATION, 338.5)],
        ),
    ],
)
_SHARED: dict[str, Any] = {
    "citation": "Rubin, Shevtsova, Ermentrout, Smith and Rybak (2009), J Neurophysiol 101:2146",
    "duration_ms": 30_000.0,
    "numerics": Numerics(fixed_step_ms=0.1, cost=0.3),
    "units": replace(OF_A_WHOLE_CELL, is_slow=True),
    "has_spikes": False,
}
MODELS = [
    Pacemaker(
        name="breathing",
        title="Breathing",
        about="Four populations in the brainstem of a mammal share out each breath into its phases.",
        parameters=_OF_EVERY_CELL | _OF_THE_PACEMAKER,
        variables={"v": voltage(), "h": slow_gate("h", "Share of I_NaP that is ready to open")},
        current_symbols={"nap": "I_NaP", "k": "I_K", "drive": "I_drive", "leak": "I_leak"},
        starts={"low": [(-60, 0.35)] * 4},
        roles=VariableRoles(slow="h", frozen={"tau_h": 1e30}, slow_in_words="sodium current’s readiness"),
        controls=_CONTROLS,
        animal=_ANIMAL,
        **_SHARED,
    ),
    Adapting(
        name=_ADAPTING,
        title="Breathing, adapting cell",
        about="A population of the breathing network that tires while it is active.",
        parameters=_OF_EVERY_CELL | _OF_AN_ADAPTING_CELL,
        variables={"v": voltage(), "m": Variable("m", "", 0, 3, "Adaptation", error_scale=0.1, span=0.2)},
        current_symbols={"adapt": "I_AD", "drive": "I_drive", "leak": "I_leak"},
        starts={"low": [(-60, 0)] * 4},
        roles=VariableRoles(slow="m", frozen={"tau_adapt": 1e30}, slow_in_words="adaptation"),
        controls=_CONTROLS.without_the_circuit(),
        **_SHARED,
    ),
]
