"""Finished replies to the sliders, in memory.

A hall follows one lesson, and its sliders have stops, so nearly every view has been seen before. Such a view
is answered without a worker, and equal requests that arrive meanwhile wait for one computation.
"""

import threading
from collections.abc import Callable
from concurrent.futures import Future, wait
from typing import Any, NamedTuple

from components.hosting.limits import Busy
from hco_core.base.errors import Cancelled

# Most views of an explorer are never asked for again, so they have a small room of their own.
_SEEN_ONCE_BYTES, _SEEN_AGAIN_BYTES = 16_000_000, 64_000_000
_WARMED_BYTES = 256_000_000
_LOOK_AGAIN_S = 0.05


class Reply(NamedTuple):
    body: dict[str, Any]  # shared among requests, so nobody may change it
    size_bytes: int


class _Room:
    """Replies within a total size. The one that was added longest ago makes way."""

    def __init__(self, most_bytes: int) -> None:
        self._most_bytes, self._bytes = most_bytes, 0
        self._replies: dict[str, Reply] = {}

    def add(self, key: str, reply: Reply) -> None:
        self.take(key)
        self._replies[key] = reply
        self._bytes += reply.size_bytes
        while self._bytes > self._most_bytes:
            self.take(next(iter(self._replies)))

    def take(self, key: str) -> Reply | None:
        if reply := self._replies.pop(key, None):
            self._bytes -= reply.size_bytes
        return reply


class SeenViews:
    def __init__(self) -> None:
        self._lock = threading.RLock()
        self._seen_once, self._seen_again = _Room(_SEEN_ONCE_BYTES), _Room(_SEEN_AGAIN_BYTES)
        self._warmed: dict[str, Reply] = {}
        self._warmed_bytes = 0
        self._under_way: dict[str, Future[Reply]] = {}

    def get(self, key: str) -> Reply | None:
        with self._lock:
            if reply := self._seen_again.take(key) or self._seen_once.take(key):
                self._seen_again.add(key, reply)
            return reply or self._warmed.get(key)

    @property
    def has_room_to_warm(self) -> bool:
        return self._warmed_bytes < _WARMED_BYTES

    def keep_warm(self, key: str, reply: Reply) -> None:
        """For as long as the server runs."""
        with self._lock:
            self._warmed[key] = reply
            self._warmed_bytes += reply.size_bytes

    def computed_once(self, key: str, compute: Callable[[], Reply], checkpoint: Callable[[], None]) -> Reply:
        """Compute the reply, or wait for the request that is computing it. `checkpoint` may end that wait."""
        mine: Future[Reply] = Future()
        while True:
            with self._lock:
                if reply := self.get(key):
                    return reply
                first = self._under_way.setdefault(key, mine)
            if first is mine:
                return self._compute_for_all(key, compute)
            while not wait([first], _LOOK_AGAIN_S).done:
                checkpoint()
            # If the first visitor has moved on or was turned away, the next one takes over.
            if not isinstance(first.exception(), Cancelled | Busy):
                return first.result()

    def _compute_for_all(self, key: str, compute: Callable[[], Reply]) -> Reply:
        try:
            reply = compute()
        except BaseException as error:
            with self._lock:
                self._under_way.pop(key).set_exception(error)
            raise
        with self._lock:
            self._seen_once.add(key, reply)
            self._under_way.pop(key).set_result(reply)
        return reply
