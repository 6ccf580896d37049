"""Measurements for Figs. 3 to 6: two bursters."""

from itertools import pairwise

import numpy as np

from hco_core.analysis.pattern import TOGETHER, pattern_of
from hco_core.analysis.readings import lag_text, readings
from hco_core.analysis.rhythm import (
    ANTIPHASE_BURSTING,
    IN_PHASE_BURSTING,
    UNLOCKED,
    Rhythm,
    lags_behind_first,
)
from hco_core.analysis.trends import repeat_cycles
from hco_core.formats.links import drawn_settings, write_query
from hco_core.mechanisms.orbit_search import find_orbit
from hco_core.model.scenario import Scenario
from hco_core.paper.circuits import DRIVEN_PAIR
from hco_core.paper.claim_meter import COARSE, ClaimMeter, Onset, extent, rhythm_of
from hco_core.paper.edges import edge_of_rhythm, first_loss
from hco_core.paper.figures import FAR_BURSTERS, MISMATCHES, NEAR_BURSTERS, NEAR_G_CA_SERIES
from hco_core.paper.verdicts import CLOSE, Finding, listed, number, occurrence, quantity
from hco_core.sweeps.axes import Axis, moved_to
from hco_core.sweeps.engine import finish
from hco_core.sweeps.lag_starts import LAG_STARTS, compute_lags
from hco_core.sweeps.plans import SweepPlan
from hco_core.sweeps.probes import settle
from hco_core.sweeps.rhythm_search import SearchPlan, search_rhythms
from hco_core.sweeps.study import compute_study, continuation

_LONG = FAR_BURSTERS.replace(duration=60_000)
_EXPONENT_MS = 100_000
_COUPLINGS = Axis("g", 0.002, 0.06, 30)
_WEAK_COUPLINGS = Axis("g", 0, 0.1, 21)
_ONSETS = Axis("g", 0.001, 0.101, COARSE)
_NEAR_ONSET = Axis("g", 0.043, 0.05, 29)
_HYSTERESIS_STEP, _HYSTERESIS_POINTS, _HYSTERESIS_MS = 1e-5, 51, 40_000
_PAPER_HYSTERESIS = 1.5e-4
_DRIVES, _DRIVEN_GRID = (0, 0.05, 0.2, 1), 4
_SLIGHT_MISMATCH = 0.002
_COEXISTENCE_G = (0.02, 0.05, 0.1)


def _one_to_one(rhythm: Rhythm) -> bool:
    return rhythm.locking == (1, 1)


def _counts_vary(rhythm: Rhythm) -> bool:
    return _one_to_one(rhythm) and any(len(set(neuron.spikes_per_burst)) > 1 for neuron in rhythm.neurons)


def _described(rhythm: Rhythm) -> str:
    return f"{rhythm.name}, {readings(rhythm)['spikes']} spikes a burst"


def _mean_lag_pi(rhythm: Rhythm) -> float | None:
    """Of neuron 2 behind neuron 1, even if it alternates about that mean."""
    lag = lags_behind_first(rhythm)[1] if rhythm.neurons[0].fires else None
    return 2 * lag.mean if lag else None


def _lags(rhythms: list[Rhythm]) -> str:
    return ", ".join("unlocked" if lag is None else f"{lag_text(lag)}π" for lag in map(_mean_lag_pi, rhythms))


def _distances_from_antiphase(rhythms: list[Rhythm]) -> list[float]:
    return [1.0 if lag is None else abs(lag - 1) for lag in map(_mean_lag_pi, rhythms)]


def lag_tends_to_pi(meter: ClaimMeter) -> Finding:
    meter.cite_diagram(NEAR_BURSTERS, _WEAK_COUPLINGS, "lag")
    rhythms = [meter.rhythm(NEAR_BURSTERS.replace(g=g)) for g in (0.02, 0.05, 0.1)]
    away = _distances_from_antiphase(rhythms)
    tends = away == sorted(away, reverse=True) and away[-1] < away[0]
    return occurrence(
        f"{_lags(rhythms)} at G = 0.02, 0.05, 0.1", tends and away[-1] <= CLOSE, tends, rhythms[-1].lag_pi
    )


