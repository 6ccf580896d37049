"""Measurements for Figs. 7 to 13 and the conclusion: bursting that only the network makes."""

from collections.abc import Callable
from itertools import pairwise

import numpy as np

from hco_core.analysis.activity import BURSTING, SUBTHRESHOLD
from hco_core.analysis.exponent import ZERO, Exponent, Transient
from hco_core.analysis.readings import readings
from hco_core.analysis.rhythm import ANTIPHASE_BURSTING, ONE_SIDED, SILENT, Rhythm
from hco_core.model.scenario import Scenario
from hco_core.paper.claim_meter import COARSE, ClaimMeter, Onset, Test, extent
from hco_core.paper.figures import G_CA_SERIES
from hco_core.paper.presets import BURSTER_QUIESCENT, QUIESCENT, TONIC, TONIC_QUIESCENT
from hco_core.paper.verdicts import CLOSE, Finding, listed, number, occurrence, quantity
from hco_core.sweeps.axes import Axis

_RUN_MS, _SCAN_MS, _EXPONENT_MS = 20_000, 8000, 40_000
_NUDGED_RUNS, _NUDGED_MS = 16, 80_000
_COUPLINGS = Axis("g", 0.1, 4, 40)
_BY_G_CA = {"overlay": "g_ca", "overlay_values": G_CA_SERIES}
FIG_10 = QUIESCENT.replace(g=1.24, duration=_RUN_MS)
Measurement = Callable[[ClaimMeter], Finding]


def _network_bursting(rhythm: Rhythm) -> bool:
    return all(neuron.regime == BURSTING for neuron in rhythm.neurons)


def _both_fire(rhythm: Rhythm) -> bool:
    return all(neuron.fires for neuron in rhythm.neurons)


def is_regime(regime: str) -> Test:
    return lambda rhythm: rhythm.regime == regime


def is_forced(rhythm: Rhythm) -> bool:
    return rhythm.regime == ONE_SIDED and any(neuron.regime == SUBTHRESHOLD for neuron in rhythm.neurons)


def is_two_to_one_spiking(rhythm: Rhythm) -> bool:
    return rhythm.locking == (2, 1) and all(neuron.regime != BURSTING for neuron in rhythm.neurons)


def _described(rhythm: Rhythm) -> str:
    if rhythm.regime == ONE_SIDED:
        return f"{rhythm.name}: neuron 1 {rhythm.neurons[0].regime}, neuron 2 {rhythm.neurons[1].regime}"
    return rhythm.name + (
        f", {readings(rhythm)['spikes']} spikes a burst" if _network_bursting(rhythm) else ""
    )


def regime_at(scenario: Scenario, g: float, test: Test, search: Axis = _COUPLINGS) -> Measurement:
    def measure(meter: ClaimMeter) -> Finding:
        rhythm = meter.rhythm(scenario.replace(g=g, duration=_RUN_MS))
        if test(rhythm):
            return occurrence(_described(rhythm), True)
        found = meter.where(scenario.replace(duration=_SCAN_MS), search, test)
        text = f"{_described(rhythm)}; searched {extent(search.values)}, found {extent(found)}"
        return occurrence(text, False, bool(found))

    return measure


def chaotic_at(scenario: Scenario, g: float, test: Test = _both_fire) -> Measurement:
    def measure(meter: ClaimMeter) -> Finding:
        here = scenario.replace(g=g, duration=_RUN_MS)
        rhythm, exponent = meter.rhythm(here), meter.exponent(here, _EXPONENT_MS)
        text = f"{_described(rhythm)}; λ = {exponent}, {exponent.verdict}"
        return occurrence(text, test(rhythm) and exponent.chaotic, value=exponent.per_s)

    return measure


def _bursting_onset(meter: ClaimMeter, scenario: Scenario) -> Onset:
    """Just below it, bursting can last for seconds before it dies out, so these runs are long."""
    return meter.onset(scenario.replace(duration=_RUN_MS), "g", 0, 4, _network_bursting)


def bursting_onset(scenario: Scenario, paper: float) -> Measurement:
    return lambda meter: _bursting_onset(meter, scenario).against(paper)


def calcium_lowers_onset(scenario: Scenario) -> Measurement:
    def measure(meter: ClaimMeter) -> Finding:
        couplings = Axis("g", 0, 4, COARSE)
        meter.cite_diagram(scenario.replace(duration=_RUN_MS), couplings, "spikes", **_BY_G_CA)
        onsets = [_bursting_onset(meter, scenario.replace(g_ca=g_ca)) for g_ca in G_CA_SERIES]
        values = [np.inf if onset.value is None else onset.value for onset in onsets]
        text = ", ".join(str(onset) if onset.value is None else number(onset.value) for onset in onsets)
        lower = values == sorted(values, reverse=True) and values[-1] < values[0]
        return occurrence(f"{text} for g_Ca = {listed(G_CA_SERIES)}", lower, value=onsets[1].value)

    return measure


def needs_a_kick(meter: ClaimMeter) -> Finding:
    calm, primed = (meter.rhythm(FIG_10.replace(g=2, initial=start)) for start in ("calm", "primed"))
    text = f"at G = 2: {calm.name} from a calm start, {primed.name} from a primed one"
    return occurrence(text, calm.regime == SILENT and _network_bursting(primed))


