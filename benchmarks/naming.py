"""How often a settled result has a wrong name, period or lag, by a second reading of a much longer run."""

from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction
from functools import partial
from typing import NamedTuple

import numpy as np

from benchmarks import report
from benchmarks.naming_samples import random_circuit, slider_pair, weak_equal_pair
from benchmarks.second_reading import Reading, Traces, name_of_pair, read
from hco_core import Rhythm, Scenario, simulate, sweep, to_link
from hco_core.model.scenario import wiring_of
from hco_core.sweeps.workers import usable_cores

SEED = 11
LONG_MS = 128_000  # its second half is read, which lies beyond most of what the product looks at
_PERIOD_WITHIN, _LAG_WITHIN = 0.01, 0.02


class Sample(NamedTuple):
    title: str
    draw: Callable[[np.random.Generator], Scenario]
    size: int
    most_wrong_percent: float  # of the settled
    most_unsettled_percent: float


SAMPLES = (
    Sample("Pairs from the sliders", slider_pair, 1000, 0.33, 34),
    Sample("Equal pairs at weak G", weak_equal_pair, 250, 0.33, 28),
    Sample("Circuits of 3 to 8", random_circuit, 250, 1, 80),
)


class Verdict(NamedTuple):
    settled: bool
    faults: list[str]


def long_reading(scenario: Scenario) -> Reading:
    run = simulate(scenario, duration=LONG_MS, sample_ms=2, cache=False, progress=False)
    late, wiring = run.t > LONG_MS / 2, wiring_of(scenario)
    neurons = [
        Traces(
            ms[ms > run.t[late][0]], run.t[late], run.v[k, late], run.h_t[k, late], scenario.of_neuron(k).g_ca
        )
        for k, ms in enumerate(run.spikes)
    ]
    return read(neurons, {(source, k) for k in range(scenario.neurons) for source in wiring.sources(k)})


def faults(rhythm: Rhythm, truth: Reading) -> list[str]:
    """Where a result differs from the long run."""
    if len(rhythm.neurons) == 2 and rhythm.name != name_of_pair(truth):
        return [f"{rhythm.name}, but {name_of_pair(truth)}"]
    firing = [index for index, neuron in enumerate(rhythm.neurons) if neuron.fires]
    if firing != list(truth.onsets_ms):
        return ["other neurons fire"]
    cycles = {number - 1: cohort.cycles for cohort in rhythm.cohorts for number in cohort.neurons}
    rates = [
        {number - 1: Fraction(cycles[number - 1], cycles[group[0] - 1]) for number in group}
        for group in rhythm.locked_groups
    ]
    if rates != truth.rates:
        return ["other neurons lock, or at other ratios"]
    return list(_wrong_numbers(rhythm, truth))


def _wrong_numbers(rhythm: Rhythm, truth: Reading) -> Iterator[str]:
    for index in truth.onsets_ms:
        said_ms, true_ms = rhythm.neurons[index].period_ms or 0, truth.period_ms(index)
        if abs(said_ms / true_ms - 1) > _PERIOD_WITHIN:
            yield f"neuron {index + 1}: period {said_ms:.2f} ms, but {true_ms:.2f} ms"
    for cohort in rhythm.cohorts:
        for number, lag in zip(cohort.neurons[1:], cohort.lags[1:], strict=True):
            true_lag = truth.mean_lag(cohort.neurons[0] - 1, number - 1)
            if abs((lag.mean - true_lag + 0.5) % 1 - 0.5) > _LAG_WITHIN:
                yield f"neuron {number}: lag {lag.mean:.3f}, but {true_lag:.3f}"


def judged(sample: Sample, place: int) -> tuple[Scenario, Verdict, Verdict]:
    """As a single run, which looks further, and as a point of a sweep, which does not."""
    scenario = sample.draw(np.random.default_rng([SEED, SAMPLES.index(sample), place]))
    truth = long_reading(scenario)
    single = simulate(scenario, sample_ms=scenario.duration, cache=False, progress=False).rhythm
    (point,) = sweep(scenario, "g", values=[scenario.g], workers=1, cache=False, progress=False)
    assert point.rhythm, point.error
    of_run, of_point = (Verdict(each.settled, faults(each, truth)) for each in (single, point.rhythm))
    return scenario, of_run, of_point


def _score(title: str, sample: Sample, verdicts: list[Verdict], has_looked_further: bool) -> None:
    settled = [each for each in verdicts if each.settled]
    wrong, unsettled = sum(bool(each.faults) for each in settled), len(verdicts) - len(settled)
    wrong_percent = 100 * wrong / max(len(settled), 1)
    report.target(
        f"{title}: wrong ({wrong} of {len(settled)} settled)",
        wrong_percent,
        "%",
        at_most=sample.most_wrong_percent,
    )
    label, percent = f"{title}: not settled ({unsettled} of {len(verdicts)})", 100 * unsettled / len(verdicts)
    if has_looked_further:
        report.target(label, percent, "%", at_most=sample.most_unsettled_percent)
    else:
        report.row(label, f"{percent:.0f}%", "")


def run(quick: bool) -> None:
    report.table("Names, periods and lags of rhythms", "What", "Measured", "Target")
    mistakes = []
    for sample in SAMPLES:
        with ThreadPoolExecutor(usable_cores()) as pool:
            results = list(
                pool.map(partial(judged, sample), range(sample.size // 20 if quick else sample.size))
            )
        _score(sample.title, sample, [of_run for _, of_run, _ in results], has_looked_further=True)
        _score(
            f"{sample.title}, in a sweep",
            sample,
            [of_point for *_, of_point in results],
            has_looked_further=False,
        )
        mistakes += [
            f"As {kind}, {'; '.join(verdict.faults)}: {to_link(scenario)}"
            for scenario, *verdicts in results
            for kind, verdict in zip(("a run", "a point"), verdicts, strict=True)
            if verdict.settled and verdict.faults
        ]
    print("", *mistakes, sep="\n")
