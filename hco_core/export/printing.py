"""A figure for print, drawn by the page's own scripts in a browser without a window.

Nothing is fetched: the scripts are read from the package, and every other request is refused.
"""

import base64
import json
import os
import shutil
from concurrent.futures import ThreadPoolExecutor
from typing import Any, NamedTuple
from urllib.parse import urlsplit

from hco_core.base.bundled import bundled
from hco_core.base.errors import InputError
from hco_core.model.parameters import unknown_name
from hco_core.plots.style import Figure

PRINT_FORMATS = ("svg", "pdf", "png")
_BROWSERS = ("chromium", "chromium-browser", "chromium-headless-shell", "google-chrome", "chrome", "msedge")
_ADDRESS = "http://figure.invalid/"
_PAGE = """<!doctype html><meta charset="utf-8"><style>body { margin: 0 } svg { display: block }</style>
<script type="application/json" id="hco-setup">{"model": {}}</script>
<script src="vendor/plotly-cartesian.min.js"></script><body></body>"""
_CALL = "async order => (await import('/js/panels/export-alone.js')).printed(JSON.parse(order))"


class Size(NamedTuple):
    title: str
    width_mm: float
    aspect: float  # the height over the width
    points: float  # of the type
    dpi: int  # of a PNG


SIZES = {
    "one-column": Size("One column: 85 mm, 7 pt", 85, 0.85, 7, 600),
    "two-columns": Size("Two columns: 175 mm, 8 pt", 175, 0.55, 8, 400),
    "slide": Size("Slide: 16:9, 18 pt", 338.67, 0.5625, 18, 144),
}
FONTS = {  # each with its title and its families
    "sans": ("Sans serif (Arial)", "Arial, Helvetica, 'Liberation Sans', sans-serif"),
    "serif": ("Serif (Times)", "'Times New Roman', Times, 'Liberation Serif', serif"),
}


class Printable(NamedTuple):
    figures: list[Figure]  # one, or two that stand side by side
    stamp: str = ""
    zoom: dict[str, list[float]] | None = None  # of the first, by axis


class Sheet(NamedTuple):
    kind: str  # one of PRINT_FORMATS
    size: str = "two-columns"
    font: str = "sans"
    with_values: bool = True

    def check(self) -> None:
        """Before anything is computed for it."""
        for name, choice, choices in (("size", self.size, SIZES), ("font", self.font, FONTS)):
            if choice not in choices:
                raise unknown_name(name, str(choice), choices)
        try:
            import playwright.sync_api  # noqa: F401
        except ImportError:
            raise InputError(
                "a figure for print needs Playwright, an optional extra: pip install playwright"
            ) from None


def printed(printable: Printable, sheet: Sheet) -> bytes:
    # Playwright refuses a thread whose event loop is running, as a notebook's is.
    with ThreadPoolExecutor(1) as thread:
        return thread.submit(_in_a_browser, printable, sheet).result()


def _serve(route: Any) -> None:
    address, assets = urlsplit(route.request.url), bundled("assets").resolve()
    path = (assets / address.path.lstrip("/")).resolve()
    if route.request.url == _ADDRESS:
        route.fulfill(content_type="text/html", body=_PAGE)
    elif route.request.url.startswith(_ADDRESS) and path.is_relative_to(assets) and path.suffix == ".js":
        route.fulfill(content_type="text/javascript; charset=utf-8", path=path)
    else:
        route.abort()


def _in_a_browser(printable: Printable, sheet: Sheet) -> bytes:
    from playwright.sync_api import Error, sync_playwright

    size = SIZES[sheet.size]
    order: dict[str, Any] = printable._asdict() | {"kind": sheet.kind, "dpi": size.dpi}
    order["sheet"] = {"widthMm": size.width_mm, "aspect": size.aspect, "points": size.points}
    order["sheet"] |= {"font": FONTS[sheet.font][1], "withValues": sheet.with_values}
    order["sheet"] |= {"mayGrow": sheet.size != "slide", "stamp": printable.stamp}
    program = os.environ.get("HCO_CHROMIUM") or next(filter(None, map(shutil.which, _BROWSERS)), None)
    with sync_playwright() as playwright:
        try:
            browser = playwright.chromium.launch(executable_path=program)
        except Error as error:
            raise InputError(
                "a figure for print needs Chromium or Chrome. Run 'playwright install chromium', or set "
                f"HCO_CHROMIUM to the browser's program ({error.message.splitlines()[0]})"
            ) from None
        with browser:
            page = browser.new_page()
            page.route("http*://**/*", _serve)
            page.goto(_ADDRESS)
            drawn = page.evaluate(_CALL, json.dumps(order))
            if sheet.kind == "pdf":
                return page.pdf(**drawn, print_background=True, page_ranges="1")
            return base64.b64decode(drawn.partition(",")[2])
