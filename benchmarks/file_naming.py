"""How often a file's rhythm is misnamed as its own parameters move, against a plain reading of the trace.

HCO_BENCH_MODELS names a folder of .ode files to take in place of the shipped examples.
"""

import warnings
from collections import Counter
from collections.abc import Iterator

import numpy as np
from scipy.signal import find_peaks

from benchmarks.public_files import bench_models
from benchmarks.report import row, table, target
from hco_core import Activity, InputError, Scenario, SolverError, simulate
from hco_core.model.from_file.file_model import FileModel

_SEED, _SAMPLES, _LONGER, _WIDEST_FACTOR = 1412, 30, 4, 2.0
_FLAT_MV, _SAME_PERIOD = 0.5, 0.01
_SPIKING = ("tonic spiking", "bursting")


def samples(model: FileModel, count: int, random: np.random.Generator) -> Iterator[dict[str, float]]:
    """The file as it is, and then with one of its parameters between half and twice its value."""
    yield {}
    movable = [(name, value) for name, value in model.system.parameters.items() if value]
    for _ in range((count - 1) * bool(movable)):
        name, value = movable[random.integers(len(movable))]
        yield {name: float(f"{value * _WIDEST_FACTOR ** random.uniform(-1, 1):.4g}")}


def _peaks_and_onsets(t: np.ndarray, v: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Peaks in the upper half of the swing, and those of them that follow a pause.

    A pause is at least twice as long as the next shorter interval, and V sinks to the lowest third in it.
    """
    peaks, _ = find_peaks(v, height=v.min() + np.ptp(v) / 2, prominence=np.ptp(v) / 5)
    gaps = np.diff(t[peaks])
    ordered = np.sort(gaps)
    if len(gaps) < 2 or (jumps := ordered[1:] / ordered[:-1]).max() < 2:
        return t[peaks], t[peaks]
    sinks = np.minimum.reduceat(v, peaks)[:-1] < v.min() + np.ptp(v) / 3
    return t[peaks], t[peaks[1:][(gaps > ordered[jumps.argmax()]) & sinks]]


def fault(neuron: Activity, t: np.ndarray, v: np.ndarray, mv: float) -> str | None:
    """How the name or the period differs from a plain reading of this trace."""
    is_called_still = neuron.regime in ("rest", "depolarization block") and not neuron.period_ms
    if np.ptp(v) < _FLAT_MV * mv:
        return None if is_called_still else "is flat"
    if is_called_still:
        return "moves"
    peaks_ms, onsets_ms = _peaks_and_onsets(t, v)
    if len(peaks_ms) < 2:
        return "has no cycles"
    has_bursts = len(onsets_ms) < len(peaks_ms)
    if neuron.regime in _SPIKING and has_bursts != (neuron.regime == "bursting"):
        return "has bursts" if has_bursts else "has single spikes"
    if not neuron.period_ms:
        return "has a period"
    cycles = np.diff(onsets_ms) / neuron.period_ms
    if len(cycles) and abs(cycles.mean() - 1) > _SAME_PERIOD + 2 * cycles.std() / np.sqrt(len(cycles)):
        return "has another period"
    return None


def _outcomes(model: FileModel, count: int, random: np.random.Generator) -> Iterator[str]:
    """A settled name is held against the end of a longer run."""
    # A file that uses t has a protocol, which the file's own duration is made for.
    enough_ms = 0 if model.numerics.has_a_clock else model.survey.watch
    for place, changes in enumerate(samples(model, count, random)):
        try:
            scenario = Scenario(model=model).replace(parameters=changes)
            if place % 2:  # its own duration is often too short to tell the rhythm
                scenario = scenario.replace(duration=max(scenario.duration, enough_ms))
            run = simulate(scenario, cache=False, progress=False)
            neuron = run.rhythm.neurons[0]
            if not run.rhythm.settled:
                yield "unsettled"
                continue
            longer_ms = _LONGER * max(scenario.duration, enough_ms) if enough_ms else scenario.duration
            run = simulate(scenario, duration=longer_ms, cache=False, progress=False)
        except (InputError, SolverError):
            yield "refused"
            continue
        late = run.t > longer_ms * (1 / 2 if enough_ms else 2 / 3)  # a protocol may switch half way
        if how := fault(neuron, run.t[late], run.v[0, late], model.units.millivolt):
            row(
                model.title,
                str(changes),
                f"{scenario.duration:g}",
                f"{neuron.regime}, {neuron.period_ms or 0:.5g}",
                how,
            )
        yield "differing" if how else "right"


def run(quick: bool) -> None:
    random, counts = np.random.default_rng(_SEED), Counter[str]()
    table(
        "Names of files that differ from a plain reading",
        "File",
        "Change",
        "Duration",
        "Called",
        "But the trace",
    )
    with warnings.catch_warnings(action="ignore"):
        for model in bench_models():
            counts.update(_outcomes(model, _SAMPLES // (5 if quick else 1), random))
    table("Naming, over the files' own parameters", "What", "Measured", "Target")
    for outcome, count in counts.most_common():
        row(f"Runs {outcome}", str(count), "")
    share = 100 * counts["differing"] / (counts["differing"] + counts["right"])
    target("Settled names that differ", share, "%", 1)
