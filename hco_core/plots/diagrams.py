"""A sweep along one parameter, in any of its views."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

from hco_core.analysis.activity import BLOCKED, REST, SUBTHRESHOLD, UNDETERMINED, Activity
from hco_core.analysis.equilibrium import Branch
from hco_core.plots import style
from hco_core.plots.style import GREY, NEURON_COLOURS, PAIR_COLOURS, Figure, axis, dots, figure, line, packed
from hco_core.sweeps.axes import AXES
from hco_core.sweeps.plans import Cell, SweepPlan
from hco_core.sweeps.study import Point, Study


class View(NamedTuple):
    label: str
    title: str
    of_neuron: Callable[[Activity], Any] | None = None
    of_pair: Callable[[Any], float | None] | None = None
    options: Mapping[str, Any] = {}


def _distinct_isis(neuron: Activity) -> np.ndarray:
    """Intervals within 2% of each other would share a pixel."""
    return neuron.isis_ms[np.unique(np.round(50 * np.log(neuron.isis_ms)), return_index=True)[1]]


VIEWS = {
    "isi": View("Interspike intervals", "Interval (ms)", _distinct_isis, options=style.decade_ticks(1, 3)),
    "spikes": View("Spikes per burst", "Spikes per burst", lambda n: np.unique(n.spikes_per_burst)),
    "frequency": View(
        "Burst frequency", "Burst or spike frequency (Hz)", lambda n: [n.frequency_hz] * n.fires
    ),
    "ratio": View("Frequency ratio", "Frequency ratio f_1 / f_2", of_pair=lambda p: p.rhythm.frequency_ratio),
    "lag": View(
        "Phase lag",
        "Phase lag (rad)",
        of_pair=lambda p: p.rhythm.lag_pi,
        options={"range": (-0.08, 2.08), **style.PI_TICKS},
    ),
    "lyapunov": View(
        "Lyapunov exponent", "Lyapunov exponent (1/s)", of_pair=lambda p: p.exponent and p.exponent.per_s
    ),
    "voltage": View("Voltage range", "Lowest and highest V (mV)", lambda n: [n.v_min_mv, n.v_max_mv]),
}

_FAILED, _UNSETTLED, _NOT_APPLICABLE = "failed", "not settled", "fires, no such value"
_STRIP_SYMBOLS = {
    REST: "square",
    SUBTHRESHOLD: "circle-open",
    BLOCKED: "triangle-up",
    UNDETERMINED: "hourglass",
    _NOT_APPLICABLE: "line-ns-open",
    _UNSETTLED: "diamond-open",
    _FAILED: "x",
}
_DIRECTION_SYMBOLS = {"up": "triangle-right", "down": "triangle-left-open"}
_SERIES_SYMBOLS = ("circle", "square", "diamond", "triangle-up", "triangle-down", "circle")


def diagram_figure(study: Study, show: str = "isi", branch: Branch | None = None) -> Figure:
    """Each mark's customdata is its cell. A strip below marks the points that have nothing to plot."""
    plan: SweepPlan = study.plan
    view, count = VIEWS[show], plan.axis.count
    crowded = show == "isi" or (show in ("spikes", "voltage") and len(plan.series) > 1)
    split = crowded and plan.scenario.neurons == 2  # a row for each neuron
    data: list[dict[str, Any]] = []
    for place, series in enumerate(plan.series):
        points = {cell: p for cell, p in enumerate(study.points[place * count :][:count], place * count) if p}
        data += _series_traces(plan, series, points, view, split)
    if branch:
        data += _branch_traces(branch, plan)
    data += _strip_traces(study, view)
    for name in ("y", "y2", "y3") if split else ("y", "y3"):  # Plotly drops an axis that has no trace
        data.append(dots([np.nan], [np.nan], GREY, "", "circle", 1, yaxis=name, showlegend=False))

    strip = min(0.05 + 0.035 * len(plan.series), 0.25)
    options = dict(view.options) | ({"range": [-100, 62]} if branch and plan.axis.start > -1 else {})
    ends = np.log10([plan.axis.start, plan.axis.stop]) if plan.axis.log else (plan.axis.start, plan.axis.stop)
    margin = 0.012 * (ends[1] - ends[0])
    x_options = {"type": "log" if plan.axis.log else "linear", "range": [ends[0] - margin, ends[1] + margin]}
    layout = {
        "xaxis": axis(plan.axis.quantity.title, anchor="y3", **x_options),
        "yaxis": axis(view.title, domain=[strip + 0.03, 1], **options),
        "yaxis3": axis(
            "", domain=[0, strip], range=[len(plan.series) - 0.4, -0.6], visible=False, fixedrange=True
        ),
    }
    if split:
        middle = (1 + strip + 0.03) / 2
        layout["margin"] = style.MARGIN_PX | {"l": 84}
        layout["yaxis"] = axis(f"Neuron 1<br>{view.title}", domain=[middle + 0.015, 1], **options)
        layout["yaxis2"] = axis(f"Neuron 2<br>{view.title}", domain=[strip + 0.03, middle - 0.015], **options)
    return figure(data, f"{view.label} against {plan.axis.quantity.symbol}.", showlegend=True, **layout)


def _level(plan: SweepPlan, values: dict[str, float]) -> int:
    return plan.overlay_values.index(values[plan.overlay]) if plan.overlay else 0


def _neuron_colour(plan: SweepPlan, values: dict[str, float], index: int) -> str:
    return style.shade(NEURON_COLOURS[index], _level(plan, values), len(plan.overlay_values))


