"""Spikes in a voltage, bursts among spikes, and the spread of each reading."""

import re
from importlib.util import find_spec

import numpy as np
import pytest

import hco_core as hco
from hco_core.formats.fields import RECORDED
from hco_core.recordings.in_links import read_recorded, recorded_text
from tests.recordings.made_up import PERIOD_MS, SPIKES, assert_is_that_rhythm, trains_ms, voltage_mv
from tests.rig import ROOT

T_MS = np.arange(0, 15_500, 0.1)
TRAINS_MS = trains_ms()


def of_voltage(v_mv, **options):
    return hco.load_recording({"t_ms": T_MS, "v_mV": v_mv}, **options)


@pytest.mark.parametrize(("height_mv", "noise_mv", "drift_mv"), [(80, 0, 0), (50, 4, 60), (15, 1, -40)])
def test_every_spike_is_found_and_no_other(height_mv, noise_mv, drift_mv):
    found_ms = of_voltage(voltage_mv(TRAINS_MS[0], T_MS, height_mv, noise_mv, drift_mv)).spikes[0]
    assert found_ms == pytest.approx(TRAINS_MS[0], abs=1.5)


def test_noise_alone_has_no_spikes_and_an_artefact_hides_none():
    assert of_voltage(voltage_mv([], T_MS, drift_mv=0)).rhythm.regime == "rest"
    v_mv = voltage_mv(TRAINS_MS[0], T_MS) + 900 * (abs(T_MS - 100) < 0.3)
    assert len(of_voltage(v_mv).spikes[0]) == len(TRAINS_MS[0]) + 1


def test_the_level_can_be_read_and_moved():
    v_mv = voltage_mv(TRAINS_MS[0], T_MS) + 25 * np.isin(np.round(T_MS), np.round(TRAINS_MS[0][::SPIKES]))
    assert 15 < of_voltage(v_mv).levels[0] < 30
    assert len(of_voltage(v_mv, level=62).spikes[0]) == 12


@pytest.mark.outside
def test_efel_finds_the_same_spikes(need):
    need(find_spec("efel"), "eFEL")
    import efel

    run = hco.simulate(hco.preset("pyloric"), duration=4500).resample(0.1)  # it ends between bursts
    noisy_mv = run.v[0] + np.random.default_rng(0).normal(0, 0.5, len(run.t)) + run.t / 1000
    efel.set_setting("Threshold", -15)
    for t_ms, v_mv in ((run.t, noisy_mv), (T_MS, voltage_mv(TRAINS_MS[0], T_MS, 80, 1, 10))):
        trace = {"T": t_ms, "V": v_mv, "stim_start": [0], "stim_end": [t_ms[-1]]}
        peaks_ms = efel.get_feature_values([trace], ["peak_time"])[0]["peak_time"]
        assert len(peaks_ms) > 40
        assert hco.load_recording({"t_ms": t_ms, "v_mV": v_mv}).spikes[0] == pytest.approx(peaks_ms, abs=2)


def test_the_example_says_that_it_is_simulated():
    path = ROOT / "assets" / "simulated-recording.csv"
    assert path.read_text().startswith("Simulated")
    true = hco.simulate(g=1.4, g_ca=2.3).rhythm
    read = hco.load_recording(path).rhythm
    assert read.regime == true.regime and read.period_ms == pytest.approx(true.period_ms, rel=0.03)


def test_each_reading_has_its_spread_over_the_cycles():
    recording = hco.load_recording(trains_ms(200), "ms")
    period, lag = recording.readings["n1.period_ms"], recording.readings["n2.lag"]
    assert period == pytest.approx((PERIOD_MS, 8 * 2**0.5, 199), rel=0.15)
    assert lag.sd == pytest.approx(8 * 1.5**0.5 / PERIOD_MS, rel=0.15)
    assert recording.readings["n2.spikes_per_burst"] == (SPIKES, 0, 200)
    bursts = recording.to_frame()
    assert len(bursts) == 400 and bursts["period_ms"][bursts["neuron"] == 1].std() == pytest.approx(period.sd)


def test_cut_bursts_and_stray_spikes_leave_the_rhythm_as_it_is():
    left, right = trains_ms(40)
    strays_ms = left[SPIKES - 1 :: SPIKES][2:30:3] + np.linspace(130, 400, 10)
    recording = hco.load_recording([np.sort([*left[6:], *strays_ms]), right[:-7]], "ms")
    assert_is_that_rhythm(recording)
    assert {*recording.rhythm.neurons[0].spikes_per_burst, *recording.rhythm.neurons[1].spikes_per_burst} == {
        SPIKES
    }


@pytest.mark.parametrize("seed", range(5))
def test_irregular_spikes_are_not_bursts(seed):
    times_ms = np.random.default_rng(seed).gamma(1 + seed, 40, 600).cumsum()
    assert hco.load_recording(times_ms, "ms").rhythm.regime == "tonic spiking"


def test_other_rhythms_are_named_and_a_drift_is_told():
    left, right = TRAINS_MS
    assert hco.load_recording([left, left + 5], "ms").rhythm.regime == "in-phase bursting"
    assert hco.load_recording([left, right * 1.37], "ms").rhythm.regime == "unlocked"
    assert hco.load_recording([left, []], "ms").summary.startswith("One-sided: only neuron 1 fires.")
    assert hco.load_recording(left[: 2 * SPIKES], "ms").summary.startswith("Too few cycles")
    assert "may not be steady" in hco.load_recording(trains_ms(40)[0] ** 1.2, "ms").summary
    assert hco.load_recording(left, "ms", burst_pause=20).rhythm.regime == "tonic spiking"


def test_a_link_has_the_readings_and_nothing_else():
    recording = hco.load_recording({"<b>;": TRAINS_MS[0], "R": TRAINS_MS[1]}, "ms")
    text = recorded_text(recording)
    assert re.fullmatch(RECORDED, text) and len(text) < 200
    for key, spread in read_recorded(text).readings.items():
        assert spread.mean == pytest.approx(recording.readings[key].mean, rel=1e-4)
    assert "<b>" not in recording.plot().layout.yaxis.title.text


def test_a_noisy_slow_wave_has_one_active_phase_a_cycle():
    t_ms = np.arange(0, 20_000, 0.1)
    v = np.sin(2 * np.pi * t_ms / 1900) + t_ms / 20_000 + np.random.default_rng(0).normal(0, 0.15, len(t_ms))
    neuron = hco.load_recording(v, rate_hz=10_000).rhythm.neurons[0]
    assert (neuron.regime, neuron.period_ms, neuron.duty_cycle) == (
        "oscillation",
        pytest.approx(1900, rel=0.01),
        pytest.approx(0.5, abs=0.04),
    )


def test_a_clock_that_began_long_ago_is_drawn_from_the_start():
    recording = hco.load_recording([1.7e12 + train for train in TRAINS_MS], "ms")
    assert_is_that_rhythm(recording)
    assert recording.plot().data[0].x[:30:3] == pytest.approx(np.arange(SPIKES) * 0.05, abs=1e-3)
