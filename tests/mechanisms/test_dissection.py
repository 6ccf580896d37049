import numpy as np
import pytest
from scipy.integrate import solve_ivp

from hco_core import InputError, Scenario, dissect, preset, simulate
from tests import reference

BURSTER = Scenario(neurons=1, i1=0.2, g=0)


def frozen_range_mv(scenario, h_t, start_mv, g_syn=0.0):
    """Of V, late in SciPy's run with h_T held."""
    constants = reference.constants(scenario.replace(g=0))

    def slope(t, y):
        dy = reference.slope(t, y, constants)
        dy[0], dy[5] = dy[0] - g_syn * (y[0] + 80), 0
        return dy

    start = np.array([start_mv, 0, 1, 0, float(start_mv > -50), h_t, 1e-7, 0, *reference.PRIMED[8:]])
    run = solve_ivp(slope, (0, 900), start, "LSODA", rtol=1e-8, atol=reference.absolute_tolerances(1e-8))
    return np.quantile(run.y[0, run.t > 600], [0, 1])


def test_the_folds_and_the_path_of_a_lone_burster():
    found = dissect(BURSTER)
    folds = np.array([point[1:] for point in found.bifurcations if point.kind == "fold"])
    assert folds[:, 0] == pytest.approx([0.0599, 0.00587, 0.0120], rel=0.005)
    assert folds[:, 1] == pytest.approx([-69.7, -37.5, 4], abs=0.3)
    assert (found.h_t.min(), found.h_t.max()) == pytest.approx((0.0030, 0.0847), abs=1e-4)
    assert found.free.spiking_ends == (("saddle-node on the cycle", folds[2, 0]),)
    assert found.inhibited is None
    assert "past its end, to 0.085" in found.summary
    assert found.nullcline(np.array([-80, -75])) == pytest.approx([0.5, 1 / (1 + np.e)])


def test_the_branches_are_what_scipy_does_with_h_t_held():
    free = dissect(BURSTER).free
    spiking = np.flatnonzero(np.isfinite(free.spiking_v_min_mv))
    for k in spiking[[2, 6]]:
        expected = free.spiking_v_min_mv[k], free.spiking_v_max_mv[k]
        assert frozen_range_mv(BURSTER, free.spiking_h_t[k], 10) == pytest.approx(expected, abs=0.2)
    assert np.ptp(frozen_range_mv(BURSTER, 0.98 * free.spiking_ends[0].h_t, 10)) < 0.1
    lower = free.stable & (free.v_mv < -70) & (free.h_t > 0)
    assert frozen_range_mv(BURSTER, 0.04, -75) == pytest.approx(
        np.interp(0.04, free.h_t[lower], free.v_mv[lower]), abs=0.02
    )
    assert not free.stable[(free.v_mv > -69) & (free.v_mv < -38)].any()


def test_a_hopf_point_has_a_pair_of_imaginary_eigenvalues_in_the_reference():
    from scipy.optimize import fsolve

    ((_, h_t, v_mv),) = (point for point in dissect(BURSTER).bifurcations if point.kind == "hopf")
    fast, constants = [0, 1, 2, 3, 4, 6, 7], reference.constants(BURSTER)

    def slope(x):
        return reference.slope(0, np.array([*x[:5], h_t, *x[5:], *reference.PRIMED[8:]]), constants)[fast]

    rest = fsolve(slope, [v_mv, 0.5, 0.1, 0.5, 1, 1e-3, 1e-3], xtol=1e-13)
    jacobian = [(slope(rest + d) - slope(rest - d)) / (2 * d.sum()) for d in np.diag(1e-6 * rest)]
    leading = max(np.linalg.eigvals(jacobian), key=lambda value: value.real)
    assert (rest[0], leading.real) == pytest.approx((v_mv, 0), abs=2e-3)
    assert abs(leading.imag) > 1


@pytest.mark.parametrize("cell", [1, 2])
def test_a_neuron_in_a_pair_climbs_the_inhibited_branch(cell):
    pair = Scenario(i1=2, i2=1.5, g=2)
    found, run = dissect(pair, cell=cell), simulate(pair, sample_ms=0)
    partner, late = 2 - cell, run.t > 3000
    open_share = np.diff(run.t[late])[run.v[partner, late][1:] > 20].sum() / 1000
    assert found.inhibited.g_syn == pytest.approx(
        2 * open_share / run.rhythm.neurons[partner].duty_cycle, rel=0.15
    )
    assert found.free.rest_ends_h_t < found.h_t.max() < found.inhibited.rest_ends_h_t
    assert "is released onto the spiking one" in found.summary
    held, alone = found.inhibited, pair.replace(i1=(2, 1.5)[cell - 1])
    lower = held.stable & (held.v_mv < -68) & (held.h_t > 0)
    expected = np.interp(0.05, held.h_t[lower], held.v_mv[lower])
    assert frozen_range_mv(alone, 0.05, -75, held.g_syn) == pytest.approx(expected, abs=0.02)


@pytest.mark.parametrize(
    ("scenario", "words"),
    [
        (Scenario(neurons=1, i1=5), "spikes even at 0. It spikes on and on"),
        (Scenario(neurons=1, initial="calm"), "it does not fire (rest)"),
        (Scenario(neurons=1, i1=-2), "always can rest"),
        (Scenario(neurons=1, i1=-7.3), "always can rest"),
        (Scenario(duration=200), "too short to tell"),
        (Scenario(g=0.5), "but none last"),
        (Scenario(neurons=1, g_na=0), "never spikes"),
        (preset("gap-pair"), "leave out its gap junctions"),
        (Scenario(i1=0.2, i2=0.2, g=0.05, e_syn=0), "mean excitation"),
    ],
)
def test_what_it_says(scenario, words):
    assert words in dissect(scenario).summary


@pytest.mark.parametrize(
    ("changes", "message"), [({"g_ca": 0}, "no effect on V"), ({"cell": 3}, "only 2 neurons")]
)
def test_what_cannot_be_dissected(changes, message):
    with pytest.raises(InputError, match=message):
        dissect(**changes)
