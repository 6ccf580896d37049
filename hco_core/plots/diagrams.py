"""A sweep along one parameter, in any of its views."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from hco_core.analysis.activity import BLOCKED, REST, SUBTHRESHOLD, UNDETERMINED, Activity
from hco_core.analysis.exponent import exponent_text
from hco_core.analysis.pattern import wave_along_segments
from hco_core.analysis.rhythm import Rhythm, as_read, lags_behind_first
from hco_core.base.errors import NotApplicable
from hco_core.formats.fields import OVER_SEEDS
from hco_core.mechanisms.branch import OrbitBranch
from hco_core.mechanisms.diagram_with_branch import DiagramWithBranch
from hco_core.mechanisms.equilibrium_curves import equilibrium_curves
from hco_core.mechanisms.family import Family, Span
from hco_core.mechanisms.orbit import Orbit
from hco_core.model.parameters import FEW_NEURONS
from hco_core.model.registry import model_cache
from hco_core.model.scenario import circuit_of, model_of
from hco_core.model.units import Units
from hco_core.plots import style
from hco_core.plots.branches import branch_extent, equilibrium_traces, orbit_traces
from hco_core.plots.captions import about
from hco_core.plots.forcing_captions import ignored_by, most_forced
from hco_core.plots.handover import MECHANISM_COLOURS
from hco_core.plots.point_texts import FORCED_MEASURES, NO_NOISE, NO_PERIOD, seeds_in, slips, why_no_jitter
from hco_core.plots.series import Series, arranged, lane_label
from hco_core.plots.stacked import Row, cycles_per_drive, stack_of
from hco_core.plots.style import (
    GREY,
    Figure,
    Layout,
    Meta,
    Trace,
    axis,
    dots,
    figure,
    layout_key,
    packed,
    row_axis,
)
from hco_core.sweeps.axes import FORCING_AXES
from hco_core.sweeps.plans import SweepPlan
from hco_core.sweeps.study import Point, Study

States = Iterator[tuple[str, int | None]]  # to mark in the strip, each with its neuron or None for the pair
_ROWS_OF_MANY = 4


class View(NamedTuple):
    label: str
    title: str
    of_neuron: Callable[[Activity], Any] | None = None
    of_pair: Callable[[Any], Any] | None = None  # of a point: a number, several or None
    options: Mapping[str, Any] = {}
    unit: str = ""  # the usual one
    crowded: bool = False  # many marks at one value, so that two neurons need a row each
    of_follower: Callable[[Rhythm, int], Any] | None = None  # of each neuron after the first

    def options_in(self, units: Units, neurons: int = 2) -> dict[str, Any]:
        """Of its axis. The rows of a larger circuit are low, so a log axis gets fewer ticks."""
        ticks = style.decade_ticks(units, *(1, 3)[: 1 + (neurons <= 2)])
        return dict(self.options) | (ticks if self.options.get("type") == "log" else {})

    def neurons(self, count: int) -> list[int]:
        """Of many, a few that are spread from the first to the last."""
        every = range(count) if self.of_neuron else range(1, count) if self.of_follower else range(0)
        if count <= FEW_NEURONS or not every:
            return list(every)
        return [round(index) for index in np.linspace(every[0], every[-1], _ROWS_OF_MANY)]


def _distinct_isis(neuron: Activity) -> np.ndarray:
    """Intervals within 2% of each other would share a pixel. Those before a lasting silence are left out."""
    if neuron.regime in (REST, SUBTHRESHOLD, BLOCKED):
        return neuron.isis_ms[:0]
    return neuron.isis_ms[np.unique(np.round(50 * np.log(neuron.isis_ms)), return_index=True)[1]]


def _lags_shown(rhythm: Rhythm, index: int) -> list[float]:
    """Two for a lag that jumps between two values."""
    lag = lags_behind_first(rhythm)[index] if rhythm.cohorts else None
    return lag.shown if lag else []


def lag_per_segment(point: Point) -> float | None:
    """In cycles, if the point has many neurons and a wave runs along their segments."""
    lags = as_read(point.rhythm).lags if point.rhythm and point.rhythm.locking == (1, 1) else ()
    wave = wave_along_segments(lags) if len(lags) > FEW_NEURONS else None
    return wave[1] if wave else None


STACKED_VIEWS = FORCED_MEASURES  # each has rows of its own, and no branch of orbits
VIEWS = {
    "isi": View(
        "Interspike intervals",
        "Interval",
        _distinct_isis,
        options={"type": "log"},
        unit="ms",
        crowded=True,
    ),
    "spikes": View("Spikes per burst", "Spikes per burst", lambda n: np.unique(n.spikes_per_burst)),
    "frequency": View(
        "Burst frequency", "Burst or spike frequency", lambda n: [n.frequency_hz] * n.fires, unit="Hz"
    ),
    "ratio": View("Frequency ratio", "Frequency ratio f_1 / f_2", of_pair=lambda p: p.rhythm.frequency_ratio),
    "lag": View(
        "Phase lag",
        "Phase lag (cycles)",
        of_pair=lambda p: _lags_shown(p.rhythm, 1) or None,
        options={"range": (-0.04, 1.04), "automargin": True, **style.PAIR_LAG_TICKS},
    ),
    "lyapunov": View(
        "Lyapunov exponent",
        "Lyapunov exponent",
        unit="1/s",
        of_pair=lambda p: p.exponent and p.exponent.per_s,
        options={"autorangeoptions": {"include": [-1, 1]}},
    ),
    "voltage": View("Voltage range", "Lowest and highest V", lambda n: [n.v_min_mv, n.v_max_mv], unit="mV"),
    "period": View("Period", "Period", lambda n: [n.period_ms] * bool(n.period_ms), unit="ms"),
    "active": View(
        "Burst or active phase", "Active for", lambda n: [n.active_ms] * (n.active_ms is not None), unit="ms"
    ),
    "handover": View(
        "Escape or release", "Period", of_pair=lambda p: p.handover and p.rhythm.period_ms, unit="ms"
    ),
    **{show: View(label, "") for show, label in STACKED_VIEWS.items()},
}
_IN_SECONDS = {
    "period": View("Period", "Period", lambda n: [n.period_ms / 1000] if n.period_ms else [], unit="s"),
    "active": VIEWS["active"]._replace(
        of_neuron=lambda n: [n.active_ms / 1000] if n.active_ms else [], unit="s"
    ),
}
_LAGS_IN_A_CIRCUIT = View(
    "Phase lag",
    "Phase lag (cycles)",
    options={"range": (-0.06, 1.06), "tickvals": [0, 0.5, 1]},
    of_follower=_lags_shown,
)
_LAG_PER_SEGMENT = View("Lag per segment", "Lag per segment (cycles)", of_pair=lag_per_segment)
_ENTRAINMENT = View("Entrainment", "", of_pair=cycles_per_drive)

_FAILED, _UNSETTLED, _NOT_APPLICABLE = "failed", "not settled", "fires, no such value"
_STRIP_SYMBOLS = {
    REST: "square",
    SUBTHRESHOLD: "circle-open",
    BLOCKED: "triangle-up",
    UNDETERMINED: "hourglass",
    _NOT_APPLICABLE: "line-ns-open",
    NO_PERIOD: "cross-thin-open",
    NO_NOISE: "line-ew-open",
    _UNSETTLED: "diamond-open",
    _FAILED: "x",
}
_ROW_GAP = 0.06
_MARKS_BESIDE_A_BRANCH = 0.6  # of their size, so that the line shows through
_curves = model_cache(16)(equilibrium_curves)  # a diagram is drawn many times as it streams in
_LEAST_SPREAD = np.array([0.9, 1.1])  # or an axis would magnify the rounding in a constant value


def measures_for(show: str) -> dict[str, Any]:
    """What this view needs of `compute_study` beyond the rhythms."""
    return {"with_exponents": show == "lyapunov", "with_handovers": show == "handover"}


def diagram_figure(study: Study, show: str = "isi") -> Figure:
    """Each mark's customdata is its cell. A strip below marks the points that have nothing to plot."""
    if show in STACKED_VIEWS:
        return _stacked_figure(study, show)
    study = study.measured
    plan: SweepPlan = study.plan
    view = _LAGS_IN_A_CIRCUIT if show == "lag" and plan.scenario.neurons > 2 else VIEWS[show]
    if show == "lag" and any(map(lag_per_segment, study.finished)):
        view = _LAG_PER_SEGMENT
    if model_of(plan.scenario).units.is_slow:
        view = _IN_SECONDS.get(show, view)
    has_equilibria = show == "voltage" and not plan.overlay and plan.axis.count > 1
    has_equilibria &= plan.axis.name not in FORCING_AXES  # which cannot move them
    branch = study.branch if isinstance(study, DiagramWithBranch) else None
    tags, every_series = arranged(
        plan, view.label, view.neurons(circuit_of(plan.scenario).cells_read), view.crowded
    )
    values = [_values(study, view, series) for series in every_series]
    data = [_marks(study, view, *each) for each in zip(every_series, values, strict=True)]
    if show == "handover":
        data = [
            trace for each in zip(every_series, values, strict=True) for trace in _by_mechanism(study, *each)
        ]
    data.sort(key=lambda trace: -trace["marker"]["size"])  # small marks on top of large ones
    if branch and branch.points:
        for trace in data:
            trace["marker"]["size"] *= _MARKS_BESIDE_A_BRANCH
    looks = dict.fromkeys(series.look for series in every_series)
    data += [style.legend_entry(*look) for look in looks if show != "handover" or len(looks) > 1]
    if has_equilibria:
        data += _equilibria(plan, every_series)
    orbits = list(_orbits(plan, branch, view, every_series)) if branch and branch.points else []
    data += orbits
    data += _strip_and_anchors(study, partial(_states, view=view), len(tags))

    units = model_of(plan.scenario).units
    options = view.options_in(units, plan.scenario.neurons)
    options |= {"range": [-100, 62]} if has_equilibria and _rests_in_view(plan) else {}
    shown = np.concatenate([[], *(y for of_series in values for y in of_series.values())])
    if len(shown) and not branch and not options.keys() & {"range", "autorangeoptions", "type"}:
        options["autorangeoptions"] = {"include": (np.median(shown) * _LEAST_SPREAD).tolist()}
    x_ends = plan.axis.start, plan.axis.stop
    if orbits and branch and branch.endings:
        x_ends = branch_extent(orbits, "x", x_ends)
        if not options.keys() & {"range", "type"}:
            options["range"] = branch_extent(orbits, "y")
    meta = _about(study, show, len(tags), bool(branch))
    parts = {"exponents": show == "lyapunov", "mechanisms": show == "handover", "orbits": bool(orbits)}
    for part in (name for name, is_drawn in (parts | {"equilibria": has_equilibria}).items() if is_drawn):
        meta["caption"] += ignored_by(part, most_forced(plan), keeps_drives=part == "exponents")
    return figure(
        data,
        f"{view.label} against {plan.axis.quantity.symbol}.",
        meta,
        showlegend=True,
        **_axes(plan, x_ends, [Row(tag, units.titled(view.title, view.unit), options) for tag in tags]),
    )


