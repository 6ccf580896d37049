"""An orbit's Floquet multipliers in the complex plane."""

import numpy as np

from hco_core.mechanisms.orbit import Orbit, multiplier_text
from hco_core.model.scenario import Scenario
from hco_core.plots.captions import about_unforced
from hco_core.plots.style import GREY, NEURON_COLOURS, Figure, axis, dots, figure, line

_FURTHEST = 2.0  # a larger one is drawn here, with its value


def multiplier_figure(scenario: Scenario, orbit: Orbit) -> Figure:
    circle, sizes = np.exp(2j * np.pi * np.linspace(0, 1, 121)), abs(orbit.multipliers)
    drawn = orbit.multipliers / np.maximum(sizes / _FURTHEST, 1)
    trivial = np.arange(len(sizes)) == 0
    data = [line(circle.real, circle.imag, GREY, "", 1.2, showlegend=False, hoverinfo="skip")]
    groups = [
        ("along the orbit", trivial, GREY, "diamond-open"),
        ("dies out", ~trivial & (sizes < 1), NEURON_COLOURS[0], "circle"),
        ("grows", ~trivial & (sizes >= 1), NEURON_COLOURS[1], "square"),
    ]
    for name, chosen, colour, symbol in groups:
        if chosen.any():
            labels = {"text": list(map(multiplier_text, orbit.multipliers[chosen])), "hoverinfo": "text"}
            labels |= {"mode": "markers+text", "textposition": "top center"} if name == "grows" else {}
            data.append(dots(drawn[chosen].real, drawn[chosen].imag, colour, name, symbol, 10, **labels))
    across, up = (max(abs(part).max(), 1) + 0.3 for part in (drawn.real, drawn.imag))
    return figure(
        data,
        "The Floquet multipliers of the orbit, and the unit circle.",
        about_unforced("multipliers", scenario),
        showlegend=True,
        xaxis=axis("Real part", range=[-across, across], dtick=1),
        yaxis=axis("Imaginary part", range=[-up, up], dtick=1, scaleanchor="x"),
    )
