"""One adaptive step of the Dormand–Prince 8(5,3) method, in every lane at once.

Hairer, Nørsett and Wanner, Solving Ordinary Differential Equations I (1993), section II.10.
Each lane has its own time and step size.
"""

from collections.abc import Callable, Sequence
from functools import partial, reduce
from operator import add, xor
from typing import Any

from hco_core.model import channels, neuron
from hco_core.model.channels import Gates
from hco_core.model.parameters import NEURON_CONSTANTS, NeuronConstants
from hco_core.model.state import CA_FLOOR_MM, SPIKE_THRESHOLD_MV, STATE_SIZE, State
from hco_core.solver import layout
from hco_core.solver.simd import Pack, Rows, maximum, minimum, vector_routine, where
from hco_core.solver.slope import calmed_slope, kca_slowing_at, of_other
from hco_core.solver.vector_maths import VECTOR

# The error allowed in a step is the tolerance times this.
_ERROR_SCALE = State(v=10, m=6, h=1, n=1, m_t=1, h_t=0.1, ca=100, m_kca=1)
_SAFETY = 0.8
_STABLE_STEP_TIMES_RATE = 5.5  # the method is stable up to 6.4
# In widths of the synaptic switch: how far it is felt, and the stride across its middle.
_SWITCH_REACH, _SWITCH_STRIDE = 12, 3


def _read(rows: Rows, first: int) -> State:
    return State(*(rows[first + i] for i in range(STATE_SIZE)))


def _constants(rows: Rows) -> NeuronConstants:
    return NeuronConstants(
        **{name: rows.constant(layout.CONSTANTS + i) for i, name in enumerate(NEURON_CONSTANTS)}
    )


def _over_lane(combine: Callable[[Pack, Pack], Pack], value: Pack, lane_width: int) -> Pack:
    """All columns of each lane combined, with the same bits in every one."""
    for level in range(lane_width.bit_length() - 1):
        value = combine(value, value.shuffled(partial(xor, 1 << level)))
    return value


def _currents(y: State, p: NeuronConstants, rows: Rows) -> neuron.Currents:
    width, activation = rows.lane_width, neuron.synaptic_activation(y.v, p, VECTOR)
    synapses = [
        (
            rows.constant(layout.SYNAPSE_G + k),
            rows.constant(layout.SYNAPSE_E + k),
            of_other(activation, k, width),
        )
        for k in range(width - 1)
    ]
    gaps = [(rows.constant(layout.GAP_G + k), of_other(y.v, k, width)) for k in range(width - 1)]
    return neuron.currents(y, neuron.Inputs(synapses, gaps), p, VECTOR)


def _gates_at_both(v: Pack, v_next: Pack, p: NeuronConstants) -> list[Gates]:
    """The gates at two voltages, for the price of one where the vectors have room."""
    doubled = NeuronConstants(**{name: value.joined(value) for name, value in vars(p).items()})
    both: Any = channels.voltage_gates(v.joined(v_next), doubled, VECTOR)
    return [Gates(*(type(gate)(*(part.half(k) for part in gate)) for gate in both)) for k in range(2)]


def _sum(weights: Sequence[float], terms: Sequence[Pack]) -> Pack:
    return reduce(add, (term * float(weight) for weight, term in zip(weights, terms, strict=True) if weight))


def _weighted(weights: Sequence[float], slopes: Sequence[State]) -> State:
    return State(*(_sum(weights, column) for column in zip(*slopes, strict=True)))


def _step_for_synapse(v: Pack, v_slope: Pack, p: NeuronConstants, releases: Pack) -> Pack:
    """The longest step that does not jump over the synaptic switch.

    The switch is far narrower than a usual step, and error control alone finds it late and at the price
    of many rejections. So steps close in on it, cross it in a few strides and lengthen again.
    """
    offset = p.syn_slope * (v - p.syn_threshold)  # in widths of the switch
    distance = abs(offset)
    closing_in = maximum(maximum(distance / 2, _SWITCH_STRIDE), 0.9 * (distance - _SWITCH_REACH))
    leaving = where(distance > _SWITCH_REACH, 1e30, _SWITCH_STRIDE + distance)
    stride = where(offset * v_slope < 0, closing_in, leaving)
    return where(releases > 0, stride / (p.syn_slope * abs(v_slope) + 1e-30), 1e30)


def _error_squared(error: State, y: State, y_new: State, rows: Rows) -> Pack:
    """Of the circuit, relative to the tolerance. Ca sits under a logarithm, so its error is relative."""
    scale = _ERROR_SCALE._replace(ca=_ERROR_SCALE.ca * (maximum(y_new.ca, y.ca) + 1e-20))
    tolerance = rows.constant(layout.TOLERANCE)
    own = reduce(add, ((e / s) ** 2 for e, s in zip(error, scale, strict=True))) / tolerance**2
    own = minimum(own, 1e30)  # NaN becomes a large error
    return _over_lane(add, own, rows.lane_width)


