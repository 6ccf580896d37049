"""The members of a population or of a fit, on pairs of their parameters."""

from collections.abc import Sequence
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np

from hco_core.model.scenario import Scenario
from hco_core.plots.captions import about
from hco_core.plots.style import GREY, PAIR_COLOURS, Figure, axis, dots, figure, layout_key, row_axis
from hco_core.populations.constraints import FEWEST_KEPT, linked, tightly_held
from hco_core.populations.fitting import Fit
from hco_core.populations.population import FAILED, MET, Census
from hco_core.populations.targets import Reading
from hco_core.populations.variation import Varied

MOST_SHOWN = 4  # parameters
_MOST_MARKS, _MANY_MARKS, _GAP = 4000, 600, 0.05
_SCATTER = 0.3  # of the least step of a list, so that members with the same values do not hide each other


class _Side(NamedTuple):
    values: np.ndarray
    axis: dict[str, Any]


class _Group(NamedTuple):
    name: str
    places: np.ndarray
    colour: str
    symbol: str
    size: float


def _side(varied: Varied, values: np.ndarray) -> _Side:
    title, start, stop = varied.quantity.title, varied.axis.start, varied.axis.stop
    if choices := sorted(set(varied.choices)):
        if len(choices) > 12:
            return _Side(values, axis(title))
        scatter = np.random.default_rng(len(varied.name) + sum(varied.name.encode())).uniform(
            -1, 1, len(values)
        )
        ticks = {"tickvals": list(range(len(choices))), "ticktext": [f"{x:g}" for x in choices]}
        return _Side(np.searchsorted(choices, values) + _SCATTER * scatter, axis(title, **ticks))
    low, high = np.log10([start, stop]) if varied.axis.log else (start, stop)
    span = [float(low - 0.03 * (high - low)), float(high + 0.03 * (high - low))]
    return _Side(values, axis(title, range=span, type="log" if varied.axis.log else "linear", nticks=5))


def _most_telling(table: np.ndarray, is_kept: np.ndarray) -> list[int]:
    """Of many parameters, those that are tightly held or trade off, and then the first."""
    places = list(range(table.shape[1]))
    if len(places) > MOST_SHOWN and is_kept.sum() >= FEWEST_KEPT:
        held = [each.place for each in tightly_held(table, is_kept)]
        places = [*held[:2], *(k for link in linked(table, is_kept) for k in link[:2]), *held, *places]
    return sorted(list(dict.fromkeys(places))[:MOST_SHOWN])


def _pairs_figure(
    sides: Sequence[_Side], groups: Sequence[_Group], words: str, scenario: Scenario, varied: Sequence[Varied]
) -> Figure:
    """The panels form a triangle. Those of a column share their x axis, and those of a row their y axis."""
    count, data, layout = len(sides) - 1, [], dict[str, Any]()
    width = (1 - _GAP * (count - 1)) / count
    for k in range(count):
        name, start = row_axis(k), k * (width + _GAP)
        across, down = ([max(low, 0), min(low + width, 1)] for low in (start, 1 - start - width))
        layout[layout_key(name.replace("y", "x"))] = sides[k].axis | {
            "domain": across,
            "anchor": row_axis(count - 1),
        }
        layout[layout_key(name)] = sides[k + 1].axis | {"domain": down, "anchor": "x", "automargin": True}
    for column, row in combinations(range(len(sides)), 2):
        for name, places, colour, symbol, size in groups:
            places = places[:_MOST_MARKS]
            options: dict[str, Any] = {
                "xaxis": row_axis(column).replace("y", "x"),
                "yaxis": row_axis(row - 1),
                "customdata": places.tolist(),
                "hovertemplate": f"{name}<extra></extra>",
                "legendgroup": name,
                "showlegend": row == 1,
            }
            size -= 1.5 * (len(places) > _MANY_MARKS or count > 2)
            data.append(
                dots(
                    sides[column].values[places],
                    sides[row].values[places],
                    colour,
                    name,
                    symbol,
                    size,
                    **options,
                )
            )
    meta = about("population", scenario, *(each.name for each in varied)) | {"rows": count + 1}
    return figure(data, words, meta, margin={"l": 56, "r": 12, "t": 28, "b": 44}, **layout)


def _groups(is_done: np.ndarray, is_met: np.ndarray) -> list[_Group]:
    return [
        _Group("Misses", np.flatnonzero(is_done & ~is_met), "rgba(127,135,144,0.45)", "circle", 5),
        _Group("Meets the target", np.flatnonzero(is_met), PAIR_COLOURS[0], "diamond", 7),
    ]


def _reading_side(census: Census) -> _Side:
    """With one parameter, the other side is the target's first reading."""
    ranges = census.plan.target.ranges
    reading, values = ranges[0].reading if ranges else Reading("period_ms"), np.full(census.plan.size, np.nan)
    for flagged in (census.flags & MET > 0, (census.flags > 0) & (census.flags & MET == 0)):
        for place in np.flatnonzero(flagged)[:_MOST_MARKS]:
            if (member := census.members[place]) and (rhythm := member.rhythm):
                values[place] = reading.of(rhythm) or 0
    return _Side(values, axis(f"{reading.title}{f' ({reading.unit})' * bool(reading.unit)}; 0 for none"))


def population_figure(census: Census, places: Sequence[int] = ()) -> Figure:
    """`places` chooses among the parameters."""
    plan, flags = census.plan, census.flags.copy()
    is_done, is_met, has_failed = flags > 0, flags & MET > 0, flags == FAILED
    places = places or _most_telling(plan.table[is_done], is_met[is_done])
    sides = [_side(plan.varied[k], plan.table[:, k]) for k in places]
    groups = _groups(is_done & ~has_failed, is_met)
    groups = groups if plan.target else [groups[1]._replace(name="Member", symbol="circle")]
    groups += [_Group("Failed", np.flatnonzero(has_failed), GREY, "x", 6)] * bool(has_failed.any())
    sides += [_reading_side(census)] if len(sides) == 1 else []
    return _pairs_figure(sides, groups, census.summary, plan.scenario, plan.varied)


def fit_figure(fit: Fit) -> Figure:
    """Every member that the search tried, and its answer."""
    varied, table = fit._plan.varied, np.vstack([fit._tried, [*fit.values.values(), 0]])
    is_met, is_tried = table[:, -1] > 0, np.arange(len(table)) < fit.runs
    sides = [_side(each, table[:, k]) for k, each in enumerate(varied[:MOST_SHOWN])]
    sides += [_Side(np.arange(len(table)) + 1.0, axis("Run"))] if len(sides) == 1 else []
    answer = _Group("The fit", np.array([fit.runs]), PAIR_COLOURS[1], "star", 15)
    return _pairs_figure(sides, [*_groups(is_tried, is_met), answer], fit.summary, fit.scenario, varied)
