"""The equations of one wire: a kind of synapse, and where it gets what it senses."""

from collections.abc import Sequence
from typing import Any

from hco_core.base.errors import InputError
from hco_core.model.equations import Equations, equations_for
from hco_core.model.maths import Maths
from hco_core.model.parameters import NeuronConstants, unknown_name
from hco_core.model.registry import model_cache
from hco_core.model.state import V
from hco_core.model.synapse_kinds import OF_THE_SENDER, RECEIVER, SENDER, Kind

# The place of a variable of the sender, the name of one of its currents, or None for the receiver's voltage.
Source = int | str | None


class WireEquations:
    """Wires that share these share their machine code. `sender` is known only if a current is sensed."""

    def __init__(self, kind: Kind, sources: tuple[Source, ...], sender: Equations | None) -> None:
        self.kind, self.sources, self.sender = kind, sources, sender
        self.model, self.of_its_row = kind.model, equations_for(kind.model, False)
        self.size = len(kind.variables)
        # So many of the sender's first variables are needed.
        self.depth = sender.size if sender else 1 + max(x for x in sources if isinstance(x, int))
        self.compiles_as = f"{kind.model.name} {sources} {sender and sender.compiles_as}"

    def __eq__(self, other: object) -> bool:
        return isinstance(other, WireEquations) and self.compiles_as == other.compiles_as

    def __hash__(self) -> int:
        return hash(self.compiles_as)

    @property
    def to_compile(self) -> "WireEquations":
        return self

    def sensed(
        self, of_sender: Sequence[Any], v_receiver: Any, p_sender: Any, maths: Maths[Any]
    ) -> list[Any]:
        """The values of the kind's `sensed` names. `p_sender` has the sender's constants."""

        def value(source: Source) -> Any:
            if isinstance(source, str) and self.sender:
                model = self.sender.model
                return model.signal(source, model.state(of_sender), p_sender, maths)
            return of_sender[source] if isinstance(source, int) else v_receiver

        return [value(source) for source in self.sources]

    def current(
        self, row: Sequence[Any], v: Any, wire: tuple[Any, Any, Any], p: NeuronConstants, maths: Maths[Any]
    ) -> Any:
        """Out of the receiver, whose voltage is v. `wire` has its conductance, its E_syn and its g_el."""
        g, e_syn, g_el = wire
        return self.model.synapse.current(v, g, e_syn, self.kind.opening(row, p, maths)) + g_el * (v - row[V])


def readable(sender: Equations) -> dict[str, int | str]:
    """By name, all that a synapse can sense of this cell."""
    places: dict[str, int | str] = {name: place for place, name in enumerate(sender.variables)}
    return {name: name for name in sender.model.signal_names} | places | {"v": V}


@model_cache(256)
def wire_equations(kind: Kind, sender: Equations, reads: str = "v") -> WireEquations:
    """`reads` is what the kind's v_pre stands for."""
    known = readable(sender)

    def source(name: str) -> Source:
        own = reads if name == SENDER else name.removesuffix(OF_THE_SENDER)
        if name != RECEIVER and own not in known:
            raise InputError(f"it reads an {unknown_name(f'quantity of {sender.model.title}', own, known)}")
        return None if name == RECEIVER else known[own]

    sources = tuple(map(source, kind.sensed))
    return WireEquations(kind, sources, sender if any(isinstance(x, str) for x in sources) else None)
