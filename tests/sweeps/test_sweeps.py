from functools import partial
from itertools import islice

import numpy as np
import pytest

from hco_core import InputError, Scenario, parameter_map, preset, simulate, sweep
from hco_core.solver import lane
from hco_core.solver.lanes import Lanes
from hco_core.solver.outcome import record_outcome
from hco_core.sweeps.axes import Axis
from hco_core.sweeps.early_stop import skip_ahead
from hco_core.sweeps.engine import finish
from hco_core.sweeps.lag_starts import compute_lags
from hco_core.sweeps.plans import MapPlan, SweepPlan
from hco_core.sweeps.study import compute_study
from tests.reference import worst_error_ms


def states(points):
    return [point.final_state for point in points]


@pytest.fixture
def computed(caching_engine, monkeypatch):
    """The scenarios that reach a worker."""
    seen, submit = [], caching_engine.workers.submit
    monkeypatch.setattr(
        caching_engine.workers,
        "submit",
        lambda measure, chunk, *rest: seen.extend(chunk) or submit(measure, chunk, *rest),
    )
    return seen


def test_results_depend_on_neither_workers_nor_company():
    one, three = (sweep(Scenario(), "g", 0.5, 4, 29, workers=count, cache=False) for count in (1, 3))
    assert states(one) == states(three)
    assert states(one[::7]) == states(sweep(Scenario(), "g", 0.5, 4, 5, cache=False))


@pytest.mark.parametrize(
    ("changes", "stops_early"),
    [
        ({"g": 0.5}, True),
        ({"i1": 5, "i2": 4.98, "g": 0.2, "g_ca": 1}, True),
        ({"i1": 0.2, "i2": 0, "g": 0.06}, True),
        ({"i1": 4.1, "i2": 3.7, "g": 1}, True),
        ({"i1": 0.2, "neurons": 1}, True),
        ({"i1": 5, "i2": 4.98, "g": 0.3, "g_ca": 1}, False),
        ({"i1": 0.2, "i2": 0, "g": 0.02}, False),
        ({"i1": 3.973975, "neurons": 1}, False),  # creeps past the fold for seconds
        ({"g": 2, "initial": "calm", "pulses": [(1, 11_000, 200, -2)]}, False),
    ],
)
def test_stopping_early_changes_no_spike(changes, stops_early):
    steps, outcomes = [], []
    for skip in (None, skip_ahead):
        group = Lanes(1, Scenario())
        outcomes += group.run(
            [partial(record_outcome, scenario=Scenario(duration=12_000, **changes), skip_ahead=skip)]
        )
        steps.append(group.lanes[0].steps)
    assert (steps[1] < steps[0]) == stops_early
    assert worst_error_ms(outcomes[0].spikes, outcomes[1].spikes) < 0.05
    assert np.ptp(outcomes[1].v_range[4:]) == pytest.approx(np.ptp(outcomes[0].v_range[4:]), abs=0.5)


def test_carrying_the_state_shows_hysteresis_and_a_point_can_be_replayed():
    points = sweep(Scenario(), "g", 0.5, 3, 6, carry="both")
    up, down = points[:6], points[6:]
    assert {point.regime for point in up} == {"silent"}
    assert [point.regime for point in down] == ["silent"] * 2 + ["antiphase bursting"] * 4
    assert down[3].scenario.initial == down[4].final_state
    assert simulate(down[3].scenario).rhythm.period_ms == pytest.approx(down[3].rhythm.period_ms, abs=0.01)


def test_both_currents_move_at_a_fixed_difference():
    points = sweep(Scenario(i1=0.2, i2=0.15, duration=100), "i_both", 1, 2, 2)
    assert [(point.scenario.i1, point.scenario.i2) for point in points] == [(1, 0.95), (2, 1.95)]


def test_coarse_points_come_first():
    assert [cell for (cell,) in SweepPlan(Scenario(), Axis("g", 0, 1, 9)).chains()][:5] == [0, 8, 4, 2, 6]
    assert {
        cell for (cell,) in MapPlan(Scenario(), Axis("g", 0, 1, 5), Axis("g_ca", 0, 1, 5)).chains()[:4]
    } == {0, 4, 20, 24}


def test_a_cancelled_or_refined_sweep_reuses_its_points(caching_engine, computed):
    plan = SweepPlan(Scenario(duration=500), Axis("g", 0.5, 4, 101))
    stream = compute_study(plan, caching_engine)
    done = {point.scenario for point in list(islice(stream, 20))[-1].result.finished}
    stream.close()
    computed.clear()
    finish(compute_study(plan, caching_engine))
    assert len(done) == 19
    assert not done & set(computed)
    computed.clear()
    finish(compute_study(SweepPlan(plan.scenario, Axis("g", 1.2, 1.9, 41)), caching_engine))
    assert len(computed) == 20


def test_exponents_add_to_the_same_points(caching_engine, computed):
    plan = SweepPlan(preset("tonic"), Axis("g", 0.2, 0.3, 2))
    finish(compute_study(plan, caching_engine))
    points = finish(compute_study(plan, caching_engine, with_exponents=True)).finished
    assert [point.exponent.chaotic for point in points] == [False, True]
    assert len(computed) == 4


def test_a_failed_point_is_marked_and_its_neighbours_go_on(monkeypatch):
    monkeypatch.setattr(lane, "MAX_STEPS_PER_MS", 5)
    silent, failed = sweep(Scenario(duration=30_000), "g", 0.1, 1.24, 2, cache=False)
    assert (silent.regime, failed.regime) == ("silent", "failed")
    assert "cannot proceed" in failed.error


def test_a_map_shows_that_rebound_widens_antiphase():
    rows = parameter_map(Scenario(), ("g", 0.5, 4), ("g_ca", 0.5, 2.5), 6)
    widths = [sum(point.regime == "antiphase bursting" for point in row) for row in rows]
    assert rows[1][2].values == {"g": 1.9, "g_ca": 0.9}
    assert widths == sorted(widths)
    assert widths[0] < widths[-1]


def test_starting_lags_find_both_rhythms_of_equal_bursters(engine):
    regimes = [point.regime for point in finish(compute_lags(Scenario(i1=0.2, i2=0.2, g=0.05), engine))]
    assert regimes[0] == "in-phase bursting"
    assert set(regimes[3:-3]) == {"antiphase bursting"}


def test_a_silent_pair_has_no_lags(engine):
    with pytest.raises(InputError, match="this pair is silent"):
        finish(compute_lags(Scenario(g=0.1), engine))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("g", 4, 1), "is reversed"),
        (("g", 1, 1), "is empty"),
        (("g", 1, 40), "from 0 to 10"),
        (("g", 1, 2, 10**7), "from 2 to 100000"),
        (("g", 1, 1 + 1e-13), "too narrow"),
        (("g_cal", 1, 2), "did you mean g_ca"),
        (("delta_i", 0, 25), "i2"),
    ],
)
def test_a_bad_range_is_refused(arguments, message):
    with pytest.raises(InputError, match=message):
        sweep(Scenario(), *arguments)
