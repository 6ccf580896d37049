"""How to start another Python that finds the same modules as this one."""

import os
import subprocess
import sys
from typing import Any


def can_start_python() -> bool:
    """A Python that is frozen into a program, or embedded in one, has no interpreter to start."""
    return bool(sys.executable) and not hasattr(sys, "frozen")


def python_options(*arguments: str) -> dict[str, Any]:
    """The keywords for `subprocess`. With -P, no file in the current folder can stand in for a module."""
    return {
        "args": [sys.executable, "-P", *arguments],
        "env": os.environ | {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))},
        "creationflags": getattr(subprocess, "CREATE_NO_WINDOW", 0),
    }