def _stacked_figure(study: Study, show: str) -> Figure:
    plan: SweepPlan = study.plan
    rows, data, labels = stack_of(study, show)
    layout = _axes(plan, (plan.axis.start, plan.axis.stop), rows)
    layout["annotations"] = [*layout.get("annotations", ()), *labels]
    return figure(
        [*data, *_strip_and_anchors(study, partial(_stacked_states, show=show), len(rows))],
        f"{STACKED_VIEWS[show]} against {plan.axis.quantity.symbol}.",
        _about(study, show, len(rows), seeds=seeds_in(study) * (show in OVER_SEEDS)),
        showlegend=True,
        **layout,
    )


def _about(study: Study, show: str, rows: int, has_branch: bool = False, seeds: int = 0) -> Meta:
    plan: SweepPlan = study.plan
    carried = ("initial", "pulses") if plan.carry != "same" or has_branch else ()
    varied = (plan.axis.name, *filter(None, [plan.overlay]), *carried)
    meta = about(f"diagram-{show}-against-{plan.axis.name}", plan.scenario, *varied, seeds=seeds)
    return meta | {"rows": rows}


def _axes(plan: SweepPlan, x_ends: tuple[float, float], rows: list[Row]) -> Layout:
    """Rows under their tags, on one scale if of one quantity, and the strip with a lane for each sweep."""
    lanes, strip_axis = [lane_label(plan, sweep) for sweep in plan.series], row_axis(len(rows))
    strip = min(0.03 + 0.04 * len(lanes), 0.3)
    ends = np.log10(x_ends) if plan.axis.log else x_ends
    margin = 0.012 * (ends[1] - ends[0]) or 0.5
    x_options = {"type": "log" if plan.axis.log else "linear", "range": [ends[0] - margin, ends[1] + margin]}
    lane_ticks = {"tickvals": list(range(len(lanes))), "ticktext": lanes, "ticks": "", "showgrid": False}
    layout: Layout = {
        "xaxis": axis(plan.axis.quantity.title, anchor=strip_axis, **x_options),
        layout_key(strip_axis): axis(
            "",
            domain=[0, strip],
            range=[len(lanes) - 0.4, -0.6],
            fixedrange=True,
            automargin=True,
            **lane_ticks,
        ),
    }
    floor = strip + 0.03
    title, are_alike = rows[0].title, len({row.title for row in rows}) == 1
    if len(rows) == 1 and not rows[0].tag:
        return layout | {"yaxis": axis(title, domain=[floor, 1], **rows[0].options)}
    height = (1 - floor) / len(rows)
    on_paper = {"showarrow": False, "xref": "paper", "yref": "paper", "x": 0}
    notes = [
        on_paper | {"name": "title", "text": title, "textangle": -90, "y": (1 + floor) / 2, "xshift": -64}
    ]
    notes[0] |= {"xanchor": "left", "yanchor": "middle"}
    notes *= are_alike
    for row, (tag, own_title, options) in enumerate(rows):
        top = 1 - row * height - min(_ROW_GAP, height / 3)
        shared = {"matches": "y"} if row and are_alike else {}
        layout[layout_key(row_axis(row))] = axis(
            "" if are_alike else own_title, domain=[1 - (row + 1) * height, top], **options, **shared
        )
        notes.append(on_paper | {"text": f"<b>{tag}</b>", "y": top, "xanchor": "left", "yanchor": "bottom"})
    return layout | {"annotations": notes}


