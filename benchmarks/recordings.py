"""Recordings, populations and fits: what a member costs, how often a fit succeeds, and memory."""

import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

import hco_core as hco
from benchmarks.report import row, table, target, timed
from hco_core.base.bundled import bundled
from hco_core.populations.targets import Reading

_QUIET: dict[str, Any] = {"cache": False, "progress": False}
_HIDDEN = {  # by preset, the ranges from which its parameters are drawn
    "wang-rinzel-release": {"g_ca": (0.2, 1.5), "phi": (0.5, 4), "g": (0.1, 0.6)},
    "morris-lecar-release": {"g": (0.005, 0.03), "syn_threshold": (-30, 20)},
    "quiescent": {"g": (1, 4), "g_ca": (1.2, 2.5)},
}
_FITS, _PERIOD_WITHIN, _DUTY_WITHIN = 20, 0.01, 0.01
# Each runs in a process of its own, and prints its seconds and its peak of memory in MB.
_MEASURED = """
import resource, sys, time
import hco_core as hco
start_s = time.perf_counter()
{action}
peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
print(time.perf_counter() - start_s, peak / (2**20 if sys.platform == "darwin" else 2**10))
"""


def _in_a_process(action: str) -> list[float]:
    printed = subprocess.run(
        [sys.executable, "-c", _MEASURED.format(action=action)], capture_output=True, check=True
    )
    return [float(word) for word in printed.stdout.split()]


def _cost_of_a_member(size: int) -> None:
    table("A population against a sweep of the same values", "What", "Measured", "Target")
    for name, parameter, ends in (("wang-rinzel-release", "phi", (1, 4)), ("quiescent", "g", (0, 4))):
        pair, count = hco.preset(name), size if parameter == "phi" else size // 8
        values = [x.value for x in hco.population(pair, {parameter: ends}, 3 * count, **_QUIET)][:count]
        actions = (
            partial(hco.population, pair, {parameter: ends}, count, target={"period_ms": (1, 2)}, **_QUIET),
            partial(hco.sweep, pair, parameter, values=values, **_QUIET),
        )
        seconds = np.min([[timed(action)[0] for action in actions] for _ in range(3)], axis=0)
        target(f"A member of {name}", seconds[0] / seconds[1], "×", at_most=1.2)


def _many_members(size: int) -> None:
    table("Members of morris-lecar-release", "Members", "Seconds", "Peak of the calling process, MB")
    for count in (size // 10, size):
        call = (
            f"hco.population(hco.preset('morris-lecar-release'), {_HIDDEN['morris-lecar-release']}, {count}"
        )
        seconds, peak_mb = _in_a_process(
            f"{call}, target={{'period_ms': (2000, 3000)}}, cache=False, progress=False)"
        )
        row(f"{count:,}", f"{seconds:.0f}", f"{peak_mb:.0f}")


def _fits() -> None:
    table(
        "Fits to the period and duty cycle of runs with hidden parameters", "Preset", "Met", "Median seconds"
    )
    met, of_classics_s = 0, []
    for place, (name, vary) in enumerate(_HIDDEN.items()):
        pair = hco.preset(name)
        hidden = hco.population(pair, vary, 100, 7, duration=3 * pair.duration, progress=False)
        rhythms = [x.rhythm for x in hidden if x.rhythm and x.rhythm.settled and x.rhythm.locking == (1, 1)]
        fits = []
        for rhythm in [x for x in rhythms if x.neurons[0].duty_cycle][
            : len(range(place, _FITS, len(_HIDDEN)))
        ]:
            period_ms, duty_cycle = (Reading(kind).of(rhythm) or 0 for kind in ("period_ms", "duty_cycle"))
            wanted = {
                "period_ms": (period_ms * (1 - _PERIOD_WITHIN), period_ms * (1 + _PERIOD_WITHIN)),
                "duty_cycle": (duty_cycle - _DUTY_WITHIN, duty_cycle + _DUTY_WITHIN),
            }
            fits.append(timed(partial(hco.fit, pair, vary, wanted, cache=False, progress=False)))
        met += sum(fit.met for _, fit in fits)
        of_classics_s += [seconds for seconds, _ in fits] * (name != "quiescent")
        row(
            name,
            f"{sum(fit.met for _, fit in fits)} of {len(fits)}",
            f"{np.median([x for x, _ in fits]):.1f}",
        )
    table("All fits", "What", "Measured", "Target")
    target(f"Met, of {_FITS}", met, "", at_least=18)
    target("The median for a classic", float(np.median(of_classics_s)), " s", at_most=10)


def _long_recording(folder: Path) -> None:
    table("Ten minutes of two channels at 10 kHz, as CSV", "What", "Measured", "Target")
    cycle = np.loadtxt(bundled("assets") / "simulated-recording.csv", delimiter=",", skiprows=2)[
        :, 1:
    ].repeat(2, axis=0)
    v_mv = np.resize(cycle, (6_000_000, 2))
    columns = np.column_stack([np.arange(len(v_mv)) / 10_000, v_mv])
    np.savetxt(path := folder / "long.csv", columns, "%.4f", ",", header="t (s),a (mV),b (mV)", comments="")
    seconds, peak_mb = _in_a_process(f"hco.load_recording({str(path)!r}).plot()")
    target("Peak of memory", peak_mb, " MB", at_most=1000)
    row("Time to open and draw it", f"{seconds:.0f} s", "")


def run(quick: bool) -> None:
    _cost_of_a_member(2000)
    _fits()
    _many_members(5000 if quick else 100_000)
    with tempfile.TemporaryDirectory() as folder:
        _long_recording(Path(folder))
