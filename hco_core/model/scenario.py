"""Everything that decides a run."""

import dataclasses
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple, Unpack, overload

import numpy as np

from hco_core.base.errors import InputError, NotApplicable
from hco_core.model.addresses import address_of, is_dotted, own_values, value_at
from hco_core.model.builtin import BUILT_IN, DEFAULT_MODEL
from hco_core.model.builtin.nagornov.parameters import PARAMETERS, Parameters
from hco_core.model.builtin_synapses import BUILT_IN_KINDS
from hco_core.model.cells import STEADY_CURRENT, as_a_neuron
from hco_core.model.changes import Changes, lists_its_changes
from hco_core.model.circuit import Circuit, synapses_in
from hco_core.model.circuit_checks import check_circuit, listed_cells
from hco_core.model.definition import Model, Need, Scales
from hco_core.model.equations import Equations
from hco_core.model.forcing import (
    FORCING_KEYS,
    NO_FORCING,
    Drive,
    checked_drives,
    checked_seed,
    forced_steps_per_ms,
    forcing_quantities,
    stray_drives,
    too_fine,
)
from hco_core.model.frozen import NOTHING
from hco_core.model.names import name_key
from hco_core.model.neuron import Neuron
from hco_core.model.parameters import (
    CURRENT,
    CURRENT_KEYS,
    DURATION,
    NeuronConstants,
    Quantity,
    checked_neuron,
    quoted,
    rows_of,
    unknown_name,
)
from hco_core.model.registry import model_cache, model_called, model_from
from hco_core.model.starts import name_of_start, named_start
from hco_core.model.ties import checked_tie_name
from hco_core.model.wiring import (
    DELAY,
    Gap,
    Synapse,
    Wiring,
    neurons_text,
)

MAX_PULSES = 50
_USUAL_STEPS_PER_MS = 5  # of the default pair
_WIRES_LIKE_A_PAIR = 16
_USUAL = BUILT_IN[DEFAULT_MODEL]
_USUAL_CIRCUIT: dict[str, Any] = {"pulses": (), "neurons": 2, "synapses": None, "gaps": ()}


class Pulse(NamedTuple):
    """A current added to I_ext of a neuron for a while. A negative amplitude hyperpolarizes."""

    neuron: int
    start_ms: float
    length_ms: float
    amplitude: float

    @property
    def end_ms(self) -> float:
        return self.start_ms + self.length_ms


BURST_PAUSE = Quantity(
    "Burst pause", "ms", 0, DURATION.high, "A longer gap parts two bursts; at 0 it is found from the run"
)
PULSE_QUANTITIES = {
    "start_ms": Quantity("pulse start", "ms", 0, DURATION.high),
    "length_ms": Quantity("pulse length", "ms", 0.001, DURATION.high),
    "amplitude": Quantity("pulse amplitude", CURRENT, -50, 50),
}


def _checked_pulse(model: Model, pulse: Any) -> Pulse:
    if not isinstance(pulse, tuple | list) or len(pulse) != len(Pulse._fields):
        raise InputError(f"a pulse has four parts (neuron, start, length, amplitude), not {quoted(pulse)}")
    neuron, *numbers = pulse
    neuron = checked_neuron("pulse neuron", neuron)
    quantities = zip(map(model.units.range_of, PULSE_QUANTITIES.values()), numbers, strict=True)
    return Pulse(neuron, *(quantity.check(quantity.symbol, number) for quantity, number in quantities))


def checked_pulses(model: Model, pulses: Any) -> tuple[Pulse, ...]:
    if len(pulses := rows_of("pulses", pulses)) > MAX_PULSES:
        raise InputError(f"at most {MAX_PULSES} pulses are allowed, not {len(pulses)}")
    return tuple(_checked_pulse(model, pulse) for pulse in pulses)


