"""What a `Model` has to state, worked out from a file's equations and its survey."""

from typing import Any

import numpy as np

from hco_core.model.definition import OF_A_FILE, Example, Slider
from hco_core.model.from_file import controls
from hco_core.model.from_file.equations import FileEquations
from hco_core.model.from_file.keys import WIENER_SCALE, former_key
from hco_core.model.from_file.roles import adds_steadily, likely_voltages
from hco_core.model.from_file.rows import CLOCK, constant_variables
from hco_core.model.from_file.survey import Survey, round_number
from hco_core.model.from_file.white_noise import constant_of
from hco_core.model.parameters import ANY_SIZE, CURRENT_KEYS, DURATION, Quantity
from hco_core.model.state import MV_PER_UNIT, V, Variable

# The gaps between the stages of such a step are about dt, at which XPPAUT would look.
_LONGEST_STEP_IN_DT = 4
_OFFERED = ("g", "e_syn", "syn_threshold", "syn_slope")  # which links state, since trial runs chose them
_NO_TURNS = (
    "None of the synapses that were tried when this file was opened made a pair take turns. Try a current at "
    "which the lone cell fires, a synapse that decays, another threshold, or a map of G and the current."
)


def for_the_solver(equations: FileEquations, survey: Survey) -> dict[str, Any]:
    system, variables, start = equations.system, _variables(equations, survey), equations.start({})
    return {
        "variables": variables,
        "slow": [*variables][equations.slow],
        "own_names": (*system.slopes, *system.outputs),
        "starts": {"written": start if len(start) > 1 else [start[0], survey.partner or start[0]]},
        "usual_neurons": len(start),
        "is_a_circuit": len(start) > 1,
        "spare_places": equations.spare,
        "duration_ms": system.total,
        "fixed_step_ms": system.dt,
        "longest_step_ms": _LONGEST_STEP_IN_DT * system.dt if equations.may_hide_an_input else np.inf,
        "has_a_clock": CLOCK in equations.places,
        "white_noises": tuple(map(constant_of, system.wieners)),
        "noise_off": {WIENER_SCALE: 0.0} if system.wieners else {},
        "condition_kinds": equations.condition_kinds,
        "timed_conditions": equations.timed_conditions,
        "has_spikes": survey.has_spikes,
        "spike_resets": equations.spike_resets if survey.has_spikes else (),
        "constant_places": {
            f"{name}.start": equations.places[name][1]
            for name in constant_variables(system)
            if len(start) == 1
        },
        "mv": survey.mv,
        "current_is_outward": equations.gain <= 0,
        "excites_above_mv": survey.low + (survey.high - survey.low) / 3,
    }


def for_the_user(equations: FileEquations, survey: Survey) -> dict[str, Any]:
    system, (voltages, current, _) = equations.system, equations.roles
    steady, is_cell = system.parameters[current] if current else 0.0, len(voltages) == 1
    shared = (
        controls.wiring_parameters(survey, current and system.spellings[current], steady) if is_cell else {}
    )
    own = {
        key: controls.any_number(system.spellings[name], "From the file", system.parameters[name])
        for name, key in equations.keys.items()
        if name != current
    }
    is_unused = survey.has_spikes and all(equations.spike_resets)
    timing = (
        "Not used, since each reset is a spike" if is_unused else "Spikes are timed here; it acts on nothing"
    )
    level = controls.any_number("V_active", timing, survey.level)
    sliders = controls.first_sliders(own, survey, steady if is_cell else None)
    sliders = sliders or {"v_active": controls.slider_over(survey.low, survey.high)}
    own |= {WIENER_SCALE: controls.wiener_scale()} if system.wieners else {}
    duration = Quantity(
        DURATION.symbol, "", min(1e-9, system.total), max(DURATION.high, system.total), DURATION.meaning
    )
    pulse, kick = (
        (round_number(survey.watch / count, 1), current_for(mv, equations, survey))
        for count, mv in ((50, -20), (500, -5))
    )
    return {
        "about": _about(equations),
        "notes": _notes(equations),
        "pairing_advice": _NO_TURNS * (is_cell and not survey.takes_turns),
        "parameters": shared | own | {"v_active": level},
        "aliases": {equations.keys[current]: CURRENT_KEYS} if current else {},
        "always_cited": (*_OFFERED * is_cell, "v_active", *(key for key in own if former_key(key) != key)),
        "duration": duration,
        "current_symbols": _traces(equations),
        "sliders": sliders,
        "further_sliders": {
            k: controls.slider_around(x.default or 0) for k, x in own.items() if k not in sliders
        },
        "examples": _examples(equations, survey, sliders, duration),
        "tool_defaults": controls.tool_defaults(sliders, kick),
        "usual_pulse": pulse,
        "usual_noise": abs(current_for(2, equations, survey)),
        "usual_drive": abs(current_for(5, equations, survey)),
        "play_speed": survey.watch / 20_000,
        "usual_currents": controls.current_range(survey, steady),
        "usual_bottom_mv": survey.low - 10 * survey.mv,
        "usual_top_mv": survey.high + 5 * survey.mv,
    }


