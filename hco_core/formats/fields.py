"""Every key of a link: its default, and how it is read and written. Boxes, flags and files use these too."""

import re
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

from hco_core.base.errors import InputError
from hco_core.formats.cells_and_ties import cells_text, read_cells, read_ties, ties_text
from hco_core.formats.lists import items_text, read_drives, read_kick, read_pulses, read_wires, synapses_text
from hco_core.formats.numbers import (
    normal_key,
    number_text,
    read_number,
    read_whole_number,
    split_numbers,
    tidy,
)
from hco_core.formats.ranges import ranges_text, read_target, read_vary
from hco_core.mechanisms.orbit_search import orbit_period
from hco_core.mechanisms.phase_response import MAX_PHASES, ResponsePlan, usual_kick
from hco_core.model.builtin import BUILT_IN, DEFAULT_MODEL
from hco_core.model.definition import Model
from hco_core.model.forcing import MAX_NOISE_SEED
from hco_core.model.parameters import ANY_SIZE, FEW_NEURONS, MAX_NEURONS, Quantity, quoted
from hco_core.model.registry import model_cache, model_named
from hco_core.model.scenario import (
    defaults_of,
    quantities_of,
    unknown_name,
)
from hco_core.model.starts import name_of_start, named_start
from hco_core.runs.run import current_symbols
from hco_core.sweeps.axes import axes_of
from hco_core.sweeps.plans import (
    DIRECTIONS,
    MAX_MAP_SIZE,
    MAX_MEMBERS,
    MAX_POINTS,
    MAX_SEEDS,
    USUAL_MEMBERS,
    USUAL_SEEDS,
)
from hco_core.sweeps.rhythm_search import LEAST_CYCLES, MAX_CYCLES, MAX_GRID, MAX_SEED, MAX_STARTS, SearchPlan

_ANY_AXIS = Quantity("value", "", -10_000, 10_000)
MAX_LINK = 16_000  # characters. A browser and a server take twice that, with a picture's link inside it
_ZOOMED_AXIS = r"[a-z\d-]{1,20}:[xy]\d{0,2}(:-?\d{1,30}(\.\d{1,30})?(e[+-]?\d{1,2})?){2}"
_DOTTED = r"[^\W\d_][\w /-]{0,30}\.[A-Za-z]\w{0,60}"
_SPREAD = r"(\d{1,12}(\.\d{1,9})?~\d{1,12}(\.\d{1,9})?)?"
RECORDED = rf"([a-z\d: -]{{1,40}}(;[\w -]{{0,30}}(:{_SPREAD}){{6}}){{1,{FEW_NEURONS}}})?"
_SWITCH_WORDS = dict.fromkeys(("1", "true", "yes", "on", ""), True) | dict.fromkeys(
    ("0", "false", "no", "off"), False
)


class Field(NamedTuple):
    default: Any
    read: Callable[[Any, str], Any]  # of a value and its key
    write: Callable[[Any], str] = str
    choices: tuple[str, ...] = ()


def _is_blank(value: Any) -> bool:
    return value is None or (isinstance(value, str) and not tidy(value))


def _number(default: float | None, quantity: Quantity) -> Field:
    def read(value: Any, key: str) -> float | None:
        return None if default is None and _is_blank(value) else read_number(value, quantity, key)

    return Field(default, read, lambda value: "" if value is None else number_text(value))


def _whole_number(default: int, symbol: str, low: int, high: int) -> Field:
    return Field(default, lambda value, key: read_whole_number(value, Quantity(symbol, "", low, high), key))


def _choice(*choices: str) -> Field:
    """The first is the default."""

    def read(value: Any, key: str) -> str:
        if (choice := normal_key(str(value))) not in choices:
            raise unknown_name(key, str(value), choices)
        return choice

    return Field(choices[0], read, str, choices)


