"""How often a settled result has the wrong name, by a second reading of a run five times as long."""

from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numpy as np

from benchmarks import report
from benchmarks.second_reading import Traces, name_of
from components.panels.controls import SLIDER_STOPS
from hco_core import Scenario, simulate, to_link
from hco_core.sweeps.workers import usable_cores

SEED, SAMPLE_SIZE, LONGER = 9, 500, 5
_MORE = 4  # times the sample, for a rate that one case does not halve or double
_NEAR_BORDER = 0.6  # the share of the sample
_LIKE_CURRENTS, _LIKE_WITHIN_STOPS = 0.5, 5


class Judged(NamedTuple):
    scenario: Scenario
    name: str
    settled: bool
    long_name: str


def _name(scenario: Scenario) -> str:
    return simulate(scenario, sample_ms=scenario.duration, cache=False).rhythm.name


def drawn(seed: int, place: int) -> Scenario:
    """Random stops of the four sliders; then, for most, one slider moves to a stop beside a border."""
    random = np.random.default_rng([seed, place])
    near_border = random.random() < _NEAR_BORDER
    while True:
        stops = {key: int(random.integers(len(values))) for key, values in SLIDER_STOPS.items()}
        if random.random() < _LIKE_CURRENTS:
            stops["i2"] = abs(stops["i1"] - int(random.integers(1, _LIKE_WITHIN_STOPS + 1)))
        scenario = Scenario().replace(**{key: SLIDER_STOPS[key][stop] for key, stop in stops.items()})
        if not near_border:
            return scenario
        key = str(random.choice(list(SLIDER_STOPS)))
        along = [scenario.replace(**{key: value}) for value in SLIDER_STOPS[key]]
        inside, outside, name = stops[key], int(random.integers(len(along))), _name(scenario)
        if _name(along[outside]) == name:
            continue
        while abs(outside - inside) > 1:
            middle = (inside + outside) // 2
            inside, outside = (middle, outside) if _name(along[middle]) == name else (inside, middle)
        return along[random.choice([inside, outside])]


def long_name(scenario: Scenario) -> str:
    run = simulate(scenario, duration=LONGER * scenario.duration, sample_ms=0.1, cache=False)
    first, second = (Traces(run.t, run.v[k], run.h_t[k], scenario.of_neuron(k).g_ca) for k in range(2))
    return name_of(first, second, coupled=scenario.g > 0)


def judged(scenario: Scenario) -> Judged:
    rhythm = simulate(scenario, sample_ms=scenario.duration, cache=False).rhythm
    return Judged(scenario, rhythm.name, rhythm.settled, long_name(scenario))


def _score(title: str, sample: list[Judged]) -> None:
    settled = [each for each in sample if each.settled]
    wrong = sum(each.name != each.long_name for each in settled)
    changed = sum(each.name != each.long_name for each in sample) - wrong
    report.row(f"{title}: settled", f"{len(settled)} of {len(sample)}", "")
    report.target(
        f"{title}: settled, and named otherwise ({wrong})", 100 * wrong / len(settled), "%", at_most=0.5
    )
    report.row(f"{title}: not settled, and named otherwise", f"{changed} of {len(sample) - len(settled)}", "")


def run(quick: bool) -> None:
    with ThreadPoolExecutor(usable_cores()) as pool:
        places = range(SAMPLE_SIZE // 10 if quick else _MORE * SAMPLE_SIZE)
        sample = list(pool.map(lambda place: judged(drawn(SEED, place)), places))
    report.table("Names of rhythms", "What", "Measured", "Target")
    _score("The sample", sample[:SAMPLE_SIZE])
    _score("Drawn further", sample)
    settled = [each for each in sample if each.settled]
    names = Counter("n:m locked" if each.name[0].isdigit() else each.name for each in settled)
    print("\nSettled:", ", ".join(f"{count} {name}" for name, count in names.most_common()))
    for each in settled:
        if each.name != each.long_name:
            print(f"{each.name}, but {each.long_name} in the long run: {to_link(each.scenario)}")
