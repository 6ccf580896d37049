"""Gives each series of a diagram a row and a mark, so that none hides another.

Series that share a row differ in colour, shape and size. Only the smallest mark is solid, so marks
that coincide lie one inside the other.
"""

from collections.abc import Sequence
from itertools import product
from typing import NamedTuple

from hco_core.formats.numbers import number_text
from hco_core.plots.style import NEURON_COLOURS, NEURON_SYMBOLS, PAIR_COLOURS, neuron_name, subscripted
from hco_core.sweeps.axes import quantity_along
from hco_core.sweeps.plans import DIRECTIONS, Cell, SweepPlan

_DIRECTION_SYMBOLS = {"up": "triangle-right", "down": "triangle-left"}
_DIRECTION_ARROWS = {"same": "", "up": "→", "down": "←"}
_OVERLAY_SYMBOLS = ("circle", "square", "diamond", "triangle-up", "triangle-down", "circle")
_SIZE_PX, _CROWDED_SIZE_PX, _NESTING_PX = 5.5, 3.5, 3.0


class Look(NamedTuple):
    label: str  # in the legend
    colour: str
    symbol: str
    size_px: float


class Series(NamedTuple):
    sweep: int  # its place in the plan's series
    neuron: int | None  # None for a value of the pair
    row: int
    name: str
    look: Look


def arranged(
    plan: SweepPlan, label: str, shown: Sequence[int], crowded: bool
) -> tuple[list[str], list[Series]]:
    """The tag of each row, and every series. `label` names a series that needs no other name.

    `shown` has the neurons with a value of their own, and is empty for a value of the whole circuit.
    """
    neurons: Sequence[int | None] = shown or [None]
    rows_by = None
    if len(shown) > 2:
        rows_by = "neuron"
    elif plan.overlay and (shown or plan.carry == "both"):
        rows_by = "overlay"
    elif len(neurons) > 1 and (crowded or plan.carry == "both"):
        rows_by = "neuron"
    tags: list[str] = []
    every: list[Series] = []
    for (place, sweep), neuron in product(enumerate(plan.series), neurons):
        words = {
            "neuron": "" if neuron is None else neuron_name(plan.scenario, neuron),
            **_sweep_words(plan, sweep),
        }
        tag = words[rows_by] if rows_by else ""
        tags += [tag] * (tag not in tags)
        row = tags.index(tag)
        depth = sum(other.row == row for other in every)
        # One mark serves all rows, except that a neuron with a row to itself keeps its own colour.
        by_row = rows_by if rows_by == "overlay" or len(plan.series) > 1 else None
        in_legend = [word for kind, word in words.items() if word and kind != by_row]
        colour, symbol = _colour_and_symbol(
            sweep.direction, None if by_row == "neuron" else neuron, depth, plan.scenario.neurons
        )
        size_px = (
            (_CROWDED_SIZE_PX if crowded else _SIZE_PX) + (sweep.direction != "same") + _NESTING_PX * depth
        )
        look = Look(", ".join(in_legend) or label, colour, symbol + "-open" * (depth > 0), size_px)
        every.append(Series(place, neuron, row, ", ".join(filter(None, words.values())) or label, look))
    return tags, every


def _sweep_words(plan: SweepPlan, sweep: Cell) -> dict[str, str]:
    symbol_text = subscripted(quantity_along(plan.scenario, plan.overlay).symbol) if plan.overlay else ""
    return {
        "overlay": f"{symbol_text} = {_overlay_value(plan, sweep)}" if plan.overlay else "",
        "direction": "" if sweep.direction == "same" else f"going {sweep.direction}",
    }


def _colour_and_symbol(direction: str, neuron: int | None, depth: int, neurons: int) -> tuple[str, str]:
    if neuron is None:
        turn = depth % len(PAIR_COLOURS)
        return PAIR_COLOURS[turn], _DIRECTION_SYMBOLS.get(direction, _OVERLAY_SYMBOLS[turn])
    colours = PAIR_COLOURS if direction == "down" and neurons <= 2 else NEURON_COLOURS
    return colours[neuron], _DIRECTION_SYMBOLS.get(direction, NEURON_SYMBOLS[neuron])


def _overlay_value(plan: SweepPlan, sweep: Cell) -> str:
    return number_text(sweep.values[plan.overlay]) if plan.overlay else ""


def sweep_name(plan: SweepPlan, sweep: Cell) -> str:
    """Empty if the diagram has no other sweep, and no direction."""
    return ", ".join(filter(None, _sweep_words(plan, sweep).values()))


def pair_looks(plan: SweepPlan) -> list[Look]:
    """For sweeps that all share a row. Those at one value of the overlay share a colour."""
    directions = len(DIRECTIONS[plan.carry])
    looks = []
    for place, sweep in enumerate(plan.series):
        turn = place // directions if plan.overlay else place
        colour, symbol = _colour_and_symbol(sweep.direction, None, turn, plan.scenario.neurons)
        size_px = _SIZE_PX + (sweep.direction != "same") + min(place, 1) * _NESTING_PX / 2
        looks.append(Look(sweep_name(plan, sweep), colour, symbol + "-open" * (place > 0), size_px))
    return looks


def lane_label(plan: SweepPlan, sweep: Cell) -> str:
    """Beside a sweep's lane in the strip."""
    return f"{_overlay_value(plan, sweep)} {_DIRECTION_ARROWS[sweep.direction]}".strip()
