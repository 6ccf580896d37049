"""What other cells than the paper's are called."""

import json

import numpy as np
import pytest

import hco_core as hco
from hco_core.cli import main

LEAKY = "par iapp=20, vth=-50 | v'=(-65-v+iapp)/10 | global 1 v-vth {v=-65} | init v=-65 | @ total=1000"
SQUID = (
    "par iapp=0, step=0 | lin(x)=x/(1-exp(-x)) | "
    "v'=iapp+step*heav(t-50)*heav(250-t)-120*m^3*h*(v-50)-36*n^4*(v+77)-.3*(v+54.387) | "
    "m'=lin((v+40)/10)*(1-m)-4*exp(-(v+65)/18)*m | h'=.07*exp(-(v+65)/20)*(1-h)-h/(1+exp(-(v+35)/10)) | "
    "n'=.1*lin((v+55)/10)*(1-n)-.125*exp(-(v+65)/80)*n | init v=-65, m=.053, h=.596, n=.318 | @ total=300"
)
SODIUM = (
    "par iapp=0, ge=.1, a=-40, k=6 | s(x,c,w)=1/(1+exp(-(x-c)/w)) | "
    "v'=(iapp+6.8*s(v,-37,6)*h*(50-v)-3*(v+65)-ge*v)/.21 | h'=.01*cosh((v-a)/(2*k))*(s(v,a,-k)-h) | "
    "init v=-10, h=.4055 | @ total=4000, dt=.01"
)
SODIUM_PAIR = {
    "neurons": 2,
    "g": 0.4,
    "syn_slope": 100,
    "e_syn": -80,
    "initial": [-10, 0.4055, -62.47, 0.7727],
}


def test_a_reset_is_the_spike_wherever_its_threshold_is(one_line):
    model = one_line(LEAKY)
    driven = hco.simulate(model=model, iapp=12, drives=[(1, 100, 3)])
    assert (len(driven.spikes[0]), driven.rhythm.entrainment) == (0, None)
    assert (driven.rhythm.regime, driven.rhythm.period_ms) == ("subthreshold oscillation", pytest.approx(100))
    for vth in (-60, -52, -45.5):
        rhythm = hco.simulate(model=model, vth=vth).rhythm
        assert (rhythm.regime, rhythm.period_ms) == (
            "tonic spiking",
            pytest.approx(10 * np.log(20 / (-45 - vth))),
        )
    steep = one_line("v'=(-(v+65)+exp(v+50)+20)/10 | global 1 v-20 {v=-65} | init v=-65 | @ total=200")
    assert hco.simulate(model=steep).spikes[0][0] == pytest.approx(17.62, abs=0.005)


def test_in_a_circuit_only_a_cells_own_reset_is_its_spike(one_line):
    model = one_line(
        "v1'=1 | v2'=0 | global 1 v1-10 {v1=0; v2=v2+4} | global 1 v2-10 {v2=0} | "
        "global -1 v1+5 {v1=-5} | @ total=95",
        voltage="v1,v2",
    )
    first, second = hco.simulate(model=model).spikes
    assert (first, second) == (pytest.approx(np.arange(10, 95, 10)), pytest.approx([30, 60, 90]))


@pytest.mark.parametrize(
    "text",
    [
        "v'=1-0.005*(v+65) | init v=-65 | @ total=100",
        "v'=1",
        "v'=-(v+65)+40*s | s'=(1-s)/20000 | init v=-65 | @ total=100",
        "v'=-(v+65)+s-f | s'=1/4000 | f'=(1-f)/100 | init v=-65 | @ total=20",
    ],
    ids=["far from its rest", "no rest at all", "still, while a slow variable creeps", "a fall, then a rise"],
)
def test_rest_needs_slopes_near_zero(one_line, text):
    run = hco.simulate(model=one_line(text))
    assert (run.rhythm.regime, run.rhythm.settled) == ("too few cycles", False)
    assert "The voltage is still moving." in run.summary


def test_a_cell_that_has_fired_says_so_and_any_steady_swing_has_a_period(one_line):
    model = one_line(SQUID, current="iapp")
    assert hco.simulate(model=model).summary == "Rest: the lone neuron rests at −64.996."
    assert "it fired 14 spikes, from 51.856 to 242.41" in hco.simulate(model=model, step=10).summary
    assert hco.simulate(model=model, iapp=100).rhythm.period_ms == pytest.approx(6.790, abs=0.001)
    swinging = hco.simulate(neurons=1, i1=0.5)
    assert swinging.rhythm.regime == "subthreshold oscillation"
    assert swinging.rhythm.period_ms == pytest.approx(
        hco.periodic_orbit(swinging.scenario).period_ms, rel=1e-3
    )


