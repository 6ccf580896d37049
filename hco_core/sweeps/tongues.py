"""The map of a drive's period and amplitude in which Arnold tongues show."""

import math

from hco_core.analysis.rhythm import firing
from hco_core.base.errors import NotApplicable
from hco_core.model.forcing import Drive
from hco_core.model.from_file.survey import round_number
from hco_core.model.scenario import Scenario, model_of
from hco_core.model.signals import unforced
from hco_core.sweeps.axes import Axis, axis_quantity, checked_count
from hco_core.sweeps.drive_axes import AMPLITUDE, PERIOD
from hco_core.sweeps.engine import Engine
from hco_core.sweeps.plans import MAX_MAP_SIZE, MapPlan
from hco_core.sweeps.probes import settle

_SHORTEST, _LONGEST = 0.4, 2.3  # of the rhythm's own period, so that 1:2 and 2:1 are in view
_CYCLES = 40  # of the rhythm in each run


def tongue_plan(scenario: Scenario, engine: Engine, size: int = 32) -> MapPlan:
    """The scenario's drives say which neurons are driven. Without any, the first that fires is."""
    size, model = checked_count("size", size, MAX_MAP_SIZE), model_of(scenario)
    free = settle(unforced(scenario), engine).rhythm
    if not free or not any(neuron.fires for neuron in free.neurons):
        state = free.name if free else "failed"
        raise NotApplicable(
            f"Arnold tongues lie around a rhythm's own period, and this run has none: {state}"
        )
    own_ms = max(neuron.period_ms or 0 for neuron in free.neurons)
    present = [drive for drive in scenario.drives if drive.neuron <= scenario.neurons]
    drives = present or [Drive(firing(free.neurons)[0] + 1, round_number(own_ms, 3), model.controls.drive)]
    periods, amplitudes = (axis_quantity(scenario.model, name) for name in (PERIOD, AMPLITUDE))
    step = (_LONGEST - _SHORTEST) / (size - 1)
    shortest = 1 - step * math.floor((1 - _SHORTEST) / step)  # so that a column lies on the own period
    shortest_ms, longest_ms = (
        min(max(round_number(share * own_ms, 4), periods.low), periods.high)
        for share in (shortest, shortest + _LONGEST - _SHORTEST)
    )
    strongest = min(
        2 * max(model.controls.drive, *(abs(drive.amplitude) for drive in drives)), amplitudes.high
    )
    duration_ms = min(max(scenario.duration, round_number(_CYCLES * own_ms, 2)), model.duration.high)
    return MapPlan(
        scenario.replace(drives=drives, duration=duration_ms),
        Axis(PERIOD, shortest_ms, longest_ms, size, model=scenario.model),
        Axis(AMPLITUDE, round_number(strongest / size, 3), strongest, size, model=scenario.model),
    )