def calcium_brings_lag_nearer(meter: ClaimMeter) -> Finding:
    meter.cite_diagram(NEAR_BURSTERS, _WEAK_COUPLINGS, "lag", overlay="g_ca", overlay_values=NEAR_G_CA_SERIES)
    rows = {
        g: [meter.rhythm(NEAR_BURSTERS.replace(g=g, g_ca=x)) for x in NEAR_G_CA_SERIES]
        for g in (0.03, 0.05, 0.1)
    }
    nearer = all(b < a for row in rows.values() for a, b in pairwise(_distances_from_antiphase(row)))
    text = "; ".join(f"{_lags(row)} at G = {g:g}" for g, row in rows.items())
    return occurrence(f"for g_Ca = {listed(NEAR_G_CA_SERIES)}: {text}", nearer)


def _endings(meter: ClaimMeter, scenario: Scenario, regime: str) -> list[int]:
    """For each G, how many of the starting lags end in this regime."""
    middle = meter.read(scenario).replace(g=_COEXISTENCE_G[1])
    meter.cite_run(middle, tool="lags", lags=write_query(vars(middle)))
    starts = (finish(compute_lags(meter.read(scenario).replace(g=g), meter.engine)) for g in _COEXISTENCE_G)
    return [sum(point.regime == regime for point in points if point) for points in starts]


def _of_starts(counts: list[int]) -> str:
    return f"{listed(counts)} of {LAG_STARTS} starts at G = {listed(_COEXISTENCE_G)}"


def antiphase_prevails(meter: ClaimMeter) -> Finding:
    counts = _endings(meter, NEAR_BURSTERS, ANTIPHASE_BURSTING)
    return occurrence(
        _of_starts(counts), min(counts) > LAG_STARTS / 2, max(counts) > LAG_STARTS / 2, sum(counts)
    )


def in_phase_coexists(meter: ClaimMeter) -> Finding:
    """From equal starts, equal neurons stay in phase even if that is unstable. Its multipliers tell."""
    unequal = _endings(meter, NEAR_BURSTERS, IN_PHASE_BURSTING)
    twins = meter.read(NEAR_BURSTERS).replace(i2=NEAR_BURSTERS.i1, initial="both")
    orbits = [find_orbit(twins.replace(g=g), meter.engine) for g in _COEXISTENCE_G]
    sizes = ", ".join(number(abs(orbit.multipliers[1]), 2) for orbit in orbits)
    text = f"{_of_starts(unequal)}; for equal neurons, the in-phase orbit's largest multipliers are {sizes}"
    if orbits[1].stable and (edge := first_loss(orbits[1], "delta_i", _SLIGHT_MISMATCH, meter.engine)):
        text += f", and at G = {_COEXISTENCE_G[1]:g} it ends in {edge.event} at ΔI = {edge.value:.6f}"
    return occurrence(text, any(unequal), any(orbit.stable for orbit in orbits), sum(unequal))


def third_burster_brings_in_phase(meter: ClaimMeter) -> Finding:
    """The paper gives no setting. This is its Fig. 3 pair, with a slower burster that inhibits both."""

    def plan(drive: float) -> SearchPlan:
        driven = moved_to(meter.read(DRIVEN_PAIR), {"w_3": round(drive / DRIVEN_PAIR.g, 9)})
        return SearchPlan(driven, _DRIVEN_GRID)

    def in_phase(drive: float) -> int:
        rhythms = (
            point.rhythm for *_, point in finish(search_rhythms(plan(drive), meter.engine)).trajectories
        )
        lags = [lag / 2 for rhythm in rhythms if rhythm and (lag := _mean_lag_pi(rhythm)) is not None]
        return sum(pattern_of((0, lag)).kind == TOGETHER for lag in lags)

    shown = plan(_DRIVES[2])
    meter.cite_run(shown.scenario, **drawn_settings(shown))
    undriven, *driven = counts = [in_phase(drive) for drive in _DRIVES]
    prevails = [undriven <= shown.size / 2 < count for count in driven]
    text = f"in phase from {listed(counts)} of {shown.size} starts at a drive of {listed(_DRIVES)} mS/cm²"
    return occurrence(text, any(prevails), value=max(driven) / shown.size)


