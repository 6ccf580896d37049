import dataclasses
import json
from functools import partial
from itertools import combinations, permutations

import numpy as np
import pytest

from hco_core import InputError, Scenario, lyapunov, preset, simulate
from hco_core.solver.lanes import Lanes
from hco_core.solver.outcome import record_outcome
from hco_core.sweeps.early_stop import skip_ahead
from tests.circuits.scipy_circuit import spike_times
from tests.reference import worst_error_ms
from tests.rig import ROOT

# SciPy's DOP853 at 1e-11, with every spike from t = 0.
CASES = json.loads((ROOT / "tests/data/circuit_spike_times.json").read_text())


def random_circuit(seed, neurons, duration=600, g=0.05):
    rng = np.random.default_rng(seed)
    numbers, draw = range(1, neurons + 1), rng.uniform
    synapses = [(*ends, draw(0, 2), [None, -70, 0][rng.integers(3)]) for ends in permutations(numbers, 2)]
    return Scenario(
        neurons=neurons,
        g=g,
        duration=duration,
        synapses=[synapse for synapse in synapses if draw() < 0.6],
        gaps=[(*ends, draw(0, 0.02)) for ends in combinations(numbers, 2) if draw() < 0.3],
        initial=[x for _ in numbers for x in (draw(-76, -58), 0, 1, 0, 0.1, draw(0.02, 0.3), 2.4e-4, 0)],
        pulses=[(neurons, draw(100, 200), 100, -1)],
        **{f"i{number}": draw(0, 0.4) for number in numbers},
    )


def relabelled(scenario, new):
    """Neuron k becomes neuron new[k - 1]."""
    old = np.argsort(new)
    return scenario.replace(
        synapses=scenario.synapses and [(new[a - 1], new[b - 1], *rest) for a, b, *rest in scenario.synapses],
        gaps=[(new[a - 1], new[b - 1], g_el) for a, b, g_el in scenario.gaps],
        pulses=[(new[neuron - 1], *rest) for neuron, *rest in scenario.pulses],
        initial=np.reshape(scenario.initial, (-1, 8))[old].ravel(),
        **{f"i{number}": getattr(scenario, f"i{k + 1}") for k, number in enumerate(new)},
    )


@pytest.mark.parametrize("name", CASES)
def test_reference_case(name):
    assert (
        worst_error_ms(simulate(**CASES[name]["scenario"], cache=False).spikes, CASES[name]["spikes_ms"])
        < 0.025
    )


@pytest.mark.slow
def test_the_scipy_circuit_reproduces_a_stored_case():
    case = CASES["pair-with-a-gap-junction"]
    assert worst_error_ms(spike_times(Scenario(**case["scenario"])), case["spikes_ms"]) < 0.002


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:invalid value")  # in steps that SciPy goes on to reject
@pytest.mark.parametrize("neurons", range(2, 9))
def test_unseen_circuit_against_scipy(neurons):
    scenario = random_circuit(neurons, neurons)
    expected = spike_times(scenario)
    assert sum(map(len, expected)) > 15 * neurons
    assert worst_error_ms(simulate(scenario, cache=False).spikes, expected) < 0.25


RING = Scenario(neurons=4, i2=2, synapses=[(1, 2), (2, 3), (3, 4), (4, 1)], initial=Scenario().initial * 2)


@pytest.mark.parametrize(
    "scenario", [*(random_circuit(7, count, 2000, g=0.5) for count in (3, 5, 8)), RING, Scenario(neurons=6)]
)
def test_relabelling_the_neurons_relabels_every_bit(scenario):
    new = (np.random.default_rng(3).permutation(scenario.neurons) + 1).tolist()
    assert new != sorted(new)
    run, other = simulate(scenario, cache=False), simulate(relabelled(scenario, new), cache=False)
    places = [number - 1 for number in new]
    assert sum(map(len, run.spikes)) > 50
    assert worst_error_ms([other.spikes[k] for k in places], run.spikes) == 0
    assert np.array_equal(other.v[places], run.v)
    assert np.array_equal(other.spike_h_t[places[0]][:, places], run.spike_h_t[0])
    assert np.array_equal(np.reshape(other.final_state, (-1, 8))[places].ravel(), run.final_state)


def test_a_pair_with_its_wires_spelt_out_is_the_plain_pair():
    spelt = simulate(g=0.75, synapses=[(2, 1, 2, -80), (1, 2, 2)], gaps=[(1, 2, 0)])
    assert spelt.final_state == simulate(g=1.5).final_state


def test_neurons_with_no_wire_to_a_pair_leave_it_alone():
    pair = Scenario(i1=0.2, i2=0, g=0.06, duration=2000)
    wider = simulate(pair, neurons=5, i3=5, i4=0.1, synapses=[(1, 2), (2, 1), (1, 4)])
    assert worst_error_ms(wider.spikes[:2], simulate(pair).spikes) < 0.01


