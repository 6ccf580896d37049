import numpy as np
import pytest

from hco_core import InputError, Scenario, lag_drift, phase_response, preset, simulate
from tests import reference

BURSTER = Scenario(neurons=1, i1=0.2, g=0)


def test_the_response_of_a_lone_burster():
    response = phase_response(BURSTER, (1, 20, -0.5), 10)
    assert response.period_ms == pytest.approx(389.858, abs=1e-3)
    assert response.phase.tolist() == [k / 10 for k in range(10)]
    expected = [0.0003, 0.0025, 0.042, -0.0439, -0.1271, -0.2051]
    assert response.advance[[1, 3, 5, 7, 8, 9]] == pytest.approx(expected, abs=1e-4)
    assert "delays the rhythm by up to 0.205 of a cycle (at phase 0.90)" in response.summary
    for phase, change in zip(response.phase, response.spike_change, strict=True):
        (spikes,) = simulate(response.kicked(phase), duration=1800).spikes
        bursts = np.split(spikes, np.flatnonzero(np.diff(spikes) > 100) + 1)[:3]
        assert next((len(burst) - 14 for burst in bursts if len(burst) != 14), 0) == change
    assert response.spike_change.max() > 3


@pytest.mark.parametrize(
    ("scenario", "kick", "turns"),
    [
        (BURSTER.replace(i1=5), (1, 2, 3), 40),
        (preset("tonic"), (2, 2, -1), 30),
        (preset("bursters"), (1, 100, -0.5), 8),
    ],
)
def test_the_shift_is_the_one_that_lasts_in_scipy(scenario, kick, turns):
    response = phase_response(scenario, kick, 4)
    kicked = response.kicked(0.75).replace(duration=turns * response.period_ms)
    (spikes, _), _ = reference.solve(kicked, tolerance=1e-8)
    onset_ms = response.kicked(0).pulses[0].start_ms
    last_ms = spikes[1:][np.diff(spikes) > response.period_ms / 3][-1]
    assert (onset_ms - last_ms) / response.period_ms % 1 == pytest.approx(response.advance[3] % 1, abs=3e-4)
    assert abs(response.advance[3]) > 0.01


def test_a_tonic_neuron_held_down_for_cycles_loses_spikes():
    response = phase_response(BURSTER.replace(i1=5), (1, 60, -1.5), 5)
    for phase, advance, change in zip(response.phase, response.advance, response.spike_change, strict=True):
        end_ms = (
            30.5 * response.period_ms + response.kicked(0).pulses[0].start_ms - advance * response.period_ms
        )
        assert len(simulate(response.kicked(phase), duration=end_ms).spikes[0]) == 31 + change < 31


def test_a_kick_that_switches_the_rhythm_has_no_shift():
    response = phase_response(preset("motif"), (1, 200, -2), 6)
    patterns = [simulate(response.kicked(phase), duration=12_000).rhythm.pattern for phase in response.phase]
    assert np.isnan(response.advance).tolist() == [pattern != "1 → 2 → 3" for pattern in patterns]
    assert "this rhythm is not back after" in response.summary


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"kick": (2, 20, 1)}, "kick is for neuron 2"),
        ({"kick": (1, 0, 1)}, "kick length"),
        ({"kick": "1:20:1"}, "a kick is"),
        ({"phases": 0}, "phases must be"),
        ({"i1": 2}, "comes to rest"),
        ({"i1": 0.6}, "without a spike"),
        ({"neurons": 2, "i1": 5, "i2": 5, "g": 0.2, "initial": "both"}, "only exact symmetry"),
    ],
)
def test_what_has_no_response(options, message):
    with pytest.raises(InputError, match=message):
        phase_response(BURSTER, **options)


@pytest.mark.parametrize(
    "scenario",
    [
        Scenario(i1=0.2, i2=0.198, g=0.002),
        Scenario(i1=5, i2=4.995, g=0.005, c_m=1.2, synapses=[(1, 2, 1), (2, 1, 0.4)]),
        Scenario(i1=5, i2=4.99, g=0, gaps=[(1, 2, 1e-4)]),
    ],
)
def test_weak_coupling_predicts_each_simulated_cycle(scenario):
    found = lag_drift(scenario)
    lags = np.array([history[2:4] for history in found.simulated.values()])
    changes = (np.diff(lags)[:, 0] + 0.5) % 1 - 0.5
    predicted = np.interp((lags[:, 0] + changes / 2) % 1, found.lag, found.drift)
    assert np.median(abs(changes - predicted)) < 0.04 * np.ptp(found.drift)
    assert found.agrees
    assert "They agree" in found.summary


def test_stable_and_unstable_lags_alternate_and_the_simulation_ends_at_one():
    found = lag_drift(preset("tonic"), g=0.02)
    (stable,) = (each for each in found.locked if each.stable)
    assert (len(found.locked), stable.basin) == (2, 1)
    assert [lags[-1] for lags in found.simulated.values()] == pytest.approx([stable.lag] * 24, abs=0.06)


def test_a_disagreement_is_shown_as_one():
    found = lag_drift(i1=0.2, i2=0, g=0.0486)
    assert (found.locked, found.agrees) == ((), False)
    assert "slips for ever. Simulated, it ends at 1.43π" in found.summary
    assert "They disagree" in found.summary


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({}, "neuron 1 does not"),
        ({"i1": 5, "i2": 0.6}, "neuron 2 does not: it oscillates"),
        ({"g": 0}, "not coupled"),
        ({"neurons": 3}, "for a pair"),
    ],
)
def test_what_has_no_drift(changes, message):
    with pytest.raises(InputError, match=message):
        lag_drift(**changes)
