"""Fixtures that run a program in XPPAUT or in Brian2."""

import json
import os
import shlex
import shutil
import subprocess

import numpy as np
import pytest

from tests.rig import HUNG_S, brian_python

# Brian2's own flags. With any others, g++ reads the text of the headers in place of their compiled form.
_FLAGS = ["-w", "-O3", "-ffast-math", "-fno-finite-math-only", "-march=native", "-std=c++11"]
_HEADERS = ("algorithm", "cmath", "fstream", "iostream", "map", "random", "set", "tuple", "vector")


@pytest.fixture(scope="session")
def cpp_compiler(need, tmp_path_factory):
    """g++ with the standard headers compiled once. Reading them is half of a build by Brian2."""
    need(shutil.which("g++") and brian_python(), "Brian2 with a C++ compiler")
    header = tmp_path_factory.mktemp("headers") / "standard.h"
    header.write_text("".join(f"#include <{name}>\n" for name in _HEADERS))
    subprocess.run(["g++", *_FLAGS, "-x", "c++-header", header], check=True)
    return shlex.join(["g++", "-include", str(header)])


@pytest.fixture
def brian2(cpp_compiler, tmp_path):
    """Saves a script as model.py, runs it, and returns the JSON that it prints."""

    def run(script):
        (tmp_path / "model.py").write_text(script)
        options = {"cwd": tmp_path, "env": os.environ | {"CXX": cpp_compiler}, "timeout": HUNG_S}
        result = subprocess.run([brian_python(), "model.py"], capture_output=True, text=True, **options)
        assert result.returncode == 0, result.stderr
        return json.loads(result.stdout)

    return run


@pytest.fixture
def xppaut(need, tmp_path):
    """Saves a program as model.ode, runs it, and returns the columns of its result."""

    def run(program):
        (tmp_path / "model.ode").write_text(program)
        command = [need(shutil.which("xppaut"), "XPPAUT"), "model.ode", "-silent"]
        subprocess.run(command, cwd=tmp_path, check=True, timeout=HUNG_S, capture_output=True)
        return np.loadtxt(tmp_path / "output.dat").T

    return run
