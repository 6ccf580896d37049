"""A two-parameter map. Until a cell is computed it shows the nearest coarser one."""

from collections import Counter
from typing import Any

import numpy as np

from hco_core.analysis import activity, rhythm
from hco_core.plots.captions import about
from hco_core.plots.handover import MECHANISM_COLOURS
from hco_core.plots.style import GREY, PAIR_LAG_TICKS, Figure, axis, dots, figure, packed
from hco_core.sweeps.plans import MapPlan
from hco_core.sweeps.rhythm_search import rhythm_title
from hco_core.sweeps.study import Point, Study

COLOURINGS = {
    "regime": "Regime",
    "ratio": "Locking ratio",
    "lag": "Phase lag",
    "period": "Period",
    "handover": "Escape or release",
}

_QUIET, _UNKNOWN = "#d5d9de", "#9aa1a9"
# From Paul Tol's muted scheme, which leaves the neurons' own two colours free.
REGIME_COLOURS = {
    rhythm.ANTIPHASE_BURSTING: "#117733",
    rhythm.ANTIPHASE_SPIKING: "#44aa99",
    rhythm.IN_PHASE_BURSTING: "#882255",
    rhythm.IN_PHASE_SPIKING: "#cc6677",
    rhythm.ANTIPHASE_OSCILLATION: "#117733",
    rhythm.IN_PHASE_OSCILLATION: "#882255",
    rhythm.TRAVELLING_WAVE: "#332288",
    rhythm.LOCKED: "#aa4499",
    rhythm.UNLOCKED: "#ddcc77",
    rhythm.ONE_SIDED: "#88ccee",
    rhythm.SILENT: _QUIET,
    activity.BURSTING: "#117733",
    activity.OSCILLATING: "#117733",
    activity.TONIC: "#aa4499",
    activity.SUBTHRESHOLD: "#ddcc77",
    activity.BLOCKED: "#882255",
    activity.REST: _QUIET,
    activity.UNDETERMINED: _UNKNOWN,
    "failed": "#000000",
}
_RATIO_COLOURS = ("#117733", "#aa4499", "#332288", "#44aa99", "#cc6677", "#999933", "#882255")
_OTHER_RATIO = "#6b4f2a"
_CYCLIC = [[0, "#882255"], [0.25, "#ddcc77"], [0.5, "#117733"], [0.75, "#88ccee"], [1, "#882255"]]


def map_figure(study: Study, colouring: str = "regime") -> Figure:
    plan: MapPlan = study.plan
    points = study.finished
    shown = _nearest_finished(study)
    # Cells with no number to show keep their regime's colour, or for a number's sake a plain grey.
    names = [_category(point, colouring) for point in points]
    palette = _palette(names)
    grid = {
        "type": "heatmap",
        "x": plan.x.values,
        "y": plan.y.values,
        "showscale": False,
        "hoverongaps": False,
    }
    places = {name: place for place, name in enumerate(palette)}
    colours = list(palette.values()) or [_QUIET]
    steps = [
        [(place + edge) / len(colours), colour] for place, colour in enumerate(colours) for edge in (0, 1)
    ]
    data = [
        grid
        | {"z": _spread([places.get(name, np.nan) for name in names], shown), "colorscale": steps}
        | {
            "zmin": -0.5,
            "zmax": len(colours) - 0.5,
            "hovertemplate": "%{x:.4g}, %{y:.4g}: %{text}<extra></extra>",
        }
        | {"text": np.array([*map(_hover_text, points), ""])[shown].tolist()}
    ]
    if colouring in ("lag", "period"):
        data.append(grid | _number_layer(points, shown, colouring, plan.scenario.neurons == 2))
    shares = Counter(np.array([*names, ""])[shown].ravel().tolist())
    for name, colour in palette.items():
        label = f"{name} ({shares[name] / plan.size:.0%})"
        data.append(dots([np.nan], [np.nan], colour, label, "square", 12, legendgroup=name))
    if unsettled := [list(p.values.values()) for p in points if p.rhythm and not p.rhythm.settled]:
        x, y = np.transpose(unsettled)
        data.append(dots(x, y, "#20262d", "not settled", "circle", 2.5, hoverinfo="skip"))
    x_axis, y_axis = (
        axis(
            a.quantity.title,
            showgrid=False,
            range=[a.start - (half := (a.stop - a.start) / (a.count - 1) / 2), a.stop + half],
        )
        for a in (plan.x, plan.y)
    )
    description = f"{COLOURINGS[colouring]} over {plan.x.quantity.symbol} and {plan.y.quantity.symbol}."
    meta = about(
        f"map-{colouring}-over-{plan.x.name}-and-{plan.y.name}", plan.scenario, plan.x.name, plan.y.name
    )
    drawn = figure(data, description, meta, xaxis=x_axis, yaxis=y_axis, showlegend=True)
    # As groups, the entries follow each other in a line. Otherwise each is as wide as the widest.
    drawn["layout"]["legend"] |= {"itemclick": False, "itemdoubleclick": False, "traceorder": "grouped"}
    return drawn