def _switch() -> Field:
    def read(value: Any, key: str) -> bool:
        text = normal_key(str(value))
        if text not in _SWITCH_WORDS:
            raise InputError(f"{key} must be 1 or 0, not {quoted(value)}")
        return _SWITCH_WORDS[text]

    return Field(False, read, lambda value: str(int(value)))


def _axis(model: Model, default: str) -> Field:
    field = _choice(*dict.fromkeys([default, *axes_of(model.name)]))

    def read(value: Any, key: str) -> str:
        if re.fullmatch(_DOTTED, tidy(str(value))):  # which is checked against the circuit when it is used
            return tidy(str(value))
        name = normal_key(str(value))
        return field.read(value if name in field.choices else model.key_of(name), key)

    return field._replace(read=read)


def _read_initial(model: Model, value: Any, key: str) -> tuple[float, ...]:
    """How the numbers divide among the neurons is checked once those have been counted."""
    if isinstance(value, str):
        value = split_numbers(value) if re.search(r"\d.*\d", value, re.S) else normal_key(value)
    if isinstance(value, str) and value in model.starts:
        return named_start(model, value, model.usual_neurons)
    size = len(model.starts[model.usual_start][0])
    names = ", ".join(model.starts)
    expected = f"initial must be {size} numbers a neuron ({2 * size} numbers for a pair) or one of {names}"
    if not isinstance(value, list | tuple):
        raise InputError(f"{expected}, not {quoted(value)}")
    variables, refusals = [*model.variables.values(), model.synapse.variable], []
    for each in (len(variables) - 1, len(variables))[
        : 2 - model.has_own_synapses
    ]:  # without the synaptic gate, and with it
        if len(value) % each == 0 and 1 <= len(value) // each <= MAX_NEURONS:
            try:
                return tuple(
                    read_number(
                        number, variables[place % each], f"initial state of neuron {place // each + 1}"
                    )
                    for place, number in enumerate(value)
                )
            except InputError as error:
                refusals.append(error)
    hint = " (with decimal commas, divide them by semicolons)" * (len(value) > 2 * size)
    raise refusals[0] if refusals else InputError(f"{expected}; {len(value)} were given{hint}")


def read_any_initial(model: Model, value: Any, key: str) -> tuple[float, ...]:
    """Of unlike cells or synapses. Which variable each number is for depends on the whole circuit."""
    if isinstance(value, str) and re.search(r"\d.*\d", value, re.S):
        value = split_numbers(value)
    if not isinstance(value, list | tuple):
        return _read_initial(model, value, key)
    return tuple(read_number(number, Quantity(key, "", -ANY_SIZE, ANY_SIZE), key) for number in value)


def _read_shown(value: Any, key: str) -> tuple[int, ...]:
    items = split_numbers(value) if isinstance(value, str) else [] if value is None else value
    if not isinstance(items, list | tuple) or len(items) > FEW_NEURONS:
        raise InputError(f"{key} must be the numbers of at most {FEW_NEURONS} neurons, not {quoted(value)}")
    return tuple(sorted({read_whole_number(x, Quantity(key, "", 1, MAX_NEURONS), key) for x in items}))


def _write_initial(model: Model, state: tuple[float, ...]) -> str:
    return name_of_start(model, state) or ",".join(map(number_text, state))


def _read_all_wires(model: Model, value: Any, key: str) -> Any:
    wires, problems = read_wires(model, key, [value])
    if problems:
        raise InputError(problems[0])
    return wires


def _read_values(model: Model, value: Any, key: str) -> tuple[float, ...]:
    if re.fullmatch(r"[^,;. ]+,[^,;. ]+", text := tidy(str(value))) or re.search(r"(^|,)-?0,\d+,", text):
        raise InputError(f"{key} {quoted(value)} is ambiguous: divide the numbers by semicolons")
    return tuple(read_number(number, model.units.range_of(_ANY_AXIS), key) for number in split_numbers(text))


