"""The processor that kernels are compiled for."""

import os
from functools import cache

import llvmlite.binding as llvm


@cache
def cpu_and_features() -> tuple[str, str]:
    """This computer's, unless Numba's variables name another one, as they do for the drivers."""
    name, features = os.environ.get("NUMBA_CPU_NAME"), os.environ.get("NUMBA_CPU_FEATURES")
    if features is None:
        features = "" if name == "generic" else llvm.get_host_cpu_features().flatten()
    return name or llvm.get_host_cpu_name(), features
