"""The diagram along one parameter."""

import json

from dash import html

from components.common.panes import Caption, drawn_pane, how_to_read
from components.common.watch import Tool, drawn_note, job_for
from components.common.widgets import box, button, data, select
from components.hosting.config import Config
from components.hosting.jobs import JobSpec
from components.hosting.limits import check_plan
from components.hosting.web import Body
from components.panels import forced_meanings
from components.panels.forced_studies import looks, points_done, refusal_if_unforced, seeds_box
from hco_core.export.mechanism_tables import branch_table
from hco_core.export.tables import Table, isi_table, point_table
from hco_core.formats.links import drawn_settings, write_query
from hco_core.formats.settings import (
    Settings,
    axis_settings,
    plan_settings,
    seeds_for,
    settings_text,
    sweep_plan_of,
)
from hco_core.formats.stamps import stamp
from hco_core.mechanisms.diagram_with_branch import DiagramWithBranch
from hco_core.model.controls import Slider
from hco_core.model.definition import Model
from hco_core.model.forcing import NO_FORCING
from hco_core.model.from_file.controls import slider_around
from hco_core.model.from_file.survey import round_number
from hco_core.model.parameters import CURRENT_KEYS
from hco_core.model.registry import model_cache
from hco_core.model.scenario import Scenario, model_of, paced_ms
from hco_core.plots.diagrams import STACKED_VIEWS, VIEWS, diagram_figure, measures_for
from hco_core.sweeps.axes import FORCING_AXES, Axis, axes_of, axis_value, moved_to, neurons_needed
from hco_core.sweeps.study import Study
from hco_core.sweeps.wire_axes import WIRE_AXES

_LONE_POINTS, _LONE_MS = 221, 6000
_PERIODS_SHOWN = 3  # of an orbit that was clicked
_CARRY = {"same": "Same start", "up": "Carried up", "down": "Carried down", "both": "Both ways"}


def circuit_axes(model: Model) -> dict[str, str]:
    """The page offers these when the circuit has such a neuron or wire."""
    axes = axes_of(model.name).items()
    return {name: q.title for name, q in axes if name in WIRE_AXES or neurons_needed(model.name, name) > 2}


def axis_options(model: Model) -> dict[str, str]:
    """Noise and drive come after the sliders, and so before the long list of constants."""
    axes, of_circuits = axes_of(model.name), circuit_axes(model)
    first = [
        name
        for name in axes
        if name in (*model.controls.sliders, *model.aliases, "i1", "i2", "i_both", "delta_i")
    ]
    return {name: axes[name].title for name in (*first, *FORCING_AXES, *axes) if name not in of_circuits}


def round_time(scenario: Scenario, ms: float) -> float:
    """A file's whole run may be shorter than 1."""
    return round_number(ms, 4) if model_of(scenario).units.any_size else round(ms)


def delay_range(model: Model) -> tuple[float, float]:
    if slider := model.controls.sliders.get("delay"):
        return slider.start, slider.stretches[-1][0]
    return 0, round_number(model.duration_ms / 50, 1)


def _ranges_without_limits(model: Model) -> dict[str, tuple[float, float]]:
    """Its parameters may take any value, so their limits are no guide."""
    sliders: dict[str, Slider] = {name: slider_around(x.default or 0) for name, x in model.parameters.items()}
    sliders |= model.controls.sliders | model.controls.further_sliders
    ranges = {name: (slider.start, slider.stretches[-1][0]) for name, slider in sliders.items()}
    swing = (model.controls.bottom_mv, model.controls.top_mv)
    ranges |= {} if "v_active" in model.controls.sliders else {"v_active": swing}
    if model.has_own_synapses:
        return ranges
    (low, high), slow = model.controls.currents, round_number(100 * model.pace, 1)
    gaps, slope = round_number(0.02 * model.controls.gap_scale), ranges["syn_slope"][1]
    return (
        ranges
        | dict.fromkeys((*CURRENT_KEYS, "i_both", *model.aliases), (low, high))
        | {name: (0, gaps) if axis.key == "gaps" else (0, 2) for name, axis in WIRE_AXES.items()}
        | {"delta_i": (0, round_number((high - low) / 10)), "syn_threshold": swing}
        | {"e_syn": (min(swing[0], model.parameters["e_syn"].default or 0), swing[1])}
        | {"syn_slope": (round_number(slope / 20), slope), "syn_decay": (0, slow)}
        | {"syn_rise": (round_number(slow / 1000), round_number(slow / 10))}
        | {"delay": delay_range(model)}
    )


