"""Timing against an earlier commit, each in a process of its own."""

import os
import subprocess
import sys
import tarfile
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from io import BytesIO
from pathlib import Path
from statistics import median

from benchmarks.report import row
from tests.rig import ROOT

_PROCESSES = 10  # of each release, since two processes of the same code can differ by 5%
# Run by both releases. It times each line of Python that it is sent, and moves E_L by a hair so that the
# cache, which is on as it is for users, never has the answer.
_TIMER = """
import sys, time
import hco_core as hco
for turn, line in enumerate(sys.stdin):
    PAIR = hco.Scenario(tau_h_floor=62.7, duration=6000, e_leak=-78 + 1e-9 * turn)
    BURSTERS = PAIR.replace(i1=0.2, i2=0, g=0.06)
    start_s = time.perf_counter()
    exec(line)
    print(time.perf_counter() - start_s, flush=True)
"""


@contextmanager
def _timer(folder: Path) -> Iterator[subprocess.Popen[str]]:
    with (
        tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as cache,
        subprocess.Popen(
            [sys.executable, "-c", _TIMER],
            cwd=folder,
            env=os.environ | {"HCO_CACHE_DIR": cache},
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
        ) as process,
    ):
        yield process


def _seconds(timer: subprocess.Popen[str], line: str) -> float:
    assert timer.stdin and timer.stdout
    print(line, file=timer.stdin, flush=True)
    return float(timer.stdout.readline())


@contextmanager
def checked_out(commit: str) -> Iterator[Path | None]:
    """A folder with that commit's files. Without the git history it is None, and a row says so."""
    archive = subprocess.run(["git", "archive", commit], cwd=ROOT, capture_output=True)
    if archive.returncode:
        row(f"Against {commit}", "not measured: it needs the git history", "")
        yield None
        return
    with tempfile.TemporaryDirectory() as folder:
        with tarfile.open(fileobj=BytesIO(archive.stdout)) as files:
            files.extractall(folder)
        yield Path(folder)


def times_as_fast(commit: str, work: dict[str, str], turns: int) -> dict[str, float]:
    """By name, for each line of Python in `work`. Empty without the git history."""
    with checked_out(commit) as folder:
        if not folder:
            return {}
        ratios: dict[str, list[float]] = {name: [] for name in work}
        for number in range(_PROCESSES):
            with _timer(folder) as old, _timer(ROOT) as new:
                order = (old, new) if number % 2 else (new, old)  # in a brief run, going first costs 3%
                for name, line in work.items():
                    # In turns, so that both meet the same noise. The first turn loads the kernels.
                    times_s = [{timer: _seconds(timer, line) for timer in order} for _ in range(1 + turns)]
                    ratios[name] += [seconds[new] / seconds[old] for seconds in times_s[1:]]
    return {name: 1 / median(measured) for name, measured in ratios.items()}
