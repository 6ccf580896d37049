"""How a neuron answered the pulses that it was given."""

from itertools import groupby, pairwise
from typing import NamedTuple

import numpy as np

from hco_core.analysis.bursts import Train, find_groups, shortest_pause_ms, split_at
from hco_core.analysis.firing import partner_spikes_ms, train_of
from hco_core.model.definition import Scales
from hco_core.model.scenario import Scenario, injected_current, pulse_edges_ms, scales_of
from hco_core.solver.outcome import Outcome


class Answer(NamedTuple):
    """To one pulse, or to several that run together and push the same way."""

    neuron: int  # 1 or 2
    start_ms: float
    hyperpolarizing: bool
    was_firing: bool
    spikes_during: int
    spikes_after: int | None  # in the first burst; None if it is not let go before the next pulse or the end


def answers(scenario: Scenario, outcome: Outcome, index: int) -> list[Answer]:
    train, partner_ms = train_of(outcome, index), partner_spikes_ms(scenario, outcome, index)
    steady, scales = scenario.of_neuron(index).i_ext, scales_of(scenario, index)
    stretches = pairwise([0, *pulse_edges_ms(scenario), scenario.duration])
    pushes = [
        (sign, list(run))
        for sign, run in groupby(
            stretches, lambda ends: np.sign(injected_current(scenario, index, ends[0]) - steady)
        )
    ]
    found = []
    for (sign, run), following in zip(pushes, [*pushes[1:], None], strict=True):
        if not sign:
            continue
        start_ms, end_ms = run[0][0], run[-1][1]
        after = None
        if following and not following[0]:
            released = train.between(end_ms, following[1][-1][1])
            after = _first_burst(released, partner_ms, scales, scenario.burst_pause)
        before = train.between(start_ms - scales.recovery_ms, start_ms)
        during = train.between(start_ms, end_ms)
        found.append(
            Answer(index + 1, start_ms, sign < 0, len(before.times_ms) > 0, len(during.times_ms), after)
        )
    return found


def _first_burst(train: Train, partner_ms: np.ndarray, scales: Scales, stated_pause_ms: float) -> int:
    if stated_pause_ms and len(train.times_ms):
        return int(split_at(train.isis_ms > stated_pause_ms).sizes[0])
    pause_ms = shortest_pause_ms(train, partner_ms, scales) or np.inf
    return int(find_groups(train, partner_ms, pause_ms, scales).sizes[0])
