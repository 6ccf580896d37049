"""The picture of work against accuracy in docs/performance.md."""

import math
from pathlib import Path
from typing import NamedTuple

import plotly.graph_objects as go
from playwright.sync_api import sync_playwright
from plotly.subplots import make_subplots

from hco_core.plots.style import GREY, NEURON_COLOURS
from tests.rig import launch_chromium

BAR_MS = 0.25
_SIZE_PX = {"width": 1080, "height": 480}


class Setting(NamedTuple):
    value: float  # a tolerance, or a step in ms
    cost_ms: float  # for each simulated second and pair
    error_ms: float  # infinite if a count of spikes is wrong

    def __str__(self) -> str:
        return f"{self.cost_ms:.{int(self.cost_ms < 100)}f} ({self.value:g}; {self.error_ms:.1g})"


Results = dict[str, dict[str, list[Setting]]]  # by workload and solver


def save_plot(results: Results, path: Path) -> None:
    figure = make_subplots(
        1, len(results), shared_yaxes=True, subplot_titles=list(results), horizontal_spacing=0.02
    )
    names = list(dict.fromkeys(name for solvers in results.values() for name in solvers))
    families = list(dict.fromkeys(name.split(",")[0] for name in names))
    for column, solvers in enumerate(results.values(), 1):
        for name, settings in solvers.items():
            counted = [setting for setting in settings if math.isfinite(setting.error_ms)]
            family = name.split(",")[0]
            is_first = name == next(other for other in names if other.startswith(family))
            trace = go.Scatter(
                x=[setting.error_ms for setting in counted],
                y=[setting.cost_ms for setting in counted],
                name=name,
                mode="lines+markers",
                showlegend=column == 1,
                line={
                    "color": NEURON_COLOURS[families.index(family)],
                    "dash": "solid" if is_first else "dot",
                },
                marker={"symbol": "circle" if is_first else "square-open"},
            )
            figure.add_trace(trace, 1, column)
    figure.add_vline(BAR_MS, line={"color": GREY, "dash": "dash", "width": 1})
    figure.update_xaxes(type="log", title="Worst spike-time error (ms)", exponentformat="power")
    figure.update_yaxes(type="log", dtick=1)
    figure.update_layout(
        template="plotly_white",
        yaxis_title="ms for each simulated second and pair",
        legend={"orientation": "h", "y": -0.2},
        margin={"l": 70, "r": 10, "t": 30, "b": 10},
        **_SIZE_PX,
    )
    with sync_playwright() as playwright:
        page = launch_chromium(playwright).new_page()
        page.set_content(figure.to_html(config={"staticPlot": True}))
        page.locator(".js-plotly-plot").screenshot(path=path)
