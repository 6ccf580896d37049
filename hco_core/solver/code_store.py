"""Machine code on disk, beside Numba's own. A missing, full or damaged folder only costs time."""

import os
import zlib
from contextlib import suppress
from pathlib import Path

import numba

from hco_core.base.version import source_digest

SOURCE = source_digest("ode", "model", "solver")  # so that no edit is answered with old machine code
MOST_BYTES = 50_000_000  # a usual kernel takes 20 to 100 kB
_SUFFIX = ".kernel"


def _folder() -> Path:
    """Numba chooses: NUMBA_CACHE_DIR, else beside the source, else the user's cache folder."""
    try:
        return Path(str(numba.njit(cache=True)(_folder).stats.cache_path))
    except RuntimeError as error:  # none of them can be written to
        raise OSError(error) from None


def _checksum(code: bytes) -> bytes:
    return zlib.crc32(code).to_bytes(4)


def read(key: str) -> bytes | None:
    """The code that was stored under this key, unless it is missing or damaged."""
    try:
        stored = (path := _folder() / f"{key}{_SUFFIX}").read_bytes()
    except OSError:
        return None
    with suppress(OSError):
        os.utime(path)
    checksum, code = stored[:4], stored[4:]
    return code if checksum == _checksum(code) and code else None


def write(key: str, code: bytes) -> None:
    """A reader that comes in the middle of this finds the checksum wrong, and compiles for itself."""
    with suppress(OSError):
        (_folder() / f"{key}{_SUFFIX}").write_bytes(_checksum(code) + code)
        _forget_the_least_used()


def _forget_the_least_used() -> None:
    files = {path: path.stat() for path in _folder().glob(f"*{_SUFFIX}")}
    total_bytes = 0
    for path in sorted(files, key=lambda path: -files[path].st_mtime):
        total_bytes += files[path].st_size
        if total_bytes > MOST_BYTES:
            path.unlink(missing_ok=True)
