import numpy as np
import pytest

from hco_core import InputError, Scenario, parameter_map, phase_lag_map, preset, simulate, sweep
from hco_core.analysis.pattern import pattern_of
from hco_core.analysis.readings import readings
from hco_core.analysis.wording import alone_sentence
from hco_core.paper.presets import CIRCUIT_PRESETS
from hco_core.sweeps.axes import moved_to
from hco_core.sweeps.rhythm_search import SearchPlan

MOTIF, DRIVEN = preset("motif"), preset("driven-pair").replace(duration=14_000)
ONE_AGAINST_TWO = [
    "1 and 2 together, against 3",
    "1 and 3 together, against 2",
    "2 and 3 together, against 1",
]
WAVES = ["1 → 2 → 3", "1 → 3 → 2"]


@pytest.mark.parametrize(
    ("lags", "kind", "text"),
    [
        ((0, 0.34, 0.66), "wave", "1 → 2 → 3"),
        ((0, 0.7, 0.3), "wave", "1 → 3 → 2"),
        ((0, 0.47, 0.99), "against", "1 and 3 together, against 2"),
        ((0, 0.53, 0.53), "against", "2 and 3 together, against 1"),
        ((0, 0.98, 0.03), "together", "1, 2 and 3 together"),
        ((0, 0.1, 0.55), "uneven", "1 → 2 → 3"),
        ((0, 0.2, 0.2), "uneven", "1 → 2+3"),
        ((None, 0, 0.5), "against", "2 against 3"),
        ((0, 0.33, 0.66, 0.99, 0.34, 0.67), "wave", "1+4 → 2+5 → 3+6"),
        ((0, 0.5, 0.06, 0.56, 0.12, 0.62, 0.18, 0.68), "wave", "1 → 3 → 5 → 7 → 2 → 4 → 6 → 8"),
    ],
)
def test_patterns(lags, kind, text):
    assert (pattern_of(lags).kind, str(pattern_of(lags))) == (kind, text)


@pytest.mark.parametrize(
    ("name", "opening"),
    [
        ("motif", "A travelling wave 1 → 2 → 3. Lags behind 1, in cycles: 0.33 for 2, 0.67 for 3."),
        ("driven-pair", "Antiphase bursting: 1 and 2 together, against 3."),
        ("gap-pair", "In-phase bursting"),
        ("two-half-centers", "Antiphase bursting: 1 and 3 together, against 2 and 4."),
        ("chain", "A travelling wave 1 → 3 → 5 → 7 → 2 → 4 → 6 → 8."),
    ],
)
def test_a_preset_shows_its_rhythm_and_its_axis_can_be_swept(name, opening):
    run, axis = simulate(preset(name)), CIRCUIT_PRESETS[name].axis
    assert run.summary.startswith(opening)
    assert run.rhythm.settled
    points = sweep(preset(name).replace(duration=500), axis.name, axis.start, axis.stop, 2)
    assert points[0].final_state != points[1].final_state


# The next three agree with a separate fixed-step solver.
@pytest.mark.parametrize(
    ("g", "wave_ms", "against_ms", "lag"), [(0.02, 397, 380, 0.47), (0.1, 428, 354, 0.48)]
)
def test_the_rhythms_of_the_motif(g, wave_ms, against_ms, lag):
    wave, against = (
        simulate(MOTIF, g=g, duration=14_000, initial=x).rhythm for x in (MOTIF.initial, "primed2")
    )
    assert (wave.pattern, wave.period_ms) == ("1 → 2 → 3", pytest.approx(wave_ms, abs=1.5))
    assert wave.lags == pytest.approx((0, 1 / 3, 2 / 3), abs=0.005)
    assert (against.pattern, against.period_ms) == (ONE_AGAINST_TWO[1], pytest.approx(against_ms, abs=1.5))
    assert against.lags[1] == pytest.approx(lag, abs=0.01)


