"""Each neuron's activity. Whether a group of spikes is a burst depends on its partners too."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from hco_core.analysis.active_phases import phase_ends_ms
from hco_core.analysis.activity import BURSTING, OSCILLATING, TONIC, UNDETERMINED, Activity
from hco_core.analysis.bursts import (
    Groups,
    Train,
    find_groups,
    shortest_pause_ms,
    split_at,
    stand_apart,
    with_own_plateaus,
    without_strays,
)
from hco_core.analysis.quiet import quiet_activity
from hco_core.analysis.trends import PERIOD_WITHIN, Evidence, steadiness, steps
from hco_core.analysis.window import Window
from hco_core.model.scenario import Scenario, model_of_neuron, scales_of, wiring_of
from hco_core.model.signals import is_noisy
from hco_core.solver.layout import BLOCKS
from hco_core.solver.outcome import Outcome

LEAST_CYCLES, _LEAST_FOR_JITTER = 2, 3
_SLOW_PROCESS_IN_TIME_CONSTANTS = 4.0
_ANSWERED_SHARE = 0.85  # a spiker that stops for fewer of its partner's bursts is still a spiker
_LONGER_THAN_INSIDE = 1.2
_SEVERAL_SPIKES = 1.9  # in the mean group: two, with the odd single spike allowed
_SOME_SPIKES = 1.3  # the same where only the intervals tell bursts, so that a third may be doublets
_PAUSE_IN_CYCLES = 2.5


class _Grouping(NamedTuple):
    groups: Groups
    in_window: int  # how many
    may_be_bursts: bool  # on a wave, or several spikes close together
    on_wave: bool  # each group rides a slow wave of its own


class Cycles(NamedTuple):
    onsets_ms: np.ndarray
    sizes: np.ndarray  # the spikes in each


def train_of(outcome: Outcome, index: int) -> Train:
    return Train(outcome.spikes[index], outcome.troughs[index], outcome.spike_slow[index][:, index])


def merged_ms(trains: list[np.ndarray]) -> np.ndarray:
    return trains[0] if len(trains) == 1 else np.sort(np.concatenate([np.empty(0), *trains]))


def partner_spikes_ms(scenario: Scenario, outcome: Outcome, index: int) -> np.ndarray:
    """Of all the neurons that act on this one, as one train."""
    return merged_ms([outcome.spikes[source] for source in wiring_of(scenario).sources(index)])


def measure_activities(scenario: Scenario, outcome: Outcome, window: Window) -> tuple[Activity, ...]:
    bursts = _bursts(scenario, outcome, window)
    return tuple(_activity(scenario, outcome, index, window, own) for index, own in enumerate(bursts))


def cycles_throughout(scenario: Scenario, outcome: Outcome) -> list[Cycles]:
    """Of each neuron from t = 0. Bursts are told after the transient, while the neurons still fire."""
    last_ms = max(times_ms.max(initial=0) for times_ms in outcome.spikes)
    firing = Window(last_ms / 3, scenario.duration, slice(0, BLOCKS), None)
    return [
        Cycles(times_ms[own.groups.firsts], own.groups.sizes)
        if own
        else Cycles(times_ms, np.ones(len(times_ms), int))
        for times_ms, own in zip(outcome.spikes, _bursts(scenario, outcome, firing), strict=True)
    ]


def _bursts(scenario: Scenario, outcome: Outcome, window: Window) -> list[_Grouping | None]:
    """Groups are bursts if slow waves carry them, or if a partner answers with groups of its own."""
    groupings = [_grouping(scenario, outcome, index, window) for index in range(scenario.neurons)]

    def are_bursts(index: int, own: _Grouping) -> bool:
        return own.on_wave or any(
            other and wiring_of(scenario).are_wired(index, partner) and _take_turns(own, other)
            for partner, other in enumerate(groupings)
        )

    return [own if own and are_bursts(index, own) else None for index, own in enumerate(groupings)]


def _take_turns(first: _Grouping, second: _Grouping) -> bool:
    fewer, more = sorted((first.in_window, second.in_window))
    return first.may_be_bursts and second.may_be_bursts and fewer + 1 >= _ANSWERED_SHARE * more


def rides_a_wave(scenario: Scenario, index: int, slow: np.ndarray) -> bool:
    """Whether spikes at these values of the slow variable are carried by a slow current."""
    return model_of_neuron(scenario, index).carries_a_burst(float(slow.mean()), scenario.of_neuron(index))


def _grouping(scenario: Scenario, outcome: Outcome, index: int, window: Window) -> _Grouping | None:
    if not model_of_neuron(scenario, index).has_spikes:
        return None
    train, partner_ms = train_of(outcome, index), partner_spikes_ms(scenario, outcome, index)
    if scenario.burst_pause:
        return _stated_grouping(train.between(0, window.end_ms), window, scenario.burst_pause)
    scales = scales_of(scenario, index)
    pause_ms = shortest_pause_ms(train.between(window.start_ms, window.end_ms), partner_ms, scales)
    if pause_ms is None:
        return None
    scales = with_own_plateaus(train.between(window.start_ms, window.end_ms), pause_ms, scales)
    train = train.between(0, window.end_ms)
    groups = find_groups(train, partner_ms, pause_ms, scales)
    groups = without_strays(groups, train, partner_ms, window.start_ms, scales)
    late = groups.where(train.times_ms[groups.firsts] >= window.start_ms)
    if len(late.firsts) < 2:  # too few to count, but they may well be bursts
        on_wave = rides_a_wave(scenario, index, train.slow[groups.firsts[-1:]])
        return _Grouping(groups, len(late.firsts), True, on_wave)
    several = late.sizes[:-1].mean() >= (_SOME_SPIKES if scales.has_no_known_pause else _SEVERAL_SPIKES)
    slow = steps(train.times_ms[late.firsts]).mean() > scales.slow_ms
    on_wave = (several or slow) and rides_a_wave(scenario, index, train.slow[late.firsts])
    may_be_bursts = bool(on_wave or (several and stand_apart(late, train)))
    return _Grouping(
        groups, len(late.firsts), may_be_bursts, may_be_bursts if scales.has_no_known_pause else bool(on_wave)
    )


def _stated_grouping(train: Train, window: Window, pause_ms: float) -> _Grouping | None:
    """By the user's own pause. There are bursts if the window has both longer and shorter intervals."""
    is_pause = train.between(window.start_ms, window.end_ms).isis_ms > pause_ms
    if is_pause.all() or not is_pause.any():
        return None
    groups = split_at(train.isis_ms > pause_ms)
    return _Grouping(groups, int(is_pause.sum()), True, True)


