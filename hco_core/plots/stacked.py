"""Diagrams with a quantity in each row: what many seeds give, and entrainment."""

from collections.abc import Callable, Iterator, Sequence
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np

from hco_core.plots import style
from hco_core.plots.maps import rhythm_colours
from hco_core.plots.point_texts import (
    entrainment_of,
    entrainment_text,
    seeds_in,
    seeds_text,
    survival_words,
)
from hco_core.plots.series import Look, pair_looks, sweep_name
from hco_core.plots.style import GREY, Trace, dots, line, packed, row_axis
from hco_core.sweeps.ensembles import Ensemble, Estimate, estimate_text
from hco_core.sweeps.study import Point, Study

_PERCENT_AXIS = {"range": [-6, 106], "tickvals": [0, 50, 100]}
_BAND_OPACITY = 0.2
_ROOM_FOR_INTERVALS = 1.4  # times the largest value
_MOST_RHYTHMS = 8
_LEAST_PLATEAU = 0.025  # of the axis, to have room for its ratio


class Row(NamedTuple):
    tag: str  # above it
    title: str
    options: dict[str, Any]  # of its axis


class Stack(NamedTuple):
    rows: list[Row]
    data: list[Trace]
    labels: Sequence[dict[str, Any]] = ()


def _sweeps(study: Study) -> Iterator[dict[int, Point]]:
    """The finished points of each series, by cell."""
    count = study.plan.axis.count
    for first in range(0, study.plan.size, count):
        yield {cell: point for cell in range(first, first + count) if (point := study.points[cell])}


def _marks(study: Study, ys: dict[int, float], texts: list[str], look: Look, name: str, row: int) -> Trace:
    along = np.array(study.plan.axis.values)
    cells = np.array(list(ys), int)
    hover: dict[str, Any] = {
        "customdata": packed(cells, "i4"),
        "text": texts,
        "hovertemplate": "%{x:.5g}, %{text}" + "<extra></extra>" * (not name),
    }
    where: dict[str, Any] = {"yaxis": row_axis(row), "legendgroup": look.label, "showlegend": False}
    x, y = along[cells % len(along)], list(ys.values())
    return dots(x, y, look.colour, name, look.symbol, look.size_px, **where, **hover)


