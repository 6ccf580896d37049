"""The swimming of the sea slug Dendronotus: four interneurons, none of which bursts alone."""

from typing import Any

from hco_core.model import animal
from hco_core.model.animal import CODE, OURS, Animal, Cells, Check, Credit, Expected, Name, is_near
from hco_core.model.controls import Controls, Example, even_slider
from hco_core.model.definition import Model, Scales
from hco_core.model.gates import Gate, Rates, Relaxation
from hco_core.model.maths import NUMPY, Maths, N
from hco_core.model.neuron import Neuron
from hco_core.model.parameters import CONDUCTANCE, NeuronConstants, Parameter, steady_currents
from hco_core.model.parts import Numerics, VariableRoles
from hco_core.model.state import State, Variable, gate_variable, voltage
from hco_core.model.synapse import synapse_parameters
from hco_core.model.units import Units
from hco_core.model.wiring import Synapse

_E_INWARD_MV, _E_K_MV, _E_H_MV, _E_CA_MV = 30, -75, 120, 140
_GATES_SLOWED_BY = 12.5  # against those of the squid
_PARAMETERS = {
    **steady_currents(0.0, -5, 5),
    **synapse_parameters(g=0.01, most_g=1, threshold_mv=-20.0, slope=20.0),
    "ca_shift": Parameter(
        "ΔCa", "mV", -150, 100, "Lower values let less calcium in, so the cell fires more", -20.0
    ),
    "g_h": Parameter("g_h", CONDUCTANCE, 0, 0.01, "Conductance of the h current", 0.0005),
    "g_na": Parameter("g_I", CONDUCTANCE, 0, 20, "Fast inward conductance", 4.0),
    "g_k": Parameter("g_K", CONDUCTANCE, 0, 2, "Potassium conductance", 0.3),
    "g_t": Parameter("g_T", CONDUCTANCE, 0, 0.1, "Slow inward conductance", 0.01),
    "g_kca": Parameter("g_KCa", CONDUCTANCE, 0, 0.2, "Calcium-activated potassium conductance", 0.03),
    "g_leak": Parameter("g_L", CONDUCTANCE, 0.0001, 0.1, "Leak conductance", 0.003),
    "e_leak": Parameter("E_L", "mV", -100, -20, "Leak reversal potential", -40.0),
    "phi": Parameter("ρ", "1/ms", 1e-5, 0.01, "Speed of the calcium", 0.0003),
    "c_m": Parameter("C_m", "µF/cm²", 0.1, 10, "Membrane capacitance", 1.0),
}


def _as_in_the_squid(v: N) -> N:
    """The voltage at which Hodgkin and Huxley's rates are taken."""
    return (127 * v + 8265) / 105


def _linoid(x: N, maths: Maths[N]) -> N:
    return maths.linoid(x, maths.exp(x))


class SeaSlug(Model):
    def currents(self, y: State, p: NeuronConstants, maths: Maths[N] = NUMPY) -> dict[str, N]:
        u = _as_in_the_squid(y.v)
        m = Rates(_linoid((50 - u) / 10, maths), 4 * maths.exp((25 - u) / 18)).steady
        return {
            "leak": p.g_leak * (y.v - p.e_leak),
            "t": p.g_t * y.x * (y.v - _E_INWARD_MV),
            "kca": p.g_kca * y.ca / (0.5 + y.ca) * (y.v - _E_K_MV),
            "k": p.g_k * y.n**4 * (y.v - _E_K_MV),
            "h": p.g_h * y.q * maths.logistic((y.v + 73) / 7.8) ** 3 * (y.v - _E_H_MV),
            "na": p.g_na * m**3 * y.h * (y.v - _E_INWARD_MV),
        }

    def gates(self, v: N, p: NeuronConstants, maths: Maths[N] = NUMPY) -> dict[str, Gate]:
        u, slowed = _as_in_the_squid(v), _GATES_SLOWED_BY
        return {
            "h": Rates(0.07 * maths.exp((25 - u) / 20) / slowed, maths.logistic((u - 55) / 10) / slowed),
            "n": Rates(
                0.1 * _linoid((55 - u) / 10, maths) / slowed, 0.125 * maths.exp((45 - u) / 80) / slowed
            ),
            "x": Relaxation(maths.logistic(0.15 * (v + 54)), 1 / p.tau_x),
            "q": Relaxation(
                maths.logistic(-10 * (v + 55)), 0.5 / (7.1 + 10.4 * maths.logistic((v + 68) / -2.2))
            ),
        }

    def pools(self, y: State, p: NeuronConstants, maths: Maths[N] = NUMPY) -> dict[str, Relaxation]:
        return {"ca": Relaxation(0.0085 * y.x * (_E_CA_MV + p.ca_shift - y.v), p.phi)}

    def scales(self, p: NeuronConstants) -> Scales:
        return Scales(-20.0, slow_ms=0.3 / p.phi, recovery_ms=800, has_no_known_pause=True)