def stray_pulses(pulses: Iterable[Pulse], neurons: int) -> dict[Pulse, str]:
    """Those into a neuron that is not there, each with a message. A lone neuron may keep its partner's."""
    among = "1 or 2" if neurons <= 2 else f"1 to {neurons}"
    return {
        pulse: f"pulse neuron must be {among}, not {pulse.neuron}: {neurons_text(neurons)}"
        for pulse in pulses
        if pulse.neuron > max(neurons, 2)
    }


@model_cache()
def defaults_of(model: Model) -> dict[str, Any]:
    """Every field of its usual scenario."""
    return {
        **{name: parameter.default for name, parameter in model.parameters.items()},
        "duration": model.duration_ms,
        "initial": named_start(model, model.usual_start, model.usual_neurons),
        **_USUAL_CIRCUIT,
        "neurons": model.usual_neurons,
        **NO_FORCING,
        "burst_pause": 0.0,
        "cells": (),
        "delay": 0.0,
        "tied": NOTHING,
        "model": model.name,
    }


def quantities_of(model: Model) -> dict[str, Quantity]:
    return {
        **model.parameters,
        "duration": model.duration,
        **forcing_quantities(model),
        "burst_pause": model.units.range_of(BURST_PAUSE),
        "delay": model.units.range_of(DELAY),
    }


def unknown_parameter(model: Model, name: str, known: Iterable[str], kind: str = "parameter") -> InputError:
    """It may be a slip of the pen, or belong to another model."""
    if (
        model.has_own_synapses
        and name in _USUAL.parameters
        and all(name in x.parameters for x in BUILT_IN.values())
    ):
        return InputError(f"{name} is for a cell that is wired here, and {model.title} is a whole circuit")
    if model.has_gates and (owners := [x.name for x in BUILT_IN.values() if name in x.parameters]):
        return InputError(
            f"the model {model.name} has no {name}, which is a parameter of {', '.join(owners)}"
        )
    return unknown_name(kind, name, known)


class _UnknownKeyword(InputError, TypeError):
    """Python's own error for one is a TypeError."""


def with_aliases(model: Model, values: Mapping[str, Any]) -> dict[str, Any]:
    """A file's injected current sets that of every neuron, unless that is given too."""
    implied = {key: values[name] for name, keys in model.aliases.items() if name in values for key in keys}
    return implied | {name: value for name, value in values.items() if name not in model.aliases}


def kept_for(model: Model, former: Model, values: Mapping[str, Any]) -> dict[str, Any]:
    """What a change of model keeps of a scenario: its pulses, noise and drives, and a chosen circuit."""
    usual, keys = defaults_of(former), ("pulses",) if model.has_own_synapses else _USUAL_CIRCUIT
    return {key: values[key] for key in (*keys, *FORCING_KEYS) if values.get(key, usual[key]) != usual[key]}


def misfits_of_a_circuit(model: Model, values: Mapping[str, Any]) -> dict[str, str]:
    """By key, a message for each attempt to wire a file that is a whole circuit."""
    usual = defaults_of(model)
    return {
        key: f"{key} cannot be changed: {model.title} is a whole circuit of {model.usual_neurons} neurons"
        for key in ("neurons", "synapses", "gaps", "cells", "delay")
        if model.has_own_synapses and values[key] != usual[key]
    }


def model_for(fields: Mapping[str, Any], present: Model | None = None) -> Model:
    """The one that is stated. Otherwise the present one, unless no cell has it: then the first cell's."""
    if "model" in fields:
        return model_from(fields["model"])
    cells, usual = map(as_a_neuron, listed_cells(fields.get("cells"))), present or _USUAL
    models = [usual if x.model is None else model_from(x.model) for x in cells if isinstance(x, Neuron)]
    return models[0] if models and present not in models else usual