def _forcing_ranges(model: Model) -> dict[str, tuple[float, float]]:
    """The page puts the drive's period around the rhythm's own, once it knows that."""
    ranges = {
        "noise": (0, 4 * model.controls.noise),
        "noise_tau": (model.pace, 50 * model.pace),
        "drive_period": (model.duration_ms / 40, model.duration_ms / 5),
        "drive_amplitude": (0, 2 * model.controls.drive),
    }
    return {name: (round_number(low), round_number(high)) for name, (low, high) in ranges.items()}


@model_cache()
def usual_ranges(model: Model) -> dict[str, tuple[float, float]]:
    """What the range boxes are filled with when a parameter is chosen."""
    if model.units.any_size:
        return _ranges_without_limits(model) | _forcing_ranges(model)
    return (
        {name: (quantity.low, quantity.high) for name, quantity in axes_of(model.name).items()}
        | {name: (slider.start, slider.stretches[-1][0]) for name, slider in model.parameter_sliders.items()}
        | dict.fromkeys((*CURRENT_KEYS, "i_both"), model.controls.currents)
        | {
            name: (0, 0.02 * model.controls.gap_scale) if axis.key == "gaps" else (0, 2)
            for name, axis in WIRE_AXES.items()
        }
        | {"delta_i": (0, 0.3), "syn_rise": (0.1, 10), "syn_decay": (model.parameters["syn_decay"].low, 100)}
        | {"delay": delay_range(model)}
        | _forcing_ranges(model)
        | model.controls.ranges
    )


def suggested_values(model: Model, name: str) -> str:
    """What an overlay's box is filled with: for a constant, its default and a value to each side."""
    if model.units.any_size or name in (*FORCING_AXES, "delay"):
        low, high = usual_ranges(model)[name]
        inside = (round_number(low + share * (high - low), 3) for share in (0.25, 0.5, 0.75))
        return settings_text({"values": dict.fromkeys(inside)})["values"]
    usual: dict[str, tuple[float, ...]] = {
        key: (0, 0.002, 0.01) if axis.key == "gaps" else (0.5, 1, 2) for key, axis in WIRE_AXES.items()
    }
    usual |= {"delta_i": (0.05, 0.1, 0.2), "syn_decay": (1, 10, 100)}
    if not (values := model.controls.overlays.get(name) or usual.get(name)):
        default, quantity = axis_value(Scenario(model=model.name), name) or 0.0, axes_of(model.name)[name]
        below, above = (default - quantity.low) / 5, min(quantity.high - default, default - quantity.low) / 5
        values = (float(f"{default - below:.3g}"), default, float(f"{default + above:.3g}"))
    return settings_text({"values": dict.fromkeys(values)})["values"]


def _lone_shortcut(model: Model) -> html.Button:
    usual = Scenario(model=model.name)
    lone = axis_settings(Axis("i1", *model.controls.currents, _LONE_POINTS, model=model.name))
    lone |= {"neurons": 1, "synapses": None, "gaps": (), "pulses": (), "duration": paced_ms(usual, _LONE_MS)}
    lone |= {"show": "voltage", "initial": usual.initial, "overlay": "none", "carry": "same", "follow": False}
    lone |= NO_FORCING
    return button(
        "Equilibria of a lone neuron",
        "diagram-lone",
        "small simple-only",
        **data(settings=json.dumps(settings_text(lone, model))),
    )