def current_for(mv: float, equations: FileEquations, survey: Survey) -> float:
    """What would move a passive cell by this much."""
    return round_number(mv * survey.mv * survey.conductance * np.sign(equations.gain), 1)


def _about(equations: FileEquations) -> str:
    spelled, (voltages, current, _) = equations.system.spellings, equations.roles
    if len(voltages) > 1:
        return (
            f"A whole circuit from a file, with the voltages {', '.join(map(spelled.__getitem__, voltages))}."
        )
    inputs = f"{spelled[current]} as its injected current" if current else "inputs added to its slope"
    return f"A cell from a file, with {spelled[voltages[0]]} as its voltage and {inputs}."


def _notes(equations: FileEquations) -> tuple[str, ...]:
    system, (voltages, current, _) = equations.system, equations.roles
    notes = [*system.notes]
    if current and not adds_steadily(system, voltages[0], current):
        notes.append(f"the effect of {current} varies with time or state, and that of synapses with it")
    if len(voltages) == 1 < len(alike := likely_voltages(system)):
        notes.append(f"if {', '.join(alike)} are separate neurons, give them all as the voltage")
    return (*notes, *notes_on_names(equations))


def notes_on_names(equations: FileEquations) -> list[str]:
    """Under the file's own name, a user would set our noise or drive without an error."""
    return [
        f"{name} is a setting of the laboratory, so the file's parameter is {key} as a keyword, an axis or "
        f"in a link. In --set and parameters, {name} is still the file's"
        for name, key in equations.keys.items()
        if former_key(key) == name != key
    ]


def _variables(equations: FileEquations, survey: Survey) -> dict[str, Variable]:
    """In a whole circuit, each stands for one variable of every neuron."""
    variables, starts = {}, np.abs(equations.start({})).T
    for place, names in enumerate(zip(*equations.rows, strict=True)):
        # The error is relative but for values below this, which are taken to be passing through 0.
        floors = np.where(starts[place], np.clip(starts[place] / 10, 1e-9, 1 if place == V else 0.1), 1e-3)
        span = MV_PER_UNIT * survey.mv if place == V else survey.spans[place] if survey.spans else 1
        symbol = ", ".join(equations.system.spellings.get(name, name) for name in names if name)
        variables[next(filter(None, names))] = Variable(
            symbol, "", -ANY_SIZE, ANY_SIZE, error_scale=float(floors.min()), span=span
        )
    return variables


def _traces(equations: FileEquations) -> dict[str, str]:
    """What can be drawn in place of a current. Those that have a row already come last."""
    system, shown = equations.system, {row[k] for row in equations.rows for k in (V, equations.slow)}
    names = sorted([*system.slopes, *system.outputs], key=shown.__contains__)
    return {OF_A_FILE + name: system.spellings.get(name, name) for name in names}


def _examples(
    equations: FileEquations, survey: Survey, sliders: dict[str, Slider], duration: Quantity
) -> dict[str, Example]:
    system, first = equations.system, next(iter(sliders))
    examples = {"written": controls.example("As written", {}, first, sliders)}
    if len(equations.rows) == 1:
        examples["half-center"] = controls.example("Half-center", controls.half_center(survey), "g", sliders)
    for number, (title, values) in enumerate(system.sets.items(), 1):
        changes: dict[str, Any] = {"parameters": {k: x for k, x in values.items() if k in system.parameters}}
        if starts := {name: x for name, x in values.items() if name in system.start}:
            changes["initial"] = [x for row in equations.start(starts) for x in row]
        if duration.low <= values.get("@total", 0) <= duration.high:
            changes["duration"] = values["@total"]
        examples[f"set-{number}"] = controls.example(title, changes, first, sliders)
    return examples
