"""A model's traced routines as machine code, which the drivers call by address.

The code is kept on disk for the next process, and in memory for as long as its model is.
"""

import gc
import hashlib
import logging
import subprocess
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any
from weakref import WeakKeyDictionary

import llvmlite
import llvmlite.binding as llvm
from llvmlite import ir

from hco_core.base.child_python import can_start_python, python_options
from hco_core.base.waiting import KeyedLocks, core_lent
from hco_core.model.definition import Model
from hco_core.solver import code_generator, code_store
from hco_core.solver.lane_shapes import Part
from hco_core.solver.processor import cpu_and_features
from hco_core.solver.simd import Pack, Rows, any_holds

# A routine reads and writes the rows. It may return truth values, which say where its caller has work to do.
Routine = Callable[[Rows, Any], Pack | None]
INT64 = ir.IntType(64)
# Every routine takes the rows and the most times to repeat itself, and stops early once a truth value holds.
# It returns how often it ran, as a negative number if it stopped for that reason. A routine without truth
# values runs once, so the number is free to tell it something else.
SIGNATURE = ir.FunctionType(INT64, [ir.PointerType(), INT64])
_LONG_ASSEMBLY = 2_000_000  # characters; the paper's cell has a fifth of that

_loaded: WeakKeyDictionary[Model, dict[tuple[Any, ...], "MachineCode"]] = WeakKeyDictionary()
_compiling = KeyedLocks()
_log = logging.getLogger(__name__)


class MachineCode:
    """Routines that are ready to run. Their `addresses` hold only as long as this object is kept."""

    def __init__(self, object_code: bytes, names: Sequence[str]) -> None:
        machine = code_generator.target_machine(*cpu_and_features())
        # llvmlite's own memory manager keeps the code and its constants within reach of each other.
        self._engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), machine, use_lmm=True)
        self._engine.add_object_file(llvm.ObjectFileRef.from_data(object_code))
        self._engine.finalize_object()
        self.addresses = tuple(map(self._engine.get_function_address, names))


def _define(module: ir.Module, routine: Routine, equations: Part, columns: int, lane_width: int) -> None:
    function = ir.Function(module, SIGNATURE, routine.__name__)
    data, most_turns = function.args
    data.add_attribute("noalias")
    entry, loop, end = (function.append_basic_block() for _ in range(3))
    builder = ir.IRBuilder(entry)
    builder.branch(loop)
    builder.position_at_end(loop)
    turns_before = builder.phi(INT64)
    turns_before.add_incoming(INT64(0), entry)
    flags = routine(Rows(builder, data, columns, lane_width, most_turns), equations)
    is_flagged = ir.IntType(1)(1) if flags is None else any_holds(flags)
    turns = builder.add(turns_before, INT64(1))
    turns_before.add_incoming(turns, builder.block)
    builder.cbranch(builder.or_(is_flagged, builder.icmp_signed(">=", turns, most_turns)), end, loop)
    builder.position_at_end(end)
    builder.ret(builder.select(is_flagged, builder.neg(turns), turns))


def _traced(routines: Sequence[Routine], equations: Part, lane_count: int, lane_width: int) -> str:
    module = ir.Module()
    for routine in routines:
        _define(module, routine, equations, lane_count * lane_width, lane_width)
    assembly = str(module)
    if len(assembly) > _LONG_ASSEMBLY:
        del module
        gc.collect()  # the trace is full of cycles, and takes many times the memory of its text
    return assembly


def _generated(assembly: str) -> bytes:
    """In another process or, where Python is frozen into or embedded in a program, in this one."""
    if can_start_python():
        with suppress(OSError):
            options = python_options(code_generator.__file__, *cpu_and_features())
            generator = subprocess.run(input=assembly.encode(), capture_output=True, **options)
            if generator.stdout and not generator.returncode:
                return generator.stdout
        _log.warning("The compiler did not run as a process of its own, so this process does its work.")
    return code_generator.object_code(assembly, *cpu_and_features())


def _loaded_or_compiled(
    routines: Sequence[Routine], equations: Part, lane_count: int, lane_width: int
) -> MachineCode:
    names = [routine.__name__ for routine in routines]
    platform = llvmlite.__version__, llvm.get_process_triple(), cpu_and_features()
    what = code_store.SOURCE, platform, equations.compiles_as, names, lane_count, lane_width
    key = hashlib.sha256(repr(what).encode()).hexdigest()[:32]
    if (object_code := code_store.read(key)) is None:
        _log.info("Compiling the solver for these equations, the first time only…")
        object_code = _generated(_traced(routines, equations.to_compile, lane_count, lane_width))
        code_store.write(key, object_code)
    return MachineCode(object_code, names)


def machine_code(
    routines: tuple[Routine, ...], equations: Part, lane_count: int, lane_width: int
) -> MachineCode:
    """These routines for lanes of this number and width. A caller waits only for the code that it needs."""
    of_the_model = _loaded.setdefault(equations.model.uncalibrated, {})
    key = routines, equations.compiles_as, lane_count, lane_width
    if key not in of_the_model:
        with core_lent(), _compiling[key]:
            if key not in of_the_model:
                of_the_model[key] = _loaded_or_compiled(routines, equations, lane_count, lane_width)
    return of_the_model[key]
