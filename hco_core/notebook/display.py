"""What `plot`, `to_frame` and a notebook's display do with any result."""

import base64
import inspect
from collections.abc import Mapping
from html import escape
from typing import Any, TypeVar

import numpy as np

from hco_core.export.offline import height_rem
from hco_core.export.tables import Table
from hco_core.model.scenario import unknown_name
from hco_core.notebook.views import views_of

_PX_PER_REM = 16
_ROWS_AT_EACH_END = 3
T = TypeVar("T")


def chosen(kind: str, name: str | None, choices: Mapping[str, T]) -> T:
    """The first is the usual one."""
    if name is not None and name not in choices:
        raise unknown_name(kind, str(name), choices)
    return choices[name or next(iter(choices))]


def _unpacked(value: Any) -> Any:
    """With arrays in place of the page's binary ones, so that a reader can get at the numbers."""
    if isinstance(value, dict) and "bdata" in value:
        array = np.frombuffer(base64.b64decode(value["bdata"]), f"<{value['dtype']}")
        return array.reshape([int(size) for size in value.get("shape", "-1").split(",")])
    return {key: _unpacked(item) for key, item in value.items()} if isinstance(value, dict) else value


def plot(result: Any, show: str | None, options: dict[str, Any]) -> Any:
    from plotly.graph_objects import Figure

    draw = chosen("figure", show, views_of(result).figures)
    for name in options.keys() - (known := inspect.signature(draw).parameters.keys()):
        raise unknown_name("option of this figure,", name, known)
    figure = draw(**options)
    # The page supplies a background. A notebook's may be dark, and its usual template has one of its own.
    standing_alone = {
        "template": "none",
        "paper_bgcolor": "white",
        "height": _PX_PER_REM * height_rem(figure),
    }
    return Figure(list(map(_unpacked, figure["data"])), figure["layout"] | standing_alone)


def to_frame(result: Any, table: str | None) -> Any:
    try:
        import pandas
    except ImportError:
        raise ImportError("to_frame needs pandas, an optional extra: pip install pandas") from None
    return pandas.DataFrame(chosen("table", table, views_of(result).tables)())


def _cell(value: Any) -> str:
    return f"{value:.5g}".replace("nan", "") if isinstance(value, float) else escape(str(value))


def _table_html(table: Table, size: int) -> str:
    rows: list[int | None] = list(range(size)) if size <= 2 * _ROWS_AT_EACH_END + 2 else []
    rows = rows or [*range(min(_ROWS_AT_EACH_END, size)), None, *range(size)[-_ROWS_AT_EACH_END:]]
    lines = ["".join(f"<th>{escape(name)}</th>" for name in table)]
    for row in rows:
        cells = ("…" if row is None else _cell(column[row].item()) for column in table.values())
        lines.append("".join(f'<td style="white-space: nowrap">{cell}</td>' for cell in cells))
    return f'<div style="overflow-x: auto"><table><tr>{"</tr><tr>".join(lines)}</tr></table></div>'


def to_html(result: Any) -> str:
    """Its repr in words, what can be asked of it, and the ends of its table."""
    views, name = views_of(result), type(result).__name__
    table = chosen("table", None, views.tables)()
    size = len(next(iter(table.values()), ()))
    words = escape(repr(result).removeprefix("<").removesuffix(">")).replace(name, f"<b>{name}</b>", 1)
    calls = "; ".join(
        f"<code>.{method}()</code>" + f": {', '.join(choices)}" * (len(choices) > 1)
        for method, choices in (("plot", views.figures), ("to_frame", views.tables))
    )
    extent = f"{size:,} row{'s' * (size != 1)} × {len(table)} columns"
    return (
        f"<div><p>{words}</p><details><summary>{extent}</summary>{_table_html(table, size)}</details>"
        f"<p><small>{calls}</small></p></div>"
    )
