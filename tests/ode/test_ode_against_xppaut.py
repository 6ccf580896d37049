"""XPPAUT gives the samples the meanings that the reader is held to."""

import shutil
import subprocess

import numpy as np
import pytest

from tests.ode.samples import CONSTANTS, FILES, FORMULAS, RESET_FILE, RESETS

pytestmark = pytest.mark.outside


@pytest.fixture
def one_step(need, tmp_path):
    """The columns after t, before and after one Euler step of length 1."""

    def run(text):
        first, _, rest = text.partition("\n")
        (tmp_path / "model.ode").write_text(f"{first}\n@ meth=euler,total=1,dt=1,bound=1e9\n{rest}\ndone\n")
        command = [need(shutil.which("xppaut"), "XPPAUT"), "model.ode", "-silent"]
        subprocess.run(command, cwd=tmp_path, check=True, timeout=60, stdin=subprocess.DEVNULL)
        return np.loadtxt(tmp_path / "output.dat")[:, 1:]

    return run


@pytest.mark.parametrize("formula", FORMULAS)
def test_a_formula(formula, one_step):
    assert one_step(f"par {CONSTANTS}\nx'={formula}")[1, 0] == pytest.approx(FORMULAS[formula])


@pytest.mark.parametrize("title", FILES)
def test_a_file(title, one_step):
    text, start, slopes = FILES[title]
    before, after = one_step(text)[:, : len(start)]
    assert (before.tolist(), (after - before).tolist()) == (start, slopes)


@pytest.mark.parametrize("assignments", RESETS)
def test_a_reset(assignments, one_step):
    assert one_step(RESET_FILE % assignments)[1].tolist() == RESETS[assignments]


def test_global_0_misses_a_crossing(one_step):
    assert one_step("x'=1\nglobal 0 x-.7 {x=-5}")[1, 0] == 1
