"""The fast–slow dissection of one neuron of a run, and what it says in words.

Its attributes call the slow variable `h_t`, whatever the model.
"""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from hco_core.analysis.activity import BURSTING, OSCILLATING, TONIC, UNDETERMINED
from hco_core.analysis.circuit_wording import with_names
from hco_core.analysis.naming import measure_rhythm
from hco_core.analysis.pattern import in_words
from hco_core.base.displayable import Displayable
from hco_core.base.errors import NotApplicable
from hco_core.mechanisms.fast_subsystem import Held, SlowRange, fast_subsystem
from hco_core.model.definition import Model
from hco_core.model.parameters import CONDUCTANCE
from hco_core.model.scenario import (
    Scenario,
    circuit_of,
    equations_of,
    model_of_neuron,
    number_of_cell,
    paced_ms,
    scales_of,
    wiring_of,
)
from hco_core.model.signals import unforced
from hco_core.model.units import digits_text
from hco_core.runs.cycle import burst_spikes_ms
from hco_core.runs.run import Run, synapses_into
from hco_core.solver.lanes import Checkpoint
from hco_core.solver.single import integrate
from hco_core.sweeps.engine import NOT_COMPUTED, Engine
from hco_core.sweeps.probes import lone_neuron

_CYCLES, _LEAST_MS, _LONGEST_MS = 3, 300.0, 4000.0
_SPACING_MS, _MOST_SAMPLES = 0.1, 20_000
_ROUND_OFF, _LEAST_MARGIN = 1e-6, 0.02
_LEAST_HELD = 1e-6  # mS/cm²


class FastBifurcation(NamedTuple):
    kind: str  # "fold" or "hopf"
    h_t: float
    v_mv: float


class SpikingEnd(NamedTuple):
    kind: str  # "saddle-node on the cycle", "Hopf point" or "sudden end"
    h_t: float


@dataclass(frozen=True, eq=False, repr=False)
class FastSubsystem:
    """Equilibria in order of V, and spiking in order of the slow variable. NaN stands for none."""

    g_syn: float  # the steady synaptic conductance that it is under, in mS/cm²
    e_syn_mv: float
    h_t: np.ndarray
    v_mv: np.ndarray
    growth_per_ms: np.ndarray
    bifurcations: tuple[FastBifurcation, ...]
    spiking_h_t: np.ndarray
    spiking_v_min_mv: np.ndarray
    spiking_v_max_mv: np.ndarray
    spiking_ends: tuple[SpikingEnd, ...]
    symbol: str  # of the slow variable
    slow_range: SlowRange  # its values that were looked at

    @property
    def stable(self) -> np.ndarray:
        return self.growth_per_ms < 0

    @property
    def rest_ends_h_t(self) -> float | None:
        """Where the rest at the lowest slow variable is lost: infinite if never, None if there is none."""
        first = np.flatnonzero(self.h_t > self.slow_range.low)[:1]
        if not (len(first) and self.stable[first[0]]):
            return None
        leaves_mv = self.v_mv[first[0] + np.argmin(self.h_t[first[0] :] <= self.slow_range.high)]
        return next((point.h_t for point in self.bifurcations if point.v_mv < leaves_mv), np.inf)

    @property
    def spikes_from_h_t(self) -> float | None:
        spiking = self.spiking_h_t[np.isfinite(self.spiking_v_min_mv)]
        if not len(spiking):
            return None
        return self.spiking_ends[0].h_t if spiking[0] and self.spiking_ends else float(spiking[0])

    def __repr__(self) -> str:
        found = "".join(f", {kind} at {self.symbol} = {h_t:.4g}" for kind, h_t, _ in self.bifurcations)
        return f"<FastSubsystem under {self.g_syn:.3g} {CONDUCTANCE}{found}>"


