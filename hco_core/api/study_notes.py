"""What the caller of a sweep or a map should know of its noise and drives."""

from hco_core.model.signals import ignored_note, is_noisy
from hco_core.plots.forcing_captions import most_forced
from hco_core.sweeps.plans import MapPlan, SweepPlan


def study_notes(plan: SweepPlan | MapPlan, lyapunov: bool, handover: bool, seeds: int) -> list[str]:
    """Each begins with the option that it is about."""
    scenario = most_forced(plan)
    notes = {
        "lyapunov": lyapunov and ignored_note(scenario, keeps_drives=True),
        "handover": handover and ignored_note(scenario),
        "seeds": seeds > 0 and not is_noisy(scenario) and "There is no noise, so all give the same run.",
    }
    return [f"{option}: {note}" for option, note in notes.items() if note]