def _locking_onset(meter: ClaimMeter, scenario: Scenario = FAR_BURSTERS) -> Onset:
    return meter.onset(scenario, "g", _ONSETS.start, _ONSETS.stop, _one_to_one)


def threshold_grows_with_mismatch(meter: ClaimMeter) -> Finding:
    meter.cite_diagram(FAR_BURSTERS, _ONSETS, "ratio", overlay="delta_i", overlay_values=MISMATCHES)
    onsets = [
        _locking_onset(meter, FAR_BURSTERS.replace(i2=round(FAR_BURSTERS.i1 - gap, 9))) for gap in MISMATCHES
    ]
    text = ", ".join(str(onset) if onset.value is None else number(onset.value, 2) for onset in onsets)
    values = [np.inf if onset.value is None else onset.value for onset in onsets]
    grows = values == sorted(values) and values[0] < values[-1]
    return occurrence(f"{text} for ΔI = {listed(MISMATCHES)}", grows)


def locking_onset(meter: ClaimMeter) -> Finding:
    meter.cite_diagram(FAR_BURSTERS, _ONSETS, "ratio")
    return _locking_onset(meter).against(0.045)


def _on_the_grid(axis: Axis) -> str:
    return f"in steps of {number(axis.values[1] - axis.values[0])}"


def four_to_three(meter: ClaimMeter) -> Finding:
    here = meter.rhythm(_LONG.replace(g=0.0445))
    plateau = meter.where(FAR_BURSTERS, _COUPLINGS, lambda rhythm: rhythm.locking == (4, 3))
    middle = float(np.mean(plateau)) if plateau else None
    text = f"{here.name} at 0.0445 itself; {_on_the_grid(_COUPLINGS)}, 4:3 {extent(plateau)}"
    return occurrence(text, here.locking == (4, 3), bool(plateau), middle)


def quasi_periodic(meter: ClaimMeter) -> Finding:
    rhythm, exponent = (
        meter.rhythm(_LONG.replace(g=0.02)),
        meter.exponent(_LONG.replace(g=0.02), _EXPONENT_MS),
    )
    text = f"{rhythm.name}, frequency ratio {rhythm.frequency_ratio:.2f}; λ = {exponent}"
    return occurrence(text, rhythm.regime == UNLOCKED and not exponent.chaotic, value=rhythm.frequency_ratio)


def lag_near_quarter(meter: ClaimMeter) -> Finding:
    lag = _mean_lag_pi(meter.rhythm(_LONG.replace(g=0.048)))
    if lag is None:
        return occurrence("not locked 1:1 at G = 0.048", False)
    lead = min(lag, 2 - lag)
    text = f"{lag_text(lag)}π at G = 0.048: one neuron leads by {lead:.2f}π"
    return occurrence(text, abs(lead - 0.5) < abs(lead - 1), value=lead)


def counts_vary(meter: ClaimMeter) -> Finding:
    """A stretch agrees if most of it does. The value is where the varying ends."""
    scan = meter.scan(_LONG, _NEAR_ONSET, show="spikes")
    varying = [value for value, rhythm in scan if _counts_vary(rhythm)]
    inside = [rhythm for value, rhythm in scan if 0.045 <= value <= 0.0485]
    share = sum(map(_counts_vary, inside)) / len(inside)
    text = f"{extent(varying)}, and at {share:.0%} of the values of G in the paper's range"
    return occurrence(
        text if varying else "nowhere", share > 0.5, bool(varying), varying[-1] if varying else None
    )


def chaotic_locking(meter: ClaimMeter) -> Finding:
    here = _LONG.replace(g=0.0464)
    meter.cite_run(here)
    exponent = meter.exponent(here, _EXPONENT_MS)
    candidates = meter.where(_LONG, _NEAR_ONSET, _counts_vary)
    chaotic = [g for g in candidates if meter.exponent(_LONG.replace(g=g), _EXPONENT_MS).chaotic]
    text = f"{meter.rhythm(here).name}, λ = {exponent} at 0.0464 itself; {_on_the_grid(_NEAR_ONSET)}, "
    text += f"of {len(candidates)} values of G with 1:1 and varying counts, chaotic {extent(chaotic)}"
    return occurrence(
        text, _one_to_one(meter.rhythm(here)) and exponent.chaotic, bool(chaotic), exponent.per_s
    )


