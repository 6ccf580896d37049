"""A periodic drive: the solution, entrainment, and Arnold tongues."""

import numpy as np
import pytest

import hco_core as hco
from hco_core.base.errors import NotApplicable
from hco_core.sweeps.axes import axis_value, moved_to
from hco_core.sweeps.tongues import tongue_plan
from tests import classics, reference

SMOOTH = hco.Scenario(model="wang-rinzel", duration=4000)
OWN_MS = 82.678


def simulate(*arguments, **changes):
    return hco.simulate(*arguments, cache=False, progress=False, **changes)


@pytest.mark.parametrize(
    "changes",
    [
        pytest.param(
            {"i1": 0.2, "i2": 0.15, "g": 0.05, "drives": [(1, 350, 0.1)], "duration": 600},
            marks=pytest.mark.slow,
        ),
        {"model": "matveev", "drives": [(2, 7, -3)], "duration": 150},
        {"model": "morris-lecar", "drives": [(1, 2500, 0.2), (2, 2500, -0.2)], "duration": 15_000},
        {"model": "wang-rinzel", "drives": [(1, 70, 0.2), (1, 1.5, 2), (2, 33, 0.1)], "duration": 500},
    ],
    ids=lambda changes: changes.get("model", "nagornov"),
)
def test_driven_spike_times_agree_with_scipy(changes):
    run = simulate(**changes)
    assert min(map(len, run.spikes)) >= 3
    assert reference.worst_error_ms(run.spikes, classics.solve(run.scenario)[0]) < 0.25


def test_a_passive_membrane_filters_the_drive_exactly():
    run = simulate(SMOOTH, g_ca=0, g=0, drives=[(2, 40, 0.5)], signal_start=10, duration=400).resample(0.5)
    wave = 0.5 * np.exp(2j * np.pi * (run.t + 10) / 40)
    assert run.current("ext") == pytest.approx(np.array([0 * run.t, wave.imag]))
    assert run.v[1, 400:] == pytest.approx(-60 + (wave / (0.1 + 2j * np.pi / 40)).imag[400:], abs=1e-3)


@pytest.mark.parametrize(
    ("period_ms", "amplitude", "ratio"),
    [(90, 0.1, (1, 1)), (42, 0.2, (1, 2)), (180, 0.2, (2, 1)), (120, 0.02, None)],
)
def test_the_sentence_gives_the_ratio_and_the_phase(period_ms, amplitude, ratio):
    run = simulate(SMOOTH, drives=[(1, period_ms, amplitude)])
    found = run.rhythm.entrainment
    assert found.ratio == ratio
    if not ratio:
        assert found.phase is None
        assert "It is not entrained by the drive." in run.summary
        return
    assert run.rhythm.period_ms == pytest.approx(period_ms * ratio[1] / ratio[0], rel=1e-3)
    assert found.phase == pytest.approx(min(run.spikes[0][-ratio[0] :] / period_ms % 1), abs=1e-3)
    assert f"entrained {ratio[0]}:{ratio[1]}" in run.summary
    assert f"phase {found.phase:.2f}" in run.summary


def test_the_sentence_says_when_only_a_longer_run_is_entrained():
    summary = simulate(SMOOTH, drives=[(1, 180, 0.2)], duration=1000).summary
    assert "It is not entrained by the drive. This has not settled" in summary
    assert "ends up in antiphase oscillation and is entrained 2:1" in summary


def test_entrainment_is_told_in_noise_too():
    def ratios(drive):
        runs = (simulate(SMOOTH, drives=[drive], noise=0.03, noise_seed=seed) for seed in range(8))
        return {run.rhythm.entrainment.ratio for run in runs}

    assert ratios((1, 90, 0.2)) == {(1, 1)}
    assert ratios((1, 117, 0.01)) == {None}


def test_nothing_is_said_of_a_drive_that_is_off_or_too_slow():
    assert simulate(SMOOTH, drives=[(1, 90, 0)]).summary == simulate(SMOOTH).summary
    assert simulate(SMOOTH, drives=[(1, 1e6, 0.01)]).rhythm.entrainment.name == "too few cycles"


def test_a_sweep_does_not_skip_over_a_driven_run():
    (point,) = hco.sweep(SMOOTH, "drive_period", values=[95], drives=[(1, 1, 0.2)], progress=False)
    assert point.final_state == simulate(point.scenario).final_state
    assert point.rhythm.entrainment.ratio == (1, 1)


def test_the_weak_drive_tongue_is_what_the_phase_response_predicts():
    """Averaged over a cycle, a weak drive speeds the rhythm by amplitude × ⟨Z(φ) sin 2π(φ + phase)⟩."""
    amplitude, (length_ms, current) = 0.002, (0.5, 0.01)
    response = hco.phase_response(SMOOTH, (1, length_ms, current), 48, progress=False)
    per_charge, at = response.advance / (length_ms * current), response.phase + length_ms / 2 / OWN_MS
    harmonic = amplitude * (per_charge * np.exp(2j * np.pi * at)).mean()
    shares = np.array([-1.1, -0.9, 0, 0.9, 1.1])  # of the predicted half-width
    periods_ms = 1 / (1 / response.period_ms + shares * abs(harmonic))
    driven = SMOOTH.replace(drives=[(1, OWN_MS, amplitude)], duration=200_000)
    points = hco.sweep(driven, "drive_period", values=periods_ms, progress=False)
    assert [point.rhythm.entrainment.ratio for point in points] == [None, *[(1, 1)] * 3, None]
    stable = (
        -np.angle(harmonic) / (2 * np.pi) % 1
    )  # where the speeding is 0, and grows as the drive gets ahead
    assert points[2].rhythm.entrainment.phase == pytest.approx(stable, abs=0.02)


def test_the_tongues_lie_around_the_rhythms_own_period(engine):
    plan = tongue_plan(SMOOTH, engine, 12)
    assert min(abs(np.array(plan.x.values) / OWN_MS - 1)) < 1e-3
    assert plan.x.start < 0.6 * OWN_MS < 2 * OWN_MS < plan.x.stop
    with pytest.raises(NotApplicable, match="own period"):
        tongue_plan(SMOOTH.replace(g=0), engine)


def test_the_axes_keep_opposite_drives_opposite():
    opposite = SMOOTH.replace(drives=[(1, 80, -0.1), (2, 80, 0.1)])
    moved = moved_to(opposite, {"drive_amplitude": -0.3, "drive_period": 50})
    assert moved.drives == ((1, 50, -0.3), (2, 50, 0.3))
    assert axis_value(moved, "drive_amplitude") == -0.3
    for name in ("drive_period", "drive_amplitude", "noise_tau"):
        with pytest.raises(hco.InputError, match=f"{name} (has no effect|needs a drive)"):
            hco.sweep(SMOOTH, name, 1, 2, 2)


def test_an_entrained_rhythm_has_a_negative_exponent():
    exponent = hco.lyapunov(SMOOTH, drives=[(1, 90, 0.1)], progress=False)
    assert exponent.per_s < 0
    assert exponent.verdict == "stable: held by the drive"
