"""The page applies an edit to a file, or says why not."""

import pytest

from hco_core import Scenario
from hco_core.export.programs import xppaut_file
from hco_core.formats.stamps import stamp

pytestmark = pytest.mark.nothing_ahead
SCENARIO = Scenario(g=0.5)


def test_an_edited_program(visit, tmp_path):
    tab, path = visit(), tmp_path / "pair.ode"
    path.write_text(xppaut_file(SCENARIO).replace("par g=0.5", "par g=3"))
    tab.set_input_files("#file-input", path)
    tab.says("Opened pair.ode. The file differs from its stamp in g", "#messages")
    assert tab.link["g"] == "3"
    path.write_text(xppaut_file(SCENARIO).replace("m1**3", "m1**2"))
    tab.set_input_files("#file-input", path)
    tab.says("pair.ode was not opened. The equation for 'ina1'", "#messages")
    assert tab.link["g"] == "3"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_every_stamp_of_a_large_table_is_read(visit, tmp_path, encoding):
    tab, path = visit(), tmp_path / "spikes.csv"
    table = "neuron,t_ms,made_by\n" + "1,5,\n" * 150_000 + f"1,6,{stamp(vars(SCENARIO))}\n"
    path.write_text(table, encoding)
    tab.set_input_files("#file-input", path)
    tab.has_said("Opened spikes.csv.")
    assert tab.link["g"] == "0.5"
    path.write_text(f"{table}1,7,{stamp({'g': 3})}\n", encoding)
    tab.set_input_files("#file-input", path)
    tab.says("It has several stamps", "#messages")


def test_an_edited_caption(visit, tmp_path):
    tab = visit("?v=2&g=2")
    tab.settled()
    pictures = [tab.save_picture("voltage", "svg", tmp_path)]
    tab.click("#files-open")
    pictures.append(tab.download("[data-download='view.html']", tmp_path))
    for path in pictures:
        path.write_bytes(path.read_bytes().replace(b">G = 2 ", b">G = 3 "))
        tab.set_input_files("#file-input", path)
        tab.says(f"Opened {path.name}. Its caption differs from its stamp in g,", "#messages")
        assert tab.link["g"] == "2"