def _slows_down(cycles_ms: np.ndarray) -> bool:
    """As the spikes of one burst do: each interval is longer than the last, by more than 2% in all."""
    return len(cycles_ms) > 3 and bool((steps(cycles_ms) > 0).all() and cycles_ms[-1] > 1.02 * cycles_ms[0])


def with_cycles(
    unknown: Activity, onsets_ms: np.ndarray, window: Window, fills_window: bool, noisy: bool
) -> tuple[Activity, float, np.ndarray]:
    """The activity with these onsets and their period. Then that period, and the cycles that will last."""
    late_ms = onsets_ms[onsets_ms >= window.start_ms]
    cycles_ms = steps(late_ms)
    evidence, lasting_ms = steadiness(cycles_ms, PERIOD_WITHIN * cycles_ms.mean(), noisy)
    # Cycles that still change may be part of a slow beat, which the last one alone would misstate.
    period_ms = float((cycles_ms if evidence == Evidence.CHANGING else lasting_ms).mean())
    # The first spikes of a new burst can be as regular as a tonic train.
    pause_ends_ms = late_ms[1:][cycles_ms > _PAUSE_IN_CYCLES * lasting_ms.max()]
    has_just_resumed = (pause_ends_ms > window.end_ms - window.length_ms / 3).any()
    evidence = evidence if fills_window and not has_just_resumed else Evidence.CHANGING
    activity = replace(unknown, evidence=evidence, period_ms=period_ms, onsets_ms=onsets_ms)
    if noisy and len(cycles_ms) >= _LEAST_FOR_JITTER:
        activity = replace(activity, period_cv=float(cycles_ms.std(ddof=1) / period_ms))
    return activity, period_ms, lasting_ms


