"""The drawing of a circuit. The page's editor takes its shapes from here too.

Odd neurons lie along the top and even ones along the bottom, so half-centers stand side by side.
A point is a complex number, x + iy, with y pointing down as in SVG.
"""

from collections import Counter
from typing import Any, NamedTuple

import numpy as np

from hco_core.model.parameters import FEW_NEURONS
from hco_core.model.scenario import Scenario, circuit_of, synapses_of
from hco_core.plots.captions import about_unforced
from hco_core.plots.style import GREY, NEURON_COLOURS, Figure, axis, dots, figure, line

_WIDTH, _HEIGHT = 300, 190
_RADIUS, _MARGIN = 18, 25
_PAIR_VIEW = (40, 55, 220, 80)
_BOW = 0.11  # of its length, so that the synapses there and back lie apart
_SQUARENESS = 0.5  # 1 is an ellipse, whose ends would crowd two neurons
_APART, _LOOP = 26, 58  # how much further a second synapse bows out, and how far one onto its own cell does
_LONGEST_LADDER, _RUNG, _WIDTH_OF_A_LADDER = 24, 62, 90
_LONGEST_LABEL = 7
_LONGEST_LARGE_LABEL, _SMALL_FONT_PX = 3, 9
_ZIGZAG = (0, 1, -1, 1, -1, 0)
_DOT_RADIUS, _ARROW = 4, np.array([5, -5 + 5j, -5 - 5j])


class Shapes(NamedTuple):
    """The cells and the wires are in the scenario's order, and the paths are SVG's."""

    view: tuple[float, float, float, float]  # left, top, width, height
    spots: list[tuple[float, float]]
    synapses: list[tuple[str, float, float, int]]  # its line; the x, y and angle in degrees of its end
    gaps: list[str]


def _spots_of_many(count: int) -> np.ndarray:
    """A ladder, which is bent into two rings once it would be too long."""
    rungs, sides = np.divmod(np.arange(count), 2)
    if count <= _LONGEST_LADDER:
        return _RUNG * rungs + 1j * _WIDTH_OF_A_LADDER * sides
    turns = np.exp(1j * (np.pi / 2 + 2 * np.pi * (rungs + 1) / (rungs[-1] + 2)))
    return turns * (_RUNG * (rungs[-1] + 2) / (2 * np.pi) + _WIDTH_OF_A_LADDER * (1 - sides))


def _spots(count: int) -> np.ndarray:
    middle = complex(_WIDTH, _HEIGHT) / 2
    if count <= 2:
        return middle + 80 * (count - 1) * np.array([-1, 1][:count])
    if count > FEW_NEURONS:
        return _spots_of_many(count)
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


def _loop(spot: complex, outward: complex, earlier: int) -> tuple[str, float, float, int]:
    """A synapse of a cell onto itself."""
    leaves, returns = outward * np.exp(-0.6j), outward * np.exp(0.6j)
    start, end = spot + _RADIUS * leaves, spot + (_RADIUS + 7) * returns
    bends = (_text(spot + (_LOOP + _APART * earlier) * way) for way in (leaves, returns))
    return (
        f"M{_text(start)}C{' '.join(bends)} {_text(end)}",
        *_rounded(end),
        round(np.angle(-returns, deg=True)),
    )


def _synapse(a: complex, b: complex, earlier: int) -> tuple[str, float, float, int]:
    """It bows out further than the `earlier` ones between the same cells."""
    bend = (a + b) / 2 - 1j * _direction(a, b) * (10 + _BOW * abs(b - a) + _APART * earlier)
    start, end = a + _RADIUS * _direction(a, bend), b + (_RADIUS + 7) * _direction(b, bend)
    return f"M{_text(start)}Q{_text(bend)} {_text(end)}", *_rounded(end), round(np.angle(b - bend, deg=True))


def _gap(a: complex, b: complex) -> str:
    along = _direction(a, b)
    teeth = [(a + b) / 2 + 4 * along * (k - 2.5 - 1j * side) for k, side in enumerate(_ZIGZAG)]
    return "M" + "L".join(map(_text, [a + _RADIUS * along, *teeth, b - _RADIUS * along]))


