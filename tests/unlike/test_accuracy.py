"""Unlike cells, each kind of synapse and delays, against SciPy, XPPAUT and Brian2."""

import numpy as np
import pytest

import hco_core as hco
from hco_core import Neuron, Synapse
from hco_core.export.programs import brian2_script, xppaut_file
from hco_core.model.builtin_synapses import BUILT_IN_KINDS
from hco_core.model.circuit_edits import chain_of
from hco_core.model.scenario import circuit_of, scales_of
from tests.reference import crossings_ms, worst_error_ms
from tests.unlike.circuits import CIRCUITS, ESCAPING, every_kind, from_files
from tests.unlike.scipy_unlike import onsets_ms

BAR_MS = 0.25
SLOW = {"g": 0.3, "e_syn": -80, "syn_threshold": -44, "syn_slope": 0.5}
OF_SPIKES = {"g": 0.5, "e_syn": -80, "syn_threshold": -10, "syn_slope": 2}
KINETICS = {
    "instant": {"g": 4},
    "first-order": {"g": 1.1, "syn_rise": 0.2, "syn_decay": 2},
    "held-open": {"g": 1.1, "syn_rise": 0.3, "syn_decay": 1.5},
    "graded": {"g": 1.1, "syn_decay": 2, "tau_least": 0.05},
    "logistic": {"g": 1.1, "syn_rise": 0.2, "syn_decay": 8, "s_rest": 0.01},
    "depressing": {"g": 1.5, "syn_rise": 0.2, "syn_decay": 2, "tau_tire": 30, "tau_recover": 60},
    "facilitating": {"g": 1.5, "syn_rise": 0.2, "syn_decay": 2, "f_rest": 0.3, "tau_grow": 3, "tau_fade": 50},
    "spike": {"syn_rise": 0.5, "syn_decay": 3},
}


def error_against_scipy_ms(cells, synapses, gaps=(), duration=600):
    scenario = hco.Scenario(
        cells=[Neuron(model, parameters=own) for model, own in cells],
        synapses=[Synapse(a, b, kind=kind, parameters=own) for a, b, kind, own in synapses],
        gaps=gaps,
        duration=duration,
        syn_decay=0 if cells[0][0] != "matveev" else 1,
    )
    circuit = circuit_of(scenario)
    sizes = [len(model.variables) for model in circuit.models]
    start = [
        x for first, size in zip(circuit.firsts, sizes, strict=False) for x in circuit.start[first:][:size]
    ]
    expected = onsets_ms(cells, synapses, gaps, start, duration)
    assert min(map(len, expected)) >= 3
    return worst_error_ms(hco.simulate(scenario).spikes, expected)


def test_unequal_parameters():
    cells = [("wang-rinzel", {"g_ca": 1}), ("wang-rinzel", {"g_ca": 1.2, "phi": 2, "i_ext": 0.2})]
    synapses = [(1, 2, "instant", SLOW), (2, 1, "instant", SLOW | {"g": 0.27, "syn_threshold": -42})]
    assert error_against_scipy_ms(cells, synapses) < BAR_MS


def test_three_types_with_a_gap_junction_two_synapses_side_by_side_and_one_that_returns():
    cells = [
        ("wang-rinzel", {"g_ca": 1}),
        ("wang-rinzel", {"g_ca": 1}),
        ("matveev", {}),
        ("nagornov", {"i_ext": 0.5}),
    ]
    synapses = [
        (1, 2, "instant", SLOW),
        (2, 1, "instant", SLOW),
        (1, 3, "instant", SLOW),
        (1, 3, "first-order", SLOW | {"g": 0.7, "syn_rise": 1, "syn_decay": 4}),
        (3, 3, "instant", OF_SPIKES | {"g": 0.05}),
        (2, 4, "instant", SLOW),
    ]
    assert error_against_scipy_ms(cells, synapses, [(1, 2, 0.002)], 400) < BAR_MS


@pytest.mark.parametrize("kind", BUILT_IN_KINDS)
def test_each_kind(kind):
    own = {key: x for key, x in (OF_SPIKES | KINETICS[kind]).items() if (kind, key) != ("spike", "syn_slope")}
    synapses = [(1, 2, kind, own), (2, 1, "held-open", OF_SPIKES | KINETICS["held-open"])]
    assert (
        error_against_scipy_ms([("matveev", {"i_ext": 16}), ("matveev", {})], synapses, duration=250) < BAR_MS
    )


def test_a_synapse_that_reads_its_senders_gate_follows_that_gate():
    own = {"syn_threshold": 0.1, "syn_slope": 40}
    wires = [(1, 2, 1), (2, 1, 1), Synapse(1, 3, kind="instant", name="by h", parameters=own, reads="h")]
    run = hco.simulate(ESCAPING, neurons=3, synapses=wires)
    assert run.variable("by h.open") == pytest.approx(1 / (1 + np.exp(-40 * (run.variable("n1.h") - 0.1))))
    assert run.rhythm.neurons[2].period_ms == pytest.approx(run.rhythm.neurons[0].period_ms, rel=1e-3)


