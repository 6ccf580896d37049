"""What the editor shows of a circuit: its drawing, the parameters of one part, and its further sliders."""

from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import Any

from components.hosting.models import Listed
from components.hosting.web import Body
from components.panels.controls import slider_stops, stops_of
from components.panels.diagram import delay_range
from hco_core.base.errors import InputError
from hco_core.formats.dotted_keys import AXIS_KEYS
from hco_core.formats.numbers import number_text
from hco_core.formats.settings import Settings, completed, scenario_of
from hco_core.model.addresses import Address, address_of, is_dotted, own_values, quantities_of_part, value_at
from hco_core.model.builtin import BUILT_IN
from hco_core.model.builtin_synapses import BUILT_IN_KINDS
from hco_core.model.cells import STEADY_CURRENT
from hco_core.model.from_file.controls import slider_around, slider_over
from hco_core.model.from_file.survey import round_number
from hco_core.model.names import CELL, GAP, SYNAPSE
from hco_core.model.parameters import Quantity
from hco_core.model.scenario import Scenario, circuit_of, model_of, synapses_of
from hco_core.model.synapse_parameters import kind_of
from hco_core.model.ties import member_called
from hco_core.plots.circuit import cell_labels, circuit_shapes, excites
from hco_core.plots.style import NEURON_COLOURS
from hco_core.sweeps.axes import axis_value, quantity_along


def part_ids(scenario: Scenario) -> dict[str, tuple[str, int]]:
    """By the name that the page gives a part, its list and its place. `wiresIn` in wiring.js names alike."""
    ids = {f"neuron-{place + 1}": (CELL, place) for place in range(scenario.neurons)}
    seen = Counter[str]()
    for part, stem, wires in ((SYNAPSE, "synapse", synapses_of(scenario)), (GAP, "gap", scenario.gaps)):
        for place, (a, b, *_) in enumerate(wires):
            seen[name := f"{stem}-{a}-{b}"] += 1
            ids[name if seen[name] == 1 else f"{name}-{seen[name]}"] = part, place
    return ids


def drawing_of(scenario: Scenario) -> Body:
    shapes, names, labels = circuit_shapes(scenario), circuit_of(scenario).names, cell_labels(scenario)
    called, synapses = [name or str(k) for k, name in enumerate(names, 1)], synapses_of(scenario)
    cells: list[Body] = []
    wires: list[Body] = []
    looks: Body
    for name, (part, place) in part_ids(scenario).items():
        if part == CELL:
            title = f"Neuron {place + 1}" + f", {names[place]}" * bool(names[place])
            looks = {"label": labels[place], "spot": shapes.spots[place], "colour": NEURON_COLOURS[place]}
            cells.append({"id": name, "title": title} | looks)
        elif part == SYNAPSE:
            synapse, (line, *end) = synapses[place], shapes.synapses[place]
            does = "excites" if excites(scenario, place) else "inhibits"
            title = f"{called[synapse.source - 1]} {does} {called[synapse.target - 1]}"
            title += f" ({synapse.name or f'{SYNAPSE}{place + 1}'})" * bool(
                synapse.name or name.count("-") > 2
            )
            looks = {"line": line, "end": end, "from": synapse.source, "strength": synapse.weight}
            wires.append({"id": name, "title": title, "does": does} | looks)
        else:
            a, b, g_el = scenario.gaps[place]
            title, looks = f"Gap junction {called[a - 1]}–{called[b - 1]}", {"line": shapes.gaps[place]}
            wires.append({"id": name, "title": title, "does": "gap", "from": a, "strength": g_el} | looks)
    body = (animal := circuit_of(scenario).animal) and animal.body
    return {"view": shapes.view, "cells": cells, "wires": wires, "body": body._asdict() if body else None}


def _models(scenario: Scenario, others: Sequence[Listed]) -> dict[str, str]:
    own = {model.name: model.title for model in (model_of(scenario), *circuit_of(scenario).models)}
    return {model.name: model.title for model in BUILT_IN.values()} | dict(others) | own


def _kinds(scenario: Scenario) -> dict[str, str]:
    own = {kind.name: kind.title for kind in map(kind_of, synapses_of(scenario)) if kind}
    of_the_animal = animal.kinds if (animal := model_of(scenario).animal) else {}
    return {"": "usual"} | {name: name for name in (*BUILT_IN_KINDS, *of_the_animal)} | own


