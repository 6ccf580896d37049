"""The parts of a `Model`, worked out from a file's equations and its survey."""

import numpy as np

from hco_core.model.definition import OF_A_FILE
from hco_core.model.from_file.equations import FileEquations
from hco_core.model.from_file.keys import WIENER_SCALE, former_key
from hco_core.model.from_file.roles import adds_steadily, likely_voltages
from hco_core.model.from_file.rows import CLOCK, constant_variables
from hco_core.model.from_file.survey import Survey
from hco_core.model.from_file.white_noise import constant_of
from hco_core.model.parameters import ANY_SIZE
from hco_core.model.parts import Numerics, VariableRoles
from hco_core.model.state import MV_PER_UNIT, V, Variable
from hco_core.model.units import Units
from hco_core.ode.units import CONDUCTANCE, CURRENT, TIME, VOLTAGE

# The gaps between the stages of such a step are about dt, at which XPPAUT would look.
_LONGEST_STEP_IN_DT = 4


def roles(equations: FileEquations, survey: Survey, slow: str) -> VariableRoles:
    constants = constant_variables(equations.system) if len(equations.rows) == 1 else ()
    return VariableRoles(
        slow,
        frozen={"slow_speed": 0.0},
        slow_in_words="slowest variable",
        spike_resets=equations.spike_resets if survey.has_spikes else (),
        constant_places={f"{name}.start": equations.places[name][1] for name in constants},
        spare_places=equations.spare,
    )


def numerics(equations: FileEquations) -> Numerics:
    system = equations.system
    return Numerics(
        fixed_step_ms=system.dt,
        longest_step_ms=_LONGEST_STEP_IN_DT * system.dt if equations.may_hide_an_input else np.inf,
        may_be_stiff=True,
        has_a_clock=CLOCK in equations.places,
        condition_kinds=equations.condition_kinds,
        timed_conditions=equations.timed_conditions,
        white_noises=tuple(map(constant_of, system.wieners)),
        noise_off={WIENER_SCALE: 0.0} if system.wieners else {},
    )


def units(equations: FileEquations, survey: Survey) -> Units:
    """If the file has no injected current, an input adds to the voltage's slope, and is no current."""
    stated, (voltages, current, _) = equations.system.units, equations.roles
    return Units(
        time=stated.get(TIME, stated.get("t", "")),
        voltage=stated.get(voltages[0], stated.get(VOLTAGE, "")),
        current=stated.get(current, stated.get(CURRENT, "")) if current else "",
        conductance=stated.get(CONDUCTANCE, "") if current else "",
        of_names=stated,
        any_size=True,
        millivolt=survey.millivolt,
        millisecond=survey.watch / 4000,
    )


def about(equations: FileEquations) -> str:
    spelled, (voltages, current, _) = equations.system.spellings, equations.roles
    if len(voltages) > 1:
        return (
            f"A whole circuit from a file, with the voltages {', '.join(map(spelled.__getitem__, voltages))}."
        )
    inputs = f"{spelled[current]} as its injected current" if current else "inputs added to its slope"
    return f"A cell from a file, with {spelled[voltages[0]]} as its voltage and {inputs}."


def notes(equations: FileEquations) -> tuple[str, ...]:
    system, (voltages, current, _) = equations.system, equations.roles
    found = [*system.notes]
    if current and not adds_steadily(system, voltages[0], current):
        found.append(f"the effect of {current} varies with time or state, and that of synapses with it")
    if len(voltages) == 1 < len(alike := likely_voltages(system)):
        found.append(f"if {', '.join(alike)} are separate neurons, give them all as the voltage")
    return (*found, *notes_on_names(equations))


def notes_on_names(equations: FileEquations) -> list[str]:
    """Under the file's own name, a user would set our noise or drive without an error."""
    return [
        f"{name} is a setting of the laboratory, so the file's parameter is {key} as a keyword, an axis or "
        f"in a link. In --set and parameters, {name} is still the file's"
        for name, key in equations.keys.items()
        if former_key(key) == name != key
    ]


def variables(equations: FileEquations, survey: Survey) -> dict[str, Variable]:
    """In a whole circuit, each stands for one variable of every neuron."""
    found, starts = {}, np.abs(equations.start({})).T
    for place, names in enumerate(zip(*equations.rows, strict=True)):
        # The error is relative but for values below this, which are taken to be passing through 0.
        floors = np.where(starts[place], np.clip(starts[place] / 10, 1e-9, 1 if place == V else 0.1), 1e-3)
        span = MV_PER_UNIT * survey.millivolt if place == V else survey.spans[place] if survey.spans else 1
        symbol = ", ".join(equations.system.spellings.get(name, name) for name in names if name)
        name = next(filter(None, names))
        found[name] = Variable(
            symbol,
            equations.system.units.get(name, ""),
            -ANY_SIZE,
            ANY_SIZE,
            error_scale=float(floors.min()),
            span=span,
        )
    return found


def traces_with_a_row(equations: FileEquations) -> frozenset[str]:
    """The voltages and the slow variables, which the traces always show."""
    return frozenset(OF_A_FILE + row[k] for row in equations.rows for k in (V, equations.slow) if row[k])


def trace_symbols(equations: FileEquations) -> dict[str, str]:
    """What can be drawn in place of a current. Those that have a row already come last."""
    system, shown = equations.system, traces_with_a_row(equations)
    names = sorted([*system.slopes, *system.outputs], key=lambda name: OF_A_FILE + name in shown)
    return {OF_A_FILE + name: system.spellings.get(name, name) for name in names}
