import pytest

from hco_core import Scenario, simulate

CALM = Scenario(neurons=1, initial="calm", tau_h_floor=62.7)


def count(run, start_ms, end_ms):
    return int(((run.spikes[0] >= start_ms) & (run.spikes[0] < end_ms)).sum())


def test_each_pulse_gets_its_own_spikes():
    run = simulate(CALM, pulses=[(1, 300, 200, -2), (1, 1500, 200, 5)])
    assert (
        "pulse at 300 ms, it rebounds with 38 spikes. The pulse at 1500 ms evokes 18 spikes." in run.summary
    )
    assert len(run.spikes[0]) == 56


@pytest.mark.parametrize(
    ("pulses", "words"),
    [
        ([(1, 500, 2000, 3)], "The pulse evokes 86 spikes."),
        ([(1, 500, 1, 50)], "The pulse evokes 1 spike."),  # which comes after its end
        ([(1, 500, 100, 0.5)], "The pulse evokes no spike."),
        ([(1, 300, 100, -2), (1, 400, 100, -2)], "rebounds with 38 spikes."),  # these run together
        ([(1, 300, 200, -0.3)], "it fires no rebound spike."),
        ([(1, 100 * k, 20, 0.1) for k in range(1, 9)], "the answers to 5 more."),
    ],
)
def test_a_resting_neuron_says_how_it_answered(pulses, words):
    summary = simulate(CALM, pulses=pulses).summary
    assert summary.startswith("Rest")
    assert summary.endswith(words)


def test_spikes_under_a_hyperpolarizing_pulse_are_no_rebound():
    run = simulate(CALM, pulses=[(1, 300, 1500, -1.8)])
    assert f"During the pulse, it fires {count(run, 300, 1800)} spikes." in run.summary


def test_only_the_first_burst_of_a_dying_exchange_is_the_rebound():
    run = simulate(CALM, neurons=2, g=0.9, pulses=[(1, 300, 200, -2)])
    first = count(run, 500, run.spikes[1][5])
    assert f"neuron 1 rebounds with {first} spikes" in run.summary
    assert first < len(run.spikes[0])


@pytest.mark.parametrize(
    "pulse", [(1, 3100, 300, -1), (1, 3500, 100, 4), (1, 3990, 500, -3), (1, 2900, 300, -1)]
)
def test_a_late_pulse_stays_out_of_the_numbers(pulse):
    run = simulate(CALM, i1=0.2, initial="primed", pulses=[pulse])
    assert run.rhythm.period_ms == pytest.approx(389.858, abs=0.05)
    assert set(run.rhythm.neurons[0].spikes_per_burst) == {14}
    assert f"before a pulse starts or ends at {pulse[1]} ms" in run.summary
    assert not run.rhythm.settled


def test_rest_is_read_between_an_early_pulse_and_a_late_one():
    summary = simulate(CALM, pulses=[(1, 300, 200, -2), (1, 1500, 200, 5), (1, 3300, 100, -3)]).summary
    assert summary.startswith("Rest")
    assert summary.count("rebounds with") == 2


def test_a_pulse_that_cannot_be_left_out_is_pointed_out():
    run = simulate(CALM, i1=5, pulses=[(1, 400 * k, 100, 1) for k in range(10)])
    assert "A pulse falls in the measured window" in run.summary
    assert not run.rhythm.settled


@pytest.mark.parametrize(("i1", "g_ca"), [(2, 0.1), (2, 1.75), (1, 1.75), (3.5, 1)])
def test_the_way_back_to_rest_is_no_oscillation(i1, g_ca):
    run = simulate(CALM, i1=i1, g_ca=g_ca, duration=1600, pulses=[(1, 300, 600, -6)])
    assert run.rhythm.regime == "rest"
    assert f"rebounds with {count(run, 900, 1600)} spikes" in run.summary


def test_a_swing_that_shrinks_onto_a_cycle_is_no_rest():
    assert simulate(CALM, i1=0.71, initial="primed").rhythm.regime == "subthreshold oscillation"
