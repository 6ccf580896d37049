"""The tabs beside the traces, each with one picture."""

from dash import html

from components.common.widgets import aria, data
from components.panels import diagram, live, maps, population, rhythms, why
from hco_core.analysis.nullclines import has_a_phase_plane
from hco_core.model.definition import Model
from hco_core.plots.view import has_the_picture


def layout(model: Model) -> html.Section:
    plane = ("Plane", "The phase plane of this run", live.plane())
    ranges = ("Ranges", "This run beside the ranges of real animals", live.ranges())
    tools = {
        **({"plane": plane} if has_a_phase_plane(model) else {}),
        **({"ranges": ranges} if has_the_picture(model, "ranges") else {}),
        "curve": ("Curve", "The Lissajous curve of this run", live.curve()),
        "gait": ("Gait", "Who bursts when, in this run", live.gait()),
        "diagram": ("Diagram", "Many runs along one parameter", diagram.layout(model)),
        "map": ("Map", "Many runs over two parameters", maps.layout(model)),
        "lags": ("Lags", "Coexisting rhythms, from many starting lags", rhythms.lags_layout()),
        "returns": ("Intervals", "The return map of this run's intervals", rhythms.returns_layout()),
        "population": (
            "Population",
            "Many members with random parameters, and fits to a target",
            population.layout(),
        ),
    }
    tabs = [
        html.Button(html.Span(label), title=hint, **data(tool=name))
        for name, (label, hint, _) in tools.items()
    ]
    # One tab stands for all the pictures that say why.
    tabs.insert(
        list(tools).index("diagram"),
        html.Button(html.Span("Why"), title="Why it bursts and why it locks", **data(tool="why")),
    )
    close = html.Button("×", id="tools-close", className="end", **aria(label="Close this picture"))
    panes = [html.Div(content, className="pane", **data(pane=name)) for name, (*_, content) in tools.items()]
    panes += [
        html.Div(content, className="pane why", **data(pane=name))
        for name, content in why.panes(model).items()
    ]
    return html.Section(
        [html.Nav([*tabs, close], className="tabs", **aria(label="Tools")), *panes],
        id="tools",
        className="card",
        **aria(label="Curve, diagrams and maps"),
    )
