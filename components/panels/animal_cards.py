"""The small traces on an animal's card. This runs on a worker, so it imports no Dash."""

from typing import Any

import numpy as np

from components.hosting.config import Config
from components.hosting.run_source import run_source
from hco_core.formats.settings import Settings, completed
from hco_core.model.scenario import circuit_of
from hco_core.parallel.cores import Turn
from hco_core.plots.style import NEURON_COLOURS
from hco_core.plots.traces import thinned
from hco_core.plots.view import run_behind

_WIDTH, _HEIGHT = 300, 150  # of the drawing
_CYCLES, _SHARE_OF_A_ROW = 3, 0.86


def small_traces(config: Config, settings: Settings, turn: Turn) -> dict[str, Any]:
    """The last few cycles of the slowest cell, as a path of SVG for each cell that is read."""
    run = run_source(config).alone(turn, *run_behind(completed(settings)))
    count = circuit_of(run.scenario).cells_read
    span_ms = _CYCLES * max(neuron.period_ms or 0 for neuron in run.rhythm.neurons[:count])
    seen = run.t >= run.t[-1] - span_ms
    x, v = (run.t[seen] - run.t[-1]) / span_ms * _WIDTH + _WIDTH, run.v[:count, seen]
    firsts = np.flatnonzero(np.diff(np.floor(2 * x), prepend=-1))
    y = (np.arange(count)[:, None] + 1 - _SHARE_OF_A_ROW * (v - v.min()) / np.ptp(v)) * _HEIGHT / count
    lines = ["M" + "L".join(f"{x[k]:.1f},{row[k]:.1f}" for k in thinned(row, firsts).tolist()) for row in y]
    return {
        "traces": [
            {"line": line, "colour": colour} for line, colour in zip(lines, NEURON_COLOURS, strict=False)
        ],
        "view": [0, 0, _WIDTH, _HEIGHT],
        "span": f"{span_ms / 1000:.2g} s",
    }