def test_a_third_burster_draws_the_pair_together():
    rhythms = [simulate(moved_to(DRIVEN, {"w_3": drive / DRIVEN.g})).rhythm for drive in (0, 0.05, 0.2, 1)]
    assert [rhythm.lags[1] for rhythm in rhythms] == pytest.approx([0.68, 0.07, 0.04, 0.02], abs=0.015)
    assert (rhythms[0].regime, rhythms[0].lags[2], rhythms[0].lag_pi) == (
        "unlocked",
        None,
        2 * rhythms[0].lags[1],
    )


def test_a_gap_junction_draws_the_pair_together():
    pair = Scenario(i1=0.2, i2=0.15, g=0.05, duration=14_000)
    lags = [simulate(moved_to(pair, {"g_el": g_el})).rhythm.lags[1] for g_el in (0.002, 0.005, 0.02)]
    assert lags == pytest.approx([0.12, 0.03, 0], abs=0.01)


@pytest.mark.parametrize(
    ("changes", "said"),
    [
        ({"g": 0}, "Unlocked: neurons 1, 2 and 3 fire, but they are not coupled."),
        (
            {"i1": 2, "initial": "primed2"},
            "2 against 3. Neuron 1 is silent. Lag behind 2, in cycles: 0.50 for 3.",
        ),
        ({"i1": 2, "i3": 2}, "One-sided: only neuron 2 fires in bursts."),
        ({"i1": 2, "i2": 2, "i3": 2}, "Silent: no neuron fires."),
        ({"initial": "both"}, "Neurons 1 and 2 are exact copies"),
        ({"synapses": [(1, 2), (2, 1)]}, "neurons 1 and 2 are locked in antiphase; neuron 3 is not coupled"),
        ({"synapses": [(3, 1, 4), (3, 2, 4)], "i3": 0.1}, "1 and 2 together, against 3"),
        ({"duration": 500}, "Too few cycles"),
    ],
)
def test_sentences(changes, said):
    run = simulate(MOTIF, **changes)
    assert said in run.summary
    assert readings(run.rhythm).keys() == readings(simulate().rhythm).keys()


def test_the_numbers_of_many_neurons_are_ranges():
    run = simulate(preset("chain"), g=0)
    periods = sorted(round(neuron.period_ms) for neuron in run.rhythm.neurons)
    counts = np.concatenate([neuron.spikes_per_burst for neuron in run.rhythm.neurons])
    numbers = readings(run.rhythm)
    assert numbers["period"] == f"{periods[0]}–{periods[-1]} ms"
    assert (numbers["spikes"], numbers["locking"]) == (f"{counts.min()}–{counts.max()}", "none")
    assert set(readings(simulate(neurons=5, initial="calm").rhythm).values()) == {"–"}


def test_a_pair_within_a_circuit_keeps_its_ratio():
    run = simulate(neurons=3, i1=0.2, i2=0, g=0.0445, duration=20_000, synapses=[(1, 2), (2, 1)])
    assert (run.rhythm.name, run.rhythm.frequency_ratio) == ("4:3 locked", 4 / 3)
    assert "neuron 1 has 4 cycles for every 3 of neuron 2. Neuron 3 is silent" in run.summary
    assert (
        alone_sentence(run.scenario, run.rhythm.neurons)
        == "Alone, neurons 1 and 2 would burst and neuron 3 would rest."
    )


def test_a_pair_locks_through_one_synapse_or_a_gap_junction_alone():
    pair = Scenario(i1=0.2, i2=0.19, duration=10_000)
    assert simulate(pair, g=0.1, synapses=[(2, 1)]).rhythm.locking == (1, 1)
    assert simulate(pair, g=0, gaps=[(1, 2, 0.01)]).rhythm.regime == "in-phase bursting"
    assert simulate(pair, i2=0.2, synapses=[]).rhythm.regime == "unlocked"


