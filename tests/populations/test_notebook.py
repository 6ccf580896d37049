import nbformat
import pytest

from hco_core.model.animals.pyloric import CELL_TYPES
from tests.rig import ROOT


@pytest.mark.slow
def test_a_small_sample_of_the_pyloric_database():
    notebook = nbformat.read(ROOT / "examples/pyloric-database.ipynb", 4)
    code = "\n".join(cell.source for cell in notebook.cells if cell.cell_type == "code")
    exec(code.replace("SIZE = 2000", "SIZE = 40"), names := {})
    assert names["CELLS"] == CELL_TYPES
    assert len(names["networks"]) == 40 and 2 <= names["like"].sum() <= 18
