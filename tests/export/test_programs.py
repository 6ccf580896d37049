"""The exports, run by the simulators that they are for."""

from itertools import combinations, permutations

import numpy as np
import pytest

from hco_core import Scenario, load_scenario, simulate
from hco_core.export.programs import brian2_script, xppaut_file
from hco_core.export.stepping import cautions
from hco_core.model.scenario import equations_of, scales_of
from tests.reference import crossings_ms, worst_error_ms

SCENARIOS = {
    "pair": Scenario(
        g=1.24,
        g_ca2=2,
        e_leak=-77,
        duration=700,
        pulses=[(1, 400, 50, -2), (2, 450, 0.5, 10), (1, 420, 50, 1)],
    ),
    "lone": Scenario(neurons=1, initial="calm", tau_h_floor=22.7, duration=500, pulses=[(1, 50, 200, -2)]),
    "held far down": Scenario(neurons=1, initial="calm", duration=600, pulses=[(1, 100, 200, -10)]),
    "strong synapses": Scenario(g=10, duration=60, synapses=[(1, 2, 200), (2, 1, 1)]),
    "three": Scenario(
        neurons=3,
        i1=0.2,
        i2=0.15,
        i3=0.1,
        g=0.05,
        g_ca2=1.6,
        duration=700,
        synapses=[(1, 2, 1), (2, 1, 2, -70), (3, 1, 4), (2, 3, 0.3, 0)],
        gaps=[(1, 3, 0.005)],
        pulses=[(3, 300, 80, -1)],
    ),
    "decaying synapse": Scenario(i1=0.2, i2=0.15, g=0.02, syn_rise=0.5, syn_decay=10, duration=500),
    "wang-rinzel": Scenario(model="wang-rinzel", g_ca=1, duration=800, pulses=[(1, 300, 20, -1)]),
    "morris-lecar": Scenario(model="morris-lecar", syn_threshold=30, syn_decay=20, duration=14_000),
    "matveev": Scenario(model="matveev", initial="seven", duration=150),
    "driven": Scenario(
        duration=700,
        drives=[(2, 350, -0.3), (1, 350, 0.3), (1, 7, 1)],
        signal_start=1234.5,
        pulses=[(1, 400, 50, -2)],
    ),
    "driven fast": Scenario(model="wang-rinzel", g_ca=1, drives=[(1, 0.5, 5), (2, 90, 0.3)], duration=800),
}
EVERY_WIRE = Scenario(
    neurons=8,
    duration=60,
    g=0.05,
    synapses=[(a, b, a / b, -80 + a) for a, b in permutations(range(1, 9), 2)],
    gaps=[(a, b, 0.001 * b) for a, b in combinations(range(1, 9), 2)],
)


FOR_XPPAUT = SCENARIOS | {
    "every wire": EVERY_WIRE,
    "sharp pulses": Scenario(neurons=1, duration=60, pulses=[(1, 20.0315, 0.005, 50)] * 20),
}
# Brian2 takes 20 s to build a script of the paper's cell, so each of those joins two of the scenarios.
FOR_BRIAN2 = {
    "driven pair": SCENARIOS["pair"].replace(drives=SCENARIOS["driven"].drives, signal_start=1234.5),
    "lone, and held far down": SCENARIOS["lone"].replace(
        duration=900, pulses=[(1, 50, 200, -2), (1, 500, 200, -10)]
    ),
    "three with decaying synapses": SCENARIOS["three"].replace(syn_rise=0.5, syn_decay=10),
    **{
        name: SCENARIOS[name]
        for name in ("strong synapses", "wang-rinzel", "morris-lecar", "matveev", "driven fast")
    },
}


@pytest.mark.parametrize(
    ("kind", "changes", "words"),
    [
        ("ode", {"duration": 1e6}, "1.4 GB"),
        ("ode", {"g": 10, "synapses": [(1, 2, 1000)], "duration": 60_000}, "million steps"),
        ("py", {"pulses": [(1, 0, 500, -50)] * 4}, "may overflow"),
    ],
)
def test_an_export_that_may_not_run_has_a_warning(kind, changes, words):
    assert words in "".join(cautions(kind, Scenario(**changes)))
    assert [cautions(kind, scenario) for scenario in FOR_XPPAUT.values()] == [[]] * len(FOR_XPPAUT)


@pytest.mark.outside
def test_xppaut_gets_through_strong_excitation(xppaut):
    """V chatters about the threshold from 11 ms on, too fast and too sensitively to be compared."""
    scenario = Scenario(duration=150, g=1, synapses=[(1, 2, 4, 50), (2, 1, 1)])
    errors_mv = abs(xppaut(xppaut_file(scenario))[1::8] - simulate(scenario).resample(0.05).v)
    assert np.isfinite(errors_mv).all()
    assert errors_mv[:, : round(10 / 0.05)].max() < 0.1


@pytest.mark.outside
@pytest.mark.parametrize("scenario", FOR_XPPAUT.values(), ids=FOR_XPPAUT)
def test_xppaut(scenario, xppaut, tmp_path):
    output = xppaut(xppaut_file(scenario)).T
    voltages = output[:, 1 :: equations_of(scenario).size].T
    spikes = [crossings_ms(output[:, 0], v, scales_of(scenario).threshold_mv) for v in voltages]
    assert (len(spikes[0]) > 5, output[-1, 0]) == (True, pytest.approx(scenario.duration, abs=0.06))
    assert worst_error_ms(spikes, simulate(scenario).spikes) < 0.25
    assert load_scenario(tmp_path / "model.ode") == scenario


@pytest.mark.outside
@pytest.mark.parametrize("scenario", FOR_BRIAN2.values(), ids=FOR_BRIAN2)
def test_brian2(scenario, brian2, tmp_path):
    spikes = brian2(brian2_script(scenario))["spikes"]
    assert len(spikes[0]) > 5
    assert worst_error_ms(spikes, simulate(scenario).spikes) < 0.25
    assert load_scenario(tmp_path / "model.py") == scenario