def test_only_the_sum_of_a_pairs_delays_sets_its_period_and_their_difference_shifts_the_lag():
    rhythms = [
        hco.simulate(ESCAPING, duration=3000, parameters={"syn1.delay": there, "syn2.delay": back}).rhythm
        for there, back in ((3, 3), (6, 0), (0.5, 5.5), (0, 0))
    ]
    *delayed, prompt = (rhythm.period_ms for rhythm in rhythms)
    assert delayed == pytest.approx([delayed[0]] * 3, abs=1e-3)
    assert abs(delayed[0] - prompt) > 1
    assert [(x.lags[1] - 0.5) * x.period_ms for x in rhythms] == pytest.approx([0, 3, -2.5, 0], abs=0.01)


def test_a_circuit_in_blocks_agrees_with_the_same_one_in_one_vector():
    usual = hco.Scenario(duration=1000)
    in_blocks = usual.replace(parameters={"syn1.syn_threshold": usual.syn_threshold})
    assert not circuit_of(in_blocks).is_uniform
    assert worst_error_ms(hco.simulate(in_blocks).spikes, hco.simulate(usual).spikes) < 0.01


def test_64_cells_in_separate_pairs_each_keep_the_pairs_period():
    pairs = [(k + side, k + 1 - side, 1) for k in range(1, 64, 2) for side in (0, 1)]
    run = hco.simulate(ESCAPING, neurons=64, synapses=pairs, initial=[*ESCAPING.initial] * 32)
    assert worst_error_ms(run.spikes, [*hco.simulate(ESCAPING).spikes] * 32) < 0.01
    assert len(run.summary) < 160


def test_drive_to_the_flexor_shortens_only_the_extensors_phase():
    low, high = (hco.simulate(hco.preset("flexor-extensor"), i1=drive).rhythm.neurons for drive in (0, 1.5))
    assert high[0].active_ms == pytest.approx(low[0].active_ms, rel=0.07)
    assert high[1].active_ms < 0.5 * low[1].active_ms


def test_the_chains_lag_per_segment_falls_as_its_one_tied_weight_rises():
    points = hco.sweep(hco.preset("chain-of-ten"), "link", values=[0.02, 0.08, 0.3], progress=False)
    steps = [np.diff(point.rhythm.lags[::2]) for point in points]
    assert [np.ptp(each) < 0.002 for each in steps] == [True] * 3
    assert steps[0].mean() > steps[1].mean() > steps[2].mean() > 0
    assert (
        f"10 segments of 2 follows the one before by {steps[1].mean():.2g}"
        in hco.simulate(points[1].scenario).summary
    )


EXPORTED = {name: lambda x=x: x.replace(duration=600) for name, x in CIRCUITS.items()}
EXPORTED |= {"files": from_files, "every kind": every_kind}
EXPORTED["more values than XPPAUT has parameters"] = lambda: chain_of(ESCAPING, 32, 0.05, 0).replace(
    duration=400, parameters={f"n{k}.phi": 3 - k / 1000 for k in range(1, 65)}
)
EXPORTED["the paper's cell, late"] = lambda: hco.Scenario(duration=400, delay=3, parameters={"n2.g_k": 11})


@pytest.mark.outside
def test_xppaut_starts_the_noise_of_each_of_many_cells_at_its_full_size(xppaut):
    early = xppaut(
        xppaut_file(ESCAPING.replace(neurons=64, synapses=[], noise=0.1, noise_tau=1000, duration=10))
    )[-64:, 2]
    assert [0.4 < group.std() < 1.8 for group in early.reshape(4, 16)] == [True] * 4


def test_a_circuit_that_xppaut_has_no_room_for_is_refused():
    with pytest.raises(hco.InputError, match="export it for Brian2"):
        xppaut_file(ESCAPING.replace(neurons=30))


@pytest.mark.outside
@pytest.mark.parametrize("name", EXPORTED)
def test_xppaut(name, xppaut):
    t, *columns = xppaut(program := xppaut_file(scenario := EXPORTED[name]()))
    names = [line.partition("'")[0] for line in program.splitlines() if "'=" in line]
    voltages = [columns[names.index(f"v_{k + 1}")] for k in range(scenario.neurons)]
    theirs = [crossings_ms(t, v, scales_of(scenario, k).threshold_mv) for k, v in enumerate(voltages)]
    ours = hco.simulate(scenario).spikes
    assert min(map(len, ours)) >= 3
    assert worst_error_ms([x[x > 0.1] for x in theirs], [x[x > 0.1] for x in ours]) < BAR_MS


@pytest.mark.outside
@pytest.mark.parametrize("name", ["two types", "files", "every kind"])
def test_brian2(name, brian2):
    theirs = map(np.array, brian2(brian2_script(scenario := EXPORTED[name]()))["spikes"])
    assert (
        worst_error_ms([x[x > 0.1] for x in theirs], [x[x > 0.1] for x in hco.simulate(scenario).spikes])
        < BAR_MS
    )
