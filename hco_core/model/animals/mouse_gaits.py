"""The spinal circuit behind a mouse's gaits: a half-center for each leg, and relay cells between them.

Each cell stands for a population, and has no spikes.
"""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any

from hco_core.model import animal
from hco_core.model.animal import (
    CODE,
    OURS,
    UNCONFIRMED,
    Animal,
    Body,
    Cells,
    Check,
    Credit,
    Expected,
    Name,
    Reading,
    is_near,
)
from hco_core.model.builtin_synapses import KindText
from hco_core.model.controls import Controls, Example, Slider
from hco_core.model.definition import Model, Scales
from hco_core.model.gates import Gate, Relaxation
from hco_core.model.maths import NUMPY, Maths, N
from hco_core.model.neuron import Neuron
from hco_core.model.parameters import NeuronConstants, Parameter, steady_currents
from hco_core.model.parts import Numerics, VariableRoles
from hco_core.model.state import State, slow_gate, voltage
from hco_core.model.synapse import synapse_parameters
from hco_core.model.units import NANOSIEMENS, OF_A_WHOLE_CELL, PICOAMPERES
from hco_core.model.wiring import Synapse

_E_NA_MV, _E_EXCITES_MV, _E_INHIBITS_MV = 50, -10, -75


def _parameters(g_leak: float, e_leak_mv: float) -> dict[str, Parameter]:
    return {
        **steady_currents(0.0, -200, 200, PICOAMPERES),
        **synapse_parameters(1.0, 20, -25.0, 0.1, float(_E_INHIBITS_MV), NANOSIEMENS),
        "g_exc": Parameter("g_E", NANOSIEMENS, 0, 20, "Tonic excitation", 0.0),
        "g_inh": Parameter("g_I", NANOSIEMENS, 0, 20, "Tonic inhibition", 0.0),
        "g_leak": Parameter("g_L", NANOSIEMENS, 0.1, 20, "Leak conductance", g_leak),
        "e_leak": Parameter("E_L", "mV", -100, -30, "Leak reversal potential", e_leak_mv),
        "c_m": Parameter("C_m", "pF", 1, 100, "Membrane capacitance", 10.0),
        "v_active": Parameter(
            "V_active", "mV", -80, 60, "An active phase begins here; it acts on nothing", -45.0
        ),
    }


class Relay(Model):
    def currents(self, y: State, p: NeuronConstants, maths: Maths[N] = NUMPY) -> dict[str, N]:
        return {
            "leak": p.g_leak * (y.v - p.e_leak),
            "drive": p.g_exc * (y.v - _E_EXCITES_MV) + p.g_inh * (y.v - _E_INHIBITS_MV),
        }

    def gates(self, v: N, p: NeuronConstants, maths: Maths[N] = NUMPY) -> dict[str, Gate]:
        return {}

    def scales(self, p: NeuronConstants) -> Scales:
        return Scales(p.v_active, slow_ms=80, recovery_ms=800)


class RhythmGenerator(Relay):
    def currents(self, y: State, p: NeuronConstants, maths: Maths[N] = NUMPY) -> dict[str, N]:
        sodium = p.g_nap * maths.logistic((y.v + 40) / 6) * y.h * (y.v - _E_NA_MV)
        return super().currents(y, p, maths) | {"nap": sodium}

    def gates(self, v: N, p: NeuronConstants, maths: Maths[N] = NUMPY) -> dict[str, Gate]:
        return {"h": Relaxation(maths.logistic((v + 45) / -4), p.phi / (80 + 80 / maths.cosh((v + 35) / 15)))}


# A leg's name is also that of its flexor. Its other cells are named as in LH_E, its extensor.
_LEGS, _RELAY, _KIND = ("LH", "RH", "LF", "RF"), "mouse-relay", "mouse-output"


def _pathways(leg: str) -> Iterator[tuple[list[str], list[float]]]:
    """The cells along each, and the weights in nS between them. A negative weight inhibits."""
    side, girdle = leg[0], leg[1]
    other_side, other_girdle, is_fore = "LR".replace(side, ""), "HF".replace(girdle, ""), girdle == "F"
    across, along, diagonal = other_side + girdle, side + other_girdle, other_side + other_girdle
    extensor = f"{leg}_E"
    pathways: list[tuple[str, list[str], str, list[float]]] = [
        (leg, ["InF"], extensor, [4, -10]),
        (extensor, ["InE"], leg, [4, -0.8]),
        (leg, ["V0D"], across, [7, -0.7]),
        (extensor, ["CINi"], across, [4, -0.3]),
        (leg, ["V3"], across, [3.5, 0.3]),
        (leg, ["V2a", "V0V", "Ini"], across, [10, 10, 6, -0.7]),
        (extensor, ["Hom"], along, [5, 0.1 if is_fore else 1.25]),
        (leg, ["V2a_diag", "V0V_diag"], diagonal, [5, 9, 0.2 if is_fore else 0.65]),
    ]
    if is_fore:
        pathways += [(leg, ["In_hom"], along, [7, -0.1]), (leg, ["V0D_diag"], diagonal, [5, -0.75])]
    for source, relays, target, weights in pathways:
        yield [source, *(f"{leg}_{name}" for name in relays), target], weights


