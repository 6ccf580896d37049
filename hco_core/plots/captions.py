"""The values that a picture was drawn at: as a caption, and as the name of its file."""

from hco_core.formats.numbers import number_text
from hco_core.model.addresses import address_of, is_dotted, own_values, quantity_at
from hco_core.model.builtin import DEFAULT_MODEL
from hco_core.model.parameters import CURRENT, CURRENT_KEYS, Quantity
from hco_core.model.scenario import Scenario, circuit_of, model_of, steady_current, synapses_of
from hco_core.model.signals import unforced
from hco_core.model.starts import name_of_start
from hco_core.model.synapse_kinds import kind_named
from hco_core.model.ties import member_called, tie_quantity
from hco_core.model.wiring import DELAY, G_EL, Gap, Synapse
from hco_core.plots.forcing_captions import forcing_caption, forcing_values, signed
from hco_core.plots.style import Meta
from hco_core.sweeps.axes import axes_of, axis_value, neurons_needed
from hco_core.sweeps.wire_axes import WIRE_AXES

_KEYS_OF_AXIS = {"i_both": CURRENT_KEYS, "delta_i": ("i2",)}
_MOST_IN_A_NAME = 6
_MOST_PULSES, _MOST_LISTED = 3, 12


def about(subject: str, scenario: Scenario, *varied: str, seeds: int = 0) -> Meta:
    """A figure's captions and file name. `varied` names the axes and settings that differ within it."""
    neurons, model, axes = scenario.neurons, model_of(scenario), axes_of(scenario.model)
    keys = [key for name in varied for key in _KEYS_OF_AXIS.get(name, (name,))]
    keys += [key for name in varied for key in model.aliases.get(name, ())]
    keys += [name for name in model.parameters if neurons_needed(model.name, name) > neurons]
    keys += [key for key, cell in zip(CURRENT_KEYS, scenario.cells, strict=False) if cell.model != model.name]
    keys += [member_called(vars(scenario), name) for name in varied if is_dotted(name)]
    keys += [member for factors in scenario.tied.values() for member in factors]
    changed = [
        name for name, parameter in model.parameters.items() if getattr(scenario, name) != parameter.default
    ]
    stated = [
        name
        for name in dict.fromkeys(
            [*model.parameter_sliders, *CURRENT_KEYS * ("i1" in model.controls.sliders), *changed]
        )
        if name not in keys
    ]
    values = {name: getattr(scenario, name) for name in stated}
    if "i_both" in varied and "delta_i" not in varied and neurons > 1:
        values["delta_i"] = axis_value(scenario, "delta_i")
    cited = values | {
        name: getattr(scenario, name) for name in model.controls.always_cited if name not in keys
    }
    own = _own_values(scenario, keys)
    other_model = [model] * (model.name != DEFAULT_MODEL)
    numbers = values | {name: value for name, (_, value) in own.items()}
    in_name = [f"{name}={number_text(value)}" for name, value in numbers.items()][:_MOST_IN_A_NAME]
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
            *[f"{quantity.symbol} = {signed(value)}" for quantity, value in own.values()][:_MOST_IN_A_NAME],
            *(f"{name.replace('_', ' ')} = {text.replace('-', '−')}" for name, text in forcing.items()),
        ],
        "caption": [
            *(each.title for each in other_model),
            *{1: ["one neuron alone"], 2: []}.get(neurons, [f"{neurons} neurons"]),
            *(
                f"{axes[name].symbol} = {signed(value)} {axes[name].unit}".strip()
                for name, value in cited.items()
            ),
            *_cells(scenario),
            *_at_most(
                [f"{q.symbol} = {signed(x)} {q.unit}".strip() for q, x in own.values()],
                "values of single parts",
            ),
            *_offsets(scenario) * ("i_both" in varied),
            *_at_most(_wires(scenario, swept), "wires", scenario.neurons <= len(CURRENT_KEYS)),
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


def _own_values(scenario: Scenario, left_out: list[str]) -> dict[str, tuple[Quantity, float]]:
    """The delay, the ties, and what single cells and synapses have of their own."""
    fields, model = vars(scenario), model_of(scenario)
    found = {"delay": (model.units.range_of(DELAY), scenario.delay)} if scenario.delay else {}
    found |= {name: (tie_quantity(fields, name), fields[name]) for name in scenario.tied}
    varied = {str(address_of(fields, name)) if is_dotted(name) else name for name in left_out}
    for address, value in own_values(fields).items():
        if not address.is_a_word and str(address) not in varied:
            found[str(address)] = quantity_at(fields, address), value
    return {name: each for name, each in found.items() if name not in varied}


def _cells(scenario: Scenario) -> list[str]:
    """Those that have a name or another model."""
    circuit = circuit_of(scenario)
    texts = [
        f"{number} is {name or model.title}{f' ({model.title})' * bool(name and model is not circuit.model)}"
        for number, (name, model) in enumerate(zip(circuit.names, circuit.models, strict=True), 1)
        if name or model is not circuit.model
    ]
    return _at_most(texts, "cells with a name or another model")


def _at_most(texts: list[str], what: str, is_whole: bool = False) -> list[str]:
    """A long list is counted. The link in every export has all of it."""
    return texts if is_whole or len(texts) <= _MOST_LISTED else [f"{len(texts)} {what}"]


def partial_text(missing: int, size: int) -> str:
    return f"Unfinished: {size - missing} of {size} points were computed." if missing else ""


def about_unforced(subject: str, scenario: Scenario) -> Meta:
    """For a picture that ignores the noise and the drives."""
    return about(subject, unforced(scenario))


def _offsets(scenario: Scenario) -> list[str]:
    numbers = range(3, min(scenario.neurons, len(CURRENT_KEYS)) + 1)
    offsets = {k: steady_current(scenario, 0) - steady_current(scenario, k - 1) for k in numbers}
    return [
        f"I_ext 1 − I_ext {k} = {signed(round(offset, 12))}{model_of(scenario).units.suffix(CURRENT)}"
        for k, offset in offsets.items()
    ]


def _wires(scenario: Scenario, swept: set[str]) -> list[str]:
    def value(wire: Synapse | Gap) -> str:
        return "varied" if wire.label in swept else number_text(wire[2])

    synapses = [
        f"{s.source} → {s.target}: {f'{kind_named(s.kind).title}, ' if s.kind else ''}weight {value(s)}"
        + f" by {s.reads}" * bool(s.reads)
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
