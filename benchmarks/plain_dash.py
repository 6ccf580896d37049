"""The baseline: a slider and a plain callback that returns two whole figures, over the same solver."""

import sys

import numpy as np
import plotly.graph_objects as go
import waitress
from dash import Dash, Input, Output, dcc, html

from hco_core import simulate

POINTS = 4000

app = Dash(__name__)
graphs = [
    dcc.Graph(id=name, style={"width": f"{width}px"})
    for name, width in (("voltage", 680), ("lissajous", 340))
]
app.layout = html.Div(
    [dcc.Slider(1, 2.2, 0.02, value=1.5, id="g", marks=None), html.Div(graphs, style={"display": "flex"})]
)


@app.callback(Output("voltage", "figure"), Output("lissajous", "figure"), Input("g", "value"))
def draw(g: float) -> tuple[go.Figure, go.Figure]:
    run = simulate(g=g, sample_ms=1, cache=False)
    t = np.linspace(0, run.scenario.duration, POINTS)
    v1, v2, h1, h2 = (np.interp(t, run.t, trace) for trace in (*run.v, *run.h_t))
    return go.Figure([go.Scatter(x=t, y=v1), go.Scatter(x=t, y=v2)]), go.Figure(go.Scatter(x=h1, y=h2))


if __name__ == "__main__":
    waitress.serve(app.server, host="127.0.0.1", port=int(sys.argv[1]))
