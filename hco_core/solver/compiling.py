"""How a kernel is compiled, and kept for the next start."""

import threading
from collections.abc import Callable
from typing import Any, TypeVar

import numba

from hco_core.version import source_digest

COMPILING = threading.Lock()
F = TypeVar("F", bound=Callable[..., Any])


def watching_the_source(function: F) -> F:
    """Numba's cache watches a function's own file alone; its name makes it notice the equations too."""
    function.__qualname__ += "_" + source_digest("model", "solver")
    return function


def compiled(function: Callable[..., Any], signature: Any) -> Any:
    options: dict[str, Any] = {"nogil": True, "error_model": "numpy", "_nrt": False}
    try:
        return numba.njit(signature, cache=True, **options)(function)
    except Exception:  # a missing, full or damaged cache folder fails in many ways, and only costs time
        return numba.njit(signature, **options)(function)
