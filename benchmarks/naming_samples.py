"""Seeded scenarios of the three kinds on which the naming of rhythms is measured."""

from itertools import combinations, permutations
from typing import Any

import numpy as np

from components.panels.controls import slider_stops
from hco_core import Scenario, sweep
from hco_core.model.builtin.nagornov import MODEL

_NEAR_BORDER = 0.6  # the share of the pairs
_LIKE_CURRENTS, _LIKE_WITHIN_STOPS = 0.5, 5
_WEAK_G = 0.06
_BURSTING, _QUIESCENT, _TONIC = (0.0, 0.45), (1.0, 3.5), (4.1, 6.0)  # ranges of I_ext


def _name(scenario: Scenario) -> str:
    """A point of a sweep is named from its own run alone, which is all that finding a border needs."""
    (point,) = sweep(scenario, "g", values=[scenario.g], workers=1, cache=False, progress=False)
    return point.rhythm.name if point.rhythm else point.regime


def slider_pair(random: np.random.Generator) -> Scenario:
    """Random stops of the four sliders; then, for most, one slider moves to a stop beside a border."""
    near_border = random.random() < _NEAR_BORDER
    while True:
        stops = {
            key: int(random.integers(len(slider_stops(MODEL)[key]))) for key in ("i1", "i2", "g", "g_ca")
        }
        if random.random() < _LIKE_CURRENTS:
            stops["i2"] = abs(stops["i1"] - int(random.integers(1, _LIKE_WITHIN_STOPS + 1)))
        scenario = Scenario().replace(**{key: slider_stops(MODEL)[key][stop] for key, stop in stops.items()})
        if not near_border:
            return scenario
        key = str(random.choice(list(stops)))
        along = [scenario.replace(**{key: value}) for value in slider_stops(MODEL)[key]]
        inside, outside, name = stops[key], int(random.integers(len(along))), _name(scenario)
        if _name(along[outside]) == name:
            continue
        while abs(outside - inside) > 1:
            middle = (inside + outside) // 2
            inside, outside = (middle, outside) if _name(along[middle]) == name else (inside, middle)
        return along[random.choice([inside, outside])]


def weak_equal_pair(random: np.random.Generator) -> Scenario:
    """Equal neurons under weak inhibition, whose lag moves slowly. A fifth are tonic, the rest bursters."""
    current = round(random.uniform(*(_TONIC if random.random() < 0.2 else _BURSTING)), 2)
    g = float(random.choice([stop for stop in slider_stops(MODEL)["g"] if 0 < stop <= _WEAK_G]))
    return Scenario(i1=current, i2=current, g=g)


def random_circuit(random: np.random.Generator) -> Scenario:
    """Three to eight neurons, mostly bursters, with one to three synapses onto each on average."""
    count = int(random.integers(3, 9))
    numbers = range(1, count + 1)
    kinds = random.choice([_BURSTING, _QUIESCENT, _TONIC], count, p=[0.86, 0.08, 0.06])
    currents: dict[str, Any] = {f"i{k}": round(random.uniform(*kinds[k - 1]), 2) for k in numbers}
    wired = min(random.uniform(1, 3) / (count - 1), 0.9)
    synapses = [
        (*ends, float(random.choice([0.3, 1])), 0.0 if random.random() < 0.2 else None)
        for ends in permutations(numbers, 2)
        if random.random() < wired
    ]
    gaps = [(*ends, 0.02) for ends in combinations(numbers, 2) if random.random() < 0.15 / count]
    g, duration = random.choice([0.02, 0.05, 0.1, 0.2, 0.5, 1]), random.choice([4000, 12_000])
    return Scenario(neurons=count, g=g, synapses=synapses, gaps=gaps, duration=duration, **currents)
