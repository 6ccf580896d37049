"""The editor's changes to a circuit: whatever belongs to a part moves with it."""

import pytest

from hco_core import InputError, Neuron, Scenario, Synapse, preset
from hco_core.model import circuit_edits as edits
from hco_core.model.builtin import BUILT_IN
from hco_core.model.names import CELL, SYNAPSE
from tests.unlike.circuits import CIRCUITS, ESCAPING


@pytest.mark.parametrize(
    "scenario", [*CIRCUITS.values(), preset("motif"), Scenario(g_ca2=2), Scenario(model="matveev")]
)
def test_adding_a_cell_and_removing_it_changes_nothing(scenario):
    assert edits.without_part(edits.with_new_cell(scenario), CELL, scenario.neurons) == scenario


def test_removing_a_cell_renumbers_currents_values_ties_and_starts():
    before = preset("motif").replace(
        i2=0.3,
        i3=0.4,
        g_ca2=2,
        synapses=[(1, 2, 1), Synapse(3, 2, kind="graded")],
        tied={"late": {"syn1.delay": 1, "syn2.delay": 2}, "first": ["i1"]},
        parameters={"late": 1.5, "n3.g_k": 11},
    )
    after = edits.without_part(before, CELL, 0)
    assert (after.i1, after.i2, after.g_ca2, after.i3) == (0.3, 0.4, None, Scenario().i3)
    assert [after.parameters[name] for name in ("n1.g_ca", "n2.g_k", "syn1.kind", "syn1.delay")] == [
        2,
        11,
        "graded",
        3,
    ]
    assert (after.tied, after.late, after.initial) == ({"late": {"syn1.delay": 2}}, 1.5, before.initial[8:])


def test_a_ninth_cell_keeps_its_own_current_when_it_becomes_the_eighth():
    nine = ESCAPING.replace(neurons=9, synapses=[], i8=0.8, parameters={"n9.i_ext": 0.9})
    eight = edits.without_part(nine, CELL, 0)
    assert (eight.i7, eight.i8, eight.cells) == (0.8, 0.9, ())


def test_another_model_keeps_the_name_and_the_wires_and_brings_its_own_start():
    before = CIRCUITS["own values"].replace(initial=[-60, 0.1, -70, 0.2])
    after = edits.with_cell_of(before, 1, BUILT_IN["matveev"])
    assert (after.cells[1], after.initial[:2], len(after.initial)) == (Neuron("matveev", "E"), (-60, 0.1), 5)


def test_a_chain_repeats_names_values_and_ties_and_gets_a_tie_of_its_own():
    chain = edits.chain_of(CIRCUITS["two types"], 3, 0.1, 0)
    assert [cell.name for cell in chain.cells[2::3]] == ["LP-1", "LP-2", "LP-3"]
    assert {name: len(members) for name, members in chain.tied.items()} == {"mutual": 6, "link": 6}
    assert chain.replace(link=0.2).synapses[-1] == (6, 9, 0.2, 0)
    assert "link2" in edits.chain_of(chain, 2, 0.1).tied
    assert len(edits.without_part(chain, SYNAPSE, 0).tied["mutual"]) == 5
    with pytest.raises(InputError, match="make 66 cells"):
        edits.chain_of(CIRCUITS["two types"], 22, 0.1)
