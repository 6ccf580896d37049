"""A run's readings beside the ranges that were measured in real animals."""

import math
from typing import Any

import numpy as np

from hco_core.analysis.animal_names import cells_of
from hco_core.model.scenario import circuit_of, model_of
from hco_core.model.units import digits_text
from hco_core.plots.captions import about
from hco_core.plots.style import GREY, Figure, axis, dots, figure, line, notice
from hco_core.runs.run import Run

_BAR = "rgba(127,135,144,0.3)"
_LOOKS = {True: ("#117733", "within", "circle"), False: ("#cc3311", "outside", "x")}
_MARGIN = 0.6  # of a range's width; a reading beyond that is drawn at the edge
_SMALL_FONT_PX = 11


def _readings(run: Run) -> list[float]:
    """NaN where the run has none, as when the circuit has lost the animal's cells."""
    animal, own = model_of(run.scenario).animal, circuit_of(run.scenario).animal
    assert animal
    return [x.reading.of(cells_of(own, run.rhythm)) if own else math.nan for x in animal.ranges]


def _number(value: float) -> str:
    if math.isnan(value):
        return "–"
    return digits_text(round(value, 3), 4 if abs(value) >= 1000 else 3).replace("-", "−")


def ranges_sentence(run: Run) -> str:
    animal, values = model_of(run.scenario).animal, _readings(run)
    assert animal
    met = sum(x.low <= value <= x.high for x, value in zip(animal.ranges, values, strict=True))
    missing = sum(map(math.isnan, values))
    lacking = f", and {missing} cannot be read in this rhythm" if missing else ""
    return f"Of {len(values)} readings, {met} are within the range of {animal.ranges_are_of}{lacking}."


def ranges_figure(run: Run) -> Figure:
    """Every range is drawn equally wide, so that readings of any unit share one axis."""
    animal, values = model_of(run.scenario).animal, np.array(_readings(run))
    assert animal
    lows, highs = np.transpose([(x.low, x.high) for x in animal.ranges])
    rows, places = np.arange(len(values)), (values - lows) / (highs - lows)
    texts = [
        f"{x.reading.title}: {_number(value)}, against {_number(x.low)} to {_number(x.high)} {x.reading.unit}"
        for x, value in zip(animal.ranges, values, strict=True)
    ]
    bars = np.tile([0, 1, np.nan], len(rows)), np.repeat(rows, 3)
    data = [line(*bars, _BAR, "Range", 8, hoverinfo="skip", showlegend=False)]
    for is_within, (colour, name, symbol) in _LOOKS.items():
        own = ~np.isnan(places) & (((places >= 0) & (places <= 1)) == is_within)
        hover: dict[str, Any] = {
            "text": [texts[k] for k in rows[own]],
            "hovertemplate": "%{text}<extra></extra>",
        }
        data.append(
            dots(np.clip(places[own], -_MARGIN, 1 + _MARGIN), rows[own], colour, name, symbol, 8, **hover)
        )
    labels = [
        f"{x.reading.title}  <b>{_number(value)}</b>{' ms' * (x.reading.unit == 'ms')}"
        for x, value in zip(animal.ranges, values, strict=True)
    ]
    return figure(
        data,
        ranges_sentence(run),
        about("ranges", run.scenario),
        xaxis=axis(
            "",
            range=[-1.15 * _MARGIN, 1 + 1.15 * _MARGIN],
            tickvals=[0, 1],
            ticktext=["low", "high"],
            fixedrange=True,
            gridcolor=GREY,
            griddash="dot",
        ),
        yaxis=axis(
            "",
            range=[len(rows) - 0.4, -0.6],
            tickvals=rows.tolist(),
            ticktext=labels,
            tickfont={"size": _SMALL_FONT_PX},
            fixedrange=True,
            showgrid=False,
            automargin=True,
        ),
        margin={"l": 8, "r": 8, "t": 4, "b": 26},
        showlegend=False,
        annotations=notice("No such readings") if np.isnan(values).all() else [],
    )
