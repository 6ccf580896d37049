"""What the tool Population first offers works for every model, and its picture can be exported."""

import pytest

import hco_core as hco
from components.hosting.config import Config
from components.panels.population import FIT, TOOL, usual_ranges
from hco_core.cli import main
from hco_core.formats.ranges import ranges_text
from hco_core.formats.settings import completed
from hco_core.model.animals import ANIMALS
from hco_core.model.builtin import BUILT_IN
from hco_core.sweeps.engine import finish
from tests.rig import ROOT

SCENARIOS = {
    **{name: lambda name=name: hco.Scenario(model=name) for name in BUILT_IN},
    **{
        name: lambda name=name: hco.preset(name) for name in (*ANIMALS, "rebound", "motif", "flexor-extensor")
    },
    "a file": lambda: hco.Scenario(model=hco.load_model(ROOT / "examples/two-relaxation-cells.ode")),
}


@pytest.mark.parametrize("name", SCENARIOS)
def test_the_usual_ranges(name, caching_engine):
    view = completed(dict(vars(SCENARIOS[name]())))
    view |= {"vary": ranges_text(usual_ranges(view)), "target": "period_ms=1:100000"}
    assert TOOL.spec(view, Config()).key != FIT.spec(view, Config()).key  # a usual server allows both
    view |= {"members": 2}
    census = finish(TOOL.spec(view, Config()).compute(caching_engine))
    assert TOOL.render(census, view)["meaning"].startswith("Of 2 members")
    assert len(TOOL.tables(census)["members"]["meets_target"]) == 2


def test_a_view_with_a_population_is_exported_with_it(tmp_path):
    table, page = tmp_path / "members.csv", tmp_path / "view.html"
    assert (
        main(["population", "--vary", "g=1:2", "--vary", "g_ca=1:2", "--size", "3", "--out", str(table)]) == 0
    )
    assert main(["export", "--scenario", str(table), "--out", str(page)]) == 0
    assert "3 members, with no target" in page.read_text()