def _activity(
    scenario: Scenario, outcome: Outcome, index: int, window: Window, bursts: _Grouping | None
) -> Activity:
    train = train_of(outcome, index).between(0, window.end_ms)
    late = train.between(window.start_ms, window.end_ms)
    scales = scales_of(scenario, index)
    block_ms, slow_ms = scenario.duration / BLOCKS, _SLOW_PROCESS_IN_TIME_CONSTANTS * scales.slow_ms
    too_short = window.length_ms < slow_ms
    partner_ms = partner_spikes_ms(scenario, outcome, index)
    partner_ms = partner_ms[partner_ms < window.end_ms]
    if not len(late.times_ms):
        kicks = int((partner_ms >= window.start_ms).sum())
        return quiet_activity(scenario, outcome, index, window.blocks, too_short, kicks)

    isis_ms, silence_ms = late.isis_ms, window.end_ms - late.times_ms[-1]
    # When a rhythm dies, the neuron that had the last word has stopped as surely as its partner.
    longest_ms = max(silence_ms, window.end_ms - partner_ms[-1] if len(partner_ms) else 0)
    if silence_ms > max(2 * train.isis_ms.max(initial=0), slow_ms) and longest_ms > 2 * block_ms:
        tail = slice(window.blocks.stop - max(int(silence_ms / block_ms / 2), 2), window.blocks.stop)
        kicks = int((partner_ms >= tail.start * block_ms).sum())
        quiet = quiet_activity(scenario, outcome, index, tail, not kicks, kicks)
        return replace(quiet, evidence=Evidence.CHANGING, isis_ms=isis_ms)

    ranges = outcome.v_range[window.blocks, index]
    v_range_mv = float(ranges.min()), float(ranges.max())
    unknown = Activity(UNDETERMINED, Evidence.CHANGING, *v_range_mv, isis_ms=isis_ms)
    every = np.arange(len(train.times_ms))
    groups = bursts.groups if bursts else Groups(every, every)
    onsets_ms = train.times_ms[groups.firsts]
    kept = onsets_ms >= window.start_ms
    cycles_ms = steps(onsets_ms[kept])
    if len(cycles_ms) < LEAST_CYCLES:
        return unknown
    fills_window = max(late.times_ms[0] - window.start_ms, silence_ms) < 1.5 * isis_ms.max()
    activity, period_ms, lasting_ms = with_cycles(
        unknown, onsets_ms, window, fills_window, is_noisy(scenario)
    )
    evidence = activity.evidence
    if not model_of_neuron(scenario, index).has_spikes:
        count = len(cycles_ms if evidence == Evidence.CHANGING else lasting_ms)
        silent_ms = outcome.silences[index][: len(onsets_ms)][-count:].mean()
        duty_cycle, active_ms = float(1 - silent_ms / period_ms), float(period_ms - silent_ms)
        ends_ms = phase_ends_ms(onsets_ms, outcome.silences[index])
        return replace(
            activity, regime=OSCILLATING, duty_cycle=duty_cycle, active_ms=active_ms, ends_ms=ends_ms
        )
    if bursts is None:
        may_be_one_burst = (too_short or not fills_window or _slows_down(cycles_ms)) and rides_a_wave(
            scenario, index, late.slow
        )
        return unknown if may_be_one_burst else replace(activity, regime=TONIC, ends_ms=onsets_ms)
    # Otherwise the end of the window may have cut the last burst, or the plateau that opens it.
    plateau_ms = isis_ms[late.troughs_mv[1:] > scales.plateau_mv].max(initial=0)
    recovery_ms = scales.recovery_ms
    if scales.has_no_known_pause:  # so it must at least outlast the intervals inside bursts
        inside_ms = np.concatenate(
            [train.isis_ms[slice(*ends)] for ends in zip(*groups.where(kept), strict=True)]
        )
        recovery_ms = max(recovery_ms, _LONGER_THAN_INSIDE * inside_ms.max(initial=0))
    ends_ms = train.times_ms[groups.lasts]
    last_is_whole = window.end_ms - ends_ms[-1] > (scenario.burst_pause or plateau_ms + recovery_ms)
    kept[-1] &= last_is_whole
    lengths_ms = (ends_ms - onsets_ms)[kept]
    if evidence == Evidence.REPEATING:
        lengths_ms = lengths_ms[-len(lasting_ms) :]
    return replace(
        activity,
        regime=BURSTING,
        duty_cycle=float(lengths_ms.mean() / period_ms),
        spikes_per_burst=groups.sizes[kept],
        active_ms=float(lengths_ms.mean()),
        ends_ms=ends_ms if last_is_whole else ends_ms[:-1],
    )
