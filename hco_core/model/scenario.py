"""Everything that decides a run."""

import dataclasses
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from numbers import Real
from typing import Any, NamedTuple, Unpack, overload

import numpy as np

from hco_core.base.errors import InputError
from hco_core.model.builtin import BUILT_IN, DEFAULT_MODEL
from hco_core.model.builtin.nagornov.parameters import PARAMETERS, Parameters
from hco_core.model.changes import Changes, lists_its_changes
from hco_core.model.coupling import Inputs
from hco_core.model.definition import Model, Scales
from hco_core.model.equations import Equations, equations_for
from hco_core.model.forcing import (
    FORCING_KEYS,
    NO_FORCING,
    Drive,
    checked_drives,
    checked_seed,
    drive_slots,
    forced_steps_per_ms,
    forcing_quantities,
    stray_drives,
    too_fine,
)
from hco_core.model.parameters import (
    CURRENT,
    CURRENT_KEYS,
    DURATION,
    NeuronConstants,
    Quantity,
    checked_neuron,
    plain,
    quoted,
    unknown_name,
)
from hco_core.model.registry import model_cache, model_called, model_from
from hco_core.model.starts import checked_start, named_start
from hco_core.model.state import V, resized
from hco_core.model.wiring import (
    Gap,
    Synapse,
    Wire,
    Wiring,
    all_inhibit_all,
    checked_gap,
    checked_synapse,
    neurons_text,
    resolved,
    sound_wires,
)

MAX_PULSES = 50
_USUAL_STEPS_PER_MS = 5  # of the default pair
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


def _rows(name: str, items: Any) -> list[Any]:
    """Pulses, drives or wires, from a list, an array or a single one."""
    if not isinstance(items := plain(items), tuple | list | Iterator):
        raise InputError(f"{name} must be a list, not {quoted(items)}")
    rows = list(map(plain, items))
    return [rows] if rows and isinstance(rows[0], Real) else rows


def checked_pulses(model: Model, pulses: Any) -> tuple[Pulse, ...]:
    if len(pulses := _rows("pulses", pulses)) > MAX_PULSES:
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


def _checked_wires(name: str, wires: Any, check: Callable[[Any], Wire], neurons: int) -> tuple[Wire, ...]:
    sound, problems = sound_wires([check(wire) for wire in _rows(name, wires)], neurons)
    if problems:
        raise InputError(problems[0])
    return sound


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
        "model": model.name,
    }


def quantities_of(model: Model) -> dict[str, Quantity]:
    pause = model.units.range_of(BURST_PAUSE)
    return {**model.parameters, "duration": model.duration, **forcing_quantities(model), "burst_pause": pause}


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
        for key in ("neurons", "synapses", "gaps")
        if model.has_own_synapses and values[key] != usual[key]
    }


