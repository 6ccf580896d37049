"""What the page offers for a file's model: parameters, sliders, presets, and ranges for its tools."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from hco_core.model.controls import Controls, Example, Range, Slider
from hco_core.model.from_file.equations import FileEquations
from hco_core.model.from_file.keys import WIENER_SCALE, former_key
from hco_core.model.from_file.survey import Survey, round_number
from hco_core.model.parameters import ANY_SIZE, CURRENT_KEYS, DURATION, Parameter, Quantity
from hco_core.model.synapse import synapse_parameters
from hco_core.model.units import Units
from hco_core.ode.system import System

_STOPS, _SLIDERS, _POINTS = 100, 4, 101
_USUAL_CONDUCTANCE = 0.1  # of a built-in model's membrane, in mS/cm²
_OFFERED = ("g", "e_syn", "syn_threshold", "syn_slope")  # which links state, since trial runs chose them
_NO_TURNS = (
    "None of the synapses that were tried when this file was opened made a pair take turns. Try a current at "
    "which the lone cell fires, a synapse that decays, another threshold, or a map of G and the current."
)


def _any_number(symbol: str, unit: str, meaning: str, default: float) -> Parameter:
    return Parameter(symbol, unit, -ANY_SIZE, ANY_SIZE, meaning, default)


def _steady_current(equations: FileEquations) -> float:
    return equations.system.parameters.get(equations.roles.current or "", 0.0)


def _wiring_parameters(equations: FileEquations, survey: Survey, units: Units) -> dict[str, Parameter]:
    """The currents and the synapse that a built-in model has too, in the file's units."""
    symbol, steady = (
        equations.system.spellings.get(equations.roles.current or "", "I_ext"),
        _steady_current(equations),
    )
    currents = {
        key: _any_number(f"{symbol} {number}", units.current, f"Steady current into neuron {number}", steady)
        for number, key in enumerate(CURRENT_KEYS, 1)
    }
    limits = {
        "g": (0, ANY_SIZE),
        "syn_slope": (1 / ANY_SIZE, ANY_SIZE),
        "syn_rise": (1e-9, 1e9),
        "syn_decay": (0, 1e9),
    }
    synapse = synapse_parameters(survey.g, ANY_SIZE, survey.syn_threshold, survey.syn_slope, survey.e_syn)
    for key, usual in synapse.items():
        low, high = limits.get(key, (-ANY_SIZE, ANY_SIZE))
        synapse[key] = replace(usual, unit=units.of(usual.unit), low=low, high=high)
    return currents | synapse


def parameters(equations: FileEquations, survey: Survey, units: Units) -> dict[str, Parameter]:
    system, current = equations.system, equations.roles.current
    found = _wiring_parameters(equations, survey, units) if len(equations.rows) == 1 else {}
    for name, key in equations.keys.items():
        if name != current:
            unit = units.of_names.get(name, "")
            found[key] = _any_number(system.spellings[name], unit, "From the file", system.parameters[name])
    if system.wieners:
        meaning = "Multiplies the file's own noise; 0 switches it off"
        found[WIENER_SCALE] = Parameter("Wiener scale", "", 0, 1000, meaning, 1.0)
    timing = "Spikes are timed here; it acts on nothing"
    if survey.has_spikes and all(equations.spike_resets):
        timing = "Not used, since each reset is a spike"
    return found | {"v_active": _any_number("V_active", units.voltage, timing, survey.level)}


def duration(system: System, units: Units) -> Quantity:
    return replace(
        DURATION, unit=units.time, low=min(1e-9, system.total), high=max(DURATION.high, system.total)
    )


def slider_over(low: float, high: float, role: str = "") -> Slider:
    """With round steps, and ends that hold this range."""
    least = (high - low) / (2 * _STOPS)
    decade = 10.0 ** math.floor(math.log10(least))
    step = next(each * decade for each in (1, 2, 5, 10) if each * decade >= least * (1 - 1e-9))
    first, last = math.floor(low / step / 10 + 1e-9) * 10, math.ceil(high / step / 10 - 1e-9) * 10
    start, middle, stop = (round_number(count * step, 12) for count in (first, (first + last) / 2, last))
    return Slider(role, start, [(stop, round_number(step))], (start, middle, stop))


def slider_around(value: float) -> Slider:
    """From 0 to twice the file's value."""
    return slider_over(min(0, 2 * value), max(0, 2 * value)) if abs(value) > 1e-200 else slider_over(-1, 1)


def _current_range(survey: Survey, steady: float) -> tuple[float, float]:
    reach = max(
        abs(steady),
        50 * survey.millivolt * survey.conductance,
        2 * abs((survey.pair_current or steady) - steady),
    )
    slider = slider_over(steady - reach, steady + reach)
    return slider.start, slider.stretches[0][0]


