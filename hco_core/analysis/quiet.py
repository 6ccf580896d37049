"""A neuron that fires no spike: at rest or on its way there, swinging, or blocked."""

import numpy as np

from hco_core.analysis.activity import BLOCKED, REST, SUBTHRESHOLD, UNDETERMINED, Activity
from hco_core.analysis.stability import nearby_rest_mv
from hco_core.analysis.trends import PERIOD_WITHIN, Evidence, steadiness, steps
from hco_core.model.parameters import NeuronConstants
from hco_core.model.scenario import (
    Scenario,
    circuit_of,
    equations_of,
    injected_current,
    model_of_neuron,
    paced_ms,
    scales_of,
)
from hco_core.model.signals import is_forced, is_noisy, noise_swing_mv
from hco_core.model.slopes import inputs_to, slopes_of_cell
from hco_core.model.state import V
from hco_core.solver.layout import BLOCKS
from hco_core.solver.outcome import FLAT_MV, Outcome

_STILL_MV = 0.01
_STEADY_SWING, _SAME_SWING = 0.03, 0.001  # relative
_MANY_KICKS = 25  # fewer may not yet have come at the phase that makes it fire
_DIED_AWAY = 0.1  # of the swing
_NUDGE = 1e-6  # of each variable, for its derivatives
_USUAL_RUN_MS = 4000.0
_SHARES_AHEAD = np.array([0.01, 0.1, 0.3, 1])  # of the time over which V must stay
_SHUT = 1e-9  # the share of a synapse that is open
_NEAR_SPIKING_MV, _SAME_PEAK_MV = 15.0, 0.1


def quiet_activity(
    scenario: Scenario, outcome: Outcome, index: int, blocks: slice, too_short: bool, kicks: int
) -> Activity:
    """Over these blocks of the run. `kicks` counts its partners' spikes in them."""
    ranges, mv = outcome.v_range[blocks, index], model_of_neuron(scenario, index).units.millivolt
    half, scales = len(ranges) // 2, scales_of(scenario, index)
    earlier, shown = ranges[: len(ranges) - half], ranges[half:]
    earlier_mv, swing_mv = np.ptp(earlier), np.ptp(shown)
    if is_noisy(scenario):
        regime = REST if swing_mv < FLAT_MV * mv + noise_swing_mv(scenario, index) else SUBTHRESHOLD
        regime = BLOCKED if shown.min() > scales.plateau_mv else regime
        return Activity(regime, Evidence.STATIONARY, float(shown.min()), float(shown.max()))
    period_ms = None
    if swing_mv < FLAT_MV * mv and not kicks and _will_move_on(scenario, outcome, index, blocks):
        regime, settled = UNDETERMINED, False
    elif swing_mv < FLAT_MV * mv:
        regime, settled = REST, swing_mv < _STILL_MV * mv or swing_mv < 0.9 * earlier_mv or kicks > 0
        shown = shown if kicks or is_forced(scenario) else ranges[-1]
    elif not kicks and swing_mv < 0.9 * earlier_mv and _nears_rest(scenario, outcome, index, blocks):
        regime, settled, shown = REST, swing_mv < 0.5 * earlier_mv, ranges[-1]
    elif too_short or not (
        (period_ms := _period_ms(scenario, outcome, index, blocks)) or kicks or _swings(shown)
    ):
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
    return Activity(regime, evidence, float(shown.min()), float(shown.max()), period_ms)


def _period_ms(scenario: Scenario, outcome: Outcome, index: int, blocks: slice) -> float | None:
    """Of a swing that has been timed. With several peaks, it may pass its middle more than once a period."""
    rises = outcome.swings[index] * BLOCKS / scenario.duration if outcome.swings else np.empty(0)
    cycles_ms = steps(rises[(rises >= blocks.start) & (rises < blocks.stop)]) * scenario.duration / BLOCKS
    if len(cycles_ms) < 2:
        return None
    evidence, lasting_ms = steadiness(cycles_ms, PERIOD_WITHIN * cycles_ms.mean())
    has_unlike_parts = (
        evidence == Evidence.REPEATING and np.ptp(lasting_ms) > PERIOD_WITHIN * lasting_ms.mean()
    )
    return float(lasting_ms.sum() if has_unlike_parts else lasting_ms.mean())


