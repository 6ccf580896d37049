"""What one scenario gives over many seeds."""

from typing import Any

import numpy as np

from hco_core.plots.captions import about
from hco_core.plots.maps import rhythm_colours
from hco_core.plots.point_texts import survival_words
from hco_core.plots.style import PAIR_COLOURS, Figure, Trace, axis, dots, figure, layout_key, row_axis
from hco_core.sweeps.ensembles import Ensemble, Estimate, estimate_text

_GAP = 0.2  # between the two parts, for the upper one's axis


def _marks(estimates: dict[str, Estimate], colours: dict[str, str], part: int) -> list[Trace]:
    marks = []
    for place, (name, estimate) in enumerate(estimates.items()):
        value, low, high = 100 * np.array(estimate)
        colour = colours.get(name, PAIR_COLOURS[0])
        options: dict[str, Any] = {
            "error_x": {"array": [high - value], "arrayminus": [value - low], "color": colour},
            "text": [estimate_text(estimate)],
            "hoverinfo": "text",
            "xaxis": row_axis(part).replace("y", "x"),
            "yaxis": row_axis(part),
        }
        marks.append(dots([value], [place], colour, name, "circle", 9, **options))
    return marks


def ensemble_figure(ensemble: Ensemble) -> Figure:
    """Shares above, and the jitters below on a scale of their own."""
    survival = survival_words(ensemble.scenario)
    shares = {survival: ensemble.survival} | {f"Time in “{name}”": x for name, x in ensemble.time_in.items()}
    colours = {f"Time in “{name}”": colour for name, colour in rhythm_colours(ensemble.time_in).items()}
    jitters = {"Of the period": ensemble.period_cv, "Of the lag": ensemble.lag_jitter}
    parts: list[tuple[dict[str, Estimate], dict[str, Any]]] = [
        (shares, axis("Share, with its 95% interval (%)", range=[-3, 103]))
    ]
    if known := {name: each for name, each in jitters.items() if each}:
        parts.append((known, axis("Jitter (% of a cycle)", rangemode="tozero")))
    data, layout, top = [], {}, 1.0
    line_height = (1 - _GAP * (len(parts) - 1)) / (len(shares) + len(known))
    for part, (estimates, x_axis) in enumerate(parts):
        name, count = row_axis(part), len(estimates)
        data += _marks(estimates, colours, part)
        ticks = {"tickvals": list(range(count)), "ticktext": list(estimates), "automargin": True}
        domain = [max(top - count * line_height, 0), top]
        layout[layout_key(name)] = axis("", domain=domain, range=[count - 0.5, -0.5], **ticks)
        layout[layout_key(name.replace("y", "x"))] = x_axis | {"anchor": name}
        top = domain[0] - _GAP
    meta = about("ensemble", ensemble.scenario, "noise_seed", seeds=ensemble.seeds)
    return figure(data, ensemble.summary, meta, showlegend=False, **layout)
