"""What the page offers for a file's model: parameters, sliders, presets, and ranges for its tools."""

import math
from collections.abc import Mapping
from typing import Any

from hco_core.model.definition import Example, Slider
from hco_core.model.from_file.survey import Survey, round_number
from hco_core.model.parameters import ANY_SIZE, CURRENT_KEYS, DURATION, Parameter

_STOPS, _SLIDERS, _POINTS = 100, 4, 101


def any_number(symbol: str, meaning: str, default: float) -> Parameter:
    return Parameter(symbol, "", -ANY_SIZE, ANY_SIZE, meaning, default)


def wiring_parameters(survey: Survey, current: str | None, steady: float) -> dict[str, Parameter]:
    """Those that a shelf's model has too, in the file's units."""
    return {
        **{
            key: any_number(f"{current or 'I_ext'} {number}", f"Steady current into neuron {number}", steady)
            for number, key in enumerate(CURRENT_KEYS, 1)
        },
        "g": Parameter("G", "", 0, ANY_SIZE, "How strongly each neuron inhibits the other", survey.g),
        "e_syn": any_number("E_syn", "Synaptic reversal potential", survey.e_syn),
        "syn_threshold": any_number("θ", "Voltage that opens the synapse", survey.syn_threshold),
        "syn_slope": Parameter(
            "k_syn", "", 1 / ANY_SIZE, ANY_SIZE, "Steepness of the synaptic switch", survey.syn_slope
        ),
        "syn_rise": Parameter("τ_rise", "", 1e-9, 1e9, "Rise time of a synapse that decays", 1.0),
        "syn_decay": Parameter(
            "τ_decay", "", 0, 1e9, "Decay time of the synapse; at 0 it follows V at once", 0.0
        ),
    }


def wiener_scale() -> Parameter:
    return Parameter("Wiener scale", "", 0, 1000, "Multiplies the file's own noise; 0 switches it off", 1.0)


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


def current_range(survey: Survey, steady: float) -> tuple[float, float]:
    reach = max(
        abs(steady), 50 * survey.mv * survey.conductance, 2 * abs((survey.pair_current or steady) - steady)
    )
    slider = slider_over(steady - reach, steady + reach)
    return slider.start, slider.stretches[0][0]


def first_sliders(own: Mapping[str, Parameter], survey: Survey, steady: float | None) -> dict[str, Slider]:
    """The currents and G of a cell, then the file's conductances, with those of its synapses first."""
    sliders = {}
    if steady is not None:
        sliders["i1"] = slider_over(*current_range(survey, steady), "drive")
        sliders["g"] = slider_over(0, 4 * (survey.g or survey.conductance), "inhibition")

    def rank(key: str) -> tuple[bool, ...]:
        name = own[key].symbol.lower()
        is_synaptic = name == "g" or name.startswith(("gsyn", "g_syn"))
        return not own[key].default, not is_synaptic, not name.startswith("g"), name.startswith(("gl", "g_l"))

    room = _SLIDERS - len(sliders) - ("i1" in sliders)  # neuron 2 has a current too
    return sliders | {key: slider_around(own[key].default or 0) for key in sorted(own, key=rank)[:room]}


def span_of(key: str, sliders: Mapping[str, Slider]) -> tuple[str, float, float]:
    return key, sliders[key].start, sliders[key].stretches[-1][0]


def tool_defaults(sliders: Mapping[str, Slider], kick: tuple[float, float]) -> dict[str, Any]:
    """A cell starts alone, so its diagram varies the current. Its map is that of the half-center."""
    keys = [*sliders]
    x, y = (
        (keys[1], keys[2 % len(keys)])
        if "i1" in sliders and len(keys) > 1
        else (keys[0], keys[1 % len(keys)])
    )
    return {
        **dict(zip(("param", "start", "stop"), span_of(keys[0], sliders), strict=True)),
        **dict(zip(("x", "x_start", "x_stop"), span_of(x, sliders), strict=True)),
        **dict(zip(("y", "y_start", "y_stop"), span_of(y, sliders), strict=True)),
        "kick": (1, *kick),
    }


def half_center(survey: Survey) -> dict[str, Any]:
    currents = {} if survey.pair_current is None else dict.fromkeys(("i1", "i2"), survey.pair_current)
    decay = {"syn_decay": survey.pair_decay, "syn_rise": round_number(survey.pair_decay / 20)}
    return {
        "neurons": 2,
        "duration": min(survey.watch, DURATION.high),
        **currents,
        **(decay if survey.pair_decay else {}),
    }


def example(title: str, changes: Mapping[str, Any], key: str, sliders: Mapping[str, Slider]) -> Example:
    return Example(title, changes, (*span_of(key, sliders), _POINTS))
