"""The two experiments that tell escape from release, each over the plain run."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from hco_core.analysis import turns
from hco_core.mechanisms.handover import Handover, timing
from hco_core.model.scenario import model_of
from hco_core.plots.captions import about_unforced
from hco_core.plots.scales import padded
from hco_core.plots.style import (
    GREY,
    NEURON_COLOURS,
    Figure,
    Trace,
    axis,
    figure,
    layout_key,
    line,
    neuron_name,
    row_axis,
)
from hco_core.plots.traces import band, thinned

MECHANISM_COLOURS = {
    turns.RELEASE: "#117733",
    turns.ESCAPE: "#aa4499",
    turns.MUTUAL: "#332288",
    turns.INDEPENDENT: "#999933",
}
_COLUMNS = 500
_DOMAINS = ([0.55, 0.93], [0, 0.38])


def _traces(found: Handover, t: np.ndarray, v_mv: np.ndarray, row: int, is_plain: bool) -> Iterator[Trace]:
    firsts = np.flatnonzero(np.diff((t - t[0]) // (np.ptp(t) / _COLUMNS), prepend=-1))
    for place, index in enumerate(sorted((found.cell - 1, found.partner - 1))):
        v = v_mv[index]
        kept, name = thinned(v, firsts), "plain run" if is_plain else neuron_name(found.scenario, index)
        options: dict[str, Any] = {"opacity": 0.35, "hoverinfo": "skip"} if is_plain else {}
        options |= {"legendgroup": name, "showlegend": not row and not (is_plain and place)}
        yield line(
            t[kept],
            v[kept],
            NEURON_COLOURS[index],
            name,
            1 if is_plain else 2,
            yaxis=row_axis(row),
            **options,
        )


def handover_figure(found: Handover) -> Figure:
    own, other, units = found.cell, found.partner, model_of(found.scenario).units
    rows = (
        (found.cut, f"<b>Cut {other} → {own}:</b> {own} {timing(found.cut, 'end')}"),
        (found.hold, f"<b>Hold {own} → {other}:</b> {other} {timing(found.hold, 'start')}"),
    )
    v_range_mv = padded(np.hstack([found.v_mv, found.cut.v_mv, found.hold.v_mv]))
    data, layout, notes, shapes = list[Trace](), {}, [], []
    for row, ((experiment, title), domain) in enumerate(zip(rows, _DOMAINS, strict=True)):
        data += [
            *_traces(found, found.t, found.v_mv, row, True),
            *_traces(found, experiment.t, experiment.v_mv, row, False),
        ]
        layout[layout_key(row_axis(row))] = axis(
            units.titled("V", "mV"), domain=domain, range=v_range_mv, nticks=4
        )
        place = {
            "xref": "paper",
            "yref": "paper",
            "x": 0,
            "y": domain[1],
            "xanchor": "left",
            "yanchor": "bottom",
        }
        notes.append(place | {"text": title.partition(" (")[0].partition(" within")[0], "showarrow": False})
        in_row = {"y0": domain[0], "y1": domain[1], "showlegend": not row}
        due = {"type": "line", "line": {"color": GREY, "width": 1.5, "dash": "dot"}, "name": "due"}
        shapes += [
            band(found.begins_ms, float(found.t[-1])) | in_row | {"name": "experiment", "opacity": 0.6},
            band(experiment.due_ms, experiment.due_ms) | in_row | due,
        ]
    return figure(
        data,
        f"The two experiments over the plain run. {found.verdict}",
        about_unforced("handover", found.scenario),
        xaxis=axis(
            units.titled("Time in the turn", "ms"), range=found.t[[0, -1]].tolist(), anchor=row_axis(1)
        ),
        annotations=notes,
        shapes=shapes,
        showlegend=True,
        **layout,
    )
