"""Exports with noise and drives: their statistics in the other simulators, and how they open again."""

import re
import shutil
import subprocess

import numpy as np
import pytest

from hco_core import InputError, Scenario, simulate
from hco_core.export.programs import SCENARIO_WRITERS
from hco_core.export.stepping import cautions
from hco_core.model.scenario import scales_of
from tests.export.test_program_reading import opened
from tests.export.test_programs import EVERY_WIRE
from tests.reference import crossings_ms

KINDS = pytest.mark.parametrize("kind", ["ode", "py"])
FORCED = Scenario(
    noise=0.25, noise_tau=3, noise_seed=7, drives=[(2, 350, -0.1), (1, 20, 0), (1, 90, 0.5)], signal_start=40
)
PASSIVE = Scenario(model="wang-rinzel", g_ca=0, neurons=3, synapses=[], noise=0.2, duration=10_000)
RHYTHM = Scenario(model="wang-rinzel", g_ca=1, noise=0.1, duration=20_000)
STANDARD_ERRORS = 4


def edited(kind, old, new):
    text = SCENARIO_WRITERS[kind](FORCED)
    assert text.count(old) == 1
    return text.replace(old, new).encode()


@KINDS
def test_an_export_says_that_its_noise_is_another_sample(kind):
    (caution,) = cautions(kind, FORCED)
    assert "another sample" in caution and f"# {caution}." in SCENARIO_WRITERS[kind](FORCED)


@KINDS
def test_what_does_not_act_is_only_in_the_stamp(kind):
    idle = Scenario(neurons=1, noise_tau=2, noise_seed=3, drives=[(1, 9, 0), (2, 9, 1)], signal_start=5)
    text, plain = (SCENARIO_WRITERS[kind](each) for each in (idle, Scenario(neurons=1)))
    assert re.sub("# hco-lab.*", "", text) == re.sub("# hco-lab.*", "", plain)
    assert opened(text.encode()) == (idle, ())


@KINDS
def test_it_opens_as_the_same_scenario(kind):
    for scenario in (FORCED, FORCED.replace(noise_seed=2**32 - 1, neurons=1), PASSIVE):
        assert opened(SCENARIO_WRITERS[kind](scenario).encode()) == (scenario, ())
    unstamped, _ = opened(re.sub("# hco-lab.*", "", SCENARIO_WRITERS[kind](FORCED)).encode())
    assert unstamped == FORCED.replace(drives=FORCED.drives[::2])


@pytest.mark.parametrize(
    ("kind", "old", "new", "changes"),
    [
        ("ode", "par noise=0.25", "par noise=1", {"noise": 1}),
        ("ode", "par noise=0.25", "par noise=0", {"noise": 0}),
        ("ode", "noisetau=3", "noisetau=0.1", {"noise_tau": 0.1}),
        ("ode", "@ seed=7", "@ seed=8", {"noise_seed": 8}),
        ("ode", "signalsta=40", "signalsta=0", {"signal_start": 0}),
        ("ode", "period1=350", "period1=300", {"drives": [(2, 300, -0.1), *FORCED.drives[1:]]}),
        ("ode", "sineamp2=0.5", "sineamp2=0", {"drives": [*FORCED.drives[:2], (1, 90, 0)]}),
        ("py", '"noise": 0.25', '"noise": 0', {"noise": 0}),
        ("py", "NOISE_SEED = 7", "NOISE_SEED = 0", {"noise_seed": 0}),
        ("py", '"sine_amp1": -0.1', '"sine_amp1": 2', {"drives": [(2, 350, 2), *FORCED.drives[1:]]}),
    ],
)
def test_an_edited_number_is_applied(kind, old, new, changes):
    scenario, (note,) = opened(edited(kind, old, new))
    assert scenario == FORCED.replace(**changes)
    assert f"differs from its stamp in {', '.join(changes)}," in note


@pytest.mark.parametrize(
    ("kind", "old", "new", "reason"),
    [
        ("ode", "par noise=0.25", "par noise=-1", "noise .* from 0 to 50"),
        ("ode", "par noise=0.25", "", "'noisetau' on line .* is no part of an export"),
        ("ode", "@ seed=7", "@ seed=1.5", "noise_seed must be"),
        ("ode", "period1=350", "period1=0", "drive period must be"),
        ("ode", "par period1=350", "", "'period1' is missing"),
        ("ode", "sineamp1*sin", "sineamp1*cos", "'sine12' on line .* is not the model's"),
        ("ode", "(2/noisetau)*white2", "(2/noisetau)*white1", "eta2.* is not the model's"),
        ("py", "sqrt(1 - kept**2)", "sqrt(2 - kept**2)", "is no part of an export"),
        ("py", "NOISE_SEED = 7", "NOISE_SEED = None", "noise_seed must be"),
    ],
)
def test_any_other_edit_is_refused(kind, old, new, reason):
    with pytest.raises(InputError, match=reason):
        opened(edited(kind, old, new))


