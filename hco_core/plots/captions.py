"""The values that a picture was drawn at: as a caption, and as the name of its file."""

from typing import Any

from hco_core.formats.numbers import number_text
from hco_core.model.parameters import CURRENT, PARAMETERS
from hco_core.model.state import STARTS
from hco_core.scenario import SCENARIO_FIELDS, Scenario
from hco_core.sweeps.axes import AXES, ONLY_IN_A_PAIR, axis_value

_SLIDERS = ("g", "g_ca", "i1", "i2")
_KEYS_OF_AXIS = {"i_both": ("i1", "i2"), "delta_i": ("i2",)}
_MOST_IN_A_NAME = 6
_MOST_PULSES = 3


def about(subject: str, scenario: Scenario, *varied: str) -> dict[str, Any]:
    """For a figure's `meta`. `varied` names the axes and settings that differ within the picture."""
    keys = [key for name in varied for key in _KEYS_OF_AXIS.get(name, (name,))]
    keys += ONLY_IN_A_PAIR if scenario.neurons == 1 else ()
    changed = [name for name in PARAMETERS if getattr(scenario, name) != SCENARIO_FIELDS[name]]
    stated = [name for name in dict.fromkeys([*_SLIDERS, *changed]) if name not in keys]
    stated += ["delta_i"] * ("i_both" in varied and "delta_i" not in varied and scenario.neurons == 2)
    # The floor of τ_h is the one constant that departs from the paper, so a caption always has it.
    cited = dict.fromkeys([*stated, *["tau_h_floor"] * ("tau_h_floor" not in keys)])
    in_name = [f"{name}={number_text(axis_value(scenario, name))}" for name in stated[:_MOST_IN_A_NAME]]
    return {
        "fileName": "_".join([f"hco-{subject}", *["lone"] * (scenario.neurons == 1), *in_name]),
        "brief": [_equation(scenario, name) for name in stated],
        "caption": [
            *["one neuron alone"] * (scenario.neurons == 1),
            *(f"{_equation(scenario, name)} {AXES[name].unit}".strip() for name in cited),
            *[f"{scenario.duration:g} ms a run"] * (bool(varied) and "duration" not in keys),
            *([] if "initial" in keys else _start_and_pulses(scenario)),
        ],
        "varied": keys,
        "deltaI": axis_value(scenario, "delta_i") if "delta_i" in stated else None,
    }


def _equation(scenario: Scenario, name: str) -> str:
    return f"{AXES[name].symbol} = {_signed(axis_value(scenario, name))}"


def _signed(number: float) -> str:
    return number_text(number).replace("-", "−")


def _start_and_pulses(scenario: Scenario) -> list[str]:
    start = next((name for name, state in STARTS.items() if state == scenario.initial), "custom")
    pulses = [
        f"{_signed(p.amplitude)} {CURRENT} into neuron {p.neuron} from {p.start_ms:g} to {p.end_ms:g} ms"
        for p in scenario.pulses
        if p.neuron <= scenario.neurons
    ]
    return [f"start: {start}", *(pulses if len(pulses) <= _MOST_PULSES else [f"{len(pulses)} pulses"])]