def _flattened(model: Model, fields: Mapping[str, Any]) -> dict[str, Any]:
    """With the items of `parameters` as keywords. A keyword of the same name wins."""
    given, known = dict(fields), defaults_of(model)
    named = given.pop("parameters", None)
    if not isinstance(named := {} if named is None else named, Mapping):
        raise InputError(f"parameters must be a dictionary such as {{'g': 0.5}}, not {quoted(named)}")
    named = with_aliases(model, {model.key_of(str(name)): value for name, value in named.items()})
    for name in named.keys() - model.parameters.keys():
        raise unknown_parameter(model, name, [*model.parameters, *model.aliases])
    given = with_aliases(
        model, {name if name in known else model.key_of(name): x for name, x in given.items()}
    )
    for name in given.keys() - known.keys():
        if (
            given.pop(name) is not None or name not in PARAMETERS
        ):  # `dataclasses.replace` passes None for those
            raise _UnknownKeyword(*unknown_parameter(model, name, known).args)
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
    model: str = DEFAULT_MODEL
    parameters: Mapping[str, float | None] = dataclasses.field(default_factory=dict)

    @lists_its_changes
    def __init__(self, **fields: Unpack[Changes]) -> None:
        model = model_from(fields.get("model", DEFAULT_MODEL))
        self._become(model, defaults_of(model), _flattened(model, fields))

    def _become(self, model: Model, checked: Mapping[str, Any], changes: Mapping[str, Any]) -> None:
        values = vars(self)
        values.update(checked, **changes)
        for name, value in changes.items():
            parameter = model.parameters.get(name)
            if parameter and (value is not None or parameter.default is not None):
                values[name] = parameter.check(name, value)
        neurons = checked_neuron("neurons", self.neurons)
        for problem in misfits_of_a_circuit(
            model, values | {"gaps": tuple(_rows("gaps", self.gaps))}
        ).values():
            raise InputError(problem)
        values.update(
            model=model.name,
            neurons=neurons,
            duration=model.duration.check("duration", self.duration),
            burst_pause=model.units.range_of(BURST_PAUSE).check("burst_pause", self.burst_pause),
            initial=checked_start(model, self.initial, neurons),
            pulses=checked_pulses(model, self.pulses),
            gaps=_checked_wires("gaps", self.gaps, partial(checked_gap, model.units), neurons),
        )
        if self.synapses is not None:
            values["synapses"] = _checked_wires(
                "synapses", self.synapses, partial(checked_synapse, model.units), neurons
            )
        for problem in stray_pulses(self.pulses, neurons).values():
            raise InputError(problem)
        if changes.keys() & FORCING_KEYS or not NO_FORCING.items() <= values.items():
            self._check_forcing(model)

    def _check_forcing(self, model: Model) -> None:
        values = vars(self)
        values.update(
            {key: quantity.check(key, values[key]) for key, quantity in forcing_quantities(model).items()},
            noise_seed=checked_seed(self.noise_seed),
            drives=checked_drives(model, _rows("drives", self.drives)),
        )
        for problem in (*stray_drives(self.drives, self.neurons).values(), *too_fine(values).values()):
            raise InputError(problem)

    @overload
    def replace(self, **changes: Unpack[Changes]) -> "Scenario": ...
    @overload
    def replace(self, **changes: Any) -> "Scenario": ...  # for a dict of them
    def replace(self, **changes: Any) -> "Scenario":
        """A copy with these fields changed. Another model keeps only the circuit and what is injected."""
        model = model_from(changes["model"]) if "model" in changes else model_of(self)
        kept = vars(self)
        if model.name != self.model:
            kept = defaults_of(model) | kept_for(model, model_of(self), kept)
        copy = object.__new__(type(self))
        copy._become(model, kept, _flattened(model, changes))
        return copy

    def of_neuron(self, index: int) -> NeuronConstants:
        """The constants that a neuron sees. Neuron 1 has index 0."""
        values, equations = vars(self), equations_of(self)
        own = {name: values[name] for name in equations.from_the_scenario}
        if index == 1:
            own |= {name: values[key] for name, key in equations.of_second.items() if values[key] is not None}
        own |= equations.model.further_constants(index)
        for name, place in equations.model.roles.constant_places.items():
            own[name] = float(start_of(self)[index, place])
        return NeuronConstants(i_ext=steady_current(self, index), **own)

    def __eq__(self, other: object) -> bool:
        return vars(self) == vars(other) if isinstance(other, Scenario) else NotImplemented

    def __hash__(self) -> int:
        return hash(tuple(vars(self).values()))

    def __repr__(self) -> str:
        model = model_of(self)
        usual = defaults_of(model) | {"initial": named_start(model, model.usual_start, self.neurons)}
        changed = ["model"] * (self.model != DEFAULT_MODEL)
        changed += [name for name, default in usual.items() if getattr(self, name) != default]
        return f"Scenario({', '.join(f'{name}={getattr(self, name)!r}' for name in changed)})"

    def __getattr__(self, name: str) -> Any:
        """Parameters are found without this, but for a file's injected current: that of neuron 1."""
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
Scenario.parameters = property(  # type: ignore[assignment]
    lambda scenario: model_of(scenario).parameters_in(vars(scenario))
)


def model_of(scenario: Scenario) -> Model:
    return model_called(scenario.model)


