"""What one cell of a circuit can have of its own, and the checks on it."""

from collections.abc import Sequence
from dataclasses import replace
from os import PathLike
from typing import Any

from hco_core.base.errors import InputError
from hco_core.model.definition import Model
from hco_core.model.names import checked_name
from hco_core.model.neuron import Neuron
from hco_core.model.parameters import CURRENT_KEYS, Parameter, quoted, unknown_name
from hco_core.model.registry import model_cache, model_called, model_from
from hco_core.model.synapse import SYNAPSE_KEYS

STEADY_CURRENT, LEVEL = "i_ext", "v_active"
_LEVEL_OF_SPIKES = Parameter("V_active", "mV", -80, 60, "Spikes are timed here; it acts on nothing")
_KINDS_OF_UNIT = ("time", "voltage", "current", "conductance")


def model_of_cell(cell: Neuron) -> Model:
    """Of a cell that has been checked."""
    return model_called(cell.model)  # type: ignore[arg-type]


@model_cache()
def cell_parameters(model: Model) -> dict[str, Parameter]:
    """All that one cell of this model can have of its own."""
    current = model.parameters["i1"]
    symbol = current.symbol.removesuffix(" 1")
    own = {
        key: parameter
        for key, parameter in model.parameters.items()
        if key not in (*CURRENT_KEYS, *SYNAPSE_KEYS) and parameter.default is not None
    }
    steady = replace(current, symbol=symbol, meaning="Steady current into this neuron")
    return {STEADY_CURRENT: steady, **own, LEVEL: own.get(LEVEL, _LEVEL_OF_SPIKES)}


def cell_key(model: Model, name: str, whose: str) -> str:
    """The key of the parameter that a user calls by this name."""
    key = model.key_of(name.lower())
    if key in model.aliases or (key == "i" and key not in model.parameters):
        return STEADY_CURRENT
    if key in cell_parameters(model):
        return key
    if key in SYNAPSE_KEYS:
        raise InputError(f"{key} belongs to a synapse and not to {whose}: write it as in syn1.{key}")
    raise unknown_name(f"parameter of {whose}", name, [*cell_parameters(model), *model.aliases])


def as_a_neuron(given: Any) -> Any:
    """A model alone may stand for a cell, and so may what `dataclasses.asdict` makes of one."""
    if isinstance(given, dict) and given.keys() <= vars(Neuron()).keys():
        return Neuron(**given)
    return Neuron(given) if isinstance(given, str | PathLike | Model) else given


def checked_cell(given: Any, number: int, usual: Model) -> Neuron:
    """With its model's name, and its parameters by key."""
    if not isinstance(cell := as_a_neuron(given), Neuron):
        raise InputError(f"cell {number} must be a Neuron, such as Neuron('matveev'), not {quoted(given)}")
    model = usual if cell.model is None else model_from(cell.model)
    whose = (name := checked_name(cell.name, f"cell {number}")) or f"n{number}"
    if model.has_own_synapses:
        raise InputError(f"{model.title} is a whole circuit with wires of its own, so it cannot be one cell")
    own = {}
    for written, value in cell.parameters.items():
        key = cell_key(model, str(written), whose)
        own[key] = cell_parameters(model)[key].check(f"{whose}.{key}", value)
    return Neuron(model.name, name, dict(sorted(own.items())), start=cell.start)


def check_units(models: Sequence[Model]) -> None:
    """Numbers pass from cell to cell as they are. A unit that a file does not state is taken to agree."""
    for kind in _KINDS_OF_UNIT:
        stated = {unit: model for model in models if (unit := getattr(model.units, kind))}
        if len(stated) > 1:
            (first, one), (second, other) = list(stated.items())[:2]
            raise InputError(
                f"{one.title} has its {kind} in {first} and {other.title} in {second}, so they cannot share "
                "a circuit: write both in the same units"
            )
