"""The drawing of a circuit. The page's editor takes its shapes from here too.

Odd neurons lie along the top and even ones along the bottom, so half-centers stand side by side.
A point is a complex number, x + iy, with y pointing down as in SVG.
"""

from functools import cache
from itertools import combinations, permutations
from typing import Any, TypedDict

import numpy as np

from hco_core.model.scenario import Scenario, model_of, synapses_of
from hco_core.plots.captions import about_unforced
from hco_core.plots.style import GREY, NEURON_COLOURS, Figure, axis, dots, figure, line

_WIDTH, _HEIGHT = 300, 190
_RADIUS, _MARGIN = 18, 25
_PAIR_VIEW = (40, 55, 220, 80)
_BOW = 0.11  # of its length, so that the synapses there and back lie apart
_SQUARENESS = 0.5  # 1 is an ellipse, whose ends would crowd two neurons
_ZIGZAG = (0, 1, -1, 1, -1, 0)
_DOT_RADIUS, _ARROW = 4, np.array([5, -5 + 5j, -5 - 5j])


class Shapes(TypedDict):
    """For one number of neurons. A wire's key is its two ends, such as "1-2", and its paths are SVG's."""

    view: tuple[int, int, int, int]  # left, top, width, height
    spots: list[tuple[float, float]]
    synapses: dict[str, tuple[str, float, float, int]]  # its line; the x, y and angle in degrees of its end
    gaps: dict[str, str]


def _spots(count: int) -> np.ndarray:
    middle = complex(_WIDTH, _HEIGHT) / 2
    if count <= 2:
        return middle + 80 * (count - 1) * np.array([-1, 1][:count])
    places = np.arange(count)
    angles = np.pi - (places // 2 + 0.5) * 2 * np.pi / count
    ring = np.cos(angles), np.where(places % 2, 1, -1) * abs(np.sin(angles)) ** _SQUARENESS
    x, y = (
        ((along - along.min()) / np.ptp(along) - 0.5) * (room - 2 * _MARGIN)
        for along, room in zip(ring, (_WIDTH if count > 4 else 0.75 * _WIDTH, _HEIGHT), strict=True)
    )
    return middle + x + 1j * y


def _direction(start: complex, towards: complex) -> complex:
    return (towards - start) / abs(towards - start)


def _rounded(point: complex) -> tuple[float, float]:
    return round(float(point.real), 1), round(float(point.imag), 1)


def _text(point: complex) -> str:
    return ",".join(f"{part:g}" for part in _rounded(point))


def _synapse(a: complex, b: complex) -> tuple[str, float, float, int]:
    bend = (a + b) / 2 - 1j * _direction(a, b) * (10 + _BOW * abs(b - a))
    start, end = a + _RADIUS * _direction(a, bend), b + (_RADIUS + 7) * _direction(b, bend)
    return f"M{_text(start)}Q{_text(bend)} {_text(end)}", *_rounded(end), round(np.angle(b - bend, deg=True))


def _gap(a: complex, b: complex) -> str:
    along = _direction(a, b)
    teeth = [(a + b) / 2 + 4 * along * (k - 2.5 - 1j * side) for k, side in enumerate(_ZIGZAG)]
    return "M" + "L".join(map(_text, [a + _RADIUS * along, *teeth, b - _RADIUS * along]))


@cache
def circuit_shapes(count: int) -> Shapes:
    spots, places = _spots(count), range(count)
    return {
        "view": (0, 0, _WIDTH, _HEIGHT) if count > 2 else _PAIR_VIEW,
        "spots": list(map(_rounded, spots)),
        "synapses": {f"{a + 1}-{b + 1}": _synapse(spots[a], spots[b]) for a, b in permutations(places, 2)},
        "gaps": {f"{a + 1}-{b + 1}": _gap(spots[a], spots[b]) for a, b in combinations(places, 2)},
    }


def _path(path: str, colour: str, strength: float, **options: Any) -> dict[str, Any]:
    """A wire without strength is dotted."""
    return {
        "type": "path",
        "path": path,
        "line": {"color": colour, "width": 2, "dash": "solid" if strength else "dot"},
    } | options


def _circle(x: float, y: float, radius: float, colour: str, **options: Any) -> dict[str, Any]:
    corners = {"x0": x - radius, "x1": x + radius, "y0": y - radius, "y1": y + radius}
    return {"type": "circle", **corners, "line": {"color": colour, "width": 2}} | options


def circuit_figure(scenario: Scenario) -> Figure:
    """A dot inhibits, an arrow excites, and a zigzag is a gap junction. The legend has those that occur."""
    geometry, shapes, key = circuit_shapes(scenario.neurons), [], {}
    for source, target, weight, e_syn in synapses_of(scenario):
        (path, x, y, degrees), colour = geometry["synapses"][f"{source}-{target}"], NEURON_COLOURS[source - 1]
        shapes.append(_path(path, colour, weight))
        if (scenario.e_syn if e_syn is None else e_syn) > model_of(scenario).excites_above_mv:
            corners = complex(x, y) + _ARROW * np.exp(1j * np.radians(degrees))
            shapes.append(_path(f"M{'L'.join(map(_text, corners))}Z", colour, 1, fillcolor=colour))
            key["excites"] = "triangle-right"
        else:
            shapes.append(_circle(x, y, _DOT_RADIUS, colour, fillcolor=colour))
            key["inhibits"] = "circle"
    shapes += [_path(geometry["gaps"][f"{a}-{b}"], GREY, g_el) for a, b, g_el in scenario.gaps]
    shapes += [_circle(*spot, _RADIUS, NEURON_COLOURS[k]) for k, spot in enumerate(geometry["spots"])]
    numbers: dict[str, Any] = {"mode": "text", "showlegend": False, "hoverinfo": "skip"}
    numbers["text"] = [f"<b>{k + 1}</b>" for k in range(scenario.neurons)]
    across, down = np.transpose(geometry["spots"])
    data = [dots(across, down, GREY, "Neurons", "circle", 1, **numbers)]
    data += [dots([np.nan], [np.nan], GREY, name, symbol, 9) for name, symbol in key.items()]
    data += [line([np.nan], [np.nan], GREY, "gap junction (zigzag)", 2)] * bool(scenario.gaps)
    left, top, width, height = geometry["view"]
    return figure(
        data,
        "The circuit's neurons and wires.",
        about_unforced("circuit", scenario),
        xaxis=axis("", range=[left, left + width], visible=False),
        yaxis=axis("", range=[top + height, top], visible=False, scaleanchor="x"),
        shapes=shapes,
        margin={"l": 8, "r": 8, "t": 28, "b": 8},
        showlegend=True,
    )