def _flattened(model: Model, fields: Mapping[str, Any], tied: Any) -> dict[str, Any]:
    """With the items of `parameters` as keywords. A keyword of the same name wins."""
    given, known = dict(fields), defaults_of(model)
    named = given.pop("parameters", None)
    if not isinstance(named := {} if named is None else named, Mapping):
        raise InputError(f"parameters must be a dictionary such as {{'g': 0.5}}, not {quoted(named)}")
    tied = given.get("tied", tied)
    ties = [checked_tie_name(model, name) for name in tied] if isinstance(tied, Mapping) else []

    def key_of(name: str) -> str:
        return name if is_dotted(name) else name.lower() if name.lower() in ties else model.key_of(name)

    named = with_aliases(model, {key_of(str(name)): value for name, value in named.items()})
    for name in named.keys() - {*model.parameters, *ties, "delay"}:
        if not is_dotted(name):
            raise unknown_parameter(model, name, [*model.parameters, *model.aliases, *ties, "delay"])
    given = with_aliases(model, {name if name in known else key_of(name): x for name, x in given.items()})
    for name in given.keys() - known.keys():
        # `dataclasses.replace` passes None for each parameter of the default model.
        if not (is_dotted(name) or name in ties) and (given.pop(name) is not None or name not in PARAMETERS):
            raise _UnknownKeyword(*unknown_parameter(model, name, [*known, *ties]).args)
    return {**named, **given}


