"""Colours and the parts that all figures share. The colours work on a light page and on a dark one."""

import base64
import re
from typing import Any, TypedDict

import numpy as np

from hco_core.model.parameters import MAX_NEURONS
from hco_core.model.scenario import Scenario, circuit_of
from hco_core.model.units import Units

# Plotly's schema is too wide to restate, so its own parts stay open.
Trace = dict[str, Any]
Layout = dict[str, Any]


class Figure(TypedDict):
    data: list[Trace]
    layout: Layout


class Meta(TypedDict, total=False):
    """What we add to a layout, for the page's scripts and the exports. They know it as `FigureMeta`."""

    description: str  # for a screen reader; every figure has one
    fileName: str  # of an export, without its ending
    brief: list[str]  # the main values, such as "G = 1.5"
    caption: list[str]  # all that is needed to draw it again, with units
    varied: list[str]  # the link keys that differ within the picture
    deltaI: float | None  # the difference of the currents, if it is held while both vary
    rows: int  # how many rows of height it needs
    neurons: list[int]  # those whose traces it has, by number, where that is not every one
    voltageRows: int  # only traces against time have this
    spareRows: list[str]  # the y axes that a small screen may leave out, first to last
    spareLegend: bool  # a very low plot may leave it out
    forcedRow: str  # the y axis of the further row that a drive adds to the traces
    partial: str  # says what is missing from a picture that has not been finished
    story: str  # the stages of a marked cycle, in words
    unitMs: float  # of a recording's time axis
    originMs: float  # the time at which that axis has its 0
    cell: int  # the neuron that is dissected, from 1


def neuron_name(scenario: Scenario, index: int) -> str:
    """For a legend."""
    return circuit_of(scenario).names[index] or f"Neuron {index + 1}"


def meta_of(figure: Figure) -> Meta:
    return figure["layout"]["meta"]


# Blue and vermillion stay apart in every common kind of colour blindness. More neurons are also numbered.
_FEW_COLOURS = ("#1f86c9", "#d55e00", "#009e73", "#b05fa8", "#b39200", "#7b6fe0", "#a9714b", "#e0567f")
NEURON_COLOURS = _FEW_COLOURS * (MAX_NEURONS // len(_FEW_COLOURS))
_FEW_SYMBOLS = (
    "circle",
    "square",
    "diamond",
    "triangle-up",
    "triangle-down",
    "triangle-left",
    "triangle-right",
    "circle",
)
NEURON_SYMBOLS = _FEW_SYMBOLS * (MAX_NEURONS // len(_FEW_SYMBOLS))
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


def figure(data: list[Trace], description: str, meta: Meta | None = None, **layout: Any) -> Figure:
    shared = {
        "margin": MARGIN_PX,
        "paper_bgcolor": "rgba(0,0,0,0)",
        "plot_bgcolor": "rgba(0,0,0,0)",
        "legend": {"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom", "itemsizing": "constant"},
        "hovermode": "closest",
        "meta": {"description": description, **(meta or {})},
    }
    return {"data": data, "layout": shared | layout}


def line(x: Any, y: Any, colour: str, name: str, width: float = 1.3, **options: Any) -> Trace:
    style = {"color": colour, "width": width, "dash": options.pop("dash", "solid")}
    return {
        "type": "scatter",
        "mode": "lines",
        "x": packed(x),
        "y": packed(y),
        "name": name,
        "line": style,
    } | options


def dots(x: Any, y: Any, colour: str, name: str, symbol: str, size: float, **options: Any) -> Trace:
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


def legend_entry(label: str, colour: str, symbol: str, size: float) -> Trace:
    """Plotly would leave out a series that has no marks, and with it the name of a direction."""
    return dots([np.nan], [np.nan], colour, label, symbol, size, legendgroup=label)


def notice(text: str) -> list[dict[str, Any]]:
    """The annotations of a figure with nothing to show, saying why."""
    return [{"text": text, "showarrow": False, "xref": "paper", "yref": "paper", "x": 0.5, "y": 0.55}]


def row_axis(row: int) -> str:
    """Plotly's name for the y axis of this row, counted from 0."""
    return f"y{row + 1}" if row else "y"


def layout_key(axis_name: str) -> str:
    return f"{axis_name[0]}axis{axis_name[1:]}"


def decade_ticks(units: Units, *leading: int) -> dict[str, Any]:
    """A log axis of times. Whole milliseconds get plain numbers that begin with these digits."""
    if units.any_size:
        return {"type": "log"}
    return {
        "type": "log",
        "tickvals": [digit * 10**power for power in range(6) for digit in leading],
        "tickformat": "d",
    }


# A pair's lag is in cycles like any other, with the paper's unit beside it.
PAIR_LAG_TICKS = {"tickvals": [0, 0.25, 0.5, 0.75, 1], "ticktext": ["0", "0.25", "0.5 (π)", "0.75", "1 (2π)"]}
