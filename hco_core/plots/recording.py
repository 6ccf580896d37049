"""A recording: a row for each cell, with its voltage or its spikes, and a bar for each burst."""

from html import escape
from typing import Any

import numpy as np

from hco_core.model.parameters import FEW_NEURONS
from hco_core.plots.style import (
    GREY,
    NEURON_COLOURS,
    Figure,
    Meta,
    Trace,
    axis,
    dots,
    figure,
    layout_key,
    line,
    packed,
    row_axis,
)
from hco_core.plots.traces import thinned_together
from hco_core.recordings.recording import RecordedCell, Recording, cells_in, span_ms

_COLUMNS, _MOST_MARKS, _GAP = 2500, 20_000, 0.04
_LONGEST_NAME, _FAR_FROM_ZERO = 12, 20
_IN_SECONDS_FROM_MS = 5000


def _within(times_ms: np.ndarray, window_ms: tuple[float, ...], most: int = _MOST_MARKS) -> slice:
    """With one more at each end, so that a line reaches the edges."""
    first, last = times_ms.searchsorted(window_ms)
    return slice(max(first - 1, 0), last + 1, max(int(last - first) // most, 1))


def _row(cell: RecordedCell, colour: str, window_ms: tuple[float, ...]) -> list[tuple[np.ndarray, Trace]]:
    """Each series, beside its times in ms."""
    series, top, height = [], 1.0, 1.0
    spikes_ms = cell.spikes_ms[_within(cell.spikes_ms, window_ms)]
    if (trace := cell.trace) and (found := cell.found):
        shown = _within(trace.t_ms, window_ms, len(trace.t_ms))
        t_ms, values = trace.t_ms[shown], trace.values[shown]
        kept = thinned_together(t_ms, [values], (window_ms[1] - window_ms[0]) / _COLUMNS)
        series.append((t_ms[kept], line([], values[kept], colour, "Voltage", 1)))
        level_ms = np.linspace(t_ms[0], t_ms[-1], _COLUMNS)
        level, spike_heights = (
            np.interp(ms, found.baseline_t_ms, found.baseline) + found.height for ms in (level_ms, spikes_ms)
        )
        series.append((level_ms, line([], level, GREY, "Level", 1, hoverinfo="skip")))
        series.append((spikes_ms, dots([], spike_heights, GREY, "Spike", "circle", 3)))
        top, height = float(values.max()), float(np.ptp(values))
    else:
        ticks = line([], np.tile([0.15, 0.7, np.nan], len(spikes_ms)), colour, "Spike", 1, hoverinfo="x")
        series.append((spikes_ms.repeat(3), ticks))
    if not cell.cycles.are_single_spikes:
        shown = _within(cell.cycles.ends_ms, window_ms)
        ends_ms = cell.cycles.ends_ms[shown]
        bars_ms = np.column_stack(
            [cell.cycles.onsets_ms[shown][: len(ends_ms)], ends_ms, ends_ms * np.nan]
        ).ravel()
        at = top + 0.08 * height if cell.trace else 0.9 if len(cell.spikes_ms) else 0.5
        series.append((bars_ms, line([], np.full(len(bars_ms), at), colour, "Burst", 4, hoverinfo="x")))
    return series


def recording_figure(recording: Recording, window_ms: tuple[float, ...] = ()) -> Figure:
    """Of its first few cells. A dashed line marks where a transient ends."""
    cells, window_ms = cells_in(recording)[:FEW_NEURONS], window_ms or span_ms(recording)
    unit, unit_ms = ("s", 1000) if np.ptp(span_ms(recording)) >= _IN_SECONDS_FROM_MS else ("ms", 1)
    # A figure's numbers have seven digits, which is too few for a clock that began long before.
    first_ms, last_ms = span_ms(recording)
    origin_ms = first_ms * (abs(first_ms) > _FAR_FROM_ZERO * (last_ms - first_ms))
    data, layout = [], dict[str, Any]()
    for row, (cell, name) in enumerate(zip(cells, recording.names, strict=False)):
        data += [
            series | {"x": packed((times_ms - origin_ms) / unit_ms), "yaxis": row_axis(row)}
            for times_ms, series in _row(cell, NEURON_COLOURS[row], window_ms)
        ]
        title = escape(name if len(name) <= _LONGEST_NAME else f"…{name[1 - _LONGEST_NAME :]}")
        own = {"nticks": 3} if cell.trace else {"range": [0, 1], "visible": True, "tickvals": []}
        domain = [1 - (row + 1) / len(cells) + _GAP * (row + 1 < len(cells)), 1 - row / len(cells)]
        label = {
            "text": f"{title}{f'<br>{cell.trace.unit}' if cell.trace and cell.trace.unit else ''}",
            "standoff": 4,
        }
        layout[layout_key(row_axis(row))] = axis(
            "", domain=np.clip(domain, 0, 1).tolist(), fixedrange=True, **own
        ) | {"title": label | {"font": {"color": NEURON_COLOURS[row], "size": 11}}}
    start = (recording.rhythm.transient_ms - origin_ms) / unit_ms
    transient = {"type": "line", "x0": start, "x1": start, "yref": "paper", "y0": 0, "y1": 1}
    has_a_transient = recording.rhythm.transient_ms > span_ms(recording)[0]
    meta: Meta = {
        "fileName": "hco-recording",
        "rows": len(cells),
        "caption": ["A recording"],
        "brief": [],
        "unitMs": unit_ms,
        "originMs": origin_ms,
    }
    return figure(
        data,
        f"A recording. {recording.summary}",
        meta,
        xaxis=axis(
            f"Time{' since its start' * bool(origin_ms)} ({unit})",
            range=[(ms - origin_ms) / unit_ms for ms in window_ms],
            anchor=row_axis(len(cells) - 1),
        ),
        shapes=[transient | {"line": {"color": GREY, "dash": "dash", "width": 1}}] * has_a_transient,
        showlegend=False,
        margin={"l": 68, "r": 20, "t": 8, "b": 40},
        **layout,
    )
