"""One run: traces against time, and the Lissajous curve."""

import math
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from hco_core.analysis.activity import BLOCKED, REST
from hco_core.model.definition import OF_A_FILE, Model
from hco_core.model.parameters import CURRENT, FEW_NEURONS
from hco_core.model.scenario import Scenario, circuit_of, cost_in_pairs, defaults_of, model_of, scales_of
from hco_core.model.signals import is_forced
from hco_core.model.units import Units
from hco_core.plots.captions import about
from hco_core.plots.injected import driven_neurons, injected_currents, injection_times
from hco_core.plots.scales import padded, slow_scale, voltage_range
from hco_core.plots.style import (
    FAINT,
    GREY,
    MARGIN_PX,
    NEURON_COLOURS,
    NEURON_SYMBOLS,
    Figure,
    Meta,
    axis,
    dots,
    figure,
    layout_key,
    line,
    neuron_name,
    notice,
    row_axis,
)
from hco_core.runs.run import Run, current_symbols
from hco_core.solver.single import Spacings

# They peak on the flanks of a spike, between the samples that V needs.
FAST_CURRENTS = ("na", "k", "ca", "syn")
_COLUMNS = 600  # thinning keeps the highest and lowest point of each
_SAMPLES, _SAMPLES_OF_A_FAST_CURRENT = 1500, 100_000
_SAMPLES_OF_ANY_TRACE, _SAMPLES_OF_A_FORCED_WAVE = 20_000, 5000
_MARKER_GRID = 45  # spikes that would be drawn on top of each other are drawn once
_SHOWN_OF_MANY = 4
_MOST_TIME_TICKS = 6
_TINY_SLOW = 1e-5
_ROW_GAP = 0.035


class _Row(NamedTuple):
    title: str
    height: float
    series: dict[int, np.ndarray]  # by neuron
    options: dict[str, Any]  # of its axis
    t: np.ndarray | None = None  # if not the run's


def screen_sampling(scenario: Scenario, zoom_ms: tuple[float, ...] = (), current: str = "none") -> Spacings:
    models = set(circuit_of(scenario).models)
    model, has_spikes = model_of(scenario), any(each.has_spikes for each in models)
    overview_ms = scenario.duration / _SAMPLES
    start_ms, stop_ms = zoom_ms or (0, scenario.duration)
    needs_every_step = current in FAST_CURRENTS or not has_spikes  # it takes few steps
    samples = _SAMPLES_OF_A_FAST_CURRENT / cost_in_pairs(scenario) if needs_every_step else _SAMPLES
    if not has_spikes and is_forced(scenario):  # then it takes many, and its phase plane draws them all
        usual_runs = (stop_ms - start_ms) / defaults_of(model)["duration"]
        samples = min(samples, _SAMPLES_OF_A_FORCED_WAVE * max(usual_runs, 1))
    samples = max(
        samples, _SAMPLES_OF_ANY_TRACE * any(each.own_names for each in models)
    )  # any of which may be fast
    in_view = (start_ms, min(overview_ms, (stop_ms - start_ms) / samples))
    return ((0, overview_ms), in_view, (stop_ms, overview_ms)) if zoom_ms else (in_view,)


def column_starts(t: np.ndarray, window_ms: tuple[float, ...]) -> np.ndarray:
    """The first sample of each column of the picture. Outside the window, columns are wider."""
    start_ms, stop_ms = window_ms
    column = np.floor(
        np.interp(t, (0, start_ms, stop_ms, t[-1] + stop_ms), (-150, 0, _COLUMNS, _COLUMNS + 300))
    )
    return np.flatnonzero(np.diff(column, prepend=-np.inf))


def thinned(y: np.ndarray, firsts: np.ndarray, peaks_above: float | None = None) -> np.ndarray:
    """The samples to draw: the extremes of each column, and every peak above a level."""
    sizes = np.concatenate([firsts[1:], [len(y)]]) - firsts
    keep = y == np.minimum.reduceat(y, firsts).repeat(sizes)
    keep |= y == np.maximum.reduceat(y, firsts).repeat(sizes)
    is_level = np.zeros_like(keep)
    is_level[1:-1] = (y[1:-1] == y[:-2]) & (y[1:-1] == y[2:])
    is_level[firsts] = False
    keep &= ~is_level
    keep[0] = keep[-1] = True
    if peaks_above is not None:
        keep[1:-1] |= (y[1:-1] > peaks_above) & (y[1:-1] >= y[:-2]) & (y[1:-1] >= y[2:])
    return keep.nonzero()[0]


