"""A file's cell in a circuit, against the same cell on the shelf; and a file that is a whole circuit."""

import json
import re

import numpy as np
import pytest
from scipy.integrate import solve_ivp

import hco_core as hco

pytestmark = pytest.mark.xdist_group("example files")
AS_ON_THE_SHELF = {"neurons": 2, "g": 0.3, "syn_threshold": -44, "syn_slope": 0.5, "e_syn": -80}
AS_ON_THE_SHELF |= {"v_active": -50, "initial": [-50, 1, -40, 0]}
# The same cell in volts, seconds and amperes, with an outward current, and names that the laboratory uses.
IN_SI_UNITS = """
par ihold=0, g=3e-9, size=1e-9, c=1e-11
h' = 3000*(hinf-h)/(hinf*exp((1000*e+162.3)/17.8))
hinf = 1/(1+exp((1000*e+81)/11))
e' = -(ihold + g*h*(e-0.12)/(1+exp(-(1000*e+65)/7.8))^3 + size*(e+0.06))/c
init e=-0.05, h=1
@ total=1, dt=5e-5
"""


def same_spikes(run, other, unit=1):
    assert [len(train) for train in run.spikes] == [len(train) for train in other.spikes]
    assert len(run.spikes[0]) > 3
    assert np.concatenate(run.spikes) * unit == pytest.approx(np.concatenate(other.spikes), abs=0.02)


def test_a_file_runs_alone_from_its_own_start(cell):
    run = hco.simulate(model=cell)
    assert (run.scenario.neurons, run.scenario.duration, run.v[0, 0]) == (1, 1000, -50)
    assert (cell.voltage, cell.current) == ("v", "iapp")
    assert run.variable("Calcium") == pytest.approx(run.variable("ica"))
    with pytest.raises(hco.InputError, match="did you mean calcium"):
        run.variable("calcum")


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"pulses": [(2, 300, 50, -2)], "gaps": [(1, 2, 0.01)], "i1": 0.1},
        pytest.param({"syn_decay": 1, "g": 0.6, "syn_threshold": -40}, marks=pytest.mark.slow),
        pytest.param({"neurons": 3, "initial": [-50, 1, -40, 0, -60, 0.2], "g": 0.2}, marks=pytest.mark.slow),
    ],
)
def test_a_wired_cell_is_the_one_on_the_shelf(cell, changes):
    own, shelf = (hco.simulate(model=model, **AS_ON_THE_SHELF | changes) for model in (cell, "wang-rinzel"))
    same_spikes(own, shelf)
    assert own.rhythm.regime == shelf.rhythm.regime


def test_the_offered_half_center_takes_turns(cell):
    run = hco.simulate(model=cell, neurons=2)
    assert run.rhythm.regime == "antiphase oscillation" and run.rhythm.settled


def test_the_tools_say_of_a_file_what_they_say_of_the_shelf(cell):
    own, shelf = (hco.Scenario(model=model, **AS_ON_THE_SHELF) for model in (cell, "wang-rinzel"))
    assert hco.periodic_orbit(own).multipliers == pytest.approx(
        hco.periodic_orbit(shelf).multipliers, abs=1e-4
    )
    assert [hco.handover(own, gca=gca).mechanism for gca in (0.3, 1)] == ["release", "escape"]
    shifts = [hco.phase_response(each, kick=(1, 5, -0.5), phases=4).advance for each in (own, shelf)]
    assert shifts[0] == pytest.approx(shifts[1], abs=1e-3)
    currents = [[point.i_ext for point in hco.equilibria(each).bifurcations] for each in (own, shelf)]
    assert currents[0] == pytest.approx(currents[1], rel=1e-4)
    folds = [[x.h_t for x in hco.dissect(each, i1=-3).bifurcations] for each in (own, shelf)]
    assert folds[0] and folds[0] == pytest.approx(folds[1], rel=1e-4)
    drawn = hco.parameter_map(own, ("GCA", 0.3, 1), ("syn_threshold", -44, -40), 2)
    periods = [point.rhythm.period_ms for row in drawn for point in row]
    assert periods == pytest.approx([82.678, 113.162, 62.138, 63.077], rel=1e-3)


def test_the_injected_current_is_that_of_every_neuron(cell):
    scenario = hco.Scenario(model=cell, neurons=2, parameters={"IAPP": 0.5}, i2=0.1)
    assert (scenario.iapp, scenario.i1, scenario.i2, scenario.parameters["iapp"]) == (0.5, 0.5, 0.1, 0.5)
    assert [point.scenario.i2 for point in hco.sweep(scenario, "iapp", 0, 1, 2)] == [0, 1]