def _hover_text(point: Point) -> str:
    if point.rhythm and point.scenario.neurons > 2:
        return rhythm_title(point.rhythm)
    return ", ".join(filter(None, [point.rhythm.name if point.rhythm else point.regime, point.handover]))


def _nearest_finished(study: Study) -> np.ndarray:
    """For each cell, a place in `study.finished`; −1 while there is none."""
    done = np.array([point is not None for point in study.points]).reshape(study.plan.y.count, -1)
    places = np.where(done, done.cumsum().reshape(done.shape) - 1, -1)
    rows, columns = np.indices(done.shape)
    shown = places
    for level in range(1, max(done.shape).bit_length() + 1):
        shown = np.where(shown < 0, places[rows >> level << level, columns >> level << level], shown)
    return shown


def _spread(values: list[Any], shown: np.ndarray) -> dict[str, str]:
    return packed(np.array([*values, np.nan], float)[shown]) | {"shape": ",".join(map(str, shown.shape))}


def _number(point: Point, colouring: str) -> float | None:
    if not point.rhythm:
        return None
    if colouring == "period":
        return point.rhythm.period_ms
    return None if point.rhythm.lag_pi is None else point.rhythm.lag_pi / 2


def _category(point: Point, colouring: str) -> str:
    if colouring == "handover" and point.rhythm:
        return point.handover or "no turns"
    if colouring == "ratio" and point.rhythm and point.rhythm.locking:
        return rhythm.cycles_ratio_text(point.rhythm.cohorts)
    if colouring in ("lag", "period") and point.rhythm:
        return f"no {colouring}" if _number(point, colouring) is None else ""
    return point.regime


def _palette(names: list[str]) -> dict[str, str]:
    present = set(names) - {""}
    ratios = sorted((n for n in present if n[0].isdigit()), key=lambda n: (sum(map(int, n.split(":"))), n))
    return (
        dict.fromkeys(ratios, _OTHER_RATIO)
        | dict(zip(ratios, _RATIO_COLOURS, strict=False))
        | {name: colour for name, colour in (MECHANISM_COLOURS | REGIME_COLOURS).items() if name in present}
        | {name: _QUIET for name in present if name.startswith("no ")}
    )


def _number_layer(points: list[Point], shown: np.ndarray, colouring: str, is_pair: bool) -> dict[str, Any]:
    numbers = [np.nan if (number := _number(point, colouring)) is None else number for point in points]
    bar = {"thickness": 14, "outlinecolor": GREY}
    layer = {"z": _spread(numbers, shown), "showscale": True}
    if colouring == "lag":
        scale = {
            "zmin": 0,
            "zmax": 1,
            "colorscale": _CYCLIC,
            "colorbar": bar | (PAIR_LAG_TICKS if is_pair else {}) | {"title": {"text": "cycles"}},
        }
        return layer | scale | {"hovertemplate": "%{x:.4g}, %{y:.4g}: %{z:.2f} cycles<extra></extra>"}
    scale = {"colorscale": "Viridis", "colorbar": bar | {"title": {"text": "ms"}}}
    return layer | scale | {"hovertemplate": "%{x:.4g}, %{y:.4g}: %{z:.0f} ms<extra></extra>"}
