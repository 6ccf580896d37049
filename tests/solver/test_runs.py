import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hco_core import InputError, SolverError, simulate
from hco_core.model.builtin.nagornov.neuron import VARIABLES
from hco_core.model.builtin.nagornov.parameters import PARAMETERS
from hco_core.solver import lane
from tests.reference import worst_error_ms


def within(quantity):
    return st.floats(quantity.low, quantity.high)


any_parameters = st.fixed_dictionaries(
    {name: within(quantity) for name, quantity in PARAMETERS.items()}
    | {"syn_decay": st.just(0.0) | st.floats(0.01, 1000)}
)
any_neuron = st.tuples(*map(within, VARIABLES.values()))
any_pulses = st.lists(
    st.tuples(st.sampled_from([1, 2]), st.floats(0, 80), st.floats(0.001, 80), st.floats(-50, 50)), max_size=2
)


@given(any_parameters, any_neuron, any_neuron, any_pulses)
def test_any_allowed_scenario_stays_in_range_and_is_symmetric(values, first, second, pulses):
    run = simulate(**values, initial=first + second, pulses=pulses, duration=100, cache=False)
    assert np.isfinite(run.v).all()
    assert (run.variable("ca") > 0).all()
    for gate in ("m", "h", "n", "m_t", "h_t", "m_kca"):
        assert ((run.variable(gate) >= 0) & (run.variable(gate) <= 1)).all()
    values |= {"i1": values["i2"], "i2": values["i1"], "g_ca": values["g_ca2"], "g_ca2": values["g_ca"]}
    mirrored = [(3 - neuron, *rest) for neuron, *rest in pulses]
    swapped = simulate(**values, initial=second + first, pulses=mirrored, duration=100, cache=False)
    assert worst_error_ms(swapped.spikes[::-1], run.spikes) == 0
    half = len(run.final_state) // 2
    assert swapped.final_state == run.final_state[half:] + run.final_state[:half]


def test_a_run_continues_from_a_final_state():
    whole, first = (simulate(i1=0.2, i2=0, g=0.06, duration=ms) for ms in (2000, 777))
    rest = simulate(first.scenario, initial=first.final_state, duration=2000 - 777)
    joined = [np.concatenate([a, b + 777]) for a, b in zip(first.spikes, rest.spikes, strict=True)]
    assert worst_error_ms(joined, whole.spikes) < 0.01


def test_a_pulse_far_shorter_than_a_step_is_hit_exactly():
    run = simulate(initial="calm", duration=1000, pulses=[(2, 900.123, 0.01, 50)], sample_ms=0)
    before, after = (run.v[:, run.t == edge_ms][:, 0] for edge_ms in (900.123, 900.123 + 0.01))
    assert after - before == pytest.approx([0, 0.5], abs=1e-3)


def test_a_lone_neuron_is_one_of_an_uncoupled_pair():
    lone, pair = simulate(i1=0.2, neurons=1), simulate(i1=0.2, g=0)
    assert lone.v.shape[0] == len(lone.spikes) == 1
    assert worst_error_ms(lone.spikes, pair.spikes[:1]) < 0.001
    assert not lone.current("syn").any()


def test_spike_times_do_not_depend_on_the_sampling():
    assert worst_error_ms(simulate(sample_ms=0).spikes, simulate(sample_ms=1000).spikes) == 0


def test_currents_add_up_to_the_slope_of_v():
    run = simulate(duration=500, sample_ms=0)
    net = run.current("ext") - sum(run.current(name) for name in ("leak", "na", "k", "t", "kca", "syn"))
    assert np.trapezoid(net, run.t) == pytest.approx(
        run.v[:, -1] - run.v[:, 0], abs=0.01 * np.trapezoid(abs(net), run.t).min()
    )


def test_a_solver_that_needs_too_many_steps_says_so(monkeypatch):
    monkeypatch.setattr(lane, "MAX_STEPS_PER_MS", 1)
    with pytest.raises(SolverError, match="cannot proceed past"):
        simulate(duration=20_000, cache=False)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"g": float("nan")}, "g must be a number from 0 to 10 mS/cm²"),
        ({"i1": "two"}, r"i1 \(I_ext 1\) must be a number from -10 to 20"),
        ({"g_ca": True}, "g_ca must be"),
        ({"duration": -1}, "duration must be"),
        ({"initial": [-70, 0, 1, 0, 0, 0, 0, 0] * 2}, r"neuron 1 \(Ca\) must be"),
        ({"initial": [1, 2]}, "16 numbers"),
        ({"pulses": [(3, 0, 1, 1)]}, "neuron must be 1 or 2"),
        ({"gca": 1}, "did you mean g_ca"),
    ],
)
def test_bad_input_names_the_field(changes, message):
    with pytest.raises(InputError, match=message):
        simulate(**changes)