def layout(model: Model) -> list:
    fields = [
        select("Against", "param", axis_options(model)),
        box("From", "start"),
        box("To", "stop"),
        select("Show", "show", {name: view.label for name, view in VIEWS.items()}),
        seeds_box("show"),
        box("Points", "points"),
        select("Spacing", "spacing", {"linear": "Even", "log": "Log"}),
        select("Each point", "carry", _CARRY, "A carried point starts where its neighbour ended"),
        select("Overlay", "overlay", {"none": "None", **axis_options(model)}),
        box("At", "values"),
        select(
            "Periodic orbit",
            "follow",
            {"0": "Left out", "1": "Followed"},
            "From the run that is on the screen",
        ),
    ]
    help_text = (
        "Each value of the parameter is one run. Click a point to see its traces; drag to zoom, "
        "double-click to zoom out. The strip at the bottom marks runs with nothing to plot. Terms: "
        "[interspike interval], [hysteresis], [Hopf], [fold], [bifurcation], [periodic orbit], [jitter], "
        "[survival], [entrainment]."
    )
    shortcut = None if model.has_own_synapses else _lone_shortcut(model)
    refine = button("Refine this range", "diagram-refine", hidden=True)
    caption = Caption("Diagram", "diagram", "It shows how the rhythm changes as one setting is turned up.")
    return drawn_pane("diagram", caption, [*fields, shortcut], how_to_read(help_text), refine)


def _job_spec(settings: Settings, config: Config) -> JobSpec:
    plan, measures = sweep_plan_of(settings), measures_for(settings["show"])
    if refused := refusal_if_unforced(plan, settings["show"]):
        return refused
    check_plan(config, plan, measures["with_exponents"], seeds_for(settings, "show"))
    follows = settings["follow"] and settings["show"] not in STACKED_VIEWS
    return job_for("diagram", settings, **{"most_work_s": config.max_work} if follows else {})


def _render(study: Study, settings: Settings) -> Body:
    plan, show = study.plan, settings["show"]
    figure = diagram_figure(study, show)
    note = drawn_note(figure, points_done(study, seeds_for(settings, "show")), plan.scenario)
    drawn = drawn_settings(plan)
    if isinstance(study, DiagramWithBranch):
        following = {key: settings[key] for key in ("follow", "orbit_ms")}
        drawn |= following | {"diagram": write_query(plan_settings(plan) | following)}
        note = f"{study.summary} {note}".strip()
    return {
        "figure": figure,
        "axes": [plan.axis.name],
        "grid": plan.axis.values,
        "meaning": forced_meanings.of_study(study, show, settings["seeds"]),
        "note": note,
        "stamp": stamp(drawn | looks(settings, "show")),
    }


def view_at(study: Study, cell: int) -> Settings | None:
    orbits = study.branch.points if isinstance(study, DiagramWithBranch) and study.branch else []
    if 0 <= cell - study.plan.size < len(orbits):
        orbit = orbits[cell - study.plan.size]
        shown_ms = round_time(orbit.scenario, _PERIODS_SHOWN * orbit.period_ms)
        scenario = orbit.scenario.replace(duration=max(orbit.scenario.duration, shown_ms))
        return vars(scenario) | {"orbit_ms": orbit.period_ms, "zoom": (0, shown_ms)}
    if not 0 <= cell < study.plan.size:
        return None
    if point := study.points[cell]:
        return vars(point.scenario)
    values, direction = study.plan.cells()[cell]
    return vars(moved_to(study.plan.scenario, values)) if direction == "same" else None


def _tables(study: Study) -> dict[str, Table]:
    tables = {"isis": isi_table(points), "points": point_table(points)} if (points := study.finished) else {}
    if isinstance(study, DiagramWithBranch) and study.branch and study.branch.points:
        tables["orbits"] = branch_table(study.branch)
    return tables


TOOL = Tool(_job_spec, _render, view_at, _tables)
