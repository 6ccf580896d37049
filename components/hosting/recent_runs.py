"""A crowd's latest runs, in memory.

Most are never asked for again. On disk they would cost a sixth of the interpreter's time, and within
seconds push out the points of sweeps.
"""

import threading

from hco_core.solver.single import Solved

_MOST_BYTES = 16_000_000


class RecentRuns:
    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._runs: dict[str, Solved] = {}  # oldest first
        self._bytes = 0

    def add(self, key: str, solved: Solved) -> None:
        with self._lock:
            self._take(key)
            self._runs[key] = solved
            self._bytes += solved[1].nbytes
            while self._bytes > _MOST_BYTES and len(self._runs) > 1:
                self._take(next(iter(self._runs)))

    def take(self, key: str) -> Solved | None:
        with self._lock:
            return self._take(key)

    def _take(self, key: str) -> Solved | None:
        solved = self._runs.pop(key, None)
        self._bytes -= solved[1].nbytes if solved else 0
        return solved
