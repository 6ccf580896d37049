"""Tied parameters: a new parameter that sets each of several others to a factor times its value."""

import math
import re
from collections.abc import Mapping
from typing import Any

from hco_core.base.errors import InputError
from hco_core.model.addresses import (
    Fields,
    is_dotted,
    number_address,
    older_key,
    quantity_at,
    set_at,
    value_at,
)
from hco_core.model.cells import STEADY_CURRENT
from hco_core.model.definition import Model
from hco_core.model.from_file.keys import is_reserved
from hco_core.model.frozen import Frozen
from hco_core.model.names import CELL, GAP
from hco_core.model.parameters import ANY_SIZE, CURRENT_KEYS, Quantity, quoted, unknown_name
from hco_core.model.registry import model_called
from hco_core.model.wiring import DELAY

Ties = Frozen[Frozen[float]]  # by the name of each tie, the factor of each parameter that it sets
MAX_TIES = 32
_NAME = re.compile(r"[a-z][a-z0-9_]{0,23}")
OF_THE_GAPS = "g_el"  # it is an axis too, so only a tie of gap junctions may have this name
FACTOR = Quantity("factor", "", -ANY_SIZE, ANY_SIZE)


def _of_the_scenario(fields: Fields) -> dict[str, Quantity]:
    model = model_called(fields["model"])
    return {**model.parameters, **({} if model.has_own_synapses else {"delay": model.units.range_of(DELAY)})}


def member_called(fields: Fields, name: str) -> str:
    """A parameter's name in the one spelling that a tie holds."""
    if is_dotted(name):
        address = number_address(fields, name)
        return older_key(fields, address) or str(address)
    if (key := model_called(fields["model"]).key_of(name.strip().lower())) not in _of_the_scenario(fields):
        raise unknown_name("parameter to tie", name, _of_the_scenario(fields))
    for number, (current, cell) in enumerate(zip(CURRENT_KEYS, fields["cells"], strict=False), 1):
        if key == current and cell.model != fields["model"]:  # such a cell holds its own current
            return f"{CELL}{number}.{STEADY_CURRENT}"
    return key


def _quantity(fields: Fields, member: str) -> Quantity:
    if is_dotted(member):
        return quantity_at(fields, number_address(fields, member))
    return _of_the_scenario(fields)[member]


def checked_tie_name(model: Model, name: Any) -> str:
    key = str(name).strip().lower()
    if not _NAME.fullmatch(key):
        raise InputError(
            f"a tie's name has a letter, then up to 23 letters, digits and _, not {quoted(name)}"
        )
    if (
        (is_reserved(key) and key != OF_THE_GAPS)
        or key in model.parameters
        or model.key_of(key) != key
        or key in model.aliases
    ):
        raise InputError(f"{key} is already a parameter or a setting, so a tie needs another name")
    return key


def checked_ties(fields: Fields, tied: Any) -> Ties:
    """A list of names stands for factors of 1."""
    if not isinstance(tied := tied or {}, Mapping):
        raise InputError(f"tied must be a dictionary such as {{'w': {{'syn1.g': 1}}}}, not {quoted(tied)}")
    if len(tied) > MAX_TIES:
        raise InputError(f"at most {MAX_TIES} ties are allowed, not {len(tied)}")
    ties: dict[str, Frozen[float]] = {}
    owners: dict[str, str] = {}
    for written, members in tied.items():
        name, factors = checked_tie_name(model_called(fields["model"]), written), {}
        members = dict.fromkeys(members, 1) if isinstance(members, list | tuple) else members
        if not isinstance(members, Mapping) or not members:
            raise InputError(
                f"the tie {name} must give each of its parameters a factor, not {quoted(members)}"
            )
        for given, factor in members.items():
            if (member := member_called(fields, str(given))) in owners:
                raise InputError(f"{given} is tied twice, to {owners[member]} and to {name}")
            owners[member], factors[member] = name, FACTOR.check(f"the factor of {given}", factor)
        if name == OF_THE_GAPS and not all(re.match(rf"{GAP}\d+\.", member) for member in factors):
            raise InputError(
                f"{name} is already a setting, so only a tie of gap junctions may have this name"
            )
        if not any(factors.values()):
            raise InputError(f"every factor of the tie {name} is 0, so it would move nothing")
        ties[name] = Frozen(factors)
    return Frozen(ties)


def tie_quantity(fields: Fields, name: str) -> Quantity:
    """Its range keeps every parameter that it sets within that one's own."""
    factors = {member: factor for member, factor in fields["tied"][name].items() if factor}
    quantities = [_quantity(fields, member) for member in factors]
    ends = [sorted((x.low / k, x.high / k)) for x, k in zip(quantities, factors.values(), strict=True)]
    units = {quantity.unit for quantity in quantities}
    meaning = f"Sets {quantities[0].symbol}" + f" and {len(factors) - 1} more" * (len(factors) > 1)
    low, high = max(low for low, _ in ends) + 0.0, min(high for _, high in ends) + 0.0
    unit = units.pop() if len(units) == 1 else ""
    if slider := model_called(fields["model"]).controls.sliders.get(name):  # of an animal
        return Quantity(slider.symbol or name, unit, low, high, slider.meaning or meaning)
    return Quantity(name, unit, low, high, meaning)


def _implied_value(fields: Fields, name: str) -> float:
    """The value that leaves its first parameter as it is."""
    member, factor = next((member, factor) for member, factor in fields["tied"][name].items() if factor)
    value = value_at(fields, number_address(fields, member)) if is_dotted(member) else fields[member]
    if value is None:
        raise InputError(f"the tie {name} needs a value, since {member} has none")
    return float(value / factor)


def apply_ties(fields: dict[str, Any]) -> None:
    """In place. A tie without a value takes it from its first parameter."""
    for name, factors in fields["tied"].items():
        given = _implied_value(fields, name) if fields.get(name) is None else fields[name]
        value = fields[name] = tie_quantity(fields, name).check(name, given)
        dotted = {}
        for member, factor in factors.items():
            limits = _quantity(fields, member)
            # At an end of the tie's range, round-off may carry the product just past its own.
            product = limits.check(member, factor and min(max(factor * value, limits.low), limits.high))
            if is_dotted(member):
                dotted[number_address(fields, member)] = product
            else:
                fields[member] = product
        set_at(fields, dotted)


def check_untied(fields: Fields, asked: Mapping[str, Any]) -> None:
    """A tied parameter cannot be given another value by itself."""
    for name, factors in fields["tied"].items():
        for member in factors.keys() & asked.keys():
            if asked[member] is None or not math.isclose(asked[member], factors[member] * fields[name]):
                raise InputError(f"{member} is tied to {name}: set {name}, or take {member} out of that tie")
