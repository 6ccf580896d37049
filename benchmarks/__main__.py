import argparse
import os
import platform
from importlib import import_module
from importlib.metadata import version

from llvmlite.binding import get_host_cpu_name

from benchmarks import report

PARTS = (
    "solvers",
    "sweeps",
    "circuits",
    "unlike",
    "animals",
    "recordings",
    "mechanisms",
    "browser",
    "internals",
    "load",
    "hall",
    "naming",
    "classics",
    "classic_naming",
    "model_files",
    "file_naming",
    "file_exports",
    "compiling",
    "noise",
)

parser = argparse.ArgumentParser(prog="run.py bench", description="Run on an otherwise idle machine.")
parser.add_argument("parts", nargs="*", metavar="PART", help=f"any of {', '.join(PARTS)}; by default all")
parser.add_argument(
    "--quick", action="store_true", help="shorten the circuits, mechanisms, play, load and naming runs"
)
arguments = parser.parse_args()
if unknown := set(arguments.parts) - set(PARTS):
    parser.error(f"no part is called {unknown.pop()!r}: choose from {', '.join(PARTS)}")

libraries = ", ".join(f"{name} {version(name)}" for name in ("numba", "scipy", "dash"))
print(
    f"{os.cpu_count()} cores ({get_host_cpu_name()}), {platform.system()}, "
    f"Python {platform.python_version()}, {libraries}"
)
for name in arguments.parts or PARTS:
    import_module(f"benchmarks.{name}").run(arguments.quick)
print(f"\nTargets missed: {'; '.join(report.missed) or 'none'}")
raise SystemExit(bool(report.missed))