_NAMES = ("Si2L", "Si2R", "Si3L", "Si3R")
# By the name of its tie: the ends of both synapses, their kind, g, E_syn, and the rates A and B per ms.
_WIRES = {
    "g_excite": (("Si3L", "Si2R"), ("Si3R", "Si2L"), "logistic", 0.007, 30, 0.08, 0.005),
    "g_inhibit": (("Si2L", "Si3R"), ("Si2R", "Si3L"), "logistic", 0.008, -80, 0.01, 0.001),
    "g_si2": (("Si2L", "Si2R"), ("Si2R", "Si2L"), "first-order", 0.035, -80, 0.005, 0.005),
    "g_si3": (("Si3L", "Si3R"), ("Si3R", "Si3L"), "first-order", 0.015, -80, 0.005, 0.005),
}


def _synapse(
    ends: tuple[str, str], kind: str, e_mv: float, rise_per_ms: float, decay_per_ms: float
) -> Synapse:
    """Its weight makes up for the share of it that stays shut."""
    own = {"syn_rise": 1 / rise_per_ms, "syn_decay": 1 / decay_per_ms}
    own |= {"s_rest": 0.0001} if kind == "logistic" else {}
    return Synapse(*ends, round(1 + decay_per_ms / rise_per_ms, 6), e_mv, kind, "_".join(ends), own)


_CIRCUIT: dict[str, Any] = {
    "cells": [Neuron(name=name, parameters={"ca_shift": -90} if "3" in name else {}) for name in _NAMES],
    "synapses": [
        _synapse(ends, kind, *constants)
        for one, other, kind, _, *constants in _WIRES.values()
        for ends in (one, other)
    ],
    "gaps": [("Si2L", "Si3R", 0), ("Si2R", "Si3L", 0)],
    "tied": {"g_el": ["gap1.g", "gap2.g"]}
    | {name: [f"{'_'.join(ends)}.g" for ends in wires[:2]] for name, wires in _WIRES.items()},
    "g_el": 0.003,
    **{name: wires[3] for name, wires in _WIRES.items()},
}
_SWIMMING = "swimming"


def _name_of(cells: Cells) -> Name | None:
    left, right, left_3, right_3 = (cells[name].lag for name in _NAMES)
    take_turns = is_near(right, left + 0.5, 0.15) and is_near(right_3, left_3 + 0.5, 0.15)
    if take_turns and is_near(right_3, left, 0.2) and all(cell.has_phases for cell in cells.values()):
        return Name(
            _SWIMMING, "left and right take turns, and each Si2 bursts with the Si3 of the other side"
        )
    return None


def _example(title: str, **changes: float) -> Example:
    view = {"zoom": (30_000, 60_000), "show": "period", "current": "none", "size": 8}
    sides = ("g_el", 0, 0.008), ("g_excite", 0, 0.014)
    return Example(title, _CIRCUIT | changes, ("g_el", 0, 0.008, 17), sides, view)


