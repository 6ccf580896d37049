"""The dialog that saves a picture at the size and in the type that it will be printed in."""

from dash import html

from components.common.markup import native_input
from components.common.widgets import aria, data, dialog, labelled, table_buttons
from hco_core.export.printing import FONTS, SIZES

_TABLES = {
    "diagram": {"isis": "Intervals", "points": "Points", "orbits": "Orbits"},
    "map": {"points": "Points"},
    "population": {"members": "Members"},
    "lags": {"cycles": "Lags"},
    "dissection": {"curves": "Curves"},
    "handover": {"traces": "Traces"},
    "prc": {"phases": "Phases"},
    "drift": {"lags": "Prediction"},
    "orbit": {"multipliers": "Multipliers"},
}


def dialog_box() -> html.Dialog:
    sizes = [
        html.Option(
            text,
            value=name,
            selected=name == "two-columns",
            **data(width_mm=str(width_mm), aspect=str(aspect), points=str(points), dpi=str(dpi)),
        )
        for name, (text, width_mm, aspect, points, dpi) in SIZES.items()
    ]
    fonts = [html.Option(text, value=family) for text, family in FONTS.values()]
    values = native_input(type="checkbox", id="export-values", checked=True)
    images = [html.Button(kind.upper(), className="primary", **data(image=kind)) for kind in ("svg", "png")]
    tables = [
        html.Div(
            [label, html.Span(table_buttons(f"{tool}.{table}", f"the {label.lower()}"), className="row end")],
            className="row",
            **data(tables=tool, table=table),
        )
        for tool, of_tool in _TABLES.items()
        for table, label in of_tool.items()
    ]
    choices = [
        labelled("Size", "export-size", html.Select(sizes, id="export-size")),
        labelled("Font", "export-font", html.Select(fonts, id="export-font")),
        html.Label([values, " Parameter values"]),
    ]
    return dialog(
        "export",
        "Save this picture",
        html.Div(choices, className="row choices"),
        html.Div(id="export-preview", role="img", **aria(label="Preview")),
        html.Div(["Picture", html.Span(images, className="row end")], className="row"),
        *tables,
    )
