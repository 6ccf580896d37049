"""A hub neuron between a fast and a slow half-center, after the crab's stomatogastric ganglion."""

import math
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
from hco_core.model.state import State, gate_variable, slow_gate, voltage
from hco_core.model.synapse import synapse_parameters
from hco_core.model.units import NANOSIEMENS, OF_A_WHOLE_CELL, PICOAMPERES
from hco_core.model.wiring import Synapse

_E_CA_MV, _E_K_MV, _E_H_MV = 100, -80, -20
_PARAMETERS = {
    **steady_currents(0.0, -1000, 1000, PICOAMPERES),
    **synapse_parameters(g=5.0, most_g=100, threshold_mv=-25.0, slope=0.2, e_syn_mv=-75.0, unit=NANOSIEMENS),
    "g_ca": Parameter("g_Ca", NANOSIEMENS, 0, 100, "Calcium conductance behind the slow wave", 17.0),
    "g_k": Parameter("g_K", NANOSIEMENS, 0, 100, "Potassium conductance", 19.0),
    "g_h": Parameter("g_h", NANOSIEMENS, 0, 100, "Conductance of the h current", 8.0),
    "g_leak": Parameter("g_L", NANOSIEMENS, 0.01, 20, "Leak conductance", 0.1),
    "e_leak": Parameter("E_L", "mV", -100, -20, "Leak reversal potential", -40.0),
    "phi": Parameter("φ", "1/ms", 1e-5, 0.1, "Speed of n", 0.002),
    "c_m": Parameter("C_m", "pF", 100, 10_000, "Membrane capacitance", 1000.0),
    "v_active": Parameter("V_active", "mV", -80, 60, "An active phase begins here; it acts on nothing", 0.0),
}


class CrabHub(Model):
    def currents(self, y: State, p: NeuronConstants, maths: Maths[N] = NUMPY) -> dict[str, N]:
        return {
            "leak": p.g_leak * (y.v - p.e_leak),
            "k": p.g_k * y.n * (y.v - _E_K_MV),
            "h": p.g_h * y.r * (y.v - _E_H_MV),
            "ca": p.g_ca * maths.logistic(y.v / 10) * (y.v - _E_CA_MV),
        }

    def gates(self, v: N, p: NeuronConstants, maths: Maths[N] = NUMPY) -> dict[str, Gate]:
        return {
            "n": Relaxation(maths.logistic(v / 7.5), p.phi * maths.cosh(v / 30)),
            "r": Relaxation(
                maths.logistic((v + 78.3) / -10.5), 1 / (272 + 1499 * maths.logistic((v + 42.2) / 87.3))
            ),
        }

    def scales(self, p: NeuronConstants) -> Scales:
        slow_ms = 0.25 / p.phi  # the time constant of n at ±60 mV, roughly
        return Scales(p.v_active, slow_ms, recovery_ms=10 * slow_ms)


_FAST, _SLOW = {"g_ca": 19, "g_k": 39, "g_h": 25}, {"g_ca": 8.5, "g_k": 15, "g_h": 10}
_CELLS: dict[str, dict[str, Any]] = {"f1": _FAST, "f2": _FAST, "hub": {}, "s2": _SLOW, "s1": _SLOW}
_WITHIN, _ONTO_THE_HUB = ("f1_f2", "f2_f1", "s2_s1", "s1_s2"), ("f1_hub", "s1_hub")
_CIRCUIT = {
    "cells": [Neuron(name=name, parameters=own) for name, own in _CELLS.items()],
    "synapses": [Synapse(name[:2], name[3:], name=name) for name in (*_WITHIN, *_ONTO_THE_HUB)],
    "gaps": [("f2", "hub", 0), ("hub", "s2", 0)],
    "tied": {
        "g_a": [f"{name}.g" for name in _ONTO_THE_HUB],
        "g_el": ["gap1.g", "gap2.g"],
        "g_b": [f"{name}.g" for name in _WITHIN],
    },
    "g_b": 5,
}
_LABELS = _IS_FAST, _IS_SLOW, _TOGETHER, _BETWEEN = "fast hub", "slow hub", "one rhythm", "hub apart"
_SAME_PACE = 0.01


def _name_of(cells: Cells) -> Name | None:
    """The hub is compared with f1 and s1, since its gap junctions may pull f2 and s2 along with it."""
    if not all(cell.fires for cell in cells.values()):
        return None
    fast, hub, slow = (cells[name].period_ms for name in ("f1", "hub", "s1"))
    alike = [name for name, cell in cells.items() if math.isclose(cell.period_ms, hub, rel_tol=_SAME_PACE)]
    if len(alike) == len(cells):
        return Name(_TOGETHER, "all five cells keep one pace, so the hub has no side to take")
    if not fast < slow * (1 - _SAME_PACE):
        return None
    paces = f"a mean cycle of f1 lasts {fast / 1000:.2f} s, and one of s1 {slow / 1000:.2f} s"
    if "f1" in alike or "s1" in alike:
        label, whose = (_IS_FAST, "f1") if "f1" in alike else (_IS_SLOW, "s1")
        return Name(label, f"the hub keeps pace with {whose}. There is no single period: {paces}")
    return Name(
        _BETWEEN, f"the hub keeps pace with neither side. Its cycle lasts {hub / 1000:.2f} s, {paces}"
    )