@pytest.fixture
def run_in(need, request, tmp_path):
    """Spike times, then V and the noise of unit variance once a millisecond, with a row for each neuron."""

    def run(kind, scenario):
        text, numbers = SCENARIO_WRITERS[kind](scenario), range(1, scenario.neurons + 1)
        names = [f"{name}{k}" for name in ("v", "eta") for k in numbers]
        if kind == "ode":
            (tmp_path / "model.ode").write_text(text.replace("\ndone", f"\nonly t,{','.join(names)}\ndone"))
            command = [need(shutil.which("xppaut"), "XPPAUT"), "model.ode", "-silent"]
            subprocess.run(command, cwd=tmp_path, check=True, timeout=600, capture_output=True)
            t, *rows = np.loadtxt(tmp_path / "output.dat").T
            spikes = [crossings_ms(t, v, scales_of(scenario).threshold_mv) for v in rows[: len(numbers)]]
            return spikes, *np.split(np.array(rows)[:, 1::20], 2)
        watched = f"watch = b2.StateMonitor(circuit, {names}, record=0, dt=b2.ms)\nb2.Network(watch, "
        rows = f'{{"rows": [getattr(watch, name)[0].tolist() for name in {names}], "spikes"'
        script = text.replace("b2.Network(", watched).replace('{"spikes"', rows)
        printed = request.getfixturevalue("brian2")(script)
        return printed["spikes"], *np.split(np.array(printed["rows"]), 2)

    return run


@pytest.mark.outside
@KINDS
def test_a_passive_membrane_has_the_exact_spread_there_and_here(kind, run_in):
    _, v, eta = run_in(kind, PASSIVE)
    tau, tau_m, settled = PASSIVE.noise_tau, PASSIVE.c_m / PASSIVE.g_leak, 100
    exact = PASSIVE.noise / PASSIVE.g_leak * np.sqrt(tau / (tau + tau_m))
    # The integral of the squared autocorrelation gives the standard error: 1.8% of the spread.
    memory_ms = (tau + tau_m + tau * tau_m / (tau + tau_m)) / 2
    error = exact * np.sqrt(memory_ms / v[:, settled:].size)
    theirs, ours = v[:, settled:].std(), simulate(PASSIVE).resample(1).v[:, settled:].std()
    assert abs(theirs - exact) < STANDARD_ERRORS * error
    assert abs(theirs - ours) < STANDARD_ERRORS * error * np.sqrt(2)
    assert np.mean(eta[:, 5:] * eta[:, :-5]) / eta.var() == pytest.approx(np.exp(-5 / tau), abs=0.04)
    assert abs(np.corrcoef(eta) - np.eye(3)).max() < STANDARD_ERRORS * np.sqrt(tau / PASSIVE.duration)
    assert abs(eta[:, 0]).max() > 0.6  # from a start at 0, the first sample would spread by 0.14 at most


def period_and_cv(spikes):
    """Both, and their standard errors from 16 stretches, since neighbouring periods may be correlated."""
    periods = np.diff(spikes)[5:]
    deviations = [periods, (periods - periods.mean()) ** 2 / (2 * periods.std() * periods.mean())]
    stretches = [[part.mean() for part in np.array_split(each, 16)] for each in deviations]
    return np.array([periods.mean(), periods.std() / periods.mean()]), np.std(stretches, 1, ddof=1) / 4


@pytest.mark.outside
@KINDS
def test_a_noisy_rhythm_has_our_period_and_jitter(kind, run_in):
    theirs, their_errors = period_and_cv(run_in(kind, RHYTHM)[0][0])
    ours, our_errors = period_and_cv(simulate(RHYTHM, duration=100_000).spikes[0])
    errors = np.hypot(their_errors, our_errors)
    assert (errors < [0.01, 0.1] * ours).all()  # or the comparison would show little
    assert (abs(theirs - ours) < STANDARD_ERRORS * errors).all()


@pytest.mark.outside
def test_xppaut_has_room_for_the_largest_circuit_and_repeats_a_seed(run_in):
    scenario = EVERY_WIRE.replace(duration=10, noise=1, drives=[(k, 10 * k, 1) for k in range(1, 9)])
    first, again, other = (run_in("ode", scenario.replace(noise_seed=seed))[1] for seed in (5, 5, 6))
    assert (first == again).all() and (first != other)[:, -1].all()