@pytest.mark.slow
def test_the_equal_motif_has_five_rhythms_in_symmetric_shares():
    lag_map = phase_lag_map(MOTIF, 8)
    starts = {rhythm.name: 64 * rhythm.share for rhythm in lag_map.rhythms}
    assert sorted(starts) == sorted(WAVES + ONE_AGAINST_TWO)
    # The start with no lags at all has no mirror image, and the order that breaks a tie has none either.
    assert np.ptp([starts[name] for name in ONE_AGAINST_TWO]) <= 1
    assert np.ptp([starts[name] for name in WAVES]) <= 4
    for rhythm in lag_map.rhythms:
        replayed = simulate(rhythm.example.point.scenario).rhythm
        assert replayed.pattern == rhythm.name
        assert np.exp(2j * np.pi * rhythm.example.lags[-1]) == pytest.approx(
            np.exp(2j * np.pi * np.array(replayed.lags)), abs=0.1
        )
    assert min(len(trajectory.lags) for trajectory in lag_map.trajectories) >= 29


def test_a_start_has_the_lags_that_it_is_drawn_at():
    for trajectory in phase_lag_map(MOTIF.replace(g=0), 4, cycles=8).trajectories:
        drift = (trajectory.lags[-1] - trajectory.lags[0] + 0.5) % 1 - 0.5
        assert np.abs(drift).max() < 0.01


def test_more_neurons_start_at_seeded_lags():
    four = preset("two-half-centers")
    first, again, other = (SearchPlan(four, starts=5, seed=seed).starting_lags() for seed in (1, 1, 2))
    assert np.array_equal(first, again)
    assert not np.allclose(first, other)
    (rhythm,) = phase_lag_map(four, starts=4).rhythms
    assert (rhythm.name, rhythm.share) == ("1 and 3 together, against 2 and 4", 1)


def test_neurons_that_burst_only_together_start_from_the_circuit_s_own_cycle():
    found = phase_lag_map(Scenario(neurons=3, g=2), 3, cycles=12).rhythms
    assert sorted(rhythm.name for rhythm in found) == WAVES
    with pytest.raises(InputError, match="needs neurons that fire"):
        phase_lag_map(Scenario(neurons=3, initial="calm"))


def test_what_an_axis_sets():
    assert moved_to(MOTIF, {"w_2_1": 3}).synapses[2:4] == ((2, 1, 3, None), (2, 3, 1, None))
    assert moved_to(DRIVEN, {"w_1_3": 2}).synapses[1] == (1, 3, 2, None)
    assert moved_to(preset("chain"), {"w_1": 0.5}).synapses[:2] == ((1, 2, 0.5, None), (1, 3, 0.5, 0))
    assert moved_to(MOTIF, {"g_el_1_3": 0.1}).gaps == ((1, 3, 0.1),)
    moved = moved_to(DRIVEN, {"i_both": 1.2})
    assert (moved.i1, moved.i2, moved.i3, moved.i4) == (1.2, 1.15, 1.1, DRIVEN.i4)
    rows = parameter_map(MOTIF.replace(duration=100), ("w_1_2", 0, 2), ("w_2_1", 3, 4), 2)
    assert [synapse.weight for synapse in rows[1][0].scenario.synapses] == [0, 1, 4, 1, 1, 1]


@pytest.mark.parametrize(
    ("x", "y", "message"),
    [
        ("w_1_4", "g", "w_1_4 needs neuron 4, but there are only 3"),
        ("g", "i5", "i5 needs neuron 5"),
        ("g_el", "g", "no wire that g_el would vary"),
        ("w_1", "w_1_2", "set the same value"),
        ("i_both", "i3", "set the same value"),
    ],
)
def test_an_axis_that_does_not_fit_the_circuit(x, y, message):
    with pytest.raises(InputError, match=message):
        parameter_map(MOTIF, (x, 0, 1), (y, 0, 1), 2)