@dataclass(frozen=True, kw_only=True, init=False, eq=False, repr=False)
class Scenario(Parameters):
    """A model and its parameters, the circuit, pulses, start and duration in ms. Checked when made.

    Each parameter of the model is a keyword and an attribute. What is not given has the model's default.
    `model` is the name of a built-in model, the path of an .ode file, or what `load_model` returns.
    `initial` is the variables of each neuron, such as another run's `final_state`, or the name of a start.
    With `neurons=1`, neuron 1 runs alone. With `synapses=None`, every neuron inhibits every other.
    `noise` is the standard deviation of each neuron's noisy current, and `drives` are sinusoidal ones.
    `burst_pause`, if above 0, is the gap that parts two bursts, in place of the one found from the run.
    `cells` gives each neuron a model, a name and parameters of its own, and `delay` is that of every synapse.
    A dotted name in `parameters`, such as n2.g_ca or syn1.delay, reaches one cell or wire.
    `tied` makes new parameters, each of which sets several others to a factor times its value.
    """

    duration: float = _USUAL.duration_ms
    initial: tuple[float, ...] | str = named_start(_USUAL, _USUAL.usual_start)
    pulses: tuple[Pulse, ...] = ()
    neurons: int = 2
    synapses: tuple[Synapse, ...] | None = None
    gaps: tuple[Gap, ...] = ()
    noise: float = NO_FORCING["noise"]
    noise_tau: float = NO_FORCING["noise_tau"]
    noise_seed: int = NO_FORCING["noise_seed"]
    drives: tuple[Drive, ...] = ()
    signal_start: float = NO_FORCING["signal_start"]
    burst_pause: float = 0.0
    cells: tuple[Neuron, ...] = ()
    delay: float = 0.0
    tied: Mapping[str, Mapping[str, float]] = NOTHING
    model: str = DEFAULT_MODEL
    parameters: Mapping[str, float | None] = dataclasses.field(default_factory=dict)

    @lists_its_changes
    def __init__(self, **fields: Unpack[Changes]) -> None:
        model = model_for(fields)
        self._become(model, defaults_of(model), _flattened(model, fields, NOTHING))

    def _become(self, model: Model, checked: Mapping[str, Any], changes: Mapping[str, Any]) -> None:
        values = vars(self)
        values.update(checked)
        if "tied" in changes:  # a tie that stays keeps its value, unless that is given too
            for name in checked["tied"].keys() - (
                changes["tied"] if isinstance(changes["tied"], Mapping) else ()
            ):
                del values[name]
        for name, value in changes.items():
            parameter = model.parameters.get(name)
            if parameter and (value is not None or parameter.default is not None):
                values[name] = parameter.check(name, value)
            elif not is_dotted(name):
                values[name] = value
        if model.has_own_synapses:
            listed = {key: tuple(rows_of(key, values[key] or ())) for key in ("cells", "gaps")}
            for problem in misfits_of_a_circuit(model, values | listed).values():
                raise InputError(problem)
        values.update(
            model=model.name,
            duration=model.duration.check("duration", self.duration),
            burst_pause=model.units.range_of(BURST_PAUSE).check("burst_pause", self.burst_pause),
            delay=model.units.range_of(DELAY).check("delay", self.delay),
            pulses=checked_pulses(model, self.pulses),
        )
        if changes.keys() & FORCING_KEYS or not NO_FORCING.items() <= values.items():
            self._check_forcing(model)
        check_circuit(model, values, checked, changes)
        misfits = stray_pulses(self.pulses, self.neurons), stray_drives(self.drives, self.neurons)
        for problem in (problem for each in misfits for problem in each.values()):
            raise InputError(problem)

    def _check_forcing(self, model: Model) -> None:
        values = vars(self)
        values.update(
            {key: quantity.check(key, values[key]) for key, quantity in forcing_quantities(model).items()},
            noise_seed=checked_seed(self.noise_seed),
            drives=checked_drives(model, rows_of("drives", self.drives)),
        )
        for problem in too_fine(values).values():
            raise InputError(problem)

    @overload
    def replace(self, **changes: Unpack[Changes]) -> "Scenario": ...
    @overload
    def replace(self, **changes: Any) -> "Scenario": ...  # for a dict of them
    def replace(self, **changes: Any) -> "Scenario":
        """A copy with these fields changed. Another model keeps only the circuit and what is injected."""
        model = model_for(changes, model_of(self)) if changes.keys() & {"model", "cells"} else model_of(self)
        kept = vars(self)
        if model.name != self.model:
            kept = defaults_of(model) | kept_for(model, model_of(self), kept)
        copy = object.__new__(type(self))
        copy._become(model, kept, _flattened(model, changes, kept["tied"]))
        return copy

    def of_neuron(self, index: int) -> NeuronConstants:
        """The constants that a neuron sees. Neuron 1 has index 0."""
        if index >= self.neurons and not self.cells:  # those that it would see, as a lone neuron's partner
            return Circuit(vars(self) | {"neurons": index + 1}).constants(index)
        return circuit_of(self).constants(index)

    def _in_a_cache_key(self) -> dict[str, Any]:
        """For a key of the cache. As JSON, a synapse would show only its four fields."""
        return {**vars(self), "of each synapse": [vars(synapse) for synapse in self.synapses or ()]}

    def __eq__(self, other: object) -> bool:
        return vars(self) == vars(other) if isinstance(other, Scenario) else NotImplemented

    def __hash__(self) -> int:
        return hash(tuple(vars(self).values()))

    def __repr__(self) -> str:
        model = model_of(self)
        is_usual = name_of_start(model, self.initial) == model.usual_start
        usual = defaults_of(model) | {"initial": self.initial if is_usual else None}
        changed = ["model"] * (self.model != DEFAULT_MODEL or bool(self.cells))
        changed += [*(name for name, default in usual.items() if getattr(self, name) != default), *self.tied]
        return f"Scenario({', '.join(f'{name}={getattr(self, name)!r}' for name in changed)})"

    def __getattr__(self, name: str) -> Any:
        """Parameters are found without this, but for a file's injected current: that of neuron 1."""
        if is_dotted(name):
            return self.parameters[name]
        if "model" in vars(self) and (keys := model_of(self).aliases.get(name)):
            return vars(self)[keys[0]]
        raise AttributeError(f"'Scenario' object has no attribute {name!r}")


class _DefaultModelsOwn:
    """A field that a scenario of another model lacks. There it is None, and not the default model's value."""

    def __init__(self, default: float | None) -> None:
        self._default = default

    def __get__(self, scenario: Scenario | None, _: type) -> float | None:
        return self._default if scenario is None else None


for _name, _parameter in PARAMETERS.items():
    setattr(Scenario, _name, _DefaultModelsOwn(_parameter.default))


