import numpy as np
import pytest

from hco_core import InputError, Scenario, follow_equilibria, follow_orbit, periodic_orbit, preset, simulate
from hco_core.analysis.equilibrium import equilibria
from hco_core.base.errors import Cancelled
from hco_core.mechanisms.branch import compute_branch
from hco_core.mechanisms.family import Family, Span
from hco_core.mechanisms.orbit import held_run
from hco_core.model.scenario import equations_of, model_of
from hco_core.model.slopes import inputs_to
from hco_core.solver.lanes import carry_on
from hco_core.sweeps.axes import FORCING_AXES, axes_of, axis_value, moved_to, neurons_needed
from hco_core.sweeps.engine import Engine, finish
from tests import reference

BURSTER = Scenario(neurons=1, i1=0.2, g=0)
PAIR = Scenario(i1=0.2, i2=0, g=0.0486)
TONIC = preset("tonic")
WIRED = Scenario(
    neurons=3, g=0.4, g_ca2=1.2, synapses=[(1, 2, 1), (3, 2, 2, -20), (2, 1, 0.5)], gaps=[(1, 3, 0.02)]
)


def model_slope(scenario, state):
    """Straight from the model, on NumPy."""
    ys, equations = state.reshape(scenario.neurons, -1), equations_of(scenario)
    return np.ravel(
        [
            equations.derivatives(y, inputs_to(scenario, k, state, 0.0), scenario.of_neuron(k))
            for k, y in enumerate(ys)
        ]
    )


# Two synapses are half open, and α_m is at its 0/0. Neuron 2 releases nothing.
STATE = np.array([[v, 0.3, 0.4, 0.35, 0.6, 0.05, 3e-4, 0.01] for v in (20.004, 13, 19.99)]).ravel()


def wired(model, **changes):
    """The same circuit, with a state at which every term of the equations acts."""
    scenario = WIRED.replace(model=model, **changes)
    states = STATE.reshape(3, 8)[:, : len(model_of(scenario).variables)].copy()
    if model != "nagornov":
        states[:, 0] = scenario.syn_threshold + 0.1, -51.9, scenario.syn_threshold - 0.2
    return scenario, np.hstack([states, [[0.2], [0.5], [0.7]]] if scenario.syn_decay else [states]).ravel()


OTHER_EQUATIONS = [("nagornov", {"syn_decay": 7}), ("wang-rinzel", {}), ("morris-lecar", {}), ("matveev", {})]


@pytest.mark.parametrize(
    ("model", "changes"),
    [("nagornov", {}), *(pytest.param(*each, marks=pytest.mark.slow) for each in OTHER_EQUATIONS)],
)
def test_the_tangent_equations_are_the_derivative_of_the_model(model, changes):
    scenario, state = wired(model, **changes)
    matrix, slope = Family(scenario).tangent(0).at(state)
    nudges = np.diag(1e-7 * np.minimum(abs(state), 1))
    columns = [
        (model_slope(scenario, state + d) - model_slope(scenario, state - d)) / (2 * d.sum()) for d in nudges
    ]
    assert slope == pytest.approx(model_slope(scenario, state), rel=1e-9)
    assert matrix[:, :-1] == pytest.approx(np.transpose(columns), rel=2e-4, abs=1e-5)


def parameters_of(model):
    names = [name for name in axes_of(model) if name not in (*FORCING_AXES, "delay")]
    return [name for name in names if neurons_needed(model, name) <= 3 and name[:3] != "w_2"]


@pytest.mark.parametrize(
    ("model", "name"),
    [
        *(("nagornov", name) for name in parameters_of("nagornov") if name not in ("syn_rise", "syn_decay")),
        *(pytest.param("matveev", name, marks=pytest.mark.slow) for name in parameters_of("matveev")),
    ],
)
def test_and_its_derivative_by_every_parameter(model, name):
    scenario, state = wired(model)
    value = axis_value(scenario, name)
    step = 1e-5 * max(abs(value), 1e-3)
    span = Span(name, value, value + step, model)
    difference = (
        model_slope(moved_to(scenario, {name: span.stop}), state) - model_slope(scenario, state)
    ) / step
    by_parameter = Family(scenario, span).tangent(value + step / 2).at(state).matrix[:, -1]
    assert abs(difference).max() > 0
    assert by_parameter == pytest.approx(difference, rel=1e-3, abs=1e-4 * abs(difference).max())