def _first_sliders(own: Mapping[str, Parameter], survey: Survey, steady: float | None) -> dict[str, Slider]:
    """The currents and G of a cell, then the file's conductances, with those of its synapses first."""
    sliders = {}
    if steady is not None:
        sliders["i1"] = slider_over(*_current_range(survey, steady), "drive")
        sliders["g"] = slider_over(0, 4 * (survey.g or survey.conductance), "inhibition")

    def rank(key: str) -> tuple[bool, ...]:
        name = own[key].symbol.lower()
        is_synaptic = name == "g" or name.startswith(("gsyn", "g_syn"))
        return not own[key].default, not is_synaptic, not name.startswith("g"), name.startswith(("gl", "g_l"))

    room = _SLIDERS - len(sliders) - ("i1" in sliders)  # neuron 2 has a current too
    return sliders | {key: slider_around(own[key].default or 0) for key in sorted(own, key=rank)[:room]}


def half_center(survey: Survey) -> dict[str, Any]:
    currents = {} if survey.pair_current is None else dict.fromkeys(("i1", "i2"), survey.pair_current)
    decay = {"syn_decay": survey.pair_decay, "syn_rise": round_number(survey.pair_decay / 20)}
    return {
        "neurons": 2,
        "duration": min(survey.watch, DURATION.high),
        **currents,
        **(decay if survey.pair_decay else {}),
    }


def _span_of(key: str, sliders: Mapping[str, Slider]) -> Range:
    return key, sliders[key].start, sliders[key].stretches[-1][0]


def _example(title: str, changes: Mapping[str, Any], key: str, sliders: Mapping[str, Slider]) -> Example:
    return Example(title, changes, (*_span_of(key, sliders), _POINTS))


def _examples(
    equations: FileEquations, survey: Survey, sliders: Mapping[str, Slider], duration: Quantity
) -> dict[str, Example]:
    system, first = equations.system, next(iter(sliders))
    examples = {"written": _example("As written", {}, first, sliders)}
    if len(equations.rows) == 1:
        examples["half-center"] = _example("Half-center", half_center(survey), "g", sliders)
    for number, (title, values) in enumerate(system.sets.items(), 1):
        changes: dict[str, Any] = {"parameters": {k: x for k, x in values.items() if k in system.parameters}}
        if starts := {name: x for name, x in values.items() if name in system.start}:
            changes["initial"] = [x for row in equations.start(starts) for x in row]
        if duration.low <= values.get("@total", 0) <= duration.high:
            changes["duration"] = values["@total"]
        examples[f"set-{number}"] = _example(title, changes, first, sliders)
    return examples


def current_for(mv: float, equations: FileEquations, survey: Survey) -> float:
    """What would move a passive cell by this much."""
    return round_number(mv * survey.millivolt * survey.conductance * np.sign(equations.gain), 1)


def offered(
    equations: FileEquations, survey: Survey, every: Mapping[str, Parameter], units: Units
) -> Controls:
    """`every` has all of the model's parameters."""
    is_cell, steady = len(equations.rows) == 1, _steady_current(equations)
    own = {key: every[key] for name, key in equations.keys.items() if name != equations.roles.current}
    sliders = _first_sliders(own, survey, steady if is_cell else None)
    sliders = sliders or {"v_active": slider_over(survey.low, survey.high)}
    own |= {WIENER_SCALE: every[WIENER_SCALE]} if equations.system.wieners else {}
    # A cell starts alone, so its diagram varies the current. Its map is that of the half-center.
    keys = [*sliders]
    x, y = ([*keys[is_cell:], *keys] * 2)[:2]
    top = round_number(survey.high + 5 * survey.millivolt, 10)
    return Controls(
        sliders=sliders,
        further_sliders={key: slider_around(x.default or 0) for key, x in own.items() if key not in sliders},
        examples=_examples(equations, survey, sliders, duration(equations.system, units)),
        diagram=_span_of(keys[0], sliders),
        map=(_span_of(x, sliders), _span_of(y, sliders)),
        kick=(round_number(survey.watch / 500, 1), current_for(-5, equations, survey)),
        pulse=(round_number(survey.watch / 50, 1), current_for(-20, equations, survey)),
        noise=abs(current_for(2, equations, survey)),
        drive=abs(current_for(5, equations, survey)),
        play_speed=survey.watch / 20_000,
        currents=_current_range(survey, steady),
        bottom_mv=round_number(survey.low - 10 * survey.millivolt, 10),
        top_mv=top,
        excitatory_mv=top,
        gap_scale=survey.conductance / _USUAL_CONDUCTANCE,
        always_cited=(*_OFFERED * is_cell, "v_active", *(key for key in own if former_key(key) != key)),
        pairing_advice=_NO_TURNS * (is_cell and not survey.takes_turns),
    )