class _Parameters(dict[str, Any]):
    """It lists the model's parameters, the ties and what each part has of its own. Any dotted name works."""

    _fields: Mapping[str, Any] = NOTHING  # of its scenario, which a copy of the dictionary lacks

    def __missing__(self, name: str) -> Any:
        if not self._fields or not (is_dotted(name) or name == "delay"):
            raise KeyError(name)
        return value_at(self._fields, address_of(self._fields, name)) if is_dotted(name) else 0.0


def _parameters_of(scenario: Scenario) -> _Parameters:
    fields = vars(scenario)
    own = {str(address): x for address, x in own_values(fields).items()}
    further = {key: fields[key] for key in (*["delay"] * bool(scenario.delay), *scenario.tied)}
    parameters = _Parameters(model_of(scenario).parameters_in(fields) | further | own)
    parameters._fields = fields
    return parameters


Scenario.parameters = property(_parameters_of)  # type: ignore[assignment]


def model_of(scenario: Scenario) -> Model:
    return model_called(scenario.model)


class _ByIdentity:
    """A key that is quick to look up, as a large scenario is not."""

    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario

    def __hash__(self) -> int:
        return id(self.scenario)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _ByIdentity) and other.scenario is self.scenario


@model_cache()
def _circuit(key: _ByIdentity) -> Circuit:
    return Circuit(vars(key.scenario))


def circuit_of(scenario: Scenario) -> Circuit:
    return _circuit(_ByIdentity(scenario))


def model_of_neuron(scenario: Scenario, index: int) -> Model:
    return circuit_of(scenario).models[index]


def number_of_cell(scenario: Scenario, cell: Any) -> int:
    """From its number or its name."""
    numbers = {name_key(x.name): number for number, x in enumerate(scenario.cells, 1) if x.name}
    if isinstance(cell, str) and (numbers or cell[:1].isalpha()):
        if name_key(cell) not in numbers:
            raise unknown_name("cell", cell, [x.name for x in scenario.cells if x.name])
        return numbers[name_key(cell)]
    if (number := checked_neuron("cell", cell)) > scenario.neurons:
        raise InputError(f"cell is {number}, but {neurons_text(scenario.neurons)}")
    return number


def equations_of(scenario: Scenario, index: int = 0) -> Equations:
    return circuit_of(scenario).cells[index]


def scales_of(scenario: Scenario, index: int = 0) -> Scales:
    return circuit_of(scenario).scales(index)


def check_fit_for(scenario: Scenario, need: Need) -> None:
    """Raises NotApplicable, with the reason, if a tool with this need cannot work on the whole circuit."""
    circuit = circuit_of(scenario)
    if circuit.delays_ms and need in ("orbits", "equilibria", "smoothness"):
        raise NotApplicable(
            "this needs the whole state of the circuit at one moment, and with a delay that includes its "
            "past. Set every delay to 0 for it"
        )
    for model in circuit.parts:
        try:
            model.check_fit_for(need)
        except NotApplicable as error:
            if circuit.is_uniform:
                raise
            kind = next((x.equations.kind for x in circuit.wires if x.equations.model is model), None)
            if kind and not kind.is_a_file:
                jumps = f"a synapse of the kind {kind.title} jumps at each spike"
                advice = ": try first-order" if kind.name in BUILT_IN_KINDS else ""
                raise NotApplicable(f"this needs smooth equations, and {jumps}{advice}") from None
            raise NotApplicable(f"in {kind.title if kind else model.title}, {error}") from None


def paced_ms(scenario: Scenario, usual_ms: float) -> float:
    """A time to watch for, made longer or shorter to suit the model."""
    return min(usual_ms * model_of(scenario).pace, model_of(scenario).duration.high)


def start_of(scenario: Scenario) -> np.ndarray:
    """Of a uniform circuit: a row for each neuron, and one for a lone neuron's partner."""
    circuit = circuit_of(scenario)
    return np.append(circuit.start, circuit.partner_start).reshape(max(scenario.neurons, 2), -1)


