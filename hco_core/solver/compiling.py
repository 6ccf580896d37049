"""The drivers: loops around a model's machine code, which Numba compiles once for all models."""

import logging
import sys
import zlib
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from types import FunctionType
from typing import Any

import numba
from llvmlite import ir
from numba.extending import intrinsic, register_jitable

from hco_core.base.waiting import KeyedLocks, core_lent
from hco_core.solver.code_store import SOURCE
from hco_core.solver.machine_code import SIGNATURE

NUMBER, INTEGER, INTEGERS = numba.float64, numba.int64, numba.int64[::1]
INTEGER_MATRIX = numba.int64[:, ::1]
VECTOR, MATRIX, MATRICES = numba.float64[::1], numba.float64[:, ::1], numba.float64[:, :, ::1]
_compiling = KeyedLocks()
_intrinsic: Callable[[Any], Any] = intrinsic  # its callers leave out the first argument


@_intrinsic
def run_routine(typing_context: Any, routine: Any, rows: Any, most_turns: Any) -> Any:
    """In a driver, call a routine on an array's rows, both given by address. See `machine_code.SIGNATURE`."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        function = builder.inttoptr(arguments[0], SIGNATURE.as_pointer())
        return builder.call(function, [builder.inttoptr(arguments[1], ir.PointerType()), arguments[2]])

    return INTEGER(INTEGER, numba.uintp, INTEGER), emit


@_intrinsic
def _pointer_into(typing_context: Any, array: Any, address: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.inttoptr(arguments[1], context.get_value_type(signature.return_type))

    return numba.types.CPointer(array.dtype)(array, numba.uintp), emit


@register_jitable(forceinline=True)
def uncounted(array: Any) -> Any:
    """The same array without a count of its references, which Numba would update at every step."""
    return numba.carray(_pointer_into(array, array.ctypes.data), array.shape)


def _named_for_the_cache(function: Callable[..., Any]) -> FunctionType:
    """A copy whose name holds the solver's digest, since Numba's cache watches only the function's own file.

    The name holds Python's version too, so that each version's files have a checksum of their own.
    """
    named = FunctionType(function.__code__, function.__globals__)
    named.__qualname__ = f"{function.__name__}_{SOURCE}_{sys.implementation.cache_tag}"
    return named


def _checksum(folder: Path, name: str) -> bytes:
    """Of the index and the data files that Numba keeps for the function of this name."""
    paths = sorted(folder.glob(f"*{name}-*.nb[ic]"))
    try:
        return " ".join(f"{zlib.crc32(path.read_bytes()):x}" for path in paths).encode()
    except OSError:
        return b"unreadable"


def _kept_on_disk(function: FunctionType, signature: Any, options: dict[str, Any]) -> Any:
    """Numba checks nothing that it loads: it fails on a truncated file, and runs damaged machine code.

    So a checksum is kept beside its files, and they are replaced unless they match it.
    """
    kernel = numba.njit(cache=True, **options)(function)
    folder, name = Path(kernel.stats.cache_path), function.__qualname__
    record = folder / f"{name}.crc"
    if not record.is_file() or record.read_bytes() != _checksum(folder, name):
        logging.getLogger(__name__).info("Compiling a part of the solver, once after installing…")
        kernel.recompile()  # with nothing compiled yet, this only empties the index
    kernel.compile(signature)
    kernel.disable_compile()
    if kernel.stats.cache_misses:
        with suppress(OSError):
            record.write_bytes(_checksum(folder, name))
    return kernel


def compiled(function: Callable[..., Any], signature: Any, nogil: bool = True) -> Any:
    """For a brief call, giving up the interpreter lock costs more than it gains."""
    options: dict[str, Any] = {"nogil": nogil, "error_model": "numpy"}
    try:
        return _kept_on_disk(_named_for_the_cache(function), signature, options)
    except Exception:  # a missing or full cache folder fails in many ways, and only costs time
        return numba.njit(signature, **options)(function)


def driver(*signature: Any, nogil: bool = True) -> Callable[[Callable[..., Any]], Callable[[], Any]]:
    """Makes a function into one without arguments that returns it compiled. The first call does the work."""

    def on_first_use(function: Callable[..., Any]) -> Callable[[], Any]:
        once = cache(lambda: compiled(function, signature, nogil))

        @cache
        def ready() -> Any:
            with core_lent(), _compiling[function]:
                return once()

        return ready

    return on_first_use
