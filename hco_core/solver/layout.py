"""Rows of the array that the kernel works on. Each column is one neuron; a lane is 2, 4 or 8 columns."""

from itertools import count

from hco_core.model.parameters import MAX_NEURONS, NEURON_CONSTANTS
from hco_core.model.state import STATE_SIZE

_rows = count()


def _take(size: int = 1) -> int:
    return min(next(_rows) for _ in range(size))


STATE = _take(STATE_SIZE)
SLOPE = _take(STATE_SIZE)  # the right-hand side at STATE
CONSTANTS = _take(len(NEURON_CONSTANTS))
I_EXT = CONSTANTS + NEURON_CONSTANTS.index("i_ext")

# A row for each of the other columns of the lane, in their order.
SYNAPSE_G = _take(MAX_NEURONS - 1)
SYNAPSE_E = _take(MAX_NEURONS - 1)
GAP_G = _take(MAX_NEURONS - 1)
RELEASES = _take()  # 1 where a synapse starts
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
MAY_HAVE_SPIKED = _take()

V_MIN = _take()
V_MAX = _take()
TROUGH = _take()  # the lowest V since the latest spike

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

ROW_COUNT = _take()

# The tangent kernel's array goes on. First come the same rows' derivatives by one parameter.
BY_PARAMETER = ROW_COUNT
# Then each slope's derivatives: by the neuron's own state, by the other columns' V, and by that parameter.
JACOBIAN = 2 * ROW_COUNT
PARTIALS = STATE_SIZE + MAX_NEURONS
TANGENT_ROW_COUNT = JACOBIAN + STATE_SIZE * PARTIALS

LANE_WIDTHS = (2, 4, 8)


def lane_width(neurons: int) -> int:
    return next(width for width in LANE_WIDTHS if width >= neurons)