def _band(x: np.ndarray, low: np.ndarray, high: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """A closed outline around each stretch that has an interval. Around a lone point, that is a bar."""
    known = np.flatnonzero(np.isfinite(low + high))
    stretches = np.split(known, np.flatnonzero(np.diff(known) > 1) + 1) if len(known) else []
    outlines = [
        (np.r_[x[at], x[at[::-1]], x[at[0]], np.nan], np.r_[low[at], high[at[::-1]], low[at[0]], np.nan])
        for at in stretches
    ]
    return np.concatenate([[], *(x for x, _ in outlines)]), np.concatenate([[], *(y for _, y in outlines)])


def _estimate_traces(
    study: Study,
    points: dict[int, Point],
    estimate_of: Callable[[Ensemble], Estimate | None],
    look: Look,
    name: str,
    row: int,
) -> list[Trace]:
    """In percent. Lines pass over points that are still to come, and break where there is no such value."""
    found = {cell: estimate_of(point.ensemble) for cell, point in points.items() if point.ensemble}
    x = np.array([points[cell].value for cell in found])
    value, low, high = 100 * np.reshape([each or (np.nan,) * 3 for each in found.values()], (-1, 3)).T
    quiet: dict[str, Any] = {"yaxis": row_axis(row), "legendgroup": look.label, "showlegend": False}
    quiet["hoverinfo"] = "skip"
    filled: dict[str, Any] = {"fill": "toself", "fillcolor": look.colour, "opacity": _BAND_OPACITY}
    around_x, around_y = _band(x, low, high)
    known = {cell: each for cell, each in found.items() if each}
    ys = {cell: 100 * each.value for cell, each in known.items()}
    return [
        line(around_x, around_y, look.colour, "95% interval", 1.5, **filled, **quiet),
        line(x, value, look.colour, "", 1, **quiet),
        _marks(study, ys, list(map(estimate_text, known.values())), look, name, row),
    ]


def _interval_entry(study: Study) -> list[Trace]:
    label = f"95% interval, {seeds_text(study)}"
    return [style.legend_entry(label, "rgba(127,135,144,0.35)", "square", 12)] * bool(seeds_in(study))


def _marks_on_top(data: list[Trace]) -> list[Trace]:
    return sorted(data, key=lambda trace: ("marker" in trace, -trace.get("marker", {}).get("size", 0)))


def _robustness(study: Study, survival_first: bool) -> Stack:
    """Both, since a rhythm that seldom survives may still be regular while it does."""
    jitters = [cv.value for point in study.finished if point.ensemble and (cv := point.ensemble.period_cv)]
    # The interval from two or three survivors can be so wide that it would flatten all the rest.
    limits = {"include": [0, 1], "clipmax": max(1, 100 * _ROOM_FOR_INTERVALS * max(jitters, default=0))}
    from_zero = {"rangemode": "tozero", "autorangeoptions": limits, "nticks": 5}
    measures: list[tuple[Row, Callable[[Ensemble], Estimate | None]]] = [
        (Row("Jitter of the period", "CV (%)", from_zero), lambda ensemble: ensemble.period_cv),
        (
            Row(survival_words(study.plan.scenario), "Runs (%)", _PERCENT_AXIS),
            lambda ensemble: ensemble.survival,
        ),
    ]
    if survival_first:
        measures.reverse()
    looks = pair_looks(study.plan)
    data = [
        trace
        for points, look in zip(_sweeps(study), looks, strict=True)
        for row, (_, estimate_of) in enumerate(measures)
        for trace in _estimate_traces(study, points, estimate_of, look, look.label, row)
    ]
    entries = [style.legend_entry(*look) for look in looks if look.label]
    return Stack([row for row, _ in measures], [*_marks_on_top(data), *entries, *_interval_entry(study)])


def _share_of(rhythm: str) -> Callable[[Ensemble], Estimate]:
    """Where it was never seen, its band closes."""
    return lambda ensemble: ensemble.time_in.get(rhythm, Estimate(0, 0, 0))


def _time_in_rhythms(study: Study) -> Stack:
    """The rhythms have the colours, so each series has a row."""
    largest: dict[str, float] = {}
    for time_in in (point.ensemble.time_in for point in study.finished if point.ensemble):
        largest |= {name: max(share.value, largest.get(name, 0)) for name, share in time_in.items()}
    colours = rhythm_colours(sorted(largest, key=lambda name: (-largest[name], name))[:_MOST_RHYTHMS])
    looks = [Look(name, colour, "circle", 5) for name, colour in colours.items()]
    data = []
    for row, points in enumerate(_sweeps(study)):
        own = {name for point in points.values() if point.ensemble for name in point.ensemble.time_in}
        for look in (look for look in looks if look.label in own):
            data += _estimate_traces(study, points, _share_of(look.label), look, look.label, row)
    rows = [Row(sweep_name(study.plan, sweep), "Time (%)", _PERCENT_AXIS) for sweep in study.plan.series]
    entries = [style.legend_entry(*look) for look in looks]
    if rarer := len(largest) - len(colours):
        entries.append(style.legend_entry(f"{rarer} rarer, left out", GREY, "line-ew-open", 5))
    return Stack(rows, [*_marks_on_top(data), *entries, *_interval_entry(study)])


def cycles_per_drive(point: Point) -> float | None:
    """The exact ratio if it is entrained, and else as measured."""
    if not point.rhythm or not (found := point.rhythm.entrainment):
        return None
    if found.ratio:
        return found.ratio[0] / found.ratio[1]
    period_ms = point.rhythm.neurons[found.neuron - 1].period_ms
    return found.drive_period_ms / period_ms if period_ms else None


def _plateau_labels(study: Study, points: dict[int, Point]) -> Iterator[dict[str, Any]]:
    axis = study.plan.axis
    placed: Callable[[float], float] = np.log10 if axis.log else float
    for ratio, group in groupby(
        points.values(), lambda p: found.ratio if (found := entrainment_of(p)) else None
    ):
        xs = [float(placed(point.value)) for point in group]
        if ratio and xs[-1] - xs[0] >= _LEAST_PLATEAU * (placed(axis.stop) - placed(axis.start)):
            spot = {"x": (xs[0] + xs[-1]) / 2, "y": ratio[0] / ratio[1], "yanchor": "bottom", "yshift": 3}
            yield spot | {"text": f"{ratio[0]}:{ratio[1]}", "showarrow": False, "xref": "x", "yref": "y"}


def _entrainment(study: Study) -> Stack:
    data, labels = [], list[dict[str, Any]]()
    looks = [look._replace(label=look.label or "entrained") for look in pair_looks(study.plan)]
    free = Look("not entrained", GREY, "circle-open", 4)
    for points, look in zip(_sweeps(study), looks, strict=True):
        name = look.label * (len(looks) > 1)
        ratios = {cell: y for cell, point in points.items() if (y := cycles_per_drive(point)) is not None}
        held = {cell: e for cell in ratios if (e := entrainment_of(points[cell])) and e.entrained}
        loose = {cell: y for cell, y in ratios.items() if cell not in held}
        texts = list(map(entrainment_text, held.values()))
        measured = [f"{y:.3g}, {e.name}" for cell, y in loose.items() if (e := entrainment_of(points[cell]))]
        data += [
            _marks(study, loose, measured, free, name, 0),
            _marks(study, {cell: ratios[cell] for cell in held}, texts, look, name, 0),
            _marks(study, {cell: each.phase or 0 for cell, each in held.items()}, texts, look, name, 1),
        ]
        labels += _plateau_labels(study, points) if len(looks) == 1 else ()
    rows = [
        Row("Cycles of the rhythm in one of the drive", "Ratio", {"rangemode": "tozero", "nticks": 5}),
        Row("Phase of the drive at the onset", "Cycles", {"range": [-0.06, 1.06], "tickvals": [0, 0.5, 1]}),
    ]
    return Stack(
        rows, [*_marks_on_top(data), *(style.legend_entry(*look) for look in (*looks, free))], labels
    )


def stack_of(study: Study, show: str) -> Stack:
    if show == "entrainment":
        return _entrainment(study)
    return _time_in_rhythms(study) if show == "time" else _robustness(study, show == "survival")