@dataclass(frozen=True, eq=False, repr=False)
class Dissection(Displayable):
    """`h_t` and `v_mv` are the neuron's real path: its last cycles, or all of the run if it falls silent."""

    scenario: Scenario
    cell: int
    regime: str
    free: FastSubsystem
    inhibited: FastSubsystem | None
    h_t: np.ndarray
    v_mv: np.ndarray

    @property
    def bifurcations(self) -> tuple[FastBifurcation, ...]:
        return self.free.bifurcations

    @property
    def model(self) -> Model:
        """That of the neuron."""
        return model_of_neuron(self.scenario, self.cell - 1)

    def nullcline(self, v_mv: np.ndarray) -> np.ndarray:
        """The steady value of the slow variable at each V."""
        steady = self.model.steady_state(v_mv, self.scenario.of_neuron(self.cell - 1))
        return steady[equations_of(self.scenario, self.cell - 1).slow]

    @property
    def summary(self) -> str:
        if not self.model.roles.slow_conductance:
            remarks = self._of_any_cell()
        elif self.model.has_spikes:
            remarks = [self._structure(), self._under_input(), self._path()]
        else:
            remarks = self._without_spikes()
        if wiring_of(self.scenario).gaps[self.cell - 1]:
            remarks.append("The branches leave out its gap junctions.")
        return with_names(" ".join(filter(None, remarks)), circuit_of(self.scenario).names)

    def _of_any_cell(self) -> list[str]:
        """Its slow variable may as well end a burst as begin one, so no story is told."""
        symbol, spikes = self.free.symbol, np.isfinite(self.free.spiking_v_min_mv)
        spiking = self.free.spiking_h_t[spikes]
        points = (
            in_words(
                f"a {'Hopf point' if x.kind == 'hopf' else x.kind} at {digits_text(x.h_t, 3)}"
                for x in self.bifurcations
            )
            if self.bifurcations
            else "no fold or Hopf point from {:g} to {:g}".format(*self.free.slow_range)
        )
        remarks = [f"With {symbol} frozen, neuron {self.cell} has {points}."]
        if len(spiking):  # it may go on beyond the values that were tried
            start = digits_text(spiking.min(), 3) + (" or less" if spikes[0] else "")
            stop = digits_text(spiking.max(), 3) + (" or more" if spikes[-1] else "")
            remarks.append(f"It can spike from {start} to {stop}.")
        low, high = digits_text(self.h_t.min(), 3), digits_text(self.h_t.max(), 3)
        return [*remarks, f"In the run, {symbol} goes from {low} to {high}."]

    def _without_spikes(self) -> list[str]:
        def levels(subsystem: FastSubsystem) -> str:
            folds = sorted(point.h_t for point in subsystem.bifurcations)
            if not folds:
                return "has one steady voltage at each value"
            where = " and ".join(digits_text(fold, 3) for fold in folds)
            return f"can be silent or active, and jumps where {symbol} passes {where}"

        symbol = self.free.symbol
        remarks = [f"With {symbol} frozen, neuron {self.cell} {levels(self.free)}."]
        if self.inhibited:
            remarks.append(f"Under its mean {input_name(self)}, it {levels(self.inhibited)}.")
        if self.regime == OSCILLATING:
            low, high = digits_text(self.h_t.min(), 2), digits_text(self.h_t.max(), 2)
            return [*remarks, f"In the run, {symbol} swings from {low} to {high}."]
        return [*remarks, self._path()]

    def _structure(self) -> str:
        rest, spiking = self.free.rest_ends_h_t, self.free.spikes_from_h_t
        frozen = f"With {self.free.symbol} frozen, neuron {self.cell}"
        if rest == spiking and rest:
            return f"{frozen} rests below {rest:.3g} and spikes above it."
        rests = [] if rest is None else ["always can rest" if rest > 1 else f"can rest up to {rest:.3g}"]
        spikes = "never spikes"
        if spiking is not None:
            spikes = f"can spike above {spiking:.3g}" if spiking else "spikes even at 0"
        return f"{frozen} {' and '.join([*rests, spikes])}."

    def _under_input(self) -> str:
        if not self.inhibited:
            return ""
        rest, kind = self.inhibited.rest_ends_h_t, input_name(self)
        effect = "it still cannot rest"
        if rest is not None:
            effect = "it always can rest" if rest > 1 else f"rest lasts up to {rest:.3g}"
        return f"Under its mean {kind}, {effect}."

    def _path(self) -> str:
        low, high = self.h_t.min(), self.h_t.max()
        symbol = self.free.symbol
        if self.regime == UNDETERMINED:
            return "This run is too short to tell its rhythm."
        if self.regime == TONIC:
            return f"It spikes on and on, with {symbol} below {high:.2g}."
        rest, spiking = self.free.rest_ends_h_t, self.free.spikes_from_h_t
        if self.regime != BURSTING:
            if (
                spiking is not None
                and high > max(spiking, rest or 0)
                and self.v_mv.max() > scales_of(self.scenario, self.cell - 1).threshold_mv
            ):
                return (
                    f"Here {symbol} reaches {high:.2g} and is spent on spikes, but none last ({self.regime})."
                )
            return f"In the end it does not fire ({self.regime}), with {symbol} at {self.h_t[-1]:.2g}."
        held = self.inhibited.rest_ends_h_t if self.inhibited else None
        if held is not None and (rest or 0) < high <= held:
            story = f"So it climbs that branch to {high:.2g}, and is released onto the spiking one"
        elif rest is not None and high > rest:
            story = (
                f"So {symbol} fills along the resting branch and past its end, to {high:.2g}, and it bursts"
            )
        else:
            story = f"In the run, {symbol} fills to {high:.2g}, and it bursts"
        return f"{story} until {symbol} has drained, to {low:.2g}."

    def __repr__(self) -> str:
        return f"<Dissection. {self.summary}>"


