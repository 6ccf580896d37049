"""The choice of a model. It is a row of links, so that each can also be opened in a new tab."""

from collections.abc import Sequence
from urllib.parse import urlencode

from dash import html

from components.common.widgets import aria, data
from components.hosting.models import Listed
from hco_core.formats.versions import FORMAT
from hco_core.model.builtin import BUILT_IN
from hco_core.model.definition import Model
from hco_core.model.registry import WITH_THE_LABORATORY

_MOST_UNFOLDED = 4


def _file_in(name: str) -> tuple[str, str]:
    """Its stem and its digest, whatever its roles."""
    return name.partition(":")[0], name.rpartition(":")[2]


def chooser(current: Model, page: str, listed: Sequence[Listed]) -> html.Nav:
    def link(name: str, title: str, about: str) -> html.A:
        return html.A(
            title,
            href=f"?{urlencode({'v': FORMAT, 'model': name, 'page': page}, safe=':,')}",
            title=about,
            className="button small",
            **aria(current=str(name == current.name).lower()),
            **({} if name in BUILT_IN else data(model_file="")),
        )

    def of_a_file(name: str, title: str) -> html.A:
        return link(name, title, f"From the file {title}.ode")

    own = [] if current.name in WITH_THE_LABORATORY else [of_a_file(current.name, current.title)]
    others = [of_a_file(*each) for each in listed if _file_in(each.name) != _file_in(current.name)]
    folded = html.Details(
        [html.Summary(f"{len(others)} more, from files"), html.Div(others, className="shelf")]
    )
    opening = html.Button(
        "Open your own…", title="A cell or a circuit in an XPPAUT file (.ode)", **data(open_own="")
    )
    return html.Nav(
        [
            html.Span(["The neurons’ model", opening], className="help"),
            *(link(model.name, model.title, model.about) for model in BUILT_IN.values()),
            *own,
            *([folded] if len(others) > _MOST_UNFOLDED else others),
        ],
        className="shelf",
        **aria(label=f"Models to {'explore' if page == 'explore' else 'read about'}"),
    )
