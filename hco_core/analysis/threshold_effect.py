"""Whether a turn ends intrinsically or synaptically, after Skinner, Kopell and Marder (1994).

In the intrinsic kind a neuron reaches the end of its own branch and jumps, so the synaptic threshold hardly
matters. In the synaptic kind it drifts through that threshold, so the period depends strongly on it.
"""

import math
from functools import partial
from typing import Any

import numpy as np

from hco_core.analysis.naming import measure_rhythm
from hco_core.model.scenario import Scenario, model_of, synapses_of
from hco_core.model.synapse_parameters import kind_of, synapse_values
from hco_core.solver.lanes import Checkpoint, side_by_side
from hco_core.solver.outcome import record_outcome

INTRINSIC, SYNAPTIC, MIXED = "intrinsic", "synaptic", "mixed"
# The sensitivity is the relative change of the period, over the threshold's move as a share of V's swing.
HARDLY, STRONGLY = 0.3, 0.6
_MOVE = 0.02  # of the swing, to each side
_PERIODS_WATCHED = 24


def _with_threshold(scenario: Scenario, level_mv: float, duration_ms: float) -> Scenario:
    """A synapse that has a threshold of its own on the voltage moves it by as much."""
    changes: dict[str, Any] = {}
    for number, synapse in enumerate(synapses_of(scenario), 1):
        kind, own_mv = kind_of(synapse), synapse_values(synapse, vars(scenario))["syn_threshold"]
        if "syn_threshold" in {**(kind.defaults if kind else {}), **synapse.parameters} and not synapse.reads:
            changes[f"syn{number}.syn_threshold"] = own_mv + level_mv - scenario.syn_threshold
    return scenario.replace(syn_threshold=level_mv, duration=duration_ms, **changes)


def kind_of_ending(
    onward: Scenario, period_ms: float, swing_mv: float, checkpoint: Checkpoint
) -> dict[str, Any]:
    """Of a circuit that starts past its transient. The sensitivity is None if either move ends its turns."""
    model = model_of(onward)
    limits = model.parameters["syn_threshold"]
    moves_mv = _MOVE * swing_mv * np.array([0, -1, 1])
    levels_mv = np.clip(onward.syn_threshold + moves_mv, limits.low, limits.high)
    duration_ms = float(np.clip(_PERIODS_WATCHED * period_ms, model.duration.low, model.duration.high))
    moved = [_with_threshold(onward, level, duration_ms) for level in levels_mv.tolist()]
    outcomes = side_by_side(moved, [partial(record_outcome, scenario=each) for each in moved], checkpoint)
    plain, *rhythms = map(measure_rhythm, moved, outcomes)
    period_ms = plain.period_ms or period_ms  # measured as the other two are
    sides = [
        abs(math.log(rhythm.period_ms / period_ms)) * swing_mv / abs(move_mv)
        for move_mv, rhythm in zip((levels_mv[1:] - onward.syn_threshold).tolist(), rhythms, strict=True)
        if move_mv and rhythm.locking == (1, 1) and rhythm.period_ms
    ]
    if not sides:
        return {"kind": SYNAPTIC, "threshold_sensitivity": None}
    sensitivity = sum(sides) / len(sides)
    kind = INTRINSIC if sensitivity < HARDLY else SYNAPTIC if sensitivity > STRONGLY else MIXED
    return {"kind": kind, "threshold_sensitivity": sensitivity}
