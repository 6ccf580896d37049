"""Results on disk: bounded, private, and never more than a convenience."""

import gc
import hashlib
import json
import logging
import os
import shutil
import sqlite3
import threading
import time
import zlib
from collections.abc import Callable
from functools import reduce
from pathlib import Path
from typing import Any

import diskcache
import numpy as np
import platformdirs

from hco_core.base.version import SOLVER_VERSION

DEFAULT_CACHE_MB = 500.0
_RETRY_S, _REBUILD_S = 30.0, 1.0
_log = logging.getLogger("hco")


def _as_json(value: Any) -> Any:
    return value._in_a_cache_key() if hasattr(value, "_in_a_cache_key") else vars(value)


def cache_key(*parts: Any) -> str:
    """Of JSON values, and of dataclasses such as a scenario."""
    return hashlib.sha256(json.dumps([SOLVER_VERSION, *parts], default=_as_json).encode()).hexdigest()[:40]


class _Encoded:
    """A checksum, a line of JSON, then the bytes of the arrays that it mentions.

    Traces run to megabytes, so this is a stream that reads them in place. Given as bytes, diskcache would
    also write them a line at a time.
    """

    def __init__(self, value: Any) -> None:
        arrays: list[memoryview] = []

        def set_aside(array: np.ndarray) -> dict[str, Any]:
            arrays.append(np.ascontiguousarray(array).reshape(-1).view(np.uint8).data)
            return {"$array": [array.dtype.str, array.shape]}

        parts = [memoryview(json.dumps(value, default=set_aside).encode() + b"\n"), *arrays]
        checksum = reduce(lambda so_far, part: zlib.crc32(part, so_far), parts, 0)
        self.parts = [memoryview(checksum.to_bytes(4)), *filter(len, parts)]
        self.size = sum(map(len, self.parts))

    def read(self, _: int) -> memoryview | bytes:
        return self.parts.pop(0) if self.parts else b""


def _decode(stored: Any) -> Any:
    if not isinstance(stored, bytes) or stored[:4] != zlib.crc32(memoryview(stored)[4:]).to_bytes(4):
        return None
    offset = stored.index(b"\n", 4) + 1

    def restore(item: dict[str, Any]) -> Any:
        nonlocal offset
        if "$array" not in item:
            return item
        dtype, shape = item["$array"]
        array = np.ndarray(shape, dtype, stored, offset)
        offset += array.nbytes
        return array.copy()

    return json.loads(stored[4:offset], object_hook=restore)


class _DiskWithoutPickle(diskcache.Disk):
    def fetch(self, mode: int, filename: str, value: Any, read: bool) -> Any:
        return None if mode == diskcache.core.MODE_PICKLE else super().fetch(mode, filename, value, read)


def _shows_damage(error: Exception) -> bool:
    """As against a disk that is full, locked or forbidden, where a new database would fare no better."""
    if isinstance(error, sqlite3.OperationalError):  # the plain code is for a missing table or column
        return getattr(error, "sqlite_errorcode", None) == sqlite3.SQLITE_ERROR
    return type(error) is sqlite3.DatabaseError