def circuit_shapes(scenario: Scenario) -> Shapes:
    animal = circuit_of(scenario).animal
    own = [complex(*spot) for spot in animal.spots] if animal else []
    spots = np.array(own) if len(own) == scenario.neurons else _spots(scenario.neurons)
    seen, synapses = Counter[tuple[int, int]](), []
    for source, target, *_ in synapses_of(scenario):
        a, b, earlier = spots[source - 1], spots[target - 1], seen[source, target]
        outward = _direction(spots.mean(), a) if scenario.neurons > 2 else -1j
        synapses.append(_loop(a, outward, earlier) if source == target else _synapse(a, b, earlier))
        seen[source, target] += 1
    view: tuple[float, float, float, float] = (0, 0, _WIDTH, _HEIGHT) if scenario.neurons > 2 else _PAIR_VIEW
    has_loops = any(source == target for source, target in seen)
    if has_loops or scenario.neurons > FEW_NEURONS:
        margin = _LOOP if has_loops else _MARGIN
        left, top = _rounded(complex(spots.real.min() - margin, spots.imag.min() - margin))
        view = (
            left,
            top,
            *_rounded(complex(np.ptp(spots.real) + 2 * margin, np.ptp(spots.imag) + 2 * margin)),
        )
    gaps = [_gap(spots[a - 1], spots[b - 1]) for a, b, _ in scenario.gaps]
    return Shapes(view, list(map(_rounded, spots)), synapses, gaps)


def cell_labels(scenario: Scenario) -> list[str]:
    """A name if it fits into the cell's circle, and else the cell's number."""
    circuit = circuit_of(scenario)
    names = list(circuit.names)
    # An unread cell is named after the read one that it serves, as in LH_V3, and lies beside that.
    names[circuit.cells_read :] = (name and name.split("_", 1)[-1] for name in names[circuit.cells_read :])
    return [name if name and len(name) <= _LONGEST_LABEL else str(k) for k, name in enumerate(names, 1)]


def excites(scenario: Scenario, place: int) -> bool:
    """Of the synapse at this place in the scenario's list."""
    circuit = circuit_of(scenario)
    return circuit.wires[place].values["e_syn"] > circuit.models[circuit.wires[place].target].excites_above_mv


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
    geometry, shapes, key = circuit_shapes(scenario), [], {}
    for place, (source, _, weight, _) in enumerate(synapses_of(scenario)):
        (path, x, y, degrees), colour = geometry.synapses[place], NEURON_COLOURS[source - 1]
        shapes.append(_path(path, colour, weight))
        if excites(scenario, place):
            corners = complex(x, y) + _ARROW * np.exp(1j * np.radians(degrees))
            shapes.append(_path(f"M{'L'.join(map(_text, corners))}Z", colour, 1, fillcolor=colour))
            key["excites"] = "triangle-right"
        else:
            shapes.append(_circle(x, y, _DOT_RADIUS, colour, fillcolor=colour))
            key["inhibits"] = "circle"
    shapes += [_path(path, GREY, gap.g_el) for path, gap in zip(geometry.gaps, scenario.gaps, strict=True)]
    shapes += [_circle(*spot, _RADIUS, NEURON_COLOURS[k]) for k, spot in enumerate(geometry.spots)]
    numbers: dict[str, Any] = {"mode": "text", "showlegend": False, "hoverinfo": "skip"}
    numbers["text"] = [f"<b>{label}</b>" for label in cell_labels(scenario)]
    if max(map(len, cell_labels(scenario))) > _LONGEST_LARGE_LABEL:
        numbers["textfont"] = {"size": _SMALL_FONT_PX}
    across, down = np.transpose(geometry.spots)
    data = [dots(across, down, GREY, "Neurons", "circle", 1, **numbers)]
    data += [dots([np.nan], [np.nan], GREY, name, symbol, 9) for name, symbol in key.items()]
    data += [line([np.nan], [np.nan], GREY, "gap junction (zigzag)", 2)] * bool(scenario.gaps)
    left, top, width, height = geometry.view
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
