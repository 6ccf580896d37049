"""What the Model page says of each animal's source."""

import pytest

import hco_core as hco
from components.common.typesetting import typeset
from hco_core.export.latex import circuit_markdown
from hco_core.model.animal import MARKS
from hco_core.model.animals import ANIMALS
from hco_core.plots.gating import gating_figures


@pytest.mark.parametrize("name", ANIMALS)
def test_every_equation_is_typeset_and_every_gate_is_drawn(name):
    model, scenario = ANIMALS[name], hco.Scenario(model=name)
    text = circuit_markdown(hco.preset(name))
    assert "$" not in typeset(text)
    assert text.count(r"\frac{d") >= len(model.variables)
    assert len(gating_figures(scenario)[0]["data"]) == len(model.gates(0.0, scenario.of_neuron(0)))
    assert {credit.mark for credit in model.animal.credits} <= MARKS.keys()


def test_the_credits_say_what_is_not_published():
    def credits(name):
        return " ".join(credit.text for credit in ANIMALS[name].animal.credits)

    assert "our own draws" in credits("pyloric")
    assert "working scripts" in credits("sea-slug") and "working scripts" in ANIMALS["sea-slug"].citation
