"""The diagram that asks whether rebound makes a rhythm robust: equal noise, along the rebound conductance."""

from hco_core.base.errors import NotApplicable
from hco_core.model.scenario import Scenario, model_of
from hco_core.model.signals import is_noisy
from hco_core.sweeps.axes import Axis, check_axis_names
from hco_core.sweeps.plans import SweepPlan

_POINTS = 11


def robustness_plan(scenario: Scenario) -> SweepPlan:
    """From half the model's usual conductance to one and a half times it, or as far as the scenario's own."""
    model = model_of(scenario)
    if not (name := model.roles.slow_conductance):
        raise NotApplicable("a file does not say which conductance causes rebound: choose it in the diagram")
    check_axis_names(scenario, name)
    usual, own = model.parameters[name].default or 0, getattr(scenario, name)
    axis = Axis(name, min(usual / 2, own), max(1.5 * usual, own), _POINTS, model=scenario.model)
    return SweepPlan(scenario if is_noisy(scenario) else scenario.replace(noise=model.controls.noise), axis)
