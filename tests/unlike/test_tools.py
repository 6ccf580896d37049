"""Every tool on circuits of unlike parts: a result that agrees with a plain run, or a clear refusal."""

import numpy as np
import pytest

import hco_core as hco
from components.panels.measure_meanings import of_study
from hco_core.plots.diagrams import diagram_figure
from hco_core.plots.maps import REGIME_COLOURS
from hco_core.sweeps.axes import Axis
from hco_core.sweeps.engine import finish
from hco_core.sweeps.plans import SweepPlan
from hco_core.sweeps.study import compute_study
from tests.unlike.circuits import CIRCUITS, ESCAPING, every_kind, from_files

SMOOTH = ["own values", "kinds", "two types"]
QUIET = {"progress": False}


def period_ms(scenario, **changes):
    return hco.simulate(scenario, **changes).rhythm.period_ms


@pytest.mark.parametrize("name", CIRCUITS)
def test_the_points_of_a_diagram_and_a_map_are_the_runs_at_their_values(name):
    scenario = CIRCUITS[name]
    line = hco.sweep(scenario, "n2.i_ext", 0, 0.1, 3, **QUIET)
    grid = hco.parameter_map(scenario, ("n1.g_ca", 1, 1.05), ("syn2.e_syn", -80, -79), 2, **QUIET)
    assert line[2].rhythm.period_ms == pytest.approx(period_ms(scenario, i2=0.1), rel=1e-4)
    corner = {"n1.g_ca": 1.05, "syn2.e_syn": -79}
    assert grid[1][1].rhythm.period_ms == pytest.approx(period_ms(scenario, parameters=corner), rel=1e-4)
    assert line.plot().data and grid.plot().data


def test_a_chains_diagram_shows_its_lag_per_segment_and_otherwise_four_of_its_cells(engine):
    study = finish(
        compute_study(SweepPlan(chain := CIRCUITS["twenty"], Axis.along(chain, "link", 0.05, 0.3, 3)), engine)
    )
    lags = [np.diff(point.rhythm.lags[::2]).mean() for point in study.finished]
    assert f"between {lags[2]:.2g} and {lags[0]:.2g} cycle, and falls with link" in of_study(study, "lag")
    assert diagram_figure(study, "lag")["layout"]["yaxis"]["title"]["text"] == "Lag per segment (cycles)"
    assert diagram_figure(study, "active")["layout"]["meta"]["rows"] == 4


def test_a_map_can_show_a_regime_whose_name_begins_like_a_ratio():
    grid = hco.parameter_map(CIRCUITS["own values"], ("i1", 1.5, 2), ("n2.g_ca", 1, 1.2), 2, **QUIET)
    assert "1:1 locked" in {point.rhythm.regime for row in grid for point in row}
    assert REGIME_COLOURS["1:1 locked"] in grid.plot().to_json()


@pytest.mark.parametrize("name", SMOOTH)
def test_the_orbit_is_the_runs_cycle_and_a_kick_shifts_it(name):
    scenario = CIRCUITS[name]
    orbit = hco.periodic_orbit(scenario, **QUIET)
    assert orbit.stable and orbit.period_ms == pytest.approx(period_ms(scenario, duration=3000), rel=1e-4)
    assert "of a cycle" in hco.phase_response(scenario, phases=4, **QUIET).summary
    assert abs(hco.lyapunov(scenario, **QUIET).per_s) < 0.5


def test_an_orbit_is_followed_along_a_synapses_own_parameter():
    branch = hco.follow_orbit(CIRCUITS["kinds"], "back.syn_threshold", -44, -43, **QUIET)
    last = branch.points[-1]
    assert last.period_ms == pytest.approx(
        period_ms(last.scenario, initial="primed", duration=3000), rel=1e-4
    )
    assert abs(last.period_ms - branch.points[0].period_ms) > 0.1


def test_the_handover_and_the_dissection_of_any_one_cell():
    scenario = CIRCUITS["two types"]
    found = hco.handover(scenario, cell=2, **QUIET)
    assert (found.mechanism, list(found.to_frame())[-1]) == ("escape", "v3_mV")
    assert "spik" in hco.dissect(scenario, cell="LP", **QUIET).summary
    assert "spik" not in hco.dissect(scenario, cell=1, **QUIET).summary


@pytest.mark.parametrize(
    "tool", [hco.periodic_orbit, hco.phase_response, hco.lyapunov, hco.handover, hco.lag_drift]
)
def test_a_tool_that_needs_the_whole_state_refuses_a_delay(tool):
    with pytest.raises(hco.InputError, match="Set every delay to 0"):
        tool(CIRCUITS["delays"], **QUIET)


def test_an_orbit_is_refused_for_a_synapse_that_jumps():
    with pytest.raises(hco.InputError, match="kind spike jumps at each spike"):
        hco.periodic_orbit(ESCAPING.replace(parameters={"syn1.kind": "spike"}), **QUIET)


@pytest.mark.parametrize("make", [from_files, every_kind])
def test_noise_repeats_with_its_seed_in_one_run_and_among_many(make):
    noisy = make().replace(noise=0.1, noise_seed=3)
    run, seeds = hco.simulate(noisy, cache=False), hco.sweep(noisy, "noise", values=[0, 0.1], **QUIET)
    assert seeds[1].rhythm.period_ms == pytest.approx(run.rhythm.period_ms, rel=1e-4)
    assert not np.allclose(run.spikes[2][:4], hco.simulate(noisy, noise_seed=4).spikes[2][:4], atol=0.01)


def test_the_search_for_rhythms_finds_that_of_the_run():
    assert "2 and 3 together, against 1" in repr(
        hco.phase_lag_map(CIRCUITS["two types"], grid=2, cycles=12, **QUIET)
    )


def test_a_run_goes_on_from_the_state_of_its_cells_and_synapses():
    whole, first = (hco.simulate(CIRCUITS["kinds"], duration=ms) for ms in (800, 400))
    second = hco.simulate(first.scenario, initial=first.final_state)
    assert np.append(first.spikes[0], second.spikes[0] + 400) == pytest.approx(whole.spikes[0], abs=1e-3)


@pytest.mark.parametrize(
    ("name", "axis", "message"),
    [
        ("two types", "syn1.weight", "tied to mutual"),
        ("kinds", "back.tau_tyre", "did you mean tau_tire"),
        ("kinds", "syn1.kind", "not a number"),
    ],
)
def test_an_axis_that_cannot_act_is_refused(name, axis, message):
    with pytest.raises(hco.InputError, match=message):
        hco.sweep(CIRCUITS[name], axis, 1, 2, 2, **QUIET)
