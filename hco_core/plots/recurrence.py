"""From one cycle to the next: the return map of intervals, and the convergence of the phase lag."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np

from hco_core.analysis.activity import Activity
from hco_core.analysis.rhythm import lag_history_pi
from hco_core.model.scenario import Scenario, model_of
from hco_core.model.units import USUAL_UNITS, Units
from hco_core.plots import style
from hco_core.plots.captions import about
from hco_core.plots.maps import REGIME_COLOURS
from hco_core.plots.style import GREY, NEURON_COLOURS, NEURON_SYMBOLS, Figure, Meta, axis, dots, figure, line
from hco_core.runs.run import Run
from hco_core.sweeps.study import Point


def return_map_figure(run: Run) -> Figure:
    return interval_pairs_figure(
        run.rhythm.neurons, about("return-map", run.scenario), model_of(run.scenario).units
    )


def interval_pairs_figure(
    neurons: Sequence[Activity], meta: Meta | None = None, units: Units = USUAL_UNITS
) -> Figure:
    every = np.concatenate([neuron.isis_ms for neuron in neurons])
    ends = np.array([every.min() / 1.3, every.max() * 1.3] if len(every) else [1, 1000])
    data = [line(ends, ends, GREY, "equal intervals", 1, dash="dot", hoverinfo="skip")]
    for index, neuron in enumerate(neurons):
        pairs = np.stack([neuron.isis_ms[:-1], neuron.isis_ms[1:]])
        x, y = pairs[:, np.unique(np.round(200 * np.log(pairs)), axis=1, return_index=True)[1]]
        look = (NEURON_COLOURS[index], f"Neuron {index + 1}", f"{NEURON_SYMBOLS[index]}-open", 7)
        data.append(
            dots(x, y, *look, hovertemplate=", then ".join(units.hover(k, "ms", ".4g") for k in "xy"))
        )
    scale = {**style.decade_ticks(units, 1, 3), "range": np.log10(ends).tolist(), "constrain": "domain"}
    return figure(
        data,
        "Each interspike interval against the one before it.",
        meta,
        xaxis=axis(units.titled("Interspike interval", "ms"), tickangle=0, **scale),
        yaxis=axis(units.titled("Next interval", "ms"), scaleanchor="x", **scale),
        annotations=[] if len(every) > 1 else style.notice("No intervals after the transient"),
    )


def lag_figure(scenario: Scenario, points: Sequence[Point | None]) -> Figure:
    """A line for each evenly spaced start, coloured by the rhythm it ends in. customdata is its place."""
    counts = Counter(point.regime for point in points if point)
    data = [
        line([np.nan], [np.nan], REGIME_COLOURS[regime], f"{regime}: {count} of {len(points)} starts", 3)
        for regime, count in counts.items()
    ]
    for place, point in enumerate(points):
        if point and point.rhythm and len(lags := lag_history_pi(point.rhythm) / 2):
            lags = np.insert(lags, 0, place / len(points))
            wraps = np.flatnonzero(np.abs(np.diff(lags)) > 0.5) + 1  # no line across from 1 to 0
            cycles, lags = np.insert(np.arange(len(lags)), wraps, wraps), np.insert(lags, wraps, np.nan)
            hover: dict[str, Any] = {
                "customdata": [place] * len(lags),
                "hovertemplate": "cycle %{x}: lag %{y:.2f}<extra></extra>",
            }
            look: dict[str, Any] = {"mode": "lines+markers", "marker": {"size": 3}, "showlegend": False}
            data.append(line(cycles, lags, REGIME_COLOURS[point.regime], point.regime, **look, **hover))
    return figure(
        data,
        "The phase lag in each cycle, from many starting lags.",
        about("lags", scenario, "initial", "pulses", "duration"),
        xaxis=axis("Cycle (count)"),
        yaxis=axis("Phase lag (cycles)", range=[-0.04, 1.04], automargin=True, **style.PAIR_LAG_TICKS),
        showlegend=True,
    )
