"""Everything that decides a run."""

import dataclasses
from collections.abc import Iterable
from dataclasses import dataclass
from difflib import get_close_matches
from typing import Any, NamedTuple

from hco_core.errors import InputError
from hco_core.model.parameters import CURRENT, PARAMETERS, Parameters, Quantity, quoted
from hco_core.model.state import STARTS, STATE_SIZE, checked_start

DURATION = Quantity("Duration", "ms", 10, 1_000_000, "How long the run lasts")
MAX_PULSES = 50


class Pulse(NamedTuple):
    """A current added to I_ext of neuron 1 or 2 for a while. A negative amplitude hyperpolarizes."""

    neuron: int
    start_ms: float
    length_ms: float
    amplitude: float

    @property
    def end_ms(self) -> float:
        return self.start_ms + self.length_ms


PULSE_QUANTITIES = {
    "start_ms": Quantity("pulse start", "ms", 0, DURATION.high),
    "length_ms": Quantity("pulse length", "ms", 0.001, DURATION.high),
    "amplitude": Quantity("pulse amplitude", CURRENT, -50, 50),
}


def _checked_pulse(pulse: Any) -> Pulse:
    if not isinstance(pulse, tuple | list) or len(pulse) != len(Pulse._fields):
        raise InputError(f"a pulse has four parts (neuron, start, length, amplitude), not {quoted(pulse)}")
    neuron, *numbers = pulse
    if neuron not in (1, 2):
        raise InputError(f"pulse neuron must be 1 or 2, not {quoted(neuron)}")
    quantities = zip(PULSE_QUANTITIES.values(), numbers, strict=True)
    return Pulse(int(neuron), *(quantity.check(quantity.symbol, number) for quantity, number in quantities))


def checked_pulses(pulses: Any) -> tuple[Pulse, ...]:
    if not isinstance(pulses, tuple | list):
        raise InputError(f"pulses must be a list, not {quoted(pulses)}")
    if len(pulses) > MAX_PULSES:
        raise InputError(f"at most {MAX_PULSES} pulses are allowed, not {len(pulses)}")
    return tuple(map(_checked_pulse, pulses))


def unknown_name(kind: str, name: str, known: Iterable[str]) -> InputError:
    known = list(known)
    close = get_close_matches(name.lower(), known, n=1)
    hint = f"did you mean {close[0]}?" if close else f"choose from {', '.join(known)}"
    if len(hint) > 400:
        hint = "nothing has a name like it"
    return InputError(f"unknown {kind} {quoted(name)}: {hint}")


@dataclass(frozen=True, kw_only=True, repr=False)
class Scenario(Parameters):
    """The model's constants, the pulses, the start and the duration in ms. Checked when made.

    `initial` is 16 numbers, such as another run's `final_state`, or the name of a start.
    With `neurons=1`, neuron 1 runs alone.
    """

    duration: float = 4000.0
    initial: tuple[float, ...] | str = STARTS["primed"]
    pulses: tuple[Pulse, ...] = ()
    neurons: int = 2

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.neurons not in (1, 2):
            raise InputError(f"neurons must be 1 or 2, not {quoted(self.neurons)}")
        object.__setattr__(self, "neurons", int(self.neurons))
        object.__setattr__(self, "duration", DURATION.check("duration", self.duration))
        object.__setattr__(self, "initial", checked_start(self.initial))
        object.__setattr__(self, "pulses", checked_pulses(self.pulses))

    def replace(self, **changes: Any) -> "Scenario":
        """A copy with these fields changed."""
        for name in changes.keys() - SCENARIO_FIELDS:
            raise unknown_name("parameter", name, SCENARIO_FIELDS)
        return dataclasses.replace(self, **changes)

    def __repr__(self) -> str:
        changed = (name for name, default in SCENARIO_FIELDS.items() if getattr(self, name) != default)
        return f"Scenario({', '.join(f'{name}={getattr(self, name)!r}' for name in changed)})"


SCENARIO_FIELDS: dict[str, Any] = {field.name: field.default for field in dataclasses.fields(Scenario)}
QUANTITIES = {**PARAMETERS, "duration": DURATION}


def is_symmetric(scenario: Scenario) -> bool:
    """Whether the two neurons are exact copies, which then stay equal whatever happens."""
    pulses = [sorted(pulse[1:] for pulse in scenario.pulses if pulse.neuron == number) for number in (1, 2)]
    return (
        scenario.neurons == 2
        and scenario.initial[:STATE_SIZE] == scenario.initial[STATE_SIZE:]
        and vars(scenario.of_neuron(0)) == vars(scenario.of_neuron(1))
        and pulses[0] == pulses[1]
    )


def pulse_edges_ms(scenario: Scenario) -> list[float]:
    """The times inside the run at which a current changes."""
    pulses = [pulse for pulse in scenario.pulses if pulse.neuron <= scenario.neurons]
    edges = {edge for pulse in pulses for edge in (pulse.start_ms, pulse.end_ms)}
    return sorted(edge for edge in edges if 0 < edge < scenario.duration)


def injected_current(scenario: Scenario, index: int, time_ms: Any) -> Any:
    """I_ext plus pulses for neuron 1 (index 0) or 2, at a time or an array of times."""
    return (scenario.i2 if index else scenario.i1) + sum(
        pulse.amplitude * ((pulse.start_ms <= time_ms) & (time_ms < pulse.end_ms))
        for pulse in scenario.pulses
        if pulse.neuron == index + 1
    )