def scipy_turns(orbit, turns, nudge_mv=0.0, tolerance=1e-10):
    """Neuron 1's first spike in each period, from the orbit's start."""
    initial = (orbit.scenario.initial[0] + nudge_mv, *orbit.scenario.initial[1:])
    (spikes, _), _ = reference.solve(
        orbit.scenario.replace(initial=initial, duration=turns * orbit.period_ms), tolerance=tolerance
    )
    assert len(spikes) == turns * len(orbit.spikes[0])
    return spikes[:: len(orbit.spikes[0])]


@pytest.mark.parametrize(
    ("scenario", "period_ms", "counts"),
    [
        (BURSTER, 389.858, [14]),
        (PAIR, 528.554, [19, 30]),
        (PAIR.replace(g=0.0484), 528.627, [19, 30]),
        (TONIC, 37.831, [1, 1]),
    ],
)
def test_an_orbit_is_one_that_scipy_keeps(scenario, period_ms, counts):
    orbit = periodic_orbit(scenario)
    assert (orbit.period_ms, orbit.stable) == (pytest.approx(period_ms, abs=0.002), True)
    assert [len(train) for train in orbit.spikes] == counts
    assert len(orbit.multipliers) == 8 * scenario.neurons
    assert orbit.multipliers[0] == pytest.approx(1, abs=1e-4)
    assert np.diff(scipy_turns(orbit, 2)) == pytest.approx(orbit.period_ms, abs=0.002)
    assert orbit.rhythm.name == simulate(orbit.scenario).rhythm.name


@pytest.mark.slow
@pytest.mark.parametrize(
    ("scenario", "turns", "nudge_mv"),
    [(BURSTER, 4, 2), (PAIR, 4, 0.05), (Scenario(i1=5, i2=5, g=0.2, initial="both"), 4, 1e-6)],
)
def test_the_leading_multiplier_is_how_a_disturbance_changes_in_scipy(scenario, turns, nudge_mv):
    orbit = periodic_orbit(scenario)
    tolerance = 1e-10 if nudge_mv > 0.01 else 1e-12
    shifts = scipy_turns(orbit, turns, nudge_mv, tolerance) - scipy_turns(orbit, turns, 0, tolerance)
    changes = np.diff(shifts)
    assert changes[-1] / changes[-2] == pytest.approx(orbit.multipliers[1].real, rel=0.02)
    assert orbit.stable == (abs(changes[-1]) < abs(changes[-2]))


def test_a_quick_orbit_has_a_name_too():
    assert periodic_orbit(i1=12, i2=1).rhythm.name == "one-sided"


def test_a_circuit_and_a_period_of_two_bursts():
    wave, doubled = periodic_orbit(preset("motif")), periodic_orbit(PAIR, g=0.048)
    assert (wave.rhythm.pattern, wave.period_ms) == (
        "1 → 2 → 3",
        pytest.approx(simulate(wave.scenario).rhythm.period_ms, abs=0.02),
    )
    assert [len(train) for train in doubled.spikes] == [18 + 19, 60]
    assert doubled.period_ms == pytest.approx(2 * simulate(doubled.scenario).rhythm.period_ms, abs=0.5)


@pytest.mark.parametrize(
    ("scenario", "reason"),
    [
        (Scenario(g=0.5), "comes to rest"),
        (Scenario(neurons=1, i1=0.73), "comes to rest"),  # in a slow spiral
        (TONIC.replace(g=0.3), "is chaotic"),
        (PAIR.replace(g=0.02), "not locked"),
        (PAIR.replace(g=0), "1 and 2 are not coupled"),
    ],
)
def test_no_orbit_is_reported_where_there_is_none(scenario, reason):
    with pytest.raises(InputError, match=reason):
        periodic_orbit(scenario)


