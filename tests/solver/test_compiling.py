"""Numba's drivers on disk."""

import sys

import numba
import pytest

from hco_core.api.progress import open_bar
from hco_core.solver.compiling import compiled


def _doubled(x):
    return 2 * x


def is_loaded_from_disk():
    kernel = compiled(_doubled, (numba.float64,))
    assert kernel(21.0) == 42
    return bool(kernel.stats.cache_hits)


def _zeroed_inside(data):
    """Numba would still unpickle this, and hand it to LLVM."""
    return data[:400] + bytes(400) + data[800:]


@pytest.mark.parametrize("pattern", ["*.nbi", "*.nbc", "*.crc"])
@pytest.mark.parametrize(
    "damage", [lambda data: b"", lambda data: data[: len(data) // 2], _zeroed_inside], ids=range(3)
)
def test_a_damaged_kernel_file_is_replaced(pattern, damage, tmp_path, monkeypatch):
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))
    assert [is_loaded_from_disk(), is_loaded_from_disk()] == [False, True]
    (path,) = tmp_path.rglob(pattern)
    path.write_bytes(damage(path.read_bytes()))
    assert [is_loaded_from_disk(), is_loaded_from_disk()] == [False, True]


def test_a_terminal_is_told_of_the_first_compilation_only(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    for _ in range(2):
        with open_bar("simulate", after_s=1e9):
            is_loaded_from_disk()
    assert capsys.readouterr().err.count("Compiling") == 1
