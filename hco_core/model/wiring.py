"""Synapses and gap junctions: as they are given, and as each neuron receives them."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import permutations
from os import PathLike
from typing import Any, NamedTuple, TypeVar

from hco_core.base.cached_property import cached_property
from hco_core.base.errors import InputError
from hco_core.model.frozen import NOTHING, Frozen
from hco_core.model.names import name_key
from hco_core.model.parameters import CONDUCTANCE, MAX_NEURONS, Quantity, checked_neuron, quoted, unknown_name
from hco_core.model.units import Units

WEIGHT = Quantity("weight", "", 0, 1000, "A synapse conducts its weight times G")
REVERSAL = Quantity("E_syn", "mV", -110, 50, "Reversal potential of one synapse")
G_EL = Quantity("g_el", CONDUCTANCE, 0, 10, "Conductance of a gap junction")
DELAY = Quantity("Delay", "ms", 0, 10_000, "Time that a signal takes from the sender to its synapse")
MAX_WIRES = MAX_NEURONS**2  # synapses, and as many gap junctions


class _FourFields(NamedTuple):
    source: int
    target: int
    weight: float = 1.0
    e_syn: float | None = None


class Synapse(_FourFields):
    """From one neuron to another, each given by its name or by its number from 1.

    It conducts its weight times G. `kind` is the name of a kind of synapse or the path of an .ode file, and
    `reads` is the variable or current of the sender that opens it, in place of the voltage. `parameters` are
    its kind's, or g, e_syn, syn_threshold, syn_slope, syn_rise, syn_decay and delay. What is left out is its
    kind's default, or else the scenario's. It unpacks as a tuple of its first four fields.
    """

    kind: str | None = None
    name: str | None = None
    parameters: Mapping[str, float] = NOTHING
    reads: str | None = None

    def __new__(
        cls,
        source: int | str,
        target: int | str,
        weight: float = 1.0,
        e_syn: float | None = None,
        kind: str | PathLike[str] | None = None,
        name: str | None = None,
        parameters: Mapping[str, float] | None = None,
        reads: str | None = None,
    ) -> "Synapse":
        if not isinstance(parameters, Mapping | None):
            raise InputError(f"a synapse's parameters must be a dictionary, not {quoted(parameters)}")
        synapse = tuple.__new__(cls, (source, target, weight, e_syn))
        own = {"kind": kind, "name": name, "parameters": Frozen(parameters or {}), "reads": reads}
        vars(synapse).update({key: value for key, value in own.items() if value})
        return synapse

    def _replace(self, **changes: Any) -> "Synapse":
        return Synapse(**self._asdict() | vars(self) | changes)

    def __setattr__(self, name: str, value: Any) -> None:
        raise AttributeError(f"a synapse cannot be changed: make a copy with _replace({name}=…)")

    def __eq__(self, other: object) -> bool:
        return isinstance(other, tuple) and tuple(self) == tuple(other) and vars(self) == _own_of(other)

    def __ne__(self, other: object) -> bool:
        return not self == other

    __hash__ = tuple.__hash__

    def __repr__(self) -> str:
        return f"Synapse({', '.join(f'{key}={x!r}' for key, x in (self._asdict() | vars(self)).items())})"

    @property
    def is_plain(self) -> bool:
        """Whether its four fields say everything about it."""
        return not vars(self)

    @property
    def label(self) -> str:
        return f"the synapse from {self.source} to {self.target}"


def _own_of(wire: tuple[Any, ...]) -> dict[str, Any]:
    return getattr(wire, "__dict__", {})


class Gap(NamedTuple):
    """A gap junction of `g_el` mS/cm² between two neurons, counted from 1."""

    a: int
    b: int
    g_el: float

    @property
    def label(self) -> str:
        return f"the gap junction between {self.a} and {self.b}"


Wire = TypeVar("Wire", Synapse, Gap)


def _checked_ends(kind: str, parts: Any, numbers: Mapping[str, int]) -> list[int]:
    """`numbers` has those of the cells that have a name."""
    for end in (
        end for end in parts[:2] if numbers and isinstance(end, str) and name_key(end) not in numbers
    ):
        raise unknown_name("cell", end, numbers)
    ends = (numbers.get(name_key(end), end) if isinstance(end, str) else end for end in parts[:2])
    return [
        end
        if type(end) is int and 0 < end <= MAX_NEURONS
        else checked_neuron(f"an end of the {kind} {quoted(parts)}", end)
        for end in ends
    ]


def checked_synapse(units: Units, parts: Any, numbers: Mapping[str, int] = NOTHING) -> Synapse:
    """Its four fields are checked, and the rest is passed on."""
    if not isinstance(parts, tuple | list) or not 2 <= len(parts) <= len(Synapse._fields):
        raise InputError(f"a synapse is (from, to, weight) and at will its E_syn, not {quoted(parts)}")
    given, (source, target) = Synapse(*parts), _checked_ends("synapse", parts, numbers)
    label = Synapse(source, target).label
    e_syn = None if given.e_syn is None else units.range_of(REVERSAL).check(f"E_syn of {label}", given.e_syn)
    weight = WEIGHT.check(f"the weight of {label}", given.weight)
    return Synapse(source, target, weight, e_syn, **vars(parts) if isinstance(parts, Synapse) else {})


def checked_gap(units: Units, parts: Any, numbers: Mapping[str, int] = NOTHING) -> Gap:
    if not isinstance(parts, tuple | list) or len(parts) != len(Gap._fields):
        raise InputError(f"a gap junction is (neuron, neuron, g_el), not {quoted(parts)}")
    a, b = sorted(_checked_ends("gap junction", parts, numbers))
    return Gap(a, b, units.range_of(G_EL).check(f"g_el of {Gap(a, b, 0).label}", parts[2]))


def neurons_text(count: int) -> str:
    return "there is only neuron 1" if count == 1 else f"there are only {count} neurons"


def sound_wires(wires: Sequence[Wire], neurons: int = MAX_NEURONS) -> tuple[tuple[Wire, ...], list[str]]:
    """The wires that can stand, and what is wrong with each of the others."""
    kept, joined, problems = [], set(), []
    for wire in wires:
        ends, is_a_gap = wire[:2], isinstance(wire, Gap)
        if is_a_gap and ends[0] == ends[1]:
            problems.append(f"{wire.label} wires neuron {ends[0]} to itself")
        elif max(ends) > neurons:
            problems.append(f"{wire.label} needs neuron {max(ends)}, but {neurons_text(neurons)}")
        elif is_a_gap and ends in joined:
            problems.append(f"{wire.label} is given twice")
        else:
            kept.append(wire)
            joined.add(ends)
    return tuple(kept), problems


def in_order_of_ends(wires: tuple[Wire, ...]) -> tuple[Wire, ...]:
    """Unless a synapse has something of its own. Then the list stays as it was given."""
    return wires if any(map(_own_of, wires)) else tuple(sorted(wires, key=lambda wire: wire[:2]))


@lru_cache(MAX_NEURONS)
def all_inhibit_all(neurons: int) -> tuple[Synapse, ...]:
    return tuple(Synapse(*ends) for ends in permutations(range(1, neurons + 1), 2))


@dataclass(frozen=True)
class Wiring:
    """What conducts into each neuron. Here neurons are counted from 0."""

    synapses: tuple[tuple[tuple[int, float, float], ...], ...]  # the source, mS/cm², and the reversal in mV
    gaps: tuple[tuple[tuple[int, float], ...], ...]  # the other neuron, and mS/cm²

    def sources(self, index: int) -> list[int]:
        """The other neurons that act on this one."""
        return self._sources[index]

    @cached_property
    def _sources(self) -> list[list[int]]:
        every = enumerate(zip(self.synapses, self.gaps, strict=True))
        return [sorted({int(wire[0]) for wire in (*synapses, *gaps)} - {k}) for k, (synapses, gaps) in every]

    def are_wired(self, first: int, second: int) -> bool:
        return first in self.sources(second) or second in self.sources(first)

    def releases(self, index: int) -> bool:
        """Whether a synapse starts at this neuron."""
        return any(source == index for inputs in self.synapses for source, _, _ in inputs)

    def carrying(self, spiking: Collection[int]) -> "Wiring":
        """Without the synapses that never open, because they start at a neuron that is not `spiking`."""
        opening = tuple(tuple(wire for wire in inputs if wire[0] in spiking) for inputs in self.synapses)
        return self if opening == self.synapses else replace(self, synapses=opening)

    def upstream(self, index: int) -> set[int]:
        """This neuron, and all that reach it by any path."""
        return self._upstream[index]

    @cached_property
    def _upstream(self) -> list[set[int]]:
        found = [{index, *sources} for index, sources in enumerate(self._sources)]
        for through, further in enumerate(found):  # by Warshall's method
            for reaching in (each for each in found if through in each):
                reaching |= further
        return found

    def can_lock(self, first: int, second: int) -> bool:
        """One reaches the other, or a third reaches both. Otherwise equal periods are a coincidence."""
        return bool(self.upstream(first) & self.upstream(second))


@lru_cache(64)
def resolved(
    neurons: int, synapses: tuple[Synapse, ...] | None, gaps: tuple[Gap, ...], g: float, e_syn: float
) -> Wiring:
    synapses = all_inhibit_all(neurons) if synapses is None else synapses
    into: list[list[tuple[int, float, float]]] = [[] for _ in range(neurons)]
    for source, target, weight, own_e_syn in synapses:
        if weight * g:
            into[target - 1].append((source - 1, weight * g, e_syn if own_e_syn is None else own_e_syn))
    return Wiring(
        tuple(map(tuple, into)),
        tuple(
            tuple((a + b - number - 1, g_el) for a, b, g_el in gaps if number in (a, b) and g_el)
            for number in range(1, neurons + 1)
        ),
    )
