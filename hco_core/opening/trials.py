"""The trial runs that calibrate a file's model: its swing, its pace, and a synapse for a half-center."""

from collections.abc import Iterator
from contextlib import suppress
from itertools import count, product
from typing import Any, NamedTuple

import numpy as np

from hco_core.analysis.naming import measure_rhythm
from hco_core.analysis.rhythm import (
    ANTIPHASE_BURSTING,
    ANTIPHASE_OSCILLATION,
    ANTIPHASE_SPIKING,
    LOCKED,
    UNEVEN_TURNS,
)
from hco_core.base.errors import Cancelled, InputError, SolverError
from hco_core.model.from_file.controls import half_center
from hco_core.model.from_file.file_model import FileModel, made_from
from hco_core.model.from_file.keys import WIENER_SCALE
from hco_core.model.from_file.roles import SPIKES
from hco_core.model.from_file.rows import CLOCK, relaxation_rate, slope_by
from hco_core.model.from_file.survey import Survey, millivolt_in, round_number
from hco_core.model.scenario import Scenario
from hco_core.model.signals import is_noisy
from hco_core.model.state import V
from hco_core.solver.outcome import Outcome
from hco_core.solver.single import integrate

# Work is counted in calls of the solver, and not timed, so that every computer finds the same.
_CALLS_FOR_ITS_OWN_RUN, _CALLS_FOR_A_TRIAL = 120, 30
_RUNAWAY = 1e12
_SAMPLES, _CYCLES_WATCHED, _LEAST_SWING_MV = 4000, 16, 10
_PRIMING_MV, _DRIVES_MV = -30, (5, 10, 20, 40, 80, 160)  # by which each current would move a passive cell
_STRENGTHS = (3, 1, 10, 30)  # of the synapse against the membrane, the likeliest first
_WEAK_STRENGTHS, _STRENGTHS_WITH_DECAY = (0.3, 0.1, 0.03), (3, 0.3, 30)
_DECAY_IN_CYCLES = 0.2
_WORTH_SEEING = {
    ANTIPHASE_BURSTING: 3,
    ANTIPHASE_OSCILLATION: 3,
    ANTIPHASE_SPIKING: 2,
    UNEVEN_TURNS: 1,
    LOCKED: 1,
}
_TAKES_TURNS = _WORTH_SEEING[ANTIPHASE_SPIKING]
_OF_A_SAGGING_PLATEAU = 0.3  # the share of the swing at which it is timed
_WIDEST_SPIKE = {1: 8, 0.001: 0.008}  # by what counts as a millivolt: in ms, or in s


class _Trace(NamedTuple):
    t: np.ndarray
    states: np.ndarray  # by sample, neuron and variable

    @property
    def v(self) -> np.ndarray:
        """Of the neuron that swings most."""
        return self.states[:, np.ptp(self.states[..., V], axis=0).argmax(), V]

    def after(self, share: float) -> "_Trace":
        first = np.searchsorted(self.t, self.t[0] + share * np.ptp(self.t))
        return _Trace(self.t[first:], self.states[first:])

    def crossings(self, level: float, way: int = 1) -> np.ndarray:
        return self.t[1:][np.diff((self.v > level).astype(int)) == way]

    @property
    def onsets(self) -> np.ndarray:
        return self.crossings(self.v.min() + 0.6 * np.ptp(self.v))

    def repeats(self, least_swing: float) -> bool:
        swing = np.ptp(self.v)
        return bool(swing > least_swing and len(self.onsets) > 1 and np.ptp(self.after(0.5).v) > swing / 2)


def _solved(scenario: Scenario, calls: int, spacing: float) -> tuple[Outcome, np.ndarray] | None:
    made = count()

    def checkpoint() -> None:
        if next(made) > calls:
            raise Cancelled

    with suppress(Cancelled, SolverError):
        return integrate(scenario, ((0, spacing),), 1e-6, checkpoint)
    return None


def _trace(
    model: FileModel, duration: float, calls: int = _CALLS_FOR_A_TRIAL, **changes: Any
) -> _Trace | None:
    """Without noise, unless asked for. Of a shorter run, if this one is too slow, fails or runs away."""
    changes = {**model.numerics.noise_off, **changes}
    for share in (1, 0.1, 0.01):
        with suppress(InputError):  # a value beyond all reason
            scenario = Scenario(model=model, duration=min(share * duration, model.duration.high), **changes)
            solved = _solved(scenario, calls, scenario.duration / _SAMPLES)
            if solved and abs(samples := solved[1]).max() < _RUNAWAY:
                return _Trace(samples[:, 0], samples[:, 1:].reshape(len(samples), scenario.neurons, -1))
    return None


