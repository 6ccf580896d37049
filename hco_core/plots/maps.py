"""A two-parameter map. A cell that has not been computed is left empty."""

from collections import Counter
from collections.abc import Iterable
from itertools import cycle
from typing import Any

import numpy as np

from hco_core.analysis import activity, rhythm
from hco_core.analysis.readings import percent_text
from hco_core.formats.fields import OVER_SEEDS
from hco_core.model.animal import Animal
from hco_core.model.scenario import Scenario, model_of
from hco_core.plots.captions import about
from hco_core.plots.forcing_captions import ignored_by, most_forced
from hco_core.plots.handover import MECHANISM_COLOURS
from hco_core.plots.map_readings import (
    BY_NUMBER,
    NO_DRIVE,
    NOT_FIRING,
    category_at,
    estimate_at,
    hover_text,
    number_at,
)
from hco_core.plots.point_texts import FORCED_MEASURES, seeds_in, seeds_text, slips
from hco_core.plots.style import (
    GREY,
    PAIR_COLOURS,
    PAIR_LAG_TICKS,
    Figure,
    Trace,
    axis,
    dots,
    figure,
    legend_entry,
    packed,
)
from hco_core.sweeps.plans import MapPlan
from hco_core.sweeps.study import Point, Study

COLOURINGS = {
    "regime": "Regime",
    "ratio": "Locking ratio",
    "lag": "Phase lag",
    "period": "Period",
    "handover": "Escape or release",
    **FORCED_MEASURES,
}

_HOVER = "%{x:.4g}, %{y:.4g}: %{text}<extra></extra>"
_QUIET, _UNKNOWN, _UNDRIVEN = "#d5d9de", "#9aa1a9", "#bcc2c9"
# From Paul Tol's muted scheme, which leaves the neurons' own two colours free.
REGIME_COLOURS = {
    rhythm.ANTIPHASE_BURSTING: "#117733",
    rhythm.ANTIPHASE_SPIKING: "#44aa99",
    rhythm.IN_PHASE_BURSTING: "#882255",
    rhythm.IN_PHASE_SPIKING: "#cc6677",
    rhythm.ANTIPHASE_OSCILLATION: "#117733",
    rhythm.IN_PHASE_OSCILLATION: "#882255",
    rhythm.TRAVELLING_WAVE: "#332288",
    rhythm.UNEVEN_TURNS: "#999933",
    rhythm.LOCKED: "#aa4499",
    rhythm.UNLOCKED: "#ddcc77",
    rhythm.ONE_SIDED: "#88ccee",
    rhythm.SILENT: _QUIET,
    activity.BURSTING: "#117733",
    activity.OSCILLATING: "#117733",
    activity.TONIC: "#aa4499",
    activity.SUBTHRESHOLD: "#ddcc77",
    activity.BLOCKED: "#882255",
    activity.REST: _QUIET,
    activity.UNDETERMINED: _UNKNOWN,
    "failed": "#000000",
}
_RATIO_COLOURS = ("#117733", "#aa4499", "#332288", "#44aa99", "#cc6677", "#999933", "#882255")
_LAST_COLOUR, _OTHER_RATIOS = "#6b4f2a", "other ratios"
_CYCLIC = [[0, "#882255"], [0.25, "#ddcc77"], [0.5, "#117733"], [0.75, "#88ccee"], [1, "#882255"]]


