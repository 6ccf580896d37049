"""A pair whose turns end because the synapse tires. The cells themselves have nothing slow to end a burst."""

from typing import Any

from hco_core.model import animal
from hco_core.model.animal import CODE, OURS, Animal, Check, Credit, Expected
from hco_core.model.builtin_synapses import KindText, time_constant
from hco_core.model.controls import Controls, Example, Slider, even_slider
from hco_core.model.definition import Model, Scales
from hco_core.model.gates import Gate, Relaxation
from hco_core.model.maths import NUMPY, Maths, N
from hco_core.model.neuron import Neuron
from hco_core.model.parameters import CONDUCTANCE, NeuronConstants, Parameter, steady_currents
from hco_core.model.parts import Numerics, VariableRoles
from hco_core.model.state import State, slow_gate, voltage
from hco_core.model.synapse import synapse_parameters
from hco_core.model.units import Units
from hco_core.model.wiring import Synapse

_E_CA_MV, _E_K_MV = 100, -70
_PARAMETERS = {
    **steady_currents(3.8, -20, 20),
    **synapse_parameters(g=0.42, most_g=10, threshold_mv=0.0, slope=1.0),
    "g_ca": Parameter("g_Ca", CONDUCTANCE, 0, 2, "Calcium conductance behind the spikes", 0.3),
    "g_k": Parameter("g_K", CONDUCTANCE, 0, 4, "Potassium conductance", 0.6),
    "g_leak": Parameter("g_L", CONDUCTANCE, 0.01, 2, "Leak conductance", 0.15),
    "e_leak": Parameter("E_L", "mV", -100, -30, "Leak reversal potential", -50.0),
    "tau_w": Parameter("τ_w", "ms", 5, 1000, "Time constant of w", 100.0),
    "c_m": Parameter("C_m", "µF/cm²", 0.1, 10, "Membrane capacitance", 1.0),
}


class Depression(Model):
    def currents(self, y: State, p: NeuronConstants, maths: Maths[N] = NUMPY) -> dict[str, N]:
        return {
            "leak": p.g_leak * (y.v - p.e_leak),
            "k": p.g_k * y.w * (y.v - _E_K_MV),
            "ca": p.g_ca * maths.logistic((y.v - 1) / 7.25) * (y.v - _E_CA_MV),
        }

    def gates(self, v: N, p: NeuronConstants, maths: Maths[N] = NUMPY) -> dict[str, Gate]:
        return {"w": Relaxation(maths.logistic((v - 4) / 7.5), 1 / p.tau_w)}

    def scales(self, p: NeuronConstants) -> Scales:
        return Scales(0.0, slow_ms=p.tau_w, recovery_ms=5 * p.tau_w, has_no_known_pause=True)


_KIND = KindText(
    "During a spike it is as open as its store d, which drains. Between spikes it shuts, and the store "
    "refills.",
    "is_on = v_pre > syn_threshold\nopen = if(is_on)then(d)else(s)\ns' = -s/syn_decay\n"
    "d' = if(is_on)then(-d/tau_tire)else((1 - d)/tau_recover)\nglobal -1 v_pre - syn_threshold {s = d}\n"
    "init d=0.8\npar syn_decay=100, tau_tire=100, tau_recover=1000",
    {
        "tau_tire": time_constant("τ_tire", "Time constant with which it tires"),
        "tau_recover": time_constant("τ_recover", "Time constant with which it recovers"),
    },
)
_CIRCUIT = {
    "cells": [Neuron(name="A"), Neuron(name="B")],
    "synapses": [Synapse(*ends, kind="tiring", name="_".join(ends)) for ends in (("A", "B"), ("B", "A"))],
}


def _example(title: str, diagram: tuple[str, float, float, int], **changes: float) -> Example:
    view = {"zoom": (32_000, 40_000), "show": "period", "current": "syn", "size": 16}
    return Example(title, _CIRCUIT | changes, diagram, (("g", 0.3, 0.6), ("delay", 0, 225)), view)


