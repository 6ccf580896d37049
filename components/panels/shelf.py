"""The choice of a model. Each has a page of its own, so this is a row of links."""

from urllib.parse import urlencode

from dash import html

from components.common.widgets import aria
from hco_core.formats.versions import FORMAT
from hco_core.model.definition import Model
from hco_core.model.shelf import SHELF


def chooser(current: Model, page: str) -> html.Nav:
    links = [
        html.A(
            model.title,
            href=f"?{urlencode({'v': FORMAT, 'model': model.name, 'page': page})}",
            title=model.about,
            className="button small",
            **aria(current=str(model is current).lower()),
        )
        for model in SHELF.values()
    ]
    return html.Nav(
        [html.Span("The neurons’ model", className="help"), *links],
        className="shelf",
        **aria(label=f"Models to {'explore' if page == 'explore' else 'read about'}"),
    )
