"""The fast subsystem against the slow variable, with the neuron's real path over it."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from hco_core.mechanisms.dissection import Dissection, FastSubsystem, input_name
from hco_core.mechanisms.fast_subsystem import SlowRange
from hco_core.plots.branches import bifurcation_marks, stretches
from hco_core.plots.captions import about_unforced
from hco_core.plots.style import (
    GREY,
    NEURON_COLOURS,
    PAIR_COLOURS,
    Figure,
    Trace,
    axis,
    figure,
    line,
    neuron_name,
    subscripted,
)

_SPIKING_COLOUR, _INHIBITED_COLOUR, _NULLCLINE_COLOUR = PAIR_COLOURS[0], PAIR_COLOURS[4], PAIR_COLOURS[2]
_LEAST_SLOW = 1e-12


def _equilibria(subsystem: FastSubsystem, colour: str, names: tuple[str, str | None]) -> Iterator[Trace]:
    h_t = np.where(subsystem.h_t > subsystem.slow_range.low, subsystem.h_t, np.nan)
    for name, (word, dash, part) in zip(names, stretches(subsystem.stable), strict=True):
        group = name or names[0]
        options: dict[str, Any] = {"dash": dash, "legendgroup": group, "showlegend": bool(name)}
        yield line(
            np.where(part, h_t, np.nan),
            subsystem.v_mv,
            colour,
            name or f"{group}, {word}",
            2.4 if dash == "solid" else 1.4,
            **options,
        )


def _spiking(subsystem: FastSubsystem, lowest: float) -> tuple[np.ndarray, np.ndarray]:
    """Its lowest V, then its highest."""
    h_t = np.append(np.maximum(subsystem.spiking_h_t, lowest), np.nan)
    return np.tile(h_t, 2), np.concatenate(
        [subsystem.spiking_v_min_mv, [np.nan], subsystem.spiking_v_max_mv, [np.nan]]
    )


def _slow_range(found: Dissection) -> tuple[float, float]:
    """Room for the path, and for where rest ends and spiking begins."""
    if found.free.slow_range != SlowRange():
        return found.free.slow_range
    marks = [
        found.free.rest_ends_h_t,
        found.free.spikes_from_h_t,
        found.inhibited and found.inhibited.rest_ends_h_t,
    ]
    folds = [h_t for kind, h_t, _ in found.bifurcations if kind == "fold"]
    shown = [found.h_t.min(), found.h_t.max(), *folds, *(mark for mark in marks if mark and mark <= 1)]
    return max(min(shown), _LEAST_SLOW) / 2.5, min(max(*shown, 0.005) * 1.8, 1.05)


def dissection_figure(found: Dissection, h_scale: str = "auto") -> Figure:
    """The scale is logarithmic where the slow variable spans decades, unless asked otherwise."""
    model, symbol = found.model, found.free.symbol
    low, high = _slow_range(found)
    v_range_mv = [
        min(model.controls.bottom_mv, found.v_mv.min()) - 5 * model.units.millivolt,
        max(model.controls.top_mv - 2 * model.units.millivolt, found.v_mv.max() + 5 * model.units.millivolt),
    ]
    v_mv = np.linspace(v_range_mv[0], v_range_mv[1], 200)
    data = [
        line(
            found.h_t,
            found.v_mv,
            NEURON_COLOURS[found.cell - 1],
            neuron_name(found.scenario, found.cell - 1),
            1,
            opacity=0.8,
        ),
        *_equilibria(found.free, GREY, ("rest", "unstable")),
        *[line(*_spiking(found.free, low), _SPIKING_COLOUR, "spiking", 2.4)] * model.has_spikes,
    ]
    if found.inhibited:
        name = f"under {input_name(found)}"
        data += _equilibria(found.inhibited, _INHIBITED_COLOUR, (name, None))
    data.append(
        line(
            found.nullcline(v_mv),
            v_mv,
            _NULLCLINE_COLOUR,
            subscripted(f"{symbol} nullcline"),
            1.8,
            dash="dot",
        )
    )
    for trace in data:
        trace["hovertemplate"] = f"%{{x:.3g}}, {model.units.hover('y', 'mV', '.1f')}"
    special = [point for point in found.bifurcations if low < point.h_t < high]
    data += bifurcation_marks(special, ".3g", mode="markers")
    scale = (
        {"range": [low if found.free.slow_range.low else 0, high]}
        if low <= 0 or h_scale == "linear" or (h_scale == "auto" and model.slow_variable.log_offset is None)
        else {"type": "log", "range": np.log10([low, high]).tolist(), "dtick": 1, "tickformat": "~g"}
    )
    voltage_symbol = model.voltage_symbol(found.cell - 1, found.scenario.neurons)
    return figure(
        data,
        f"V against frozen {symbol}, with the path of the run.",
        about_unforced("dissection", found.scenario) | {"cell": found.cell},
        xaxis=axis(model.slow_variable.titled(symbol), **scale),
        yaxis=axis(model.units.titled(voltage_symbol, "mV"), range=v_range_mv),
        uirevision=f"{found.cell} {h_scale}",
    )