_CONTROLS = Controls(
    sliders={
        "g_el": even_slider(
            "gap junctions", 0.01, 0.00025, "g_el", "They join each Si2 to the other side’s Si3"
        ),
        "g_excite": even_slider(
            "excitation", 0.02, 0.0005, "Si3 → Si2", "It builds up, and wakes the silent Si2"
        ),
        "g_inhibit": even_slider("inhibition", 0.02, 0.0005, "Si2 → Si3", "It builds up, and ends the burst"),
        "g_si3": even_slider("rivalry", 0.04, 0.001, "Si3 ⇄ Si3", "The two Si3 inhibit each other"),
    },
    examples={
        "sea-slug": _example("Swimming"),
        "sea-slug-apart": _example("Each cell alone", g_el=0, **dict.fromkeys(_WIRES, 0)),
    },
    diagram=("g", 0.0, 0.1),
    map=(("g", 0.0, 0.1), ("ca_shift", -90.0, -20.0)),
    kick=(300.0, -0.05),
    pulse=(1500.0, -0.3),
    noise=0.02,
    drive=0.02,
    currents=(-0.3, 0.3),
    top_mv=40,
    gap_scale=0.1,
    excitatory_mv=_E_INWARD_MV,
    play_speed=1.0,
)
_LONG = {"duration": 150_000}
_ANIMAL = Animal(
    order=7,
    cells=_NAMES,
    try_this="Choose Each cell alone: two fall silent and two fire steadily. Only together do they burst.",
    name_of=_name_of,
    labels=(_SWIMMING,),
    spots=[(55, 30), (245, 30), (55, 160), (245, 160)],
    credits=[
        Credit(
            "This model is from working scripts and a draft manuscript, in jamesjscully/Dendronotus and "
            "jamesjscully/plant_paper. They have many variants, and which were printed is not known.",
            CODE,
        ),
        Credit(
            "The script’s noise is left out, and the start of the calcium is ours. Two slips in it are "
            "mended: "
            "one Si2 lacked the h current, and the other’s used its partner’s voltage.",
            OURS,
        ),
    ],
    checks=[
        Check(
            "As given",
            _LONG,
            [
                Expected(animal.period("Si2L"), 8450, 0.03, note="The middle of 8.3 to 8.6 s."),
                Expected(animal.duty_cycle("Si2L"), 0.45, 0.07),
                Expected(animal.spikes("Si2L"), 30, 0.1),
                Expected(animal.spikes("Si3L"), 21, 0.1),
                *(
                    Expected(animal.lag(x), lag, 0.03)
                    for x, lag in zip(_NAMES[1:], (0.5, 0.42, 0.92), strict=True)
                ),
                Expected(
                    animal.active("Si2L"),
                    4500,
                    None,
                    CODE,
                    "The script’s notes say 4 to 5 s, the draft 3 to 4.",
                ),
            ],
        ),
        Check(
            "No gap junctions",
            _LONG | {"g_el": 0},
            [Expected(animal.active("Si2L"), 2900, 0.07), Expected(animal.active("Si2L"), 3000, None, CODE)],
        ),
        Check("Each cell alone", {}, [Expected(animal.frequency("Si3L"), 4.8, 0.02)], "sea-slug-apart"),
    ],
)
MODELS = [
    SeaSlug(
        name="sea-slug",
        title="Sea slug swimming",
        citation="working scripts of Scully, Bourahmah, Shilnikov and colleagues",
        about="Four interneurons that cannot burst alone flex the slug’s body to the left and right, so "
        "that it swims.",
        parameters=_PARAMETERS | {"tau_x": Parameter("τ_x", "ms", 10, 1000, "Time constant of x", 100.0)},
        variables={
            "v": voltage(),
            "h": gate_variable("h", "Inactivation of the fast inward current"),
            "n": gate_variable("n", "Potassium activation"),
            "x": gate_variable("x", "Activation of the slow inward current"),
            "q": gate_variable("q", "Activation of the h current"),
            "ca": Variable("Ca", "", -0.4, 100, "Calcium inside the cell", error_scale=0.1, span=0.2),
        },
        current_symbols={"kca": "I_KCa", "t": "I_T", "na": "I_I", "k": "I_K", "h": "I_h", "leak": "I_leak"},
        starts={
            "uneven": [(-44, 0, 0, x, 0, ca) for x, ca in ((0.92, 1.3), (0.92, 0.8), (0.8, 0.1), (0.8, 0.6))]
        },
        duration_ms=60_000.0,
        watch_ms=20_000.0,
        roles=VariableRoles(slow="ca", frozen={"phi": 0.0}, slow_in_words="calcium"),
        numerics=Numerics(fixed_step_ms=0.05, tolerance=1e-5, cost=0.2),
        controls=_CONTROLS,
        units=Units(is_slow=True),
        animal=_ANIMAL,
        has_spikes=True,
        highest_rest_mv=40.0,
    )
]