def _read_zoom(model: Model, value: Any, key: str) -> tuple[float, ...]:
    span = Quantity("zoom", model.duration.unit, 0, model.duration.high)
    ends = () if _is_blank(value) else tuple(read_number(end, span, key) for end in str(value).split(":"))
    if ends and not (len(ends) == 2 and ends[0] < ends[1]):
        raise InputError(f"zoom must be FROM:TO in ms, such as 1000:1500, not {quoted(value)}")
    return ends


def _text(pattern: str, allowed: str, default: str = "") -> Field:
    def read(value: Any, key: str) -> str:
        if not isinstance(value, str) or not re.fullmatch(pattern, value.strip()):
            raise InputError(f"{key} must be {allowed}, not {quoted(value)}")
        return value.strip()

    return Field(default, read)


def _ranges(read: Callable[[str], dict[str, Any]]) -> Field:
    """Its names are checked against the circuit when it is used."""
    return Field("", lambda value, _: "" if _is_blank(value) else ranges_text(read(str(value))))


def _nested_link() -> Field:
    return _text(rf"(v=[!-~]{{1,{MAX_LINK}}})?", "the settings of a link")


@model_cache()
def scenario_keys(model: Model) -> dict[str, Field]:
    usual = defaults_of(model)
    initial = partial(_read_initial, model), partial(_write_initial, model), tuple(model.starts)
    return {
        "model": Field(DEFAULT_MODEL, lambda value, _: model_named(value).name, str, tuple(BUILT_IN)),
        **{name: _number(usual[name], quantity) for name, quantity in quantities_of(model).items()},
        "neurons": _whole_number(model.usual_neurons, "neurons", 1, MAX_NEURONS),
        "cells": Field((), partial(read_cells, model), cells_text),
        "synapses": Field(None, partial(_read_all_wires, model), synapses_text),
        "gaps": Field((), partial(_read_all_wires, model), items_text),
        "tied": Field(usual["tied"], read_ties, ties_text),
        "pulses": Field((), partial(read_pulses, model), items_text),
        "noise_seed": _whole_number(usual["noise_seed"], "noise_seed", 0, MAX_NOISE_SEED),
        "drives": Field((), partial(read_drives, model), items_text),
        "initial": Field(usual["initial"], *initial),
    }


# Links leave defaults out, so these defaults are part of the link format.
def _diagram_keys(model: Model) -> dict[str, Field]:
    usual = model.controls.tool_defaults
    return {
        "param": _axis(model, usual["param"]),
        "start": _number(usual["start"], model.units.range_of(_ANY_AXIS)),
        "stop": _number(usual["stop"], model.units.range_of(_ANY_AXIS)),
        "points": _whole_number(141, "points", 2, MAX_POINTS),
        "spacing": _choice("linear", "log"),
        "carry": _choice(*DIRECTIONS),
        "overlay": _axis(model, "none"),
        "values": Field((), partial(_read_values, model), lambda values: ";".join(map(number_text, values))),
    }


def _map_keys(model: Model) -> dict[str, Field]:
    usual, keys = model.controls.tool_defaults, {}
    for side in "xy":
        keys[side] = _axis(model, usual[side])
        keys |= {
            key: _number(usual[key], model.units.range_of(_ANY_AXIS))
            for key in (f"{side}_start", f"{side}_stop")
        }
    return keys | {"size": _whole_number(32, "size", 2, MAX_MAP_SIZE)}


def _response_keys(model: Model) -> dict[str, Field]:
    return {
        "kick": Field(usual_kick(model), partial(read_kick, model), lambda kick: items_text([kick])),
        "phases": _whole_number(ResponsePlan.phases, "phases", 1, MAX_PHASES),
    }


