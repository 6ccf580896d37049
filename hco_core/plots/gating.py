"""Steady states and time constants of the gates."""

from itertools import product

import numpy as np

from hco_core.model.scenario import Scenario, model_of
from hco_core.plots.style import PAIR_COLOURS, Figure, axis, figure, line, subscripted

_DASHES = ("solid", "dot", "dashdot")  # once the colours are used up


def gating_figures(scenario: Scenario) -> tuple[Figure, Figure]:
    v, p = np.linspace(-120, 60, 361), scenario.of_neuron(0)
    model = model_of(scenario)
    gates = {model.variables[name].symbol: gate for name, gate in model.gates(v, p).items()}
    steady, times = [], []
    for (name, gate), (dash, colour) in zip(gates.items(), product(_DASHES, PAIR_COLOURS), strict=False):
        steady.append(line(v, gate.steady, colour, subscripted(name), 2, dash=dash))
        times.append(line(v, np.ones_like(v) / gate.rate, colour, subscripted(name), 2, dash=dash))
    for name, changes in model.controls.other_readings.items():
        other_ms = 1 / model.gates(v, scenario.replace(**changes).of_neuron(0))[model.roles.slow].rate
        times.append(line(v, other_ms, colour, subscripted(f"{model.slow_symbol} {name}"), 2, dash="dash"))
    return (
        figure(
            steady, "Steady value of each gate.", xaxis=axis("V (mV)"), yaxis=axis("Steady value (0 to 1)")
        ),
        figure(
            times,
            "Time constant of each gate.",
            xaxis=axis("V (mV)"),
            yaxis=axis("τ (ms)", type="log", dtick=1),
        ),
    )