def map_figure(study: Study, colouring: str = "regime", with_preview: bool = False) -> Figure:
    """The preview fills each empty cell faintly, from the nearest coarser one, while the map is computed."""
    study = study.measured
    plan: MapPlan = study.plan
    if colouring in OVER_SEEDS:  # a cell counts once it has had its seeds
        study = Study(plan, [p if p and (p.ensemble or p.error) else None for p in study.points])
    points, seeds = study.finished, seeds_in(study) * (colouring in OVER_SEEDS)
    shown, is_whole = _places_among_finished(study), len(points) == plan.size
    # Cells with no number to show keep their regime's colour, or for a number's sake a plain grey.
    names = [category_at(point, colouring) for point in points]
    if colouring == "entrainment":  # the narrow tongues are legion, and have no colours of their own
        intricate = _ratios_among(names)[len(_RATIO_COLOURS) :]
        names = [_OTHER_RATIOS if name in intricate else name for name in names]
    palette = rhythm_colours(names, _QUIET) if colouring == "time" else _palette(names)
    if animal := model_of(plan.scenario).animal:
        palette = _with_names_of(animal, palette, set(names))
    texts = np.array([*(hover_text(point, colouring) for point in points), ""])[shown].tolist()
    grid = {
        "type": "heatmap",
        "x": plan.x.values,
        "y": plan.y.values,
        "showscale": False,
        "hoverongaps": False,
    }
    places = {name: place for place, name in enumerate(palette)}
    colours = list(palette.values()) or [_QUIET]
    steps = [
        [(place + edge) / len(colours), colour] for place, colour in enumerate(colours) for edge in (0, 1)
    ]

    def layers(cells: np.ndarray) -> list[Trace]:
        by_name: Trace = {
            "z": _spread([places.get(name, np.nan) for name in names], cells),
            "colorscale": steps,
        }
        by_name |= {"zmin": -0.5, "zmax": len(colours) - 0.5, "hovertemplate": _HOVER}
        by_number = [_number_layer(points, cells, colouring, plan.scenario)] if colouring in BY_NUMBER else []
        return [grid | layer for layer in (by_name, *by_number)]

    data = layers(shown)
    for layer in data if colouring in OVER_SEEDS else data[:1]:
        layer["text"] = texts
    if with_preview and points and not is_whole:
        faint = {
            "meta": "preview",
            "opacity": 0.3,
            "hoverinfo": "skip",
            "hovertemplate": "",
            "showscale": False,
        }
        data += [layer | faint for layer in layers(np.where(shown < 0, _nearest_coarser(shown), -1))]
    shares = Counter(names)
    for name, colour in palette.items():
        label = f"{name} ({percent_text(shares[name] / plan.size)})" if is_whole else name
        data.append(dots([np.nan], [np.nan], colour, label, "square", 12, legendgroup=name))
    if seeds:
        data.append(legend_entry(_uncertainty_text(study, colouring), GREY, "line-ns-open", 10))
    elif unsettled := [list(point.values.values()) for point in points if _is_unsettled(point, colouring)]:
        x, y = np.transpose(unsettled)
        data.append(dots(x, y, "#20262d", "not settled", "circle", 3.5, hoverinfo="skip"))
        data[-1]["marker"]["line"] = {"color": "#ffffff", "width": 0.8}  # so that it shows on any colour
    x_axis, y_axis = (
        axis(
            a.quantity.title,
            showgrid=False,
            range=[a.start - (half := (a.stop - a.start) / (a.count - 1) / 2), a.stop + half],
        )
        for a in (plan.x, plan.y)
    )
    description = f"{COLOURINGS[colouring]} over {plan.x.quantity.symbol} and {plan.y.quantity.symbol}."
    subject = f"map-{colouring}-over-{plan.x.name}-and-{plan.y.name}"
    meta = about(subject, plan.scenario, plan.x.name, plan.y.name, seeds=seeds)
    meta["caption"] += ignored_by("mechanisms", most_forced(plan)) if colouring == "handover" else []
    drawn = figure(data, description, meta, xaxis=x_axis, yaxis=y_axis, showlegend=True)
    # As groups, the entries follow each other in a line. Otherwise each is as wide as the widest.
    drawn["layout"]["legend"] |= {"itemclick": False, "itemdoubleclick": False, "traceorder": "grouped"}
    return drawn


def _is_unsettled(point: Point, colouring: str) -> bool:
    return bool(point.rhythm and not point.rhythm.settled) and not (
        colouring == "entrainment" and slips(point)
    )


def _uncertainty_text(study: Study, colouring: str) -> str:
    estimates = filter(None, (estimate_at(point, colouring) for point in study.finished))
    widths = [100 * width for each in estimates if (width := each.high - each.low) > 0]
    if not widths:
        return f"{seeds_text(study)} a cell"
    return f"{seeds_text(study)}; 95% intervals up to {float(f'{max(widths):.2g}'):g} points wide"


def _places_among_finished(study: Study) -> np.ndarray:
    """For each cell, a place in `study.finished`; −1 while there is none."""
    done = np.array([point is not None for point in study.points]).reshape(study.plan.y.count, -1)
    return np.where(done, done.cumsum().reshape(done.shape) - 1, -1)


