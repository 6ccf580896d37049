"""The map over two parameters."""

from collections import Counter

from components.common.panes import Caption, drawn_pane, how_to_read
from components.common.watch import Tool, drawn_note, job_for
from components.common.widgets import box, select
from components.hosting.config import Config
from components.hosting.jobs import JobSpec, refusal
from components.hosting.limits import check_plan
from components.hosting.web import Body
from components.panels import forced_meanings
from components.panels.diagram import axis_options, view_at
from components.panels.forced_studies import looks, points_done, refusal_if_unforced, seeds_box
from hco_core.analysis.rhythm import ANTIPHASE_BURSTING
from hco_core.export.tables import point_table
from hco_core.formats.links import drawn_settings
from hco_core.formats.settings import Settings, map_plan_of, model_in, seeds_for
from hco_core.formats.stamps import stamp
from hco_core.model.definition import Model
from hco_core.model.scenario import model_of
from hco_core.paper.presets import PRESETS, presets_for
from hco_core.plots.maps import COLOURINGS, map_figure
from hco_core.sweeps.axes import axes_of, neurons_needed
from hco_core.sweeps.study import Study


def layout(model: Model) -> list:
    fields = [
        field
        for key, label in (("x", "Across"), ("y", "Up"))
        for field in (
            select(label, key, axis_options(model)),
            box("From", f"{key}_start"),
            box("To", f"{key}_stop"),
        )
    ]
    fields += [box("Points a side", "size"), select("Colour", "colour", COLOURINGS), seeds_box("colour")]
    help_text = "Each cell is one run from the same start; click one to see its traces. "
    help_text += "With noise, [jitter] and [survival] come from many seeds, and a click shows the first."
    if "bursters" in presets_for(model, PRESETS):
        help_text += " For the tongues of [locking], choose Two bursters and draw its map."
    caption = Caption("Map", "map", "It shows which rhythm each combination of two settings gives.")
    return drawn_pane("map", caption, fields, how_to_read(help_text))


def _job_spec(settings: Settings, config: Config) -> JobSpec:
    model = model_in(settings)
    if model.usual_neurons == settings["neurons"] == 1:
        for name in (settings[side] for side in "xy" if neurons_needed(model.name, settings[side]) > 1):
            # A file's cell starts alone, but its usual map is the pair's, which the page then offers.
            symbol = axes_of(model.name)[name].symbol
            return refusal(f"{symbol} has no effect on a lone neuron: make it a pair, or vary something else")
    plan, seeds = map_plan_of(settings), seeds_for(settings, "colour")
    if refused := refusal_if_unforced(plan, settings["colour"]):
        return refused
    check_plan(config, plan, seeds=seeds)
    return job_for("map", settings)


def _rebound_effect(study: Study) -> str:
    """The paper's conclusion, read off a finished map that has g_Ca on one side."""
    points = study.finished
    side = next((axis for axis in (study.plan.x, study.plan.y) if axis.name == "g_ca"), None)
    is_papers_circuit = study.plan.scenario.neurons > 1 and bool(
        presets_for(model_of(study.plan.scenario), PRESETS)
    )
    if side is None or len(points) < study.plan.size or not is_papers_circuit:
        return ""
    antiphase = Counter(point.values["g_ca"] for point in points if point.regime == ANTIPHASE_BURSTING)
    chosen = (side.values[0], side.values[side.count // 2], side.values[-1])
    shares = [f"{antiphase[g_ca] / side.count:.0%} at {g_ca:.3g}" for g_ca in chosen]
    return f" Share of antiphase bursting by g_Ca: {', '.join(shares)}."


def _render(study: Study, settings: Settings) -> Body:
    plan, colour = study.plan, settings["colour"]
    figure, done = (
        map_figure(study, colour, with_preview=True),
        points_done(study, seeds_for(settings, "colour")),
    )
    return {
        "figure": figure,
        "axes": [plan.x.name, plan.y.name],
        "meaning": forced_meanings.of_study(study, colour, settings["seeds"]),
        "note": drawn_note(figure, done, plan.scenario)
        + _rebound_effect(study) * (colour not in forced_meanings.VIEWS),
        "stamp": stamp(drawn_settings(plan) | looks(settings, "colour")),
    }


TOOL = Tool(
    _job_spec,
    _render,
    view_at,
    lambda study: {"points": point_table(study.finished)} if study.finished else {},
)
