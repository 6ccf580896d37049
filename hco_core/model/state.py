"""The variables of a neuron. V is always the first."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from hco_core.model.parameters import ANY_SIZE, Quantity

V = 0
MV_PER_UNIT = 10.0  # the span of V
State = Any  # a named tuple of one model's variables, as floats, arrays or traced numbers


@dataclass(frozen=True)
class Variable(Quantity):
    error_scale: float = 1  # the error allowed in a step is the solver's tolerance times this
    # Orbits are compared in coordinates: the variable, or the logarithm of it plus an offset, over a span.
    span: float = 1
    log_offset: float | None = None

    @property
    def is_positive(self) -> bool:
        """As a concentration is. Its error is relative, and it is kept from falling below `low`."""
        return self.low > 0

    @property
    def is_a_share(self) -> bool:
        """It lies from 0 to 1, as a gate does."""
        return (self.low, self.high) == (0, 1)

    @property
    def is_unbounded(self) -> bool:
        """Nothing is known of its size, so its error is relative."""
        return self.high >= ANY_SIZE

    def titled(self, symbol: str) -> str:
        """The title of an axis that shows this variable under that symbol."""
        return f"{symbol} ({note})" if (note := "0 to 1" if self.is_a_share else self.unit) else symbol


def voltage(low_mv: float = -20_000, high_mv: float = 20_000) -> Variable:
    return Variable("V", "mV", low_mv, high_mv, "Membrane potential", error_scale=10, span=MV_PER_UNIT)


def gate_variable(symbol: str, meaning: str) -> Variable:
    return Variable(symbol, "", 0, 1, meaning)


def slow_gate(symbol: str, meaning: str) -> Variable:
    return Variable(symbol, "", 0, 1, meaning, error_scale=0.1, span=0.2)


def resized(state: Sequence[float], size: int) -> tuple[float, ...]:
    """One neuron's, with or without the gate of its synapses. That starts shut."""
    return (*state, 0.0)[:size]
