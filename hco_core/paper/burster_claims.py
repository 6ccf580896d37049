"""Measurements for Figs. 3 to 6: two bursters."""

from itertools import pairwise, takewhile

import numpy as np

from hco_core.analysis.rhythm import ANTIPHASE_BURSTING, IN_PHASE_BURSTING, UNLOCKED, Rhythm
from hco_core.analysis.wording import readings
from hco_core.paper.bench import Bench, Onset, extent
from hco_core.paper.figures import FAR_BURSTERS, MISMATCHES, NEAR_BURSTERS, NEAR_G_CA_SERIES
from hco_core.paper.verdicts import CLOSE, Finding, listed, number, occurrence, quantity
from hco_core.scenario import Scenario
from hco_core.sweeps.axes import Axis
from hco_core.sweeps.engine import finish
from hco_core.sweeps.probes import LAG_STARTS, compute_lags

_LONG = FAR_BURSTERS.replace(duration=60_000)
_EXPONENT_MS = 100_000
_COUPLINGS = Axis("g", 0.002, 0.06, 30)
_NEAR_ONSET = Axis("g", 0.043, 0.049, 13)
_HYSTERESIS_STEP, _HYSTERESIS_POINTS = 5e-5, 25
_COEXISTENCE_G = (0.02, 0.05, 0.1)


def _one_to_one(rhythm: Rhythm) -> bool:
    return rhythm.locking == (1, 1)


def _counts_vary(rhythm: Rhythm) -> bool:
    return _one_to_one(rhythm) and any(len(set(neuron.spikes_per_burst)) > 1 for neuron in rhythm.neurons)


def _described(rhythm: Rhythm) -> str:
    return f"{rhythm.name}, {readings(rhythm)['spikes']} spikes a burst"


def _lags(rhythms: list[Rhythm]) -> str:
    return ", ".join("unlocked" if rhythm.lag_pi is None else f"{rhythm.lag_pi:.2f}π" for rhythm in rhythms)


def _distances_from_antiphase(rhythms: list[Rhythm]) -> list[float]:
    return [1.0 if rhythm.lag_pi is None else abs(rhythm.lag_pi - 1) for rhythm in rhythms]


def lag_tends_to_pi(bench: Bench) -> Finding:
    rhythms = [bench.rhythm(NEAR_BURSTERS.replace(g=g)) for g in (0.02, 0.05, 0.1)]
    away = _distances_from_antiphase(rhythms)
    tends = away == sorted(away, reverse=True) and away[-1] < away[0]
    return occurrence(
        f"{_lags(rhythms)} at G = 0.02, 0.05, 0.1", tends and away[-1] <= CLOSE, tends, rhythms[-1].lag_pi
    )


def calcium_brings_lag_nearer(bench: Bench) -> Finding:
    rows = {
        g: [bench.rhythm(NEAR_BURSTERS.replace(g=g, g_ca=x)) for x in NEAR_G_CA_SERIES]
        for g in (0.03, 0.05, 0.1)
    }
    nearer = all(b < a for row in rows.values() for a, b in pairwise(_distances_from_antiphase(row)))
    text = "; ".join(f"{_lags(row)} at G = {g:g}" for g, row in rows.items())
    return occurrence(f"for g_Ca = {listed(NEAR_G_CA_SERIES)}: {text}", nearer)


def _endings(bench: Bench, scenario: Scenario, regime: str) -> list[int]:
    """For each G, how many of the starting lags end in this regime."""
    starts = (finish(compute_lags(bench.read(scenario).replace(g=g), bench.lab)) for g in _COEXISTENCE_G)
    return [sum(point.regime == regime for point in points if point) for points in starts]


def _of_starts(counts: list[int]) -> str:
    return f"{listed(counts)} of {LAG_STARTS} starts at G = {listed(_COEXISTENCE_G)}"


def antiphase_prevails(bench: Bench) -> Finding:
    counts = _endings(bench, NEAR_BURSTERS, ANTIPHASE_BURSTING)
    return occurrence(
        _of_starts(counts), min(counts) > LAG_STARTS / 2, max(counts) > LAG_STARTS / 2, sum(counts)
    )


def in_phase_coexists(bench: Bench) -> Finding:
    """Equal neurons need a nudge: from equal starts they stay in phase even if that is unstable."""
    unequal = _endings(bench, NEAR_BURSTERS, IN_PHASE_BURSTING)
    twins = bench.read(NEAR_BURSTERS).replace(i2=NEAR_BURSTERS.i1, initial="both")
    nudged = twins.replace(initial=(twins.initial[0] + 0.01, *twins.initial[1:]))  # type: ignore[operator]
    holding = [g for g in _COEXISTENCE_G if bench.rhythm(nudged.replace(g=g)).regime == IN_PHASE_BURSTING]
    text = f"{_of_starts(unequal)}; equal neurons started 0.01 mV apart stay in phase {extent(holding)}"
    return occurrence(text, any(unequal), bool(holding), sum(unequal))


def _locking_onset(bench: Bench, scenario: Scenario = FAR_BURSTERS) -> Onset:
    return bench.onset(scenario, "g", 0.001, 0.101, _one_to_one)