def stated_fields(scenario: Scenario) -> dict[str, Any]:
    """Without those that only a larger circuit, another synapse, noise or a drive uses, unless set."""
    optional: tuple[str, ...] = (
        ("synapses", "gaps")
        if model_of(scenario).has_own_synapses
        else (
            *CURRENT_KEYS[max(scenario.neurons, 2) :],
            *("synapses", "gaps") * is_plain(scenario),
            *("syn_rise", "syn_decay") * (not scenario.syn_decay),
        )
    )
    optional += (*FORCING_KEYS, "burst_pause", "cells", "delay", "tied")
    optional += tuple(
        key for key, x in zip(CURRENT_KEYS, scenario.cells, strict=False) if x.model != scenario.model
    )
    usual = defaults_of(model_of(scenario))
    stated = {name: x for name, x in vars(scenario).items() if name not in optional or x != usual[name]}
    model = stated.pop("model")
    return stated if model == DEFAULT_MODEL and not scenario.cells else {"model": model} | stated


def synapses_of(scenario: Scenario) -> tuple[Synapse, ...]:
    return synapses_in(vars(scenario))


def wiring_of(scenario: Scenario) -> Wiring:
    return circuit_of(scenario).wiring


def is_mixed(scenario: Scenario) -> bool:
    """Whether it has more than a few like cells that are told apart by their currents and their weights."""
    has_own_parts = scenario.cells or scenario.tied or not all(x.is_plain for x in scenario.synapses or ())
    return bool(has_own_parts or scenario.delay or not circuit_of(scenario).is_uniform)


def is_plain(scenario: Scenario) -> bool:
    """The usual pair, or one neuron of it."""
    return (
        scenario.neurons <= 2 and scenario.synapses is None and not scenario.gaps and not is_mixed(scenario)
    )


def cost_in_pairs(scenario: Scenario) -> float:
    """A lone neuron takes a pair's room in the solver. Unlike cells and their wires are computed in fours."""
    if (circuit := circuit_of(scenario)).is_uniform:
        return max(scenario.neurons, 2) / 2
    return scenario.neurons / 2 + len(circuit.wires) / _WIRES_LIKE_A_PAIR + len(circuit.parts)


def work_per_ms(scenario: Scenario) -> float:
    """Against a pair of the default model. A slow cell takes longer steps, and is allowed fewer."""
    circuit = circuit_of(scenario)
    models = dict.fromkeys(circuit.models)
    # A file's unit of time may be a second, and its own run must be possible.
    pace = min(max(x.pace, x.duration_ms / _USUAL.duration_ms if x.units.any_size else 1) for x in models)
    white_steps_ms = [
        model.numerics.fixed_step_ms
        for model, level in zip(circuit.models, circuit.white_noise_levels, strict=True)
        if level
    ]
    steps_per_ms = forced_steps_per_ms(vars(scenario))
    steps_per_ms += sum(1 / ms for ms in (*set(white_steps_ms), *circuit.delays_ms[:1]))
    cost = cost_in_pairs(scenario) * max(model.numerics.cost for model in models)
    return cost / pace + cost * steps_per_ms / _USUAL_STEPS_PER_MS


def pulse_edges_ms(scenario: Scenario) -> list[float]:
    """The times inside the run at which a current changes."""
    pulses = [pulse for pulse in scenario.pulses if pulse.neuron <= scenario.neurons]
    edges = {edge for pulse in pulses for edge in (pulse.start_ms, pulse.end_ms)}
    return sorted(edge for edge in edges if 0 < edge < scenario.duration)


def steady_current(scenario: Scenario, index: int) -> float:
    return circuit_of(scenario).parameters_of(index)[STEADY_CURRENT]


def injected_current(scenario: Scenario, index: int, time_ms: Any) -> Any:
    """I_ext plus pulses for a neuron, counted from 0, at a time or an array of times."""
    return steady_current(scenario, index) + sum(
        pulse.amplitude * ((pulse.start_ms <= time_ms) & (time_ms < pulse.end_ms))
        for pulse in scenario.pulses
        if pulse.neuron == index + 1
    )