def test_a_period_that_no_orbit_has():
    with pytest.raises(InputError, match="no orbit of about 100 ms"):
        periodic_orbit(BURSTER, period_ms=100)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("scenario", "turns"),
    [
        (BURSTER, 2),
        (BURSTER, 3),
        (BURSTER.replace(i1=0.6), 4),  # without a spike
        (Scenario(i1=5, i2=5, g=0.2, initial="both"), 6),  # unstable
        (PAIR.replace(g=0.0482), 2),  # itself two bursts, with equal numbers of spikes
    ],
)
def test_an_orbit_has_its_least_period_when_a_multiple_is_given(scenario, turns):
    orbit = periodic_orbit(scenario)
    again = periodic_orbit(orbit.scenario, period_ms=turns * orbit.period_ms)
    assert again.period_ms == pytest.approx(orbit.period_ms, abs=1e-4)
    assert list(map(len, again.spikes)) == list(map(len, orbit.spikes))
    assert again.multipliers[1] == pytest.approx(orbit.multipliers[1], rel=1e-3)


def test_a_branch_has_least_periods_when_a_multiple_is_given(engine):
    orbit, span = periodic_orbit(TONIC), Span("g", 0.2, 0.25)
    single, triple = (
        finish(compute_branch(orbit.scenario, span, engine, k * orbit.period_ms)) for k in (1, 3)
    )
    assert {len(each.spikes[0]) for each in triple.points} == {1}
    assert triple.points[-1].period_ms == pytest.approx(single.points[-1].period_ms, abs=1e-5)


def kinds(branch):
    return [(kind, value) for kind, value, _ in branch.bifurcations]


@pytest.mark.slow
def test_the_subthreshold_orbit_from_the_hopf_point_and_back_to_it():
    hopf = equilibria(BURSTER).bifurcations[1].i_ext
    away = follow_orbit(Scenario(neurons=1), "i1", 0.8, 0.3)
    assert kinds(away) == [("hopf", pytest.approx(hopf, abs=1e-5)), ("fold", pytest.approx(0.4776, abs=1e-4))]
    assert "too unstable to follow" in away.endings[-1].reason
    fold = away.bifurcations[1].place
    assert all(orbit.stable for orbit in away.points[:fold])
    assert not any(orbit.stable for orbit in away.points[fold + 1 :])
    for orbit in away.points[15:fold:10]:
        (neuron,) = simulate(BURSTER, i1=orbit.value, duration=30_000).rhythm.neurons
        assert orbit.v_range_mv[0] == pytest.approx([neuron.v_min_mv, neuron.v_max_mv], abs=0.05)
    assert kinds(follow_orbit(BURSTER.replace(i1=0.6), "i1", 0.6, 0.8)) == [
        ("hopf", pytest.approx(hopf, abs=1e-5))
    ]


@pytest.mark.slow
def test_the_tonic_orbit_slows_down_into_the_fold():
    branch = follow_orbit(BURSTER, "i1", 5, 3.9)
    assert branch.endings[-1].value == pytest.approx(equilibria(BURSTER).bifurcations[2].i_ext, abs=2e-5)
    assert "its period has grown" in branch.summary
    assert (np.diff([orbit.period_ms for orbit in branch.points]) > 0).all()
    assert all(orbit.stable for orbit in branch.points)


@pytest.mark.slow
def test_a_lone_burster_keeps_its_spikes_between_two_folds():
    branch = follow_orbit(BURSTER, "i1", 0.1, 0.3)
    (_, low), (_, high) = kinds(branch)
    assert [kind for kind, _ in kinds(branch)] == ["fold", "fold"]
    assert all("a spike is" in end.reason or "too unstable" in end.reason for end in branch.endings)
    for value, spikes in ((low - 2e-4, 15), (low + 2e-4, 14), (high - 2e-4, 14), (high + 2e-4, 13)):
        run = simulate(periodic_orbit(BURSTER).scenario, i1=value, duration=12_000)
        assert set(run.rhythm.neurons[0].spikes_per_burst) == {spikes}


