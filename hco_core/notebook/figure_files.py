"""Saves the figure of a result, a scenario or a link for print."""

import warnings
from pathlib import Path
from typing import Any

from hco_core.api.resources import computing
from hco_core.base.displayable import Displayable
from hco_core.base.errors import InputError
from hco_core.export.output import check_writable, write_whole
from hco_core.export.printing import PRINT_FORMATS, Printable, Sheet, printed
from hco_core.formats.links import drawn_settings, parse_link
from hco_core.formats.settings import Settings
from hco_core.formats.stamps import stamp
from hco_core.model.parameters import quoted
from hco_core.model.scenario import Scenario
from hco_core.notebook.display import chosen
from hco_core.notebook.views import views_of
from hco_core.reports.one_picture import one_picture
from hco_core.reports.view import compute_drawn, runner_for
from hco_core.sweeps.axes import ListedAxis
from hco_core.sweeps.engine import finish
from hco_core.sweeps.point_lists import ParameterMap, Sweep


def save_figure(
    subject: Any,
    path: str | Path,
    picture: str | None = None,
    *,
    size: str = "two-columns",
    font: str = "sans",
    values: bool = True,
) -> None:
    """Write the page's figure for print, as .svg, .pdf or .png. It needs Playwright and a Chromium.

    `subject` is a result, a scenario or a link. For a result, `picture` is what its `plot` takes. Otherwise
    it is "traces", "diagram" or another picture of the page, and by default the one that the link shows.
    `size` is "one-column", "two-columns" or "slide", and `font` is "sans" or "serif".
    Without `values`, the line of parameter values under the figure is left out.
    """
    path = Path(path)
    if (kind := path.suffix.lower()[1:]) not in PRINT_FORMATS:
        raise InputError(f"a figure's file must end in .svg, .pdf or .png, not {path.name!r}")
    (sheet := Sheet(kind, size, font, bool(values))).check()
    check_writable(path)
    if isinstance(subject, Displayable):
        printable = _of_a_result(subject, picture)
    else:
        settings = _settings_of(subject)
        with computing("figure", None, cache=True, shows_progress=False) as (engine, _):
            printable = one_picture(
                settings,
                picture,
                runner_for(settings, engine),
                lambda tool, drawn: finish(compute_drawn(tool, drawn, engine)),
            )
    write_whole(path, printed(printable, sheet))


def _settings_of(subject: Any) -> Settings:
    if isinstance(subject, Scenario):
        return dict(vars(subject))
    if not isinstance(subject, str):
        raise InputError(f"a figure is drawn from a result, a scenario or a link, not {quoted(subject)}")
    stored = parse_link(subject).stored()
    for notice in stored.notices():
        warnings.warn(notice, stacklevel=3)
    return stored.settings


def _of_a_result(result: Any, name: str | None) -> Printable:
    """It has a stamp only if a link can say what it shows."""
    figures = views_of(result).figures
    name = name or next(iter(figures))
    draw = chosen("picture", name, figures)
    view = None
    if isinstance(result, Sweep | ParameterMap):
        plan = result._study.plan
        if not any(isinstance(part, ListedAxis) for part in vars(plan).values()):
            view = drawn_settings(plan) | {"show" if isinstance(result, Sweep) else "colour": name}
    elif isinstance(scenario := getattr(result, "scenario", None), Scenario):
        view = vars(scenario)
    return Printable([draw()], stamp(view) if view else "")