SEARCH_KEYS: dict[str, Field] = {
    "grid": _whole_number(SearchPlan.grid, "grid", 2, MAX_GRID),
    "cycles": _whole_number(SearchPlan.cycles, "cycles", LEAST_CYCLES, MAX_CYCLES),
    "starts": _whole_number(SearchPlan.starts, "starts", 2, MAX_STARTS),
    "seed": _whole_number(SearchPlan.seed, "seed", 0, MAX_SEED),
}
POPULATION_KEYS: dict[str, Field] = {
    "vary": _ranges(read_vary),
    "target": _ranges(read_target),
    "members": _whole_number(USUAL_MEMBERS, "members", 1, MAX_MEMBERS),
}
# What each picture was drawn from, which stays put while the sliders move on.
NESTED_LINK_KEYS = ("diagram", "map", "lags", "prc", "drift", "population")
OVER_SEEDS = ("jitter", "survival", "time")  # what a diagram or a map shows from many noisy runs
MAX_OWN_SLIDERS = 6
PANEL_LETTERS = "abcd"  # of a figure of the paper


def _page_keys(model: Model) -> dict[str, Field]:
    return {
        "page": _choice("explore", "lesson", "paper", "scorecard", "model", "circuits", "animals"),
        "lesson": _text(r"[\w-]{1,60}", "the name of a lesson file", "half-center"),
        "step": _whole_number(1, "step", 1, 999),
        "figure": _whole_number(1, "figure", 1, 13),
        "current": _choice(*current_symbols(model), "none"),
        "traces": Field((), _read_shown, lambda numbers: ";".join(map(str, numbers))),
        "sliders": _text(
            rf"({_DOTTED}(;{_DOTTED}){{0,{MAX_OWN_SLIDERS - 1}}})?", "a list such as n2.g_ca;syn1.delay"
        ),
        "h_scale": _choice("auto", "linear", "log"),
        "zoom": Field((), partial(_read_zoom, model), lambda ends: ":".join(map(number_text, ends))),
        "plot_zoom": _text(
            rf"({_ZOOMED_AXIS}(;{_ZOOMED_AXIS}){{0,200}})?", "a list such as diagram:x:0.5:1.2"
        ),
        "cycle": _switch(),
        "compare": _switch(),
        "orbit_ms": _number(None, orbit_period(model)),
        "cell": _whole_number(1, "cell", 1, MAX_NEURONS),
        "follow": _switch(),
        "tool": _choice(
            "diagram",
            "map",
            "lags",
            "returns",
            "dissection",
            "prc",
            "drift",
            "orbit",
            "handover",
            "plane",
            "ranges",
            "population",
        ),
        "beside": _choice("auto", "tool", "curve", "gait", "none"),
        "enlarge": _choice("none", "traces", "curve", "tool", "circuit", *PANEL_LETTERS),
        "embed": _switch(),
        "show": _choice(
            *("isi", "spikes", "frequency", "ratio", "lag", "lyapunov", "voltage", "period", "handover"),
            *(*OVER_SEEDS, "entrainment", "active"),
        ),
        "colour": _choice("regime", "ratio", "lag", "period", "handover", *OVER_SEEDS, "entrainment"),
        "recorded": _text(RECORDED, "the readings of a recording, as the page writes them"),
        "seeds": _whole_number(USUAL_SEEDS, "seeds", 1, MAX_SEEDS),
        **dict.fromkeys(NESTED_LINK_KEYS, _nested_link()),
    }


@model_cache()
def keys_of(model: Model) -> dict[str, Field]:
    """Only those of the scenario differ in name from one model to the next."""
    tools = _diagram_keys(model) | _map_keys(model) | SEARCH_KEYS | _response_keys(model) | POPULATION_KEYS
    return scenario_keys(model) | tools | _page_keys(model)


_USUAL = BUILT_IN[DEFAULT_MODEL]
KEYS, DIAGRAM_KEYS, MAP_KEYS = keys_of(_USUAL), tuple(_diagram_keys(_USUAL)), tuple(_map_keys(_USUAL))
RESPONSE_KEYS = tuple(_response_keys(_USUAL))
SCENARIO_KEYS = tuple(
    dict.fromkeys(key for model in BUILT_IN.values() for key in scenario_keys(model))
)  # of any built-in model
