"""How steps meet a file's switches and resets: they close in by the secant, and cross in one tiny step."""

import math
from collections.abc import Sequence
from functools import reduce
from operator import add, or_
from typing import NamedTuple

from hco_core.model.conditions import FALLING, OF_RESETS, RISING, SIGN, WHOLE_NUMBER, is_crossed
from hco_core.model.coupling import total
from hco_core.model.definition import Model
from hco_core.model.parameters import NeuronConstants
from hco_core.solver import layout
from hco_core.solver.neighbours import over_lane
from hco_core.solver.simd import Pack, Rows, maximum, minimum, where
from hco_core.solver.vector_maths import InLanes

_SHORT_OF = 0.98  # the way to a zero, which is only estimated
_FAR = 1e300
_MOST_MOVE = 1e-6  # of any variable, relative to its size, in the step that crosses a reset
# A state may slide along a switch, and cross it at every step. The crossing step then grows.
_CHATTERS_WITHIN, _WIDEST_IN_DT = 50, 0.1


class _Ends(NamedTuple):
    """One condition at both ends of a step."""

    kind: str
    before: Pack
    after: Pack
    tiny: Pack  # the longest step that may cross it

    @property
    def crossed(self) -> Pack:
        return is_crossed(self.kind, self.before, self.after)

    def next_step(self, accepted: Pack, step: Pack) -> Pack:
        """After a step that crossed, a shorter one. After one that came nearer, most of the way."""
        a, b = self.before, self.after
        back, onward = minimum(maximum(a / (a - b), 0.1), 1), b / (a - b)
        nears = (onward > 0) & {RISING: b < 0, FALLING: b > 0}.get(self.kind, onward > 0)
        limit = maximum(_SHORT_OF * where(accepted, onward, back) * step, self.tiny)
        return where((accepted & nears) | (~accepted & self.crossed), limit, _FAR)


class Findings(NamedTuple):
    """What a trial step did to the conditions of a whole circuit."""

    crossed: Pack
    overshot: Pack  # it crossed one, and was not tiny
    has_no_value: Pack

    def judged(self, error_squared: Pack) -> Pack:
        """A step that crosses is taken if it is tiny, whatever its error, and otherwise not."""
        crossing = where(self.overshot | self.has_no_value, maximum(error_squared, 1), 0)
        return where(self.crossed, crossing, error_squared)


class Conditions:
    """Of one trial step."""

    def __init__(
        self,
        model: Model,
        y: Sequence[Pack],
        y_new: Sequence[Pack],
        p: NeuronConstants,
        rows: Rows,
        slope: Sequence[Pack] = (),
    ) -> None:
        self._model, self._rows, self._y_new = model, rows, y_new
        before, after = (model.conditions(model.state(x), p, InLanes(rows.lane_width)) for x in (y, y_new))
        least = maximum(1e-14 * rows[layout.TIME], model.crossing_step_ms)
        self._tiny, self._ends = maximum(rows[layout.CROSSING_STEP], least), list[_Ends]()
        # A voltage may shoot up to its reset far faster than any usual step can follow.
        unhurried = (_MOST_MOVE * (abs(x) + 1) / abs(dx) for x, dx in zip(y, slope, strict=False))
        into_a_reset = reduce(lambda so_far, step: minimum(step, so_far), unhurried, self._tiny)
        for kind, is_timed, a, b in zip(
            model.numerics.condition_kinds, model.numerics.timed_conditions, before, after, strict=True
        ):
            tiny = least if is_timed else into_a_reset if kind in OF_RESETS else self._tiny
            if kind == WHOLE_NUMBER:
                a, b, whole = a.rounded(), b.rounded(), a.call("floor")
                self._ends += [_Ends(SIGN, a - level, b - level, tiny) for level in (whole, whole + 1)]
            else:
                self._ends.append(_Ends(kind, a, b, tiny))
        bits = [where(ends.crossed, 2**k, 0) for k, ends in enumerate(self._ends) if ends.kind in OF_RESETS]
        self.resets = total([y[0].lift(0), *bits])

    def _in_the_lane(self, flags: Sequence[Pack]) -> Pack:
        return over_lane(add, where(reduce(or_, flags), 1, 0), self._rows.lane_width) > 0

    def findings(self, step: Pack) -> Findings:
        return Findings(
            self._in_the_lane([ends.crossed for ends in self._ends]),
            self._in_the_lane([ends.crossed & (step > ends.tiny) for ends in self._ends]),
            ~(over_lane(add, total([abs(x) for x in self._y_new]), self._rows.lane_width) < _FAR),
        )

    def note(self, accepted: Pack, step: Pack, crossed: Pack) -> None:
        """How far the next step may go, and which resets are due."""
        rows, tiny = self._rows, self._tiny
        limits = [ends.next_step(accepted, step) for ends in self._ends]
        rows[layout.TO_CONDITION] = over_lane(minimum, reduce(minimum, limits), rows.lane_width)

        has_crossed, time = accepted & crossed, rows[layout.TIME]
        chatters = time - rows[layout.CROSSED_AT] < _CHATTERS_WITHIN * tiny
        wider = minimum(2 * tiny, _WIDEST_IN_DT * self._model.numerics.fixed_step_ms)
        rows[layout.CROSSING_STEP] = where(chatters, where(has_crossed, wider, tiny), 0)
        rows[layout.CROSSED_AT] = where(has_crossed, time, rows[layout.CROSSED_AT])
        due = where(accepted, self.resets, 0)
        rows[layout.RESETS_DUE] = rows[layout.RESETS_DUE] + due
        rows[layout.PAUSE] = where(due > 0, -math.inf, rows[layout.PAUSE])
