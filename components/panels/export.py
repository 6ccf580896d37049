"""The dialog that saves a picture at the size and in the type that it will be printed in."""

from dash import html

from components.common.markup import native_input
from components.common.widgets import aria, data, dialog, labelled, table_buttons

# Width in mm, height over width, type size in points, and dots an inch of a PNG.
_SIZES = {
    "one-column": ("One column: 85 mm, 7 pt", 85, 0.85, 7, 600),
    "two-columns": ("Two columns: 175 mm, 8 pt", 175, 0.55, 8, 400),
    "slide": ("Slide: 16:9, 18 pt", 338.67, 0.5625, 18, 144),
}
_FONTS = {
    "Sans serif (Arial)": "Arial, Helvetica, 'Liberation Sans', sans-serif",
    "Serif (Times)": "'Times New Roman', Times, 'Liberation Serif', serif",
}
_TABLES = {
    "diagram": {"isis": "Intervals", "points": "Points", "orbits": "Orbits"},
    "map": {"points": "Points"},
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
        for name, (text, width_mm, aspect, points, dpi) in _SIZES.items()
    ]
    fonts = [html.Option(text, value=family) for text, family in _FONTS.items()]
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