def _without_a_delay(g: float, period_ms: float, *published: Expected) -> Check:
    return Check(f"G = {g} mS/cm²", {"g": g, "duration": 80_000}, [Expected(_PERIOD, period_ms), *published])


def _read_off(period_ms: float) -> Expected:
    return Expected(_PERIOD, period_ms, None, CODE, "Read off the manuscript’s diagram.")


def _with_a_delay(delay_ms: float, period_ms: float, lag: float) -> Check:
    changes: dict[str, Any] = {"g": 0.35, "delay": delay_ms}
    expected = [Expected(_PERIOD, period_ms), Expected(animal.lag("B"), lag)]
    return Check(f"G = 0.35 mS/cm², a delay of {delay_ms} ms", changes, expected)


_PERIOD = animal.period("A")
_CONTROLS = Controls(
    sliders={
        "g": Slider("inhibition", 0.2, [(0.7, 0.005)], (0.2, 0.3, 0.4, 0.5, 0.6, 0.7)),
        "delay": even_slider("on the way", 200, 2),
    },
    examples={
        "depression": _example("Two spikes a turn", ("g", 0.3, 0.6, 61)),
        "depression-four": _example("Four spikes a turn", ("g", 0.3, 0.6, 61), g=0.53),
        "depression-delay": _example("In phase by a delay", ("delay", 0, 200, 41), g=0.35, delay=100),
    },
    diagram=("g", 0.3, 0.6),
    map=(("g", 0.3, 0.6), ("i2", 3.6, 4.2)),
    kick=(20.0, -1.0),
    pulse=(400.0, -3.0),
    noise=0.05,
    drive=0.1,
    currents=(2.0, 8.0),
    play_speed=1.0,
)
_ANIMAL = Animal(
    order=8,
    cells=("A", "B"),
    try_this="Raise G, and each turn has more spikes. At G = 0.35, a delay of 100 ms brings the two into "
    "phase.",
    kinds={"tiring": _KIND},
    credits=[
        Credit(
            "The equations and start are those of the authors’ program, markolenik/poincare-map-paper, "
            "after Bose "
            "and Booth (2011). Their manuscript holds s constant during a spike, and their program lets it "
            "follow d. Only the program gives their diagram, so it is followed here.",
            CODE,
        ),
        Credit("The delay is our addition. No case with a delay is a published one.", OURS),
    ],
    checks=[
        _without_a_delay(0, 376.35, Expected(_PERIOD, 376, None, CODE, "The manuscript’s value.")),
        _without_a_delay(0.35, 725.51, _read_off(725)),
        _without_a_delay(0.42, 1482.76, _read_off(1480)),
        _without_a_delay(0.5, 2250.59, _read_off(2250)),
        _without_a_delay(0.53, 3004.01, _read_off(3000)),
        _without_a_delay(0.56, 3761.4, _read_off(3760)),
        _with_a_delay(2, 730.35, 0.5),
        _with_a_delay(100, 479.2, 0),
        _with_a_delay(200, 561.4, 0),
    ],
)
MODELS = [
    Depression(
        name="depression",
        title="Tiring synapses",
        citation="Olenik and Houghton (2022)",
        about="Synapses that tire, as many in the crab’s stomach do, end each turn without any help from "
        "the cells.",
        parameters=_PARAMETERS,
        variables={"v": voltage(), "w": slow_gate("w", "Potassium activation")},
        current_symbols={"ca": "I_Ca", "k": "I_K", "leak": "I_leak"},
        starts={"apart": ((-5, 0.1), (30, 0.1))},
        duration_ms=40_000.0,
        watch_ms=20_000.0,
        roles=VariableRoles(slow="w", frozen={"tau_w": 1e30}, slow_in_words="potassium activation"),
        numerics=Numerics(fixed_step_ms=0.05, cost=0.3),
        controls=_CONTROLS,
        units=Units(is_slow=True),
        animal=_ANIMAL,
        has_spikes=True,
    )
]