def _chosen(scenario: Scenario, part: str, place: int, others: Sequence[Listed]) -> Body:
    """A parameter's `key` is where the view holds its value, which for n2.i_ext may be i2."""
    fields, own = vars(scenario), own_values(vars(scenario))
    ties = {member: name for name, factors in scenario.tied.items() for member in factors}
    rows = []
    for name, quantity in quantities_of_part(fields, part, place).items():
        key = member_called(fields, str(address := Address(part, place, name)))
        rows.append(
            {"address": str(address), "key": key, "value": number_text(value_at(fields, address))}
            | {"symbol": quantity.symbol, "unit": quantity.unit, "meaning": quantity.meaning}
            | {"isOwn": address in own, "tie": ties.get(key, "")}
        )
    chosen: Body = {"address": f"{part}{place + 1}", "parameters": rows}
    if part == GAP:
        return chosen
    word, options = ("model", _models(scenario, others)) if part == CELL else ("kind", _kinds(scenario))
    words = {key: value_at(fields, Address(part, place, key)) or "" for key in ("name", word)}
    if part == CELL:
        return chosen | {
            "words": words,
            "options": [*options.items()],
            "about": circuit_of(scenario).models[place].about,
        }
    kind, reads = kind_of(synapse := synapses_of(scenario)[place]), {"reads": synapse.reads or ""}
    about = kind.about if kind else "It is of the kind that its sender's model has."
    return chosen | {"words": words | reads, "options": [*options.items()], "about": about}


def _usual_range(scenario: Scenario, name: str, value: float) -> tuple[float, float]:
    """That of the model's own slider for the parameter, or else one around the value."""
    model, key = model_of(scenario), ""
    stops = slider_stops(model).get(member_called(vars(scenario), name) if is_dotted(name) else name)
    if model.animal and stops and stops[0] <= value <= stops[-1]:
        return stops[0], stops[-1]
    if is_dotted(name):
        part, place, key = address_of(vars(scenario), name)
        model = circuit_of(scenario).models[place] if part == CELL else model
    usual = {"delay": delay_range(model), STEADY_CURRENT: model.controls.currents}
    usual |= {each: (x.start, x.stretches[-1][0]) for each, x in model.parameter_sliders.items()}
    if key in usual and usual[key][0] <= value <= usual[key][1]:
        return usual[key]
    around = slider_around(value if is_dotted(name) else 2 * value)
    return around.start, around.stretches[-1][0]


def _axis(scenario: Scenario, name: str, quantity: Quantity) -> Body:
    value = axis_value(scenario, name) or 0.0
    low, high = _usual_range(scenario, name, value)
    low, high = max(low, quantity.low), min(high, quantity.high)
    stops = [x for x in stops_of(slider_over(low, high)) if quantity.low <= x <= quantity.high]
    return {
        "key": member_called(vars(scenario), name) if is_dotted(name) else name,
        "value": number_text(value),
        "stops": stops,
        "range": (low, high),
        "limits": (quantity.low, quantity.high),
        "overlay": ";".join(number_text(round_number(low + k * (high - low) / 4, 3)) for k in (1, 2, 3)),
    } | {key: getattr(quantity, key) for key in ("symbol", "title", "unit", "meaning")}


def _own_axes(scenario: Scenario, view: Settings) -> Iterator[tuple[str, Any]]:
    """The ties, and the dotted names that the view's sliders and tools vary, if the circuit has them."""
    of_an_animal = model_of(scenario).controls.sliders
    named = (*of_an_animal, *view["sliders"].split(";"), *(view[key] for key in AXIS_KEYS))
    for name in dict.fromkeys((*scenario.tied, *filter(is_dotted, named))):
        with suppress(InputError):
            yield name, _axis(scenario, name, quantity_along(scenario, name))


def described(settings: Settings, chosen: str, others: Sequence[Listed]) -> Body:
    """`chosen` is the page's name for a part, and `others` are further models that a cell could have."""
    scenario = scenario_of(settings)
    part = part_ids(scenario).get(chosen)
    return drawing_of(scenario) | {
        "chosen": part and _chosen(scenario, *part, others) | {"id": chosen},
        "axes": dict(_own_axes(scenario, completed(settings))),
    }