def equations_of(scenario: Scenario) -> Equations:
    model = model_of(scenario)
    slots = drive_slots(scenario.drives, scenario.neurons) if scenario.drives else 0
    return equations_for(model, not model.has_own_synapses and scenario.syn_decay > 0, slots)


def scales_of(scenario: Scenario) -> Scales:
    return model_of(scenario).scales(scenario)  # type: ignore[arg-type]  # it has each constant by name


def paced_ms(scenario: Scenario, usual_ms: float) -> float:
    """A time to watch for, made longer or shorter to suit the model."""
    return min(usual_ms * model_of(scenario).pace, model_of(scenario).duration.high)


def start_of(scenario: Scenario) -> np.ndarray:
    """A row for each neuron, with the variables of its equations. A lone neuron's partner has one too."""
    given, size = np.reshape(scenario.initial, (max(scenario.neurons, 2), -1)), equations_of(scenario).size
    return given if given.shape[1] == size else np.array([resized(row, size) for row in given.tolist()])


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
    optional += (*FORCING_KEYS, "burst_pause")
    usual = defaults_of(model_of(scenario))
    stated = {name: x for name, x in vars(scenario).items() if name not in optional or x != usual[name]}
    model = stated.pop("model")
    return stated if model == DEFAULT_MODEL else {"model": model} | stated


def synapses_of(scenario: Scenario) -> tuple[Synapse, ...]:
    if model_of(scenario).has_own_synapses:
        return ()
    return all_inhibit_all(scenario.neurons) if scenario.synapses is None else scenario.synapses


def wiring_of(scenario: Scenario) -> Wiring:
    if (model := model_of(scenario)).has_own_synapses:
        return model.own_wiring
    return resolved(scenario.neurons, scenario.synapses, scenario.gaps, scenario.g, scenario.e_syn)


def inputs_to(scenario: Scenario, index: int, states: Sequence[Any] | np.ndarray) -> Inputs:
    """What reaches a neuron, counted from 0. `states` is indexed by neuron, then by variable."""
    p, wiring, equations = scenario.of_neuron(index), wiring_of(scenario), equations_of(scenario)
    return Inputs(
        [(g, e_syn, equations.opening(states[source], p)) for source, g, e_syn in wiring.synapses[index]],
        [(g_el, states[other][V]) for other, g_el in wiring.gaps[index]],
    )


def is_plain(scenario: Scenario) -> bool:
    """The usual pair, or one neuron of it."""
    return scenario.neurons <= 2 and scenario.synapses is None and not scenario.gaps


def cost_in_pairs(scenario: Scenario) -> float:
    """A lone neuron takes a pair's room in the solver."""
    return max(scenario.neurons, 2) / 2


def work_per_ms(scenario: Scenario) -> float:
    """Against a pair of the default model. A slow cell takes longer steps, and is allowed fewer."""
    model = model_of(scenario)
    # A file's unit of time may be a second, and its own run must be possible.
    least_pace = model.duration_ms / _USUAL.duration_ms if model.units.any_size else 1
    forced = forced_steps_per_ms(model, vars(scenario)) / _USUAL_STEPS_PER_MS
    return cost_in_pairs(scenario) / max(model.pace, least_pace) + cost_in_pairs(scenario) * forced


def pulse_edges_ms(scenario: Scenario) -> list[float]:
    """The times inside the run at which a current changes."""
    pulses = [pulse for pulse in scenario.pulses if pulse.neuron <= scenario.neurons]
    edges = {edge for pulse in pulses for edge in (pulse.start_ms, pulse.end_ms)}
    return sorted(edge for edge in edges if 0 < edge < scenario.duration)


def steady_current(scenario: Scenario, index: int) -> float:
    return 0.0 if model_of(scenario).has_own_synapses else vars(scenario)[CURRENT_KEYS[index]]


def injected_current(scenario: Scenario, index: int, time_ms: Any) -> Any:
    """I_ext plus pulses for a neuron, counted from 0, at a time or an array of times."""
    return steady_current(scenario, index) + sum(
        pulse.amplitude * ((pulse.start_ms <= time_ms) & (time_ms < pulse.end_ms))
        for pulse in scenario.pulses
        if pulse.neuron == index + 1
    )
