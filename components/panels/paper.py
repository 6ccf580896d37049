"""The page that rebuilds the paper's figures."""

from functools import partial

from dash import html

from components.common.watch import Tool
from components.common.widgets import (
    aria,
    data,
    enlarge_button,
    floor_select,
    plot,
    progress_row,
    rich,
    save_button,
)
from components.hosting.config import Config
from components.hosting.jobs import JobSpec
from components.hosting.web import Body
from hco_core.base.cache import cache_key
from hco_core.export.tables import Table
from hco_core.formats.fields import PANEL_LETTERS
from hco_core.formats.links import write_query
from hco_core.formats.settings import Settings
from hco_core.formats.stamps import stamp
from hco_core.paper.figures import FIGURES, NOTICES_HOLD, PAPER
from hco_core.paper.panels import Panel, compute_figure, panel_settings


def _panel(place: int) -> html.Section:
    heading = [
        html.H2(),
        html.Span(
            [
                save_button("this panel", f"panel-{place}-0", f"panel-{place}-1"),
                enlarge_button(PANEL_LETTERS[place]),
                html.A("Open in the explorer", className="button", href="?", **data(open="")),
            ],
            className="row end",
        ),
    ]
    plots = html.Div([plot(f"panel-{place}-{k}") for k in range(2)], className="plots")
    return html.Section(
        [html.Div(heading, className="row"), html.P(className="summary"), plots],
        className="card panel",
        hidden=True,
    )


def layout() -> list:
    menu = [
        html.Button([html.B(number), html.Span(rich(recipe.title))], **data(set=f"figure={number}"))
        for number, recipe in FIGURES.items()
    ]
    captions = [
        html.Div(
            [
                html.H2(rich(f"Fig. {number}. {recipe.title}")),
                html.P([html.B("What to notice. "), *rich(recipe.notice)]),
                html.P(rich(recipe.caption)),
            ],
            **data(when=f"figure={number}"),
        )
        for number, recipe in FIGURES.items()
    ]
    units = f"Computed now. {NOTICES_HOLD} Currents are in µA/cm² and conductances in mS/cm². Terms: "
    terms = "[tonic], [quiescent], [rebound], [interspike interval], [locking], [Lissajous curve], [h_T]."
    heading = html.Div(
        [
            *captions,
            html.Details(
                [html.Summary(id="figure-tally"), html.Div(id="figure-verdicts")],
                id="figure-claims",
                hidden=True,
                open=True,
            ),
            html.P(rich(units + terms), className="help"),
            progress_row("paper", "Resume", floor_select("paper-floor")),
        ],
        className="card",
    )
    title = html.A(html.Cite(PAPER.title), href=PAPER.address, target="_blank", rel="noopener")
    source = html.P(
        [f"The figures of {PAPER.authors}, ", title, f" ({PAPER.number}), rebuilt."], id="citation"
    )
    panels = [_panel(place) for place in range(max(len(recipe.panels) for recipe in FIGURES.values()))]
    return [
        html.Nav(menu, className="card menu", **aria(label="Figures")),
        html.Div([source, heading, *panels], className="stack"),
    ]


def _job_spec(settings: Settings, config: Config) -> JobSpec:
    asked = settings["figure"], settings["tau_h_floor"]
    return JobSpec(cache_key("paper", *asked), partial(compute_figure, *asked))


def _render(panels: list[Panel], settings: Settings) -> Body:
    return {
        "panels": [
            {
                "title": panel.recipe.title,
                "summary": panel.summary,
                "link": f"?{write_query(panel_settings(panel.recipe))}",
                "stamp": stamp(panel_settings(panel.recipe)),
                "figures": panel.figures(),
                "tables": panel.table_names,
            }
            for panel in panels
        ]
    }


def _tables(panels: list[Panel]) -> dict[str, Table]:
    """By names such as b-traces."""
    lettered = zip(PANEL_LETTERS, panels, strict=False)
    return {f"{letter}-{name}": table for letter, panel in lettered for name, table in panel.tables().items()}


def _picture_of_table(rendered: Body, name: str) -> Body:
    panel = rendered["panels"][PANEL_LETTERS.index(name[0])]
    return {"figure": panel["figures"][0], "stamp": panel["stamp"]}


TOOL = Tool(_job_spec, _render, tables=_tables, picture_of_table=_picture_of_table)