@pytest.mark.parametrize("neurons", [3, 6])
def test_lanes_give_the_very_bits_of_single_runs(neurons):
    scenarios = [random_circuit(seed, neurons, 300) for seed in range(3)]
    outcomes = Lanes(2, scenarios[0]).run(partial(record_outcome, scenario=s) for s in scenarios)
    assert [o.final_state for o in outcomes] == [simulate(s, cache=False).final_state for s in scenarios]


@pytest.mark.parametrize(
    ("scenario", "stops_early"),
    [
        (preset("motif").replace(duration=20_000), True),
        (Scenario(neurons=3, initial="calm", duration=12_000), True),
        (Scenario(i1=2, i2=0.2, g=0, gaps=[(1, 2, 0.05)], duration=12_000), False),
    ],
)
def test_stopping_early_changes_no_spike(scenario, stops_early):
    groups = [Lanes(1, scenario) for _ in range(2)]
    (whole,), (short,) = (
        group.run([partial(record_outcome, scenario=scenario, skip_ahead=skip)])
        for group, skip in zip(groups, (None, skip_ahead), strict=True)
    )
    assert (groups[1].lanes[0].steps < groups[0].lanes[0].steps) == stops_early
    assert worst_error_ms(whole.spikes, short.spikes) < 0.05


def test_circuits_of_one_width_share_their_kernels(caplog):
    def solve(neurons):
        scenario = random_circuit(0, neurons, 100)
        lyapunov(scenario, measure_ms=50, cache=False)
        simulate(scenario, cache=False)

    for neurons in (2, 4, 8):
        solve(neurons)
    with caplog.at_level("INFO", "hco_core.solver"):
        caplog.clear()
        for neurons in (1, 3, 5, 6, 7):
            solve(neurons)
    assert caplog.messages == []


def test_currents_add_up_to_the_slope_of_v():
    run = simulate(random_circuit(1, 5), sample_ms=0, pulses=())
    currents = {name: run.current(name) for name in ("leak", "na", "k", "t", "kca", "syn", "gap")}
    net = run.current("ext") - sum(currents.values())
    assert np.abs(currents["gap"]).max() > 0.1
    assert currents["gap"].sum(axis=0) == pytest.approx(0, abs=1e-9)
    assert np.trapezoid(net, run.t) == pytest.approx(
        run.v[:, -1] - run.v[:, 0], abs=0.01 * np.trapezoid(abs(net), run.t).min()
    )


def test_a_named_start_follows_the_number_of_neurons_and_a_lone_state_keeps_its_length():
    wider = Scenario(initial="primed2").replace(neurons=4)
    assert wider.initial[:16] == Scenario(initial="primed2").initial
    assert wider.initial[16:24] != wider.initial[24:] != wider.initial[:8]
    assert Scenario(**dataclasses.asdict(wider)) == wider
    assert repr(Scenario(neurons=4)) == "Scenario(neurons=4)"
    lone = simulate(neurons=1, initial=wider.initial[:8], duration=10)
    assert (len(lone.final_state), lone.spike_h_t[0].shape[1]) == (16, 2)


@pytest.mark.slow
def test_the_exponent_of_a_circuit():
    assert lyapunov(preset("motif"), measure_ms=8000).verdict == "zero within error"
    assert lyapunov(Scenario(neurons=3, initial="calm"), measure_ms=2000).verdict == "coming to rest"
    chaos = preset("tonic").replace(g=0.3, neurons=3, synapses=[(1, 2), (2, 1), (1, 3)])
    # Long enough that two estimates differ by chance by a fifth of what is allowed.
    in_circuit, in_pair = (
        lyapunov(each, measure_ms=80_000) for each in (chaos, preset("tonic").replace(g=0.3))
    )
    assert in_circuit.per_s == pytest.approx(in_pair.per_s, rel=0.35)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"synapses": [(1, 4, 1)]}, "the synapse from 1 to 4 needs neuron 4, but there are only 3"),
        ({"gaps": [(2, 2, 1)]}, "neuron 2 to itself"),
        ({"synapses": [(1, 2, -1)]}, "the weight of the synapse from 1 to 2 must be"),
        ({"synapses": [(1.5, 2, 1)]}, "must be a whole number"),
        ({"synapses": "1:2:1"}, "synapses must be a list"),
        ({"gaps": [(3, 1, 1), (1, 3, 1)]}, "gap junction between 1 and 3 is given twice"),
        ({"gaps": [(1, 2)]}, "a gap junction is"),
        ({"initial": list(Scenario().initial)}, "24 numbers for 3 neurons.*16 were given"),
        ({"pulses": [(4, 0, 1, 1)]}, "pulse neuron must be 1 to 3, not 4"),
        ({"neurons": 65}, "neurons must be a whole number from 1 to 64"),
    ],
)
def test_a_bad_circuit_is_refused_by_name(changes, message):
    with pytest.raises(InputError, match=message):
        Scenario(**{"neurons": 3} | changes)