_PATHWAYS = [pathway for leg in _LEGS for pathway in _pathways(leg)]
_RELAYS = [name for cells, _ in _PATHWAYS for name in cells[1:-1]]
_INHIBITED_BY_ALPHA = {"V0V": 1.5, "V0D": 7.5, "V0D_diag": 7.5}
_CIRCUIT: dict[str, Any] = {
    "cells": [
        *(Neuron(name=leg) for leg in _LEGS),
        *(Neuron(name=f"{leg}_E", parameters={"g_exc": 1}) for leg in _LEGS),
        *(Neuron(_RELAY, name) for name in _RELAYS),
    ],
    "synapses": [
        Synapse(*ends, abs(weight), _E_EXCITES_MV if weight > 0 else None, _KIND)
        for cells, weights in _PATHWAYS
        for ends, weight in zip(pairwise(cells), weights, strict=True)
    ],
    "tied": {
        "alpha": {f"{leg}.g_exc": 1.0 for leg in _LEGS}
        | {f"{name}.g_inh": share for name in _RELAYS if (share := _INHIBITED_BY_ALPHA.get(name[3:]))}
    },
}


def _spot(name: str) -> tuple[float, float]:
    """As seen from above, with the head to the right. A leg's relay cells lie between it and the others."""
    ahead, to_the_right = 1 if name[1] == "F" else -1, 1 if name[0] == "R" else -1
    if name not in _RELAYS:
        return ahead * (90 if name in _LEGS else 270), to_the_right * 190
    row, column = divmod([x for x in _RELAYS if x[:2] == name[:2]].index(name), 7)
    return ahead * (345 - 52 * column), to_the_right * (105 - 65 * row)


_LABELS = _WALK, _TROT, _GALLOP, _BOUND, _UNSURE = "walk", "trot", "gallop", "bound", "between gaits"


def _name_of(cells: Cells) -> Name | None:
    """By the phases of the flexors. Between the ranges of two gaits, it does not choose."""
    lh, rh, lf, rf = (cells[leg].lag for leg in _LEGS)
    if not all(0 <= lag < 1 for lag in (lh, rh, lf, rf)):
        return None
    if is_near(rh, 0.5, 0.1) and is_near(rf, lf + 0.5, 0.1):
        if is_near(lf, 0.25, 0.1):
            return Name(_WALK, "the four legs swing one after another")
        if is_near(lf, 0.525, 0.125):
            return Name(_TROT, "diagonal legs swing together, and the two diagonals take turns")
        if is_near(lf, 0.375, 0.025):
            return Name(
                _UNSURE, "it could be called a walk or a trot, as diagonal legs nearly swing together"
            )
    elif is_near(lf, rh / 2 + 0.5 * (rh < 0.5), 0.3):  # the forelegs swing between the hind legs' turns
        if is_near(rh, 0, 0.025) and is_near(rf, lf, 0.025):
            return Name(_BOUND, "both hind legs swing together, and then both forelegs")
        if is_near(rh, 0, 0.3):
            return Name(_GALLOP, "the hind legs swing almost together, one just ahead, and then the forelegs")
    return Name(_UNSURE, "the legs keep step, in a pattern that is none of walk, trot, gallop and bound")


def _example(title: str, alpha: float) -> Example:
    view = {"zoom": (2000, 3000), "show": "lag", "current": "none", "size": 8}
    sides = ("alpha", 0.05, 1.05), ("g", 0.6, 1.4)
    return Example(title, _CIRCUIT | {"alpha": alpha}, ("alpha", 0.05, 1.05, 21), sides, view)


# In a gallop the two hind legs differ, and either may lead.
_FLEXION = Reading("Longer flexion of a hind leg", "ms", lambda x: max(x["LH"].active_ms, x["RH"].active_ms))


def _check(alpha: float, period_ms: float, flexion_ms: float, *lags: float) -> Check:
    expected = [
        Expected(animal.period("LH"), period_ms),
        Expected(_FLEXION, flexion_ms),
    ]
    expected += [Expected(animal.lag(leg), lag, 0.02) for leg, lag in zip(_LEGS[1:], lags, strict=False)]
    return Check(f"α = {alpha}", {"alpha": alpha, "duration": 10_000}, expected)


