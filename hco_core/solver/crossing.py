"""How steps cross the synaptic switch, which is far narrower than a usual step.

Error control alone finds it late, and at the price of many rejections. So steps close in on it. Then one
step leaps to the mirror point on the other side or, where that is not safe, a few short strides cross it.
Distances here are in widths of the switch, 1 / k_syn.
"""

import math
from copy import copy
from operator import add
from typing import NamedTuple

from hco_core.model.parameters import NeuronConstants
from hco_core.solver import layout
from hco_core.solver.neighbours import over_lane
from hco_core.solver.simd import Pack, Rows, maximum, where

_REACH, _STRIDE = 12, 3  # how far the switch is felt, and the stride across its middle
_NEAREST_TAKE_OFF, _TAKE_OFF, _FARTHEST_TAKE_OFF = 15, 22, 50
_SHORT_OF = 0.97  # the take-off, since the way there is only estimated
_MOST_BEND = 0.25  # the share by which the speed of V may change in a leap
_MOST_MISS = 0.006  # of the mirror point, as a share of its distance
_MOST_KINK_MV = 0.6  # change of slope times length. V inside a leap is interpolated within an eighth of it
_UNLIMITED_MS = 1e30
# Of u and u³ in the cubic that stands in for a sharp step between u = −1 and 1. It has the same ends and
# the same first three moments, so the error of a leap is of fourth order in its length.
_FOR_A_STEP = (9 / 8, -5 / 8)
_FOR_A_UNIT_MOMENT = (15 / 2, -15 / 2)
_MOMENT_OF_THE_WIDTH = -(math.pi**2) / 12  # what the logistic function adds on one side


class Crossing(NamedTuple):
    longest_ms: Pack  # of the next step
    may_leap: Pack  # if the step is that long
    offset: Pack  # of V from the threshold


def offset_of(v: Pack, p: NeuronConstants) -> Pack:
    return p.syn_slope * (v - p.syn_threshold)


def crossing_ahead(
    v: Pack, v_slope: Pack, wish_ms: Pack, p: NeuronConstants, rows: Rows, leaps: bool
) -> Crossing:
    offset, releases = offset_of(v, p), rows.constant(layout.RELEASES) > 0
    distance, speed = abs(offset), p.syn_slope * abs(v_slope) + 1e-30
    closing = offset * v_slope < 0
    closing_in = maximum(maximum(distance / 2, _STRIDE), 0.9 * (distance - _REACH))
    leaving = where(distance > _REACH, _UNLIMITED_MS, _STRIDE + distance)
    careful_ms = where(closing, closing_in, leaving) / speed
    if not leaps:
        return Crossing(where(releases, careful_ms, _UNLIMITED_MS), releases & ~releases, offset)

    is_near = distance < _FARTHEST_TAKE_OFF
    way = where(is_near, 2 * distance, _SHORT_OF * (distance - _TAKE_OFF))
    speeding = p.syn_slope * where(v_slope > 0, rows[layout.V_BEND], -rows[layout.V_BEND])
    last_speed = maximum(speed * speed + 2 * speeding * way, 0).call("sqrt")
    bold_ms = 2 * way / (speed + last_speed)

    is_alone = over_lane(add, where(is_near & releases, 1, 0), rows.lane_width) < 2
    is_straight = abs(last_speed - speed) < _MOST_BEND * speed
    bold = closing & releases & (rows.constant(layout.LEAPS) > 0)
    may_leap = bold & is_near & (distance > _NEAREST_TAKE_OFF) & is_alone & is_straight & (bold_ms < wish_ms)
    longest_ms = where(may_leap | (bold & ~is_near & (last_speed > speed / 2)), bold_ms, careful_ms)
    return Crossing(where(releases, longest_ms, _UNLIMITED_MS), may_leap, offset)


class Leap:
    """The synapse during a step in which some columns leap. It gets a shape that the method can follow."""

    def __init__(self, crossing: Crossing, step_ms: Pack, lane_width: int) -> None:
        self.columns = crossing.may_leap & ~(step_ms < crossing.longest_ms)
        self.lanes = over_lane(add, where(self.columns, 1, 0), lane_width) > 0
        self._start = crossing.offset
        self._per_distance = 1 / maximum(abs(crossing.offset), _REACH)
        moment = _MOMENT_OF_THE_WIDTH * self._per_distance**2
        self._shape = [a + b * moment for a, b in zip(_FOR_A_STEP, _FOR_A_UNIT_MOMENT, strict=True)]

    def only(self, condition: Pack) -> "Leap":
        narrowed = copy(self)
        narrowed.columns &= condition
        return narrowed

    def activation(self, offset: Pack) -> Pack:
        u = offset * self._per_distance
        return 0.5 + u * (self._shape[0] + u * u * self._shape[1])

    def failed(self, offset: Pack, kink_mv: Pack, lane_width: int) -> Pack:
        """By lane, given where the step ended."""
        missed = self.columns & ~(abs(offset + self._start) * self._per_distance < _MOST_MISS)
        too_sharp = self.lanes & (abs(kink_mv) > _MOST_KINK_MV)
        return over_lane(add, where(missed | too_sharp, 1, 0), lane_width) > 0
