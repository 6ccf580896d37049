"""An animal's rhythm in the terms of its own field, such as a trot. The animal's file has the rules."""

import math

from hco_core.analysis.activity import BURSTING, OSCILLATING, UNDETERMINED
from hco_core.analysis.rhythm import Rhythm
from hco_core.model.animal import Animal, Cell, Cells, Name


def cells_of(animal: Animal, rhythm: Rhythm) -> Cells:
    """In the plain numbers that its file reads."""

    def number(value: float | None) -> float:
        return math.nan if value is None else value

    return {
        name: Cell(
            neuron.fires,
            neuron.regime in (BURSTING, OSCILLATING),
            number(neuron.period_ms if neuron.fires else None),
            number(neuron.active_ms),
            float(neuron.spikes_per_burst.mean()) if len(neuron.spikes_per_burst) else math.nan,
            neuron.v_max_mv,
            number(lag),
        )
        for name, neuron, lag in zip(animal.cells, rhythm.neurons, rhythm.lags, strict=False)
    }


def name_in(animal: Animal | None, rhythm: Rhythm) -> Name | None:
    return animal.name_of(cells_of(animal, rhythm)) if animal and rhythm.regime != UNDETERMINED else None