_CONTROLS = Controls(
    sliders={
        "alpha": Slider(
            "speed",
            0.02,
            [(1.05, 0.01)],
            (0.1, 0.4, 0.7, 1),
            "α",
            "The drive from the brainstem. It excites the flexors, and weakens the paths that keep left "
            "and right apart",
        )
    },
    examples={
        "mouse-gaits": _example("Walk", 0.1),
        "mouse-gaits-trot": _example("Trot", 0.4),
        "mouse-gaits-gallop": _example("Gallop", 0.95),
        "mouse-gaits-bound": _example("Bound", 1.0),
    },
    diagram=("g", 0.0, 2.0),
    map=(("g", 0.0, 2.0), ("i1", 0.0, 40.0)),
    kick=(10.0, -20.0),
    pulse=(50.0, -50.0),
    noise=2.0,
    drive=5.0,
    currents=(-20.0, 60.0),
    bottom_mv=-70,
    top_mv=0,
    excitatory_mv=_E_EXCITES_MV,
    play_speed=1.0,
)
_ANIMAL = Animal(
    order=6,
    cells=_LEGS,
    has_unread_cells=True,
    try_this="Press Play, and raise α to 1. Then lower it: the gallop holds on where the mouse had trotted.",
    name_of=_name_of,
    labels=_LABELS,
    kinds={
        _KIND: KindText(
            "It opens in proportion to the sender's voltage, from −50 to 0 mV.",
            "open = min(max(v_pre/50 + 1, 0), 1)",
            {},
        )
    },
    spots=[_spot(name) for name in (*_LEGS, *(f"{leg}_E" for leg in _LEGS), *_RELAYS)],
    body=Body(
        "M60,95C60,58 110,55 150,62C180,67 200,70 215,76C212,58 236,58 234,78L272,95L234,112C236,132 212,132 "
        "215,114C200,120 180,123 150,128C110,135 60,132 60,95C45,88 35,110 8,96",
        (0, 10, 285, 170),
        [(95, 36), (95, 154), (185, 42), (185, 148)],
        "A mouse from above. In Play, a foot lights up while it swings",
    ),
    credits=[
        Credit(
            "The equations and weights were read in the model file for this paper, in the first author’s "
            "SimonDanner/CPGNetworkSimulator.",
            CODE,
        ),
        Credit(
            "That file’s weights are in nS, and are said to be ten times those in the paper.", UNCONFIRMED
        ),
        Credit(
            "The start, and the ranges of phase for each gait’s name. Play and a carried diagram nudge each "
            "voltage by up to 0.001 mV, or a symmetric gait would outlast its stability.",
            OURS,
        ),
    ],
    checks=[
        _check(0.05, 455.3, 109.2, 0.5, 0.24, 0.74),
        _check(0.1, 354.4, 106.4, 0.5, 0.31, 0.81),
        _check(0.4, 186.5, 87.7, 0.5, 0.49, 0.99),
        _check(0.8, 112.4, 64.7, 0.5, 0.57, 0.07),
        _check(0.95, 96.0, 63.2),  # a gallop has a mirror image, with other phases
        _check(1.0, 93.1, 66.7, 0, 0.66, 0.66),
    ],
)
_SHARED: dict[str, Any] = {
    "citation": "Danner, Shevtsova, Frigon and Rybak (2017), eLife 6:e31050",
    "duration_ms": 3000.0,
    "watch_ms": 2000.0,
    "numerics": Numerics(fixed_step_ms=0.05, tolerance=1e-4, cost=0.15, nudge_mv=0.001),
    "units": OF_A_WHOLE_CELL,
    "has_spikes": False,
}
MODELS = [
    RhythmGenerator(
        name="mouse-gaits",
        title="Mouse gaits",
        about="Four half-centers in the spinal cord, one for each leg, change from walk to trot, gallop "
        "and bound.",
        parameters=_parameters(4.5, -62.5)
        | {
            "g_nap": Parameter("g_NaP", NANOSIEMENS, 0, 20, "Persistent sodium conductance", 4.5),
            "phi": Parameter("φ", "", 0.01, 30, "Speed of h", 1.0),
        },
        variables={"v": voltage(), "h": slow_gate("h", "Share of I_NaP that is ready to open")},
        current_symbols={"nap": "I_NaP", "drive": "I_drive", "leak": "I_leak"},
        starts={"apart": [(-30, 0.5), (-60, 0.4), (-60, 0.6), (-60, 0.3), *[(-60, 0.3)] * 4]},
        roles=VariableRoles(slow="h", frozen={"phi": 0.0}, slow_in_words="sodium current’s readiness"),
        controls=_CONTROLS,
        animal=_ANIMAL,
        **_SHARED,
    ),
    Relay(
        name=_RELAY,
        title="Mouse, relay cell",
        about="A population of the spinal cord that only passes on what it receives.",
        parameters=_parameters(2.8, -60.0),
        variables={"v": voltage()},
        current_symbols={"drive": "I_drive", "leak": "I_leak"},
        starts={"apart": [(-60,)] * len(_CIRCUIT["cells"])},
        roles=VariableRoles(slow="v", frozen={}, slow_in_words="voltage"),
        controls=_CONTROLS.without_the_circuit(),
        **_SHARED,
    ),
]