@pytest.mark.parametrize(
    ("changes", "period", "active", "ending"),
    [
        ({"syn_threshold": -43}, 62.88, 28.80, ("release", "intrinsic")),
        ({"syn_threshold": -25}, 65.53, 20.35, ("release", "synaptic")),
        ({"syn_threshold": -62, "k": 5}, 56.62, 28.32, ("escape", "synaptic")),
        (
            {"syn_threshold": -36, "g": 0.24, "ge": 0.14, "a": -39, "k": 9},
            342.64,
            171.45,
            ("escape", "intrinsic"),
        ),
    ],
)
def test_plateaus_of_persistent_sodium_and_the_four_ways_to_end_them(
    one_line, changes, period, active, ending
):
    """The four cases of Yu, Rubin and Thomas (arXiv:2211.07834), with times from another solver."""
    pair = hco.Scenario(model=one_line(SODIUM), v_active=changes["syn_threshold"], **SODIUM_PAIR | changes)
    rhythm = hco.simulate(pair).rhythm
    assert (rhythm.regime, rhythm.period_ms) == ("antiphase oscillation", pytest.approx(period, abs=0.02))
    first = rhythm.neurons[0]
    assert first.active_ms == pytest.approx(active, abs=0.03)
    assert first.ends_ms[-1] - first.onsets_ms[len(first.ends_ms) - 1] == pytest.approx(active, abs=0.03)
    found = hco.handover(pair)
    assert (found.mechanism, found.kind) == ending


def test_the_user_says_whether_a_cell_has_spikes_or_plateaus(one_line, tmp_path, capsys):
    names = {}
    for events in (None, "Spikes"):
        pair = hco.Scenario(model=one_line(SODIUM, events=events), syn_threshold=-43, **SODIUM_PAIR)
        names[events] = hco.simulate(pair).rhythm.regime
        assert hco.from_link(hco.to_link(pair)) == pair
    assert names == {None: "antiphase oscillation", "Spikes": "antiphase spiking"}
    one_line(SQUID)
    flags = ["--model", str(tmp_path / "own.ode"), "--current", "iapp", "--i1", "10", "--events"]
    assert main(["simulate", *flags, "plateaus", "--json"]) == 0
    assert 0.05 < json.loads(capsys.readouterr().out)["rhythm"]["neurons"][0]["duty_cycle"] < 0.2
    with pytest.raises(hco.InputError, match="did you mean plateaus"):
        one_line(SQUID, events="plateau")


def test_the_end_of_the_run_never_makes_a_short_burst(one_line):
    model = one_line(
        "v'=heav(50-mod(t,120))/9.9 | global 1 v-1 {v=0} | global 0 mod(t,120) {v=0} | @ total=1200"
    )
    for duration in range(1080, 1200, 7):
        (neuron,) = hco.simulate(model=model, duration=duration).rhythm.neurons
        assert (set(neuron.spikes_per_burst), neuron.active_ms) == ({5}, pytest.approx(39.6)), duration
        assert neuron.ends_ms == pytest.approx(49.5 + 120 * np.arange(len(neuron.ends_ms)))


def test_a_plateau_between_the_spikes_of_a_burst_is_no_pause(one_line):
    """Three spikes, 140 ms of block at −30 mV, three more spikes, and then silence at −80 mV."""
    model = one_line(
        "age=mod(t,500) | up=heav(200-age) | spiking=up*(heav(30-age)+heav(age-170)) | "
        "v'=10*(-80+50*up+60*spiking*heav(2-mod(age,10))-v) | init v=-80 | @ total=6000"
    )
    (neuron,) = hco.simulate(model=model, v_active=0).rhythm.neurons
    assert (neuron.period_ms, set(neuron.spikes_per_burst)) == (pytest.approx(500), {6})


def test_the_first_spikes_after_a_pause_are_no_settled_train(one_line):
    model = one_line("v'=(heav(405-t)+heav(t-945))/10 | global 1 v-1 {v=0} | @ total=1000")
    assert not hco.simulate(model=model).rhythm.settled


def test_doublets_and_single_spikes_in_turn_are_bursts(one_line):
    model = one_line(
        "age=mod(t,200) | v'=(heav(10.5-age)+heav(age-100)*heav(105.5-age))/5 | global 1 v-1 {v=0} | "
        "global 0 mod(t,100) {v=0} | @ total=3000"
    )
    (neuron,) = hco.simulate(model=model).rhythm.neurons
    assert (neuron.regime, set(neuron.spikes_per_burst)) == ("bursting", {1, 2})


def test_the_user_says_what_pause_parts_two_bursts(one_line, tmp_path):
    """A pause of under twice the interval is not found from the run."""
    model = one_line(
        "v'=heav(40-mod(t,47))/9.9 | global 1 v-1 {v=0} | global 0 mod(t,47) {v=0} | @ total=1200"
    )
    regimes = {
        pause: hco.simulate(model=model, burst_pause=pause).rhythm.neurons[0] for pause in (0, 5, 12, 30)
    }
    assert [neuron.regime == "bursting" for neuron in regimes.values()] == [False, False, True, False]
    assert (set(regimes[12].spikes_per_burst), regimes[12].period_ms) == ({4}, pytest.approx(47))
    stated = hco.Scenario(burst_pause=500)
    assert hco.simulate(stated).rhythm.regime != "antiphase bursting"
    assert main(["export", "--burst-pause", "500", "--out", str(tmp_path / "pair.ode")]) == 0
    assert hco.load_scenario(tmp_path / "pair.ode") == hco.from_link(hco.to_link(stated)) == stated


def test_a_pair_that_no_offered_synapse_suits_says_what_to_try(one_line, cell):
    passive = one_line("par iapp=0 | v'=iapp-(v+65)/10 | init v=-65 | @ total=200")
    assert "Try a current at which the lone cell fires" in hco.simulate(model=passive, neurons=2).summary
    assert "Try" not in hco.simulate(model=passive).summary + hco.simulate(model=cell, neurons=2, g=0).summary