def input_name(found: Dissection) -> str:
    excites = found.inhibited and found.inhibited.e_syn_mv > found.model.excites_above_mv
    return "excitation" if excites else "inhibition"


def _active(run: Run, source: int) -> np.ndarray:
    """For each sample, whether this neuron is in a burst or an active phase. A tonic one always is."""
    if not model_of_neuron(run.scenario, source).has_spikes:
        return run.v[source] > scales_of(run.scenario, source).threshold_mv
    activity, spikes_ms = run.rhythm.neurons[source], run.spikes[source]
    if activity.regime != BURSTING:
        return np.full(len(run.t), activity.regime == TONIC)
    active, interval_ms = np.zeros(len(run.t), bool), np.median(activity.isis_ms)
    for onset_ms, next_ms in zip(activity.onsets_ms, [*activity.onsets_ms[1:], np.inf], strict=True):
        if next_ms > run.t[0]:
            end_ms = burst_spikes_ms(spikes_ms, onset_ms, next_ms)[-1] + interval_ms
            active |= (run.t >= onset_ms) & (run.t < end_ms)
    return active


def _mean_input(run: Run, index: int) -> Held:
    """Over the time in which any neuron with a synapse onto this one is active."""
    synapses = synapses_into(run, index)
    active = np.any([np.zeros(len(run.t), bool), *(_active(run, source) for source, *_ in synapses)], axis=0)
    if not (active_ms := np.trapezoid(active * 1.0, run.t)):
        return Held()
    means = [g * np.trapezoid(active * opening, run.t) / active_ms for _, g, _, opening in synapses]
    if sum(means) < _LEAST_HELD:
        return Held()
    return Held(
        float(f"{sum(means):.4g}"), round(float(np.average([e for _, _, e, _ in synapses], weights=means)), 2)
    )


def _range_for(slow: np.ndarray) -> SlowRange:
    """From 0 to 1 if the path stays in there. Otherwise its own range, and as much again on each side."""
    low, high = float(slow.min()), float(slow.max())
    if low >= -_ROUND_OFF and high <= 1 + _ROUND_OFF:
        return SlowRange()
    margin = max(high - low, _LEAST_MARGIN * max(abs(low), abs(high)))
    decimals = 1 - math.floor(math.log10(margin))
    return SlowRange(round(low - margin, decimals), round(high + margin, decimals))


