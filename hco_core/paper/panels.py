"""Cooks a figure's recipe with the explorer's own runs, sweeps and plots."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from hco_core.analysis.exponent import Exponent
from hco_core.analysis.readings import NONE, readings
from hco_core.analysis.wording import chaos_note
from hco_core.export.tables import Table, isi_table, point_table, shown_traces, spike_table
from hco_core.formats.links import drawn_settings
from hco_core.formats.settings import Settings
from hco_core.paper.figures import FIGURES, Diagram, Traces
from hco_core.plots.captions import partial_text
from hco_core.plots.diagrams import diagram_figure
from hco_core.plots.style import Figure, meta_of
from hco_core.plots.traces import lissajous_figure, screen_sampling, trace_figure
from hco_core.sweeps.engine import Engine, Progress
from hco_core.sweeps.probes import attractor_exponent, checked_run
from hco_core.sweeps.study import compute_study

_EXPONENT_MS = 60_000


def panel_settings(recipe: Traces | Diagram) -> Settings:
    """What opens this panel in the explorer."""
    if isinstance(recipe, Diagram):
        return drawn_settings(recipe.plan) | {"show": recipe.show}
    end_ms = recipe.scenario.duration
    zoom = (end_ms - recipe.last_ms, end_ms) if recipe.last_ms else ()
    return vars(recipe.scenario) | {"zoom": zoom, "current": recipe.current}


class Panel(NamedTuple):
    recipe: Traces | Diagram
    result: Any  # a Run or a Study
    exponent: Exponent | None = None

    @property
    def summary(self) -> str:
        if isinstance(self.recipe, Diagram):
            return ""
        sentences = [self.result.summary]
        if (spikes := readings(self.result.rhythm)["spikes"]) != NONE:
            sentences.append(f"Spikes per burst: {spikes}.")
        if self.exponent:
            sentences.append(f"Lyapunov exponent: {self.exponent}, {self.exponent.verdict}.")
            sentences.append(chaos_note(self.result.rhythm, self.exponent))
        return " ".join(filter(None, sentences))

    def figures(self) -> list[Figure]:
        recipe = self.recipe
        if isinstance(recipe, Diagram):
            figure, size = diagram_figure(self.result, recipe.show), recipe.plan.size
            meta_of(figure)["partial"] = partial_text(size - len(self.result.finished), size)
            return [figure]
        traces = trace_figure(self.result, recipe.current, zoom_ms=panel_settings(recipe)["zoom"])
        return [traces, lissajous_figure(self.result)] if recipe.lissajous else [traces]

    @property
    def table_names(self) -> list[str]:
        if isinstance(self.recipe, Traces):
            return ["traces", "spikes"]
        return ["points", *["isis"] * (self.recipe.show == "isi")] if self.result.finished else []

    def tables(self) -> dict[str, Table]:
        if isinstance(self.recipe, Traces):
            return {
                "traces": shown_traces(self.result, self.recipe.current),
                "spikes": spike_table(self.result),
            }
        makers = {"points": point_table, "isis": isi_table}
        return {name: makers[name](self.result.finished) for name in self.table_names}


def compute_figure(number: int, floor_ms: float, engine: Engine) -> Iterator[Progress[list[Panel]]]:
    recipes = [recipe.at_floor(floor_ms) for recipe in FIGURES[number].panels]
    panels: list[Panel] = []
    for place, recipe in enumerate(recipes):
        if isinstance(recipe, Traces):
            sampling = screen_sampling(recipe.scenario, panel_settings(recipe)["zoom"])
            run = checked_run(recipe.scenario, engine, sampling)
            panels = [*panels, Panel(recipe, run)]
            if run.rhythm.frequency_ratio:  # both fire, so the paper says whether it is chaotic
                yield Progress(place + 0.5, len(recipes), panels)
                exponent = attractor_exponent(recipe.scenario, engine, _EXPONENT_MS)
                panels = [*panels[:place], Panel(recipe, run, exponent)]
            yield Progress(place + 1, len(recipes), panels)
            continue
        for progress in compute_study(recipe.plan, engine):
            panels = [*panels[:place], Panel(recipe, progress.result)]
            yield Progress(place + progress.done / progress.total, len(recipes), panels)