def _cycles_to_repeat(rhythm: Rhythm) -> int:
    onsets_ms = rhythm.neurons[0].onsets_ms
    return repeat_cycles(np.diff(onsets_ms[onsets_ms >= rhythm.transient_ms])) if rhythm.locking else 0


def periodic_locking(meter: ClaimMeter) -> Finding:
    here = _LONG.replace(g=0.048)
    rhythm, exponent = meter.rhythm(here), meter.exponent(here, _EXPONENT_MS)
    cycles = _cycles_to_repeat(rhythm)
    repeating = {0: "does not repeat", 1: "repeats every cycle"}.get(cycles, f"repeats every {cycles} cycles")
    periodic = _one_to_one(rhythm) and cycles > 0 and not exponent.chaotic
    return occurrence(
        f"{_described(rhythm)}; {repeating}, λ = {exponent}", periodic, value=cycles if periodic else None
    )


def neuron_1_varies_more(meter: ClaimMeter) -> Finding:
    varying = [rhythm for _, rhythm in meter.scan(_LONG, _NEAR_ONSET, show="spikes") if _counts_vary(rhythm)]
    if not varying:
        return occurrence("no 1:1 locking with varying counts", False)
    first, second = (
        max(int(np.ptp(r.neurons[index].spikes_per_burst)) for r in varying) for index in range(2)
    )
    return occurrence(
        f"counts range over up to {first} spikes in neuron 1, {second} in neuron 2", first > second
    )


def hysteresis(meter: ClaimMeter) -> Finding:
    """The stretch of G in which two rhythms coexist: 1:1 carried down, and another carried up.

    Sweeps find one value at which both repeat exactly. From there each orbit is followed until it is lost,
    since irregular slipping can go on for minutes before a run shows that.
    """
    before, first = _locking_onset(meter)
    if first is None or first == before:
        return quantity(_PAPER_HYSTERESIS, None, "no onset of 1:1 to measure it at")
    middle = round(meter.onset(FAR_BURSTERS, "g", before, first, _one_to_one).value or first, 4)
    reach = _HYSTERESIS_STEP * (_HYSTERESIS_POINTS - 1) / 2
    axis = Axis("g", round(middle - reach, 5), round(middle + reach, 5), _HYSTERESIS_POINTS)
    locked = settle(meter.read(FAR_BURSTERS).replace(g=1.05 * middle), meter.engine)
    meter.evidence.clear()
    start = continuation(locked, duration=_HYSTERESIS_MS)
    meter.cite_diagram(start, axis, "ratio", carry="both")
    points = finish(compute_study(SweepPlan(start, axis, "both"), meter.engine)).finished
    both = [
        (up, down)
        for up, down in zip(points[: axis.count], points[axis.count :], strict=True)
        if _one_to_one(rhythm_of(down)) and not _one_to_one(rhythm_of(up))
        if _cycles_to_repeat(rhythm_of(up)) and _cycles_to_repeat(rhythm_of(down))
    ]
    if not both:
        text = f"none resolved in steps of {_HYSTERESIS_STEP:.5f}: nowhere do two repeating rhythms coexist"
        return quantity(_PAPER_HYSTERESIS, None, text)
    (up, down), limits = both[0], (axis.start - reach, axis.stop + reach)
    other = rhythm_of(up)
    low = edge_of_rhythm(continuation(down), "g", limits[0], _one_to_one, meter.engine)
    high = edge_of_rhythm(
        continuation(up), "g", limits[1], lambda r: r.locking == other.locking, meter.engine
    )
    if not (low and high):
        width = round(both[-1][0].value - up.value + _HYSTERESIS_STEP, 9)
        text = f"1:1 and {other.name} bursting both repeat from {up.value:.5f} to {both[-1][0].value:.5f}"
        return quantity(_PAPER_HYSTERESIS, width, f"ΔG ≈ {width:.5f}: {text}")
    text = f"ΔG = {high.value - low.value:.6f}: 1:1 is stable down to {low.event} at {low.value:.6f}, "
    text += f"and {other.name} bursting up to {high.event} at {high.value:.6f}"
    return quantity(_PAPER_HYSTERESIS, high.value - low.value, text)