def _conductance(model: FileModel, trace: _Trace) -> float:
    """The membrane's usual slope conductance, in the unit of the current."""
    times = np.linspace(trace.t[0], trace.t[-1], 101)
    states = trace.states[np.minimum(np.searchsorted(trace.t, times), len(trace.t) - 1)]
    values = {name: states[:, k, j] for name, (k, j) in model.equations.places.items()}
    voltage = model.recipe.roles.voltages[0]
    rate = np.median(abs(slope_by(model.system, voltage, voltage, values))) or 10 / np.ptp(trace.t)
    return round_number(float(np.clip(rate / abs(model.equations.gain), 1e-20, 1e20)), 1)


def _widths(trace: _Trace, share: float) -> tuple[np.ndarray, float]:
    """At this share of the swing: the intervals between rises, and the usual time spent above (or NaN)."""
    level = trace.v.min() + share * np.ptp(trace.v)
    rises, falls = trace.crossings(level), trace.crossings(level, -1)
    widths = [falls[falls > rise][0] - rise for rise in rises[-20:] if (falls > rise).any()]
    return np.diff(rises), float(np.median(widths)) if widths else np.nan


def _has_sagging_plateaus(trace: _Trace, mv: float) -> bool:
    """They begin with a peak as narrow as a spike, but then last for much of the cycle, and end abruptly."""
    (intervals, width), (_, width_at_the_foot) = _widths(trace, _OF_A_SAGGING_PLATEAU), _widths(trace, 0.2)
    is_long = len(intervals) and width > max(0.3 * np.median(intervals), _WIDEST_SPIKE.get(mv, 0))
    return bool(is_long and width_at_the_foot < 1.1 * width)


def _has_spikes(model: FileModel, trace: _Trace, mv: float) -> bool:
    """As against one smooth active phase a cycle: they are brief, come in groups, or end in a reset."""
    if stated := model.recipe.roles.events:
        return stated == SPIKES
    intervals, width = _widths(trace, 0.6)
    if _resets_its_voltage(model) or np.isnan(width):
        return True
    if not len(intervals):
        return bool(width < _WIDEST_SPIKE.get(mv, np.inf))
    is_brief = width < 0.22 * np.median(intervals) and not _has_sagging_plateaus(trace, mv)
    return bool(intervals.max() > 2.5 * intervals.min() or is_brief)


def _resets_its_voltage(model: FileModel) -> bool:
    assigned = {name for reset in model.system.resets for name, _ in reset.assignments}
    return bool(assigned & set(model.recipe.roles.voltages))


def _measured(model: FileModel, active: _Trace, mv: float, conductance: float, watch: float) -> Survey:
    low, high = float(active.v.min()), float(active.v.max())
    if high - low < _LEAST_SWING_MV * mv:  # nothing made it fire
        high = low + 100 * mv
    swing, has_spikes = high - low, _has_spikes(model, active, mv)
    of_a_plateau = _OF_A_SAGGING_PLATEAU if _has_sagging_plateaus(active, mv) else 0.4
    level = low + swing * (of_a_plateau if not has_spikes else 0.95 if _resets_its_voltage(model) else 0.6)
    if has_spikes and low < -40 * mv and high > 10 * mv:  # spikes shrink under a strong drive
        level = min(level, high - 25 * mv, 0)
    if len(active.onsets) > 1:
        watch = _CYCLES_WATCHED * float(np.diff(active.onsets).max())
    digits = -int(np.floor(np.log10(swing / 30)))
    e_syn = min(low - 0.15 * swing, -80 * mv if low < -25 * mv and mv in (1, 0.001) else np.inf)
    low, high, level, e_syn = (round(x, digits) + 0.0 for x in (low, high, level, e_syn))
    spans = np.maximum(np.ptp(active.states, axis=0), 0.05 * abs(active.states).max(axis=0)).max(axis=0)
    return Survey(
        *(low, high, level, mv, has_spikes, round_number(watch), conductance),
        g=round_number(_STRENGTHS[0] * conductance),
        e_syn=e_syn,
        syn_threshold=round(low + 0.8 * swing, digits) if _resets_its_voltage(model) else level,
        syn_slope=round_number(40 / swing, 1),
        spans=tuple(round_number(x, 1) or 1.0 for x in spans.tolist()),
    )


def _start_from(model: FileModel, state: np.ndarray) -> tuple[float, ...]:
    """Its clock, and whatever else is none of the file's variables, starts anew."""
    names, (written,) = model.equations.rows[0], model.equations.start({})
    return tuple(
        round_number(x, 4) if name in model.system.slopes and name != CLOCK else own
        for name, x, own in zip(names, state.tolist(), written, strict=True)
    )


def _usual_offers(survey: Survey, currents: list[float | None]) -> Iterator[Survey]:
    # A rebound without spikes may rise only a little above rest.
    lower = [round_number(survey.low + share * (survey.high - survey.low), 2) for share in (0.25, 0.1)]
    thresholds = [survey.syn_threshold, *lower * (not survey.has_spikes)]
    for current, threshold, strength in product(currents, thresholds, _STRENGTHS):
        g, level = (
            round_number(strength * survey.conductance),
            survey.level if survey.has_spikes else threshold,
        )
        yield survey._replace(g=g, syn_threshold=threshold, level=level, pair_current=current)