def test_other_units_an_outward_current_and_names_that_clash(written):
    model = written(IN_SI_UNITS)
    assert (model.voltage, model.current) == ("e", "ihold")
    assert hco.simulate(model=model, neurons=2).rhythm.regime == "antiphase oscillation"
    wires = {"g": 3e-9, "syn_threshold": -0.044, "syn_slope": 500, "e_syn": -0.08, "v_active": -0.05}
    own = hco.simulate(model=model, neurons=2, initial=[-0.05, 1, -0.04, 0], parameters={"G": 1e-8}, **wires)
    assert (own.scenario.g, own.scenario.file_g, own.scenario.parameters["size"]) == (3e-9, 1e-8, 1e-9)
    same_spikes(own, hco.simulate(model="wang-rinzel", g_ca=1), 1000)
    assert hco.from_link(hco.to_link(own.scenario)) == own.scenario
    assert hco.periodic_orbit(own.scenario).period_ms == pytest.approx(0.113162, rel=1e-4)
    words = f"{own!r} {hco.simulate(model=model).summary} {own.plot().to_json(validate=False)}"
    assert not any(unit in words for unit in (" ms", "(ms)", " mV", "(mV)", "µA", "\\u00b5A"))


def test_a_whole_circuit_agrees_with_scipy_and_has_an_orbit(circuit):
    def slope(t, y):
        x, w = y[:2], y[2:]
        inhibition = 0.15 / (1 + np.exp(-10 * x[::-1])) * (x + 2.5)
        return [*(x - x**3 / 3 - w + 0.5 - inhibition), *(0.04 * (x + 0.7 - 0.8 * w))]

    run = hco.simulate(model=circuit).resample(1)
    exact = solve_ivp(slope, (0, 1500), [1.5, -1.5, 0.5, 0.4], "DOP853", run.t, rtol=1e-10, atol=1e-12).y
    assert run.v == pytest.approx(exact[:2], abs=5e-3)
    assert run.variable("difference")[0] == pytest.approx(exact[0] - exact[1], abs=5e-3)
    assert run.rhythm.regime == "antiphase oscillation"
    orbit = hco.periodic_orbit(run.scenario)
    assert orbit.period_ms == pytest.approx(run.rhythm.period_ms, rel=1e-4)
    assert orbit.multipliers[0] == pytest.approx(1, abs=1e-5)
    assert hco.simulate(run.scenario, pulses=[(2, 0, 1500, -3)]).rhythm.regime == "one-sided"


@pytest.mark.slow
def test_an_orbit_across_a_switch_has_the_multiplier_that_a_run_shows(written):
    """Its neurons differ in size, too."""
    text = """
        par g=0.1
        x1' = x1-x1^3/3-y1+0.5-g*heav(x2)*(x1+2.5)
        x2' = x2-x2^3/3-y2+0.5-g*s*(x2+2.5)
        y[1..2]' = 0.04*(x[j]+0.7-0.8*y[j])
        s' = heav(x1)-s
        init x1=1.5, y1=0.5, x2=-1.5, y2=0.4
        @ total=1500
    """
    scenario = hco.Scenario(model=written(text, voltage="x1, x2"), g=0.05)
    orbit, onsets = hco.periodic_orbit(scenario), hco.simulate(scenario).spikes[0]
    errors = np.diff(onsets) - orbit.period_ms
    assert orbit.multipliers[1] == pytest.approx(errors[3] / errors[2], abs=0.02)
    assert abs(orbit.multipliers[1]) > 0.1


@pytest.mark.slow
def test_bursts_are_told_from_the_intervals_alone(written):
    text = """
        par i=2
        x' = y-x^3+3*x^2-z+i
        y' = 1-5*x^2-y
        z' = 0.001*(4*(x+1.6)-z)
        init x=-1.5, y=-10, z=2
        @ total=6000
    """
    run = hco.simulate(model=written(text))
    intervals = np.diff(run.spikes[0])[-40:]
    assert run.rhythm.regime == "bursting"
    assert set(run.rhythm.neurons[0].spikes_per_burst) == set(np.diff(np.flatnonzero(intervals > 100)))


@pytest.mark.parametrize(
    ("ask", "reason"),
    [
        (lambda s: s.replace(neurons=3), "whole circuit of 2 neurons"),
        (lambda s: s.replace(gaps=[(1, 2, 0.1)]), "gaps cannot be changed"),
        (lambda s: s.replace(g=1), "g is for a cell that is wired here"),
        (hco.handover, "wires of its own"),
        (hco.dissect, "one cell on its own"),
        (hco.lag_drift, "the laboratory's synapses"),
        (hco.equilibria, "one cell on its own"),
    ],
)
def test_what_a_whole_circuit_cannot_do_it_says(circuit, ask, reason):
    with pytest.raises(hco.InputError, match=reason):
        ask(hco.Scenario(model=circuit))


def test_no_picture_of_a_file_claims_a_unit(cell):
    pair = hco.Scenario(model=cell, neurons=2)
    run, swept = hco.simulate(pair), hco.sweep(pair, "gca", 0.3, 1, 3)
    figures = [
        *(run.plot(name) for name in ("traces", "lissajous", "plane", "returns")),
        *(swept.plot(name) for name in ("isi", "frequency", "voltage", "period")),
        hco.parameter_map(pair, ("g", 0.5, 1), ("gca", 0.3, 1), 2).plot("period"),
        *(tool(pair).plot() for tool in (hco.handover, hco.dissect, hco.equilibria)),
        hco.phase_response(pair, phases=3).plot(),
    ]
    texts = [json.dumps(figure.to_dict(), ensure_ascii=False, default=str) for figure in figures]
    assert [
        found for text in texts for found in re.findall(r".{30}[ (](?:ms|mV|Hz|µA|0 to 1\))\b", text)
    ] == []