def _example(title: str, g_a: float, g_el: float) -> Example:
    view = {"zoom": (80_000, 90_000), "show": "period", "current": "none", "size": 24}
    sides = ("g_a", 0, 10), ("g_el", 0, 7.5)
    return Example(title, _CIRCUIT | {"g_a": g_a, "g_el": g_el}, ("g_el", 0, 7.5, 61), sides, view)


def _check(g_a: float, g_el: float, *frequencies_hz: float, g_b: float = 5) -> Check:
    expected = [
        Expected(animal.frequency(name), hz)
        for name, hz in zip(("f1", "hub", "s1"), frequencies_hz, strict=True)
    ]
    changes = {"g_a": g_a, "g_el": g_el, "g_b": g_b, "duration": 255_000}
    return Check(f"g_A = {g_a}, g_el = {g_el}, g_B = {g_b} nS", changes, expected)


_CONTROLS = Controls(
    sliders={
        "g_a": even_slider("onto the hub", 10, 0.25, "g_A", "How strongly f1 and s1 inhibit the hub"),
        "g_el": even_slider("gap junctions", 8, 0.25, "g_el", "How strongly the hub is joined to f2 and s2"),
        "g_b": even_slider("within the pairs", 10, 0.25, "g_B", "The inhibition within each half-center"),
    },
    examples={
        "crab-hub": _example("Fast hub", 1.5, 1.5),
        "crab-hub-slow": _example("Slow hub", 2.5, 2.5),
        "crab-hub-together": _example("One rhythm", 2, 6),
    },
    diagram=("g", 0.0, 10.0),
    map=(("g", 0.0, 10.0), ("g_k", 10.0, 45.0)),
    kick=(100.0, -100.0),
    pulse=(500.0, -500.0),
    noise=20.0,
    drive=50.0,
    currents=(-300.0, 300.0),
    top_mv=80,
    gap_scale=10,
    play_speed=1.0,
)
_ANIMAL = Animal(
    order=3,
    cells=tuple(_CELLS),
    try_this="Raise g_A or g_el, and the hub changes sides. The map shows where.",
    name_of=_name_of,
    labels=_LABELS,
    opens_with_its_map=True,
    spots=[(30, 150), (30, 40), (150, 95), (270, 40), (270, 150)],
    credits=[
        Credit(
            "The equations and constants are those of the authors’ program, ModelDB 149910. Its cells make "
            "slow "
            "waves and no spikes.",
            CODE,
        ),
        Credit(
            "The authors start each voltage at random near −65 mV. Here those five values are fixed.", OURS
        ),
        Credit(
            "The paper is said to give 0.79, 0.57 and 0.36 Hz for the three parts on their own.", UNCONFIRMED
        ),
    ],
    checks=[
        _check(0, 0, 0.927, 0.572, 0.488, g_b=0),
        _check(0, 0, 0.789, 0.572, 0.358),
        _check(1.5, 1.5, 0.693, 0.694, 0.347),
        _check(6, 0.5, 0.743, 0.743, 0.372),
        _check(2.5, 2.5, 0.701, 0.351, 0.351),
        _check(6, 2, 0.715, 0.357, 0.357),
        _check(2, 6, 0.54, 0.54, 0.54),
        _check(6, 6, 0.765, 0.382, 0.382),
        Check(
            "g_A = 1, g_el = 7, g_B = 5 nS",
            {"g_a": 1, "g_el": 7, "duration": 255_000},
            [
                Expected(animal.frequency("f1"), 0.607),
                Expected(animal.frequency("hub"), 0.607),
                Expected(animal.frequency("s1"), 0.252, None, note="It skips cycles irregularly here."),
            ],
        ),
    ],
)
MODELS = [
    CrabHub(
        name="crab-hub",
        title="Crab hub",
        citation="Gutierrez, O’Leary and Marder (2013), Neuron 77:845",
        about="One neuron can join either of the stomach’s two rhythms: the fast filtering or the slow "
        "chewing.",
        parameters=_PARAMETERS,
        variables={
            "v": voltage(),
            "n": slow_gate("n", "Potassium activation"),
            "r": gate_variable("r", "Activation of the h current"),
        },
        current_symbols={"ca": "I_Ca", "k": "I_K", "h": "I_h", "leak": "I_leak"},
        starts={"alike": [(v_mv, 0, 0) for v_mv in (-65.04, -64.97, -65, -65.02, -64.95)]},
        duration_ms=90_000.0,
        watch_ms=40_000.0,
        roles=VariableRoles(slow="n", frozen={"phi": 0.0}, slow_in_words="potassium activation"),
        numerics=Numerics(fixed_step_ms=0.5, cost=0.2),
        controls=_CONTROLS,
        units=replace(OF_A_WHOLE_CELL, is_slow=True),
        animal=_ANIMAL,
        has_spikes=False,
    )
]
