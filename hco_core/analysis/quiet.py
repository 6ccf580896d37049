"""A neuron that fires no spike: at rest or on its way there, swinging, or blocked."""

import numpy as np

from hco_core.analysis.activity import BLOCKED, REST, SUBTHRESHOLD, UNDETERMINED, Activity
from hco_core.analysis.stability import nearby_rest_mv
from hco_core.analysis.trends import Evidence
from hco_core.model.parameters import NeuronConstants
from hco_core.model.scenario import Scenario, equations_of, injected_current, inputs_to, model_of, scales_of
from hco_core.model.signals import is_noisy, noise_swing_mv
from hco_core.solver.layout import BLOCKS
from hco_core.solver.outcome import Outcome

FLAT_MV, _STILL_MV = 0.5, 0.01
_STEADY_SWING, _SAME_SWING = 0.03, 0.001  # relative
_MANY_KICKS = 25  # fewer may not yet have come at the phase that makes it fire
_DIED_AWAY = 0.1  # of the swing
_SHUT = 1e-9  # the share of a synapse that is open
_NEAR_SPIKING_MV, _SAME_PEAK_MV = 15.0, 0.1


def quiet_activity(
    scenario: Scenario, outcome: Outcome, index: int, blocks: slice, too_short: bool, kicks: int
) -> Activity:
    """Over these blocks of the run. `kicks` counts its partners' spikes in them."""
    ranges, mv = outcome.v_range[blocks, index], model_of(scenario).mv
    half, scales = len(ranges) // 2, scales_of(scenario)
    earlier, shown = ranges[: len(ranges) - half], ranges[half:]
    earlier_mv, swing_mv = np.ptp(earlier), np.ptp(shown)
    if is_noisy(scenario):
        regime = REST if swing_mv < FLAT_MV * mv + noise_swing_mv(scenario, index) else SUBTHRESHOLD
        regime = BLOCKED if shown.min() > scales.plateau_mv else regime
        return Activity(regime, Evidence.STATIONARY, float(shown.min()), float(shown.max()))
    if swing_mv < FLAT_MV * mv:
        regime, settled = REST, swing_mv < _STILL_MV * mv or swing_mv < 0.9 * earlier_mv or kicks > 0
    elif not kicks and swing_mv < 0.9 * earlier_mv and _nears_rest(scenario, outcome, index, blocks):
        regime, settled, shown = REST, swing_mv < 0.5 * earlier_mv, ranges[-1]
    elif too_short:
        regime, settled = UNDETERMINED, False
    else:
        regime, settled = SUBTHRESHOLD, abs(swing_mv - earlier_mv) < _STEADY_SWING * earlier_mv
        if (
            shown.max() > min(scales.plateau_mv, scales.threshold_mv) - _NEAR_SPIKING_MV * mv
        ):  # a little higher, and it fires
            settled &= abs(shown.max() - earlier.max()) < _SAME_PEAK_MV * mv and not 0 < kicks < _MANY_KICKS
    if regime != UNDETERMINED and shown.min() > scales.plateau_mv:
        regime = BLOCKED
    repeats = regime == REST or abs(swing_mv - earlier_mv) <= _SAME_SWING * earlier_mv
    evidence = Evidence.CHANGING if not settled else Evidence.REPEATING if repeats else Evidence.STATIONARY
    return Activity(regime, evidence, float(shown.min()), float(shown.max()))


def _nears_rest(scenario: Scenario, outcome: Outcome, index: int, blocks: slice) -> bool:
    """A swing that shrinks may end on a smaller cycle. It ends at rest if there is a stable one to end at."""
    ranges = outcome.v_range[blocks, index]
    if model_of(scenario).is_from_a_file:  # which may have no equilibrium to find, as with a timer in it
        swings, moves = np.ptp(ranges, axis=1), abs(np.diff(ranges.mean(axis=1)))
        return bool(swings[-1] < _DIED_AWAY * swings[0] or (moves > swings[1:] / 2).all())
    current = injected_current(scenario, index, (blocks.stop - 0.5) * scenario.duration / BLOCKS)
    constants = NeuronConstants(**vars(scenario.of_neuron(index)) | {"i_ext": current})
    equations = equations_of(scenario)
    state = np.reshape(outcome.final_state, (-1, equations.size))
    inputs = inputs_to(scenario, index, state)  # with the other neurons held still
    for g, e_mv in (
        *((g * opening, e) for g, e, opening in inputs.synapses if opening > _SHUT),
        *inputs.gaps,
    ):
        vars(constants).update(equations.model.with_conductance(constants, g, e_mv))
    rest_mv = nearby_rest_mv(equations, state[index], constants)
    return rest_mv is not None and abs(rest_mv - ranges[-1].mean()) < np.ptp(ranges) / 2
