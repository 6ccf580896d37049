"""How a kernel is compiled, and kept for the next start."""

import hashlib
import logging
import os
import sys
import threading
import zlib
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from types import FunctionType
from typing import Any

import numba

from hco_core.base.version import source_digest

COMPILING = threading.Lock()
FILE_KERNELS_KEPT = 200  # on disk, at 0.1 to 1 MB each
_OF_A_FILE, _SOURCE = "file", source_digest("ode", "model", "solver")


def _named_for_the_cache(function: Callable[..., Any], signature: Any, mark: str) -> FunctionType:
    """A copy whose name holds the equations' digest, since Numba's cache watches only the function's file.

    It holds the signature and the constants that the function encloses too, or two processes that compile at
    once could swap their kernels' files, and Python's version, so that each has a checksum of its own.
    """
    named = FunctionType(function.__code__, function.__globals__, closure=function.__closure__)
    enclosed = [cell.cell_contents for cell in function.__closure__ or ()]
    shape = hashlib.sha256(f"{enclosed} {signature} {sys.version_info[:2]}".encode()).hexdigest()[:20]
    named.__qualname__ = f"{mark}{function.__name__}_{_SOURCE}_{shape}"
    return named


def _checksum(folder: Path, name: str) -> bytes:
    """Of the index and the data files that Numba keeps for the function of this name."""
    paths = sorted(folder.glob(f"*{name}-*.nb[ic]"))
    try:
        return " ".join(f"{zlib.crc32(path.read_bytes()):x}" for path in paths).encode()
    except OSError:
        return b"unreadable"


def _forget_the_oldest(folder: Path) -> None:
    """Of the kernels of files, by when each was last used."""
    records = sorted(folder.glob(f"{_OF_A_FILE}_*.crc"), key=lambda path: -path.stat().st_mtime)
    for record in records[FILE_KERNELS_KEPT:]:
        for path in (*folder.glob(f"*{record.stem}-*.nb[ic]"), record):
            path.unlink(missing_ok=True)


def _kept_on_disk(function: FunctionType, signature: Any, options: dict[str, Any]) -> Any:
    """Numba checks nothing that it loads: it fails on a truncated file, and runs damaged machine code.

    So a checksum is kept beside its files, and they are replaced unless they match it.
    """
    kernel = numba.njit(cache=True, **options)(function)
    folder, name = Path(kernel.stats.cache_path), function.__qualname__
    record = folder / f"{name}.crc"
    if not record.is_file() or record.read_bytes() != _checksum(folder, name):
        logging.getLogger(__name__).info("Compiling the solver for these equations, the first time only…")
        kernel.recompile()  # with nothing compiled yet, this only empties the index
    kernel.compile(signature)
    kernel.disable_compile()
    with suppress(OSError):
        if kernel.stats.cache_misses:
            record.write_bytes(_checksum(folder, name))
            _forget_the_oldest(folder)
        else:
            os.utime(record)
    return kernel


def compiled(
    function: Callable[..., Any], signature: Any, nogil: bool = True, is_one_of_many: bool = False
) -> Any:
    """For a brief call, giving up the interpreter lock costs more than it gains.

    Of the kernels that are each `one_of_many`, as those of files are, only the latest stay on disk.
    """
    options: dict[str, Any] = {"nogil": nogil, "error_model": "numpy"}
    try:
        return _kept_on_disk(
            _named_for_the_cache(function, signature, _OF_A_FILE * is_one_of_many), signature, options
        )
    except Exception:  # a missing or full cache folder fails in many ways, and only costs time
        return numba.njit(signature, **options)(function)
