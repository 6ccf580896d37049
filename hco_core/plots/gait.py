"""The gait chart: a bar for each burst, over the last few cycles."""

import math
from typing import Any

import numpy as np

from hco_core.analysis.circuit_wording import who
from hco_core.analysis.pattern import labels
from hco_core.analysis.readings import lag_reading
from hco_core.analysis.rhythm import as_read, firing, lags_behind_first
from hco_core.model.parameters import FEW_NEURONS
from hco_core.model.scenario import circuit_of
from hco_core.plots.captions import about
from hco_core.plots.style import GREY, NEURON_COLOURS, Figure, axis, figure, line, neuron_name, notice
from hco_core.runs.run import Run

_CYCLES, _CYCLES_OUT_OF_STEP = 3, 8
_MOST_LABELS, _SMALL_FONT_PX = 20, 10
_HALF_BAR = 0.28  # of a row


def gait_figure(run: Run) -> Figure:
    """Time is in cycles of the first neuron that fires, so a lag reads off as a distance."""
    rhythm, count = as_read(run.rhythm), circuit_of(run.scenario).cells_read
    active = firing(rhythm.neurons)
    edges_ms = np.array([0, run.scenario.duration])
    title = "Cycles"
    if active:
        # The very last cycle is left out, since the end of the run may cut another neuron's burst.
        onsets_ms = rhythm.neurons[active[0]].onsets_ms
        wanted = _CYCLES if rhythm.locking == (1, 1) else _CYCLES_OUT_OF_STEP
        edges_ms = onsets_ms[onsets_ms >= rhythm.transient_ms][-wanted - 2 : -1]
        title = f"Cycles of {who([active[0] + 1], circuit_of(run.scenario).names)}"
    data = []
    for index in range(count):
        spans_ms = _bursts_ms(run, index, edges_ms[0], edges_ms[-1])
        left, right = np.interp(spans_ms, edges_ms, np.arange(len(edges_ms))).T
        x = np.stack([left, right, right, left, left, left + np.nan], axis=1).ravel()
        y = np.tile(index + _HALF_BAR * np.array([-1, -1, 1, 1, -1, np.nan]), len(spans_ms))
        colour = NEURON_COLOURS[index]
        filled: dict[str, Any] = {"fill": "toself", "fillcolor": colour, "hoverinfo": "skip"}
        data.append(line(x, y, colour, neuron_name(run.scenario, index), **filled))
    labelled = range(0, count, math.ceil(count / _MOST_LABELS))
    rows: dict[str, Any] = {
        "tickvals": list(labelled),
        "ticktext": [_row_label(run, index) for index in labelled],
    }
    rows |= {"tickfont": {"size": _SMALL_FONT_PX}} if count > FEW_NEURONS else {}
    return figure(
        data,
        f"Gait chart. {run.summary}",
        about("gait", run.scenario),
        xaxis=axis(
            title, range=[0, len(edges_ms) - 1], dtick=1, fixedrange=True, gridcolor=GREY, griddash="dot"
        ),
        yaxis=axis("", range=[count - 0.4, -0.6], fixedrange=True, showgrid=False, automargin=True, **rows),
        showlegend=False,
        annotations=[] if active else notice("No neuron fires in cycles"),
    )


def _bursts_ms(run: Run, index: int, start_ms: float, end_ms: float) -> np.ndarray:
    """The first and last spike of each that reaches into this stretch. A tonic spike counts as one."""
    neuron = run.rhythm.neurons[index]
    onsets_ms = neuron.onsets_ms
    ends_ms = np.append(neuron.ends_ms, onsets_ms[len(neuron.ends_ms) :] + (neuron.active_ms or 0))
    return np.stack([onsets_ms, ends_ms], axis=1)[(ends_ms >= start_ms) & (onsets_ms < end_ms)]


def _row_label(run: Run, index: int) -> str:
    lag, name = (
        lags_behind_first(run.rhythm)[index],
        f"<b>{labels([index + 1], circuit_of(run.scenario).names)[0]}</b>",
    )
    return name if lag is None else f"lag {lag_reading(lag)}  {name}"