def late_path(scenario: Scenario, index: int, checkpoint: Checkpoint) -> dict[str, Any]:
    """Every step is needed for the mean of a synapse, which is open for a fraction of each spike."""
    spacing_ms = max(scenario.duration / _MOST_SAMPLES, min(_SPACING_MS, paced_ms(scenario, 1)))
    least_ms, longest_ms = paced_ms(scenario, _LEAST_MS), paced_ms(scenario, _LONGEST_MS)
    late_ms = max(scenario.duration - longest_ms, 0)
    outcome, samples = integrate(scenario, ((0, spacing_ms), (late_ms, 0)), checkpoint=checkpoint)
    rhythm = measure_rhythm(scenario, outcome)
    shown_ms = np.clip(_CYCLES * (rhythm.period_ms or longest_ms), least_ms, longest_ms)
    from_ms = max(scenario.duration - shown_ms, rhythm.transient_ms)
    late = Run(scenario, outcome, samples[min(np.searchsorted(samples[:, 0], from_ms), len(samples) - 2) :])
    shown = late if rhythm.period_ms else Run(scenario, outcome, samples)
    path = np.array([shown.slow[index], shown.v[index]])
    width = path[0].max() if _range_for(path[0]) == SlowRange() else np.ptp(path[0])
    travelled = np.cumsum(
        abs(
            np.diff(
                path / [[width + 1e-9], [130 * model_of_neuron(scenario, index).units.millivolt]], prepend=-1
            )
        ).sum(axis=0)
    )
    kept = np.diff(np.floor(travelled / 0.01), prepend=-1) > 0  # a point for each hundredth of the picture
    kept[1:-1] |= (np.diff(path)[:, 1:] * np.diff(path)[:, :-1] < 0).any(axis=0)
    kept[-1] = True
    return {"path": path[:, kept], "held": _mean_input(late, index), "regime": rhythm.neurons[index].regime}


def _subsystem(symbol: str, span: SlowRange, held: Held, found: dict[str, Any]) -> FastSubsystem:
    (h_t, v_mv, growth), (spiking_h_t, low_mv, high_mv) = found["equilibria"], found["spiking"]
    special = tuple(FastBifurcation(*each) for each in found["bifurcations"])
    ends = tuple(SpikingEnd(*each) for each in found["ends"])
    return FastSubsystem(
        held.g, held.e_mv, h_t, v_mv, growth, special, spiking_h_t, low_mv, high_mv, ends, symbol, span
    )


def compute_dissection(scenario: Scenario, cell: int | str, engine: Engine) -> Dissection:
    scenario, cell = unforced(scenario), number_of_cell(scenario, cell)
    lone, model = lone_neuron(scenario, cell - 1), model_of_neuron(scenario, cell - 1)
    model.check_fit_for("a slow variable")
    model.check_fit_for("equilibria")
    if (conductance := model.roles.slow_conductance) and not lone.parameters[conductance]:
        without = f"with {model.parameters[conductance].symbol} = 0"
        raise NotApplicable(
            f"{without}, {model.slow_symbol} has no effect on V, so there is nothing to draw against it"
        )
    run = engine.call(late_path, scenario, cell - 1)
    span = _range_for(run["path"][0])
    inputs = list(dict.fromkeys([Held(), Held(*run["held"])]))
    found = dict(engine.each(fast_subsystem, [(lone, held, span) for held in inputs]))
    if len(found) < len(inputs):
        raise NotApplicable(NOT_COMPUTED)
    free, *inhibited = (
        _subsystem(model.slow_symbol, span, held, found[place]) for place, held in enumerate(inputs)
    )
    return Dissection(scenario, cell, run["regime"], free, inhibited[0] if inhibited else None, *run["path"])
