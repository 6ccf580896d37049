"""One picture of a view, as the page's Save button would take it."""

from hco_core.base.errors import InputError
from hco_core.export.printing import Printable
from hco_core.formats.fields import NESTED_LINK_KEYS, PANEL_LETTERS
from hco_core.formats.links import write_query
from hco_core.formats.settings import Settings, completed, scenario_of
from hco_core.formats.stamps import stamp
from hco_core.model.parameters import unknown_name
from hco_core.paper.figures import FIGURES
from hco_core.paper.panels import panel_settings
from hco_core.plots.circuit import circuit_figure
from hco_core.plots.view import Runner, run_figures
from hco_core.reports.pictures import PICTURES
from hco_core.reports.view import Results, drawn_from

# The pictures of the run itself, each with the id of its graph.
_OF_THE_RUN = {
    "traces": "voltage",
    "curve": "lissajous",
    "gait": "gait",
    "plane": "plane",
    "ranges": "ranges",
    "returns": "returns",
}
_NEEDS = {
    "curve": "one neuron or two",
    "plane": "a cell with two variables",
    "ranges": "an animal with measured ranges",
}
PICTURE_NAMES = (*_OF_THE_RUN, "circuit", *PICTURES)


def _shown(view: Settings) -> str:
    """The tool that the view has open or else a picture that it has drawn, and otherwise its traces."""
    if view["enlarge"] in ("traces", "curve", "circuit"):
        return view["enlarge"]
    if view["beside"] not in ("auto", "tool"):
        return "traces"
    if view["tool"] not in NESTED_LINK_KEYS or view[view["tool"]]:
        return view["tool"]
    return next(filter(view.get, NESTED_LINK_KEYS), "traces")


def _zoom_of(graph: str, view: Settings) -> dict[str, list[float]]:
    items = (item.split(":") for item in view["plot_zoom"].split(";") if item)
    return {axis: [float(low), float(high)] for name, axis, low, high in items if name == graph}


def _panel(view: Settings, name: str | None, results: Results) -> Printable:
    letters = [*PANEL_LETTERS[: len(FIGURES[view["figure"]].panels)]]
    letter = name or (view["enlarge"] if view["enlarge"] in letters else letters[0])
    if letter not in letters:
        raise InputError(
            f"Fig. {view['figure']} has the panels {', '.join(letters)}, and no picture {letter!r}"
        )
    panel = results("paper", view)[place := letters.index(letter)]
    return Printable(panel.figures(), stamp(panel_settings(panel.recipe)), _zoom_of(f"panel-{place}-0", view))


def one_picture(settings: Settings, name: str | None, runner: Runner, results: Results) -> Printable:
    """`name` is one of PICTURE_NAMES, or the letter of a panel of the paper. By default, the view chooses."""
    view = completed(settings)
    if view["page"] == "paper":
        return _panel(view, name, results)
    name = name or _shown(view)
    if name == "circuit":
        scenario = scenario_of(view)
        return Printable([circuit_figure(scenario)], stamp(vars(scenario) | {"page": "circuits"}))
    if name in PICTURES:
        drawn, opened = drawn_from(name, view), {"tool": name, "beside": "tool"}
        if name in NESTED_LINK_KEYS:
            opened[name] = view[name] or write_query(view)
        figure = PICTURES[name].draw(results(name, drawn), drawn)
        return Printable([figure], stamp(view | opened), _zoom_of(name, view))
    if name not in _OF_THE_RUN:
        raise unknown_name("picture", name, PICTURE_NAMES)
    asking = {"gait": {"page": "circuits"}, "returns": {"tool": "returns"}}.get(name, {})
    if not (figure_of_run := run_figures(view | asking, runner)[1].get(_OF_THE_RUN[name])):
        needs = _NEEDS[name]
        raise InputError(f"this run has no {name}, which needs {needs}")
    return Printable([figure_of_run], stamp(view), _zoom_of(_OF_THE_RUN[name], view))