def _series_traces(
    plan: SweepPlan, series: Cell, points: dict[int, Point], view: View, split: bool
) -> Iterator[dict[str, Any]]:
    level = _level(plan, series.values)
    words = [style.subscripted(f"{AXES[name].symbol} = {value:g}") for name, value in series.values.items()]
    words += [f"going {series.direction}"] * (series.direction != "same")
    sound = {cell: point for cell, point in points.items() if point.rhythm}
    size = 3.5 if view is VIEWS["isi"] else 6
    size += 2 * (series.direction != "same")

    def marks(values: dict[int, Any], colour: str, name: str, symbol: str, **options: Any) -> dict[str, Any]:
        cells = np.repeat(np.array(list(values), int), [len(y) for y in values.values()])
        x = np.repeat([points[cell].value for cell in values], [len(y) for y in values.values()])
        y = np.concatenate([[], *values.values()])
        symbol = _DIRECTION_SYMBOLS.get(series.direction, symbol)
        hover = {"customdata": packed(cells, "i4"), "hovertemplate": "%{x:.5g}, %{y:.4g}"}
        return dots(x, y, colour, name, symbol, size, **hover, **options)

    if view.of_neuron:
        for index in range(plan.scenario.neurons):
            values = {cell: view.of_neuron(p.rhythm.neurons[index]) for cell, p in sound.items() if p.rhythm}
            # Neuron 2 is hollow where they share a plot, or it would hide neuron 1.
            hollow = index == 1 and not split
            symbol = _SERIES_SYMBOLS[level if plan.overlay else index] + "-open" * hollow
            colour = _neuron_colour(plan, series.values, index)
            name = ", ".join([f"Neuron {index + 1}", *words])
            trace = marks(values, colour, name, symbol, yaxis="y2" if split and index else "y")
            trace["marker"]["size"] += 4 * hollow
            yield trace
    elif view.of_pair:
        values = {cell: [y] for cell, point in sound.items() if (y := view.of_pair(point)) is not None}
        colour = PAIR_COLOURS[level if plan.overlay else series.direction == "down"]
        trace = marks(values, colour, ", ".join(words) or view.label, _SERIES_SYMBOLS[level])
        if view is VIEWS["lyapunov"]:
            exponents = [exponent for point in sound.values() if (exponent := point.exponent)]
            uncertainties = [exponent.uncertainty_per_s for exponent in exponents]
            trace["error_y"] = {"array": uncertainties, "color": colour, "thickness": 1, "width": 0}
            trace |= {"text": [f"{e}: {e.verdict}" for e in exponents], "hovertemplate": "%{x:.5g}, %{text}"}
        yield trace


def _strip_traces(study: Study, view: View) -> Iterator[dict[str, Any]]:
    marked: dict[str, list[tuple[float, float, str, int, str]]] = defaultdict(list)
    for cell, point in enumerate(study.points):
        if point:
            for state, index in _states(point, view):
                row = cell // study.plan.axis.count + (0 if index is None else 0.56 * index - 0.28)
                colour, who = GREY, ""
                if index is not None:
                    colour, who = _neuron_colour(study.plan, point.values, index), f"neuron {index + 1}: "
                marked[state].append((point.value, row, colour, cell, point.error or who + state))
    for state, symbol in _STRIP_SYMBOLS.items():
        if state in marked:
            x, y, colours, cells, texts = zip(*marked[state], strict=True)
            hover = {
                "customdata": packed(cells, "i4"),
                "text": texts,
                "hovertemplate": "%{x:.5g}, %{text}<extra></extra>",
            }
            trace = dots(
                x, y, GREY, state, symbol, 6, yaxis="y3", legendgroup=state, showlegend=False, **hover
            )
            trace["marker"]["color"] = colours
            yield from (
                trace,
                dots([np.nan], [np.nan], GREY, state, symbol, 6, yaxis="y3", legendgroup=state),
            )


def _states(point: Point, view: View) -> Iterator[tuple[str, int | None]]:
    """What to mark in the strip, each with its neuron or None for the pair."""
    if point.error or not point.rhythm:
        yield _FAILED, None
        return
    for index, neuron in enumerate(point.rhythm.neurons):
        if not neuron.fires:
            yield neuron.regime, index
        elif view.of_neuron and not len(view.of_neuron(neuron)):
            yield _NOT_APPLICABLE, index
    if not point.rhythm.settled:
        yield _UNSETTLED, None
    elif view.of_pair and view is not VIEWS["lyapunov"] and view.of_pair(point) is None:
        yield from [(_NOT_APPLICABLE, None)] * all(neuron.fires for neuron in point.rhythm.neurons)


def _branch_traces(branch: Branch, plan: SweepPlan) -> Iterator[dict[str, Any]]:
    for name, part, dash in (("stable", branch.stable, "solid"), ("unstable", ~branch.stable, "dash")):
        v_mv = np.where(part | np.roll(part, 1), branch.v_mv, np.nan)
        yield line(
            branch.i_ext,
            v_mv,
            GREY,
            f"{name} equilibrium",
            2,
            dash=dash,
            hovertemplate="%{x:.4g}, %{y:.1f} mV",
        )
    for kind, symbol, colour in (("Hopf", "star", PAIR_COLOURS[0]), ("fold", "diamond", PAIR_COLOURS[1])):
        found = [
            b for b in branch.bifurcations if b.kind == kind and plan.axis.start <= b.i_ext <= plan.axis.stop
        ]
        labels = [f"{kind} {b.i_ext:.3f}".replace("-", "−") for b in found]
        text = {"mode": "markers+text", "text": labels, "textposition": "bottom right", "hoverinfo": "text"}
        yield dots([b.i_ext for b in found], [b.v_mv for b in found], colour, kind, symbol, 12, **text)


def has_branch(plan: SweepPlan, show: str) -> bool:
    return (
        show == "voltage"
        and plan.scenario.neurons == 1
        and plan.axis.name in ("i1", "i_both")
        and not plan.overlay
    )
