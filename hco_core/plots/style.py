"""Colours and the parts that all figures share. The colours work on a light page and on a dark one."""

import base64
import re
from collections.abc import Mapping
from typing import Any

import numpy as np

Figure = dict[str, Any]

# Blue and vermillion stay apart in every common kind of colour blindness. Beyond a pair, numbers do.
NEURON_COLOURS = ("#1f86c9", "#d55e00", "#009e73", "#b05fa8", "#b39200", "#7b6fe0", "#a9714b", "#e0567f")
NEURON_SYMBOLS = (
    "circle",
    "square",
    "diamond",
    "triangle-up",
    "triangle-down",
    "triangle-left",
    "triangle-right",
    "circle",
)
# For what belongs to the pair, not to one neuron.
PAIR_COLOURS = ("#009e73", "#b05fa8", "#b39200", "#7f8790", "#7b6fe0", "#8c5a3c")
GREY = "#7f8790"
MARGIN_PX = {"l": 68, "r": 20, "t": 28, "b": 44}
FAINT = "rgba(127,135,144,0.16)"


class Packed(dict[str, str]):
    """A binary array as Plotly reads it: a third of the size of JSON numbers, and nothing to parse."""

    array: np.ndarray


def packed(values: Any, dtype: str = "f4") -> Packed:
    array = np.asarray(values, f"<{dtype}", order="C")
    result = Packed(dtype=dtype, bdata=base64.b64encode(array.tobytes()).decode())
    result.array = array
    return result


def subscripted(text: str) -> str:
    return re.sub(r"_([A-Za-z0-9]+)", r"<sub>\1</sub>", text)


def axis(title: str, **options: Any) -> dict[str, Any]:
    return {
        "title": {"text": subscripted(title), "standoff": 6},
        "gridcolor": FAINT,
        "linecolor": GREY,
        "tickcolor": GREY,
        "ticks": "outside",
        "ticklen": 3,
        "zeroline": False,
        "exponentformat": "power",
        "minexponent": 4,
        **options,
    }


def figure(
    data: list[dict[str, Any]], description: str, meta: Mapping[str, Any] = {}, **layout: Any
) -> Figure:
    """`description` is for people who cannot see it."""
    shared = {
        "margin": MARGIN_PX,
        "paper_bgcolor": "rgba(0,0,0,0)",
        "plot_bgcolor": "rgba(0,0,0,0)",
        "legend": {"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom", "itemsizing": "constant"},
        "hovermode": "closest",
        "meta": {"description": description, **meta},
    }
    return {"data": data, "layout": shared | layout}


def line(x: Any, y: Any, colour: str, name: str, width: float = 1.3, **options: Any) -> dict[str, Any]:
    style = {"color": colour, "width": width, "dash": options.pop("dash", "solid")}
    return {
        "type": "scatter",
        "mode": "lines",
        "x": packed(x),
        "y": packed(y),
        "name": name,
        "line": style,
    } | options


def dots(x: Any, y: Any, colour: str, name: str, symbol: str, size: float, **options: Any) -> dict[str, Any]:
    marker = {"color": colour, "symbol": symbol, "size": size}
    trace = {
        "type": "scatter",
        "mode": "markers",
        "x": packed(x),
        "y": packed(y),
        "name": name,
        "marker": marker,
    }
    return trace | options


def notice(text: str) -> list[dict[str, Any]]:
    """The annotations of a figure with nothing to show, saying why."""
    return [{"text": text, "showarrow": False, "xref": "paper", "yref": "paper", "x": 0.5, "y": 0.55}]


def row_axis(row: int) -> str:
    """Plotly's name for the upright axis of this row, counted from 0."""
    return f"y{row + 1}" if row else "y"


def layout_key(axis_name: str) -> str:
    return f"{axis_name[0]}axis{axis_name[1:]}"


def decade_ticks(*leading: int) -> dict[str, Any]:
    """Plain numbers on a log axis of times in ms."""
    return {
        "type": "log",
        "tickvals": [digit * 10**power for power in range(6) for digit in leading],
        "tickformat": "d",
    }


PI_TICKS = {"tickvals": [0, 0.5, 1, 1.5, 2], "ticktext": ["0", "π/2", "π", "3π/2", "2π"]}
