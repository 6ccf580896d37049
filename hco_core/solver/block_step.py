"""The step of `dormand_prince.py` in three routines for one block, between which the driver joins the blocks.

Every column keeps its lane's time and step size. They stay equal, since each works them out from the same
sums, which the driver takes over the lane.
"""

from collections.abc import Sequence
from functools import partial

from hco_core.model.equations import Equations
from hco_core.model.state import V
from hco_core.solver import layout, tableau
from hco_core.solver.block_slopes import Slopes, slopes_at
from hco_core.solver.blocks import moving_places
from hco_core.solver.conditions import Conditions, Findings
from hco_core.solver.crossing import crossing_ahead
from hco_core.solver.dormand_prince import (
    combined_error,
    error_estimates,
    in_range,
    longest_stable_step,
    note_the_interpolant,
    weighted,
)
from hco_core.solver.lane_shapes import Part, row_equations
from hco_core.solver.right_hand_side import constants_in
from hco_core.solver.simd import Pack, Rows, maximum, minimum, where
from hco_core.solver.step_control import keep_if_accepted, step_length
from hco_core.solver.step_events import detect_events
from hco_core.solver.tableau import STAGES

REFRESH = 0  # in place of a stage: only the slope at the present state is wanted


def trial_row(part: Part) -> int:
    """After a lane's own rows, a block has the trial's state, the stages' slopes, and a sender's past."""
    return layout.model_rows(row_equations(part)).end


def past_row(part: Part) -> int:
    return trial_row(part) + row_equations(part).size + (STAGES + 1) * part.size


def block_rows(part: Part) -> int:
    return past_row(part) + getattr(part, "depth", 0)


class _Block:
    def __init__(self, rows: Rows, part: Part) -> None:
        self.rows, self.part, self.equations = rows, part, row_equations(part)
        self.places, self.trial = moving_places(part), trial_row(part)
        self.slope_row = layout.model_rows(self.equations).slope
        self.stages = rows.onward(1, self.trial + self.equations.size)

    def moving(self, first_row: int) -> list[Pack]:
        return [self.rows[first_row + place] for place in self.places]

    def try_state(self, y: Sequence[Pack], time: Pack) -> None:
        for place, value in zip(self.places, y, strict=True):
            if place in self.equations.positive:
                value = maximum(value, self.equations.lowest[place])
            self.rows[self.trial + place] = value
        self.rows[layout.TRIAL_TIME] = time

    def go_to_stage_after(self, stage: int) -> None:
        step, weights = self.rows[layout.TRIAL_STEP], (*tableau.A, tableau.B)[stage]
        y = weighted(
            self.moving(layout.STATE), [(step * w).rounded() if w else None for w in weights], self.stages
        )
        self.try_state(y, self.rows[layout.TIME] + step * tableau.NODES[stage])

    def note_limit(self) -> None:
        """The longest next step that this column allows."""
        rows, p = self.rows, constants_in(self.rows, self.equations)
        v, v_slope = rows[layout.STATE + V], rows[self.slope_row + V]
        crossing = crossing_ahead(v, v_slope, rows[layout.STEP], p, rows, leaps=False)
        rows[layout.LIMIT] = minimum(longest_stable_step(crossing, rows), rows[layout.TO_CONDITION])

    def refresh(self, found: Slopes) -> None:
        """Only where it is not known: a lane's bits must not depend on how often the kernel hands back."""
        rows, known = self.rows, self.rows[layout.SLOPE_IS_KNOWN] > 0
        slopes = ((self.slope_row + k, x) for k, x in zip(self.places, found.of_the_moving, strict=True))
        for row, value in (
            *enumerate(found.row, layout.STATE),
            *slopes,
            (layout.FASTEST_RATE, found.fastest_per_ms),
        ):
            rows[row] = where(known, rows[row], value)
        rows[layout.SLOPE_IS_KNOWN] = found.fastest_per_ms.lift(1)
        self.note_limit()

    def judge(self, found: Slopes) -> None:
        """At the end of the trial, note this column's part of the sums that decide on it."""
        rows, equations, step = self.rows, self.equations, self.rows[layout.TRIAL_STEP]
        y, y_new = rows.read(layout.STATE, equations.size), in_range(equations, list(found.row))
        rows.write(self.trial, y_new)
        rows[layout.TRIAL_RATE], sums = found.fastest_per_ms, [step.lift(0)] * layout.SUM_COUNT
        if self.places:
            sums[:2] = error_estimates(equations, self.places, y, y_new, step, self.stages, rows)
        if equations.model.numerics.condition_kinds:
            slope = rows.read(self.slope_row, equations.size)
            ahead = Conditions(equations.model, y, y_new, constants_in(rows, equations), rows, slope)
            sums[2:] = (where(flag, 1, 0) for flag in ahead.findings(step))
        else:  # its error is as large as can be once it has no value
            sums[-1] = where(sums[0] < 1e30, 0, 1)
        rows.write(layout.SUMS, sums)
        if isinstance(self.part, Equations):
            note_the_interpolant(y, y_new, step, self.stages, rows)


def begin_trial(rows: Rows, part: Part) -> None:
    """The driver has put the least of the lane's limits into TRIAL_STEP."""
    block = _Block(rows, part)

    def first_stage() -> None:
        rows[layout.TRIAL_STEP] = step_length(rows, block.equations, rows[layout.TRIAL_STEP])
        block.stages.write(0, block.moving(block.slope_row))
        block.go_to_stage_after(0)

    rows.by_argument([lambda: block.try_state(block.moving(layout.STATE), rows[layout.TIME]), first_stage])


def take_stage(rows: Rows, part: Part) -> None:
    """The argument is the number of the stage, or REFRESH."""
    block = _Block(rows, part)
    found = slopes_at(rows, part, block.moving(block.trial), rows[layout.TRIAL_TIME])
    block.stages.onward(rows.argument, part.size).write(0, found.of_the_moving)
    onward = (partial(block.go_to_stage_after, stage) for stage in range(1, STAGES))
    rows.by_argument([partial(block.refresh, found), *onward, partial(block.judge, found)])


def end_trial(rows: Rows, part: Part) -> Pack:
    """Keep the trial where the lane's sums allow. Returns where there is something to note."""
    block, step = _Block(rows, part), rows[layout.TRIAL_STEP]
    equations, y_new = block.equations, rows.read(block.trial, block.equations.size)
    new_slope = [step.lift(0)] * equations.size
    # A wire learns how fast its sender moves from the step itself, and so closes in on a sharp switch.
    new_slope[V] = (y_new[V] - rows[layout.STATE + V]) / (step + 1e-300)
    for place, slope in zip(block.places, block.stages.read(STAGES * part.size, part.size), strict=True):
        new_slope[place] = slope
    fifth, third, *flags = rows.read(layout.SUMS, layout.SUM_COUNT)
    found = Findings(*(flag > 0 for flag in flags))
    accepted = keep_if_accepted(
        rows, equations, step, y_new, new_slope, combined_error(fifth, third, 1), found=found
    )
    rows[layout.FASTEST_RATE] = where(accepted, rows[layout.TRIAL_RATE], rows[layout.FASTEST_RATE])
    block.note_limit()
    if isinstance(part, Equations):
        return detect_events(rows, rows[block.slope_row + V], equations.model)
    return rows[layout.RESETS_DUE] > 0
