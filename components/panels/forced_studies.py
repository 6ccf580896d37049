"""What the diagram and the map share when they show the effect of noise or a drive."""

from dash import html

from components.common.widgets import data, labelled, text_box
from components.hosting.jobs import JobSpec, Remedy, refusal
from hco_core.formats.fields import OVER_SEEDS
from hco_core.formats.settings import Settings, seeds_for, settings_text
from hco_core.model.scenario import model_of
from hco_core.model.signals import acting_drives, is_noisy
from hco_core.plots.forcing_captions import most_forced
from hco_core.sweeps.plans import MapPlan, SweepPlan
from hco_core.sweeps.study import Point, Study


def seeds_box(key: str) -> html.Div:
    """It shows only while this key, show or colour, asks for seeds."""
    name = f"{key}-seeds"
    hint = "Runs at each point, each with other noise"
    field = labelled("Seeds", f"{name}-box", text_box(name, **data(key="seeds")), hint)
    return html.Div(field, hidden=True, **data(when=f"{key}={','.join(OVER_SEEDS)}"))


def refusal_if_unforced(plan: SweepPlan | MapPlan, view: str) -> JobSpec | None:
    """For a value of show or colour that needs noise or a drive, if these runs have none."""
    if view == "entrainment" and not acting_drives(most_forced(plan)):
        return refusal(
            "these runs have no drive to be entrained by: add one under More settings, and draw again"
        )
    if view not in OVER_SEEDS or is_noisy(most_forced(plan)):
        return None
    model = model_of(plan.scenario)
    return refusal(
        "these runs have no noise, so every seed would give the same one. Noise is under More settings",
        Remedy("Draw it with noise", settings_text({"noise": model.controls.noise}, model)),
    )


def looks(settings: Settings, key: str) -> Settings:
    """The keys that a picture's link needs besides its plan."""
    return {key: settings[key]} | ({"seeds": seeds} if (seeds := seeds_for(settings, key)) else {})


def summed_up(study: Study, seeds: int) -> list[Point]:
    """Those that have had all their seeds, or that the solver fails on."""
    return [p for p in study.finished if (p.ensemble.seeds >= seeds if p.ensemble else p.error)]


def points_done(study: Study, seeds: int) -> str:
    if not seeds:
        return f"{len(study.measured.finished)} of {study.plan.size} points"
    whole = len(summed_up(study, seeds))
    return f"{whole} of {study.plan.size} points, with {seeds} seed{'s' * (seeds > 1)} each"
