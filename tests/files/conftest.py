"""Each new text costs a compile, so the tests share a few files."""

import warnings
from pathlib import Path
from textwrap import dedent

import pytest

import hco_core as hco

EXAMPLES = Path(__file__).parents[2] / "examples"


@pytest.fixture(scope="session")
def cell():
    return hco.load_model(EXAMPLES / "rebound-cell.ode")


@pytest.fixture(scope="session")
def circuit():
    return hco.load_model(EXAMPLES / "two-relaxation-cells.ode", voltage=["x1", "X2"])


@pytest.fixture
def written(tmp_path):
    def load(text, **roles):
        (tmp_path / "own.ode").write_text(dedent(text))
        return hco.load_model(tmp_path / "own.ode", **roles)

    return load


@pytest.fixture
def one_line(written):
    """A file in one line, with | between its lines. Notes on it do not come as warnings."""

    def load(text, **roles):
        with warnings.catch_warnings(action="ignore"):
            return written(text.replace(" | ", "\n"), **roles)

    return load
