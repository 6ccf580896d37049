"""Branches of equilibria and of orbits, to lay over a diagram: solid where stable, dashed where not."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np

from hco_core.mechanisms.branch import KIND_NAMES, OrbitBranch
from hco_core.mechanisms.equilibrium_curves import EquilibriumCurve
from hco_core.mechanisms.orbit import Orbit, multiplier_text
from hco_core.model.registry import model_called
from hco_core.plots.style import GREY, PAIR_COLOURS, Trace, dots, line, packed

ORBIT_COLOUR = PAIR_COLOURS[4]
_MARKS = {
    "hopf": ("Hopf", "star", PAIR_COLOURS[0]),
    "fold": ("fold", "diamond", PAIR_COLOURS[1]),
    "period-doubling": (KIND_NAMES["period-doubling"], "hexagram", PAIR_COLOURS[2]),
    "torus": (KIND_NAMES["torus"], "circle-dot", PAIR_COLOURS[5]),
    "branch-point": (KIND_NAMES["branch-point"], "cross", PAIR_COLOURS[3]),
}
_MOST_LABELS = 4
_ROOM_AROUND, _LEAST_ROOM = 0.12, 1e-3  # of a branch's extent, and of its values


def stretches(stable: np.ndarray) -> Iterator[tuple[str, str, np.ndarray]]:
    """A word, a dash and the points that it is drawn through. Each reaches on to the other's first point."""
    for word, dash, part in (("stable", "solid", stable), ("unstable", "dash", ~stable)):
        yield word, dash, part | np.append(False, part[:-1])


def bifurcation_marks(
    found: Sequence[tuple[str, float, float]], digits: str, **options: Any
) -> Iterator[Trace]:
    """Each is its kind, x and y. A few are labelled, and the rest are named under the pointer."""
    for kind, (name, symbol, colour) in _MARKS.items():
        if own := [point[1:] for point in found if point[0] == kind]:
            labels = [f"{name} {x:{digits}}".replace("-", "−") for x, _ in own]
            mode = "markers+text" if len(found) <= _MOST_LABELS else "markers"
            x, y = np.transpose(own)
            text: dict[str, Any] = {
                "mode": mode,
                "text": labels,
                "textposition": "bottom right",
                "hoverinfo": "text",
                "legendgroup": kind,
            }
            yield dots(x, y, colour, name, symbol, 12, **text | options)


def _end_to_end(pieces: Sequence[np.ndarray]) -> np.ndarray:
    """With a NaN after each, where a line breaks."""
    return np.concatenate([[], *(np.append(piece, np.nan) for piece in pieces)])


def equilibrium_traces(
    curves: Sequence[EquilibriumCurve], neurons: Sequence[int], yaxis: str
) -> Iterator[Trace]:
    """Of these neurons. The first one's line bears the marks."""
    shared: dict[str, Any] = {"yaxis": yaxis, "showlegend": yaxis == "y"}
    drawn = [(curve, index) for curve in curves for index in neurons]
    x, y = (
        _end_to_end(parts) for parts in ([c.values for c, _ in drawn], [c.v_mv[index] for c, index in drawn])
    )
    for word, dash, part in stretches(_end_to_end([curve.stable for curve, _ in drawn]) == 1):
        if np.isfinite(y[part]).any():
            name = f"{word} equilibrium"
            voltage = model_called(curves[0].model).units.hover("y", "mV", ".1f")
            look = {"dash": dash, "legendgroup": name, "hovertemplate": f"%{{x:.4g}}, {voltage}"}
            yield line(x, np.where(part, y, np.nan), GREY, name, 2, **look | shared)
    special = [
        (point.kind, point.value, point.v_mv[neurons[0]]) for curve in curves for point in curve.bifurcations
    ]
    is_wide = any(np.ptp(curve.values) > 0.5 for curve in curves)
    yield from bifurcation_marks(special, ".3f" if is_wide else ".4g", **shared)


def orbit_traces(
    branch: OrbitBranch,
    values_of: Callable[[Orbit], Sequence[float]],
    first_cell: int,
    yaxis: str,
    named: bool,
) -> Iterator[Trace]:
    """Two lines, through each orbit's least and greatest value. customdata is its cell."""
    x = np.array([orbit.value for orbit in branch.points], float)
    y = np.array(
        [(min(each), max(each)) if len(each) else (np.nan,) * 2 for each in map(values_of, branch.points)]
    )
    if not np.isfinite(y).any():
        return
    stable = np.array([orbit.stable for orbit in branch.points])
    special = [found for found in branch.bifurcations if found.kind != "hopf"]
    for *_, place in special:  # it lies on the border, where the line of the orbit before it ends
        stable[place] = stable[min(place + 1, len(stable) - 1)]
    units = model_called(branch.model).units
    texts = [
        f"{units.amount(orbit.period_ms, 'ms', '.3f')}, multiplier {multiplier_text(orbit.multipliers[1])}"
        for orbit in branch.points
    ]
    lines = y.T[:1] if np.array_equal(y[:, 0], y[:, 1]) else y.T
    shared: dict[str, Any] = {"yaxis": yaxis, "showlegend": named}
    hover = {
        "customdata": packed(np.tile(first_cell + np.arange(len(x) + 1), len(lines)), "i4"),
        "text": [*texts, ""] * len(lines),
        "hovertemplate": "%{x:.7g}: %{text}",
    }
    for word, dash, part in stretches(stable):
        if part.any():
            name, shown = f"{word} orbit", _end_to_end(list(np.where(part, lines, np.nan)))
            look = {"dash": dash, "legendgroup": name} | hover | shared
            yield line(_end_to_end([x] * len(lines)), shown, ORBIT_COLOUR, name, 2.5, **look)
    marks = [(kind, value, y[place, 1]) for kind, value, place in special]
    for trace in bifurcation_marks(marks, ".6g", mode="markers", **shared):
        cells = [first_cell + place for kind, _, place in special if kind == trace["legendgroup"]]
        name = "fold of orbits" if trace["name"] == "fold" else trace["name"]
        trace["marker"]["color"] = ORBIT_COLOUR
        yield trace | {"customdata": packed(cells, "i4"), "name": name, "legendgroup": name}


def branch_extent(
    traces: Sequence[Trace], along: str, within: tuple[float, float] = (-np.inf, np.inf)
) -> tuple[float, float]:
    """The range along "x" or "y" that shows these traces with some room around them."""
    values = np.concatenate([trace[along].array for trace in traces])
    low, high = float(np.nanmin(values)), float(np.nanmax(values))
    room = max(_ROOM_AROUND * (high - low), _LEAST_ROOM * max(abs(low), abs(high))) or 1
    return max(low - room, min(within)), min(high + room, max(within))
