import numpy as np
import pytest

from hco_core import preset, simulate
from hco_core.analysis.bursts import find_bursts, pause_threshold_ms
from hco_core.analysis.locking import find_locking, mean_lag_pi

TONIC = {"i1": 5, "i2": 4.98, "g_ca": 1}
MIXED = {"i1": 4.1, "i2": 3.7}


def rhythm_of(duration=12_000, **changes):
    return simulate(duration=duration, sample_ms=1000, **changes).rhythm


@pytest.mark.parametrize(
    ("i1", "regime", "spikes"),
    [
        (-0.142, "rest", None),
        (-0.14, "bursting", 51),
        (-0.125, "bursting", 56),
        (0.47, "bursting", 2),
        (0.5, "bursting", 1),
        (0.52, "subthreshold oscillation", None),
        (2, "rest", None),
        (3.9, "rest", None),
        (3.98, "tonic spiking", None),  # as slow as the bursts of one spike
        (5, "tonic spiking", None),
    ],
)
def test_lone_neuron(i1, regime, spikes):
    (neuron,) = rhythm_of(i1=i1, neurons=1).neurons
    assert (neuron.regime, neuron.settled) == (regime, True)
    assert set(neuron.spikes_per_burst) == ({spikes} if spikes else set())


def test_depolarization_block():
    assert rhythm_of(i1=20, g_k=2, neurons=1).regime == "depolarization block"


@pytest.mark.parametrize(
    ("changes", "name"),
    [
        ({"i1": 0.2, "i2": 0, "g": 0.02}, "unlocked"),
        ({"i1": 0.2, "i2": 0, "g": 0.032}, "4:3 locked"),
        ({"i1": 0.2, "i2": 0, "g": 0.0445}, "antiphase bursting"),
        ({"i1": 0.2, "i2": 0, "g": 0.0445, "tau_h_floor": 22.7}, "3:2 locked"),
        ({"i1": 0.2, "i2": 0.2, "g": 0.05, "initial": "both"}, "in-phase bursting"),
        ({"i1": 0.2, "i2": 0.2, "g": 0}, "unlocked"),
        ({**TONIC, "g": 0.2}, "antiphase spiking"),
        ({**TONIC, "g": 0.3}, "unlocked"),
        ({**TONIC, "g": 2}, "one-sided"),
        ({**TONIC, "g": 4}, "antiphase bursting"),
        ({"g": 0.5}, "silent"),
        ({"g": 1.24}, "antiphase bursting"),
        ({"g": 1.24, "tau_h_floor": 22.7}, "silent"),
        ({"g": 4, "initial": "calm"}, "silent"),
        ({**MIXED, "g": 1}, "one-sided"),
        ({**MIXED, "g": 1.8}, "3:2 locked"),
        ({**MIXED, "g": 2}, "antiphase bursting"),
        ({"i1": 1, "i2": 0.4, "g": 0.3}, "one-sided"),
        ({"i1": 1, "i2": 0.4, "g": 0.4}, "antiphase bursting"),
    ],
)
def test_pair(changes, name):
    assert rhythm_of(**changes).name == name


@pytest.mark.parametrize(("g", "lag_pi"), [(0.02, 1.37), (0.05, 1.12), (0.1, 1.04)])
def test_lag(g, lag_pi):
    assert rhythm_of(20_000, i1=0.2, i2=0.15, g=g).lag_pi == pytest.approx(lag_pi, abs=0.01)


@pytest.mark.parametrize("duration", np.linspace(9000, 10_900, 12))
def test_a_window_that_opens_or_closes_in_a_burst_counts_whole_bursts_only(duration):
    rhythm = rhythm_of(duration, i1=0.2, i2=0, g=0.048)
    assert [set(neuron.spikes_per_burst) for neuron in rhythm.neurons] == [{29}, {40}]
    assert rhythm.period_ms == pytest.approx(631, abs=1)


def test_a_run_that_starts_inside_a_spike_does_not_count_it():
    settled = simulate(i1=5, neurons=1)
    inside = simulate(settled.scenario, duration=settled.spikes[0][-1] + 0.2)
    assert inside.final_state[0] > 20
    run = simulate(settled.scenario, initial=inside.final_state)
    assert run.spikes[0][0] == pytest.approx(settled.rhythm.period_ms - 0.2, abs=0.01)
    assert run.rhythm.regime == "tonic spiking"


@pytest.mark.parametrize("duration", [30, 150, 300, 800])
def test_too_short_a_run_says_so(duration):
    assert simulate(duration=duration).summary.startswith("Too few cycles")


def test_a_rhythm_that_dies_in_the_window_is_not_settled():
    rhythm = rhythm_of(4000, g=1)
    assert (rhythm.regime, rhythm.settled) == ("silent", False)


def test_the_sentence_counts_the_rebound():
    run = simulate(preset("rebound"))
    assert f"rebounds with {len(run.spikes[0])} spikes" in run.summary


@pytest.mark.parametrize("scale", [0.1, 1, 10])
def test_the_burst_threshold_follows_the_time_scale(scale):
    spikes = scale * np.cumsum([3, 3, 4, 9, 20, 300] * 4 + [3, 3, 4, 9, 20, 3000] + [3, 3])
    assert find_bursts(spikes, pause_threshold_ms(np.diff(spikes))).spike_counts.tolist() == [
        5,
        6,
        6,
        6,
        6,
        3,
    ]


def test_locking_is_told_from_a_slow_drift():
    cycles = np.arange(24)
    assert find_locking(0.3 + cycles * 4 / 3)[:2] == (4, 3)
    assert find_locking(0.5 + cycles + 0.1 * 0.5**cycles)[:2] == (1, 1)
    assert find_locking(0.5 + cycles * 1.002) is None
    assert mean_lag_pi(np.array([0.97, 2.05])) == pytest.approx(0.02)
