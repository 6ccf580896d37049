"""Every tool on every built-in model and shipped example, with and without noise and a drive."""

import warnings

import pytest

import hco_core as hco
from hco_core.model.builtin import BUILT_IN
from tests.rig import ROOT

pytestmark = pytest.mark.slow
EXAMPLES = {"rebound-cell": None, "two-relaxation-cells": "x1,x2"}
# A parameter with a narrow range about its value, and a small current.
NEAR = {
    "nagornov": ("g", 0.2, 0.202, 0.02),
    "wang-rinzel": ("g", 0.3, 0.302, 0.02),
    "morris-lecar": ("g", 0.01, 0.0101, 0.005),
    "matveev": ("g_ca", 1.38, 1.381, 0.05),
    "rebound-cell": ("gca", 0.3, 0.302, 0.02),
    "two-relaxation-cells": ("eps", 0.04, 0.0401, 0.005),
}
TOOLS = {
    "simulate": lambda scenario, axis: hco.simulate(scenario),
    "sweep": lambda scenario, axis: hco.sweep(scenario, *axis, 2),
    "map": lambda scenario, axis: hco.parameter_map(scenario, axis, ("noise", 0, 1e-3), 2),
    "lag map": lambda scenario, axis: hco.phase_lag_map(scenario, 3, cycles=10),
    "lyapunov": lambda scenario, axis: hco.lyapunov(scenario, measure_ms=scenario.duration),
    "equilibria": lambda scenario, axis: hco.equilibria(scenario),
    "equilibria along": lambda scenario, axis: hco.follow_equilibria(scenario, *axis),
    "dissect": lambda scenario, axis: hco.dissect(scenario),
    "handover": lambda scenario, axis: hco.handover(scenario),
    "phase response": lambda scenario, axis: hco.phase_response(scenario, phases=4),
    "drift": lambda scenario, axis: hco.lag_drift(scenario),
    "orbit": lambda scenario, axis: hco.periodic_orbit(scenario),
    "branch": lambda scenario, axis: hco.follow_orbit(scenario, *axis),
    "ensemble": lambda scenario, axis: hco.ensemble(scenario, 3),
    "tongues": lambda scenario, axis: hco.arnold_tongues(scenario, 2),
}
_RESTS_ALONE = {"drift": "needs two neurons that each fire regularly alone"}
REFUSED = {
    **dict.fromkeys(("wang-rinzel", "morris-lecar", "rebound-cell"), _RESTS_ALONE),
    "two-relaxation-cells": dict.fromkeys(("equilibria", "dissect", "handover", "drift"), "wires of its own"),
}


def pair_of(name):
    if name == "nagornov":  # spiking neurons, whose orbit is quickly found
        return hco.Scenario(i1=5, i2=4.98, g=0.2, g_ca=1, duration=1500)
    if name in BUILT_IN:
        return hco.Scenario(model=name)
    model = hco.load_model(ROOT / "examples" / f"{name}.ode", voltage=EXAMPLES[name])
    return hco.Scenario(
        model=model, **({} if EXAMPLES[name] else model.controls.examples["half-center"].changes)
    )


def test_no_model_or_example_is_left_out():
    assert set(NEAR) == {*BUILT_IN, *(path.stem for path in (ROOT / "examples").glob("*.ode"))}


@pytest.mark.parametrize("forcing", ["none", "noise", "drive"])
@pytest.mark.parametrize("name", NEAR)
def test_each_tool_gives_a_result_or_says_why_not(name, forcing):
    *axis, current = NEAR[name]
    scenario = pair_of(name)
    period_ms = hco.simulate(scenario).rhythm.period_ms
    changes = {"noise": {"noise": current}, "drive": {"drives": [(1, period_ms, current)]}}
    scenario, refusals = scenario.replace(**changes.get(forcing, {})), {}
    for tool, compute in TOOLS.items():
        try:
            with warnings.catch_warnings(action="ignore", category=UserWarning):
                result = compute(scenario, tuple(axis))
        except hco.InputError as error:
            refusals[tool] = str(error)
            continue
        assert "nan" not in repr(result).split(), tool
        assert result.plot().data and len(result.to_frame()), tool
    assert refusals.keys() == REFUSED.get(name, {}).keys()
    assert all(REFUSED[name][tool] in reason for tool, reason in refusals.items()), refusals
