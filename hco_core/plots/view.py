"""The figures of one run, as a view's settings ask for them."""

from collections.abc import Callable

from hco_core.analysis.nullclines import has_a_phase_plane
from hco_core.formats.settings import Settings, scenario_of
from hco_core.model.definition import Model
from hco_core.model.scenario import Scenario, model_of
from hco_core.plots.cycle import cycle_figure, cycle_window_ms
from hco_core.plots.gait import gait_figure
from hco_core.plots.phase_plane import phase_plane_figure, plane_model
from hco_core.plots.ranges import ranges_figure
from hco_core.plots.recurrence import return_map_figure
from hco_core.plots.style import Figure, meta_of
from hco_core.plots.traces import FAST_CURRENTS, lissajous_figure, screen_sampling, trace_figure
from hco_core.runs.cycle import last_cycle
from hco_core.runs.run import Run
from hco_core.solver.single import Sampling

Runner = Callable[[Scenario, Sampling], Run]
_WHOLE_SAMPLES, _FINEST_MS = 60_000, 0.05


def has_the_picture(model: Model, tool: str) -> bool:
    """Only some models have a phase plane, or ranges from real animals."""
    if tool == "ranges":
        return bool(model.animal and model.animal.ranges)
    return tool != "plane" or has_a_phase_plane(model)


def run_behind(settings: Settings, whole: bool = False) -> tuple[Scenario, Sampling]:
    """`whole` samples all of the run finely, so that it can be zoomed without the solver."""
    scenario = scenario_of(settings)
    spacing_ms = max(scenario.duration / _WHOLE_SAMPLES, _FINEST_MS) if whole else float("inf")
    on_screen = screen_sampling(scenario, settings["zoom"], settings["current"])
    return scenario, tuple((at_ms, min(step_ms, spacing_ms)) for at_ms, step_ms in on_screen)


def run_figures(settings: Settings, runner: Runner, whole: bool = False) -> tuple[Run, dict[str, Figure]]:
    """By graph id."""
    scenario, sampling = run_behind(settings, whole)
    run = runner(scenario, sampling)
    if settings["cycle"] and (timing := last_cycle(run)):
        zoomed = runner(*run_behind(settings | {"zoom": cycle_window_ms(timing)}, whole))
        traces = cycle_figure(zoomed, timing, settings["current"], whole)
    else:
        traces = trace_figure(
            run, settings["current"], settings["h_scale"], settings["zoom"], whole, settings["traces"]
        )
    figures = {"voltage": traces}
    if settings["compare"] and scenario.pulses and "story" not in meta_of(traces):
        unkicked = runner(scenario.replace(pulses=()), sampling)
        figures["unkicked"] = trace_figure(
            unkicked, settings["current"], settings["h_scale"], settings["zoom"], whole, settings["traces"]
        )
    if scenario.neurons <= 2:
        thins = settings["current"] in FAST_CURRENTS and not whole
        figures["lissajous"] = lissajous_figure(run, settings["h_scale"], thins)
    if scenario.neurons > 2 or settings["page"] == "circuits" or model_of(scenario).animal:
        figures["gait"] = gait_figure(run)
    if has_the_picture(model_of(scenario), "ranges"):
        figures["ranges"] = ranges_figure(run)
    if plane_model(scenario):
        figures["plane"] = phase_plane_figure(run)
    if settings["tool"] == "returns":
        figures["returns"] = return_map_figure(run)
    return run, figures