class ResultCache:
    """Holds JSON values with arrays in them. When the disk fails it holds nothing, and says why."""

    def __init__(
        self,
        folder: Path,
        size_mb: float = DEFAULT_CACHE_MB,
        name: str = "results",
        is_kept_by_use: bool = False,
    ) -> None:
        """If it `is_kept_by_use`, reading a value puts off its eviction, at the price of a write."""
        self.folder = folder / name
        self._eviction = "least-recently-used" if is_kept_by_use else "least-recently-stored"
        self.problem: str | None = None
        # The rest is left for the database's journal.
        self._limit_bytes = int(0.8 * size_mb * 1e6)
        self._store: diskcache.Cache | None = None
        self._next_try_s = 0.0
        self._users = 0  # threads in the middle of a read or a write
        self._is_damaged = False  # and so to be deleted by the last of them
        self._opening = threading.Lock()
        self._writing = threading.Lock()  # SQLite's own would have threads sleep, and for longer each time

    @property
    def is_working(self) -> bool:
        return bool(self._limit_bytes) and self.problem is None

    def get(self, key: str) -> Any:
        return _decode(self._attempt(lambda store: store.get(key), None))

    def put(self, values: dict[str, Any]) -> None:
        if not self._limit_bytes:
            return
        encoded = {key: _Encoded(value) for key, value in values.items()}

        def write(store: diskcache.Cache) -> None:
            with store.transact():
                for key, data in encoded.items():
                    if data.size < self._limit_bytes / 4:
                        is_a_file = data.size >= store.disk.min_file_size
                        store.set(key, data if is_a_file else b"".join(data.parts), read=is_a_file)
            if store.volume() > self._limit_bytes:
                store.cull()

        self._write(write, None)

    def claim(self, key: str, seconds: float) -> bool:
        """Tell other processes that this one is computing `key`. False while one of them is."""

        def take(store: diskcache.Cache) -> bool:
            with store.transact():
                free = store.get(f"claim {key}") in (None, os.getpid())
                return free and store.set(f"claim {key}", os.getpid(), expire=seconds)

        return self._write(take, True)

    def release(self, key: str) -> None:
        self._write(
            lambda store: store.get(f"claim {key}") == os.getpid() and store.delete(f"claim {key}"), None
        )

    def agree_on(self, name: str, proposal: bytes) -> bytes:
        """The bytes that the first process to ask proposed."""

        def read(store: diskcache.Cache) -> bytes:
            store.add(name, proposal)
            return store.get(name) or proposal

        return self._attempt(read, proposal)

    def _write(self, action: Callable[[diskcache.Cache], Any], otherwise: Any) -> Any:
        def in_turn(store: diskcache.Cache) -> Any:
            with self._writing:
                return action(store)

        return self._attempt(in_turn, otherwise)

    def _open(self) -> diskcache.Cache:
        self.folder.parent.mkdir(0o700, parents=True, exist_ok=True)
        self.folder.mkdir(0o700, exist_ok=True)
        if hasattr(os, "getuid") and self.folder.stat().st_uid != os.getuid():
            raise PermissionError("the folder belongs to another user")
        self.folder.chmod(0o700)
        try:
            return diskcache.Cache(
                self.folder,
                timeout=1,
                disk=_DiskWithoutPickle,
                eviction_policy=self._eviction,
                cull_limit=0,  # `put` culls, once for all of its values
                size_limit=self._limit_bytes,
                sqlite_wal_autocheckpoint=max(1, min(1000, self._limit_bytes // 40_000)),
                sqlite_mmap_size=0,  # a mapped file that is cut short would crash the process
                sqlite_cache_size=256,  # pages, for each thread
            )
        except (AttributeError, TypeError, UnicodeError) as error:  # diskcache trusts the settings it stored
            raise sqlite3.DatabaseError("its settings are damaged") from error

    def _attempt(self, action: Callable[[diskcache.Cache], Any], otherwise: Any) -> Any:
        with self._opening:
            if not self._limit_bytes or self._is_damaged or time.monotonic() < self._next_try_s:
                return otherwise
            self._users += 1
        try:
            return action(self._opened())
        except diskcache.Timeout:
            return otherwise
        except (OSError, sqlite3.Error, ValueError, TypeError) as error:
            self._set_aside(error)
            return otherwise
        finally:
            with self._opening:
                self._users -= 1
                if self._is_damaged and not self._users:
                    self._delete()

    def _opened(self) -> diskcache.Cache:
        with self._opening:
            if self._store is None:
                self._store, self.problem = self._open(), None
            return self._store

    def _set_aside(self, error: Exception) -> None:
        with self._opening:
            if self._store is not None:
                self._store.close()
            self._store, self._next_try_s = None, time.monotonic() + _RETRY_S
            self._is_damaged |= _shows_damage(error)
            self.problem = getattr(error, "strerror", None) or str(error)
        _log.warning("The cache in %s is not in use for now: %s", self.folder, self.problem)

    def _delete(self) -> None:
        """So that a new one is started. No thread may be using it, as Windows deletes no open file.

        diskcache has a connection for each thread, which no other thread can close. They all close when
        the last reference to the store is gone.
        """
        self._store, self._is_damaged = None, False
        gc.collect()
        shutil.rmtree(self.folder, ignore_errors=True)
        # If it is still there, another process has it open, and it will be found damaged again.
        self._next_try_s = time.monotonic() + (_RETRY_S if os.path.exists(self.folder) else _REBUILD_S)


def default_cache_folder() -> Path:
    return Path(os.environ.get("HCO_CACHE_DIR") or platformdirs.user_cache_dir("hco-lab", False)).expanduser()


NO_CACHE = ResultCache(Path(), 0)