def _nearest_coarser(places: np.ndarray) -> np.ndarray:
    rows, columns = np.indices(places.shape)
    shown = places
    for level in range(1, max(places.shape).bit_length() + 1):
        shown = np.where(shown < 0, places[rows >> level << level, columns >> level << level], shown)
    return shown


def _spread(values: list[Any], shown: np.ndarray) -> dict[str, str]:
    return packed(np.array([*values, np.nan], float)[shown]) | {"shape": ",".join(map(str, shown.shape))}


def _ratios_among(names: list[str]) -> list[str]:
    """The simplest first."""
    ratios = {name for name in names if name.replace(":", "").isdigit()}
    return sorted(ratios, key=lambda n: (sum(map(int, n.split(":"))), n))


def _palette(names: list[str]) -> dict[str, str]:
    present, ratios = set(names), _ratios_among(names)
    return (
        dict.fromkeys(ratios, _LAST_COLOUR)
        | dict(zip(ratios, _RATIO_COLOURS, strict=False))
        | dict.fromkeys(present & {_OTHER_RATIOS}, _LAST_COLOUR)
        | {name: colour for name, colour in (MECHANISM_COLOURS | REGIME_COLOURS).items() if name in present}
        | {name: _QUIET for name in sorted(present) if name.startswith(("no ", "not "))}
        | dict.fromkeys(present & {NOT_FIRING}, _UNKNOWN)
        | dict.fromkeys(present & {NO_DRIVE}, _UNDRIVEN)
    )


def _with_names_of(animal: Animal, palette: dict[str, str], present: set[str]) -> dict[str, str]:
    """Its own names come first and keep their colours. A general name steps aside if it has the same."""
    own = {
        name: colour for name, colour in zip(animal.labels, _RATIO_COLOURS, strict=False) if name in present
    }
    spare = cycle([x for x in (*PAIR_COLOURS, _LAST_COLOUR) if x not in palette.values()])
    return own | {
        name: next(spare) if x in own.values() else x for name, x in palette.items() if name not in own
    }


def rhythm_colours(names: Iterable[str], silence: str = GREY) -> dict[str, str]:
    """A regime keeps its own colour. Other names take those that are left."""
    present, usual = sorted(set(names)), REGIME_COLOURS | {rhythm.SILENT: silence}
    own = {usual[name]: name for name in present if name in usual}
    left = cycle(
        [*(colour for colour in (*_RATIO_COLOURS, *PAIR_COLOURS) if colour not in own), _LAST_COLOUR]
    )
    colours = {name: colour for colour, name in own.items()}
    return colours | {name: next(left) for name in present if name not in colours}


def _bar_title(text: str) -> dict[str, Any]:
    return {"title": {"text": text, "side": "right"}}


def _number_layer(
    points: list[Point], shown: np.ndarray, colouring: str, scenario: Scenario
) -> dict[str, Any]:
    numbers = [number_at(point, colouring) for point in points]
    bar = {"thickness": 14, "outlinecolor": GREY}
    layer = {"z": _spread(numbers, shown), "showscale": True}
    if colouring == "lag":
        scale = {
            "zmin": 0,
            "zmax": 1,
            "colorscale": _CYCLIC,
            "colorbar": bar
            | (PAIR_LAG_TICKS if scenario.neurons == 2 else {})
            | _bar_title("Phase lag (cycles)"),
        }
        return layer | scale | {"hovertemplate": "%{x:.4g}, %{y:.4g}: %{z:.2f} cycles<extra></extra>"}
    if colouring in OVER_SEEDS:
        is_share = colouring == "survival"
        top = 100 if is_share else max((number for number in numbers if number > 0), default=1)
        scale = {"zmin": 0, "zmax": top, "colorscale": "Viridis", "reversescale": not is_share}
        title = _bar_title("Survival (% of runs)" if is_share else "Jitter, CV (%)")
        return layer | scale | {"colorbar": bar | title, "hovertemplate": _HOVER}
    units = model_of(scenario).units
    scale = {"colorscale": "Viridis", "colorbar": bar | _bar_title(units.titled("Period", "ms"))}
    return (
        layer
        | scale
        | {"hovertemplate": f"%{{x:.4g}}, %{{y:.4g}}: {units.hover('z', 'ms', '.0f')}<extra></extra>"}
    )