def _swings(ranges: np.ndarray) -> bool:
    """Whether V goes back and forth in each of these blocks, and does not move on from one to the next."""
    return bool((abs(steps(ranges.mean(axis=1))) <= np.ptp(ranges, axis=1)[1:] / 2).all())


def _final_state(scenario: Scenario, outcome: Outcome) -> np.ndarray:
    return np.array(outcome.final_state[: circuit_of(scenario).size])


def _will_move_on(scenario: Scenario, outcome: Outcome, index: int, blocks: slice) -> bool:
    """Whether the slopes at the end of the run foretell that V will not stay where it is.

    V can look still while a slower variable creeps. One long implicit Euler step takes every variable to
    the rest that it is closing in on, or else along its drift. Shorter steps are tried too, since a fast
    fall and a slow rise can cancel.
    """
    if blocks.stop < BLOCKS or is_forced(scenario):
        return False
    state, own = _final_state(scenario, outcome), circuit_of(scenario).places_of(index)
    nudges = _NUDGE * (abs(state[own]) + _NUDGE)
    trials = np.repeat(state[:, None], 1 + len(nudges), axis=1)
    trials[own, 1:] += np.diag(nudges)
    found = slopes_of_cell(scenario, index, trials, np.nextafter(scenario.duration, 0))
    slopes = np.array(np.broadcast_arrays(*found, trials[0])[:-1])
    jacobian = np.nan_to_num((slopes[:, 1:] - slopes[:, :1]) / nudges, posinf=0, neginf=0)
    ahead_ms = max(scenario.duration, paced_ms(scenario, _USUAL_RUN_MS))
    steps_ms = ahead_ms * _SHARES_AHEAD[:, None, None]
    try:
        moves = np.linalg.solve(np.eye(len(nudges)) / steps_ms - jacobian, slopes[None, :, :1])
    except np.linalg.LinAlgError:
        return False
    return bool(abs(moves[:, V]).max() > FLAT_MV * model_of_neuron(scenario, index).units.millivolt)


def _nears_rest(scenario: Scenario, outcome: Outcome, index: int, blocks: slice) -> bool:
    """A swing that shrinks may end on a smaller cycle. It ends at rest if there is a stable one to end at."""
    ranges = outcome.v_range[blocks, index]
    if not model_of_neuron(
        scenario, index
    ).has_gates:  # it may have no equilibrium to find, as with a timer in it
        swings_mv = np.ptp(ranges, axis=1)
        if (
            _swings(ranges[-2:])
            and swings_mv[-1] > FLAT_MV * model_of_neuron(scenario, index).units.millivolt
        ):
            return bool(swings_mv[-1] < _DIED_AWAY * swings_mv[0])
        is_slow = swings_mv[-1] < FLAT_MV * model_of_neuron(scenario, index).units.millivolt
        return bool(is_slow) and not _will_move_on(scenario, outcome, index, blocks)
    current = injected_current(scenario, index, (blocks.stop - 0.5) * scenario.duration / BLOCKS)
    constants = NeuronConstants(**vars(scenario.of_neuron(index)) | {"i_ext": current})
    equations, state = equations_of(scenario, index), _final_state(scenario, outcome)
    inputs = inputs_to(scenario, index, state, scenario.duration)  # with the other neurons held still
    for g, e_mv in (
        *((g * opening, e) for g, e, opening in inputs.synapses if opening > _SHUT),
        *inputs.gaps,
    ):
        vars(constants).update(equations.model.with_conductance(constants, g, e_mv))
    rest_mv = nearby_rest_mv(equations, state[circuit_of(scenario).places_of(index)], constants)
    return rest_mv is not None and abs(rest_mv - ranges[-1].mean()) < np.ptp(ranges) / 2
