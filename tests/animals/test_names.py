"""What the sentence says of each animal: at its presets, and along its sliders."""

import math

import numpy as np
import pytest

import hco_core as hco
from hco_core.analysis.readings import readings
from hco_core.cli import main
from hco_core.model.animal import Cell
from hco_core.model.animals import ANIMAL_OF_PRESET, ANIMALS
from hco_core.model.scenario import model_of
from hco_core.plots.ranges import ranges_sentence

NAMES = {
    "leech-heart": "antiphase bursting",
    "leech-heart-no-graded": "antiphase bursting",
    "leech-heart-no-spike": "1:1 locked",
    **dict.fromkeys(("pyloric", "pyloric-p2", "pyloric-p3"), "pyloric"),
    "crab-hub": "fast hub",
    "crab-hub-slow": "slow hub",
    "crab-hub-together": "one rhythm",
    "breathing": "three phases",
    "breathing-two-phases": "two phases",
    "breathing-one-phase": "one phase",
    **{name: "antiphase oscillation" for name in ANIMAL_OF_PRESET if name.startswith("sodium")},
    "mouse-gaits": "walk",
    **{f"mouse-gaits-{gait}": gait for gait in ("trot", "gallop", "bound")},
    "sea-slug": "swimming",
    "sea-slug-apart": "unlocked",
    "depression": "antiphase bursting",
    "depression-four": "antiphase bursting",
    "depression-delay": "in-phase spiking",
}


def names_along(preset, parameter, values, **options):
    return [x.rhythm.known_as for x in hco.sweep(hco.preset(preset), parameter, values=values, **options)]


@pytest.mark.parametrize("preset", ANIMAL_OF_PRESET)
def test_each_preset_has_its_name(preset):
    (point,) = hco.sweep(
        hco.preset(preset), "noise", values=[0]
    )  # which runs no further than the preset does
    assert (point.rhythm.known_as or point.rhythm.name) == NAMES[preset]


def test_the_cells_have_the_names_that_programs_rely_on():
    cells = {name: [cell.name for cell in hco.preset(name).cells] for name in ANIMALS}
    assert cells["pyloric"] == ["PD", "LP", "PY"] and cells["leech-heart"] == ["L", "R"]
    assert cells["crab-hub"] == ["f1", "f2", "hub", "s2", "s1"]
    assert cells["mouse-gaits"][:4] == ["LH", "RH", "LF", "RF"] and len(cells["mouse-gaits"]) == 56
    assert cells["sea-slug"] == ["Si2L", "Si2R", "Si3L", "Si3R"]
    wires = ("AB_LP", "PD_LP", "AB_PY", "PD_PY", "LP_PD", "LP_PY", "PY_LP")
    assert [hco.preset("pyloric").parameters[f"{x}.g"] for x in wires] == [30, 10, 100, 1, 3, 1, 3]


def test_a_hub_at_two_to_one_has_no_single_period():
    run = hco.simulate(hco.preset("crab-hub"))
    assert run.summary.startswith("Fast hub") and "no single period" in run.summary
    assert run.rhythm.name == "2:1 locked"
    assert readings(run.rhythm, model=model_of(run.scenario))["period"] == "1.44 and 2.88 s"
    assert (
        names_along("crab-hub", "g_a", [0, 1.5, 2, 3, 10])
        == ["fast hub"] * 2 + ["hub apart"] + ["slow hub"] * 2
    )


def test_breathing_loses_its_phases_with_its_drives():
    assert names_along("breathing", "d1", [1.2, 1, 0.3, 0]) == ["three phases"] * 2 + ["two phases"] * 2
    along_d2 = names_along("breathing-two-phases", "d2", [0.8, 0.5, 0])
    assert along_d2 == ["two phases", "one or two phases", "one phase"]


def test_the_gaits_follow_the_drive_and_are_unsure_between_two():
    alphas = [0.05, 0.1, 0.15, 0.2, 0.8, 0.95, 1.05]
    gaits = ["walk", "walk", "between gaits", "trot", "trot", "gallop", "bound"]
    assert names_along("mouse-gaits", "alpha", alphas) == gaits


