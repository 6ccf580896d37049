"""The editor's requests: what a circuit looks like, and what it becomes after an edit."""

from collections.abc import Callable

import flask

from components.hosting.models import Listed
from components.hosting.service import Service
from components.hosting.web import Body, json_route, part, settings_in
from components.panels.circuit_parts import described, part_ids
from hco_core.base.errors import InputError
from hco_core.formats.cells_and_ties import read_ties
from hco_core.formats.dotted_keys import read_word
from hco_core.formats.links import check_length, write_query
from hco_core.formats.numbers import read_number, read_whole_number
from hco_core.formats.settings import Settings, scenario_of, settings_text
from hco_core.model import circuit_edits as edits
from hco_core.model.addresses import address_of, is_dotted, quantity_at
from hco_core.model.cells import STEADY_CURRENT, cell_parameters
from hco_core.model.from_file.survey import round_number
from hco_core.model.names import GAP, SYNAPSE
from hco_core.model.parameters import MAX_NEURONS, Quantity, checked_neuron
from hco_core.model.registry import model_named
from hco_core.model.scenario import Scenario, circuit_of, model_of
from hco_core.model.ties import member_called
from hco_core.model.wiring import Gap, Synapse
from hco_core.paper.circuits import GAP_PAIR
from hco_core.sweeps.axes import axis_value, quantity_along

_SEGMENTS = Quantity("segments", "", 2, MAX_NEURONS)
_LINK_WEIGHT, _DIFFERENCE = 0.1, 1.05
_MOST_FILES_OFFERED = 16


def _reversal_mv(scenario: Scenario, does: str, target: int) -> float | None:
    """None if the scenario's own already does that."""
    model = circuit_of(scenario).models[target - 1]
    if (scenario.e_syn > model.excites_above_mv) == (does == "excites"):
        return None
    return model.controls.excitatory_mv if does == "excites" else model.parameters["e_syn"].default


def _add_wire(scenario: Scenario, edit: Body) -> Settings:
    a, b = (min(checked_neuron(end, part(edit, end, int)), scenario.neurons) for end in ("from", "to"))
    if (does := part(edit, "does", str)) == "gap":
        g_el = round_number(GAP_PAIR.gaps[0].g_el * model_of(scenario).controls.gap_scale, 6)
        return vars(edits.with_new_wire(scenario, Gap(a, b, g_el)))
    return vars(edits.with_new_wire(scenario, Synapse(a, b, 1.0, _reversal_mv(scenario, does, b))))


def _remove(scenario: Scenario, edit: Body) -> Settings:
    if not (found := part_ids(scenario).get(part(edit, "part", str))):
        raise InputError("that part is no longer there")
    return vars(edits.without_part(scenario, *found))


def _set(scenario: Scenario, edit: Body) -> Settings:
    """An empty text takes a part's own value away."""
    name, text = part(edit, "name", str), part(edit, "text", str)
    if not is_dotted(name):
        return vars(
            scenario.replace(parameters={name: read_number(text, quantity_along(scenario, name), name)})
        )
    if (address := address_of(vars(scenario), name)).key == "model":
        return vars(edits.with_cell_of(scenario, address.place, model_named(text)))
    if address.is_a_word:
        return vars(scenario.replace(parameters={name: read_word(name, text)}))
    if text.strip() or address.part == GAP:
        quantity = quantity_at(vars(scenario), address)
        value = read_number(text, quantity, quantity.symbol)
        return vars(scenario.replace(parameters={name: value}))
    key = member_called(vars(scenario), name)
    usual = None if is_dotted(key) else model_of(scenario).parameters[key].default
    return vars(scenario.replace(parameters={key: usual}))


def _chain(scenario: Scenario, edit: Body) -> Settings:
    segments = read_whole_number(part(edit, "count", str), _SEGMENTS, "the number of segments")
    e_syn = _reversal_mv(scenario, part(edit, "does", str), 1)
    return vars(edits.chain_of(scenario, segments, _LINK_WEIGHT, e_syn))


def _differ(scenario: Scenario, _: Body) -> Settings:
    """Each of the two gets a slider for the conductance behind its rebound, or else for its current."""
    if scenario.neurons != 2:
        raise InputError("this needs a pair of neurons")
    names = []
    for number, model in enumerate(circuit_of(scenario).models, 1):
        own = (
            key
            for key in (model.roles.slow_conductance, *model.parameter_sliders)
            if key in cell_parameters(model)
        )
        names.append(f"n{number}.{next(own, STEADY_CURRENT)}")
    first, second = (axis_value(scenario, name) or 0.0 for name in names)
    if first == second:
        quantity = quantity_along(scenario, names[1])
        value = round_number(_DIFFERENCE * second, 3) or round_number(min(quantity.high, 1) / 100)
        value = value if quantity.low <= value <= quantity.high else round_number(second / _DIFFERENCE, 3)
        scenario = scenario.replace(parameters={names[1]: value})
    return vars(scenario) | {"sliders": ";".join(names), "page": "circuits"}


def _all_inhibit(scenario: Scenario, _: Body) -> Settings:
    others = {
        name: {
            member: x
            for member, x in factors.items()
            if not (is_dotted(member) and member.startswith(SYNAPSE))
        }
        for name, factors in scenario.tied.items()
    }
    return vars(scenario.replace(synapses=None, tied={name: x for name, x in others.items() if x}))


_EDITS: dict[str, Callable[[Scenario, Body], Settings]] = {
    "add-cell": lambda scenario, _: vars(edits.with_new_cell(scenario)),
    "add-wire": _add_wire,
    "remove": _remove,
    "set": _set,
    "tie": lambda scenario, edit: vars(scenario.replace(tied=read_ties(part(edit, "text", str), "tied"))),
    "chain": _chain,
    "differ": _differ,
    "all-inhibit": _all_inhibit,
}


def _edited(body: Body) -> Body:
    edit = part(body, "edit", dict)
    if not (make := _EDITS.get(part(edit, "do", str))):
        raise InputError("there is no such edit")
    settings = make(scenario_of(settings_in(body)), edit)
    check_length(write_query(settings))
    return {"settings": settings_text(settings)}


def add_routes(server: flask.Flask, service: Service) -> None:
    json_route(server, "edit")(_edited)

    @json_route(server, "circuit")
    def circuit(body: Body) -> Body:
        """`files` names the models that the visitor has opened. Each is looked for once it is chosen."""
        opened = [
            Listed(name, name.partition(":")[0])
            for name in map(str, part(body, "files", list)[:_MOST_FILES_OFFERED])
        ]
        return described(settings_in(body), part(body, "part", str), [*service.models.listed, *opened])
