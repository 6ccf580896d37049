"""The phase plane of a two-variable cell: its nullclines, and each neuron's path among them."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from hco_core.analysis.nullclines import (
    has_a_phase_plane,
    plane_equilibria,
    slow_nullcline,
    under_full_input,
    v_nullcline,
)
from hco_core.base.errors import NotApplicable
from hco_core.model.definition import Model
from hco_core.model.scenario import Scenario, circuit_of, model_of, synapses_of, wiring_of
from hco_core.plots.captions import about
from hco_core.plots.forcing_captions import ignored_by
from hco_core.plots.scales import padded
from hco_core.plots.style import (
    GREY,
    NEURON_COLOURS,
    PAIR_COLOURS,
    Figure,
    Trace,
    axis,
    dots,
    figure,
    line,
    neuron_name,
)
from hco_core.runs.run import Run

_FREE_COLOUR, _INHIBITED_COLOUR, _SLOW_COLOUR = PAIR_COLOURS[0], PAIR_COLOURS[4], PAIR_COLOURS[2]
_POINTS, _FINE_POINTS = 400, 4000
_ROUND_MV = 10
_TOPS = (0.25, 0.5, 1.0)  # of the slow axis; few, so that it keeps still as a slider moves


def plane_model(scenario: Scenario) -> Model | None:
    """That of the first cell with only two variables. The plane shows all cells of this model."""
    return next(filter(has_a_phase_plane, circuit_of(scenario).models), None)


def _nullclines(run: Run, cells: list[int], v_range_mv: list[float], top: float) -> Iterator[Trace]:
    """Neuron 1's and, drawn thin, those of each neuron that differs from it."""
    scenario, model = run.scenario, circuit_of(run.scenario).models[cells[0]]
    v_mv, fine_mv = (np.linspace(v_range_mv[0], v_range_mv[1], count) for count in (_POINTS, _FINE_POINTS))
    excites = any(
        e_mv > model_of(scenario).excites_above_mv
        for into in wiring_of(scenario).synapses
        for *_, e_mv in into
    )
    kinds = (
        ("free", _FREE_COLOUR, scenario.of_neuron),
        (
            "under input" if excites else "inhibited",
            _INHIBITED_COLOUR,
            lambda k: under_full_input(scenario, k),
        ),
    )
    rests = []
    for word, colour, constants_of in kinds:
        distinct = {tuple(vars(p).values()): p for p in map(constants_of, cells) if p}
        for place, p in enumerate(distinct.values()):
            slow = v_nullcline(model, v_mv, p)
            slow = np.where(abs(slow) < 3 * top, slow, np.nan)  # it may pass through infinity
            options: dict[str, Any] = {"legendgroup": word, "showlegend": not place}
            yield line(v_mv, slow, colour, f"V nullcline, {word}", 1 if place else 2.2, **options)
            rests += plane_equilibria(model, fine_mv, p)
    curves = (
        slow_nullcline(model, v_mv, scenario.of_neuron(index))
        for index in cells[: None if scenario.cells else 1]
    )
    for place, slow in enumerate({curve.round(9).tobytes(): curve for curve in curves}.values()):
        shared: dict[str, Any] = {"showlegend": False} if place else {}
        yield line(v_mv, slow, _SLOW_COLOUR, f"{model.slow_symbol} nullcline", 1 if place else 2.2, **shared)
    for name, symbol, stable in (("stable rest", "circle", True), ("unstable", "circle-open", False)):
        own = np.reshape([rest[:2] for rest in rests if rest.stable == stable], (-1, 2))
        yield dots(own[:, 0], own[:, 1], GREY, name, symbol, 11)


def _thresholds_mv(scenario: Scenario, cells: list[int]) -> list[float]:
    """Of the synapses that these cells open by their voltage."""
    wires = zip(circuit_of(scenario).synapses, synapses_of(scenario), strict=True)
    switched = (
        wire
        for wire, given in wires
        if not given.reads and (not given.kind or "syn_threshold" in wire.equations.kind.quantities)
    )
    return sorted({wire.values["syn_threshold"] for wire in switched if wire.g and wire.source in cells})


def phase_plane_figure(run: Run) -> Figure:
    """The paths are whole, so that the way from the start shows too. The axes fit their later part."""
    scenario, circuit = run.scenario, circuit_of(run.scenario)
    model = plane_model(scenario) or circuit.models[0]
    if not has_a_phase_plane(model):
        for need in ("one cell", "equilibria", "a slow variable"):
            model.check_fit_for(need)
        raise NotApplicable(
            f"this cell has {len(model.variables)} variables, too many for a plane: dissect it"
        )
    cells = [index for index, own in enumerate(circuit.models) if own is model]
    late = np.ix_(np.array(cells), np.flatnonzero(run.t >= run.rhythm.transient_ms))
    mv, round_mv = model.units.millivolt, _ROUND_MV * model.units.millivolt
    low_mv, high_mv = (
        min(run.v[late].min() - 2 * mv, model.controls.bottom_mv + 10 * mv),
        max(run.v[late].max() + 2 * mv, model.controls.top_mv - 20 * mv),
    )
    v_range_mv = [
        round_mv * float(math.floor(low_mv / round_mv)),
        round_mv * float(math.ceil(high_mv / round_mv)),
    ]
    top = next((top for top in _TOPS if top > 1.1 * run.slow[late].max()), 1.0)
    slow_range = [-0.03 * top, 1.03 * top]
    if not model.slow_variable.is_a_share:
        slow_range = padded(run.slow[late], least_span=model.slow_variable.span / 2)
        top = max(map(abs, slow_range))
    data = [
        line(
            v,
            slow,
            NEURON_COLOURS[k],
            neuron_name(scenario, k),
            1.3 if k else 4,
            opacity=1 if k else 0.6,
            showlegend=False,
        )
        for k, v, slow in zip(cells, run.v[cells], run.slow[cells], strict=True)
    ]
    data += _nullclines(run, cells, v_range_mv, top)
    for place, level_mv in enumerate(_thresholds_mv(scenario, cells)):
        data.append(
            line(
                [level_mv] * 2,
                [-2 * max(top, 0.5), 2 * max(top, 1)],
                GREY,
                "threshold θ",
                1.5,
                dash="dash",
                showlegend=not place,
            )
        )
    for trace in data:
        trace["hovertemplate"] = f"{model.units.hover('x', 'mV', '.1f')}, %{{y:.3g}}"
    meta = about("phase-plane", scenario) | {"spareLegend": True}
    meta["caption"] += ignored_by("nullclines", scenario)
    return figure(
        data,
        f"Phase plane of V and {model.slow_symbol}, with the nullclines: {run.rhythm.name}.",
        meta,
        xaxis=axis(model.units.titled("V", "mV"), range=v_range_mv, fixedrange=True),
        yaxis=axis(model.slow_variable.titled(model.slow_symbol), range=slow_range, fixedrange=True),
        showlegend=True,
    )