def _values(study: Study, view: View, series: Series) -> dict[int, Any]:
    """What to plot for each of its cells that has anything."""
    count = study.plan.axis.count
    values = {}
    for cell in range(series.sweep * count, (series.sweep + 1) * count):
        if not (point := study.points[cell]) or not point.rhythm:
            continue
        if len(found := values_at(view, series.neuron, point)) or series.neuron is not None:
            values[cell] = found
    return values


def values_at(view: View, index: int | None, point: Point) -> Any:
    """What a view plots for this neuron of a point, or for None, its pair."""
    if point.rhythm and view.of_neuron and index is not None:
        neuron, lasting = point.rhythm.neurons[index], point.rhythm.lasting
        # The range of a neuron that has fallen silent would still hold its last spikes.
        is_over = lasting and neuron.settled and not neuron.fires
        return view.of_neuron(lasting.neurons[index] if lasting and is_over else neuron)
    if point.rhythm and view.of_follower and index is not None:
        return view.of_follower(point.rhythm, index)
    return np.atleast_1d(value) if view.of_pair and (value := view.of_pair(point)) is not None else []


def _marks(study: Study, view: View, series: Series, values: dict[int, Any]) -> Trace:
    points = [point for cell in values if (point := study.points[cell])]
    counts = [len(y) for y in values.values()]
    label, colour, symbol, size = series.look
    trace = dots(
        np.repeat([point.value for point in points], counts),
        np.concatenate([[], *values.values()]),
        colour,
        series.name,
        symbol,
        size,
        yaxis=row_axis(series.row),
        legendgroup=label,
        showlegend=False,
        customdata=packed(np.repeat(np.array(list(values), int), counts), "i4"),
        hovertemplate="%{x:.5g}, %{y:.4g}",
    )
    if view is VIEWS["handover"]:
        kinds = [point.handover_kind or "" for point in points]
        trace |= {"text": kinds, "hovertemplate": "%{x:.5g}, %{y:.4g}, %{text}"}
    if view is VIEWS["lyapunov"]:
        exponents = [point.exponent for point in points if point.exponent]
        uncertainties = [exponent.uncertainty_per_s for exponent in exponents]
        trace["error_y"] = {"array": uncertainties, "color": colour, "thickness": 1, "width": 0}
        model = model_of(study.plan.scenario)
        trace |= {
            "text": [f"{exponent_text(e, model)}: {e.verdict}" for e in exponents],
            "hovertemplate": "%{x:.5g}, %{text}",
        }
    return trace


