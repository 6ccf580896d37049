"""The phase response to a kick, and the drift of a pair's lag."""

from typing import Any

import numpy as np

from hco_core.mechanisms.lag_drift import LagDrift, simulated_steps
from hco_core.mechanisms.phase_response import PhaseResponse, ResponsePlan
from hco_core.plots import style
from hco_core.plots.captions import about
from hco_core.plots.style import GREY, NEURON_COLOURS, PAIR_COLOURS, Figure, axis, dots, figure, line, packed

_ZERO_LINE = {"zeroline": True, "zerolinecolor": GREY, "zerolinewidth": 1}
# A click loads another start with a pulse, which does not outdate the picture.
_SET_BY_A_CLICK = ("initial", "pulses", "duration")
_LEAST_SPAN = 1e-3


def response_figure(plan: ResponsePlan, response: PhaseResponse) -> Figure:
    """Each mark's customdata is the number of its phase."""
    phase, advance, change = response.phase, response.advance, response.spike_change
    colour, wraps = NEURON_COLOURS[plan.kick.neuron - 1], np.flatnonzero(abs(np.diff(advance)) > 0.5) + 1
    data = [
        line(
            np.insert(phase, wraps, np.nan),
            np.insert(advance, wraps, np.nan),
            GREY,
            "",
            1,
            showlegend=False,
            hoverinfo="skip",
        )
    ]
    returned = np.isfinite(advance)
    groups = [
        ("same spikes", returned & (change == 0), colour, "circle", 6),
        ("more spikes", returned & (change > 0), PAIR_COLOURS[0], "triangle-up", 9),
        ("fewer spikes", returned & (change < 0), PAIR_COLOURS[1], "triangle-down", 9),
        ("not back", ~returned, GREY, "x", 7),
    ]
    for name, chosen, mark_colour, symbol, size in groups:
        if chosen.any():
            texts = [
                f"{shift:+.4f} cycles, {spikes:+d} spikes".replace("-", "−") if np.isfinite(shift) else name
                for shift, spikes in zip(advance[chosen], change[chosen], strict=True)
            ]
            hover: dict[str, Any] = {"text": texts, "hovertemplate": "phase %{x:.3g}: %{text}<extra></extra>"}
            cells = packed(response.numbers[chosen], "i4")
            data.append(
                dots(
                    phase[chosen],
                    np.nan_to_num(advance[chosen]),
                    mark_colour,
                    name,
                    symbol,
                    size,
                    customdata=cells,
                    **hover,
                )
            )
    ticks: dict[str, Any] = {"yaxis": "y2", "hoverinfo": "skip"}
    onset_ms = response.kicked(0).pulses[0].start_ms
    for index, train in enumerate(response.orbit.spikes):
        at = ((train - onset_ms) / response.period_ms + 1e-9) % 1
        x, y = np.repeat(at, 3), np.tile([index + 0.1, index + 0.9, np.nan], len(at))
        data.append(
            line(x, y, NEURON_COLOURS[index], f"Spikes of neuron {index + 1}", 1, showlegend=False, **ticks)
        )
    neurons = plan.scenario.neurons
    strip = min(0.02 + 0.04 * neurons, 0.2)
    meta = about("phase-response", plan.scenario)
    meta |= {"varied": list(_SET_BY_A_CLICK), "caption": [*meta["caption"], f"kick: {plan.kick}"]}
    return figure(
        data,
        "The lasting shift of the rhythm against the phase of the kick.",
        meta,
        showlegend=True,
        xaxis=axis("Phase of the kick (cycles)", range=[-0.015, 1.005], anchor="y2"),
        yaxis=axis(
            "Advance (cycles)",
            domain=[strip + 0.03, 1],
            autorangeoptions={"include": [-_LEAST_SPAN, _LEAST_SPAN]},
            **_ZERO_LINE,
        ),
        yaxis2=axis(
            "",
            domain=[0, strip],
            range=[neurons, 0],
            tickvals=[neurons / 2],
            ticktext=["spikes"],
            ticks="",
            showgrid=False,
            fixedrange=True,
        ),
    )


def drift_figure(drift: LagDrift) -> Figure:
    """In units of π, like the pair's lag elsewhere. A simulated mark's customdata is its start."""
    data = []
    steps = [(place, *simulated_steps(lags)) for place, lags in drift.simulated.items()]
    if steps:
        places, lags, changes = zip(*steps, strict=True)
        cells = packed(np.repeat(places, list(map(len, lags))), "i4")
        hover: dict[str, Any] = {"hovertemplate": "%{x:.2f}π, %{y:.3g}π a cycle"}
        data.append(
            dots(
                2 * np.concatenate(lags),
                2 * np.concatenate(changes),
                NEURON_COLOURS[1],
                "simulated",
                "circle",
                4,
                customdata=cells,
                **hover,
            )
        )
    data.append(line(2 * drift.lag, 2 * drift.drift, NEURON_COLOURS[0], "predicted", 2, hoverinfo="skip"))
    for stable, name, symbol in ((False, "unstable lag", "circle-open"), (True, "stable lag", "circle")):
        if at := [2 * each.lag for each in drift.locked if each.stable == stable]:
            data.append(
                dots(at, np.zeros(len(at)), NEURON_COLOURS[0], name, symbol, 10, hovertemplate="%{x:.3f}π")
            )
    if ends := [2 * lags[-1] for lags in drift.simulated.values()]:
        options: dict[str, Any] = {
            "customdata": packed(list(drift.simulated), "i4"),
            "hovertemplate": "%{x:.3f}π",
        }
        data.append(dots(ends, np.zeros(len(ends)), NEURON_COLOURS[1], "simulated end", "x", 9, **options))
    return figure(
        data,
        "The change of the lag in one cycle against the lag, predicted and simulated.",
        about("lag-drift", drift.scenario) | {"varied": list(_SET_BY_A_CLICK)},
        showlegend=True,
        xaxis=axis("Lag of neuron 2 (rad)", range=[-0.03, 2.03], **style.PI_TICKS),
        yaxis=axis("Change in a cycle (π)", **_ZERO_LINE),
    )
