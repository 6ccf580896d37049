"""A model's machine code: how it is made, kept on disk, and bounded in memory."""

import gc
import math
import os
import sys
import weakref

import numba
import numpy as np
import pytest

from hco_core import Scenario
from hco_core.model import registry
from hco_core.model.equations import equations_for
from hco_core.model.from_file.file_model import made_from
from hco_core.model.from_file.recipe import Recipe
from hco_core.model.from_file.roles import Roles
from hco_core.solver import code_store, machine_code
from hco_core.solver.kernel import advance
from hco_core.solver.single import integrate


@pytest.fixture
def folder(tmp_path, monkeypatch):
    advance()  # the driver stays in the usual folder
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))
    return tmp_path


def decay(rate=1):
    return made_from(Recipe("decay", f"v'=-{rate}*v\ninit v=1\n", Roles(("v",), None), None))


@pytest.fixture
def compiles(caplog):
    """Solves a model as a new process would. Returns whether that needed the compiler."""

    def solve():
        machine_code._loaded.pop(model := decay(), None)
        caplog.clear()
        with caplog.at_level("INFO", "hco_core.solver"):
            samples = integrate(Scenario(model=model, duration=2), ((0, 0),))[1]
        assert samples[-1, 1] == pytest.approx(np.exp(-2))
        return any("Compiling the solver for these equations" in message for message in caplog.messages)

    return solve


@pytest.mark.parametrize(
    "damage",
    [
        lambda data: b"",
        lambda data: data[: len(data) // 2],
        lambda data: data[:400] + bytes(400) + data[800:],
    ],
    ids=["empty", "cut short", "zeroed inside"],
)
def test_code_on_disk_is_used_unless_it_is_damaged(damage, folder, compiles):
    assert [compiles(), compiles()] == [True, False]
    (path,) = folder.rglob("*.kernel")
    path.write_bytes(damage(path.read_bytes()))
    assert [compiles(), compiles()] == [True, False]


def test_code_for_another_processor_is_not_used(folder, compiles, monkeypatch):
    compiles()
    monkeypatch.setattr(machine_code, "cpu_and_features", lambda: ("generic", ""))
    assert compiles()
    machine_code._loaded.pop(decay())


@pytest.mark.parametrize("cpu", [None, "generic"], ids=["this processor", "one that calls C even for floor"])
def test_calls_of_the_c_library_reach_it_also_where_llvm_has_put_them_in(cpu, monkeypatch):
    if cpu:
        monkeypatch.setattr(machine_code, "cpu_and_features", lambda: (cpu, ""))
    text = f"# {cpu}\nx'=0\nv'=flr(x)+2^x+x^1.5+sin(x)*cos(x)+erf(x)\ninit x=1.5\n"
    model = made_from(Recipe("calls", text, Roles(("v",), None), None))
    v = integrate(Scenario(model=model, duration=1), ((0, 0),))[1][-1, 1]
    assert v == pytest.approx(1 + 2**1.5 + 1.5**1.5 + np.sin(3) / 2 + math.erf(1.5))


def test_a_python_that_cannot_be_started_again_compiles_by_itself(folder, compiles, caplog, monkeypatch):
    monkeypatch.setattr(sys, "executable", str(folder / "missing"))
    assert compiles()
    assert "did not run as a process of its own" in caplog.text


def test_the_code_that_was_used_least_recently_makes_room_on_disk(folder, monkeypatch):
    monkeypatch.setattr(code_store, "MOST_BYTES", 250)
    for age_s, key in enumerate(("newer", "older")):
        code_store.write(key, bytes(100))
        os.utime(next(folder.rglob(f"{key}.*")), (1000 - age_s,) * 2)
    assert code_store.read("older") == bytes(100)
    code_store.write("third", bytes(100))
    assert sorted(path.stem for path in folder.rglob("*.kernel")) == ["older", "third"]


@pytest.mark.parametrize(
    "bounds", [registry.Bounds(models=2), registry.Bounds(terms=7)], ids=["number", "size"]
)
def test_the_model_that_was_used_least_recently_makes_room_in_memory(bounds, monkeypatch):
    exempt = decay(7)
    assert exempt.term_count == 3
    monkeypatch.setattr(registry, "_bounds", bounds._replace(exempt=frozenset([exempt.uncalibrated.name])))
    held = {7: weakref.ref(exempt)}
    del exempt
    for rate in (2, 3, 2, 4):
        held[rate] = weakref.ref(equations_for(decay(rate), False).model)
    gc.collect()
    assert sorted(rate for rate, model in held.items() if model()) == [2, 4, 7]
