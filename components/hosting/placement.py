"""Which CPUs a server's threads may run on. Only Linux lets a program say.

Under load, threads pass the interpreter lock on thousands of times a second. Between CPUs, each pass wakes
one up, which in a virtual machine costs more than the work. On one CPU it costs little.
"""

import os
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress


def _confine(cpus: set[int], thread: int | None = 0) -> None:
    if sys.platform == "linux" and cpus and thread is not None:
        with suppress(OSError):  # the thread has ended, or the host forbids it
            os.sched_setaffinity(thread, cpus)


def _confine_all(cpus: set[int]) -> None:
    for thread in threading.enumerate():
        _confine(cpus, thread.native_id)


class Placement:
    def __init__(self) -> None:
        self._for_python: set[int] = set()  # empty until threads have first been moved
        self._for_kernels: set[int] = set()

    def compute(self) -> None:
        """For a thread that is about to run a kernel."""
        _confine(self._for_kernels)

    def interpret(self) -> None:
        _confine(self._for_python)

    @contextmanager
    def apart(self) -> Iterator[None]:
        """Python on one CPU, and the kernels on the others."""
        every = os.sched_getaffinity(os.getpid()) if sys.platform == "linux" else set()
        self._for_python = set(sorted(every)[os.getpid() % max(len(every), 1) :][:1])
        self._for_kernels = every - self._for_python
        _confine_all(self._for_python)
        try:
            yield
        finally:
            self._for_python = self._for_kernels = every
            for _ in range(2):  # a thread that began during the first round may have inherited its CPU
                _confine_all(every)