def thinned_together(t: np.ndarray, rows: Iterable[np.ndarray], spacing_ms: float) -> np.ndarray:
    """The samples at which any row has an extreme of its stretch of this length."""
    firsts = np.flatnonzero(np.diff(t // spacing_ms, prepend=-np.inf))
    return np.unique(np.concatenate([thinned(y, firsts) for y in rows]))


def _injected_row(
    scenario: Scenario, neurons: list[int], window_ms: tuple[float, ...], height: float
) -> _Row:
    t = injection_times(scenario, window_ms)
    series = injected_currents(scenario, neurons, t)
    seen = np.array([*series.values()])[:, (window_ms[0] <= t) & (t <= window_ms[1])]
    options = {"range": padded(seen, least_span=0.02 * abs(seen).max() or 1), "nticks": 4}
    return _Row(model_of(scenario).units.titled("I_ext", CURRENT), height, series, options, t)


def shown_neurons(scenario: Scenario, chosen: Sequence[int] = ()) -> list[int]:
    """The indices of the neurons to draw: those chosen, or else all of a few and the first of many."""
    count = circuit_of(scenario).cells_read
    usual = range(count if count <= FEW_NEURONS else _SHOWN_OF_MANY)
    return [number - 1 for number in chosen if number <= scenario.neurons] or list(usual)


def _voltage_title(scenario: Scenario, index: int) -> str:
    circuit = circuit_of(scenario)
    symbol = circuit.names[index] or circuit.models[index].voltage_symbol(index, scenario.neurons)
    return circuit.model.units.titled(symbol, "mV")


def trace_figure(
    run: Run,
    current: str | None = None,
    h_scale: str = "auto",
    zoom_ms: tuple[float, ...] = (),
    whole: bool = False,
    chosen: Sequence[int] = (),
) -> Figure:
    """`whole` keeps every sample and every peak, for a reader who cannot ask the solver for more."""
    duration_ms, neurons = run.scenario.duration, shown_neurons(run.scenario, chosen)
    model, models = model_of(run.scenario), [circuit_of(run.scenario).models[index] for index in neurons]
    currents, units = current_symbols(model), model.units
    current = current or model.usual_current
    window_ms = zoom_ms if zoom_ms and zoom_ms[0] < duration_ms else (0, duration_ms)
    seen = slice(max(np.searchsorted(run.t, window_ms[0]) - 1, 0), np.searchsorted(run.t, window_ms[1]) + 1)
    # A primed start overshoots tenfold. Unless zoomed in on, it may leave the scale of the lower rows.
    fires = any(neuron.fires for neuron in run.rhythm.neurons)
    opening_ms = min([run.rhythm.transient_ms / 3, *(pulse.start_ms for pulse in run.scenario.pulses)])
    v, slow = run.v[neurons], run.slow[neurons]
    scaled = slice(run.t.searchsorted(opening_ms), None) if fires and not (zoom_ms or whole) else seen
    tiny = slow[:, run.t.searchsorted(run.rhythm.transient_ms) :].max(axis=1).min() < _TINY_SLOW
    wide = slow[:, scaled].max() > 100 * slow[:, scaled].min()
    h_axis = slow_scale(
        slow[:, scaled],
        h_scale,
        bool(tiny and wide),
        not fires,
        all(x.slow_variable.is_a_share for x in models),
    ) | {"nticks": 4}

    ranges = [voltage_range(each, v[:, seen]) for each in set(models)]
    v_range = [min(low for low, _ in ranges), max(high for _, high in ranges)]
    rows = [
        _Row(
            _voltage_title(run.scenario, index),
            1.0,
            {index: own},
            {"range": v_range, "nticks": 5},
        )
        for index, own in zip(neurons, v, strict=True)
    ]
    slow_titles = {each.slow_variable.titled(each.slow_symbol) for each in models}
    slow_title = slow_titles.pop() if len(slow_titles) == 1 else "Slow (variable)"
    rows.append(_Row(slow_title, 0.75, dict(zip(neurons, slow, strict=True)), h_axis))
    with_the_current = [
        index for index, each in zip(neurons, models, strict=True) if current in current_symbols(each)
    ]
    if current == "ext" and is_forced(run.scenario):
        rows.append(_injected_row(run.scenario, list(neurons), window_ms, 0.8))
    elif with_the_current and current not in model.currents_with_a_row:
        values = np.nan_to_num(run.current(current), posinf=0, neginf=0)  # an `aux` may have no value
        drawn = with_the_current if len(values) == run.scenario.neurons else [0]
        values = values[drawn]
        shown, least = np.append(values[:, scaled], 0), 0.01
        if units.any_size:
            shown, least = shown[:-1], 0.02 * abs(shown).max() or 1
        current_axis = {"range": padded(shown, least_span=least), "nticks": 4}
        unit = units.of_names.get(current.removeprefix(OF_A_FILE), "")
        title = f"{currents[current]} ({unit})" if unit else currents[current]
        if not current.startswith(OF_A_FILE):
            title = units.titled(currents[current], CURRENT)
        rows.append(_Row(title, 0.8, dict(zip(drawn, values, strict=True)), current_axis))
    # What a small screen leaves out first. A current other than the usual one was asked for.
    spare = [row_axis(place) for place in range(len(neurons), len(rows))][
        :: -1 if current == model.usual_current else 1
    ]
    further: Meta = {"rows": len(neurons)} if len(neurons) > 2 else {}  # taller in an export
    if len(neurons) < run.scenario.neurons:
        further["neurons"] = [index + 1 for index in neurons]
    if driven := [index for index in driven_neurons(run.scenario, current) if index in neurons]:
        further["forcedRow"] = row_axis(len(rows))
        spare.append(row_axis(len(rows)))
        rows.append(_injected_row(run.scenario, driven, window_ms, 0.7))

    data, layout, top, of_the_run = [], {}, 1.0, column_starts(run.t, window_ms)
    keeps_peaks = all(x.has_spikes for x in models) or not is_forced(
        run.scenario
    )  # a shaken plateau has countless
    gap = min(_ROW_GAP, 0.18 / len(rows))
    unit_height = (1 - gap * (len(rows) - 1)) / sum(row.height for row in rows)
    for place, (title, height, series, options, own_t) in enumerate(rows):
        name, domain = row_axis(place), [max(top - height * unit_height, 0), top]
        layout[layout_key(name)] = axis(
            title.replace(" (", "<br>("), domain=domain, fixedrange=True, **options
        )
        top = domain[0] - gap
        is_voltage = place < len(neurons)
        t, firsts = (run.t, of_the_run) if own_t is None else (own_t, column_starts(own_t, window_ms))
        for index, y in series.items():
            peaks_above = scales_of(run.scenario, index).threshold_mv if is_voltage and keeps_peaks else None
            kept = slice(None) if whole else thinned(y, firsts, peaks_above)
            label: dict[str, Any] = {
                "showlegend": is_voltage and len(neurons) <= 2,  # more would crowd it, and rows are labelled
                "legendgroup": index + 1,
                "hovertemplate": f"{units.hover('x', 'ms', '.2f')}, %{{y:.4g}}",
            }
            look = NEURON_COLOURS[index], neuron_name(run.scenario, index)
            if (
                not is_voltage
                and own_t is None
                and model.has_own_synapses
                and len(series) < run.scenario.neurons
            ):
                look, label["legendgroup"] = (GREY, currents[current]), 0
            data.append(line(t[kept], y[kept], *look, yaxis=name, **label))
    return figure(
        data,
        f"Traces against time. {run.summary}",
        about("traces", run.scenario) | {"voltageRows": len(neurons), "spareRows": spare} | further,
        xaxis=_time_axis(units, window_ms, whole) | {"anchor": name},
        shapes=_marks(run, (0, duration_ms) if whole else window_ms),
        margin=MARGIN_PX | {"l": 84},
        showlegend=True,
        **layout,
    )


def _time_axis(units: Units, window_ms: tuple[float, ...], whole: bool) -> dict[str, Any]:
    """Its numbers are always ms. A slow model's are labelled in seconds, unless the reader can zoom alone."""
    if whole or not units.is_slow:
        return axis(units.titled("Time", "ms"), range=list(window_ms), exponentformat="none")
    start_ms, stop_ms = window_ms
    decade_ms = 10 ** math.floor(math.log10((stop_ms - start_ms) / _MOST_TIME_TICKS))
    step_ms = next(
        k * decade_ms for k in (1, 2, 5, 10) if (stop_ms - start_ms) / (k * decade_ms) <= _MOST_TIME_TICKS
    )
    ticks_ms = (step_ms * np.arange(math.ceil(start_ms / step_ms), stop_ms // step_ms + 1)).tolist()
    texts = [f"{ms / 1000:.10g}" for ms in ticks_ms]
    return axis("Time (s)", range=list(window_ms), tickvals=ticks_ms, ticktext=texts)


def band(start_ms: float, end_ms: float, colour: str = FAINT) -> dict[str, Any]:
    """Behind all rows of the traces."""
    full_height = {"xref": "x", "yref": "paper", "y0": 0, "y1": 1, "layer": "below"}
    return {
        "type": "rect",
        "x0": start_ms,
        "x1": end_ms,
        "fillcolor": colour,
        "line": {"width": 0},
    } | full_height


def _marks(run: Run, window_ms: tuple[float, ...]) -> list[dict[str, Any]]:
    """Pulses as bands and the end of the transient as a line, each named in the legend while in view."""
    pulses = [
        band(pulse.start_ms, pulse.end_ms) | {"name": "Pulse", "legendgroup": "pulses"}
        for pulse in run.scenario.pulses
        if pulse.neuron <= run.scenario.neurons
        and pulse.start_ms < window_ms[1]
        and pulse.end_ms > window_ms[0]
    ]
    edge_ms = run.rhythm.transient_ms
    edge = band(edge_ms, edge_ms) | {"type": "line", "line": {"color": GREY, "width": 1, "dash": "dot"}}
    edges = [edge | {"name": "Transient ends", "showlegend": True}] * (window_ms[0] < edge_ms < window_ms[1])
    return [*edges, *(pulse | {"showlegend": place == 0} for place, pulse in enumerate(pulses))]


def lissajous_figure(run: Run, h_scale: str = "auto", thins: bool = False) -> Figure:
    """One neuron's slow variable against the other's. For a lone neuron, V against it over the whole run."""
    model, other = (circuit_of(run.scenario).models[index] for index in (0, -1))
    symbol = model.slow_symbol
    first, second = (
        each.slow_symbol_of(index, run.scenario.neurons) for index, each in enumerate((model, other))
    )
    lone = run.scenario.neurons == 1
    start_ms = 0 if lone else run.rhythm.transient_ms
    kept = (
        thinned_together(run.t, run.v, run.scenario.duration / _SAMPLES) if thins else np.arange(len(run.t))
    )
    late = kept[run.t[kept] >= start_ms]
    x, y = run.slow[0, late], (run.v[0] if lone else run.slow[1])[late]
    still = [neuron.regime in (REST, BLOCKED) for neuron in run.rhythm.neurons]
    x_axis = _slow_axis(first, x, h_scale, still[0], model)
    y_axis = (
        axis(model.units.titled("V", "mV"), range=padded(y, least_span=20 * model.units.millivolt))
        if lone
        else _slow_axis(second, y, h_scale, still[1], other)
    )
    data = [line(x, y, GREY, "Curve", 1.1, showlegend=False, hoverinfo="skip")]
    for index, (times, slow) in enumerate(zip(run.spikes, run.spike_slow, strict=True)):
        spots = slow[times >= start_ms]
        if lone:
            spots[:, 1] = scales_of(run.scenario).threshold_mv
        cells = _grid_cell(spots[:, 0], x_axis) * 1000 + _grid_cell(spots[:, 1], y_axis)
        spots = spots[np.unique(cells, return_index=True)[1]]
        style = (
            NEURON_COLOURS[index],
            f"{'Spikes' if (other if index else model).has_spikes else 'Onsets'} of {index + 1}",
            f"{NEURON_SYMBOLS[index]}-open",
            6,
        )
        data.append(dots(spots[:, 0], spots[:, 1], *style, hovertemplate="%{x:.3g}, %{y:.3g}"))
    # Without spikes the curve may shrink to a point. Otherwise this is empty, and the outline the same.
    end = slice(0) if any(neuron.fires for neuron in run.rhythm.neurons) else slice(-1, None)
    data.append(
        dots(x[end], y[end], GREY, "End of the run", "diamond", 9, hovertemplate="%{x:.3g}, %{y:.3g}")
    )
    description = (
        f"V against {symbol}." if lone else f"Lissajous curve of {second} against {first}: {run.rhythm.name}."
    )
    remark = ""
    if all(still) and not lone:
        is_a_point = max(np.ptp(_grid_cell(x, x_axis)), np.ptp(_grid_cell(y, y_axis))) <= 1
        remark = f"Neither neuron fires, so<br>the curve {'is' if is_a_point else 'ends in'} a single point."
    return figure(
        data,
        f"{description} {remark.replace('<br>', ' ')}".strip(),
        about(f"v-against-{model.roles.slow}" if lone else "lissajous", run.scenario),
        xaxis=x_axis,
        yaxis=y_axis,
        showlegend=True,
        annotations=notice(remark) if remark else [],
    )


def _slow_axis(symbol: str, values: np.ndarray, h_scale: str, still: bool, model: Model) -> dict[str, Any]:
    """Logarithmic where a linear axis would press most of the curve against zero."""
    squashed = np.count_nonzero(values < values.max() / 200) > 0.7 * len(values)
    return axis(
        model.slow_variable.titled(symbol),
        tickangle=0,
        **slow_scale(values, h_scale, bool(squashed), still, model.slow_variable.is_a_share),
    )


def _grid_cell(values: np.ndarray, of_axis: dict[str, Any]) -> np.ndarray:
    position = np.log10(values + 1e-300) if of_axis.get("type") == "log" else values
    return np.round(np.interp(position, of_axis["range"], (0, _MARKER_GRID)))