def _led(value: Pack, shadow: Pack, lane_width: int) -> Pack:
    """The value, but in a shadow lane that of the lane before it."""
    return where(shadow, value.shuffled(lambda element: element & ~lane_width), value)


def _in_range(y: State) -> State:
    gates = State(*(minimum(maximum(x, 0), 1) for x in y))
    return gates._replace(v=y.v, ca=y.ca)


@vector_routine
def refresh_slope(rows: Rows) -> None:
    """Bring SLOPE up to date after the state or the constants were changed from outside."""
    y, p = _read(rows, layout.STATE), _constants(rows)
    gates = channels.voltage_gates(y.v, p, VECTOR)
    slope, rows[layout.FASTEST_RATE] = calmed_slope(y, gates, _currents(y, p, rows), p, kca_slowing_at(y, p))
    for i, value in enumerate(slope):
        rows[layout.SLOPE + i] = value


@vector_routine
def attempt_step(rows: Rows) -> Pack:
    """Try a step and keep it where its error allows. Returns where a spike or a pause was reached."""
    from scipy.integrate import DOP853  # slow to import, and needed only while compiling

    p = _constants(rows)
    y, slopes = _read(rows, layout.STATE), [_read(rows, layout.SLOPE)]
    time, stop, wish = rows[layout.TIME], rows[layout.STOP], rows[layout.STEP]
    shadow, width = rows[layout.SHADOW] > 0, rows.lane_width

    kca_slowing = kca_slowing_at(y, p)
    stable = _STABLE_STEP_TIMES_RATE / rows[layout.FASTEST_RATE]
    limit = minimum(_step_for_synapse(y.v, slopes[0].v, p, rows[layout.RELEASES]), stable)
    step = minimum(minimum(wish, _led(_over_lane(minimum, limit, width), shadow, width)), stop - time)

    def moved(weights: Sequence[float]) -> State:
        there = State(*(x + step * dx for x, dx in zip(y, _weighted(weights, slopes), strict=True)))
        return there._replace(ca=maximum(there.ca, CA_FLOOR_MM))

    # The gates cost most, and depend on V alone. The next stage's V does not depend on them, so they
    # are evaluated for two stages at a time.
    tableau = [*(DOP853.A[stage, :stage] for stage in range(1, DOP853.n_stages)), DOP853.B]
    for weights, next_weights in zip(tableau[::2], tableau[1::2], strict=True):
        y_stage = moved(weights)
        i = _currents(y_stage, p, rows)
        v_next = y.v + step * _sum(
            next_weights, [*(slope.v for slope in slopes), neuron.voltage_derivative(i, p)]
        )
        gates, next_gates = _gates_at_both(y_stage.v, v_next, p)
        slopes.append(calmed_slope(y_stage, gates, i, p, kca_slowing)[0])
        y_new = _in_range(moved(next_weights)) if next_weights is tableau[-1] else moved(next_weights)
        slope, fastest = calmed_slope(y_new, next_gates, _currents(y_new, p, rows), p, kca_slowing)
        slopes.append(slope)

    fifth, third = (
        _error_squared(_weighted(weights, slopes), y, y_new, rows) for weights in (DOP853.E5, DOP853.E3)
    )
    error_squared = _led((fifth * step) ** 2 / (fifth + 0.01 * third + 1e-30), shadow, width)
    accepted = error_squared < 1
    growth = _SAFETY * VECTOR.exp(VECTOR.log(error_squared + 1e-30) / -16)
    proposal = step * minimum(maximum(growth, 0.2), 5)
    # A step that was cut short says nothing against the longer one.
    rows[layout.STEP] = where(accepted & (step < wish), maximum(proposal, wish), proposal)

    for k in range(STATE_SIZE):
        rows[layout.STATE + k] = where(accepted, y_new[k], y[k])
        rows[layout.SLOPE + k] = where(accepted, slope[k], slopes[0][k])
    rows[layout.FASTEST_RATE] = where(accepted, fastest, rows[layout.FASTEST_RATE])
    new_time = where(accepted, where(step < stop - time, time + step, stop), time)
    rows[layout.TIME], rows[layout.LAST_TIME] = new_time, time
    rows[layout.LAST_V], rows[layout.LAST_V_SLOPE] = y.v, slopes[0].v
    v = where(accepted, y_new.v, y.v)
    rows[layout.V_MIN] = minimum(v, rows[layout.V_MIN])
    rows[layout.TROUGH] = minimum(v, rows[layout.TROUGH])
    rows[layout.V_MAX] = maximum(v, rows[layout.V_MAX])

    spiked = (y.v < SPIKE_THRESHOLD_MV) & ~(v < SPIKE_THRESHOLD_MV)
    return spiked | ~(new_time < minimum(stop, rows[layout.PAUSE]))