@pytest.fixture(scope="module")
def tonic_branch():
    return follow_orbit(TONIC, "g", 0, 1)


def test_antiphase_spiking_ends_in_a_fold_and_its_branch_closes(tonic_branch):
    (first, value), (second, _) = kinds(tonic_branch)
    assert (first, second, tonic_branch.closed) == ("fold", "fold", True)
    assert tonic_branch.points[tonic_branch.bifurcations[0].place].multipliers[1] == pytest.approx(
        1, abs=2e-3
    )
    assert all(abs(orbit.multipliers[0] - 1) < 1e-3 for orbit in tonic_branch.points)
    last_stable = tonic_branch.points[tonic_branch.bifurcations[0].place - 1].scenario
    lasts = [simulate(last_stable, g=value + g, duration=20_000).rhythm.locking for g in (-5e-4, 5e-4)]
    assert lasts == [(1, 1), None]


def test_an_unstable_orbit_is_found_again_and_held(tonic_branch):
    orbit = max(tonic_branch.points, key=lambda orbit: abs(orbit.multipliers[1]))
    again = periodic_orbit(orbit.scenario, period_ms=round(orbit.period_ms, 1))
    assert (again.stable, again.period_ms) == (False, pytest.approx(orbit.period_ms, abs=1e-5))
    assert scipy_turns(orbit, 1)[0] == pytest.approx(orbit.spikes[0][0], abs=1e-4)
    held, left = held_run(again, 0.1, carry_on), simulate(orbit.scenario)
    assert held.rhythm.period_ms == pytest.approx(orbit.period_ms)
    assert reference.crossings_ms(held.t, held.v[0]) == pytest.approx(held.spikes[0], abs=0.1)
    assert left.rhythm.period_ms != pytest.approx(orbit.period_ms, abs=0.1)


@pytest.mark.slow
def test_period_doubling_and_torus_points():
    in_phase = follow_orbit(Scenario(i1=5, i2=5, g=0.2, initial="both"), "g", 0.1, 0.3)
    one_sided = follow_orbit(TONIC.replace(g=2), "g", 2, 4)
    for branch, kind in ((in_phase, "period-doubling"), (one_sided, "torus")):
        (found,) = branch.bifurcations
        critical = branch.points[found.place].multipliers[1]
        assert (found.kind, abs(critical), bool(critical.imag)) == (
            kind,
            pytest.approx(1, abs=2e-3),
            kind == "torus",
        )
        assert branch.points[found.place - 1].stable > branch.points[found.place + 1].stable
    assert "grazes the synaptic threshold" in one_sided.endings[-1].reason
    assert one_sided.points[-1].v_range_mv[:, 1].min() == pytest.approx(20, abs=0.1)


@pytest.mark.slow
def test_between_period_one_and_period_two_the_pair_loses_its_orbit_in_a_fold(engine):
    branch = next(
        p.result for p in compute_branch(PAIR, Span("g", 0.0486, 0.048), engine) if p.result.bifurcations
    )
    (kind, value, place), *_ = branch.bifurcations
    assert (kind, value) == ("fold", pytest.approx(0.0483789, abs=2e-7))
    start = branch.points[place - 1].scenario.replace(duration=30_000)
    counts = [set(simulate(start, g=value + g).rhythm.neurons[0].spikes_per_burst) for g in (2e-6, -2e-5)]
    assert counts[0] == {19} != counts[1]


@pytest.mark.slow
def test_a_doubled_orbit_is_followed_back_to_its_doubling():
    single = follow_orbit(PAIR.replace(g=0.04825), "g", 0.04825, 0.04822)
    doubled = follow_orbit(PAIR.replace(g=0.0482), "g", 0.0482, 0.0483)
    assert [len(branch.points[0].spikes[0]) for branch in (single, doubled)] == [18, 36]
    assert kinds(doubled) == [("period-doubling", pytest.approx(single.bifurcations[0].value, abs=1e-6))]
    assert single.bifurcations[0].kind == "period-doubling"
    assert "half its period" in doubled.summary
    for orbit in doubled.points:
        first, second = orbit.spikes[0].reshape(2, -1)
        assert abs(second - first - orbit.period_ms / 2).max() > 1e-3


