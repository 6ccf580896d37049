"""Rows of the array that the kernel works on. A lane is the columns of one circuit.

A uniform circuit has 2, 4 or 8 columns, one for each neuron. Any other has one for each cell and each wire.
"""

from itertools import count
from typing import NamedTuple

import numpy as np

from hco_core.model.equations import Equations
from hco_core.model.forcing import MAX_DRIVES
from hco_core.model.parameters import FEW_NEURONS
from hco_core.model.registry import model_cache

_rows = count()


def _take(size: int = 1) -> int:
    return min(next(_rows) for _ in range(size))


MOST_OTHERS = FEW_NEURONS - 1

# A row for each of the other columns of the lane, in their order.
SYNAPSE_G = _take(MOST_OTHERS)
SYNAPSE_E = _take(MOST_OTHERS)
GAP_G = _take(MOST_OTHERS)
RELEASES = _take()  # 1 where a sharp synapse starts
LEAPS = _take()  # 1 in a lane that may cross the synaptic switch in a single step

TIME = _take()
STEP = _take()  # what error control would like next, in ms
LONGEST_STEP = _take()
STOP = _take()  # a time to land on exactly
PAUSE = _take()  # hand back once past this time, without shortening a step
TOLERANCE = _take()
IDEAL_STEP = _take()  # what the latest error alone suggested, in ms
V_BEND = _take()  # the second derivative of V, estimated
FASTEST_RATE = _take()  # of the spike gates at STATE, per ms
SLOPE_IS_KNOWN = _take()  # 0 once the state or a constant has been changed from outside
SHADOW = _take()  # 1 in a lane that takes the very steps of the lane before it

# Before the latest step, for the interpolant.
LAST_TIME = _take()
LAST_V = _take()
LAST_V_SLOPE = _take()
QUINTIC = _take(2)  # a and b of spike_time.py
MAY_HAVE_SPIKED = _take()
THRESHOLD = _take()  # the voltage at which a spike is timed

V_MIN = _take()
V_MAX = _take()
TROUGH = _take()  # the lowest V since the latest spike
FELL = _take()  # when the latest active phase ended, in a cell without spikes

# V_MIN and V_MAX are set aside at the end of each of a run's equal blocks.
BLOCKS = 12
BLOCK_ENDS = _take(BLOCKS)
BLOCK_RANGES = _take(2 * BLOCKS)
BLOCKS_DONE = _take()
BLOCK_END = _take()  # of the one under way

SAMPLING = _take()  # 1 in a lane that is sampled
SPACING = _take()
SAMPLED_TIME = _take()
SAMPLED_V = _take()
SAMPLE_DUE = _take()  # 1 in a lane whose latest step is to be kept

# Noise comes as a table of values, each held until a time. That time is then the STOP.
HOLD_TABLE = _take()  # which of the tables is this lane's
HOLD = _take()  # the row of it that applies
HOLDS_LEFT = _take()

# Of each drive into this neuron: its inward amplitude, its cycles per ms, and its phase at time 0 in cycles.
DRIVES = _take(3 * MAX_DRIVES)

# Only for a file's equations.
MV = _take()  # what counts as a millivolt
TO_CONDITION = _take()  # the longest next step, so as to stop short of a switch or a reset
CROSSING_STEP = _take()  # the longest that may cross one, while the state slides along it
CROSSED_AT = _take()
RESETS_DUE = _take()  # a bit for each
STIFF_STEP = _take()  # steps that stability holds below this are too short
PATIENCE = _take()  # with such steps; below 0, the stiff solver has the lane
LEAST_PATIENCE = _take()  # from which the stiff solver counts its needless steps up to 0
NEURONS = _take()  # how many columns of the lane are not spare
ERROR_SQUARED = _take()  # of the stiff solver's trial, divided by the tolerance

# Only for a circuit that is not uniform. A wire's conductances are in the first of the rows at the top.
SENDER = _take()  # the columns of a wire's two cells. A cell is its own receiver
RECEIVER = _take()
DELAY = _take()
HAS_ARRIVED = _take()  # 1 once the start of the run has reached a wire through its delay
RECORD = _take()  # the record of the past that a wire has got to. The first cell has the number of records
# Whole numbers that say where a column finds its sender's rows and state, and its receiver's V and RECEIVED.
AT_SENDER = _take()
AT_SENSED = _take()
AT_RECEIVER_V = _take()
AT_RECEIVED = _take()
RECEIVED = _take()  # the sum of the outward currents of a cell's wires
LIMIT = _take()  # the longest next step that this column allows
TRIAL_STEP = _take()
TRIAL_TIME = _take()
TRIAL_RATE = _take()  # the fastest at the end of the trial
SUM_COUNT = 5
SUMS = _take(SUM_COUNT)  # two estimates of the trial's error, and then the `Findings` of its conditions
UNUSED = _take()  # takes the white noise of a cell that has none

# The rows of the model come last, since their number varies.
STATE = _take()

MOST_PATIENCE = 5000  # steps
LANE_WIDTHS = (2, 4, 8)


def lane_width(neurons: int) -> int:
    return next(width for width in LANE_WIDTHS if width >= neurons)


class ModelRows(NamedTuple):
    """The first row of each part that follows the state."""

    slope: int  # the right-hand side at STATE
    constants: int  # of which I_ext is the first
    end: int
    partials: int  # of each slope, in the Jacobian

    # The tangent kernel's array goes on. First come the same rows' derivatives by one parameter.
    @property
    def by_parameter(self) -> int:
        return self.end

    # In the stiff solver's array, the same rows of the step that is being tried come there.
    @property
    def trial(self) -> int:
        return self.end

    # Then each slope's derivatives: by the neuron's own state, by each other column's V, by each other
    # column's synaptic gate, and by that parameter or the time.
    # A whole circuit has those by every variable instead.
    @property
    def jacobian(self) -> int:
        return 2 * self.end


@model_cache(256)
def model_rows(equations: Equations) -> ModelRows:
    constants = STATE + 2 * equations.size
    of_others = (equations.size if equations.model.has_own_synapses else 2) * MOST_OTHERS
    end = constants + len(equations.constants)
    return ModelRows(STATE + equations.size, constants, end, equations.size + of_others + 1)


def held_rows(equations: Equations) -> tuple[int, ...]:
    """Those of the constants that noise sets, in the order of its table."""
    first = model_rows(equations).constants
    return tuple(
        first + equations.constants.index(name) for name in ("i_ext", *equations.model.numerics.white_noises)
    )


def aligned_zeros(rows: int, columns: int) -> np.ndarray:
    """Starting on a cache line, so that no vector load straddles two."""
    spare = np.zeros(rows * columns + 8)
    first = -spare.ctypes.data % 64 // 8
    return spare[first : first + rows * columns].reshape(rows, columns)
