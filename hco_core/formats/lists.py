"""Pulses, drives, synapses and gap junctions as people type them, such as 1:2:0.5;2:1:1."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

from hco_core.base.errors import InputError
from hco_core.formats.cells_and_ties import listed_parameters, once_each
from hco_core.formats.numbers import normal_key, number_text, read_number, read_whole_number, tidy
from hco_core.mechanisms.phase_response import KICK_AMPLITUDE, KICK_LENGTH, Kick
from hco_core.model.definition import Model
from hco_core.model.forcing import DRIVE_QUANTITIES, Drive, checked_drives
from hco_core.model.frozen import NOTHING
from hco_core.model.names import name_key
from hco_core.model.parameters import MAX_NEURONS, Quantity, quoted
from hco_core.model.scenario import PULSE_QUANTITIES, Pulse, checked_pulses, unknown_name
from hco_core.model.synapse_kinds import kind_named
from hco_core.model.synapse_parameters import synapse_key, synapse_quantities, with_checked_parts
from hco_core.model.wiring import G_EL, MAX_WIRES, REVERSAL, WEIGHT, Gap, Synapse, checked_gap, sound_wires

_NO_WIRES, _EVERY_SYNAPSE = "none", "all"
_OWN_PARTS = {"kind", "name", "parameters", "reads"}  # of a synapse
_OTHER_NAMES = {"from": "source", "to": "target", "period": "period_ms"}


def _items(value: Any, key: str, colons: int) -> list[Any]:
    """Divided by semicolons or lines; also by a comma or a space, where a whole item lies on each side."""
    if isinstance(value, list | tuple):
        return list(value)
    if not isinstance(value, str):
        raise InputError(f"{key} must be a list, not {quoted(value)}")
    # Two digits right after a comma are decimals, so there the next neuron's number needs a space.
    boundary = re.compile(
        rf"((?:[^:]*:){{{colons}}}.+?)(?: ?, ?| )(?=(?:(?<= )\d)?\d ?:(?:[^:]*:){{{colons - 1}}})"
    )
    items = []
    for text in map(tidy, re.split(r"[;\n]", value)):
        start = 0
        while found := boundary.match(text, start):
            items.append(found[1])
            start = found.end()
        items += [text[start:]] * bool(text)
    return items


def _parts(item: Any, kind: str, names: Sequence[str], least: int, form: str) -> list[Any]:
    parts = item.split(":") if isinstance(item, str) else item
    if isinstance(item, dict):
        named: dict[str, Any] = {}
        for written, value in item.items():
            key = _OTHER_NAMES.get(normal_key(written), normal_key(written))
            if named.setdefault(key, value) is not value and named[key] != value:
                raise InputError(f"{quoted(key)} is given more than once in a {kind}, with different values")
        for key in named.keys() - names:
            raise unknown_name(f"part of a {kind}", key, names)
        parts = [named[key] for key in names if key in named] if named.keys() >= set(names[:least]) else []
    if not isinstance(parts, list | tuple) or not least <= len(parts) <= len(names):
        raise InputError(f"a {kind} is {form}, not {quoted(item)}")
    return list(parts)


def _neuron(text: Any, name: str) -> int:
    return read_whole_number(text, Quantity(name, "", 1, MAX_NEURONS), name)


def _numbers(model: Model, texts: Iterable[Any], quantities: Iterable[Quantity]) -> list[float]:
    return [read_number(x, model.units.range_of(q), q.symbol) for x, q in zip(texts, quantities, strict=True)]


def _pulse(model: Model, item: Any) -> Pulse:
    neuron, *rest = _parts(
        item, "pulse", Pulse._fields, 4, "NEURON:START:LENGTH:AMPLITUDE, such as 1:500:300:-2"
    )
    return Pulse(_neuron(neuron, "pulse neuron"), *_numbers(model, rest, PULSE_QUANTITIES.values()))


def read_pulses(model: Model, value: Any, key: str) -> tuple[Pulse, ...]:
    return checked_pulses(model, [_pulse(model, item) for item in _items(value, key, 3)])


def _drive(model: Model, item: Any) -> Drive:
    neuron, *rest = _parts(item, "drive", Drive._fields, 3, "NEURON:PERIOD:AMPLITUDE, such as 1:350:0.1")
    return Drive(_neuron(neuron, "drive neuron"), *_numbers(model, rest, DRIVE_QUANTITIES.values()))


def read_drives(model: Model, value: Any, key: str) -> tuple[Drive, ...]:
    return checked_drives(model, [_drive(model, item) for item in _items(value, key, 2)])


def read_kick(model: Model, value: Any, key: str) -> Kick:
    neuron, length, amplitude = _parts(
        value, "kick", Kick._fields, 3, "NEURON:LENGTH:AMPLITUDE, such as 1:20:-0.5"
    )
    numbers = _numbers(model, (length, amplitude), (KICK_LENGTH, KICK_AMPLITUDE))
    return Kick(_neuron(neuron, "kick neuron"), *numbers)


def _ends(parts: list[Any], kind: str, numbers: Mapping[str, int]) -> tuple[int, int]:
    """`numbers` has those of the cells that have a name."""
    for end in (str(end) for end in parts[:2] if numbers and str(end).strip()[:1].isalpha()):
        if name_key(end) not in numbers:
            raise unknown_name("cell", end, numbers)
    name = f"an end of the {kind} {quoted(':'.join(str(part) for part in parts if part is not None))}"
    first, second = (numbers.get(name_key(str(end))) or _neuron(end, name) for end in parts[:2])
    return first, second


def _with_own_parts(model: Model, wire: Synapse, own: Mapping[str, Any]) -> Synapse:
    """Those that a scenario file gives it beside its four fields."""
    kind, whose, numbers = None if own.get("kind") is None else kind_named(own["kind"]), wire.label, {}
    for name, value in listed_parameters(own.get("parameters"), whose).items():
        key = synapse_key(model, kind, name, whose)
        numbers[key] = read_number(value, synapse_quantities(model, kind)[key], f"{key} of {whose}")
    return with_checked_parts(
        model, wire._replace(**{**own, "kind": kind and kind.name, "parameters": numbers}), whose
    )


def _synapse(model: Model, item: Any, numbers: Mapping[str, int]) -> Synapse:
    if isinstance(item, dict) and (keys := {normal_key(key) for key in item} & _OWN_PARTS):
        given = once_each(item.items(), "a synapse")
        plain = _synapse(model, {key: x for key, x in given.items() if key not in keys}, numbers)
        return _with_own_parts(model, plain, {key: given[key] for key in keys})
    parts = _parts(item, "synapse", Synapse._fields, 3, "FROM:TO:WEIGHT[:E_SYN], such as 1:2:0.5")
    wire, e_syn = Synapse(*_ends(parts, "synapse", numbers)), [*parts, None][3]
    return wire._replace(
        weight=read_number(parts[2], WEIGHT, f"the weight of {wire.label}"),
        e_syn=None
        if e_syn in (None, "")
        else read_number(e_syn, model.units.range_of(REVERSAL), f"E_syn of {wire.label}"),
    )


def _gap(model: Model, item: Any, numbers: Mapping[str, int]) -> Gap:
    parts = _parts(item, "gap junction", Gap._fields, 3, "A:B:G_EL, such as 1:2:0.005")
    wire = checked_gap(model.units, (*_ends(parts, "gap junction", numbers), 0))
    return wire._replace(g_el=read_number(parts[2], model.units.range_of(G_EL), f"g_el of {wire.label}"))


WIRE_READERS: dict[str, Callable[[Model, Any, Mapping[str, int]], Any]] = {"synapses": _synapse, "gaps": _gap}


def read_wires(
    model: Model, key: str, values: Iterable[Any], numbers: Mapping[str, int] = NOTHING
) -> tuple[tuple[Any, ...] | None, list[str]]:
    """The wires that can be read, and a message for each other one. None is every inhibitory synapse."""
    wires, problems, words = [], [], set()
    for value in values:
        word = normal_key(value) if isinstance(value, str) else "" if value is None else None
        if word in ("", _NO_WIRES) or (word, key) == (_EVERY_SYNAPSE, "synapses"):
            words.add(word or _EVERY_SYNAPSE)
            continue
        for item in _items(value, key, 2):
            try:
                wires.append(WIRE_READERS[key](model, item, numbers))
            except InputError as error:
                problems.append(str(error))
    if key == "synapses" and words and (wires or len(words) > 1):
        raise InputError(
            f"synapses is given more than once, with different values: {min(words)} stands alone"
        )
    if len(wires) > MAX_WIRES:
        raise InputError(f"at most {MAX_WIRES} {key} are allowed, not {len(wires)}")
    sound, faults = sound_wires(wires)
    return None if key == "synapses" and _EVERY_SYNAPSE in words else sound, problems + faults


def items_text(items: Iterable[Iterable[float | None]]) -> str:
    return ";".join(":".join(number_text(part) for part in item if part is not None) for item in items)


def synapses_text(synapses: Sequence[Synapse] | None) -> str:
    return _EVERY_SYNAPSE if synapses is None else items_text(synapses) or _NO_WIRES