def _by_mechanism(study: Study, series: Series, values: dict[int, Any]) -> Iterator[Trace]:
    """The series' marks, each in the colour of its mechanism."""
    for name, colour in MECHANISM_COLOURS.items():
        if own := {
            cell: y for cell, y in values.items() if getattr(study.points[cell], "handover", "") == name
        }:
            coloured = series._replace(name=name, look=series.look._replace(label=name, colour=colour))
            yield _marks(study, VIEWS["handover"], coloured, own) | {"showlegend": not series.sweep}


def _strip_and_anchors(study: Study, states_of: Callable[[Point], States], rows: int) -> Iterator[Trace]:
    yield from _strip_traces(study, states_of, row_axis(rows))
    for row in range(rows + 1):  # Plotly drops an axis that has no trace
        yield dots([np.nan], [np.nan], GREY, "", "circle", 1, yaxis=row_axis(row), showlegend=False)


def _strip_traces(study: Study, states_of: Callable[[Point], States], strip_axis: str) -> Iterator[Trace]:
    marked: dict[str, list[tuple[float, float, int, str]]] = defaultdict(list)
    last_index = max(circuit_of(study.plan.scenario).cells_read - 1, 1)
    for cell, point in enumerate(study.points):
        if point:
            for state, index in states_of(point):
                lane = cell // study.plan.axis.count + (
                    0 if index is None else 0.44 * index / last_index - 0.22
                )
                who = "" if index is None else f"neuron {index + 1}: "
                marked[state].append((point.value, lane, cell, point.error or who + state))
    for state, symbol in _STRIP_SYMBOLS.items():
        if state in marked:
            x, y, cells, texts = zip(*marked[state], strict=True)
            hover = {
                "customdata": packed(cells, "i4"),
                "text": texts,
                "hovertemplate": "%{x:.5g}, %{text}<extra></extra>",
            }
            yield dots(x, y, GREY, state, symbol, 5, yaxis=strip_axis, **hover)


