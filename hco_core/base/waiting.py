"""How threads wait: only for those that want the same thing, and with their core lent to other work."""

import threading
from collections.abc import Callable, Hashable
from contextlib import AbstractContextManager, nullcontext
from contextvars import ContextVar
from weakref import WeakValueDictionary

# The pool sets this in each thread that holds one of its cores.
CORE_LENDER: ContextVar[Callable[[], AbstractContextManager[None]]] = ContextVar(
    "lender", default=nullcontext
)


def core_lent() -> AbstractContextManager[None]:
    return CORE_LENDER.get()()


class KeyedLocks:
    """A lock for each key, which lasts only while a thread holds it or waits for it."""

    def __init__(self) -> None:
        self._guard = threading.Lock()
        self._locks: WeakValueDictionary[Hashable, threading.Semaphore] = WeakValueDictionary()

    def __getitem__(self, key: Hashable) -> threading.Semaphore:
        with self._guard:
            return self._locks.setdefault(key, threading.Semaphore())
