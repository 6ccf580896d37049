"""Keeps a server within the files that it may have open. Each connection is one, and macOS allows 256."""

import os
import select
import sys
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path
from typing import Any

import diskcache

from hco_core.base.cache import ResultCache

_WANTED_FILES = 4096
# Without poll(), waitress uses select(), which takes at most 512 sockets on Windows.
_MOST_CONNECTIONS = 2000 if hasattr(select, "poll") else 500
_FILES_KEPT_BACK = 96  # for the cache, the page's scripts and late imports
_CACHE_THREADS = 4


def claim_connections() -> int:
    """Raise this process's limit as far as is allowed and useful. Returns the connections that fit."""
    if sys.platform == "win32":
        return _MOST_CONNECTIONS
    import resource

    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    allowed, most = (_WANTED_FILES if x == resource.RLIM_INFINITY else x for x in (soft, hard))
    if allowed < (wanted := min(most, _WANTED_FILES)):
        with suppress(OSError, ValueError):
            resource.setrlimit(resource.RLIMIT_NOFILE, (wanted, hard))
            allowed = wanted
    return min(max(allowed - _FILES_KEPT_BACK, allowed // 4), _MOST_CONNECTIONS)


class CacheOnFewThreads(ResultCache):
    """diskcache opens its database once for each thread that uses it, and a server has hundreds."""

    def __init__(
        self, folder: Path, size_mb: float, name: str = "results", is_kept_by_use: bool = False
    ) -> None:
        super().__init__(folder, size_mb, name, is_kept_by_use)
        self._thread_count = _CACHE_THREADS if name == "results" else 1  # the others are seldom used
        self._starting = threading.Lock()
        self._threads: dict[int, ThreadPoolExecutor] = {}  # by process, since a fork has none of them

    def _attempt(self, action: Callable[[diskcache.Cache], Any], otherwise: Any) -> Any:
        with self._starting:
            if os.getpid() not in self._threads:
                self._threads = {os.getpid(): ThreadPoolExecutor(self._thread_count, "hco-cache")}
        try:
            attempt = self._threads[os.getpid()].submit(super()._attempt, action, otherwise)
        except RuntimeError:  # the process is ending
            return otherwise
        return attempt.result()