def threshold_grows_with_mismatch(bench: Bench) -> Finding:
    onsets = [
        _locking_onset(bench, FAR_BURSTERS.replace(i2=round(FAR_BURSTERS.i1 - gap, 9))) for gap in MISMATCHES
    ]
    text = ", ".join(str(onset) if onset.value is None else number(onset.value, 2) for onset in onsets)
    values = [np.inf if onset.value is None else onset.value for onset in onsets]
    grows = values == sorted(values) and values[0] < values[-1]
    return occurrence(f"{text} for ΔI = {listed(MISMATCHES)}", grows)


def locking_onset(bench: Bench) -> Finding:
    return _locking_onset(bench).against(0.045)


def four_to_three(bench: Bench) -> Finding:
    plateau = bench.where(FAR_BURSTERS, _COUPLINGS, lambda rhythm: rhythm.locking == (4, 3))
    here = bench.rhythm(_LONG.replace(g=0.0445))
    middle = float(np.mean(plateau)) if plateau else None
    return occurrence(
        f"{here.name} there; 4:3 {extent(plateau)}", here.locking == (4, 3), bool(plateau), middle
    )


def quasi_periodic(bench: Bench) -> Finding:
    rhythm, exponent = (
        bench.rhythm(_LONG.replace(g=0.02)),
        bench.exponent(_LONG.replace(g=0.02), _EXPONENT_MS),
    )
    text = f"{rhythm.name}, frequency ratio {rhythm.frequency_ratio:.2f}; λ = {exponent}"
    return occurrence(text, rhythm.regime == UNLOCKED and not exponent.chaotic, value=rhythm.frequency_ratio)


def lag_near_quarter(bench: Bench) -> Finding:
    lag = bench.rhythm(_LONG.replace(g=0.048)).lag_pi
    if lag is None:
        return quantity(0.5, None, "not locked 1:1 at G = 0.048")
    return quantity(
        0.5, min(lag, 2 - lag), f"{lag:.2f}π at G = 0.048: one neuron leads by {min(lag, 2 - lag):.2f}π"
    )


def counts_vary(bench: Bench) -> Finding:
    varying, here = bench.where(_LONG, _NEAR_ONSET, _counts_vary), bench.rhythm(_LONG.replace(g=0.0464))
    return occurrence(
        f"{_described(here)} at 0.0464; varying {extent(varying)}", _counts_vary(here), bool(varying)
    )


def chaotic_locking(bench: Bench) -> Finding:
    here = _LONG.replace(g=0.0464)
    exponent = bench.exponent(here, _EXPONENT_MS)
    candidates = bench.where(_LONG, _NEAR_ONSET, _counts_vary)
    chaotic = [g for g in candidates if bench.exponent(_LONG.replace(g=g), _EXPONENT_MS).chaotic]
    text = f"{bench.rhythm(here).name}, λ = {exponent}; "
    text += f"of {len(candidates)} values of G with 1:1 and varying counts, chaotic {extent(chaotic)}"
    return occurrence(
        text, _one_to_one(bench.rhythm(here)) and exponent.chaotic, bool(chaotic), exponent.per_s
    )


def counts_fixed(bench: Bench) -> Finding:
    rhythm = bench.rhythm(_LONG.replace(g=0.048))
    return occurrence(_described(rhythm), _one_to_one(rhythm) and not _counts_vary(rhythm))


def neuron_1_varies_more(bench: Bench) -> Finding:
    varying = [rhythm for _, rhythm in bench.scan(_LONG, _NEAR_ONSET) if _counts_vary(rhythm)]
    if not varying:
        return occurrence("no 1:1 locking with varying counts", False)
    first, second = (
        max(int(np.ptp(r.neurons[index].spikes_per_burst)) for r in varying) for index in range(2)
    )
    return occurrence(
        f"counts range over up to {first} spikes in neuron 1, {second} in neuron 2", first > second
    )


def hysteresis(bench: Bench) -> Finding:
    """Rising G: from where the pair stays locked. Falling G: down to where it stays locked."""
    onset = _locking_onset(bench).first
    if onset is None:
        return quantity(1.5e-4, None, "no onset of 1:1 to measure it at")
    reach = _HYSTERESIS_STEP * (_HYSTERESIS_POINTS - 1) / 2
    axis = Axis("g", onset - reach, onset + reach, _HYSTERESIS_POINTS)
    scan = bench.scan(_LONG, axis, "both")
    up, down = (
        [value for value, _ in takewhile(lambda point: _one_to_one(point[1]), way[::-1])]
        for way in (scan[: axis.count], scan[axis.count :])
    )
    if not (0 < len(up) < axis.count and 0 < len(down) < axis.count):
        return quantity(1.5e-4, None, f"no clean edge of 1:1 {extent(axis.values)}")
    width = round(up[-1] - down[-1], 9)
    text = f"ΔG = {width:.5f} ± {_HYSTERESIS_STEP:.5f}: "
    text += f"locked from {up[-1]:.5f} going up, to {down[-1]:.5f} going down"
    return quantity(1.5e-4, width if width > 0 else None, text)