def _stacked_states(point: Point, show: str) -> States:
    if show not in OVER_SEEDS:
        yield from (
            each for each in _states(point, _ENTRAINMENT) if each[0] != _UNSETTLED or not slips(point)
        )
    elif point.error or (point.ensemble and point.ensemble.failed):
        yield _FAILED, None
    elif point.ensemble and not point.ensemble.period_cv and show != "time":
        yield why_no_jitter(point), None


def _states(point: Point, view: View) -> States:
    if point.error or not point.rhythm:
        yield _FAILED, None
        return
    for index, neuron in enumerate(as_read(point.rhythm).neurons):
        if not neuron.fires:
            yield neuron.regime, index
        elif (view.of_neuron and not len(view.of_neuron(neuron))) or (
            view.of_follower and not view.of_follower(point.rhythm, index)
        ):
            yield _NOT_APPLICABLE, index
    if not point.rhythm.settled:
        yield _UNSETTLED, None
    elif view.of_pair and view is not VIEWS["lyapunov"] and view.of_pair(point) is None:
        yield from [(_NOT_APPLICABLE, None)] * all(neuron.fires for neuron in point.rhythm.neurons)


def _rests_in_view(plan: SweepPlan) -> bool:
    """A lone neuron against a current that does not hold it far down."""
    is_lone = plan.scenario.neurons == 1 and model_of(plan.scenario).has_spikes
    is_lone &= model_of(plan.scenario).has_gates  # or else it may have no rest
    return is_lone and plan.axis.name in ("i1", "i_both") and plan.axis.start > -1


def _equilibria(plan: SweepPlan, every_series: list[Series]) -> Iterator[Trace]:
    try:
        curves = _curves(
            Family(
                plan.scenario,
                Span(plan.axis.name, plan.axis.start, plan.axis.stop, plan.axis.model, plan.axis.own),
            )
        )
    except NotApplicable:
        return
    for row in dict.fromkeys(series.row for series in every_series):
        neurons = {series.neuron or 0 for series in every_series if series.row == row}
        yield from equilibrium_traces(curves, sorted(neurons), row_axis(row))


def orbit_values(view: View, index: int | None, orbit: Orbit) -> list[float]:
    """What a run that kept to it would show."""
    if view.label == VIEWS["period"].label and not len(orbit.spikes[index or 0]):
        return [orbit.period_ms / (1000 if view.unit == "s" else 1)]
    if view is VIEWS["lyapunov"]:
        return [max(1000 * np.log(abs(orbit.multipliers[1]) + 1e-300) / orbit.period_ms, 0)]
    return list(values_at(view, index, Point({}, "same", orbit.scenario, orbit.rhythm, None)))


def _orbits(plan: SweepPlan, branch: OrbitBranch, view: View, every_series: list[Series]) -> Iterator[Trace]:
    """Once for each neuron, in its first row."""
    named = True
    for index, row in dict(reversed([(series.neuron, series.row) for series in every_series])).items():
        traces = list(
            orbit_traces(branch, partial(orbit_values, view, index), plan.size, row_axis(row), named)
        )
        named = named and not traces
        yield from traces
