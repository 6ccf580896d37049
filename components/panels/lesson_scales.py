"""Within a step the axes hold still, so that what shrinks is seen to shrink."""

from pathlib import Path

from components.hosting.limits import Busy
from components.panels.lesson_files import read_lesson
from hco_core.base.errors import InputError, SolverError
from hco_core.formats.links import write_query
from hco_core.formats.settings import Settings, completed, model_in, scenario_of
from hco_core.plots.scales import held
from hco_core.plots.style import Figure
from hco_core.plots.view import Runner, run_figures

_MOST_REMEMBERED = 500
_LOOKS = ("zoom", "current", "h_scale", "traces")
_HELD = ("voltage", "lissajous", "plane")


class StepScales:
    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._axes: dict[str, dict[str, Figure]] = {}  # figures without their data, by query

    def hold(self, figures: dict[str, Figure], settings: Settings, runner: Runner) -> dict[str, Figure]:
        """On scales that fit the step's scene and each of its moves."""
        try:
            steps = read_lesson(self._folder, settings["lesson"]).steps[settings["step"] - 1 :][:1]
            looks = {key: settings[key] for key in ("current", "h_scale")}
            companions = [
                self._axes_of(view | looks, runner)
                for step in steps
                for view in step.views()
                if model_in(view) is model_in(settings)
            ]
        except Busy:
            raise
        except (InputError, SolverError):
            return figures  # the lesson's panel, or the move itself, says what is wrong
        return figures | {
            name: held(figures[name], [each[name] for each in companions if name in each])
            for name in figures.keys() & _HELD
        }

    def _axes_of(self, view: Settings, runner: Runner) -> dict[str, Figure]:
        view = vars(scenario_of(view)) | {key: view[key] for key in view.keys() & _LOOKS}
        query = write_query(view)
        if axes := self._axes.get(query):
            return axes
        _, figures = run_figures(completed(view), runner)
        if len(self._axes) >= _MOST_REMEMBERED:
            self._axes.clear()
        axes = self._axes[query] = {
            name: {"data": [], "layout": figures[name]["layout"]} for name in figures.keys() & _HELD
        }
        return axes
