"""The ranges of a run's axes. They keep still between similar runs, and never magnify a resting value."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from hco_core.model.definition import Model
from hco_core.plots.style import Figure

_LEAST_SLOW_SHOWN = 0.01  # on the axis of a neuron that does not fire


def padded(values: np.ndarray, log: bool = False, least_span: float = 0) -> list[float]:
    """A range with round ends. It stays the same for similar runs, so the curve moves and not the axes."""
    low, high = float(values.min()), float(values.max())
    if log:
        return [math.floor(math.log10(max(low, 1e-12))) - 0.1, math.ceil(math.log10(max(high, 1e-12))) + 0.1]
    spare = max(least_span - (high - low), 1e-12, 1e-12 * abs(high)) / 2
    step = 2.0 ** math.floor(math.log2((high - low + 2 * spare) / 3))
    return [
        (math.floor((low - spare) / step) - 0.15) * step,
        (math.ceil((high + spare) / step) + 0.15) * step,
    ]


def _least_span(values: np.ndarray) -> float:
    return 0.02 * float(abs(values).max()) or 1


def voltage_range(model: Model, v: np.ndarray) -> list[float]:
    """The model's usual one, or wider by round steps."""
    step = 10 * model.units.millivolt
    return [
        min(model.controls.bottom_mv, step * math.floor(v.min() / step)),
        max(model.controls.top_mv, step * math.ceil(v.max() / step)),
    ]


def slow_scale(
    values: np.ndarray, chosen: str, auto_log: bool, still: bool, is_a_gate: bool = True
) -> dict[str, Any]:
    if not is_a_gate:  # of any size and sign
        log = chosen == "log" and bool(values.min() > 0)
        return {
            "type": "log" if log else "linear",
            "range": padded(values, log, _least_span(values)),
            "nticks": 4,
        }
    log = chosen == "log" or (chosen == "auto" and auto_log and not still)
    if still and not log:
        values = np.append(values, (0, _LEAST_SLOW_SHOWN))
    ticks = {"tickformat": ".3~e", "nticks": 4} if values.max() < 0.01 and not log else {"nticks": 5}
    return {
        "type": "log" if log else "linear",
        "range": padded(values, log, 0.02 * float(values.max())),
        **ticks,
    }


def held(figure: Figure, companions: Sequence[Figure]) -> Figure:
    """The figure on the scales that fit all its companions. They widen only if it would leave them."""
    layout = dict(figure["layout"])
    for key, own in figure["layout"].items():
        if key[1:5] != "axis" or "anchor" in own:  # the time axis is the viewer's
            continue
        alike = [
            other
            for each in companions
            if (other := each["layout"].get(key, {})).get("title") == own["title"]
        ]
        if not alike:
            continue
        log = all(each.get("type") == "log" for each in alike)
        lows, highs = zip(*(_ends(each, log) for each in (*alike, own)), strict=True)
        like = [each for each in (*alike, own) if (each.get("type") == "log") == log]
        widest = max(like, key=lambda each: each["range"][1])
        layout[key] = widest | {"range": [min(lows), max(highs)]}
        layout[key] |= {"domain": own["domain"]} if "domain" in own else {}
    return {"data": figure["data"], "layout": layout}


def _ends(axis: dict[str, Any], log: bool) -> list[float]:
    """Its range, as a logarithmic or a linear axis states it."""
    low, high = axis["range"]
    if (axis.get("type") == "log") == log:
        return [low, high]
    return [math.log10(low) if low > 0 else math.inf, math.log10(high)] if log else [10**low, 10**high]