def test_a_carried_gait_has_hysteresis_even_from_an_exact_bound():
    """Without its nudge, a bound whose left and right are equal to the last bit would never end."""
    trot = hco.preset("mouse-gaits-trot").replace(duration=10_000)
    rising = hco.sweep(trot, "alpha", values=[0.6, 0.8, 0.9], carry="up")
    assert (rising[-1].rhythm.known_as, round(rising[-1].rhythm.period_ms, 1)) == ("trot", 100.2)
    alike = [x for _ in range(2) for x in (-30, 0.5)] + [-60, 0.4] * 6 + [-60] * 48
    falling = hco.sweep(trot.replace(initial=alike), "alpha", values=[0.9, 1, 1.05], carry="down")
    assert [falling[place].rhythm.known_as for place in (2, 0)] == ["bound", "gallop"]


def test_only_the_four_flexors_have_a_say():
    run = hco.simulate(hco.preset("mouse-gaits"))
    assert run.summary.endswith("Lags behind LH, in cycles: 0.50 for RH, 0.31 for LF, 0.81 for RF.")
    assert len(run.rhythm.neurons) == 56 and run.rhythm.neurons[4].duty_cycle > 0.5
    assert run.rhythm.lags[4:] == (None,) * 52


@pytest.mark.parametrize(
    ("lags", "label"),
    [
        ((0.125, 0.56, 0.75), "gallop"),
        ((0.875, 0.62, 0.43), "gallop"),
        ((0, 0, 0), "between gaits"),  # a pronk
        ((0.5, 0, 0.5), "between gaits"),  # a pace
        ((0.5, math.nan, 0.5), None),
    ],
)
def test_a_gait_that_the_mouse_does_not_have_gets_none_of_its_names(lags, label):
    animal = ANIMALS["mouse-gaits"].animal
    cells = {
        leg: Cell(True, True, 100, 50, math.nan, -10, lag)
        for leg, lag in zip(animal.cells, (0, *lags), strict=True)
    }
    name = animal.name_of(cells)
    assert (name and name.label) == label


def test_the_lobsters_ranges_are_counted():
    fast = hco.simulate(hco.preset("pyloric"), parameters={"LP_PD.g": 30})
    silenced = hco.simulate(hco.preset("pyloric"), parameters={"LP_PY.g": 10})
    assert ranges_sentence(hco.simulate(hco.preset("pyloric"))).startswith("Of 15 readings, 15 are within")
    assert fast.rhythm.known_as != "pyloric"
    assert silenced.rhythm.known_as is None and "PY is silent" in silenced.summary
    assert "6 cannot be read" in ranges_sentence(silenced)


def test_a_circuit_without_the_animals_cells_has_only_general_names():
    renamed = hco.preset("breathing").replace(parameters={"n3.name": "other"})
    assert hco.simulate(renamed).rhythm.known_as is None


@pytest.mark.parametrize(
    "ending", ["intrinsic-escape", "synaptic-escape", "intrinsic-release", "synaptic-release"]
)
def test_the_four_sodium_presets_hand_over_as_their_authors_name_them(ending):
    found = hco.handover(hco.preset(f"sodium-half-center-{ending}".removesuffix("-intrinsic-escape")))
    assert f"{found.kind}-{found.mechanism}" == ending
    assert "neuron" not in found.verdict.replace("neither neuron", "")


def test_more_h_current_shortens_the_leechs_beat():
    points = hco.sweep(hco.preset("leech-heart"), "g_h", values=[3, 5, 8])
    assert (np.diff([x.rhythm.period_ms for x in points]) < -500).all()


def test_turns_grow_by_whole_spikes_with_the_tiring_synapse():
    points = hco.sweep(hco.preset("depression"), "g", values=[0.42, 0.5, 0.53, 0.56])
    assert [set(x.rhythm.neurons[0].spikes_per_burst) for x in points] == [{2}, {3}, {4}, {5}]


def test_the_ties_of_an_animal_are_flags(capsys):
    assert not main(["simulate", "--preset", "crab-hub", "--g-a", "2.5", "--g-el", "2.5", "--json"])
    assert '"known_as": "slow hub"' in capsys.readouterr().out


def test_only_gap_junctions_may_be_tied_as_g_el():
    with pytest.raises(hco.InputError, match="only a tie of gap junctions"):
        hco.Scenario(tied={"g_el": ["g"]})