def _further_offers(survey: Survey, current: float | None) -> Iterator[Survey]:
    """A weak synapse lets the loser fire too, and one that decays lets a brief spike act for longer."""
    decay = round_number(_DECAY_IN_CYCLES * survey.watch / _CYCLES_WATCHED, 1)
    for strengths, pair_decay in ((_WEAK_STRENGTHS, 0), (_STRENGTHS_WITH_DECAY, decay)):
        for strength in strengths:
            g = round_number(strength * survey.conductance)
            yield survey._replace(g=g, pair_current=current, pair_decay=pair_decay)


def _with_a_synapse(
    model: FileModel, survey: Survey, currents: list[float | None], has_a_rhythm: bool
) -> Survey:
    """The first setting at which a pair takes turns, or else the nearest to that."""
    model = made_from(model.recipe._replace(stem="?", survey=survey), is_kept=False)  # no file has this stem
    best, best_score = survey, 0

    def search(offers: Iterator[Survey], good_enough: int) -> bool:
        """Returns whether the pairs were quick enough to solve."""
        nonlocal best, best_score
        for tried in offers:
            if best_score >= good_enough:
                break
            wires: dict[str, Any] = {
                "g": tried.g,
                "syn_threshold": tried.syn_threshold,
                "v_active": tried.level,
            }
            pair = Scenario(model=model, **wires).replace(**model.numerics.noise_off, **half_center(tried))
            if not (solved := _solved(pair, _CALLS_FOR_A_TRIAL, np.inf)):
                return False
            if (score := _WORTH_SEEING.get(measure_rhythm(pair, solved[0]).regime, 0)) > best_score:
                best, best_score = tried, score
        return True

    if search(_usual_offers(survey, currents), max(_WORTH_SEEING.values())) and has_a_rhythm:
        search(_further_offers(survey, currents[-1]), _TAKES_TURNS)
    return best._replace(takes_turns=best_score >= _TAKES_TURNS)


def _moved_by_noise(model: FileModel, active: _Trace, mv: float, watch: float) -> tuple[_Trace, float]:
    """Where there is no rhythm without the file's noise: the run with it, if that swings more."""
    if active.after(0.25).repeats(_LEAST_SWING_MV * mv) or not is_noisy(Scenario(model=model)):
        return active, mv
    noisy = _trace(model, watch, _CALLS_FOR_ITS_OWN_RUN, **{WIENER_SCALE: 1.0})
    if not noisy or np.ptp(noisy.v) <= np.ptp(active.v):
        return active, mv
    return noisy, millivolt_in(float(noisy.v.min()), float(noisy.v.max()))


def surveyed(model: FileModel) -> Survey:
    """Where a file cannot be run at all, what its start suggests."""
    system, slow = model.system, model.equations.rows[0][model.equations.slow]
    # A file's own run may be too short to show a rhythm: XPPAUT's default is 20.
    rates = [
        (count, relaxation_rate(system, name))
        for count, name in ((20, slow), (2000, model.equations.rows[0][V]))
        if name in system.slopes
    ]
    watch = max(min([200 * system.total, *(count / rate for count, rate in rates if rate)]), system.total)
    if not (whole := _trace(model, watch, _CALLS_FOR_ITS_OWN_RUN)):
        return model.survey
    late, conductance = whole.after(0.25), _conductance(model, whole)
    mv = millivolt_in(float(whole.v.min()), float(whole.v.max()))
    least = _LEAST_SWING_MV * mv
    if model.has_own_synapses:
        active, mv = (late, mv) if late.repeats(least) else _moved_by_noise(model, whole, mv, watch)
        return _measured(model, active, mv, conductance, watch)

    per_mv, steady = mv * conductance * np.sign(model.equations.gain), Scenario(model=model).i1
    currents: list[float | None] = [None]
    if late.repeats(least):
        active, onsets = late, late.onsets
        longest = int(np.diff(onsets).argmax())
        partner = late.states[np.searchsorted(late.t, onsets[longest : longest + 2].mean()), 0]
    else:  # a rebound or a drive may show what it can do
        primed = _trace(model, watch / 4, i1=steady + _PRIMING_MV * per_mv) or whole
        partner = primed.states[-1, 0]
        rebound = _trace(model, watch / 2, initial=_start_from(model, partner)) or whole
        active = max(whole, rebound, key=lambda trace: trace.v.max())
        for current in (round_number(steady + each * per_mv) for each in _DRIVES_MV):
            if (driven := _trace(model, watch, i1=current)) and driven.after(0.25).repeats(2 * least):
                active, currents = driven.after(0.25), [None, current]
                break
        else:
            active, mv = _moved_by_noise(model, active, mv, watch)
    survey = _measured(model, active, mv, conductance, watch)._replace(partner=_start_from(model, partner))
    return _with_a_synapse(model, survey, currents, active.repeats(least))
