"""The page that scores the paper's claims."""

from dash import html

from components.hosting.jobs import Work
from components.hosting.web import Body
from components.tools import Tool
from components.widgets import aria, progress_row, rich
from hco_core.cache import cache_key
from hco_core.formats.settings import Settings
from hco_core.paper.scorecard import HEADINGS, Row, compute_scorecard, tally
from hco_core.paper.verdicts import RULE


def layout() -> list:
    note = (
        "Each claim is measured on this server, under both readings of τ_h (the Model page explains them). "
        "The first visit takes a minute or two. λ is the [Lyapunov exponent]. Currents are in µA/cm² and "
        "conductances in mS/cm². Terms: [Hopf], [fold], [antiphase], [locking], [hysteresis], [chaotic]."
    )
    table = html.Table(
        [html.Thead(html.Tr([html.Th(rich(text)) for text in HEADINGS])), html.Tbody(id="claims")]
    )
    return [
        html.H2("The paper's claims, measured"),
        html.P(RULE),
        html.P(rich(note), className="help"),
        progress_row("scorecard", "Resume"),
        html.Div(table, className="scrolls", tabIndex=0, role="region", **aria(label="Claims")),
    ]


def _render(rows: list[Row], settings: Settings) -> Body:
    listed = [
        {"texts": row.claim[:3], "findings": [f._asdict() for f in (row.reconciled, row.as_printed)]}
        for row in rows
    ]
    return {"rows": listed, "note": tally(rows)}


TOOL = Tool(lambda settings, config: Work(cache_key("scorecard"), compute_scorecard), _render)