def pauses_fluctuate(meter: ClaimMeter) -> Finding:
    """At each G, the pause that lies furthest from the mean pause; then the largest of these."""
    deviations = []
    for _, rhythm in meter.scan(QUIESCENT.replace(duration=_RUN_MS), _COUPLINGS):
        if _network_bursting(rhythm):
            neuron = rhythm.neurons[0]
            pauses_ms = np.sort(neuron.isis_ms)[1 - len(neuron.spikes_per_burst) :]
            deviations.append(float(np.abs(pauses_ms / pauses_ms.mean() - 1).max()))
    if not deviations:
        return quantity(0.1, None, f"no bursting {extent(_COUPLINGS.values)}")
    text = f"at most {max(deviations):.1%} off the mean, {np.median(deviations):.1%} at the median G"
    return quantity(0.1, max(deviations), f"{text}, over {len(deviations)} values of G")


def no_gaps(meter: ClaimMeter) -> Finding:
    rhythm = meter.rhythm(FIG_10)
    filled = sum(neuron.duty_cycle or 0 for neuron in rhythm.neurons)
    text = rhythm.name
    if filled and rhythm.period_ms:
        gap_ms = (1 - filled) * rhythm.period_ms / 2
        text = f"the two bursts fill {filled:.0%} of a cycle, with {gap_ms:.0f} ms between them"
    return occurrence(text, filled >= 1 - CLOSE, value=filled)


def figure_eight(meter: ClaimMeter) -> Finding:
    meter.cite_run(FIG_10)
    run = meter.engine.run(meter.read(FIG_10), ((0, 1.0),))
    if not _network_bursting(run.rhythm):
        return occurrence(f"{run.rhythm.name}: the curve is a point", False)
    onsets_ms = run.rhythm.neurons[0].onsets_ms
    crossings = []
    for start_ms, stop_ms in pairwise(onsets_ms[onsets_ms >= run.rhythm.transient_ms]):
        # Twenty corners follow the slow shape and pass over the ripple of single spikes.
        times = np.linspace(start_ms, stop_ms, 20, endpoint=False)
        crossings.append(
            _self_crossings(np.interp(times, run.t, run.h_t[0]) + 1j * np.interp(times, run.t, run.h_t[1]))
        )
    once = crossings.count(1)
    text = f"it crosses itself exactly once in {once} of {len(crossings)} cycles"
    return occurrence(text, once >= (1 - CLOSE) * len(crossings), value=once / len(crossings))


def _self_crossings(corners: np.ndarray) -> int:
    """Of a closed polygon in the complex plane."""
    ends = np.roll(corners, -1)
    start_side, end_side = (
        ((point - corners[:, None]) / (ends - corners)[:, None]).imag for point in (corners, ends)
    )
    straddles = np.triu(start_side * end_side < 0, 2) & (start_side * end_side < 0).T
    straddles[0, -1] = False  # neighbours round the join
    return int(straddles.sum())


def _verdict(meter: ClaimMeter, scenario: Scenario, exponent: Exponent) -> str:
    """The exponent's run takes other steps than the plain one, so in chaos only one of the two may die."""
    if not isinstance(exponent, Transient):
        return exponent.verdict
    nudged = Axis("g", scenario.g, scenario.g * (1 + 1e-8), _NUDGED_RUNS)
    lasting = meter.where(scenario.replace(duration=_NUDGED_MS), nudged, _both_fire)
    return (
        "chaotic. The firing died in that measurement, and when it dies is up to round-off: of "
        f"{nudged.count} runs whose G differs in the ninth digit, {len(lasting)} still fire after "
        f"{_NUDGED_MS / 1000:g} s"
    )


def not_chaotic_at(scenario: Scenario, couplings: tuple[float, ...], modulated: bool = False) -> Measurement:
    def measure(meter: ClaimMeter) -> Finding:
        texts, holds = [], []
        for g in couplings:
            here = scenario.replace(g=g, duration=_RUN_MS)
            rhythm, exponent = meter.rhythm(here), meter.exponent(here, _EXPONENT_MS)
            varies = any(len(set(neuron.spikes_per_burst)) > 1 for neuron in rhythm.neurons)
            texts.append(
                f"G = {g:g}: {_described(rhythm)}, λ = {exponent}, {_verdict(meter, here, exponent)}"
            )
            holds.append(_network_bursting(rhythm) and exponent.verdict == ZERO and (varies or not modulated))
        return occurrence("; ".join(texts), all(holds), any(holds))

    return measure


def second_neuron_starts(meter: ClaimMeter) -> Finding:
    return meter.onset(TONIC_QUIESCENT.replace(duration=_SCAN_MS), "g", 1, 3, _both_fire).against(1.75)


def recruitment(meter: ClaimMeter) -> Finding:
    onset = meter.onset(BURSTER_QUIESCENT.replace(duration=_SCAN_MS), "g", 0, 2, _both_fire)
    return occurrence(str(onset), bool(onset.value), value=onset.value)


def rebound_widens_antiphase(meter: ClaimMeter) -> Finding:
    meter.cite_diagram(QUIESCENT.replace(duration=_SCAN_MS), _COUPLINGS, "lag", **_BY_G_CA)
    pairs = {"quiescent": QUIESCENT, "tonic": TONIC, "tonic + quiescent": TONIC_QUIESCENT}
    shares = {
        name: [
            len(
                meter.where(
                    pair.replace(g_ca=g_ca, duration=_SCAN_MS), _COUPLINGS, is_regime(ANTIPHASE_BURSTING)
                )
            )
            / _COUPLINGS.count
            for g_ca in G_CA_SERIES
        ]
        for name, pair in pairs.items()
    }
    widens = [row == sorted(row) and row[0] < row[-1] for row in shares.values()]
    text = "; ".join(f"{name} {', '.join(f'{share:.0%}' for share in row)}" for name, row in shares.items())
    heading = f"share of G up to {_COUPLINGS.stop:g}, for g_Ca = {listed(G_CA_SERIES)}"
    return occurrence(f"{heading}: {text}", all(widens), any(widens))
