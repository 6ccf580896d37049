"""How a kernel is compiled, and kept for the next start."""

import threading
import zlib
from collections.abc import Callable
from types import FunctionType
from typing import Any

import numba

from hco_core.version import source_digest

COMPILING = threading.Lock()


def _named_for_the_cache(function: Callable[..., Any], signature: Any) -> FunctionType:
    """A copy whose name holds the equations' digest, since Numba's cache watches only the function's file.

    It holds the signature too, or two processes that compile at once could swap their kernels' files.
    """
    named = FunctionType(function.__code__, function.__globals__)
    shape = zlib.crc32(str(signature).encode())
    named.__qualname__ = f"{function.__name__}_{source_digest('model', 'solver')}_{shape:x}"
    return named


def compiled(function: Callable[..., Any], signature: Any, nogil: bool = True) -> Any:
    """For a brief call, giving up the interpreter lock costs more than it gains."""
    options: dict[str, Any] = {"nogil": nogil, "error_model": "numpy", "_nrt": False}
    try:
        return numba.njit(signature, cache=True, **options)(_named_for_the_cache(function, signature))
    except Exception:  # a missing, full or damaged cache folder fails in many ways, and only costs time
        return numba.njit(signature, **options)(function)
