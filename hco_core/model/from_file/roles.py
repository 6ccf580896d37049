"""Which of a file's names are the voltages and the injected current: as given, or as guessed."""

import re
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from hco_core.base.errors import InputError
from hco_core.model.from_file.rows import CLOCK, parameters_in_slope, slope_by, sources_of
from hco_core.model.parameters import FEW_NEURONS, quoted, unknown_name
from hco_core.ode.system import System

NO_CURRENT = "none"
SPIKES, PLATEAUS = EVENTS = ("spikes", "plateaus")
_VOLTAGE_NAMES = (r"v", r"v+_?(m|s|soma|[01a])?", r"v.*", r"[ue]m?_?[01]?")
_CURRENT_NAMES = (
    r"i_?(app|ext|stim|inj|dc|in|bias|0).*",
    r"i_?[se1]?",
    r"i.*",
    r".*(app|stim|inj|ext|cur|input).*",
)
_DENDRITE = r"_?(d|dend|dendrite|axon)_?\d?"
_COMPARTMENT = rf"_?(s|soma|a|ax)|{_DENDRITE}"
_RESTING_MV = (-100, -20)


class Roles(NamedTuple):
    voltages: tuple[str, ...]  # several in a file that is a whole circuit
    current: str | None  # without one, what a neuron receives is added to the slope of its voltage
    events: str | None = None  # one of EVENTS, or None to leave that to the trial runs


def _first_match(patterns: Sequence[str], names: Sequence[str]) -> str | None:
    return next((name for pattern in patterns for name in names if re.fullmatch(pattern, name)), None)


def guessed_voltage(system: System) -> str:
    at_rest = [name for name, x in system.start.items() if _RESTING_MV[0] <= x <= _RESTING_MV[1]]
    return _first_match(_VOLTAGE_NAMES, [*system.slopes]) or [*at_rest, *system.slopes][0]


def gains(system: System, voltage: str, current: str) -> np.ndarray:
    """How much the parameter adds to the voltage's slope, at various states and times."""
    shares = np.linspace(0, 1, 41)
    states = {name: x * (1 - 0.3 * shares) + 0.01 * shares for name, x in system.start.items()}
    values = {CLOCK: system.t0 + system.total * shares, current: system.parameters[current] + 1 + shares}
    return slope_by(system, voltage, current, states | values) + 0 * shares


def adds_steadily(system: System, voltage: str, current: str) -> bool:
    found = gains(system, voltage, current)
    return bool(found[0]) and bool(np.allclose(found, found[0], rtol=1e-3, atol=0))


def guessed_current(system: System, voltage: str) -> str | None:
    """One that is switched on and off would switch the synapses with it, so it is passed over."""
    names = [name for name in parameters_in_slope(system, voltage) if _first_match(_CURRENT_NAMES, [name])]
    return _first_match(_CURRENT_NAMES, [name for name in names if adds_steadily(system, voltage, name)])


def likely_voltages(system: System) -> tuple[str, ...]:
    """Several if the guessed voltage has namesakes that drive variables of their own.

    Names such as vs and vd are the soma and the dendrite of one cell.
    """
    first, sources = guessed_voltage(system), sources_of(system)
    stem = re.sub(r"_?(\d+|[a-z])$", "", first) or first
    alike = [name for name in system.slopes if name.startswith(stem)]
    driving = [
        name for name in alike if any(name in sources[other] for other in sources if other not in alike)
    ]
    is_one_cell = all(re.fullmatch(_COMPARTMENT, name.removeprefix(stem)) for name in driving if name != stem)
    if is_one_cell and any(re.fullmatch(_DENDRITE, name.removeprefix(stem)) for name in driving):
        return (first,)
    return tuple(driving) if first in driving and len(driving) <= FEW_NEURONS else (first,)


def _checked_voltages(system: System, voltage: Any) -> tuple[str, ...]:
    names = re.split(r"[\s,;+]+", voltage.strip()) if isinstance(voltage, str) else voltage
    if not isinstance(names, list | tuple) or not all(isinstance(name, str) for name in names):
        raise InputError(f"voltage must be a variable's name, or a list of them, not {quoted(voltage)}")
    if not 1 <= len(names) <= FEW_NEURONS:
        raise InputError(f"voltage must name 1 to {FEW_NEURONS} variables, not {len(names)}")
    for name in (name for name in names if name.lower() not in system.slopes):
        raise unknown_name("voltage", name, system.slopes)
    if len(found := tuple(dict.fromkeys(name.lower() for name in names))) < len(names):
        raise InputError("voltage names a variable twice")
    return found


def checked_roles(system: System, voltage: Any = None, current: Any = None, events: Any = None) -> Roles:
    """What is None is guessed."""
    kind = None if events is None else str(events).strip().lower()
    if kind not in (None, *EVENTS):
        raise unknown_name("kind of events", str(events), EVENTS)
    return _voltages_and_current(system, voltage, current)._replace(events=kind)


def _voltages_and_current(system: System, voltage: Any, current: Any) -> Roles:
    voltages = (guessed_voltage(system),) if voltage is None else _checked_voltages(system, voltage)
    if current is None:
        return Roles(voltages, guessed_current(system, voltages[0]) if len(voltages) == 1 else None)
    if (name := str(current).strip().lower()) == NO_CURRENT:
        return Roles(voltages, None)
    if len(voltages) > 1:
        raise InputError(
            "a file with several voltages is a whole circuit, and takes no current: leave it out"
        )
    if name not in system.parameters:
        raise unknown_name("current", str(current), [*system.parameters, NO_CURRENT])
    if not gains(system, voltages[0], name).any():
        raise InputError(
            f"{name} cannot be the injected current: it has no effect on the slope of {voltages[0]}"
        )
    return Roles(voltages, name)
