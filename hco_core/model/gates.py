"""The two usual ways to state the equation of a gate."""

from typing import Generic, NamedTuple

from hco_core.model.maths import N

# Far from rest a gate may be pinned at one end by a rate of millions. That has no effect on V, but it stalls
# an explicit method and magnifies round-off, so the rate is held to this.
FASTEST_GATE_PER_MS = 500.0


class Rates(NamedTuple, Generic[N]):
    """A gate with x' = alpha (1 − x) − beta x."""

    alpha: N
    beta: N

    @property
    def rate(self) -> N:
        return self.alpha + self.beta

    @property
    def steady(self) -> N:
        return self.alpha / self.rate

    def derivative(self, x: N) -> N:
        return self.alpha * (1 - x) - self.beta * x


class Relaxation(NamedTuple, Generic[N]):
    """A gate with x' = (steady − x) / τ, where rate = 1 / τ."""

    steady: N
    rate: N

    def derivative(self, x: N) -> N:
        return (self.steady - x) * self.rate


Gate = Rates | Relaxation
