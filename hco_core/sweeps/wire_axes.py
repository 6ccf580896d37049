"""Weights and g_el as parameters of a sweep. Naming a wire that is not there adds it."""

from dataclasses import replace
from itertools import combinations, permutations
from typing import Any, NamedTuple

from hco_core.base.errors import InputError
from hco_core.model.parameters import FEW_NEURONS, Quantity
from hco_core.model.scenario import Scenario, synapses_of
from hco_core.model.wiring import G_EL, WEIGHT, Gap, Synapse


class WireAxis(NamedTuple):
    """The wires of one kind whose ends begin with these numbers."""

    quantity: Quantity
    key: str  # synapses or gaps
    ends: tuple[int, ...]

    def _all_in(self, scenario: Scenario) -> tuple[Synapse | Gap, ...]:
        return synapses_of(scenario) if self.key == "synapses" else scenario.gaps

    def wires_in(self, scenario: Scenario) -> list[Synapse | Gap]:
        found = [wire for wire in self._all_in(scenario) if wire[: len(self.ends)] == self.ends]
        ends = (1, 2) if scenario.neurons == 2 and not self.ends else self.ends
        if found or len(ends) < 2:
            return found
        return [(Synapse if self.key == "synapses" else Gap)(ends[0], ends[1], 0.0)]

    def labels_in(self, scenario: Scenario) -> set[str]:
        return {wire.label for wire in self.wires_in(scenario)}

    def value_in(self, scenario: Scenario) -> float | None:
        values = {wire[2] for wire in self.wires_in(scenario)}
        return values.pop() if len(values) == 1 else None

    def set_in(self, scenario: Scenario, value: float) -> Scenario:
        varied = self.wires_in(scenario)
        wires = [*(present := self._all_in(scenario)), *(wire for wire in varied if wire not in present)]
        strength: dict[str, Any] = {"weight" if self.key == "synapses" else "g_el": value}
        changed = scenario.replace(
            **{self.key: [x._replace(**strength) if x in varied else x for x in wires]}
        )
        if scenario.tied and self.value_in(changed) != value:
            raise InputError(f"{self.quantity.symbol} is tied: vary its tie")
        return changed


_NUMBERS = range(1, FEW_NEURONS + 1)
WIRE_AXES = {
    "g_el": WireAxis(G_EL, "gaps", ()),
    **{f"w_{a}": WireAxis(replace(WEIGHT, symbol=f"Weights from {a}"), "synapses", (a,)) for a in _NUMBERS},
    **{
        f"w_{a}_{b}": WireAxis(replace(WEIGHT, symbol=f"Weight {a} → {b}"), "synapses", (a, b))
        for a, b in permutations(_NUMBERS, 2)
    },
    **{
        f"g_el_{a}_{b}": WireAxis(replace(G_EL, symbol=f"g_el {a}–{b}"), "gaps", (a, b))
        for a, b in combinations(_NUMBERS, 2)
    },
}
