"""Steady states and time constants of the gates."""

import numpy as np

from hco_core.model.scenario import Scenario, model_of
from hco_core.plots.style import PAIR_COLOURS, Figure, axis, figure, line, subscripted


def gating_figures(scenario: Scenario) -> tuple[Figure, Figure]:
    v, p = np.linspace(-120, 60, 361), scenario.of_neuron(0)
    model = model_of(scenario)
    gates = {model.variables[name].symbol: gate for name, gate in model.gates(v, p).items()}
    looks = [(colour, subscripted(name), 2) for colour, name in zip(PAIR_COLOURS, gates, strict=False)]
    steady = [line(v, gate.steady, *look) for gate, look in zip(gates.values(), looks, strict=True)]
    times = [line(v, 1 / gate.rate, *look) for gate, look in zip(gates.values(), looks, strict=True)]
    for name, changes in model.controls.other_readings.items():
        other_ms = 1 / model.gates(v, scenario.replace(**changes).of_neuron(0))[model.roles.slow].rate
        times.append(
            line(v, other_ms, looks[-1][0], subscripted(f"{model.slow_symbol} {name}"), 2, dash="dash")
        )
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
