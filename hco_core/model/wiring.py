"""Synapses and gap junctions: as they are given, and as each neuron receives them."""

from collections.abc import Collection, Sequence
from functools import lru_cache
from itertools import permutations
from typing import Any, NamedTuple, TypeVar

from hco_core.base.errors import InputError
from hco_core.model.parameters import CONDUCTANCE, MAX_NEURONS, Quantity, checked_neuron, quoted
from hco_core.model.units import Units

WEIGHT = Quantity("weight", "", 0, 1000, "A synapse conducts its weight times G")
REVERSAL = Quantity("E_syn", "mV", -110, 50, "Reversal potential of one synapse")
G_EL = Quantity("g_el", CONDUCTANCE, 0, 10, "Conductance of a gap junction")


class Synapse(NamedTuple):
    """From one neuron to another, counted from 1. Without an `e_syn` in mV, it has the scenario's."""

    source: int
    target: int
    weight: float = 1.0
    e_syn: float | None = None

    @property
    def label(self) -> str:
        return f"the synapse from {self.source} to {self.target}"


class Gap(NamedTuple):
    """A gap junction of `g_el` mS/cm² between two neurons, counted from 1."""

    a: int
    b: int
    g_el: float

    @property
    def label(self) -> str:
        return f"the gap junction between {self.a} and {self.b}"


Wire = TypeVar("Wire", Synapse, Gap)


def checked_synapse(units: Units, parts: Any) -> Synapse:
    if not isinstance(parts, tuple | list) or not 2 <= len(parts) <= len(Synapse._fields):
        raise InputError(f"a synapse is (from, to, weight) and at will its E_syn, not {quoted(parts)}")
    given = Synapse(*parts)
    label = Synapse(
        *(checked_neuron(f"an end of the synapse {quoted(parts)}", end) for end in parts[:2])
    ).label
    e_syn = None if given.e_syn is None else units.range_of(REVERSAL).check(f"E_syn of {label}", given.e_syn)
    return Synapse(
        int(given.source), int(given.target), WEIGHT.check(f"the weight of {label}", given.weight), e_syn
    )


def checked_gap(units: Units, parts: Any) -> Gap:
    if not isinstance(parts, tuple | list) or len(parts) != len(Gap._fields):
        raise InputError(f"a gap junction is (neuron, neuron, g_el), not {quoted(parts)}")
    a, b = sorted(checked_neuron(f"an end of the gap junction {quoted(parts)}", end) for end in parts[:2])
    return Gap(a, b, units.range_of(G_EL).check(f"g_el of {Gap(a, b, 0).label}", parts[2]))


def neurons_text(count: int) -> str:
    return "there is only neuron 1" if count == 1 else f"there are only {count} neurons"


def sound_wires(wires: Sequence[Wire], neurons: int = MAX_NEURONS) -> tuple[tuple[Wire, ...], list[str]]:
    """The wires that can stand, in order of their ends, and what is wrong with each of the others."""
    kept: dict[tuple[int, int], Wire] = {}
    problems = []
    for wire in wires:
        ends = wire[:2]
        if ends[0] == ends[1]:
            problems.append(f"{wire.label} wires neuron {ends[0]} to itself")
        elif max(ends) > neurons:
            problems.append(f"{wire.label} needs neuron {max(ends)}, but {neurons_text(neurons)}")
        elif ends in kept:
            problems.append(f"{wire.label} is given twice")
        else:
            kept[ends] = wire
    return tuple(kept[ends] for ends in sorted(kept)), problems


def all_inhibit_all(neurons: int) -> tuple[Synapse, ...]:
    return tuple(Synapse(*ends) for ends in permutations(range(1, neurons + 1), 2))


class Wiring(NamedTuple):
    """What conducts into each neuron. Here neurons are counted from 0."""

    synapses: tuple[tuple[tuple[int, float, float], ...], ...]  # the source, mS/cm², and the reversal in mV
    gaps: tuple[tuple[tuple[int, float], ...], ...]  # the other neuron, and mS/cm²

    def sources(self, index: int) -> list[int]:
        """The neurons that act on this one."""
        return sorted({wire[0] for wire in self.synapses[index]} | {wire[0] for wire in self.gaps[index]})

    def are_wired(self, first: int, second: int) -> bool:
        return first in self.sources(second) or second in self.sources(first)

    def releases(self, index: int) -> bool:
        """Whether a synapse starts at this neuron."""
        return any(source == index for inputs in self.synapses for source, _, _ in inputs)

    def carrying(self, spiking: Collection[int]) -> "Wiring":
        """Without the synapses that never open, because they start at a neuron that is not `spiking`."""
        opening = tuple(tuple(wire for wire in inputs if wire[0] in spiking) for inputs in self.synapses)
        return self._replace(synapses=opening)

    def upstream(self, index: int) -> set[int]:
        """This neuron, and all that reach it by any path."""
        found = [index]
        for known in found:
            found += [source for source in self.sources(known) if source not in found]
        return set(found)

    def can_lock(self, first: int, second: int) -> bool:
        """One reaches the other, or a third reaches both. Otherwise equal periods are a coincidence."""
        return bool(self.upstream(first) & self.upstream(second))


@lru_cache(64)
def resolved(
    neurons: int, synapses: tuple[Synapse, ...] | None, gaps: tuple[Gap, ...], g: float, e_syn: float
) -> Wiring:
    synapses = all_inhibit_all(neurons) if synapses is None else synapses
    return Wiring(
        tuple(
            tuple(
                (s.source - 1, s.weight * g, e_syn if s.e_syn is None else s.e_syn)
                for s in synapses
                if s.target == number and s.weight * g
            )
            for number in range(1, neurons + 1)
        ),
        tuple(
            tuple((a + b - number - 1, g_el) for a, b, g_el in gaps if number in (a, b) and g_el)
            for number in range(1, neurons + 1)
        ),
    )
