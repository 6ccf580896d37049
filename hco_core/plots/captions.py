"""The values that a picture was drawn at: as a caption, and as the name of its file."""

from hco_core.formats.numbers import number_text
from hco_core.model.builtin import DEFAULT_MODEL
from hco_core.model.parameters import CURRENT, CURRENT_KEYS
from hco_core.model.scenario import Scenario, model_of, synapses_of
from hco_core.model.signals import unforced
from hco_core.model.starts import name_of_start
from hco_core.model.wiring import G_EL, Gap, Synapse
from hco_core.plots.forcing_captions import forcing_caption, forcing_values, signed
from hco_core.plots.style import Meta
from hco_core.sweeps.axes import axes_of, axis_value, neurons_needed
from hco_core.sweeps.wire_axes import WIRE_AXES

_KEYS_OF_AXIS = {"i_both": CURRENT_KEYS, "delta_i": ("i2",)}
_MOST_IN_A_NAME = 6
_MOST_PULSES = 3


def about(subject: str, scenario: Scenario, *varied: str, seeds: int = 0) -> Meta:
    """A figure's captions and file name. `varied` names the axes and settings that differ within it."""
    neurons, model, axes = scenario.neurons, model_of(scenario), axes_of(scenario.model)
    keys = [key for name in varied for key in _KEYS_OF_AXIS.get(name, (name,))]
    keys += [key for name in varied for key in model.aliases.get(name, ())]
    keys += [name for name in model.parameters if neurons_needed(model.name, name) > neurons]
    changed = [
        name for name, parameter in model.parameters.items() if getattr(scenario, name) != parameter.default
    ]
    stated = [
        name
        for name in dict.fromkeys(
            [*model.controls.sliders, *CURRENT_KEYS * ("i1" in model.controls.sliders), *changed]
        )
        if name not in keys
    ]
    values = {name: getattr(scenario, name) for name in stated}
    if "i_both" in varied and "delta_i" not in varied and neurons > 1:
        values["delta_i"] = axis_value(scenario, "delta_i")
    cited = values | {
        name: getattr(scenario, name) for name in model.controls.always_cited if name not in keys
    }
    other_model = [model] * (model.name != DEFAULT_MODEL)
    in_name = [f"{name}={number_text(value)}" for name, value in values.items()][:_MOST_IN_A_NAME]
    forcing = forcing_values(scenario, keys)
    size = {1: ["lone"], 2: []}.get(neurons, [f"{neurons}-neurons"])
    swept = {label for name in varied if name in WIRE_AXES for label in WIRE_AXES[name].labels_in(scenario)}
    return {
        "fileName": "_".join(
            [
                f"hco-{subject}",
                *(each.name.partition(":")[0] for each in other_model),
                *size,
                *in_name,
                *(f"{name}={text}" for name, text in forcing.items()),
            ]
        ),
        "brief": [
            *(f"{axes[name].symbol} = {signed(value)}" for name, value in values.items()),
            *(f"{name.replace('_', ' ')} = {text.replace('-', '−')}" for name, text in forcing.items()),
        ],
        "caption": [
            *(each.title for each in other_model),
            *{1: ["one neuron alone"], 2: []}.get(neurons, [f"{neurons} neurons"]),
            *(
                f"{axes[name].symbol} = {signed(value)} {axes[name].unit}".strip()
                for name, value in cited.items()
            ),
            *_offsets(scenario) * ("i_both" in varied),
            *_wires(scenario, swept),
            *[f"{model.units.amount(scenario.duration, 'ms')} a run"]
            * (bool(varied) and "duration" not in keys),
            *([] if "initial" in keys else _start_and_pulses(scenario)),
            *forcing_caption(scenario, keys, seeds),
            *[f"bursts parted at {model.units.amount(scenario.burst_pause, 'ms')}"]
            * bool(scenario.burst_pause),
        ],
        "varied": keys,
        "deltaI": values.get("delta_i"),
    }


def partial_text(missing: int, size: int) -> str:
    return f"Unfinished: {size - missing} of {size} points were computed." if missing else ""


def about_unforced(subject: str, scenario: Scenario) -> Meta:
    """For a picture that ignores the noise and the drives."""
    return about(subject, unforced(scenario))


def _offsets(scenario: Scenario) -> list[str]:
    offsets = {k: scenario.i1 - getattr(scenario, f"i{k}") for k in range(3, scenario.neurons + 1)}
    return [
        f"I_ext 1 − I_ext {k} = {signed(round(offset, 12))}{model_of(scenario).units.suffix(CURRENT)}"
        for k, offset in offsets.items()
    ]


def _wires(scenario: Scenario, swept: set[str]) -> list[str]:
    def value(wire: Synapse | Gap) -> str:
        return "varied" if wire.label in swept else number_text(wire[2])

    synapses = [
        f"{s.source} → {s.target}: weight {value(s)}"
        + ("" if s.e_syn is None else f" at {signed(s.e_syn)}{model_of(scenario).units.suffix('mV')}")
        for s in synapses_of(scenario)
    ]
    if scenario.synapses is None:
        synapses = ["all inhibit all"] * (scenario.neurons > 2)
    elif not synapses:
        synapses = ["no synapses"] * (scenario.neurons > 1)
    return [
        *synapses,
        *(
            f"g_el {gap.a}–{gap.b} = {value(gap)}{model_of(scenario).units.suffix(G_EL.unit)}"
            for gap in scenario.gaps
        ),
    ]


def _start_and_pulses(scenario: Scenario) -> list[str]:
    start = name_of_start(model_of(scenario), scenario.initial) or "custom"
    pulses = [
        f"{signed(p.amplitude)}{model_of(scenario).units.suffix(CURRENT)} into neuron {p.neuron} "
        f"from {p.start_ms:g} to {p.end_ms:g}{model_of(scenario).units.suffix('ms')}"
        for p in scenario.pulses
        if p.neuron <= scenario.neurons
    ]
    return [f"start: {start}", *(pulses if len(pulses) <= _MOST_PULSES else [f"{len(pulses)} pulses"])]
