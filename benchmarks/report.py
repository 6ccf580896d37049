"""Timing, and tables in Markdown."""

import time
import tracemalloc
from collections.abc import Callable
from typing import Any

# The environment in which Numba compiles as for most laptops.
AVX2_ALONE = {"NUMBA_CPU_NAME": "haswell", "NUMBA_CPU_FEATURES": "+avx,+avx2,+fma,+bmi,+bmi2"}
missed: list[str] = []


def timed(action: Callable[[], Any]) -> tuple[float, Any]:
    """Seconds, and the result."""
    start_s = time.perf_counter()
    result = action()
    return time.perf_counter() - start_s, result


def peak_mb(action: Callable[[], Any]) -> float:
    tracemalloc.start()
    action()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def table(title: str, *headings: str) -> None:
    print(f"\n## {title}\n")
    row(*headings)
    row(*("---" for _ in headings))


def row(*cells: str) -> None:
    print(f"| {' | '.join(cells)} |", flush=True)


def verdict(name: str, met: bool) -> str:
    if not met:
        missed.append(name)
    return "met" if met else "**missed**"


def target(
    name: str, value: float, unit: str, at_most: float | None = None, at_least: float | None = None
) -> None:
    """A row of a table with the columns What, Measured and Target."""
    bound, met = (
        (f"≥ {at_least}", value >= at_least)
        if at_least is not None
        else (f"≤ {at_most}", value <= (at_most or 0))
    )
    row(
        name,
        f"{value:.3g}{unit}" if abs(value) < 1000 else f"{value:.0f}{unit}",
        f"{bound}{unit}: {verdict(name, met)}",
    )
