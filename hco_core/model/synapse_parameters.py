"""What one synapse can have of its own, and the values that follow for it."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from hco_core.base.errors import InputError
from hco_core.model.definition import Model
from hco_core.model.frozen import Frozen
from hco_core.model.names import checked_name
from hco_core.model.parameters import ANY_SIZE, Quantity, quoted, unknown_name
from hco_core.model.registry import model_cache
from hco_core.model.synapse import OF_THE_KINETICS
from hco_core.model.synapse_kinds import Kind, kind_from, kind_named
from hco_core.model.wiring import DELAY, REVERSAL, WEIGHT, Synapse

_LONGEST_MS = 1e6


def kind_of(synapse: Synapse) -> Kind | None:
    """None for the usual synapse of its sender's model."""
    return None if synapse.kind is None else kind_named(synapse.kind)


@model_cache(256)
def synapse_quantities(model: Model, kind: Kind | None) -> dict[str, Quantity]:
    """For a synapse in a scenario of this model. It may sense any quantity, so its switch has no limits."""
    usual, units = model.parameters, model.units
    shortest_ms = usual["syn_rise"].low
    kinetics: dict[str, Quantity] = {
        "syn_threshold": replace(usual["syn_threshold"], low=-ANY_SIZE, high=ANY_SIZE),
        "syn_slope": replace(usual["syn_slope"], low=-ANY_SIZE, high=ANY_SIZE),
        "syn_rise": replace(usual["syn_rise"], high=max(usual["syn_rise"].high, _LONGEST_MS)),
        "syn_decay": replace(
            usual["syn_decay"], low=shortest_ms if kind else 0, high=max(usual["syn_decay"].high, _LONGEST_MS)
        ),
    }
    own = {key: kinetics.get(key) or units.range_of(x) for key, x in kind.quantities.items()} if kind else {}
    return (own | kinetics if kind is None else own) | {
        "weight": WEIGHT,
        "g": replace(usual["g"], meaning="Conductance of this synapse at a weight of 1"),
        "e_syn": units.range_of(REVERSAL),
        "delay": units.range_of(DELAY),
    }


def synapse_key(model: Model, kind: Kind | None, name: str, whose: str) -> str:
    if (key := name.lower()) in (known := synapse_quantities(model, kind)):
        return key
    if kind and key in OF_THE_KINETICS:
        raise InputError(f"{whose} is of the kind {kind.title}, which has no {key}")
    raise unknown_name(f"parameter of {whose}", name, known)


def with_checked_parts(model: Model, synapse: Synapse, label: str) -> Synapse:
    """With its kind's name, and its parameters by key. Its weight and E_syn are among its four fields."""
    if synapse.is_plain:
        return synapse
    whose = (name := checked_name(synapse.name, label)) or label
    if not isinstance(synapse.reads, str | None):
        raise InputError(f"{whose}.reads must name a variable or a current, not {quoted(synapse.reads)}")
    kind, own = None if synapse.kind is None else kind_from(synapse.kind), {}
    for written, value in synapse.parameters.items():
        key = synapse_key(model, kind, str(written), whose)
        own[key] = synapse_quantities(model, kind)[key].check(f"{whose}.{key}", value)
    fields = {key: own.pop(key) for key in ("weight", "e_syn") if key in own}
    reads = (synapse.reads or "v").strip().lower()
    return synapse._replace(
        **fields,
        kind=kind and kind.name,
        name=name,
        parameters=Frozen(sorted(own.items())),
        reads=None if reads == "v" else reads,
    )


def synapse_values(synapse: Synapse, scenario: Mapping[str, Any]) -> dict[str, float]:
    """Each is its own, or else its kind's default, or else the scenario's."""
    kind = kind_of(synapse)
    values = {key: scenario[key] for key in ("g", "e_syn", "delay", *OF_THE_KINETICS)}
    values |= {**(kind.defaults if kind else {}), **synapse.parameters, "weight": synapse.weight}
    return values if synapse.e_syn is None else values | {"e_syn": synapse.e_syn}