@pytest.mark.slow
def test_a_branch_streams_is_kept_when_cancelled_and_resumes(caching_engine, tonic_branch):
    span, looks = Span("g", 0, 1), []

    def checkpoint():
        if sum(count > 1 for count in looks):
            raise Cancelled

    scenario = PAIR.replace(g=0.06)
    with pytest.raises(Cancelled):
        for progress in compute_branch(
            scenario, Span("g", 0.06, 0.07), Engine(caching_engine.workers, caching_engine.cache, checkpoint)
        ):
            looks.append(len(progress.result.points))
    kept = finish(
        compute_branch(
            scenario,
            Span("g", 0.06, 0.07),
            Engine(caching_engine.workers, caching_engine.cache, cached_only=True),
        )
    )
    assert len(kept.points) == looks[-1] > 1
    fresh = finish(compute_branch(TONIC, span, caching_engine))
    assert [orbit.period_ms for orbit in fresh.points] == [orbit.period_ms for orbit in tonic_branch.points]


@pytest.mark.slow
def test_a_limit_on_work_ends_a_branch(engine):
    branch = finish(compute_branch(PAIR.replace(g=0.06), Span("g", 0.06, 0.07), engine, most_work_s=200))
    assert "reached the limit" in branch.summary


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("gg", 0, 1), "unknown parameter"),
        (("g", 0, 1), "no effect on a lone neuron"),
        (("i1", 1, 1), "empty"),
        (("i1", 1, 99), "the stop of i1"),
        (("i1", 1, 3), "no orbit to follow: at I_ext 1 = 1, this run comes to rest"),
    ],
)
def test_a_range_that_cannot_be_followed(arguments, message):
    with pytest.raises(InputError, match=message):
        follow_orbit(BURSTER, *arguments)


def test_equilibria_along_the_current_are_those_of_the_direct_method():
    found = sorted(
        (p.value, p.kind) for c in follow_equilibria(BURSTER, "i1", -0.5, 5) for p in c.bifurcations
    )
    expected = sorted(
        (p.i_ext, p.kind.lower()) for p in equilibria(BURSTER).bifurcations if -0.5 < p.i_ext < 5
    )
    assert found == [(pytest.approx(value, abs=1e-6), kind) for value, kind in expected]


@pytest.mark.parametrize(
    ("name", "start", "stop"), [("g_ca", 0, 3), ("tau_h_floor", 5, 300), ("e_leak", -90, -60)]
)
def test_equilibria_follow_any_parameter(name, start, stop):
    curves = follow_equilibria(BURSTER, name, start, stop)
    special = [point for curve in curves for point in curve.bifurcations]
    assert special
    for point in special:
        there = equilibria(BURSTER.replace(**{name: point.value})).bifurcations
        assert min(abs(other.i_ext - 0.2) for other in there if other.kind.lower() == point.kind) < 1e-5
    for curve in curves:
        k = len(curve.values) // 2
        direct = equilibria(BURSTER.replace(**{name: curve.values[k]}))
        assert np.interp(curve.v_mv[0, k], direct.v_mv, direct.i_ext) == pytest.approx(0.2, abs=0.02)


def test_the_rest_of_a_coupled_pair():
    pair = Scenario(i1=0.2, i2=1.5, gaps=[(1, 2, 0.01)], initial="calm")
    (curve,) = follow_equilibria(pair, "g_el", 0, 0.5)
    (hopf,) = curve.bifurcations
    assert (hopf.kind, curve.stable[0], curve.stable[-1]) == ("hopf", False, True)
    assert model_slope(moved_to(pair, {"g_el": hopf.value}), np.array(hopf.state)) == pytest.approx(
        0, abs=1e-7
    )
    rest = simulate(moved_to(pair, {"g_el": 0.5}), duration=20_000)
    assert rest.v[:, -1] == pytest.approx(curve.v_mv[:, -1], abs=1e-3)
